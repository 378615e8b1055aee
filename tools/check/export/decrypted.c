/* --decrypted: a capture with plain RTP and RTCP. editcap turns any input into pcapng for it.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/export/exports.h"

#include "tools/check/export/rewrite.h"
#include "tools/check/report/format.h"

typedef struct {
    mcx_workspace *workspace;
    mcx_sdp_editor *editor;
    mcx_rewriter *rewriter;
    unsigned decrypted, stuck; /* packets; the stuck ones are in a layer that cannot be rewritten */
} export;

/* Under RTP/AVP, Wireshark would take the ciphertext of a call that stayed closed for speech. */
static GHashTable *calls_with_closed_media(const mcx_report *report)
{
    GHashTable *calls = g_hash_table_new(NULL, NULL);

    MCX_EACH (const mcx_traffic, traffic, report->traffic) {
        if (traffic->kind == MCX_TRAFFIC_RTP && traffic->fate > MCX_FATE_OPENED)
            g_hash_table_add(calls, GUINT_TO_POINTER(traffic->tally.call));
    }
    MCX_EACH (const mcx_traffic, traffic, report->traffic) {
        if (traffic->kind == MCX_TRAFFIC_RTP && traffic->fate == MCX_FATE_OPENED)
            g_hash_table_remove(calls, GUINT_TO_POINTER(traffic->tally.call));
    }
    return calls;
}

/* SDP and KMS responses reach back into the frames before the one that completes them. */
static void look_ahead(export *self)
{
    GHashTable *closed_calls = calls_with_closed_media(self->workspace->report);
    mcx_spool_reader spool;

    for (spool = mcx_spool_open(self->workspace->spool); mcx_spool_next(&spool);) {
        const mcx_excerpt *kms = &spool.record.kms, *sdp = &spool.record.sdp;

        if (spool.record.type == MCX_RECORD_kms)
            mcx_rewriter_leave_out(self->rewriter, kms->frame, &kms->src, &kms->dst);
        else if (spool.record.type == MCX_RECORD_sdp &&
                 mcx_exports_call(self->workspace->report, sdp->call) &&
                 !g_hash_table_contains(closed_calls, GUINT_TO_POINTER(sdp->call)))
            mcx_sdp_editor_want(self->editor, &sdp->src, &sdp->dst, sdp->octets);
    }
    mcx_spool_close(&spool);
    g_hash_table_unref(closed_calls);
}

static uint32_t frame_of(const mcx_record *record)
{
    return record->type == MCX_RECORD_plaintext ? record->plaintext.frame : record->xml.frame;
}

static void apply(export *self, const mcx_record *record)
{
    const mcx_report *report = self->workspace->report;
    const mcx_plaintext *packet = &record->plaintext;

    if (record->type == MCX_RECORD_xml && mcx_exports_call(report, record->xml.call))
        mcx_rewriter_comment(self->rewriter, record->xml.octets);
    if (record->type != MCX_RECORD_plaintext || packet->wire == 0 || !mcx_exports_call(report, packet->call))
        return;
    if (mcx_rewriter_put_plaintext(self->rewriter, packet->wire, packet->wire_len, packet->octets))
        self->decrypted++;
    else
        self->stuck++;
}

/* False unless the stream had the frames that tshark saw. */
static bool copy_blocks(export *self, GInputStream *pcapng)
{
    mcx_spool_reader spool = mcx_spool_open(self->workspace->spool);
    mcx_block block = { .body = g_byte_array_new() };
    bool has_record = mcx_spool_next(&spool);
    mcx_block_result result;
    uint32_t frame = 0;

    while ((result = mcx_block_read(pcapng, &block)) == MCX_BLOCK_READ) {
        frame = mcx_rewriter_add(self->rewriter, &block);
        for (; has_record && frame_of(&spool.record) <= frame; has_record = mcx_spool_next(&spool))
            apply(self, &spool.record);
    }
    g_byte_array_unref(block.body);
    mcx_spool_close(&spool);
    return result == MCX_BLOCK_NO_MORE && frame == self->workspace->report->frames;
}

static void convert(export *self)
{
    mcx_workspace *workspace = self->workspace;
    char *editcap = mcx_companion(workspace, "editcap");
    mcx_child child;

    if (mcx_child_start(workspace, &child,
                        (const char *const[]){ editcap, "-F", "pcapng", workspace->capture, "-", NULL })) {
        bool same_frames = copy_blocks(self, G_INPUT_STREAM(child.output));

        if (mcx_child_finish(workspace, &child) && !same_frames)
            mcx_fail(workspace->report,
                     "editcap and tshark read different frames. Is the capture still growing?");
    }
    g_free(editcap);
}

static void remark(mcx_report *report, unsigned count, const char *noun, const char *text)
{
    if (count > 0)
        g_ptr_array_add(report->exports,
                        (void *)mcx_say(report, "    %s %s", mcx_count(report, count, noun), text));
}

void mcx_export_decrypted(mcx_workspace *workspace, const char *path)
{
    mcx_report *report = workspace->report;
    FILE *file = mcx_create_output(workspace, path, MCX_OUTPUT_CAPTURE);
    export self = { .workspace = workspace };
    unsigned blanked;

    if (!file)
        return;
    self.editor = mcx_sdp_editor_new();
    self.rewriter = mcx_rewriter_new(file, self.editor);
    look_ahead(&self);
    convert(&self);
    blanked = mcx_rewriter_finish(self.rewriter);
    if (mcx_close_output(workspace, file, path) && !report->failure) {
        g_ptr_array_add(report->exports,
                        (void *)mcx_say(report, "Wrote %s with %s", path,
                                        mcx_count(report, self.decrypted, "decrypted packet")));
        remark(report, blanked, "frame", "of exchanges with a KMS: blanked");
        remark(report, self.stuck, "packet", "in ESP or an unknown layer: still encrypted");
        remark(report, mcx_sdp_editor_missed(self.editor), "SDP line",
               "in TLS, ESP or another coding: still RTP/SAVP, so Wireshark may need Decode As");
    }
    mcx_sdp_editor_free(self.editor);
}
