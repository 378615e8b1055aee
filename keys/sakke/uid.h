/* The identifiers that SAKKE and ECCSI work on (TS 33.180 F.2.1, RFC 6509 3.2).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_SAKKE_UID_H
#define MCX_KEYS_SAKKE_UID_H

#include "keys/base/crypto.h"

enum {
    MCX_UID_LEN = MCX_SHA256_LEN
};

/* Seconds from the NTP epoch (1900) to the Unix epoch. */
#define MCX_NTP_TO_UNIX INT64_C(2208988800)

typedef struct {
    uint8_t octets[MCX_UID_LEN];
} mcx_uid;

/* UserKeyPeriod and UserKeyOffset of a KMS certificate. A length of 0 means that they are unknown. */
typedef struct {
    uint64_t length, offset;
} mcx_key_periods;

/* Which octets stand for a UID. F.2.1.1 means the raw ones. */
typedef enum {
    MCX_UID_RAW,
    MCX_UID_HEX,
    MCX_UID_BASE64,
    MCX_UID_UPPER_HEX,
    MCX_UID_FORM_COUNT,
} mcx_uid_form;

/* 0 if the periods are unknown or the time is before the offset. */
uint64_t mcx_key_period_at(mcx_key_periods periods, uint64_t ntp_seconds);

/* Format 2. */
mcx_uid mcx_uid_of(mcx_bytes uri, mcx_bytes kms_uri, mcx_key_periods periods, uint64_t period_number);

/* Takes 32 octets as they are, 64 hex digits, or base64. */
bool mcx_uid_parse(mcx_bytes written, mcx_uid *uid);

GBytes *mcx_uid_in_form(const mcx_uid *uid, mcx_uid_form form);

/* Format 1: "YYYY-MM" 00 URI 00, for the month that is month_shift months from the given time.
 * NULL if the time is out of range. */
GBytes *mcx_monthly_identifier(mcx_bytes uri, uint64_t ntp_seconds, int month_shift);

#endif
