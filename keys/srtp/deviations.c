/* The table of deviations.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/srtp/deviations.h"

#include "keys/srtp/cipher.h"

/* Its text depends on the traffic. */
#define CS_ID(value) \
    { \
        MCX_STEP_CS_ID, 1 + (value), MCX_ONLY_DERIVED, MCX_DEVIATION_CS_ID, NULL \
    }

const mcx_deviation mcx_deviations[] = {
    { MCX_STEP_SRTCP_LABEL, 1, MCX_ONLY_RTCP, MCX_DEVIATION_SRTCP_LABEL,
      "puts the SRTCP label in octet 9; RFC 3711 with erratum 3712 puts it in octet 7" },
    { MCX_STEP_SALT, MCX_SALT_PADDED_IN_FRONT, MCX_ONLY_GCM, MCX_DEVIATION_SALT_PADDING,
      "pads the salt in front; libsrtp and erratum 4938 pad it behind, where RFC 7714 is silent" },
    { MCX_STEP_SALT, MCX_SALT_OF_14_OCTETS, MCX_ONLY_GCM, MCX_DEVIATION_SALT_LENGTH,
      "uses a master salt of 14 octets; RFC 7714 has 12" },
    { MCX_STEP_CONSTANTS, MCX_CONSTANTS_OF_MESSAGE_KEYS, MCX_ONLY_DERIVED, MCX_DEVIATION_PRF_LABEL,
      "derives the master key and salt as in RFC 3830 4.1.4; TS 33.180 asks for 4.1.3" },
    { MCX_STEP_CONSTANTS, MCX_CONSTANTS_OF_ENCRYPTION_KEY, MCX_ONLY_DERIVED, MCX_DEVIATION_PRF_LABEL,
      "derives the master key with the constant 15798CEF; RFC 3830 4.1.3 has 2AD01C64" },
    { MCX_STEP_HASH, 1, MCX_ONLY_DERIVED, MCX_DEVIATION_PRF_HASH,
      "swaps SHA-1 and SHA-256 in the PRF; RFC 3830 6.1 takes the one that the MIKEY header names" },
    { MCX_STEP_ORDER, 1 + MCX_TAG_COUNTER_MKI, MCX_ONLY_RTP | MCX_ONLY_GCM, MCX_DEVIATION_TRAILER_ORDER,
      "puts the ROC before the MKI; RFC 4771 puts it behind" },
    { MCX_STEP_ORDER, 1 + MCX_MKI_TAG_COUNTER, MCX_ONLY_RTP | MCX_ONLY_GCM, MCX_DEVIATION_TRAILER_ORDER,
      "puts the GCM tag behind the MKI; RFC 7714 8.2 puts it before" },
    { MCX_STEP_ORDER, 1 + MCX_MKI_COUNTER_TAG, MCX_ONLY_RTP | MCX_ONLY_GCM, MCX_DEVIATION_TRAILER_ORDER,
      "puts the GCM tag behind the MKI and ROC; RFC 7714 8.2 puts it before" },
    { MCX_STEP_ORDER, 1 + MCX_COUNTER_TAG_MKI, MCX_ONLY_RTCP | MCX_ONLY_GCM, MCX_DEVIATION_TRAILER_ORDER,
      "puts the SRTCP index before the GCM tag; RFC 7714 9.2 puts it behind" },
    { MCX_STEP_ORDER, 1 + MCX_COUNTER_MKI_TAG, MCX_ONLY_RTCP | MCX_ONLY_GCM, MCX_DEVIATION_TRAILER_ORDER,
      "puts the GCM tag last, as AES-CM does; RFC 7714 9.2 puts it before the index" },
    { MCX_STEP_ORDER, 1 + MCX_TAG_MKI_COUNTER, MCX_ONLY_RTCP | MCX_ONLY_GCM, MCX_DEVIATION_TRAILER_ORDER,
      "puts the MKI before the SRTCP index; RFC 7714 9.2 puts it behind" },
    { MCX_STEP_CSB_ID, MCX_CSB_GMK_ID, MCX_ONLY_RTP | MCX_ONLY_GMK | MCX_ONLY_DERIVED,
      MCX_DEVIATION_NO_USER_SALT, "uses the GMK-ID as the CSB ID; TS 33.180 7.4.2 uses the talker's GUK-ID" },
    { MCX_STEP_CSB_ID, MCX_CSB_LISTENER, MCX_ONLY_GMK | MCX_ONLY_DERIVED, MCX_DEVIATION_NO_USER_SALT,
      "uses a listener's GUK-ID as the CSB ID; TS 33.180 7.4.2 uses the talker's" },
    { MCX_STEP_TAG_LEN, 12, MCX_ONLY_GCM, MCX_DEVIATION_TAG_LENGTH,
      "sends 12 octets of the tag; RFC 7714 sends 16" },
    { MCX_STEP_TAG_LEN, 8, MCX_ONLY_GCM, MCX_DEVIATION_TAG_LENGTH,
      "sends 8 octets of the tag; RFC 7714 sends 16" },
    { MCX_STEP_AAD, MCX_AAD_WITH_NAME, MCX_ONLY_RTCP | MCX_ONLY_GCM, MCX_DEVIATION_SRTCP_AAD,
      "leaves 12 octets in clear; RFC 7714 9.2 leaves 8, and encrypts the APP name" },
    { MCX_STEP_AAD, MCX_AAD_SWAPPED_INDEX, MCX_ONLY_RTCP | MCX_ONLY_GCM, MCX_DEVIATION_SRTCP_AAD,
      "swaps the octets of the index in the associated data; RFC 7714 9.2 takes them as sent" },
    { MCX_STEP_MKI, MCX_MKI_REVERSED, MCX_ONLY_GMK | MCX_ONLY_DERIVED, MCX_DEVIATION_MKI_FORM,
      "puts the GUK-ID before the GMK-ID; TS 33.180 7.4.2 puts it behind" },
    { MCX_STEP_MKI, MCX_MKI_GUK_ID_ALONE, MCX_ONLY_GMK | MCX_ONLY_DERIVED, MCX_DEVIATION_MKI_FORM,
      "sends the GUK-ID alone as the MKI; TS 33.180 7.4.2 starts it with the GMK-ID" },
    { MCX_STEP_MKI, MCX_MKI_ABSENT, 0, MCX_DEVIATION_MKI_FORM,
      "sends no MKI; TS 33.180 7.4 names the key in each packet" },
    CS_ID(0),
    CS_ID(1),
    CS_ID(2),
    CS_ID(3),
    CS_ID(4),
    CS_ID(5),
    CS_ID(6),
    CS_ID(7),
    CS_ID(8),
    CS_ID(9),
};

const size_t mcx_deviation_count = G_N_ELEMENTS(mcx_deviations);

unsigned mcx_choices_need(const mcx_choices *choices)
{
    unsigned needs = 0;

    for (size_t i = 0; i < mcx_deviation_count; i++) {
        if (choices->of[mcx_deviations[i].step] == mcx_deviations[i].choice)
            needs |= mcx_deviations[i].only;
    }
    return needs;
}

bool mcx_choices_layout(const mcx_choices *choices, const mcx_layout *standard, mcx_layout *layout)
{
    uint8_t order = choices->of[MCX_STEP_ORDER], tag_len = choices->of[MCX_STEP_TAG_LEN];
    mcx_mki_form mki = choices->of[MCX_STEP_MKI];

    /* Without a ROC, these two orders are the same as others. */
    if (standard->counter_len == 0 && (order == 1 + MCX_TAG_COUNTER_MKI || order == 1 + MCX_MKI_COUNTER_TAG))
        return false;
    if (mki != MCX_MKI_STANDARD && (mki == MCX_MKI_REVERSED) != (standard->mki_len == MCX_LONG_MKI_LEN))
        return false;
    *layout = *standard;
    layout->order = order ? order - 1 : layout->order;
    layout->tag_len = tag_len ? tag_len : layout->tag_len;
    layout->mki_len = mki == MCX_MKI_ABSENT ? 0 : layout->mki_len;
    return true;
}
