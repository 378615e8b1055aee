file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(mcx_keys STATIC ${sources})
target_link_libraries(mcx_keys PUBLIC mcx::glib mcx::gcrypt mcx::xml2 mcx::gmp $<$<PLATFORM_ID:Windows>:ws2_32>)
target_compile_options(mcx_keys PRIVATE ${MCX_WHOLE_PROGRAM})
