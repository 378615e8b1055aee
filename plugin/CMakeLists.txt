# The tracker and the speech decoder need no Wireshark, so they are libraries that tests can link.
add_subdirectory(track)
add_subdirectory(audio)

file(GLOB sources CONFIGURE_DEPENDS *.c stats/*.c)
add_library(mcx MODULE ${sources})
target_compile_definitions(mcx PRIVATE WS_BUILD_DLL)
target_link_libraries(mcx PRIVATE mcx_track mcx_audio mcx_keys PkgConfig::WIRESHARK)
set_target_properties(mcx PROPERTIES
    PREFIX ""
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/plugins/${WIRESHARK_RELEASE}/epan)
target_compile_options(mcx PRIVATE ${MCX_WHOLE_PROGRAM})
target_compile_options(mcx_track PRIVATE ${MCX_WHOLE_PROGRAM})
