cmake_minimum_required(VERSION 3.18)
project(modal VERSION 1.0.0 DESCRIPTION "Modal synthesis for Pure Data" LANGUAGES CXX)

option(MODAL_EXTERNALS "Build the Pd objects" ON)
option(MODAL_PD64 "Also build them for Pd64; needs the m_pd.h of Pd 0.51 or later" ON)
option(MODAL_TESTS "Build the tests and benchmarks" ON)
option(MODAL_WERROR "Treat warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_options(-Wall -Wextra $<$<BOOL:${MODAL_WERROR}>:-Werror>)

if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(arm|aarch64)" AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    add_compile_options(-Wno-psabi) # Or it fills the screen with notes on the calling convention of older GCC
endif()
if(MINGW)
    add_compile_options(-Wa,-mbig-obj)
endif()

# The build tree has the same folder that gets installed, so Pd can use it in place.
set(MODAL_FOLDER "${PROJECT_BINARY_DIR}/modal")
set(MODAL_INSTALL_FOLDER "lib/pd/extra/modal")

add_subdirectory(lib)
if(MODAL_EXTERNALS)
    add_subdirectory(externals)
endif()
if(MODAL_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
