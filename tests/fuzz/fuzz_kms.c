/* Any octets as a KMS document. What reaches the sink must keep the promises of kms.h.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/keyfile/kms.h"
#include "keys/sakke/eccsi.h"
#include "keys/sakke/sakke.h"

static void check_certificate(G_GNUC_UNUSED void *context, const mcx_kms_certificate *certificate)
{
    g_assert_true(g_utf8_validate(certificate->kms_uri, -1, NULL));
    g_assert_true(certificate->public_key.len == 0 || mcx_sakke_is_point(certificate->public_key));
    g_assert_true(certificate->kpak.len == 0 || mcx_eccsi_is_point(certificate->kpak));
}

static void check_key_set(G_GNUC_UNUSED void *context, const mcx_key_set *set)
{
    g_assert_true(g_utf8_validate(set->kms_uri, -1, NULL));
    g_assert_true(mcx_sakke_is_point(set->rsk));
    g_assert_true(set->has_uid || set->identifier.len > 0 || (set->user_uri && set->has_period));
}

static void keep_transport_key(void *keys, const mcx_transport_key *key)
{
    mcx_transport_key *kept = g_memdup2(key, sizeof *key);

    g_assert_true(key->key.len == 16 || key->key.len == 32);
    kept->name = NULL;
    g_ptr_array_add(keys, kept);
}

static void check_problem(G_GNUC_UNUSED void *context, const mcx_problem *problem)
{
    g_assert_true(problem->line > 0 && g_str_is_ascii(problem->cause));
}

int LLVMFuzzerInitialize(G_GNUC_UNUSED int *argc, G_GNUC_UNUSED char ***argv)
{
    mcx_crypto_init();
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    GPtrArray *keys = g_ptr_array_new_with_free_func(g_free);
    const mcx_kms_sink sink = { check_certificate, check_key_set, keep_transport_key, check_problem, keys };
    const mcx_transport_key zeros = { .has_id = true, .key.len = 32 };

    keep_transport_key(keys, &zeros);
    mcx_is_xml((mcx_bytes){ data, size });
    mcx_kms_parse((mcx_bytes){ data, size }, keys, &sink);
    g_ptr_array_unref(keys);
    return 0;
}
