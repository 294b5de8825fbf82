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
    TDMA_LEAST_BAND_CHANNELS = 4,
    /* A link's cells are used in one frame of 2 to the power of its stride, which is at most this.
     */
    TDMA_MAX_STRIDE = 3
};

/* The flags of the collector's message. */
enum {
    TDMA_LENDS = 1,
    /* These three ask others to speak in each of their next turns. */
    TDMA_ASKS_PARENT = 2,
    TDMA_ASKS_CHILDREN = 4,
    TDMA_ASKS_ALL = 8,
    TDMA_ASKS_WINDOWS = 16, /* that the neighbours wake for each window of upkeep */
    TDMA_GOES_DOWN = 32,    /* packets travel away from the sink */
    TDMA_NOT_YET = 64,      /* the sender may not give slots yet */
    TDMA_IS_PARENT = 128    /* a part for its children follows */
};

/* What a parent gives a child a slot for. */
typedef enum tdma_use {
    TDMA_TO_SEND, /* to the parent */
    TDMA_TO_HEAR, /* the parent */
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
    uint8_t child : 5; /* its index */
    uint8_t tenure : 2;
} tdma_holding;

/* Where a node listens: on one channel, in one of each `sharing` slots. See band.h. */
typedef struct tdma_band {
    uint8_t channel;
    uint8_t sharing; /* 0 if it has no such slots */
    uint8_t place;
} tdma_band;

/* What a node asks of its parent. */
typedef struct tdma_demand {
    uint16_t packets; /* a frame, with some to spare, in units of TDMA_ONE_CELL */
    union {
        uint16_t lent_slots;   /* that its descendants need, where slots are lent */
        uint16_t bad_channels; /* elsewhere: a bit for each that is bad on its link */
    };
    uint16_t hops;  /* from each of them to it, summed */
    uint16_t roots; /* see delay-goal.h */
    uint8_t effort; /* the cells that a packet takes, in sixteenths */
} tdma_demand;

/* The packets for one neighbour. */
typedef struct tdma_meter {
    int16_t count; /* since the last measurement */
    uint16_t rate; /* a frame, in units of TDMA_ONE_CELL */
} tdma_meter;

typedef struct tdma_child {
    tdma_demand demand;
    tdma_meter meter;
    uint16_t address;
    uint16_t sources;
    tdma_band band;
    uint8_t lease;      /* in units: after that, it sends in no cell of ours */
    uint8_t down_lease; /* likewise: after that, we may not send in its cells */
    uint8_t shared;     /* the most of our shared cells that it may be using */
    uint8_t version;    /* of the last change to its slots, or 0 before the first */
    uint8_t silent_turns;
    uint8_t stride : 2;
    uint8_t confirmed_stride : 2;
    bool is_used : 1;
    bool is_confirmed : 1;
    bool is_evicted : 1; /* its slots are kept until it has let go, or its lease has ended */
} tdma_child;

/* The node as a parent. */
typedef struct tdma_downlink {
    tdma_holding *holdings[TDMA_USES]; /* NULL for TDMA_TO_LEND unless slots are lent */
    tdma_child children[TDMA_MAX_CHILDREN];
    tdma_band band;
    uint8_t session; /* changes when all children must drop their slots */
    uint8_t cursor;
    uint8_t congested_turns;
    uint8_t shared;        /* cells, as last announced */
    uint8_t wanted_shared; /* the same, once the dedicated cells have made way */
    uint8_t down_turns;    /* for which packets for children are still expected */
} tdma_downlink;

/* The node as a child. */
typedef struct tdma_uplink {
    tdma_time lease_until;
    uint8_t slots[TDMA_USES][TDMA_BITS_BYTES(TDMA_MAX_CELL_FRAME)];
    uint16_t parent;
    tdma_band band; /* the parent's */
    uint8_t flags;  /* of its last message */
    uint8_t session;
    uint8_t index;
    uint8_t index_mask; /* the bits in which the indices of the parent's children can differ */
    uint8_t version;    /* 0 while it holds nothing */
    uint8_t echo;       /* the last version that it has carried out in full */
    uint8_t stride;
    uint8_t shared;
    uint8_t waiting_turns;
    bool is_below_sink;
} tdma_uplink;

/* Slots in which a former parent may still be sending to the node. */
typedef struct tdma_former {
    uint32_t until;          /* in units of a lease, or 0 if there are no such slots */
    uint32_t promised_until; /* likewise: to the present parent, by our last message */
    uint16_t parent;         /* TDMA_NO_PARENT if the slots are those of several */
    uint8_t index;           /* among its children */
    uint8_t channel;
    uint8_t slots[TDMA_BITS_BYTES(TDMA_MAX_CELL_FRAME)];
} tdma_former;

/* The order of the slots: groups of some cells, and then some protected slots. See grid.h. */
typedef struct tdma_grid {
    uint8_t cells;  /* in a group, or 0 during the start */
    uint8_t places; /* protected slots in a group */
    uint8_t width;  /* of each of those, in slots */
} tdma_grid;

/* The time that the present table is for. */
typedef struct tdma_span {
    tdma_time cycle_from_us; /* the end of the window */
    tdma_time from_us;
    tdma_time until_us;
    uint64_t first_slot; /* its number, counted over all cycles */
} tdma_span;

/* How often the node speaks. See pace.h. */
typedef struct tdma_pace {
    uint32_t digest;   /* of what its last message said */
    uint32_t lease_us; /* for so long, a message renews the leases */
    uint8_t turn_rounds;
    uint8_t beat_turns;
    uint8_t eager_turns;     /* in which it is to speak */
    uint8_t asked_turns;     /* in which it is to ask its parent to speak */
    uint8_t clock_turns;     /* in which it is to ask all neighbours for their time */
    uint8_t settling_cycles; /* until upkeep may rest */
    bool is_steady;          /* its clock has settled once */
} tdma_pace;

/* The fields that are used most come first, where a mote's instructions for them are shorter. */
struct tdma_collector {
    tdma_collector_config config;
    uint8_t frame;
    uint8_t turns_since_start;
    tdma_grid grid;
    bool has_new_cells;
    bool has_yielded;  /* its last protected slot went to data */
    bool has_received; /* from a child, since the last packet was offered */
    bool gives;        /* the tree has had its time to form, so slots are given out */
    bool is_cleared;   /* nobody can still hold a slot from before the node was switched on */
    bool has_waited;   /* for as long as those leases could last */
    bool expects_down;
    tdma_pace pace;
    tdma_node *node;
    const tdma_engine *engine;
    tdma_time now;
    tdma_time born_at; /* on the node's own clock */
    tdma_time message_at;
    tdma_time measured_at;
    tdma_span span;
    uint16_t richness; /* see delay-goal.h */
    uint16_t bad_channels;
    uint8_t
        failures[TDMA_MAX_CHANNELS]; /* the share of the tries to the parent on each, in 256ths */

    tdma_tree tree;
    tdma_meter meter; /* the node's own traffic towards the sink */
    tdma_demand demand;
    tdma_uplink up;
    tdma_former former;
    tdma_downlink down;
};

static inline bool tdma_lends(const tdma_collector_config *config)
{
    return config->channels < TDMA_LEAST_BAND_CHANNELS + config->more_sinks;
}

/* The uses for which there are holdings. */
static inline unsigned tdma_count_uses(const tdma_collector_config *config)
{
    return tdma_lends(config) ? TDMA_USES : TDMA_TO_LEND;
}

/* In units of TDMA_ONE_CELL. */
static inline unsigned tdma_demanded_cells(const tdma_demand *demand)
{
    return (unsigned)demand->packets * demand->effort / 16;
}

static inline uint16_t tdma_bad_channels_of(const tdma_collector *self, const tdma_child *child)
{
    return tdma_lends(&self->config) ? 0 : child->demand.bad_channels;
}

static inline bool tdma_is_tenant(const tdma_child *child)
{
    return child->is_used && !child->is_evicted;
}

static inline bool tdma_is_starting(const tdma_collector *self)
{
    return self->grid.cells == 0;
}

static inline bool tdma_goes_down(const tdma_collector *self)
{
    return self->expects_down || self->down.down_turns > 0 || (self->up.flags & TDMA_GOES_DOWN);
}

static inline uint16_t tdma_saturate(uint32_t value)
{
    return (uint16_t)(value < UINT16_MAX ? value : UINT16_MAX);
}

#endif
