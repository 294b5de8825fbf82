/* SPDX-License-Identifier: GPL-2.0-only */
#include "tdma/timing.h"

uint32_t tdma_airtime_us(size_t payload_bytes)
{
    return (uint32_t)(TDMA_PHY_HEADER_BYTES + TDMA_MAC_OVERHEAD_BYTES + payload_bytes) *
           TDMA_BYTE_US;
}

tdma_slot_layout tdma_layout_slot(size_t payload_bytes, uint32_t guard_us, bool acks)
{
    tdma_slot_layout layout = {.frame_us = TDMA_TURNAROUND_US + guard_us};
    uint32_t end_us = layout.frame_us + tdma_airtime_us(payload_bytes);

    /* An ACK right after a short frame could hit a longer one that shares the slot. */
    if (acks) {
        layout.ack_us = end_us + TDMA_TURNAROUND_US + guard_us;
        end_us = layout.ack_us + (TDMA_PHY_HEADER_BYTES + TDMA_ACK_BYTES) * TDMA_BYTE_US;
    }
    layout.length_us = end_us + guard_us;
    return layout;
}

tdma_time tdma_slot_start(const tdma_timetable *timetable, uint16_t slot, tdma_time from)
{
    tdma_time first = timetable->start_us + (tdma_time)(slot - 1U) * timetable->slot_us;
    tdma_time period = (tdma_time)timetable->frame * timetable->slot_us;

    if (from <= first)
        return first;
    return first + (from - first + period - 1) / period * period;
}
