/* Prints docs/findings.md from the tables of findings and deviations.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/base/findings.h"
#include "keys/srtp/deviations.h"
#include "keys/store/talkers.h"

#include <stdio.h>

static const struct {
    const char *title;
    const char *prefixes[3];
} sections[] = {
    { "Keys", { "key.", "kms." } },
    { "SRTP and SRTCP", { "srtp.", "capture." } },
    { "MIKEY and XML", { "mikey.", "xml." } },
    { "Messages", { "control.", "monp.", "data." } },
    { "Floor control", { "floor." } },
    { "Calls, procedures and media", { "call.", "procedure.", "media." } },
    { "Deviations", { "deviation." } },
};

static void print_findings(const char *prefix)
{
    for (int i = 0; i < MCX_FINDING_COUNT; i++) {
        const mcx_finding_info *finding = &mcx_findings[i];

        const char *of_video = mcx_clause_of((mcx_finding)i, true);

        if (g_str_has_prefix(finding->id, prefix))
            printf("| `%s` | %s | %s | %s | %s%s%s |\n", finding->id, mcx_severity_name(finding->severity),
                   finding->meaning, finding->advice, finding->clause,
                   of_video != finding->clause ? ". MCVideo: " : "",
                   of_video != finding->clause ? of_video : "");
    }
}

static void print_deviations(void)
{
    puts("\n## Deviations that the search tries\n\n"
         "When a packet does not verify in the standard way, these are tried alone and in pairs. The tag "
         "proves the\n"
         "one that is reported. Most are likely mistakes, not ones seen in a particular product.\n\n"
         "| Finding | The sender |\n|---|---|");
    for (size_t i = 0; i < mcx_deviation_count; i++) {
        if (mcx_deviations[i].step != MCX_STEP_CS_ID)
            printf("| `%s` | %s |\n", mcx_findings[mcx_deviations[i].finding].id, mcx_deviations[i].text);
    }
    printf("| `%s` | derives its keys with another CS-ID from 0 to 9 |\n",
           mcx_findings[MCX_DEVIATION_CS_ID].id);
    for (int form = MCX_SALT_STANDARD + 1; form < MCX_SALT_FORM_COUNT; form++)
        printf("| `%s` | %s |\n", mcx_findings[MCX_DEVIATION_USER_SALT_FORM].id, mcx_salt_form_text(form));
}

int main(void)
{
    puts("# Findings\n\n"
         "Each finding is an expert item and a value of the field `mcx.finding`, and `mcx-check` reports it. "
         "Filter with\n"
         "`mcx.finding == \"key.missing\"`, or list them with `-z mcx,findings`. An error makes `mcx-check` "
         "exit with 1.\n"
         "An ID keeps its meaning in every later release.\n\n"
         "This page is generated from `keys/base/findings.def` by `cmake --build build --target docs`.");
    for (size_t i = 0; i < G_N_ELEMENTS(sections); i++) {
        printf("\n## %s\n\n| ID | Severity | Meaning | What to do | Rests on |\n|---|---|---|---|---|\n",
               sections[i].title);
        for (size_t p = 0; p < G_N_ELEMENTS(sections[i].prefixes) && sections[i].prefixes[p]; p++)
            print_findings(sections[i].prefixes[p]);
    }
    print_deviations();
    return 0;
}
