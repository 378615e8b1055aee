/* Findings as expert info, as the field mcx.finding, and on a tap.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/ws/capture.h"
#include "plugin/ws/fields.h"
#include "plugin/ws/tap.h"

#include <epan/expert.h>
#include <epan/tap.h>

#define LEVEL_NOTE PI_NOTE
#define LEVEL_WARNING PI_WARN
#define LEVEL_ERROR PI_ERROR

typedef struct {
    mcx_finding_sink sink;
    packet_info *pinfo;
    proto_item *item;
    mcx_content content;
} raising_sink;

#define FIELDS(X) \
    X(finding, "Finding", "finding", FT_STRING, BASE_NONE, NULL, 0) \
    X(clause, "Rests on", "finding.clause", FT_STRING, BASE_NONE, NULL, 0) \
    X(advice, "What to do", "finding.advice", FT_STRING, BASE_NONE, NULL, 0)

FIELDS(MCX_DECLARE_HF)
static expert_field experts[MCX_FINDING_COUNT];
static int ett_finding = -1;
static int expert_tap;

void mcx_describe_packet(packet_info *pinfo, mcx_capture_state state, const char *talker)
{
    mcx_open_capture->described_frame = pinfo->num;
    mcx_open_capture->captured = state;
    mcx_open_capture->talker = talker;
    mcx_open_capture->is_mcvideo = false;
}

void mcx_describe_service(bool is_mcvideo)
{
    mcx_open_capture->is_mcvideo = is_mcvideo;
}

static void add_fields(proto_item *item, const mcx_finding_info *info, const char *clause)
{
    proto_tree *parent = proto_item_get_subtree(item);
    proto_item *finding = mcx_add_string(parent ? parent : item, hf_finding, NULL, info->id);
    proto_tree *tree = proto_item_add_subtree(finding, ett_finding);

    mcx_add_string(tree, hf_clause, NULL, clause);
    mcx_add_string(tree, hf_advice, NULL, info->advice);
}

/* A device is never blamed for the capture. */
static bool is_excused(mcx_capture_state captured, mcx_finding finding)
{
    const char *id = mcx_findings[finding].id;

    return captured == MCX_CAPTURED_AGAIN ||
           (captured == MCX_CAPTURED_IN_PART &&
            (g_str_has_prefix(id, "floor.") || g_str_has_prefix(id, "srtp.")));
}

static void raise_text(packet_info *pinfo, proto_item *item, mcx_finding finding, const char *text,
                       const mcx_call_finding *tracked, const mcx_content *content)
{
    const mcx_capture *capture = mcx_open_capture;
    bool described = capture && capture->described_frame == pinfo->num;

    if (described && is_excused(capture->captured, finding))
        return;
    if (!text) {
        expert_add_info(pinfo, item, &experts[finding]);
        return;
    }
    expert_add_info_format(pinfo, item, &experts[finding], "%s", text);

    const mcx_call *call = tracked ? tracked->event->call : NULL;
    const char *clause = mcx_clause_of(finding, call ? call->service == MCX_SERVICE_MCVIDEO
                                                     : described && capture->is_mcvideo);

    if (item)
        add_fields(item, &mcx_findings[finding], clause);
    mcx_tap(pinfo, MCX_TAP_FINDING,
            &(mcx_finding_tap){ finding, wmem_strdup(pinfo->pool, text), clause, mcx_origin_of(pinfo),
                                described ? capture->talker : NULL, tracked,
                                content ? *content : (mcx_content){ 0 } });
}

void mcx_raise_tracked(packet_info *pinfo, proto_item *item, const mcx_call_finding *found)
{
    raise_text(pinfo, item, found->finding, found->text, found, NULL);
}

void mcx_raise(packet_info *pinfo, proto_item *item, mcx_finding finding, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    const char *text = wmem_strdup_vprintf(pinfo->pool, format, arguments);
    va_end(arguments);
    raise_text(pinfo, item, finding, text, NULL, NULL);
}

static void raise_reported(void *context, mcx_finding finding, const char *text)
{
    const raising_sink *sink = context;

    raise_text(sink->pinfo, sink->item, finding, text, NULL, &sink->content);
}

static bool text_is_tapped(void)
{
    /* Wireshark registers this tap only when it opens its first capture. */
    if (!expert_tap)
        expert_tap = find_tap_id("expert");
    return mcx_is_tapped() || have_tap_listener(expert_tap);
}

const mcx_finding_sink *mcx_raising_on_content(packet_info *pinfo, proto_item *item,
                                               const mcx_content *content)
{
    raising_sink *sink = wmem_new(pinfo->pool, raising_sink);

    *sink = (raising_sink){ { raise_reported, sink, !item && !text_is_tapped() }, pinfo, item, *content };
    return &sink->sink;
}

const mcx_finding_sink *mcx_raising_on(packet_info *pinfo, proto_item *item)
{
    return mcx_raising_on_content(pinfo, item, &(mcx_content){ 0 });
}

void mcx_register_findings(void)
{
    static ei_register_info expert_info[] = {
#define MCX_FINDING(name, id, severity, group, clause, meaning, advice) \
    { &experts[MCX_##name], { "mcx.finding." id, PI_##group, LEVEL_##severity, meaning, EXPFILL } },
#include "keys/base/findings.def"
#undef MCX_FINDING
    };
    static hf_register_info fields[] = { FIELDS(MCX_DEFINE_HF) };
    static int *subtrees[] = { &ett_finding };

    for (size_t i = 0; i < MCX_FINDING_COUNT; i++)
        experts[i] = (expert_field)EI_INIT;
    proto_register_field_array(proto_mcx, fields, G_N_ELEMENTS(fields));
    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
    expert_register_field_array(expert_register_protocol(proto_mcx), expert_info, G_N_ELEMENTS(expert_info));
}
