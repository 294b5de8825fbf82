/* SPDX-License-Identifier: GPL-2.0-only */
/* RFC 8180's minimal schedule: one shared cell a frame, for everything. */
#include "tdma/tsch-scheduler.h"

static const tdma_setting settings[] = {
    {"MinimalFrame", "tsch-minimal: the slots from one shared cell to the next.", TDMA_WHOLE, 7, 1,
     TDMA_TSCH_MAX_FRAME_SLOTS},
    {0}};

/* What utils/tune found. */
static const tdma_tsch_preset tuned = {.settings = {{"MinimalFrame", 1}, {"TschBurst", 16}}};
static const tdma_tsch_preset tuned_short = {
    .settings = {{"MinimalFrame", 1}, {"TschBurst", 16}, {"TschBeaconPeriod", 400}}, .channels = 4};
static const tdma_tsch_preset frugal = {
    .settings = {{"MinimalFrame", 29}, {"TschBeaconPeriod", 6400}}, .has_short_slot = true};
static const tdma_tsch_preset quick = {
    .settings = {{"MinimalFrame", 1}, {"TschMaxBe", 7}}, .channels = 4, .has_short_slot = true};

static unsigned broadcast_frame(const tdma_tsch_config *config)
{
    return tdma_tsch_setting(config, &settings[0]);
}

const tdma_tsch_scheduler tdma_tsch_minimal = {
    .name = "tsch-minimal",
    .settings = settings,
    .broadcast_frame = broadcast_frame,
    .has_minimal_cell = true,
    .fill = tdma_tsch_add_minimal_cell,
    .reach = tdma_tsch_share_minimal_cell,
    .tuned = &tuned,
    .tuned_for_short_slots = &tuned_short,
    .frugal = &frugal,
    .quick = &quick,
};
