/* From what a user pastes to the octets of a message.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/decode/text.h"

#include "keys/base/text.h"
#include "keys/keyfile/encoding.h"

/* A pattern that starts with a run looks behind, or its time would grow with the square of that run. */
#define MAIL_QUOTES "(?m)^[> ]*> ?"
#define WRAPPING "[\\s\"'`()\\[\\]{};]"
#define LEADER "^" WRAPPING "*+(?:(?:key-mgmt:\\s*)?mikey\\s)?"
#define TRAILER "(?<!" WRAPPING ")" WRAPPING "++$"
#define LINE_BREAK "(?<!\\s)[^\\S\\n]*+\\n\\s*+"
#define SDP_START "[a-z]=[\\w-]"
/* Of Wireshark, xxd, hexdump -C or tcpdump: an offset, up to 16 octets, and perhaps their characters. */
#define DUMP_START "^(?:0x)?0{4,8}:?\\s"
#define DUMP_LINE "(?m)^\\h*+(?:0x)?[0-9a-f]{4,8}\\b:?\\h*+((?: {0,2}[0-9a-f]{2}){0,16}).*"
#define HEX_PUNCTUATION "\\b0x|\\\\x|[:,-]"
/* The letters of a sentence are base64 too, but base64 is broken into long lines only. */
#define SHORT_WORD "\\s\\S{1,15}\\s"

/* Frees the text. */
static char *replace(char *text, const char *pattern, const char *replacement)
{
    GRegex *regex = g_regex_new(pattern, G_REGEX_CASELESS, 0, NULL);
    char *changed = g_regex_replace(regex, text, -1, 0, replacement, 0, NULL);

    g_regex_unref(regex);
    g_free(text);
    return changed ? changed : g_strdup("");
}

static bool matches(const char *text, const char *pattern)
{
    return g_regex_match_simple(pattern, text, 0, 0);
}

/* A mail program breaks a long line, and a terminal may indent it. */
static GBytes *as_sdp(const char *text)
{
    char *joined = replace(g_strdup(text), LINE_BREAK "(?!" SDP_START ")", "");
    char *lines = replace(joined, LINE_BREAK "|(?<=\\S)\\z", "\r\n");

    return g_bytes_new_take(lines, strlen(lines));
}

static GBytes *as_hex(const char *text)
{
    char *digits = matches(text, DUMP_START) ? replace(g_strdup(text), DUMP_LINE, "\\1") : g_strdup(text);

    digits = replace(digits, HEX_PUNCTUATION, "");

    GBytes *octets = mcx_hex_decode(mcx_bytes_of_text(digits));

    g_free(digits);
    return octets;
}

static GBytes *as_octets(const char *text)
{
    GBytes *octets = as_hex(text);

    return octets || matches(text, SHORT_WORD) ? octets : mcx_base64_decode(mcx_bytes_of_text(text));
}

GBytes *mcx_pasted_octets(mcx_bytes pasted)
{
    GBytes *utf8 = mcx_to_utf8(pasted);
    mcx_bytes all = mcx_bytes_of(utf8);
    char *text = all.len > 0 ? g_utf8_make_valid((const char *)all.data, (gssize)all.len) : g_strdup("");

    text = replace(replace(text, MAIL_QUOTES, ""), LEADER "|" TRAILER, "");

    GBytes *octets = matches(text, "^[vma]=.") ? as_sdp(text) : as_octets(text);

    g_free(text);
    g_bytes_unref(utf8);
    return octets;
}
