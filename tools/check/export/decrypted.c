/* --decrypted: a capture with plain RTP, RTCP and SIP. editcap turns any input into pcapng for it.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/export/exports.h"

#include "keys/sip/export.h"
#include "tools/check/export/rewrite.h"

typedef struct {
    mcx_workspace *workspace;
    mcx_sdp_editor *editor;
    mcx_rewriter *rewriter;
    GHashTable *closed_calls;
    unsigned messages, too_long; /* that stand in the place of their frames */
    unsigned decrypted, stuck;   /* packets; the stuck ones are in a layer that cannot be rewritten */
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

    mcx_spool_reader spool;

    for (spool = mcx_spool_open(self->workspace->spool); mcx_spool_next(&spool);) {
        const mcx_excerpt *kms = &spool.record.kms, *sdp = &spool.record.sdp;

        if (spool.record.type == MCX_RECORD_kms)
            mcx_rewriter_leave_out(self->rewriter, kms->frame, &kms->src, &kms->dst);
        else if (spool.record.type == MCX_RECORD_sdp &&
                 mcx_exports_call(self->workspace->report, sdp->call) &&
                 !g_hash_table_contains(self->closed_calls, GUINT_TO_POINTER(sdp->call)))
            mcx_sdp_editor_want(self->editor, &sdp->src, &sdp->dst, sdp->octets);
    }
    mcx_spool_close(&spool);
}

/* 0 for a record that is of no use here. */
static uint32_t frame_of(const mcx_record *record)
{
    return record->type == MCX_RECORD_plaintext                                  ? record->plaintext.frame
           : record->type == MCX_RECORD_pdu                                      ? record->pdu.is.frame
           : record->type == MCX_RECORD_xml || record->type == MCX_RECORD_member ? record->xml.frame
                                                                                 : 0;
}

static void put_pdu(export *self, const mcx_pdu *pdu)
{
    bool is_media = pdu->dissector && g_str_has_prefix(pdu->dissector, "rt");

    if (!is_media && pdu->is_ours &&
        !g_hash_table_contains(self->closed_calls, GUINT_TO_POINTER(pdu->is.call)) &&
        g_strcmp0(pdu->dissector, "msrp") != 0)
        mcx_sip_say_plain_rtp((uint8_t *)pdu->is.octets.data, pdu->is.octets.len);
    if (!mcx_rewriter_put_pdu(self->rewriter, pdu))
        self->too_long++;
    else if (is_media)
        self->decrypted++;
    else
        self->messages++;
}

static void apply(export *self, const mcx_record *record)
{
    const mcx_report *report = self->workspace->report;
    const mcx_plaintext *packet = &record->plaintext;

    if (record->type == MCX_RECORD_xml && mcx_exports_call(report, record->xml.call))
        mcx_rewriter_comment(self->rewriter, record->xml.octets);
    if (record->type == MCX_RECORD_member && mcx_exports_call(report, record->member.call))
        mcx_rewriter_keep(self->rewriter);
    if (record->type == MCX_RECORD_pdu && mcx_exports_call(report, record->pdu.is.call))
        put_pdu(self, &record->pdu);
    if (record->type != MCX_RECORD_plaintext || packet->wire == 0 || !mcx_exports_call(report, packet->call))
        return;
    if (mcx_rewriter_put_plaintext(self->rewriter, packet->wire, packet->wire_len, packet->octets))
        self->decrypted++;
    else
        self->stuck++;
}

/* False unless the stream had the frames that tshark saw. */
static bool copy_blocks(export *self, FILE *pcapng)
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

    mcx_child child;

    if (mcx_companion_start(workspace, &child,
                            (const char *[]){ "editcap", "-F", "pcapng", workspace->capture, "-", NULL })) {
        bool same_frames = copy_blocks(self, child.output);

        if (mcx_child_finish(workspace, &child) && !same_frames)
            mcx_fail(workspace->report,
                     "editcap and tshark read different frames. Is the capture still growing?");
    }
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
    self.closed_calls = calls_with_closed_media(report);
    if (report->options->call || report->options->user)
        mcx_rewriter_drop_others(self.rewriter);
    look_ahead(&self);
    convert(&self);
    blanked = mcx_rewriter_finish(self.rewriter);
    if (mcx_close_export(workspace, file, path)) {
        g_ptr_array_add(report->exports,
                        (void *)mcx_say(report, "Wrote %s with %s", path,
                                        mcx_count(report, self.decrypted, "decrypted packet")));
        remark(report, blanked, "frame", "of exchanges with a KMS: blanked");
        remark(report, self.messages, "message", "taken out of TLS, ESP or TCP");
        remark(report, self.too_long, "message", "too long to be taken out");
        remark(report, self.stuck, "packet", "in an unknown layer: still encrypted");
        remark(report, mcx_sdp_editor_missed(self.editor), "SDP line",
               "in another coding: still RTP/SAVP, so Wireshark may need Decode As");
    }
    mcx_sdp_editor_free(self.editor);
    g_hash_table_unref(self.closed_calls);
}
