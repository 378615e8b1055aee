/* From what a user pastes to the octets of a message.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/decode/text.h"

#include "keys/base/text.h"
#include "keys/keyfile/encoding.h"

static char *replace(const char *text, const char *pattern, const char *replacement)
{
    GRegex *regex = g_regex_new(pattern, G_REGEX_CASELESS, 0, NULL);
    char *changed = g_regex_replace(regex, text, -1, 0, replacement, 0, NULL);

    g_regex_unref(regex);
    return changed;
}

/* A mail program breaks a long line, and a terminal may indent it. */
static GBytes *as_sdp(const char *text)
{
    char *joined = replace(text, "\\s*\\n\\s*+(?![a-z]=[\\w-])", ""),
         *lines = replace(joined, "\\s*\\n\\s*|(?<=\\S)\\s*\\z", "\r\n");

    g_free(joined);
    return g_bytes_new_take(lines, strlen(lines));
}

static GBytes *decode(const char *text)
{
    char *digits = replace(text, "\\b0x|\\\\x|[:,-]", "");
    GBytes *octets = mcx_hex_decode(mcx_bytes_of_text(digits));

    g_free(digits);
    return octets ? octets : mcx_base64_decode(mcx_bytes_of_text(text));
}

GBytes *mcx_pasted_octets(mcx_bytes pasted)
{
    GBytes *utf8 = mcx_to_utf8(pasted);
    char *all = g_utf8_make_valid((const char *)mcx_bytes_of(utf8).data, (gssize)g_bytes_get_size(utf8));
    char *text = replace(all, "^[\\s\"']*(?:(?:key-mgmt:\\s*)?mikey\\s)?|[\\s\"']++$", "");
    GBytes *octets = g_regex_match_simple("^[vma]=.", text, 0, 0) ? as_sdp(text) : decode(text);

    g_free(text);
    g_free(all);
    g_bytes_unref(utf8);
    return octets;
}
