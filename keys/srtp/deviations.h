/* The known ways in which senders depart from the standard when they protect a packet.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_SRTP_DEVIATIONS_H
#define MCX_KEYS_SRTP_DEVIATIONS_H

#include "keys/base/findings.h"
#include "keys/srtp/trailer.h"

/* The steps of protection. A sender makes one choice in each, and choice 0 is the standard's. */
typedef enum {
    MCX_STEP_ORDER,       /* 1 + mcx_trailer_order */
    MCX_STEP_TAG_LEN,     /* the length */
    MCX_STEP_MKI,         /* mcx_mki_form */
    MCX_STEP_CSB_ID,      /* mcx_csb_choice */
    MCX_STEP_CS_ID,       /* 1 + the CS-ID */
    MCX_STEP_CONSTANTS,   /* mcx_constants_choice */
    MCX_STEP_HASH,        /* 1 for the hash that the header does not name */
    MCX_STEP_SALT,        /* mcx_salt_choice */
    MCX_STEP_SRTCP_LABEL, /* 1 for octet 9 */
    MCX_STEP_AAD,         /* mcx_aad_form */
    MCX_STEP_COUNT,
} mcx_protection_step;

typedef enum {
    MCX_MKI_STANDARD,
    MCX_MKI_REVERSED,
    MCX_MKI_GUK_ID_ALONE,
    MCX_MKI_ABSENT,
} mcx_mki_form;

typedef enum {
    MCX_CSB_STANDARD,
    MCX_CSB_GMK_ID,
    MCX_CSB_LISTENER,
} mcx_csb_choice;

typedef enum {
    MCX_CONSTANTS_STANDARD,
    MCX_CONSTANTS_OF_MESSAGE_KEYS,
    MCX_CONSTANTS_OF_ENCRYPTION_KEY,
} mcx_constants_choice;

typedef enum {
    MCX_SALT_AS_STANDARD,
    MCX_SALT_PADDED_IN_FRONT,
    MCX_SALT_OF_14_OCTETS,
} mcx_salt_choice;

typedef struct {
    uint8_t of[MCX_STEP_COUNT];
} mcx_choices;

static inline bool mcx_choices_are_standard(const mcx_choices *choices)
{
    return memcmp(choices, &(mcx_choices){ { 0 } }, sizeof *choices) == 0;
}

/* What a deviation needs in order to be possible. */
enum {
    MCX_ONLY_RTP = 1 << 0,
    MCX_ONLY_RTCP = 1 << 1,
    MCX_ONLY_GCM = 1 << 2,
    MCX_ONLY_GMK = 1 << 3,
    MCX_ONLY_DERIVED = 1 << 4, /* not under a MASTER row */
};

typedef struct {
    mcx_protection_step step;
    uint8_t choice;
    unsigned only;
    mcx_finding finding;
    const char *text; /* what the sender does, and what the standard says; it follows "This sender" */
} mcx_deviation;

extern const mcx_deviation mcx_deviations[];
extern const size_t mcx_deviation_count;

/* The MCX_ONLY_ conditions that these choices need. */
unsigned mcx_choices_need(const mcx_choices *choices);

/* A standard layout as a sender with these choices changes it. False if they do not go with it. */
bool mcx_choices_layout(const mcx_choices *choices, const mcx_layout *standard, mcx_layout *layout);

#endif
