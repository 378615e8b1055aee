/* Whose turn it is to act on a finding.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/records/parts.h"

/* These are no device's doing. */
static mcx_blame blame_by_kind(mcx_finding finding)
{
    static const mcx_blame blames[MCX_FINDING_COUNT] = {
        [MCX_KEY_MISSING] = MCX_BLAME_KEYS,
        [MCX_KEY_NO_RAND] = MCX_BLAME_KEYS,
        [MCX_KEY_NO_TALKER] = MCX_BLAME_KEYS,
        [MCX_KEY_NEVER_VERIFIED] = MCX_BLAME_KEYS,
        [MCX_KEY_GUK_ID_IN_TABLE] = MCX_BLAME_KEYS,
        [MCX_MIKEY_CLOSED] = MCX_BLAME_KEYS,
        [MCX_XML_CLOSED] = MCX_BLAME_KEYS,
        [MCX_KMS_UNUSABLE] = MCX_BLAME_KEYS,
        [MCX_FLOOR_UNAUTHENTICATED] = MCX_BLAME_KEYS,
        [MCX_SRTP_ROC_UNKNOWN] = MCX_BLAME_CAPTURE,
        [MCX_CAPTURE_INCONCLUSIVE] = MCX_BLAME_CAPTURE,
        [MCX_CAPTURE_TRUNCATED] = MCX_BLAME_CAPTURE,
        [MCX_CAPTURE_OVER_LIMIT] = MCX_BLAME_CAPTURE,
        [MCX_DATA_IP_CONNECTIVITY] = MCX_BLAME_OPEN,
        [MCX_MEDIA_NOT_DECODED] = MCX_BLAME_OPEN,
        [MCX_FLOOR_SEQUENCE_GAP] = MCX_BLAME_OPEN,
        [MCX_MIKEY_BAD_ENCAPSULATION] = MCX_BLAME_OPEN,
    };

    return blames[finding];
}

/* Media is protected from end to end, and so are a PCK and an MCData payload. */
static const char *author_of(const mcx_finding_tap *raised, const mcx_place *place, bool *is_client)
{
    const char *passed_on = place->event ? place->event->author : NULL;
    bool is_relayed = passed_on || (place->event && place->event->kind == MCX_EVENT_MSRP);
    bool is_passed_on = raised->content.is_from_client ||
                        (is_relayed && !raised->content.is_of_this_hop && !raised->tracked &&
                         g_str_has_prefix(mcx_findings[raised->finding].id, "data."));

    *is_client |= is_passed_on;
    if (raised->content.author && place->user == NULL)
        return raised->content.author;
    return raised->talker ? raised->talker : is_passed_on && !place->user ? passed_on : place->user;
}

/* Where it is the receiver of a control message that owes something, "sender" is still that of the frame. */
const char *mcx_lay_blame(mcx_finding_tally *tally, const mcx_finding_tap *raised, const mcx_place *place,
                          bool is_media)
{
    const mcx_call_finding *tracked = raised->tracked;
    mcx_role role = place->sender ? place->sender->role : MCX_ROLE_UNKNOWN;
    bool is_client = role == MCX_PARTICIPANT || (is_media && !tracked);
    const char *sender = author_of(raised, place, &is_client);

    tally->victim = tracked ? tracked->victim : raised->content.addressee;
    tally->is_of_sender = !tracked || !tracked->blame;
    tally->side = tally->key_in_doubt ? MCX_BLAME_KEYS : blame_by_kind(raised->finding);
    if (!tally->is_of_sender && !tally->side) {
        tally->side = tracked->blame;
        tally->culprit = tracked->culprit;
        tally->is_of_sender = tracked->blame == MCX_BLAME_CLIENT
                                  ? role == MCX_PARTICIPANT && place->sender->user == tracked->culprit
                                  : tracked->blame == MCX_BLAME_SERVER && role == MCX_SERVER;
        return raised->finding == MCX_FLOOR_MISSING_ACK || raised->finding == MCX_FLOOR_NO_ANSWER
                   ? sender
                   : tracked->culprit;
    }
    if (!tally->side)
        tally->side = is_client || sender  ? MCX_BLAME_CLIENT
                      : role == MCX_SERVER ? MCX_BLAME_SERVER
                                           : MCX_BLAME_OPEN;
    tally->culprit = tally->side == MCX_BLAME_CLIENT ? sender : NULL;
    return sender;
}
