/* --audio and --embed-audio: a WAV file for each talk burst in AMR-WB.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/export/exports.h"

#include "keys/base/text.h"
#include "plugin/audio/amrwb.h"

enum {
    MAX_GAP_FRAMES = 250, /* a longer jump of the timestamp gives 5 s of silence */
    MAX_NAME_LEN = 60,
    SAMPLE_LEN = 2,
    MAX_EMBEDDED = 600 * MCX_AMRWB_RATE * SAMPLE_LEN, /* ten minutes */
    BATCH = 32,                                       /* bursts that are decoded side by side */
};

typedef struct {
    uint32_t ssrc, timestamp;
    uint16_t sequence;
    int32_t offset; /* in samples, from the burst's first packet in the capture */
    mcx_bytes payload;
    GBytes *owner;
} speech_packet;

/* The packets of a burst wait for its last one, as they may be out of order. */
typedef struct {
    const mcx_report_call *call;
    const mcx_burst *burst;
    mcx_amrwb *decoder;
    GArray *packets;  /* of speech_packet, all of one SSRC */
    unsigned refused; /* payloads that are not AMR-WB */
    GByteArray *wav;  /* NULL until it is decoded */
} recording;

typedef struct {
    mcx_workspace *workspace;
    const char *folder; /* or NULL */
    size_t embedded;
    GHashTable *recordings; /* by burst; NULL once it is whole */
    GPtrArray *whole;       /* the recordings to be decoded next */
    unsigned files;
    const char *other_codec; /* of a burst that was passed over, or NULL */
} audio_export;

/* RFC 3550 5.1 */
static bool parse_rtp(mcx_bytes rtp, speech_packet *packet)
{
    uint8_t first;
    uint16_t words;

    if (!mcx_take_u8(&rtp, &first) || !mcx_take(&rtp, 1, NULL) || !mcx_take_u16(&rtp, &packet->sequence) ||
        !mcx_take_u32(&rtp, &packet->timestamp) || !mcx_take_u32(&rtp, &packet->ssrc) ||
        !mcx_take(&rtp, 4 * (first & 0x0f), NULL))
        return false;
    if ((first & 0x10) &&
        !(mcx_take(&rtp, 2, NULL) && mcx_take_u16(&rtp, &words) && mcx_take(&rtp, 4 * words, NULL)))
        return false;
    if ((first & 0x20) && !mcx_take_last(&rtp, mcx_uint(mcx_slice(rtp, rtp.len - 1, 1)), NULL))
        return false;
    packet->payload = rtp;
    return rtp.len > 0;
}

static void append_little_endian(GByteArray *out, uint32_t value, unsigned len)
{
    uint32_t octets = GUINT32_TO_LE(value);

    g_byte_array_append(out, (const uint8_t *)&octets, len);
}

static void append_samples(GByteArray *sound, int16_t *samples, size_t count)
{
    for (size_t i = 0; i < count; i++)
        samples[i] = GINT16_TO_LE(samples[i]);
    g_byte_array_append(sound, (const uint8_t *)samples, (guint)(count * SAMPLE_LEN));
}

static int by_offset(gconstpointer a, gconstpointer b)
{
    int32_t first = ((const speech_packet *)a)->offset, second = ((const speech_packet *)b)->offset;

    return (first > second) - (first < second);
}

static GByteArray *decode(recording *recorded)
{
    int16_t samples[MCX_AMRWB_MAX_FRAMES * MCX_AMRWB_FRAME_SAMPLES];
    GByteArray *sound = g_byte_array_new();
    const speech_packet *previous = NULL;
    int64_t due = 0;

    g_array_sort(recorded->packets, by_offset);
    MCX_EACH (const speech_packet, packet, recorded->packets) {
        int64_t gap = previous ? (packet->offset - due) / MCX_AMRWB_FRAME_SAMPLES : 0;
        size_t count;

        /* The same packet on another leg of the call. */
        if (previous && packet->offset == previous->offset && packet->sequence == previous->sequence)
            continue;
        for (int64_t i = 0; i < MIN(gap, MAX_GAP_FRAMES); i++) {
            mcx_amrwb_fill_gap(recorded->decoder, (uint16_t)(previous->sequence + 1) != packet->sequence,
                               samples);
            append_samples(sound, samples, MCX_AMRWB_FRAME_SAMPLES);
        }
        count = mcx_amrwb_count_frames(recorded->decoder, packet->payload) * MCX_AMRWB_FRAME_SAMPLES;
        mcx_amrwb_decode(recorded->decoder, packet->payload, samples);
        append_samples(sound, samples, count);
        due = (int64_t)packet->offset + (int64_t)count;
        previous = packet;
    }
    return sound;
}

static GByteArray *as_wav(GByteArray *sound)
{
    GByteArray *header = g_byte_array_new();

    g_byte_array_append(header, (const uint8_t *)"RIFF", 4);
    append_little_endian(header, 36 + sound->len, 4);
    g_byte_array_append(header, (const uint8_t *)"WAVEfmt ", 8);
    append_little_endian(header, 16, 4); /* the length of this chunk */
    append_little_endian(header, 1, 2);  /* PCM */
    append_little_endian(header, 1, 2);  /* channels */
    append_little_endian(header, MCX_AMRWB_RATE, 4);
    append_little_endian(header, MCX_AMRWB_RATE * SAMPLE_LEN, 4);
    append_little_endian(header, SAMPLE_LEN, 2);
    append_little_endian(header, 8 * SAMPLE_LEN, 2);
    g_byte_array_append(header, (const uint8_t *)"data", 4);
    append_little_endian(header, sound->len, 4);
    g_byte_array_prepend(sound, header->data, header->len);
    g_byte_array_unref(header);
    return sound;
}

/* The talker's URI comes from the capture, so only harmless characters of it get into the name. */
static char *path_of(const audio_export *self, const recording *recorded)
{
    mcx_bytes talker = mcx_bytes_of_text(mcx_talker_name(self->workspace->report, recorded->burst));
    char *safe, *name, *path;

    mcx_take_prefix(&talker, "sip:");
    safe = g_strcanon(g_strndup((const char *)talker.data, MIN(talker.len, MAX_NAME_LEN)),
                      G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS ".-", '_');
    name = g_strdup_printf("call%03u-burst%03u-%s.wav", recorded->call->is.number, recorded->burst->number,
                           safe);
    path = g_build_filename(self->folder, name, NULL);
    g_free(name);
    g_free(safe);
    return path;
}

static void save(audio_export *self, const recording *recorded, const GByteArray *wav)
{
    char *path = path_of(self, recorded);

    self->files +=
        mcx_write_export(self->workspace, path, MCX_OUTPUT_PLAIN, (mcx_bytes){ wav->data, wav->len });
    g_free(path);
}

static void deliver(audio_export *self, const recording *recorded)
{
    const mcx_report *report = self->workspace->report;
    const GByteArray *wav = recorded->wav;

    if (wav && self->folder)
        save(self, recorded, wav);
    if (!report->options->embed_audio)
        return;
    self->embedded += wav ? wav->len : 0;
    g_hash_table_insert(report->sounds, (gpointer)recorded->burst,
                        wav && self->embedded <= MAX_EMBEDDED ? g_base64_encode(wav->data, wav->len) : NULL);
}

static void recording_free(void *data)
{
    recording *recorded = data;

    MCX_EACH (speech_packet, packet, recorded->packets)
        g_bytes_unref(packet->owner);
    g_array_unref(recorded->packets);
    g_clear_pointer(&recorded->wav, g_byte_array_unref);
    mcx_amrwb_free(recorded->decoder);
    g_free(recorded);
}

static void make_wav(void *recorded, void *unused G_GNUC_UNUSED)
{
    if (!mcx_is_interrupted())
        ((recording *)recorded)->wav = as_wav(decode(recorded));
}

/* The codec takes longer than all of tshark's work, so it runs on all cores. */
static void deliver_batch(audio_export *self)
{
    GThreadPool *pool = g_thread_pool_new(make_wav, NULL, (int)g_get_num_processors(), TRUE, NULL);

    for (guint i = 0; i < self->whole->len && (self->folder || self->embedded <= MAX_EMBEDDED); i++)
        g_thread_pool_push(pool, self->whole->pdata[i], NULL);
    g_thread_pool_free(pool, FALSE, TRUE);
    for (guint i = 0; i < self->whole->len && !mcx_is_interrupted(); i++)
        deliver(self, self->whole->pdata[i]);
    g_ptr_array_set_size(self->whole, 0);
}

static void finish(gpointer burst G_GNUC_UNUSED, gpointer value, gpointer context)
{
    audio_export *self = context;
    recording *recorded = value;

    /* Without SDP, a payload of another codec may look like AMR-WB by chance. */
    if (recorded && recorded->packets->len > recorded->refused)
        g_ptr_array_add(self->whole, recorded);
    else if (recorded)
        recording_free(recorded);
    if (self->whole->len == BATCH)
        deliver_batch(self);
}

static mcx_amrwb_packing packing_of(const mcx_plaintext *record)
{
    if (!record->encoding)
        return MCX_AMRWB_ANY_PACKING;
    return record->octet_aligned ? MCX_AMRWB_OCTET_ALIGNED : MCX_AMRWB_BANDWIDTH_EFFICIENT;
}

/* NULL if the record is of no burst that is wanted and still open. */
static recording *recording_for(audio_export *self, const mcx_plaintext *record)
{
    const mcx_report_call *call = mcx_report_call_at(self->workspace->report, record->call);
    mcx_burst *burst = call && call->in_scope ? mcx_pointer_at(call->is.bursts, record->burst - 1) : NULL;
    recording *recorded;

    if (!burst)
        return NULL;
    if (record->encoding && g_ascii_strcasecmp(record->encoding, "AMR-WB") != 0) {
        self->other_codec =
            self->other_codec ? self->other_codec : mcx_say(self->workspace->report, "%s", record->encoding);
        return NULL;
    }
    if (g_hash_table_contains(self->recordings, burst))
        return g_hash_table_lookup(self->recordings, burst);
    recorded = g_new(recording, 1);
    *recorded = (recording){
        call, burst, mcx_amrwb_new(packing_of(record)), g_array_new(FALSE, FALSE, sizeof(speech_packet)),
        0,    NULL
    };
    g_hash_table_insert(self->recordings, burst, recorded);
    return recorded;
}

static void add_packet(recording *recorded, GBytes *rtp)
{
    const speech_packet *first =
        recorded->packets->len > 0 ? &g_array_index(recorded->packets, speech_packet, 0) : NULL;
    speech_packet packet;

    if (!parse_rtp(mcx_bytes_of(rtp), &packet) || (first && packet.ssrc != first->ssrc))
        return;
    if (mcx_amrwb_count_frames(recorded->decoder, packet.payload) == 0) {
        recorded->refused++;
        return;
    }
    packet.offset = first ? (int32_t)(packet.timestamp - first->timestamp) : 0;
    packet.owner = g_bytes_ref(rtp);
    g_array_append_val(recorded->packets, packet);
}

static void take_record(audio_export *self, const mcx_record *record)
{
    recording *recorded =
        record->type == MCX_RECORD_plaintext ? recording_for(self, &record->plaintext) : NULL;

    if (!recorded)
        return;

    GBytes *rtp = g_bytes_new(record->plaintext.octets.data, record->plaintext.octets.len);

    add_packet(recorded, rtp);
    g_bytes_unref(rtp);
    if (record->plaintext.frame >= recorded->burst->last_media.frame) {
        g_hash_table_insert(self->recordings, (void *)recorded->burst, NULL);
        finish(NULL, recorded, self);
    }
}

static const char *why_silent(const audio_export *self)
{
    const mcx_report *report = self->workspace->report;
    bool has_closed = false, has_media = false;

    MCX_EACH (const mcx_traffic, traffic, report->traffic) {
        if (traffic->kind == MCX_TRAFFIC_RTP && mcx_exports_call(report, traffic->tally.call)) {
            has_media = true;
            has_closed |= traffic->fate > MCX_FATE_OPENED;
        }
    }
    if (has_closed)
        return "the media stayed closed";
    if (self->other_codec)
        return mcx_say(report, "the media is %s, and only AMR-WB is decoded", self->other_codec);
    return has_media ? "no talk burst holds AMR-WB" : "nobody talks in the calls that were asked for";
}

static bool can_decode(void)
{
    mcx_amrwb *decoder = mcx_amrwb_new(MCX_AMRWB_ANY_PACKING);

    if (decoder)
        mcx_amrwb_free(decoder);
    return decoder != NULL;
}

void mcx_export_audio(mcx_workspace *workspace, const char *folder)
{
    mcx_report *report = workspace->report;
    audio_export self = { .workspace = workspace, .folder = folder };
    mcx_spool_reader spool;

    if (!can_decode()) {
        mcx_fail(report, "Audio needs a build with libopencore-amrwb");
        return;
    }
    if (folder && !mcx_make_folder(workspace, folder))
        return;
    self.recordings = g_hash_table_new(NULL, NULL);
    self.whole = g_ptr_array_new_with_free_func(recording_free);
    for (spool = mcx_spool_open(workspace->spool); mcx_spool_next(&spool);)
        take_record(&self, &spool.record);
    g_hash_table_foreach(self.recordings, finish, &self);
    deliver_batch(&self);
    g_ptr_array_unref(self.whole);
    if (folder)
        mcx_note_export(report, self.files, "WAV file", folder, why_silent(&self));
    mcx_spool_close(&spool);
    g_hash_table_unref(self.recordings);
}
