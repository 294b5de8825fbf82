/* SPDX-License-Identifier: GPL-2.0-only */
/* Phase 2 while data flows. */
#include "world.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

/* It starts from phase 1's schedule, which leaves much to gain. */
static world *start(graph g, uint64_t seed)
{
    world *w = world_make(g, seed);

    w->config.rounds = 0;
    w->config.keep_reducing_permille = 300;
    world_switch_all_on(w);
    for (unsigned i = 0; i < 1000 && world_fault(w); i++)
        world_run(w, SECOND_US / 20);
    assert_null(world_fault(w));
    return w;
}

static unsigned frame(const world *w)
{
    return tdma_node_timetable(w->motes[0].node)->frame;
}

static bool is_reducing(const world *w)
{
    for (unsigned i = 0; i < w->graph.size; i++) {
        if (w->motes[i].node && tdma_node_slice_us(w->motes[i].node) > 0)
            return true;
    }
    return false;
}

static unsigned highest_slot(const world *w)
{
    unsigned highest = 0;

    for (unsigned i = 0; i < w->graph.size; i++) {
        if (w->motes[i].node && tdma_node_slot(w->motes[i].node) > highest)
            highest = tdma_node_slot(w->motes[i].node);
    }
    return highest;
}

/* To just before a cycle ends. A cycle has the same timetables in all its data slots. */
static void run_cycle(world *w)
{
    uint32_t cycle_us = tdma_cycle_us(&w->config);

    world_run(w, cycle_us - (world_network_time(w, 0) + 1000) % cycle_us);
}

static void finish(world *w)
{
    for (unsigned i = 0; i < 4000 && is_reducing(w); i++)
        run_cycle(w);
    for (unsigned i = 0; i < 60; i++)
        run_cycle(w);
    assert_false(is_reducing(w));
    assert_null(world_fault(w));
    assert_int_equal(frame(w), highest_slot(w));
}

static void the_schedule_is_valid_in_every_cycle_while_its_frame_shrinks(void **state)
{
    unsigned shrinks = 0;

    (void)state;
    for (uint64_t seed = 1; seed <= 30; seed++) {
        world *w = start(
            graph_make(seed % 4 ? GRAPH_GEOMETRIC : GRAPH_LINE, 6 + (unsigned)seed % 13, seed),
            seed);

        for (unsigned cycle = 0; cycle < 150; cycle++) {
            unsigned before = frame(w);

            /* Spells of total loss are too short for upkeep to give a neighbour up. */
            w->loss_percent = cycle % 20 >= 16 ? 100 : (unsigned)seed % 3 * 15;
            run_cycle(w);
            if (world_conflict(w))
                fail_msg("seed %u, cycle %u: %s", (unsigned)seed, cycle, world_conflict(w));
            assert_true(frame(w) <= before);
            shrinks += frame(w) < before;
        }
        world_free(w);
    }
    assert_true(shrinks >= 15);
}

static void a_node_waits_until_all_within_two_hops_know_of_a_shorter_frame(void **state)
{
    unsigned waits = 0;

    (void)state;
    for (uint64_t seed = 1; seed <= 10; seed++) {
        world *w = world_make(graph_make(GRAPH_LINE, 24, seed), seed);

        /* In so short a notice, the news cannot cross the line. */
        w->config.notice_cycles = 2;
        w->config.rounds = 0;
        w->config.keep_reducing_permille = 300;
        world_switch_all_on(w);
        while (world_fault(w))
            world_run(w, SECOND_US / 20);
        w->loss_percent = 30;
        for (unsigned cycle = 0; cycle < 150; cycle++) {
            run_cycle(w);
            if (world_conflict(w))
                fail_msg("seed %u, cycle %u: %s", (unsigned)seed, cycle, world_conflict(w));
            waits += world_fault(w) != NULL;
        }
        world_free(w);
    }
    assert_true(waits > 0);
}

static void it_stops_and_starts_again_after_a_change(void **state)
{
    (void)state;
    for (uint64_t seed = 1; seed <= 6; seed++) {
        world *w = start(graph_make(GRAPH_CLIQUE, 10, seed), seed);

        w->loss_percent = seed % 2 ? 0 : 10;
        /* The change comes while it runs, or after it has stopped. */
        if (seed > 3)
            finish(w);
        for (unsigned i = 6; i < 10; i++)
            world_switch(w, i, false);
        world_run(w, 100ULL * SECOND_US);
        finish(w);
        assert_int_equal(frame(w), 6);
        world_switch(w, 9, true);
        world_run(w, 30ULL * SECOND_US);
        finish(w);
        assert_int_equal(frame(w), 7);
        world_free(w);
    }
}

static void impossible_shares_are_refused(void **state)
{
    tdma_config config = tdma_default_config();

    (void)state;
    config.keep_reducing_permille = 100;
    assert_int_equal(tdma_check_config(&config), TDMA_CANNOT_KEEP_REDUCING);
    config.upkeep_us = TDMA_USUAL_UPKEEP_US;
    assert_int_equal(tdma_check_config(&config), TDMA_OK);
    assert_in_range(tdma_slice_us(&config), tdma_cycle_us(&config) / 10 - config.data_slot_us,
                    tdma_cycle_us(&config) / 10);
    config.keep_reducing_permille = 10;
    assert_int_equal(tdma_check_config(&config), TDMA_BAD_SLICE);
    config.local_frames = true;
    assert_int_equal(tdma_check_config(&config), TDMA_CANNOT_KEEP_REDUCING);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_schedule_is_valid_in_every_cycle_while_its_frame_shrinks),
        cmocka_unit_test(a_node_waits_until_all_within_two_hops_know_of_a_shorter_frame),
        cmocka_unit_test(it_stops_and_starts_again_after_a_change),
        cmocka_unit_test(impossible_shares_are_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
