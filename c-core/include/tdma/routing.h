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

enum {
    /* A rank is a node's distance from the sink in the protocol's own unit. This one: no route. */
    TDMA_NO_RANK = 0xffff
};

/* What the MAC below says of itself. */
typedef struct tdma_mac_status {
    bool is_on;
    bool is_ready;
    bool has_acks;
    bool joins;              /* as under TSCH: it is in the network only while it is ready */
    uint16_t time_source;    /* of a MAC that joins, or TDMA_NO_PARENT */
    uint64_t own_slot_ns;    /* from one slot of the node's own to the next, or 0 if it has none */
    uint64_t shared_cell_ns; /* the same for a cell in which all broadcast */
    bool hears_time_source;  /* lately, if only by its beacons */
} tdma_mac_status;

/* Where a node stands in a routing with ranks. */
typedef struct tdma_standing {
    uint16_t rank;
    uint8_t join_metric;     /* for TSCH's beacons: 0 at the sink */
    bool is_known_to_parent; /* as its child */
} tdma_standing;

/* `send` may call back into the protocol. */
typedef struct tdma_routing_host {
    uint32_t (*random)(void *context);
    uint64_t (*now_ns)(void *context);
    tdma_mac_status (*status)(void *context);
    /* The MAC sends the bytes as a packet, to a neighbour or to TDMA_BROADCAST. */
    void (*send)(void *context, uint16_t destination, const uint8_t *bytes, size_t length);
    /* Replaces the protocol's one timer. */
    void (*set_timer)(void *context, uint64_t wait_ns);
    /* These tell a MAC that schedules by them. The parent may be TDMA_NO_PARENT. */
    void (*set_parent)(void *context, uint16_t address);
    void (*set_child)(void *context, uint16_t address, bool is_child);
    /* For a protocol with ranks. */
    void (*set_standing)(void *context, const tdma_standing *standing);
    void *context;
} tdma_routing_host;

typedef struct tdma_routing_config {
    uint16_t address;
    bool is_sink;
    uint16_t max_neighbors; /* at least 2 */
    uint16_t max_routes;    /* to descendants */
    uint16_t max_bytes;     /* of a packet; at least the protocol's `message_bytes` */
    int32_t least_udbm;     /* the weakest signal of a strong link */
    int32_t doubt_udb;      /* the most by which the radio misreads all signals */
    int32_t noise_udb;      /* the standard deviation of each reading beside that */
    tdma_routing_host host;
    const void *options; /* of a type that the protocol names, or NULL for its defaults */
} tdma_routing_config;

/* What a data packet carries for the routers on its way (RFC 6550, 11.2). All start at 0. */
typedef struct tdma_route_marks {
    uint16_t sender_rank;
    bool goes_down;
    bool has_rank_error; /* a router found the ranks out of order */
    bool is_returned;    /* by a router that had no way further down */
} tdma_route_marks;

typedef struct tdma_way_down {
    uint16_t destination;
    uint16_t child; /* the next hop, or TDMA_NO_PARENT if the route has been withdrawn */
    uint32_t age_s; /* since the node last had word of it */
} tdma_way_down;

typedef struct tdma_routing {
    const char *name;
    size_t message_bytes; /* the least room in a packet that its messages need */

    /* Takes memory and returns the state, or NULL while the arena only measures. */
    void *(*create)(tdma_arena *arena, const tdma_routing_config *config);
    void (*start)(void *state);
    void (*on_timer)(void *state);
    /* Whether a packet that starts with these bytes is one of its messages. */
    bool (*is_message)(const uint8_t *bytes, size_t length);
    void (*on_message)(void *state, const tdma_link_reading *reading, tdma_reader *in);
    /* Any unicast packet, data too, has ended. */
    void (*on_sent)(void *state, const tdma_link_outcome *outcome);
    /* The next hop towards the sink, or TDMA_NO_PARENT. */
    uint16_t (*parent)(const void *state);
    /* The node knows of no reason for traffic to wait. */
    bool (*is_settled)(const void *state);

    /* The rest may be left out. */
    bool needs_acks; /* it is of little use on a MAC without them */
    /* The MAC has been switched on or off, or has become ready or ceased to be. */
    void (*on_status)(void *state);
    /* For a protocol whose nodes cannot tell when the routes are complete: how long traffic waits
     * for a node that has no route or is not settled, after the last node found its first route. */
    uint64_t (*patience_ns)(const void *state);

    /* A protocol that keeps routes to descendants has both of these. Other protocols get such
     * routes from tdma/down-routes.h. */
    /* From 0 until the result is false. */
    bool (*way_down_at)(const void *state, unsigned index, tdma_way_down *way);
    /* The next hop of a data packet, or TDMA_NO_PARENT to drop it. The destination TDMA_NO_PARENT
     * stands for any sink, and `from` is the node itself for a packet that starts here. */
    uint16_t (*forward)(void *state, uint16_t destination, uint16_t from, tdma_route_marks *marks);
} tdma_routing;

/* By number, from 0 until the result is NULL, and by name. */
const tdma_routing *tdma_routing_at(unsigned index);
const tdma_routing *tdma_find_routing(const char *name);

#ifdef __cplusplus
}
#endif

#endif
