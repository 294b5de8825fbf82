/* SPDX-License-Identifier: GPL-2.0-only */
/* IEEE 802.15.4-2015 frames with short addresses, and the information elements that TSCH needs. */
#ifndef TDMA_TSCH_FRAME_H
#define TDMA_TSCH_FRAME_H

#include "tdma/tsch.h"
#include "tdma/wire.h"

typedef enum tsch_frame_kind {
    TSCH_BEACON,
    TSCH_DATA,
    TSCH_KEEP_ALIVE,
    TSCH_SIXP,
    TSCH_ACK,
    TSCH_ASN_CHECK /* a keep-alive that carries its sender's ASN */
} tsch_frame_kind;

enum {
    /* With the FCS. The longest is a 6P request to relocate a cell. */
    TSCH_LONGEST_CONTROL_BYTES = 48,
    TSCH_BARE_ACK_BYTES = 9,
    TSCH_ADDRESSED_ACK_BYTES = 11,
    TSCH_FCS_BYTES = 2
};

typedef struct tsch_frame {
    tsch_frame_kind kind;
    uint8_t sequence;
    bool wants_ack;
    bool is_pending; /* another frame follows in the next slot */
    uint16_t pan_id;
    uint16_t source;
    uint16_t destination; /* TDMA_BROADCAST in an ACK without an address */
    /* A beacon's or an ASN check's. */
    uint64_t asn;
    uint8_t join_metric;
    /* A beacon's. */
    bool has_default_slot;
    bool has_default_hopping;
    uint16_t minimal_frame; /* the slots in the frame of RFC 8180's cell, or 0 if there is none */
    /* An ACK's: by how much the frame came too early. */
    int16_t correction_us;
    bool is_nack;           /* the ACK says that the frame was not accepted */
    bool has_draft_subtype; /* of a 6P message */
    tdma_reader sixp;
} tsch_frame;

/* Of a data frame, only the header. */
void tdma_tsch_put_frame(tdma_writer *out, const tsch_frame *frame);
/* False for anything that tdma_tsch_put_frame could not have written. */
bool tdma_tsch_get_frame(tdma_reader *in, tsch_frame *frame);

#endif
