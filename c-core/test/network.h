/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A seeded network of cores that loses, duplicates and delays frames. After every event it asserts
 * that no two conflicting nodes own one slot, and that neighbours never use different timetables.
 * It also asserts that control slots never meet, and that no move makes a schedule longer.
 */
#ifndef TEST_NETWORK_H
#define TEST_NETWORK_H

#include "graph.h"

#include "tdma/algorithm.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

typedef struct network network;

typedef struct frame {
    uint8_t bytes[TDMA_MAX_PAYLOAD];
    size_t length;
} frame;

typedef struct station {

    tdma_node *node;
    uint16_t *receivers;
    uint64_t random; /* also decides its frames' fate, so that components stay independent */
    tdma_time wake_at;
    tdma_time send_at;
    bool slotted;
    tdma_status fault;
    uint32_t needed;
    unsigned rounds;
    uint16_t slot;
    const char *scheduler_state;
} station;

struct network {
    /* Set these before network_start. */
    graph graph;
    int16_t (*rssi)(unsigned from, unsigned to); /* optional; 0 otherwise */
    tdma_config config;
    uint64_t seed;
    tdma_time now;
    unsigned loss_percent;
    unsigned duplicate_percent;
    uint32_t max_delay_us;
    bool has_jammers;        /* one-way links, from which a node may flee upwards */
    bool ignores_timetables; /* for tests in which links are missed, or control slots are shared */
    /* Optional: whether to lose this frame, and a last word on one node's configuration. */
    bool (*drops)(network *net, unsigned from, unsigned to, const frame *f);
    void (*configure)(unsigned index, tdma_config *config);

    station *stations;
    bool *conflicts;
    bool *near; /* within two hops */
    struct event *events;
    size_t event_count;
    size_t event_capacity;
    uint64_t event_serial;
    uint64_t random;
    unsigned rises; /* moves to a higher slot */
    unsigned frames_sent[TDMA_MSG_LAST + 1];
};

/* Takes over the graph. */
network network_make(graph g, uint64_t seed);
void network_start(network *net);
void network_free(network *net);

/* Runs until every node has reached the phase. False on a fault, or if time or events run out. */
bool network_run_to(network *net, tdma_phase phase);
void network_run_for(network *net, tdma_time duration_us);
/* Hands a node a frame now. */
void network_deliver(network *net, unsigned from, unsigned to, const frame *f);

/* Addresses are scattered, so that the root of the tree can be anywhere. */
uint16_t network_address(const network *net, unsigned index);
tdma_node *network_node(const network *net, unsigned index);
uint16_t network_slot(const network *net, unsigned index);
unsigned network_highest_slot(const network *net);
/* The place of `neighbor` in the table of `index`. */
unsigned network_place(const network *net, unsigned index, unsigned neighbor);
unsigned frame_type(const frame *f);

/* Runs to the end, and asserts all that a ready node must know. */
void network_assert_becomes_ready(network *net);
/* Asserts that no node has a free slot below its own. */
void network_assert_minimal(const network *net);
/* Has phase 1 hand out these slots, so that a test can choose phase 2's input. */
void network_preset_slots(network *net, const uint16_t *slots);

#endif
