/* SPDX-License-Identifier: GPL-2.0-only */
/* The claim reducer, interferers and local frames. */
#include "network.h"

static unsigned slots_after(const tdma_reducer *reducer, uint16_t rounds, unsigned loss_percent)
{
    unsigned sum = 0;

    for (uint64_t seed = 0; seed < 10; seed++) {
        network net = network_make(graph_make(GRAPH_RANDOM, 24, seed), seed);

        net.config.reducer = reducer;
        net.config.rounds = rounds;
        net.config.initial_slots = 40;
        net.loss_percent = loss_percent;
        network_start(&net);
        network_assert_becomes_ready(&net);
        sum += network_highest_slot(&net);
        network_free(&net);
    }
    return sum;
}

static void loss_stalls_dslr_but_only_delays_claims(void **state)
{
    unsigned lossless = slots_after(&tdma_dslr, TDMA_ROUNDS_AUTO, 0);

    (void)state;
    assert_true(slots_after(&tdma_dslr, 20, 20) > lossless + 100);
    assert_true(slots_after(&tdma_claim, 20, 20) <= lossless + 10);
    assert_true(slots_after(&tdma_claim, TDMA_ROUNDS_AUTO, 30) <= lossless + 10);
}

static void a_budget_gets_below_a_local_minimum(void **state)
{
    /* No node has a free slot below its own, yet a line needs only three. */
    static const uint16_t stuck[] = {3, 1, 2, 5, 4, 3, 1, 2};

    (void)state;
    for (uint64_t seed = 0; seed < 20; seed++) {
        network net = network_make(graph_make(GRAPH_LINE, 8, 0), seed);

        network_preset_slots(&net, stuck);
        net.config.rounds = 60;
        net.loss_percent = seed % 2 * 10;
        network_start(&net);
        assert_true(network_run_to(&net, TDMA_PHASE_REDUCTION));
        network_assert_minimal(&net);
        network_assert_becomes_ready(&net);
        assert_in_range(network_highest_slot(&net), 3, 4);
        network_free(&net);
    }
}

static void stepping_aside_never_lengthens_a_schedule(void **state)
{
    unsigned rises = 0;

    (void)state;
    for (uint64_t seed = 0; seed < 60; seed++) {
        network net = network_make(graph_make(GRAPH_GEOMETRIC, 30, seed), seed);

        graph_set_mode(&net.graph, (graph_mode)(seed % GRAPH_MODES), seed);
        net.config.rounds = 40;
        net.loss_percent = seed % 4 * 10;
        net.duplicate_percent = 10;
        net.max_delay_us = 3000;
        network_start(&net);
        network_assert_becomes_ready(&net);
        rises += net.rises;
        network_free(&net);
    }
    assert_true(rises > 1000);
}

static void control_frames_shrink_with_the_schedule(void **state)
{
    (void)state;
    for (graph_mode mode = 0; mode < GRAPH_MODES; mode++) {
        network net = network_make(graph_make(GRAPH_LINE, 10, 0), 1);
        const tdma_timetable *timetable;

        graph_set_mode(&net.graph, mode, 1);
        net.config.initial_slots = 200;
        net.config.rounds = 20;
        network_start(&net);
        timetable = tdma_node_timetable(network_node(&net, 0));
        assert_true(network_run_to(&net, TDMA_PHASE_REDUCTION));
        assert_true(timetable->frame > 100);
        while (net.stations[0].rounds < 15)
            network_run_for(&net, 1000);
        assert_in_range(timetable->frame, 3, 5);
        network_assert_becomes_ready(&net);
        network_free(&net);
    }
}

static void senders_give_way_to_a_node_that_their_receiver_cannot_reach(void **state)
{
    /* Node 1 hears node 5, which shares a slot with node 0 and cannot hear node 1. */
    static const uint16_t slots[] = {1, 2, 3, 4, 2, 1};

    (void)state;
    for (uint64_t seed = 0; seed < 20; seed++) {
        network net = network_make(graph_make(GRAPH_LINE, 6, 0), seed);

        net.graph.reaches[5 * 6 + 1] = true;
        net.has_jammers = true;
        network_preset_slots(&net, slots);
        network_start(&net);
        network_assert_becomes_ready(&net);
        assert_int_not_equal(network_slot(&net, 0), network_slot(&net, 5));
        assert_int_not_equal(network_slot(&net, 2), network_slot(&net, 5));
        network_free(&net);
    }
}

/* Next neighbours are strong, but for 0 at 1. Those two apart are interferers. */
static int16_t by_distance(unsigned from, unsigned to)
{
    return (from + 1 == to || to + 1 == from) && from + to * 2 != 2 ? 500 : 100;
}

static void send_to_all(unsigned index, tdma_config *config)
{
    (void)index;
    config->receivers = NULL;
}

static void weak_links_are_interferers_that_carry_no_data(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 20; seed++) {
        network net = network_make(graph_make(GRAPH_LINE, 9, 0), seed);

        for (unsigned i = 0; i + 2 < 9; i++)
            net.graph.reaches[i * 9 + i + 2] = net.graph.reaches[(i + 2) * 9 + i] = true;
        net.graph.sends[1] = net.graph.sends[9] = false;
        net.rssi = by_distance;
        net.config.link_rssi_cdbm = 0;
        net.config.data_rssi_cdbm = 400;
        net.configure = send_to_all;
        net.loss_percent = 10;
        network_start(&net);
        network_assert_becomes_ready(&net);
        network_free(&net);
    }
}

static bool starves_every_link(network *net, unsigned from, unsigned to, const frame *f)
{
    (void)net;
    (void)from;
    (void)to;
    return frame_type(f) == TDMA_MSG_HELLO && f->bytes[2] % 16 != 0;
}

static void automatic_rounds_are_bounded_where_interference_is_expected(void **state)
{
    network net = network_make(graph_make(GRAPH_LINE, 30, 0), 0);

    (void)state;
    net.config.link_rssi_cdbm = -400;
    net.config.data_rssi_cdbm = 0;
    net.drops = starves_every_link;
    network_start(&net);
    network_assert_becomes_ready(&net);
    assert_in_range(net.stations[0].rounds, 30, 31);
    network_free(&net);
}

static bool spares_only_last_frames(network *net, unsigned from, unsigned to, const frame *f)
{
    (void)net;
    (void)from;
    (void)to;
    return frame_type(f) == TDMA_MSG_HELLO && f->bytes[2] % 4 != 3;
}

static void a_link_that_works_once_a_round_brings_every_page(void **state)
{
    network net = network_make(graph_make(GRAPH_LINE, 2, 0), 0);

    (void)state;
    net.config.link_rssi_cdbm = -400;
    net.config.data_rssi_cdbm = 0;
    net.config.rounds = 60;
    net.drops = spares_only_last_frames;
    network_preset_slots(&net, (const uint16_t[]){200, 250});
    network_start(&net);
    network_assert_becomes_ready(&net);
    assert_in_range(network_highest_slot(&net), 2, 10);
    network_free(&net);
}

static int16_t one_lucky_frame(unsigned from, unsigned to)
{
    static bool seen[2];
    bool is_first = !seen[to];

    (void)from;
    seen[to] = true;
    return is_first ? 100 : -900;
}

static void one_lucky_frame_makes_no_link(void **state)
{
    network net = network_make(graph_make(GRAPH_LINE, 2, 0), 3);

    (void)state;
    net.rssi = one_lucky_frame;
    net.config.link_rssi_cdbm = 0;
    net.ignores_timetables = true;
    network_preset_slots(&net, (const uint16_t[]){1, 2});
    net.config.rounds = 0;
    network_start(&net);
    assert_true(network_run_to(&net, TDMA_PHASE_READY));
    assert_int_equal(tdma_node_degree(network_node(&net, 0)), 0);
    assert_int_equal(tdma_node_degree(network_node(&net, 1)), 0);
    network_free(&net);
}

static void a_sparse_tail_gets_a_short_local_frame(void **state)
{
    network net = network_make(graph_empty(28), 1);

    (void)state;
    for (unsigned a = 0; a < 28; a++) {
        for (unsigned b = 0; b < a; b++) {
            if (a < 19 || b + 1 == a)
                graph_link(&net.graph, a, b);
        }
    }
    net.config.local_frames = true;
    network_start(&net);
    network_assert_becomes_ready(&net);
    assert_int_equal(tdma_node_timetable(network_node(&net, 0))->frame, 20);
    assert_int_equal(tdma_node_timetable(network_node(&net, 26))->frame, 5);
    network_free(&net);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(loss_stalls_dslr_but_only_delays_claims),
        cmocka_unit_test(a_budget_gets_below_a_local_minimum),
        cmocka_unit_test(stepping_aside_never_lengthens_a_schedule),
        cmocka_unit_test(control_frames_shrink_with_the_schedule),
        cmocka_unit_test(senders_give_way_to_a_node_that_their_receiver_cannot_reach),
        cmocka_unit_test(weak_links_are_interferers_that_carry_no_data),
        cmocka_unit_test(automatic_rounds_are_bounded_where_interference_is_expected),
        cmocka_unit_test(a_link_that_works_once_a_round_brings_every_page),
        cmocka_unit_test(one_lucky_frame_makes_no_link),
        cmocka_unit_test(a_sparse_tail_gets_a_short_local_frame),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
