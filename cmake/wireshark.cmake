# Wireshark's development files. Defines:
#   mcx::wireshark         the target to link
#   WIRESHARK_RELEASE      such as "4.0". A plugin loads only into the minor release that it was built for
#   WIRESHARK_PLUGIN_DIR   Wireshark's own plugin folder for that release
#   WIRESHARK_PLUGIN_ID    the name of the release in a plugin's path, which on macOS can be "4-0"
#   WIRESHARK_DATA_DIR     the folder that holds Wireshark's own profiles

if(WIN32)
    # From "cmake --install . --component Development" in Wireshark's build folder.
    find_package(Wireshark 4.0 CONFIG REQUIRED)
    add_library(mcx::wireshark INTERFACE IMPORTED)
    target_link_libraries(mcx::wireshark INTERFACE epan)
    set(WIRESHARK_VERSION ${Wireshark_VERSION})
    set(WIRESHARK_PLUGIN_DIR ${Wireshark_PLUGIN_INSTALL_DIR})
    get_filename_component(WIRESHARK_DATA_DIR ${WIRESHARK_PLUGIN_DIR}/../.. ABSOLUTE)
else()
    # Debian leaves WiresharkConfig.cmake out.
    find_package(PkgConfig REQUIRED)
    pkg_check_modules(WIRESHARK REQUIRED IMPORTED_TARGET GLOBAL wireshark>=4.0)
    add_library(mcx::wireshark ALIAS PkgConfig::WIRESHARK)
    pkg_get_variable(WIRESHARK_PLUGIN_DIR wireshark plugindir)
    set(WIRESHARK_DATA_DIR ${WIRESHARK_PREFIX}/share/wireshark)
endif()

string(REGEX MATCH "^[0-9]+\\.[0-9]+" WIRESHARK_RELEASE "${WIRESHARK_VERSION}")
get_filename_component(WIRESHARK_PLUGIN_ID ${WIRESHARK_PLUGIN_DIR} NAME)
