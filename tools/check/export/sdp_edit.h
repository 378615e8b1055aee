/* Makes Mission Critical SDP say RTP/AVP. "m=audio 5004 RTP/SAVP" becomes "m=audio 05004 RTP/AVP": a port may
 * have leading zeros (RFC 8866 9), and Content-Length, TCP sequence numbers and fragments stay as they are.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TOOLS_CHECK_EXPORT_SDP_EDIT_H
#define MCX_TOOLS_CHECK_EXPORT_SDP_EDIT_H

#include "tools/check/export/layers.h"

typedef struct mcx_sdp_editor mcx_sdp_editor;

mcx_sdp_editor *mcx_sdp_editor_new(void);
void mcx_sdp_editor_free(mcx_sdp_editor *editor);

/* Asks for the m-lines of this SDP to be changed wherever they travel between these hosts. */
void mcx_sdp_editor_want(mcx_sdp_editor *editor, const mcx_endpoint *src, const mcx_endpoint *dst,
                         mcx_bytes sdp);

/* Takes each whole packet in order, and changes UDP at once. */
void mcx_sdp_editor_see(mcx_sdp_editor *editor, mcx_layers *packet);

/* Changes TCP. A line may span segments, so call it when later packets have been seen as well. */
void mcx_sdp_editor_finish(mcx_sdp_editor *editor, mcx_layers *packet);

/* The number of wanted lines that were found nowhere, as they are compressed or coded. */
unsigned mcx_sdp_editor_missed(const mcx_sdp_editor *editor);

#endif
