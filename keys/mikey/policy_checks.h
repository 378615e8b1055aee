/* What is wrong with the security policies of an I_MESSAGE.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_MIKEY_POLICY_CHECKS_H
#define MCX_KEYS_MIKEY_POLICY_CHECKS_H

#include "keys/base/findings.h"
#include "keys/mikey/policy.h"

void mcx_check_policies(const mcx_mikey *message, mcx_purpose kind, const mcx_finding_sink *sink);

#endif
