string(TOLOWER "${CMAKE_SYSTEM_NAME}" system)
if(WIN32)
    set(suffix_32 .dll)
    set(suffix_64 .windows-${MODAL_CPU}-64.dll)
    include(packaging/import_libraries.cmake)
else()
    set(suffix_32 .pd_${system})
    set(suffix_64 .${system}-${MODAL_CPU}-64.so)
endif()

file(GLOB objects CONFIGURE_DEPENDS *.cpp)
file(GLOB plumbing CONFIGURE_DEPENDS pd/*.cpp)
# This one depends on how the objects reach Pd, so each binary compiles it.
list(FILTER plumbing EXCLUDE REGEX "newer_pd\\.cpp$")
set(float_sizes 32)
if(MODAL_PD64)
    list(APPEND float_sizes 64)
endif()
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(loadable MODULE)
if(APPLE) # Pd loads a dylib as it does a bundle, which Zig cannot link
    set(loadable SHARED)
endif()

add_custom_target(objects ALL COMMAND ${CMAKE_COMMAND} -E copy_directory ${PROJECT_SOURCE_DIR}/help ${MODAL_FOLDER})
add_custom_target(objects64)
set(group_32 objects)
set(group_64 objects64)

# Makes the target a file that Pd can load from the folder. It exports only its setup functions.
function(put_in_folder target name bits)
    set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name} PREFIX "" SUFFIX ${suffix_${bits}}
        LIBRARY_OUTPUT_DIRECTORY ${MODAL_FOLDER} BUILD_WITH_INSTALL_RPATH ON
        INSTALL_RPATH "$<IF:$<PLATFORM_ID:Darwin>,@loader_path,$ORIGIN>")
    target_link_libraries(${target} PRIVATE ${CMAKE_DL_LIBS})
    if(WIN32)
        target_link_libraries(${target} PRIVATE pd_import${bits})
    elseif(APPLE)
        target_link_options(${target} PRIVATE LINKER:-undefined,dynamic_lookup)
    else()
        target_link_options(${target} PRIVATE LINKER:--version-script,${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
    endif()
    add_dependencies(${group_${bits}} ${target})
    install(TARGETS ${target} LIBRARY DESTINATION ${MODAL_INSTALL_FOLDER} COMPONENT pd)
endfunction()

foreach(bits IN LISTS float_sizes)
    add_library(classes${bits} OBJECT ${objects} ${plumbing} entry/modal_setup.cpp)
    target_compile_definitions(classes${bits} PUBLIC PD_FLOATSIZE=${bits})
    target_include_directories(classes${bits} SYSTEM PUBLIC ${PD_INCLUDE_DIR})
    target_link_libraries(classes${bits} PUBLIC modal)
    set_target_properties(classes${bits} PROPERTIES UNITY_BUILD ${MODAL_UNITY})

    # All objects are in one binary. With MODAL_STATIC the library is too, so that no exception or string has to cross
    # between two copies of a C++ runtime.
    add_library(binary${bits} ${loadable} pd/newer_pd.cpp)
    target_link_libraries(binary${bits} PRIVATE classes${bits})
    put_in_folder(binary${bits} modal ${bits})

    foreach(source IN LISTS objects)
        get_filename_component(stem ${source} NAME_WE)
        string(REPLACE _tilde "~" name ${stem})
        add_library(${stem}${bits} ${loadable} entry/loader.cpp)
        target_compile_definitions(${stem}${bits} PRIVATE
            MODAL_STEM="${stem}" MODAL_STEM_SETUP=${stem}_setup MODAL_BINARY="modal${suffix_${bits}}")
        target_include_directories(${stem}${bits} SYSTEM PRIVATE ${PD_INCLUDE_DIR})
        put_in_folder(${stem}${bits} ${name} ${bits})
    endforeach()
endforeach()

# For a host that has Pd inside it, and calls modal_setup().
add_library(modal_objects STATIC EXCLUDE_FROM_ALL pd/newer_pd.cpp)
add_library(modal::objects ALIAS modal_objects)
target_compile_definitions(modal_objects PRIVATE MODAL_LINKED_IN)
target_include_directories(modal_objects INTERFACE entry)
target_link_libraries(modal_objects PRIVATE classes32)

install(DIRECTORY ${PROJECT_SOURCE_DIR}/help/ ${PROJECT_SOURCE_DIR}/docs DESTINATION ${MODAL_INSTALL_FOLDER} COMPONENT pd)
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE ${PROJECT_SOURCE_DIR}/README.md DESTINATION ${MODAL_INSTALL_FOLDER} COMPONENT pd)
if(MODAL_IS_TOP_LEVEL)
    include(packaging/packages.cmake)
endif()
