/* User Salts, and the way back from a salt to its user.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/store/talkers.h"

#include "keys/base/crypto.h"

struct mcx_talkers {
    GHashTable *by_salt; /* to mcx_talker */
    size_t indexed[MCX_SALT_FORM_COUNT];
};

uint32_t mcx_user_salt(mcx_bytes gmk, const char *uri, mcx_salt_form form)
{
    const char *colon = strchr(uri, ':');
    mcx_bytes input = { (const uint8_t *)uri, strlen(uri) + (form == MCX_SALT_TRAILING_NUL) };

    if (form == MCX_SALT_NO_SCHEME && colon)
        input = mcx_bytes_of_text(colon + 1);
    mcx_secret derived = mcx_kdf(gmk, MCX_KDF_USER_SALT, input, MCX_NO_BYTES, 4);
    uint32_t salt = (uint32_t)mcx_uint(mcx_secret_view(&derived));
    return form == MCX_SALT_UNMASKED ? salt : salt & 0x0fffffff;
}

const char *mcx_salt_form_text(mcx_salt_form form)
{
    static const char *const texts[MCX_SALT_FORM_COUNT] = {
        [MCX_SALT_STANDARD] = "keeps the last 28 bits of the User Salt",
        [MCX_SALT_UNMASKED] = "keeps 32 bits of the User Salt; TS 33.180 F.1.3 keeps 28",
        [MCX_SALT_TRAILING_NUL] = "hashes a NUL after the URI for the User Salt; TS 33.180 F.1.3 has none",
        [MCX_SALT_NO_SCHEME] = "leaves \"sip:\" out of the User Salt; TS 33.180 F.1.3 hashes the whole ID",
    };

    return texts[form];
}

mcx_talkers *mcx_talkers_new(void)
{
    mcx_talkers *talkers = g_new0(mcx_talkers, 1);

    talkers->by_salt = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    return talkers;
}

void mcx_talkers_free(mcx_talkers *talkers)
{
    g_hash_table_unref(talkers->by_salt);
    g_free(talkers);
}

static void add(mcx_talkers *talkers, mcx_bytes gmk, const char *uri, mcx_salt_form form)
{
    void *salt = GUINT_TO_POINTER(mcx_user_salt(gmk, uri, form));
    mcx_talker *known = g_hash_table_lookup(talkers->by_salt, salt);
    mcx_talker talker = { uri, form };

    if (!known || (form == MCX_SALT_STANDARD && known->form != MCX_SALT_STANDARD))
        g_hash_table_insert(talkers->by_salt, salt, g_memdup2(&talker, sizeof talker));
    else if (form == known->form && uri != known->uri)
        known->uri = NULL;
}

static void catch_up(mcx_talkers *talkers, mcx_bytes gmk, const mcx_users *users, mcx_salt_form form,
                     size_t count)
{
    for (; talkers->indexed[form] < count; talkers->indexed[form]++)
        add(talkers, gmk, mcx_users_at(users, talkers->indexed[form]), form);
}

static void add_likely(mcx_talkers *talkers, mcx_bytes gmk, const mcx_users *users, mcx_salt_form form,
                       const void *wanted)
{
    for (size_t rank = 0; mcx_users_likely(users, rank) && !g_hash_table_contains(talkers->by_salt, wanted);
         rank++)
        add(talkers, gmk, mcx_users_likely(users, rank), form);
}

mcx_talker mcx_talkers_find(mcx_talkers *talkers, mcx_bytes gmk, const mcx_users *users, uint32_t salt)
{
    const void *wanted = GUINT_TO_POINTER(salt);
    size_t count = mcx_users_count(users);

    if (count > MCX_SMALL_LAB)
        add_likely(talkers, gmk, users, MCX_SALT_STANDARD, wanted);
    if (count <= MCX_SMALL_LAB || !g_hash_table_contains(talkers->by_salt, wanted))
        catch_up(talkers, gmk, users, MCX_SALT_STANDARD, count);
    for (int form = MCX_SALT_STANDARD + 1;
         form < MCX_SALT_FORM_COUNT && !g_hash_table_contains(talkers->by_salt, wanted); form++) {
        catch_up(talkers, gmk, users, form, MIN(count, MCX_SMALL_LAB));
        if (count > MCX_SMALL_LAB)
            add_likely(talkers, gmk, users, form, wanted);
    }

    const mcx_talker *found = g_hash_table_lookup(talkers->by_salt, wanted);
    return found ? *found : (mcx_talker){ NULL, MCX_SALT_STANDARD };
}
