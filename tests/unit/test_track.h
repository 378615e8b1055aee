/* Plays a script of events to the call tracker. A script is steps between semicolons:
 *
 *   wait 500                      milliseconds; every other step takes 20 for each packet
 *   A > Request                   from user A (A to H) to the server; < is from the server, * to a multicast
 * group A < media 10 of=B             10 packets with B's SSRC A > INVITE sdp group=fire     SIP: a method or
 * a status code A * MONP 2 sdp                an off-network call control message of that type
 *
 * Other words are options, which are read where the events are made. "lost" keeps a step out of the capture.
 * A word "!ID" expects that finding on the step, at once and when settled; "!!ID" only when settled; "!?ID"
 * only at once. Any other finding fails the test.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TESTS_UNIT_TEST_TRACK_H
#define MCX_TESTS_UNIT_TEST_TRACK_H

#include "plugin/track/tracker.h"

#include <stdlib.h>

enum {
    SERVER = 1,
    SIP_PORT = 5060,
    MEDIA_PORT = 20000,
    CONTROL_PORT = 20004,
    SERVER_SSRC = 0x5e000000,
    GMK_ID = 0x00000001,
    CSK_ID = 0x20000001,
};

typedef struct {
    mcx_tracker *tracker;
    uint32_t frame;
    int64_t time_us;
    char **words;                /* of the step at hand */
    uint32_t indexes[8][2];      /* SRTCP, for each user and direction */
    uint16_t sequences[8][2][8]; /* RTP, for each talker too */
    GArray *late;                /* of mcx_control_message: reported again at the end */
    GArray *step_of_frame;       /* of unsigned */
    GString *raised_at_once;     /* "step:ID " */
} stage;

/* The value of the word "name=value", "" for the word "name", or NULL. */
static const char *option(const stage *s, const char *name)
{
    size_t len = strlen(name);

    for (char **word = s->words + 2; *word; word++)
        if (strncmp(*word, name, len) == 0 && ((*word)[len] == '\0' || (*word)[len] == '='))
            return g_intern_string(*word + len + ((*word)[len] == '='));
    return NULL;
}

static int number(const stage *s, const char *name, int otherwise)
{
    return option(s, name) ? (int)strtol(option(s, name), NULL, 0) : otherwise;
}

static mcx_endpoint endpoint(uint8_t first, int last, int port)
{
    return mcx_endpoint_of((mcx_bytes){ (const uint8_t[]){ first, 0, 0, (uint8_t)last }, 4 }, (uint16_t)port);
}

static char way(const stage *s)
{
    return s->words[1][0];
}

/* A user's host and SSRC are its letter. "host" and "port" move the user's end, "far" the other one, and "at"
 * both ports. "to" sends to another user. */
static mcx_origin next_origin(stage *s, int port)
{
    port += number(s, "at", 0);

    mcx_endpoint user = endpoint(10, number(s, "host", s->words[0][0]), port + number(s, "port", 0));
    mcx_endpoint other =
        way(s) == '*' || option(s, "bearer")
            ? endpoint(239, 1, port)
            : endpoint(10, option(s, "to") ? *option(s, "to") : SERVER, port + number(s, "far", 0));

    s->frame++;
    s->time_us += 20000;
    if (option(s, "bearer"))
        return (mcx_origin){ s->frame, s->time_us, endpoint(10, SERVER, port), other, 0, 0 };
    return (mcx_origin){ s->frame, s->time_us, way(s) == '<' ? other : user, way(s) == '<' ? user : other,
                         0,        0 };
}

static mcx_protection protection(const stage *s)
{
    if (option(s, "closed") || option(s, "late"))
        return MCX_SENT_CLOSED;
    return option(s, "clear") ? MCX_SENT_CLEAR : MCX_SENT_OPENED;
}

static mcx_sdp make_sdp(const stage *s)
{
    int host = way(s) == '<' ? SERVER : option(s, "nat") ? 200 : s->words[0][0];
    int shift = number(s, "at", 0);
    uint8_t net = way(s) == '*' ? 239 : 10;
    mcx_sdp sdp = { .service = option(s, "video") ? MCX_SERVICE_MCVIDEO : MCX_SERVICE_MCPTT,
                    .media_count = 2 };

    host = way(s) == '*' ? 1 : host;
    sdp.media[0] = (mcx_sdp_media){ .kind = MCX_MEDIA_AUDIO,
                                    .endpoint = endpoint(net, host, MEDIA_PORT + shift),
                                    .rtcp_port = (uint16_t)(MEDIA_PORT + shift + 1) };
    sdp.media[1] = (mcx_sdp_media){
        .kind = MCX_MEDIA_CONTROL,
        .endpoint = endpoint(net, host, option(s, "no_control") ? 0 : CONTROL_PORT + shift),
        .floor = { .implicit_request = option(s, "implicit") != NULL,
                   .granted = option(s, "granted") != NULL,
                   .no_floor_control = option(s, "no_floor") != NULL,
                   .has_floor_ssrc = option(s, "floor_ssrc") != NULL,
                   .floor_ssrc = (uint32_t)number(s, "floor_ssrc", 0) },
    };
    return sdp;
}

static void play_sip(stage *s)
{
    const char *user = g_intern_string(s->words[0]);
    unsigned status = (unsigned)strtoul(s->words[2], NULL, 10);
    bool user_asks = (way(s) == '>') == (status == 0);
    mcx_sdp sdp = make_sdp(s);
    mcx_sip_message event = {
        .origin = next_origin(s, SIP_PORT),
        .call_id = option(s, "id") ? option(s, "id") : user,
        .method = status ? NULL : s->words[2],
        .status = status,
        .cseq = (uint32_t)number(s, "cseq", 1),
        .from = user_asks ? user : "server",
        .to = user_asks ? "server" : user,
        .sdp = option(s, "sdp") ? &sdp : NULL,
        .mission_critical = option(s, "sdp") != NULL,
        .info.calling_user = option(s, "caller"),
        .info.session_type = option(s, "group")    ? "prearranged"
                             : option(s, "callee") ? "private"
                                                   : NULL,
        .info.request_uri = option(s, "caller") ? user : option(s, "group"),
        .info.calling_group = option(s, "caller") ? option(s, "group") : NULL,
        .info.called_party = option(s, "callee"),
    };

    if (option(s, "proxy"))
        *(way(s) == '<' ? &event.origin.dst : &event.origin.src) = endpoint(10, 2, SIP_PORT);
    if (!option(s, "lost"))
        mcx_tracker_add_sip(s->tracker, &event);
}

static void play_monp(stage *s)
{
    mcx_sdp sdp = make_sdp(s);
    mcx_monp_message event = {
        .origin = next_origin(s, 8809),
        .type = (uint8_t)strtoul(s->words[3], NULL, 10),
        .service = MCX_SERVICE_MCPTT,
        .has_call_id = true,
        .call_id = (uint16_t)number(s, "id", 1),
        .group = option(s, "group"),
        .caller = "A",
        .callee = option(s, "group") ? NULL : "B",
        .sdp = option(s, "sdp") ? &sdp : NULL,
    };

    if (!option(s, "lost"))
        mcx_tracker_add_monp(s->tracker, &event);
}

static void play_media(stage *s)
{
    const char *talker = option(s, "of") ? option(s, "of") : g_intern_string(s->words[0]);

    for (long left = strtol(s->words[3], NULL, 10); left > 0; left--) {
        mcx_media_packet event = {
            .origin = next_origin(s, MEDIA_PORT),
            .ssrc = (uint32_t)number(s, "ssrc", *talker),
            .protection = protection(s),
            .has_key_id = !option(s, "clear"),
            .key_id = (uint32_t)number(s, "key", GMK_ID),
            .relayed = option(s, "relayed") != NULL,
            .sequence =
                s->sequences[s->words[0][0] - 'A'][way(s) == '<'][(*talker + number(s, "ssrc", 0)) % 8]++,
            .talker = protection(s) == MCX_SENT_OPENED && !option(s, "anonymous") ? talker : NULL,
        };

        if (!option(s, "lost"))
            mcx_tracker_add_media(s->tracker, &event, NULL);
    }
}

/* TS 24.380 tables 8.2.2.1-1, 8.3.2-1 and 8.4.2-1; TS 24.581 tables 9.2.2.1-1 to -3. */
static void name_message(mcx_control_message *event, const char *word)
{
    static const struct {
        const char *word, *name;
        uint8_t subtype;
    } types[] = {
        { "Request", "MCPT", 0 },      { "Granted", "MCPT", 1 },       { "Taken", "MCPT", 2 },
        { "Deny", "MCPT", 3 },         { "Release", "MCPT", 4 },       { "Idle", "MCPT", 5 },
        { "Revoke", "MCPT", 6 },       { "Position", "MCPT", 8 },      { "Queued", "MCPT", 9 },
        { "Ack", "MCPT", 10 },         { "Released", "MCPT", 15 },     { "Connect", "MCPC", 0 },
        { "Disconnect", "MCPC", 1 },   { "Acknowledge", "MCPC", 2 },   { "Map", "MCMC", 0 },
        { "Unmap", "MCMC", 1 },        { "VideoRequest", "MCV0", 0 },  { "VideoReceive", "MCV0", 4 },
        { "VideoGranted", "MCV1", 0 }, { "VideoRejected", "MCV1", 1 }, { "VideoNotify", "MCV1", 6 },
        { "VideoEnded", "MCV1", 14 },  { "VideoEnd", "MCV2", 0 },      { "VideoEndResponse", "MCV2", 1 },
        { "PocRequest", "PoC1", 0 },   { "PocDeny", "PoC1", 3 },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(types); i++) {
        if (strcmp(types[i].word, word) == 0) {
            g_strlcpy(event->name, types[i].name, sizeof event->name);
            event->subtype = types[i].subtype;
            event->title = types[i].word;
        }
    }
    g_assert_nonnull(event->title);
}

static mcx_control_message make_control(stage *s)
{
    mcx_control_message event = {
        .origin = next_origin(s, CONTROL_PORT),
        .protection = option(s, "clear") ? MCX_SENT_CLEAR : MCX_SENT_OPENED,
        .has_key_id = !option(s, "clear"),
        .key_id = (uint32_t)number(s, "key", way(s) == '*' || option(s, "to") ? GMK_ID : CSK_ID),
        .ssrc = (uint32_t)number(s, "header", way(s) == '<' ? SERVER_SSRC : s->words[0][0]),
        .cause = number(s, "cause", -1),
        .sequence = number(s, "seq", -1),
        .acknowledged_type = number(s, "type", -1),
        .indicator = option(s, "dual")    ? 0x8200
                     : option(s, "multi") ? 0x8080
                                          : 0,
        .session_type = option(s, "caller") ? 1 : -1,
        .reason_code = number(s, "reason", -1),
        .granted_party = option(s, "by"),
        .user_id = option(s, "user"),
        .group = option(s, "group"),
        .inviting_user = option(s, "caller"),
        .session = option(s, "session"),
        .stream_count = option(s, "streams") ? 2 : 0,
        .streams = { endpoint(239, 1, MEDIA_PORT), endpoint(239, 1, CONTROL_PORT) },
    };

    name_message(&event, s->words[2]);
    event.subtype |= option(s, "ack") ? 0x10 : 0;
    for (const char *talker = option(s, "ssrcs"); talker && *talker; talker++)
        event.ssrcs[event.ssrc_count++] = (uint32_t)*talker;
    return event;
}

static void play_control(stage *s)
{
    mcx_control_message event = make_control(s);
    uint32_t index = ++s->indexes[s->words[0][0] - 'A'][way(s) == '<'];

    if (option(s, "lost"))
        return;
    if (!option(s, "clear"))
        mcx_tracker_add_srtcp(s->tracker, &(mcx_srtcp_sighting){ event.origin, event.ssrc, 0, index, true });
    if (option(s, "late"))
        g_array_append_val(s->late, event);
    if (protection(s) == MCX_SENT_CLOSED) {
        event.protection = MCX_SENT_CLOSED;
        event.name[0] = '\0';
        event.title = NULL;
    }
    mcx_tracker_add_control(s->tracker, &event);
}

static void play_step(stage *s, unsigned step)
{
    uint32_t first = s->frame + 1;

    if (strcmp(s->words[0], "wait") == 0)
        s->time_us += 1000 * strtol(s->words[1], NULL, 10);
    else if (strcmp(s->words[0], "settle") == 0)
        mcx_tracker_settle(s->tracker);
    else if (strcmp(s->words[2], "media") == 0)
        play_media(s);
    else if (strcmp(s->words[2], "MONP") == 0)
        play_monp(s);
    else if (!g_ascii_islower(s->words[2][1]))
        play_sip(s);
    else
        play_control(s);
    for (uint32_t frame = first; frame <= s->frame; frame++) {
        g_array_append_val(s->step_of_frame, step);
        for (const mcx_call_finding *found = mcx_tracker_findings_of(s->tracker, frame); found;
             found = found->next)
            g_string_append_printf(s->raised_at_once, "%u:%s ", step, mcx_findings[found->finding].id);
    }
}

static void note_expected(char **words, unsigned step, GString *at_once, GString *settled)
{
    for (; *words; words++) {
        const char *id = *words + strspn(*words, "!?");

        if (id != *words && (*words)[1] != '!')
            g_string_append_printf(at_once, "%u:%s ", step, id);
        if (id != *words && (*words)[1] != '?')
            g_string_append_printf(settled, "%u:%s ", step, id);
    }
}

static void assert_settled_findings(const stage *s, const char *expected)
{
    const GPtrArray *findings = mcx_tracker_findings(s->tracker);
    g_autoptr(GString) raised = g_string_new(NULL);

    for (guint i = 0; i < findings->len; i++) {
        const mcx_call_finding *found = findings->pdata[i];

        g_string_append_printf(raised, "%u:%s ",
                               g_array_index(s->step_of_frame, unsigned, found->event->origin.frame - 1),
                               mcx_findings[found->finding].id);
    }
    g_assert_cmpstr(raised->str, ==, expected);
}

/* Returns the settled tracker. */
static mcx_tracker *play_script(const char *script, bool check_findings)
{
    g_auto(GStrv) steps = g_strsplit(script, ";", -1);
    g_autoptr(GString) at_once = g_string_new(NULL), settled = g_string_new(NULL);
    stage s = {
        .tracker = mcx_tracker_new(MCX_NO_TIME),
        .time_us = INT64_C(1700000000) * G_USEC_PER_SEC,
        .late = g_array_new(FALSE, FALSE, sizeof(mcx_control_message)),
        .step_of_frame = g_array_new(FALSE, FALSE, sizeof(unsigned)),
        .raised_at_once = g_string_new(NULL),
    };

    for (unsigned i = 0; steps[i]; i++) {
        g_auto(GStrv) words = g_strsplit(g_strstrip(steps[i]), " ", -1);

        s.words = words;
        if (words[0])
            play_step(&s, i + 1);
        note_expected(words, i + 1, at_once, settled);
    }
    if (check_findings)
        g_assert_cmpstr(s.raised_at_once->str, ==, at_once->str);
    for (guint i = 0; i < s.late->len; i++)
        mcx_tracker_add_control(s.tracker, &g_array_index(s.late, mcx_control_message, i));
    mcx_tracker_settle(s.tracker);
    if (check_findings)
        assert_settled_findings(&s, settled->str);
    g_array_unref(s.late);
    g_array_unref(s.step_of_frame);
    g_string_free(s.raised_at_once, TRUE);
    return s.tracker;
}

static mcx_tracker *play(const char *script)
{
    return play_script(script, true);
}

static void append_burst(GString *text, const mcx_burst *burst)
{
    g_string_append_printf(text, " %s/%u", burst->talker ? burst->talker : "?", burst->packets);
    if (burst->access_us != MCX_NO_TIME)
        g_string_append_printf(text, "/%dms", (int)(burst->access_us / 1000));
    g_string_append_printf(text, "%s%s%s", burst->queued ? "/queued" : "", burst->revoked ? "/revoked" : "",
                           burst->authenticated ? "" : "/unauthenticated");
}

typedef struct {
    const char *name, *script;
    /* NULL, or for each call in brackets: its kind, "off" if off-network, its group, its SIP result, and for
     * each burst talker/packets/access time. */
    const char *calls;
} scene;

static void run_scene(gconstpointer data)
{
    const scene *wanted = data;
    mcx_tracker *tracker = play(wanted->script);
    const GPtrArray *calls = mcx_tracker_calls(tracker);
    g_autoptr(GString) text = g_string_new(NULL);

    for (guint i = 0; i < calls->len; i++) {
        const mcx_call *call = calls->pdata[i];

        g_assert_cmpuint(call->number, ==, i + 1);
        g_string_append_printf(text, "[%s%s", mcx_call_kind_name(call->kind),
                               call->off_network ? " off" : "");
        if (call->group)
            g_string_append_printf(text, " %s", call->group);
        if (call->sip_status)
            g_string_append_printf(text, " %u", call->sip_status);
        for (guint burst = 0; burst < call->bursts->len; burst++)
            append_burst(text, call->bursts->pdata[burst]);
        g_string_append_c(text, ']');
    }
    if (wanted->calls)
        g_assert_cmpstr(text->str, ==, wanted->calls);
    mcx_tracker_free(tracker);
}

static void add_scenes(const char *area, const scene *scenes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        g_autofree char *path = g_strdup_printf("/track/%s/%s", area, scenes[i].name);

        g_test_add_data_func(path, &scenes[i], run_scene);
    }
}

/* A's call to the group "fire", and B's leg of it on other ports of the server. */
#define CALL "A > INVITE sdp group=fire; A < 200 sdp; wait 600;"
#define CALL_B "B < INVITE sdp group=fire caller=A; B > 200 sdp;"
#define TALK "A > Request; A < Granted; A > media 10;"
#define END "; wait 15000; A > BYE cseq=2; A < 200 cseq=2"

#endif
