/* Preloaded by the launcher for root, for whom Wireshark would ignore WIRESHARK_PLUGIN_DIR.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include <stdlib.h>

/* Replaces the function of libwsutil. */
int started_with_special_privs(void)
{
    return 0;
}

/* Child programs, such as dumpcap, keep the real one. */
__attribute__((constructor)) static void stop_inheritance(void)
{
    unsetenv("LD_PRELOAD");
}
