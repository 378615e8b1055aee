/* Prints the lines of records_format.h.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/records_parts.h"

#include "keys/text.h"

#include <stdio.h>

void mcx_record_begin(const char *type)
{
    printf(MCX_RECORD_MARK "%s", type);
}

void mcx_record_number(const char *name, int64_t value)
{
    if (value != 0)
        printf("\t%s=%" PRId64, name, value);
}

static void put_and_free(const char *name, char *value)
{
    printf("\t%s=%s", name, value);
    g_free(value);
}

void mcx_record_text(const char *name, const char *text)
{
    if (text)
        put_and_free(name, mcx_printable(mcx_bytes_of_text(text)));
}

void mcx_record_octets(const char *name, mcx_bytes octets)
{
    if (octets.len > 0)
        put_and_free(name, mcx_hex_encode(octets));
}

static void put_endpoint(const char *name, const mcx_endpoint *endpoint)
{
    if (!endpoint || endpoint->address_len == 0)
        return;
    mcx_record_octets(name, (mcx_bytes){ endpoint->address, endpoint->address_len });
    printf("%04x", endpoint->port);
}

void mcx_record_endpoints(const mcx_endpoint *src, const mcx_endpoint *dst)
{
    put_endpoint("src", src);
    put_endpoint("dst", dst);
}

void mcx_record_end(void)
{
    putchar('\n');
}

static mcx_bytes key_of(const mcx_keyed *member)
{
    return (mcx_bytes){ (const uint8_t *)member, member->len };
}

static guint hash_keyed(gconstpointer member)
{
    return (guint)mcx_fingerprint(key_of(member));
}

static gboolean equal_keyed(gconstpointer a, gconstpointer b)
{
    return mcx_bytes_equal(key_of(a), key_of(b));
}

GHashTable *mcx_keyed_set_new(GDestroyNotify free_member)
{
    return g_hash_table_new_full(hash_keyed, equal_keyed, free_member, NULL);
}
