# Installation for the system, for one user, and as a Debian package.

# Wireshark looks only in its own folders, whatever the prefix of this build.
set(MCX_PLUGIN_DIR ${WIRESHARK_PLUGIN_DIR}/epan CACHE PATH "Where the plugin is installed")
set(MCX_PROFILE_DIR ${WIRESHARK_DATA_DIR}/profiles/MCX CACHE PATH "Where the profile is installed")

install(TARGETS mcx LIBRARY DESTINATION ${MCX_PLUGIN_DIR})
install(DIRECTORY profile/ DESTINATION ${MCX_PROFILE_DIR})
install(DIRECTORY ../scenarios DESTINATION ${CMAKE_INSTALL_DATADIR}/mcx)
install(FILES ../README.md ../CHANGELOG.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES ../test-captures/README.md DESTINATION ${CMAKE_INSTALL_DOCDIR}/test-captures)
install(FILES ../LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright)
install(DIRECTORY ../docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY ../test-captures/group-call DESTINATION ${CMAKE_INSTALL_DOCDIR}/examples)

if(WIN32)
    return()
endif()

# For the launchers.
file(COPY profile/ DESTINATION ${PROJECT_BINARY_DIR}/config/profiles/MCX)

add_custom_target(install-user
    COMMAND ${CMAKE_COMMAND} -DPLUGIN=$<TARGET_FILE:mcx> -DCHECK=$<TARGET_FILE:mcx-check>
            -DDECODE=$<TARGET_FILE:mcx-decode>
            -DRELEASE=${WIRESHARK_PLUGIN_ID} -DSOURCE=${PROJECT_SOURCE_DIR}
            -P ${CMAKE_CURRENT_SOURCE_DIR}/install-user.cmake
    DEPENDS mcx mcx-check mcx-decode
    VERBATIM)

# The plugin loads only into the minor release that it was built for.
string(REPLACE "." ";" release_parts ${WIRESHARK_RELEASE})
list(GET release_parts 0 major)
list(GET release_parts 1 minor)
math(EXPR next_minor "${minor} + 1")

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The mcx maintainers")
set(CPACK_PACKAGE_DESCRIPTION
    "Decrypts and checks MCPTT, MCVideo and MCData captures for testers who own\nthe keys. Holds the plugin, mcx-check, mcx-decode and a Wireshark profile.")
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR})
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_RELEASE ws${WIRESHARK_RELEASE})
set(CPACK_DEBIAN_PACKAGE_SECTION net)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "tshark (>= ${WIRESHARK_RELEASE}), tshark (<< ${major}.${next_minor})")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS wireshark)
include(CPack)
