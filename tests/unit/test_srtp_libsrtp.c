/* Seeded properties: what libsrtp2 protects opens, and with any one bit changed it shows no plaintext.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/base/text.h"
#include "tests/unit/test_srtp.h"

#include <srtp2/srtp.h>

enum {
    SEEDS = 12,
    PACKETS = 40,
    MAX_PAYLOAD = 200,
    MAX_PACKET = 512,
};

typedef struct {
    const char *name;
    void (*choose)(srtp_crypto_policy_t *);
    size_t key_len, salt_len;
} cipher;

typedef enum {
    RTP,
    RTCP,
    RTCP_IN_CLEAR, /* E=0 */
    KINDS,
} packet_kind;

typedef struct {
    const cipher *cipher;
    packet_kind kind;
} variant;

typedef struct {
    GRand *random;
    srtp_t session;
    packet_kind kind;
    uint32_t ssrc;
    uint64_t index;
    size_t max_payload;
} sender;

typedef struct {
    uint8_t plain[MAX_PACKET];
    uint32_t wire[(MAX_PACKET + SRTP_MAX_TRAILER_LEN) / 4 + 1]; /* libsrtp wants it aligned */
    int plain_len, wire_len;
    uint64_t index;
} packet;

static const cipher ciphers[] = {
    { "aes-128-gcm", srtp_crypto_policy_set_aes_gcm_128_16_auth, 16, 12 },
    { "aes-256-gcm", srtp_crypto_policy_set_aes_gcm_256_16_auth, 32, 12 },
    { "aes-cm", srtp_crypto_policy_set_rtp_default, 16, 14 },
};

static unsigned below(sender *s, size_t limit)
{
    return (unsigned)g_rand_int_range(s->random, 0, (int)limit);
}

static void fill(sender *s, uint8_t *out, size_t len)
{
    while (len-- > 0)
        *out++ = (uint8_t)g_rand_int(s->random);
}

static void add_master_row(test_capture *capture, const srtp_master_key_t *master, const cipher *used)
{
    char *mki = mcx_hex_encode((mcx_bytes){ master->mki_id, master->mki_size });
    char *key = mcx_hex_encode((mcx_bytes){ master->key, used->key_len });
    char *salt = mcx_hex_encode((mcx_bytes){ master->key + used->key_len, used->salt_len });
    char *row = g_strjoin(" ", "MASTER", mki, key, salt, NULL);

    add_row(capture, row);
    g_free(row);
    g_free(salt);
    g_free(key);
    g_free(mki);
}

/* Gives the capture its key. Odd seeds have the long MKI of a group, and even ones the short MKI of a PCK. */
static sender start_sender(test_capture *capture, const variant *v, uint32_t seed)
{
    sender s = { g_rand_new_with_seed(seed), NULL, v->kind, 0, 0, MAX_PAYLOAD };
    uint8_t key_and_salt[46], mki[MCX_LONG_MKI_LEN];
    srtp_master_key_t master = { key_and_salt, mki, seed % 2 ? MCX_LONG_MKI_LEN : MCX_SHORT_MKI_LEN };
    srtp_policy_t policy = { .ssrc.type = ssrc_any_outbound,
                             .keys = (srtp_master_key_t *[]){ &master },
                             .num_master_keys = 1 };

    fill(&s, key_and_salt, sizeof key_and_salt);
    fill(&s, mki, sizeof mki);
    mki[0] = (uint8_t)((seed % 2 ? MCX_GMK : MCX_PCK) << 4 | (mki[0] & 0x0f));
    s.ssrc = g_rand_int(s.random);
    s.index = UINT16_MAX - below(&s, PACKETS / 2);
    v->cipher->choose(&policy.rtp);
    v->cipher->choose(&policy.rtcp);
    if (v->kind == RTCP_IN_CLEAR)
        policy.rtcp.sec_serv = sec_serv_auth;
    g_assert_cmpint(srtp_create(&s.session, &policy), ==, srtp_err_status_ok);
    add_master_row(capture, &master, v->cipher);
    return s;
}

static void stop_sender(sender *s)
{
    srtp_dealloc(s->session);
    g_rand_free(s->random);
}

/* With CSRCs and a header extension by chance. Now and then many packets are lost, so wraps come quickly. */
static void write_rtp(sender *s, packet *p)
{
    unsigned csrcs = below(s, 2) ? below(s, 4) : 0, extension_words = below(s, 3);
    bool extended = below(s, 2);
    size_t len = MCX_RTP_HEADER_LEN + 4 * csrcs;

    p->index = s->index;
    s->index += s->index > UINT16_MAX && below(s, 4) == 0 ? below(s, 30000) + 1 : 1;
    p->plain[0] = (uint8_t)(0x80 | extended << 4 | csrcs);
    p->plain[1] = (uint8_t)(below(s, 2) << 7 | (96 + below(s, 32)));
    mcx_put_uint(p->plain + 2, 2, p->index);
    mcx_put_uint(p->plain + 8, 4, s->ssrc);
    if (extended) {
        mcx_put_uint(p->plain + len + 2, 2, extension_words);
        len += 4 + 4 * extension_words;
    }
    p->plain_len = (int)(len + 1 + below(s, s->max_payload));
}

/* A Mission Critical APP packet, or a sender report. */
static void write_rtcp(sender *s, packet *p)
{
    bool is_app = below(s, 2);
    unsigned words = is_app ? 2 + below(s, s->max_payload / 4) : 6;

    p->plain[0] = 0x80;
    p->plain[1] = is_app ? MCX_RTCP_APP : 200;
    mcx_put_uint(p->plain + 2, 2, words);
    mcx_put_uint(p->plain + 4, 4, s->ssrc);
    if (is_app)
        mcx_put_uint(p->plain + 8, 4, mcx_uint(mcx_bytes_of_text("MCPT")));
    p->plain_len = (int)(4 + 4 * words);
}

static void protect_next(sender *s, packet *p)
{
    fill(s, p->plain, sizeof p->plain);
    (s->kind == RTP ? write_rtp : write_rtcp)(s, p);
    memcpy(p->wire, p->plain, sizeof p->plain);
    p->wire_len = p->plain_len;
    g_assert_cmpint(
        (s->kind == RTP ? srtp_protect_mki : srtp_protect_rtcp_mki)(s->session, p->wire, &p->wire_len, 1, 0),
        ==, srtp_err_status_ok);
}

static mcx_bytes wire_of(const packet *p)
{
    return (mcx_bytes){ (const uint8_t *)p->wire, (size_t)p->wire_len };
}

static mcx_bytes plain_of(const packet *p)
{
    return (mcx_bytes){ p->plain, (size_t)p->plain_len };
}

static void check_stream(const variant *v, uint32_t seed)
{
    test_capture capture = open_capture();
    sender s = start_sender(&capture, v, seed);
    packet *packets = g_new0(packet, PACKETS);
    mcx_datagram *datagrams = g_new(mcx_datagram, PACKETS);

    for (size_t i = 0; i < PACKETS; i++) {
        protect_next(&s, &packets[i]);
        datagrams[i] = next_datagram(&capture, wire_of(&packets[i]));
        mcx_judgement judgement = assert_opens(&capture, &datagrams[i], plain_of(&packets[i]));
        g_assert_cmpuint(judgement.counter, ==, v->kind == RTP ? packets[i].index >> 16 : i + 1);
        g_assert_false(judgement.copy || judgement.replay || judgement.nonce_reused);
    }
    g_assert_true(v->kind != RTP || s.index > UINT16_MAX);
    mcx_streams_settle(capture.streams);
    for (size_t i = PACKETS; i-- > 0;) {
        datagrams[i].first_pass = false;
        assert_opens(&capture, &datagrams[i], plain_of(&packets[i]));
    }
    g_free(datagrams);
    g_free(packets);
    stop_sender(&s);
    close_capture(&capture);
}

static void test_opens(gconstpointer v)
{
    for (uint32_t seed = 1; seed <= SEEDS; seed++)
        check_stream(v, seed);
}

/* A packet that passes as unprotected shows only its own octets. */
static void assert_no_plaintext(test_capture *capture, const mcx_datagram *datagram, int bit)
{
    mcx_judgement judgement;

    if (!mcx_streams_judge(capture->streams, datagram, &judgement))
        return;
    if (judgement.status == MCX_OPENED)
        g_error("a packet of %zu octets opens with bit %d changed", datagram->payload.len, bit);
    assert_bytes(judgement.plaintext, judgement.status == MCX_CLEAR ? datagram->payload : MCX_NO_BYTES);
}

static void check_each_bit(const variant *v, uint32_t seed, bool mid_stream)
{
    test_capture capture = open_capture();
    sender s = start_sender(&capture, v, seed);
    packet before, target;

    s.max_payload = 8;
    s.index = 1000;
    protect_next(&s, &before);
    protect_next(&s, &target);

    int bits = 8 * target.wire_len;
    packet *changed = g_new(packet, bits);
    mcx_datagram *datagrams = g_new(mcx_datagram, bits), intact;
    for (int bit = 0; bit < bits; bit++) {
        /* A flow for each, so that every one meets the full search. */
        capture.flow++;
        if (mid_stream) {
            intact = next_datagram(&capture, wire_of(&before));
            assert_opens(&capture, &intact, plain_of(&before));
        }
        changed[bit] = target;
        ((uint8_t *)changed[bit].wire)[bit / 8] ^= 0x80 >> bit % 8;
        datagrams[bit] = next_datagram(&capture, wire_of(&changed[bit]));
        assert_no_plaintext(&capture, &datagrams[bit], bit);
        intact = next_datagram(&capture, wire_of(&target));
        assert_opens(&capture, &intact, plain_of(&target));
    }
    mcx_streams_settle(capture.streams);
    for (int bit = 0; bit < bits; bit++) {
        datagrams[bit].first_pass = false;
        assert_no_plaintext(&capture, &datagrams[bit], bit);
    }
    g_free(datagrams);
    g_free(changed);
    stop_sender(&s);
    close_capture(&capture);
}

static void test_changed_first_packet(gconstpointer v)
{
    check_each_bit(v, 1, false);
    check_each_bit(v, 2, false);
}

static void test_changed_in_mid_stream(gconstpointer v)
{
    check_each_bit(v, 3, true);
    check_each_bit(v, 4, true);
}

static void add_test(const char *property, const variant *v, GTestDataFunc test)
{
    static const char *const kinds[] = { "srtp", "srtcp", "srtcp-in-clear" };
    char *path = g_strjoin("/", "/libsrtp", property, v->cipher->name, kinds[v->kind], NULL);

    g_test_add_data_func(path, v, test);
    g_free(path);
}

int main(int argc, char **argv)
{
    static variant variants[G_N_ELEMENTS(ciphers) * KINDS];

    test_init(&argc, &argv);
    g_assert_cmpint(srtp_init(), ==, srtp_err_status_ok);
    for (size_t i = 0; i < G_N_ELEMENTS(variants); i++) {
        variants[i] = (variant){ &ciphers[i / KINDS], i % KINDS };
        add_test("opens", &variants[i], test_opens);
        add_test("changed-first-packet", &variants[i], test_changed_first_packet);
        add_test("changed-in-mid-stream", &variants[i], test_changed_in_mid_stream);
    }
    return g_test_run();
}
