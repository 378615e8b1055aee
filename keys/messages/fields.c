/* The fields, and the names of their values.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/messages/fields.h"

static const mcx_value_name no_yes[] = { { 0, "No" }, { 1, "Yes" }, { 0, NULL } };

static const mcx_value_name automatic_manual[] = { { 0, "Automatic" }, { 1, "Manual" }, { 0, NULL } };

static const mcx_value_name sources[] = {
    { 0, "Participant" },
    { 1, "Participating function" },
    { 2, "Controlling function" },
    { 3, "Non-controlling function" },
    { 0, NULL },
};

static const mcx_value_name queue_purposes[] = {
    { 0, "Cancel request" },
    { 1, "Cancel result" },
    { 2, "Cancel notification" },
    { 0, NULL },
};

static const mcx_value_name queue_results[] = {
    { 0, "Removed" },
    { 2, "The queue was empty" },
    { 3, "The users are not queued" },
    { 5, "Partly removed" },
    { 0, NULL },
};

static const mcx_value_name media_flows[] = { { 0, "Stop" }, { 1, "Resume" }, { 0, NULL } };

static const mcx_value_name video_results[] = { { 0, "Rejected" }, { 1, "Granted" }, { 0, NULL } };

static const mcx_value_name location_types[] = {
    { 0, "Not provided" },
    { 1, "ECGI" },
    { 2, "Tracking area" },
    { 3, "PLMN ID" },
    { 4, "MBMS service area" },
    { 5, "MBSFN area" },
    { 6, "Coordinates" },
    { 7, "Altitude" },
    { 0, NULL },
};

static const mcx_value_name session_types[] = {
    { 0, "None" }, { 1, "Private" }, { 3, "Prearranged" }, { 4, "Chat" }, { 0, NULL },
};

static const mcx_value_name answer_states[] = { { 0, "Unconfirmed" }, { 1, "Confirmed" }, { 0, NULL } };

static const mcx_value_name reason_codes[] = {
    { 0, "Accepted" },
    { 1, "Busy" },
    { 2, "Not accepted" },
    { 3, "I_MESSAGE authentication failed" },
    { 4, "Integrity check failed" },
    { 5, "XML decryption failed" },
    { 0, NULL },
};

static const mcx_value_name reason_causes[] = {
    { 0, "Busy" },
    { 1, "I_MESSAGE authentication failed" },
    { 2, "Integrity check failed" },
    { 3, "Decryption failed" },
    { 4, "Inactivity timer expired" },
    { 5, "One or no participants" },
    { 6, "Too few affiliated members" },
    { 7, "Group call timer expired" },
    { 8, "Private call time limit reached" },
    { 9, "Bearer failed, call ended" },
    { 10, "Bearer failed, call goes on" },
    { 0, NULL },
};

static const mcx_value_name ip_versions[] = { { 0, "IPv4" }, { 1, "IPv6" }, { 0, NULL } };

static const mcx_value_name monitoring_states[] = { { 0, "Inactive" }, { 1, "Active" }, { 0, NULL } };

static const mcx_value_name group_states[] = { { 0, "Emergency" }, { 1, "In peril" }, { 0, NULL } };

static const mcx_value_name monp_types[] = {
    { 1, "Group Call Probe" },
    { 2, "Group Call Announcement" },
    { 3, "Group Call Accept" },
    { 4, "Group Call Emergency End" },
    { 5, "Group Call Imminent Peril End" },
    { 6, "Group Call Broadcast" },
    { 7, "Group Call Broadcast End" },
    { 8, "Private Call Setup Request" },
    { 9, "Private Call Ringing" },
    { 10, "Private Call Accept" },
    { 11, "Private Call Reject" },
    { 12, "Private Call Release" },
    { 13, "Private Call Release Ack" },
    { 14, "Private Call Accept Ack" },
    { 15, "Private Call Emergency Cancel" },
    { 16, "Private Call Emergency Cancel Ack" },
    { 17, "Group Emergency Alert" },
    { 18, "Group Emergency Alert Ack" },
    { 19, "Group Emergency Alert Cancel" },
    { 20, "Group Emergency Alert Cancel Ack" },
    { 21, "MCData Message Carrier" },
    { 22, "MCVideo Message Carrier" },
    { 0, NULL },
};

static const mcx_value_name monp_video_types[] = {
    { 129, "Group Call Probe" },
    { 130, "Group Call Announcement" },
    { 131, "Group Call Accept" },
    { 132, "Group Call Emergency End" },
    { 133, "Group Call Imminent Peril End" },
    { 134, "Group Call Broadcast" },
    { 135, "Group Call Broadcast End" },
    { 136, "Private Call Setup Request" },
    { 137, "Private Call Ringing" },
    { 138, "Private Call Accept" },
    { 139, "Private Call Reject" },
    { 140, "Private Call Release" },
    { 141, "Private Call Release Ack" },
    { 142, "Private Call Accept Ack" },
    { 143, "Group Emergency Alert" },
    { 144, "Group Emergency Alert Ack" },
    { 145, "Group Emergency Alert Cancel" },
    { 146, "Group Emergency Alert Cancel Ack" },
    { 147, "Private Remote Video Push Request" },
    { 148, "Group Remote Video Push Request" },
    { 149, "Video Push Trying Response" },
    { 150, "Notify Video Push" },
    { 0, NULL },
};

static const mcx_value_name call_types[] = {
    { 1, "Basic group call" },
    { 2, "Broadcast group call" },
    { 3, "Emergency group call" },
    { 4, "Imminent peril group call" },
    { 5, "Private call" },
    { 6, "Emergency private call" },
    { 0, NULL },
};

static const mcx_value_name reject_reasons[] = {
    { 0, "Rejected" }, { 1, "Media failure" },
    { 2, "Busy" },     { 3, "End-to-end security context failure" },
    { 4, "Failed" },   { 0, NULL },
};

static const mcx_value_name data_types[] = {
    { 1, "SDS Signalling Payload" },
    { 2, "FD Signalling Payload" },
    { 3, "Data Payload" },
    { 5, "SDS Notification" },
    { 6, "FD Notification" },
    { 7, "SDS Off-Network Message" },
    { 8, "SDS Off-Network Notification" },
    { 9, "FD Network Notification" },
    { 10, "Communication Release" },
    { 11, "Deferred List Access Request" },
    { 12, "Deferred List Access Response" },
    { 13, "FD HTTP Termination" },
    { 17, "Group Emergency Alert" },
    { 18, "Group Emergency Alert Ack" },
    { 19, "Group Emergency Alert Cancel" },
    { 20, "Group Emergency Alert Cancel Ack" },
    { 0, NULL },
};

static const mcx_value_name sds_dispositions[] = {
    { 1, "Undelivered" },
    { 2, "Delivered" },
    { 3, "Read" },
    { 4, "Delivered and read" },
    { 5, "Prevented by the system" },
    { 0, NULL },
};

static const mcx_value_name fd_dispositions[] = {
    { 1, "Download accepted" },
    { 2, "Download rejected" },
    { 3, "Download completed" },
    { 4, "Download deferred" },
    { 0, NULL },
};

static const mcx_value_name notifications[] = { { 1, "File expired" }, { 2, "File deleted" }, { 0, NULL } };

static const mcx_value_name releases[] = {
    { 1, "Intent to release" },
    { 2, "Extension request" },
    { 3, "Extension response" },
    { 4, "Release request of an authorised user" },
    { 0, NULL },
};

static const mcx_value_name terminations[] = {
    { 1, "Termination request" },
    { 2, "Termination response" },
    { 3, "Transmission stopped" },
    { 4, "Intent to release" },
    { 5, "Extension request" },
    { 6, "Extension response" },
    { 7, "Termination request of an authorised user" },
    { 0, NULL },
};

static const mcx_value_name id_forms[] = { { 1, "Text" }, { 2, "URI" }, { 0, NULL } };

static const mcx_value_name sds_requests[] = {
    { 1, "Delivery" },
    { 2, "Read" },
    { 3, "Delivery and read" },
    { 0, NULL },
};

static const mcx_value_name fd_requests[] = { { 1, "Download completed update" }, { 0, NULL } };

static const mcx_value_name downloads[] = { { 1, "Mandatory" }, { 0, NULL } };

static const mcx_value_name queries[] = { { 1, "Remaining amount of data" }, { 0, NULL } };

static const mcx_value_name extensions[] = { { 1, "Accepted" }, { 2, "Rejected" }, { 0, NULL } };

static const mcx_value_name release_responses[] = { { 1, "Success" }, { 2, "Failed" }, { 0, NULL } };

static const mcx_value_name content_types[] = {
    { 1, "Text" },
    { 2, "Binary" },
    { 3, "Hyperlinks" },
    { 4, "File URL" },
    { 5, "Location" },
    { 6, "Enhanced status" },
    { 7, "Interworking" },
    { 8, "Location altitude" },
    { 9, "Location timestamp" },
    { 10, "Coded text" },
    { 0, NULL },
};

static const mcx_value_name ciphers[] = { { 1, "AES-128-GCM" }, { 2, "AES-256-GCM" }, { 0, NULL } };

const mcx_field_info mcx_fields[MCX_FIELD_COUNT] = {
#define MCX_FIELD(name, filter, label, form, width, mask, names) \
    [MCX_F_##name] = { "mcx." filter, label, MCX_FORM_##form, width, mask, names },
#include "keys/messages/fields.def"
#undef MCX_FIELD
};

const char *mcx_name_of(const mcx_value_name *names, uint64_t value)
{
    for (; names && names->name; names++)
        if (names->value == value)
            return names->name;
    return NULL;
}
