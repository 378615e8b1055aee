/* Finds SIP messages and reads their headers.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/sip/headers.h"

#include "keys/base/text.h"

enum {
    FIRST_WARNING = 100,
    LAST_WARNING = 999,
};

/* ICSI values end as the feature tags do, and may be percent-encoded up to that ending. */
static mcx_service only_service_in(mcx_bytes value)
{
    static const char *const names[MCX_SERVICE_COUNT] = { NULL, "mcptt", "mcvideo", "mcdata" };
    mcx_service found = MCX_SERVICE_UNKNOWN;

    for (; value.len > 0; mcx_take(&value, 1, NULL)) {
        mcx_bytes rest = value;

        if (!mcx_take_prefix(&rest, ".icsi.") && !mcx_take_prefix(&rest, "+g.3gpp."))
            continue;
        for (mcx_service service = MCX_SERVICE_MCPTT; service < MCX_SERVICE_COUNT; service++) {
            if (!mcx_take_prefix(&rest, names[service]))
                continue;
            if (found && found != service)
                return MCX_SERVICE_UNKNOWN;
            found = service;
        }
    }
    return found;
}

/* 399 host "120 user is not affiliated to this group" */
static unsigned warning_in(mcx_bytes value)
{
    mcx_bytes before, text;
    uint64_t code;

    while (mcx_take_until(&value, '"', &before) && mcx_take_until(&value, '"', &text)) {
        text = mcx_trim(text);
        if (mcx_decimal(mcx_slice(text, 0, 3), LAST_WARNING, &code) && code >= FIRST_WARNING &&
            (text.len == 3 || !g_ascii_isdigit(text.data[3])))
            return (unsigned)code;
    }
    return 0;
}

static mcx_bytes without_parameters(mcx_bytes value)
{
    mcx_bytes first = MCX_NO_BYTES;

    mcx_take_until(&value, ';', &first);
    return mcx_trim(first);
}

static void read_cseq(mcx_sip_headers *headers, mcx_bytes value)
{
    mcx_bytes digits;
    uint64_t number;

    if (mcx_take_until(&value, ' ', &digits) && mcx_decimal(digits, UINT32_MAX, &number)) {
        headers->cseq = (uint32_t)number;
        headers->cseq_method = mcx_trim(value);
    }
}

static bool is_named(mcx_bytes name, const char *full, const char *compact)
{
    return mcx_text_is(name, full) || mcx_text_is(name, compact);
}

static void read_header(mcx_sip_headers *headers, mcx_bytes name, mcx_bytes value)
{
    if (is_named(name, "Call-ID", "i"))
        headers->call_id = value;
    else if (mcx_text_is(name, "CSeq"))
        read_cseq(headers, value);
    else if (is_named(name, "Event", "o"))
        headers->event = without_parameters(value);
    else if (mcx_text_is(name, "Subscription-State"))
        headers->subscription_state = without_parameters(value);
    else if (is_named(name, "To", "t"))
        headers->in_dialog = mcx_find(value, mcx_bytes_of_text("tag="), NULL);
    else if (mcx_text_is(name, "Expires"))
        headers->expires_now = mcx_text_is(value, "0");
    else if (mcx_text_is(name, "Warning") && !headers->warning)
        headers->warning = warning_in(value);
    else if (is_named(name, "Contact", "m"))
        headers->contact_service = only_service_in(value);
    else if (!headers->asked_service && (is_named(name, "Accept-Contact", "a") ||
                                         is_named(name, "P-Preferred-Service", "P-Asserted-Service")))
        headers->asked_service = only_service_in(value);
}

/* The version ends a request's line and starts a response's. In Via a slash follows it. */
static bool take_start_line(mcx_bytes *reader, unsigned *status, const uint8_t **version_at)
{
    const mcx_bytes version = mcx_bytes_of_text("SIP/2.0");
    mcx_bytes rest;
    uint64_t code = 0;
    size_t at;

    while (mcx_find(*reader, version, &at) && mcx_take(reader, at + version.len, NULL)) {
        *version_at = reader->data - version.len;
        if (reader->len == 0 || reader->data[0] == '/' || !mcx_take_line(reader, &rest))
            continue;
        if (rest.len == 0 || mcx_decimal(mcx_slice(rest, 1, 3), LAST_WARNING, &code)) {
            *status = (unsigned)code;
            return true;
        }
    }
    return false;
}

/* A request starts with its method and URI. Whatever the lower layers end in may look like more letters. */
static size_t start_of(mcx_bytes before_version, const mcx_sip_headers *headers)
{
    size_t at = before_version.len;

    if (headers->status != 0 || at < 2)
        return at;
    for (at -= 2; at > 0 && before_version.data[at] != ' ';)
        at--;
    return at - MIN(at, headers->cseq_method.len);
}

bool mcx_sip_take_message(mcx_bytes *reader, mcx_sip_headers *headers)
{
    mcx_bytes all = *reader, name, value;
    const uint8_t *version = NULL;
    uint64_t len = SIZE_MAX;

    *headers = (mcx_sip_headers){ .status = 0 };
    if (!take_start_line(reader, &headers->status, &version))
        return false;
    headers->body = mcx_mime_entity(*reader);
    while (mcx_take_header(reader, &name, &value)) {
        read_header(headers, name, value);
        if (is_named(name, "Content-Length", "l"))
            mcx_decimal(value, UINT32_MAX, &len);
    }
    headers->body.content = mcx_slice(headers->body.content, 0, (size_t)len);

    size_t start = start_of(mcx_slice(all, 0, (size_t)(version - all.data)), headers);

    headers->whole = mcx_slice(all, start, all.len - reader->len - start + headers->body.content.len);
    return true;
}
