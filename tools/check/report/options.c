/* The command line of mcx-check.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/report/options.h"

#include "keys/base/findings.h"
#include "keys/base/text.h"

enum {
    MAX_ACCESS_LIMIT_MS = 3600 * 1000
};

static const char summary[] =
    "Prints the calls and findings in captures of 3GPP Mission Critical traffic.\n"
    "Several captures, or a folder of them, count as one. \"-\" is the standard input.";

static const char statuses[] =
    "Exit status:\n"
    "  0  all traffic was read, and there is no error\n"
    "  1  there is an error that was not waived, or something that was required is missing\n"
    "  2  no verdict: the run failed, there is no Mission Critical traffic, or packets stayed closed";

bool mcx_id_matches(char *const *patterns, const char *id)
{
    for (; *patterns; patterns++) {
        if (g_pattern_match_simple(*patterns, id))
            return true;
    }
    return false;
}

/* Values are taken as file names, which GLib passes on without regard to the locale. */
static char *read_words(mcx_options *o, char **argv, char **access_limit)
{
#define ONE(name, letter, place, value, help) \
    { \
        name, letter, 0, G_OPTION_ARG_FILENAME, place, help, value \
    }
#define MANY(name, letter, place, value, help) \
    { \
        name, letter, 0, G_OPTION_ARG_FILENAME_ARRAY, place, help, value \
    }
#define FLAG(name, letter, place, help) \
    { \
        name, letter, 0, G_OPTION_ARG_NONE, place, help, NULL \
    }
    const GOptionEntry entries[] = {
        MANY("keys", 'k', &o->keys, "PATH", "A key table, a KMS document, or a folder of them"),
        MANY("log", 0, &o->logs, "PATH", "A device's log, or a folder of them, to search for keys"),
        ONE("junit", 0, &o->junit, "FILE", "Write a JUnit XML report"),
        ONE("json", 0, &o->json, "FILE", "Write a JSON report"),
        ONE("html", 0, &o->html, "FILE", "Write a self-contained HTML report"),
        ONE("user", 0, &o->user, "URI", "Only what this user sends or receives"),
        ONE("call", 0, &o->call, "CALL", "Only the call with this number or SIP Call-ID"),
        MANY("waive", 0, &o->waived, "ID", "This finding does not count"),
        MANY("raise", 0, &o->raised, "ID", "This finding is an error"),
        MANY("expect", 0, &o->expected, "ID", "This finding must occur, and then does not count"),
        ONE("max-access-time", 0, access_limit, "MS", "The limit from floor request to grant"),
        FLAG("require-working", 0, &o->require_working, "Every call must work, and every procedure succeed"),
        ONE("scenario", 0, &o->scenario, "FILE", "Check the steps of a test case"),
        MANY("set", 0, &o->values, "NAME=VALUE", "A value for the scenario"),
        FLAG("embed-audio", 0, &o->embed_audio, "Put the speech of each burst into the HTML report"),
        ONE("audio", 0, &o->audio, "DIR", "Write a WAV file for each talk burst"),
        ONE("data", 0, &o->data, "DIR", "Write each text and file of MCData"),
        ONE("decrypted", 0, &o->decrypted, "FILE", "Write a pcapng file with plain RTP and RTCP"),
        ONE("export-keys", 0, &o->export_keys, "FILE", "Write the keys that the capture delivered or used"),
        FLAG("masters-only", 0, &o->masters_only, "Export SRTP master keys in their place"),
        MANY("preference", 'o', &o->preferences, "NAME:VALUE", "Passed on to tshark as -o"),
        MANY("decode-as", 'd', &o->decode_as, "RULE", "Passed on to tshark as -d"),
        ONE("profile", 'C', &o->profile, "NAME", "Use this Wireshark profile, not an empty one"),
        ONE("tshark", 0, &o->tshark, "PROGRAM", "The tshark to run (also $MCX_TSHARK)"),
        FLAG("quiet", 'q', &o->quiet, "Print no summary and no progress"),
        FLAG("version", 0, &o->version, "Print the version"),
        { 0 },
    };
#undef ONE
#undef MANY
#undef FLAG
    GOptionContext *context = g_option_context_new("CAPTURE...");
    GError *error = NULL;
    char *fault = NULL;

    g_option_context_set_summary(context, summary);
    g_option_context_set_description(context, statuses);
    g_option_context_add_main_entries(context, entries, NULL);
    /* GLib forgets all options when it refuses one, and with them the names of the reports. */
    g_option_context_set_ignore_unknown_options(context, TRUE);
    o->captures = g_strdupv(argv);
    if (!g_option_context_parse_strv(context, &o->captures, &error)) {
        fault = g_strdup(error->message);
        g_error_free(error);
    }
    g_option_context_free(context);
    return fault;
}

/* Of the words that GLib left, drops the program's name and "--". */
static char *keep_captures(mcx_options *options)
{
    GStrvBuilder *captures = g_strv_builder_new();
    bool past_options = false;
    char *fault = NULL;

    for (char **word = options->captures + 1; options->captures[0] && *word; word++) {
        if (past_options || **word != '-' || g_str_equal(*word, "-"))
            g_strv_builder_add(captures, *word);
        else if (g_str_equal(*word, "--"))
            past_options = true;
        else if (!fault)
            fault = g_strdup_printf("Unknown option %.*s", (int)MAX(1, strcspn(*word, "=")), *word);
    }
    g_strfreev(options->captures);
    options->captures = g_strv_builder_end(captures);
    g_strv_builder_unref(captures);
    return fault;
}

static void split_at_commas(char ***list)
{
    char *joined = g_strjoinv(",", *list);

    g_strfreev(*list);
    *list = g_strsplit(joined, ",", -1);
    g_free(joined);
}

/* A mistyped ID must not pass for a waiver that has nothing to do. */
static char *check_patterns(char *const *patterns)
{
    for (; *patterns; patterns++) {
        bool known = false;

        for (size_t i = 0; i < MCX_FINDING_COUNT; i++)
            known |= g_pattern_match_simple(*patterns, mcx_findings[i].id);
        if (!known)
            return g_strdup_printf("No finding has the ID \"%s\"", *patterns);
    }
    return NULL;
}

static char *check_values(mcx_options *options, const char *access_limit)
{
    char *const *const policies[] = { options->waived, options->raised, options->expected };
    uint64_t ms;

    for (size_t i = 0; i < G_N_ELEMENTS(policies); i++) {
        char *fault = check_patterns(policies[i]);

        if (fault)
            return fault;
    }
    if (access_limit) {
        if (!mcx_decimal(mcx_bytes_of_text(access_limit), MAX_ACCESS_LIMIT_MS, &ms))
            return g_strdup("--max-access-time takes a whole number of milliseconds, up to an hour");
        options->access_limit_us = (int64_t)ms * 1000;
    }
    if (options->values[0] && !options->scenario)
        return g_strdup("--set needs --scenario");
    if (options->embed_audio && !options->html)
        return g_strdup("--embed-audio needs --html");
    if (options->masters_only && !options->export_keys)
        return g_strdup("--masters-only needs --export-keys");
    if (!options->captures[0] && !options->version)
        return g_strdup("No capture is named; --help shows the usage");
    return NULL;
}

#define LISTS_OF(o) \
    { \
        &(o)->captures, &(o)->keys, &(o)->logs, &(o)->preferences, &(o)->decode_as, &(o)->waived, \
            &(o)->raised, &(o)->expected, &(o)->values \
    }

void mcx_options_complete(mcx_options *options)
{
    char ***lists[] = LISTS_OF(options);

    for (size_t i = 0; i < G_N_ELEMENTS(lists); i++) {
        if (!*lists[i])
            *lists[i] = g_new0(char *, 1);
    }
}

char *mcx_options_parse(mcx_options *options, char **argv)
{
    char *access_limit = NULL;
    char *fault;

    *options = (mcx_options){ .access_limit_us = -1 };
    fault = read_words(options, argv, &access_limit);
    mcx_options_complete(options);
    split_at_commas(&options->waived);
    split_at_commas(&options->raised);
    split_at_commas(&options->expected);
    if (!fault)
        fault = keep_captures(options);
    if (!fault)
        fault = check_values(options, access_limit);
    g_free(access_limit);
    return fault;
}

void mcx_options_clear(mcx_options *o)
{
    char ***lists[] = LISTS_OF(o);
    char *texts[] = { o->profile, o->tshark, o->user,      o->call,        o->junit,    o->json,
                      o->html,    o->audio,  o->decrypted, o->export_keys, o->scenario, o->data };

    for (size_t i = 0; i < G_N_ELEMENTS(lists); i++)
        g_strfreev(*lists[i]);
    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++)
        g_free(texts[i]);
}
