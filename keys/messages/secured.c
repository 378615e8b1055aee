/* The layouts of protected and authenticated MCData payloads.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/messages/secured.h"

enum {
    IV_LEN = 16,
    HEADER_LEN = 32,
    SECURITY_PARAMETERS_IEI = 0x23,
};

static void add_header(mcx_items *items, const mcx_payload *payload)
{
    mcx_add(items, MCX_F_DATA_PROTECTED_TIME, payload->time);
    mcx_add(items, MCX_F_DATA_PAYLOAD_ID, payload->payload_id);
    mcx_add(items, MCX_F_DATA_SEQUENCE, payload->sequence);
    mcx_add(items, MCX_F_DATA_CIPHER, payload->algorithm);
    if (payload->signalling_algorithm.len > 0)
        mcx_add(items, MCX_F_DATA_SIGNALLING_CIPHER, payload->signalling_algorithm);
    mcx_add(items, MCX_F_DATA_IV, payload->iv);
}

static void add_ciphertext(mcx_items *items, const mcx_sealed *sealed)
{
    mcx_add(items, MCX_F_DATA_CIPHERTEXT, sealed->payload.sealed)->detail = g_memdup2(sealed, sizeof *sealed);
}

/* Off-network, an I_MESSAGE may follow. The standard gives it an IEI, which some implementations leave out.
 */
static void read_trailer(mcx_items *items, mcx_bytes trailer)
{
    for (size_t skipped = 0; skipped < 2; skipped++) {
        mcx_bytes reader = mcx_slice(trailer, 1 - skipped, trailer.len), message;

        if (mcx_take_counted(&reader, 2, &message) && message.len > 0 && reader.len == 0) {
            mcx_add(items, MCX_F_DATA_MIKEY, message);
            return;
        }
    }
    mcx_add(items, MCX_F_UNDECODED, trailer);
    mcx_add_fault(items, MCX_DATA_UNKNOWN, "%zu octets follow the protected payload", trailer.len);
}

bool mcx_read_protected(mcx_items *items, mcx_bytes octets, mcx_sealed_kind kind)
{
    mcx_sealed sealed = { .kind = kind };

    if (!mcx_payload_parse(octets, &sealed.payload))
        return false;
    mcx_add(items, MCX_F_DATA_PROTECTED, octets);
    items->depth++;
    add_header(items, &sealed.payload);
    add_ciphertext(items, &sealed);
    if (sealed.payload.rest.len > 0)
        read_trailer(items, sealed.payload.rest);
    items->depth--;
    return true;
}

bool mcx_read_security_parameters(mcx_items *items, mcx_bytes *value, mcx_field field)
{
    mcx_payload payload = { .header = *value };

    if (!(mcx_take(value, 5, &payload.time) && mcx_take(value, 4, &payload.payload_id) &&
          mcx_take(value, 1, &payload.sequence) && mcx_take(value, 1, &payload.algorithm) &&
          mcx_take(value, IV_LEN, &payload.iv) && mcx_take(value, 4, &payload.key_id)))
        return false;
    mcx_add(items, field, payload.header)->detail = g_memdup2(&payload, sizeof payload);
    items->depth++;
    add_header(items, &payload);
    items->depth--;
    return true;
}

bool mcx_read_detached_ciphertext(mcx_items *items, mcx_bytes value)
{
    const mcx_item *parameters = mcx_find_item(items, MCX_F_DATA_SECURITY);
    const mcx_item *type = mcx_find_item(items, MCX_F_DATA_TYPE);

    if (!parameters || !type || value.len < MCX_GCM_TAG_LEN)
        return false;

    mcx_sealed sealed = { MCX_SEALED_DETACHED, *(const mcx_payload *)parameters->detail };

    sealed.payload.message_type = type->octets;
    sealed.payload.sealed = value;
    add_ciphertext(items, &sealed);
    return true;
}

/* A detached header lacks its first octet, which may be the type of the message or the element's IEI. */
static GBytes *open_detached(mcx_payload payload, mcx_bytes key)
{
    const uint8_t firsts[] = { (uint8_t)mcx_uint(payload.message_type), SECURITY_PARAMETERS_IEI };
    uint8_t header[HEADER_LEN] = { 0 };
    GBytes *plaintext = NULL;

    memcpy(header + 1, payload.header.data, MIN(payload.header.len, sizeof header - 1));
    payload.header = MCX_BYTES(header);
    for (size_t i = 0; i < sizeof firsts && !plaintext; i++) {
        header[0] = firsts[i];
        plaintext = mcx_payload_open(&payload, key);
    }
    return plaintext;
}

GBytes *mcx_sealed_open(const mcx_sealed *sealed, mcx_bytes key)
{
    return sealed->kind == MCX_SEALED_DETACHED ? open_detached(sealed->payload, key)
                                               : mcx_payload_open(&sealed->payload, key);
}

bool mcx_sealed_is_certain(const mcx_sealed *sealed)
{
    const mcx_payload *payload = &sealed->payload;

    return sealed->kind != MCX_SEALED_DETACHED && payload->signalling_algorithm.len == 0 &&
           payload->iv.len == IV_LEN &&
           mcx_name_of(mcx_fields[MCX_F_DATA_CIPHER].names, mcx_uint(payload->algorithm));
}

/* No identifier is assigned to the parts of an authenticated payload, so they are known by position. */
static bool take_element(mcx_bytes *reader, size_t length_width, mcx_bytes *value)
{
    return mcx_take(reader, 1, NULL) && mcx_take_counted(reader, length_width, value) && value->len > 0;
}

static bool split_signer(mcx_bytes data, size_t length_width, mcx_signing *signing)
{
    return take_element(&data, length_width, &signing->uid) &&
           take_element(&data, length_width, &signing->kms_uri) && data.len == 0;
}

bool mcx_read_authenticated(mcx_items *items, mcx_bytes message, size_t type_len)
{
    mcx_bytes reader = message, original, algorithm, signer, signature;
    mcx_signing signing;

    if (!(mcx_take(&reader, type_len, NULL) && take_element(&reader, 2, &original) &&
          mcx_take(&reader, 1, &algorithm) && take_element(&reader, 2, &signer) &&
          take_element(&reader, 2, &signature) && reader.len == 0 &&
          (split_signer(signer, 1, &signing) || split_signer(signer, 2, &signing))))
        return false;
    signing.covered[0] = mcx_slice(message, 0, message.len - signature.len);
    signing.covered[1] = type_len > 0 ? mcx_slice(signing.covered[0], type_len, message.len) : MCX_NO_BYTES;
    mcx_add(items, MCX_F_DATA_ORIGINAL, original);
    mcx_add(items, MCX_F_DATA_SIGNING_ALGORITHM, algorithm);
    mcx_add(items, MCX_F_DATA_SIGNER, signing.uid);
    mcx_add(items, MCX_F_DATA_SIGNER_KMS, signing.kms_uri);
    mcx_add(items, MCX_F_DATA_SIGNATURE, signature)->detail = g_memdup2(&signing, sizeof signing);
    return true;
}
