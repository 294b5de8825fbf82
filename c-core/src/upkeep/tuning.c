/* SPDX-License-Identifier: GPL-2.0-only */
#include "tuning.h"

#include "../base/hopping.h"
#include "announce.h"

static uint64_t cycle_number(const tdma_node *node)
{
    return (node->upkeep->cycle_start & TDMA_CLOCK_MASK) / node->upkeep->cycle_us;
}

uint8_t tdma_window_channel(const tdma_node *node)
{
    return tdma_turn_channel(node->config.channels, cycle_number(node));
}

uint8_t tdma_upkeep_channel(const tdma_node *node)
{
    const tdma_upkeep *upkeep = node->upkeep;
    unsigned channels = node->config.channels;
    uint64_t turn;

    if (upkeep->in_window || upkeep->in_slice || !tdma_listens_between_windows(upkeep))
        return tdma_window_channel(node);
    if (upkeep->bridges_left > 0)
        return tdma_turn_channel(channels, cycle_number(node) - upkeep->bridge_cycles);
    /* Another network's windows come by within two rounds, if the node stays where it is. */
    turn = upkeep->search_cycles > 0 ? upkeep->search_cycles - 1U : cycle_number(node);
    return tdma_turn_channel(channels, turn / channels / 2 + node->config.address);
}

uint8_t tdma_status_channel(const tdma_node *node)
{
    return node->upkeep->is_due_in_slot
               ? tdma_slot_channel(node->config.channels, node->upkeep->due + TDMA_SLOT_LEAD_US)
               : node->channel;
}

uint16_t tdma_heard_channel_bit(const tdma_node *node)
{
    const tdma_timetable *timetable = &node->timetable;
    unsigned channel = node->channel;

    if (!tdma_hops(node))
        return 0;
    if (!node->upkeep->in_window && !node->upkeep->in_slice) {
        if (tdma_listens_between_windows(node->upkeep) || node->now >= timetable->until_us)
            return 0;
        channel = tdma_favoring_channel(node->config.channels, node->config.favored_channels,
                                        node->now -
                                            (node->now - timetable->start_us) % timetable->slot_us);
    }
    return (uint16_t)(1U << channel);
}
