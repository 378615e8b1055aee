/* Certificates, key sets and transport keys of a KMS response (TS 33.180 D.3).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/keyfile/kms_parts.h"

#include "keys/base/text.h"
#include "keys/keyfile/encoding.h"
#include "keys/sakke/eccsi.h"
#include "keys/sakke/sakke.h"
#include "keys/xml/sealed.h"

#define LINE(reader, element) mcx_kms_line(reader, mcx_xml_line(element))
#define REFUSE(reader, element, ...) mcx_refuse(&(reader)->reporter, LINE(reader, element), 0, __VA_ARGS__)
#define WARN(reader, element, ...) mcx_warn(&(reader)->reporter, LINE(reader, element), 0, __VA_ARGS__)

enum {
    MAX_PADDING = 8, /* the key wrap takes whole blocks of this size */
    MAX_ERROR_CODE = 999,
};

typedef struct {
    const char *name;
    size_t len;
    bool (*is_point)(mcx_bytes point);
} point_spec;

static const point_spec receiver_key = { "UserDecryptKey", MCX_SAKKE_POINT_LEN, mcx_sakke_is_point };
static const point_spec encryption_key = { "PubEncKey", MCX_SAKKE_POINT_LEN, mcx_sakke_is_point };
static const point_spec authentication_key = { "PubAuthKey", MCX_ECCSI_POINT_LEN, mcx_eccsi_is_point };

GBytes *mcx_kms_open(mcx_kms_reader *reader, const xmlNode *element, const char *what, const char *user)
{
    static const char *const causes[] = {
        [MCX_UNWRAP_DAMAGED] = "is encrypted, and its CipherValue is missing, cut short or not base64",
        [MCX_UNWRAP_NO_KEY] = "is encrypted under a transport key that is not known; add it as a TRK row",
        [MCX_UNWRAP_WRONG_KEY] = "does not open: the TRK row is wrong, or the document is damaged",
    };
    const mcx_wrap_context context = { { reader->user_uri, user }, reader->transport_key_name };
    mcx_unwrap_failure failure;
    GBytes *opened = mcx_unwrap(reader->unwrapper, element, &context, &failure);

    if (!opened) {
        reader->stayed_wrapped |= failure != MCX_UNWRAP_DAMAGED;
        REFUSE(reader, element, "%s %s", what, causes[failure]);
    }
    return opened;
}

/* Hex that has lost a digit would pass for base64, so text of hex digits alone is never taken as that. */
static GBytes *decode(mcx_bytes text)
{
    mcx_bytes digits = text;
    bool is_hex = true;

    mcx_take_prefix(&digits, "0x");
    for (size_t i = 0; i < digits.len; i++)
        is_hex &= g_ascii_isxdigit(digits.data[i]) || g_ascii_isspace(digits.data[i]);
    return is_hex ? mcx_hex_decode(digits) : mcx_base64_decode(text);
}

static GBytes *decoded_text(const xmlNode *element)
{
    char *text = mcx_xml_text(element);
    GBytes *octets = decode(mcx_bytes_of_text(text));

    mcx_free_wiped(text);
    return octets;
}

/* The element under holder that has the encrypted key, or NULL for a key in clear. */
static const xmlNode *encrypted_part(const xmlNode *holder)
{
    const xmlNode *part = mcx_xml_child(holder, "EncryptedKey");

    if (!part)
        part = mcx_xml_child(holder, "EncryptedData");
    return part || !mcx_xml_child(holder, "CipherData") ? part : holder;
}

/* Text has no such octets, and both paddings have no others. */
static mcx_bytes without_padding(mcx_bytes text)
{
    while (text.len > 0 && text.data[text.len - 1] <= MAX_PADDING)
        text.len--;
    return text;
}

/* The octets of a key element, with any padding. NULL, after saying why, if there are none. */
static GBytes *key_content(mcx_kms_reader *reader, const xmlNode *holder, const char *what, const char *user)
{
    const xmlNode *encrypted = encrypted_part(holder);
    GBytes *octets = encrypted ? mcx_kms_open(reader, encrypted, what, user) : decoded_text(holder);

    if (!octets && !encrypted)
        REFUSE(reader, holder, "%s is neither base64 nor an even number of hex digits", what);

    /* What was encrypted may be the element's former text, before the padding of a key wrap. */
    GBytes *spelled = octets && encrypted ? decode(without_padding(mcx_bytes_of(octets))) : NULL;
    if (!spelled)
        return octets;
    g_bytes_unref(octets);
    return spelled;
}

static bool fits(const xmlNode *holder, size_t len, size_t wanted)
{
    return len >= wanted && len <= wanted + (encrypted_part(holder) ? MAX_PADDING : 0);
}

/* NULL, after saying why, unless holder has a point of the curve. */
static GBytes *read_point(mcx_kms_reader *reader, const xmlNode *holder, const point_spec *spec,
                          const char *user)
{
    GBytes *content = key_content(reader, holder, spec->name, user), *point = NULL;
    mcx_bytes octets = mcx_bytes_of(content);

    if (!content)
        return NULL;
    if (!fits(holder, octets.len, spec->len))
        REFUSE(reader, holder, "%s is damaged: it has %zu octets, and needs %zu", spec->name, octets.len,
               spec->len);
    else if (!spec->is_point(mcx_slice(octets, 0, spec->len)))
        REFUSE(reader, holder, "%s is damaged: it is not a point of the curve", spec->name);
    else
        point = g_bytes_new_from_bytes(content, 0, spec->len);
    g_bytes_unref(content);
    return point;
}

static bool read_number(const xmlNode *element, uint64_t max, uint64_t *value)
{
    char *text = mcx_xml_text(element);
    mcx_bytes digits = mcx_bytes_of_text(text);

    mcx_take_prefix(&digits, "+");

    bool valid = mcx_decimal(digits, max, value);
    g_free(text);
    return valid;
}

/* The part's own text, or else the response's. */
static char *inherited_text(const xmlNode *part, const char *name, const char *of_response)
{
    char *own = mcx_xml_text(mcx_xml_child(part, name));

    return own ? own : g_strdup(of_response);
}

static mcx_key_periods read_periods(mcx_kms_reader *reader, const xmlNode *certificate)
{
    const xmlNode *length = mcx_xml_child(certificate, "UserKeyPeriod");
    const xmlNode *offset = mcx_xml_child(certificate, "UserKeyOffset");
    mcx_key_periods periods = { 0, 0 };
    uint64_t format;

    /* Identifiers of format 1 change with the calendar month. */
    if (!length && read_number(mcx_xml_child(certificate, "UserIdFormat"), 2, &format) && format == 1)
        return periods;
    if (!read_number(length, UINT64_MAX, &periods.length) || periods.length == 0)
        WARN(reader, length ? length : certificate,
             "UserKeyPeriod is missing or not a number of seconds, so the key periods are unknown");
    else if (offset && !read_number(offset, UINT64_MAX, &periods.offset))
        WARN(reader, offset, "UserKeyOffset is not a number of seconds, so the key periods are unknown");
    else
        return periods;
    return (mcx_key_periods){ 0, 0 };
}

static GBytes *read_public_key(mcx_kms_reader *reader, const xmlNode *certificate, const point_spec *spec)
{
    const xmlNode *holder = mcx_xml_child(certificate, spec->name);

    if (!holder)
        WARN(reader, certificate, "the certificate has no %s", spec->name);
    return holder ? read_point(reader, holder, spec, NULL) : NULL;
}

void mcx_kms_read_certificate(mcx_kms_reader *reader, xmlNode *element)
{
    /* The certificate of another KMS must not pass for that of the one that sent it. */
    char *role = mcx_xml_attribute(element, "Role");
    bool is_external = mcx_text_is(mcx_bytes_of_text(role), "External");
    char *kms_uri = inherited_text(element, "KmsUri", is_external ? NULL : reader->kms_uri);

    g_free(role);
    if (!kms_uri) {
        REFUSE(reader, element, "the certificate has no KmsUri");
        return;
    }

    mcx_key_periods periods = read_periods(reader, element);
    GBytes *public_key = read_public_key(reader, element, &encryption_key);
    GBytes *kpak = read_public_key(reader, element, &authentication_key);
    const mcx_kms_certificate certificate = { kms_uri, periods, mcx_bytes_of(public_key),
                                              mcx_bytes_of(kpak) };
    if (public_key || kpak || periods.length > 0)
        reader->sink->certificate(reader->sink->context, &certificate);
    g_bytes_unref(kpak);
    g_bytes_unref(public_key);
    g_free(kms_uri);
}

/* "YYYY-MM" 00 URI 00 (RFC 6509 3.2) */
static bool is_monthly_identifier(mcx_bytes id)
{
    uint64_t year;

    return id.len > 9 && mcx_decimal(mcx_slice(id, 0, 4), 9999, &year) && id.data[4] == '-' &&
           id.data[7] == '\0' && id.data[id.len - 1] == '\0';
}

/* Whether the key set says whose key it holds: by its UserID, or by what that is made from. */
static bool read_owner(mcx_kms_reader *reader, const xmlNode *element, mcx_bytes id, mcx_key_set *set)
{
    const xmlNode *user_id = mcx_xml_child(element, "UserID");
    const xmlNode *period = mcx_xml_child(element, "KeyPeriodNo");

    set->has_period = read_number(period, UINT64_MAX, &set->period);
    if (is_monthly_identifier(id))
        set->identifier = id;
    else
        set->has_uid = mcx_uid_parse(id, &set->uid);

    bool has_id = set->has_uid || set->identifier.len > 0;
    if (!has_id && !(set->user_uri && set->has_period))
        return REFUSE(reader, user_id ? user_id : element,
                      "the key set needs a UserID of 32 octets, or both UserUri and KeyPeriodNo");
    if (user_id && !has_id)
        WARN(reader, user_id, "UserID is not 32 octets in base64 or hex; UserUri and KeyPeriodNo stand in");
    if (period && !set->has_period)
        WARN(reader, period, "KeyPeriodNo is not a number; UserID stands in");
    return true;
}

/* The signing key and its token are of no use to an observer, and are not read. */
void mcx_kms_read_key_set(mcx_kms_reader *reader, xmlNode *element)
{
    char *kms_uri = inherited_text(element, "KmsUri", reader->kms_uri);
    char *user_uri = inherited_text(element, "UserUri", reader->user_uri);
    mcx_key_set set = { .line = LINE(reader, element), .kms_uri = kms_uri, .user_uri = user_uri };
    const xmlNode *holder = mcx_xml_child(element, receiver_key.name);
    GBytes *id = decoded_text(mcx_xml_child(element, "UserID")), *rsk = NULL;

    if (!kms_uri || !holder)
        REFUSE(reader, element, "the key set has no %s", holder ? "KmsUri" : receiver_key.name);
    else if (read_owner(reader, element, mcx_bytes_of(id), &set))
        rsk = read_point(reader, holder, &receiver_key, user_uri);
    if (rsk) {
        set.rsk = mcx_bytes_of(rsk);
        reader->sink->key_set(reader->sink->context, &set);
    }
    g_bytes_unref(rsk);
    g_bytes_unref(id);
    g_free(user_uri);
    g_free(kms_uri);
}

void mcx_kms_read_transport_key(mcx_kms_reader *reader, xmlNode *element)
{
    GBytes *content = key_content(reader, element, "NewTransportKey", NULL);
    mcx_bytes octets = mcx_bytes_of(content);
    size_t len = octets.len < 32 ? 16 : 32;

    if (!content)
        return;
    if (fits(element, octets.len, len)) {
        mcx_transport_key key = { .name = mcx_xml_text(
                                      mcx_xml_child(encrypted_part(element), "CarriedKeyName")) };

        key.has_id = mcx_xml_key_id(key.name, &key.id);
        mcx_secret_set(&key.key, mcx_slice(octets, 0, len));
        reader->sink->transport_key(reader->sink->context, &key);
        mcx_wipe(&key.key, sizeof key.key);
        g_free(key.name);
    } else {
        REFUSE(reader, element, "NewTransportKey is damaged: it has %zu octets, and needs 32", octets.len);
    }
    g_bytes_unref(content);
}

void mcx_kms_read_error(mcx_kms_reader *reader, xmlNode *element)
{
    uint64_t code;

    if (read_number(mcx_xml_child(element, "ErrorCode"), MAX_ERROR_CODE, &code))
        REFUSE(reader, element, "the KMS answered with error %u in place of keys", (unsigned)code);
    else
        REFUSE(reader, element, "the KMS answered with an error in place of keys");
}
