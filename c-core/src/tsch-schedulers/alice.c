/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * ALICE (Kim, Kim and Kim). It is Orchestra with a unicast cell for each direction of each link of
 * the tree. The cell moves in every frame, so two links that meet in one frame part in the next.
 */
#include "tdma/tsch-scheduler.h"

enum {
    UNICAST_FRAME,
    COMMON_FRAME,
    BEACON_FRAME
};

static const tdma_setting settings[] = {
    [UNICAST_FRAME] = {"AliceUnicastFrame", "ALICE: the slots in the frame for unicast.",
                       TDMA_WHOLE, 17, 1, TDMA_TSCH_MAX_FRAME_SLOTS},
    [COMMON_FRAME] = {"AliceCommonFrame",
                      "ALICE: the slots from one cell for broadcasts to the next.", TDMA_WHOLE, 31,
                      1, TDMA_TSCH_MAX_FRAME_SLOTS},
    [BEACON_FRAME] = {"AliceBeaconFrame", "ALICE: the slots in the frame for enhanced beacons.",
                      TDMA_WHOLE, 397, 1, TDMA_TSCH_MAX_FRAME_SLOTS},
    {0}};

/* What utils/tune found. */
static const tdma_tsch_preset tuned = {.settings = {{"TschBurst", 64}, {"AliceCommonFrame", 3}}};
static const tdma_tsch_preset tuned_short = {
    .settings = {
        {"AliceUnicastFrame", 11}, {"TschBurst", 64}, {"TschMaxBe", 1}, {"TschBeaconPeriod", 400}}};
static const tdma_tsch_preset frugal = {.settings = {{"AliceUnicastFrame", 199},
                                                     {"AliceCommonFrame", 509},
                                                     {"AliceBeaconFrame", 797},
                                                     {"TschBeaconPeriod", 6400}},
                                        .has_short_slot = true};
static const tdma_tsch_preset quick = {
    .settings = {{"AliceCommonFrame", 3}, {"TschMaxBe", 3}}, .channels = 4, .has_short_slot = true};

typedef struct alice {
    unsigned frame;
    unsigned beacon_frame;
    uint64_t number; /* of the present frame */
} alice;

static unsigned frame(const tdma_tsch_config *config)
{
    return tdma_tsch_setting(config, &settings[UNICAST_FRAME]);
}

static unsigned broadcast_frame(const tdma_tsch_config *config)
{
    return tdma_tsch_setting(config, &settings[COMMON_FRAME]);
}

static void *create(tdma_arena *arena, const tdma_tsch_config *config)
{
    alice *self = tdma_allocate(arena, sizeof *self);

    if (self)
        *self = (alice){frame(config), tdma_tsch_setting(config, &settings[BEACON_FRAME]), 0};
    return self;
}

static void add_link(tdma_tsch *tsch, uint16_t peer, bool sends)
{
    const alice *self = tdma_tsch_state(tsch);
    const tdma_tsch_config *config = tdma_tsch_configuration(tsch);
    uint32_t hash = tdma_tsch_hash_link(sends ? config->address : peer,
                                        sends ? peer : config->address, self->number);
    /* Channel offset 0 is the beacons'. */
    unsigned channel = config->channels > 1 ? 1 + (hash >> 16) % (config->channels - 1U) : 0;

    tdma_tsch_add_cell(tsch, hash & UINT16_MAX, self->frame, channel, peer,
                       sends ? TDMA_CELL_SEND | TDMA_CELL_SHARED : TDMA_CELL_LISTEN);
}

static void fill(tdma_tsch *tsch)
{
    const alice *self = tdma_tsch_state(tsch);
    unsigned children = tdma_tsch_child_count(tsch);
    unsigned first = tdma_tsch_hash_link(0, 0, self->number) & UINT16_MAX;

    tdma_tsch_add_beacon_cells(tsch, self->beacon_frame);
    tdma_tsch_add_common_cell(tsch);
    /* Of two cells in a slot the first counts. In a fixed order, the last of many children would
     * hardly ever be heard. */
    for (unsigned i = 0; i < children; i++)
        add_link(tsch, tdma_tsch_child_at(tsch, (first + i) % children), false);
    if (tdma_tsch_parent(tsch) != TDMA_TSCH_NOBODY)
        add_link(tsch, tdma_tsch_parent(tsch), false);
}

static void reach(tdma_tsch *tsch, uint16_t address)
{
    if (tdma_tsch_is_linked(tsch, address))
        add_link(tsch, address, true);
    else
        tdma_tsch_share_common_cell(tsch, address);
}

static unsigned count_shared_cells(const tdma_tsch *tsch, const tdma_cell *cell)
{
    unsigned links = tdma_tsch_child_count(tsch) + (tdma_tsch_parent(tsch) != TDMA_TSCH_NOBODY);

    return 100 * (links < cell->frame ? links : cell->frame) +
           100U * cell->frame / tdma_tsch_broadcast_frame(tsch);
}

static void on_frame(tdma_tsch *tsch, uint64_t number)
{
    ((alice *)tdma_tsch_state(tsch))->number = number;
}

const tdma_tsch_scheduler tdma_tsch_alice = {
    .name = "alice",
    .settings = settings,
    .create = create,
    .broadcast_frame = broadcast_frame,
    .fill = fill,
    .reach = reach,
    .count_shared_cells = count_shared_cells,
    .on_frame = on_frame,
    .frame = frame,
    .tuned = &tuned,
    .tuned_for_short_slots = &tuned_short,
    .frugal = &frugal,
    .quick = &quick,
};
