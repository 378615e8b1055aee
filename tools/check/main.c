/* mcx-check: a verdict on captures of Mission Critical traffic. It never decrypts: tshark and the plugin do.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/base/crypto.h"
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
    const mcx_report *report = workspace->report;
    const mcx_options *options = report->options;

    if (options->export_keys)
        mcx_export_keys(workspace, options->export_keys);
    if (options->decrypted)
        mcx_export_decrypted(workspace, options->decrypted);
    if (options->audio || options->embed_audio)
        mcx_export_audio(workspace, options->audio);
}

typedef struct {
    const char *path;
    report_writer write;
    FILE *file; /* NULL if it is not wanted, or cannot be written */
} report_file;

static void write_report(mcx_workspace *workspace, report_file *target)
{
    if (!target->file)
        return;
    print(target->file, target->write, workspace->report);
    if (!mcx_close_output(workspace, target->file, target->path))
        target->file = NULL;
}

/* A report that cannot be written changes the verdict, so those before it are written again. */
static void write_reports(mcx_workspace *workspace, report_file *targets, size_t count)
{
    mcx_report *report = workspace->report;
    const char *failure = report->failure;

    mcx_decide(report);
    for (size_t i = 0; i < count; i++)
        write_report(workspace, &targets[i]);
    if (report->failure == failure)
        return;
    mcx_decide(report);
    for (size_t i = 0; i < count; i++) {
        targets[i].file = targets[i].file ? fopen(targets[i].path, "wb") : NULL;
        write_report(workspace, &targets[i]);
    }
}

static void check(mcx_workspace *workspace)
{
    mcx_report *report = workspace->report;
    const mcx_options *options = report->options;
    report_file targets[] = { { options->junit, mcx_write_junit, NULL },
                              { options->json, mcx_write_json, NULL },
                              { options->html, mcx_write_html, NULL } };

    mcx_find_captures(report);
    mcx_protect_inputs(workspace);
    /* Before the long part, so that a wrong name shows at once and no old report outlives a killed run. */
    for (size_t i = 0; i < G_N_ELEMENTS(targets); i++) {
        if (targets[i].path)
            targets[i].file = mcx_create_output(workspace, targets[i].path, MCX_OUTPUT_PLAIN);
    }
    if (!report->failure && mcx_read_scenario(report) && mcx_prepare_captures(workspace) &&
        mcx_check_key_paths(workspace)) {
        bool whole = mcx_run_tshark(workspace);

        /* What was found in a capture that breaks off is still worth showing. */
        mcx_weigh(report);
        if (whole)
            export_all(workspace);
    }
    write_reports(workspace, targets, G_N_ELEMENTS(targets));
}

static mcx_verdict run(const mcx_options *options, const char *usage_fault, const char *argv0)
{
    mcx_report *report = mcx_report_new(options);
    mcx_workspace workspace;
    mcx_verdict status;

    if (usage_fault)
        mcx_fail(report, "%s", usage_fault);
    mcx_crypto_init();
    mcx_catch_interrupts();
    mcx_workspace_open(&workspace, report, argv0);
    check(&workspace);
    mcx_workspace_close(&workspace);

    /* A run that failed before it read anything has nothing to sum up. */
    if (!options->quiet && (!report->failure || report->has_traffic))
        print(stdout, mcx_write_summary, report);
    fflush(stdout);
    if (report->failure)
        fprintf(stderr, "mcx-check: %s\n", report->failure);
    status = report->status;
    mcx_report_free(report);
    return status;
}

int main(int argc, char **argv)
{
    mcx_options options;
    char *usage_fault = mcx_options_parse(&options, argv);
    mcx_verdict status = MCX_PASSED;

    if (options.version && !usage_fault)
        puts("mcx-check " MCX_VERSION);
    else
        status = run(&options, usage_fault, argc > 0 ? argv[0] : "");
    g_free(usage_fault);
    mcx_options_clear(&options);
    return (int)status;
}
