/* SPDX-License-Identifier: GPL-2.0-only */
#include "announce.h"

#include "neighbor-watch.h"

enum {
    /* The first backoff, the CCA and a usual STATUS. */
    LAST_START_US = 4000,
    PROMPT_US = 8000,
    MAX_IN_A_ROW = 2,
    CROWD = 12,
    /* A STATUS with one entry, less its bitmap. */
    LEAST_SLOT_BYTES = 30
};

bool tdma_announces_in_window(const tdma_node *node)
{
    for (unsigned i = 0; i < node->link_count; i++) {
        if (node->upkeep->peers[i].is_wary)
            return true;
    }
    return node->upkeep->claim != 0;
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

unsigned tdma_slot_bytes(const tdma_config *config)
{
    return (config->data_slot_us - tdma_layout_slot(0, config->guard_us, false).length_us) /
           TDMA_BYTE_US;
}

bool tdma_announces_in_slots(const tdma_node *node)
{
    const tdma_upkeep *upkeep = node->upkeep;

    return !node->config.has_cells && upkeep->alert_cycles > 0 && node->link_count >= CROWD &&
           node->slot != 0 && node->slot <= upkeep->length.frame &&
           !tdma_watch_lists_receivers(node) &&
           tdma_slot_bytes(&node->config) >= LEAST_SLOT_BYTES + upkeep->length.frame / 8U;
}

void tdma_announce_in_slot(tdma_node *node, uint32_t within_us)
{
    tdma_upkeep *upkeep = node->upkeep;
    const tdma_timetable *timetable = &node->timetable;
    tdma_time start;

    if (timetable->slot != node->slot)
        return;
    start = tdma_slot_start(timetable, timetable->slot,
                            node->now + TDMA_SLOT_LEAD_US + 1 + tdma_random_below(node, within_us));
    if (start < timetable->until_us) {
        upkeep->due = start - TDMA_SLOT_LEAD_US;
        upkeep->is_due_in_slot = true;
    }
}

void tdma_announce(tdma_node *node, unsigned repeats)
{
    tdma_upkeep *upkeep = node->upkeep;

    upkeep->repeats = (uint8_t)tdma_max(upkeep->repeats, repeats);
    upkeep->owes_all |= repeats > 0 && tdma_rest_period(node) > 1;
    if (upkeep->is_resting || upkeep->sent >= MAX_IN_A_ROW || upkeep->due != TDMA_NEVER)
        return;
    if (!upkeep->in_window && !upkeep->in_slice && tdma_announces_in_slots(node))
        tdma_announce_in_slot(node, 0);
    else if (upkeep->in_window &&
             (!tdma_announces_in_slots(node) || tdma_announces_in_window(node)))
        upkeep->due = draw_time(node, upkeep->cycle_start, PROMPT_US);
}

bool tdma_is_drawn(tdma_node *node, unsigned in_window)
{
    return tdma_random_below(node, node->link_count + 1) < in_window;
}

void tdma_announce_rumor(tdma_node *node)
{
    if (node->upkeep->rumors < TDMA_NEWS_REPEATS && tdma_is_drawn(node, TDMA_RUMORS_IN_WINDOW))
        tdma_announce(node, 0);
    node->upkeep->rumors = TDMA_NEWS_REPEATS;
}

void tdma_announce_across(tdma_node *node)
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

tdma_time tdma_draw_in_window(tdma_node *node)
{
    return draw_time(node, node->upkeep->cycle_start, UINT32_MAX);
}
