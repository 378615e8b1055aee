/* The records of MCData.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/base/text.h"
#include "plugin/records/parts.h"

#include <epan/dissectors/packet-http.h>

struct mcx_data_recorder {
    bool wants_content;
    uint32_t pieces, carriers;
    uint32_t file_frame;  /* the last in which HTTP had a file that is MCData beyond doubt */
    GHashTable *requests; /* by client, the one that awaits its answer */
};

typedef struct {
    mcx_endpoint client; /* first, as it is the key of the table */
    uint32_t frame;
    bool has_file;
    char path[]; /* of a download; else empty */
} request;

mcx_data_recorder *mcx_data_recorder_new(bool wants_content)
{
    mcx_data_recorder self = { wants_content, .requests = g_hash_table_new_full(
                                                  mcx_endpoint_hash, mcx_endpoint_equal, g_free, NULL) };

    return g_memdup2(&self, sizeof self);
}

void mcx_data_recorder_free(mcx_data_recorder *self)
{
    g_hash_table_unref(self->requests);
    g_free(self);
}

static const char *printable(packet_info *pinfo, mcx_bytes text)
{
    return text.len > 0 ? mcx_free_with_packet(pinfo, mcx_printable(text), g_free) : NULL;
}

static const char *uuid(packet_info *pinfo, mcx_bytes octets)
{
    const char *hex = mcx_free_with_packet(pinfo, mcx_hex_encode(octets), g_free);

    return strlen(hex) == 32 ? wmem_strdup_printf(pinfo->pool, "%.8s-%.4s-%.4s-%.4s-%s", hex, hex + 8,
                                                  hex + 12, hex + 16, hex + 20)
                             : NULL;
}

static const char *target_of(const mcx_event *event, const char *author)
{
    const mcx_call *call = event->call;

    if (!call)
        return event->procedure ? event->procedure->subject : NULL;
    return call->group ? call->group : g_strcmp0(author, call->callee) == 0 ? call->caller : call->callee;
}

/* What a message says of itself goes before what its carrier does. */
static void add_place(mcx_hop_piece *piece, const mcx_place *place)
{
    const mcx_event *event = place->event;

    piece->tally.call = mcx_call_number(place);
    if (!event)
        return;
    piece->is_onward = event->sender->role == MCX_SERVER;
    piece->status = event->status;
    piece->receiver = event->receiver->role == MCX_SERVER ? NULL : event->receiver->user;
    if (!piece->tally.sender)
        piece->tally.sender = piece->is_onward ? event->author : event->sender->user;
    if (!piece->target)
        piece->target = target_of(event, piece->tally.sender);
}

static void print_piece(mcx_data_recorder *self, packet_info *pinfo, const mcx_piece_tap *tapped,
                        const mcx_place *place)
{
    const mcx_piece *is = &tapped->is;
    const mcx_origin *origin = &tapped->carrier.origin;
    const mcx_moment now = { origin->frame, origin->time_us };
    bool is_text = is->kind == MCX_PIECE_TEXT || is->kind == MCX_PIECE_OFFER;
    mcx_hop_piece piece = {
        { 0, printable(pinfo, is->sender), origin->src, origin->dst, 1, now, now },
        is->kind,
        tapped->transport,
        self->carriers,
        is->is_closed,
        tapped->is_in_doubt,
        .conversation = uuid(pinfo, is->conversation),
        .message_id = uuid(pinfo, is->message_id),
        .target = printable(pinfo, is->target),
        .file_name = printable(pinfo, is->file_name),
        .notice = is->notice,
        .receipt = is->receipt,
        .size = (uint32_t)is->content.len,
        .sha256 = mcx_free_with_packet(
            pinfo, g_compute_checksum_for_data(G_CHECKSUM_SHA256, is->content.data, is->content.len), g_free),
        .text = is_text ? is->content : MCX_NO_BYTES,
    };

    add_place(&piece, place);
    mcx_print_record(piece, piece);
    if (self->wants_content && !is->is_closed && is->kind != MCX_PIECE_FACTS)
        mcx_print_record(content, { self->pieces, is->content });
    self->pieces++;
}

void mcx_record_pieces(mcx_data_recorder *self, packet_info *pinfo, const GPtrArray *pieces)
{
    const mcx_locator *before = NULL;

    MCX_EACH_POINTER (const mcx_piece_tap, piece, pieces) {
        const mcx_locator *carrier = &piece->carrier;
        mcx_place place = mcx_tracker_locate(mcx_current_session()->tracker, carrier);

        self->carriers +=
            !before || before->position != carrier->position || before->call_id != carrier->call_id;
        before = carrier;
        if (piece->transport == MCX_OVER_HTTP && piece->is.kind == MCX_PIECE_FILE && !piece->is_in_doubt)
            self->file_frame = pinfo->num;
        if (!place.event || !place.event->repeats)
            print_piece(self, pinfo, piece, &place);
    }
}

static void note_request(mcx_data_recorder *self, const mcx_origin *origin, const http_info_value_t *http)
{
    bool is_download = strcmp(http->request_method, "GET") == 0;
    mcx_bytes path =
        is_download ? mcx_path_of_url(mcx_bytes_of_text(http->request_uri)) : mcx_bytes_of_text("");
    request *new = g_malloc0(sizeof *new + path.len + 1);

    *new = (request){ origin->src, origin->frame, self->file_frame == origin->frame };
    g_strlcpy(new->path, path.len > 0 ? (const char *)path.data : "", path.len + 1);
    g_hash_table_add(self->requests, new);
}

/* Wireshark 4.0 cuts the value of Location short, so its end is taken from the message. */
static mcx_bytes location_in(const packet_info *pinfo, const http_info_value_t *http)
{
    mcx_bytes location = mcx_bytes_of_text(http->location_target), start = location;
    size_t at;

    for (const GSList *each = pinfo->data_src; each && start.len > 0; each = each->next) {
        mcx_bytes octets = mcx_tvb_bytes(get_data_source_tvb(each->data));

        if (mcx_find(octets, start, &at) && mcx_take(&octets, at, NULL))
            mcx_take_line(&octets, &location);
    }
    return location;
}

void mcx_record_http(mcx_data_recorder *self, const packet_info *pinfo, const void *http_info)
{
    const http_info_value_t *http = http_info;
    const mcx_data_facts *facts = mcx_current_session()->data;
    const mcx_origin origin = mcx_origin_of(pinfo);
    const request *asked = g_hash_table_lookup(self->requests, &origin.dst);

    if (http->request_method && (mcx_has_file_urls(facts) || self->file_frame == origin.frame))
        note_request(self, &origin, http);
    if (http->request_method || http->response_code < 200 || !asked)
        return;

    mcx_bytes path =
        *asked->path ? mcx_bytes_of_text(asked->path) : mcx_path_of_url(location_in(pinfo, http));
    char *spelt = mcx_printable(path);

    if (asked->has_file || (path.len > 0 && mcx_is_file_url(facts, path)))
        mcx_print_record(exchange, { asked->frame, origin.frame, asked->client, !*asked->path,
                                     http->response_code, spelt });
    g_free(spelt);
    g_hash_table_remove(self->requests, &origin.dst);
}
