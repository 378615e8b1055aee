/* Fuzzes the MCData parser, on messages and on the plaintext of protected elements.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/messages/mcdata.h"
#include "keys/messages/pieces.h"
#include "tests/fuzz/check_items.h"

static void take_pieces(const mcx_items *items)
{
    mcx_piece piece = { .kind = MCX_PIECE_FACTS };

    mcx_piece_add_facts(&piece, items);
    for (size_t index = 0; mcx_piece_take_content(&piece, items, &index);) {
        char *name = mcx_safe_file_name("a", piece.kind, mcx_path_of_url(piece.content));

        require(!strpbrk(name, "/\\: ") && !strstr(name, ".."));
        g_free(g_memdup2(piece.content.data, piece.content.len));
        g_free(name);
    }
}

static void finish(mcx_bytes input, mcx_items *items)
{
    static const uint8_t key[16] = { 1 };
    const mcx_item *ciphertext = mcx_find_item(items, MCX_F_DATA_CIPHERTEXT);
    GString *summary = g_string_new(NULL);

    /* The fuzzer cannot forge a tag. */
    require(!ciphertext || !mcx_sealed_open(ciphertext->detail, MCX_BYTES(key)));
    take_pieces(items);
    mcx_mcdata_summarise(items, summary);
    check_items(input, items, summary);
}

int LLVMFuzzerInitialize(int *argc G_GNUC_UNUSED, char ***argv G_GNUC_UNUSED)
{
    mcx_crypto_init();
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const mcx_bytes input = { data, size };
    const mcx_sealed element = { .kind = MCX_SEALED_ELEMENT };
    mcx_items *message = mcx_items_new(), *plaintext = mcx_items_new();

    mcx_mcdata_parse(input, false, message);
    finish(input, message);
    mcx_mcdata_parse_plaintext(&element, input, plaintext);
    finish(input, plaintext);
    return 0;
}
