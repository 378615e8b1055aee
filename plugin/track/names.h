/* Who is who. SIP headers carry a public user identity, which need not resemble the MC service ID.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_TRACK_NAMES_H
#define MCX_PLUGIN_TRACK_NAMES_H

#include "plugin/track/log.h"

typedef struct mcx_names mcx_names;

/* From the weakest. */
typedef enum {
    MCX_BY_MEDIA,   /* the GUK-ID, which a faulty device may get wrong */
    MCX_BY_CLIENT,  /* what it says of itself */
    MCX_BY_SERVER,  /* what a server says of it */
    MCX_BY_SIGN_IN, /* its access token, or its CSK (TS 33.180 9.1.1) */
} mcx_name_source;

/* All strings are the log's. */
mcx_names *mcx_names_new(void);
void mcx_names_free(mcx_names *names);

/* RFC 3323 4.1.1.3, and TS 24.380 8.2.3.6. */
bool mcx_is_anonymous(const char *uri);

/* Notes a URI that stood where only an MC service ID may. Takes NULL. */
void mcx_note_id(mcx_names *names, const char *id);

/* Returns whether that changes what the name stands for in this frame. Either may be NULL. */
bool mcx_bind_name(mcx_names *names, const char *sip_name, const char *id, mcx_service service,
                   uint32_t frame, mcx_name_source source);

void mcx_learn_names(mcx_names *names, const mcx_sip_message *said);

/* NULL if the capture does not show it. */
const char *mcx_id_of(const mcx_names *names, const char *sip_name, mcx_service service, uint32_t frame);

/* Whether more than media speaks for that. */
bool mcx_is_sure_of(const mcx_names *names, const char *sip_name, const char *id);

/* The SIP name of the one user whose device this host is, or NULL. */
const char *mcx_name_at(const mcx_names *names, const mcx_endpoint *host);

/* Whether a request comes from a server, by its bodies and its hosts. */
bool mcx_is_from_server(const mcx_names *names, const mcx_sip_message *said);

/* Of a request that is not known to be a server's. With its XML closed, it may still be. */
bool mcx_is_from_client(const mcx_names *names, const mcx_sip_message *said);

/* Of mcx_party. Free with g_array_unref. */
GArray *mcx_list_identities(const mcx_names *names);

#endif
