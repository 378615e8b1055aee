/* The phrases for MCData.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/report/data.h"
#include "tools/check/report/format.h"

enum {
    MAX_NAMED_RECIPIENTS = 8
};

const char *mcx_receipt_name(mcx_receipt receipt)
{
    static const char *const names[MCX_RECEIPTS] = { "sent", "accepted", "delivered", "undelivered",
                                                     "refused" };

    return names[receipt];
}

const char *mcx_transport_name(mcx_transport transport)
{
    static const char *const names[MCX_TRANSPORTS] = { "HTTP", "SIP", "MSRP", "MONP" };

    return names[transport];
}

const char *mcx_data_kind_name(const mcx_data_item *item)
{
    static const char *const names[MCX_PIECE_KINDS] = { NULL, "text", "file", "file", "binary" };

    return item->is.is_closed && item->is.kind == MCX_PIECE_BINARY ? NULL : names[item->is.kind];
}

const char *mcx_data_title(const mcx_report *report, const mcx_data_item *item)
{
    const char *kind = mcx_data_kind_name(item), *name = item->is.file_name;
    const char *state = item->has_content
                            ? mcx_say(report, " of %s", mcx_count(report, item->is.size, "octet"))
                        : item->is.is_closed ? " that stayed closed"
                                             : " whose transfer is not in the capture";

    return mcx_say(report, "%s%s%s%s", kind ? kind : "message", name ? " " : "", name ? name : "", state);
}

const char *mcx_data_sender(const mcx_report *report, const mcx_data_item *item)
{
    return mcx_end_name(report, item->is.tally.sender, &item->is.tally.src);
}

const char *mcx_data_receiver(const mcx_report *report, const mcx_data_item *item)
{
    return mcx_end_name(report, item->is.target ? item->is.target : item->is.receiver, &item->is.tally.dst);
}

const char *mcx_data_details(const mcx_report *report, const mcx_data_item *item)
{
    const char *details =
        item->is.status >= 300
            ? mcx_say(report, "%s %u", mcx_transport_name(item->is.transport), item->is.status)
            : NULL;

    for (guint i = 0; i < MIN(item->recipients->len, MAX_NAMED_RECIPIENTS); i++) {
        const mcx_recipient *each = &g_array_index(item->recipients, mcx_recipient, i);

        details = mcx_and_also(report, details,
                               mcx_say(report, "%s: %s", each->user,
                                       each->detail ? each->detail : mcx_receipt_name(each->receipt)));
    }
    if (item->recipients->len > MAX_NAMED_RECIPIENTS)
        details = mcx_and_also(report, details, "and more");
    return details ? mcx_say(report, " (%s)", details) : "";
}
