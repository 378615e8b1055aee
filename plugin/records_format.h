/* The private records that "-z mcx,records" prints and mcx-check reads. No other program should rely on them.
 *
 * A record is a line: MCX_RECORD_MARK, a type, and tab-separated name=value pairs. A value is a decimal
 * number, printable UTF-8, or hex; an endpoint is the hex of its address and port. Zero and NULL are left
 * out.
 *
 *   first           hello
 *   frame by frame  progress, plain, sdp, xml, kms, row
 *   last            call (each followed by its call_id, party, key_change, burst and message records),
 *                   traffic, finding, hint, end
 *
 * Secrets and plaintext are printed only when one of the options below asks for them.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_RECORDS_FORMAT_H
#define MCX_PLUGIN_RECORDS_FORMAT_H

#define MCX_RECORDS_COMMAND "mcx,records"
#define MCX_RECORD_MARK "mcx\t"

/* Options, which follow the command after commas. */
#define MCX_RECORDS_PROGRESS "progress"
#define MCX_RECORDS_AUDIO "audio"         /* plain records of RTP */
#define MCX_RECORDS_DECRYPTED "decrypted" /* all plain records, and sdp, xml and kms */
#define MCX_RECORDS_KEYS "keys"           /* rows of a key table */
#define MCX_RECORDS_MASTERS "masters"     /* rows of a key table, MASTER only */

enum {
    MCX_RECORDS_FORMAT = 1,     /* goes up when the meaning of a record changes */
    MCX_RECORDS_FRAMES = 8,     /* listed for each finding */
    MCX_RECORDS_MESSAGES = 200, /* listed for each call */
};

typedef enum {
    MCX_TRAFFIC_RTP,
    MCX_TRAFFIC_RTCP,
    MCX_TRAFFIC_MCDATA,
    MCX_TRAFFIC_XML,
    MCX_TRAFFIC_MIKEY,
    MCX_TRAFFIC_OTHER, /* SDP and KMS responses */
    MCX_TRAFFIC_KINDS,
} mcx_traffic_kind;

typedef enum {
    MCX_FATE_CLEAR,
    MCX_FATE_OPENED,
    MCX_FATE_FAILED,         /* under a key that has opened something else */
    MCX_FATE_NEVER_VERIFIED, /* failed under a key that has not */
    MCX_FATE_NO_KEY,
    MCX_FATE_NO_RAND,
    MCX_FATE_NO_USER,
    MCX_FATE_CUT,
    MCX_FATES,
} mcx_fate;

/* Places where a key may have travelled unseen. */
typedef enum {
    MCX_HINT_ESP,
    MCX_HINT_TLS,
    MCX_HINT_FRAGMENT,
    MCX_HINTS,
} mcx_hint_kind;

#endif
