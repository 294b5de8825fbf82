/* SPDX-License-Identifier: GPL-2.0-only */
/* Hopping under the schedulers that give each node a slot. */
#include "../src/base/hopping.h"
#include "world.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static void assert_valid_after(world *w, unsigned seconds, uint64_t seed)
{
    world_run(w, (tdma_time)seconds * SECOND_US);
    if (world_fault(w))
        fail_msg("seed %u: %s", (unsigned)seed, world_fault(w));
}

static void kill_channels(world *w, unsigned a, unsigned b, unsigned bits)
{
    w->dead_channels[a][b] = w->dead_channels[b][a] = (uint16_t)bits;
}

/* Its clocks all start at different readings. */
static world *make(graph_shape shape, unsigned size, unsigned channels, uint64_t seed)
{
    world *w = world_make(graph_make(shape, size, seed), seed);

    w->config.channels = (uint8_t)channels;
    for (unsigned i = 0; i < size; i++)
        w->motes[i].reading_us = random_below(&w->random, 100 * SECOND_US);
    return w;
}

static void each_round_has_all_channels_and_other_times_are_met(void **state)
{
    (void)state;
    for (unsigned channels = 2; channels <= 16; channels++) {
        for (uint64_t first = 0; first < 100ULL * channels; first += channels) {
            unsigned seen = 0;

            for (unsigned turn = 0; turn < channels; turn++)
                seen |= 1U << tdma_turn_channel(channels, first + turn);
            assert_int_equal(seen, (1U << channels) - 1);
        }
        for (unsigned apart = 1; apart <= 40; apart++) {
            unsigned meetings = 0;

            for (uint64_t turn = 0; turn < 1000ULL * channels; turn++)
                meetings +=
                    tdma_turn_channel(channels, turn) == tdma_turn_channel(channels, turn + apart);
            /* Of 1,000 that chance would give. Turns of one round never meet. */
            assert_true(meetings >= 700 * tdma_min(apart, channels) / channels);
        }
    }
}

/* Each link is dead on the first channel, and on up to half of all. */
static void any_network_finds_a_schedule_and_mends_it_with_half_of_its_channels(void **state)
{
    static const unsigned counts[] = {2, 4, 7, 16};

    (void)state;
    for (uint64_t seed = 1; seed <= 48; seed++) {
        unsigned size = 4 + (unsigned)seed % 13;
        unsigned channels = counts[seed % 4];
        world *w = make((graph_shape)(seed / 4 % GRAPH_SHAPES), size, channels, seed);

        for (unsigned pair = 0; pair < size * size; pair++) {
            unsigned bits = 1;

            for (unsigned i = 1; i < channels / 2; i++)
                bits |= 1U << random_below(&w->random, channels);
            kill_channels(w, pair / size, pair % size, bits);
        }
        w->loss_percent = seed % 3 == 0 ? 15 : 0;
        world_switch_all_on(w);
        assert_valid_after(w, 60, seed);
        world_switch(w, random_below(&w->random, size), true);
        assert_valid_after(w, 90, seed);
        world_free(w);
    }
}

/* The ends of the line 0 to 4 hear each other on one channel of 16. */
static void a_narrow_link_carries_no_data_but_still_makes_conflicts(void **state)
{
    (void)state;
    for (uint64_t seed = 1; seed <= 20; seed++) {
        world *w = make(GRAPH_LINE, 5, 16, seed);

        w->graph.reaches[4] = w->graph.reaches[20] = true;
        kill_channels(w, 0, 4, ~(1U << seed % 16));
        world_switch_all_on(w);
        world_run(w, 120ULL * SECOND_US);
        for (unsigned i = 0; i < 5; i++) {
            const tdma_node *node = w->motes[i].node;
            unsigned receivers = 0;

            assert_int_equal(tdma_node_degree(node), 2);
            for (unsigned j = 0; j < 2; j++)
                receivers += tdma_node_neighbor(node, j)->is_receiver;
            assert_int_equal(receivers, i == 0 || i == 4 ? 1 : 2);
            assert_int_not_equal(tdma_node_slot(node), 0);
        }
        /* On the line alone, 1 and 4 could share a slot. */
        assert_int_not_equal(tdma_node_slot(w->motes[4].node), tdma_node_slot(w->motes[1].node));
        assert_int_not_equal(tdma_node_slot(w->motes[0].node), tdma_node_slot(w->motes[3].node));
        world_free(w);
    }
}

static void a_group_that_is_switched_on_late_joins_a_running_network(void **state)
{
    (void)state;
    for (uint64_t seed = 1; seed <= 20; seed++) {
        world *w = make(GRAPH_LINE, 8, 16, seed);

        for (unsigned i = 0; i < 8; i++) {
            world_switch(w, i, true);
            if (i == 3)
                assert_valid_after(w, 60, seed);
        }
        assert_valid_after(w, 60, seed);
        world_free(w);
    }
}

static uint8_t on_first_try(void *context, tdma_packet *packet)
{
    (void)context;
    (void)packet;
    return 0;
}

static void on_finished(void *context, tdma_packet *packet, tdma_outcome outcome)
{
    (void)packet;
    *(tdma_outcome *)context = outcome;
}

/* The engine also listens in its own cell, and so shows where a receiver would. */
static void assert_retries_move(unsigned channels, uint16_t frame)
{
    tdma_cell cell = {1, frame, 2, 0, TDMA_CELL_SEND | TDMA_CELL_LISTEN};
    tdma_cell_table table = {.cells = &cell, .count = 1, .slot_us = 3000, .cycle = frame};
    tdma_packet packet = {.destination = 2};
    tdma_outcome outcome = TDMA_SENT;
    tdma_engine engine;
    unsigned tries = 0;
    unsigned seen = 0;
    unsigned last = channels;

    table.channels = (uint8_t)channels;
    tdma_engine_init(&engine,
                     &(tdma_engine_config){.queue_limit = 1, .max_retries = 7, .use_acks = true},
                     &(tdma_engine_host){NULL, on_first_try, on_finished, NULL, &outcome});
    tdma_engine_follow(&engine, 0, &table);
    tdma_engine_enqueue(&engine, 0, &packet);
    while (outcome == TDMA_SENT) {
        tdma_action action = tdma_engine_advance(&engine, tdma_engine_deadline(&engine), false);

        if (action.kind != TDMA_ACTION_SEND)
            continue;
        assert_true(action.channel < channels && action.channel != last);
        assert_int_equal(action.channel, engine.listen_channel);
        last = action.channel;
        seen |= 1U << last;
        tries++;
    }
    assert_true(outcome == TDMA_NO_ACK && tries == 8);
    assert_true(tdma_count_channels(seen) >= channels / 2);
}

static void each_retry_is_on_another_channel_at_any_length_of_the_frame(void **state)
{
    (void)state;
    for (unsigned channels = 2; channels <= 16; channels++) {
        for (uint16_t frame = 1; frame <= 64; frame++)
            assert_retries_move(channels, frame);
    }
}

static void too_many_channels_are_refused(void **state)
{
    tdma_config config = tdma_default_config();

    (void)state;
    config.channels = 16;
    assert_int_equal(tdma_check_config(&config), TDMA_OK);
    config.channels = 17;
    assert_int_equal(tdma_check_config(&config), TDMA_BAD_CHANNELS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_round_has_all_channels_and_other_times_are_met),
        cmocka_unit_test(any_network_finds_a_schedule_and_mends_it_with_half_of_its_channels),
        cmocka_unit_test(a_narrow_link_carries_no_data_but_still_makes_conflicts),
        cmocka_unit_test(a_group_that_is_switched_on_late_joins_a_running_network),
        cmocka_unit_test(each_retry_is_on_another_channel_at_any_length_of_the_frame),
        cmocka_unit_test(too_many_channels_are_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
