/* Preloaded by scripts/sanitize to excuse Wireshark's own leaks. A suppression file would need whole stacks,
 * and without frame pointers in GLib those make each run several times slower.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier) */
#include <dlfcn.h>
#include <stdint.h>

/* The COSE dissector never frees the values that it makes when it registers. The plugin has no GVariant. */
void *g_variant_new_int64(int64_t value)
{
    void *(*make)(int64_t) = dlsym(RTLD_NEXT, "g_variant_new_int64");
    void (*ignore)(const void *) = dlsym(RTLD_DEFAULT, "__lsan_ignore_object");
    void *variant = make(value);

    ignore(variant);
    return variant;
}
