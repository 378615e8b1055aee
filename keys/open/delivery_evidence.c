/* The signature and the encapsulation of an I_MESSAGE, step by step (TS 33.180 F.2.1, RFC 6507, RFC 6508).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/open/delivery_checks.h"

static void add_either(const mcx_evidence *out, const char *name, const char *expected, bool differs,
                       const char *other)
{
    mcx_add_step(out, name, expected, differs ? other : expected);
}

static void add_identifier(const mcx_evidence *out, const char *algorithm, const mcx_identifier *identifier)
{
    const char *form = identifier->form == MCX_UID_BASE64      ? "base64 text"
                       : identifier->form == MCX_UID_UPPER_HEX ? "upper-case hex text"
                                                               : "hex text";

    if (identifier->has_period)
        mcx_add_step(out, mcx_step_text(out, "%s: key period", algorithm),
                     mcx_step_text(out, "%" G_GUINT64_FORMAT, identifier->timed_period),
                     mcx_step_text(out, "%" G_GUINT64_FORMAT, identifier->period));
    add_either(out, mcx_step_text(out, "%s: UID", algorithm), "the hash of URI, KMS URI and period",
               identifier->is_of_own_making, "the KMS's own");
    add_either(out, mcx_step_text(out, "%s: form of the UID", algorithm), "32 octets",
               identifier->form != MCX_UID_RAW, form);
}

static void add_signature(const mcx_evidence *out, const mcx_verification *signature)
{
    if (signature->proof == MCX_VERIFIES) {
        add_identifier(out, "ECCSI", &signature->identifier);
        add_either(out, "ECCSI: signed octets", "all before the signature", signature->without_sign_header,
                   "all before the SIGN payload");
    } else if (signature->proof == MCX_DOES_NOT_VERIFY) {
        mcx_add_step(out, "ECCSI: UID", "the initiator's, for the period of the timestamp", NULL);
        mcx_add_step(out, "ECCSI: public key", "the KPAK of the initiator's KMS", NULL);
        mcx_add_step(out, "ECCSI: signed octets", "all before the signature", NULL);
    } else {
        return;
    }
    add_either(out, "ECCSI: signature", "verifies", signature->proof != MCX_VERIFIES,
               "fails, also with each known deviation");
}

static void add_encapsulation(const mcx_evidence *out, const mcx_decapsulation *sakke)
{
    if (sakke->proof == MCX_VERIFIES) {
        add_identifier(out, "SAKKE", &sakke->identifier);
        add_either(out, "SAKKE: key, as hashed", "all octets", sakke->quirks & MCX_SAKKE_SHORT_SSV,
                   "without its leading zero");
        add_either(out, "SAKKE: g^r, as hashed", "128 octets", sakke->quirks & MCX_SAKKE_SHORT_W,
                   "without its leading zero");
        add_either(out, "SAKKE: mask", "one round for 256 bits", sakke->quirks & MCX_SAKKE_EXTRA_ROUND,
                   "two rounds");
        add_either(out, "SAKKE: H, as sent", "all octets", sakke->quirks & MCX_SAKKE_SHORT_HINT,
                   "without its leading zero");
    } else if (sakke->proof == MCX_DOES_NOT_VERIFY) {
        mcx_add_step(out, "SAKKE: UID", "the responder's, for the period of the timestamp", NULL);
        mcx_add_step(out, "SAKKE: public key", "Z of the responder's KMS", NULL);
    } else {
        return;
    }
    add_either(out, "SAKKE: final check", "holds", sakke->proof != MCX_VERIFIES,
               "fails, also with each known deviation");
}

void mcx_explain_delivery(const mcx_delivery *delivery, mcx_finding finding, const mcx_evidence *evidence)
{
    if (finding == MCX_DEVIATION_USER_SALT_FORM) {
        mcx_add_step(evidence, "User Salt in the CSB ID", "28 bits of a hash of the user's ID",
                     mcx_step_text(evidence, "the sender %s", mcx_salt_form_text(delivery->salt_form)));
    } else if (finding == MCX_MIKEY_BAD_SIGNATURE || finding == MCX_MIKEY_BAD_ENCAPSULATION ||
               g_str_has_prefix(mcx_findings[finding].id, "deviation.")) {
        add_signature(evidence, &delivery->signature);
        add_encapsulation(evidence, &delivery->sakke);
    }
}
