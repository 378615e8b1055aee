/* A store and its streams, fed as the plugin feeds them.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TESTS_UNIT_TEST_SRTP_H
#define MCX_TESTS_UNIT_TEST_SRTP_H

#include "keys/keyfile/load.h"
#include "keys/streams/streams.h"
#include "tests/support.h"

typedef struct {
    mcx_store *store;
    mcx_setups *setups;
    mcx_streams *streams;
    uint32_t frames;
    unsigned flow; /* of the next datagram */
} test_capture;

static inline void fail_on_problem(void *context G_GNUC_UNUSED, const char *text)
{
    g_error("%s", text);
}

static inline void ignore_late_control(void *context G_GNUC_UNUSED, const mcx_origin *origin G_GNUC_UNUSED,
                                       uint32_t key_id G_GNUC_UNUSED, mcx_bytes plaintext G_GNUC_UNUSED)
{
}

/* row is one of a key table, with single spaces. */
static inline void add_row(test_capture *capture, const char *row)
{
    mcx_loader *loader = mcx_loader_new(capture->store, fail_on_problem, NULL);
    char **words = g_strsplit(row, " ", MCX_KEY_ROW_CELLS);
    const char *cells[MCX_KEY_ROW_CELLS] = { NULL };

    for (size_t i = 0; words[i]; i++)
        cells[i] = words[i];
    mcx_loader_add_row(loader, cells, "test", 1);
    mcx_loader_finish(loader);
    g_strfreev(words);
}

static inline test_capture open_capture(void)
{
    test_capture capture = { .store = mcx_store_new(), .setups = mcx_setups_new() };

    capture.streams = mcx_streams_new(capture.store, capture.setups, ignore_late_control, NULL);
    return capture;
}

static inline void close_capture(test_capture *capture)
{
    mcx_streams_free(capture->streams);
    mcx_setups_free(capture->setups);
    mcx_store_free(capture->store);
}

/* 20 ms after the one before. */
static inline mcx_datagram next_datagram(test_capture *capture, mcx_bytes payload)
{
    const uint8_t client[] = { 10, 1, (uint8_t)(capture->flow >> 8), (uint8_t)capture->flow };
    const uint8_t server[] = { 10, 0, 0, 1 };

    capture->frames++;
    return (mcx_datagram){ .origin = { capture->frames, capture->frames * INT64_C(20000),
                                       mcx_endpoint_of(MCX_BYTES(client), 4000),
                                       mcx_endpoint_of(MCX_BYTES(server), 5000) },
                           .payload = payload,
                           .first_pass = true };
}

static inline mcx_judgement assert_opens(test_capture *capture, const mcx_datagram *datagram,
                                         mcx_bytes plaintext)
{
    mcx_judgement judgement;

    g_assert_true(mcx_streams_judge(capture->streams, datagram, &judgement));
    g_assert_cmpint(judgement.status, ==, MCX_OPENED);
    assert_bytes(judgement.plaintext, plaintext);
    return judgement;
}

#endif
