file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(mcx_track STATIC ${sources})
target_link_libraries(mcx_track PUBLIC mcx_keys)
