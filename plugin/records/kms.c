/* Finds the exchanges with a KMS, which a decrypted capture must leave out.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/records/parts.h"

#include "keys/base/text.h"

typedef struct {
    mcx_endpoint src, dst;
} flow;

MCX_DEFINE_MEMORY_KEY(flow, sizeof(flow))

GHashTable *mcx_kms_flows_new(void)
{
    return g_hash_table_new_full(flow_hash, flow_equal, g_free, NULL);
}

void mcx_record_kms_exchange(GHashTable *flows, const mcx_origin *origin)
{
    flow both[] = { { origin->src, origin->dst }, { origin->dst, origin->src } };

    /* A fragment has no ports, and its hosts may be the ends of a tunnel that carries everything. */
    for (size_t i = 0; i < G_N_ELEMENTS(both) && origin->src.port != 0; i++)
        g_hash_table_add(flows, g_memdup2(&both[i], sizeof both[i]));
    mcx_print_record(kms, { origin->frame, .src = origin->src, .dst = origin->dst });
}

/* A response with a lost segment, or on an unknown port, reaches no dissector and holds secrets all the same.
 */
static bool mentions_kms(mcx_bytes octets)
{
    static const char *const marks[] = { "KmsResponse", "KmsKeySet", "UserDecryptKey", "UserSigningKeySSK",
                                         "POST /keymanagement/identity/" };

    for (size_t i = 0; i < G_N_ELEMENTS(marks); i++) {
        if (mcx_find(octets, mcx_bytes_of_text(marks[i]), NULL))
            return true;
    }
    return false;
}

void mcx_look_for_kms(GHashTable *flows, const packet_info *pinfo)
{
    mcx_origin origin = mcx_origin_of(pinfo);
    flow probe = { origin.src, origin.dst };
    bool found = g_hash_table_contains(flows, &probe);

    for (const GSList *source = pinfo->data_src; source && !found; source = source->next)
        found = mentions_kms(mcx_tvb_bytes(get_data_source_tvb(source->data)));
    if (found)
        mcx_record_kms_exchange(flows, &origin);
}
