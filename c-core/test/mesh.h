/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A seeded network of routers for tests of routing protocols. Its MAC takes a random time, loses
 * frames and ACKs as each link's ratio says, and retries. Frames do not collide.
 */
#ifndef TEST_MESH_H
#define TEST_MESH_H

#include "tdma/rpl.h"

enum {
    MESH_MAX_NODES = 24,
    MESH_QUEUE = 32,
    MESH_BYTES = 114,
    MESH_DB = 1000000
};

#define MESH_SECOND_NS 1000000000ULL

typedef struct mesh_frame {
    uint16_t destination;
    uint8_t length;
    uint8_t bytes[MESH_BYTES];
} mesh_frame;

/* Its address is its index. */
typedef struct mesh_node {
    struct mesh *mesh;
    void *state;
    uint16_t address;
    bool is_sink;
    tdma_mac_status status;
    uint64_t timer_ns;
    uint64_t sending_ns; /* when the first frame of the queue is done */
    mesh_frame queue[MESH_QUEUE];
    unsigned queued;
    unsigned sent;
    mesh_frame last;
    /* What the protocol has told the MAC. */
    uint16_t parent;
    uint16_t rank;
    uint8_t join_metric;
    bool has_child[MESH_MAX_NODES];
} mesh_node;

/* A test sets what it needs before mesh_start, and the links at any time. */
typedef struct mesh {
    const tdma_routing *protocol;
    tdma_rpl_options options;
    unsigned size;
    unsigned tries;
    uint16_t max_bytes;
    uint16_t max_routes;
    int32_t least_udbm;                              /* all frames arrive with -90 dBm */
    uint8_t percent[MESH_MAX_NODES][MESH_MAX_NODES]; /* of the frames that arrive, [from][to] */
    mesh_node nodes[MESH_MAX_NODES];
    uint64_t random;
    uint64_t now_ns;
} mesh;

/* Without links. Node 0 is a sink. */
mesh *mesh_make(const char *protocol, unsigned size, uint64_t seed);
void mesh_free(mesh *m);
void mesh_link(mesh *m, unsigned a, unsigned b, unsigned percent);
void mesh_start(mesh *m);
void mesh_run(mesh *m, unsigned seconds);
void mesh_run_until(mesh *m, uint64_t end_ns);
void mesh_switch(mesh *m, unsigned node, bool is_on);
/* Gives the node a frame, if it is one of its protocol's. */
void mesh_deliver(mesh *m, unsigned from, unsigned to, const mesh_frame *frame);
/* Carries a data packet at once. The destination may be TDMA_NO_PARENT. Returns the node that it
 * arrives at, or TDMA_NO_PARENT. If it `is_lossy`, it can be lost, and the routers hear of each
 * ACK. */
uint16_t mesh_carry(mesh *m, uint16_t source, uint16_t destination, bool is_lossy);
unsigned mesh_count_sent(const mesh *m);

#endif
