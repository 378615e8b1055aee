/* The syntax of the JSON report.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/write/json_writer.h"
#include "keys/base/text.h"

static void new_line(mcx_json *json)
{
    g_string_append_printf(json->out, "\n%*s", (int)json->depth * 2, "");
}

/* Starts a member, or with a NULL name an element. */
static void start(mcx_json *json, const char *name)
{
    if (!json->is_first)
        g_string_append_c(json->out, ',');
    new_line(json);
    if (name)
        g_string_append_printf(json->out, "\"%s\": ", name);
    json->is_first = false;
}

void mcx_json_open(mcx_json *json, const char *name, char bracket)
{
    start(json, name);
    g_string_append_c(json->out, bracket);
    json->depth++;
    json->is_first = true;
}

void mcx_json_close(mcx_json *json, char bracket)
{
    json->depth--;
    if (!json->is_first)
        new_line(json);
    g_string_append_c(json->out, bracket);
    json->is_first = false;
}

static void put_literal(mcx_json *json, const char *name, const char *literal)
{
    start(json, name);
    g_string_append(json->out, literal);
}

void mcx_json_text(mcx_json *json, const char *name, const char *text)
{
    put_literal(json, name, text ? "\"" : "null");
    if (!text)
        return;
    /* Printable text has no control characters, so these two are all that needs an escape. */
    for (const char *c = mcx_say(json->report, "%s", text); *c; c++) {
        if (*c == '"' || *c == '\\')
            g_string_append_c(json->out, '\\');
        g_string_append_c(json->out, *c);
    }
    g_string_append_c(json->out, '"');
}

void mcx_json_raw_text(mcx_json *json, const char *name, mcx_bytes text)
{
    char *valid = g_utf8_make_valid((const char *)text.data, (gssize)text.len);

    put_literal(json, name, "\"");
    for (const char *c = valid; *c; c = g_utf8_next_char(c)) {
        gunichar character = g_utf8_get_char(c);

        if (character == '"' || character == '\\' ||
            (character <= UINT16_MAX && !mcx_is_printable(character)))
            g_string_append_printf(json->out, "\\u%04x", character);
        else
            g_string_append_unichar(json->out, character);
    }
    g_string_append_c(json->out, '"');
    g_free(valid);
}

void mcx_json_number(mcx_json *json, const char *name, uint64_t value)
{
    start(json, name);
    g_string_append_printf(json->out, "%" PRIu64, value);
}

void mcx_json_number_if(mcx_json *json, const char *name, bool known, uint64_t value)
{
    if (known)
        mcx_json_number(json, name, value);
    else
        put_literal(json, name, "null");
}

void mcx_json_flag(mcx_json *json, const char *name, bool value)
{
    put_literal(json, name, value ? "true" : "false");
}

void mcx_json_microseconds(mcx_json *json, const char *name, int64_t us)
{
    mcx_json_number_if(json, name, us >= 0, (uint64_t)us);
}

void mcx_json_key_id(mcx_json *json, const char *name, uint32_t key_id)
{
    mcx_json_text(json, name, mcx_say(json->report, "0x%08x", key_id));
}

void mcx_json_texts(mcx_json *json, const char *name, void *const *texts, size_t count)
{
    mcx_json_open(json, name, '[');
    for (size_t i = 0; i < count; i++)
        mcx_json_text(json, NULL, texts[i]);
    mcx_json_close(json, ']');
}

void mcx_json_list(mcx_json *json, const char *name, char **texts)
{
    mcx_json_texts(json, name, (void *const *)texts, g_strv_length(texts));
}

void mcx_json_frame(mcx_json *json, const char *name, uint32_t frame, const char *time)
{
    unsigned capture;
    uint32_t own;

    put_literal(json, name, frame == 0 ? "null" : "{");
    if (frame == 0)
        return;
    if (mcx_locate_frame(json->report, frame, &capture, &own))
        g_string_append_printf(json->out, "\"capture\": %u, \"frame\": %u", capture, own);
    else
        g_string_append_printf(json->out, "\"capture\": null, \"frame\": %u", frame);
    if (time)
        g_string_append_printf(json->out, ", \"time\": \"%s\"", time);
    g_string_append_c(json->out, '}');
}

void mcx_json_moment(mcx_json *json, const char *name, mcx_moment moment)
{
    mcx_json_frame(json, name, moment.frame, mcx_time(json->report, moment.time_us));
}

void mcx_json_object(mcx_json *json, const void *element, void (*put)(mcx_json *, const void *))
{
    mcx_json_open(json, NULL, '{');
    put(json, element);
    mcx_json_close(json, '}');
}

void mcx_json_objects(mcx_json *json, const char *name, GArray *array, void (*put)(mcx_json *, const void *))
{
    mcx_json_open(json, name, '[');
    for (size_t i = 0; i < array->len; i++)
        mcx_json_object(json, array->data + i * g_array_get_element_size(array), put);
    mcx_json_close(json, ']');
}
