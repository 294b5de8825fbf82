/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The interface for routing protocols that run above a MAC. Like the rest of the core, a protocol
 * is one node with no I/O: the host tells it of packets and of its timer, and sends what it asks.
 */
#ifndef TDMA_ROUTING_H
#define TDMA_ROUTING_H

#include "tdma/algorithm.h"
#include "tdma/cells.h"
#include "tdma/link-estimator.h"
#include "tdma/tree.h"

#ifdef __cplusplus
extern "C" {
#endif

/* What the MAC below says of itself. */
typedef struct tdma_mac_status {
    bool is_on;
    bool is_ready;
    uint64_t own_slot_ns;    /* from one slot of the node's own to the next, or 0 if it has none */
    uint64_t shared_cell_ns; /* the same for a cell in which all broadcast */
} tdma_mac_status;

/* Any of these may call back into the protocol. */
typedef struct tdma_routing_host {
    uint32_t (*random)(void *context);
    tdma_mac_status (*status)(void *context);
    /* The MAC sends the bytes as a packet, to a neighbour or to TDMA_BROADCAST. */
    void (*send)(void *context, uint16_t destination, const uint8_t *bytes, size_t length);
    /* Replaces the protocol's one timer. The host draws the wait evenly around the mean. */
    void (*set_timer)(void *context, uint64_t mean_ns, unsigned spread_percent);
    /* These tell a MAC that schedules by them. The parent may be TDMA_NO_PARENT. */
    void (*set_parent)(void *context, uint16_t address);
    void (*set_child)(void *context, uint16_t address, bool is_child);
    void *context;
} tdma_routing_host;

typedef struct tdma_routing_config {
    uint16_t address;
    bool is_sink;
    uint16_t max_neighbors;
    int32_t least_udbm; /* the weakest signal of a link that carries data */
    tdma_routing_host host;
    int32_t doubt_udb; /* the most by which the radio misreads all signals */
    int32_t noise_udb; /* the standard deviation of each reading beside that */
} tdma_routing_config;

/* All of these are needed. */
typedef struct tdma_routing {
    const char *name;
    size_t message_bytes; /* the longest that it sends */
    /* Takes memory and returns the state, or NULL while the arena only measures. */
    void *(*create)(tdma_arena *arena, const tdma_routing_config *config);
    void (*start)(void *state);
    void (*on_timer)(void *state);
    /* Whether a packet that starts with these bytes is one of its messages. */
    bool (*is_message)(const uint8_t *bytes, size_t length);
    void (*on_message)(void *state, const tdma_link_reading *reading, tdma_reader *in);
    /* Any packet has had its last try. */
    void (*on_sent)(void *state, uint16_t destination, bool is_acknowledged);
    /* The next hop towards the sink, or TDMA_NO_PARENT. */
    uint16_t (*parent)(const void *state);
    /* The node has a route, or has waited so long for one that traffic should start without. */
    bool (*is_settled)(const void *state);
} tdma_routing;

/* By number, from 0 until the result is NULL, and by name. */
const tdma_routing *tdma_routing_at(unsigned index);
const tdma_routing *tdma_find_routing(const char *name);

#ifdef __cplusplus
}
#endif

#endif
