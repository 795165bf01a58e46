cmake_minimum_required(VERSION 3.18)
# As part of another project, it leaves that one's settings alone.
string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${CMAKE_CURRENT_SOURCE_DIR}" MODAL_IS_TOP_LEVEL)
if(MODAL_IS_TOP_LEVEL)
    set(CMAKE_OSX_DEPLOYMENT_TARGET 11.0 CACHE STRING "The oldest macOS to run on")
endif()
project(modal VERSION 1.2.0 DESCRIPTION "Modal synthesis for Pure Data" LANGUAGES CXX)

# On macOS and Windows, Pd is one folder with its program and its headers.
file(GLOB pd_folders /Applications/Pd*.app/Contents/Resources "$ENV{ProgramFiles}/Pd")
list(REVERSE pd_folders)
find_path(PD_INCLUDE_DIR g_canvas.h PATHS ${pd_folders} PATH_SUFFIXES pd src)
set(wants_objects OFF)
if(MODAL_IS_TOP_LEVEL OR PD_INCLUDE_DIR)
    set(wants_objects ON)
endif()

option(MODAL_EXTERNALS "Build the Pd objects" ${wants_objects})
option(MODAL_PD64 "Also build them for Pd64; needs the m_pd.h of Pd 0.51 or later" ON)
option(MODAL_TESTS "Build the tests and benchmarks" ${MODAL_IS_TOP_LEVEL})
option(MODAL_WERROR "Treat warnings as errors" OFF)
cmake_host_system_information(RESULT memory_mb QUERY TOTAL_PHYSICAL_MEMORY)
set(roomy OFF)
if(memory_mb GREATER 6000) # One such file takes up to 2 GB
    set(roomy ON)
endif()
option(MODAL_UNITY "Compile each layer as one file: faster from scratch, slower after an edit" ${roomy})
option(MODAL_STATIC "Link the library into the objects' binary, as packages and plug-ins need" ${WIN32})

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release)
    if(MODAL_IS_TOP_LEVEL)
        set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
    endif()
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
set(CMAKE_OPTIMIZE_DEPENDENCIES ON) # The objects need not wait for the library to be linked
add_compile_options(-Wall -Wextra $<$<BOOL:${MODAL_WERROR}>:-Werror>)
if(MODAL_UNITY AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    add_compile_options(--param=ggc-min-heapsize=1048576) # Or it spends 6% of its time collecting garbage
endif()

include(lib/target.cmake)
include(lib/dependencies.cmake)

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
