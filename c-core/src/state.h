/* SPDX-License-Identifier: GPL-2.0-only */
/* The node's memory, shared by the parts of the core. Each part writes only its own fields. */
#ifndef TDMA_STATE_H
#define TDMA_STATE_H

#include "tdma/algorithm.h"

/* How far the handshake for one link has come. The values go on the air. */
typedef enum tdma_link_state {
    TDMA_LINK_HEARD,  /* we hear it */
    TDMA_LINK_MUTUAL, /* and know that it hears us */
    TDMA_LINK_AGREED, /* and that it knows both: a neighbour for good */
    TDMA_LINK_DROPPED /* no neighbour, for good */
} tdma_link_state;

typedef struct tdma_link {
    tdma_neighbor neighbor;
    /* discovery */
    uint8_t state;
    uint8_t listings;    /* beacons of ours that asked it for an answer */
    uint8_t last_beacon; /* number of its last beacon heard */
    bool owed;           /* it asked us for an answer */
    uint8_t samples;     /* beacons in the mean below */
    int16_t rssi_cdbm;
    bool hears_us_well;
    /* two-hop */
    uint8_t pages; /* bit p: we hold page p of its list */
    bool listed;   /* we hold its whole list */
    /* echo */
    bool reported; /* it has finished this epoch, under our root */
    bool child;
    bool done;           /* so has its whole subtree */
    uint16_t local_high; /* the highest final slot within one hop of it, or 0 */
    /* epoch */
    bool committed; /* it knows the next epoch */
    /* reduction: what a child last said of its subtree, and when */
    uint16_t through_frame;
    uint16_t active_frame;
    uint16_t heard_frame;
} tdma_link;

typedef struct tdma_discovery {
    tdma_time due;
    tdma_time started;
    tdma_time last_news;
    uint32_t beacons_heard;
    uint32_t beacons_missed;
    uint16_t quiet_beacons;
    uint8_t beacon_number;
    uint8_t cursor;
    bool closed;
} tdma_discovery;

typedef struct tdma_two_hop {
    tdma_time due;
    tdma_time ask_at;
    uint16_t *members; /* sorted addresses */
    uint16_t count;
    uint16_t largest; /* at the root: of any node */
    uint8_t pages_owed;
    uint8_t cursor;
    unsigned tries;
} tdma_two_hop;

typedef struct tdma_echo {
    tdma_time due;
    uint16_t root;
    uint16_t depth;
    uint16_t parent;
    tdma_plan gathered;  /* the maxima over the subtree so far */
    uint16_t local_high; /* the highest final slot within one hop, or 0 */
    uint16_t span_ms;    /* time for a COMMIT to cross the slowest child's subtree */
    unsigned tries;
    bool parent_fixed;
    bool finished; /* this node has nothing more to do in this phase */
    bool done;     /* nor has its subtree */
    bool acknowledged;
    bool owed; /* a neighbour has yet to hear our REPORT */
} tdma_echo;

typedef struct tdma_epoch {
    tdma_time due;
    /* The latest epoch committed. It is pending until the node enters it. */
    tdma_time start;
    tdma_plan plan;
    tdma_phase phase;
    uint8_t number;
    unsigned tries;
    bool pending;
    bool owed; /* our parent has yet to hear that we know it */
} tdma_epoch;

typedef struct tdma_reduction {
    uint32_t frame;
    tdma_turn turn; /* of the last HELLO */
    uint16_t active_frame;
    bool pauses; /* the stage has run its length, and another follows */
} tdma_reduction;

/* A request for another set-up. It outlasts that set-up. */
typedef struct tdma_order {
    uint16_t rounds; /* to run on the slots in use, or 0 for a fresh schedule */
    uint16_t configured_rounds;
    uint8_t generation;
    uint8_t cycles_left; /* 0 if none is under way */
    bool was_followed;
} tdma_order;

struct tdma_node {
    tdma_config config;
    tdma_host host;
    tdma_time now;          /* on the network's clock */
    tdma_time clock_offset; /* from the host's clock to that */
    tdma_time clock_due;    /* when a set-up that is otherwise silent tells its time */
    tdma_time gives_up_at;  /* on the set-up, for upkeep */
    tdma_order order;
    bool has_new_receivers;
    tdma_phase phase;
    tdma_timetable timetable;
    tdma_plan plan;
    uint16_t slot;
    uint16_t control_slot;
    uint16_t initial_slots;

    /* Once discovery has closed, the first `degree` links are the neighbours. The rest are one-way.
     */
    tdma_link *links;
    unsigned link_count;
    unsigned degree;
    unsigned contenders; /* the largest degree within one hop */

    tdma_discovery discovery;
    tdma_two_hop two_hop;
    tdma_echo echo;
    tdma_epoch epoch;
    tdma_reduction reduction;
    /* Phase 1, phase 2 and upkeep follow one another, so they share this memory. */
    uint8_t *workspace;
    void *scheduler_state;
    void *reducer_state;
    struct tdma_upkeep *upkeep;
};

/* Forgets all but the configuration, the clock and the order, and starts discovery. */
void tdma_start_setup(tdma_node *node, uint32_t silence_us);
/* Puts off giving up on the set-up. */
void tdma_note_progress(tdma_node *node);
bool tdma_is_configured_receiver(const tdma_config *config, uint16_t address);

void tdma_emit(tdma_node *node, tdma_event event);
void tdma_set_phase(tdma_node *node, tdma_phase phase);
/* Stops the node for good. */
void tdma_fail(tdma_node *node, tdma_status status, uint32_t needed);
tdma_link *tdma_find_link(tdma_node *node, uint16_t address);

static inline bool tdma_expects_interference(const tdma_node *node)
{
    return node->config.data_rssi_cdbm > node->config.link_rssi_cdbm;
}

/* For a small flash, -DTDMA_SMALL=1 leaves out dynamic probabilities and local frames. */
#ifndef TDMA_SMALL
#define TDMA_SMALL 0
#endif

static inline bool tdma_has_local_frames(const tdma_node *node)
{
    return !TDMA_SMALL && node->config.local_frames;
}

static inline bool tdma_has_upkeep(const tdma_node *node)
{
    return node->config.upkeep_us != 0;
}

static inline bool tdma_is_heard_well(const tdma_node *node, const tdma_link *link)
{
    return link->rssi_cdbm >= node->config.data_rssi_cdbm;
}

static inline tdma_time tdma_earlier(tdma_time a, tdma_time b)
{
    return a < b ? a : b;
}

static inline unsigned tdma_min(unsigned a, unsigned b)
{
    return a < b ? a : b;
}

static inline unsigned tdma_max(unsigned a, unsigned b)
{
    return a > b ? a : b;
}

#endif
