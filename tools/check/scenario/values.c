/* Puts the values of --set into a display filter, so that each stays one value whatever it holds.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/scenario/scenario.h"

typedef struct {
    GString *out;
    char quote; /* that is open, or 0 */
    bool is_raw, is_pattern;
} scanner;

/* The last --set of a name counts. */
static const char *value_of(char *const *settings, const char *name, size_t len)
{
    const char *value = NULL;

    for (; *settings; settings++) {
        if (strncmp(*settings, name, len) == 0 && (*settings)[len] == '=')
            value = *settings + len + 1;
    }
    return value;
}

/* Wireshark expands its own macros even inside a string, so a $ is escaped too. */
static void append_escaped(GString *out, const char *value, bool is_pattern)
{
    char *literal = is_pattern ? g_regex_escape_string(value, -1) : g_strdup(value);

    for (const char *c = literal; *c; c++) {
        if (g_ascii_iscntrl(*c) || strchr("\"\\$", *c))
            g_string_append_printf(out, "\\x%02x", (uint8_t)*c);
        else
            g_string_append_c(out, *c);
    }
    g_free(literal);
}

static bool ends_with_matches(const GString *out)
{
    return g_regex_match_simple("(\\bmatches|~)\\s*$", out->str + (out->len - MIN(out->len, 40)), G_REGEX_RAW,
                                0);
}

/* Outside a string, a number or an address stands bare, and all else is quoted. */
static void append_value(scanner *s, const char *value)
{
    if (s->quote) {
        append_escaped(s->out, value, s->is_pattern);
    } else if (g_regex_match_simple("^(\\d+(\\.\\d+)*|0x[[:xdigit:]]+|[[:xdigit:]]*(:[[:xdigit:]]*){2,7})\\z",
                                    value, G_REGEX_RAW, 0)) {
        g_string_append(s->out, value);
    } else {
        bool is_pattern = ends_with_matches(s->out);

        g_string_append_c(s->out, '"');
        append_escaped(s->out, value, is_pattern);
        g_string_append_c(s->out, '"');
    }
}

/* Copies one character, or an escaped one with its backslash. */
static const char *copy(scanner *s, const char *at)
{
    if (s->quote && *at == '\\' && at[1]) {
        g_string_append_c(s->out, *at++);
    } else if (*at == s->quote) {
        s->quote = 0;
    } else if (!s->quote && (*at == '"' || *at == '\'')) {
        s->quote = *at;
        s->is_raw = *at == '\'' || (s->out->len > 0 && g_ascii_tolower(s->out->str[s->out->len - 1]) == 'r');
        s->is_pattern = ends_with_matches(s->out);
    }
    g_string_append_c(s->out, *at);
    return at + 1;
}

char *mcx_fill_in(const char *filter, char *const *settings, char **fault)
{
    scanner s = { .out = g_string_new(NULL) };

    for (*fault = NULL; *filter && !*fault;) {
        if (!g_str_has_prefix(filter, "${")) {
            filter = copy(&s, filter);
            continue;
        }

        const char *name = filter + strlen("${");
        size_t len = strspn(name, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "_");
        const char *value = value_of(settings, name, len);

        if (len == 0 || name[len] != '}')
            *fault = g_strdup("has a ${ without a name and a }");
        else if (!value)
            *fault = g_strdup_printf("needs --set %.*s=VALUE", (int)len, name);
        else if (s.quote && s.is_raw)
            *fault = g_strdup("has a value inside a raw string or a character constant");
        else
            append_value(&s, value);
        filter = *fault ? filter : name + len + 1;
    }
    return g_string_free(s.out, *fault != NULL);
}
