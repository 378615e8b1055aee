/* Any octets as the inputs of SAKKE, ECCSI and the UID parser. The first octet chooses which.
 *
 * Chance does not find a point of a curve, so inputs are changes to the RFCs' examples, or give only an x.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/sakke/eccsi.h"
#include "keys/sakke/group.h"
#include "keys/sakke/sakke.h"
#include "keys/sakke/uid.h"
#include "tests/support.h"
#include "tests/unit/eccsi_vectors.h"
#include "tests/unit/sakke_vectors.h"

static struct {
    mcx_bytes identifier, z, data, kpak, message, signature;
    mcx_sakke_receiver *receiver;
} example;

int LLVMFuzzerInitialize(int *argc G_GNUC_UNUSED, char ***argv G_GNUC_UNUSED)
{
    mcx_crypto_init();
    example.identifier = hex(RFC_IDENTIFIER);
    example.z = hex(RFC_Z);
    example.data = hex(RFC_R RFC_HINT);
    example.kpak = hex(ECCSI_KPAK);
    example.message = hex(ECCSI_MESSAGE);
    example.signature = hex(ECCSI_R ECCSI_S ECCSI_PVT);
    example.receiver = mcx_sakke_receiver_new(hex(RFC_RSK));
    return 0;
}

/* The exclusive or of the two, aligned at their ends. */
static GBytes *changed(mcx_bytes original, mcx_bytes change)
{
    uint8_t *octets = g_memdup2(original.data, original.len);

    for (size_t i = 1; i <= MIN(original.len, change.len); i++)
        octets[original.len - i] ^= change.data[change.len - i];
    return g_bytes_new_take(octets, original.len);
}

static bool opens(mcx_sakke_receiver *receiver, mcx_bytes data, mcx_bytes z)
{
    mcx_secret ssv;
    unsigned quirks;

    return receiver && mcx_sakke_decapsulate(receiver, data, &example.identifier, 1, z, &ssv, &quirks) == 0;
}

/* Only the example itself may open. */
static void try_data(mcx_bytes data)
{
    if (opens(example.receiver, data, example.z) != mcx_bytes_equal(data, example.data))
        g_error("the final check is wrong");
}

static void fuzz_data(mcx_bytes input)
{
    GBytes *data = changed(example.data, input);

    try_data(input);
    try_data(mcx_bytes_of(data));
    g_bytes_unref(data);
}

/* A point with the input for x, of whatever order, as R, as Z and as the RSK. */
static void fuzz_point(mcx_bytes input)
{
    const mcx_curve *curve = mcx_sakke_curve();
    const mcx_prime_field *f = &curve->field;
    uint8_t data[MCX_SAKKE_POINT_LEN + 16] = { 0 };
    const mcx_bytes octets = { data, MCX_SAKKE_POINT_LEN };
    mcx_point point;

    memcpy(data + f->octets - MIN(input.len, f->octets), input.data, MIN(input.len, f->octets));
    if (!mcx_field_read(f, &point.x, (mcx_bytes){ data, f->octets }))
        return;
    mcx_field_square(f, &point.y, &point.x);
    for (int i = 0; i < 3; i++)
        mcx_field_sub(f, &point.y, &point.y, &f->one);
    mcx_field_mul(f, &point.y, &point.y, &point.x);
    if (!mcx_field_is_square(f, &point.y)) /* then -x has a point */
        mcx_field_negate(f, &point.x, &point.x);
    mcx_field_power(f, &point.y, &point.y, curve->order);
    mcx_point_write(f, data, &point);

    mcx_sakke_receiver *receiver = mcx_sakke_receiver_new(octets);
    g_assert(receiver != NULL);
    try_data(MCX_BYTES(data));
    opens(receiver, example.data, MCX_NO_BYTES);
    if (opens(example.receiver, example.data, octets) != mcx_bytes_equal(octets, example.z))
        g_error("the validation of the RSK is wrong");
    mcx_sakke_receiver_free(receiver);
}

static void fuzz_keys(mcx_bytes input)
{
    mcx_bytes secret;
    mcx_uid uid;

    mcx_uid_parse(input, &uid);
    mcx_sakke_receiver_free(mcx_sakke_receiver_new(input));
    if (mcx_take_counted(&input, 1, &secret)) {
        mcx_sakke_secret_matches(secret, example.z);
        mcx_sakke_receiver_free(mcx_sakke_receiver_derive(secret, input));
    }
}

static void fuzz_signature(mcx_bytes input)
{
    GBytes *signature = changed(example.signature, input);

    mcx_eccsi_verify(example.kpak, example.identifier, example.message, mcx_bytes_of(signature));
    mcx_eccsi_verify(example.kpak, input, input, input);
    mcx_eccsi_verify(input, input, input, example.signature);
    g_bytes_unref(signature);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static void (*const targets[])(mcx_bytes) = { fuzz_data, fuzz_point, fuzz_keys, fuzz_signature };
    mcx_bytes input = { data, size };
    uint8_t choice;

    if (mcx_take_u8(&input, &choice))
        targets[choice % G_N_ELEMENTS(targets)](input);
    return 0;
}
