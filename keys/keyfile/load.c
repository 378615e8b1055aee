/* From paths to the store.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/keyfile/load.h"

#include "keys/base/text.h"
#include "keys/keyfile/kms.h"
#include "keys/keyfile/log.h"
#include "keys/store/keyring.h"

#include <errno.h>

#include <glib/gstdio.h>

#if defined(G_OS_WIN32)
#define NANOSECONDS_OF(status) 0
#elif defined(__APPLE__)
#define NANOSECONDS_OF(status) (status).st_mtimespec.tv_nsec
#else
#define NANOSECONDS_OF(status) (status).st_mtim.tv_nsec
#endif

enum {
    SHORT_NAME_LEN = 255,
    LOG_PIECE = 1 << 16,
};

typedef struct {
    char *name;
    GBytes *content;
    const char *log_source; /* in the store; NULL unless a log has it */
} document;

/* A KMS-SECRET row, to hold against the certificates once they are read. */
typedef struct {
    const char *name; /* of its file; in the store */
    unsigned line;
    const mcx_kms *kms;
    GBytes *secret;
} secret_row;

struct mcx_loader {
    mcx_store *store;
    void (*complain)(void *context, const char *text);
    void *context;
    GPtrArray *documents;
    GArray *secrets;
    const char *name;       /* of what is being read */
    const char *short_name; /* NULL until it is needed */
    const char *log_source; /* of the document that is being read */
    uint64_t log_octets;
    GPtrArray *problems; /* of it, held back while a later attempt may do better */
};

static void document_free(void *data)
{
    document *waiting = data;

    g_free(waiting->name);
    g_bytes_unref(waiting->content);
    g_free(waiting);
}

mcx_loader *mcx_loader_new(mcx_store *store, void (*complain)(void *context, const char *text), void *context)
{
    mcx_loader *loader = g_new(mcx_loader, 1);

    *loader = (mcx_loader){ .store = store,
                            .complain = complain,
                            .context = context,
                            .documents = g_ptr_array_new_with_free_func(document_free),
                            .secrets = g_array_new(FALSE, FALSE, sizeof(secret_row)),
                            .problems = g_ptr_array_new_with_free_func(g_free) };
    return loader;
}

static void note_problem(void *context, const mcx_problem *problem)
{
    mcx_loader *loader = context;
    char *name = mcx_printable(mcx_bytes_of_text(loader->name));
    GString *text = g_string_new(name);

    if (problem->line)
        g_string_append_printf(text, ", line %u", problem->line);
    if (problem->column)
        g_string_append_printf(text, ", column %u", problem->column);
    g_string_append_printf(text, ": %s%s", problem->loaded ? "warning: " : "", problem->cause);
    g_ptr_array_add(loader->problems, g_string_free(text, FALSE));
    g_free(name);
}

static void refuse(mcx_loader *loader, unsigned line, const char *cause)
{
    if (loader->problems->len <= MCX_MAX_PROBLEMS)
        note_problem(loader, &(mcx_problem){ .line = line, .cause = cause });
}

static void flush_problems(mcx_loader *loader)
{
    for (guint i = 0; i < loader->problems->len; i++)
        loader->complain(loader->context, loader->problems->pdata[i]);
    g_ptr_array_set_size(loader->problems, 0);
    loader->short_name = NULL;
}

static const char *short_name_of(mcx_loader *loader)
{
    if (!loader->short_name) {
        char *file = g_path_get_basename(loader->name);

        loader->short_name =
            mcx_store_text(loader->store, mcx_slice(mcx_bytes_of_text(file), 0, SHORT_NAME_LEN));
        g_free(file);
    }
    return loader->short_name;
}

static const char *source_of(mcx_loader *loader, unsigned line)
{
    char source[4 * SHORT_NAME_LEN + sizeof ":4294967295"] /* an octet may need an escape */;

    g_snprintf(source, sizeof source, "%s:%u", short_name_of(loader), line);
    return mcx_store_copy(loader->store, source);
}

static bool add_key(mcx_loader *loader, const mcx_key_row *row)
{
    mcx_store *store = loader->store;
    bool is_master = row->type == MCX_ROW_MASTER;
    uint32_t id = is_master ? (uint32_t)mcx_uint(mcx_slice(row->mki, 0, 4)) : row->id;
    mcx_key model = { .kind = is_master ? mcx_purpose_of(id) : row->purpose,
                      .has_id = true,
                      .id = id,
                      .is_master = is_master,
                      .source = source_of(loader, row->line),
                      .name = mcx_store_text(store, mcx_bytes_of_text(row->name)),
                      .owner = mcx_store_text(store, mcx_bytes_of_text(row->user)) };

    mcx_secret_set(&model.secret, row->key);
    mcx_secret_set(&model.mki, row->mki);
    mcx_secret_set(&model.master_salt, row->salt);
    mcx_key *key = mcx_store_add_key(store, &model);
    mcx_wipe(&model, sizeof model);
    return key && (row->rand.len == 0 || mcx_store_add_rand(store, key, row->rand, 0, NULL));
}

static void add_transport_key(void *context, const mcx_transport_key *key)
{
    mcx_loader *loader = context;

    if (!mcx_keyring_add_transport_key(mcx_store_keyring(loader->store), key))
        refuse(loader, 0, "more than 4096 transport keys");
}

static void add_master_secret(mcx_loader *loader, const mcx_key_row *row)
{
    mcx_keyring *keyring = mcx_store_keyring(loader->store);

    if (!mcx_keyring_add_master_secret(keyring, row->uri, row->master_secret, row->periods)) {
        refuse(loader, row->line, "more than 8 master secrets for one KMS");
        return;
    }
    secret_row kept = { mcx_store_text(loader->store, mcx_bytes_of_text(loader->name)), row->line,
                        mcx_keyring_kms(keyring, mcx_bytes_of_text(row->uri)),
                        mcx_secret_bytes_copy(row->master_secret) };
    g_array_append_val(loader->secrets, kept);
}

static void add_row(void *context, const mcx_key_row *row)
{
    mcx_loader *loader = context;
    mcx_transport_key transport_key = { .has_id = row->has_id, .id = row->id, .name = (char *)row->name };

    mcx_store_add_user(loader->store, mcx_bytes_of_text(row->type == MCX_ROW_USER ? row->uri : row->user));
    if (row->type == MCX_ROW_TRK) {
        mcx_secret_set(&transport_key.key, row->key);
        add_transport_key(loader, &transport_key);
        mcx_wipe(&transport_key, sizeof transport_key);
    } else if (row->type == MCX_ROW_KMS_SECRET) {
        add_master_secret(loader, row);
    } else if (row->type != MCX_ROW_USER && !add_key(loader, row)) {
        refuse(loader, row->line,
               "over a limit: 16 keys for one ID, 64 RANDs for one key, or 1,000,000 keys");
    }
}

static void add_certificate(void *context, const mcx_kms_certificate *certificate)
{
    mcx_loader *loader = context;

    if (!mcx_keyring_add_certificate(mcx_store_keyring(loader->store), certificate))
        refuse(loader, 0, "more than 8 certificates for one KMS");
}

static void add_key_set(void *context, const mcx_key_set *key_set)
{
    mcx_loader *loader = context;

    if (!mcx_keyring_add_key_set(mcx_store_keyring(loader->store), key_set, loader->log_source))
        refuse(loader, key_set->line, "over a limit: 8 key sets for one UserID, or 1,000,000 key sets");
}

void mcx_loader_add_row(mcx_loader *loader, const char *const cells[MCX_KEY_ROW_CELLS], const char *table,
                        unsigned row)
{
    loader->name = table;
    mcx_key_row_parse(cells, row, &(mcx_key_table_sink){ add_row, note_problem, loader });
    flush_problems(loader);
}

void mcx_loader_add_document(mcx_loader *loader, const char *name, mcx_bytes content)
{
    document waiting = { g_strdup(name), mcx_secret_bytes_copy(content), NULL };

    g_ptr_array_add(loader->documents, g_memdup2(&waiting, sizeof waiting));
}

/* Only regular files are read: a pipe or a device might never end. */
static bool is_readable(mcx_loader *loader, const char *path, uint64_t *size)
{
    GStatBuf status;

    if (g_stat(path, &status) != 0) {
        refuse(loader, 0, g_strerror(errno));
    } else if (g_file_test(path, G_FILE_TEST_IS_DIR)) {
        refuse(loader, 0, "a folder that cannot be read, or is nested deeper than 4");
    } else if (!g_file_test(path, G_FILE_TEST_IS_REGULAR)) {
        refuse(loader, 0, "not a regular file");
    } else {
        *size = (uint64_t)status.st_size;
        return true;
    }
    return false;
}

static GBytes *read_file(mcx_loader *loader, const char *path)
{
    GError *error = NULL;
    uint64_t size;
    char *content;
    gsize len;

    if (!is_readable(loader, path, &size))
        return NULL;
    if (size > MCX_MAX_KEY_FILE_MIB << 20) {
        refuse(loader, 0, "larger than the limit of 16 MiB for a key file");
    } else if (!g_file_get_contents(path, &content, &len, &error)) {
        refuse(loader, 0, error->code == G_FILE_ERROR_ACCES ? g_strerror(EACCES) : "cannot be read");
        g_error_free(error);
    } else {
        return mcx_secret_bytes_take(content, len);
    }
    return NULL;
}

static void add_logged_document(void *context, uint32_t line, mcx_bytes content)
{
    mcx_loader *loader = context;
    char *name = g_strdup_printf("%s, in the document from line %u on", loader->name, line);

    if (loader->documents->len < MCX_MAX_FOLDER_FILES) {
        mcx_loader_add_document(loader, name, content);
        ((document *)loader->documents->pdata[loader->documents->len - 1])->log_source =
            source_of(loader, line);
    }
    g_free(name);
}

static void read_log(mcx_loader *loader, FILE *file)
{
    mcx_clues *clues = mcx_store_clues(loader->store);
    mcx_log_reader *reader = mcx_log_reader_new(clues, add_logged_document, loader);
    uint8_t *piece = g_malloc(LOG_PIECE);
    guint before = mcx_all_clues(clues)->len + loader->documents->len;
    bool is_within_limit = true;

    mcx_clues_start_log(clues, short_name_of(loader));
    for (size_t len = 1; len > 0 && is_within_limit;)
        is_within_limit =
            mcx_log_reader_add(reader, (mcx_bytes){ piece, len = fread(piece, 1, LOG_PIECE, file) });
    if (!is_within_limit) {
        mcx_clues_drop_log(clues);
        refuse(loader, 0, "over the limit of 1,000,000 candidates in all logs; cut it down to the test");
    } else if (ferror(file)) {
        refuse(loader, 0, "cannot be read to its end");
    } else if (mcx_all_clues(clues)->len + loader->documents->len == before) {
        refuse(loader, 0, "holds nothing of a key's length in hex, base64 or decimal octets");
    }
    mcx_log_reader_free(reader);
    mcx_wipe(piece, LOG_PIECE);
    g_free(piece);
}

static void add_log(const char *path, void *context)
{
    mcx_loader *loader = context;
    uint64_t size = 0;

    loader->name = path;

    bool is_wanted = is_readable(loader, path, &size),
         fits = loader->log_octets + size <= (uint64_t)MCX_MAX_LOG_MIB << 20;
    FILE *file = is_wanted && fits ? g_fopen(path, "rb") : NULL;

    if (file) {
        loader->log_octets += size;
        read_log(loader, file);
        fclose(file);
    } else if (is_wanted) {
        refuse(loader, 0,
               fits ? g_strerror(errno) : "over the limit of 1 GiB for all logs; cut it down to the test");
    }
    flush_problems(loader);
}

static void add_file(const char *path, void *context)
{
    mcx_loader *loader = context;

    loader->name = path;
    GBytes *content = read_file(loader, path);
    if (content && mcx_is_xml(mcx_bytes_of(content)))
        mcx_loader_add_document(loader, path, mcx_bytes_of(content));
    else if (content)
        mcx_key_table_parse(mcx_bytes_of(content), &(mcx_key_table_sink){ add_row, note_problem, loader });
    g_clear_pointer(&content, g_bytes_unref);
    flush_problems(loader);
}

static int by_name(gconstpointer a, gconstpointer b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

/* Hidden files, and the lock and backup files of editors, are not the user's keys. */
static bool is_passed_over(const char *name)
{
    return name[0] == '.' || name[0] == '~' || g_str_has_suffix(name, "~");
}

/* Visits the files under a path by name. Returns false when *budget, the files that are left, runs out. */
static bool walk(const char *path, unsigned depth, unsigned *budget, void (*visit)(const char *, void *),
                 void *context)
{
    GDir *folder = depth <= MCX_MAX_FOLDER_DEPTH ? g_dir_open(path, 0, NULL) : NULL;
    bool complete = true;
    const char *name;

    if (*budget == 0) {
        g_clear_pointer(&folder, g_dir_close);
        return false;
    }
    --*budget;
    if (!folder) {
        visit(path, context);
        return true;
    }
    GPtrArray *entries = g_ptr_array_new_with_free_func(g_free);
    while ((name = g_dir_read_name(folder)) && entries->len <= *budget) {
        if (!is_passed_over(name))
            g_ptr_array_add(entries, g_build_filename(path, name, NULL));
    }
    g_dir_close(folder);
    g_ptr_array_sort(entries, by_name);
    for (guint i = 0; i < entries->len && complete; i++)
        complete = walk(entries->pdata[i], depth + 1, budget, visit, context);
    g_ptr_array_unref(entries);
    return complete;
}

static void add_all(mcx_loader *loader, const char *path, void (*add)(const char *, void *))
{
    unsigned budget = MCX_MAX_FOLDER_FILES + 1; /* the folder itself counts */
    bool complete = walk(path, 0, &budget, add, loader);

    loader->name = path;
    if (!complete)
        refuse(loader, 0, "more than 20,000 files; the rest are not read");
    else if (budget == MCX_MAX_FOLDER_FILES && g_file_test(path, G_FILE_TEST_IS_DIR))
        refuse(loader, 0, "the folder holds no files");
    flush_problems(loader);
}

void mcx_loader_add_path(mcx_loader *loader, const char *path)
{
    add_all(loader, path, add_file);
}

void mcx_loader_add_log(mcx_loader *loader, const char *path)
{
    add_all(loader, path, add_log);
}

/* Keeps a document that is still wrapped, unless this is its last chance. */
static void read_documents(mcx_loader *loader, bool last)
{
    const mcx_kms_sink sink = { add_certificate, add_key_set, add_transport_key, note_problem, loader };
    const GPtrArray *transport_keys = mcx_keyring_transport_keys(mcx_store_keyring(loader->store));
    GPtrArray *waiting = loader->documents;

    loader->documents = g_ptr_array_new_with_free_func(document_free);
    for (guint i = 0; i < waiting->len; i++) {
        document *next = waiting->pdata[i];

        loader->name = next->name;
        loader->log_source = next->log_source;
        if (mcx_kms_parse(mcx_bytes_of(next->content), transport_keys, &sink) || last) {
            flush_problems(loader);
            document_free(next);
        } else {
            g_ptr_array_set_size(loader->problems, 0);
            g_ptr_array_add(loader->documents, next);
        }
    }
    g_free(g_ptr_array_free(waiting, FALSE));
}

static bool contradicts_certificates(const secret_row *row)
{
    bool compared = false;

    for (guint i = 0; i < row->kms->certificates->len; i++) {
        mcx_bytes public_key =
            mcx_bytes_of(((const mcx_certificate *)row->kms->certificates->pdata[i])->public_key);

        if (mcx_sakke_secret_matches(mcx_bytes_of(row->secret), public_key))
            return false;
        compared = compared || public_key.len > 0;
    }
    return compared;
}

static void check_master_secrets(mcx_loader *loader)
{
    for (guint i = 0; i < loader->secrets->len; i++) {
        const secret_row *row = &g_array_index(loader->secrets, secret_row, i);

        loader->name = row->name;
        if (i < MCX_MAX_PROBLEMS && contradicts_certificates(row))
            note_problem(
                loader,
                &(mcx_problem){
                    .line = row->line,
                    .loaded = true,
                    .cause = "the master secret does not give the PubEncKey of that KMS's certificate" });
        g_bytes_unref(row->secret);
    }
    flush_problems(loader);
}

void mcx_loader_finish(mcx_loader *loader)
{
    const GPtrArray *transport_keys = mcx_keyring_transport_keys(mcx_store_keyring(loader->store));
    guint before;

    /* One document may bring the transport key of another. */
    do {
        before = transport_keys->len;
        read_documents(loader, false);
    } while (transport_keys->len > before);
    read_documents(loader, true);
    check_master_secrets(loader);
    g_array_unref(loader->secrets);
    g_ptr_array_unref(loader->documents);
    g_ptr_array_unref(loader->problems);
    g_free(loader);
}

/* A corrected digit leaves the size as it was, and whole seconds would miss a second change. */
static void add_to_signature(const char *path, void *context)
{
    uint64_t *signature = context;
    GStatBuf status;

    if (g_stat(path, &status) != 0)
        return;

    const uint64_t facts[] = { *signature, (uint64_t)status.st_size, (uint64_t)status.st_mtime,
                               (uint64_t)NANOSECONDS_OF(status) };

    *signature = mcx_fingerprint(MCX_BYTES(facts));
}

uint64_t mcx_path_signature(const char *path)
{
    unsigned budget = MCX_MAX_FOLDER_FILES + 1; /* the folder itself counts */
    uint64_t signature = 0;

    walk(path, 0, &budget, add_to_signature, &signature);
    return signature;
}
