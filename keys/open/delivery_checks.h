/* What is wrong with an I_MESSAGE, by TS 33.180 annex E.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_OPEN_DELIVERY_CHECKS_H
#define MCX_KEYS_OPEN_DELIVERY_CHECKS_H

#include "keys/base/evidence.h"
#include "keys/base/findings.h"
#include "keys/open/delivery.h"

/* Reports each finding of the message as it stands now. carrier is where this copy of it travels. */
void mcx_delivery_check(const mcx_delivery *delivery, mcx_keyring *keyring, mcx_carrier carrier,
                        const mcx_finding_sink *sink);

/* delivery_evidence.c: for a finding on the signature or on SAKKE. Else it adds nothing. */
void mcx_explain_delivery(const mcx_delivery *delivery, mcx_finding finding, const mcx_evidence *evidence);

#endif
