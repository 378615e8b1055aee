/* Sequences of datagrams through both passes. Each is an octet of flags, a length of two octets and a
 * payload.
 *
 * What opened on the first pass must open again, and after that pass the order must make no difference.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/base/text.h"
#include "keys/streams/packet_checks.h"
#include "tests/fuzz/sample_keys.h"

#include <gcrypt.h>

enum {
    SECOND_HOST = 1 << 0,
    REVERSED = 1 << 1,
    CUT = 1 << 2,
    SECOND_PATH = 1 << 3,
    LATER = 1 << 4,
    SET_UP = 1 << 5,    /* signalling names the flow first */
    LOAD_KEYS = 1 << 6, /* the keys come just before this datagram */
    SEAL = 1 << 7,      /* the payload is plaintext, which gets a tag that verifies */
    MAX_DATAGRAMS = 48,
};

#define SEALING_MKI UINT32_C(0x1a2b3c4d)

typedef struct {
    mcx_datagram datagram;
    char *first_plaintext, *settled;
} step;

static const mcx_master_key sealing_key = { { { 1 }, 16 }, { { 2 }, 12 } };
static mcx_cipher sealers[2];

/* RFC 7714, with a ROC or SRTCP index that the last octet gives. */
static void seal(GByteArray *octets)
{
    uint8_t iv[MCX_IV_MAX_LEN], tag[MCX_GCM_TAG_LEN], counter[MCX_COUNTER_LEN], mki[MCX_SHORT_MKI_LEN];
    mcx_packet packet;

    if (!mcx_packet_parse((mcx_bytes){ octets->data, octets->len }, false, &packet))
        return;
    const mcx_cipher *cipher = &sealers[packet.is_rtcp];
    uint32_t count = octets->data[octets->len - 1] % (packet.is_rtcp ? 256 : 3);
    guint index_len = packet.is_rtcp ? sizeof counter : 0;

    mcx_put_uint(counter, sizeof counter, MCX_SRTCP_E_FLAG | count);
    mcx_put_uint(mki, sizeof mki, SEALING_MKI);
    gcry_cipher_setiv(cipher->aes, iv, mcx_cipher_iv(cipher, &packet, count, iv));
    gcry_cipher_authenticate(cipher->aes, octets->data, packet.header_len);
    gcry_cipher_authenticate(cipher->aes, counter, index_len);
    gcry_cipher_encrypt(cipher->aes, octets->data + packet.header_len, octets->len - packet.header_len, NULL,
                        0);
    gcry_cipher_gettag(cipher->aes, tag, sizeof tag);
    g_byte_array_append(octets, tag, sizeof tag);
    g_byte_array_append(octets, counter, index_len);
    g_byte_array_append(octets, mki, sizeof mki);
}

static void load_keys(mcx_store *store)
{
    mcx_key model = { .kind = MCX_PCK, .has_id = true, .id = SEALING_MKI, .is_master = true };

    model.secret = sealing_key.key;
    model.master_salt = sealing_key.salt;
    model.mki.len = MCX_SHORT_MKI_LEN;
    mcx_put_uint(model.mki.octets, model.mki.len, SEALING_MKI);
    mcx_store_add_key(store, &model);
    mcx_store_add_user(store, mcx_bytes_of_text("sip:alice@example.org"));
    load_sample_tables(store);
}

static step make_step(uint8_t flags, mcx_bytes payload, uint32_t frame, int64_t time_us)
{
    const uint8_t client[] = { 192, 0, 2, flags & SECOND_HOST ? 3 : 2 }, server[] = { 192, 0, 2, 1 };
    const mcx_endpoint ends[] = { mcx_endpoint_of(MCX_BYTES(client), 4000),
                                  mcx_endpoint_of(MCX_BYTES(server), 5000) };
    GByteArray *octets = g_byte_array_append(g_byte_array_new(), payload.data, (guint)payload.len);
    bool reversed = flags & REVERSED;

    if (flags & SEAL)
        seal(octets);
    /* A copy of the exact size, so that the sanitizer sees a read past its end. */
    step made = { .datagram = { .origin = { frame, time_us, ends[reversed], ends[!reversed] },
                                .payload = { g_memdup2(octets->data, octets->len), octets->len },
                                .cut = flags & CUT,
                                .passage.path = flags & SECOND_PATH,
                                .first_pass = true } };
    g_byte_array_unref(octets);
    return made;
}

static void set_up(mcx_setups *setups, const mcx_origin *origin)
{
    mcx_sdp sdp = { .service = MCX_SERVICE_MCPTT, .media_count = 1 };

    sdp.media[0] = (mcx_sdp_media){ .kind = origin->frame % 2 ? MCX_MEDIA_AUDIO : MCX_MEDIA_CONTROL,
                                    .endpoint = origin->dst,
                                    .secure_profile = origin->frame % 3 };
    mcx_setups_add_sdp(setups, &sdp, MCX_SET_UP_BY_SIP, origin->frame);
}

/* All that a user would see of a datagram, starting with its plaintext if it opened. */
static char *describe(mcx_streams *streams, const mcx_store *store, const mcx_datagram *datagram)
{
    GString *text = g_string_new(NULL);
    mcx_judgement judgement;

    if (!mcx_streams_judge(streams, datagram, &judgement))
        return g_string_free(text, FALSE);
    g_assert_true(judgement.status == MCX_OPENED || judgement.status == MCX_CLEAR ||
                  judgement.plaintext.len == 0);
    if (judgement.status == MCX_OPENED) {
        char *plaintext = mcx_hex_encode(judgement.plaintext);

        g_assert_true(!datagram->cut && judgement.plaintext.len < datagram->payload.len);
        g_string_append(text, plaintext);
        g_free(plaintext);
    } else if (judgement.expected) {
        g_string_append_printf(text, " expected CS-ID %u", judgement.expected->recipe.cs_id);
    }
    g_string_append_printf(text, " status %d", judgement.status);
    mcx_check_packet(&judgement, &datagram->origin, store, !datagram->first_pass,
                     &(mcx_finding_sink){ note_finding, text });
    return g_string_free(text, FALSE);
}

static void revisit(mcx_streams *streams, const mcx_store *store, step *steps, size_t count)
{
    mcx_streams_settle(streams);
    for (size_t i = 0; i < count; i++) {
        steps[i].datagram.first_pass = false;
        steps[i].settled = describe(streams, store, &steps[i].datagram);
        g_assert_true(g_str_has_prefix(steps[i].settled, steps[i].first_plaintext));
    }
    for (size_t i = count; i-- > 0;) {
        char *again = describe(streams, store, &steps[i].datagram);

        g_assert_cmpstr(again, ==, steps[i].settled);
        g_free(again);
    }
}

static void check_late_control(void *context G_GNUC_UNUSED, const mcx_origin *origin,
                               uint32_t key_id G_GNUC_UNUSED, mcx_bytes plaintext)
{
    g_assert_true(origin->frame > 0 && plaintext.len >= MCX_RTCP_HEADER_LEN);
}

int LLVMFuzzerInitialize(int *argc G_GNUC_UNUSED, char ***argv G_GNUC_UNUSED)
{
    mcx_crypto_init();
    for (int rtcp = 0; rtcp < 2; rtcp++) {
        g_assert_true(
            mcx_derive_session_keys(&sealing_key, (mcx_kdf_options){ .rtcp = rtcp }, &sealers[rtcp].keys));
        g_assert_true(mcx_cipher_start(&sealers[rtcp]));
    }
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    mcx_bytes input = { data, size }, payload;
    mcx_store *store = mcx_store_new();
    mcx_setups *setups = mcx_setups_new();
    mcx_streams *streams = mcx_streams_new(store, setups, check_late_control, NULL);
    step steps[MAX_DATAGRAMS];
    uint32_t count = 0;
    int64_t time_us = G_USEC_PER_SEC;
    uint8_t flags;

    while (count < MAX_DATAGRAMS && mcx_take_u8(&input, &flags) && mcx_take_counted(&input, 2, &payload)) {
        step *next = &steps[count++];

        time_us += flags & LATER ? 20000 : 100;
        *next = make_step(flags, payload, count, time_us);
        if (flags & LOAD_KEYS && mcx_store_keys(store)->len == 0)
            load_keys(store);
        if (flags & SET_UP)
            set_up(setups, &next->datagram.origin);
        mcx_waiting_run(mcx_store_waiting(store));
        next->first_plaintext = describe(streams, store, &next->datagram);
        next->first_plaintext[strcspn(next->first_plaintext, " ")] = '\0';
    }
    revisit(streams, store, steps, count);
    for (size_t i = 0; i < count; i++) {
        g_free((void *)steps[i].datagram.payload.data);
        g_free(steps[i].first_plaintext);
        g_free(steps[i].settled);
    }
    mcx_streams_free(streams);
    mcx_setups_free(setups);
    mcx_store_free(store);
    return 0;
}
