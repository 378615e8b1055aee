/* RFC 3830 section 6, RFC 6043 section 6, RFC 6509 section 4, TS 33.180 annex E.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/dissect/mikey-payloads.h"

#include "plugin/dissect/protection.h"
#include "plugin/ws/fields.h"

#include "keys/mikey/payload.h"
#include "keys/mikey/policy.h"

#define NUMBER(X, name, label, type, strings) X(name, label, "mikey." #name, type, BASE_DEC, strings, 0)
#define OCTETS(X, name, label) X(name, label, "mikey." #name, FT_BYTES, BASE_NONE, NULL, 0)
#define TEXT_FIELD(X, name, label) X(name, label, "mikey." #name, FT_STRING, BASE_NONE, NULL, 0)
#define TIME_FIELD(X, name, label) \
    X(name, label, "mikey." #name, FT_ABSOLUTE_TIME, ABSOLUTE_TIME_UTC, NULL, 0)

#define FIELDS(X) \
    NUMBER(X, version, "Version", FT_UINT8, NULL) \
    NUMBER(X, data_type, "Data type", FT_UINT8, VALS(data_types)) \
    NUMBER(X, next_payload, "Next payload", FT_UINT8, VALS(payload_types)) \
    X(v, "Verification asked", "mikey.v", FT_BOOLEAN, 8, NULL, 0x80) \
    X(prf, "PRF", "mikey.prf", FT_UINT8, BASE_DEC, VALS(prfs), 0x7f) \
    X(csb_id, "CSB ID", "mikey.csb_id", FT_UINT32, BASE_HEX, NULL, 0) \
    X(purpose, "Purpose tag", "mikey.purpose", FT_UINT8, BASE_DEC, VALS(mcx_purpose_names), 0xf0) \
    NUMBER(X, cs_count, "Crypto sessions", FT_UINT8, NULL) \
    NUMBER(X, map_type, "CS ID map type", FT_UINT8, VALS(map_types)) \
    NUMBER(X, cs_id, "CS-ID", FT_UINT8, NULL) \
    NUMBER(X, protocol, "Protocol", FT_UINT8, VALS(protocols)) \
    NUMBER(X, policy_number, "Policy number", FT_UINT8, NULL) \
    X(ssrc, "SSRC", "mikey.ssrc", FT_UINT32, BASE_HEX, NULL, 0) \
    NUMBER(X, roc, "ROC", FT_UINT32, NULL) \
    NUMBER(X, sequence, "Sequence number", FT_UINT16, NULL) \
    OCTETS(X, spi, "SPI") \
    NUMBER(X, time_type, "Type", FT_UINT8, VALS(time_types)) \
    TIME_FIELD(X, time, "Time") \
    OCTETS(X, rand, "RAND") \
    NUMBER(X, role, "Role", FT_UINT8, VALS(roles)) \
    NUMBER(X, id_type, "ID type", FT_UINT8, VALS(id_types)) \
    TEXT_FIELD(X, id, "Identity") \
    OCTETS(X, uid, "UID") \
    NUMBER(X, policy_type, "Parameter", FT_UINT8, VALS(policy_types)) \
    NUMBER(X, policy_value, "Value", FT_UINT32, NULL) \
    NUMBER(X, parameter_set, "Parameter set", FT_UINT8, NULL) \
    NUMBER(X, id_scheme, "ID scheme", FT_UINT8, VALS(id_schemes)) \
    OCTETS(X, sakke_point, "Point R") \
    OCTETS(X, sakke_hint, "Hint") \
    NUMBER(X, extension_type, "Type", FT_UINT8, VALS(extension_types)) \
    X(signature_type, "Type", "mikey.signature_type", FT_UINT16, BASE_DEC, VALS(signature_types), 0xf000) \
    X(signature_length, "Length", "mikey.signature_length", FT_UINT16, BASE_DEC, NULL, 0x0fff) \
    OCTETS(X, signature, "Signature") \
    OCTETS(X, data, "Data") \
    X(message_type, "Message type", "mikey.message_type", FT_UINT8, BASE_HEX, NULL, 0) \
    TIME_FIELD(X, protected_at, "Protected at") \
    NUMBER(X, algorithm, "Algorithm", FT_UINT8, VALS(algorithms)) \
    OCTETS(X, iv, "IV") \
    X(dppk_id, "DPPK-ID", "mikey.dppk_id", FT_UINT32, BASE_HEX, NULL, 0) \
    OCTETS(X, ciphertext, "Ciphertext and tag") \
    NUMBER(X, key_type, "Key type", FT_UINT8, VALS(mcx_purpose_names)) \
    X(revoked, "Revoked", "mikey.revoked", FT_BOOLEAN, BASE_NONE, NULL, 0) \
    X(shared, "Shared with a security gateway", "mikey.shared", FT_BOOLEAN, 32, NULL, \
      MCX_STATUS_SHARED_WITH_GATEWAY) \
    TIME_FIELD(X, activation, "Activation time") \
    TIME_FIELD(X, expiry, "Expiry time") \
    TEXT_FIELD(X, text, "Text") \
    TEXT_FIELD(X, group, "Group")

FIELDS(MCX_DECLARE_HF)
static int ett_payload = -1, ett_entry = -1;

static const value_string data_types[] = { { 26, "SAKKE message" }, { 0, NULL } };
static const value_string prfs[] = { { 0, "MIKEY-1 (SHA-1)" }, { 1, "HMAC-SHA-256" }, { 0, NULL } };
static const value_string map_types[] = {
    { 0, "SRTP-ID" }, { 1, "Empty" }, { 2, "GENERIC-ID" }, { 0, NULL }
};
static const value_string protocols[] = { { 0, "SRTP" }, { 0, NULL } };
static const value_string time_types[] = {
    { 0, "NTP-UTC" }, { 1, "NTP" }, { 2, "Counter" }, { 3, "NTP-UTC-32" }, { 0, NULL }
};
static const value_string id_types[] = { { 0, "NAI" }, { 1, "URI" }, { 2, "Byte string" }, { 0, NULL } };
static const value_string signature_types[] = {
    { 0, "RSA PKCS#1" }, { 1, "RSA PSS" }, { 2, "ECCSI" }, { 0, NULL }
};
static const value_string algorithms[] = { { 1, "AES-128-GCM" }, { 2, "AES-256-GCM" }, { 0, NULL } };

static const value_string payload_types[] = {
    { 0, "None" },
    { 1, "KEMAC" },
    { 2, "PKE" },
    { 3, "DH" },
    { 4, "Signature" },
    { 5, "Timestamp" },
    { 6, "Identity" },
    { 7, "Certificate" },
    { 8, "CHASH" },
    { 9, "Verification" },
    { 10, "Security policy" },
    { 11, "RAND" },
    { 12, "Error" },
    { 13, "TR" },
    { 14, "Identity with role" },
    { 15, "RAND with role" },
    { 16, "TP" },
    { 17, "Ticket" },
    { 20, "Key data" },
    { 21, "Extension" },
    { 26, "SAKKE" },
    { 0, NULL },
};

static const value_string roles[] = {
    { 1, "Initiator" },
    { 2, "Responder" },
    { 3, "KMS" },
    { 4, "Pre-shared key" },
    { 5, "Application" },
    { 6, "KMS of the initiator" },
    { 7, "KMS of the responder" },
    { 8, "UID of the initiator" },
    { 9, "UID of the responder" },
    { 240, "UID of the responder, private use" },
    { 241, "UID of the initiator, private use" },
    { 0, NULL },
};

static const value_string id_schemes[] = {
    { 1, "Monthly tel URI" },
    { 2, "Hashed UID" },
    { 240, "Hashed UID of the responder" },
    { 241, "Hashed UID of the initiator" },
    { 0, NULL },
};

static const value_string extension_types[] = {
    { 0, "Vendor ID" },
    { 1, "SDP IDs" },
    { 2, "TESLA key" },
    { 3, "Key ID" },
    { 4, "CSB ID" },
    { 5, "OMA BCAST" },
    { 6, "SAKKE-to-self" },
    { 7, "Key parameters" },
    { 241, "SAKKE-to-self, private use" },
    { 242, "Key parameters, private use" },
    { 0, NULL },
};

static const value_string policy_types[] = {
    { 0, "Encryption algorithm" },
    { 1, "Session key length" },
    { 2, "Authentication algorithm" },
    { 3, "Authentication key length" },
    { 4, "Salt length" },
    { 5, "SRTP PRF" },
    { 6, "Key derivation rate" },
    { 7, "SRTP encryption" },
    { 8, "SRTCP encryption" },
    { 9, "FEC order" },
    { 10, "SRTP authentication" },
    { 11, "Authentication tag length" },
    { 12, "SRTP prefix length" },
    { 13, "ROC transmission rate" },
    { 14, "SRTP authentication algorithm" },
    { 15, "SRTCP authentication algorithm" },
    { 16, "SRTP authentication key length" },
    { 17, "SRTCP authentication key length" },
    { 18, "SRTP authentication tag length" },
    { 19, "SRTCP authentication tag length" },
    { 20, "AEAD tag length" },
    { 0, NULL },
};

static const value_string ciphers[] = {
    { 0, "NULL" }, { 1, "AES-CM" }, { 2, "AES-F8" }, { 6, "AES-GCM" }, { 0, NULL }
};
static const value_string authentications[] = { { 0, "NULL" },  { 1, "HMAC-SHA-1" }, { 2, "RCCm1" },
                                                { 3, "RCCm2" }, { 4, "RCCm3" },      { 0, NULL } };

/* A place in the tree, for views into octets. */
typedef struct {
    tvbuff_t *tvb;
    mcx_bytes octets;
    proto_tree *tree;
} place;

static proto_item *add(const place *at, int field, mcx_bytes part)
{
    return mcx_add_part(at->tree, field, at->tvb, at->octets, part);
}

static proto_item *add_octet(const place *at, int field, mcx_bytes from, size_t offset)
{
    return add(at, field, mcx_slice(from, offset, 1));
}

static place below(const place *at, mcx_bytes part, int subtree, const char *title)
{
    return (place){ at->tvb, at->octets,
                    proto_tree_add_subtree(at->tree, at->tvb, (int)mcx_offset_in(at->octets, part),
                                           (int)part.len, subtree, NULL, title) };
}

static void add_time(const place *at, int field, mcx_bytes part, int64_t unix_seconds)
{
    nstime_t time = { .secs = (time_t)unix_seconds };

    proto_tree_add_time(at->tree, field, at->tvb, (int)mcx_offset_in(at->octets, part), (int)part.len, &time);
}

static void show_session(const place *header, const mcx_crypto_session *session)
{
    place at = below(header, session->whole, ett_entry, "Crypto session");
    proto_item *cs_id =
        proto_tree_add_uint(at.tree, hf_cs_id, at.tvb, (int)mcx_offset_in(at.octets, session->whole),
                            (int)session->protocol.len, session->cs_id);

    if (session->protocol.len == 0)
        proto_item_set_generated(cs_id); /* an SRTP-ID map counts them */
    add(&at, hf_protocol, session->protocol);
    for (size_t i = 0; i < session->policies.len; i++)
        add_octet(&at, hf_policy_number, session->policies, i);
    add(&at, hf_ssrc, session->ssrc);
    add(&at, hf_roc, session->roc);
    add(&at, hf_sequence, session->sequence);
    add(&at, hf_spi, session->spi);
}

static void show_header(const place *top, const mcx_mikey *message)
{
    mcx_bytes header = mcx_slice(top->octets, 0, MCX_MIKEY_HEADER_LEN);

    for (guint i = 0; i < message->sessions->len; i++)
        header.len += g_array_index(message->sessions, mcx_crypto_session, i).whole.len;
    place at = below(top, header, ett_payload, "Header");
    add_octet(&at, hf_version, header, 0);
    add_octet(&at, hf_data_type, header, 1);
    add_octet(&at, hf_next_payload, header, 2);
    add_octet(&at, hf_v, header, 3);
    add_octet(&at, hf_prf, header, 3);
    add(&at, hf_csb_id, mcx_slice(header, 4, 4));
    add_octet(&at, hf_purpose, header, 4);
    add_octet(&at, hf_cs_count, header, 8);
    add_octet(&at, hf_map_type, header, 9);
    for (guint i = 0; i < message->sessions->len; i++)
        show_session(&at, &g_array_index(message->sessions, mcx_crypto_session, i));
}

static void show_identity(const place *at, const mcx_mikey *message, const mcx_mikey_payload *payload)
{
    uint8_t role = payload->type == MCX_MIKEY_IDR ? payload->head.data[0] : 0;
    const mcx_mikey_party *party = mcx_mikey_role_is_initiator(role)   ? &message->initiator
                                   : mcx_mikey_role_is_responder(role) ? &message->responder
                                                                       : NULL;

    if (role)
        proto_item_set_text(at->tree, "Identity: %s", val_to_str_const(role, roles, "unknown role"));
    add(at, hf_role, mcx_slice(payload->head, 0, payload->head.len - 1));
    add_octet(at, hf_id_type, payload->head, payload->head.len - 1);
    if (party && party->hidden && mcx_bytes_equal(payload->value, MCX_BYTES(party->uid.octets)))
        add(at, hf_uid, payload->value);
    else
        mcx_add_text_part(at->tree, hf_id, at->tvb, at->octets, payload->value);
}

static void show_policy(const place *at, const mcx_mikey_payload *payload)
{
    mcx_bytes reader = payload->value, start = reader, value;
    uint8_t type;

    add_octet(at, hf_policy_number, payload->head, 0);
    add_octet(at, hf_protocol, payload->head, 1);
    for (; mcx_policy_take_parameter(&reader, &type, &value); start = reader) {
        bool is_authentication = type == MCX_SP_AUTHENTICATION || type == MCX_SP_SRTP_AUTHENTICATION ||
                                 type == MCX_SP_SRTCP_AUTHENTICATION;
        const value_string *names = type == MCX_SP_CIPHER ? ciphers
                                    : is_authentication   ? authentications
                                                          : NULL;
        place entry = below(at, mcx_slice(start, 0, start.len - reader.len), ett_entry,
                            val_to_str_const(type, policy_types, "Unknown parameter"));
        uint32_t number = (uint32_t)mcx_uint(value);

        add_octet(&entry, hf_policy_type, start, 0);
        add(&entry, value.len <= 4 ? hf_policy_value : hf_data, value);
        if (names)
            proto_item_append_text(entry.tree, ": %s", val_to_str_const(number, names, "unknown"));
        else if (value.len <= 4)
            proto_item_append_text(entry.tree, ": %u", number);
    }
    add(at, hf_data, reader);
}

static void show_sakke(const place *at, mcx_bytes head, mcx_bytes data)
{
    add_octet(at, hf_parameter_set, head, 0);
    add_octet(at, hf_id_scheme, head, 1);
    add(at, hf_sakke_point, mcx_slice(data, 0, MCX_SAKKE_POINT_LEN));
    add(at, hf_sakke_hint, mcx_slice(data, MCX_SAKKE_POINT_LEN, SIZE_MAX));
}

static void show_parameters(const place *at, const mcx_key_parameters *parameters)
{
    mcx_bytes groups = parameters->groups, group;

    add(at, hf_key_type, parameters->key_type);
    proto_tree_add_boolean(at->tree, hf_revoked, at->tvb, (int)mcx_offset_in(at->octets, parameters->status),
                           4, !(mcx_uint(parameters->status) & MCX_STATUS_NOT_REVOKED));
    add(at, hf_shared, parameters->status);
    if (mcx_uint(parameters->activation))
        add_time(at, hf_activation, parameters->activation, (int64_t)mcx_uint(parameters->activation));
    if (mcx_uint(parameters->expiry))
        add_time(at, hf_expiry, parameters->expiry, (int64_t)mcx_uint(parameters->expiry));
    mcx_add_text_part(at->tree, hf_text, at->tvb, at->octets, parameters->text);
    while (mcx_parameters_take_group(&groups, &group))
        mcx_add_text_part(at->tree, hf_group, at->tvb, at->octets, group);
}

static void show_key_parameters(const place *at, packet_info *pinfo, const mcx_delivery *delivery,
                                mcx_bytes data)
{
    mcx_bytes plaintext = mcx_bytes_of(delivery->parameters_plaintext);
    mcx_payload payload;

    if (!mcx_parameters_are_protected(data) && delivery->has_parameters) {
        show_parameters(at, &delivery->parameters);
    } else if (!mcx_payload_parse(data, &payload)) {
        add(at, hf_data, data);
    } else {
        add(at, hf_message_type, payload.message_type);
        add_time(at, hf_protected_at, payload.time, (int64_t)mcx_uint(payload.time));
        add(at, hf_algorithm, payload.algorithm);
        add(at, hf_iv, payload.iv);
        add(at, hf_dppk_id, payload.key_id);
        add(at, hf_ciphertext, payload.sealed);
    }
    if (plaintext.len > 0) {
        place opened = { mcx_add_source(at->tvb, pinfo, plaintext, "Decrypted key parameters"), plaintext,
                         at->tree };

        if (delivery->has_parameters)
            show_parameters(&opened, &delivery->parameters);
    }
}

static void show_extension(const place *at, packet_info *pinfo, const mcx_delivery *delivery,
                           const mcx_mikey_payload *payload)
{
    proto_item_append_text(at->tree, ": %s",
                           val_to_str_const(payload->head.data[0], extension_types, "unknown"));
    add(at, hf_extension_type, payload->head);
    if (mcx_mikey_is_sakke_to_self(payload))
        show_sakke(at, mcx_slice(payload->value, 1, 2), mcx_slice(payload->value, 5, SIZE_MAX));
    else if (payload->value.len > 0 && payload->value.data == delivery->message.key_parameters.data)
        show_key_parameters(at, pinfo, delivery, payload->value);
    else
        add(at, hf_data, payload->value);
}

static void show_payload(const place *top, packet_info *pinfo, const mcx_delivery *delivery,
                         const mcx_mikey_payload *payload)
{
    const mcx_mikey *message = &delivery->message;
    place at =
        below(top, payload->whole, ett_payload, val_to_str_const(payload->type, payload_types, "Payload"));

    if (payload->type != MCX_MIKEY_SIGN)
        add_octet(&at, hf_next_payload, payload->whole, 0);
    switch (payload->type) {
    case MCX_MIKEY_T:
        add(&at, hf_time_type, payload->head);
        if (message->has_time)
            add_time(&at, hf_time, payload->value, (int64_t)message->ntp_seconds - MCX_NTP_TO_UNIX);
        else
            add(&at, hf_data, payload->value);
        break;
    case MCX_MIKEY_RAND:
        add(&at, hf_rand, payload->value);
        break;
    case MCX_MIKEY_ID:
    case MCX_MIKEY_IDR:
        show_identity(&at, message, payload);
        break;
    case MCX_MIKEY_SP:
        show_policy(&at, payload);
        break;
    case MCX_MIKEY_SAKKE:
        show_sakke(&at, payload->head, payload->value);
        break;
    case MCX_MIKEY_EXTENSION:
        show_extension(&at, pinfo, delivery, payload);
        break;
    case MCX_MIKEY_SIGN:
        add(&at, hf_signature_type, payload->head);
        add(&at, hf_signature_length, payload->head);
        add(&at, hf_signature, payload->value);
        break;
    default:
        add(&at, hf_data, payload->value);
    }
}

void mcx_show_mikey_payloads(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree,
                             const mcx_delivery *delivery)
{
    const mcx_mikey *message = &delivery->message;
    const place top = { tvb, message->octets, tree };

    if (message->has_header)
        show_header(&top, message);
    for (guint i = 0; i < message->payloads->len; i++)
        show_payload(&top, pinfo, delivery, &g_array_index(message->payloads, mcx_mikey_payload, i));
    add(&top, hf_data, message->unparsed);
}

void mcx_register_mikey_payloads(void)
{
    static hf_register_info fields[] = { FIELDS(MCX_DEFINE_HF) };
    static int *subtrees[] = { &ett_payload, &ett_entry };

    proto_register_field_array(proto_mcx, fields, G_N_ELEMENTS(fields));
    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
}
