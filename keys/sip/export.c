/* Prepares a SIP message for a file without keys.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/sip/export.h"

static void change_each(const char *pattern, uint8_t *message, size_t len,
                        void (*change)(uint8_t *found, size_t len))
{
    GRegex *regex = g_regex_new(pattern, G_REGEX_RAW | G_REGEX_CASELESS, 0, NULL);
    GMatchInfo *match;
    int start, end;

    g_regex_match_full(regex, (const char *)message, (gssize)len, 0, 0, &match, NULL);
    for (; g_match_info_matches(match) && g_match_info_fetch_pos(match, 1, &start, &end);
         g_match_info_next(match, NULL))
        change(message + start, (size_t)(end - start));
    g_match_info_free(match);
    g_regex_unref(regex);
}

static void overwrite(uint8_t *secret, size_t len)
{
    memset(secret, 'x', len);
}

void mcx_sip_hide_secrets(uint8_t *message, size_t len)
{
    change_each("(?:-access-token[^<>]{0,200}>(?:\\s*+<[\\w:]{0,40}String>)?\\s*+(?:<!\\[CDATA\\[)?|"
                "\\binline:|\\b[ci]k=\"|\\bBearer +)([\\w.~+/=-]++)",
                message, len, overwrite);
}

static void drop_the_s(uint8_t *port, size_t len)
{
    memmove(port + 1, port, len - 1);
    *port = '0';
}

void mcx_sip_say_plain_rtp(uint8_t *message, size_t len)
{
    change_each("\\nm=\\w++ ([\\d/]++ RTP/S)AVP", message, len, drop_the_s);
}
