find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(Boost 1.74 REQUIRED)
find_path(JSON_INCLUDE_DIR nlohmann/json.hpp REQUIRED)
# Debian's CMake package for xsimd asks for xtl, which is not needed.
find_path(XSIMD_INCLUDE_DIR xsimd/xsimd.hpp REQUIRED)
find_package(Threads REQUIRED)
# Only the header: the library itself is loaded when a MAT-file is first met.
find_path(MATIO_INCLUDE_DIR matio.h REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS model/*.cpp design/*.cpp design/fit/*.cpp dsp/*.cpp io/*.cpp)
set(kernels dsp/kernels/scalar.cpp)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
    set(architecture MODAL_X86)
    list(APPEND kernels dsp/kernels/sse2.cpp dsp/kernels/avx2.cpp dsp/kernels/avx512.cpp)
    # GCC on Windows does not align the stack for wide vectors.
    set(unaligned "$<$<AND:$<PLATFORM_ID:Windows>,$<CXX_COMPILER_ID:GNU>>:-Wa,-muse-unaligned-vector-move>")
    set_property(SOURCE dsp/kernels/avx2.cpp PROPERTY COMPILE_OPTIONS -mavx2 -mfma ${unaligned})
    set_property(SOURCE dsp/kernels/avx512.cpp PROPERTY COMPILE_OPTIONS
        -mavx512f -mavx512dq -mfma -mprefer-vector-width=512 ${unaligned}
        # GCC 12 warns of the deliberately undefined operands in its own intrinsics.
        "$<$<CXX_COMPILER_ID:GNU>:-Wno-uninitialized$<SEMICOLON>-Wno-maybe-uninitialized>")
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64|ARM64)$")
    set(architecture MODAL_NEON)
    list(APPEND kernels dsp/kernels/neon.cpp)
endif()
set_property(SOURCE ${kernels} APPEND PROPERTY COMPILE_OPTIONS -O3 -ffp-contract=fast -fno-trapping-math)
file(GLOB audio_path dsp/*.cpp)
set_property(SOURCE ${audio_path} APPEND PROPERTY COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)

# The kernels come last and the widest last of all: of two copies of an inline function, the linker keeps the first.
add_library(modal SHARED ${sources} ${kernels})
add_library(modal::modal ALIAS modal)
target_include_directories(modal PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}> $<INSTALL_INTERFACE:include>)
target_include_directories(modal SYSTEM PRIVATE ${MATIO_INCLUDE_DIR} ${XSIMD_INCLUDE_DIR} ${JSON_INCLUDE_DIR})
# One alignment for Eigen's memory, whatever instruction set a user of the library compiles for.
target_compile_definitions(modal PUBLIC EIGEN_MAX_ALIGN_BYTES=64 PRIVATE ${architecture})
target_compile_features(modal PUBLIC cxx_std_17)
target_link_libraries(modal PUBLIC Eigen3::Eigen
    PRIVATE Boost::headers Threads::Threads ${CMAKE_DL_LIBS})
set_target_properties(modal PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${MODAL_FOLDER} RUNTIME_OUTPUT_DIRECTORY ${MODAL_FOLDER})
if(NOT APPLE AND NOT WIN32)
    # Pd loads with RTLD_GLOBAL, where our copies of Eigen's functions would meet other libraries'.
    target_link_options(modal PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map LINKER:-z,nodelete)
elseif(MINGW)
    target_link_options(modal PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
endif()

install(TARGETS modal EXPORT modal-targets LIBRARY DESTINATION ${MODAL_INSTALL_FOLDER} COMPONENT pd
    RUNTIME DESTINATION ${MODAL_INSTALL_FOLDER} COMPONENT pd ARCHIVE DESTINATION lib COMPONENT development)
install(DIRECTORY model design dsp io DESTINATION include/modal COMPONENT development
    FILES_MATCHING PATTERN *.hpp PATTERN kernels EXCLUDE PATTERN fit EXCLUDE
    REGEX "(precise|rational|json|matio_library)\\.hpp" EXCLUDE)
install(EXPORT modal-targets NAMESPACE modal:: DESTINATION lib/cmake/modal COMPONENT development)
include(CMakePackageConfigHelpers)
write_basic_package_version_file(modal-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES modal-config.cmake ${CMAKE_CURRENT_BINARY_DIR}/modal-config-version.cmake
    DESTINATION lib/cmake/modal COMPONENT development)
