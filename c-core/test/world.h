/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A seeded network of cores with clocks of their own, in which nodes are switched and links change.
 * Frames get lost but do not collide. It aborts if a node ever offers its host an unusable plan.
 */
#ifndef TEST_WORLD_H
#define TEST_WORLD_H

#include "graph.h"

#include "tdma/collector.h"

enum {
    WORLD_MAX_NODES = 32,
    SECOND_US = 1000000
};

typedef struct mote {
    tdma_node *node;      /* NULL while it is off */
    tdma_time reading_us; /* of its clock, when it is switched on */
    int ppm;
    tdma_time on_since;
    tdma_time wake_at;
    tdma_time send_at;
    tdma_time arrive_at;
    uint8_t frame[TDMA_MAX_PAYLOAD];
    size_t length;
    uint8_t channel;
    bool is_in_slot;
    unsigned messages; /* that its collector has sent */
    uint16_t receivers[WORLD_MAX_NODES];
    tdma_collector *collector; /* if the configuration has_cells */
    tdma_engine engine;        /* stays empty */
    tdma_cell_table table;
    tdma_cell cells[TDMA_MAX_CELL_FRAME + 2 * WORLD_MAX_NODES + 3];
} mote;

typedef struct world {
    graph graph; /* may be changed at any time */
    tdma_config config;
    tdma_collector_config collection; /* the first node is the sink */
    bool goes_down;                   /* the collectors expect packets for their children */
    bool may_have_rebooted;           /* for a test's own use */
    unsigned loss_percent;
    /* For a configuration that hops: a bit for each channel on which a link is dead, [from][to]. */
    uint16_t dead_channels[WORLD_MAX_NODES][WORLD_MAX_NODES];
    /* If it is set, it is asked about each frame, and true loses the frame for all receivers. */
    bool (*loses)(unsigned from, const uint8_t *frame);
    uint64_t random;
    tdma_time now;
    mote motes[WORLD_MAX_NODES];
} world;

/* Takes over the graph. All nodes are off, and will have upkeep. */
world *world_make(graph g, uint64_t seed);
void world_free(world *w);
void world_switch(world *w, unsigned index, bool on);
void world_switch_all_on(world *w);
/* Gives a node the receivers that the graph has for it. */
void world_tell_receivers(world *w, unsigned index);
void world_run(world *w, tdma_time duration_us);
void world_deliver(world *w, unsigned to, uint16_t source, int16_t rssi_cdbm, const uint8_t *bytes,
                   size_t length);

tdma_time world_network_time(const world *w, unsigned index);
/* Why the nodes that are on have no valid schedule, or NULL. */
const char *world_fault(const world *w);
/* The same, but a node may be holding its data back. */
const char *world_conflict(const world *w);

#endif
