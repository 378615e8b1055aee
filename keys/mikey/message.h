/* The MIKEY-SAKKE I_MESSAGE (RFC 3830 section 6, RFC 6043, RFC 6509, TS 33.180 annex E).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_MIKEY_MESSAGE_H
#define MCX_KEYS_MIKEY_MESSAGE_H

#include "keys/sakke/uid.h"

enum {
    MCX_MIKEY_MAX_LEN = 65535,
    MCX_MIKEY_MAX_PAYLOADS = 64,
    MCX_MIKEY_HEADER_LEN = 10, /* without its map */
};

typedef enum {
    MCX_MIKEY_SIGN = 4,
    MCX_MIKEY_T = 5,
    MCX_MIKEY_ID = 6,
    MCX_MIKEY_CERT = 7,
    MCX_MIKEY_SP = 10,
    MCX_MIKEY_RAND = 11,
    MCX_MIKEY_IDR = 14,
    MCX_MIKEY_RANDR = 15,
    MCX_MIKEY_EXTENSION = 21,
    MCX_MIKEY_SAKKE = 26,
} mcx_mikey_payload_type;

typedef enum {
    MCX_MAP_SRTP_ID,
    MCX_MAP_EMPTY,
    MCX_MAP_GENERIC_ID,
} mcx_mikey_map_type;

/* A payload is: the next payload's type, head, a length, value. */
typedef struct {
    uint8_t type;
    mcx_bytes whole, head, value;
} mcx_mikey_payload;

/* One entry of the CS ID map. Views are empty when the entry has no such part. */
typedef struct {
    uint8_t cs_id;
    mcx_bytes whole, protocol, policies, ssrc, roc, sequence, spi;
} mcx_crypto_session;

/* The initiator or the responder. */
typedef struct {
    mcx_bytes uri; /* empty if hidden or absent */
    bool hidden;
    bool hidden_in_uri_role; /* a binary UID under role 1 or 2 */
    mcx_uid uid;             /* if hidden */
    mcx_bytes kms_uri;       /* as sent */
} mcx_mikey_party;

typedef struct {
    uint8_t parameter_set, id_scheme;
    mcx_bytes data; /* empty if the message has none */
} mcx_mikey_sakke;

/* All views point into octets. */
typedef struct mcx_mikey {
    mcx_bytes octets;
    const char *fault; /* why parsing stopped early, or NULL. What came before it is filled in */
    mcx_bytes unparsed;

    bool has_header, verification_asked;
    uint8_t prf, cs_count, map_type;
    uint32_t csb_id;
    GArray *sessions; /* of mcx_crypto_session */
    GArray *payloads; /* of mcx_mikey_payload, in wire order */

    bool has_time;
    bool time_in_low_octets; /* the seconds stand where the fraction belongs */
    uint8_t time_type;
    uint64_t ntp_seconds; /* counted on past the wrap of 2036 */

    mcx_bytes rand;
    mcx_mikey_party initiator, responder;
    mcx_mikey_sakke to_responder, to_self;
    mcx_bytes key_parameters;

    uint8_t signature_type;
    bool signature_length_wrong; /* the 32 that TS 33.180 E.1.2 prints, before 129 octets */
    mcx_bytes signature;
    mcx_bytes signed_part; /* up to and including the header of the SIGN payload */
} mcx_mikey;

/* The binary form of a MIKEY-SAKKE message that is in binary, base64 or hex; NULL for anything else. */
GBytes *mcx_mikey_decode(mcx_bytes coded);

/* octets are untrusted and must outlive the message. Always needs mcx_mikey_clear. */
void mcx_mikey_parse(mcx_bytes octets, mcx_mikey *message);
void mcx_mikey_clear(mcx_mikey *message);

/* What an IDR role or an extension type stands for; 24.481 7.5 has private-use numbers for some. */
bool mcx_mikey_role_is_initiator(uint8_t role);
bool mcx_mikey_role_is_responder(uint8_t role);
bool mcx_mikey_is_sakke_to_self(const mcx_mikey_payload *payload);
bool mcx_mikey_is_key_parameters(const mcx_mikey_payload *payload);

#endif
