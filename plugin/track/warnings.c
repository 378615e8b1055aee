/* The codes of a Warning header (TS 24.379 4.4.2, TS 24.281 4.4.2, TS 24.282 4.9.2).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/calls.h"

#define ANY MCX_SERVICE_UNKNOWN

/* A code whose meaning is not confirmed is left out. */
static const struct {
    unsigned code;
    mcx_service service;
    const char *text;
} warnings[] = {
    { 100, ANY, "this is not allowed" },
    { 101, ANY, "the service authorisation failed" },
    { 102, ANY, "the user has too many affiliations" },
    { 103, ANY, "the user is in too many group calls" },
    { 104, ANY, "the group has no controlling function" },
    { 105, ANY, "a broadcast call has no conference events" },
    { 106, ANY, "the user may not join this chat group" },
    { 107, ANY, "the user may not make private calls" },
    { 108, ANY, "the user may not make chat group calls" },
    { 109, ANY, "the user may not make prearranged group calls" },
    { 110, ANY, "the called user declined" },
    { 111, ANY, "the call went ahead without some required members" },
    { 112, ANY, "the call was given up for lack of required members" },
    { 113, ANY, "the group has no document" },
    { 115, ANY, "the group is disabled" },
    { 116, ANY, "the user is no member of the group" },
    { 117, ANY, "the group is a prearranged one" },
    { 118, ANY, "the group is a chat group" },
    { 119, ANY, "the user may not start the call" },
    { 120, ANY, "the user is not affiliated to the group" },
    { 121, ANY, "the user may not join the call" },
    { 122, ANY, "the call is full" },
    { 123, ANY, "the call was running already" },
    { 124, ANY, "the user is in too many private calls" },
    { 125, ANY, "the user may not ask for automatic commencement" },
    { 126, ANY, "the user may not ask for manual commencement" },
    { 127, ANY, "the called user takes no private calls" },
    { 136, ANY, "the signature of the I_MESSAGE failed" },
    { 138, ANY, "conference events are not allowed" },
    { 139, ANY, "the XML signature failed" },
    { 140, ANY, "the XML could not be decrypted" },
    { 141, ANY, "the server knows no user for this public identity" },
    { 142, ANY, "the controlling function was not found" },
    { 143, ANY, "the user may not force an answer" },
    { 144, ANY, "the user may not call this user" },
    { 145, ANY, "it is unclear who is called" },
    { 147, ANY, "the call of a temporary group is authorised" },
    { 148, ANY, "the group is regrouped" },
    { 149, ANY, "a part is refused, and an INFO will say which" },
    { 150, ANY, "the flags contradict each other" },
    { 151, ANY, "the user may not ask for a call-back" },
    { 152, ANY, "the user may not cancel a call-back" },
    { 153, ANY, "the user may call none of those listed" },
    { 154, ANY, "the user may not start ambient listening" },
    { 155, ANY, "the user may not change a selected group" },
    { 156, ANY, "the user may not make first-to-answer calls" },
    { 157, ANY, "the user may not start a remote group call" },
    { 158, ANY, "the user may not start a remote private call" },
    { 159, ANY, "the called user refuses this caller" },
    { 160, ANY, "the user may not create a regroup" },
    { 161, ANY, "the user may not remove a regroup" },
    { 163, ANY, "there is no such group" },
    { 164, MCX_SERVICE_MCPTT, "too many devices are logged on" },
    { 165, ANY, "the ID of the regroup is in use" },
    { 166, MCX_SERVICE_MCVIDEO, "too many devices are logged on" },
    { 167, ANY, "the group is only a template" },
    { 169, ANY, "the regroup is in an emergency" },
    { 170, ANY, "the user may not transfer the call" },
    { 171, ANY, "the functional alias may not call" },
    { 172, ANY, "the functional alias may not be called" },
    { 173, ANY, "the user may not forward the call" },
    { 175, ANY, "the call is forwarded" },
    { 176, ANY, "the binding of the functional alias is refused" },
    { 177, ANY, "the binding of the functional alias is refused" },
    { 178, ANY, "the binding of the functional alias is refused" },
    { 179, ANY, "the partner system is not authorised" },
    { 185, ANY, "the user may not start an ad hoc group call" },
    { 186, ANY, "ad hoc group calls are not supported" },
    { 187, ANY, "it is unclear who is to take part" },
    { 188, ANY, "the user may not take part in the ad hoc call" },
    { 189, ANY, "the ad hoc call has too many participants" },
    { 190, ANY, "the user may not change the ad hoc call" },
    { 192, MCX_SERVICE_MCPTT, "the list of targets is bad" },
    { 193, MCX_SERVICE_MCPTT, "the user may not ask for locations" },
    { 194, MCX_SERVICE_MCPTT, "the user may not configure locations" },
    { 198, MCX_SERVICE_MCDATA, "nobody else is affiliated" },
    { 199, MCX_SERVICE_MCDATA, "a body is missing" },
    { 200, MCX_SERVICE_MCDATA, "the user may not send data" },
    { 201, MCX_SERVICE_MCDATA, "the user may not send data to this group" },
    { 201, ANY, "the user may not change a functional alias" },
    { 202, MCX_SERVICE_MCDATA, "the data is too large" },
    { 203, MCX_SERVICE_MCDATA, "the data is too large for SIP" },
    { 204, MCX_SERVICE_MCDATA, "it is unclear whom the data is for" },
    { 205, MCX_SERVICE_MCDATA, "it is unclear whom the data is for" },
    { 206, MCX_SERVICE_MCDATA, "short data is barred in the group" },
    { 208, MCX_SERVICE_MCDATA, "the data is too large" },
    { 213, MCX_SERVICE_MCDATA, "files are barred in the group" },
    { 216, MCX_SERVICE_MCDATA, "the notification matches no message" },
    { 217, MCX_SERVICE_MCDATA, "the data is too large" },
    { 218, MCX_SERVICE_MCDATA, "the data is too large" },
    { 228, MCX_SERVICE_MCDATA, "too many devices are logged on" },
    { 229, MCX_SERVICE_MCDATA, "one-to-one data is barred" },
    { 230, MCX_SERVICE_MCDATA, "one-to-one data is barred" },
};

const char *mcx_warning_text(unsigned code, mcx_service service)
{
    for (size_t i = 0; i < G_N_ELEMENTS(warnings); i++) {
        if (warnings[i].code == code &&
            (warnings[i].service == ANY || warnings[i].service == MAX(service, MCX_SERVICE_MCPTT)))
            return warnings[i].text;
    }
    return NULL;
}
