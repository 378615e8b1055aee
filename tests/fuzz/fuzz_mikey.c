/* I_MESSAGEs from their coding to their findings. The input is an octet that says which keys come when, and
 * then messages, each but the last after a length of two octets.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/mikey/policy.h"
#include "keys/open/delivery_checks.h"
#include "tests/fuzz/sample_keys.h"

enum {
    TABLE_BEFORE = 1 << 0,
    TABLE_AFTER = 1 << 1,
    KMS_BEFORE = 0xf0,
    KMS_AFTER = 0xf4,
    KMS_SHARE = 32,
    MAX_MESSAGES = 8,
};

static void check_inside(mcx_bytes whole, mcx_bytes part)
{
    g_assert_true(part.len == 0 || mcx_slice(whole, mcx_offset_in(whole, part), part.len).len == part.len);
}

/* The payloads follow each other without a gap, up to what was not parsed. */
static void check_message(const mcx_mikey *message)
{
    mcx_bytes rest = message->octets;

    g_assert_cmpuint(message->payloads->len, <=, MCX_MIKEY_MAX_PAYLOADS);
    g_assert_true(mcx_take_last(&rest, message->unparsed.len, NULL));
    for (guint i = message->payloads->len; i-- > 0;) {
        const mcx_mikey_payload *payload = &g_array_index(message->payloads, mcx_mikey_payload, i);
        mcx_bytes expected;

        g_assert_true(mcx_take_last(&rest, payload->whole.len, &expected));
        g_assert_true(expected.data == payload->whole.data);
        check_inside(payload->whole, payload->head);
        check_inside(payload->whole, payload->value);
    }
    check_inside(message->octets, message->signed_part);
    check_inside(message->octets, message->to_self.data);
}

static void check_delivery(const mcx_delivery *delivery, mcx_keyring *keyring, mcx_carrier carrier)
{
    const mcx_mikey *message = &delivery->message;
    mcx_policy policy = mcx_policy_of(message, mcx_delivery_kind(delivery), 4);
    GString *findings = g_string_new(NULL);
    char *needed = mcx_needed_key_set(keyring, message);

    check_message(message);
    mcx_policy_wants_roc(&policy, (uint16_t)message->csb_id);
    mcx_delivery_check(delivery, keyring, carrier, &(mcx_finding_sink){ note_finding, findings });
    g_assert_true(!message->fault || findings->len > 0);
    g_assert_true(!delivery->parameters_plaintext || delivery->key);
    g_assert_true(g_utf8_validate(needed, -1, NULL));
    g_free(needed);
    g_string_free(findings, TRUE);
}

/* The fuzzer cannot forge a tag, so the octets also stand for what key parameters decrypted to. */
static void parse_as_parameters(mcx_bytes plaintext)
{
    mcx_key_parameters parameters;
    mcx_bytes group;

    if (!mcx_parameters_parse(plaintext, true, &parameters))
        return;
    check_inside(plaintext, parameters.text);
    while (mcx_parameters_take_group(&parameters.groups, &group))
        check_inside(plaintext, group);
}

/* SAKKE is a thousand times slower than the rest, so few of the changes to a seed may keep it. */
static bool may_use_kms(const uint8_t *data, size_t size)
{
    size_t sum = 0;

    for (size_t i = 0; i < size; i++)
        sum += data[i];
    return sum % KMS_SHARE == 0;
}

static void load_keys(mcx_store *store, bool table, bool kms)
{
    if (table)
        load_sample_tables(store);
    if (kms)
        load_path(store, SAMPLE("group-call/kms"));
}

int LLVMFuzzerInitialize(int *argc G_GNUC_UNUSED, char ***argv G_GNUC_UNUSED)
{
    mcx_crypto_init();
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    mcx_bytes input = { data, size }, coded;
    mcx_store *store = mcx_store_new();
    mcx_deliveries *deliveries = mcx_deliveries_new(store);
    const mcx_delivery *added[MAX_MESSAGES];
    uint32_t count = 0;
    uint8_t mode = 0;

    mcx_take_u8(&input, &mode);
    mcx_carrier carrier = (mode >> 2) % (MCX_CARRIER_MCDATA + 1);
    load_keys(store, mode & TABLE_BEFORE, mode == KMS_BEFORE && may_use_kms(data, size));
    while (input.len > 0 && count < MAX_MESSAGES) {
        if (!mcx_take_counted(&input, 2, &coded))
            mcx_take(&input, input.len, &coded);
        parse_as_parameters(coded);
        GBytes *octets = mcx_mikey_decode(coded);
        if (!octets)
            continue;
        added[count] =
            mcx_deliveries_add(deliveries, octets, &(mcx_origin){ .frame = count + 1 }, carrier, NULL);
        count++;
        g_bytes_unref(octets);
    }
    load_keys(store, mode & TABLE_AFTER, mode == KMS_AFTER && may_use_kms(data, size));
    mcx_deliveries_match_again(deliveries);
    mcx_waiting_run(mcx_store_waiting(store));
    for (uint32_t i = 0; i < count; i++)
        check_delivery(added[i], mcx_store_keyring(store), carrier);
    mcx_deliveries_free(deliveries);
    mcx_store_free(store);
    return 0;
}
