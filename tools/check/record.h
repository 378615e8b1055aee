/* One line of plugin/records_format.h, taken apart.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TOOLS_CHECK_RECORD_H
#define MCX_TOOLS_CHECK_RECORD_H

#include "keys/origin.h"

enum {
    MCX_RECORD_MAX_PAIRS = 32
};

/* Views into the line. */
typedef struct {
    mcx_bytes type;
    size_t count;
    mcx_bytes names[MCX_RECORD_MAX_PAIRS], values[MCX_RECORD_MAX_PAIRS];
} mcx_record;

/* False for a line that is no record, such as the output of a Lua script. */
bool mcx_record_parse(mcx_bytes line, mcx_record *record);

bool mcx_record_is(const mcx_record *record, const char *type);

/* A value that is absent or damaged reads as empty, as 0, or as an unknown endpoint. */
mcx_bytes mcx_value(const mcx_record *record, const char *name);
int64_t mcx_value_number(const mcx_record *record, const char *name);
mcx_endpoint mcx_value_endpoint(const mcx_record *record, const char *name);

/* Never NULL. The caller releases it. */
GBytes *mcx_value_octets(const mcx_record *record, const char *name);

#endif
