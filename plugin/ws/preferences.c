/* The preferences, and the tables mcx_key_files and mcx_keys.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/ws/preferences.h"
#include "keys/base/text.h"
#include "plugin/track/calls.h"

#include <epan/prefs.h>
#include <epan/uat.h>
#include <wsutil/report_message.h>

typedef struct {
    char *path;
} path_row;

typedef struct {
    char *type, *id, *key, *rand, *options;
} key_row;

static const char *key_file, *key_folder, *log_file, *max_access_time;
static ws_bool show_keys;
static path_row *paths, *logs;
static key_row *keys;
static unsigned path_count, log_count, key_count;

UAT_FILENAME_CB_DEF(paths, path, path_row)
UAT_CSTRING_CB_DEF(keys, type, key_row)
UAT_CSTRING_CB_DEF(keys, id, key_row)
UAT_CSTRING_CB_DEF(keys, key, key_row)
UAT_CSTRING_CB_DEF(keys, rand, key_row)
UAT_CSTRING_CB_DEF(keys, options, key_row)

bool mcx_show_keys(void)
{
    return show_keys;
}

int64_t mcx_access_limit_us(void)
{
    mcx_bytes text = mcx_trim(mcx_bytes_of_text(max_access_time));
    uint64_t ms;

    if (mcx_decimal(text, UINT32_MAX, &ms))
        return (int64_t)ms * 1000;
    if (text.len > 0)
        report_failure("mcx: mcx.max_access_time takes a whole number of milliseconds");
    return MCX_NO_TIME;
}

static void *copy_path(void *destination, const void *source, size_t size G_GNUC_UNUSED)
{
    ((path_row *)destination)->path = g_strdup(((const path_row *)source)->path);
    return destination;
}

static void free_path(void *row)
{
    g_free(((path_row *)row)->path);
}

static void *copy_key(void *destination, const void *source, size_t size G_GNUC_UNUSED)
{
    const key_row *row = source;

    *(key_row *)destination = (key_row){ g_strdup(row->type), g_strdup(row->id), g_strdup(row->key),
                                         g_strdup(row->rand), g_strdup(row->options) };
    return destination;
}

static void free_key(void *data)
{
    key_row *row = data;

    g_free(row->type);
    g_free(row->id);
    g_free(row->key);
    g_free(row->rand);
    g_free(row->options);
}

/* The tables refuse no row: Wireshark would then drop all rows after it, or stop tshark. A bad row is
 * reported when the keys are read, as one in a file is. */
static void register_tables(module_t *module)
{
    static uat_field_t path_fields[] = {
        UAT_FLD_FILENAME(paths, path, "Path", "A key table, a KMS document, or a folder of them"),
        UAT_END_FIELDS,
    };
    static uat_field_t log_fields[] = {
        UAT_FLD_FILENAME(paths, path, "Path", "A text file, or a folder of them"),
        UAT_END_FIELDS,
    };
    static uat_field_t key_fields[] = {
        UAT_FLD_CSTRING(keys, type, "Type",
                        "GMK, PCK, CSK, SPK, MKFC, MSCCK, MuSiK, USER, MASTER, TRK or KMS-SECRET"),
        UAT_FLD_CSTRING(keys, id, "ID", "The key ID or MKI in hex, or a URI"),
        UAT_FLD_CSTRING(keys, key, "Key", "In hex"),
        UAT_FLD_CSTRING(keys, rand, "RAND or salt",
                        "In hex. A RAND may be left out if the capture has the I_MESSAGE"),
        UAT_FLD_CSTRING(keys, options, "Options", "Such as name=\"Fire 1\" user=sip:alice@example.org"),
        UAT_END_FIELDS,
    };

    prefs_register_uat_preference(
        module, "key_files", "More key files", "Further key tables, KMS documents or folders",
        uat_new("MCX key files", sizeof(path_row), "mcx_key_files", true, &paths, &path_count,
                UAT_AFFECTS_DISSECTION, NULL, copy_path, NULL, free_path, NULL, NULL, path_fields));
    prefs_register_uat_preference(
        module, "log_files", "More logs", "Further logs of devices, or folders of them",
        uat_new("MCX logs", sizeof(path_row), "mcx_log_files", true, &logs, &log_count,
                UAT_AFFECTS_DISSECTION, NULL, copy_path, NULL, free_path, NULL, NULL, log_fields));
    prefs_register_uat_preference(module, "keys", "Keys", "Rows of a key table, kept in the profile",
                                  uat_new("MCX keys", sizeof(key_row), "mcx_keys", true, &keys, &key_count,
                                          UAT_AFFECTS_DISSECTION, NULL, copy_key, NULL, free_key, NULL, NULL,
                                          key_fields));
}

void mcx_register_preferences(void)
{
    module_t *module = prefs_register_protocol(proto_mcx, NULL);

    prefs_register_filename_preference(
        module, "key_file", "Key file or folder",
        "A key table, a KMS document, or a folder of them. It is read on each reload, "
        "and when it changes during a live capture.",
        &key_file, false);
    prefs_register_directory_preference(module, "key_folder", "Key folder",
                                        "A further folder of key tables and KMS documents", &key_folder);
    prefs_register_filename_preference(
        module, "log_file", "Log of a device",
        "A text file, or a folder of them, in which to look for the keys that the capture lacks", &log_file,
        false);
    register_tables(module);
    prefs_register_bool_preference(module, "show_keys", "Show keys",
                                   "Show recovered keys, each step of their derivation, and access tokens",
                                   &show_keys);
    prefs_register_string_preference(
        module, "max_access_time", "Longest access time (ms)",
        "A longer time from floor request to grant is a finding. Empty for no limit", &max_access_time);
}

enum {
    PATH_PREFERENCES = 2
};

/* From 0: the key file, the key folder, and then the table. May be empty. */
static const char *path_at(unsigned index)
{
    const char *path = index == 0 ? key_file : index == 1 ? key_folder : paths[index - PATH_PREFERENCES].path;

    return path ? path : "";
}

void mcx_add_configured_keys(mcx_loader *loader)
{
    for (unsigned i = 0; i < PATH_PREFERENCES + path_count; i++) {
        if (*path_at(i))
            mcx_loader_add_path(loader, path_at(i));
    }
    for (unsigned i = 0; i < key_count; i++) {
        const char *const cells[MCX_KEY_ROW_CELLS] = { keys[i].type, keys[i].id, keys[i].key, keys[i].rand,
                                                       keys[i].options };

        mcx_loader_add_row(loader, cells, "mcx_keys", i + 1);
    }
}

void mcx_add_configured_logs(mcx_loader *loader)
{
    for (unsigned i = 0; i <= log_count; i++) {
        const char *path = i == 0 ? log_file : logs[i - 1].path;

        if (path && *path)
            mcx_loader_add_log(loader, path);
    }
}

uint64_t mcx_key_files_signature(void)
{
    uint64_t signature = 0;

    for (unsigned i = 0; i < PATH_PREFERENCES + path_count; i++)
        signature = signature * 31 + (*path_at(i) ? mcx_path_signature(path_at(i)) : 0);
    return signature;
}
