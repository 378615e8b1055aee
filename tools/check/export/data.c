/* --data: each text and file of MCData. A name from the capture gives a file no more than letters and digits.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/export/exports.h"

static bool save(mcx_workspace *workspace, const char *folder, const mcx_data_item *item, mcx_bytes content)
{
    const mcx_report *report = workspace->report;
    const char *prefix =
        mcx_say(report, "message%td", item - (const mcx_data_item *)(void *)report->data->data + 1);
    char *name = mcx_safe_file_name(prefix, item->is.kind, mcx_bytes_of_text(item->is.file_name));
    char *path = g_build_filename(folder, name, NULL);
    bool saved = mcx_write_export(workspace, path, MCX_OUTPUT_CAPTURE, content);

    g_free(path);
    g_free(name);
    return saved;
}

void mcx_export_data(mcx_workspace *workspace, const char *folder)
{
    mcx_report *report = workspace->report;
    unsigned files = 0;

    if (!mcx_make_folder(workspace, folder))
        return;

    GHashTable *items = g_hash_table_new(NULL, NULL);
    mcx_spool_reader spool = mcx_spool_open(workspace->spool);

    MCX_EACH (mcx_data_item, item, report->data) {
        if (item->has_content)
            g_hash_table_insert(items, GUINT_TO_POINTER(item->content), item);
    }
    while (mcx_spool_next(&spool)) {
        const mcx_piece_content *content = &spool.record.content;
        const mcx_data_item *item = spool.record.type == MCX_RECORD_content
                                        ? g_hash_table_lookup(items, GUINT_TO_POINTER(content->piece))
                                        : NULL;

        files += item && save(workspace, folder, item, content->octets);
    }
    mcx_note_export(report, files, "file", folder,
                    report->data->len == 0 ? "there is no MCData message"
                                           : "no content of a message could be read");
    mcx_spool_close(&spool);
    g_hash_table_unref(items);
}
