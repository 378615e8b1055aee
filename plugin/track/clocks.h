/* Brings the taps of a merged capture onto one clock.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_TRACK_CLOCKS_H
#define MCX_PLUGIN_TRACK_CLOCKS_H

#include "plugin/track/links.h"

/* Sets the shifts, doubt, slack and losses of each link, and moves the log's events. Returns whether any of
 * them has another time than in the capture. */
bool mcx_align_clocks(mcx_links *links, mcx_log *log);

#endif
