/* The identifiers that SAKKE and ECCSI work on.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/sakke/uid.h"

#include "keys/base/text.h"

uint64_t mcx_key_period_at(mcx_key_periods periods, uint64_t ntp_seconds)
{
    if (periods.length == 0 || ntp_seconds < periods.offset)
        return 0;
    return (ntp_seconds - periods.offset) / periods.length;
}

/* The fewest octets that hold value. Zero takes one. */
static mcx_bytes shortest(uint8_t room[sizeof(uint64_t)], uint64_t value)
{
    size_t len = 1;

    while (len < sizeof value && value >> (8 * len) != 0)
        len++;
    mcx_put_uint(room, len, value);
    return (mcx_bytes){ room, len };
}

mcx_uid mcx_uid_of(mcx_bytes uri, mcx_bytes kms_uri, mcx_key_periods periods, uint64_t period_number)
{
    static const uint8_t fc[] = { 0x00 };
    uint8_t numbers[3][sizeof(uint64_t)];
    const mcx_bytes parameters[] = {
        mcx_bytes_of_text("MIKEY-SAKKE-UID"),
        uri,
        kms_uri,
        shortest(numbers[0], periods.length),
        shortest(numbers[1], periods.offset),
        shortest(numbers[2], period_number),
    };
    uint8_t lengths[G_N_ELEMENTS(parameters)][2];
    mcx_bytes input[1 + 2 * G_N_ELEMENTS(parameters)] = { MCX_BYTES(fc) };
    mcx_uid uid;

    for (size_t i = 0; i < G_N_ELEMENTS(parameters); i++) {
        mcx_put_uint(lengths[i], sizeof lengths[i], parameters[i].len);
        input[1 + 2 * i] = parameters[i];
        input[2 + 2 * i] = MCX_BYTES(lengths[i]);
    }
    mcx_sha256(input, G_N_ELEMENTS(input), uid.octets);
    return uid;
}

static bool set_uid(mcx_uid *uid, mcx_bytes octets)
{
    if (octets.len != MCX_UID_LEN)
        return false;
    memcpy(uid->octets, octets.data, MCX_UID_LEN);
    return true;
}

static bool set_decoded_uid(mcx_uid *uid, GBytes *decoded)
{
    bool fits = set_uid(uid, mcx_bytes_of(decoded));

    g_bytes_unref(decoded);
    return fits;
}

bool mcx_uid_parse(mcx_bytes written, mcx_uid *uid)
{
    return set_uid(uid, written) || set_decoded_uid(uid, mcx_hex_decode(written)) ||
           set_decoded_uid(uid, mcx_base64_decode(written));
}

GBytes *mcx_uid_in_form(const mcx_uid *uid, mcx_uid_form form)
{
    if (form == MCX_UID_RAW)
        return g_bytes_new(uid->octets, MCX_UID_LEN);

    char *text = form == MCX_UID_BASE64 ? g_base64_encode(uid->octets, MCX_UID_LEN)
                                        : mcx_hex_encode(MCX_BYTES(uid->octets));

    for (char *digit = text; form == MCX_UID_UPPER_HEX && *digit; digit++)
        *digit = g_ascii_toupper(*digit);
    return g_bytes_new_take(text, strlen(text));
}

/* "YYYY-MM", or NULL outside the years that GLib knows, which end with 9999. */
static char *month_at(uint64_t ntp_seconds, int month_shift)
{
    const uint64_t far_future = UINT64_C(1) << 40;
    GDateTime *time = NULL, *shifted = NULL;
    char *month = NULL;

    if (ntp_seconds < far_future)
        time = g_date_time_new_from_unix_utc((int64_t)ntp_seconds - MCX_NTP_TO_UNIX);
    if (time)
        shifted = g_date_time_add_months(time, month_shift);
    if (shifted)
        month = g_strdup_printf("%04d-%02d", g_date_time_get_year(shifted), g_date_time_get_month(shifted));
    g_clear_pointer(&time, g_date_time_unref);
    g_clear_pointer(&shifted, g_date_time_unref);
    return month;
}

GBytes *mcx_monthly_identifier(mcx_bytes uri, uint64_t ntp_seconds, int month_shift)
{
    char *month = month_at(ntp_seconds, month_shift);

    if (!month)
        return NULL;

    GString *identifier = g_string_new(month);
    g_string_append_c(identifier, '\0');
    g_string_append_len(identifier, (const char *)uri.data, (gssize)uri.len);
    g_string_append_c(identifier, '\0');
    g_free(month);
    return g_string_free_to_bytes(identifier);
}
