/* From parsed items to Wireshark's tree.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/ws/items.h"

#include "keys/base/text.h"
#include "keys/messages/summary.h"

#include <epan/exceptions.h>
#include <epan/show_exception.h>

static int field_ids[MCX_FIELD_COUNT];
static int ett_message = -1;
static int ett_element = -1;

static enum ftenum type_of(const mcx_field_info *info)
{
    static const enum ftenum integers[] = { FT_NONE, FT_UINT8, FT_UINT16, FT_UINT24, FT_UINT32 };
    static const enum ftenum others[] = {
        [MCX_FORM_GROUP] = FT_NONE,  [MCX_FORM_FLAG] = FT_BOOLEAN,   [MCX_FORM_TEXT] = FT_STRING,
        [MCX_FORM_USER] = FT_STRING, [MCX_FORM_BYTES] = FT_BYTES,    [MCX_FORM_TIME] = FT_ABSOLUTE_TIME,
        [MCX_FORM_UUID] = FT_GUID,   [MCX_FORM_DEGREES] = FT_DOUBLE,
    };

    if (info->form == MCX_FORM_NUMBER || info->form == MCX_FORM_HEX)
        return integers[info->width];
    if (info->form == MCX_FORM_ADDRESS)
        return info->width == 4 ? FT_IPv4 : FT_IPv6;
    return others[info->form];
}

static int display_of(const mcx_field_info *info)
{
    switch (info->form) {
    case MCX_FORM_NUMBER:
        return BASE_DEC;
    case MCX_FORM_HEX:
        return BASE_HEX;
    case MCX_FORM_FLAG:
        return info->mask ? (int)info->width * 8 : BASE_NONE;
    case MCX_FORM_TIME:
        return ABSOLUTE_TIME_UTC;
    default:
        return BASE_NONE;
    }
}

static const value_string *strings_of(const mcx_value_name *names)
{
    size_t count = 0;

    if (!names)
        return NULL;
    while (names[count].name)
        count++;

    value_string *strings = wmem_alloc0_array(wmem_epan_scope(), value_string, count + 1);

    for (size_t i = 0; i < count; i++)
        strings[i] = (value_string){ names[i].value, names[i].name };
    return strings;
}

void mcx_register_items(void)
{
    static hf_register_info fields[MCX_FIELD_COUNT];
    static int *subtrees[] = { &ett_message, &ett_element };
    int count = 0;

    for (mcx_field field = MCX_F_FAULT + 1; field < MCX_FIELD_COUNT; field++) {
        const mcx_field_info *info = &mcx_fields[field];

        field_ids[field] = -1;
        fields[count++] = (hf_register_info){
            &field_ids[field],
            { info->label, info->filter, type_of(info), display_of(info), strings_of(info->names), info->mask,
              NULL, HFILL },
        };
    }
    proto_register_field_array(proto_mcx, fields, count);
    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
}

static void free_items(void *items)
{
    mcx_items_free(items);
}

static void free_string(void *string)
{
    g_string_free(string, TRUE);
}

mcx_items *mcx_packet_items(packet_info *pinfo)
{
    return mcx_free_with_packet(pinfo, mcx_items_new(), free_items);
}

GString *mcx_packet_string(packet_info *pinfo)
{
    return mcx_free_with_packet(pinfo, g_string_new(NULL), free_string);
}

proto_tree *mcx_tree_below(proto_item *item)
{
    proto_tree *tree = proto_item_get_subtree(item);

    return tree ? tree : proto_item_add_subtree(item, ett_element);
}

static int offset_of(const mcx_view *view, mcx_bytes part)
{
    return (int)mcx_offset_in(view->octets, part);
}

tvbuff_t *mcx_part_of(const mcx_view *view, mcx_bytes part)
{
    return tvb_new_subset_length(view->tvb, offset_of(view, part), (int)part.len);
}

bool mcx_is_cut(tvbuff_t *tvb, const packet_info *pinfo)
{
    return tvb_captured_length(tvb) < tvb_reported_length(tvb) || pinfo->flags.in_error_pkt;
}

void mcx_show_aside(void (*show)(tvbuff_t *, packet_info *, proto_tree *), tvbuff_t *tvb, packet_info *pinfo,
                    proto_tree *tree)
{
    const bool was_writable = col_get_writable(pinfo->cinfo, -1);

    col_set_writable(pinfo->cinfo, -1, false);
    TRY
    {
        show(tvb, pinfo, tree);
    }
    CATCH_BOUNDS_ERRORS
    {
        show_exception(tvb, pinfo, tree, EXCEPT_CODE, GET_MESSAGE);
    }
    FINALLY
    {
        col_set_writable(pinfo->cinfo, -1, was_writable);
    }
    ENDTRY;
}

proto_item *mcx_show_heading(const mcx_view *view, proto_tree *tree, mcx_bytes part, const char *title,
                             const char *summary)
{
    proto_item *item = proto_tree_add_protocol_format(tree, proto_mcx, view->tvb, offset_of(view, part),
                                                      (int)part.len, "%s: %s", title, summary);

    /* A tree is the item that it hangs from. */
    return proto_item_add_subtree(item, ett_message);
}

/* Valid text stays as it is, so that a filter can match it. */
static const char *string_of(const mcx_view *view, mcx_bytes text)
{
    if (g_utf8_validate_len((const char *)text.data, text.len, NULL))
        return wmem_strndup(view->pinfo->pool, text.len ? (const char *)text.data : "", text.len);
    return mcx_free_with_packet(view->pinfo, mcx_printable(text), g_free);
}

static proto_item *add_value(const mcx_view *view, proto_tree *tree, const mcx_item *item)
{
    const mcx_field_info *info = &mcx_fields[item->field];
    int id = field_ids[item->field], offset = offset_of(view, item->octets), len = (int)item->octets.len;
    uint32_t number = (uint32_t)item->number;

    if (info->mask)
        return proto_tree_add_item(tree, id, view->tvb, offset, len, ENC_BIG_ENDIAN);
    switch (info->form) {
    case MCX_FORM_GROUP:
        return proto_tree_add_none_format(tree, id, view->tvb, offset, len, "%s",
                                          item->meaning ? item->meaning : info->label);
    case MCX_FORM_NUMBER:
    case MCX_FORM_HEX:
        if (item->meaning && !info->names)
            return proto_tree_add_uint_format_value(tree, id, view->tvb, offset, len, number, "%s (%u)",
                                                    item->meaning, number);
        return proto_tree_add_uint(tree, id, view->tvb, offset, len, number);
    case MCX_FORM_FLAG:
        return proto_tree_add_boolean(tree, id, view->tvb, offset, len, number);
    case MCX_FORM_TEXT:
    case MCX_FORM_USER:
        return proto_tree_add_string(tree, id, view->tvb, offset, len, string_of(view, mcx_item_text(item)));
    case MCX_FORM_TIME:
        return proto_tree_add_time(tree, id, view->tvb, offset, len, &(nstime_t){ (time_t)item->number, 0 });
    case MCX_FORM_DEGREES:
        return proto_tree_add_double(tree, id, view->tvb, offset, len, mcx_item_degrees(item));
    default:
        return proto_tree_add_item(tree, id, view->tvb, offset, len, ENC_BIG_ENDIAN);
    }
}

proto_item *mcx_show_item(const mcx_view *view, proto_item *parent, const mcx_item *item)
{
    proto_item *shown = add_value(view, mcx_tree_below(parent), item);

    /* These repeat in words what the number before them says. */
    if (item->field == MCX_F_APP_MESSAGE || item->field == MCX_F_CAUSE_NAME)
        proto_item_set_generated(shown);
    return shown;
}

/* First values that would mislead as the summary of their group. */
static bool says_little(mcx_field field)
{
    return field == MCX_F_AUDIO_LINE || field == MCX_F_VIDEO_LINE || field == MCX_F_SESSION_AUDIO_LINE ||
           field == MCX_F_CAN_QUEUE;
}

/* Lets a closed group show the first value in it that is not about its own coding. */
static bool sum_up(const mcx_view *view, proto_item *group, const mcx_item *item)
{
    if (item->field == MCX_F_APP_FIELD_ID || item->field == MCX_F_APP_FIELD_LENGTH ||
        item->field == MCX_F_LIST_SIZE)
        return false;

    GString *value = mcx_packet_string(view->pinfo);

    mcx_summarise_value(value, item);
    if (value->len > 0)
        proto_item_append_text(group, ": %s", value->str);
    return true;
}

void mcx_show_items(const mcx_view *view, proto_item *parent, const mcx_items *items)
{
    /* The last item shown at depth d is at index d + 1. */
    proto_item *last[MCX_MAX_ITEM_DEPTH + 3] = { parent };
    bool wants_summary = false;

    for (size_t i = 0; i < mcx_item_count(items); i++) {
        const mcx_item *item = mcx_item_at(items, i);
        proto_item *above = last[item->depth], **shown = &last[item->depth + 1];

        if (item->field == MCX_F_FAULT) {
            mcx_raise(view->pinfo, *shown ? *shown : above, (mcx_finding)item->number, "%s", item->text);
            continue;
        }
        shown[0] = mcx_show_item(view, above, item);
        shown[1] = NULL;
        if (item->field == MCX_F_APP_FIELD || item->field == MCX_F_DATA_PAYLOAD)
            wants_summary = true;
        else if (says_little(item->field))
            wants_summary = false;
        else if (wants_summary && above && item->depth > 0)
            wants_summary = !sum_up(view, above, item);
        if (view->expand)
            view->expand(view, item, *shown);
    }
}
