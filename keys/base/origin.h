/* When a piece of a capture was sent, and between whom.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_BASE_ORIGIN_H
#define MCX_KEYS_BASE_ORIGIN_H

#include "keys/base/bytes.h"

/* Compared and hashed as memory, so it has no padding and unused octets are zero. */
typedef struct {
    uint8_t address[16];
    uint16_t address_len; /* 4, 16, or 0 when unknown */
    uint16_t port;
} mcx_endpoint;

typedef struct {
    uint32_t frame;
    int64_t time_us; /* since the Unix epoch */
    mcx_endpoint src, dst;
    uint32_t tap; /* stands for the interface, link and tunnel; the same in both directions. 0 if not known */
    uint32_t part; /* which SRTCP packet of its datagram, from 0 */
} mcx_origin;

/* An address that has neither 4 nor 16 octets is unknown. */
mcx_endpoint mcx_endpoint_of(mcx_bytes address, uint16_t port);

/* From an IPv4 or IPv6 address as text. Any other text gives an unknown one. */
mcx_endpoint mcx_endpoint_parse(const char *text, uint16_t port);

enum {
    MCX_ADDRESS_SIZE = 46
};

/* Returns out, which is empty for an unknown address. */
const char *mcx_spell_address(const mcx_endpoint *endpoint, char out[MCX_ADDRESS_SIZE]);

/* The same address, with port 0. */
mcx_endpoint mcx_host_of(const mcx_endpoint *endpoint);
bool mcx_same_host(const mcx_endpoint *a, const mcx_endpoint *b);
bool mcx_is_multicast(const mcx_endpoint *endpoint);

/* For a GHashTable keyed by mcx_endpoint. */
guint mcx_endpoint_hash(gconstpointer endpoint);
gboolean mcx_endpoint_equal(gconstpointer a, gconstpointer b);

/* Multiplying by it spreads any difference over the high bits. */
#define MCX_GOLDEN_RATIO UINT64_C(0x9e3779b97f4a7c15)

/* A quick hash for tables and for spotting repeats. It is not cryptographic. */
uint64_t mcx_fingerprint(mcx_bytes octets);

/* Defines name_hash and name_equal, for a GHashTable whose keys are size octets without padding. */
#define MCX_DEFINE_MEMORY_KEY(name, size) \
    static guint name##_hash(gconstpointer key) \
    { \
        return (guint)mcx_fingerprint((mcx_bytes){ key, size }); \
    } \
    static gboolean name##_equal(gconstpointer a, gconstpointer b) \
    { \
        return memcmp(a, b, size) == 0; \
    }

/* What tells a packet that was captured twice from one that was sent twice. */
typedef struct {
    uint32_t path;  /* stands for the tap and the hop limit */
    uint16_t ip_id; /* 0 if it has none */
} mcx_passage;

/* The same packet again within this time is a copy, whatever its passage. */
#define MCX_COPY_WITHIN_US 5000

#endif
