/* SAKKE decapsulation beside wolfSSL's, on the same keys and messages. Fails if a target is missed.
 *
 * Each message goes to every contender in turn, and the clock is the thread's CPU time, so that a busy
 * machine slows them alike. A figure is the median over the messages. Every result is compared with the SSV.
 *
 * Once for each process:  the tables of P and g. "First of the process" has those that a UID needs, and is
 *                         a single sample.
 * Once for each KMS:      nothing.
 * Once for each key set:  reading the RSK (or deriving it from z), its Miller table, and with Z its
 *                         validation. For wolfSSL, reading the RSK and Z (as trusted), and [b]P + Z.
 *                         All this is in "first of a key set".
 * For each message:       reading R, the pairing and the final check.
 *
 * Debian's wolfSSL cannot make tables for an RSK; other builds can, and are quicker. It does fill a cache
 * for [b]P + Z during a key set's second message. The median leaves that cost out, in wolfSSL's favour.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/sakke/eccsi.h"
#include "keys/sakke/uid.h"
#include "tests/support.h"
#include "tests/unit/eccsi_vectors.h"
#include "tests/unit/sakke_peer.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <wolfssl/version.h>

enum {
    KEY_SETS = 15,
    MESSAGES = 6, /* for each key set */
};

typedef enum {
    WOLFSSL,
    WITH_Z,
    WITHOUT_Z,
    FROM_SECRET,
    CONTENDER_COUNT,
} contender;

static const char *const names[CONTENDER_COUNT] = { "wolfSSL", "mcx, with Z", "mcx, without Z",
                                                    "mcx, from z" };

typedef struct {
    uint8_t secret[NUMBER_LEN], uid[MCX_UID_LEN];
    peer *sender;
    uint8_t ssvs[MESSAGES][SSV_LEN];
    sealed messages[MESSAGES];
    SakkeKey wolf;
    mcx_sakke_receiver *receivers[CONTENDER_COUNT];
} key_set;

/* In milliseconds. */
typedef struct {
    double first[KEY_SETS], later[KEY_SETS * (MESSAGES - 1)];
} timings;

static double now(void)
{
    struct timespec time;

    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return (double)time.tv_sec * 1e3 + (double)time.tv_nsec / 1e6;
}

static int compare(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double median(double *values, size_t count)
{
    qsort(values, count, sizeof *values, compare);
    return values[count / 2];
}

static void load_into_wolfssl(key_set *keys)
{
    ecc_point *rsk = wc_ecc_new_point();

    wolf_key_init(&keys->wolf);
    MUST(wc_ImportSakkePublicKey(&keys->wolf, keys->sender->z, MCX_SAKKE_POINT_LEN, 1));
    MUST(wc_DecodeSakkeRsk(&keys->wolf, keys->sender->rsk, MCX_SAKKE_POINT_LEN, rsk));
    MUST(wc_SetSakkeRsk(&keys->wolf, rsk, NULL, 0));
    MUST(wc_SetSakkeIdentity(&keys->wolf, keys->uid, sizeof keys->uid));
    MUST(wc_MakeSakkePointI(&keys->wolf, keys->uid, sizeof keys->uid));
    wc_ecc_del_point(rsk);
}

static mcx_secret open_with_wolfssl(key_set *keys, const sealed *message, bool first)
{
    mcx_secret ssv = { .len = 0 };

    if (first)
        load_into_wolfssl(keys);
    mcx_secret_set(&ssv, mcx_slice(view(message), MCX_SAKKE_POINT_LEN, SSV_LEN));
    MUST(wc_DeriveSakkeSSV(&keys->wolf, WC_HASH_TYPE_SHA256, ssv.octets, SSV_LEN, message->octets,
                           MCX_SAKKE_POINT_LEN));
    return ssv;
}

static mcx_secret open_with_mcx(key_set *keys, contender who, const sealed *message, bool first)
{
    mcx_bytes uid = MCX_BYTES(keys->uid), z = who == WITH_Z ? MCX_BYTES(keys->sender->z) : MCX_NO_BYTES;
    mcx_secret ssv = { .len = 0 };
    unsigned quirks;

    if (first)
        keys->receivers[who] = who == FROM_SECRET ? mcx_sakke_receiver_derive(MCX_BYTES(keys->secret), uid)
                                                  : mcx_sakke_receiver_new(MCX_BYTES(keys->sender->rsk));
    MUST(mcx_sakke_decapsulate(keys->receivers[who], view(message), &uid, 1, z, &ssv, &quirks));
    return ssv;
}

static void make_key_set(GRand *random, key_set *keys)
{
    fill_randomly(random, keys->secret, sizeof keys->secret);
    fill_randomly(random, keys->uid, sizeof keys->uid);
    keys->secret[0] &= 0x1f;
    keys->sender = peer_new(MCX_BYTES(keys->secret), MCX_BYTES(keys->uid));
    for (size_t i = 0; i < MESSAGES; i++) {
        fill_randomly(random, keys->ssvs[i], SSV_LEN);
        keys->messages[i] = peer_seal(keys->sender, MCX_BYTES(keys->ssvs[i]));
    }
}

static double time_message(key_set *keys, contender who, size_t i)
{
    double start = now();
    mcx_secret opened = who == WOLFSSL ? open_with_wolfssl(keys, &keys->messages[i], i == 0)
                                       : open_with_mcx(keys, who, &keys->messages[i], i == 0);
    double time = now() - start;

    assert_bytes(mcx_secret_view(&opened), MCX_BYTES(keys->ssvs[i]));
    return time;
}

static void time_key_set(key_set *keys, size_t number, timings results[CONTENDER_COUNT])
{
    for (contender who = 0; who < CONTENDER_COUNT; who++)
        results[who].first[number] = time_message(keys, who, 0);
    for (size_t i = 1; i < MESSAGES; i++) {
        for (contender who = 0; who < CONTENDER_COUNT; who++)
            results[who].later[number * (MESSAGES - 1) + i - 1] = time_message(keys, who, i);
    }
    for (contender who = 0; who < CONTENDER_COUNT; who++)
        mcx_sakke_receiver_free(keys->receivers[who]);
    wc_FreeSakkeKey(&keys->wolf);
    peer_free(keys->sender);
}

static void time_sakke(timings results[CONTENDER_COUNT])
{
    static key_set key_sets[KEY_SETS];
    GRand *random = g_rand_new_with_seed(1);

    for (size_t i = 0; i < KEY_SETS; i++)
        make_key_set(random, &key_sets[i]);
    g_rand_free(random);
#ifdef FP_ECC
    wc_ecc_fp_free(); /* what the senders left in wolfSSL's cache of points */
#endif
    for (size_t i = 0; i < KEY_SETS; i++)
        time_key_set(&key_sets[i], i, results);
}

static double time_eccsi(void)
{
    mcx_bytes kpak = hex(ECCSI_KPAK), identifier = hex(ECCSI_IDENTIFIER), message = hex(ECCSI_MESSAGE);
    mcx_bytes signature = hex(ECCSI_R ECCSI_S ECCSI_PVT);
    double times[101];

    for (size_t i = 0; i < G_N_ELEMENTS(times); i++) {
        double start = now();

        g_assert_true(mcx_eccsi_verify(kpak, identifier, message, signature));
        times[i] = now() - start;
    }
    return median(times, G_N_ELEMENTS(times));
}

/* A target of 0 is none. Returns whether it is met. */
static bool report(const char *message, contender who, const double times[CONTENDER_COUNT],
                   double wolfssl_later, double target)
{
    double ratio = times[who] / times[WOLFSSL];
    bool judged = target > 0 && who != WOLFSSL, met = !judged || ratio <= target;

    printf("%-21s %-15s %6.2f %9.2f %9.2f", message, names[who], times[who], ratio,
           times[who] / wolfssl_later);
    if (judged)
        printf("  %.2f %s", target, met ? "met" : "MISSED");
    printf("\n");
    return met;
}

int main(void)
{
    static timings results[CONTENDER_COUNT];
    double cold[CONTENDER_COUNT], first[CONTENDER_COUNT], later[CONTENDER_COUNT];
    bool met = true;

    mcx_crypto_init();
    time_sakke(results);
    for (contender who = 0; who < CONTENDER_COUNT; who++) {
        cold[who] = results[who].first[0];
        first[who] = median(results[who].first, G_N_ELEMENTS(results[who].first));
        later[who] = median(results[who].later, G_N_ELEMENTS(results[who].later));
    }

    printf("%d key sets, %d messages each. CPU time, and its ratio to that of wolfSSL %s\n"
           "for the same message, which the target is for, and for a later one.\n\n",
           KEY_SETS, MESSAGES, LIBWOLFSSL_VERSION_STRING);
    printf("%-37s %6s %9s %9s  %s\n", "Message", "ms", "to same", "to later", "Target");
    for (contender who = WOLFSSL; who <= WITH_Z; who++)
        report("first of the process", who, cold, later[WOLFSSL], 0);
    for (contender who = 0; who < CONTENDER_COUNT; who++)
        met &= report("first of a key set", who, first, later[WOLFSSL], 1.0);
    for (contender who = 0; who < CONTENDER_COUNT; who++)
        met &= report("later", who, later, later[WOLFSSL], 0.25);
    printf("%-21s %-15s %6.2f\n", "ECCSI verification", "mcx", time_eccsi());
    return met ? EXIT_SUCCESS : EXIT_FAILURE;
}
