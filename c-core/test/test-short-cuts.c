/* SPDX-License-Identifier: GPL-2.0-only */
/* What makes the set-up short: packed addresses, the brief phase 1, spare slots and timed stages.
 */
#include "../src/setup/packing.h"
#include "network.h"

enum {
    WEAK_CDBM = 100,
    DATA_CDBM = 300,
    STRONG_CDBM = 500
};

static void packed_addresses_come_back_with_their_values(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 2000; seed++) {
        uint64_t random = seed;
        unsigned count = 1 + random_below(&random, 60);
        unsigned widest_gap = 1U << random_below(&random, 11);
        uint16_t addresses[60] = {0};
        uint8_t bytes[TDMA_MAX_PAYLOAD];
        tdma_writer out = {.bytes = bytes, .capacity = 3 + random_below(&random, 100)};
        tdma_reader in = {.bytes = bytes};
        tdma_packer packer;
        tdma_unpacker unpacker;
        unsigned packed = 0;

        for (unsigned i = 0; i < count; i++)
            addresses[i] =
                (uint16_t)((i > 0 ? addresses[i - 1] + 1U : 0) + random_below(&random, widest_gap));
        packer = tdma_pack_start(&out, count, addresses[0], addresses[count - 1]);
        while (packed < count && tdma_pack(&packer, addresses[packed], packed, 3))
            packed++;
        assert_false(out.overflow);
        /* Never longer than two bytes and the value, and 4 bits each for consecutive addresses. */
        assert_true(packed == count || out.capacity < 3 + (19 * count + 7) / 8);
        assert_true(widest_gap > 1 || out.length <= 3 + (count + 1) / 2);

        in.length = out.length;
        unpacker = tdma_unpack_start(&in);
        for (unsigned i = 0; i < packed; i++) {
            unsigned value;

            assert_int_equal(tdma_unpack(&unpacker, &value, 3), addresses[i]);
            assert_int_equal(value, i % 8);
        }
        assert_true(!in.truncated && tdma_left(&in) == 0);
    }
}

static void a_code_beyond_the_last_address_is_refused(void **state)
{
    static const uint8_t codes[][6] = {
        {15, 0, 0, 0x04, 0, 0}, {16, 0, 0, 1, 0, 0}, {0, 0, 0, 0, 0, 0}};

    (void)state;
    for (unsigned i = 0; i < 3; i++) {
        tdma_reader in = {.bytes = codes[i], .length = sizeof codes[i]};
        tdma_unpacker unpacker = tdma_unpack_start(&in);
        unsigned value;

        tdma_unpack(&unpacker, &value, 1);
        assert_true(in.truncated);
    }
}

static void a_clique_needs_no_second_draw_and_no_phase_2(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 10; seed++) {
        network net = network_make(graph_make(GRAPH_CLIQUE, 30, seed), seed);

        network_start(&net);
        network_assert_becomes_ready(&net);
        assert_int_equal(network_highest_slot(&net), 30);
        assert_int_equal(net.frames_sent[TDMA_MSG_REJECT] + net.frames_sent[TDMA_MSG_HELLO], 0);
        network_free(&net);
    }
}

/* A third of the links carry no data. */
static int16_t mixed(unsigned from, unsigned to)
{
    return (from + to) % 3 == 0 ? WEAK_CDBM : STRONG_CDBM;
}

static network with_interferers(unsigned size, uint64_t seed)
{
    network net = network_make(graph_make(GRAPH_GEOMETRIC, size, seed), seed);

    net.rssi = mixed;
    net.config.link_rssi_cdbm = 0;
    net.config.data_rssi_cdbm = DATA_CDBM;
    for (unsigned i = 0; i < size * size; i++)
        net.graph.sends[i] &= mixed(i / size, i % size) == STRONG_CDBM;
    return net;
}

/* Each node fails to hear one neighbour in that one's own slot, in every frame. */
static bool starve(network *net, unsigned from, unsigned to, const frame *f)
{
    const tdma_timetable *timetable = tdma_node_timetable(network_node(net, from));

    return frame_type(f) == TDMA_MSG_HELLO && network_place(net, to, from) == 0 &&
           (net->now - timetable->start_us) / timetable->slot_us % timetable->frame + 1 ==
               timetable->slot;
}

static unsigned slots_when_starved(const tdma_reducer *reducer, bool is_starved)
{
    unsigned sum = 0;

    for (uint64_t seed = 0; seed < 10; seed++) {
        network net = with_interferers(40, seed);

        net.config.reducer = reducer;
        net.drops = is_starved ? starve : NULL;
        network_start(&net);
        network_assert_becomes_ready(&net);
        sum += network_highest_slot(&net);
        network_free(&net);
    }
    return sum;
}

static void spare_slots_carry_claims_over_starved_links(void **state)
{
    tdma_reducer without = tdma_claim;
    unsigned best = slots_when_starved(&tdma_claim, false);

    (void)state;
    without.repeat = NULL;
    assert_in_range(slots_when_starved(&tdma_claim, true), 1, best * 11 / 10);
    assert_true(slots_when_starved(&without, true) > best * 13 / 10);
}

static void timed_stages_go_on_under_loss_and_stay_safe(void **state)
{
    static const unsigned losses[] = {0, 25};
    unsigned slots[2] = {0};
    unsigned rounds[2] = {0};

    (void)state;
    for (uint64_t seed = 0; seed < 60; seed++) {
        network net = with_interferers(30, seed / 2);

        net.loss_percent = losses[seed % 2];
        net.duplicate_percent = net.loss_percent;
        net.max_delay_us = 100 * net.loss_percent;
        network_start(&net);
        network_assert_becomes_ready(&net);
        slots[seed % 2] += network_highest_slot(&net);
        rounds[seed % 2] += net.stations[0].rounds;
        network_free(&net);
    }
    assert_in_range(rounds[0], 1, 30 * 6);
    assert_true(rounds[1] > 2 * rounds[0]);
    assert_in_range(slots[1], 1, slots[0] * 105 / 100);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(packed_addresses_come_back_with_their_values),
        cmocka_unit_test(a_code_beyond_the_last_address_is_refused),
        cmocka_unit_test(a_clique_needs_no_second_draw_and_no_phase_2),
        cmocka_unit_test(spare_slots_carry_claims_over_starved_links),
        cmocka_unit_test(timed_stages_go_on_under_loss_and_stay_safe),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
