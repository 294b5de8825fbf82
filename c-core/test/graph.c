/* SPDX-License-Identifier: GPL-2.0-only */
#include "graph.h"

#include <stdlib.h>

uint32_t next_random(uint64_t *state)
{
    /* SplitMix64 */
    uint64_t z = *state += 0x9e3779b97f4a7c15ULL;

    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9ULL;
    z = (z ^ z >> 27) * 0x94d049bb133111ebULL;
    return (uint32_t)((z ^ z >> 31) >> 32);
}

unsigned random_below(uint64_t *state, unsigned bound)
{
    return (unsigned)((uint64_t)next_random(state) * bound >> 32);
}

graph graph_empty(unsigned size)
{
    size_t pairs = (size_t)size * size;

    return (graph){size, calloc(pairs, sizeof(bool)), calloc(pairs, sizeof(bool))};
}

void graph_free(graph *g)
{
    free(g->reaches);
    free(g->sends);
}

void graph_link(graph *g, unsigned a, unsigned b)
{
    g->reaches[a * g->size + b] = g->reaches[b * g->size + a] = true;
    g->sends[a * g->size + b] = g->sends[b * g->size + a] = true;
}

/* Points in a unit square, linked so that each has about five neighbours. */
static bool are_near(uint64_t seed, unsigned size, unsigned a, unsigned b)
{
    uint64_t at_a = seed * 7919 + a;
    uint64_t at_b = seed * 7919 + b;
    double dx = ((double)next_random(&at_a) - next_random(&at_b)) / UINT32_MAX;
    double dy = ((double)next_random(&at_a) - next_random(&at_b)) / UINT32_MAX;

    return (dx * dx + dy * dy) * size < 2;
}

graph graph_make(graph_shape shape, unsigned size, uint64_t seed)
{
    graph g = graph_empty(size);
    uint64_t random = seed;
    unsigned percent = 5 + random_below(&random, 40);

    for (unsigned a = 0; a < size; a++) {
        for (unsigned b = a + 1; b < size; b++) {
            if ((shape == GRAPH_LINE && b == a + 1) || (shape == GRAPH_STAR && a == 0) ||
                shape == GRAPH_CLIQUE ||
                (shape == GRAPH_RANDOM && random_below(&random, 100) < percent) ||
                (shape == GRAPH_GEOMETRIC && are_near(seed, size, a, b)))
                graph_link(&g, a, b);
        }
    }
    return g;
}

void graph_set_mode(graph *g, graph_mode mode, uint64_t seed)
{
    for (unsigned a = 0; a < g->size && mode != GRAPH_BROADCAST; a++) {
        bool *row = &g->sends[(size_t)a * g->size];
        unsigned seen = 0;
        unsigned chosen = 0;

        for (unsigned b = 0; b < g->size; b++) {
            if (row[b] && random_below(&seed, ++seen) == 0)
                chosen = b;
        }
        for (unsigned b = 0; b < g->size; b++)
            row[b] &= b == chosen || (mode == GRAPH_MULTICAST && random_below(&seed, 3) == 0);
    }
}

bool graph_linked(const graph *g, unsigned a, unsigned b)
{
    return g->reaches[a * g->size + b] && g->reaches[b * g->size + a];
}

bool graph_sends(const graph *g, unsigned from, unsigned to)
{
    return g->sends[from * g->size + to];
}

bool graph_conflict(const graph *g, unsigned a, unsigned b)
{
    if (a == b)
        return false;
    for (unsigned k = 0; k < g->size; k++) {
        if ((graph_sends(g, a, k) && (k == b || graph_linked(g, b, k))) ||
            (graph_sends(g, b, k) && (k == a || graph_linked(g, a, k))))
            return true;
    }
    return false;
}

bool graph_near(const graph *g, unsigned a, unsigned b)
{
    bool near = graph_linked(g, a, b);

    for (unsigned k = 0; k < g->size && !near; k++)
        near = graph_linked(g, a, k) && graph_linked(g, k, b);
    return near && a != b;
}

unsigned graph_two_hop_count(const graph *g, unsigned a)
{
    unsigned count = 0;

    for (unsigned b = 0; b < g->size; b++)
        count += graph_near(g, a, b);
    return count;
}
