/* Pools and working sets.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/base/pool.h"

#include <stdalign.h>
#include <string.h>

static void assert_filled(const uint8_t *object, size_t len, uint8_t value)
{
    for (size_t i = 0; i < len; i++)
        g_assert_cmpuint(object[i], ==, value);
}

/* Many blocks of small objects, with one larger than any block now and then. */
static size_t size_of_object(size_t number)
{
    return number % 100 == 99 ? 70000 : 1 + number * 37 % 900;
}

static void test_pool_objects_are_zeroed_aligned_and_apart(void)
{
    mcx_pool pool = { 0 };
    uint8_t *objects[1000];

    for (int use = 0; use < 2; use++) {
        for (size_t i = 0; i < G_N_ELEMENTS(objects); i++) {
            objects[i] = mcx_pool_alloc(&pool, size_of_object(i));
            g_assert_cmpuint((uintptr_t)objects[i] % alignof(max_align_t), ==, 0);
            assert_filled(objects[i], size_of_object(i), 0);
            memset(objects[i], (uint8_t)(i | 1), size_of_object(i));
        }
        for (size_t i = 0; i < G_N_ELEMENTS(objects); i++)
            assert_filled(objects[i], size_of_object(i), (uint8_t)(i | 1));
        mcx_pool_clear(&pool);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/memory/pool", test_pool_objects_are_zeroed_aligned_and_apart);
    return g_test_run();
}
