/* Parses MSRP.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/sip/msrp.h"

#include "keys/base/origin.h"
#include "keys/base/text.h"

#define START "MSRP "
#define END_LINE "\r\n-------"

enum {
    MAX_TRANSACTION_LEN = 32,
    MAX_START_LINE_LEN = 1024,
    MAX_STATUS = 999,
};

uint64_t mcx_msrp_path(mcx_bytes uris)
{
    mcx_bytes last = MCX_NO_BYTES;

    for (uris = mcx_trim(uris); mcx_take_until(&uris, ' ', &last);)
        continue;
    return last.len > 0 ? mcx_fingerprint(last) | 1 : 0;
}

static unsigned status_in(mcx_bytes words)
{
    mcx_bytes first = MCX_NO_BYTES;
    uint64_t status = 0;

    mcx_take_until(&words, ' ', &first);
    mcx_decimal(first, MAX_STATUS, &status);
    return (unsigned)status;
}

/* start-end/total, counted from 1. The end is "*" in a chunk that its sender may interrupt (7.1.1). */
static void read_range(mcx_bytes range, mcx_msrp *msrp)
{
    mcx_bytes start = MCX_NO_BYTES, end = MCX_NO_BYTES;
    uint64_t first = 0;

    mcx_take_until(&range, '-', &start);
    mcx_take_until(&range, '/', &end);
    mcx_decimal(mcx_trim(end), INT64_MAX, &msrp->end);
    mcx_decimal(mcx_trim(range), INT64_MAX, &msrp->total);
    msrp->has_bad_range = !mcx_decimal(mcx_trim(start), INT64_MAX, &first) || first == 0;
    msrp->offset = msrp->has_bad_range ? 0 : first - 1;
}

static void read_header(mcx_bytes name, mcx_bytes value, mcx_msrp *msrp)
{
    mcx_bytes name_space;

    if (mcx_text_is(name, "To-Path"))
        msrp->to_path = mcx_msrp_path(value);
    else if (mcx_text_is(name, "From-Path"))
        msrp->from_path = mcx_msrp_path(value);
    else if (mcx_text_is(name, "Message-ID"))
        msrp->message_id = value;
    else if (mcx_text_is(name, "Byte-Range"))
        read_range(value, msrp);
    else if (mcx_text_is(name, "Content-Type"))
        mcx_mime_set_type(&msrp->body, value);
    else if (mcx_text_is(name, "Status") && mcx_take_until(&value, ' ', &name_space))
        msrp->status = status_in(value);
}

static bool read_start_line(mcx_bytes line, mcx_msrp *msrp)
{
    if (!mcx_bytes_equal(mcx_slice(line, 0, strlen(START)), mcx_bytes_of_text(START)) ||
        !mcx_take(&line, strlen(START), NULL) || !mcx_take_until(&line, ' ', &msrp->transaction) ||
        line.len == 0)
        return false;
    msrp->status = status_in(line);
    msrp->method = msrp->status == 0 ? line : MCX_NO_BYTES;
    return msrp->transaction.len > 0 && msrp->transaction.len <= MAX_TRANSACTION_LEN;
}

static bool is_end_flag(uint8_t octet)
{
    return octet == '$' || octet == '+' || octet == '#';
}

/* Returns where the line end before it is, and sets len. A body may hold the end-lines of others. */
static size_t find_end_line(mcx_bytes octets, mcx_msrp *msrp)
{
    mcx_bytes reader = octets, id, flag;

    for (size_t at; mcx_find(reader, mcx_bytes_of_text(END_LINE), &at);) {
        mcx_take(&reader, at + strlen(END_LINE), NULL);

        mcx_bytes line = reader;

        if (mcx_take(&line, msrp->transaction.len, &id) && mcx_bytes_equal(id, msrp->transaction) &&
            mcx_take(&line, 1, &flag) && is_end_flag(flag.data[0]) && mcx_take_prefix(&line, "\r\n")) {
            msrp->is_last = flag.data[0] == '$';
            msrp->is_aborted = flag.data[0] == '#';
            msrp->len = octets.len - line.len;
            return octets.len - reader.len - strlen(END_LINE);
        }
    }
    return octets.len;
}

static mcx_msrp_extent extent_of_open_line(mcx_bytes octets)
{
    return octets.len <= MAX_START_LINE_LEN && memcmp(octets.data, START, MIN(octets.len, strlen(START))) == 0
               ? MCX_MSRP_PARTIAL
               : MCX_MSRP_FOREIGN;
}

mcx_msrp_extent mcx_msrp_parse(mcx_bytes octets, mcx_msrp *msrp)
{
    size_t line_len;

    *msrp = (mcx_msrp){ .len = 0 };
    if (!mcx_find(mcx_slice(octets, 0, MAX_START_LINE_LEN), mcx_bytes_of_text("\r\n"), &line_len))
        return octets.len > 0 ? extent_of_open_line(octets) : MCX_MSRP_FOREIGN;
    if (!read_start_line(mcx_slice(octets, 0, line_len), msrp))
        return MCX_MSRP_FOREIGN;

    mcx_bytes reader = mcx_slice(octets, 0, find_end_line(octets, msrp)), name, value;

    mcx_take_line(&reader, &value);
    while (mcx_take_header(&reader, &name, &value)) {
        if (msrp->len > 0 || reader.len > 0)
            read_header(name, value, msrp);
    }
    msrp->body.content = reader;
    return msrp->len > 0 ? MCX_MSRP_WHOLE : MCX_MSRP_PARTIAL;
}

uint64_t mcx_msrp_octets_owed(const mcx_msrp *partial)
{
    uint64_t have = partial->offset + partial->body.content.len;

    return partial->end > have ? partial->end - have + strlen(END_LINE "$\r\n") + partial->transaction.len
                               : 0;
}
