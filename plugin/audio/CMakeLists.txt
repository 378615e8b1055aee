pkg_check_modules(AMRWB_DECODER IMPORTED_TARGET opencore-amrwb)

add_library(mcx_audio STATIC amrwb.c amrwb_payload.c)
target_link_libraries(mcx_audio PUBLIC PkgConfig::GLIB)
if(AMRWB_DECODER_FOUND)
    target_compile_definitions(mcx_audio PRIVATE MCX_HAVE_AMRWB)
    target_link_libraries(mcx_audio PRIVATE PkgConfig::AMRWB_DECODER)
else()
    message(STATUS "Without libopencore-amrwb, calls are decrypted but cannot be played")
endif()

if(MCX_TESTS)
    # The encoder goes to the decoder's unit test, and to no other user of this library.
    pkg_check_modules(AMRWB_ENCODER REQUIRED IMPORTED_TARGET GLOBAL vo-amrwbenc)
    target_link_libraries(mcx_audio INTERFACE
        $<$<STREQUAL:$<TARGET_PROPERTY:NAME>,test_amrwb>:PkgConfig::AMRWB_ENCODER>)
endif()
