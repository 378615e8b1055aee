# The style sheet of the HTML report becomes an array in C.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS write/report.css)
file(READ write/report.css style HEX)
string(REGEX REPLACE "(..)" "0x\\1," style "${style}")
file(CONFIGURE OUTPUT report_css.inc CONTENT "@style@\n" @ONLY)

# All but main() is a library, which tests can link.
file(GLOB sources CONFIGURE_DEPENDS */*.c)
add_library(mcx_check STATIC ${sources})
target_include_directories(mcx_check PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_compile_definitions(mcx_check PRIVATE MCX_WIRESHARK_RELEASE="${WIRESHARK_RELEASE}")
target_link_libraries(mcx_check PUBLIC mcx_record mcx_audio)

add_executable(mcx-check main.c)
target_link_libraries(mcx-check PRIVATE mcx_check)
set_target_properties(mcx-check PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

install(TARGETS mcx-check)
install(FILES mcx-check.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
