/* The tables of TS 24.380 clause 8, TS 24.581 clause 9 and TS 24.582 clause 11, and OMA's TBCP.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/control/protocols.h"

#include "keys/control/values.h"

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
    { 0, "Floor Request", 0, "from", NULL, NULL },
    { 1, "Floor Granted", ACK, "to", NULL, NULL },
    { 2, "Floor Taken", ACK, "by", NULL, NULL },
    { 3, "Floor Deny", ACK, "to", deny_causes, "2" },
    { 4, "Floor Release", ACK, "by", NULL, NULL },
    { 5, "Floor Idle", ACK, NULL, NULL, NULL },
    { 6, "Floor Revoke", 0, NULL, revoke_causes, "2" },
    { 7, "Floor Revoke Request", UNCONFIRMED, "for", NULL, NULL },
    { 8, "Floor Queue Position Request", 0, "from", NULL, NULL },
    { 9, "Floor Queue Position Info", ACK, NULL, NULL, "3" },
    { 10, "Floor Ack", ACK, NULL, NULL, "10 12" },
    { 11, "Unicast Media Flow Control", ACK | UNCONFIRMED, NULL, NULL, NULL },
    { 14, "Queued Floor Requests", ACK | UNCONFIRMED, NULL, NULL, NULL },
    { 15, "Floor Release Multi Talker", 0, "by", NULL, "6" },
    { 0 },
};

/* What MCPTT and MCVideo code alike. */
static const mcx_control_field shared_fields[] = {
    { 1, "Duration", 0, mcx_read, MCX_F_DURATION, NONE, 0 },
    { 2, "Reject Cause", 0, mcx_read, MCX_F_CAUSE, MCX_F_PHRASE, 0 },
    { 3, "Queue Info", 0, mcx_read_queue_position, MCX_F_QUEUE_POSITION, MCX_F_QUEUE_PRIORITY, 0 },
    { 4, "Granted Party's Identity", 0, mcx_read, MCX_F_GRANTED_PARTY, NONE, 0 },
    { 6, "User ID", 0, mcx_read, MCX_F_USER_ID, NONE, 0 },
    { 7, "Queue Size", 0, mcx_read, MCX_F_QUEUE_SIZE, NONE, 0 },
    { 8, "Message Sequence Number", 0, mcx_read, MCX_F_SEQUENCE, NONE, 0 },
    { 9, "Queued User ID", 0, mcx_read, MCX_F_QUEUED_USER, NONE, 0 },
    { 10, "Source", 0, mcx_read, MCX_F_SOURCE, NONE, 0 },
    { 11, "Track Info", 0, mcx_read_track_info, MCX_F_PARTICIPANT_REF, NONE, 0 },
    { 11, "Track Info", UNCONFIRMED, mcx_read_unpadded_track_info, MCX_F_PARTICIPANT_REF, NONE, 0 },
    { 12, "Message Type", 0, mcx_read, MCX_F_ACKED_TYPE, NONE, 1 },
    { 14, "SSRC", 0, mcx_read, MCX_F_SSRC, NONE, 2 },
    { 0 },
};

static const mcx_control_field floor_fields[] = {
    { 0, "Floor Priority", 0, mcx_read, MCX_F_PRIORITY, NONE, 1 },
    { 5, "Permission to Request the Floor", 0, mcx_read, MCX_F_MAY_REQUEST, NONE, 0 },
    { 13, "Floor Indicator", 0, mcx_read_indicator, MCX_F_MULTI_TALKER, NONE, 0 },
    { 15, "List of Granted Users", 0, mcx_read_uri_list, MCX_F_GRANTED_USER, NONE, 0 },
    { 16, "List of SSRCs", 0, mcx_read_ssrc_list, MCX_F_SSRC, NONE, 0 },
    { 17, "Functional Alias", 0, mcx_read, MCX_F_ALIAS, NONE, 0 },
    { 18, "List of Functional Aliases", 0, mcx_read_uri_list, MCX_F_ALIAS, NONE, 0 },
    { 19, "Location", 0, mcx_read_location, MCX_F_LOCATION_TYPE, NONE, 0 },
    { 20, "List of Locations", 0, mcx_read_location_list, MCX_F_LOCATION_TYPE, NONE, 0 },
    { 21, "Queued Floor Requests Purpose", UNCONFIRMED, mcx_read, MCX_F_QUEUE_PURPOSE, NONE, 0 },
    { 22, "List of Queued Users", UNCONFIRMED, mcx_read_uri_list, MCX_F_QUEUED_USER, NONE, 0 },
    { 22, "List of Queued Users", UNCONFIRMED, mcx_read_wide_uri_list, MCX_F_QUEUED_USER, NONE, 0 },
    { 23, "Queued Floor Requests Result", UNCONFIRMED, mcx_read, MCX_F_QUEUE_RESULT, NONE, 0 },
    { 24, "Media Flow Control Indicator", UNCONFIRMED, mcx_read, MCX_F_MEDIA_FLOW, NONE, 0 },
    { 25, "Floor Revoke Request User ID", UNCONFIRMED, mcx_read, MCX_F_REVOKED_USER, NONE, 0 },
    { 0 },
};

/* --- Pre-established sessions --- */

static const mcx_control_type session_types[] = {
    { 0, "Connect", ACK, "from", NULL, "1" },
    { 1, "Disconnect", ACK, NULL, NULL, NULL },
    { 2, "Acknowledge", 0, NULL, NULL, "6" },
    { 0 },
};

static const mcx_control_field session_fields[] = {
    { 0, "Media Streams", 0, mcx_read, MCX_F_SESSION_AUDIO_LINE, MCX_F_SESSION_CONTROL_LINE, 0 },
    { 1, "MCPTT Session Identity", 0, mcx_read, MCX_F_SESSION_TYPE, MCX_F_SESSION_ID, 0 },
    { 2, "Warning Text", 0, mcx_read, MCX_F_WARNING_TEXT, NONE, 0 },
    { 3, "MCPTT Group Identity", 0, mcx_read, MCX_F_SESSION_GROUP, NONE, 0 },
    { 4, "Answer State", 0, mcx_read, MCX_F_ANSWER_STATE, NONE, 0 },
    { 5, "Inviting MCPTT User Identity", 0, mcx_read, MCX_F_INVITING_USER, NONE, 0 },
    { 6, "Reason Code", 0, mcx_read, MCX_F_REASON_CODE, NONE, 0 },
    { 7, "Reason Cause", UNCONFIRMED, mcx_read, MCX_F_REASON_CAUSE, NONE, 0 },
    { 8, "Invited MCPTT User Identity", UNCONFIRMED, mcx_read, MCX_F_INVITED_USER, NONE, 0 },
    { 192, "PCK I_MESSAGE", 0, mcx_read, MCX_F_SESSION_MIKEY, NONE, 0 },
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
    { 0, "Transmission Request", ACK, "from", NULL, NULL },
    { 2, "Transmission Release", ACK, "by", NULL, NULL },
    { 3, "Queue Position Request", ACK, "from", NULL, NULL },
    { 4, "Receive Media Request", ACK, "from", NULL, NULL },
    { 5, "Transmission Cancel Request", ACK | UNCONFIRMED, "from", NULL, NULL },
    { 7, "Remote Transmission Request", ACK, NULL, NULL, NULL },
    { 8, "Remote Transmission Cancel Request", ACK, "for", NULL, NULL },
    { 0 },
};

static const mcx_control_type server_types[] = {
    { 0, "Transmission Granted", ACK, "to", NULL, NULL },
    { 1, "Transmission Rejected", ACK, "for", rejected_causes, NULL },
    { 2, "Transmission Arbitration Taken", ACK, "by", NULL, NULL },
    { 3, "Transmission Arbitration Release", ACK, "by", NULL, NULL },
    { 4, "Transmission Revoked", ACK, NULL, ended_causes, NULL },
    { 5, "Queue Position Info", ACK, NULL, NULL, NULL },
    { 6, "Media Transmission Notification", ACK, "about", NULL, NULL },
    { 7, "Receive Media Response", ACK, NULL, reception_causes, NULL },
    { 8, "Media Reception Notification", ACK, "about", NULL, NULL },
    { 9, "Transmission Cancel Response", ACK | UNCONFIRMED, NULL, NULL, NULL },
    { 10, "Transmission Cancel Request Notify", ACK, NULL, NULL, NULL },
    { 11, "Remote Transmission Response", ACK, NULL, NULL, NULL },
    { 12, "Remote Transmission Cancel Response", ACK, NULL, NULL, NULL },
    { 13, "Media Reception Override Notification", ACK, "for", NULL, NULL },
    { 14, "Transmission End Notify", ACK, "about", NULL, NULL },
    { 15, "Transmission Idle", 0, NULL, NULL, NULL },
    { 0 },
};

static const mcx_control_type two_way_types[] = {
    { 0, "Transmission End Request", ACK, "for", ended_causes, NULL },
    { 1, "Transmission End Response", ACK, "for", NULL, NULL },
    { 2, "Media Reception End Request", ACK, NULL, NULL, NULL },
    { 3, "Media Reception End Response", ACK, NULL, NULL, NULL },
    { 4, "Transmission Control Ack", ACK, NULL, NULL, NULL },
    { 0 },
};

static const mcx_control_field transmission_fields[] = {
    { 0, "Transmission Priority", 0, mcx_read, MCX_F_PRIORITY, NONE, 1 },
    { 5, "Permission to Request the Transmission", 0, mcx_read, MCX_F_MAY_REQUEST, NONE, 0 },
    { 13, "Transmission Indicator", 0, mcx_read_indicator, MCX_F_IMMINENT_PERIL, NONE, 0 },
    { 15, "Result", 0, mcx_read, MCX_F_VIDEO_RESULT, NONE, 0 },
    { 16, "Message Name", 0, mcx_read, MCX_F_ACKED_NAME, NONE, 2 },
    { 17, "Overriding ID", 0, mcx_read, MCX_F_OVERRIDING_USER, NONE, 0 },
    { 18, "Overridden ID", 0, mcx_read, MCX_F_OVERRIDDEN_USER, NONE, 0 },
    { 19, "Reception Priority", 0, mcx_read, MCX_F_RECEPTION_PRIORITY, NONE, 1 },
    { 20, "MCVideo Group Identity", 0, mcx_read, MCX_F_VIDEO_GROUP, NONE, 0 },
    { 21, "Functional Alias", UNCONFIRMED, mcx_read, MCX_F_ALIAS, NONE, 0 },
    { 22, "Reception Mode", 0, mcx_read, MCX_F_RECEPTION_MODE, NONE, 0 },
    /* The standard gives this ID as 23 in binary and as 24 in decimal. */
    { 23, "Video SSRC", UNCONFIRMED, mcx_read, MCX_F_VIDEO_SSRC, NONE, 2 },
    { 24, "Video SSRC", UNCONFIRMED, mcx_read, MCX_F_VIDEO_SSRC, NONE, 2 },
    { 0 },
};

/* --- MBMS and MBS --- */

static const mcx_control_type mbms_types[] = {
    { 0, "Map Group To Bearer", 0, "for", NULL, "0" },
    { 1, "Unmap Group To Bearer", 0, "for", NULL, NULL },
    { 2, "Application Paging", 0, "for", NULL, NULL },
    { 3, "Bearer Announcement", 0, NULL, NULL, "1" },
    { 0 },
};

static const mcx_control_type mbs_types[] = {
    { 0, "Map Group To Session Stream", UNCONFIRMED, "for", NULL, NULL },
    { 1, "Unmap Group From Session Stream", UNCONFIRMED, "for", NULL, NULL },
    { 2, "MBS Application Paging", UNCONFIRMED, "for", NULL, NULL },
    { 3, "Session Announcement", UNCONFIRMED, NULL, NULL, NULL },
    { 0 },
};

static const mcx_control_type notification_types[] = {
    { 0, "Group Dynamic Data Notify", 0, "for", NULL, NULL },
    { 0 },
};

static const mcx_control_field mbms_fields[] = {
    { 1, "TMGI", 0, mcx_read_tmgi, MCX_F_SERVICE_ID, NONE, 0 },
    { 2, "Group ID", 0, mcx_read, MCX_F_BEARER_GROUP, NONE, 0 },
    { 3, "Monitoring State", 0, mcx_read, MCX_F_MONITORING, NONE, 0 },
    { 0 },
};

static const mcx_control_field mbs_fields[] = {
    { 1, "MBS Session ID", UNCONFIRMED, mcx_read, MCX_F_MBS_SESSION, NONE, 0 },
    { 2, "Group ID", UNCONFIRMED, mcx_read, MCX_F_BEARER_GROUP, NONE, 0 },
    { 3, "Monitoring State", UNCONFIRMED, mcx_read, MCX_F_MONITORING, NONE, 0 },
    { 0 },
};

static const mcx_control_field speech_mbms_fields[] = {
    { 0, "MBMS Subchannel", 0, mcx_read_speech_subchannel, NONE, NONE, 0 },
    { 0 },
};

static const mcx_control_field early_mbms_fields[] = {
    { 0, "MBMS Subchannel", 0, mcx_read_speech_subchannel, NONE, NONE, 0 },
    { 3, "Monitoring State", 0, mcx_read, MCX_F_MONITORING, NONE, 0 },
    { 3, "Group ID", UNCONFIRMED, mcx_read, MCX_F_BEARER_GROUP, NONE, 0 },
    { 0 },
};

static const mcx_control_field speech_mbs_fields[] = {
    { 0, "MBS Subchannel", UNCONFIRMED, mcx_read_speech_subchannel, MCX_F_CONTROL_SSRC, NONE, 0 },
    { 0 },
};

static const mcx_control_field video_mbms_fields[] = {
    { 0, "MBMS Subchannel", 0, mcx_read_video_subchannel, NONE, NONE, 0 },
    /* TS 24.581 has placeholders for this ID and for the subtype of Bearer Announcement. */
    { 3, "Monitoring State", UNCONFIRMED, mcx_read, MCX_F_MONITORING, NONE, 0 },
    { 0 },
};

static const mcx_control_field video_mbs_fields[] = {
    { 0, "MBS Subchannel", UNCONFIRMED, mcx_read_video_subchannel, MCX_F_CONTROL_SSRC, NONE, 0 },
    { 0 },
};

static const mcx_control_field data_mbms_fields[] = {
    { 0, "MBMS Subchannel", UNCONFIRMED, mcx_read_data_subchannel, NONE, NONE, 0 },
    { 0 },
};

static const mcx_control_field notification_fields[] = {
    { 0, "Status", 0, mcx_read, MCX_F_GROUP_STATUS, NONE, 0 },
    { 1, "Status Changing User Identity", 0, mcx_read, MCX_F_STATUS_USER, NONE, 0 },
    { 2, "Group Call Ongoing", 0, mcx_read, MCX_F_CALL_ONGOING, NONE, 0 },
    /* The message holds a group ID, for which the standard assigns no field. */
    { 2, "Group ID", UNCONFIRMED, mcx_read, MCX_F_BEARER_GROUP, NONE, 0 },
    { 3, "Group Broadcast Alias", 0, mcx_read, MCX_F_BROADCAST_ALIAS, NONE, 0 },
    { 4, "Group Regroup Alias", 0, mcx_read, MCX_F_REGROUP_ALIAS, NONE, 0 },
    { 0 },
};

/* --- OMA PoC --- */

static const mcx_control_type talk_burst_types[] = {
    { 0, "Talk Burst Request", UNCONFIRMED, NULL, NULL, NULL },
    { 1, "Talk Burst Granted", UNCONFIRMED, NULL, NULL, NULL },
    { 2, "Talk Burst Taken", ACK | UNCONFIRMED, NULL, NULL, NULL },
    { 3, "Talk Burst Deny", UNCONFIRMED, NULL, NULL, NULL },
    { 4, "Talk Burst Release", UNCONFIRMED, NULL, NULL, NULL },
    { 5, "Talk Burst Idle", UNCONFIRMED, NULL, NULL, NULL },
    { 6, "Talk Burst Revoke", UNCONFIRMED, NULL, NULL, NULL },
    { 7, "Talk Burst Acknowledgement", UNCONFIRMED, NULL, NULL, NULL },
    { 8, "Talk Burst Queue Status Request", UNCONFIRMED, NULL, NULL, NULL },
    { 9, "Talk Burst Queue Status Response", UNCONFIRMED, NULL, NULL, NULL },
    { 11, "Disconnect", UNCONFIRMED, NULL, NULL, NULL },
    { 15, "Connect", UNCONFIRMED, NULL, NULL, NULL },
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
