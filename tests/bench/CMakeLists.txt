add_executable(library_bench library.cpp)
target_link_libraries(library_bench PRIVATE modal)
# The FMA peak is measured with this machine's widest vectors; everything else runs in the library, as it is shipped.
add_library(fma_peak OBJECT fma_peak.cpp)
target_compile_options(fma_peak PRIVATE -O3 -march=native -ffp-contract=fast)
target_link_libraries(library_bench PRIVATE fma_peak)

find_library(STK_LIBRARY stk)
if(STK_LIBRARY)
    target_compile_definitions(library_bench PRIVATE MODAL_HAS_STK)
    target_link_libraries(library_bench PRIVATE ${STK_LIBRARY})
endif()

find_library(CONVOLVER_LIBRARY zita-convolver)
if(CONVOLVER_LIBRARY)
    add_executable(convolver_bench convolver.cpp)
    target_link_libraries(convolver_bench PRIVATE ${CONVOLVER_LIBRARY})
endif()

find_library(BOWED_LIBRARY stk)
if(BOWED_LIBRARY)
    add_executable(bowed_bench bowed.cpp)
    target_link_libraries(bowed_bench PRIVATE ${BOWED_LIBRARY})
endif()

if(MODAL_EXTERNALS AND CMAKE_SYSTEM_NAME STREQUAL Linux)
    add_library(block_times MODULE block_times.cpp)
    target_include_directories(block_times SYSTEM PRIVATE ${PD_INCLUDE_DIR})
    set_target_properties(block_times PROPERTIES PREFIX "" SUFFIX .pd_linux)
endif()

add_executable(counted counted.cpp)
target_link_libraries(counted PRIVATE modal)
