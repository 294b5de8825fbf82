/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Local frames are safe if their lengths divide one another and each holds every slot within two
 * hops. Powers of two alone would cost the densest region up to half its throughput. So the longest
 * frame is 4 to 7 times a power of two, which costs it under a fifth, and the others halve that.
 */
#include "frames.h"

enum {
    MAX_FACTOR = 7
};

uint16_t tdma_local_frame(unsigned component_high, unsigned local_high)
{
    unsigned unit = 1;
    unsigned frame;

    while (component_high > MAX_FACTOR * unit)
        unit *= 2;
    frame = (component_high + unit - 1) / unit * unit;
    while (frame % 2 == 0 && frame / 2 >= local_high)
        frame /= 2;
    return (uint16_t)frame;
}

void tdma_frames_start(tdma_node *node, tdma_time start)
{
    bool is_local = tdma_has_local_frames(node);
    uint16_t slots = node->plan.slots;
    uint16_t longest = is_local ? tdma_local_frame(slots, slots) : slots;
    bool broadcasts = node->plan.is_restricted && node->config.broadcast_period > 0;
    unsigned two_hop_high = node->echo.local_high;

    for (unsigned i = 0; i < node->degree; i++) {
        tdma_link *link = &node->links[i];

        /* Its frame also holds slots that we have not heard of, so it is this or a multiple. */
        link->neighbor.period =
            is_local ? tdma_local_frame(slots, tdma_max(link->local_high, node->echo.local_high))
                     : slots;
        two_hop_high = tdma_max(two_hop_high, link->local_high);
    }
    node->timetable = (tdma_timetable){
        .access = TDMA_ACCESS_DATA,
        .start_us = start,
        .slot_us = node->config.data_slot_us,
        .frame = is_local ? tdma_local_frame(slots, two_hop_high) : slots,
        .slot = node->slot,
        .data_slots = (uint16_t)(longest * (broadcasts ? node->config.broadcast_period : 1U)),
        .broadcast_slots = broadcasts ? node->plan.control_slots : 0,
        .broadcast_slot = broadcasts ? node->control_slot : 0};
}
