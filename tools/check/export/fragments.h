/* Joins IP fragments, so that a datagram can be edited as a whole.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TOOLS_CHECK_EXPORT_FRAGMENTS_H
#define MCX_TOOLS_CHECK_EXPORT_FRAGMENTS_H

#include "tools/check/export/layers.h"

typedef struct mcx_fragments mcx_fragments;

mcx_fragments *mcx_fragments_new(void);
void mcx_fragments_free(mcx_fragments *fragments);

/* Takes note of a fragment, which is not copied. *since is the earliest frame that it is made of.
 * If its datagram is now whole, returns that, for the caller to free, and sets *since for it. Else NULL. */
mcx_layers *mcx_fragments_add(mcx_fragments *fragments, mcx_layers *piece, uint32_t *since);

/* Says that the packets of this frame and all before it are gone. Their datagrams will never be whole. */
void mcx_fragments_expire(mcx_fragments *fragments, uint32_t frame);

#endif
