/* Any octets as an XML body, and as what one decrypted to.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/open/xml.h"
#include "keys/xml/body.h"

static const uint8_t key[32];

static void check_place(mcx_bytes text, size_t offset, size_t len)
{
    g_assert_cmpuint(mcx_slice(text, offset, len).len, ==, len);
}

/* Frees body, which may be NULL. */
static void use(mcx_xml_body *body, mcx_bytes text)
{
    for (unsigned i = 0; body && i < body->sealed->len; i++) {
        const mcx_xml_sealed *sealed = g_ptr_array_index(body->sealed, i);

        check_place(text, sealed->offset, sealed->len);
        g_bytes_unref(mcx_xml_unseal(sealed, MCX_BYTES(key)));
    }
    for (unsigned i = 0; body && i < body->signatures->len; i++) {
        const mcx_xml_signature *signature = g_ptr_array_index(body->signatures, i);

        check_place(text, signature->offset, signature->len);
        g_assert_true(signature->mac_len >= 16 && signature->mac_len <= 32);
        mcx_xml_signature_verifies(signature, MCX_BYTES(key));
    }
    for (unsigned i = 0; body && i < body->gktps->len; i++) {
        const mcx_xml_gktp *gktp = g_ptr_array_index(body->gktps, i);

        check_place(text, gktp->offset, gktp->len);
    }
    mcx_xml_body_free(body);
}

int LLVMFuzzerInitialize(G_GNUC_UNUSED int *argc, G_GNUC_UNUSED char ***argv)
{
    mcx_crypto_init();
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const mcx_bytes text = { data, size };
    const mcx_xml_sealed sealed = { .element = size % 2 ? "GKTP" : NULL, .is_uri = size % 5 == 0 };
    char *shown = mcx_xml_opened_text(&sealed, text, false);

    g_assert_true(g_utf8_validate(shown, -1, NULL));
    g_free(shown);
    use(mcx_xml_read_body(text, NULL), text);
    use(mcx_xml_body_parse_opened(&sealed, text), text);
    return 0;
}
