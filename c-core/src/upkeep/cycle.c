/* SPDX-License-Identifier: GPL-2.0-only */
/* The lengths that a configuration gives upkeep's cycle, window and guard time. */
#include "tdma/config.h"
#include "tdma/timing.h"

enum {
    /* A node is taken to hear a neighbour's clock at least once in this many cycles. */
    CORRECTION_CYCLES = 8
};

uint32_t tdma_drift_guard_us(const tdma_config *config)
{
    /* Rates then differ by a small share of the drift, but more in the first seconds. */
    if (config->learns_clock_rate)
        return (uint32_t)((uint64_t)config->drift_ppm * config->upkeep_us / 1000000);
    return (uint32_t)(2ULL * config->drift_ppm * CORRECTION_CYCLES * config->upkeep_us / 1000000);
}

uint32_t tdma_cycle_slots(const tdma_config *config)
{
    return (config->upkeep_us - config->upkeep_window_us - 1) / config->data_slot_us + 1;
}

uint32_t tdma_cycle_us(const tdma_config *config)
{
    return config->upkeep_window_us + tdma_cycle_slots(config) * config->data_slot_us;
}

uint32_t tdma_slice_us(const tdma_config *config)
{
    uint32_t slots =
        tdma_cycle_us(config) / 1000 * config->keep_reducing_permille / config->data_slot_us;

    return slots * config->data_slot_us;
}

uint32_t tdma_search_cycles(const tdma_config *config)
{
    return config->channels > 1 && config->upkeep_us != 0 ? 2U * config->channels : 0;
}

uint32_t tdma_least_window_us(const tdma_config *config)
{
    /* The longest STATUS, and as long again to contend in. */
    return 2 * tdma_layout_slot(TDMA_MAX_PAYLOAD, config->guard_us, false).length_us;
}
