pkg_check_modules(KEYS_DEPS REQUIRED IMPORTED_TARGET libgcrypt libxml-2.0 gmp)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(mcx_keys STATIC ${sources})
target_link_libraries(mcx_keys PUBLIC PkgConfig::GLIB PkgConfig::KEYS_DEPS $<$<PLATFORM_ID:Windows>:ws2_32>)
target_compile_options(mcx_keys PRIVATE ${MCX_WHOLE_PROGRAM})
