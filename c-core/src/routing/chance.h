/* SPDX-License-Identifier: GPL-2.0-only */
/* Random times for routing protocols. */
#ifndef TDMA_CHANCE_H
#define TDMA_CHANCE_H

#include <stdint.h>

/* Uniform below the bound, given a uniform random number. */
static inline uint64_t tdma_part_of(uint64_t bound, uint32_t random)
{
    return (bound >> 32) * random + ((bound & UINT32_MAX) * random >> 32);
}

#endif
