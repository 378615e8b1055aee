/* XML confidentiality (TS 33.180 9.3.4).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/xml/sealed.h"

#include "keys/base/text.h"

enum {
    IV_LEN = 12, /* XML Encryption 1.1, 5.2.4 */
    KEY_ID_LEN = 4,
};

char *mcx_xml_key_name(const xmlNode *element)
{
    return mcx_xml_text(mcx_xml_child(mcx_xml_child(element, "KeyInfo"), "KeyName"));
}

xmlNode *mcx_xml_cipher_value(const xmlNode *element)
{
    return mcx_xml_child(mcx_xml_child(element, "CipherData"), "CipherValue");
}

bool mcx_xml_key_id(const char *name, uint32_t *id)
{
    /* Eight hex digits read as base64 give six octets, so the two cannot be confused. */
    GBytes *(*const decoders[])(mcx_bytes) = { mcx_base64_decode, mcx_hex_decode };
    bool found = false;

    for (size_t i = 0; !found && i < G_N_ELEMENTS(decoders); i++) {
        GBytes *octets = decoders[i](mcx_bytes_of_text(name));

        found = mcx_bytes_of(octets).len == KEY_ID_LEN;
        if (found)
            *id = (uint32_t)mcx_uint(mcx_bytes_of(octets));
        g_bytes_unref(octets);
    }
    return found;
}

GBytes *mcx_xml_base64(const xmlNode *element)
{
    char *text = mcx_xml_text(element);
    GBytes *octets = text ? mcx_base64_decode(mcx_bytes_of_text(text)) : NULL;

    g_free(text);
    return octets;
}

static size_t key_len_of(const char *algorithm)
{
    static const struct {
        const char *name;
        size_t key_len;
    } known[] = { { "aes128-gcm", 16 }, { "128-aes-gcm", 16 }, { "aes256-gcm", 32 }, { "256-aes-gcm", 32 } };
    const char *fragment = algorithm ? strrchr(algorithm, '#') : NULL;

    for (size_t i = 0; i < G_N_ELEMENTS(known); i++) {
        if (mcx_text_is(mcx_bytes_of_text(fragment ? fragment + 1 : algorithm), known[i].name))
            return known[i].key_len;
    }
    return 0;
}

mcx_xml_sealed *mcx_xml_sealed_of_element(const xmlNode *encrypted_data)
{
    mcx_xml_sealed *sealed = g_new0(mcx_xml_sealed, 1);
    char *key_name = mcx_xml_key_name(encrypted_data);
    char *algorithm = mcx_xml_attribute(mcx_xml_child(encrypted_data, "EncryptionMethod"), "Algorithm");
    GBytes *value = mcx_xml_base64(mcx_xml_cipher_value(encrypted_data));
    size_t len = mcx_bytes_of(value).len;

    sealed->has_key_id = mcx_xml_key_id(key_name, &sealed->key_id);
    sealed->key_len = key_len_of(algorithm);
    if (len >= IV_LEN + MCX_GCM_TAG_LEN) {
        sealed->iv = g_bytes_new_from_bytes(value, 0, IV_LEN);
        sealed->data = g_bytes_new_from_bytes(value, IV_LEN, len - IV_LEN);
    }
    g_bytes_unref(value);
    g_free(algorithm);
    g_free(key_name);
    return sealed;
}

/* NULL if the escapes are broken. */
static char *unescaped(mcx_bytes text)
{
    const char *start = text.len > 0 ? (const char *)text.data : "";

    return g_uri_unescape_segment(start, start + text.len, NULL);
}

static GBytes *uri_base64(mcx_bytes written)
{
    char *text = unescaped(written);
    GBytes *octets = text && *text ? mcx_base64_decode(mcx_bytes_of_text(text)) : NULL;

    g_free(text);
    return octets;
}

static bool find_parameter(mcx_bytes parameters, const char *prefix, mcx_bytes *value)
{
    while (mcx_take_until(&parameters, ';', value)) {
        /* The parameters stand before the domain, but a sender may put them after it. */
        mcx_bytes whole = *value;

        if (mcx_take_until(&whole, '@', value) && mcx_take_prefix(value, prefix))
            return true;
    }
    *value = MCX_NO_BYTES;
    return false;
}

/* sip:<ciphertext>;iv=<IV>;key-id=<XPK-ID>;alg=128-aes-gcm@<domain> */
mcx_xml_sealed *mcx_xml_sealed_of_uri(const char *uri)
{
    mcx_bytes rest = mcx_bytes_of_text(uri), address, data, iv, key_id, algorithm;

    if (!mcx_take_prefix(&rest, "sip:") && !mcx_take_prefix(&rest, "sips:"))
        return NULL;
    if (!mcx_take_until(&rest, '?', &address) || !find_parameter(address, "iv=", &iv) ||
        !find_parameter(address, "key-id=", &key_id) || !find_parameter(address, "", &data))
        return NULL;
    find_parameter(address, "alg=", &algorithm);

    mcx_xml_sealed *sealed = g_new0(mcx_xml_sealed, 1);
    char *key_name = unescaped(key_id), *algorithm_name = unescaped(algorithm);
    sealed->is_uri = true;
    sealed->has_key_id = mcx_xml_key_id(key_name, &sealed->key_id);
    sealed->key_len = key_len_of(algorithm_name);
    sealed->iv = uri_base64(iv);
    sealed->data = uri_base64(data);
    if (!sealed->iv || !sealed->data) {
        g_clear_pointer(&sealed->iv, g_bytes_unref);
        g_clear_pointer(&sealed->data, g_bytes_unref);
    }
    g_free(algorithm_name);
    g_free(key_name);
    return sealed;
}

void mcx_xml_sealed_free(mcx_xml_sealed *sealed)
{
    g_free(sealed->element);
    g_free(sealed->status);
    g_bytes_unref(sealed->iv);
    g_bytes_unref(sealed->data);
    g_free(sealed);
}

mcx_secret mcx_xml_derive(mcx_bytes xpk, uint32_t xpk_id, mcx_bytes user, mcx_kdf_use use)
{
    uint8_t id[KEY_ID_LEN];

    mcx_put_uint(id, sizeof id, xpk_id);
    return mcx_kdf(xpk, use, user, MCX_BYTES(id), xpk.len == 32 ? 32 : 16);
}

GBytes *mcx_xml_unseal(const mcx_xml_sealed *sealed, mcx_bytes key)
{
    GBytes *plaintext = mcx_gcm_open(key, mcx_bytes_of(sealed->iv), MCX_NO_BYTES, mcx_bytes_of(sealed->data));

    /* AES-128 under a 256-bit XPK: F.1.4 keeps the least significant bits of what it derives. */
    if (!plaintext && sealed->key_len == 16 && key.len == 32)
        return mcx_xml_unseal(sealed, mcx_slice(key, 16, 16));
    return plaintext;
}
