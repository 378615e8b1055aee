/* What floor.c and announcements.c share.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_TRACK_FLOOR_H
#define MCX_PLUGIN_TRACK_FLOOR_H

#include "plugin/track/model.h"

/* Bits of the Floor Indicator (TS 24.380 8.2.3.15). */
enum {
    MCX_DUAL_FLOOR = 0x0200,
    MCX_MULTI_TALKER = 0x0080,
};

/* One message, as the floor sees it. */
typedef struct {
    mcx_model *model;
    mcx_control_event *message;
    mcx_leg *leg;
    mcx_side *from, *to; /* to is NULL when it is for nobody known, or for all */
    mcx_moment at;
    bool shared; /* several may talk at once */
} mcx_floor_input;

/* floor.c */
bool mcx_is_proof(const mcx_control_event *message);
mcx_talker_id mcx_talker_in(const mcx_control_event *message);
void mcx_grant(const mcx_floor_input *s, mcx_side *side);
void mcx_lose_floor(const mcx_floor_input *s, mcx_side *side, mcx_floor_state state, int64_t grace_us);
void mcx_link_to_burst(const mcx_floor_input *s, const mcx_side *side);

/* announcements.c */
mcx_burst_state *mcx_announce(const mcx_floor_input *s, const mcx_talker_id *who);
void mcx_on_taken(const mcx_floor_input *s);
void mcx_on_idle(const mcx_floor_input *s);
void mcx_on_talker_ended(const mcx_floor_input *s);

#endif
