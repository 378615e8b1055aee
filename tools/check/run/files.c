/* Creates output files, and keeps them off the inputs.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/run/workspace.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>

#ifdef G_OS_WIN32
#include <io.h>
#else
#include <unistd.h>
#define O_BINARY 0
#endif

static int compare_paths(gconstpointer a, gconstpointer b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

GPtrArray *mcx_list_folder(const char *path)
{
    GDir *folder = g_dir_open(path, 0, NULL);
    GPtrArray *paths;

    if (!folder)
        return NULL;
    paths = g_ptr_array_new_with_free_func(g_free);
    for (const char *name; (name = g_dir_read_name(folder));) {
        if (name[0] != '.')
            g_ptr_array_add(paths, g_build_filename(path, name, NULL));
    }
    g_dir_close(folder);
    g_ptr_array_sort(paths, compare_paths);
    return paths;
}

bool mcx_is_capture(const char *path)
{
    static const uint32_t magics[] = { 0xa1b2c3d4, 0xa1b23c4d, 0x0a0d0d0a }; /* pcap in us and ns, pcapng */
    FILE *file = g_file_test(path, G_FILE_TEST_IS_REGULAR) ? g_fopen(path, "rb") : NULL;
    uint32_t start = 0;
    bool found = false;

    if (!file)
        return false;
    if (fread(&start, sizeof start, 1, file) == 1) {
        for (size_t i = 0; i < G_N_ELEMENTS(magics); i++)
            found |= start == magics[i] || start == GUINT32_SWAP_LE_BE(magics[i]);
    }
    fclose(file);
    return found;
}

static char *identity_by_gio(const char *path)
{
    GFile *file = g_vfs_get_file_for_path(g_vfs_get_local(), path);
    GFileInfo *info = g_file_query_info(file, G_FILE_ATTRIBUTE_ID_FILE, G_FILE_QUERY_INFO_NONE, NULL, NULL);
    char *identity = info ? g_strdup(g_file_info_get_attribute_string(info, G_FILE_ATTRIBUTE_ID_FILE)) : NULL;

    g_clear_object(&info);
    g_object_unref(file);
    return identity;
}

/* The same for all names and links of a file. NULL if there is no such file. */
static char *identity_of(const char *path)
{
    GStatBuf status;

    if (g_stat(path, &status) != 0)
        return NULL;
    /* GIO resolves ".." by the text, which is wrong behind a link. It serves where there are no inodes. */
    if (status.st_ino == 0)
        return identity_by_gio(path);
    return g_strdup_printf("%jx:%jx", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino);
}

/* False if there is no such file, or it has a role already. */
static bool claim(mcx_workspace *workspace, const char *path, const char *role)
{
    char *identity = identity_of(path);

    return identity && g_hash_table_insert(workspace->claimed, identity, (void *)role);
}

static void protect(mcx_workspace *workspace, const char *path)
{
    claim(workspace, path, "an input");
}

/* Any file in a folder of keys may hold keys. */
static void protect_tree(mcx_workspace *workspace, const char *path)
{
    GPtrArray *entries = claim(workspace, path, "an input") ? mcx_list_folder(path) : NULL;

    for (unsigned i = 0; entries && i < entries->len; i++)
        protect_tree(workspace, entries->pdata[i]);
    if (entries)
        g_ptr_array_unref(entries);
}

/* A preference may name a file, as its whole value or in quotes: "tls.keylog_file:a", "uat:table:"a"". */
static void protect_in_setting(mcx_workspace *workspace, const char *setting, bool names_keys)
{
    void (*mark)(mcx_workspace *, const char *) = names_keys ? protect_tree : protect;
    const char *colon = strchr(setting, ':');
    char **pieces = g_strsplit(setting, "\"", -1);

    if (colon)
        mark(workspace, colon + 1 + strspn(colon + 1, " \t"));
    for (unsigned i = 0; pieces[i]; i++) {
        if (i % 2 == 1)
            mark(workspace, pieces[i]);
    }
    g_strfreev(pieces);
}

static void protect_in_file(mcx_workspace *workspace, const char *path)
{
    char *text;
    char **lines;

    protect(workspace, path);
    if (!g_file_get_contents(path, &text, NULL, NULL))
        return;
    lines = g_strsplit_set(text, "\r\n", -1);
    for (char **line = lines; *line; line++) {
        if (**line != '#')
            protect_in_setting(workspace, *line,
                               g_str_has_prefix(*line, "mcx.") || g_str_has_suffix(path, "mcx_key_files") ||
                                   g_str_has_suffix(path, "mcx_log_files"));
    }
    g_strfreev(lines);
    g_free(text);
}

static void protect_in_profile(mcx_workspace *workspace, const char *name)
{
    const char *chosen = g_getenv("WIRESHARK_CONFIG_DIR");
    char *usual = g_build_filename(g_get_user_config_dir(), "wireshark", NULL);
    char *profile = g_build_filename(chosen ? chosen : usual, "profiles", name, NULL);
    GPtrArray *files = mcx_list_folder(profile);

    for (unsigned i = 0; files && i < files->len; i++)
        protect_in_file(workspace, files->pdata[i]);
    if (files)
        g_ptr_array_unref(files);
    g_free(profile);
    g_free(usual);
}

void mcx_protect_inputs(mcx_workspace *workspace)
{
    const mcx_options *options = workspace->report->options;

    for (char **path = options->keys; *path; path++)
        protect_tree(workspace, *path);
    for (char **path = options->logs; *path; path++)
        protect_tree(workspace, *path);
    for (char **setting = options->preferences; *setting; setting++)
        protect_in_setting(workspace, *setting, strstr(*setting, "mcx") != NULL);
    if (options->scenario)
        protect(workspace, options->scenario);
    if (options->profile)
        protect_in_profile(workspace, options->profile);
    for (char **path = options->captures; *path; path++)
        protect(workspace, *path);
    MCX_EACH (const mcx_capture_file, capture, workspace->report->captures)
        protect(workspace, capture->path);
}

bool mcx_check_key_paths(mcx_workspace *workspace)
{
    enum {
        READABLE = 4 /* R_OK, which not every system defines */
    };

    for (char **path = workspace->report->options->keys; *path; path++) {
        if (g_access(*path, READABLE) != 0)
            return mcx_fail(workspace->report, "Cannot read the keys %s: %s", *path, g_strerror(errno));
    }
    for (char **path = workspace->report->options->logs; *path; path++) {
        if (g_access(*path, READABLE) != 0)
            return mcx_fail(workspace->report, "Cannot read the log %s: %s", *path, g_strerror(errno));
    }
    return true;
}

static const char *role_of(const mcx_workspace *workspace, const char *path, mcx_output_kind kind)
{
    char *identity = g_file_test(path, G_FILE_TEST_IS_REGULAR) ? identity_of(path) : NULL;
    const char *role = identity ? g_hash_table_lookup(workspace->claimed, identity) : NULL;

    g_free(identity);
    if (!role && kind != MCX_OUTPUT_CAPTURE && mcx_is_capture(path))
        return "a capture";
    return role;
}

/* An old file makes way, as others may hold it open. A device or a pipe is written as it is. */
static int create_secret(const char *path)
{
    GStatBuf status;

    if (g_stat(path, &status) == 0 && !g_file_test(path, G_FILE_TEST_IS_REGULAR))
        return g_open(path, O_WRONLY | O_BINARY, 0);
    if (g_file_test(path, G_FILE_TEST_IS_SYMLINK))
        return g_chmod(path, 0600) == 0 || errno == ENOENT ? g_creat(path, 0600) : -1;
    if (g_unlink(path) != 0 && errno != ENOENT)
        return -1;
    return g_open(path, O_WRONLY | O_BINARY | O_CREAT | O_EXCL, 0600);
}

FILE *mcx_create_output(mcx_workspace *workspace, const char *path, mcx_output_kind kind)
{
    const char *role = role_of(workspace, path, kind);
    FILE *file;

    if (role) {
        mcx_fail(workspace->report, "Will not overwrite %s, which is %s", path, role);
        return NULL;
    }
    if (kind == MCX_OUTPUT_SECRET) {
        int descriptor = create_secret(path);

        file = descriptor >= 0 ? fdopen(descriptor, "wb") : NULL;
    } else {
        file = g_fopen(path, "wb");
    }
    if (file)
        claim(workspace, path, "another output");
    else
        mcx_fail(workspace->report, "Cannot write %s: %s", path, g_strerror(errno));
    return file;
}

bool mcx_close_output(mcx_workspace *workspace, FILE *file, const char *path)
{
    bool written = !ferror(file);

    if (fclose(file) != 0 || !written)
        return mcx_fail(workspace->report, "Cannot write %s: %s", path, g_strerror(errno));
    return true;
}

bool mcx_is_terminal(FILE *file)
{
    return isatty(fileno(file));
}
