/* SPDX-License-Identifier: GPL-2.0-only */
#include "tdma/config.h"

#include "tdma/algorithm.h"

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
    };

    config.data_slot_us = tdma_layout_slot(TDMA_MAX_PAYLOAD, config.guard_us, false).length_us;
    return config;
}

static bool within(unsigned value, unsigned low, unsigned high)
{
    return value >= low && value <= high;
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
    if (config->data_slot_us < tdma_layout_slot(1, config->guard_us, false).length_us)
        return TDMA_BAD_SLOT_LENGTH;
    return TDMA_OK;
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
    }
    return "unknown error";
}
