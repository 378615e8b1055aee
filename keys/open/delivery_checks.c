/* The checks of an I_MESSAGE.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/open/delivery_checks.h"

#include "keys/base/text.h"
#include "keys/mikey/policy_checks.h"

typedef struct {
    const mcx_delivery *delivery;
    const mcx_mikey *message;
    mcx_purpose kind;
    const mcx_finding_sink *sink;
} check;

static void check_map(const check *c)
{
    const mcx_mikey *m = c->message;
    unsigned wanted_type = m->cs_count == 0 ? MCX_MAP_EMPTY : MCX_MAP_GENERIC_ID;
    unsigned cs_ids = mcx_table_cs_ids(c->kind, true, true);

    mcx_expect(c->sink, m->map_type == wanted_type, MCX_MIKEY_HEADER,
               "CS ID map type %u with %u crypto sessions; it must be %u", m->map_type, m->cs_count,
               wanted_type);
    for (guint i = 0; i < m->sessions->len && m->map_type == MCX_MAP_GENERIC_ID; i++) {
        const mcx_crypto_session *session = &g_array_index(m->sessions, mcx_crypto_session, i);

        mcx_expect(c->sink, cs_ids == 0 || (session->cs_id < 32 && cs_ids >> session->cs_id & 1),
                   MCX_MIKEY_HEADER, "CS-ID %u is not one of a %s (table E.1.3-1)", session->cs_id,
                   mcx_purpose_name(c->kind));
        mcx_expect(c->sink, mcx_uint(session->protocol) == 0 && session->policies.len == 1, MCX_MIKEY_HEADER,
                   "Crypto session %u must have protocol 0 (SRTP) and one policy", session->cs_id);
    }
}

static void check_header(const check *c)
{
    const mcx_mikey *m = c->message;

    mcx_expect(c->sink, !m->verification_asked, MCX_MIKEY_HEADER, "The V bit is set; it must be 0");
    mcx_expect(c->sink, m->prf == 1, MCX_MIKEY_HEADER, "PRF %u; it must be 1 (HMAC-SHA-256)", m->prf);
    check_map(c);
}

static void check_payloads(const check *c)
{
    const mcx_mikey *m = c->message;

    mcx_expect(c->sink, m->has_time && m->time_type == 0, MCX_MIKEY_HEADER, "No timestamp of type NTP-UTC");
    mcx_expect(c->sink, !m->time_in_low_octets, MCX_MIKEY_HEADER,
               "The seconds of the timestamp are in its low four octets; NTP has them in the high four");
    mcx_expect(c->sink, m->rand.len >= 16, MCX_MIKEY_HEADER,
               "RAND has %zu octets; RFC 3830 6.11 asks for 16 or more", m->rand.len);
    mcx_expect(c->sink, m->to_responder.data.len > 0, MCX_MIKEY_HEADER, "No SAKKE payload");
    mcx_expect(c->sink, m->to_responder.data.len == 0 || m->to_responder.parameter_set == 1, MCX_MIKEY_HEADER,
               "SAKKE parameter set %u; it must be 1", m->to_responder.parameter_set);
    mcx_expect(c->sink,
               m->to_responder.data.len == 0 || m->to_responder.id_scheme == 2 ||
                   m->to_responder.id_scheme == 240,
               MCX_MIKEY_HEADER, "SAKKE ID scheme %u; it must be 2 (hashed UID)", m->to_responder.id_scheme);
    mcx_expect(c->sink, m->signature_type == 2, MCX_MIKEY_HEADER, "No ECCSI signature");
    mcx_expect(c->sink, !m->signature_length_wrong, MCX_MIKEY_HEADER,
               "The signature length says 32, as E.1.2 prints it, but an ECCSI signature has 129 octets");
}

static void check_party(const check *c, const mcx_mikey_party *party, const char *role)
{
    mcx_expect(c->sink, party->uri.len > 0 || party->hidden, MCX_MIKEY_IDENTITY, "No identity of the %s",
               role);
    mcx_expect(c->sink, !party->hidden_in_uri_role, MCX_MIKEY_IDENTITY,
               "The UID of the %s is sent in the role of a URI; it takes role 8 or 9", role);
    mcx_expect(c->sink, party->kms_uri.len > 0, MCX_MIKEY_IDENTITY, "No KMS URI of the %s", role);
    mcx_expect(c->sink,
               mcx_kms_name(party->kms_uri).len == party->kms_uri.len &&
                   mcx_kms_name(party->uri).len == party->uri.len,
               MCX_MIKEY_IDENTITY, "A URI of the %s ends with a NUL; IDR data has no terminator", role);
}

static void check_carrier(const check *c, mcx_carrier carrier)
{
    static const struct {
        unsigned kinds;
        const char *name;
    } carriers[] = {
        [MCX_CARRIER_SIP_BODY] = { 1 << MCX_CSK | 1 << MCX_MUSIK | 1 << MCX_MSCCK | 1 << MCX_PCK,
                                   "a SIP body" },
        [MCX_CARRIER_SIGN_IN] = { 1 << MCX_CSK, "a REGISTER, PUBLISH or SUBSCRIBE" },
        [MCX_CARRIER_SDP] = { 1 << MCX_PCK | 1 << MCX_MSCCK, "SDP" },
        [MCX_CARRIER_GKTP] = { 1 << MCX_GMK | 1 << MCX_MKFC, "a GKTP element" },
        [MCX_CARRIER_GMK_GKTP] = { 1 << MCX_GMK, "GMK-GKTPs" },
        [MCX_CARRIER_MKFC_GKTP] = { 1 << MCX_MKFC, "MKFC-GKTPs" },
        [MCX_CARRIER_CONNECT] = { 1 << MCX_PCK, "an MCPC Connect" },
        [MCX_CARRIER_MCDATA] = { 1 << MCX_PCK, "an MCData payload" },
        [MCX_CARRIER_NONE] = { (1 << MCX_PURPOSE_COUNT) - 1, "an I_MESSAGE" },
    };
    mcx_purpose tag = c->delivery->salt_form ? c->kind : mcx_purpose_of(c->message->csb_id);

    mcx_expect(c->sink, carriers[carrier].kinds >> tag & 1, MCX_MIKEY_WRONG_CARRIER,
               "Purpose tag %u (%s) does not belong in %s", tag,
               tag < MCX_PURPOSE_COUNT ? mcx_purpose_name(tag) : "undefined", carriers[carrier].name);
}

static void check_period(const check *c, const mcx_identifier *identifier, const char *algorithm)
{
    int64_t shift = identifier->has_period ? (int64_t)(identifier->period - identifier->timed_period)
                                           : identifier->month_shift;

    if (shift == 1 || shift == -1)
        mcx_note_finding(c->sink, MCX_MIKEY_KEY_PERIOD, "%s uses the key period %s that of the timestamp",
                         algorithm, shift < 0 ? "before" : "after");
    else if (shift != 0)
        mcx_note_finding(c->sink, MCX_DEVIATION_KEY_PERIOD,
                         "%s uses key period %" G_GUINT64_FORMAT
                         "%s; by TS 33.180 F.2.1 the timestamp is in period %" G_GUINT64_FORMAT,
                         algorithm, identifier->period,
                         identifier->counts_from_1970 ? ", counted from 1970 and not 1900" : "",
                         identifier->timed_period);
}

static void check_identifier(const check *c, const mcx_identifier *identifier, const char *algorithm)
{
    if (identifier->form == MCX_UID_BASE64)
        mcx_note_finding(
            c->sink, MCX_DEVIATION_UID_BASE64,
            "The UID enters %s as base64 text; most vendors read TS 33.180 F.2.1.1 as its 32 octets",
            algorithm);
    else if (identifier->form != MCX_UID_RAW)
        mcx_note_finding(c->sink, MCX_DEVIATION_UID_FORM,
                         "The UID enters %s as %shex text; TS 33.180 F.2.1.1 uses its 32 octets", algorithm,
                         identifier->form == MCX_UID_UPPER_HEX ? "upper-case " : "");
    mcx_expect(c->sink, !identifier->is_of_own_making, MCX_DEVIATION_UID_FORM,
               "%s uses a UserID that the KMS makes in a way of its own; TS 33.180 F.2.1.1 hashes the URI, "
               "the KMS URI and the key period",
               algorithm);
    if (identifier->other_kms) {
        char *name = mcx_printable(mcx_bytes_of_text(identifier->other_kms));

        mcx_note_finding(c->sink, MCX_MIKEY_IDENTITY,
                         "%s uses a key set from KMS %s; the message names another", algorithm, name);
        g_free(name);
    }
    check_period(c, identifier, algorithm);
}

static void check_signature(const check *c)
{
    const mcx_verification *signature = &c->delivery->signature;

    mcx_expect(c->sink, signature->proof != MCX_DOES_NOT_VERIFY, MCX_MIKEY_BAD_SIGNATURE,
               "The signature does not verify under the KPAK of the initiator's KMS");
    if (signature->proof != MCX_VERIFIES)
        return;
    check_identifier(c, &signature->identifier, "ECCSI");
    mcx_expect(c->sink, !signature->without_sign_header, MCX_DEVIATION_SIGNATURE_SCOPE,
               "This sender signs without the two SIGN header octets; RFC 3830 5.2 includes them");
}

static void check_sakke(const check *c, mcx_keyring *keyring)
{
    const mcx_decapsulation *sakke = &c->delivery->sakke;

    if (sakke->proof == MCX_VERIFIES) {
        check_identifier(c, &sakke->identifier, "SAKKE");
        mcx_expect(c->sink, !(sakke->quirks & MCX_SAKKE_SHORT_HINT), MCX_DEVIATION_SAKKE_HASH,
                   "This sender sends H without its leading zero; RFC 6508 4 sends all %zu octets",
                   sakke->key.len);
        mcx_expect(c->sink, !(sakke->quirks & MCX_SAKKE_SHORT_W), MCX_DEVIATION_SAKKE_HASH,
                   "This sender hashes g^r without its leading zero; RFC 6508 hashes all 128 octets");
        mcx_expect(c->sink, !(sakke->quirks & MCX_SAKKE_SHORT_SSV), MCX_DEVIATION_SAKKE_HASH,
                   "This sender hashes the key without its leading zero; RFC 6508 hashes all of it");
        mcx_expect(c->sink, !(sakke->quirks & MCX_SAKKE_EXTRA_ROUND), MCX_DEVIATION_SAKKE_HASH,
                   "This sender makes the 256-bit mask in two hash rounds; RFC 6508 5.1 takes one");
    } else if (sakke->proof == MCX_DOES_NOT_VERIFY || !c->delivery->key) {
        char *needed = mcx_needed_key_set(keyring, c->message);

        mcx_expect(c->sink, sakke->proof != MCX_DOES_NOT_VERIFY, MCX_MIKEY_BAD_ENCAPSULATION,
                   "The final check fails with %s, as loaded or derived from a KMS-SECRET row", needed);
        mcx_expect(c->sink, sakke->proof == MCX_DOES_NOT_VERIFY, MCX_MIKEY_CLOSED, "This %s needs %s",
                   mcx_purpose_name(c->kind), needed);
        g_free(needed);
    }
}

static void check_key(const check *c)
{
    const mcx_delivery *delivery = c->delivery;
    mcx_bytes data = c->message->key_parameters;

    mcx_expect(c->sink, !delivery->duplicate_id, MCX_KEY_DUPLICATE_ID, "Another %s already has the ID %08x",
               mcx_purpose_name(c->kind), delivery->key ? delivery->key->id : 0);
    mcx_expect(c->sink, !delivery->rand_differs, MCX_KEY_RAND_DIFFERS,
               "This %s is already known with another RAND", mcx_purpose_name(c->kind));
    mcx_expect(c->sink, delivery->salt_form == MCX_SALT_STANDARD, MCX_DEVIATION_USER_SALT_FORM,
               "This sender %s", mcx_salt_form_text(delivery->salt_form));
    if (data.len > 0 && !mcx_parameters_are_protected(data))
        mcx_note_finding(c->sink, MCX_MIKEY_PARAMETERS, "The key parameters are not encrypted");
    else if (data.len > 0 && delivery->key && !delivery->parameters_plaintext)
        mcx_note_finding(c->sink, MCX_MIKEY_PARAMETERS,
                         "The key parameters do not verify under the key from %s",
                         delivery->key->source ? delivery->key->source : "SAKKE");
    else if (delivery->parameters_plaintext)
        mcx_expect(c->sink, delivery->has_parameters, MCX_MIKEY_PARAMETERS,
                   "The key parameters end too early");
}

void mcx_delivery_check(const mcx_delivery *delivery, mcx_keyring *keyring, mcx_carrier carrier,
                        const mcx_finding_sink *sink)
{
    const check c = { delivery, &delivery->message, mcx_delivery_kind(delivery), sink };

    if (c.message->fault) {
        mcx_note_finding(sink, MCX_MIKEY_MALFORMED, "%s", c.message->fault);
        return;
    }
    check_header(&c);
    check_payloads(&c);
    check_party(&c, &c.message->initiator, "initiator");
    check_party(&c, &c.message->responder, "responder");
    mcx_check_policies(c.message, c.kind, sink);
    check_carrier(&c, carrier);
    check_signature(&c);
    check_sakke(&c, keyring);
    check_key(&c);
}
