/* SPDX-License-Identifier: GPL-2.0-only */
#include "hopping.h"

static uint32_t mix(uint64_t number)
{
    uint32_t hash = (uint32_t)number + (uint32_t)(number >> 32) * 0x9e3779b9U;

    hash = (hash ^ hash >> 16) * 0x85ebca6bU;
    hash = (hash ^ hash >> 13) * 0xc2b2ae35U;
    return hash ^ hash >> 16;
}

bool tdma_are_coprime(unsigned a, unsigned b)
{
    while (b != 0) {
        unsigned rest = a % b;

        a = b;
        b = rest;
    }
    return a == 1;
}

uint8_t tdma_turn_channel(unsigned channels, uint64_t turn)
{
    uint32_t hash = mix(turn / channels);
    unsigned stride = (hash >> 16) % channels;

    while (!tdma_are_coprime(stride, channels))
        stride++;
    return (uint8_t)(((hash & UINT16_MAX) + (unsigned)(turn % channels) * stride) % channels);
}

uint8_t tdma_slot_channel(unsigned channels, tdma_time start_us)
{
    return (uint8_t)((uint64_t)mix(start_us & TDMA_CLOCK_MASK) * channels >> 32);
}

uint8_t tdma_favoring_channel(unsigned channels, unsigned favored, tdma_time start_us)
{
    /* tdma_slot_channel rests on the high bits. */
    unsigned draw = mix(start_us & TDMA_CLOCK_MASK) & UINT16_MAX;
    uint8_t channel = 0;

    if (favored == 0 || draw % TDMA_UNFAVORED_ONE_IN == 0)
        return tdma_slot_channel(channels, start_us);
    for (unsigned skipped = draw / TDMA_UNFAVORED_ONE_IN % tdma_count_channels(favored);
         skipped > 0; skipped--)
        favored &= favored - 1;
    while (!(favored >> channel & 1))
        channel++;
    return channel;
}
