/* The group of SAKKE parameter set 1.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/sakke/group.h"

#include "keys/base/crypto.h"
#include "keys/sakke/multiply.h"

/* A scalar is cut into pieces, each with a table of its own, so that it takes few doublings. */
enum {
    PIECE_DIGITS = 128,
    PIECES = MCX_MAX_DIGITS / PIECE_DIGITS,
};

static const mcx_curve_parameters parameter_set_1 = {
    .prime = "997ABB1F0A563FDA65C61198DAD0657A416C0CE19CB48261BE9AE358B3E01A2E"
             "F40AAB27E2FC0F1B228730D531A59CB0E791B39FF7C88A19356D27F4A666A6D0"
             "E26C6487326B4CD4512AC5CD65681CE1B6AFF4A831852A82A7CF3C521C3C09AA"
             "9F94D6AF56971F1FFCE3E82389857DB080C5DF10AC7ACE87666D807AFEA85FEB",
    .b = "0",
    .x = "53FC09EE332C29AD0A7990053ED9B52A2B1A2FD60AEC69C698B2F204B6FF7CBF"
         "B5EDB6C0F6CE2308AB10DB9030B09E1043D5F22CDB9DFA55718BD9E7406CE890"
         "9760AF765DD5BCCB337C86548B72F2E1A702C3397A60DE74A7C1514DBA66910D"
         "D5CFB4CC80728D87EE9163A5B63F73EC80EC46C4967E0979880DC8ABEAE63895",
    .y = "0A8249063F6009F1F9F1F0533634A135D3E82016029906963D778D821E141178"
         "F5EA69F4654EC2B9E7F7F5E5F0DE55F66B598CCF9A140B2E416CFF0CA9E032B9"
         "70DAE117AD547C6CCAD696B5B7652FE0AC6F1E80164AA989492D979FC5A4D5F2"
         "13515AD7E9CB99A980BDAD5AD5BB4636ADB9B5706A67DCDE75573FD71BEF16D7",
    .order = "265EAEC7C2958FF69971846636B4195E905B0338672D20986FA6B8D62CF8068B"
             "BD02AAC9F8BF03C6C8A1CC354C69672C39E46CE7FDF222864D5B49FD2999A9B4"
             "389B1921CC9AD335144AB173595A07386DABFD2A0C614AA0A9F3CF14870F026A"
             "A7E535ABD5A5C7C7FF38FA08E2615F6C203177C42B1EB3A1D99B601EBFAA17FB",
};

typedef struct {
    mcx_curve curve;
    mcx_residue root; /* of -12: the one that is itself a square */
} group;

/* As p = 4q - 1, the root of a square is its q-th power. */
static void square_root(const mcx_curve *curve, mcx_residue *out, const mcx_residue *square)
{
    mcx_field_power(&curve->field, out, square, curve->order);
}

static const group *the_group(void)
{
    static group instance;
    static gsize ready;

    if (g_once_init_enter(&ready)) {
        const mcx_prime_field *f = &instance.curve.field;

        mcx_curve_init(&instance.curve, &parameter_set_1);
        instance.root = mcx_field_constant(f, "C");
        mcx_field_negate(f, &instance.root, &instance.root);
        square_root(&instance.curve, &instance.root, &instance.root);
        g_once_init_leave(&ready, 1);
    }
    return &instance;
}

const mcx_curve *mcx_sakke_curve(void)
{
    return &the_group()->curve;
}

/* The curve is cyclic, so the group is the points that can be halved twice. A descent by 2-isogeny tells
 * that for one square root, a tenth of the cost of multiplying by q:
 *
 * (x, y) can be halved once if x is a square, s^2. It is then the image of a point with X = 2 (x + y / s)
 * on Y^2 = X^3 + 12X, a curve whose points of small order are those with X = 0, root and -root. Whether
 * X + root is a square is a character of that curve. It is 1 on the points of order q and on the kernel
 * (0, 0), and -1 on the other two, whose image has order 2. Multiplying by the square x avoids a division. */
bool mcx_group_contains(const mcx_point *point)
{
    const group *g = the_group();
    const mcx_prime_field *f = &g->curve.field;
    mcx_residue s, test;

    if (!mcx_field_is_square(f, &point->x))
        return false;
    square_root(&g->curve, &s, &point->x);
    mcx_field_add(f, &s, &s, &s);
    mcx_field_add(f, &test, &point->x, &point->x);
    mcx_field_add(f, &test, &test, &g->root);
    mcx_field_sum_of_products(f, &test, &test, &point->x, &s, &point->y);
    return mcx_field_is_square(f, &test);
}

/* The multiples of [2^(PIECE_DIGITS * piece)]P. Each table is made on first use, after the one before it:
 * an identifier needs only the first few. */
static const mcx_multiples *table_of_piece(size_t piece)
{
    static mcx_multiples tables[PIECES];
    static gsize ready[PIECES];

    if (g_once_init_enter(&ready[piece])) {
        const mcx_curve *curve = mcx_sakke_curve();
        mcx_point base = curve->generator;

        if (piece > 0) {
            mcx_jacobian shifted = mcx_jacobian_of(&curve->field, &table_of_piece(piece - 1)->odd[0]);

            for (int i = 0; i < PIECE_DIGITS; i++)
                mcx_point_double(&curve->field, &shifted, NULL);
            mcx_point_of(&curve->field, &base, &shifted);
        }
        mcx_multiples_init(&curve->field, &tables[piece], &base);
        g_once_init_leave(&ready[piece], 1);
    }
    return &tables[piece];
}

mcx_jacobian mcx_group_multiple(const mpz_t scalar)
{
    int8_t digits[MCX_MAX_DIGITS];
    mcx_product products[PIECES];
    size_t length = mcx_signed_digits(digits, scalar, MCX_WINDOW_BITS), count = 0;

    for (; count * PIECE_DIGITS < length; count++)
        products[count] = (mcx_product){ table_of_piece(count), digits + count * PIECE_DIGITS };

    mcx_jacobian multiple = mcx_sum_of_multiples(&mcx_sakke_curve()->field, products, count, PIECE_DIGITS);
    mcx_wipe(digits, sizeof digits);
    return multiple;
}
