/* Endpoints.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/base/origin.h"

#ifdef G_OS_WIN32
#include <ws2tcpip.h>
#else
#include <arpa/inet.h>
#include <sys/socket.h>
#endif

mcx_endpoint mcx_endpoint_of(mcx_bytes address, uint16_t port)
{
    mcx_endpoint endpoint = { .port = port };

    if (address.len == 4 || address.len == 16) {
        memcpy(endpoint.address, address.data, address.len);
        endpoint.address_len = (uint16_t)address.len;
    }
    return endpoint;
}

mcx_endpoint mcx_endpoint_parse(const char *text, uint16_t port)
{
    uint8_t address[16];
    size_t len = inet_pton(AF_INET, text, address) == 1    ? 4
                 : inet_pton(AF_INET6, text, address) == 1 ? 16
                                                           : 0;

    return mcx_endpoint_of((mcx_bytes){ address, len }, port);
}

const char *mcx_spell_address(const mcx_endpoint *endpoint, char out[MCX_ADDRESS_SIZE])
{
    *out = '\0';
    if (endpoint->address_len > 0)
        inet_ntop(endpoint->address_len == 4 ? AF_INET : AF_INET6, endpoint->address, out, MCX_ADDRESS_SIZE);
    return out;
}

mcx_endpoint mcx_host_of(const mcx_endpoint *endpoint)
{
    mcx_endpoint host = *endpoint;

    host.port = 0;
    return host;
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
    uint64_t sum = octets.len, word;
    mcx_bytes part;

    while (mcx_take(&octets, sizeof word, &part)) {
        memcpy(&word, part.data, sizeof word);
        sum = (sum ^ word) * MCX_GOLDEN_RATIO;
        sum ^= sum >> 29;
    }
    sum = (sum ^ mcx_uint(octets)) * MCX_GOLDEN_RATIO;
    return sum ^ sum >> 32;
}
