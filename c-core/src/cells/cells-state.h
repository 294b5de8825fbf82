/* SPDX-License-Identifier: GPL-2.0-only */
/* The collector's memory. Only files in this folder see it. Slots count from 0 here. */
#ifndef TDMA_CELLS_STATE_H
#define TDMA_CELLS_STATE_H

#include "../base/context.h"
#include "tdma/collector.h"

enum {
    TDMA_MAX_CHILDREN = 31,
    /* Demand is in cells a frame, times this. */
    TDMA_ONE_CELL = 256,
    /* With fewer channels, bands would be too small, so slots are lent down the tree instead. */
    TDMA_LEAST_BAND_CHANNELS = 6
};

/* What a parent gives a child a slot for. */
typedef enum tdma_use {
    TDMA_TO_SEND, /* to us */
    TDMA_TO_LEND, /* for its own children, and theirs */
    TDMA_USES
} tdma_use;

typedef enum tdma_tenure {
    TDMA_FREE,
    TDMA_OFFERED, /* in the version that the child has yet to confirm */
    TDMA_HELD,
    TDMA_RECALLED /* likewise */
} tdma_tenure;

typedef struct tdma_holding {
    uint8_t child; /* its index */
    uint8_t tenure;
} tdma_holding;

/* What a node asks of its parent. */
typedef struct tdma_demand {
    uint16_t cells;      /* in units of TDMA_ONE_CELL */
    uint16_t lent_slots; /* that its descendants need */
    uint16_t hops;       /* from each of them to it, summed */
} tdma_demand;

typedef struct tdma_child {
    tdma_time lease_until; /* it sends in no cell of ours after this */
    tdma_demand demand;
    uint16_t address;
    uint16_t sources;
    uint8_t version; /* of the last change to its slots, or 0 before the first */
    uint8_t silent_rounds;
    bool is_used;
    bool is_confirmed;
    bool is_evicted; /* its slots are kept until it has let go, or its lease has ended */
} tdma_child;

/* The node as a parent. */
typedef struct tdma_downlink {
    tdma_holding *holdings[TDMA_USES];
    tdma_child children[TDMA_MAX_CHILDREN];
    uint16_t colour; /* the protected slot that its band comes from */
    uint8_t session; /* changes when all children must drop their slots */
    uint8_t cursor;
    uint8_t congested_rounds;
} tdma_downlink;

/* The node as a child. */
typedef struct tdma_uplink {
    tdma_time lease_until;
    uint8_t slots[TDMA_USES][TDMA_BITS_BYTES(TDMA_MAX_CELL_FRAME)];
    uint16_t parent;
    uint8_t channel;
    uint8_t session;
    uint8_t index;
    uint8_t version; /* 0 while it holds nothing */
    uint8_t echo;    /* the last version that it has carried out in full */
    uint8_t waiting_rounds;
} tdma_uplink;

/* The node's own traffic towards the sink. */
typedef struct tdma_meter {
    tdma_time since;
    int32_t count;     /* offered less received from children, since then */
    uint32_t rate;     /* packets a frame, in units of TDMA_ONE_CELL */
    uint32_t tries;    /* for each packet, in the same units */
    bool has_received; /* from a child, since the last offer */
} tdma_meter;

/* The parts of the present cycle. */
typedef struct tdma_periods {
    tdma_time from_us; /* the end of the window */
    tdma_time protected_us;
    tdma_time cells_us; /* when those start; at the cycle's end if it has none */
    tdma_time until_us;
    uint32_t protected_slots;
    uint32_t cell_slots;
    uint64_t cycle_number;
    bool is_starting; /* after the set-up, some cycles are all protected slots */
} tdma_periods;

struct tdma_collector {
    tdma_collector_config config;
    tdma_node *node;
    const tdma_engine *engine;
    unsigned frame;
    tdma_time now;
    tdma_periods periods;
    bool is_in_cells;
    tdma_time message_at;
    bool has_yielded; /* its last protected slot went to data */
    bool gives;       /* the tree has had its time to form, so slots are given out */
    uint8_t rounds_since_start;

    tdma_tree tree;
    tdma_meter meter;
    tdma_demand demand;
    tdma_uplink up;
    tdma_downlink down;
};

static inline bool tdma_lends(const tdma_collector_config *config)
{
    return config->channels < TDMA_LEAST_BAND_CHANNELS + config->more_sinks;
}

static inline bool tdma_is_tenant(const tdma_child *child)
{
    return child->is_used && !child->is_evicted;
}

#endif
