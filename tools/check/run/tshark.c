/* Runs tshark over the capture, and reads the plugin's records.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/run/tshark.h"

#include "keys/base/text.h"
#include "tools/check/report/reader.h"

#include <errno.h>

static void add_pairs(GStrvBuilder *argv, const char *option, char *const *values)
{
    for (; *values; values++) {
        g_strv_builder_add(argv, option);
        g_strv_builder_add(argv, *values);
    }
}

/* A string in a table row takes \xNN for any octet. */
static void add_path(GStrvBuilder *argv, const char *table, const char *path)
{
    GString *row = g_string_new(NULL);

    g_string_printf(row, "uat:%s:\"", table);

    for (; *path; path++) {
        if (g_ascii_isalnum(*path) || strchr("/._-", *path))
            g_string_append_c(row, *path);
        else
            g_string_append_printf(row, "\\x%02x", (uint8_t)*path);
    }
    g_string_append_c(row, '"');
    add_pairs(argv, "-o", (char *[]){ row->str, NULL });
    g_string_free(row, TRUE);
}

static char *records_command(const mcx_options *options, bool progress)
{
    const char *keys = options->masters_only ? "," MCX_RECORDS_MASTERS : "," MCX_RECORDS_KEYS;

    return g_strconcat(MCX_RECORDS_COMMAND, progress ? "," MCX_RECORDS_PROGRESS : "",
                       options->audio || options->embed_audio ? "," MCX_RECORDS_AUDIO : "",
                       options->decrypted ? "," MCX_RECORDS_DECRYPTED : "", options->export_keys ? keys : "",
                       options->data ? "," MCX_RECORDS_DATA : "",
                       options->decrypted && (options->call || options->user) ? "," MCX_RECORDS_MEMBERS : "",
                       NULL);
}

static char **command_line(const mcx_workspace *workspace, bool progress)
{
    const mcx_options *options = workspace->report->options;
    const char *const start[] = { workspace->tshark, "-2", "-n", workspace->tree ? "-V" : "-q", "-r",
                                  workspace->capture };
    char *records = records_command(options, progress);
    GStrvBuilder *argv = g_strv_builder_new();
    char **words;

    for (size_t i = 0; i < G_N_ELEMENTS(start); i++)
        g_strv_builder_add(argv, start[i]);
    add_pairs(argv, "-z", (char *[]){ records, NULL });
    MCX_EACH (const mcx_scenario_step, step, workspace->report->scenario) {
        char *command = g_strconcat(MCX_STEP_COMMAND, step->filter, NULL);

        add_pairs(argv, "-z", (char *[]){ command, NULL });
        g_free(command);
    }
    add_pairs(argv, "-C", (char *[]){ options->profile, NULL });
    add_pairs(argv, "-d", options->decode_as);
    add_pairs(argv, "-o", options->preferences);
    for (char **path = options->keys; *path; path++)
        add_path(argv, "mcx_key_files", *path);
    for (char **path = options->logs; *path; path++)
        add_path(argv, "mcx_log_files", *path);
    /* Last, so that no profile or option can put a secret into the text of a finding. */
    add_pairs(argv, "-o", (char *[]){ "mcx.show_keys:FALSE", NULL });
    if (options->access_limit_us >= 0)
        add_pairs(argv, "-o",
                  (char *[]){ (char *)mcx_say(workspace->report, "mcx.max_access_time:%" PRId64,
                                              options->access_limit_us / 1000),
                              NULL });
    words = g_strv_builder_end(argv);
    g_strv_builder_unref(argv);
    g_free(records);
    return words;
}

/* *frames is the count of the first pass so far. */
static void show_progress(const mcx_progress *progress, uint32_t *frames)
{
    if (progress->second_pass) {
        fprintf(stderr, "\rPass 2 of 2: %3d%%%20s", (int)(100.0 * progress->frame / MAX(*frames, 1)), "");
    } else {
        fprintf(stderr, "\rPass 1 of 2: %u frames", progress->frame);
        *frames = progress->frame;
    }
}

static bool fail_to_spool(mcx_report *report)
{
    return mcx_fail(report, "Cannot write to the temporary folder: %s", g_strerror(errno));
}

static bool spool(mcx_workspace *workspace, const GString *line)
{
    uint32_t len = (uint32_t)line->len + 1;
    FILE *file = workspace->spool;

    return (fwrite(&len, sizeof len, 1, file) == 1 && fwrite(line->str, len, 1, file) == 1) ||
           fail_to_spool(workspace->report);
}

/* Whether the records came to their end. */
static bool read_output(mcx_workspace *workspace, mcx_child *child)
{
    GString *unchanged = g_string_new(NULL);
    uint32_t frames = 0;
    bool ended = false, has_room = true;
    mcx_record record;

    for (char *line; has_room && (line = mcx_child_line(child));) {
        g_string_assign(unchanged, line);
        if (workspace->tree && !g_str_has_prefix(line, MCX_RECORD_MARK))
            g_string_append_printf(workspace->tree, "%s\n", line);

        mcx_record_type type = mcx_read_line(workspace->report, line, &record);

        ended |= type == MCX_RECORD_end;
        if (type == MCX_RECORD_progress)
            show_progress(&record.progress, &frames);
        else if (type > MCX_RECORD_progress && type < MCX_RECORD_call && workspace->spool)
            has_room = spool(workspace, unchanged);
    }
    if (frames > 0)
        fprintf(stderr, "\r%40s\r", "");
    g_string_free(unchanged, TRUE);
    return ended;
}

/* tshark's first complaint. The plugin's remarks go the same way, but they come as records too. */
static const char *first_error(mcx_report *report, const char *errors)
{
    mcx_bytes rest = mcx_bytes_of_text(errors), line;

    while (mcx_take_line(&rest, &line)) {
        if (mcx_take_prefix(&line, "tshark: ") && !mcx_take_prefix(&line, "mcx: "))
            return mcx_say(report, "%.*s", (int)MIN(line.len, 400), line.data);
    }
    return "it ended without a result";
}

/* tshark quotes a preference that it refuses, and that may be an ESP key. Only its name is repeated. */
static const char *refused_preference(const mcx_report *report, const char *errors)
{
    for (char **setting = report->options->preferences; *setting; setting++) {
        size_t table = g_str_has_prefix(*setting, "uat:") ? strlen("uat:") : 0;
        const char *colon = strchr(*setting + table, ':');
        char *quoted = g_strdup_printf("\"%s\"", *setting);
        bool refused = strstr(errors, quoted) != NULL;

        g_free(quoted);
        if (refused && !colon)
            return "an option -o that is not NAME:VALUE";
        if (refused)
            return mcx_say(report, "-o %.*s", (int)(colon - *setting), *setting);
    }
    return NULL;
}

/* The release of tshark, such as "4.0", or NULL. */
static const char *tshark_release(mcx_workspace *workspace)
{
    const char *release = NULL;
    mcx_child child;
    char *errors;

    if (!mcx_child_start(workspace, &child, (const char *const[]){ workspace->tshark, "--version", NULL }))
        return NULL;
    for (char *line; (line = mcx_child_line(&child));) {
        mcx_bytes rest = mcx_bytes_of_text(line), major, minor;

        if (mcx_take_prefix(&rest, "TShark (Wireshark) ") && mcx_take_until(&rest, '.', &major) &&
            mcx_take_until(&rest, '.', &minor))
            release = mcx_say(workspace->report, "%.*s.%.*s", (int)major.len, major.data, (int)minor.len,
                              minor.data);
    }
    mcx_child_wait(workspace, &child, &errors);
    g_free(errors);
    return release;
}

static bool explain_missing_plugin(mcx_workspace *workspace, const char *errors)
{
    mcx_report *report = workspace->report;
    const char *release = tshark_release(workspace);

    if (release && !g_str_equal(release, MCX_WIRESHARK_RELEASE))
        return mcx_fail(report,
                        "The mcx plugin was built for Wireshark " MCX_WIRESHARK_RELEASE
                        ", but %s is Wireshark %s. Build and install mcx for %s",
                        workspace->tshark, release, release);
    /* Each release has its own libraries, so loading mostly fails before Wireshark can compare versions. */
    if (g_regex_match_simple("plugin '?mcx[^\n]* was compiled for|Couldn't load plugin 'mcx", errors,
                             G_REGEX_RAW, 0))
        return mcx_fail(report,
                        "The mcx plugin that %s finds was built for another Wireshark or system, or is "
                        "damaged. Build and install it again",
                        workspace->tshark);
    return mcx_fail(
        report,
        "The mcx plugin is missing: %s does not load it. \"tshark -G plugins\" lists what it loads. "
        "For root, Wireshark loads plugins from the system's folder only",
        workspace->tshark);
}

static bool explain_failure(mcx_workspace *workspace, const char *errors)
{
    mcx_report *report = workspace->report;
    const char *preference = refused_preference(report, errors);

    /* Without the plugin, tshark knows neither its statistic nor its preferences. */
    if (strstr(errors, "Invalid -z argument"))
        return explain_missing_plugin(workspace, errors);
    if (preference)
        return mcx_fail(report, "tshark refuses %s", preference);
    return mcx_fail(report, "tshark failed: %s", first_error(report, errors));
}

static bool open_spool(mcx_workspace *workspace)
{
    const mcx_options *options = workspace->report->options;
    const char *path;

    if (!options->audio && !options->embed_audio && !options->data && !options->decrypted &&
        !options->export_keys)
        return true;
    path = mcx_temporary_path(workspace, "spool");
    if (!path)
        return false;
    workspace->spool = g_fopen(path, "w+b");
    if (!workspace->spool)
        return mcx_fail(workspace->report, "Cannot write %s: %s", path, g_strerror(errno));
    g_remove(path);
    return true;
}

bool mcx_run_tshark(mcx_workspace *workspace)
{
    mcx_report *report = workspace->report;
    char **argv = command_line(workspace, !report->options->quiet && mcx_is_terminal(stderr));
    mcx_child child;
    bool started = open_spool(workspace) && mcx_child_start(workspace, &child, (const char *const *)argv);
    bool ended, succeeded;
    char *errors;

    g_strfreev(argv);
    if (!started)
        return false;
    ended = read_output(workspace, &child);
    succeeded = mcx_child_wait(workspace, &child, &errors);
    MCX_EACH_POINTER (const char, problem, report->key_problems)
        fprintf(stderr, "%s: %s\n", g_get_prgname(), problem);
    if (!succeeded || !ended)
        explain_failure(workspace, errors);
    else if (strstr(errors, "Dissector bug, protocol MC"))
        mcx_fail(report, "The mcx plugin has a bug, and did not read every frame. Please report it");
    else if (strstr(errors, "Too many taps queued"))
        mcx_fail(report, "A frame holds more messages and findings than Wireshark can pass on");
    g_free(errors);
    if (workspace->spool && fflush(workspace->spool) != 0)
        fail_to_spool(report);
    if (report->captures->len == 1)
        g_array_index(report->captures, mcx_capture_file, 0).frames = report->frames;
    return !report->failure;
}

mcx_spool_reader mcx_spool_open(FILE *file)
{
    rewind(file);
    return (mcx_spool_reader){ .file = file, .line = g_byte_array_new() };
}

bool mcx_spool_next(mcx_spool_reader *reader)
{
    uint32_t len;

    if (mcx_is_interrupted() || fread(&len, sizeof len, 1, reader->file) != 1)
        return false;
    g_byte_array_set_size(reader->line, len);
    return fread(reader->line->data, 1, len, reader->file) == len &&
           mcx_record_parse((char *)reader->line->data, &reader->record) == MCX_RECORD_READ;
}

void mcx_spool_close(mcx_spool_reader *reader)
{
    g_byte_array_unref(reader->line);
}
