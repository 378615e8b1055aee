/* SAKKE decapsulation (RFC 6508) with parameter set 1 (RFC 6509 appendix A).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_SAKKE_SAKKE_H
#define MCX_KEYS_SAKKE_SAKKE_H

#include "keys/base/crypto.h"

enum {
    MCX_SAKKE_POINT_LEN = 257,     /* 04 || x || y */
    MCX_SAKKE_MAX_SECRET_LEN = 128 /* the master secret z */
};

/* Known ways in which a sender departs from RFC 6508. */
typedef enum {
    MCX_SAKKE_SHORT_W = 1 << 0,     /* g^r hashed without its leading zero octets */
    MCX_SAKKE_SHORT_SSV = 1 << 1,   /* the SSV hashed without its leading zero octets */
    MCX_SAKKE_EXTRA_ROUND = 1 << 2, /* a 256-bit mask made with two hash rounds, not one */
    MCX_SAKKE_SHORT_HINT = 1 << 3,  /* H sent without its leading zero octets */
} mcx_sakke_quirk;

/* One receiver secret key, with what was precomputed for it. */
typedef struct mcx_sakke_receiver mcx_sakke_receiver;

/* Cheap: tables are built by the first decapsulation. NULL if rsk is not a point of the curve.
 * The tables take about 300 kB. A point whose order is not q is taken, and opens nothing. */
mcx_sakke_receiver *mcx_sakke_receiver_new(mcx_bytes rsk);

/* Derives the RSK of an identifier from the KMS master secret (RFC 6508 6.1.1). NULL if there is none. */
mcx_sakke_receiver *mcx_sakke_receiver_derive(mcx_bytes master_secret, mcx_bytes identifier);

/* Wipes the key. Takes NULL. */
void mcx_sakke_receiver_free(mcx_sakke_receiver *receiver);

/* Recovers the SSV from untrusted encapsulated data: a point, then a hint of 16 or 32 octets.
 *
 * identifiers are the candidates for b, such as the forms of one UID; the pairing is computed once for all.
 *
 * The final check is that R has order q and that g^r == w. The pairing is one-to-one on such points, so
 * this holds only for R = [r]I, where I is the one point with <I, RSK> == g. kms_public_key is Z, or empty.
 * With it the RSK is validated too (RFC 6508 6.1.2; once, as the result is kept). That shows I = [b]P + Z,
 * which makes the check that of RFC 6508 6.2.2 at a fraction of its cost.
 *
 * Returns the index of the identifier that passed the final check and sets *ssv and *quirks (a set of
 * mcx_sakke_quirk), or returns -1 and leaves both alone. */
int mcx_sakke_decapsulate(mcx_sakke_receiver *receiver, mcx_bytes data, const mcx_bytes *identifiers,
                          size_t count, mcx_bytes kms_public_key, mcx_secret *ssv, unsigned *quirks);

bool mcx_sakke_is_point(mcx_bytes point);

/* Whether [z]P is the given public key Z. */
bool mcx_sakke_secret_matches(mcx_bytes master_secret, mcx_bytes kms_public_key);

#endif
