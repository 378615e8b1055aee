/* Long-term key material: KMS certificates, master secrets, user key sets and transport keys.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_STORE_KEYRING_H
#define MCX_KEYS_STORE_KEYRING_H

#include "keys/sakke/sakke.h"
#include "keys/store/kms_material.h"
#include "keys/store/receivers.h"
#include "keys/store/users.h"
#include "keys/store/waiting.h"

enum {
    MCX_MAX_KMS_VERSIONS = 8, /* certificates, and master secrets, of one KMS */
    MCX_MAX_KEY_SETS = 1000000,
    MCX_MAX_TRANSPORT_KEYS = 4096,
};

typedef struct mcx_keyring mcx_keyring;
typedef struct mcx_user_keys mcx_user_keys;

typedef struct {
    mcx_key_periods periods;
    GBytes *public_key, *kpak; /* either may be empty */
} mcx_certificate;

typedef struct {
    char *uri;
    GPtrArray *certificates;         /* of mcx_certificate */
    GPtrArray *master_secrets;       /* of GBytes */
    GArray *periods;                 /* of mcx_key_periods, from certificates and KMS-SECRET rows */
    uint32_t frame;                  /* of the first certificate, if the capture had it */
    mcx_uid_form usual_form;         /* the one that last worked with a master secret */
    const mcx_user_keys *newest_set; /* or NULL */
} mcx_kms;

struct mcx_user_keys {
    const mcx_kms *kms;
    const char *user; /* or NULL */
    bool has_uid, has_period;
    mcx_uid uid;
    uint64_t period;
    GBytes *rsk;
    uint32_t frame;         /* if the capture had it */
    const char *log_source; /* if a log had it */
    bool has_opened;
    unsigned blind_failures; /* on messages whose identifier is not its own, by the standard */
};

/* New facts are announced under mcx_topic_of the KMS URI, the user's URI and the UID. */
mcx_keyring *mcx_keyring_new(mcx_users *users, mcx_waiting *waiting);
void mcx_keyring_free(mcx_keyring *keyring);

/* What is added from now on comes from this frame; 0 for a file. */
void mcx_keyring_set_frame(mcx_keyring *keyring, uint32_t frame);

/* These return false over a limit. What is there already is not added again. */
bool mcx_keyring_add_certificate(mcx_keyring *keyring, const mcx_kms_certificate *certificate);
bool mcx_keyring_add_master_secret(mcx_keyring *keyring, const char *kms_uri, mcx_bytes secret,
                                   mcx_key_periods periods);
bool mcx_keyring_add_key_set(mcx_keyring *keyring, const mcx_key_set *key_set, const char *log_source);
bool mcx_keyring_add_transport_key(mcx_keyring *keyring, const mcx_transport_key *key);
void mcx_keyring_add_periods(mcx_keyring *keyring, mcx_kms *kms, mcx_key_periods periods);

const GPtrArray *mcx_keyring_transport_keys(const mcx_keyring *keyring);

/* A KMS URI as a message has it, without the NUL that some put behind it. */
mcx_bytes mcx_kms_name(mcx_bytes uri);

/* An empty URI stands for the only KMS, if there is just one. NULL if it is not known. */
mcx_kms *mcx_keyring_kms(const mcx_keyring *keyring, mcx_bytes uri);

/* Arrays of mcx_user_keys, or NULL. */
const GPtrArray *mcx_keyring_sets_with_uid(const mcx_keyring *keyring, const mcx_uid *uid);
const GPtrArray *mcx_keyring_sets_of_user(const mcx_keyring *keyring, mcx_bytes uri);

mcx_receivers *mcx_keyring_receivers(const mcx_keyring *keyring);

/* The known URI that has this UID at a KMS, in the key period of that time or next to it; or NULL. */
const char *mcx_keyring_user_with_uid(mcx_keyring *keyring, const mcx_uid *uid, mcx_bytes kms_uri,
                                      uint64_t ntp_seconds);

/* Gives users who are new their UIDs for all key periods that were asked about. */
void mcx_keyring_index_users(mcx_keyring *keyring);

#endif
