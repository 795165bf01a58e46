# The target `deken`, and the Debian package that cpack makes.
set(archive "modal[v${PROJECT_VERSION}]")
foreach(bits IN LISTS float_sizes)
    string(APPEND archive "(${CMAKE_SYSTEM_NAME}-${MODAL_CPU}-${bits})")
endforeach()
set(staged ${PROJECT_BINARY_DIR}/deken)
add_custom_target(deken
    COMMAND ${CMAKE_COMMAND} -E rm -rf ${staged}
    COMMAND ${CMAKE_COMMAND} --install ${PROJECT_BINARY_DIR} --prefix ${staged} --component pd --strip > ${staged}.log
    COMMAND ${CMAKE_COMMAND} -E chdir ${staged}/lib/pd/extra
        ${CMAKE_COMMAND} -E tar cf "${PROJECT_BINARY_DIR}/${archive}.dek" --format=zip modal
    VERBATIM)
add_dependencies(deken objects objects64)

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
