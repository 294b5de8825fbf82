/* SPDX-License-Identifier: GPL-2.0-only */
/* Scanning, joining and leaving, and what keeps a node in time: its source, beacons, keep-alives.
 */
#include "tsch-state.h"

enum {
    SCAN_US = 1000000,
    TICK_US = 1000000,
    GRACE_US = 60000000,
    GRACE_SILENCES = 32,
    STEADY_US = 3000000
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
    tsch->join_metric = join_metric;
    tsch->synced_at = tsch->now;
    tsch->silence_us = first_silence_us(tsch);
    tsch->next_slot_us = network_us;
    tsch->peer_count = 0;
    tsch->tick_at =
        tsch->now + tdma_tsch_random_below(tsch, tdma_min(TICK_US, tsch->silence_us / 2));
    tsch->beacon_at =
        tsch->now +
        (tsch->config.is_coordinator ? 0 : tdma_tsch_random_below(tsch, tsch->beacon_period_us));
    tdma_tsch_tell_joined(tsch);
}

static void leave(tdma_tsch *tsch)
{
    tsch->is_joined = tsch->is_listening = false;
    tsch->stage = TSCH_IDLE;
    tsch->time_source = TDMA_TSCH_NOBODY;
    tdma_engine_flush(tsch->engine, TDMA_NOT_JOINED);
}

void tdma_tsch_note_time(tdma_tsch *tsch, uint16_t source, int32_t behind_us, bool is_beacon)
{
    uint32_t error_us = (uint32_t)(behind_us < 0 ? -behind_us : behind_us);
    tdma_time waited_us = tsch->now - tsch->synced_at;

    if (tsch->config.is_coordinator ||
        (source != tsch->time_source && source != tsch->given_parent))
        return;
    if (source != tsch->time_source) {
        /* Only a beacon shows that the parent does not take its time from us. An orphan has no
         * choice. */
        if (!is_beacon && waited_us <= 2ULL * tsch->silence_us)
            return;
        tsch->time_source = source;
        tdma_tsch_clock_set(&tsch->clock, tsch->now,
                            tdma_tsch_to_network(&tsch->clock, tsch->now) + (tdma_time)behind_us);
        tdma_tsch_plan(tsch);
    } else {
        tdma_tsch_clock_correct(&tsch->clock, tsch->now, behind_us, tsch->config.drift_ppm);
        /* The silence grows while the corrections are small, and shrinks when they are not. */
        if (error_us > tsch->timing.guard_us / 6)
            tsch->silence_us = tdma_max(tsch->silence_us / 2, first_silence_us(tsch));
        else if (error_us <= tsch->timing.guard_us / 12 && 2 * waited_us > tsch->silence_us)
            tsch->silence_us =
                tdma_min(tsch->silence_us + tsch->silence_us / 2, tsch->longest_silence_us);
    }
    tsch->synced_at = tsch->now;
}

void tdma_tsch_set_parent(tdma_tsch *tsch, tdma_time now, uint16_t address)
{
    tsch->now = now;
    tsch->given_parent =
        address == tsch->config.address || tsch->config.is_coordinator ? TDMA_TSCH_NOBODY : address;
    /* A node that started in time has had no source so far. */
    if (tsch->is_joined && tsch->time_source == TDMA_TSCH_NOBODY) {
        tsch->time_source = tsch->given_parent;
        tsch->synced_at = now;
    }
    tdma_tsch_tell_parent(tsch);
    tdma_tsch_plan(tsch);
}

static void keep_alive(tdma_tsch *tsch)
{
    const tdma_tsch_scheduler *scheduler = tsch->config.scheduler;
    uint16_t address = tdma_tsch_parent(tsch);
    const tdma_tsch_peer *parent = tdma_tsch_find_peer(tsch, address);
    bool is_silent = tsch->now - tsch->synced_at >= tsch->silence_us;
    bool must_renew = scheduler->needs_lease && scheduler->needs_lease(tsch) &&
                      (!parent || parent->knows_us_until < tsch->now + TSCH_LEASE_US / 2);
    bool is_orphan = tsch->now - tsch->synced_at > 2ULL * tsch->silence_us;

    address = is_silent && !is_orphan ? tsch->time_source : address;
    if (address != TDMA_TSCH_NOBODY && (is_silent || must_renew) &&
        tdma_tsch_queued_for(tsch, address) == 0)
        tdma_tsch_send_own(tsch, &tsch->keep_alive, TSCH_KEEP_ALIVE, address);
}

/* Others must not take their time from a node whose own is still unsteady, or may come from them.
 */
static bool may_advertise(const tdma_tsch *tsch)
{
    return tsch->config.is_coordinator ||
           (tsch->time_source == tdma_tsch_parent(tsch) &&
            (first_silence_us(tsch) >= STEADY_US || tsch->clock.rate_span_us >= STEADY_US));
}

/* A clock that bears only a short silence is also sooner beyond saving. */
static bool is_lost(const tdma_tsch *tsch)
{
    return tsch->now - tsch->synced_at >
           2ULL * tsch->silence_us +
               tdma_earlier(GRACE_US, (tdma_time)GRACE_SILENCES * tsch->silence_us);
}

tdma_tsch_step tdma_tsch_tick(tdma_tsch *tsch)
{
    bool has_source = tsch->time_source != TDMA_TSCH_NOBODY;

    if (!tsch->is_joined || (has_source && is_lost(tsch))) {
        leave(tsch);
        tsch->tick_at = tsch->now + SCAN_US;
        return (tdma_tsch_step){.kind = tsch->is_stopped ? TDMA_TSCH_NOTHING : TDMA_TSCH_SCAN,
                                .channel =
                                    (uint8_t)tdma_tsch_random_below(tsch, tsch->config.channels)};
    }
    if (tsch->beacon_at <= tsch->now) {
        tsch->beacon_at = tsch->now + tsch->beacon_period_us -
                          tdma_tsch_random_below(tsch, tsch->beacon_period_us / 4);
        if (may_advertise(tsch))
            tdma_tsch_send_own(tsch, &tsch->beacon, TSCH_BEACON, TDMA_TSCH_BEACONS);
    }
    keep_alive(tsch);
    if (tsch->config.scheduler->on_tick)
        tsch->config.scheduler->on_tick(tsch);
    tdma_tsch_plan(tsch);
    tsch->tick_at =
        tdma_earlier(tsch->beacon_at,
                     tsch->now + tdma_min(TICK_US, has_source ? tsch->silence_us / 2 : TICK_US));
    return (tdma_tsch_step){0};
}
