/* Reads a scenario file.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/scenario/scenario.h"

#include "keys/base/text.h"
#include "keys/keyfile/encoding.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <stdio.h>

enum {
    MAX_FILE_SIZE = 64 * 1024,
    MAX_STEPS = 200,
    MAX_WITHIN_MS = 24 * 3600 * 1000,
};

static GBytes *load(mcx_report *report, const char *path)
{
    uint8_t octets[MAX_FILE_SIZE + 1];
    FILE *file = g_fopen(path, "rb");
    size_t len = file ? fread(octets, 1, sizeof octets, file) : 0;

    if (!file || ferror(file))
        mcx_fail(report, "Cannot read the scenario %s: %s", path, g_strerror(errno));
    else if (len > MAX_FILE_SIZE)
        mcx_fail(report, "The scenario %s is over %d KiB", path, MAX_FILE_SIZE / 1024);
    if (file)
        fclose(file);
    return report->failure ? NULL : mcx_to_utf8((mcx_bytes){ octets, len });
}

/* GKeyFile would join two steps of one name, keep the last of two equal keys, and quote a line that it
 * refuses, which may be of a key table that was given by mistake. */
static bool check_lines(mcx_report *report, mcx_bytes text)
{
    g_autoptr(GHashTable) seen = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    unsigned number = 0, step = 0;

    for (mcx_bytes line, key; !report->failure && mcx_take_line(&text, &line);) {
        number++;
        line = mcx_trim(line);
        if (line.len == 0 || line.data[0] == '#')
            continue;

        bool is_step = line.data[0] == '[' && line.data[line.len - 1] == ']';

        step += is_step;
        if (memchr(line.data, '\0', line.len) ||
            (!is_step && (step == 0 || !memchr(line.data, '=', line.len))))
            return mcx_fail(report, "Line %u of the scenario is neither a [step] nor a key = value in one",
                            number);
        if (is_step)
            key = line;
        else
            mcx_take_until(&line, '=', &key);
        key = mcx_trim(key);
        if (!is_step && !mcx_text_is(key, "expect") && !mcx_text_is(key, "never") &&
            !mcx_text_is(key, "within"))
            mcx_fail(report, "Line %u of the scenario has a key other than expect, within and never", number);
        else if (!g_hash_table_add(seen,
                                   g_strdup_printf("%u%.*s", is_step ? 0 : step, (int)key.len, key.data)))
            mcx_fail(report, "Line %u of the scenario repeats the name of a %s", number,
                     is_step ? "step" : "key");
    }
    if (step == 0 || step > MAX_STEPS)
        mcx_fail(report, "A scenario has 1 to %d steps", MAX_STEPS);
    return !report->failure;
}

static const char *fault_in(const char *expect, const char *never, const char *within, bool follows_expect,
                            gsize keys)
{
    if (keys != (gsize)(expect != NULL) + (never != NULL) + (within != NULL))
        return "has a key that is not in lower case";
    if (!expect == !never || !*(expect ? expect : never))
        return "needs one filter, as expect or as never";
    if (within && (never || !follows_expect))
        return "has within, which needs an expect here and in an earlier step";
    return NULL;
}

static void read_step(mcx_report *report, GKeyFile *file, const char *name, bool *follows_expect)
{
    g_autofree char *expect = g_key_file_get_value(file, name, "expect", NULL),
                    *never = g_key_file_get_value(file, name, "never", NULL);
    g_autofree char *within = g_key_file_get_value(file, name, "within", NULL), *value_fault = NULL;
    gsize keys = 0;
    uint64_t ms = 0;

    g_strfreev(g_key_file_get_keys(file, name, &keys, NULL));

    const char *fault = fault_in(expect, never, within, *follows_expect, keys);
    g_autofree char *filter =
        fault ? NULL
              : mcx_fill_in(g_strchomp(expect ? expect : never), report->options->values, &value_fault);

    if (filter && within && !mcx_decimal(mcx_trim(mcx_bytes_of_text(within)), MAX_WITHIN_MS, &ms))
        fault = "has a within that is no whole number of milliseconds, up to a day";
    if (fault || !filter) {
        mcx_fail(report, "Step \"%s\" of the scenario %s", name, fault ? fault : value_fault);
        return;
    }

    mcx_scenario_step step = { mcx_say(report, "%s", name), g_string_chunk_insert(report->texts, filter),
                               never != NULL, within ? (int64_t)ms * 1000 : MCX_NO_TIME,
                               .hits = g_array_new(FALSE, FALSE, sizeof(mcx_moment)) };

    g_array_append_val(report->scenario, step);
    *follows_expect |= !never;
}

bool mcx_read_scenario(mcx_report *report)
{
    const char *path = report->options->scenario;
    g_autoptr(GBytes) content = path ? load(report, path) : NULL;
    g_autoptr(GKeyFile) file = g_key_file_new();
    bool follows_expect = false;

    for (char **setting = report->options->values; *setting; setting++) {
        if (!strchr(*setting, '='))
            return mcx_fail(report, "--set takes NAME=VALUE");
    }
    if (!content || !check_lines(report, mcx_bytes_of(content)))
        return !report->failure;
    if (!g_key_file_load_from_bytes(file, content, G_KEY_FILE_NONE, NULL))
        return mcx_fail(report,
                        "A step of the scenario has an empty name, or a bracket or control character in it");

    g_auto(GStrv) names = g_key_file_get_groups(file, NULL);

    for (char **name = names; *name && !report->failure; name++)
        read_step(report, file, *name, &follows_expect);
    return !report->failure;
}
