/* The command line of mcx-check.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TOOLS_CHECK_REPORT_OPTIONS_H
#define MCX_TOOLS_CHECK_REPORT_OPTIONS_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

/* Lists end with NULL. After mcx_options_parse no list is NULL itself. */
typedef struct {
    char **captures, **keys, **logs;
    char **preferences, **decode_as, *profile; /* -o, -d and -C of tshark */
    char *tshark;

    char *user, *call;
    char **waived, **raised, **expected; /* patterns of finding IDs */
    int64_t access_limit_us;             /* or -1 */

    char *scenario, **values; /* NAME=VALUE */
    char *junit, *json, *html;
    char *audio, *data, *decrypted, *export_keys;
    gboolean require_working, embed_audio, masters_only, quiet, version;
} mcx_options;

/* NULL, or what is wrong with the usage (free it with g_free). Even then the options hold what could be read,
 * so that the reports can be written. --help prints and exits. */
char *mcx_options_parse(mcx_options *options, char **argv);

/* Gives each list that is NULL an empty one. */
void mcx_options_complete(mcx_options *options);
void mcx_options_clear(mcx_options *options);

bool mcx_id_matches(char *const *patterns, const char *id);

#endif
