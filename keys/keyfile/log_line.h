/* Finds the runs of hex, base64 or decimal octets in one line of a log, whatever its wording.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_KEYFILE_LOG_LINE_H
#define MCX_KEYS_KEYFILE_LOG_LINE_H

#include "keys/store/clues.h"

typedef struct {
    mcx_clues *clues;
    uint32_t line; /* the caller counts it on */
    bool is_over_limit;
    /* A dump has 16 octets on each line, so a longer key takes two. */
    uint32_t dump_line;
    uint8_t dump[32];
} mcx_log_scanner;

void mcx_scan_log_line(mcx_log_scanner *scanner, mcx_bytes text);

#endif
