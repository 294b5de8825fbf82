/* SPDX-License-Identifier: GPL-2.0-only */
#include "pacing.h"

#include "repair.h"
#include "roster.h"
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
    RUMORS_IN_WINDOW = 5
};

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

void tdma_pacing_bridge(tdma_node *node)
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

static bool has_news(tdma_node *node)
{
    const tdma_upkeep *upkeep = node->upkeep;

    return upkeep->repeats > 0 || tdma_repair_refuses(node) ||
           (upkeep->owes && is_drawn(node, ANSWERS_IN_WINDOW)) ||
           (upkeep->rumors > 0 && is_drawn(node, RUMORS_IN_WINDOW));
}

void tdma_pacing_open_window(tdma_node *node)
{
    tdma_upkeep *upkeep = node->upkeep;
    bool uses_slots = tdma_upkeep_uses_slots(node);

    if (tdma_repair_needs_window(node) || (!uses_slots && has_news(node)) ||
        (upkeep->quiet_cycles == 0 && (!uses_slots || tdma_random_below(node, 4) == 0)))
        upkeep->due = draw_time(node, upkeep->cycle_start, UINT32_MAX);
}

void tdma_pacing_open_slots(tdma_node *node)
{
    tdma_upkeep *upkeep = node->upkeep;

    tdma_pacing_bridge(node);
    if (upkeep->due != TDMA_NEVER || !tdma_upkeep_uses_slots(node))
        return;
    upkeep->skipped_slot = !upkeep->skipped_slot && !has_news(node);
    /* In a random frame, or two nodes that share a slot would never be heard. */
    if (!upkeep->skipped_slot)
        plan_in_slot(node, upkeep->cycle_us / 2);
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
    return tdma_window_end(node) > first_byte
               ? (uint32_t)(tdma_window_end(node) - first_byte) / TDMA_BYTE_US
               : 0;
}

void tdma_pacing_compose(tdma_node *node, tdma_writer *out)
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
