/* The interfaces of a rewritten capture. Each of the input may get a twin for upper PDUs, with the same
 * clock.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TOOLS_CHECK_EXPORT_INTERFACES_H
#define MCX_TOOLS_CHECK_EXPORT_INTERFACES_H

#include "tools/check/run/pcapng.h"

typedef struct {
    GArray *all; /* by the number in the input */
    uint32_t written;
} mcx_interfaces;

mcx_interfaces mcx_interfaces_new(void);
void mcx_interfaces_clear(mcx_interfaces *interfaces);

/* Writes a block that is no packet. */
void mcx_interfaces_write_block(mcx_interfaces *interfaces, FILE *out, const mcx_block *block);

/* The number in the output, of that interface or its twin. A new twin is written. */
uint32_t mcx_interfaces_number(mcx_interfaces *interfaces, FILE *out, uint32_t number, bool of_twin);

#endif
