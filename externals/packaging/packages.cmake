# The targets `deken` and `deken_sources`, and the Debian package that cpack makes.
set(release "${PROJECT_BINARY_DIR}/modal[v${PROJECT_VERSION}]")
set(cpus ${MODAL_CPU})
if(MODAL_CPU STREQUAL fat)
    set(cpus amd64 arm64)
endif()
set(archive "${release}")
foreach(cpu IN LISTS cpus)
    foreach(bits IN LISTS float_sizes)
        string(APPEND archive "(${CMAKE_SYSTEM_NAME}-${cpu}-${bits})")
    endforeach()
endforeach()

# deken's search knows the objects of an archive from a list beside it, with a tab after each name.
set(object_list "")
file(GLOB help_patches CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/help/*-help.pd)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${help_patches})
foreach(patch IN LISTS help_patches)
    file(READ ${patch} text)
    string(REGEX MATCH " DESCRIPTION ([^\n]*), f [0-9]+;" found "${text}")
    string(REPLACE " \\," "," description "${CMAKE_MATCH_1}")
    string(REGEX REPLACE "^.*/(.*)-help.pd$" "\\1" name ${patch})
    string(APPEND object_list "${name}\t${description}\n")
endforeach()
set(listed ${PROJECT_BINARY_DIR}/objects.txt)
file(WRITE ${listed} "${object_list}")

# Takes the target, the component that it packs, the folder in which that puts `modal`, and the archive's name.
function(add_archive target component folder name)
    set(staged ${PROJECT_BINARY_DIR}/${target})
    add_custom_target(${target}
        COMMAND ${CMAKE_COMMAND} -E rm -rf ${staged}
        COMMAND ${CMAKE_COMMAND} --install ${PROJECT_BINARY_DIR} --prefix ${staged} --component ${component} --strip > ${staged}.log
        COMMAND ${CMAKE_COMMAND} -E chdir ${staged}/${folder} ${CMAKE_COMMAND} -E tar cf "${name}.dek" --format=zip modal
        COMMAND ${CMAKE_COMMAND} -E copy ${listed} "${name}.dek.txt"
        VERBATIM)
endfunction()

add_archive(deken pd lib/pd/extra "${archive}")
add_dependencies(deken objects objects64)

# deken uploads no binaries without their sources.
install(DIRECTORY ../.ci ../docs ../externals ../help ../lib ../tests DESTINATION modal
    USE_SOURCE_PERMISSIONS COMPONENT sources EXCLUDE_FROM_ALL PATTERN __pycache__ EXCLUDE)
install(FILES ../CMakeLists.txt ../LICENSE ../README.md DESTINATION modal COMPONENT sources EXCLUDE_FROM_ALL)
install(PROGRAMS ../run DESTINATION modal COMPONENT sources EXCLUDE_FROM_ALL)
add_archive(deken_sources sources . "${release}(Sources)")

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME pd-modal)
set(CPACK_PACKAGE_CONTACT "The modal developers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "${PROJECT_DESCRIPTION}")
set(CPACK_PACKAGE_DESCRIPTION "Turns transfer functions, state spaces, recordings and textbook shapes into modes, and plays them.")
set(CPACK_STRIP_FILES ON)

set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION sound)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "puredata-core | puredata64-core | pd")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libmatio11 | libmatio13 | libmatio14, puredata-doc")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS libeigen3-dev)
include(CPack)
