add_library(mcx_decode STATIC text.c)
target_link_libraries(mcx_decode PUBLIC mcx_check)

add_executable(mcx-decode main.c)
target_link_libraries(mcx-decode PRIVATE mcx_decode)
set_target_properties(mcx-decode PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

install(TARGETS mcx-decode)
install(FILES mcx-decode.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
