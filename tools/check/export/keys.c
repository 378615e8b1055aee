/* --export-keys: a key table with the keys that the capture delivered or used.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/export/exports.h"

#include "keys/base/crypto.h"

void mcx_export_keys(mcx_workspace *workspace, const char *path)
{
    mcx_report *report = workspace->report;
    FILE *file = mcx_create_output(workspace, path, MCX_OUTPUT_SECRET);
    mcx_spool_reader spool;
    GHashTable *written;

    if (!file)
        return;
    written = g_hash_table_new_full(g_bytes_hash, g_bytes_equal, (GDestroyNotify)g_bytes_unref, NULL);
    fputs("# Secret keys, exported by mcx-check " MCX_VERSION "\n", file);
    for (spool = mcx_spool_open(workspace->spool); mcx_spool_next(&spool);) {
        const mcx_excerpt *row = &spool.record.key_row;

        if (spool.record.type == MCX_RECORD_key_row && mcx_exports_call(report, row->call) &&
            g_hash_table_add(written, mcx_secret_bytes_copy(row->octets)))
            fwrite(row->octets.data, 1, row->octets.len, file);
    }
    mcx_close_export(workspace, file, path);
    mcx_note_export(report, g_hash_table_size(written), "row", path, "no key was delivered or proved right");
    mcx_spool_close(&spool);
    g_hash_table_unref(written);
}
