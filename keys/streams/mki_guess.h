/* What can be told of a packet without opening it.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_STREAMS_MKI_GUESS_H
#define MCX_KEYS_STREAMS_MKI_GUESS_H

#include "keys/srtp/trailer.h"
#include "keys/store/store.h"

/* Where the MKI of a closed packet is. */
typedef struct {
    bool found;
    bool known; /* the store knows its key ID, or an I_MESSAGE with its GUK-ID */
    mcx_layout layout;
    mcx_trailer trailer;
    uint32_t key_id;
} mcx_mki_guess;

/* Whether a known key ID stands anywhere that a standard or deviant trailer may have it. Quick. */
bool mcx_ends_with_known_id(const mcx_store *store, const mcx_packet *packet);

/* By a known ID, else by the shape of the standard trailers. */
void mcx_guess_mki(const mcx_store *store, const mcx_packet *packet, mcx_mki_guess *guess);

/* By shape alone. An MKI is a defined purpose tag and varied octets. */
void mcx_guess_unknown_mki(const mcx_packet *packet, mcx_mki_guess *guess);

/* False for IDs such as 0 or 1, with which plain packets end too often. */
bool mcx_is_varied(uint32_t key_id);

/* Whether 16 octets may be a GCM tag: plain media that repeats its last octets is rarely this varied. */
bool mcx_looks_random(mcx_bytes octets);

bool mcx_payload_starts_as_ascii(const mcx_packet *packet);

/* Whether an RTP payload is too short or too regular to be protected. */
bool mcx_payload_is_regular(const mcx_packet *packet);

/* The same, or it is exactly an AMR-WB payload. */
bool mcx_payload_looks_plain(const mcx_packet *packet);

/* The octets after the last whole RTCP packet of a compound. */
size_t mcx_rtcp_remainder(mcx_bytes compound);

#endif
