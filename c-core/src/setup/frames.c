/* SPDX-License-Identifier: GPL-2.0-only */
#include "frames.h"

void tdma_frames_start(tdma_node *node, tdma_time start)
{
    bool is_local = tdma_has_local_frames(node);
    uint16_t slots = node->plan.slots;
    uint16_t longest = is_local ? tdma_local_frame(slots, slots) : slots;
    bool broadcasts = node->plan.is_restricted && node->config.broadcast_period > 0;
    unsigned two_hop_high = node->setup->agreement.local_high;

    for (unsigned i = 0; i < node->degree; i++) {
        tdma_link *link = &node->links[i];
        const tdma_setup_peer *peer = &node->setup->peers[i];

        /* Its frame also holds slots that we have not heard of, so it is this or a multiple. */
        link->neighbor.period =
            is_local ? tdma_local_frame(
                           slots, tdma_max(peer->local_high, node->setup->agreement.local_high))
                     : slots;
        two_hop_high = tdma_max(two_hop_high, peer->local_high);
    }
    node->timetable = (tdma_timetable){
        .access = TDMA_ACCESS_DATA,
        .start_us = start,
        .slot_us = node->config.data_slot_us,
        .frame = is_local ? tdma_local_frame(slots, two_hop_high) : slots,
        .slot = node->slot,
        .data_slots = (uint16_t)(longest * (broadcasts ? node->config.broadcast_period : 1U)),
        .broadcast_slots = broadcasts ? node->plan.control_slots : 0,
        .broadcast_slot = broadcasts ? node->control_slot : 0,
        .election = {node->config.scheduler->wins, node},
        .channels = node->config.channels};
}
