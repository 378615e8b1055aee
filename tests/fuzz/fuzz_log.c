/* Any octets as a device's log, in pieces.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/base/each.h"
#include "keys/keyfile/log.h"

static void check_document(void *size, uint32_t line, mcx_bytes document)
{
    g_assert_true(line >= 1 && line <= *(size_t *)size + 1 && document.len > 0);
}

static bool fits_nothing(void *context G_GNUC_UNUSED, const mcx_clue *clue, const mcx_clue *partner)
{
    g_assert_true(mcx_clue_may_be_key(clue) && partner && partner->len <= sizeof partner->octets);
    return false;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    mcx_clues *clues = mcx_clues_new();
    mcx_bytes rest = { data, size }, piece;
    uint32_t line = 0;

    mcx_clues_start_log(clues, "log");

    mcx_log_reader *reader = mcx_log_reader_new(clues, check_document, &size);

    while (rest.len > 0 && mcx_take(&rest, MIN(rest.len, 4 + 4 * (size % 64)), &piece))
        mcx_log_reader_add(reader, piece);
    mcx_log_reader_add(reader, MCX_NO_BYTES);
    MCX_EACH (const mcx_clue, clue, mcx_all_clues(clues)) {
        g_assert_true(clue->len <= sizeof clue->octets && clue->line >= line);
        line = clue->line;
    }
    g_assert_null(mcx_hunt_for(clues, &(mcx_hunt){ fits_nothing, .key_id = 0x0a1b2c3d, 1, MCX_WITH_RAND }));
    mcx_log_reader_free(reader);
    mcx_clues_free(clues);
    return 0;
}
