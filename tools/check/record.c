/* One line of plugin/records_format.h, taken apart.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/record.h"

#include "keys/text.h"
#include "plugin/records_format.h"

bool mcx_record_parse(mcx_bytes line, mcx_record *record)
{
    mcx_bytes pair;

    if (!mcx_take_prefix(&line, MCX_RECORD_MARK) || !mcx_take_until(&line, '\t', &record->type))
        return false;
    record->count = 0;
    while (record->count < MCX_RECORD_MAX_PAIRS && mcx_take_until(&line, '\t', &pair)) {
        if (mcx_take_until(&pair, '=', &record->names[record->count]))
            record->values[record->count++] = pair;
    }
    return true;
}

bool mcx_record_is(const mcx_record *record, const char *type)
{
    return mcx_bytes_equal(record->type, mcx_bytes_of_text(type));
}

mcx_bytes mcx_value(const mcx_record *record, const char *name)
{
    mcx_bytes wanted = mcx_bytes_of_text(name);

    for (size_t i = 0; i < record->count; i++) {
        if (mcx_bytes_equal(record->names[i], wanted))
            return record->values[i];
    }
    return MCX_NO_BYTES;
}

int64_t mcx_value_number(const mcx_record *record, const char *name)
{
    mcx_bytes text = mcx_value(record, name);
    bool negative = mcx_take_prefix(&text, "-");
    uint64_t value;

    if (!mcx_decimal(text, INT64_MAX, &value))
        return 0;
    return negative ? -(int64_t)value : (int64_t)value;
}

GBytes *mcx_value_octets(const mcx_record *record, const char *name)
{
    GBytes *octets = mcx_hex_decode(mcx_value(record, name));

    return octets ? octets : g_bytes_new(NULL, 0);
}

mcx_endpoint mcx_value_endpoint(const mcx_record *record, const char *name)
{
    GBytes *octets = mcx_value_octets(record, name);
    mcx_bytes rest = mcx_bytes_of(octets), address = MCX_NO_BYTES;
    mcx_endpoint endpoint;

    mcx_take(&rest, rest.len - 2, &address);
    endpoint = mcx_endpoint_of(address, (uint16_t)mcx_uint(rest));
    g_bytes_unref(octets);
    return endpoint;
}
