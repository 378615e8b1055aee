/* Preloaded by scripts/sanitize to make the plugin leak, which proves that such a leak would be reported.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include <gcrypt.h>

void gcry_cipher_close(gcry_cipher_hd_t handle)
{
    (void)handle;
}
