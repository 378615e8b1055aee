/* The texts and files of MCData, and what became of them.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TOOLS_CHECK_REPORT_DATA_H
#define MCX_TOOLS_CHECK_REPORT_DATA_H

#include "tools/check/report/scope.h"

/* Makes report->data from the pieces, and labels the arrows that carry them. */
void mcx_weigh_data(mcx_report *report, const mcx_scope *scope);

/* data_format.c */

/* "sent", "accepted", "delivered", "undelivered" or "refused". */
const char *mcx_receipt_name(mcx_receipt receipt);
const char *mcx_transport_name(mcx_transport transport);

/* "text", "file" or "binary"; NULL if it is not known. */
const char *mcx_data_kind_name(const mcx_data_item *item);

/* "file map.png of 1200 octets". It holds none of the content. */
const char *mcx_data_title(const mcx_report *report, const mcx_data_item *item);

/* A user, a group, or else an address. */
const char *mcx_data_sender(const mcx_report *report, const mcx_data_item *item);
const char *mcx_data_receiver(const mcx_report *report, const mcx_data_item *item);

/* What follows the name of its receipt: " (sip:bob@example.org: Read)", or nothing. */
const char *mcx_data_details(const mcx_report *report, const mcx_data_item *item);

#endif
