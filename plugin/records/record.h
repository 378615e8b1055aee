/* The records of records.def as C. This file and record.c need no Wireshark, and mcx-check links them too.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_RECORDS_RECORD_H
#define MCX_PLUGIN_RECORDS_RECORD_H

#include "keys/base/evidence.h"
#include "keys/messages/pieces.h"
#include "plugin/track/calls.h"

#include <stdio.h>

#define MCX_RECORDS_COMMAND "mcx,records"
#define MCX_RECORD_MARK "mcx\t" /* starts each line */

/* Followed by a display filter. The first to be given is step 0. */
#define MCX_STEP_COMMAND "mcx,step,"
/* Options, which follow the command after commas. */
#define MCX_RECORDS_PROGRESS "progress"
#define MCX_RECORDS_AUDIO "audio"         /* plaintext records of RTP */
#define MCX_RECORDS_DECRYPTED "decrypted" /* all plaintext records, and sdp, xml and kms */
#define MCX_RECORDS_MEMBERS "members"     /* member records, and pdu records of all that is in TCP */
#define MCX_RECORDS_DATA "data"           /* content records */
#define MCX_RECORDS_KEYS "keys"           /* rows of a key table */
#define MCX_RECORDS_MASTERS "masters"     /* rows of a key table, MASTER only */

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
    MCX_FATE_NO_ROC,
    MCX_FATES,
} mcx_fate;

/* Places where a key may have travelled unseen. */
typedef enum {
    MCX_HINT_ESP,
    MCX_HINT_TLS,
    MCX_HINT_FRAGMENT,
    MCX_HINTS,
} mcx_hint_kind;

typedef struct {
    uint32_t format; /* mcx_records_format */
    const char *plugin, *wireshark;
} mcx_hello;

typedef struct {
    bool second_pass;
    uint32_t frame;
} mcx_progress;

typedef struct {
    const char *text;
} mcx_sentence;

/* An RTP or RTCP packet as it was before protection. */
typedef struct {
    uint32_t frame, call, burst;
    const char *encoding; /* as the SDP says, or NULL */
    bool octet_aligned;
    int64_t wire; /* mcx_wire_mark of the protected packet; 0 if it was in clear, or has a pdu record */
    uint32_t wire_len;
    mcx_bytes octets;
} mcx_plaintext;

static inline int64_t mcx_wire_mark(mcx_bytes packet)
{
    return (int64_t)(mcx_fingerprint(packet) >> 4) + 1;
}

/* A piece of a frame, or of what it taught. */
typedef struct {
    uint32_t frame, call;
    mcx_endpoint src, dst;
    mcx_bytes octets;
} mcx_excerpt;

/* A message that a decrypted capture holds in place of its frame. */
typedef struct {
    mcx_excerpt is;
    const char *dissector;
    bool is_in_tcp;
    bool is_ours; /* Mission Critical */
} mcx_pdu;

/* Who sent something to whom, how often and when. */
typedef struct {
    unsigned call;      /* or 0 */
    const char *sender; /* a URI, or NULL */
    mcx_endpoint src, dst;
    uint32_t count;
    mcx_moment first, last;
} mcx_tally;

typedef struct {
    mcx_tally tally;
    mcx_traffic_kind kind;
    mcx_fate fate;
    bool has_key_id;
    uint32_t key_id, key_frame;
    uint32_t delivered_id; /* of an I_MESSAGE: the ID of its key, if that is known */
    const char *key_name;
} mcx_traffic;

/* The first few, in order. */
typedef struct {
    unsigned count;
    uint32_t numbers[8];
} mcx_frame_list;

void mcx_list_frame(mcx_frame_list *list, uint32_t frame);

typedef struct {
    mcx_tally tally;
    mcx_finding finding;
    const char *text;     /* of the first */
    uint32_t key_id;      /* tells findings about different keys apart; else 0 */
    bool key_in_doubt;    /* failed authentication under a key that never verified */
    bool unauthenticated; /* rests on closed messages, so it is never an error */
    mcx_frame_list frames;
    uint32_t fault; /* tells the different faults under one ID apart */
    const char *clause;
    mcx_blame side;
    const char *culprit, *victim; /* users, or NULL */
    bool is_of_sender;            /* and not of somebody whom the frame only points to */
} mcx_finding_tally;

/* An arrow of a ladder diagram. */
typedef struct {
    mcx_moment at;
    mcx_endpoint src, dst;
    mcx_event_kind kind;
    const char *title, *user, *sender, *receiver, *summary, *key_kind;
    bool authenticated;
    int64_t response_us;
    uint32_t burst, packets;
    mcx_moment last; /* of media */
} mcx_message;

/* A piece of an MCData message on one hop. The sender of the tally is the user who wrote it. */
typedef struct {
    mcx_tally tally;
    mcx_piece_kind kind;
    mcx_transport transport;
    uint32_t carrier; /* the same for the pieces of one SIP, MSRP or HTTP message */
    bool is_closed, is_in_doubt, is_onward;
    const char *conversation, *message_id;
    const char *target, *receiver; /* whom it is for, and whose device this hop goes to */
    const char *file_name, *notice;
    mcx_receipt receipt; /* of a notice */
    uint32_t status;     /* of the answer on this hop, or 0 */
    uint32_t size;
    const char *sha256; /* of its content; or of the ciphertext if that is closed */
    mcx_bytes text;     /* of a text, or the URL of an offer */
} mcx_hop_piece;

/* The content of the piece record with this number, from 0. */
typedef struct {
    uint32_t piece;
    mcx_bytes octets;
} mcx_piece_content;

/* An upload or a download of a file by HTTP. */
typedef struct {
    uint32_t request_in, answer_in;
    mcx_endpoint client;
    bool is_upload;
    uint32_t status;
    const char *path; /* by mcx_path_of_url; NULL if an upload is given none */
} mcx_file_exchange;

/* A frame that fits a step of a scenario; or, with a text, why the filter of that step is refused. */
typedef struct {
    uint32_t step;
    mcx_moment at;
    const char *fault;
} mcx_hit;

typedef struct {
    mcx_finding finding;
} mcx_cause;

/* A key, or its RAND, that a tag has picked from a log. */
typedef struct {
    const char *what, *source;
    uint32_t key_id;
} mcx_logged_key;

typedef struct {
    mcx_hint_kind kind;
    uint32_t count, first_frame;
} mcx_hint;

typedef enum {
#define MCX_RECORD(name, ...) MCX_RECORD_##name,
#include "plugin/records/records.def"
#undef MCX_RECORD
    MCX_RECORD_TYPES
} mcx_record_type;

typedef struct {
    mcx_record_type type;
    union {
#define MCX_RECORD(name, c_type, ...) c_type name;
#include "plugin/records/records.def"
#undef MCX_RECORD
    };
} mcx_record;

/* Changes with records.def and findings.def, so that two builds can tell whether they fit. */
uint32_t mcx_records_format(void);

/* Prints a line. What follows the name initialises the record's C type. */
#define mcx_print_record(name, ...) \
    mcx_record_write(stdout, &(mcx_record){ MCX_RECORD_##name, .name = __VA_ARGS__ })
void mcx_record_write(FILE *file, const mcx_record *record);

typedef enum {
    MCX_RECORD_READ,
    MCX_RECORD_FOREIGN, /* such as the output of a Lua script */
    MCX_RECORD_DAMAGED,
} mcx_record_result;

/* Changes the line, and the record points into it. Text is printable, and NULL if it is empty. */
mcx_record_result mcx_record_parse(char *line, mcx_record *record);

/* Makes the record's text live as long as texts. */
void mcx_record_keep_texts(mcx_record *record, GStringChunk *texts);

#endif
