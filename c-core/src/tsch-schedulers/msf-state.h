/* SPDX-License-Identifier: GPL-2.0-only */
/* MSF's memory, which a node uses as a child (msf.c) and as a parent (msf-parent.c). */
#ifndef TDMA_MSF_STATE_H
#define TDMA_MSF_STATE_H

#include "sixp.h"

typedef enum msf_use {
    MSF_FREE,
    MSF_FIXED,   /* the minimal cell, and the node's autonomous cell */
    MSF_ASKED,   /* a candidate in our request */
    MSF_SENDING, /* to the parent */
    MSF_OFFERED, /* in a response that is not yet acknowledged */
    MSF_LEAVING, /* and the cell that this takes away */
    MSF_RECEIVING
} msf_use;

typedef struct msf_slot {
    uint16_t peer;
    uint16_t sent;         /* NumTx */
    uint16_t acknowledged; /* NumTxAck */
    uint8_t channel;
    uint8_t use;
    bool is_significant; /* its counts have been halved */
} msf_slot;

typedef struct msf {
    msf_slot *slots;
    unsigned frame;
    uint32_t max_cells; /* MAX_NUM_CELLS */
    uint32_t high_percent;
    uint32_t low_percent;

    uint16_t parent;  /* that the cells to send in are with */
    uint8_t sequence; /* of our next request to it */
    unsigned wanted;
    uint32_t elapsed; /* NumCellsElapsed */
    uint32_t used;    /* NumCellsUsed */
    uint64_t counted_asn;
    unsigned failures;
    bool must_clear;
    bool is_asking;
    tdma_time wait_until; /* for the response, or before the next request */
    tdma_time housekeeping_at;
    tdma_tsch_message request;
    tdma_tsch_message farewell; /* a CLEAR for the last parent */
} msf;

/* Gives all slots of this use, with this peer, another use. */
void tdma_msf_convert(msf *self, uint16_t peer, msf_use from, msf_use to);
void tdma_msf_answer(tdma_tsch *tsch, tdma_tsch_peer *child, const sixp_message *request);
void tdma_msf_end_answer(tdma_tsch *tsch, tdma_tsch_peer *child, bool is_acknowledged);
/* Frees the cells of children that have gone silent. */
void tdma_msf_expire(tdma_tsch *tsch);

#endif
