/* SAKKE against RFC 6508 appendix A, wolfSSL, and a sender that makes mistakes or means harm.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/sakke/group.h"
#include "tests/support.h"
#include "tests/unit/sakke_textbook.h"
#include "tests/unit/sakke_vectors.h"

enum {
    ALL_QUIRKS = MCX_SAKKE_SHORT_W | MCX_SAKKE_SHORT_SSV | MCX_SAKKE_EXTRA_ROUND
};

/* The receiver of the RFC's example, on both sides. */
static peer *example_peer;
static mcx_sakke_receiver *example;

static void assert_opens(mcx_sakke_receiver *receiver, const peer *as, mcx_bytes data, mcx_bytes expected,
                         unsigned expected_quirks)
{
    const mcx_bytes identifiers[] = { MCX_BYTES("someone else"), MCX_NO_BYTES, as->identifier };
    const mcx_bytes public_keys[] = { MCX_NO_BYTES, MCX_BYTES(as->z) };

    for (size_t i = 0; i < G_N_ELEMENTS(public_keys); i++) {
        unsigned quirks = ~0U;
        mcx_secret ssv;

        g_assert_cmpint(mcx_sakke_decapsulate(receiver, data, identifiers, 3, public_keys[i], &ssv, &quirks),
                        ==, 2);
        assert_bytes(mcx_secret_view(&ssv), expected);
        g_assert_cmpuint(quirks, ==, expected_quirks);
    }
}

static void assert_refuses(mcx_sakke_receiver *receiver, mcx_bytes data, mcx_bytes z)
{
    mcx_secret ssv = { .len = 7 };
    unsigned quirks = 77;

    g_assert_cmpint(mcx_sakke_decapsulate(receiver, data, &example_peer->identifier, 1, z, &ssv, &quirks), ==,
                    -1);
    assert_bytes(mcx_secret_view(&ssv), hex("00000000000000"));
    g_assert_cmpuint(quirks, ==, 77);
}

static void assert_always_refuses(mcx_sakke_receiver *receiver, mcx_bytes data)
{
    assert_refuses(receiver, data, MCX_NO_BYTES);
    assert_refuses(receiver, data, MCX_BYTES(example_peer->z));
}

static sealed example_message(void)
{
    mcx_bytes data = hex(RFC_R RFC_HINT);
    sealed message = { .len = data.len };

    memcpy(message.octets, data.data, data.len);
    return message;
}

static void test_example(void)
{
    mcx_sakke_receiver *derived = mcx_sakke_receiver_derive(hex(RFC_MASTER_SECRET), hex(RFC_IDENTIFIER));

    assert_opens(example, example_peer, hex(RFC_R RFC_HINT), hex(RFC_SSV), 0);
    assert_opens(derived, example_peer, hex(RFC_R RFC_HINT), hex(RFC_SSV), 0);
    g_assert_true(mcx_sakke_secret_matches(hex(RFC_MASTER_SECRET), hex(RFC_Z)));
    mcx_sakke_receiver_free(derived);
}

/* The two senders that the other tests rely on. */
static void test_senders(void)
{
    uint8_t w[NUMBER_LEN];
    sealed by_wolfssl = peer_seal(example_peer, hex(RFC_SSV));
    sealed by_textbook = textbook_seal(example_peer, hex(RFC_SSV), 0, w);

    assert_bytes(MCX_BYTES(example_peer->z), hex(RFC_Z));
    assert_bytes(MCX_BYTES(example_peer->rsk), hex(RFC_RSK));
    assert_bytes(view(&by_wolfssl), hex(RFC_R RFC_HINT));
    assert_bytes(view(&by_textbook), hex(RFC_R RFC_HINT));
}

/* The numbers that can start with a zero octet. */
typedef enum {
    IN_SECRET,
    IN_IDENTIFIER,
    IN_SSV,
    IN_ZX,
    IN_ZY,
    IN_RSK_X,
    IN_RSK_Y,
    IN_RX,
    IN_RY,
    IN_W,
    PLACE_COUNT,
} place;

/* Makes keys and a message from a seed and opens it. Returns the set of places with a leading zero. */
static unsigned check_seed(uint32_t seed)
{
    uint8_t secret[NUMBER_LEN], identifier[64], ssv[SSV_LEN], w[NUMBER_LEN];
    GRand *random = g_rand_new_with_seed(seed);
    unsigned zeros = 0;

    fill_randomly(random, secret, sizeof secret);
    fill_randomly(random, identifier, sizeof identifier);
    fill_randomly(random, ssv, sizeof ssv);
    secret[0] &= 0x1f;

    /* Identifiers have the lengths of the three forms of a UID. */
    peer *p =
        peer_new(MCX_BYTES(secret), (mcx_bytes){ identifier, (const size_t[]){ 32, 44, 64 }[seed % 3] });
    sealed message = peer_seal(p, MCX_BYTES(ssv)), same = textbook_seal(p, MCX_BYTES(ssv), 0, w);
    mcx_sakke_receiver *receivers[] = {
        mcx_sakke_receiver_new(MCX_BYTES(p->rsk)),
        mcx_sakke_receiver_derive(MCX_BYTES(secret), p->identifier),
    };
    assert_bytes(view(&message), view(&same));
    g_assert_true(mcx_sakke_secret_matches(MCX_BYTES(secret), MCX_BYTES(p->z)));
    for (size_t i = 0; i < G_N_ELEMENTS(receivers); i++) {
        assert_opens(receivers[i], p, view(&message), MCX_BYTES(ssv), 0);
        mcx_sakke_receiver_free(receivers[i]);
    }

    const uint8_t first_octets[PLACE_COUNT] = {
        [IN_SECRET] = secret[0],
        [IN_IDENTIFIER] = identifier[0],
        [IN_SSV] = ssv[0],
        [IN_ZX] = p->z[1],
        [IN_ZY] = p->z[1 + NUMBER_LEN],
        [IN_RSK_X] = p->rsk[1],
        [IN_RSK_Y] = p->rsk[1 + NUMBER_LEN],
        [IN_RX] = message.octets[1],
        [IN_RY] = message.octets[1 + NUMBER_LEN],
        [IN_W] = w[0],
    };
    for (place i = 0; i < PLACE_COUNT; i++)
        zeros |= (unsigned)(first_octets[i] == 0) << i;
    peer_free(p);
    g_rand_free(random);
    return zeros;
}

static void test_random_keys(void)
{
    for (uint32_t seed = 0; seed < (g_test_thorough() ? 1000 : 6); seed++) {
        unsigned zeros = check_seed(seed);

        if (zeros != 0)
            g_test_message("seed %u has leading zeros in the places %#x", seed, zeros);
    }
}

/* The seeds are from the messages of the test above, run with -m thorough. */
static void test_leading_zeros(void)
{
    static const uint32_t seeds[] = { 41, 42, 74, 98, 260, 371, 623 };
    unsigned zeros = 0;

    for (size_t i = 0; i < G_N_ELEMENTS(seeds); i++)
        zeros |= check_seed(seeds[i]);
    g_assert_cmphex(zeros, ==, (1U << PLACE_COUNT) - 1);
}

static void test_quirks(void)
{
    static const struct {
        const char *ssv;
        unsigned made, seen;
    } cases[] = {
        /* With this SSV, g^r starts with a zero octet. */
        { "0000000000000000000000000000005F", 0, 0 },
        { "0000000000000000000000000000005F", MCX_SAKKE_SHORT_W, MCX_SAKKE_SHORT_W },
        { "003456789ABCDEF0123456789ABCDEF0", MCX_SAKKE_SHORT_SSV, MCX_SAKKE_SHORT_SSV },
        { "00000000000000000000000000000000", MCX_SAKKE_SHORT_SSV, MCX_SAKKE_SHORT_SSV },
        { RFC_SSV, MCX_SAKKE_SHORT_W | MCX_SAKKE_SHORT_SSV, 0 },
        { RFC_SSV RFC_HINT, 0, 0 },
        { RFC_SSV RFC_HINT, MCX_SAKKE_EXTRA_ROUND, MCX_SAKKE_EXTRA_ROUND },
        /* Shortened, this one gives a g^r with a zero octet too. */
        { "00000000000000000000000000000000000000000000000000000000000000C2", ALL_QUIRKS, ALL_QUIRKS },
    };
    uint8_t w[NUMBER_LEN];

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        sealed message = textbook_seal(example_peer, hex(cases[i].ssv), cases[i].made, w);

        assert_opens(example, example_peer, view(&message), hex(cases[i].ssv), cases[i].seen);
    }
}

static void test_damaged_data(void)
{
    static const size_t lengths[] = { 0, 1, 129, 257, 272, 274, 288, 289 };
    static const size_t positions[] = { 0, 1, 128, 129, 256, 257, 272 };

    for (size_t i = 0; i < G_N_ELEMENTS(lengths); i++) {
        sealed message = example_message();

        message.len = lengths[i];
        assert_always_refuses(example, view(&message));
    }
    for (size_t i = 0; i < G_N_ELEMENTS(positions); i++) {
        sealed message = example_message();

        message.octets[positions[i]] ^= 1;
        assert_always_refuses(example, view(&message));
    }
}

/* Sets y so that the point is on the curve, if there is such a y. */
static bool complete_point(pair *point)
{
    mpz_pow_ui(point->y, point->x, 3);
    mpz_submul_ui(point->y, point->x, 3);

    bool exists = mpz_jacobi(point->y, prime_p) >= 0;
    mpz_powm(point->y, point->y, prime_q, prime_p);
    return exists;
}

/* [times]T, for a T of order 4. Its x is a root of -3. */
static void small_point_init(pair *point, unsigned times)
{
    mpz_t factor;

    pair_init(point);
    mpz_set_si(point->x, -3);
    mpz_powm(point->x, point->x, prime_q, prime_p);
    if (!complete_point(point)) {
        mpz_sub(point->x, prime_p, point->x);
        g_assert_true(complete_point(point));
    }
    mpz_init_set_ui(factor, times);
    repeat(add_points, point, factor);
    g_assert_cmpint(mpz_sgn(point->x) == 0, ==, times == 2);
    mpz_clear(factor);
}

/* Replaces a point by a small one, or by its sum with that. */
static void spoil(uint8_t octets[MCX_SAKKE_POINT_LEN], unsigned variant)
{
    pair point, small;

    point_init(&point, octets);
    small_point_init(&small, 1 + variant % 3);
    if (variant >= 3)
        add_points(&small, &point);
    point_write(octets, &small);
    g_assert_true(mcx_sakke_is_point((mcx_bytes){ octets, MCX_SAKKE_POINT_LEN }));
    pair_clear(&point);
    pair_clear(&small);
}

/* The pairing ignores a small part of R, so g^r == w alone would let three of these pass. */
static void test_small_orders(void)
{
    for (unsigned variant = 0; variant < 6; variant++) {
        uint8_t rsk[MCX_SAKKE_POINT_LEN], z[MCX_SAKKE_POINT_LEN];
        sealed good = example_message(), hostile = good;

        spoil(hostile.octets, variant);
        assert_always_refuses(example, view(&hostile));

        memcpy(z, example_peer->z, sizeof z);
        spoil(z, variant);
        assert_refuses(example, view(&good), MCX_BYTES(z));

        memcpy(rsk, example_peer->rsk, sizeof rsk);
        spoil(rsk, variant);
        mcx_sakke_receiver *receiver = mcx_sakke_receiver_new(MCX_BYTES(rsk));
        assert_always_refuses(receiver, view(&good));
        mcx_sakke_receiver_free(receiver);
    }
}

static void test_group_membership(void)
{
    unsigned members = 0, others = 0;

    for (unsigned x = 0; x < 60; x++) {
        uint8_t octets[MCX_SAKKE_POINT_LEN];
        mcx_point read;
        pair point;

        pair_init(&point);
        mpz_set_ui(point.x, x);
        bool on_curve = complete_point(&point);
        point_write(octets, &point);
        g_assert_cmpint(mcx_point_read(mcx_sakke_curve(), &read, MCX_BYTES(octets)), ==, on_curve);
        if (on_curve) {
            repeat(add_points, &point, prime_q);
            g_assert_cmpint(mcx_group_contains(&read), ==, point.neutral);
            *(point.neutral ? &members : &others) += 1;
        }
        pair_clear(&point);
    }
    g_assert_cmpuint(members, >, 2);
    g_assert_cmpuint(others, >, 2);
}

static void test_other_points(void)
{
    sealed message = example_message();
    pair r;

    point_init(&r, message.octets);
    mpz_sub(r.y, prime_p, r.y);
    point_write(message.octets, &r);
    assert_always_refuses(example, view(&message));

    /* The right R, but with a coordinate that is not reduced. */
    mpz_sub(r.y, prime_p, r.y);
    mpz_add(r.x, r.x, prime_p);
    point_write(message.octets, &r);
    assert_always_refuses(example, view(&message));

    assert_always_refuses(example, hex(RFC_RSK RFC_HINT));
    pair_clear(&r);
}

static void test_wrong_keys(void)
{
    mcx_sakke_receiver *other = mcx_sakke_receiver_derive(hex(RFC_MASTER_SECRET), hex("01"));
    mcx_bytes data = hex(RFC_R RFC_HINT);

    assert_always_refuses(other, data);
    mcx_sakke_receiver_free(other);

    /* That the RSK was valid for one Z says nothing of the next. */
    assert_opens(example, example_peer, data, hex(RFC_SSV), 0);
    assert_refuses(example, data, hex(RFC_R));
    assert_refuses(example, data, hex(RFC_R));
    assert_refuses(example, data, hex(RFC_Z "00"));
    assert_opens(example, example_peer, data, hex(RFC_SSV), 0);

    g_assert_null(mcx_sakke_receiver_new(MCX_NO_BYTES));
    g_assert_null(mcx_sakke_receiver_new(hex(RFC_RSK "00")));
    mcx_sakke_receiver_free(NULL);
}

static void test_master_secrets(void)
{
    uint8_t secret[NUMBER_LEN + 1] = { 0 };
    mpz_t z;

    g_assert_false(mcx_sakke_secret_matches(hex(RFC_MASTER_SECRET), hex(RFC_R)));
    g_assert_false(mcx_sakke_secret_matches(hex(RFC_MASTER_SECRET), MCX_NO_BYTES));
    g_assert_false(mcx_sakke_secret_matches(hex("00"), hex(RFC_Z)));
    g_assert_null(mcx_sakke_receiver_derive(MCX_NO_BYTES, hex("01")));
    g_assert_null(mcx_sakke_receiver_derive(MCX_BYTES(secret), hex("01")));

    /* b + z = q has no inverse. */
    mpz_init(z);
    mpz_sub_ui(z, prime_q, 5);
    write_number(secret, z);
    g_assert_null(mcx_sakke_receiver_derive((mcx_bytes){ secret, NUMBER_LEN }, hex("05")));
    mpz_clear(z);
}

/* With b = z the sum [b]P + Z is a doubling, and with b = 0 its first term is at infinity. */
static void test_special_sums(void)
{
    const mcx_bytes secret = hex(RFC_MASTER_SECRET), identifiers[] = { secret, hex("00") };

    for (size_t i = 0; i < G_N_ELEMENTS(identifiers); i++) {
        peer *p = peer_new(secret, identifiers[i]);
        mcx_sakke_receiver *receiver = mcx_sakke_receiver_new(MCX_BYTES(p->rsk));
        uint8_t w[NUMBER_LEN];
        sealed message = textbook_seal(p, hex(RFC_SSV), 0, w);

        assert_opens(receiver, p, view(&message), hex(RFC_SSV), 0);
        mcx_sakke_receiver_free(receiver);
        peer_free(p);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    textbook_init();
    example_peer = peer_new(hex(RFC_MASTER_SECRET), hex(RFC_IDENTIFIER));
    example = mcx_sakke_receiver_new(hex(RFC_RSK));

    g_test_add_func("/sakke/example", test_example);
    g_test_add_func("/sakke/senders", test_senders);
    g_test_add_func("/sakke/random-keys", test_random_keys);
    g_test_add_func("/sakke/leading-zeros", test_leading_zeros);
    g_test_add_func("/sakke/quirks", test_quirks);
    g_test_add_func("/sakke/damaged-data", test_damaged_data);
    g_test_add_func("/sakke/small-orders", test_small_orders);
    g_test_add_func("/sakke/group-membership", test_group_membership);
    g_test_add_func("/sakke/other-points", test_other_points);
    g_test_add_func("/sakke/wrong-keys", test_wrong_keys);
    g_test_add_func("/sakke/master-secrets", test_master_secrets);
    g_test_add_func("/sakke/special-sums", test_special_sums);
    return g_test_run();
}
