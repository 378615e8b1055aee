/* A view of octets, and the one bounded reader that all parsers of untrusted input use.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_BASE_BYTES_H
#define MCX_KEYS_BASE_BYTES_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* Does not own its octets. As a reader it shrinks from the front; a failed read changes nothing. */
typedef struct {
    const uint8_t *data;
    size_t len;
} mcx_bytes;

#define MCX_BYTES(array) ((mcx_bytes){ (const uint8_t *)(array), sizeof(array) })
#define MCX_NO_BYTES ((mcx_bytes){ NULL, 0 })

static inline mcx_bytes mcx_bytes_of(GBytes *owner)
{
    gsize len = 0;
    const uint8_t *data = owner ? g_bytes_get_data(owner, &len) : NULL;

    return (mcx_bytes){ data, len };
}

static inline mcx_bytes mcx_bytes_of_text(const char *text)
{
    return (mcx_bytes){ (const uint8_t *)text, text ? strlen(text) : 0 };
}

static inline bool mcx_bytes_equal(mcx_bytes a, mcx_bytes b)
{
    return a.len == b.len && (a.len == 0 || memcmp(a.data, b.data, a.len) == 0);
}

/* Splits n octets off the front into *part, which may be NULL to skip them. */
static inline bool mcx_take(mcx_bytes *reader, size_t n, mcx_bytes *part)
{
    if (n > reader->len)
        return false;
    if (part)
        *part = (mcx_bytes){ reader->data, n };
    if (n > 0)
        *reader = (mcx_bytes){ reader->data + n, reader->len - n };
    return true;
}

/* As mcx_take, from the end. */
static inline bool mcx_take_last(mcx_bytes *reader, size_t n, mcx_bytes *part)
{
    if (n > reader->len)
        return false;
    reader->len -= n;
    if (part)
        *part = (mcx_bytes){ reader->data ? reader->data + reader->len : NULL, n };
    return true;
}

/* The big-endian value of up to 8 octets. */
static inline uint64_t mcx_uint(mcx_bytes octets)
{
    uint64_t value = 0;

    for (size_t i = 0; i < octets.len; i++)
        value = value << 8 | octets.data[i];
    return value;
}

/* Writes the low n octets of value, big-endian. */
static inline void mcx_put_uint(uint8_t *out, size_t n, uint64_t value)
{
    for (; n > 0; value >>= 8)
        out[--n] = (uint8_t)value;
}

static inline bool mcx_take_uint(mcx_bytes *reader, size_t n, uint64_t *value)
{
    mcx_bytes part;

    if (!mcx_take(reader, n, &part))
        return false;
    *value = mcx_uint(part);
    return true;
}

#define MCX_DEFINE_TAKE(name, type) \
    static inline bool name(mcx_bytes *reader, type *value) /* NOLINT(bugprone-macro-parentheses) */ \
    { \
        uint64_t wide; \
        if (!mcx_take_uint(reader, sizeof(type), &wide)) \
            return false; \
        *value = (type)wide; \
        return true; \
    }
MCX_DEFINE_TAKE(mcx_take_u8, uint8_t)
MCX_DEFINE_TAKE(mcx_take_u16, uint16_t)
MCX_DEFINE_TAKE(mcx_take_u32, uint32_t)

/* Reads a length of width octets, then that many octets. */
static inline bool mcx_take_counted(mcx_bytes *reader, size_t width, mcx_bytes *part)
{
    mcx_bytes rest = *reader;
    uint64_t len;

    if (!mcx_take_uint(&rest, width, &len) || len > rest.len)
        return false;
    mcx_take(&rest, (size_t)len, part);
    *reader = rest;
    return true;
}

/* Up to len octets from offset; empty if offset is past the end. */
static inline mcx_bytes mcx_slice(mcx_bytes whole, size_t offset, size_t len)
{
    if (!mcx_take(&whole, offset, NULL))
        return MCX_NO_BYTES;
    return (mcx_bytes){ whole.data, MIN(len, whole.len) };
}

/* Where part, a view that was taken from whole, starts in it. */
static inline size_t mcx_offset_in(mcx_bytes whole, mcx_bytes part)
{
    return part.data ? (size_t)(part.data - whole.data) : 0;
}

/* A hash table that owns its keys, which are GBytes. */
static inline GHashTable *mcx_bytes_table_new(GDestroyNotify free_value)
{
    return g_hash_table_new_full(g_bytes_hash, g_bytes_equal, (GDestroyNotify)g_bytes_unref, free_value);
}

static inline void *mcx_bytes_table_find(GHashTable *table, mcx_bytes key)
{
    GBytes *wrapped = g_bytes_new_static(key.data, key.len);
    void *value = g_hash_table_lookup(table, wrapped);

    g_bytes_unref(wrapped);
    return value;
}

#endif
