# Finds all that the build needs, and names in one message what is missing. Nothing is linked but the system's own.
set(missing "")

# Takes the variable for the folder, a header, its library's name, and more for find_path.
macro(find_header folder header library)
    find_path(${folder} ${header} ${ARGN})
    if(NOT ${folder})
        list(APPEND missing "${library} (${header})")
    endif()
endmacro()

find_package(Threads REQUIRED)
# With no version, since Eigen 5 refuses a request for 3.4.
find_package(Eigen3 QUIET NO_MODULE)
if(NOT Eigen3_FOUND OR Eigen3_VERSION VERSION_LESS 3.4)
    list(APPEND missing "Eigen 3.4 or later")
endif()
find_header(Boost_INCLUDE_DIR boost/multiprecision/cpp_complex.hpp Boost)
find_header(JSON_INCLUDE_DIR nlohmann/json.hpp nlohmann-json)
# Debian's CMake package for xsimd asks for xtl, which is not needed.
find_header(XSIMD_INCLUDE_DIR xsimd/xsimd.hpp xsimd)
# Only the header: the library itself is loaded when a MAT-file is first met.
find_header(MATIO_INCLUDE_DIR matio.h matio)
set(private_headers ${Boost_INCLUDE_DIR} ${JSON_INCLUDE_DIR} ${XSIMD_INCLUDE_DIR} ${MATIO_INCLUDE_DIR})

compiler_meets(_LIBCPP_VERSION has_libcxx "#include <cstddef>")
if(has_libcxx) # Boost 1.74 does not know that it has dropped std::unary_function
    add_compile_definitions(BOOST_NO_CXX98_FUNCTION_BASE=)
endif()

compiler_meets(__cpp_lib_to_chars converts_numbers "#include <charconv>")
if(NOT converts_numbers)
    find_header(FAST_FLOAT_INCLUDE_DIR fast_float/fast_float.h fast_float)
    find_header(FMT_INCLUDE_DIR fmt/format.h fmt)
    list(APPEND private_headers ${FAST_FLOAT_INCLUDE_DIR} ${FMT_INCLUDE_DIR})
endif()

if(MODAL_EXTERNALS)
    if(NOT PD_INCLUDE_DIR)
        list(APPEND missing "Pd (g_canvas.h)")
    endif()
    find_program(MODAL_PD NAMES pd.com pd PATHS ${pd_folders} ${PD_INCLUDE_DIR}/.. PATH_SUFFIXES bin
        DOC "The Pd that plays the demo, and that the objects are tested in")
endif()

if(missing)
    list(JOIN missing ", " missing)
    message(FATAL_ERROR "These are missing: ${missing}. If they are installed, add their folders to CMAKE_PREFIX_PATH.")
endif()
