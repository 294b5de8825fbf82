/* SPDX-License-Identifier: GPL-2.0-only */
/* DSLR's rules, from chosen phase 1 schedules and with chosen HELLOs lost. */
#include "network.h"

static void dslr_line(network *net, const uint16_t *slots, unsigned size, uint16_t rounds)
{
    *net = network_make(graph_make(GRAPH_LINE, size, 0), 0);
    network_preset_slots(net, slots);
    net->config.reducer = &tdma_dslr;
    net->config.rounds = rounds;
}

static void assert_ends_with(network *net, const uint16_t *slots)
{
    uint16_t got[8] = {0};

    network_start(net);
    network_assert_becomes_ready(net);
    for (unsigned i = 0; i < net->graph.size; i++)
        got[i] = network_slot(net, i);
    assert_memory_equal(got, slots, net->graph.size * sizeof *slots);
    network_free(net);
}

static void correction_7_a_node_is_not_its_own_rival(void **state)
{
    network net;

    (void)state;
    dslr_line(&net, (const uint16_t[]){1, 9}, 2, 1);
    assert_ends_with(&net, (const uint16_t[]){1, 2});
}

static void of_two_rivals_the_higher_moves_first(void **state)
{
    network net;

    (void)state;
    dslr_line(&net, (const uint16_t[]){8, 1, 9}, 3, 1);
    assert_ends_with(&net, (const uint16_t[]){8, 1, 2});
    dslr_line(&net, (const uint16_t[]){8, 1, 9}, 3, 2);
    assert_ends_with(&net, (const uint16_t[]){3, 1, 2});
}

static void correction_7_of_two_rivals_in_one_slot_one_moves(void **state)
{
    network net;
    const uint16_t slots[] = {1, 9, 2, 9, 1};

    (void)state;
    /* Nodes 1 and 3 send outwards, so they may share a slot though node 2 hears both. */
    dslr_line(&net, slots, 5, 1);
    net.ignores_timetables = true;
    for (unsigned i = 0; i < 25; i++)
        net.graph.sends[i] = i == 1 * 5 + 0 || i == 3 * 5 + 4 || i == 2 * 5 + 1 || i == 2 * 5 + 3;
    network_start(&net);
    network_assert_becomes_ready(&net);
    assert_int_equal(network_slot(&net, 1) + network_slot(&net, 3), 9 + 3);
    network_free(&net);
}

static unsigned lost_frame;
static unsigned lost_from;
static unsigned lost_to;

static bool drops_one_hello(network *net, unsigned from, unsigned to, const frame *f)
{
    (void)net;
    return frame_type(f) == TDMA_MSG_HELLO && f->bytes[2] == lost_frame && from == lost_from &&
           to == lost_to;
}

static void lose_hello(network *net, unsigned frame_number, unsigned from, unsigned to)
{
    net->drops = drops_one_hello;
    lost_frame = frame_number;
    lost_from = from;
    lost_to = to;
}

static void correction_8_a_missed_first_free_slot_stops_all_who_depend_on_it(void **state)
{
    network net;

    (void)state;
    dslr_line(&net, (const uint16_t[]){8, 1, 9}, 3, 1);
    lose_hello(&net, 2, 2, 1);
    assert_ends_with(&net, (const uint16_t[]){8, 1, 9});
}

static void correction_8_a_missed_verdict_stops_the_node(void **state)
{
    network net;

    (void)state;
    dslr_line(&net, (const uint16_t[]){8, 1, 9}, 3, 1);
    lose_hello(&net, 3, 1, 0);
    assert_ends_with(&net, (const uint16_t[]){8, 1, 2});
}

static void a_slot_that_a_missed_neighbor_may_have_taken_is_not_free(void **state)
{
    network net;

    (void)state;
    dslr_line(&net, (const uint16_t[]){8, 1, 9}, 3, 2);
    lose_hello(&net, 4, 2, 1);
    assert_ends_with(&net, (const uint16_t[]){8, 1, 2});
}

static void a_missed_rv_leaves_no_slot_free(void **state)
{
    network net;

    (void)state;
    dslr_line(&net, (const uint16_t[]){2, 1, 9}, 3, 1);
    lose_hello(&net, 1, 1, 2);
    assert_ends_with(&net, (const uint16_t[]){2, 1, 9});
}

static bool drops_hellos(network *net, unsigned from, unsigned to, const frame *f)
{
    (void)net;
    (void)from;
    (void)to;
    return frame_type(f) == TDMA_MSG_HELLO;
}

static void correction_9_automatic_rounds_end_even_when_loss_stalls_them(void **state)
{
    network net;

    (void)state;
    dslr_line(&net, (const uint16_t[]){8, 1, 9}, 3, TDMA_ROUNDS_AUTO);
    net.drops = drops_hellos;
    network_start(&net);
    network_assert_becomes_ready(&net);
    assert_int_equal(network_highest_slot(&net), 9);
    assert_in_range(net.stations[0].rounds, net.config.patience_rounds,
                    net.config.patience_rounds + 3);
    network_free(&net);
}

static void correction_10_a_node_never_shares_a_slot_with_its_receiver(void **state)
{
    (void)state;
    for (unsigned sender = 0; sender < 2; sender++) {
        network net;

        dslr_line(&net, (const uint16_t[]){1, 9}, 2, 1);
        net.graph.sends[(1 - sender) * 2 + sender] = false;
        assert_ends_with(&net, (const uint16_t[]){1, 2});
    }
}

static void exposed_senders_share_a_slot_under_a_unicast_schedule(void **state)
{
    network net;

    (void)state;
    dslr_line(&net, (const uint16_t[]){2, 1, 9, 3}, 4, 2);
    for (unsigned i = 0; i < 16; i++)
        net.graph.sends[i] = i == 1 * 4 + 0 || i == 2 * 4 + 3;
    assert_ends_with(&net, (const uint16_t[]){2, 1, 1, 2});
}

static void a_schedule_too_long_for_one_hello_is_still_reduced(void **state)
{
    network net;

    (void)state;
    dslr_line(&net, (const uint16_t[]){1024, 700, 385, 384, 900}, 5, TDMA_ROUNDS_AUTO);
    network_start(&net);
    network_assert_becomes_ready(&net);
    network_assert_minimal(&net);
    network_free(&net);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(correction_7_a_node_is_not_its_own_rival),
        cmocka_unit_test(of_two_rivals_the_higher_moves_first),
        cmocka_unit_test(correction_7_of_two_rivals_in_one_slot_one_moves),
        cmocka_unit_test(correction_8_a_missed_first_free_slot_stops_all_who_depend_on_it),
        cmocka_unit_test(correction_8_a_missed_verdict_stops_the_node),
        cmocka_unit_test(a_slot_that_a_missed_neighbor_may_have_taken_is_not_free),
        cmocka_unit_test(a_missed_rv_leaves_no_slot_free),
        cmocka_unit_test(correction_9_automatic_rounds_end_even_when_loss_stalls_them),
        cmocka_unit_test(correction_10_a_node_never_shares_a_slot_with_its_receiver),
        cmocka_unit_test(exposed_senders_share_a_slot_under_a_unicast_schedule),
        cmocka_unit_test(a_schedule_too_long_for_one_hello_is_still_reduced),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
