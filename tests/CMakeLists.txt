set(MODAL_TEST_DATA "${PROJECT_SOURCE_DIR}/../shared/data" CACHE PATH
    "Published models and recordings; the tests that need them are skipped without")

file(GLOB suites CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} base/*.cpp model/*.cpp design/*.cpp dsp/*.cpp io/*.cpp)
add_executable(library_tests support/main.cpp support/support.cpp ${suites})
target_link_libraries(library_tests PRIVATE modal ${CMAKE_DL_LIBS})
target_include_directories(library_tests SYSTEM PRIVATE ${Boost_INCLUDE_DIR} ${JSON_INCLUDE_DIR})
target_compile_definitions(library_tests PRIVATE
    MODAL_TEST_DATA="${MODAL_TEST_DATA}" MODAL_TEST_FILES="${CMAKE_CURRENT_SOURCE_DIR}/files")
set_target_properties(library_tests PROPERTIES UNITY_BUILD ${MODAL_UNITY})
set_property(SOURCE support/main.cpp PROPERTY SKIP_UNITY_BUILD_INCLUSION ON)
target_compile_options(library_tests PRIVATE $<$<CONFIG:Release>:-O1>) # They take longer to compile than to run
foreach(suite IN LISTS suites)
    get_filename_component(name ${suite} NAME_WE)
    add_test(NAME library.${name} COMMAND library_tests --run_test=${name}_tests --log_level=test_suite --color_output=no)
endforeach()

# The tests inside Pd build these against the installed headers. Here they only get compile commands, for the linters.
add_library(old_program OBJECT EXCLUDE_FROM_ALL release/version_1_0.cpp release/version_1_1.cpp release/version_1_2.cpp)
target_link_libraries(old_program PRIVATE modal)

add_subdirectory(bench EXCLUDE_FROM_ALL)
add_subdirectory(fuzz)
find_program(first_python python3)
if(first_python)
    add_test(NAME layout COMMAND ${first_python} -B -m unittest -v WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/layout)
endif()
if(NOT MODAL_EXTERNALS)
    return()
endif()
add_subdirectory(libpd EXCLUDE_FROM_ALL)

# Several Pythons may be installed; the one that has NumPy is wanted.
foreach(python IN ITEMS ${first_python} /usr/bin/python3)
    execute_process(COMMAND ${python} -c "import numpy" RESULT_VARIABLE missing OUTPUT_QUIET ERROR_QUIET)
    if(NOT missing AND NOT MODAL_PYTHON)
        set(MODAL_PYTHON ${python} CACHE FILEPATH "A Python with NumPy")
    endif()
endforeach()
if(NOT MODAL_PYTHON OR NOT MODAL_PD)
    message(WARNING "The tests inside Pd need pd, and python3 with NumPy; they are left out")
    return()
endif()
file(GLOB scripts CONFIGURE_DEPENDS pd/test_*.py)
foreach(script IN LISTS scripts)
    get_filename_component(name ${script} NAME_WE)
    string(REPLACE test_ pd. test ${name})
    add_test(NAME ${test} COMMAND ${MODAL_PYTHON} -B -m unittest -v ${name} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/pd)
    set_tests_properties(${test} PROPERTIES ENVIRONMENT
        "PYTHONUTF8=1;MODAL_PD=${MODAL_PD};MODAL_BUILD=${PROJECT_BINARY_DIR};MODAL_TEST_DATA=${MODAL_TEST_DATA}")
endforeach()
set_tests_properties(pd.storm PROPERTIES COST 1000) # The longest starts first, so that no core idles at the end
