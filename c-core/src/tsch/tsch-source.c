/* SPDX-License-Identifier: GPL-2.0-only */
/* Whose time a node takes, and how it knows that this time still comes from the coordinator. */
#include "tsch-state.h"

enum {
    /* Nodes that take their time from each other in a circle count their join metrics up. */
    MOST_METRIC_RISE = 16,
    /* A node that has lost the time says so for as long as so many beacons take, and at least for
     * the time of two of Orchestra's. */
    PARTING_BEACONS = 4,
    PARTING_SLOTS = 800,
    /* Under a routing with ranks, a node leaves that has had neither a route nor a beacon from its
     * source for so long, and for so many cells for broadcasts. */
    UNROUTED_US = 45000000,
    UNROUTED_BROADCASTS = 45,
    /* Under such a routing, a join metric from this on says that the sender has no rank, and how
     * many hops it is from a node that has. */
    FIRST_RELAYED_METRIC = 224,
    MOST_RELAYS = 12
};

tdma_time tdma_tsch_find_patience_us(const tdma_tsch *tsch)
{
    return UNROUTED_US +
           (tdma_time)UNROUTED_BROADCASTS * tsch->broadcast_frame * tsch->config.slot_us;
}

void tdma_tsch_begin_parting(tdma_tsch *tsch)
{
    if (tsch->leaves_at != TDMA_NEVER)
        return;
    tsch->leaves_at = tsch->now + (tdma_time)PARTING_BEACONS * tdma_tsch_quickest_beacons_us(tsch) +
                      (tdma_time)PARTING_SLOTS * tsch->config.slot_us;
    tsch->join_metric = TSCH_LOST_METRIC;
    tdma_tsch_hasten_beacons(tsch);
}

/* The clock keeps its rate, but the new source's offset must not pass for drift. */
void tdma_tsch_take_source(tdma_tsch *tsch, uint16_t source)
{
    tsch->former_source = tsch->time_source;
    tsch->time_source = source;
    tsch->is_source_new = true;
    tsch->is_source_unranked = false;
    tdma_tsch_plan(tsch);
}

bool tdma_tsch_is_orphan(const tdma_tsch *tsch)
{
    return tsch->now - tsch->synced_at > 2ULL * tsch->silence_us || tsch->leaves_at != TDMA_NEVER;
}

/* Without ranks, the join metric is all that shows whether the time comes from the coordinator. */
static void follow_metric(tdma_tsch *tsch, const tsch_frame *beacon)
{
    unsigned metric = beacon->join_metric + 1U;
    bool is_sound =
        metric < TSCH_UNKNOWN_METRIC && metric <= tsch->lowest_metric + (unsigned)MOST_METRIC_RISE;

    /* A parent whose metric is higher may be taking its time from this node. */
    if (beacon->source == tsch->given_parent && beacon->source != tsch->time_source && is_sound &&
        (beacon->join_metric <= tsch->join_metric || tdma_tsch_is_orphan(tsch)))
        tdma_tsch_take_source(tsch, beacon->source);
    if (beacon->source != tsch->time_source)
        return;
    if (!is_sound) {
        tdma_tsch_begin_parting(tsch);
        return;
    }
    if (metric > tsch->join_metric || tsch->leaves_at != TDMA_NEVER)
        tdma_tsch_hasten_beacons(tsch);
    tsch->leaves_at = TDMA_NEVER;
    tsch->join_metric = (uint8_t)metric;
    tsch->lowest_metric = (uint8_t)tdma_min(tsch->lowest_metric, metric);
}

/*
 * Under a routing with ranks, a beacon of the source shows that the time still comes from a node
 * that has one. A node that has lost its rank passes that on with one beacon of its own, and so
 * does one that has missed the news that its source has none. Those beacons count their hops, so
 * that they end in a circle of sources.
 */
static void relay(tdma_tsch *tsch, const tsch_frame *beacon)
{
    unsigned metric = tdma_max(beacon->join_metric + 1U, FIRST_RELAYED_METRIC);

    tsch->is_source_unranked = beacon->join_metric >= FIRST_RELAYED_METRIC;
    if (metric > FIRST_RELAYED_METRIC + MOST_RELAYS)
        return;
    if (tsch->routed_at != TDMA_NEVER)
        tsch->routed_at = tsch->now;
    tsch->relayed_metric =
        (uint8_t)(tsch->has_advertised && !tdma_tsch_has_rank(tsch) ? metric : 0);
}

void tdma_tsch_follow_beacon(tdma_tsch *tsch, const tsch_frame *beacon)
{
    if (!tsch->has_given_metric && beacon->asn == tsch->asn)
        follow_metric(tsch, beacon);
    else if (tsch->has_given_metric && beacon->source == tsch->time_source)
        relay(tsch, beacon);
}

/* A routing with ranks keeps its parents from forming a circle. But the parent of a node that has
 * no rank may be its own descendant. */
static void follow_ranked_parent(tdma_tsch *tsch)
{
    if (tsch->is_joined && tsch->has_given_metric && tsch->routed_at == TDMA_NEVER &&
        tsch->given_parent != TDMA_TSCH_NOBODY && tsch->given_parent != tsch->time_source)
        tdma_tsch_take_source(tsch, tsch->given_parent);
}

void tdma_tsch_set_parent(tdma_tsch *tsch, tdma_time now, uint16_t address)
{
    tsch->now = now;
    tsch->given_parent =
        address == tsch->config.address || tsch->config.is_coordinator ? TDMA_TSCH_NOBODY : address;
    /* A node that started in time has had no source so far. */
    if (tsch->is_joined && tsch->time_source == TDMA_TSCH_NOBODY &&
        tsch->given_parent != TDMA_TSCH_NOBODY) {
        tsch->time_source = tsch->given_parent;
        if (!tsch->has_given_metric)
            tsch->join_metric = tsch->lowest_metric = TSCH_UNKNOWN_METRIC;
        tsch->synced_at = tsch->confirmed_at = now;
    }
    follow_ranked_parent(tsch);
    if (tsch->given_parent != TDMA_TSCH_NOBODY)
        tdma_engine_redirect(tsch->engine, tsch->given_parent);
    tdma_tsch_tell_parent(tsch);
    tdma_tsch_plan(tsch);
}

void tdma_tsch_set_rank(tdma_tsch *tsch, tdma_time now, bool has_route, uint8_t join_metric,
                        bool is_known_to_parent)
{
    tsch->is_known_to_parent = is_known_to_parent;
    tsch->has_given_metric = true;
    if (has_route && tsch->routed_at != TDMA_NEVER && tsch->is_joined) {
        tsch->now = now;
        tsch->routed_at = TDMA_NEVER;
        tdma_tsch_hasten_beacons(tsch);
        follow_ranked_parent(tsch);
    }
    tsch->routed_at = has_route ? TDMA_NEVER : tdma_earlier(tsch->routed_at, now);
    if (has_route && !tsch->config.is_coordinator) {
        tsch->join_metric = (uint8_t)tdma_min(tdma_max(join_metric, 1), FIRST_RELAYED_METRIC - 1);
        tsch->lowest_metric = (uint8_t)tdma_min(tsch->lowest_metric, tsch->join_metric);
    }
}

/* A node without a rank whose source sends no beacons may be in a circle, which its last change of
 * source has closed. */
void tdma_tsch_fall_back(tdma_tsch *tsch)
{
    if (tsch->routed_at != TDMA_NEVER && tsch->former_source != TDMA_TSCH_NOBODY &&
        tsch->now - tsch->routed_at > tdma_tsch_find_patience_us(tsch) / 2) {
        tdma_tsch_take_source(tsch, tsch->former_source);
        tsch->former_source = TDMA_TSCH_NOBODY;
    }
}
