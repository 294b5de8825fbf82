/* SPDX-License-Identifier: GPL-2.0-only */
/* Scanning, joining and leaving, and what keeps a node in time: beacons and keep-alives. */
#include "tsch-state.h"

enum {
    SCAN_US = 1000000,
    TICK_US = 1000000,
    GRACE_US = 60000000,
    GRACE_SILENCES = 32,
    /* A node passes its time on once it has measured its rate over so many of its silences. */
    STEADY_SILENCES = 2,
    STEADY_US = 3000000,
    /* Once the rate is measured over this long, a large correction is mostly one that was passed
     * down from far above. More will come, and add up in a long silence. So the silence does not
     * grow again for a while. */
    KNOWN_RATE_US = 30000000,
    CALM_US = 120000000,
    OVERLOADED_PATIENCES = 10,
    /* After leaving, a node is wary of its old network for so many times as long. */
    WARY_PATIENCES = 6,
    WARY_PATIENCES_WITH_RANKS = 2,
    /* More than a clock drifts while the node is wary. */
    SAME_TIME_SLOTS = 64,
    /* A node doubts its ASN once it has missed so many beacons of its source, and no sooner than
     * this. It leaves if the doubt is not settled within so many times as long. */
    DOUBT_BEACONS = 8,
    LEAST_DOUBT_US = 128000000,
    MOST_DOUBTS = 4
};

/* Until the rate is known, two clocks may drift apart by half the guard in this time. */
static uint32_t first_silence_us(const tdma_tsch *tsch)
{
    uint64_t us = tsch->config.drift_ppm == 0
                      ? UINT32_MAX
                      : tsch->timing.guard_us * 1000000ULL / (4ULL * tsch->config.drift_ppm);

    return (uint32_t)tdma_earlier(us, tsch->longest_silence_us);
}

void tdma_tsch_join(tdma_tsch *tsch, tdma_time network_us, uint16_t time_source,
                    uint8_t join_metric)
{
    tdma_tsch_clock_set(&tsch->clock, tsch->now, network_us);
    tsch->is_joined = true;
    tsch->time_source = time_source;
    tsch->former_source = TDMA_TSCH_NOBODY;
    tsch->join_metric = tsch->lowest_metric = join_metric;
    tsch->leaves_at = TDMA_NEVER;
    tsch->is_source_unranked = false;
    tsch->relayed_metric = 0;
    tsch->routed_at = tsch->routed_at == TDMA_NEVER ? TDMA_NEVER : tsch->now;
    tsch->synced_at = tsch->confirmed_at = tsch->now;
    tsch->silence_us = first_silence_us(tsch);
    tsch->next_slot_us = network_us;
    tsch->peer_count = 0;
    tsch->tick_at =
        tsch->now + tdma_tsch_random_below(tsch, tdma_min(TICK_US, tsch->silence_us / 2));
    tsch->beacon_at = tsch->config.is_coordinator ? tsch->now : TDMA_NEVER;
    tdma_tsch_hasten_beacons(tsch);
    tdma_tsch_tell_joined(tsch);
}

bool tdma_tsch_may_join(const tdma_tsch *tsch, const tsch_frame *beacon)
{
    uint64_t asn = tdma_tsch_to_network(&tsch->clock, tsch->now) / tsch->config.slot_us;
    bool is_old_time =
        (asn > beacon->asn ? asn - beacon->asn : beacon->asn - asn) <= SAME_TIME_SLOTS;

    /* A neighbour that is no nearer to the coordinator may not yet know that it has lost the time
     * too. */
    return beacon->join_metric < TSCH_UNKNOWN_METRIC &&
           (tsch->now >= tsch->wary_until || !is_old_time ||
            beacon->join_metric < tsch->lowest_metric);
}

static void leave(tdma_tsch *tsch)
{
    /* A node that never sent a beacon cannot have passed its time on. */
    if (tsch->is_joined && tsch->has_advertised)
        tsch->wary_until =
            tsch->now + (tsch->has_given_metric ? WARY_PATIENCES_WITH_RANKS : WARY_PATIENCES) *
                            tdma_tsch_find_patience_us(tsch);
    tsch->has_advertised = false;
    tsch->is_joined = tsch->is_listening = tsch->burst.is_due = false;
    tsch->stage = TSCH_IDLE;
    tsch->time_source = TDMA_TSCH_NOBODY;
    tdma_engine_flush(tsch->engine, TDMA_NOT_JOINED);
}

bool tdma_tsch_judge_beacon(tdma_tsch *tsch, const tsch_frame *beacon)
{
    if (tsch->config.is_coordinator)
        return true;
    if (beacon->asn != tsch->asn &&
        (beacon->source == tsch->time_source || beacon->join_metric == 0)) {
        leave(tsch);
        tsch->tick_at = tsch->now;
        return false;
    }
    if (beacon->source == tsch->time_source)
        tsch->confirmed_at = tsch->now;
    tdma_tsch_follow_beacon(tsch, beacon);
    return true;
}

bool tdma_tsch_judge_answer(tdma_tsch *tsch, uint16_t source, const tsch_frame *ack)
{
    if (source != tsch->time_source)
        return true;
    if (ack->is_nack) {
        leave(tsch);
        tsch->tick_at = tsch->now;
        return false;
    }
    tsch->confirmed_at = tsch->now;
    return true;
}

/*
 * Two ASNs that differ by a multiple of one slotframe's length, and of the number of channels,
 * agree on the cells of that slotframe. So after a coordinator's reboot, those cells may keep a
 * node in time while its other cells, and the beacons that would tell it so, never meet its
 * source's.
 */
static bool doubts_asn(const tdma_tsch *tsch, unsigned times)
{
    tdma_time unconfirmed_us = (tsch->now - tsch->confirmed_at) / times;

    return tsch->time_source != TDMA_TSCH_NOBODY && unconfirmed_us > LEAST_DOUBT_US &&
           unconfirmed_us > (tdma_time)DOUBT_BEACONS * tdma_tsch_slowest_beacons_us(tsch);
}

/* The silence grows while the corrections are small, and shrinks when they are not. */
static void adapt_silence(tdma_tsch *tsch, uint32_t error_us, tdma_time waited_us)
{
    if (error_us > tsch->timing.guard_us / 6) {
        tsch->silence_us = tdma_max(tsch->silence_us / 2, first_silence_us(tsch));
        if (tsch->clock.rate_span_us >= KNOWN_RATE_US)
            tsch->calm_at = tsch->now + CALM_US;
    } else if (error_us <= tsch->timing.guard_us / 12 && 2 * waited_us > tsch->silence_us &&
               tsch->now >= tsch->calm_at) {
        tsch->silence_us =
            tdma_min(tsch->silence_us + tsch->silence_us / 2, tsch->longest_silence_us);
    }
}

void tdma_tsch_note_time(tdma_tsch *tsch, uint16_t source, int32_t behind_us)
{
    uint32_t error_us = (uint32_t)(behind_us < 0 ? -behind_us : behind_us);
    tdma_time waited_us = tsch->now - tsch->synced_at;

    /* An orphan has no choice. */
    if (source == tsch->given_parent && source != tsch->time_source && tdma_tsch_is_orphan(tsch))
        tdma_tsch_take_source(tsch, source);
    if (source != tsch->time_source)
        return;
    if (tsch->is_source_new) {
        tsch->is_source_new = false;
        tdma_tsch_clock_set(&tsch->clock, tsch->now,
                            tdma_tsch_to_network(&tsch->clock, tsch->now) + (tdma_time)behind_us);
    } else {
        tdma_tsch_clock_correct(&tsch->clock, tsch->now, behind_us, tsch->config.drift_ppm);
        adapt_silence(tsch, error_us, waited_us);
    }
    tsch->synced_at = tsch->now;
}

static void keep_alive(tdma_tsch *tsch)
{
    const tdma_tsch_scheduler *scheduler = tsch->config.scheduler;
    uint16_t address = tdma_tsch_parent(tsch);
    const tdma_tsch_peer *parent = tdma_tsch_find_peer(tsch, address);
    bool is_silent = tsch->now - tsch->synced_at >= tsch->silence_us;
    bool must_renew = scheduler->needs_lease && scheduler->needs_lease(tsch) &&
                      (!parent || parent->knows_us_until < tsch->now + TSCH_LEASE_US / 2);

    address = is_silent && !tdma_tsch_is_orphan(tsch) ? tsch->time_source : address;
    if (doubts_asn(tsch, 1) && !tdma_tsch_is_orphan(tsch))
        tdma_tsch_send_own(tsch, &tsch->keep_alive, TSCH_ASN_CHECK, tsch->time_source);
    else if (address != TDMA_TSCH_NOBODY && (is_silent || must_renew) &&
             tdma_tsch_queued_for(tsch, address) == 0)
        tdma_tsch_send_own(tsch, &tsch->keep_alive, TSCH_KEEP_ALIVE, address);
}

/* A node that learns its rate from an unsteady source passes on a larger error than it got. */
static bool may_advertise(const tdma_tsch *tsch)
{
    bool is_steady = tsch->config.drift_ppm == 0 ||
                     tsch->clock.rate_span_us >=
                         tdma_max(STEADY_US, tdma_min(STEADY_SILENCES * first_silence_us(tsch),
                                                      TSCH_GOOD_SPAN_US));

    return tsch->config.is_coordinator ||
           (is_steady && (tdma_tsch_has_rank(tsch) || tsch->relayed_metric != 0) &&
            tsch->join_metric != TSCH_UNKNOWN_METRIC &&
            (!tdma_tsch_is_orphan(tsch) || tsch->time_source == TDMA_TSCH_NOBODY ||
             tsch->join_metric == TSCH_LOST_METRIC));
}

static void take_beacon_turn(tdma_tsch *tsch)
{
    if (!tsch->beacon.is_queued)
        tsch->beacon_metric = tdma_tsch_has_rank(tsch) ? 0 : tsch->relayed_metric;
    tdma_tsch_take_beacon_turn(tsch, may_advertise(tsch));
    tsch->relayed_metric = 0;
}

/* A node that has a parent gets longer, for the routing to find out whether that has a route. Under
 * overload that takes longer still. */
static bool is_unrouted_too_long(const tdma_tsch *tsch)
{
    unsigned patiences = tsch->now < tsch->overloaded_until       ? OVERLOADED_PATIENCES
                         : tsch->given_parent != TDMA_TSCH_NOBODY ? 2
                                                                  : 1;

    return tsch->routed_at != TDMA_NEVER && !tsch->config.is_coordinator &&
           tsch->now - tsch->routed_at > patiences * tdma_tsch_find_patience_us(tsch);
}

/* Until its rate is known, a clock that bears only a short silence is also sooner beyond saving. */
static bool is_lost(const tdma_tsch *tsch)
{
    tdma_time grace_us = tsch->clock.rate_span_us >= KNOWN_RATE_US
                             ? GRACE_US
                             : tdma_earlier(GRACE_US, (tdma_time)GRACE_SILENCES * tsch->silence_us);

    /* In the minimal cell, a node that hears its source at all also hears its beacons, but for an
     * overload. */
    return tsch->now - tsch->synced_at > 2ULL * tsch->silence_us + grace_us ||
           (!tsch->config.scheduler->has_minimal_cell && doubts_asn(tsch, MOST_DOUBTS));
}

tdma_tsch_step tdma_tsch_tick(tdma_tsch *tsch)
{
    bool has_source = tsch->time_source != TDMA_TSCH_NOBODY;

    bool has_lost_source = tsch->is_joined && has_source && is_lost(tsch);

    /* Under a routing with ranks, the children learn of it from that. */
    if (has_lost_source && !tsch->has_given_metric)
        tdma_tsch_begin_parting(tsch);
    if (!tsch->is_joined || tsch->leaves_at <= tsch->now ||
        (has_lost_source && tsch->has_given_metric) || is_unrouted_too_long(tsch)) {
        leave(tsch);
        tsch->tick_at = tsch->now + SCAN_US;
        return (tdma_tsch_step){.kind = tsch->is_stopped ? TDMA_TSCH_NOTHING : TDMA_TSCH_SCAN,
                                .channel =
                                    (uint8_t)tdma_tsch_random_below(tsch, tsch->config.channels)};
    }
    if (tsch->beacon_at <= tsch->now)
        take_beacon_turn(tsch);
    tdma_tsch_fall_back(tsch);
    keep_alive(tsch);
    if (tsch->config.scheduler->on_tick)
        tsch->config.scheduler->on_tick(tsch);
    tdma_tsch_plan(tsch);
    tsch->tick_at =
        tdma_earlier(tsch->beacon_at,
                     tsch->now + tdma_min(TICK_US, has_source ? tsch->silence_us / 2 : TICK_US));
    return (tdma_tsch_step){0};
}
