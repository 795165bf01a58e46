if(MODAL_STATIC)
    set(CMAKE_CXX_VISIBILITY_PRESET hidden)
endif()
# One alignment for Eigen's memory, whatever instruction set a user of the library compiles for.
set(alignment EIGEN_MAX_ALIGN_BYTES=64)

# Takes a name and sources, and adds them to `parts`.
macro(add_part name)
    add_library(modal_${name} OBJECT ${ARGN})
    target_compile_definitions(modal_${name} PRIVATE ${alignment})
    target_include_directories(modal_${name} SYSTEM PRIVATE ${private_headers})
    target_link_libraries(modal_${name} PRIVATE Eigen3::Eigen)
    list(APPEND parts $<TARGET_OBJECTS:modal_${name}>)
endmacro()

# Most of the compiler's time goes into Eigen's templates, which files share if they are compiled as one. The slowest
# parts come first, so that two cores finish together.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
list(FILTER sources EXCLUDE REGEX ^dsp/kernels/)
set(names linear_algebra fit mesh design io dsp model)
set(folders base/linear_algebra design/fit design/mesh design io dsp model|base)
foreach(name folder IN ZIP_LISTS names folders)
    set(own ${sources})
    list(FILTER own INCLUDE REGEX "^(${folder})/")
    list(REMOVE_ITEM sources ${own})
    add_part(${name} ${own})
    set_target_properties(modal_${name} PROPERTIES UNITY_BUILD ${MODAL_UNITY})
endforeach()
# These include windows.h, or may through Boost, and its macros take plain words such as near and far.
set_property(SOURCE base/worker.cpp io/formats/shared_library.cpp io/formats/zip.cpp PROPERTY SKIP_UNITY_BUILD_INCLUSION ON)
# Clang would pair up the two states of a biquad, which makes each sample wait longer for the one before.
target_compile_options(modal_dsp PRIVATE $<$<CONFIG:Release>:-O3> $<$<CXX_COMPILER_ID:Clang,AppleClang>:-fno-slp-vectorize>)
# Or GCC would neither inline an exported function nor call it directly, in case another library replaces it.
target_compile_options(modal_dsp PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition>)

set(kernels dsp/kernels/scalar.cpp)
if(MODAL_CPU MATCHES "^(arm64|fat)$")
    list(APPEND kernels dsp/kernels/neon.cpp)
endif()
if(MODAL_CPU MATCHES "^(amd64|fat)$")
    list(APPEND kernels dsp/kernels/sse2.cpp dsp/kernels/avx2.cpp dsp/kernels/avx512.cpp)
    set(avx2 -mavx2 -mfma)
    set(avx512 -mavx512f -mavx512cd -mavx512dq -mfma -mprefer-vector-width=512)
    if(CMAKE_CXX_COMPILER_ID STREQUAL Clang AND CMAKE_CXX_COMPILER_VERSION MATCHES "^(18|19|20)\\.")
        list(APPEND avx512 -mevex512) # Zig does not imply it
    elseif(CMAKE_CXX_COMPILER_ID STREQUAL GNU) # GCC 12 warns of the deliberately undefined operands in its own intrinsics
        list(APPEND avx512 -Wno-uninitialized -Wno-maybe-uninitialized)
    endif()
    foreach(kernel IN ITEMS avx2 avx512)
        if(WIN32 AND CMAKE_CXX_COMPILER_ID STREQUAL GNU) # It does not align the stack for wide vectors
            list(APPEND ${kernel} -Wa,-muse-unaligned-vector-move)
        elseif(MODAL_CPU STREQUAL fat)
            list(TRANSFORM ${kernel} PREPEND "-Xarch_x86_64 ")
        endif()
        list(JOIN ${kernel} " " flags)
        set_property(SOURCE dsp/kernels/${kernel}.cpp PROPERTY COMPILE_FLAGS ${flags})
    endforeach()
endif()
# The kernels come last and the widest last of all: of two copies of an inline function, the linker keeps the first.
add_part(kernels ${kernels})
target_compile_options(modal_kernels PRIVATE -O3 -ffp-contract=fast -fno-trapping-math)

if(MODAL_STATIC)
    add_library(modal STATIC ${parts})
else()
    add_library(modal SHARED ${parts})
    set_target_properties(modal PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${MODAL_FOLDER} RUNTIME_OUTPUT_DIRECTORY ${MODAL_FOLDER})
    if(NOT APPLE) # Pd loads with RTLD_GLOBAL, where our copies of Eigen's functions would meet other libraries'
        target_link_options(modal PRIVATE LINKER:--version-script,${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
    endif()
endif()
add_library(modal::modal ALIAS modal)
target_include_directories(modal PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>
    $<BUILD_INTERFACE:${CMAKE_CURRENT_BINARY_DIR}/include> $<INSTALL_INTERFACE:include>)
target_compile_definitions(modal PUBLIC ${alignment})
target_compile_features(modal PUBLIC cxx_std_17)
target_link_libraries(modal PUBLIC Eigen3::Eigen PRIVATE Threads::Threads ${CMAKE_DL_LIBS})

install(TARGETS modal EXPORT modal-targets LIBRARY DESTINATION ${MODAL_INSTALL_FOLDER} COMPONENT pd
    RUNTIME DESTINATION ${MODAL_INSTALL_FOLDER} COMPONENT pd ARCHIVE DESTINATION lib COMPONENT development)

# The public headers, and those of the insides that they include.
file(GLOB waiting CONFIGURE_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/*/*.hpp)
# A project that builds the library includes them by the same names as one that finds it installed. Windows has no links.
foreach(header IN LISTS waiting)
    file(RELATIVE_PATH name ${CMAKE_CURRENT_SOURCE_DIR} ${header})
    file(CONFIGURE OUTPUT include/modal/${name} CONTENT "#include \"@header@\"\n" @ONLY)
endforeach()
set(headers "")
while(waiting)
    list(POP_FRONT waiting header)
    list(APPEND headers ${header})
    get_filename_component(folder ${header} DIRECTORY)
    file(RELATIVE_PATH place ${CMAKE_CURRENT_SOURCE_DIR} ${folder})
    install(FILES ${header} DESTINATION include/modal/${place} COMPONENT development)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${header})
    file(STRINGS ${header} includes REGEX "^#include \"")
    list(TRANSFORM includes REPLACE "^#include \"(.*)\".*" "\\1")
    foreach(included IN LISTS includes)
        get_filename_component(included ${included} ABSOLUTE BASE_DIR ${folder})
        if(NOT included IN_LIST headers AND NOT included IN_LIST waiting)
            list(APPEND waiting ${included})
        endif()
    endforeach()
endwhile()
install(EXPORT modal-targets NAMESPACE modal:: DESTINATION lib/cmake/modal COMPONENT development)
include(CMakePackageConfigHelpers)
write_basic_package_version_file(modal-config-version.cmake COMPATIBILITY SameMajorVersion)
configure_file(modal-config.cmake.in modal-config.cmake @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/modal-config.cmake ${CMAKE_CURRENT_BINARY_DIR}/modal-config-version.cmake
    DESTINATION lib/cmake/modal COMPONENT development)
