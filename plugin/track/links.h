/* What the capture shows of the way between two hosts: its taps and their clocks, and how much it loses.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_TRACK_LINKS_H
#define MCX_PLUGIN_TRACK_LINKS_H

#include "plugin/track/log.h"

#define MCX_MS(n) (INT64_C(1000) * (n))
/* What is further apart is no copy on another clock, and no straggler. */
#define MCX_MAX_SKEW_US MCX_MS(2000)

enum {
    MCX_MAX_TAPS = 4 /* of one link */
};

/* A packet that two taps have seen, by their numbers on the link. */
typedef struct {
    int32_t lag_us; /* of the second behind the first */
    uint8_t direction, first, second;
} mcx_copy;

/* Arrays of two are by direction, and direction d is from hosts[d]. */
typedef struct {
    mcx_endpoint hosts[2]; /* first, as they are the key of the table */
    uint32_t taps[MCX_MAX_TAPS];
    unsigned tap_count;
    unsigned taps_of[2];  /* a bit for each tap that has seen the direction */
    GArray *copies;       /* of mcx_copy */
    int64_t duplicate_us; /* the longest delay of a copy at the same tap */
    int64_t heard_us[2];  /* the last packet of any kind, or 0 */

    /* From settling. Before, there is no shift, and the slack covers all that copies have shown. */
    int64_t shift_us[2][MCX_MAX_TAPS];
    int64_t doubt_us; /* how far the two directions' clocks may still differ */
    int64_t slack_us; /* how far a packet may be from its place, for any cause */
    uint32_t packets, lost;
} mcx_link;

typedef struct mcx_links mcx_links;

mcx_links *mcx_links_new(void);
void mcx_links_free(mcx_links *links);

/* Of mcx_link. */
const GPtrArray *mcx_all_links(const mcx_links *links);

/* Never NULL: hosts that have exchanged nothing get a link without facts. Ports are ignored. */
const mcx_link *mcx_link_between(const mcx_links *links, const mcx_endpoint *a, const mcx_endpoint *b);

/* Notes a packet. */
mcx_link *mcx_link_of(mcx_links *links, const mcx_origin *origin);

/* For a packet that is none of ours. It shows that its sender is alive, if there is a link. */
void mcx_note_alive(mcx_links *links, const mcx_origin *origin);

/* origin is that of the copy. */
void mcx_note_copy(mcx_links *links, const mcx_origin *origin, uint32_t first_tap, int64_t earlier_us);

/* With how many hosts this one has a link. A server has the most. */
unsigned mcx_count_peers(const mcx_links *links, const mcx_endpoint *host);

static inline unsigned mcx_direction_on(const mcx_link *link, const mcx_endpoint *src)
{
    return !mcx_same_host(&link->hosts[0], src);
}

/* A tap too many passes as the last. */
unsigned mcx_tap_number(const mcx_link *link, uint32_t tap);

/* What to add to a packet's time in the capture. */
int64_t mcx_shift_of(const mcx_link *link, const mcx_origin *origin);

#endif
