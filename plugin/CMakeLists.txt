# The first layers need no Wireshark, so they are libraries that mcx-check and the tests can link.
file(GLOB sources CONFIGURE_DEPENDS track/*.c)
add_library(mcx_track STATIC ${sources})
target_link_libraries(mcx_track PUBLIC mcx_keys)

add_subdirectory(audio)

file(GLOB sources CONFIGURE_DEPENDS session/*.c)
add_library(mcx_session STATIC ${sources})
target_link_libraries(mcx_session PUBLIC mcx_track)

add_library(mcx_record STATIC records/record.c)
target_link_libraries(mcx_record PUBLIC mcx_track)

file(GLOB sources CONFIGURE_DEPENDS *.c ws/*.c dissect/*.c hooks/*.c stats/*.c records/*.c)
list(FILTER sources EXCLUDE REGEX "/record\\.c$")
add_library(mcx MODULE ${sources})
target_link_libraries(mcx PRIVATE mcx_session mcx_record mcx_audio mcx::wireshark)
set_target_properties(mcx PROPERTIES
    PREFIX ""
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/plugins/${WIRESHARK_PLUGIN_ID}/epan)
foreach(target mcx mcx_session mcx_track)
    target_compile_options(${target} PRIVATE ${MCX_WHOLE_PROGRAM})
endforeach()
