/* All that one run of mcx-check knows. The reader fills it, the verdict judges it, and the writers print it.
 * Its strings are printable UTF-8 and live as long as it does. Frames are numbered as in the merged capture.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TOOLS_CHECK_REPORT_REPORT_H
#define MCX_TOOLS_CHECK_REPORT_REPORT_H

#include "keys/base/each.h"
#include "plugin/records/record.h"
#include "tools/check/report/options.h"

#include <inttypes.h>

typedef struct {
    const char *path;  /* as the system spells it, so not for printing */
    const char *name;  /* the path, printable */
    const char *label; /* the shortest name that tells it from the others */
    const char *sha256;
    uint64_t size;
    uint32_t frames;
} mcx_capture_file;

/* Frames of the merged capture that follow each other in one of the files. */
typedef struct {
    uint32_t merged, own; /* the number of the first, here and there */
    unsigned capture;
} mcx_frame_run;

typedef enum {
    MCX_COUNTS,
    MCX_WAIVED,
    MCX_EXPECTED,
    MCX_KEY_IN_DOUBT, /* failed authentication under a key that never verified */
} mcx_standing;

/* All findings of one fault, call and sender. */
typedef struct {
    mcx_finding_tally is;
    const mcx_finding_info *info;
    mcx_severity severity;
    mcx_standing standing;
    bool is_in_procedure;
    guint first_step, step_count; /* in mcx_report.evidence */
} mcx_report_finding;

/* The packets of one call under one key ID. */
typedef struct {
    uint32_t key_id, key_frame;
    const char *name;
    uint32_t opened, closed;
    mcx_moment first, last;
} mcx_key_use;

typedef struct {
    mcx_call is;      /* its bursts are copies, without their pointers to other things. It has no events */
    GArray *messages; /* of mcx_message */
    mcx_access_times access;

    /* From the verdict. */
    bool in_scope;
    GArray *keys;        /* of mcx_key_use */
    GPtrArray *findings; /* into mcx_report.findings */
    uint32_t closed;     /* packets that keep it from passing */
} mcx_report_call;

typedef struct {
    mcx_procedure is; /* without events */
    GArray *messages; /* of mcx_message */

    /* From the verdict. */
    bool in_scope;
    GPtrArray *findings; /* those on its messages that belong to no call */
} mcx_report_procedure;

/* What became of an MCData message on the way to one user. */
typedef struct {
    const char *user; /* or the address */
    mcx_receipt receipt;
    const char *detail; /* "Read", "SIP 486"; or NULL */
    uint32_t frame;     /* that shows it */
} mcx_recipient;

/* A text or a file of MCData, over all of its hops. */
typedef struct {
    mcx_hop_piece is; /* its first hop, with the facts that go with it */
    uint32_t content; /* the number of the piece that has its content */
    bool has_content; /* false if it stayed closed, or is a file that is only offered */
    mcx_receipt receipt;
    GArray *recipients; /* of mcx_recipient */
    bool in_scope;
} mcx_data_item;

typedef enum {
    MCX_STEP_SKIPPED,
    MCX_STEP_PASSED,
    MCX_STEP_FAILED,
} mcx_step_result;

/* A step of a scenario. */
typedef struct {
    const char *name;
    const char *filter; /* with its values, so not for printing as it is */
    bool is_never;
    int64_t within_us; /* or MCX_NO_TIME */
    GArray *hits;      /* of mcx_moment, in order */

    /* From the verdict. */
    mcx_step_result result;
    uint32_t frame;   /* that fits it, or 0 */
    const char *text; /* why it failed, or NULL */
    mcx_frame_list nearest;
} mcx_scenario_step;

/* What the lab must add to its key table. */
typedef struct {
    uint32_t key_id;
    mcx_fate fate; /* NO_KEY, NO_RAND, NO_USER or NEVER_VERIFIED */
    uint32_t count, first_frame;
    uint32_t delivered_in; /* the frame of an I_MESSAGE with this ID, or 0 */
    bool needs_rand;       /* SRTP uses it, and no I_MESSAGE in the capture can be its own */
} mcx_missing_key;

typedef enum {
    MCX_PASSED = 0,
    MCX_FAILED = 1,
    MCX_NO_VERDICT = 2,
} mcx_verdict;

typedef struct {
    const mcx_options *options;
    GStringChunk *texts;
    const char *created; /* ISO 8601 */
    const char *plugin_version, *wireshark_version;
    const char *failure; /* why the run itself failed, or NULL */

    GArray *captures;   /* of mcx_capture_file */
    GArray *frame_runs; /* of mcx_frame_run; empty for a single capture */
    uint32_t frames;
    GArray *calls;           /* of mcx_report_call; number n is at n - 1 */
    GArray *procedures;      /* of mcx_report_procedure */
    GArray *pieces;          /* of mcx_hop_piece */
    GArray *exchanges;       /* of mcx_file_exchange */
    GArray *logged_keys;     /* of mcx_logged_key */
    GArray *identities;      /* of mcx_party */
    GArray *evidence;        /* of mcx_step */
    GArray *scenario;        /* of mcx_scenario_step; empty without one */
    GArray *traffic;         /* of mcx_traffic */
    GArray *findings;        /* of mcx_report_finding; after the verdict those in scope, gravest first */
    GPtrArray *key_problems; /* what the plugin said about key files */
    GPtrArray *exports;      /* a sentence on each export */
    GHashTable *sounds; /* from a burst to its WAV file in base64, or to NULL if that is over the limit */
    mcx_hint hints[MCX_HINTS];

    /* From the verdict. */
    uint64_t packets[MCX_FATES]; /* RTP, RTCP and MCData in scope */
    uint64_t closed;             /* those of them that keep the run from passing */
    uint64_t counted[MCX_ERROR + 1];
    uint64_t out_of_scope; /* findings */
    unsigned calls_in_scope, procedures_in_scope;
    unsigned outcomes[MCX_OUTCOMES], results[MCX_RESULTS]; /* of those */
    GArray *data;                                          /* of mcx_data_item; those in scope */
    unsigned receipts[MCX_RECEIPTS];                       /* of those */
    bool has_traffic;
    GArray *missing_keys; /* of mcx_missing_key */
    GPtrArray *unmet;     /* patterns of --expect that nothing matched */
    mcx_verdict status;
    const char *reason;
} mcx_report;

mcx_report *mcx_report_new(const mcx_options *options);
void mcx_report_free(mcx_report *report);

/* Adds a call with the next number. */
mcx_report_call *mcx_report_add_call(mcx_report *report, const mcx_call *model);

/* NULL if there is no call with this number. */
mcx_report_call *mcx_report_call_at(const mcx_report *report, unsigned number);

/* Formats a string that lives as long as the report, and makes it printable. */
const char *mcx_say(const mcx_report *report, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Notes why the run failed, unless it has failed before. Returns false. */
bool mcx_fail(mcx_report *report, const char *format, ...) G_GNUC_PRINTF(2, 3);

#endif
