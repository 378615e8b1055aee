/* Copies a pcapng stream with plaintext in place of ciphertext, and without secrets. Frames keep their
 * numbers, unless only chosen ones are wanted.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TOOLS_CHECK_EXPORT_REWRITE_H
#define MCX_TOOLS_CHECK_EXPORT_REWRITE_H

#include "plugin/records/record.h"
#include "tools/check/export/sdp_edit.h"
#include "tools/check/run/pcapng.h"

typedef struct mcx_rewriter mcx_rewriter;

/* The editor is borrowed. */
mcx_rewriter *mcx_rewriter_new(FILE *out, mcx_sdp_editor *editor);

/* Writes the blocks that it still holds. Returns the number of frames that it has blanked. */
unsigned mcx_rewriter_finish(mcx_rewriter *rewriter);

/* Before the first block: drops each frame that is neither kept nor replaced. */
void mcx_rewriter_drop_others(mcx_rewriter *rewriter);

/* Before the first block: blanks this frame, and the payloads of this flow in both directions. */
void mcx_rewriter_leave_out(mcx_rewriter *rewriter, uint32_t frame, const mcx_endpoint *src,
                            const mcx_endpoint *dst);

/* Takes the next block. Returns the number of the last frame so far. */
uint32_t mcx_rewriter_add(mcx_rewriter *rewriter, const mcx_block *block);

/* These two change the last frame. The first fails unless its innermost layer is UDP, with a payload that has
 * this mcx_wire_mark. */
bool mcx_rewriter_put_plaintext(mcx_rewriter *rewriter, int64_t fingerprint, size_t wire_len,
                                mcx_bytes plaintext);
void mcx_rewriter_comment(mcx_rewriter *rewriter, mcx_bytes text);

/* Keeps the last frame, with the other fragments of its datagram. */
void mcx_rewriter_keep(mcx_rewriter *rewriter);

/* Puts a message in the place of the last frame, after any earlier ones. False if it is too long. */
bool mcx_rewriter_put_pdu(mcx_rewriter *rewriter, const mcx_pdu *pdu);

#endif
