/* SPDX-License-Identifier: GPL-2.0-only */
#include "upkeep.h"

#include "clock.h"
#include "order.h"
#include "repair.h"
#include "roster.h"
#include "sizing.h"
#include "status.h"

enum {
    /* The first backoff, the CCA and a usual STATUS. */
    LAST_START_US = 4000,
    PROMPT_US = 8000,
    MAX_IN_A_ROW = 2,
    CROWD = 12,
    /* A STATUS with one entry, less its bitmap. */
    LEAST_SLOT_BYTES = 30,
    /* So that it has the radio before the data does. */
    SLOT_LEAD_US = 2,
    /* What can wait is sent with these chances, over the number of nodes nearby. */
    ANSWERS_IN_WINDOW = 2,
    RUMORS_IN_WINDOW = 5,
    /* Another network's windows lie in our sleep, so some cycles are listened to whole. */
    SCAN_ONE_IN = 32,
    LONE_SCAN_ONE_IN = 4,
    BRIDGES = 4,
    /* A clock is passed on at once if it is off by this share of the guard time. */
    URGENT_SKEW_SHARE = 3,
    /* In one cycle a clock is corrected by no more than this share of it. */
    STEP_SHARE = 3
};

tdma_upkeep *tdma_upkeep_create(tdma_arena *arena, const tdma_config *config)
{
    tdma_upkeep *upkeep = tdma_allocate(arena, sizeof *upkeep);
    tdma_peer *peers = tdma_allocate(arena, config->max_neighbors * sizeof *peers);
    uint8_t *closed =
        tdma_allocate(arena, config->max_neighbors * TDMA_BITS_BYTES(config->max_slots));

    if (upkeep) {
        *upkeep = (tdma_upkeep){.peers = peers,
                                .closed = closed,
                                .cycle_start = TDMA_NEVER,
                                .due = TDMA_NEVER,
                                .cycle_us = tdma_cycle_us(config)};
    }
    return upkeep;
}

static uint32_t into_cycle_us(const tdma_node *node)
{
    return (uint32_t)((node->now & TDMA_CLOCK_MASK) % node->upkeep->cycle_us);
}

static tdma_time window_end(const tdma_node *node)
{
    return node->upkeep->cycle_start + node->config.upkeep_window_us;
}

/* The cycle in which the clock wraps around is a short one. */
static tdma_time cycle_end(const tdma_node *node)
{
    const tdma_upkeep *upkeep = node->upkeep;

    return tdma_earlier(upkeep->cycle_start + upkeep->cycle_us,
                        (upkeep->cycle_start | TDMA_CLOCK_MASK) + 1);
}

/* A random time to contend at, within a window that opens at `start`. */
static tdma_time draw_time(tdma_node *node, tdma_time start, uint32_t within_us)
{
    uint32_t guard_us = node->config.guard_us;
    tdma_time first = start + TDMA_TURNAROUND_US + guard_us;
    tdma_time last = start + node->config.upkeep_window_us - guard_us - LAST_START_US;

    if (first <= node->now)
        first = node->now + 1;
    return first < last
               ? first + tdma_random_below(node, tdma_min((unsigned)(last - first), within_us))
               : TDMA_NEVER;
}

/* The payload that fits in a data slot. */
static unsigned slot_bytes(const tdma_config *config)
{
    return (config->data_slot_us - tdma_layout_slot(0, config->guard_us, false).length_us) /
           TDMA_BYTE_US;
}

bool tdma_upkeep_uses_slots(const tdma_node *node)
{
    const tdma_upkeep *upkeep = node->upkeep;

    return upkeep->alert_cycles > 0 && node->link_count >= CROWD && node->slot != 0 &&
           node->slot <= upkeep->sizing.frame && !tdma_roster_lists_receivers(node) &&
           slot_bytes(&node->config) >= LEAST_SLOT_BYTES + upkeep->sizing.frame / 8U;
}

static void plan_in_slot(tdma_node *node, uint32_t within_us)
{
    tdma_upkeep *upkeep = node->upkeep;
    const tdma_timetable *timetable = &node->timetable;
    tdma_time start;

    if (timetable->slot != node->slot)
        return;
    start = tdma_slot_start(timetable, timetable->slot,
                            node->now + SLOT_LEAD_US + 1 + tdma_random_below(node, within_us));
    if (start < timetable->until_us) {
        upkeep->due = start - SLOT_LEAD_US;
        upkeep->is_due_in_slot = true;
    }
}

void tdma_upkeep_announce(tdma_node *node, unsigned repeats)
{
    tdma_upkeep *upkeep = node->upkeep;

    upkeep->repeats = (uint8_t)tdma_max(upkeep->repeats, repeats);
    if (upkeep->sent >= MAX_IN_A_ROW || upkeep->due != TDMA_NEVER)
        return;
    if (!upkeep->in_window && tdma_upkeep_uses_slots(node))
        plan_in_slot(node, 0);
    else if (upkeep->in_window && (!tdma_upkeep_uses_slots(node) || tdma_repair_needs_window(node)))
        upkeep->due = draw_time(node, upkeep->cycle_start, PROMPT_US);
}

static bool is_drawn(tdma_node *node, unsigned in_window)
{
    return tdma_random_below(node, node->link_count + 1) < in_window;
}

void tdma_upkeep_spread(tdma_node *node)
{
    if (node->upkeep->rumors < TDMA_NEWS_REPEATS && is_drawn(node, RUMORS_IN_WINDOW))
        tdma_upkeep_announce(node, 0);
    node->upkeep->rumors = TDMA_NEWS_REPEATS;
}

/* Tells the nodes that keep an earlier time, in their own window. */
static void plan_bridge(tdma_node *node)
{
    tdma_upkeep *upkeep = node->upkeep;
    tdma_time start = upkeep->cycle_start + upkeep->bridge_lag_us;

    if (upkeep->bridges_left == 0 || upkeep->in_window)
        return;
    upkeep->is_due_in_slot = false;
    upkeep->due = draw_time(node, start, PROMPT_US);
    /* Their window may lie across ours. */
    if (upkeep->due == TDMA_NEVER && start > node->now)
        upkeep->due = start;
}

/* The slots are numbered as if there were no windows. */
static void publish_timetable(tdma_node *node)
{
    const tdma_upkeep *upkeep = node->upkeep;
    const tdma_config *config = &node->config;
    tdma_timetable *timetable = &node->timetable;
    uint64_t slots_before =
        (upkeep->cycle_start & TDMA_CLOCK_MASK) / upkeep->cycle_us * tdma_cycle_slots(config);

    tdma_repair_set_frames(node);
    timetable->from_us = window_end(node);
    timetable->until_us = cycle_end(node);
    timetable->start_us =
        timetable->from_us - slots_before % timetable->data_slots * config->data_slot_us;
    timetable->listens_in_every_slot = upkeep->alert_cycles > 0;
    if (timetable->slot != 0 && node->phase != TDMA_PHASE_READY)
        tdma_set_phase(node, TDMA_PHASE_READY);
}

static bool has_news(tdma_node *node)
{
    const tdma_upkeep *upkeep = node->upkeep;

    return upkeep->repeats > 0 || tdma_repair_refuses(node) ||
           (upkeep->owes && is_drawn(node, ANSWERS_IN_WINDOW)) ||
           (upkeep->rumors > 0 && is_drawn(node, RUMORS_IN_WINDOW));
}

static void open_window(tdma_node *node)
{
    tdma_upkeep *upkeep = node->upkeep;
    bool uses_slots = tdma_upkeep_uses_slots(node);

    if (tdma_repair_needs_window(node) || (!uses_slots && has_news(node)) ||
        (upkeep->quiet_cycles == 0 && (!uses_slots || tdma_random_below(node, 4) == 0)))
        upkeep->due = draw_time(node, upkeep->cycle_start, UINT32_MAX);
}

static void open_slots(tdma_node *node)
{
    tdma_upkeep *upkeep = node->upkeep;

    publish_timetable(node);
    plan_bridge(node);
    if (upkeep->due != TDMA_NEVER || !tdma_upkeep_uses_slots(node))
        return;
    upkeep->skipped_slot = !upkeep->skipped_slot && !has_news(node);
    /* In a random frame, or two nodes that share a slot would never be heard. */
    if (!upkeep->skipped_slot)
        plan_in_slot(node, upkeep->cycle_us / 2);
}

static void close_window(tdma_node *node)
{
    tdma_upkeep *upkeep = node->upkeep;

    upkeep->in_window = false;
    upkeep->corrected_us = 0;
    if (upkeep->sent > 0)
        tdma_count_down(&upkeep->repeats);
    tdma_count_down(&upkeep->rumors);
    tdma_count_down(&upkeep->quiet_cycles);
    tdma_count_down(&upkeep->fresh_cycles);
    tdma_count_down(&upkeep->alert_cycles);
    tdma_count_down(&upkeep->unrest_cycles);
    tdma_count_down(&upkeep->freed_cycles);
    tdma_count_down(&upkeep->bridges_left);
    upkeep->is_scanning =
        tdma_random_below(node, node->link_count > 0 ? SCAN_ONE_IN : LONE_SCAN_ONE_IN) == 0;
    tdma_roster_end_cycle(node);
    tdma_sizing_end_cycle(node);
    tdma_repair_end_cycle(node);
}

void tdma_upkeep_update(tdma_node *node)
{
    tdma_upkeep *upkeep = node->upkeep;
    uint32_t into_us = into_cycle_us(node);
    bool is_new_cycle = node->now - into_us != upkeep->cycle_start;
    bool in_window = into_us < node->config.upkeep_window_us;

    if (!is_new_cycle && in_window == upkeep->in_window)
        return;
    if (upkeep->in_window) {
        close_window(node);
        if (tdma_order_end_cycle(node))
            return;
    }
    upkeep->cycle_start = node->now - into_us;
    upkeep->in_window = in_window;
    upkeep->due = TDMA_NEVER;
    upkeep->is_due_in_slot = false;
    upkeep->sent = 0;
    if (in_window)
        open_window(node);
    else
        open_slots(node);
}

static void start(tdma_node *node, uint16_t frame)
{
    tdma_arena arena = {.base = node->workspace};

    node->upkeep = tdma_upkeep_create(&arena, &node->config);
    node->upkeep->sizing = (tdma_sizing){.frame = frame, .next = frame};
    node->timetable.access = TDMA_ACCESS_DATA;
    node->timetable.slot_us = node->config.data_slot_us;
    /* No slot, until the first window has closed. */
    node->timetable.from_us = node->timetable.until_us = node->now;
    tdma_roster_start(node);
}

void tdma_upkeep_take_over(tdma_node *node)
{
    start(node, node->plan.slots);
    node->upkeep->quiet_cycles =
        (uint8_t)tdma_random_below(node, tdma_roster_heartbeat(node->link_count) + 1);
    /* Local frames stay as long as the longest until the neighbours have told their slots. */
    node->upkeep->wait_cycles = (uint8_t)(3 * tdma_roster_heartbeat(node->contenders));
}

void tdma_upkeep_join(tdma_node *node)
{
    node->link_count = node->degree = 0;
    node->timetable = (tdma_timetable){.frame = 1, .data_slots = 1};
    start(node, 1);
    node->upkeep->fresh_cycles = TDMA_ALERT_CYCLES;
    tdma_upkeep_stir(node->upkeep);
    tdma_repair_join(node);
}

/* Whether a STATUS ends the set-up that we are in. */
static bool ends_setup(tdma_node *node, tdma_link *link, const tdma_report *report)
{
    if (tdma_order_is_behind(node, &report->order))
        return false;
    if (node->phase == TDMA_PHASE_DISCOVERY)
        return true;
    if (!link || link->state != TDMA_LINK_AGREED)
        return false;
    /* A STATUS shows as well as a COMMIT that its sender knows of the last epoch. */
    link->committed |= node->epoch.phase == TDMA_PHASE_READY;
    return node->epoch.phase != TDMA_PHASE_READY;
}

static void on_time(tdma_node *node, tdma_time ahead_us)
{
    tdma_upkeep *upkeep = node->upkeep;
    uint32_t guard_us = node->config.guard_us;
    tdma_time lag_us = tdma_clock_lag(ahead_us);
    tdma_time apart_us = lag_us > 0 ? lag_us : ahead_us;

    /* Whole corrections would catch up with one another along a line, and outgrow the guard. */
    if (ahead_us <= guard_us) {
        ahead_us = tdma_min((unsigned)ahead_us, guard_us / STEP_SHARE - upkeep->corrected_us);
        upkeep->corrected_us += (uint32_t)ahead_us;
    }
    tdma_clock_follow(node, ahead_us);
    if (apart_us > guard_us / URGENT_SKEW_SHARE)
        tdma_upkeep_announce(node, 1);
    if (apart_us < node->config.upkeep_window_us / 4)
        return;
    /* Two networks have met. Either the sender or our own neighbours keep the earlier time. */
    upkeep->bridge_lag_us = (uint32_t)(apart_us % upkeep->cycle_us);
    upkeep->bridges_left = BRIDGES;
    tdma_upkeep_stir(upkeep);
    if (lag_us == 0) {
        node->timetable.from_us = node->timetable.until_us = node->now;
        upkeep->cycle_start = TDMA_NEVER;
        upkeep->in_window = false;
        tdma_upkeep_update(node);
    } else {
        plan_bridge(node);
    }
}

void tdma_upkeep_receive(tdma_node *node, uint16_t source, int16_t rssi_cdbm, tdma_time ahead_us,
                         tdma_reader *in)
{
    tdma_link *link = tdma_find_link(node, source);
    tdma_report report;
    bool is_stranger;

    if (!tdma_status_get(node, in, &report) || (!link && rssi_cdbm < node->config.link_rssi_cdbm))
        return;
    if (node->timetable.access != TDMA_ACCESS_DATA) {
        if (!ends_setup(node, link, &report)) {
            tdma_clock_follow(node, ahead_us);
            return;
        }
        /* Our own time counts for nothing, however late it is. */
        if (tdma_clock_lag(ahead_us) == 0 || tdma_clock_lag(ahead_us) > node->config.guard_us)
            tdma_clock_jump(node, ahead_us);
        ahead_us = 0;
        node->order.generation = report.order.generation;
        tdma_upkeep_join(node);
        node->upkeep->sizing = report.sizing;
        tdma_upkeep_update(node);
    }
    link = tdma_find_link(node, source);
    is_stranger = !link || link->state != TDMA_LINK_AGREED;
    link = tdma_roster_receive(node, source, rssi_cdbm, &report);
    if (!link)
        return;
    tdma_sizing_receive(node, &report.sizing, is_stranger);
    tdma_order_receive(node, &report.order);
    tdma_repair_receive(node, (unsigned)(link - node->links), &report);
    on_time(node, ahead_us);
}

/* The frame must end within its window or its slot. What does not fit waits for the next. */
static unsigned room_bytes(const tdma_node *node)
{
    const tdma_upkeep *upkeep = node->upkeep;
    tdma_time first_byte =
        node->now + TDMA_TURNAROUND_US + node->config.guard_us + tdma_airtime_us(0);

    if (upkeep->is_due_in_slot)
        return node->now - upkeep->due <= SLOT_LEAD_US ? slot_bytes(&node->config) : 0;
    if (!upkeep->in_window)
        return TDMA_MAX_PAYLOAD;
    return window_end(node) > first_byte ? (uint32_t)(window_end(node) - first_byte) / TDMA_BYTE_US
                                         : 0;
}

void tdma_upkeep_compose(tdma_node *node, tdma_writer *out)
{
    tdma_upkeep *upkeep = node->upkeep;

    out->capacity =
        tdma_max(tdma_min(room_bytes(node), TDMA_MAX_PAYLOAD), TDMA_TIME_BYTES) - TDMA_TIME_BYTES;
    upkeep->due = TDMA_NEVER;
    if (!tdma_status_put(node, out)) {
        *out = (tdma_writer){.bytes = out->bytes};
        return;
    }
    out->capacity = TDMA_MAX_PAYLOAD;
    upkeep->sent++;
    if (!upkeep->in_window) {
        tdma_count_down(&upkeep->repeats);
        return;
    }
    upkeep->quiet_cycles =
        (uint8_t)(tdma_roster_heartbeat(node->link_count) - 1 + tdma_random_below(node, 3));
    if (upkeep->sent == 1 && upkeep->claim != 0)
        upkeep->claim_sendings++;
}

tdma_time tdma_upkeep_deadline(const tdma_node *node)
{
    const tdma_upkeep *upkeep = node->upkeep;
    tdma_time turn = upkeep->in_window ? window_end(node) : cycle_end(node);

    return upkeep->due > node->now ? tdma_earlier(upkeep->due, turn) : turn;
}

bool tdma_upkeep_wants_channel(const tdma_node *node)
{
    return node->upkeep->due <= node->now;
}

bool tdma_upkeep_is_in_slot(const tdma_node *node)
{
    return node->upkeep->is_due_in_slot;
}

bool tdma_upkeep_is_listening(const tdma_node *node)
{
    const tdma_upkeep *upkeep = node->upkeep;

    return upkeep->in_window || upkeep->is_scanning || upkeep->fresh_cycles > 0 ||
           upkeep->bridges_left > 0;
}
