/* The Tate-Lichtenbaum pairing of RFC 6508 3.2, and powers of g.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/sakke/pairing.h"

#include "keys/crypto.h"
#include "keys/sakke/group.h"
#include "keys/sakke/multiply.h"

/* <P, P> (RFC 6509 appendix A) */
static const char g_hex[] = "66FC2A432B6EA392148F15867D623068C6A87BD1FB94C41E27FABE658E015A87"
                            "371E94744C96FEDA449AE9563F8BC446CBFDA85D5D00EF577072DA8F541721BE"
                            "EE0FAED1828EAB90B99DFB0138C7843355DF0460B4A9FD74B4F1A32BCAFA1FFA"
                            "D682C033A7942BCCE3720F20B9B7B0403C8CAE87B7A0042ACDE0FAB36461EA46";

/* The comb of Lim and Lee for powers of g: an exponent is read as TEETH rows of COLUMNS bits. */
enum {
    TEETH = 8,
    COLUMNS = MCX_FIELD_MAX_BITS / TEETH,
    COMB_SIZE = 1 << TEETH,
};

/* re + i im in F_p^2, where a factor from F_p makes no difference. So every multiplier can be scaled to
 * the form t + i, which halves the cost of multiplying by it. */
typedef struct {
    mcx_element re, im;
} ratio;

typedef enum {
    DOUBLE,
    ADD,
    SUBTRACT,
} operation;

/* y = slope * x - offset. While a table is being built, the same room holds the step that gives the line. */
typedef union {
    struct {
        mcx_element slope, offset;
    };
    mcx_step step;
} line;

struct mcx_pairing {
    size_t count;
    uint8_t operations[2 * MCX_MAX_DIGITS];
    line *lines;
};

static void square(const mcx_field *f, ratio *v)
{
    mcx_element sum, difference;

    mcx_field_add(f, &sum, &v->re, &v->im);
    mcx_field_sub(f, &difference, &v->re, &v->im);
    mcx_field_mul(f, &v->im, &v->im, &v->re);
    mcx_field_add(f, &v->im, &v->im, &v->im);
    mcx_field_mul(f, &v->re, &sum, &difference);
}

/* By t + i. */
static void multiply(const mcx_field *f, ratio *v, const mcx_element *t)
{
    mcx_element re_t, im_t;

    mcx_field_mul(f, &re_t, &v->re, t);
    mcx_field_mul(f, &im_t, &v->im, t);
    mcx_field_add(f, &im_t, &im_t, &v->re);
    mcx_field_sub(f, &v->re, &re_t, &v->im);
    v->im = im_t;
}

static void divide(const mcx_field *f, mcx_element *out, const mcx_element *a, const mcx_element *b)
{
    mcx_field_invert(f, out, b);
    mcx_field_mul(f, out, out, a);
}

/* The way from a point to q - 1 times that point. Signed digits take a third fewer additions than the bits
 * of RFC 6508 do; the functions differ by vertical lines, whose values are in F_p. */
static void plan_operations(mcx_pairing *pairing, const mcx_curve *curve)
{
    int8_t digits[MCX_MAX_DIGITS];
    mpz_t multiplier;

    mpz_init(multiplier);
    mpz_sub_ui(multiplier, curve->order, 1);
    for (size_t i = mcx_signed_digits(digits, multiplier, 2) - 1; i-- > 0;) {
        pairing->operations[pairing->count++] = DOUBLE;
        if (digits[i] != 0)
            pairing->operations[pairing->count++] = digits[i] > 0 ? ADD : SUBTRACT;
    }
    mpz_clear(multiplier);
}

/* Goes that way without dividing, and sets *z to the last denominator. A point of order q ends at its own
 * negative and meets no special case before; any other point ends elsewhere. */
static bool record_steps(const mcx_field *f, mcx_pairing *pairing, const mcx_point *fixed, mcx_element *z)
{
    mcx_point negated = mcx_point_negated(f, fixed), end;
    mcx_jacobian sum = mcx_jacobian_of(f, fixed);

    for (size_t i = 0; i < pairing->count; i++) {
        if (pairing->operations[i] == DOUBLE)
            mcx_point_double(f, &sum, &pairing->lines[i].step);
        else
            mcx_point_add(f, &sum, pairing->operations[i] == ADD ? fixed : &negated, &pairing->lines[i].step);
    }
    *z = sum.z;

    bool has_order_q = mcx_point_of(f, &end, &sum) && mcx_point_equal(f, &end, &negated);
    mcx_wipe(&negated, sizeof negated);
    mcx_wipe(&end, sizeof end);
    mcx_wipe(&sum, sizeof sum);
    return has_order_q;
}

/* Each z is a multiple of the one before, so going backwards one inversion serves them all. */
static void find_slopes(const mcx_field *f, mcx_pairing *pairing, const mcx_element *last_z)
{
    mcx_element z_inverse;

    mcx_field_invert(f, &z_inverse, last_z);
    for (size_t i = pairing->count; i-- > 0;) {
        line *l = &pairing->lines[i];

        mcx_field_mul(f, &l->slope, &l->step.rise, &z_inverse);
        mcx_field_mul(f, &z_inverse, &z_inverse, &l->step.z_factor);
    }
}

/* With the slopes known, x follows from x' = slope^2 - x - (x of the other point). Each line goes through
 * (x, y) and the line before it through (x, -y), which gives the offset without y. */
static void find_offsets(const mcx_field *f, mcx_pairing *pairing, const mcx_point *fixed)
{
    line first = { .offset = fixed->y };
    const line *before = &first;
    mcx_element x = fixed->x, term;

    for (size_t i = 0; i < pairing->count; i++) {
        line *l = &pairing->lines[i];

        mcx_field_add(f, &term, &l->slope, &before->slope);
        mcx_field_mul(f, &term, &term, &x);
        mcx_field_sub(f, &l->offset, &term, &before->offset);
        before = l;

        mcx_field_square(f, &term, &l->slope);
        mcx_field_sub(f, &term, &term, pairing->operations[i] == DOUBLE ? &x : &fixed->x);
        mcx_field_sub(f, &x, &term, &x);
    }
    mcx_wipe(&first, sizeof first);
    mcx_wipe(&x, sizeof x);
}

mcx_pairing *mcx_pairing_new(const mcx_point *fixed)
{
    const mcx_curve *curve = mcx_sakke_curve();
    mcx_pairing *pairing = g_new0(mcx_pairing, 1);
    mcx_element last_z;

    plan_operations(pairing, curve);
    pairing->lines = g_new(line, pairing->count);
    if (!record_steps(&curve->field, pairing, fixed, &last_z)) {
        mcx_pairing_free(pairing);
        return NULL;
    }
    find_slopes(&curve->field, pairing, &last_z);
    find_offsets(&curve->field, pairing, fixed);
    return pairing;
}

void mcx_pairing_free(mcx_pairing *pairing)
{
    if (!pairing)
        return;
    mcx_wipe(pairing->lines, pairing->count * sizeof(line));
    g_free(pairing->lines);
    g_free(pairing);
}

/* Nothing here divides by 0. A point of order q has y != 0, no factor t + i is 0, and re = 0 would make
 * the result an element of order 2. */
bool mcx_pairing_with(const mcx_pairing *pairing, const mcx_point *other, mcx_element *value)
{
    const mcx_field *f = &mcx_sakke_curve()->field;
    mcx_element y_inverse, x_over_y, t;
    ratio v = { .re = f->one };

    if (!mcx_group_contains(other))
        return false;
    mcx_field_invert(f, &y_inverse, &other->y);
    mcx_field_mul(f, &x_over_y, &other->x, &y_inverse);
    for (size_t i = 0; i < pairing->count; i++) {
        const line *l = &pairing->lines[i];

        if (pairing->operations[i] == DOUBLE)
            square(f, &v);
        /* At the distorted point (-x, iy) a line has the value slope * x + offset + iy. */
        mcx_field_sum_of_products(f, &t, &l->slope, &x_over_y, &l->offset, &y_inverse);
        multiply(f, &v, &t);
    }
    square(f, &v); /* to the power (p + 1) / q = 4 */
    square(f, &v);
    divide(f, value, &v.im, &v.re);
    mcx_wipe(&v, sizeof v);
    return true;
}

/* comb[column] + i is the product of g^(2^(COLUMNS * tooth)) over the teeth that are set in column. */
static void build_comb(const mcx_field *f, mcx_element comb[COMB_SIZE])
{
    ratio *products = g_new(ratio, COMB_SIZE);
    ratio base = { f->one, mcx_field_constant(f, g_hex) };

    products[0] = (ratio){ .re = f->one };
    for (size_t top = 1; top < COMB_SIZE; top *= 2) {
        mcx_element t;

        for (int i = 0; top > 1 && i < COLUMNS; i++)
            square(f, &base);
        divide(f, &t, &base.re, &base.im);
        for (size_t rest = 0; rest < top; rest++) {
            products[top + rest] = products[rest];
            multiply(f, &products[top + rest], &t);
            comb[top + rest] = products[top + rest].im;
        }
    }
    /* The empty product has no such form, and is never looked up. */
    mcx_field_invert_all(f, comb + 1, COMB_SIZE - 1);
    for (size_t column = 1; column < COMB_SIZE; column++)
        mcx_field_mul(f, &comb[column], &comb[column], &products[column].re);
    g_free(products);
}

static const mcx_element *the_comb(void)
{
    static mcx_element comb[COMB_SIZE];
    static gsize ready;

    if (g_once_init_enter(&ready)) {
        build_comb(&mcx_sakke_curve()->field, comb);
        g_once_init_leave(&ready, 1);
    }
    return comb;
}

bool mcx_pairing_is_g(const mcx_element *value)
{
    const mcx_field *f = &mcx_sakke_curve()->field;
    const mcx_element g = mcx_field_constant(f, g_hex);

    return mcx_field_equal(f, value, &g);
}

bool mcx_pairing_is_power_of_g(const mcx_element *value, const mpz_t exponent)
{
    const mcx_field *f = &mcx_sakke_curve()->field;
    const mcx_element *comb = the_comb();
    ratio v = { .re = f->one };

    for (size_t bit = COLUMNS; bit-- > 0;) {
        int column = 0;

        for (size_t tooth = 0; tooth < TEETH; tooth++)
            column |= mpz_tstbit(exponent, tooth * COLUMNS + bit) << tooth;
        square(f, &v);
        if (column != 0)
            multiply(f, &v, &comb[column]);
    }
    mcx_field_mul(f, &v.re, &v.re, value);

    bool equal = mcx_field_equal(f, &v.re, &v.im);
    mcx_wipe(&v, sizeof v);
    return equal;
}
