/* SPDX-License-Identifier: GPL-2.0-only */
/* MSF's memory, which a node uses as a child (msf-child.c) and as a parent (msf-parent.c). */
#ifndef TDMA_MSF_STATE_H
#define TDMA_MSF_STATE_H

#include "sixp.h"

typedef enum msf_use {
    MSF_FREE,
    MSF_FIXED, /* the minimal cell, and the node's autonomous cell */
    MSF_ASKED, /* a candidate in our request */
    MSF_WITH_PARENT,
    MSF_FORMER,  /* with the last parent, until the new one has given as many */
    MSF_OFFERED, /* in a response that is not yet acknowledged */
    MSF_LEAVING, /* and the cell that this takes away */
    MSF_WITH_CHILD
} msf_use;

typedef struct msf_slot {
    uint16_t peer;
    uint16_t sent;         /* NumTx */
    uint16_t acknowledged; /* NumTxAck */
    uint8_t channel;
    uint8_t use;
    bool is_down;        /* the parent sends in it, and the child listens */
    bool is_significant; /* its counts have been halved */
} msf_slot;

/* The traffic in one direction between a node and its parent. */
typedef struct msf_demand {
    unsigned wanted;  /* cells */
    uint32_t elapsed; /* NumCellsElapsed */
    uint32_t used;    /* NumCellsUsed */
} msf_demand;

typedef struct msf {
    msf_slot *slots;
    unsigned frame;
    unsigned own_slot;  /* of the autonomous cell that it listens in */
    uint32_t max_cells; /* MAX_NUM_CELLS */
    uint32_t high_percent;
    uint32_t low_percent;

    uint16_t parent;       /* that the node negotiates with */
    uint8_t sequence;      /* of our next request to it */
    msf_demand demands[2]; /* up, and down */
    uint16_t former_parent;
    tdma_time farewell_at; /* the latest time for its CLEAR */
    uint64_t counted_asn;
    unsigned failures;
    bool must_clear;
    bool is_asking;
    bool is_heard;        /* the request has been acknowledged */
    tdma_time wait_until; /* for the response, or before the next request */
    tdma_time housekeeping_at;
    tdma_tsch_message request;
    tdma_tsch_message farewell; /* a CLEAR for the last parent */
} msf;

/* msf-parent.c */
/* Gives all slots of this use, with this peer, another use. */
void tdma_msf_convert(msf *self, uint16_t peer, msf_use from, msf_use to);
void tdma_msf_answer(tdma_tsch *tsch, tdma_tsch_peer *child, const sixp_message *request);
void tdma_msf_end_answer(tdma_tsch *tsch, tdma_tsch_peer *child, bool is_acknowledged);
/* Frees the cells of children that have gone silent. */
void tdma_msf_expire(tdma_tsch *tsch);
/* Stops sending to a child in negotiated cells, since it may not be listening in them. */
void tdma_msf_free_down(msf *self, uint16_t child);

/* msf-child.c */
void tdma_msf_begin(tdma_tsch *tsch);
/* Of the negotiated cells with the parent. */
unsigned tdma_msf_count(const msf *self, bool is_down);
void tdma_msf_tick(tdma_tsch *tsch);
void tdma_msf_take_response(tdma_tsch *tsch, const sixp_message *response);
void tdma_msf_note_sent(tdma_tsch *tsch, const tdma_tsch_try *sent);
void tdma_msf_note_acknowledged(tdma_tsch *tsch, const tdma_tsch_try *sent);
void tdma_msf_note_received(tdma_tsch *tsch, uint16_t source);
/* A packet for the parent has had its last try. */
void tdma_msf_note_finished(tdma_tsch *tsch, const tdma_tsch_message *own, bool is_acknowledged);

#endif
