/* Helpers shared by the C tests.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TESTS_SUPPORT_H
#define MCX_TESTS_SUPPORT_H

#include "keys/base/bytes.h"

/* Starts libgcrypt and GLib's test framework. */
void test_init(int *argc, char ***argv);

/* The octets that hex spells; spaces are skipped. They live until the program ends. */
mcx_bytes hex(const char *text);

void assert_bytes(mcx_bytes actual, mcx_bytes expected);

#endif
