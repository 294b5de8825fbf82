/* SPDX-License-Identifier: GPL-2.0-only */
#include "tdma/config.h"

#include "state.h"

enum {
    /* A node is taken to hear a neighbour's clock at least once in this many cycles. */
    CORRECTION_CYCLES = 8,
    MAX_CYCLE_US = 100000000,
    MAX_DRIFT_PPM = 1000,
    MAX_NOTICE_CYCLES = 50
};

tdma_config tdma_default_config(void)
{
    tdma_config config = {
        .max_neighbors = TDMA_MAX_NEIGHBORS,
        .max_slots = TDMA_MAX_SLOTS,
        .link_rssi_cdbm = INT16_MIN,
        .data_rssi_cdbm = INT16_MIN,
        .discovery_us = 500000,
        .discovery_beacons = 10,
        .spread_percent = 200,
        .scheduler = &tdma_rd_tdma,
        .max_attempts = 10,
        .budget_gain_permille = 100,
        .drand_wait_percent = 100,
        .drand_keeps_wins = true,
        .dtss_rate_percent = 100,
        .dtss_retries = 5,
        .broadcast_period = 4,
        .reducer = &tdma_claim,
        .rounds = TDMA_ROUNDS_AUTO,
        .patience_rounds = 10,
        .guard_us = 50,
        .upkeep_window_us = 24000,
        .notice_cycles = 6,
        .setup_patience_s = 60,
    };

    config.data_slot_us = tdma_layout_slot(TDMA_MAX_PAYLOAD, config.guard_us, false).length_us;
    return config;
}

static bool within(unsigned value, unsigned low, unsigned high)
{
    return value >= low && value <= high;
}

uint32_t tdma_drift_guard_us(const tdma_config *config)
{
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

uint32_t tdma_least_window_us(const tdma_config *config)
{
    /* The longest STATUS, and as long again to contend in. */
    return 2 * tdma_layout_slot(TDMA_MAX_PAYLOAD, config->guard_us, false).length_us;
}

static tdma_status check_upkeep(const tdma_config *config)
{
    if (config->upkeep_us == 0)
        return config->drift_ppm == 0 ? TDMA_OK : TDMA_DRIFT_WITHOUT_UPKEEP;
    if (config->upkeep_us > MAX_CYCLE_US || config->data_slot_us > MAX_CYCLE_US ||
        config->drift_ppm > MAX_DRIFT_PPM || config->setup_patience_s == 0 ||
        !within(config->notice_cycles, 2, MAX_NOTICE_CYCLES))
        return TDMA_BAD_PARAMETER;
    if (config->guard_us < tdma_drift_guard_us(config))
        return TDMA_BAD_GUARD;
    return within(config->upkeep_window_us, tdma_least_window_us(config), config->upkeep_us - 1)
               ? TDMA_OK
               : TDMA_BAD_WINDOW;
}

tdma_status tdma_check_config(const tdma_config *config)
{
    if (config->address > TDMA_MAX_ADDRESS)
        return TDMA_BAD_ADDRESS;
    if (!within(config->max_neighbors, 1, TDMA_MAX_NEIGHBORS) ||
        !within(config->max_slots, 1, TDMA_MAX_SLOTS))
        return TDMA_BAD_CAPACITY;
    if (config->initial_slots > config->max_slots || config->preset_slot > config->max_slots)
        return TDMA_BAD_INITIAL_SLOTS;
    if (!config->scheduler)
        return TDMA_NO_SCHEDULER;
    if (config->discovery_beacons == 0 || config->max_attempts == 0 ||
        config->drand_wait_percent == 0 || config->dtss_rate_percent == 0 ||
        config->broadcast_period > TDMA_MAX_BROADCAST_PERIOD || config->patience_rounds == 0 ||
        !within(config->spread_percent, 50, 5000) ||
        !within(config->budget_gain_permille, 1, 1000) || config->guard_us > 1000000)
        return TDMA_BAD_PARAMETER;
    if (TDMA_SMALL && (config->dynamic_probabilities || config->local_frames))
        return TDMA_BAD_PARAMETER;
    if (config->data_slot_us < tdma_layout_slot(1, config->guard_us, false).length_us)
        return TDMA_BAD_SLOT_LENGTH;
    return check_upkeep(config);
}

const char *tdma_status_text(tdma_status status)
{
    switch (status) {
    case TDMA_OK:
        return "no error";
    case TDMA_BAD_ADDRESS:
        return "the addresses 0xfffe and 0xffff are reserved";
    case TDMA_BAD_CAPACITY:
        return "the wire format holds 1 to 255 neighbours and 1 to 1024 slots";
    case TDMA_BAD_INITIAL_SLOTS:
        return "S or the preset slot is larger than the node's capacity for slots";
    case TDMA_BAD_PARAMETER:
        return "a protocol parameter is out of its range";
    case TDMA_BAD_SLOT_LENGTH:
        return "the data slot is too short for a frame and its guard times";
    case TDMA_NO_SCHEDULER:
        return "no scheduler is set";
    case TDMA_TOO_MANY_NEIGHBORS:
        return "the node hears more neighbours than it can hold";
    case TDMA_TOO_MANY_SLOTS:
        return "the network needs more slots than the node can hold";
    case TDMA_TOO_FEW_SLOTS:
        return "S is too small: it must exceed the largest two-hop set";
    case TDMA_SLOT_LENGTH_MISMATCH:
        return "the node's data slot differs in length from the network's";
    case TDMA_DRIFT_WITHOUT_UPKEEP:
        return "clocks that drift need upkeep to correct them";
    case TDMA_BAD_GUARD:
        return "the guard time is shorter than the drift between two corrections";
    case TDMA_BAD_WINDOW:
        return "the upkeep window must hold two frames with their guard times, and be shorter "
               "than the cycle";
    }
    return "unknown error";
}
