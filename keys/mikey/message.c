/* Parses an I_MESSAGE.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/mikey/message.h"

#include "keys/base/text.h"
#include "keys/sakke/eccsi.h"

enum {
    ROLE_INITIATOR = 1,
    ROLE_RESPONDER = 2,
    ROLE_INITIATOR_KMS = 6,
    ROLE_RESPONDER_KMS = 7,
    TIME_COUNTER = 2,
    TIME_NTP_UTC_32 = 3,
};

static bool is_sakke_message(mcx_bytes octets)
{
    return mcx_uint(mcx_slice(octets, 0, 2)) == 0x011a && octets.len <= MCX_MIKEY_MAX_LEN;
}

GBytes *mcx_mikey_decode(mcx_bytes coded)
{
    if (is_sakke_message(coded))
        return g_bytes_new(coded.data, coded.len);

    mcx_bytes text = mcx_trim(coded);
    mcx_take_prefix(&text, "mikey ");
    text = mcx_trim(text);
    GBytes *octets =
        mcx_text_is(mcx_slice(text, 0, 2), "01") ? mcx_hex_decode(text) : mcx_base64_decode(text);
    if (!is_sakke_message(mcx_bytes_of(octets)))
        g_clear_pointer(&octets, g_bytes_unref);
    return octets;
}

bool mcx_mikey_role_is_initiator(uint8_t role)
{
    return role == ROLE_INITIATOR || role == 8 || role == 241;
}

bool mcx_mikey_role_is_responder(uint8_t role)
{
    return role == ROLE_RESPONDER || role == 9 || role == 240;
}

static bool is_extension(const mcx_mikey_payload *payload, uint8_t registered, uint8_t private_use)
{
    uint64_t type = mcx_uint(payload->head);

    return payload->type == MCX_MIKEY_EXTENSION && (type == registered || type == private_use);
}

bool mcx_mikey_is_sakke_to_self(const mcx_mikey_payload *payload)
{
    return is_extension(payload, 6, 241);
}

bool mcx_mikey_is_key_parameters(const mcx_mikey_payload *payload)
{
    return is_extension(payload, 7, 242);
}

/* RFC 6043 6.1.1 */
static bool take_generic_session(mcx_bytes *reader, mcx_crypto_session *session)
{
    uint8_t policy_count;
    mcx_bytes data;

    if (!(mcx_take_u8(reader, &session->cs_id) && mcx_take(reader, 1, &session->protocol) &&
          mcx_take_u8(reader, &policy_count) && mcx_take(reader, policy_count & 0x7f, &session->policies) &&
          mcx_take_counted(reader, 2, &data) && mcx_take_counted(reader, 1, &session->spi)))
        return false;
    if (mcx_take(&data, 4, &session->ssrc) && policy_count & 0x80 && mcx_take(&data, 4, &session->roc))
        mcx_take(&data, 2, &session->sequence);
    return true;
}

/* RFC 3830 6.1.1 */
static bool take_srtp_session(mcx_bytes *reader, mcx_crypto_session *session)
{
    return mcx_take(reader, 1, &session->policies) && mcx_take(reader, 4, &session->ssrc) &&
           mcx_take(reader, 4, &session->roc);
}

static const char *take_header(mcx_bytes *reader, mcx_mikey *message, uint8_t *next)
{
    uint8_t flags;

    if (!(mcx_take(reader, 2, NULL) && mcx_take_u8(reader, next) && mcx_take_u8(reader, &flags) &&
          mcx_take_u32(reader, &message->csb_id) && mcx_take_u8(reader, &message->cs_count) &&
          mcx_take_u8(reader, &message->map_type)))
        return "The message ends inside its header";
    message->has_header = true;
    message->verification_asked = flags & 0x80;
    message->prf = flags & 0x7f;
    if (message->map_type > MCX_MAP_GENERIC_ID && message->cs_count > 0)
        return "The CS ID map is of an unknown type";

    for (unsigned i = 0; i < message->cs_count && message->map_type != MCX_MAP_EMPTY; i++) {
        mcx_crypto_session session = { .cs_id = (uint8_t)(i + 1), .whole = *reader };

        if (!(message->map_type == MCX_MAP_SRTP_ID ? take_srtp_session : take_generic_session)(reader,
                                                                                               &session))
            return "The message ends inside its CS ID map";
        session.whole.len -= reader->len;
        g_array_append_val(message->sessions, session);
    }
    return NULL;
}

static bool take_signature(mcx_bytes *reader, mcx_mikey_payload *payload)
{
    if (!mcx_take(reader, 2, &payload->head))
        return false;
    size_t len = mcx_uint(payload->head) & 0x0fff;
    return mcx_take(reader,
                    len == 32 && reader->len >= MCX_ECCSI_SIGNATURE_LEN ? MCX_ECCSI_SIGNATURE_LEN : len,
                    &payload->value);
}

static bool take_time(mcx_bytes *reader, mcx_mikey_payload *payload)
{
    return mcx_take(reader, 1, &payload->head) &&
           mcx_take(reader, mcx_uint(payload->head) >= TIME_COUNTER ? 4 : 8, &payload->value);
}

static const char *take_payload(mcx_bytes *reader, mcx_mikey_payload *payload, uint8_t *next)
{
    static const struct {
        uint8_t type, head_len, length_width;
    } layouts[] = {
        { MCX_MIKEY_ID, 1, 2 },        { MCX_MIKEY_CERT, 1, 2 },  { MCX_MIKEY_SP, 2, 2 },
        { MCX_MIKEY_RAND, 0, 1 },      { MCX_MIKEY_IDR, 2, 2 },   { MCX_MIKEY_RANDR, 1, 1 },
        { MCX_MIKEY_EXTENSION, 1, 2 }, { MCX_MIKEY_SAKKE, 2, 2 },
    };
    const char *too_long = "A payload is longer than the message";

    *next = 0;
    if (payload->type == MCX_MIKEY_SIGN)
        return take_signature(reader, payload) ? NULL : too_long;
    if (!mcx_take_u8(reader, next))
        return "The message ends where a payload is announced";
    if (payload->type == MCX_MIKEY_T)
        return take_time(reader, payload) ? NULL : too_long;
    for (size_t i = 0; i < G_N_ELEMENTS(layouts); i++) {
        if (layouts[i].type == payload->type)
            return mcx_take(reader, layouts[i].head_len, &payload->head) &&
                           mcx_take_counted(reader, layouts[i].length_width, &payload->value)
                       ? NULL
                       : too_long;
    }
    return "A payload is of a type that MIKEY-SAKKE does not use, and cannot be skipped";
}

static void read_time(mcx_mikey *message, const mcx_mikey_payload *payload)
{
    uint64_t seconds = mcx_uint(mcx_slice(payload->value, 0, 4));

    message->time_type = payload->head.data[0];
    message->has_time = message->time_type != TIME_COUNTER && message->time_type <= TIME_NTP_UTC_32;
    /* A small fraction at second 0 is the wrap of 2036 itself. */
    message->time_in_low_octets = seconds == 0 && mcx_uint(payload->value) >> 31 == 1;
    if (message->time_in_low_octets)
        seconds = mcx_uint(payload->value);
    /* RFC 4330 section 3: a clear top bit means the era after 2036. */
    message->ntp_seconds = seconds >> 31 ? seconds : seconds + (UINT64_C(1) << 32);
}

static bool is_binary_uid(mcx_bytes data)
{
    bool text = true;

    for (size_t i = 0; i + 1 < data.len; i++)
        text = text && data.data[i] >= ' ';
    return data.len == MCX_UID_LEN &&
           !(text && g_utf8_validate_len((const char *)data.data, data.len - 1, NULL));
}

static void read_identity(mcx_mikey *message, const mcx_mikey_payload *payload)
{
    uint8_t role = payload->head.data[0];
    bool initiator = mcx_mikey_role_is_initiator(role) || role == ROLE_INITIATOR_KMS;
    mcx_mikey_party *party = initiator ? &message->initiator : &message->responder;

    if (role == ROLE_INITIATOR_KMS || role == ROLE_RESPONDER_KMS) {
        party->kms_uri = payload->value;
    } else if (role == ROLE_INITIATOR || role == ROLE_RESPONDER) {
        party->hidden_in_uri_role = is_binary_uid(payload->value);
        if (party->hidden_in_uri_role)
            party->hidden = mcx_uid_parse(payload->value, &party->uid);
        else
            party->uri = payload->value;
    } else if (initiator || mcx_mikey_role_is_responder(role)) {
        party->hidden = mcx_uid_parse(payload->value, &party->uid);
    }
}

/* TS 33.180 E.5: the extension holds a whole SAKKE payload. */
static void read_sakke_to_self(mcx_mikey_sakke *sakke, mcx_bytes reader)
{
    if (mcx_take(&reader, 1, NULL) && mcx_take_u8(&reader, &sakke->parameter_set) &&
        mcx_take_u8(&reader, &sakke->id_scheme))
        mcx_take_counted(&reader, 2, &sakke->data);
}

static void read_payload(mcx_mikey *message, const mcx_mikey_payload *payload)
{
    if (payload->type == MCX_MIKEY_T) {
        read_time(message, payload);
    } else if (payload->type == MCX_MIKEY_RAND) {
        message->rand = payload->value;
    } else if (payload->type == MCX_MIKEY_IDR) {
        read_identity(message, payload);
    } else if (payload->type == MCX_MIKEY_SAKKE) {
        message->to_responder =
            (mcx_mikey_sakke){ payload->head.data[0], payload->head.data[1], payload->value };
    } else if (mcx_mikey_is_sakke_to_self(payload)) {
        read_sakke_to_self(&message->to_self, payload->value);
    } else if (mcx_mikey_is_key_parameters(payload)) {
        message->key_parameters = payload->value;
    } else if (payload->type == MCX_MIKEY_SIGN) {
        message->signature_type = payload->head.data[0] >> 4;
        message->signature_length_wrong = (mcx_uint(payload->head) & 0x0fff) != payload->value.len;
        message->signature = payload->value;
        message->signed_part =
            mcx_slice(message->octets, 0, mcx_offset_in(message->octets, payload->head) + payload->head.len);
    }
}

void mcx_mikey_parse(mcx_bytes octets, mcx_mikey *message)
{
    mcx_bytes reader = octets;
    uint8_t next = 0;

    *message = (mcx_mikey){ .octets = octets,
                            .sessions = g_array_new(FALSE, FALSE, sizeof(mcx_crypto_session)),
                            .payloads = g_array_new(FALSE, FALSE, sizeof(mcx_mikey_payload)) };
    message->fault = take_header(&reader, message, &next);
    while (!message->fault && next != 0) {
        mcx_mikey_payload payload = { .type = next, .whole = reader };

        message->fault = message->payloads->len == MCX_MIKEY_MAX_PAYLOADS
                             ? "The message has more than 64 payloads"
                             : take_payload(&reader, &payload, &next);
        if (message->fault) {
            reader = payload.whole;
            break;
        }
        payload.whole.len -= reader.len;
        g_array_append_val(message->payloads, payload);
        read_payload(message, &payload);
    }
    message->unparsed = reader;
}

void mcx_mikey_clear(mcx_mikey *message)
{
    g_clear_pointer(&message->sessions, g_array_unref);
    g_clear_pointer(&message->payloads, g_array_unref);
}
