/* Stands in front of Wireshark's MSRP dissector, which reads one message of a segment, hands on its body only
 * into a tree, and puts no chunks together. Connections that are not MCData pass as they are.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/hooks/hooks.h"

#include "keys/base/text.h"
#include "plugin/dissect/mcdata-payloads.h"
#include "plugin/ws/fields.h"
#include "plugin/ws/pdus.h"

#include <epan/conversation.h>
#include <epan/exceptions.h>
#include <epan/reassemble.h>

enum {
    MAX_MESSAGE_MIB = 64,
    MAX_UNTOLD_CHUNK_MIB = 4, /* when Byte-Range has no end */
    SHORT_CHUNK = 256 << 10,
};

#define FIELDS(X) \
    X(chunk_in, "Chunk in", "data.chunk_in", FT_FRAMENUM, BASE_NONE, NULL, 0) \
    X(whole_in, "Put together in", "data.whole_in", FT_FRAMENUM, BASE_NONE, NULL, 0)

FIELDS(MCX_DECLARE_HF)
static dissector_handle_t hook_handle, stock_handle;
static reassembly_table chunks;

/* One request or response, while it is dissected. */
typedef struct {
    mcx_msrp is;
    tvbuff_t *tvb;
    packet_info *pinfo;
    proto_item *item;
    mcx_data_carrier carrier;
} unit;

static int call_stock(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data)
{
    pinfo->can_desegment = pinfo->saved_can_desegment;
    return call_dissector_only(stock_handle, tvb, pinfo, tree, data);
}

static uint32_t short_mark(mcx_bytes identifier)
{
    return (uint32_t)(mcx_fingerprint(identifier) >> 32);
}

static void show_chunk(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree)
{
    p_add_proto_data(pinfo->pool, pinfo, proto_mcx, MCX_DATA_CHUNK, tvb);
    TRY
    {
        call_dissector_only(stock_handle, tvb, pinfo, tree, NULL);
    }
    CATCH_BOUNDS_ERRORS
    {
    }
    FINALLY
    {
        p_remove_proto_data(pinfo->pool, pinfo, proto_mcx, MCX_DATA_CHUNK);
    }
    ENDTRY;
}

static bool can_be_placed(const unit *chunk)
{
    if (chunk->is.has_bad_range)
        mcx_raise(chunk->pinfo, chunk->item, MCX_DATA_UNKNOWN,
                  "The Byte-Range does not count from 1, so this chunk has no place");
    else if (MAX(chunk->is.offset + chunk->is.body.content.len, chunk->is.total) > MAX_MESSAGE_MIB << 20)
        mcx_raise(chunk->pinfo, chunk->item, MCX_CAPTURE_OVER_LIMIT, "The MSRP message is over %d MiB",
                  MAX_MESSAGE_MIB);
    else
        return true;
    return false;
}

/* The whole message, if this chunk was the last to be missing. */
static tvbuff_t *put_together(const unit *chunk, tvbuff_t *body)
{
    packet_info *pinfo = chunk->pinfo;
    uint32_t own = chunk->carrier.locator.position;

    if (chunk->is.offset == 0 && chunk->is.is_last)
        return body;
    if (!can_be_placed(chunk))
        return NULL;

    const fragment_head *head =
        fragment_add_check(&chunks, body, 0, pinfo, short_mark(chunk->is.message_id), NULL,
                           (uint32_t)chunk->is.offset, tvb_captured_length(body), !chunk->is.is_last);

    /* A later pass finds the message for each of its chunks, and one frame may have several. */
    if (head && !PINFO_FD_VISITED(pinfo))
        p_add_proto_data(wmem_file_scope(), pinfo, proto_mcx, own, (void *)head);
    if (!head || p_get_proto_data(wmem_file_scope(), pinfo, proto_mcx, own) != head) {
        mcx_add_link(mcx_tree_below(chunk->item), hf_whole_in, chunk->tvb, head ? head->reassembled_in : 0);
        return NULL;
    }
    for (const fragment_item *each = head->next; each; each = each->next) {
        mcx_add_link(mcx_tree_below(chunk->item), hf_chunk_in, chunk->tvb, each->frame);
        mcx_depend_on(pinfo, each->frame);
    }

    tvbuff_t *whole = tvb_new_chain(chunk->tvb, head->tvb_data);

    add_new_data_source(pinfo, whole, "Reassembled MSRP");
    return whole;
}

/* Returns the size of the message that the chunk makes whole, or 0. */
static uint32_t dissect_content(unit *chunk, proto_tree *tree)
{
    const mcx_msrp *is = &chunk->is;
    const mcx_origin *origin = &chunk->carrier.locator.origin;
    packet_info *pinfo = chunk->pinfo;
    mcx_data_facts *facts = mcx_current_session()->data;
    tvbuff_t *body =
        tvb_new_subset_length(chunk->tvb, (int)mcx_offset_in(mcx_tvb_bytes(chunk->tvb), is->body.content),
                              (int)is->body.content.len);
    tvbuff_t *whole = is->is_aborted ? NULL : put_together(chunk, body);

    if (!PINFO_FD_VISITED(pinfo) && (whole || is->is_aborted))
        mcx_finish_transfer(facts, origin, is->message_id);
    else if (!PINFO_FD_VISITED(pinfo))
        mcx_start_transfer(facts, origin, is->message_id);
    if (!whole || tvb_captured_length(whole) == 0)
        return 0;
    mcx_dissect_msrp_body(&is->body, whole, pinfo, tree, &chunk->carrier);
    return tvb_captured_length(whole);
}

static void dissect_unit(unit *self, proto_tree *tree)
{
    const mcx_msrp *is = &self->is;
    packet_info *pinfo = self->pinfo;
    mcx_msrp_message message = {
        mcx_origin_of(pinfo),
        is->method.len == 0               ? MCX_MSRP_RESPONSE
        : mcx_text_is(is->method, "SEND") ? MCX_MSRP_SEND
                                          : MCX_MSRP_REPORT,
        short_mark(is->transaction),
        short_mark(is->message_id),
        is->to_path,
        is->from_path,
        is->status,
        .is_empty = is->body.content.len == 0,
        .is_aborted = is->is_aborted,
    };

    self->carrier = (mcx_data_carrier){ MCX_OVER_MSRP,
                                        { message.origin, MCX_EVENT_MSRP, .position = message.transaction },
                                        false };
    show_chunk(self->tvb, pinfo, tree);
    self->item = mcx_generated(proto_tree_add_item(tree, proto_mcx, self->tvb, 0, 0, ENC_NA));
    if (message.role == MCX_MSRP_SEND)
        message.size = dissect_content(self, tree);
    message.is_closed = self->carrier.has_closed;
    if (!PINFO_FD_VISITED(pinfo))
        mcx_tracker_add_msrp(mcx_current_session()->tracker, &message);
    mcx_show_place(self->tvb, pinfo, self->item, &self->carrier.locator);
    mcx_offer_pdu(pinfo, &self->carrier.locator, mcx_tvb_bytes(self->tvb), "msrp");
}

/* Wireshark copies all that it has each time that it is asked for one more segment, so a long chunk is
 * awaited in one step if it tells its end, and only up to a limit if not. */
static bool ask_for_more(const mcx_msrp *partial, size_t offset, size_t len, packet_info *pinfo)
{
    uint64_t owed = len > SHORT_CHUNK ? mcx_msrp_octets_owed(partial) : 0;

    if (owed > MAX_MESSAGE_MIB << 20 || len > MAX_UNTOLD_CHUNK_MIB << 20) {
        mcx_raise(pinfo, NULL, MCX_CAPTURE_OVER_LIMIT,
                  "The MSRP chunk is over %d MiB, or over %d MiB without telling its end", MAX_MESSAGE_MIB,
                  MAX_UNTOLD_CHUNK_MIB);
        return false;
    }
    pinfo->desegment_offset = (int)offset;
    pinfo->desegment_len = owed > 0 ? (uint32_t)owed : DESEGMENT_ONE_MORE_SEGMENT;
    return true;
}

/* Octets that belong to no message that can be read. They count as one that is never finished. */
static mcx_bytes skip_stray(mcx_bytes rest, const mcx_origin *origin, const packet_info *pinfo)
{
    size_t at = rest.len;

    mcx_find(rest, mcx_bytes_of_text("\nMSRP "), &at);
    if (!PINFO_FD_VISITED(pinfo) && mcx_trim(mcx_slice(rest, 0, at)).len > 1)
        mcx_start_transfer(mcx_current_session()->data, origin, mcx_bytes_of_text(" stray"));
    return mcx_slice(rest, at + 1, rest.len);
}

static void dissect_ours(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, const mcx_origin *origin)
{
    mcx_bytes all = mcx_tvb_bytes(tvb), rest = all;
    const bool can_wait = pinfo->can_desegment; /* the dissectors of a body change it */

    for (unsigned count = 0; rest.len > 0;) {
        unit next = { .pinfo = pinfo };
        mcx_msrp_extent extent = mcx_msrp_parse(rest, &next.is);

        if (extent == MCX_MSRP_WHOLE) {
            if (count++ > 0) {
                col_append_str(pinfo->cinfo, COL_INFO, "; ");
                col_set_fence(pinfo->cinfo, COL_INFO);
            }
            next.tvb = tvb_new_subset_length(tvb, (int)mcx_offset_in(all, rest), (int)next.is.len);
            mcx_take(&rest, next.is.len, NULL);
            dissect_unit(&next, tree);
        } else if (extent == MCX_MSRP_PARTIAL && can_wait &&
                   ask_for_more(&next.is, mcx_offset_in(all, rest), rest.len, pinfo)) {
            if (!PINFO_FD_VISITED(pinfo) && mcx_text_is(next.is.method, "SEND") && next.is.message_id.len > 0)
                mcx_start_transfer(mcx_current_session()->data, origin, next.is.message_id);
            return;
        } else {
            rest = skip_stray(rest, origin, pinfo);
        }
    }
}

static bool is_in_tls(const packet_info *pinfo)
{
    return proto_is_frame_protocol(pinfo->layers, "tls");
}

/* The plaintext of TLS counts as another connection than its records, which come to the hook too. */
static mcx_origin connection_of(const packet_info *pinfo)
{
    mcx_origin origin = mcx_origin_of(pinfo);

    origin.part = is_in_tls(pinfo);
    return origin;
}

/* Wireshark's dissector would drop the start of a message whose first line is cut. */
static bool waits_for_paths(tvbuff_t *tvb, packet_info *pinfo)
{
    mcx_msrp first;

    return pinfo->can_desegment && mcx_has_msrp_paths(mcx_current_session()->data, pinfo->num) &&
           mcx_msrp_parse(mcx_tvb_bytes(tvb), &first) == MCX_MSRP_PARTIAL && first.from_path == 0 &&
           ask_for_more(&first, 0, tvb_captured_length(tvb), pinfo);
}

static int dissect_msrp(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data)
{
    if (!mcx_is_active(pinfo))
        return call_stock(tvb, pinfo, tree, data);

    mcx_data_facts *facts = mcx_current_session()->data;
    const mcx_origin origin = connection_of(pinfo);
    mcx_bytes rest = mcx_tvb_bytes(tvb);
    mcx_msrp next = { .len = 0 };

    /* The first that shows a connection to be ours may follow one that only opens it. */
    while (!PINFO_FD_VISITED(pinfo) && !mcx_is_our_connection(facts, &origin) &&
           mcx_msrp_parse(rest, &next) != MCX_MSRP_FOREIGN) {
        mcx_consider_connection(facts, &origin, &next);
        mcx_take(&rest, next.len > 0 ? next.len : rest.len, NULL);
    }
    mcx_open_capture->msrp_frame = pinfo->num;
    if (mcx_is_our_connection(facts, &origin))
        dissect_ours(tvb, pinfo, tree, &origin);
    else if (!waits_for_paths(tvb, pinfo))
        return call_stock(tvb, pinfo, tree, data);
    return (int)tvb_captured_length(tvb);
}

/* It takes others' MSRP too, or Wireshark's own heuristic would win and move ahead of it. */
static ws_bool recognise_msrp(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data)
{
    mcx_msrp first;

    if (!mcx_is_active(pinfo) || tvb_strneql(tvb, 0, "MSRP ", 5) != 0 ||
        mcx_msrp_parse(mcx_tvb_bytes(tvb), &first) == MCX_MSRP_FOREIGN)
        return false;
    if (!is_in_tls(pinfo))
        conversation_set_dissector(find_or_create_conversation(pinfo), hook_handle);
    return dissect_msrp(tvb, pinfo, tree, data) != 0;
}

void mcx_report_unfinished_msrp(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree)
{
    const mcx_session *session = mcx_current_session();

    if (!session->settled || !mcx_starts_unfinished_transfer(session->data, pinfo->num))
        return;
    mcx_raise(pinfo, mcx_generated(proto_tree_add_item(tree, proto_mcx, tvb, 0, 0, ENC_NA)),
              MCX_CAPTURE_TRUNCATED,
              "This MSRP message cannot be put together from the capture, so it stays closed");
    mcx_tap_mcdata(NULL, pinfo, true);
}

static void note_port(const char *table _U_, ftenum_t type _U_, void *port, void *entry, void *ports)
{
    if (dtbl_entry_get_handle(entry) == stock_handle)
        *(GSList **)ports = g_slist_prepend(*(GSList **)ports, port);
}

void mcx_take_msrp_ports(void)
{
    dissector_table_t table = find_dissector_table("tcp.port");
    GSList *ports = NULL;

    dissector_table_foreach("tcp.port", note_port, &ports);
    for (const GSList *each = ports; each; each = each->next) {
        uint32_t port = GPOINTER_TO_UINT(each->data);

        if (dissector_get_default_uint_handle("tcp.port", port) == dissector_get_uint_handle(table, port))
            dissector_add_uint("tcp.port", port, hook_handle);
        else
            dissector_change_uint("tcp.port", port, hook_handle);
    }
    g_slist_free(ports);
}

void mcx_register_msrp_hook(void)
{
    static hf_register_info fields[] = { FIELDS(MCX_DEFINE_HF) };

    proto_register_field_array(proto_mcx, fields, G_N_ELEMENTS(fields));
    reassembly_table_register(&chunks, &addresses_ports_reassembly_table_functions);
}

void mcx_install_msrp_hook(void)
{
    stock_handle = find_dissector("msrp");
    hook_handle = register_dissector_with_description("mcx.msrp", "MSRP, MCX aware", dissect_msrp, -1);
    dissector_add_for_decode_as("tcp.port", hook_handle);
    heur_dissector_add("tcp", recognise_msrp, "MCData in MSRP over TCP", "mcx_msrp_tcp", -1,
                       HEURISTIC_ENABLE);
    heur_dissector_add("tls", recognise_msrp, "MCData in MSRP over TLS", "mcx_msrp_tls", -1,
                       HEURISTIC_ENABLE);
}
