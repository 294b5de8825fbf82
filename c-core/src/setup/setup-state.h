/* SPDX-License-Identifier: GPL-2.0-only */
/* The set-up's memory. Only files in this folder see it. */
#ifndef TDMA_SETUP_STATE_H
#define TDMA_SETUP_STATE_H

#include "../base/context.h"

/* Beside each tdma_link. */
typedef struct tdma_setup_peer {
    /* discovery */
    uint8_t last_beacon; /* number of its last beacon heard */
    uint8_t samples;     /* beacons in the mean of its signal strength */
    uint8_t its_reading; /* of our signal, or 0 */
    /* two-hop */
    uint8_t pages; /* bit p: we hold page p of its list */
    bool listed;   /* we hold its whole list */
    /* agreement */
    bool reported; /* it has finished this epoch, under our root */
    bool is_known; /* a REPORT would tell nothing new but whether its subtree is done */
    bool child;
    bool done;           /* so has its whole subtree */
    uint16_t local_high; /* the highest final slot within one hop of it, or 0 */
    /* epoch */
    bool committed; /* it knows the next epoch */
    /* reduction: what a child last said of its subtree, and when */
    uint16_t through_frame;
    uint16_t active_frame;
    uint16_t heard_frame; /* the one after it */
} tdma_setup_peer;

typedef struct tdma_discovery {
    tdma_time due;
    tdma_time started;
    tdma_time last_news;
    uint32_t beacons_heard;
    uint32_t beacons_missed;
    uint16_t quiet_beacons;
    uint16_t cursor; /* the address that the next beacon lists from */
    uint8_t beacon_number;
    bool closed;
} tdma_discovery;

typedef struct tdma_two_hop {
    tdma_time due;
    tdma_time ask_at;
    uint16_t largest; /* at the root: of any node */
    uint8_t pages_owed;
    uint8_t cursor;
    unsigned tries;
} tdma_two_hop;

typedef struct tdma_agreement {
    tdma_time due;
    uint16_t root;
    uint16_t depth;
    uint16_t parent;
    tdma_plan gathered;  /* the maxima over the subtree so far */
    uint16_t local_high; /* the highest final slot within one hop, or 0 */
    uint16_t attainable; /* the highest in the subtree, if all took their lowest free slots */
    uint16_t span_ms;    /* time for a COMMIT to cross the slowest child's subtree */
    unsigned tries;
    bool parent_fixed;
    bool finished; /* this node has nothing more to do in this phase */
    bool done;     /* nor has its subtree */
    bool is_known; /* as in a peer */
    bool acknowledged;
    bool owed; /* a neighbour has yet to hear our REPORT */
} tdma_agreement;

typedef struct tdma_epoch {
    tdma_time due;
    /* The latest epoch committed. It is pending until the node enters it. */
    tdma_time start;
    tdma_time stays_until;
    tdma_plan plan;
    tdma_phase phase;
    uint8_t number;
    unsigned tries;
    bool pending;
    bool is_confirmed; /* our parent knows that we know it */
    bool owed;         /* our parent has yet to hear that we know it */
} tdma_epoch;

typedef struct tdma_reduction {
    uint32_t frame;
    tdma_turn turn; /* of the last HELLO */
    uint16_t active_frame;
    uint8_t spare; /* the one drawn for this frame, counted from its end; or 0 */
    bool pauses;   /* the stage has run its length, and another follows */
} tdma_reduction;

typedef struct tdma_setup {
    tdma_setup_peer *peers;
    tdma_time gives_up_at; /* for upkeep to take over */
    tdma_discovery discovery;
    tdma_two_hop two_hop;
    tdma_agreement agreement;
    tdma_epoch epoch;
    tdma_reduction reduction;
    /* At the root, in the background: when the schedule last became shorter. */
    uint16_t gained_round;
    void *scheduler_state;
    void *reducer_state;
} tdma_setup;

static inline tdma_setup_peer *tdma_peer_of(const tdma_node *node, const tdma_link *link)
{
    return &node->setup->peers[link - node->links];
}

/* Puts off giving up on the set-up. */
static inline void tdma_note_progress(tdma_node *node)
{
    node->setup->gives_up_at = tdma_has_upkeep(node) || node->is_background
                                   ? node->now + node->config.setup_patience_s * 1000000ULL
                                   : TDMA_NEVER;
}

#endif
