/* RFC 4567 3.1 allows a space after "a=key-mgmt:". The stock SDP dissector throws on it, and on the first
 * pass does so inside SIP, before the body is passed on. This gets the key read all the same.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/hooks/hooks.h"

#include "keys/base/text.h"

#define SPACED "=key-mgmt: mikey ARo" /* a MIKEY-SAKKE message starts so in base64 */
#define MENDED "=key-mgmt:mikey  ARo"

static bool find_spaced_key(mcx_bytes text, size_t *offset)
{
    return mcx_find(text, mcx_bytes_of_text(SPACED), offset);
}

tvbuff_t *mcx_find_dropped_sdp(packet_info *pinfo)
{
    const char *body_start = "\r\n\r\nv=0";
    tvbuff_t *found = NULL;

    /* The last source is the one that was reassembled or decrypted furthest. */
    for (const GSList *source = pinfo->data_src; source; source = source->next) {
        tvbuff_t *tvb = get_data_source_tvb(source->data);
        mcx_bytes data = mcx_tvb_bytes(tvb);
        size_t start;

        if (find_spaced_key(data, NULL) && mcx_find(data, mcx_bytes_of_text(body_start), &start))
            found = tvb_new_subset_remaining(tvb, (int)(start + strcspn(body_start, "v")));
    }
    return found;
}

tvbuff_t *mcx_mend_sdp(tvbuff_t *tvb, packet_info *pinfo)
{
    mcx_bytes text = mcx_tvb_bytes(tvb);
    size_t offset;

    if (!find_spaced_key(text, NULL))
        return tvb;
    uint8_t *copy = wmem_memdup(pinfo->pool, text.data, text.len);
    for (mcx_bytes rest = text; find_spaced_key(rest, &offset); mcx_take(&rest, offset + 1, NULL))
        memcpy(copy + mcx_offset_in(text, rest) + offset, MENDED, sizeof MENDED - 1);
    return mcx_add_source(tvb, pinfo, (mcx_bytes){ copy, text.len }, "SDP");
}
