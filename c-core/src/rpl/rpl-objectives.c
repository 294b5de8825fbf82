/* SPDX-License-Identifier: GPL-2.0-only */
/* RPL's objective functions. A new one is a function and a row. */
#include "tdma/rpl.h"

enum {
    OF0_HOP = 256,
    OF0_MAX_STEPS = 9
};

/* RFC 6719. */
static uint32_t etx_cost(uint16_t etx)
{
    return etx;
}

/* Two sure hops then beat one that loses every other frame. Contiki-NG offers this variant. */
static uint32_t squared_etx_cost(uint16_t etx)
{
    return (uint32_t)etx * etx / TDMA_ETX_ONE;
}

/* RFC 6552, with RFC 8180's step of 3 ETX - 2. */
static uint32_t step_cost(uint16_t etx)
{
    uint32_t cost = (3U * etx - 2 * TDMA_ETX_ONE) * OF0_HOP / TDMA_ETX_ONE;

    return cost < OF0_MAX_STEPS * OF0_HOP ? cost : OF0_MAX_STEPS * OF0_HOP;
}

static const tdma_rpl_objective objectives[] = {
    {"mrhof", 1, TDMA_ETX_ONE, 96, 4 * TDMA_ETX_ONE, etx_cost},
    {"mrhof-squared", 1, TDMA_ETX_ONE, 160, 4 * TDMA_ETX_ONE, squared_etx_cost},
    {"of0", 0, OF0_HOP, 640, 3 * TDMA_ETX_ONE, step_cost},
};

const tdma_rpl_objective *tdma_rpl_objective_at(unsigned index)
{
    return index < sizeof objectives / sizeof *objectives ? &objectives[index] : NULL;
}
