/* Writes the values of the JSON report. A NULL name makes an element of an array, and a NULL text is null.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TOOLS_CHECK_WRITE_JSON_WRITER_H
#define MCX_TOOLS_CHECK_WRITE_JSON_WRITER_H

#include "tools/check/report/format.h"

typedef struct {
    GString *out;
    const mcx_report *report;
    unsigned depth;
    bool is_first; /* the open object or array is still empty */
} mcx_json;

void mcx_json_open(mcx_json *json, const char *name, char bracket);
void mcx_json_close(mcx_json *json, char bracket);
void mcx_json_text(mcx_json *json, const char *name, const char *text);
/* A user's own text, with its line ends. All that is not printable is written as an escape of JSON. */
void mcx_json_raw_text(mcx_json *json, const char *name, mcx_bytes text);
void mcx_json_number(mcx_json *json, const char *name, uint64_t value);
void mcx_json_number_if(mcx_json *json, const char *name, bool known, uint64_t value);
void mcx_json_flag(mcx_json *json, const char *name, bool value);
void mcx_json_microseconds(mcx_json *json, const char *name, int64_t us);
void mcx_json_key_id(mcx_json *json, const char *name, uint32_t key_id);
void mcx_json_texts(mcx_json *json, const char *name, void *const *texts, size_t count);
void mcx_json_list(mcx_json *json, const char *name, char **texts);
/* On one line, as there are many. time may be NULL. */
void mcx_json_frame(mcx_json *json, const char *name, uint32_t frame, const char *time);
void mcx_json_moment(mcx_json *json, const char *name, mcx_moment moment);
void mcx_json_object(mcx_json *json, const void *element, void (*put)(mcx_json *, const void *));
/* Writes the elements of a GArray as objects. */
void mcx_json_objects(mcx_json *json, const char *name, GArray *array, void (*put)(mcx_json *, const void *));

/* json_calls.c: the members "calls" and "procedures". */
void mcx_json_calls(mcx_json *json);

/* json_data.c: the member "data". */
void mcx_json_data(mcx_json *json);

#endif
