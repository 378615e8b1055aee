/* "-z mcx,records": listens to the tap and prints the records of records.def. It needs two passes.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/records/recorder.h"

#include "plugin/records/parts.h"
#include "plugin/ws/pdus.h"

#include <epan/epan_dissect.h>
#include <epan/stat_tap_ui.h>
#include <epan/tap.h>
#include <wsutil/report_message.h>

enum {
    PROGRESS_STEP = 8192 /* frames */
};

typedef struct {
    bool wants_audio, wants_decrypted, wants_members, wants_progress;

    uint32_t frames;
    mcx_tallies *tallies;
    mcx_hints *hints;
    mcx_data_recorder *data;
    GHashTable *kms_flows;
    mcx_key_rows *key_rows; /* NULL unless keys are wanted */
} recorder;

static recorder the_recorder;

static void print_plaintext(const mcx_packet_tap *packet, const mcx_place *place, bool is_replaced)
{
    const mcx_judgement *judgement = &packet->judgement;
    const mcx_rtp_format *format = mcx_format_of(judgement);
    bool is_speech = !judgement->packet.is_rtcp && !judgement->copy && place->burst;

    mcx_print_record(
        plaintext,
        { packet->origin.frame, mcx_call_number(place), is_speech ? place->burst->number : 0,
          format ? format->encoding : NULL, format && format->octet_aligned,
          judgement->status == MCX_OPENED && !is_replaced ? mcx_wire_mark(mcx_tvb_bytes(packet->wire)) : 0,
          tvb_captured_length(packet->wire), judgement->plaintext });
}

static mcx_place take_packet(recorder *self, const mcx_packet_tap *packet, bool is_replaced)
{
    const mcx_judgement *judgement = &packet->judgement;
    mcx_place place =
        mcx_tracker_locate(mcx_current_session()->tracker,
                           &(mcx_locator){ packet->origin, MCX_EVENT_MEDIA, .ssrc = judgement->packet.ssrc });

    mcx_tally_packet(self->tallies, packet, &place);
    if (self->key_rows)
        mcx_key_rows_packet(self->key_rows, judgement, &place);
    if ((self->wants_decrypted && judgement->status == MCX_OPENED) ||
        (self->wants_audio && !judgement->packet.is_rtcp && mcx_is_readable(judgement)))
        print_plaintext(packet, &place, is_replaced);
    return place;
}

static void print_body(recorder *self, const mcx_body_tap *body, const mcx_place *place)
{
    const mcx_origin *origin = &body->origin;

    if (body->kind == MCX_BODY_KMS)
        mcx_record_kms_exchange(self->kms_flows, origin);
    else if (body->kind == MCX_BODY_SDP && body->tvb)
        mcx_print_record(sdp, { origin->frame, mcx_call_number(place), origin->src, origin->dst,
                                mcx_tvb_bytes(body->tvb) });
    else if (body->kind == MCX_BODY_XML && body->key && body->text)
        mcx_print_record(xml,
                         { origin->frame, mcx_call_number(place), .octets = mcx_bytes_of_text(body->text) });
}

/* A segment of TCP may hold the messages of several calls, so one call's are taken out of theirs. Returns
 * whether there were any. */
static bool print_pdus(const recorder *self, const GPtrArray *pdus)
{
    bool has_any = false;

    MCX_EACH_POINTER (const mcx_pdu_tap, pdu, pdus) {
        const mcx_origin *origin = &pdu->locator.origin;
        mcx_place place = mcx_tracker_locate(mcx_current_session()->tracker, &pdu->locator);

        if (!self->wants_members && (!pdu->is_hidden || pdu->locator.kind == MCX_EVENT_MSRP))
            continue;
        mcx_print_record(pdu,
                         { { origin->frame, mcx_call_number(&place), origin->src, origin->dst, pdu->octets },
                           pdu->dissector,
                           pdu->is_in_tcp,
                           place.event != NULL });
        has_any = true;
    }
    return has_any;
}

static tap_packet_status take_ours(void *context, packet_info *pinfo, epan_dissect_t *edt _U_,
                                   const void *data, tap_flags_t flags _U_)
{
    recorder *self = context;
    const mcx_tapped *frame = data;
    const mcx_locator *first = mcx_pointer_at(frame->of[MCX_TAP_LOCATOR], 0);
    bool is_replaced = print_pdus(self, frame->of[MCX_TAP_PDU]);
    mcx_place place = { NULL };

    if (first && frame->of[MCX_TAP_PACKET]->len == 0)
        place = mcx_tracker_locate(mcx_current_session()->tracker, first);
    MCX_EACH_POINTER (const mcx_packet_tap, packet, frame->of[MCX_TAP_PACKET])
        place = take_packet(self, packet, is_replaced);
    MCX_EACH_POINTER (const mcx_body_tap, body, frame->of[MCX_TAP_BODY]) {
        mcx_tally_body(self->tallies, body, &place);
        if (self->key_rows)
            mcx_key_rows_body(self->key_rows, body, &place);
        if (self->wants_decrypted && !(is_replaced && body->kind == MCX_BODY_SDP))
            print_body(self, body, &place);
    }
    if (self->wants_members && place.call && !is_replaced && pinfo->ptype != PT_TCP)
        mcx_print_record(member, { pinfo->num, .call = place.call->number });
    mcx_tally_findings(self->tallies, frame, &place);
    mcx_record_pieces(self->data, pinfo, frame->of[MCX_TAP_PIECE]);
    return TAP_PACKET_DONT_REDRAW;
}

static tap_packet_status take_http(void *context, packet_info *pinfo, epan_dissect_t *edt _U_,
                                   const void *data, tap_flags_t flags _U_)
{
    mcx_record_http(((recorder *)context)->data, pinfo, data);
    return TAP_PACKET_DONT_REDRAW;
}

static tap_packet_status take_frame(void *context, packet_info *pinfo, epan_dissect_t *edt,
                                    const void *data _U_, tap_flags_t flags _U_)
{
    recorder *self = context;
    const mcx_tapped *ours = mcx_tapped_in(pinfo);

    self->frames = pinfo->num;
    if (ours && ours->of[MCX_TAP_PACKET]->len > 0)
        return TAP_PACKET_REDRAW;
    mcx_hints_frame(self->hints, pinfo, mcx_tvb_bytes(edt->tvb));
    if (self->wants_decrypted)
        mcx_look_for_kms(self->kms_flows, pinfo);
    return TAP_PACKET_REDRAW;
}

/* Why the plugin cannot have seen all of the traffic, or NULL. Free with g_free. */
static char *blind_spot(const mcx_capture *capture)
{
    static const char *const needed[] = { "mcx", "udp", "sip" };

    for (size_t i = 0; i < G_N_ELEMENTS(needed); i++) {
        if (!proto_is_protocol_enabled(find_protocol_by_id(proto_get_id_by_filter_name(needed[i]))))
            return g_strdup_printf("The protocol %s is disabled in this Wireshark profile", needed[i]);
    }
    if (capture->in_place_of_udp)
        return g_strdup_printf("IP protocol 17 is decoded as %s, so mcx sees no media",
                               capture->in_place_of_udp);
    if (capture->unseen_datagrams > 0)
        return g_strdup_printf(
            "UDP datagrams come by a way that mcx cannot follow, such as SOCKS (%u, from frame %u)",
            capture->unseen_datagrams, capture->first_unseen_frame);
    if (capture->unseen_msrp_frame > 0)
        return g_strdup_printf("MCData in MSRP comes by a way that mcx cannot follow (frame %u)",
                               capture->unseen_msrp_frame);
    return NULL;
}

static void print_logged_keys(const mcx_store *store)
{
    MCX_EACH_POINTER (const mcx_key, key, mcx_store_keys(store)) {
        if (key->is_from_log || key->key_set_source)
            mcx_print_record(logged_key, { key->is_master ? "MASTER" : mcx_purpose_name(key->kind),
                                           key->is_from_log ? key->source : key->key_set_source, key->id });
        if (key->rand_source)
            mcx_print_record(logged_key, { "RAND", key->rand_source, key->id });
    }
}

static void print_capture(const mcx_capture *capture)
{
    char *failure = blind_spot(capture);

    mcx_print_tracker(mcx_session_settled_tracker(capture->session));
    print_logged_keys(capture->session->store);
    MCX_EACH_POINTER (const char, problem, capture->key_problems)
        mcx_print_record(key_problem, { problem });
    if (failure)
        mcx_print_record(failure, { failure });
    g_free(failure);
}

static void print_totals(void *context)
{
    recorder *self = context;

    /* Without a frame, the plugin may have no state. */
    if (mcx_open_capture)
        print_capture(mcx_open_capture);
    mcx_tallies_print(self->tallies);
    mcx_hints_print(self->hints);
    mcx_print_record(end, { .frame = self->frames });
}

static void free_recorder(void *context)
{
    recorder *self = context;

    mcx_tallies_free(self->tallies);
    mcx_hints_free(self->hints);
    mcx_data_recorder_free(self->data);
    g_hash_table_unref(self->kms_flows);
    mcx_key_rows_free(self->key_rows);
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

/* A post-dissector, as taps are silent on the first pass. */
static int watch_frame(tvbuff_t *tvb _U_, packet_info *pinfo, proto_tree *tree _U_, void *data _U_)
{

    if (pinfo->num % PROGRESS_STEP == 0) {
        mcx_print_record(progress, { PINFO_FD_VISITED(pinfo), pinfo->num });
        fflush(stdout);
    }
    return 0;
}

static bool start_recording(const char *argument, void *context)
{
    recorder *self = context;
    char **options;
    const char *const *given;

    if (self->tallies)
        return true;
    options = g_strsplit(argument, ",", -1);
    given = (const char *const *)options;
    self->tallies = mcx_tallies_new();
    self->hints = mcx_hints_new();
    self->data = mcx_data_recorder_new(g_strv_contains(given, MCX_RECORDS_DATA));
    self->kms_flows = mcx_kms_flows_new();
    self->wants_audio = g_strv_contains(given, MCX_RECORDS_AUDIO);
    self->wants_decrypted = g_strv_contains(given, MCX_RECORDS_DECRYPTED);
    if (g_strv_contains(given, MCX_RECORDS_KEYS) || g_strv_contains(given, MCX_RECORDS_MASTERS))
        self->key_rows = mcx_key_rows_new(g_strv_contains(given, MCX_RECORDS_MASTERS));
    self->wants_members = g_strv_contains(given, MCX_RECORDS_MEMBERS);
    self->wants_progress = g_strv_contains(given, MCX_RECORDS_PROGRESS);
    g_strfreev(options);
    if (self->wants_decrypted)
        mcx_ask_for_pdus();

    if (self->wants_progress)
        register_postdissector(create_dissector_handle(watch_frame, proto_mcx));
    if (!listen_to(MCX_TAP, self, TL_REQUIRES_NOTHING, take_ours, NULL, NULL) ||
        !listen_to("http", self, TL_REQUIRES_NOTHING, take_http, NULL, NULL) ||
        !listen_to("frame", self, TL_REQUIRES_ERROR_PACKETS, take_frame, print_totals, free_recorder))
        return false;

    mcx_print_record(hello, { mcx_records_format(), MCX_VERSION, epan_get_version() });
    return true;
}

WS_DEFINE_STAT_START(start_command, start_recording)

void mcx_register_recorder(void)
{
    static stat_tap_ui command = { .group = REGISTER_STAT_GROUP_GENERIC,
                                   .cli_string = MCX_RECORDS_COMMAND,
                                   .tap_init_cb = start_command };

    register_stat_tap_ui(&command, &the_recorder);
    mcx_register_steps();
}
