/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * When a node probes which link. An urgent probe tests a parent that has stopped answering, or a
 * neighbour that is about to become the parent. Routine probes keep the other estimates fresh.
 */
#include "rpl-state.h"

/* The longest wait for an urgent probe, without a parent and with one. */
enum {
    ORPHAN_PACES = 4,
    URGENT_PACES = 16
};

enum {
    /* A spare parent gets a routine probe once in so many intervals. */
    STALE_INTERVALS = 10,
    /* A short cut's rank is below the parent's by so many perfect links. */
    SHORT_CUT_HOPS = 2
};

/* In a crowd that shares a cell, probes would otherwise spoil each other and call for more. */
static bool is_probing(const rpl *self)
{
    for (unsigned i = 0; i < self->estimator.count; i++) {
        if (self->estimator.links[i].is_probed)
            return true;
    }
    return false;
}

static const rpl_neighbor *choose_urgent(const rpl *self)
{
    const rpl_neighbor *parent = tdma_rpl_find(self, self->parent);
    const rpl_neighbor *hopeful = is_probing(self) ? NULL : tdma_rpl_find_hopeful(self);

    if (hopeful || !parent)
        return hopeful;
    return tdma_rpl_link_to(self, parent)->failed_tries > 0 &&
                   !tdma_rpl_link_to(self, parent)->is_probed
               ? parent
               : NULL;
}

/* A neighbour that is heard well, and far nearer to the root than this node. Only a high ETX keeps
 * it from being the parent, and that may come from collisions in a shared cell. */
static const rpl_neighbor *find_short_cut(const rpl *self, const rpl_neighbor *parent)
{
    for (const rpl_neighbor *other = self->neighbors;
         other < self->neighbors + self->estimator.count; other++) {
        const tdma_link_estimate *link = tdma_rpl_link_to(self, other);

        if (link->is_strong && tdma_link_works(link) && !link->is_probed &&
            other->rank + SHORT_CUT_HOPS * self->dodag_config.min_hop_rank_increase <=
                parent->rank &&
            link->tested_ns < tdma_rpl_link_to(self, parent)->tested_ns)
            return other;
    }
    return NULL;
}

/* A short cut, or the parent if no data has tested it lately, or else the possible parent with the
 * oldest test. */
static const rpl_neighbor *choose_routine(const rpl *self, uint64_t interval_ns)
{
    const rpl_neighbor *parent = tdma_rpl_find(self, self->parent);
    const rpl_neighbor *chosen = parent ? find_short_cut(self, parent) : NULL;

    if (chosen)
        return chosen;
    if (parent && self->now_ns - tdma_rpl_link_to(self, parent)->tested_ns > interval_ns / 2)
        return tdma_rpl_link_to(self, parent)->is_probed ? NULL : parent;
    for (const rpl_neighbor *other = self->neighbors;
         other < self->neighbors + self->estimator.count; other++) {
        const tdma_link_estimate *link = tdma_rpl_link_to(self, other);

        if (tdma_rpl_could_serve(self, other) && tdma_link_may_probe(link) &&
            (link->tested_ns == 0 ||
             self->now_ns - link->tested_ns > STALE_INTERVALS * interval_ns) &&
            (!chosen || link->tested_ns < tdma_rpl_link_to(self, chosen)->tested_ns))
            chosen = other;
    }
    return chosen;
}

void tdma_rpl_plan_probe(rpl *self)
{
    uint64_t interval_ns = self->options.probe_interval_s * RPL_SECOND_NS;

    if (self->config.is_sink || !self->estimator.has_acks)
        return;
    if (self->urgent_probe_ns == TDMA_NEVER && choose_urgent(self))
        self->urgent_probe_ns = tdma_rpl_draw(
            self, 0,
            (self->parent == TDMA_NO_PARENT ? ORPHAN_PACES : URGENT_PACES) * self->pace_ns);
    if (self->routine_probe_ns == TDMA_NEVER)
        self->routine_probe_ns = tdma_rpl_draw(self, interval_ns / 4 * 3, interval_ns / 4 * 5);
}

bool tdma_rpl_act_on_probes(rpl *self)
{
    const rpl_neighbor *chosen;

    if (self->urgent_probe_ns <= self->now_ns) {
        self->urgent_probe_ns = TDMA_NEVER;
        chosen = choose_urgent(self);
    } else if (self->routine_probe_ns <= self->now_ns) {
        self->routine_probe_ns = TDMA_NEVER;
        chosen = choose_routine(self, self->options.probe_interval_s * RPL_SECOND_NS);
        /* The old ETX of a link that is not in use weighs no more than this probe. */
        if (chosen && chosen->address != self->parent &&
            tdma_rpl_link_to(self, chosen)->packets > 1)
            tdma_rpl_link_to(self, chosen)->packets = 1;
    } else {
        return false;
    }
    if (chosen) {
        tdma_rpl_link_to(self, chosen)->is_probed = true;
        tdma_rpl_send_rank(self, chosen->address);
    }
    return true;
}
