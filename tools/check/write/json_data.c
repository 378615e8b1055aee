/* MCData in the JSON report.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/report/data.h"
#include "tools/check/write/json_writer.h"

static void put_recipient(mcx_json *json, const void *element)
{
    const mcx_recipient *recipient = element;

    mcx_json_text(json, "user", recipient->user);
    mcx_json_text(json, "result", mcx_receipt_name(recipient->receipt));
    mcx_json_text(json, "detail", recipient->detail);
    mcx_json_frame(json, "at", recipient->frame, NULL);
}

static void put_text_of(mcx_json *json, const char *name, const mcx_hop_piece *piece, mcx_piece_kind kind)
{
    if (piece->kind == kind)
        mcx_json_raw_text(json, name, piece->text);
    else
        mcx_json_text(json, name, NULL);
}

static void put_item(mcx_json *json, const void *element)
{
    const mcx_data_item *item = element;
    const mcx_hop_piece *is = &item->is;

    mcx_json_moment(json, "at", is->tally.first);
    mcx_json_number_if(json, "call", is->tally.call != 0, is->tally.call);
    mcx_json_text(json, "kind", mcx_data_kind_name(item));
    mcx_json_text(json, "transport", mcx_transport_name(is->transport));
    mcx_json_text(json, "sender", is->tally.sender);
    mcx_json_text(json, "receiver", is->target ? is->target : is->receiver);
    mcx_json_text(json, "conversation_id", is->conversation);
    mcx_json_text(json, "message_id", is->message_id);
    mcx_json_flag(json, "closed", is->is_closed);
    put_text_of(json, "text", is, MCX_PIECE_TEXT);
    put_text_of(json, "url", is, MCX_PIECE_OFFER);
    mcx_json_text(json, "name", is->file_name);
    mcx_json_number_if(json, "size", item->has_content, is->size);
    mcx_json_text(json, "sha256", item->has_content ? is->sha256 : NULL);
    mcx_json_text(json, "result", mcx_receipt_name(item->receipt));
    mcx_json_number_if(json, "status", is->status != 0, is->status);
    mcx_json_objects(json, "recipients", item->recipients, put_recipient);
}

void mcx_json_data(mcx_json *json)
{
    mcx_json_objects(json, "data", json->report->data, put_item);
}
