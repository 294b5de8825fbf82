/* SPDX-License-Identifier: GPL-2.0-only */
/* Sets of small numbers as bitmaps, lowest bit first, as they also go on the air. */
#ifndef TDMA_BITS_H
#define TDMA_BITS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define TDMA_BITS_BYTES(count) (((size_t)(count) + 7U) / 8U)

static inline bool tdma_bit(const uint8_t *bits, unsigned index)
{
    return ((bits[index / 8] >> (index % 8)) & 1) != 0;
}

static inline void tdma_set_bit(uint8_t *bits, unsigned index, bool value)
{
    uint8_t mask = (uint8_t)(1U << (index % 8));

    bits[index / 8] = (uint8_t)(value ? bits[index / 8] | mask : bits[index / 8] & ~mask);
}

/* A freestanding compiler need not have string.h. */
static inline void tdma_zero(void *memory, size_t bytes)
{
    for (size_t i = 0; i < bytes; i++)
        ((uint8_t *)memory)[i] = 0;
}

#endif
