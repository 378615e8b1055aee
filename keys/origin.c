/* Endpoints.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/origin.h"

mcx_endpoint mcx_endpoint_of(mcx_bytes address, uint16_t port)
{
    mcx_endpoint endpoint;

    mcx_endpoint_set(&endpoint, address, port);
    return endpoint;
}

bool mcx_same_host(const mcx_endpoint *a, const mcx_endpoint *b)
{
    return a->address_len == b->address_len && memcmp(a->address, b->address, sizeof a->address) == 0;
}

bool mcx_is_multicast(const mcx_endpoint *endpoint)
{
    return endpoint->address_len == 4 ? endpoint->address[0] >> 4 == 0xe : endpoint->address[0] == 0xff;
}

guint mcx_endpoint_hash(gconstpointer endpoint)
{
    return (guint)mcx_fingerprint((mcx_bytes){ endpoint, sizeof(mcx_endpoint) });
}

gboolean mcx_endpoint_equal(gconstpointer a, gconstpointer b)
{
    return memcmp(a, b, sizeof(mcx_endpoint)) == 0;
}

/* GLib's g_bytes_hash goes octet by octet and gives 32 bits; this runs several times for each packet. */
uint64_t mcx_fingerprint(mcx_bytes octets)
{
    const uint64_t golden_ratio = UINT64_C(0x9e3779b97f4a7c15);
    uint64_t sum = octets.len, word;
    mcx_bytes part;

    while (mcx_take(&octets, sizeof word, &part)) {
        memcpy(&word, part.data, sizeof word);
        sum = (sum ^ word) * golden_ratio;
        sum ^= sum >> 29;
    }
    sum = (sum ^ mcx_uint(octets)) * golden_ratio;
    return sum ^ sum >> 32;
}
