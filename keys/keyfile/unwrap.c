/* Opening wrapped keys. The standard leaves details open, so each reading is tried, and the integrity
 * check of the key wrap or of GCM decides.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/keyfile/unwrap.h"

#include "keys/base/text.h"
#include "keys/xml/sealed.h"

#include <gcrypt.h>

enum {
    WRAP_BLOCK = 8,
    MAX_WRAPPED_LEN = 1024, /* an RSK in hex, the longest that makes sense, has 514 octets */
    MAX_TRIED_KEYS = 64,    /* with the right name, and again without */
};

struct mcx_unwrapper {
    const GPtrArray *keys;
    unsigned indexed;
    GHashTable *by_label; /* to a GPtrArray of mcx_transport_key */
};

/* The ways in which a KMS writes what it has encrypted. Each is tried, whatever the element's name. */
static const struct {
    GBytes *(*decode)(mcx_bytes cipher_value); /* for AES key wrap; NULL for AES-GCM */
} ways[] = {
    { mcx_base64_decode }, /* TS 33.180 9.3.4.2 */
    { mcx_hex_decode },
    { NULL }, /* as other XML is encrypted */
};

/* One encrypted element. */
typedef struct {
    GBytes *wrapped[G_N_ELEMENTS(ways)]; /* NULL where the text cannot be of that way */
    mcx_xml_sealed *sealed;
    bool has_id;
    uint32_t id;
    const mcx_wrap_context *context;
} envelope;

mcx_unwrapper *mcx_unwrapper_new(const GPtrArray *transport_keys)
{
    mcx_unwrapper *unwrapper = g_new0(mcx_unwrapper, 1);

    unwrapper->keys = transport_keys;
    unwrapper->by_label =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_ptr_array_unref);
    return unwrapper;
}

void mcx_unwrapper_free(mcx_unwrapper *unwrapper)
{
    g_hash_table_unref(unwrapper->by_label);
    g_free(unwrapper);
}

static char *label_of_id(uint32_t id)
{
    return g_strdup_printf("%08x", id);
}

/* The same for every spelling of an ID. */
static char *label_of_name(const char *name)
{
    uint32_t id;

    return mcx_xml_key_id(name, &id) ? label_of_id(id) : g_strdup(name);
}

/* Takes over label. */
static void index_key(mcx_unwrapper *unwrapper, char *label, mcx_transport_key *key)
{
    GPtrArray *keys = g_hash_table_lookup(unwrapper->by_label, label);

    if (keys)
        g_free(label);
    else
        g_hash_table_insert(unwrapper->by_label, label, keys = g_ptr_array_new());
    g_ptr_array_add(keys, key);
}

/* NULL if there are none. */
static const GPtrArray *keys_named(mcx_unwrapper *unwrapper, const char *name)
{
    for (; unwrapper->keys && unwrapper->indexed < unwrapper->keys->len; unwrapper->indexed++) {
        mcx_transport_key *key = g_ptr_array_index(unwrapper->keys, unwrapper->indexed);

        if (key->has_id)
            index_key(unwrapper, label_of_id(key->id), key);
        if (key->name)
            index_key(unwrapper, label_of_name(key->name), key);
    }
    if (!name)
        return unwrapper->indexed > 0 ? unwrapper->keys : NULL;

    char *label = label_of_name(name);
    const GPtrArray *keys = g_hash_table_lookup(unwrapper->by_label, label);
    g_free(label);
    return keys;
}

/* With this flag libgcrypt takes the padded form of RFC 5649 as well as that of RFC 3394. */
#if GCRYPT_VERSION_NUMBER >= 0x010a00
#define WRAP_FLAGS GCRY_CIPHER_EXTENDED
#else
#define WRAP_FLAGS 0
#endif

static GBytes *aes_unwrap(mcx_bytes key, mcx_bytes wrapped)
{
    gcry_cipher_hd_t cipher;

    if (gcry_cipher_open(&cipher, key.len == 32 ? GCRY_CIPHER_AES256 : GCRY_CIPHER_AES128,
                         GCRY_CIPHER_MODE_AESWRAP, WRAP_FLAGS))
        return NULL;

    size_t len = wrapped.len - WRAP_BLOCK;
    uint8_t *out = g_malloc0(len);
    bool verified = !gcry_cipher_setkey(cipher, key.data, key.len) &&
                    !gcry_cipher_decrypt(cipher, out, len, wrapped.data, wrapped.len);
    gcry_cipher_close(cipher);

    GBytes *unwrapped = mcx_secret_bytes_take(out, len);
    if (!verified)
        g_clear_pointer(&unwrapped, g_bytes_unref);
    return unwrapped;
}

static GBytes *open_with(const envelope *closed, mcx_bytes key)
{
    GBytes *opened = NULL;

    for (size_t i = 0; !opened && i < G_N_ELEMENTS(ways); i++) {
        if (closed->wrapped[i])
            opened = aes_unwrap(key, mcx_bytes_of(closed->wrapped[i]));
        else if (!ways[i].decode && closed->sealed->data)
            opened = mcx_xml_unseal(closed->sealed, key);
    }
    return opened;
}

/* 9.3.3: the wrapping key is derived from the TrK, its ID and the user's. */
static GBytes *open_with_derived(const envelope *closed, mcx_bytes transport_key, uint32_t id)
{
    const char *const *users = closed->context->users;
    GBytes *opened = NULL;

    for (size_t i = 0; !opened && i < G_N_ELEMENTS(closed->context->users); i++) {
        if (!users[i] || (i > 0 && g_strcmp0(users[i], users[0]) == 0))
            continue;

        mcx_secret key = mcx_xml_derive(transport_key, id, mcx_bytes_of_text(users[i]), MCX_KDF_XML_CIPHER);
        opened = open_with(closed, mcx_secret_view(&key));
        mcx_wipe(&key, sizeof key);
    }
    return opened;
}

static GBytes *try_key(const envelope *closed, const mcx_transport_key *key)
{
    mcx_bytes octets = mcx_secret_view(&key->key);
    GBytes *opened = closed->has_id ? open_with_derived(closed, octets, closed->id) : NULL;
    uint32_t id = key->id;

    if (!opened && (key->has_id || mcx_xml_key_id(key->name, &id)) && !(closed->has_id && id == closed->id))
        opened = open_with_derived(closed, octets, id);
    return opened ? opened : open_with(closed, octets);
}

static GBytes *try_keys(const envelope *closed, const GPtrArray *keys)
{
    GBytes *opened = NULL;

    for (unsigned i = 0; keys && !opened && i < MIN(keys->len, MAX_TRIED_KEYS); i++)
        opened = try_key(closed, g_ptr_array_index(keys, i));
    return opened;
}

static bool read_envelope(const xmlNode *element, envelope *closed)
{
    char *text = mcx_xml_text(mcx_xml_cipher_value(element));
    bool may_open = false;

    for (size_t i = 0; i < G_N_ELEMENTS(ways); i++) {
        closed->wrapped[i] = ways[i].decode ? ways[i].decode(mcx_bytes_of_text(text)) : NULL;

        size_t len = mcx_bytes_of(closed->wrapped[i]).len;

        if (len < 3 * WRAP_BLOCK || len > MAX_WRAPPED_LEN || len % WRAP_BLOCK != 0)
            g_clear_pointer(&closed->wrapped[i], g_bytes_unref);
        may_open |= closed->wrapped[i] != NULL;
    }
    g_free(text);
    closed->sealed = mcx_xml_sealed_of_element(element);
    return may_open || (closed->sealed->data && mcx_xml_is(element, "EncryptedData"));
}

GBytes *mcx_unwrap(mcx_unwrapper *unwrapper, const xmlNode *element, const mcx_wrap_context *context,
                   mcx_unwrap_failure *failure)
{
    envelope closed = { .context = context };
    char *own_name = mcx_xml_key_name(element);
    const char *name = own_name ? own_name : context->key_name;
    GBytes *opened = NULL;

    *failure = MCX_UNWRAP_DAMAGED;
    if (read_envelope(element, &closed)) {
        const GPtrArray *named = keys_named(unwrapper, name);

        closed.has_id = mcx_xml_key_id(name, &closed.id) || mcx_xml_key_id(context->key_name, &closed.id);
        opened = try_keys(&closed, named);
        /* A tester may know the key by another name than the KMS does. */
        if (!opened && named != unwrapper->keys)
            opened = try_keys(&closed, unwrapper->keys);
        *failure = named ? MCX_UNWRAP_WRONG_KEY : MCX_UNWRAP_NO_KEY;
    }
    mcx_xml_sealed_free(closed.sealed);
    for (size_t i = 0; i < G_N_ELEMENTS(ways); i++)
        g_bytes_unref(closed.wrapped[i]);
    g_free(own_name);
    return opened;
}
