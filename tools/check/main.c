/* mcx-check: a verdict on captures of Mission Critical traffic. It never decrypts: tshark and the plugin do.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/export/exports.h"
#include "tools/check/report/verdict.h"
#include "tools/check/run/captures.h"
#include "tools/check/scenario/scenario.h"
#include "tools/check/write/writers.h"

typedef void (*report_writer)(GString *out, const mcx_report *report);

static void print(FILE *file, report_writer write, const mcx_report *report)
{
    GString *text = g_string_new(NULL);

    write(text, report);
    fwrite(text->str, 1, text->len, file);
    g_string_free(text, TRUE);
}

static void export_all(mcx_workspace *workspace)
{
    mcx_report *report = workspace->report;
    const mcx_options *options = report->options;

    if (options->export_keys && mcx_may_go_on(report))
        mcx_export_keys(workspace, options->export_keys);
    if (options->data && mcx_may_go_on(report))
        mcx_export_data(workspace, options->data);
    if (options->decrypted && mcx_may_go_on(report))
        mcx_export_decrypted(workspace, options->decrypted);
    if ((options->audio || options->embed_audio) && mcx_may_go_on(report))
        mcx_export_audio(workspace, options->audio);
}

static void check(mcx_workspace *workspace)
{
    mcx_report *report = workspace->report;

    if (report->failure || !mcx_read_scenario(report) || !mcx_check_key_paths(workspace) ||
        !mcx_prepare_captures(workspace))
        return;
    mcx_run_tshark(workspace);
    /* What was found in a capture that breaks off is still worth showing. */
    if (!mcx_is_interrupted())
        mcx_weigh(report);
    export_all(workspace);
}

typedef struct {
    const char *path;
    report_writer write;
    FILE *file; /* NULL if it is not wanted, or cannot be written */
} report_file;

static void write_reports(mcx_workspace *workspace, report_file *targets, size_t count)
{
    mcx_decide(workspace->report);
    for (report_file *target = targets; target < targets + count; target++) {
        if (!target->file)
            continue;
        print(target->file, target->write, workspace->report);
        if (!mcx_close_output(workspace, target->file, target->path))
            target->file = NULL;
    }
}

/* An output that cannot be written changes the verdict, so the reports before it are written again. */
static void conclude(mcx_workspace *workspace, report_file *targets, size_t count)
{
    mcx_report *report = workspace->report;
    bool was_sound = mcx_may_go_on(report);

    write_reports(workspace, targets, count);
    mcx_may_go_on(report);
    mcx_decide(report);
    /* A run that failed before it read anything has nothing to sum up. */
    if (!report->options->quiet && !mcx_is_interrupted() && (!report->failure || report->has_traffic))
        print(stdout, mcx_write_summary, report);
    mcx_flush_stdout(report);
    if (!was_sound || !report->failure)
        return;
    for (size_t i = 0; i < count; i++)
        targets[i].file = targets[i].file && g_file_test(targets[i].path, G_FILE_TEST_IS_REGULAR)
                              ? g_fopen(targets[i].path, "wb")
                              : NULL;
    write_reports(workspace, targets, count);
}

static void run(mcx_report *report, const char *argv0)
{
    const mcx_options *options = report->options;
    report_file targets[] = { { options->junit, mcx_write_junit, NULL },
                              { options->json, mcx_write_json, NULL },
                              { options->html, mcx_write_html, NULL } };
    mcx_workspace workspace;

    mcx_workspace_open(&workspace, report, argv0);
    mcx_find_captures(report);
    mcx_protect_inputs(&workspace);
    /* Before the long part, so that a wrong name shows at once and no old report outlives a killed run. */
    for (size_t i = 0; i < G_N_ELEMENTS(targets); i++) {
        if (targets[i].path)
            targets[i].file = mcx_create_output(&workspace, targets[i].path, MCX_OUTPUT_PLAIN);
    }
    check(&workspace);
    conclude(&workspace, targets, G_N_ELEMENTS(targets));
    mcx_workspace_close(&workspace);
}

int main(int argc G_GNUC_UNUSED, char **argv)
{
    char **words = mcx_start_program("mcx-check", argv);
    mcx_options options;
    char *usage_fault = mcx_options_parse(&options, words);
    mcx_report *report = mcx_report_new(&options);

    if (usage_fault)
        mcx_fail(report, "%s", usage_fault);
    if (options.version && !usage_fault)
        puts("mcx-check " MCX_VERSION);
    else
        run(report, words[0] ? words[0] : "");

    int status = mcx_end_program(report);

    g_free(usage_fault);
    mcx_options_clear(&options);
    g_strfreev(words);
    return status;
}
