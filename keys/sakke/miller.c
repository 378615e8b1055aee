/* The functions of Miller's algorithm for a fixed point (RFC 6508 3.2).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/sakke/miller.h"

#include "keys/base/crypto.h"
#include "keys/sakke/group.h"
#include "keys/sakke/multiply.h"

enum {
    MAX_OPERATIONS = MCX_MAX_DIGITS + MCX_MAX_DIGITS / 2
};

typedef enum {
    DOUBLE,
    ADD,
    SUBTRACT,
} operation;

/* y = slope * x - offset. Until these are known, the same room holds the step that gives them. */
typedef union {
    struct {
        mcx_residue slope, offset;
    };
    mcx_curve_step step;
} line;

/* The working memory for one table. */
typedef struct {
    size_t count, additions;
    uint8_t operations[MAX_OPERATIONS];
    line lines[MAX_OPERATIONS];
    mcx_residue starts[MAX_OPERATIONS];     /* x of the point before each operation */
    mcx_residue scales[MAX_OPERATIONS / 3]; /* of each parabola */
} route;

/* The way from a point to q - 1 times that point. Signed digits take a third fewer additions than the bits
 * of RFC 6508 do; the functions differ by vertical lines, whose values are in F_p. */
static void plan_operations(route *way, const mcx_curve *curve)
{
    int8_t digits[MCX_MAX_DIGITS];
    mpz_t multiplier;

    mpz_init(multiplier);
    mpz_sub_ui(multiplier, curve->order, 1);
    for (size_t i = mcx_signed_digits(digits, multiplier, 2) - 1; i-- > 0;) {
        way->operations[way->count++] = DOUBLE;
        if (digits[i] != 0) {
            way->operations[way->count++] = digits[i] > 0 ? ADD : SUBTRACT;
            way->additions++;
        }
    }
    mpz_clear(multiplier);
}

/* Goes that way without dividing, and sets *z to the last denominator. A point of order q ends at its own
 * negative and meets no special case before; any other point ends elsewhere. */
static bool record_steps(const mcx_prime_field *f, route *way, const mcx_point *fixed, mcx_residue *z)
{
    mcx_point negated = mcx_point_negated(f, fixed), end;
    mcx_jacobian sum = mcx_jacobian_of(f, fixed);

    for (size_t i = 0; i < way->count; i++) {
        if (way->operations[i] == DOUBLE)
            mcx_point_double(f, &sum, &way->lines[i].step);
        else
            mcx_point_add(f, &sum, way->operations[i] == ADD ? fixed : &negated, &way->lines[i].step);
    }
    *z = sum.z;

    bool has_order_q = mcx_point_of(f, &end, &sum) && mcx_point_equal(f, &end, &negated);
    mcx_wipe(&negated, sizeof negated);
    mcx_wipe(&end, sizeof end);
    mcx_wipe(&sum, sizeof sum);
    return has_order_q;
}

/* Each z is a multiple of the one before, so going backwards one inversion serves them all. */
static void find_slopes(const mcx_prime_field *f, route *way, const mcx_residue *last_z)
{
    mcx_residue z_inverse;

    mcx_field_invert(f, &z_inverse, last_z);
    for (size_t i = way->count; i-- > 0;) {
        line *l = &way->lines[i];

        mcx_field_mul(f, &l->slope, &l->step.rise, &z_inverse);
        mcx_field_mul(f, &z_inverse, &z_inverse, &l->step.z_factor);
    }
}

/* With the slopes known, x follows from x' = slope^2 - x - (x of the other point). Each line goes through
 * (x, y) and the line before it through (x, -y), which gives the offset without y. */
static void find_offsets(const mcx_prime_field *f, route *way, const mcx_point *fixed)
{
    line first = { .offset = fixed->y };
    const line *before = &first;
    mcx_residue x = fixed->x, term;

    for (size_t i = 0; i < way->count; i++) {
        line *l = &way->lines[i];

        mcx_field_add(f, &term, &l->slope, &before->slope);
        mcx_field_mul(f, &term, &term, &x);
        mcx_field_sub(f, &l->offset, &term, &before->offset);
        before = l;
        way->starts[i] = x;

        mcx_field_square(f, &term, &l->slope);
        mcx_field_sub(f, &term, &term, way->operations[i] == DOUBLE ? &x : &fixed->x);
        mcx_field_sub(f, &x, &term, &x);
    }
    mcx_wipe(&first, sizeof first);
    mcx_wipe(&x, sizeof x);
}

/* A parabola is divided by the sum of its two slopes. That is 0 only if a point is doubled and then taken
 * from the result, which signed digits never ask for. */
static void find_scales(const mcx_prime_field *f, route *way)
{
    mcx_residue *scale = way->scales;

    for (size_t i = 1; i < way->count; i++) {
        if (way->operations[i] != DOUBLE)
            mcx_field_add(f, scale++, &way->lines[i - 1].slope, &way->lines[i].slope);
    }
    mcx_field_invert_all(f, way->scales, way->additions);
}

/* At (-x, iy) two lines with slopes m, n and offsets c, d have the product (mx + c + iy) (nx + d + iy). If
 * they meet the curve at the same x-coordinate u, that is x + u, which is in F_p, times
 * b + ax - x^2 + i (m + n) y, where a = mn + u and b = md + nc + 3 - au (Eisentraeger, Lauter, Montgomery).
 */
static void join_lines(const mcx_prime_field *f, mcx_residue out[MCX_MILLER_PARABOLA], const line two[2],
                       const mcx_residue *u, const mcx_residue *scale)
{
    mcx_residue *b = &out[0], *a = &out[1], *au = &out[2];

    mcx_field_mul(f, a, &two[0].slope, &two[1].slope);
    mcx_field_add(f, a, a, u);
    mcx_field_mul(f, au, a, u);
    mcx_field_sum_of_products(f, b, &two[0].slope, &two[1].offset, &two[1].slope, &two[0].offset);
    for (int i = 0; i < 3; i++)
        mcx_field_add(f, b, b, &f->one);
    mcx_field_sub(f, b, b, au);

    mcx_field_mul(f, &out[0], b, scale);
    mcx_field_mul(f, &out[1], a, scale);
    mcx_field_negate(f, &out[2], scale);
}

static mcx_miller_table *tabulate(const mcx_prime_field *f, const route *way)
{
    size_t coefficient_count = MCX_MILLER_LINE * way->count - way->additions;
    mcx_miller_table *table = g_malloc0(sizeof *table + coefficient_count * sizeof(mcx_residue));
    const mcx_residue *scale = way->scales;

    for (size_t i = 0; i < way->count; i++) {
        mcx_residue *out = table->coefficients + table->coefficient_count;
        uint8_t size = MCX_MILLER_LINE;

        if (i + 1 < way->count && way->operations[i + 1] != DOUBLE) {
            size = MCX_MILLER_PARABOLA;
            join_lines(f, out, &way->lines[i], &way->starts[i + 1], scale++);
            i++;
        } else {
            out[0] = way->lines[i].offset;
            out[1] = way->lines[i].slope;
        }
        table->sizes[table->count++] = size;
        table->coefficient_count += size;
    }
    return table;
}

mcx_miller_table *mcx_miller_table_new(const mcx_point *fixed)
{
    const mcx_curve *curve = mcx_sakke_curve();
    const mcx_prime_field *f = &curve->field;
    mcx_miller_table *table = NULL;
    route *way = g_new0(route, 1);
    mcx_residue last_z;

    plan_operations(way, curve);
    if (record_steps(f, way, fixed, &last_z)) {
        find_slopes(f, way, &last_z);
        find_offsets(f, way, fixed);
        find_scales(f, way);
        table = tabulate(f, way);
    }
    mcx_wipe(way, sizeof *way);
    g_free(way);
    return table;
}

void mcx_miller_table_free(mcx_miller_table *table)
{
    if (table)
        mcx_wipe(table->coefficients, table->coefficient_count * sizeof(mcx_residue));
    g_free(table);
}
