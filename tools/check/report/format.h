/* The phrases that all reports share. Each is plain text that lives as long as the report.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TOOLS_CHECK_REPORT_FORMAT_H
#define MCX_TOOLS_CHECK_REPORT_FORMAT_H

#include "tools/check/report/report.h"

/* Adds an item to a list with commas. The list starts as NULL. */
const char *mcx_and_also(const mcx_report *report, const char *list, const char *item);

/* "1 error", "2 errors". */
const char *mcx_count(const mcx_report *report, uint64_t count, const char *noun);

/* "12.5 ms", "3.20 s". */
const char *mcx_duration(const mcx_report *report, int64_t us);

/* ISO 8601 in UTC, with microseconds. NULL for a time outside the calendar. */
const char *mcx_time(const mcx_report *report, int64_t unix_us);

/* With the port, unless that is 0. NULL for an unknown address. */
const char *mcx_address(const mcx_report *report, const mcx_endpoint *endpoint);

/* "GMK 0x0a1b2c3d". */
const char *mcx_key_name(const mcx_report *report, uint32_t key_id);

/* The file that holds a frame, and its number there. False if only the merged capture has a number for it. */
bool mcx_locate_frame(const mcx_report *report, uint32_t merged, unsigned *capture, uint32_t *own);

/* "12", or "b.pcap:12" when there are several captures. */
const char *mcx_frame_name(const mcx_report *report, uint32_t merged);

/* The text with such a name in each "frame 12". */
const char *mcx_rename_frames(const mcx_report *report, const char *text);

/* "frame 3", "frames 3, 4 (2 times)". */
const char *mcx_finding_frames(const mcx_report *report, const mcx_report_finding *finding);

const char *mcx_sender(const mcx_report *report, const mcx_tally *tally);
/* The name of one end of a message, or else its host. */
const char *mcx_end_name(const mcx_report *report, const char *name, const mcx_endpoint *endpoint);
const char *mcx_talker_name(const mcx_report *report, const mcx_burst *burst);

/* "from SENDER", with "to RECEIVER" where that one is at fault; or "for" whoever else must act. */
const char *mcx_finding_parties(const mcx_report *report, const mcx_report_finding *finding);

/* The severity of a finding that counts, and else why it does not. */
const char *mcx_finding_label(const mcx_report_finding *finding);

/* One line with all about a finding but its advice. */
const char *mcx_finding_line(const mcx_report *report, const mcx_report_finding *finding);

const char *mcx_call_title(const mcx_report *report, const mcx_report_call *call);
const char *mcx_sip_result(const mcx_report *report, const mcx_report_call *call);

/* NULL when there is nothing to say. */
const char *mcx_receiver(const mcx_report *report, const mcx_tally *tally);
const char *mcx_access_text(const mcx_report *report, const mcx_access_times *access);
const char *mcx_speed_text(const mcx_report *report, const mcx_report_call *call); /* KPI 2 and 3 */
const char *mcx_scope_text(const mcx_report *report);
const char *mcx_policy_text(const mcx_report *report);
const char *mcx_hint_text(const mcx_report *report, mcx_hint_kind kind);

const char *mcx_packets_text(const mcx_report *report);

/* "passed", "failed" or "no verdict". */
const char *mcx_verdict_name(mcx_verdict status);

/* "GMK 0x0a1b2c3d from device.log:12". */
const char *mcx_logged_key_text(const mcx_report *report, const mcx_logged_key *key);

/* A row of a key table, with blanks in angle brackets. */
const char *mcx_missing_key_row(const mcx_report *report, const mcx_missing_key *key);

#endif
