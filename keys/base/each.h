/* Loops over GLib's arrays.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_BASE_EACH_H
#define MCX_KEYS_BASE_EACH_H

#include <glib.h>

/* Runs over a GArray, with item pointing at each element. */
#define MCX_EACH(type, item, array) \
    for (type *item = (type *)(void *)(array)->data; /* NOLINT(bugprone-macro-parentheses) */ \
         (item) && (item) < (type *)(void *)(array)->data + (array)->len; (item)++)

/* Runs over a GPtrArray that holds no NULL. It may grow meanwhile. */
#define MCX_EACH_POINTER(type, item, array) \
    for (type * item, *item##_next = NULL; /* NOLINT(bugprone-macro-parentheses) */ \
         ((item) = mcx_pointer_at(array, GPOINTER_TO_UINT(item##_next))); \
         item##_next = GUINT_TO_POINTER(GPOINTER_TO_UINT(item##_next) + 1))

static inline void *mcx_pointer_at(const GPtrArray *array, guint index)
{
    return array && index < array->len ? array->pdata[index] : NULL;
}

/* For a GCompareFunc. */
#define MCX_COMPARE(a, b) (((a) > (b)) - ((a) < (b)))

#endif
