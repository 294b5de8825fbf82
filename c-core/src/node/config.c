/* SPDX-License-Identifier: GPL-2.0-only */
#include "tdma/config.h"

#include "../base/context.h"

enum {
    MAX_CYCLE_US = 100000000,
    MAX_DRIFT_PPM = 1000,
    MAX_NOTICE_CYCLES = 50,
    MOST_CHANNELS = 16,
    MOST_REDUCING_PERMILLE = 500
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

static tdma_status check_upkeep(const tdma_config *config)
{
    if (config->upkeep_us == 0 && config->has_cells)
        return TDMA_CELLS_WITHOUT_UPKEEP;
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

static tdma_status check_slices(const tdma_config *config)
{
    if (config->keep_reducing_permille == 0)
        return TDMA_OK;
    if (config->upkeep_us == 0 || config->has_cells || config->local_frames)
        return TDMA_CANNOT_KEEP_REDUCING;
    return config->keep_reducing_permille <= MOST_REDUCING_PERMILLE &&
                   within(tdma_slice_us(config), tdma_least_window_us(config),
                          (tdma_cycle_slots(config) - 1) * config->data_slot_us)
               ? TDMA_OK
               : TDMA_BAD_SLICE;
}

static bool are_in_range(const tdma_config *config, const tdma_setting *settings)
{
    for (; settings && settings->name; settings++) {
        uint32_t value = tdma_get_setting(config, settings);

        if (value < settings->least || value > settings->most)
            return false;
    }
    return true;
}

static tdma_status check_settings(const tdma_config *config)
{
    const tdma_setting *phase_1 = config->scheduler->settings;
    const tdma_setting *phase_2 = config->reducer ? config->reducer->settings : NULL;

    for (unsigned i = 0; i < config->setting_count; i++) {
        const char *name = config->settings[i].name;

        if (!tdma_find_setting(phase_1, name) && !tdma_find_setting(phase_2, name))
            return TDMA_UNKNOWN_SETTING;
    }
    return are_in_range(config, phase_1) && are_in_range(config, phase_2) ? TDMA_OK
                                                                          : TDMA_BAD_PARAMETER;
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
    if (config->channels > MOST_CHANNELS ||
        (config->favored_channels != 0 &&
         (!config->has_cells || (uint32_t)config->favored_channels >> config->channels != 0)))
        return TDMA_BAD_CHANNELS;
    if (!config->scheduler)
        return TDMA_NO_SCHEDULER;
    if (config->scheduler->wins &&
        (config->reducer || config->upkeep_us != 0 || config->preset_slot != 0))
        return TDMA_NO_FIXED_SLOTS;
    if (config->discovery_beacons == 0 || config->broadcast_period > TDMA_MAX_BROADCAST_PERIOD ||
        config->patience_rounds == 0 || !within(config->spread_percent, 50, 5000) ||
        config->guard_us > 1000000)
        return TDMA_BAD_PARAMETER;
    if ((TDMA_SMALL && config->local_frames) || (TDMA_ONLY_CELLS && !config->has_cells))
        return TDMA_BAD_PARAMETER;
    if (config->data_slot_us < tdma_layout_slot(1, config->guard_us, false).length_us)
        return TDMA_BAD_SLOT_LENGTH;
    if (check_settings(config) != TDMA_OK)
        return check_settings(config);
    return check_upkeep(config) == TDMA_OK ? check_slices(config) : check_upkeep(config);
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
    case TDMA_UNKNOWN_SETTING:
        return "a setting is given that neither the scheduler nor the reducer has";
    case TDMA_CELLS_WITHOUT_UPKEEP:
        return "cells need upkeep, whose cycles they are laid out in";
    case TDMA_NO_FIXED_SLOTS:
        return "this scheduler owns no slots, so it goes with no reducer and no upkeep, and needs "
               "ideal clocks";
    case TDMA_CANNOT_KEEP_REDUCING:
        return "reducing while data flows needs upkeep, and goes with neither cells nor local "
               "frames";
    case TDMA_BAD_SLICE:
        return "the share of a cycle for reducing must hold two frames, and be at most a half";
    case TDMA_BAD_CHANNELS:
        return "a node hops over at most 16 channels, and can favour some of them only under cells";
    case TDMA_BAD_WINDOW:
        return "the upkeep window must hold two frames with their guard times, and be shorter "
               "than the cycle";
    }
    return "unknown error";
}
