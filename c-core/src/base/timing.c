/* SPDX-License-Identifier: GPL-2.0-only */
#include "tdma/timing.h"

enum {
    MAX_FACTOR = 7
};

/* Rounded down, also where the network's clock loses. */
static tdma_time gain_us(const tdma_clock_model *clock, tdma_time own_us)
{
    const uint64_t sign = 1ULL << 63;
    tdma_time elapsed_us = own_us > clock->since_us ? own_us - clock->since_us : 0;

    return ((elapsed_us * (uint64_t)clock->rate + clock->fraction + sign) >> 32) - (sign >> 32);
}

tdma_time tdma_network_time(const tdma_clock_model *clock, tdma_time own_us)
{
    return own_us + clock->offset_us + gain_us(clock, own_us);
}

tdma_time tdma_own_time(const tdma_clock_model *clock, tdma_time network_us)
{
    tdma_time own_us = network_us - clock->offset_us;

    if (clock->rate == 0 || own_us <= clock->since_us)
        return own_us;
    /* A little too early, which saves a division. */
    own_us -= gain_us(clock, own_us) + 2;
    while (tdma_network_time(clock, own_us) < network_us)
        own_us++;
    return own_us;
}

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

/*
 * Local frames are safe if their lengths divide one another and each holds every slot within two
 * hops. Powers of two alone would cost the densest region up to half its throughput. So the longest
 * frame is 4 to 7 times a power of two, which costs it under a fifth, and the others halve that.
 */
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
