/* SPDX-License-Identifier: GPL-2.0-only */
/* Whole set-ups on thousands of seeded graphs. The test network asserts safety after each event. */
#include "network.h"

static network any_network(uint64_t seed)
{
    uint64_t random = seed;
    graph g = graph_make((graph_shape)(seed % GRAPH_SHAPES), 1 + random_below(&random, 14), seed);
    network net;

    graph_set_mode(&g, (graph_mode)random_below(&random, GRAPH_MODES), seed);
    net = network_make(g, seed);
    net.config.max_slots = 64;
    net.config.dynamic_probabilities = random_below(&random, 2) == 0;
    net.config.reducer = random_below(&random, 3) == 0 ? &tdma_dslr : &tdma_claim;
    net.config.local_frames = random_below(&random, 4) == 0;
    if (random_below(&random, 4) == 0)
        net.config.initial_slots = (uint16_t)(g.size + random_below(&random, 40));
    return net;
}

static void without_loss_automatic_rounds_end_in_a_local_minimum(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 1000; seed++) {
        network net = any_network(seed);

        network_start(&net);
        network_assert_becomes_ready(&net);
        network_assert_minimal(&net);
        network_free(&net);
    }
}

static void loss_duplication_and_delay_never_cause_a_conflict(void **state)
{
    static const unsigned losses[] = {1, 3, 10, 20, 30, 50};
    static const uint32_t delays_us[] = {0, 2000, 30000, 300000};

    (void)state;
    for (uint64_t seed = 1000; seed < 4000; seed++) {
        network net = any_network(seed);
        uint64_t random = ~seed;

        net.loss_percent = losses[random_below(&random, 6)];
        net.duplicate_percent = random_below(&random, 30);
        net.max_delay_us = delays_us[random_below(&random, 4)];
        if (random_below(&random, 3) == 0)
            net.config.data_rssi_cdbm = 0; /* above the link threshold: interference is expected */
        net.config.max_attempts = (uint8_t)(4 + random_below(&random, 12));
        if (random_below(&random, 2) == 0)
            net.config.rounds = (uint16_t)random_below(&random, 20);
        network_start(&net);
        network_assert_becomes_ready(&net);
        network_free(&net);
    }
}

static void more_rounds_never_give_a_longer_schedule(void **state)
{
    static const uint16_t budgets[] = {0, 1, 2, 5, 40};
    unsigned saved = 0;

    (void)state;
    for (uint64_t seed = 0; seed < 60; seed++) {
        unsigned last = 0;

        for (unsigned i = 0; i < 5; i++) {
            network net = network_make(graph_make(GRAPH_GEOMETRIC, 25, seed), seed);

            net.loss_percent = seed % 3;
            net.config.reducer = seed % 2 ? &tdma_dslr : &tdma_claim;
            net.config.rounds = budgets[i];
            network_start(&net);
            network_assert_becomes_ready(&net);
            assert_int_equal(net.stations[0].rounds, budgets[i]);
            if (i > 0) {
                assert_true(network_highest_slot(&net) <= last);
                saved += last - network_highest_slot(&net);
            }
            last = network_highest_slot(&net);
            network_free(&net);
        }
    }
    assert_true(saved > 100);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(without_loss_automatic_rounds_end_in_a_local_minimum),
        cmocka_unit_test(loss_duplication_and_delay_never_cause_a_conflict),
        cmocka_unit_test(more_rounds_never_give_a_longer_schedule),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
