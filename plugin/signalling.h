/* Keys and streams that signalling announces. Learning happens once, in frame order, and needs no
 * packet_info, as a late key opens messages of earlier frames. Showing happens on every pass.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_SIGNALLING_H
#define MCX_PLUGIN_SIGNALLING_H

#include "plugin/mcx.h"

#include "keys/carrier.h"
#include "keys/sip/sdp.h"

/* An I_MESSAGE in binary, base64 or hex. */
void mcx_learn_mikey(const mcx_origin *origin, mcx_bytes coded, mcx_carrier carrier);

/* False, with nothing shown, if tvb does not hold a MIKEY-SAKKE message. */
bool mcx_show_mikey(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, mcx_carrier carrier);

/* The SDP of an off-network message: sets up its streams, learns its I_MESSAGEs, and fills *sdp.
 * To show it, call the dissector "sdp". */
void mcx_learn_off_network_sdp(const mcx_origin *origin, mcx_bytes text, bool is_offer, mcx_sdp *sdp);

/* One stream of a Map Group To Bearer message. m_line counts from 1 in the SDP that announced the bearer. */
void mcx_learn_bearer_stream(const mcx_origin *origin, unsigned m_line, const mcx_endpoint *stream);

/* Shows the key ID at offset with its purpose, and links to the frame that delivered key, which may be NULL.
 */
void mcx_show_key_use(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, int offset, uint32_t key_id,
                      const mcx_key *key);

typedef enum {
    MCX_SIGNATURE_UNCHECKED, /* no certificate of that KMS */
    MCX_SIGNATURE_GOOD,
    MCX_SIGNATURE_BAD,
} mcx_signature_state;

/* Checks an ECCSI signature with the KPAK of a KMS, for each form of the signer's UID. */
mcx_signature_state mcx_check_signature(mcx_bytes kms_uri, mcx_bytes uid, mcx_bytes message,
                                        mcx_bytes signature);

#endif
