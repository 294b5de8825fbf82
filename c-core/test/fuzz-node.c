/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The fuzz target for the set-up, upkeep and cells. The input chooses the algorithms and a phase,
 * to which a small network is run. The rest is frames for its nodes, with pauses between them. Most
 * frames are a neighbour's last one with some bytes changed, since those get past the first checks.
 */
#include "fuzz.h"
#include "world.h"

#include "tdma/algorithm.h"

enum {
    NODES = 4,
    STEP_US = 5000,
    MAX_STEPS = 4000
};

static void configure(tdma_config *config, unsigned choice)
{
    static const tdma_scheduler *const schedulers[] = {&tdma_rd_tdma, &tdma_rd_tdma, &tdma_drand,
                                                       &tdma_dtss};

    config->scheduler = schedulers[choice % 4];
    config->dynamic_probabilities = choice % 4 == 1;
    config->reducer = choice & 4 ? &tdma_dslr : &tdma_claim;
    config->upkeep_us = choice & 8 ? config->upkeep_us : 0;
    config->local_frames = choice & 16;
    config->rounds = choice & 32 ? 6 : TDMA_ROUNDS_AUTO;
    config->initial_slots = choice & 64 ? 30 : 0;
    config->broadcast_period = choice & 128 ? 4 : 0;
    config->max_neighbors = 6;
    config->max_slots = 36;
    config->discovery_us = 0;
    config->discovery_beacons = 2;
}

static void inject(world *w, tdma_reader *in)
{
    unsigned head = tdma_get_u8(in);
    unsigned to = head % NODES;
    unsigned from = head / NODES % 8;
    unsigned count = tdma_get_u8(in);
    mote copy = w->motes[from % NODES];

    if (head & 32) {
        copy.length = count % (TDMA_MAX_PAYLOAD + 1);
        for (size_t i = 0; i < copy.length; i++)
            copy.frame[i] = tdma_get_u8(in);
    }
    for (unsigned i = 0; !(head & 32) && copy.length > 0 && i < count % 4; i++) {
        size_t place = tdma_get_u8(in) % copy.length;

        copy.frame[place] = tdma_get_u8(in);
    }
    world_deliver(w, to, (uint16_t)(from + 1), 0, copy.frame, copy.length);
    world_run(w, (tdma_time)STEP_US << (head / 64 * 2));
}

void fuzz_node(tdma_reader in)
{
    world *w = world_make(graph_make(GRAPH_LINE, NODES, 1), 1);
    unsigned choice;

    configure(&w->config, tdma_get_u8(&in));
    choice = tdma_get_u8(&in);
    if (w->config.upkeep_us != 0 && choice & 4) {
        w->config.drift_ppm = 40;
        w->config.learns_clock_rate = true;
        w->config.rssi_error_cdb = 300;
        w->config.link_rssi_cdbm = -500;
        w->config.data_rssi_cdbm = -100;
    }
    if (w->config.upkeep_us != 0 && !w->config.local_frames && w->config.broadcast_period == 0) {
        w->config.has_cells = true;
        w->collection.channels = choice & 8 ? 16 : choice & 16 ? 2 : 1;
        w->collection.frame = 12;
        w->config.channels = choice & 32 ? w->collection.channels : 0;
        w->collection.delay_goal_us = choice & 64 ? 1000000 : 10000;
        w->goes_down = choice & 128;
    }
    if (w->config.upkeep_us != 0 && !w->config.local_frames && !w->config.has_cells && choice & 8)
        w->config.keep_reducing_permille = 500;
    if (!w->config.has_cells && choice & 16)
        w->config.channels = 3;
    world_switch_all_on(w);
    for (unsigned i = 0; i < MAX_STEPS && tdma_node_phase(w->motes[1].node) < choice % 4 + 1; i++)
        world_run(w, STEP_US);
    world_run(w, (tdma_time)STEP_US * (choice / 4) * (choice / 4) / 4);
    while (tdma_left(&in) > 0 && !in.truncated)
        inject(w, &in);
    world_run(w, SECOND_US);
    world_free(w);
}
