/* The captures of a run, made into one.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/run/captures.h"

#include "keys/base/text.h"
#include "tools/check/run/pcapng.h"
#include "tools/check/run/pipe.h"

#include <errno.h>
#include <gcrypt.h>

static void add_capture(mcx_report *report, const char *path)
{
    mcx_capture_file capture = { .name = mcx_say(report, "%s", path) };
    /* To Wireshark's programs, a name that starts with "-" is an option. */ char *safe_path =
        g_strconcat(path[0] == '-' && path[1] ? "./" : "", path, NULL);
    char *base = g_path_get_basename(path);

    capture.path = g_string_chunk_insert(report->texts, safe_path);
    capture.label = mcx_say(report, "%s", base);
    g_array_append_val(report->captures, capture);
    g_free(base);
    g_free(safe_path);
}

static void add_folder(mcx_report *report, const char *path, const GPtrArray *entries)
{
    unsigned before = report->captures->len;

    for (unsigned i = 0; i < entries->len; i++) {
        /* One that cannot be read is known by its name, and must not be passed over in silence. */
        if (mcx_is_capture(entries->pdata[i]) ||
            g_regex_match_simple("\\.pcap(ng)?(\\.(gz|lz4|zst))?$", entries->pdata[i], G_REGEX_RAW, 0))
            add_capture(report, entries->pdata[i]);
    }
    if (report->captures->len == before)
        mcx_fail(report, "The folder %s holds no pcap or pcapng file", path);
}

static void tell_labels_apart(mcx_report *report)
{
    GHashTable *labels = g_hash_table_new(g_str_hash, g_str_equal);
    bool distinct = true;

    MCX_EACH (mcx_capture_file, capture, report->captures)
        distinct &= g_hash_table_add(labels, (void *)capture->label);
    MCX_EACH (mcx_capture_file, capture, report->captures)
        capture->label = distinct ? capture->label : capture->name;
    g_hash_table_unref(labels);
}

void mcx_find_captures(mcx_report *report)
{
    for (char **path = report->options->captures; *path; path++) {
        GPtrArray *entries = g_str_equal(*path, "-") ? NULL : mcx_list_folder(*path);

        if (entries) {
            add_folder(report, *path, entries);
            g_ptr_array_unref(entries);
        } else {
            add_capture(report, *path);
        }
    }
    tell_labels_apart(report);
}

static bool hash_file(mcx_report *report, mcx_capture_file *capture, FILE *file)
{
    static uint8_t chunk[1 << 16];
    gcry_md_hd_t hash;
    char *digest;

    if (gcry_md_open(&hash, GCRY_MD_SHA256, 0) != 0)
        return mcx_fail(report, "libgcrypt offers no SHA-256");
    for (size_t len; mcx_may_go_on(report) && (len = fread(chunk, 1, sizeof chunk, file)) > 0;
         capture->size += len)
        gcry_md_write(hash, chunk, len);
    digest = mcx_hex_encode((mcx_bytes){ gcry_md_read(hash, 0), gcry_md_get_algo_dlen(GCRY_MD_SHA256) });
    capture->sha256 = ferror(file) ? NULL : mcx_say(report, "%s", digest);
    g_free(digest);
    gcry_md_close(hash);
    return capture->sha256 ? mcx_may_go_on(report)
                           : mcx_fail(report, "Cannot read the capture %s", capture->name);
}

static bool hash_capture(mcx_report *report, mcx_capture_file *capture)
{
    FILE *file;
    bool hashed;

    if (g_file_test(capture->path, G_FILE_TEST_EXISTS) && !g_file_test(capture->path, G_FILE_TEST_IS_REGULAR))
        return mcx_fail(report,
                        "The capture %s must be a regular file, as it is read twice. Give a pipe as \"-\"",
                        capture->name);
    file = g_fopen(capture->path, "rb");
    if (!file)
        return mcx_fail(report, "Cannot read the capture %s: %s", capture->name, g_strerror(errno));
    hashed = hash_file(report, capture, file);
    fclose(file);
    return hashed;
}

/* A file that is named twice, perhaps once through its folder, counts once. */
static void drop_repeats(mcx_report *report)
{
    GHashTable *digests = g_hash_table_new(g_str_hash, g_str_equal);
    unsigned kept = 0;

    MCX_EACH (mcx_capture_file, capture, report->captures) {
        if (g_hash_table_add(digests, (void *)capture->sha256))
            g_array_index(report->captures, mcx_capture_file, kept++) = *capture;
    }
    g_array_set_size(report->captures, kept);
    g_hash_table_unref(digests);
}

static bool start_on_captures(mcx_workspace *workspace, mcx_child *child, const char *const *command)
{
    GPtrArray *argv = g_ptr_array_new();

    bool started;

    while (*command)
        g_ptr_array_add(argv, (void *)*command++);
    MCX_EACH (const mcx_capture_file, capture, workspace->report->captures)
        g_ptr_array_add(argv, (void *)capture->path);
    g_ptr_array_add(argv, NULL);
    started = mcx_companion_start(workspace, child, (const char **)argv->pdata);
    g_ptr_array_unref(argv);

    return started;
}

/* What capinfos says, to tell which file a merged frame is from. */
typedef struct {
    GArray *owners; /* of unsigned: the capture of each interface, in the order of the merged file */
    GArray *frames; /* of uint64_t, for each capture */
} inventory;

static bool number_after(mcx_bytes line, const char *title, uint64_t *value)
{
    return mcx_take_prefix(&line, title) && mcx_decimal(mcx_trim(line), UINT32_MAX, value);
}

static bool take_inventory(mcx_workspace *workspace, inventory *stock)
{
    mcx_child child;

    if (!start_on_captures(workspace, &child, (const char *const[]){ "capinfos", "-c", "-I", "-M", NULL }))
        return false;
    for (char *line; (line = mcx_child_line(&child));) {
        unsigned capture = stock->frames->len - 1;
        uint64_t count;

        if (number_after(mcx_bytes_of_text(line), "Number of packets:", &count))
            g_array_append_val(stock->frames, count);
        else if (g_str_has_prefix(line, "Interface #"))
            g_array_append_val(stock->owners, capture);
    }
    return mcx_child_finish(workspace, &child);
}

static void add_frame(mcx_report *report, uint32_t merged, unsigned owner)
{
    GArray *runs = report->frame_runs;
    mcx_frame_run run = { merged, ++g_array_index(report->captures, mcx_capture_file, owner).frames, owner };

    if (runs->len == 0 || g_array_index(runs, mcx_frame_run, runs->len - 1).capture != owner)
        g_array_append_val(runs, run);
}

/* If the counts do not add up, the runs are dropped, and reports name the frames of the merged capture. */
static void check_runs(mcx_report *report, const inventory *stock)
{
    bool sound = stock->frames->len == report->captures->len;

    for (unsigned i = 0; i < MIN(stock->frames->len, report->captures->len); i++) {
        mcx_capture_file *capture = &g_array_index(report->captures, mcx_capture_file, i);

        sound &= capture->frames == g_array_index(stock->frames, uint64_t, i);
        capture->frames = (uint32_t)g_array_index(stock->frames, uint64_t, i);
    }
    if (!sound)
        g_array_set_size(report->frame_runs, 0);
}

/* Copies the merged capture to a file, and notes where each frame came from. */
static bool store_merged(mcx_report *report, FILE *merged, FILE *file, const inventory *stock)
{
    mcx_block block = { .body = g_byte_array_new() };
    mcx_block_result result;
    uint32_t frames = 0;

    while ((result = mcx_block_read(merged, &block)) == MCX_BLOCK_READ) {
        mcx_packet_block packet;

        mcx_block_write(file, block.type, (mcx_bytes){ block.body->data, block.body->len });
        frames += mcx_block_is_frame(block.type);
        if (mcx_packet_block_parse(&block, &packet) && packet.interface < stock->owners->len &&
            g_array_index(stock->owners, unsigned, packet.interface) < report->captures->len)
            add_frame(report, frames, g_array_index(stock->owners, unsigned, packet.interface));
    }
    g_byte_array_unref(block.body);
    check_runs(report, stock);
    return result == MCX_BLOCK_NO_MORE;
}

static bool merge(mcx_workspace *workspace, const inventory *stock)
{
    /* With "-I none" each file keeps interfaces of its own. */
    static const char *const command[] = { "mergecap", "-F", "pcapng", "-I", "none", "-w", "-", NULL };
    const char *path = mcx_temporary_path(workspace, "merged.pcapng");
    FILE *file = path ? mcx_create_output(workspace, path, MCX_OUTPUT_CAPTURE) : NULL;
    mcx_child child;

    if (!file)
        return false;
    if (start_on_captures(workspace, &child, command)) {
        bool whole = store_merged(workspace->report, child.output, file, stock);

        if (mcx_child_finish(workspace, &child) && !whole)
            mcx_fail(workspace->report, "mergecap wrote a damaged capture");
    }
    workspace->capture = path;
    return mcx_close_output(workspace, file, path) && !workspace->report->failure;
}

bool mcx_prepare_captures(mcx_workspace *workspace)
{
    mcx_report *report = workspace->report;
    inventory stock;
    bool merged;

    MCX_EACH (mcx_capture_file, capture, report->captures) {
        if (g_str_equal(capture->path, "-"))
            capture->path = mcx_store_standard_input(workspace);
        if (!capture->path || !hash_capture(report, capture))
            return false;
    }
    drop_repeats(report);
    if (report->captures->len == 1) {
        workspace->capture = g_array_index(report->captures, mcx_capture_file, 0).path;
        return true;
    }
    stock = (inventory){ g_array_new(FALSE, FALSE, sizeof(unsigned)),
                         g_array_new(FALSE, FALSE, sizeof(uint64_t)) };
    merged = take_inventory(workspace, &stock) && merge(workspace, &stock);
    g_array_unref(stock.owners);
    g_array_unref(stock.frames);
    return merged;
}
