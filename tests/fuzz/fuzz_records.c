/* Any text as the plugin's records, through the verdict and into every report.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/base/text.h"
#include "tools/check/report/reader.h"
#include "tools/check/report/verdict.h"
#include "tools/check/write/writers.h"

#include <libxml/parser.h>

static void write_all(const mcx_report *report)
{
    GString *out = g_string_new(NULL);
    xmlDoc *junit;

    mcx_write_junit(out, report);
    junit = xmlReadMemory(out->str, (int)out->len, NULL, NULL, XML_PARSE_NONET | XML_PARSE_HUGE);
    g_assert_nonnull(junit);
    xmlFreeDoc(junit);

    g_string_truncate(out, 0);
    mcx_write_html(out, report);
    g_assert_null(strstr(out->str, "<script"));
    mcx_write_json(out, report);
    mcx_write_summary(out, report);
    g_assert_true(g_utf8_validate(out->str, (gssize)out->len, NULL));
    g_string_free(out, TRUE);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *argv[] = { "mcx-check", "capture",

                     "--expect=srtp.*", size % 2 ? "--user=alice@example.org" : NULL, NULL };
    mcx_bytes text = { data, size }, line;
    mcx_options options;
    mcx_report *report;
    mcx_record record;

    g_free(mcx_options_parse(&options, argv));
    report = mcx_report_new(&options);
    while (mcx_take_line(&text, &line)) {
        char *copy = g_strndup(line.len > 0 ? (const char *)line.data : "", line.len);

        mcx_read_line(report, copy, &record);
        g_free(copy);
    }
    mcx_weigh(report);
    mcx_decide(report);
    write_all(report);
    mcx_report_free(report);
    mcx_options_clear(&options);
    return 0;
}
