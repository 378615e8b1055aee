/* Finds the inputs of a run, so that no output replaces one.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/run/workspace.h"

#include <errno.h>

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

/* The same for all names and links of a file. NULL if there is no such file. */
static char *identity_of(const char *path)
{
    GStatBuf status;

    if (g_stat(path, &status) != 0)
        return NULL;
    if (status.st_ino != 0)
        return g_strdup_printf("%" PRIx64 ":%" PRIx64, (uint64_t)status.st_dev, (uint64_t)status.st_ino);

    /* Where there are no inodes, as on Windows, names have no case. */
    char *absolute = g_canonicalize_filename(path, NULL), *folded = g_ascii_strdown(absolute, -1);

    g_free(absolute);
    return folded;
}

bool mcx_claim(mcx_workspace *workspace, const char *path, const char *role)
{
    char *identity = identity_of(path);

    return identity && g_hash_table_insert(workspace->claimed, identity, (void *)role);
}

const char *mcx_role_of(const mcx_workspace *workspace, const char *path)
{
    char *identity = g_file_test(path, G_FILE_TEST_IS_REGULAR) ? identity_of(path) : NULL;
    const char *role = identity ? g_hash_table_lookup(workspace->claimed, identity) : NULL;

    g_free(identity);
    return role;
}

static void protect(mcx_workspace *workspace, const char *path)
{
    mcx_claim(workspace, path, "an input");
}

/* Any file in a folder of keys may hold keys. */
static void protect_tree(mcx_workspace *workspace, const char *path)
{
    GPtrArray *entries = mcx_claim(workspace, path, "an input") ? mcx_list_folder(path) : NULL;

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

char *mcx_wireshark_folder(void)
{
    const char *chosen = g_getenv("WIRESHARK_CONFIG_DIR");

    if (chosen)
        return g_strdup(chosen);
#ifdef G_OS_WIN32
    const char *portable = g_getenv("WIRESHARK_APPDATA"), *roaming = g_getenv("APPDATA");

    return portable ? g_strdup(portable) : g_build_filename(roaming ? roaming : "", "Wireshark", NULL);
#else
    return g_build_filename(g_get_user_config_dir(), "wireshark", NULL);
#endif
}

static void protect_in_profile(mcx_workspace *workspace, const char *name)
{
    char *folder = mcx_wireshark_folder();
    char *profile = g_build_filename(folder, "profiles", name, NULL);
    GPtrArray *files = mcx_list_folder(profile);

    for (unsigned i = 0; files && i < files->len; i++)
        protect_in_file(workspace, files->pdata[i]);
    if (files)
        g_ptr_array_unref(files);
    g_free(profile);
    g_free(folder);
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
        protect(workspace, g_str_equal(*path, "-") ? "/dev/stdin" : *path);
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
