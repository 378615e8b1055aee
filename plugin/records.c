/* "-z mcx,records": listens to the taps and prints the records of records_format.h. It needs two passes.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/records.h"

#include "plugin/calls.h"
#include "plugin/records_parts.h"

#include <epan/epan_dissect.h>
#include <epan/stat_tap_ui.h>
#include <epan/tap.h>
#include <stdio.h>
#include <wsutil/report_message.h>

enum {
    PROGRESS_STEP = 8192 /* frames */
};

/* What one tap has given for the current frame. */
typedef struct {
    GPtrArray *items;
    uint32_t frame;
} inbox;

/* A finding takes its call from the packet that it is about, and the taps come in any order. So their data
 * waits for the tap "frame", which is the last. */
typedef struct {
    inbox findings, packets, bodies;
    bool wants_audio, wants_decrypted, wants_progress;
    bool settled, has_tree;
    int msrp;
    uint32_t frames;
    mcx_tally *tally;
    mcx_hints *hints;
    GHashTable *kms_flows;
    mcx_key_uses *key_uses; /* NULL unless keys are wanted */
} recorder;

static recorder the_recorder;

static const GPtrArray *items_of_frame(inbox *box, const packet_info *pinfo)
{
    if (box->frame != pinfo->num)
        g_ptr_array_set_size(box->items, 0);
    box->frame = pinfo->num;
    return box->items;
}

static tap_packet_status collect(void *context, packet_info *pinfo, epan_dissect_t *edt _U_, const void *data,
                                 tap_flags_t flags _U_)
{
    inbox *box = context;

    items_of_frame(box, pinfo);
    g_ptr_array_add(box->items, (void *)data);
    return TAP_PACKET_DONT_REDRAW;
}

static void begin_frame_record(const char *type, const mcx_origin *origin, const mcx_place *place)
{
    mcx_record_begin(type);
    mcx_record_number("frame", origin->frame);
    mcx_record_number("call", mcx_call_number(place));
}

static void print_plaintext(const mcx_packet_tap *packet, const mcx_place *place)
{
    begin_frame_record("plain", &packet->origin, place);
    if (!packet->is_rtcp && !packet->is_copy && place->burst)
        mcx_record_number("burst", place->burst->number);
    if (packet->format) {
        mcx_record_text("encoding", packet->format->encoding);
        mcx_record_number("octet_aligned", packet->format->octet_aligned);
    }
    if (packet->state == MCX_PACKET_OPENED)
        mcx_record_number("wire", (int64_t)(mcx_fingerprint(mcx_tvb_bytes(packet->wire)) & INT64_MAX));
    mcx_record_octets("data", packet->plaintext);
    mcx_record_end();
}

static mcx_place take_packet(recorder *self, const mcx_packet_tap *packet)
{
    mcx_place place = mcx_tracker_place_of_packet(mcx_calls_tracker(), &packet->origin, packet->ssrc);
    bool opened = packet->state == MCX_PACKET_OPENED;
    bool audible = !packet->is_rtcp && (opened || packet->state == MCX_PACKET_CLEAR);

    mcx_tally_packet(self->tally, packet, &place);
    if (self->key_uses)
        mcx_key_uses_packet(self->key_uses, packet, &place);
    if ((self->wants_decrypted && opened) || (self->wants_audio && audible))
        print_plaintext(packet, &place);
    return place;
}

static void print_body(recorder *self, const mcx_body_tap *body, const mcx_place *place)
{
    if (body->kind == MCX_BODY_KMS) {
        mcx_record_kms_exchange(self->kms_flows, &body->origin);
    } else if (body->kind == MCX_BODY_SDP && body->tvb) {
        begin_frame_record("sdp", &body->origin, place);
        mcx_record_endpoints(&body->origin.src, &body->origin.dst);
        mcx_record_octets("data", mcx_tvb_bytes(body->tvb));
        mcx_record_end();
    } else if (body->kind == MCX_BODY_XML && body->key && body->text) {
        begin_frame_record("xml", &body->origin, place);
        mcx_record_octets("data", mcx_bytes_of_text(body->text));
        mcx_record_end();
    }
}

static void take_body(recorder *self, const mcx_body_tap *body, const mcx_place *place)
{
    mcx_tally_body(self->tally, body, place);
    if (self->key_uses)
        mcx_key_uses_body(self->key_uses, body, place);
    if (self->wants_decrypted)
        print_body(self, body, place);
}

static bool key_never_verified(const GPtrArray *findings, const GPtrArray *bodies)
{
    bool never = false;

    for (unsigned i = 0; i < findings->len; i++)
        never |= ((const mcx_finding_tap *)findings->pdata[i])->finding == MCX_KEY_NEVER_VERIFIED;
    for (unsigned i = 0; i < bodies->len; i++)
        never |= mcx_fate_of_body(bodies->pdata[i]) == MCX_FATE_NEVER_VERIFIED;
    return never;
}

static void settle(recorder *self)
{
    if (!self->settled)
        mcx_calls_settle();
    self->settled = true;
}

static tap_packet_status take_frame(void *context, packet_info *pinfo, epan_dissect_t *edt,
                                    const void *data _U_, tap_flags_t flags _U_)
{
    recorder *self = context;
    const GPtrArray *packets = items_of_frame(&self->packets, pinfo);
    const GPtrArray *bodies = items_of_frame(&self->bodies, pinfo);
    const GPtrArray *findings = items_of_frame(&self->findings, pinfo);
    bool in_doubt = key_never_verified(findings, bodies);
    mcx_place place;

    settle(self);
    self->frames = pinfo->num;
    place = mcx_tracker_place_of_frame(mcx_calls_tracker(), pinfo->num);
    for (unsigned i = 0; i < packets->len; i++)
        place = take_packet(self, packets->pdata[i]);
    for (unsigned i = 0; i < bodies->len; i++)
        take_body(self, bodies->pdata[i], &place);
    for (unsigned i = 0; i < findings->len; i++)
        mcx_tally_finding(self->tally, findings->pdata[i], &place,
                          packets->len > 0 ? packets->pdata[0] : NULL, in_doubt);
    if (packets->len > 0)
        return TAP_PACKET_REDRAW;

    mcx_hints_frame(self->hints, pinfo, mcx_tvb_bytes(edt->tvb));
    if (self->wants_decrypted)
        mcx_look_for_kms(self->kms_flows, pinfo);
    return TAP_PACKET_REDRAW;
}

static void print_totals(void *context)
{
    recorder *self = context;

    /* Without a frame, the plugin may have no state. */
    if (self->frames > 0)
        mcx_record_calls(mcx_calls_tracker());
    mcx_tally_print(self->tally);
    mcx_hints_print(self->hints);
    mcx_record_begin("end");
    mcx_record_number("frames", self->frames);
    mcx_record_number("disabled", !proto_is_protocol_enabled(find_protocol_by_id(proto_mcx)));
    mcx_record_end();
}

static void free_inbox(void *context)
{
    g_ptr_array_unref(((inbox *)context)->items);
}

static void free_recorder(void *context)
{
    recorder *self = context;

    mcx_tally_free(self->tally);
    mcx_hints_free(self->hints);
    g_hash_table_unref(self->kms_flows);
    mcx_key_uses_free(self->key_uses);
}

static bool listen_to(const char *tap, void *context, unsigned flags, tap_packet_cb take, tap_draw_cb draw,
                      tap_finish_cb finish)
{
    GString *error = register_tap_listener(tap, context, NULL, flags, NULL, take, draw, finish);

    if (!error)
        return true;
    report_failure(MCX_RECORDS_COMMAND ": %s", error->str);
    g_string_free(error, TRUE);
    return false;
}

static bool open_inbox(inbox *box, const char *tap)
{
    box->items = g_ptr_array_new();
    return listen_to(tap, box, TL_REQUIRES_NOTHING, collect, NULL, free_inbox);
}

/* Wireshark reads the bodies of MSRP only into a tree. That slows every frame down, so the second pass gets
 * one only when the first has met MSRP. */
static void ask_for_tree(recorder *self, const packet_info *pinfo)
{
    if (!self->has_tree && wmem_list_find(pinfo->layers, GINT_TO_POINTER(self->msrp)))
        self->has_tree = listen_to("frame", &self->has_tree, TL_REQUIRES_PROTO_TREE, NULL, NULL, NULL);
}

/* A post-dissector, as taps are silent on the first pass. */
static int watch_frame(tvbuff_t *tvb _U_, packet_info *pinfo, proto_tree *tree _U_, void *data _U_)
{
    if (!PINFO_FD_VISITED(pinfo))
        ask_for_tree(&the_recorder, pinfo);
    if (the_recorder.wants_progress && pinfo->num % PROGRESS_STEP == 0) {
        mcx_record_begin("progress");
        mcx_record_number("second_pass", PINFO_FD_VISITED(pinfo));
        mcx_record_number("frame", pinfo->num);
        mcx_record_end();
        fflush(stdout);
    }
    return 0;
}

static bool start_recording(const char *argument, void *context)
{
    recorder *self = context;
    char **options;
    const char *const *given;

    if (self->tally)
        return true;
    options = g_strsplit(argument, ",", -1);
    given = (const char *const *)options;
    self->tally = mcx_tally_new();
    self->hints = mcx_hints_new();
    self->kms_flows = mcx_keyed_set_new(g_free);
    self->wants_audio = g_strv_contains(given, MCX_RECORDS_AUDIO);
    self->wants_decrypted = g_strv_contains(given, MCX_RECORDS_DECRYPTED);
    if (g_strv_contains(given, MCX_RECORDS_KEYS) || g_strv_contains(given, MCX_RECORDS_MASTERS))
        self->key_uses = mcx_key_uses_new(g_strv_contains(given, MCX_RECORDS_MASTERS));
    self->wants_progress = g_strv_contains(given, MCX_RECORDS_PROGRESS);
    g_strfreev(options);

    self->msrp = proto_get_id_by_filter_name("msrp");
    register_postdissector(create_dissector_handle(watch_frame, proto_mcx));
    if (!open_inbox(&self->findings, MCX_TAP_FINDING) || !open_inbox(&self->packets, MCX_TAP_PACKET) ||
        !open_inbox(&self->bodies, MCX_TAP_BODY) ||
        !listen_to("frame", self, TL_REQUIRES_ERROR_PACKETS, take_frame, print_totals, free_recorder))
        return false;

    mcx_record_begin("hello");
    mcx_record_number("format", MCX_RECORDS_FORMAT);
    mcx_record_text("plugin", MCX_VERSION);
    mcx_record_text("wireshark", epan_get_version());
    mcx_record_end();
    return true;
}

WS_DEFINE_STAT_START(start_command, start_recording)

void mcx_register_records(void)
{
    static stat_tap_ui command = { .group = REGISTER_STAT_GROUP_GENERIC,
                                   .cli_string = MCX_RECORDS_COMMAND,
                                   .tap_init_cb = start_command };

    register_stat_tap_ui(&command, &the_recorder);
}
