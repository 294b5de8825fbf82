/* SPDX-License-Identifier: GPL-2.0-only */
#include "dwell.h"

#include "setup-state.h"

/* The start of the slot that holds this time, in a phase that has slots. Such a phase hops only
 * between two slots. `slot_us` becomes their length. */
static tdma_time find_slot_start(const tdma_node *node, tdma_time time, uint32_t *slot_us)
{
    const tdma_scheduler *scheduler = node->config.scheduler;

    *slot_us = 1;
    if (time < node->phase_start)
        return time;
    if (node->timetable.access == TDMA_ACCESS_CONTROL)
        *slot_us = node->timetable.slot_us;
    else if (node->phase == TDMA_PHASE_SCHEDULING && scheduler->slot_us)
        *slot_us = scheduler->slot_us(node->setup->scheduler_state);
    return time - (time - node->phase_start) % *slot_us;
}

uint8_t tdma_dwell_channel_at(const tdma_node *node, tdma_time network_us)
{
    return tdma_turn_channel(node->config.channels, (network_us & TDMA_CLOCK_MASK) / TDMA_DWELL_US);
}

uint8_t tdma_dwell_channel(const tdma_node *node, uint32_t after_us)
{
    uint32_t slot_us;

    return tdma_dwell_channel_at(node, find_slot_start(node, node->now + after_us, &slot_us));
}

static tdma_time left_us(tdma_time time)
{
    return TDMA_DWELL_US - (time & TDMA_CLOCK_MASK) % TDMA_DWELL_US;
}

tdma_time tdma_dwell_end(const tdma_node *node)
{
    uint32_t slot_us;
    tdma_time start = find_slot_start(node, node->now, &slot_us);

    return start + (left_us(start) + slot_us - 1) / slot_us * slot_us;
}

bool tdma_dwell_has_room(const tdma_node *node)
{
    /* A guard time may be as long as a dwell, and must not stop all frames. */
    return !tdma_hops(node) ||
           left_us(node->now) >= TDMA_TURNAROUND_US + tdma_airtime_us(TDMA_MAX_PAYLOAD) +
                                     tdma_min(node->config.guard_us, TDMA_DWELL_US / 8);
}
