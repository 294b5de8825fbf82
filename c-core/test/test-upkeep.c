/* SPDX-License-Identifier: GPL-2.0-only */
#include "../src/setup/setup-state.h"
#include "../src/upkeep/upkeep-state.h"
#include "world.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static void run(world *w, unsigned seconds)
{
    world_run(w, (tdma_time)seconds * SECOND_US);
}

#define assert_valid_after(w, seconds)                                                             \
    do {                                                                                           \
        run(w, seconds);                                                                           \
        if (world_fault(w))                                                                        \
            fail_msg("%u nodes: %s", (w)->graph.size, world_fault(w));                             \
    } while (0)

static const tdma_timetable *timetable(const world *w, unsigned i)
{
    return tdma_node_timetable(w->motes[i].node);
}

static void drift(world *w)
{
    w->config.drift_ppm = 40;
    w->config.guard_us += tdma_drift_guard_us(&w->config);
    w->config.data_slot_us =
        tdma_layout_slot(TDMA_MAX_PAYLOAD, w->config.guard_us, false).length_us;
    for (unsigned i = 0; i < w->graph.size; i++) {
        w->motes[i].ppm = (int)random_below(&w->random, 81) - 40;
        w->motes[i].reading_us = random_below(&w->random, SECOND_US);
    }
}

static void any_change_is_mended(void **state)
{
    (void)state;
    for (uint64_t seed = 1; seed <= 120; seed++) {
        unsigned size = 4 + (unsigned)seed % 17;
        world *w = world_make(graph_make((graph_shape)(seed % GRAPH_SHAPES), size, seed), seed);

        w->loss_percent = seed % 2 ? 0 : 15;
        w->config.local_frames = seed % 7 == 0;
        if (seed % 3 == 0)
            drift(w);
        world_switch_all_on(w);
        assert_valid_after(w, 60);

        for (unsigned i = 0; i < size; i++) {
            if (random_below(&w->random, 4) == 0)
                world_switch(w, i, random_below(&w->random, 2) == 0);
        }
        assert_valid_after(w, 60);

        graph_free(&w->graph);
        w->graph = graph_make(GRAPH_GEOMETRIC, size, seed + 1000);
        assert_valid_after(w, 200);

        graph_set_mode(&w->graph, (graph_mode)(seed % GRAPH_MODES), seed);
        for (unsigned i = 0; i < size; i++) {
            if (w->motes[i].node)
                world_tell_receivers(w, i);
        }
        assert_valid_after(w, 60);
        world_free(w);
    }
}

static void a_join_moves_no_one_beyond_its_neighbours(void **state)
{
    (void)state;
    for (uint64_t seed = 1; seed <= 40; seed++) {
        world *w = world_make(graph_make(GRAPH_GEOMETRIC, 30, seed), seed);
        uint16_t before[WORLD_MAX_NODES] = {0};

        world_switch_all_on(w);
        world_switch(w, 0, false);
        assert_valid_after(w, 40);
        for (unsigned i = 1; i < w->graph.size; i++)
            before[i] = timetable(w, i)->slot;
        world_switch(w, 0, true);
        assert_valid_after(w, 15);
        for (unsigned i = 1; i < w->graph.size; i++) {
            if (!graph_linked(&w->graph, 0, i))
                assert_int_equal(timetable(w, i)->slot, before[i]);
        }
        world_free(w);
    }
}

static world *clique(unsigned size, unsigned on)
{
    world *w = world_make(graph_make(GRAPH_CLIQUE, size, 1), 1);

    for (unsigned i = 0; i < on; i++)
        world_switch(w, i, true);
    assert_valid_after(w, 15);
    assert_int_equal(timetable(w, 0)->frame, on);
    return w;
}

static void grow_and_shrink(world *w)
{
    for (unsigned i = 4; i < 8; i++)
        world_switch(w, i, true);
    assert_valid_after(w, 15);
    assert_in_range(timetable(w, 0)->frame, 8, 11);
    for (unsigned i = 0; i < 5; i++)
        world_switch(w, i, false);
    assert_valid_after(w, 200);
    assert_int_equal(timetable(w, 7)->frame, 3);
    assert_int_equal(tdma_node_degree(w->motes[7].node), 2);
}

static void the_frame_grows_and_shrinks(void **state)
{
    world *w = clique(8, 4);

    (void)state;
    grow_and_shrink(w);
    world_free(w);
}

static void versions_wrap_around(void **state)
{
    world *w = clique(8, 4);

    (void)state;
    for (unsigned i = 0; i < 4; i++)
        w->motes[i].node->upkeep->length.version = UINT16_MAX;
    grow_and_shrink(w);
    assert_in_range(w->motes[7].node->upkeep->length.version, 1, 20);
    world_free(w);
}

static void a_set_up_outlives_a_node_that_dies_in_it(void **state)
{
    world *w = world_make(graph_make(GRAPH_LINE, 8, 1), 1);

    (void)state;
    world_switch_all_on(w);
    while (tdma_node_phase(w->motes[3].node) != TDMA_PHASE_SCHEDULING)
        world_run(w, 100);
    world_switch(w, 3, false);
    run(w, 50);
    assert_non_null(world_fault(w));
    assert_valid_after(w, 30);
    world_free(w);
}

static void assert_stays_valid(world *w, unsigned seconds)
{
    for (unsigned second = 0; second < seconds; second++)
        assert_valid_after(w, 1);
}

static void twenty_hops_keep_time_and_outlive_their_fastest_clock(void **state)
{
    /* These clocks are the worst. On about a quarter of the seeds, two neighbours are beyond the
     * guard for some seconds of the ten minutes. */
    world *w = world_make(graph_make(GRAPH_LINE, 21, 1), 3);

    (void)state;
    drift(w);
    for (unsigned i = 0; i < w->graph.size; i++)
        w->motes[i].ppm = i == 0 ? 40 : i == 20 ? 0 : -40;
    world_switch_all_on(w);
    run(w, 30);
    assert_stays_valid(w, 300);
    world_switch(w, 0, false);
    assert_stays_valid(w, 300);
    world_free(w);
}

static void a_learnt_rate_keeps_twenty_hops_within_a_short_guard(void **state)
{
    (void)state;
    for (uint64_t seed = 1; seed <= 4; seed++) {
        world *w = world_make(graph_make(GRAPH_LINE, 21, 1), seed);
        tdma_time before;

        w->config.learns_clock_rate = true;
        drift(w);
        assert_int_equal(w->config.guard_us, 70);
        w->motes[0].ppm = w->motes[20].ppm = 40;
        world_switch_all_on(w);
        world_switch(w, 20, false);
        run(w, 30);
        assert_stays_valid(w, 200);
        world_switch(w, 0, false);
        world_switch(w, 20, true);
        run(w, 20);
        assert_stays_valid(w, 600);
        /* The nodes have not driven each other on: the rate is one that a clock could have. */
        before = world_network_time(w, 10);
        run(w, 100);
        assert_in_range(world_network_time(w, 10) - before, 100 * (SECOND_US - 40),
                        100 * (SECOND_US + 40));
        world_free(w);
    }
}

static void perfect_clocks_do_not_drive_each_other_on(void **state)
{
    world *w = clique(5, 5);

    (void)state;
    run(w, 600);
    assert_int_equal(world_network_time(w, 2), w->now);
    world_free(w);
}

static void assert_is_obeyed(world *w, unsigned asker, uint16_t rounds)
{
    tdma_node *node = w->motes[asker].node;

    assert_true(rounds > 0 ? tdma_node_request_rounds(node, rounds)
                           : tdma_node_request_schedule(node));
    assert_false(tdma_node_request_schedule(node));
    while (tdma_node_phase(node) == TDMA_PHASE_READY)
        world_run(w, 10000);
    for (unsigned i = 0; i < w->graph.size; i++)
        assert_int_equal(tdma_node_phase(w->motes[i].node), TDMA_PHASE_DISCOVERY);
    assert_valid_after(w, 60);
}

static void a_user_can_ask_for_more_rounds_or_a_fresh_schedule(void **state)
{
    world *w = world_make(graph_make(GRAPH_LINE, 9, 1), 1);

    (void)state;
    w->config.rounds = 0;
    w->config.initial_slots = 40;
    world_switch_all_on(w);
    assert_false(tdma_node_request_rounds(w->motes[0].node, 10));
    assert_valid_after(w, 15);
    assert_in_range(timetable(w, 0)->frame, 20, 40);
    /* The generation wraps around between the two requests. */
    for (unsigned i = 0; i < w->graph.size; i++)
        w->motes[i].node->request->generation = UINT8_MAX - 1;
    assert_is_obeyed(w, 8, 100);
    assert_in_range(timetable(w, 0)->frame, 3, 4);
    assert_is_obeyed(w, 0, 0);
    assert_int_equal(tdma_node_initial_slots(w->motes[0].node), 5);
    assert_int_equal(tdma_node_config(w->motes[0].node)->rounds, 0);
    world_free(w);
}

static void the_clock_wraps_around(void **state)
{
    world *w = world_make(graph_make(GRAPH_LINE, 5, 1), 1);

    (void)state;
    drift(w);
    for (unsigned i = 0; i < 4; i++) {
        w->motes[i].reading_us += TDMA_CLOCK_MASK - 30ULL * SECOND_US;
        world_switch(w, i, true);
    }
    run(w, 20);
    assert_stays_valid(w, 30);
    assert_in_range(world_network_time(w, 0), 20 * SECOND_US, 22 * SECOND_US);
    world_switch(w, 4, true);
    assert_valid_after(w, 15);
    assert_is_obeyed(w, 4, 5);
    world_free(w);
}

static void the_set_ups_counters_wrap_around(void **state)
{
    world *w = world_make(graph_make(GRAPH_LINE, 4, 1), 1);
    tdma_node *node;

    (void)state;
    w->config.upkeep_us = 0;
    w->config.rounds = 17000; /* of four frames, which a HELLO counts in 16 bits */
    world_switch_all_on(w);
    for (unsigned i = 0; i < w->graph.size; i++) {
        w->motes[i].node->setup->epoch.number = UINT8_MAX - 1;
        w->motes[i].node->setup->discovery.beacon_number = UINT8_MAX - 3;
    }
    node = w->motes[0].node;
    while (node->setup->reduction.frame < UINT16_MAX + 100U)
        world_run(w, 10000);
    assert_in_range((uint16_t)(node->setup->reduction.frame - node->setup->peers[0].heard_frame), 0,
                    1);
    assert_int_equal(node->setup->discovery.beacons_missed, 0);
    assert_valid_after(w, 30);
    assert_int_equal(node->setup->epoch.number, 1);
    world_free(w);
}

static void two_nodes_leave_a_gap_for_the_report_that_ends_phase_2(void **state)
{
    world *w = world_make(graph_make(GRAPH_LINE, 2, 1), 1);

    (void)state;
    world_switch_all_on(w);
    while (timetable(w, 0)->access != TDMA_ACCESS_CONTROL)
        world_run(w, 100);
    assert_int_equal(timetable(w, 0)->frame, 3);
    world_free(w);
}

static void a_node_skips_hellos_once_its_parent_is_silent(void **state)
{
    world *w = world_make(graph_make(GRAPH_LINE, 3, 1), 1);
    unsigned hellos = 0;
    unsigned frames = 0;

    (void)state;
    world_switch_all_on(w);
    while (timetable(w, 1)->access != TDMA_ACCESS_CONTROL)
        world_run(w, 100);
    /* As if its REPORT met a HELLO each time. */
    world_switch(w, 0, false);
    run(w, 1);
    for (; frames < 200; frames++) {
        world_run(w, (tdma_time)timetable(w, 1)->frame * timetable(w, 1)->slot_us);
        hellos += w->motes[1].length > 0;
    }
    assert_int_equal(timetable(w, 1)->access, TDMA_ACCESS_CONTROL);
    assert_in_range(hellos, frames / 4, 3 * frames / 4);
    world_free(w);
}

static void impossible_clocks_are_refused(void **state)
{
    tdma_config config = tdma_default_config();

    (void)state;
    config.drift_ppm = 40;
    assert_int_equal(tdma_check_config(&config), TDMA_DRIFT_WITHOUT_UPKEEP);
    config.upkeep_us = TDMA_USUAL_UPKEEP_US;
    assert_int_equal(tdma_drift_guard_us(&config), 320); /* 80 ppm of 4 s */
    assert_int_equal(tdma_check_config(&config), TDMA_BAD_GUARD);
    config.guard_us = 320;
    assert_int_equal(tdma_check_config(&config), TDMA_OK);
    config.upkeep_window_us = 10000;
    assert_int_equal(tdma_check_config(&config), TDMA_BAD_WINDOW);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_change_is_mended),
        cmocka_unit_test(a_join_moves_no_one_beyond_its_neighbours),
        cmocka_unit_test(the_frame_grows_and_shrinks),
        cmocka_unit_test(versions_wrap_around),
        cmocka_unit_test(a_set_up_outlives_a_node_that_dies_in_it),
        cmocka_unit_test(twenty_hops_keep_time_and_outlive_their_fastest_clock),
        cmocka_unit_test(a_learnt_rate_keeps_twenty_hops_within_a_short_guard),
        cmocka_unit_test(perfect_clocks_do_not_drive_each_other_on),
        cmocka_unit_test(a_user_can_ask_for_more_rounds_or_a_fresh_schedule),
        cmocka_unit_test(the_clock_wraps_around),
        cmocka_unit_test(the_set_ups_counters_wrap_around),
        cmocka_unit_test(two_nodes_leave_a_gap_for_the_report_that_ends_phase_2),
        cmocka_unit_test(a_node_skips_hellos_once_its_parent_is_silent),
        cmocka_unit_test(impossible_clocks_are_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
