/* SPDX-License-Identifier: GPL-2.0-only */
/* Seeded topologies for the test network, and the conflict rule that judges a schedule. */
#ifndef TEST_GRAPH_H
#define TEST_GRAPH_H

#include <stdbool.h>
#include <stdint.h>

typedef struct graph {
    unsigned size;
    bool *reaches; /* [from * size + to]: `to` can hear `from` */
    bool *sends;   /* [from * size + to]: `to` is in R(from) */
} graph;

typedef enum graph_shape {
    GRAPH_LINE,
    GRAPH_STAR,
    GRAPH_CLIQUE,
    GRAPH_RANDOM,
    GRAPH_GEOMETRIC,
    GRAPH_SHAPES
} graph_shape;

typedef enum graph_mode {
    GRAPH_BROADCAST,
    GRAPH_UNICAST,
    GRAPH_MULTICAST,
    GRAPH_MODES
} graph_mode;

uint32_t next_random(uint64_t *state);
unsigned random_below(uint64_t *state, unsigned bound);

graph graph_empty(unsigned size);
graph graph_make(graph_shape shape, unsigned size, uint64_t seed);
void graph_free(graph *g);
/* Links both ways, each a receiver of the other. */
void graph_link(graph *g, unsigned a, unsigned b);
/* Keeps one random receiver for each node, or a random subset. */
void graph_set_mode(graph *g, graph_mode mode, uint64_t seed);

bool graph_linked(const graph *g, unsigned a, unsigned b);
bool graph_sends(const graph *g, unsigned from, unsigned to);
bool graph_conflict(const graph *g, unsigned a, unsigned b);
/* Within two hops. */
bool graph_near(const graph *g, unsigned a, unsigned b);
unsigned graph_two_hop_count(const graph *g, unsigned a);

#endif
