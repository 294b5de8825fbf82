/* SPDX-License-Identifier: GPL-2.0-only */
/* What every part of the core may know of its node. A part's own state is in its own folder. */
#ifndef TDMA_CONTEXT_H
#define TDMA_CONTEXT_H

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
    int16_t rssi_cdbm;
    uint8_t state;
    uint8_t listings; /* messages of ours that asked it for an answer */
    bool owed : 1;    /* it asked us for an answer */
    bool hears_us_well : 1;
    /* Where readings are wrong: see link-quality.h. */
    bool is_heard_well : 1;
    bool is_trusted : 1;     /* for now, not to be narrow: see hopping.h */
    uint8_t weaker_there_db; /* than we would expect from our own readings */
    uint16_t heard_on;       /* a bit for each channel, if the node hops */
} tdma_link;

struct tdma_node {
    tdma_config config;
    tdma_host host;
    tdma_time now;     /* on the network's clock */
    tdma_time own_now; /* on the host's */
    tdma_clock_model time;

    tdma_phase phase;
    tdma_time phase_start; /* as the component agreed on it */
    tdma_timetable timetable;
    tdma_plan plan;
    uint16_t slot;
    uint16_t control_slot;
    uint16_t initial_slots;
    uint8_t channel;         /* on which it listens */
    uint8_t sending_channel; /* of its last control frame */
    bool has_new_receivers;
    bool wants_sensing;
    bool was_busy;
    bool is_background; /* it is the second self of a node that keeps reducing */
    uint32_t rounds_ended;

    /* After discovery, the first `degree` links are the neighbours. The rest are one-way. */
    tdma_link *links;
    unsigned link_count;
    unsigned degree;
    unsigned contenders;   /* the largest degree within one hop */
    uint16_t *two_hop_set; /* sorted addresses */
    uint16_t two_hop_count;
    uint16_t next_hop;
    int16_t rssi_bias_cdb; /* by which our readings seem too high */
    uint8_t bias_links;    /* on which that rests */
    uint8_t overlap; /* of the nodes that neighbours hear, the share that we hear too, in 255ths */

    /* Phase 1, phase 2 and upkeep follow one another, so they share this memory. */
    uint8_t *workspace;
    struct tdma_setup *setup;
    struct tdma_upkeep *upkeep;
    struct tdma_clock *clock;
    struct tdma_request *request;
    struct tdma_meeting *meeting;       /* NULL unless it hops */
    struct tdma_background *background; /* NULL unless it keeps reducing */
};

void tdma_emit(tdma_node *node, tdma_event event);
void tdma_set_phase(tdma_node *node, tdma_phase phase);
/* Stops the node for good. */
void tdma_fail(tdma_node *node, tdma_status status, uint32_t needed);

tdma_link *tdma_find_link(tdma_node *node, uint16_t address);
bool tdma_is_configured_receiver(const tdma_config *config, uint16_t address);
/* The place of a node in the two-hop set, or the size of the set if it is not in it. */
unsigned tdma_two_hop_place(const tdma_node *node, uint16_t address);
/* False, and the node fails, if the set is full. */
bool tdma_two_hop_add(tdma_node *node, uint16_t address);

static inline bool tdma_expects_interference(const tdma_node *node)
{
    return node->config.data_rssi_cdbm > node->config.link_rssi_cdbm;
}

/* For a small flash, -DTDMA_SMALL=1 leaves out dynamic probabilities and local frames. */
#ifndef TDMA_SMALL
#define TDMA_SMALL 0
#endif

/* -DTDMA_ONLY_CELLS=1 leaves out what cannot go with cells: local frames, and the background. */
#ifndef TDMA_ONLY_CELLS
#define TDMA_ONLY_CELLS 0
#endif

static inline bool tdma_has_local_frames(const tdma_node *node)
{
    return TDMA_SMALL + TDMA_ONLY_CELLS == 0 && node->config.local_frames;
}

static inline bool tdma_has_upkeep(const tdma_node *node)
{
    return node->config.upkeep_us != 0;
}

static inline tdma_time tdma_earlier(tdma_time a, tdma_time b)
{
    return a < b ? a : b;
}

static inline void tdma_count_round(uint8_t *rounds)
{
    if (*rounds < UINT8_MAX)
        (*rounds)++;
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
