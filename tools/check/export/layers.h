/* A captured packet as nested layers, whose innermost payload can be replaced.
 * Tunnels are told by their headers and lengths, not by ports.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TOOLS_CHECK_EXPORT_LAYERS_H
#define MCX_TOOLS_CHECK_EXPORT_LAYERS_H

#include "keys/base/origin.h"

enum {
    MCX_MAX_LAYERS = 12,
    MCX_LINK_RAW_IP = 101,
    MCX_FRAGMENT_UNIT = 8,
};

typedef enum {
    MCX_LAYER_IPV4,
    MCX_LAYER_IPV6,
    MCX_LAYER_UDP,
    MCX_LAYER_TCP,
    MCX_LAYER_GTPU,
    MCX_LAYER_GRE,
} mcx_layer_kind;

/* Offsets into the packet. end is as the headers say, and may be past what was captured. */
typedef struct {
    mcx_layer_kind kind;
    size_t start, payload, end;
    size_t src, dst, address_len; /* the addresses of the innermost IP header so far */
} mcx_layer;

/* The innermost IP header says that its payload is a fragment. */
typedef struct {
    size_t field; /* where its offset is coded; 0 in a whole packet */
    size_t offset;
    bool more;
    uint32_t id;
    uint8_t protocol;
} mcx_fragment;

typedef struct mcx_layers {
    GByteArray *octets;
    size_t count;
    mcx_layer layers[MCX_MAX_LAYERS];
    mcx_fragment fragment;
    bool joined; /* a fragment whose datagram became whole */
    bool blank;  /* its payload was zeroed */
    bool kept;   /* where only chosen frames are */
    GPtrArray
        *pieces; /* of mcx_layers, not owned: the fragments that this one is made of, in order. Or NULL */
} mcx_layers;

/* Copies untrusted octets. count is 0 if they hold no IP packet that can be found. */
mcx_layers *mcx_layers_new(uint16_t link_type, mcx_bytes octets);
void mcx_layers_free(mcx_layers *packet);

bool mcx_layers_end_in(const mcx_layers *packet, mcx_layer_kind kind);
bool mcx_layers_are_cut(const mcx_layers *packet);

/* Of the innermost layer, as far as it was captured; without layers, the whole packet. */
mcx_bytes mcx_layers_payload(const mcx_layers *packet);

/* Ports are 0 unless the innermost layer is UDP or TCP. */
void mcx_layers_endpoints(const mcx_layers *packet, mcx_endpoint *src, mcx_endpoint *dst);

/* The innermost layer must be TCP. */
uint32_t mcx_layers_sequence(const mcx_layers *packet);

/* Replaces that payload, in the pieces too, and corrects every length and checksum. payload is no view of the
 * packet. False, with nothing changed, if it is longer than the old one, or a shorter one cannot be fitted.
 */
bool mcx_layers_replace(mcx_layers *packet, mcx_bytes payload);

#endif
