/* Protected payloads.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/mikey/payload.h"

enum {
    ALGORITHM_AES_256_GCM = 2
};

static bool parse_as(mcx_bytes octets, size_t optional_len, size_t iv_len, mcx_payload *out)
{
    mcx_bytes reader = octets;

    if (!(mcx_take(&reader, 1, &out->message_type) && mcx_take(&reader, 5, &out->time) &&
          mcx_take(&reader, 4, &out->payload_id) && mcx_take(&reader, 1, &out->sequence) &&
          mcx_take(&reader, 1, &out->algorithm) &&
          mcx_take(&reader, optional_len, &out->signalling_algorithm) &&
          mcx_take(&reader, iv_len, &out->iv) && mcx_take(&reader, 4, &out->key_id)))
        return false;
    out->header = mcx_slice(octets, 0, octets.len - reader.len);
    /* The IEI has no assigned value. */
    if (!mcx_take(&reader, 1, NULL) || !mcx_take_counted(&reader, 2, &out->sealed))
        return false;
    out->rest = reader;
    return out->sealed.len >= MCX_GCM_TAG_LEN;
}

bool mcx_payload_parse(mcx_bytes octets, mcx_payload *payload)
{
    static const struct {
        size_t optional_len, iv_len;
    } layouts[] = { { 0, 16 }, { 1, 16 }, { 0, 32 }, { 1, 32 } };
    bool found = false;

    for (size_t i = 0; i < G_N_ELEMENTS(layouts); i++) {
        mcx_payload candidate;

        if (!parse_as(octets, layouts[i].optional_len, layouts[i].iv_len, &candidate))
            continue;
        if (layouts[i].iv_len == 32 && mcx_uint(candidate.algorithm) != ALGORITHM_AES_256_GCM)
            continue;
        if (!found || candidate.rest.len == 0)
            *payload = candidate;
        found = true;
        if (candidate.rest.len == 0)
            break;
    }
    return found;
}

GBytes *mcx_payload_open(const mcx_payload *payload, mcx_bytes key)
{
    size_t len = mcx_uint(payload->algorithm) == ALGORITHM_AES_256_GCM ? 32 : key.len;
    mcx_secret dpck = mcx_kdf(key, MCX_KDF_PAYLOAD_CIPHER, payload->key_id, MCX_NO_BYTES, len);
    GBytes *plaintext = mcx_gcm_open(mcx_secret_view(&dpck), payload->iv, payload->header, payload->sealed);

    mcx_wipe(&dpck, sizeof dpck);
    return plaintext;
}
