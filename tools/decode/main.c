/* mcx-decode: the plugin's tree of one pasted message. It decodes nothing itself: tshark and the plugin do.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/base/text.h"
#include "tools/check/run/pcapng.h"
#include "tools/check/run/tshark.h"
#include "tools/check/run/upper_pdu.h"
#include "tools/decode/text.h"

#define ACCEPTED \
    "one I_MESSAGE, control message, SRTP or SRTCP packet, MONP or MCData message as hex or base64, or a " \
    "line of SDP"

enum {
    MAX_TEXT_LEN = 1 << 20,
    MAX_MESSAGE_LEN = MCX_MAX_UPPER_PDU_LEN - 1024, /* the tags take the rest */
};

static void read_options(mcx_report *report, mcx_options *options, char **argv)
{
    const GOptionEntry entries[] = {
        { "keys", 'k', 0, G_OPTION_ARG_FILENAME_ARRAY, &options->keys,
          "A key table, a KMS document, or a folder of them", "PATH" },
        { "log", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options->logs,
          "A device's log, or a folder of them, to search for keys", "PATH" },
        { "tshark", 0, 0, G_OPTION_ARG_FILENAME, &options->tshark, "The tshark to run (also $MCX_TSHARK)",
          "PROGRAM" },
        { "version", 0, 0, G_OPTION_ARG_NONE, &options->version, "Print the version", NULL },
        { G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options->values, NULL, "[TEXT]" },
        { 0 },
    };
    GOptionContext *context = g_option_context_new(NULL);
    char **words = g_strdupv(argv);
    GError *error = NULL;

    g_option_context_set_summary(context, "Prints the tree of " ACCEPTED
                                          ".\nWithout TEXT it reads the standard input.");
    g_option_context_set_description(
        context,
        "Exit status:\n  0  it was read\n  1  it has an error\n  2  it is not recognised, or the run failed");
    g_option_context_add_main_entries(context, entries, NULL);
    if (!g_option_context_parse_strv(context, &words, &error))
        mcx_fail(report, "%s", error->message);
    /* The packet has no stream that a frame could have set up. */
    options->preferences = g_strsplit("rtp.show_setup_info:FALSE rtcp.show_setup_info:FALSE", " ", -1);
    mcx_options_complete(options);
    g_clear_error(&error);
    g_strfreev(words);
    g_option_context_free(context);
}

static GBytes *read_text(char **words)
{
    if (words[0] && !g_str_equal(words[0], "-")) {
        char *joined = g_strjoinv(" ", words);

        return g_bytes_new_take(joined, strlen(joined));
    }
    if (mcx_is_terminal(stdin))
        fputs("Paste the message, and end it with Ctrl-D (on Windows, Ctrl-Z and Enter).\n", stderr);

    char *text = g_malloc(MAX_TEXT_LEN + 1);

    return g_bytes_new_take(text, fread(text, 1, MAX_TEXT_LEN + 1, stdin));
}

/* The addresses are those for documentation (RFC 5737). */
static bool write_capture(mcx_workspace *workspace, mcx_bytes message)
{
    const uint32_t section[] = { 0x1a2b3c4d, G_BYTE_ORDER == G_LITTLE_ENDIAN ? 1 : 1 << 16, UINT32_MAX,
                                 UINT32_MAX };
    const uint16_t link[] = { MCX_LINK_UPPER_PDU, 0, 0, 0 };
    const uint64_t now_us = (uint64_t)g_get_real_time();
    const char *path = workspace->capture = mcx_temporary_path(workspace, "message.pcapng");
    FILE *file = path ? mcx_create_output(workspace, path, MCX_OUTPUT_CAPTURE) : NULL;

    if (!file)
        return false;

    GByteArray *frame = mcx_upper_pdu_tags(&(mcx_pdu){
        { .src = mcx_endpoint_parse("192.0.2.1", 5004), .dst = mcx_endpoint_parse("192.0.2.2", 5004) },
        .dissector = "mcx.pasted" });

    g_byte_array_append(frame, message.data, (guint)message.len);
    mcx_block_write(file, MCX_BLOCK_SECTION, MCX_BYTES(section));
    mcx_block_write(file, MCX_BLOCK_INTERFACE, MCX_BYTES(link));
    mcx_packet_block_write(file,
                           &(mcx_packet_block){ .time = { (uint32_t)(now_us >> 32), (uint32_t)now_us },
                                                .octets = { frame->data, frame->len } },
                           NULL);
    g_byte_array_unref(frame);
    return mcx_close_export(workspace, file, path);
}

/* The first two layers are the frame and its tags, which were made here. Returns whether there are more. */
static bool print_tree(const char *tree)
{
    mcx_bytes reader = mcx_bytes_of_text(tree), line;
    unsigned layers = 0;

    while (mcx_take_line(&reader, &line)) {
        layers += line.len > 0 && line.data[0] != ' ' &&
                  (layers > 0 || g_str_has_prefix((const char *)line.data, "Frame 1"));
        if (layers > 2 && line.len > 0) {
            char *printable = mcx_printable(line);

            puts(printable);
            g_free(printable);
        }
    }
    return layers > 2;
}

static void decode(mcx_workspace *workspace, mcx_bytes text)
{
    mcx_report *report = workspace->report;
    GBytes *message = mcx_pasted_octets(text);
    size_t len = mcx_bytes_of(message).len;

    if (text.len > MAX_TEXT_LEN || len > MAX_MESSAGE_LEN)
        mcx_fail(report, "The message is over 255 KiB, or its text over 1 MiB");
    else if (len == 0 || !write_capture(workspace, mcx_bytes_of(message)) || !mcx_run_tshark(workspace) ||
             !print_tree(workspace->tree->str))
        mcx_fail(report, "This is not a message that mcx knows. Give " ACCEPTED);
    MCX_EACH (const mcx_report_finding, finding, report->findings)
        report->status = finding->info->severity == MCX_ERROR ? MCX_FAILED : report->status;
    g_bytes_unref(message);
}

static void run(mcx_report *report, const char *argv0)
{
    GBytes *text = read_text(report->options->values);
    mcx_workspace workspace;

    mcx_workspace_open(&workspace, report, argv0);
    workspace.tree = g_string_new(NULL);
    if (mcx_may_go_on(report) && mcx_check_key_paths(&workspace))
        decode(&workspace, mcx_bytes_of(text));
    g_string_free(workspace.tree, TRUE);
    mcx_workspace_close(&workspace);
    g_bytes_unref(text);
}

int main(int argc G_GNUC_UNUSED, char **argv)
{
    char **words = mcx_start_program("mcx-decode", argv);
    mcx_options options = { .access_limit_us = -1, .quiet = true };
    mcx_report *report = mcx_report_new(&options);

    read_options(report, &options, words);
    if (options.version && !report->failure)
        puts("mcx-decode " MCX_VERSION);
    else if (!report->failure)
        run(report, words[0] ? words[0] : "");

    int status = mcx_end_program(report);

    mcx_options_clear(&options);
    g_strfreev(words);
    return status;
}
