/* SPDX-License-Identifier: GPL-2.0-only */
/* A TSCH node's settings, its memory, its start and its end. */
#include "tsch-state.h"

enum {
    BEACON_PERIOD,
    BEACON_SHARE,
    KEEP_ALIVE,
    MAX_BE,
    CCA,
    BURST,
    DRAFT_SUBTYPE
};

static const tdma_setting settings[] = {
    [BEACON_PERIOD] = {"TschBeaconPeriod",
                       "The time between a node's enhanced beacons once the network has formed "
                       "(s), unless TschBeaconShare calls for more.",
                       TDMA_PERCENT, 1600, 10, 100000},
    [BEACON_SHARE] = {"TschBeaconShare",
                      "The share of the minimal cell that the beacons of a node and its neighbours "
                      "may take. With 0 there is no limit.",
                      TDMA_PERCENT, 25, 0, 100},
    [KEEP_ALIVE] = {"TschKeepAlive",
                    "The longest silence of the time source before a keep-alive (s). A minute "
                    "after twice that, the node leaves.",
                    TDMA_WHOLE, 60, 1, 1000},
    [MAX_BE] = {"TschMaxBe", "macMaxBe of the backoff in shared cells.", TDMA_WHOLE, 5, 1, 8},
    [CCA] = {"TschCca", "Whether a node sends only after it has found the channel clear.",
             TDMA_SWITCH, 0, 0, 1},
    [BURST] = {"TschBurst",
               "The most frames that a node sends to a neighbour in consecutive slots, by the "
               "frame-pending bit. With 1 there are no bursts.",
               TDMA_WHOLE, 1, 1, 255},
    [DRAFT_SUBTYPE] = {"TschDraftSubtype",
                       "Whether 6P's messages have the subtype 0xC9 of its drafts, which Wireshark "
                       "4.0 decodes, and not the 1 of RFC 8480. Nodes understand both.",
                       TDMA_SWITCH, 1, 0, 1},
    {0}};

const char *tdma_tsch_scheduler_name(const tdma_tsch_scheduler *scheduler)
{
    return scheduler->name;
}

const tdma_setting *tdma_tsch_settings(const tdma_tsch_scheduler *scheduler)
{
    return scheduler ? scheduler->settings : settings;
}

uint32_t tdma_tsch_setting(const tdma_tsch_config *config, const tdma_setting *setting)
{
    tdma_config given = {.setting_count = config->setting_count, .settings = config->settings};

    return tdma_get_setting(&given, setting);
}

uint64_t tdma_tsch_broadcast_period_us(const tdma_tsch_config *config)
{
    return (uint64_t)config->scheduler->broadcast_frame(config) * config->slot_us;
}

uint32_t tdma_tsch_needed_slot_us(const tdma_tsch_config *config, size_t max_bytes)
{
    return tdma_tsch_setting(config, &settings[CCA]) ? tdma_tsch_least_slot_with_cca_us(max_bytes)
                                                     : tdma_tsch_least_slot_us(max_bytes);
}

bool tdma_tsch_is_complete(const tdma_tsch_scheduler *scheduler)
{
    return scheduler && scheduler->name && scheduler->broadcast_frame && scheduler->fill &&
           scheduler->reach && (!scheduler->on_frame || scheduler->frame);
}

static bool is_sound(const tdma_tsch_config *config)
{
    if (!tdma_tsch_is_complete(config->scheduler) || config->channels < 1 ||
        config->channels > 16 || config->max_neighbors == 0 || config->address > TDMA_MAX_ADDRESS)
        return false;
    for (unsigned i = 0; i < config->setting_count; i++) {
        const tdma_setting_value *given = &config->settings[i];
        const tdma_setting *setting = tdma_find_setting(settings, given->name);

        setting = setting ? setting : tdma_find_setting(config->scheduler->settings, given->name);
        if (!setting || given->value < setting->least || given->value > setting->most)
            return false;
    }
    return true;
}

/* RFC 9033 gives all broadcasts a third of the minimal cell, and the routing needs some of that. */
static uint32_t find_beacon_spacing_us(const tdma_tsch_config *config)
{
    uint32_t percent = tdma_tsch_setting(config, &settings[BEACON_SHARE]);

    return config->scheduler->has_minimal_cell && percent > 0
               ? (uint32_t)tdma_earlier(tdma_tsch_broadcast_period_us(config) * 100 / percent,
                                        UINT32_MAX)
               : 0;
}

static tdma_tsch *lay_out(tdma_arena *arena, const tdma_tsch_config *config, tdma_engine *engine)
{
    const tdma_tsch_scheduler *scheduler = config->scheduler;
    uint32_t capacity = tdma_tsch_cell_room(config);
    tdma_tsch *tsch = tdma_allocate(arena, sizeof *tsch);
    tdma_tsch_peer *peers = tdma_allocate(arena, config->max_neighbors * sizeof *peers);
    tdma_sender *senders = tdma_allocate(arena, config->max_neighbors * sizeof *senders);
    tdma_cell *cells = tdma_allocate(arena, capacity * sizeof *cells);
    uint16_t *children = tdma_allocate(arena, config->max_neighbors * sizeof *children);
    void *schedule = scheduler->create ? scheduler->create(arena, config) : NULL;

    if (!tsch || !engine)
        return NULL;
    *tsch = (tdma_tsch){
        .config = *config,
        .engine = engine,
        .protocol = {.number = tdma_tsch_number,
                     .finished = tdma_tsch_finish,
                     .shorten_backoff = tdma_tsch_shorten_backoff,
                     .context = tsch,
                     .max_backoff_exponent = (uint8_t)tdma_tsch_setting(config, &settings[MAX_BE]),
                     .senders = senders,
                     .sender_capacity = config->max_neighbors},
        .broadcast_frame = (uint16_t)scheduler->broadcast_frame(config),
        .assesses_channel = tdma_tsch_setting(config, &settings[CCA]),
        .has_draft_subtype = tdma_tsch_setting(config, &settings[DRAFT_SUBTYPE]),
        .burst.most_frames = (uint8_t)tdma_tsch_setting(config, &settings[BURST]),
        .beacon_period_us = tdma_tsch_setting(config, &settings[BEACON_PERIOD]) * 10000,
        .beacon_spacing_us = find_beacon_spacing_us(config),
        .longest_silence_us = tdma_tsch_setting(config, &settings[KEEP_ALIVE]) * 1000000,
        .schedule = schedule,
        .table = {.cells = cells, .capacity = capacity, .slot_us = config->slot_us},
        .children = children,
        .peers = peers,
        .frame_us = scheduler->on_frame ? (tdma_time)scheduler->frame(config) * config->slot_us : 0,
        .routed_at = TDMA_NEVER,
        .time_source = TDMA_TSCH_NOBODY,
        .given_parent = TDMA_TSCH_NOBODY};
    return tsch;
}

size_t tdma_tsch_size(const tdma_tsch_config *config)
{
    tdma_arena arena = {0};

    if (is_sound(config))
        lay_out(&arena, config, NULL);
    return arena.used;
}

/* Unless the host gives the order: the standard's sequence for 16 channels, less those that are not
 * in use. */
static void choose_hopping(tdma_tsch *tsch)
{
    static const uint8_t all[16] = {5, 6, 12, 7, 15, 4, 14, 11, 8, 0, 1, 2, 13, 3, 9, 10};

    for (unsigned i = 0, used = 0; i < sizeof all; i++) {
        uint8_t channel = tsch->config.hops_in_order ? (uint8_t)i : all[i];

        if (channel < tsch->config.channels)
            tsch->hopping[used++] = channel;
    }
}

tdma_tsch *tdma_tsch_start(void *memory, size_t size, const tdma_tsch_config *config,
                           tdma_engine *engine, tdma_time now)
{
    size_t needed = tdma_tsch_size(config);
    tdma_arena arena = {.base = memory};
    tsch_timing timing;
    tdma_tsch *tsch;

    if (!memory || needed == 0 || size < needed ||
        config->slot_us < tdma_tsch_needed_slot_us(config, engine->config.max_bytes) ||
        !tdma_tsch_lay_out(&timing, config->slot_us, engine->config.max_bytes))
        return NULL;
    tsch = lay_out(&arena, config, engine);
    if (!tsch)
        return NULL;
    tsch->timing = timing;
    tsch->table.start_us = timing.wake_us;
    tsch->now = tsch->tick_at = now;
    choose_hopping(tsch);
    tsch->protocol.exchange_us = config->slot_us - timing.wake_us;
    if (!tdma_engine_attach(engine, &tsch->protocol))
        return NULL;
    tsch->sequence = (uint8_t)tdma_tsch_random_below(tsch, 256);
    if (config->is_coordinator)
        tdma_tsch_join(tsch, now, TDMA_TSCH_NOBODY, 0);
    return tsch;
}

void tdma_tsch_assume_joined(tdma_tsch *tsch, tdma_time now, tdma_time network_us,
                             int32_t faster_ppb)
{
    tsch->now = now;
    tsch->clock.rate_ppb = faster_ppb;
    tsch->clock.rate_span_us = TSCH_GOOD_SPAN_US;
    tdma_tsch_join(tsch, network_us, TDMA_TSCH_NOBODY, !tsch->config.is_coordinator);
}

void tdma_tsch_stop(tdma_tsch *tsch)
{
    tsch->is_joined = false;
    tsch->is_stopped = true;
    tdma_engine_detach(tsch->engine);
}

bool tdma_tsch_is_joined(const tdma_tsch *tsch)
{
    return tsch->is_joined;
}

tdma_time tdma_tsch_network_us(const tdma_tsch *tsch, tdma_time now)
{
    return tdma_tsch_to_network(&tsch->clock, now);
}

uint32_t tdma_tsch_guard_us(const tdma_tsch *tsch)
{
    return tsch->timing.guard_us;
}

const tdma_cell_table *tdma_tsch_table(const tdma_tsch *tsch)
{
    return &tsch->engine->table;
}

tdma_cell tdma_tsch_last_cell(const tdma_tsch *tsch)
{
    return tsch->cell;
}

bool tdma_tsch_has_lost_cells(const tdma_tsch *tsch)
{
    return tsch->has_lost_cells;
}

void *tdma_tsch_state(const tdma_tsch *tsch)
{
    return tsch->schedule;
}

const tdma_tsch_config *tdma_tsch_configuration(const tdma_tsch *tsch)
{
    return &tsch->config;
}

tdma_time tdma_tsch_now(const tdma_tsch *tsch)
{
    return tsch->now;
}

uint64_t tdma_tsch_asn(const tdma_tsch *tsch)
{
    return tdma_tsch_to_network(&tsch->clock, tsch->now) / tsch->config.slot_us;
}

unsigned tdma_tsch_broadcast_frame(const tdma_tsch *tsch)
{
    return tsch->broadcast_frame;
}

unsigned tdma_tsch_longest_backoff(const tdma_tsch *tsch)
{
    return ((1U << tsch->protocol.max_backoff_exponent) - 1) *
           tdma_max(tsch->engine->config.max_retries, 1);
}
