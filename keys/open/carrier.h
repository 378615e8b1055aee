/* Where an I_MESSAGE travels, which tells the kinds of key that it may hold.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_OPEN_CARRIER_H
#define MCX_KEYS_OPEN_CARRIER_H

typedef enum {
    MCX_CARRIER_SIP_BODY,  /* application/mikey: CSK, MuSiK, MSCCK, or the PCK of MCData */
    MCX_CARRIER_SIGN_IN,   /* the same in a REGISTER, PUBLISH or SUBSCRIBE: CSK */
    MCX_CARRIER_SDP,       /* a=key-mgmt: PCK or MSCCK */
    MCX_CARRIER_GKTP,      /* a GKTP element that does not say which */
    MCX_CARRIER_GMK_GKTP,  /* GMK */
    MCX_CARRIER_MKFC_GKTP, /* MKFC */
    MCX_CARRIER_CONNECT,   /* MCPC Connect: PCK */
    MCX_CARRIER_MCDATA,    /* the end of an off-network protected payload: PCK */
    MCX_CARRIER_NONE,      /* it was pasted: any */
} mcx_carrier;

#endif
