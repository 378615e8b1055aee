# build/mcx-tshark and build/mcx-wireshark: the system's programs with the plugin just built.
if(NOT UNIX)
    return()
endif()

# The launcher replaces the system's plugin folder, so the stock plugins are linked into ours.
file(GLOB_RECURSE stock_plugins RELATIVE ${WIRESHARK_PLUGIN_DIR} ${WIRESHARK_PLUGIN_DIR}/*.so)
list(FILTER stock_plugins EXCLUDE REGEX "/mcx\\.so$")
foreach(plugin ${stock_plugins})
    set(link ${PROJECT_BINARY_DIR}/plugins/${WIRESHARK_PLUGIN_ID}/${plugin})
    get_filename_component(folder ${link} DIRECTORY)
    file(MAKE_DIRECTORY ${folder})
    file(CREATE_LINK ${WIRESHARK_PLUGIN_DIR}/${plugin} ${link} SYMBOLIC)
endforeach()

add_library(mcx_as_root MODULE as_root.c)
set_target_properties(mcx_as_root PROPERTIES
    C_VISIBILITY_PRESET default
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/preload)

foreach(program tshark wireshark sharkd)
    configure_file(launcher.sh.in ${PROJECT_BINARY_DIR}/mcx-${program} @ONLY)
endforeach()
