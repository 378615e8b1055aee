/* What SRTCP indexes prove: the order in which a sender sent its messages, and which of them are missing.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_TRACK_COUNTERS_H
#define MCX_PLUGIN_TRACK_COUNTERS_H

#include "plugin/track/links.h"

typedef struct mcx_counters mcx_counters;

mcx_counters *mcx_counters_new(void);
void mcx_counters_free(mcx_counters *counters);

/* In frame order. */
void mcx_count_srtcp(mcx_counters *counters, const mcx_srtcp_sighting *sighting);

/* Works all out again, on aligned clocks and with stragglers in their places. Adds to the links' losses. */
void mcx_settle_counters(mcx_counters *counters, mcx_links *links);

/* The packet that overtook the one of origin: the first to be seen of those that were sent after it. Else
 * NULL. Sets *index to that of origin's packet. After settling. */
const mcx_origin *mcx_overtaken_by(const mcx_counters *counters, const mcx_origin *origin, uint32_t *index);

/* Of the control messages from one host to another, in a span of time. */
typedef struct {
    unsigned lost;       /* at most so many are known to be missing */
    int64_t gap_us;      /* names the last gap by its end */
    bool may_lack_first; /* the next to be seen has index 1, which may be the first or the second */
    bool is_counted;     /* the sender has indexes, so a loss shows once its next message does */
    int64_t proven_us;   /* the time of its last message */
} mcx_loss;

mcx_loss mcx_loss_between(const mcx_counters *counters, const mcx_endpoint *src, const mcx_endpoint *dst,
                          int64_t from_us, int64_t to_us);

#endif
