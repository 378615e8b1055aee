/* --export-keys: a key table with the keys that the capture delivered or used.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/exports.h"

#include "tools/check/words.h"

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
        GBytes *row;

        if (!mcx_record_is(&spool.record, "row") ||
            !mcx_exports_call(report, mcx_value_number(&spool.record, "call")))
            continue;
        row = mcx_value_octets(&spool.record, "text");
        if (g_hash_table_add(written, row))
            fwrite(mcx_bytes_of(row).data, 1, mcx_bytes_of(row).len, file);
    }
    if (mcx_close_output(workspace, file, path))
        g_ptr_array_add(report->exports,
                        (void *)mcx_say(report, "Wrote %s to %s",
                                        mcx_count(report, g_hash_table_size(written), "row"), path));
    mcx_spool_close(&spool);
    g_hash_table_unref(written);
}
