/* The tables of TS 24.380 clause 8, TS 24.581 clause 9 and TS 24.582 clause 11, and OMA's TBCP.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/messages/control_protocols.h"

#include "keys/messages/control_values.h"

#define ACK MCX_MAY_ASK_ACK
#define UNCONFIRMED MCX_UNCONFIRMED
#define NONE MCX_NO_FIELD

/* --- Floor control --- */

static const mcx_value_name deny_causes[] = {
    { 1, "Another MCPTT client has permission" },
    { 2, "Internal floor control server error" },
    { 3, "Only one participant" },
    { 4, "Retry-after timer has not expired" },
    { 5, "Receive only" },
    { 6, "No resources available" },
    { 7, "Queue full" },
    { 255, "Other reason" },
    { 0, NULL },
};

static const mcx_value_name revoke_causes[] = {
    { 1, "Only one MCPTT client" },
    { 2, "Media burst too long" },
    { 3, "No permission to send a media burst" },
    { 4, "Media burst pre-empted" },
    { 6, "No resources available" },
    { 7, "Revoked by another MCPTT client" },
    { 255, "Other reason" },
    { 0, NULL },
};

static const mcx_control_type floor_types[] = {
    { 0, 0, "Floor Request", "from", NULL, NULL },
    { 1, ACK, "Floor Granted", "to", NULL, NULL },
    { 2, ACK, "Floor Taken", "by", NULL, NULL },
    { 3, ACK, "Floor Deny", "to", deny_causes, "2" },
    { 4, ACK, "Floor Release", "by", NULL, NULL },
    { 5, ACK, "Floor Idle", NULL, NULL, NULL },
    { 6, 0, "Floor Revoke", NULL, revoke_causes, "2" },
    { 7, UNCONFIRMED, "Floor Revoke Request", "for", NULL, NULL },
    { 8, 0, "Floor Queue Position Request", "from", NULL, NULL },
    { 9, ACK, "Floor Queue Position Info", NULL, NULL, "3" },
    { 10, ACK, "Floor Ack", NULL, NULL, "10 12" },
    { 11, ACK | UNCONFIRMED, "Unicast Media Flow Control", NULL, NULL, NULL },
    { 14, ACK | UNCONFIRMED, "Queued Floor Requests", NULL, NULL, NULL },
    { 15, 0, "Floor Release Multi Talker", "by", NULL, "6" },
    { 0 },
};

/* What MCPTT and MCVideo code alike. */
static const mcx_control_field shared_fields[] = {
    { 1, 0, "Duration", mcx_read, MCX_F_DURATION, NONE, 0 },
    { 2, 0, "Reject Cause", mcx_read, MCX_F_CAUSE, MCX_F_PHRASE, 0 },
    { 3, 0, "Queue Info", mcx_read_queue_position, MCX_F_QUEUE_POSITION, MCX_F_QUEUE_PRIORITY, 0 },
    { 4, 0, "Granted Party's Identity", mcx_read, MCX_F_GRANTED_PARTY, NONE, 0 },
    { 6, 0, "User ID", mcx_read, MCX_F_USER_ID, NONE, 0 },
    { 7, 0, "Queue Size", mcx_read, MCX_F_QUEUE_SIZE, NONE, 0 },
    { 8, 0, "Message Sequence Number", mcx_read, MCX_F_SEQUENCE, NONE, 0 },
    { 9, 0, "Queued User ID", mcx_read, MCX_F_QUEUED_USER, NONE, 0 },
    { 10, 0, "Source", mcx_read, MCX_F_SOURCE, NONE, 0 },
    { 11, 0, "Track Info", mcx_read_track_info, MCX_F_PARTICIPANT_REF, NONE, 0 },
    { 11, UNCONFIRMED, "Track Info", mcx_read_unpadded_track_info, MCX_F_PARTICIPANT_REF, NONE, 0 },
    { 12, 0, "Message Type", mcx_read, MCX_F_ACKED_TYPE, NONE, 1 },
    { 14, 0, "SSRC", mcx_read, MCX_F_SSRC, NONE, 2 },
    { 0 },
};

static const mcx_control_field floor_fields[] = {
    { 0, 0, "Floor Priority", mcx_read, MCX_F_PRIORITY, NONE, 1 },
    { 5, 0, "Permission to Request the Floor", mcx_read, MCX_F_MAY_REQUEST, NONE, 0 },
    { 13, 0, "Floor Indicator", mcx_read_indicator, MCX_F_MULTI_TALKER, NONE, 0 },
    { 15, 0, "List of Granted Users", mcx_read_uri_list, MCX_F_GRANTED_USER, NONE, 0 },
    { 16, 0, "List of SSRCs", mcx_read_ssrc_list, MCX_F_SSRC, NONE, 0 },
    { 17, 0, "Functional Alias", mcx_read, MCX_F_ALIAS, NONE, 0 },
    { 18, 0, "List of Functional Aliases", mcx_read_uri_list, MCX_F_ALIAS, NONE, 0 },
    { 19, 0, "Location", mcx_read_location, MCX_F_LOCATION_TYPE, NONE, 0 },
    { 20, 0, "List of Locations", mcx_read_location_list, MCX_F_LOCATION_TYPE, NONE, 0 },
    { 21, UNCONFIRMED, "Queued Floor Requests Purpose", mcx_read, MCX_F_QUEUE_PURPOSE, NONE, 0 },
    { 22, UNCONFIRMED, "List of Queued Users", mcx_read_uri_list, MCX_F_QUEUED_USER, NONE, 0 },
    { 22, UNCONFIRMED, "List of Queued Users", mcx_read_wide_uri_list, MCX_F_QUEUED_USER, NONE, 0 },
    { 23, UNCONFIRMED, "Queued Floor Requests Result", mcx_read, MCX_F_QUEUE_RESULT, NONE, 0 },
    { 24, UNCONFIRMED, "Media Flow Control Indicator", mcx_read, MCX_F_MEDIA_FLOW, NONE, 0 },
    { 25, UNCONFIRMED, "Floor Revoke Request User ID", mcx_read, MCX_F_REVOKED_USER, NONE, 0 },
    { 0 },
};

/* --- Pre-established sessions --- */

static const mcx_control_type session_types[] = {
    { 0, ACK, "Connect", "from", NULL, "1" },
    { 1, ACK, "Disconnect", NULL, NULL, NULL },
    { 2, 0, "Acknowledge", NULL, NULL, "6" },
    { 0 },
};

static const mcx_control_field session_fields[] = {
    { 0, 0, "Media Streams", mcx_read, MCX_F_SESSION_AUDIO_LINE, MCX_F_SESSION_CONTROL_LINE, 0 },
    { 1, 0, "MCPTT Session Identity", mcx_read, MCX_F_SESSION_TYPE, MCX_F_SESSION_ID, 0 },
    { 2, 0, "Warning Text", mcx_read, MCX_F_WARNING_TEXT, NONE, 0 },
    { 3, 0, "MCPTT Group Identity", mcx_read, MCX_F_SESSION_GROUP, NONE, 0 },
    { 4, 0, "Answer State", mcx_read, MCX_F_ANSWER_STATE, NONE, 0 },
    { 5, 0, "Inviting MCPTT User Identity", mcx_read, MCX_F_INVITING_USER, NONE, 0 },
    { 6, 0, "Reason Code", mcx_read, MCX_F_REASON_CODE, NONE, 0 },
    { 7, UNCONFIRMED, "Reason Cause", mcx_read, MCX_F_REASON_CAUSE, NONE, 0 },
    { 8, UNCONFIRMED, "Invited MCPTT User Identity", mcx_read, MCX_F_INVITED_USER, NONE, 0 },
    { 192, 0, "PCK I_MESSAGE", mcx_read, MCX_F_SESSION_MIKEY, NONE, 0 },
    { 0 },
};

/* --- Transmission control --- */

static const mcx_value_name rejected_causes[] = {
    { 1, "Transmission limit reached" },
    { 2, "Internal server error" },
    { 3, "Only one participant" },
    { 4, "Retry-after timer has not expired" },
    { 5, "Receive only" },
    { 6, "No resources available" },
    { 255, "Other reason" },
    { 0, NULL },
};

static const mcx_value_name ended_causes[] = {
    { 1, "Only one MCVideo client" },
    { 2, "Media burst too long" },
    { 3, "No permission to send a media burst" },
    { 4, "Media burst pre-empted" },
    { 5, "Terminate the RTP stream" },
    { 6, "No resources available" },
    { 7, "Queue the transmission" },
    { 8, "No receiving participant" },
    { 255, "Other reason" },
    { 0, NULL },
};

static const mcx_value_name reception_causes[] = {
    { 2, "Internal server error" },
    { 4, "Retry-after timer has not expired" },
    { 5, "Send only" },
    { 6, "No resources available" },
    { 7, "Maximum number of simultaneous streams reached" },
    { 255, "Other reason" },
    { 0, NULL },
};

static const mcx_control_type participant_types[] = {
    { 0, ACK, "Transmission Request", "from", NULL, NULL },
    { 2, ACK, "Transmission Release", "by", NULL, NULL },
    { 3, ACK, "Queue Position Request", "from", NULL, NULL },
    { 4, ACK, "Receive Media Request", "from", NULL, NULL },
    { 5, ACK | UNCONFIRMED, "Transmission Cancel Request", "from", NULL, NULL },
    { 7, ACK, "Remote Transmission Request", NULL, NULL, NULL },
    { 8, ACK, "Remote Transmission Cancel Request", "for", NULL, NULL },
    { 0 },
};

static const mcx_control_type server_types[] = {
    { 0, ACK, "Transmission Granted", "to", NULL, NULL },
    { 1, ACK, "Transmission Rejected", "for", rejected_causes, NULL },
    { 2, ACK, "Transmission Arbitration Taken", "by", NULL, NULL },
    { 3, ACK, "Transmission Arbitration Release", "by", NULL, NULL },
    { 4, ACK, "Transmission Revoked", NULL, ended_causes, NULL },
    { 5, ACK, "Queue Position Info", NULL, NULL, NULL },
    { 6, ACK, "Media Transmission Notification", "about", NULL, NULL },
    { 7, ACK, "Receive Media Response", NULL, reception_causes, NULL },
    { 8, ACK, "Media Reception Notification", "about", NULL, NULL },
    { 9, ACK | UNCONFIRMED, "Transmission Cancel Response", NULL, NULL, NULL },
    { 10, ACK, "Transmission Cancel Request Notify", NULL, NULL, NULL },
    { 11, ACK, "Remote Transmission Response", NULL, NULL, NULL },
    { 12, ACK, "Remote Transmission Cancel Response", NULL, NULL, NULL },
    { 13, ACK, "Media Reception Override Notification", "for", NULL, NULL },
    { 14, ACK, "Transmission End Notify", "about", NULL, NULL },
    { 15, 0, "Transmission Idle", NULL, NULL, NULL },
    { 0 },
};

static const mcx_control_type two_way_types[] = {
    { 0, ACK, "Transmission End Request", "for", ended_causes, NULL },
    { 1, ACK, "Transmission End Response", "for", NULL, NULL },
    { 2, ACK, "Media Reception End Request", NULL, NULL, NULL },
    { 3, ACK, "Media Reception End Response", NULL, NULL, NULL },
    { 4, ACK, "Transmission Control Ack", NULL, NULL, NULL },
    { 0 },
};

static const mcx_control_field transmission_fields[] = {
    { 0, 0, "Transmission Priority", mcx_read, MCX_F_PRIORITY, NONE, 1 },
    { 5, 0, "Permission to Request the Transmission", mcx_read, MCX_F_MAY_REQUEST, NONE, 0 },
    { 13, 0, "Transmission Indicator", mcx_read_indicator, MCX_F_IMMINENT_PERIL, NONE, 0 },
    { 15, 0, "Result", mcx_read, MCX_F_VIDEO_RESULT, NONE, 0 },
    { 16, 0, "Message Name", mcx_read, MCX_F_ACKED_NAME, NONE, 2 },
    { 17, 0, "Overriding ID", mcx_read, MCX_F_OVERRIDING_USER, NONE, 0 },
    { 18, 0, "Overridden ID", mcx_read, MCX_F_OVERRIDDEN_USER, NONE, 0 },
    { 19, 0, "Reception Priority", mcx_read, MCX_F_RECEPTION_PRIORITY, NONE, 1 },
    { 20, 0, "MCVideo Group Identity", mcx_read, MCX_F_VIDEO_GROUP, NONE, 0 },
    { 21, UNCONFIRMED, "Functional Alias", mcx_read, MCX_F_ALIAS, NONE, 0 },
    { 22, 0, "Reception Mode", mcx_read, MCX_F_RECEPTION_MODE, NONE, 0 },
    /* The standard gives this ID as 23 in binary and as 24 in decimal. */
    { 23, UNCONFIRMED, "Video SSRC", mcx_read, MCX_F_VIDEO_SSRC, NONE, 2 },
    { 24, UNCONFIRMED, "Video SSRC", mcx_read, MCX_F_VIDEO_SSRC, NONE, 2 },
    { 0 },
};

/* --- MBMS and MBS --- */

static const mcx_control_type mbms_types[] = {
    { 0, 0, "Map Group To Bearer", "for", NULL, "0" },
    { 1, 0, "Unmap Group To Bearer", "for", NULL, NULL },
    { 2, 0, "Application Paging", "for", NULL, NULL },
    { 3, 0, "Bearer Announcement", NULL, NULL, "1" },
    { 0 },
};

static const mcx_control_type mbs_types[] = {
    { 0, UNCONFIRMED, "Map Group To Session Stream", "for", NULL, NULL },
    { 1, UNCONFIRMED, "Unmap Group From Session Stream", "for", NULL, NULL },
    { 2, UNCONFIRMED, "MBS Application Paging", "for", NULL, NULL },
    { 3, UNCONFIRMED, "Session Announcement", NULL, NULL, NULL },
    { 0 },
};

static const mcx_control_type notification_types[] = {
    { 0, 0, "Group Dynamic Data Notify", "for", NULL, NULL },
    { 0 },
};

static const mcx_control_field mbms_fields[] = {
    { 1, 0, "TMGI", mcx_read_tmgi, MCX_F_SERVICE_ID, NONE, 0 },
    { 2, 0, "Group ID", mcx_read, MCX_F_BEARER_GROUP, NONE, 0 },
    { 3, 0, "Monitoring State", mcx_read, MCX_F_MONITORING, NONE, 0 },
    { 0 },
};

static const mcx_control_field mbs_fields[] = {
    { 1, UNCONFIRMED, "MBS Session ID", mcx_read, MCX_F_MBS_SESSION, NONE, 0 },
    { 2, UNCONFIRMED, "Group ID", mcx_read, MCX_F_BEARER_GROUP, NONE, 0 },
    { 3, UNCONFIRMED, "Monitoring State", mcx_read, MCX_F_MONITORING, NONE, 0 },
    { 0 },
};

static const mcx_control_field speech_mbms_fields[] = {
    { 0, 0, "MBMS Subchannel", mcx_read_speech_subchannel, NONE, NONE, 0 },
    { 0 },
};

static const mcx_control_field early_mbms_fields[] = {
    { 0, 0, "MBMS Subchannel", mcx_read_speech_subchannel, NONE, NONE, 0 },
    { 3, 0, "Monitoring State", mcx_read, MCX_F_MONITORING, NONE, 0 },
    { 3, UNCONFIRMED, "Group ID", mcx_read, MCX_F_BEARER_GROUP, NONE, 0 },
    { 0 },
};

static const mcx_control_field speech_mbs_fields[] = {
    { 0, UNCONFIRMED, "MBS Subchannel", mcx_read_speech_subchannel, MCX_F_CONTROL_SSRC, NONE, 0 },
    { 0 },
};

static const mcx_control_field video_mbms_fields[] = {
    { 0, 0, "MBMS Subchannel", mcx_read_video_subchannel, NONE, NONE, 0 },
    /* TS 24.581 has placeholders for this ID and for the subtype of Bearer Announcement. */
    { 3, UNCONFIRMED, "Monitoring State", mcx_read, MCX_F_MONITORING, NONE, 0 },
    { 0 },
};

static const mcx_control_field video_mbs_fields[] = {
    { 0, UNCONFIRMED, "MBS Subchannel", mcx_read_video_subchannel, MCX_F_CONTROL_SSRC, NONE, 0 },
    { 0 },
};

static const mcx_control_field data_mbms_fields[] = {
    { 0, UNCONFIRMED, "MBMS Subchannel", mcx_read_data_subchannel, NONE, NONE, 0 },
    { 0 },
};

static const mcx_control_field notification_fields[] = {
    { 0, 0, "Status", mcx_read, MCX_F_GROUP_STATUS, NONE, 0 },
    { 1, 0, "Status Changing User Identity", mcx_read, MCX_F_STATUS_USER, NONE, 0 },
    { 2, 0, "Group Call Ongoing", mcx_read, MCX_F_CALL_ONGOING, NONE, 0 },
    /* The message holds a group ID, for which the standard assigns no field. */
    { 2, UNCONFIRMED, "Group ID", mcx_read, MCX_F_BEARER_GROUP, NONE, 0 },
    { 3, 0, "Group Broadcast Alias", mcx_read, MCX_F_BROADCAST_ALIAS, NONE, 0 },
    { 4, 0, "Group Regroup Alias", mcx_read, MCX_F_REGROUP_ALIAS, NONE, 0 },
    { 0 },
};

/* --- OMA PoC --- */

static const mcx_control_type talk_burst_types[] = {
    { 0, UNCONFIRMED, "Talk Burst Request", NULL, NULL, NULL },
    { 1, UNCONFIRMED, "Talk Burst Granted", NULL, NULL, NULL },
    { 2, ACK | UNCONFIRMED, "Talk Burst Taken", NULL, NULL, NULL },
    { 3, UNCONFIRMED, "Talk Burst Deny", NULL, NULL, NULL },
    { 4, UNCONFIRMED, "Talk Burst Release", NULL, NULL, NULL },
    { 5, UNCONFIRMED, "Talk Burst Idle", NULL, NULL, NULL },
    { 6, UNCONFIRMED, "Talk Burst Revoke", NULL, NULL, NULL },
    { 7, UNCONFIRMED, "Talk Burst Acknowledgement", NULL, NULL, NULL },
    { 8, UNCONFIRMED, "Talk Burst Queue Status Request", NULL, NULL, NULL },
    { 9, UNCONFIRMED, "Talk Burst Queue Status Response", NULL, NULL, NULL },
    { 11, UNCONFIRMED, "Disconnect", NULL, NULL, NULL },
    { 15, UNCONFIRMED, "Connect", NULL, NULL, NULL },
    { 0 },
};

/* clang-format off */
const mcx_control_protocol mcx_control_protocols[] = {
    { "MCPT", "MCPTT", "MCPTT floor control", "TS 24.380 8.2",
      false, floor_types, { floor_fields, shared_fields } },
    { "MCPC", "MCPC", "MCPTT pre-established session control", "TS 24.380 8.3",
      false, session_types, { session_fields } },
    { "MCMC", "MCMC", "MCPTT MBMS subchannel control", "TS 24.380 8.4",
      true, mbms_types, { speech_mbms_fields, mbms_fields } },
    { "MCCP", "MCCP", "MCPTT MBMS subchannel control, early Release 13", "TS 24.380 8.4",
      true, mbms_types, { early_mbms_fields, mbms_fields } },
    { "MCNC", "MCNC", "MBMS notification", "TS 24.380 8.5",
      true, notification_types, { notification_fields } },
    { "MCSC", "MCSC", "MCPTT MBS subchannel control", "TS 24.380 8.6",
      true, mbs_types, { speech_mbs_fields, mbs_fields } },
    { "MCV0", "MCVideo", "MCVideo transmission control from a participant", "TS 24.581 9.2",
      false, participant_types, { transmission_fields, shared_fields } },
    { "MCV1", "MCVideo", "MCVideo transmission control from the server", "TS 24.581 9.2",
      false, server_types, { transmission_fields, shared_fields } },
    { "MCV2", "MCVideo", "MCVideo transmission control", "TS 24.581 9.2",
      false, two_way_types, { transmission_fields, shared_fields } },
    { "MCV3", "MCVideo", "MCVideo MBMS subchannel control", "TS 24.581 9.3",
      true, mbms_types, { video_mbms_fields, mbms_fields } },
    { "MCV4", "MCVideo", "MCVideo MBMS notification", "TS 24.581 9.4",
      true, notification_types, { notification_fields } },
    { "MCV5", "MCVideo", "MCVideo MBS subchannel control", "TS 24.581 9.5",
      true, mbs_types, { video_mbs_fields, mbs_fields } },
    { "MCDM", "MCData", "MCData MBMS subchannel control", "TS 24.582 11",
      true, mbms_types, { data_mbms_fields, mbms_fields } },
    { "PoC1", "TBCP", "OMA PoC talk burst control", "OMA PoC user plane",
      false, talk_burst_types, { NULL } },
    { 0 },
};
/* clang-format on */

const mcx_control_protocol *mcx_control_protocol_named(mcx_bytes name)
{
    if (name.len != 4)
        return NULL;
    for (const mcx_control_protocol *protocol = mcx_control_protocols; protocol->name; protocol++)
        if (memcmp(name.data, protocol->name, 4) == 0)
            return protocol;
    return NULL;
}

const mcx_control_type *mcx_control_type_of(const mcx_control_protocol *protocol, uint8_t subtype)
{
    for (const mcx_control_type *type = protocol->types; type->title; type++)
        if (type->subtype == (type->marks & ACK ? subtype & ~MCX_ACK_BIT : subtype))
            return type;
    return NULL;
}

const mcx_control_field *mcx_control_field_of(const mcx_control_protocol *protocol, uint8_t id,
                                              const mcx_control_field *previous)
{
    if (previous)
        return previous[1].title && previous[1].id == id ? previous + 1 : NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(protocol->fields); i++)
        for (const mcx_control_field *row = protocol->fields[i]; row && row->title; row++)
            if (row->id == id)
                return row;
    return NULL;
}

uint8_t mcx_current_field_id(const mcx_control_protocol *protocol, uint8_t id)
{
    /* 102 to 106 became 0 to 4, and 108 to 116 became 5 to 13. */
    if (protocol->types != floor_types || id < 102 || id == 107 || id > 116)
        return id;
    return id < 107 ? id - 102 : id - 103;
}
