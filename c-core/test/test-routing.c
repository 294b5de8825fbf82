/* SPDX-License-Identifier: GPL-2.0-only */
/* The tree behind the routing interface, and the estimator of links. */
#include "tdma/routing.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

enum {
    DB = 1000000
};

/* One of two nodes that hear each other at -90 dBm. */
typedef struct host {
    uint16_t address;
    void *state;
    struct host *other;
    tdma_mac_status status;
    uint64_t wait_ns;
    unsigned sent;
    uint16_t parent;
    uint16_t child;
} host;

static uint32_t draw(void *context)
{
    return ((host *)context)->sent;
}

static tdma_mac_status get_status(void *context)
{
    return ((host *)context)->status;
}

static void broadcast(void *context, uint16_t destination, const uint8_t *bytes, size_t length)
{
    const tdma_routing *tree = tdma_find_routing("tree");
    host *self = context;

    assert_true(destination == TDMA_BROADCAST && length <= tree->message_bytes &&
                tree->is_message(bytes, length));
    self->sent++;
    tree->on_message(self->other->state,
                     &(tdma_link_reading){self->address, TDMA_LINK_UNJUDGED, -90 * DB},
                     &(tdma_reader){.bytes = bytes, .length = length});
}

static void set_timer(void *context, uint64_t mean_ns, unsigned spread_percent)
{
    assert_in_range(spread_percent, 1, 99);
    ((host *)context)->wait_ns = mean_ns;
}

static void set_parent(void *context, uint16_t address)
{
    ((host *)context)->parent = address;
}

static void set_child(void *context, uint16_t address, bool is_child)
{
    ((host *)context)->child = is_child ? address : 0;
}

static void begin(host pair[2], tdma_mac_status status, int32_t least_udbm)
{
    const tdma_routing *tree = tdma_find_routing("tree");

    for (uint16_t i = 0; i < 2; i++) {
        tdma_routing_config config = {
            i + 1,
            i == 0,
            4,
            least_udbm,
            {draw, get_status, broadcast, set_timer, set_parent, set_child, &pair[i]},
            0,
            0};
        tdma_arena arena = {0};

        tree->create(&arena, &config);
        arena = (tdma_arena){.base = malloc(arena.used)};
        pair[i] = (host){.address = config.address,
                         .state = tree->create(&arena, &config),
                         .other = &pair[1 - i],
                         .status = status};
        tree->start(pair[i].state);
    }
}

static void run(const host pair[2], unsigned rounds)
{
    for (unsigned i = 0; i < 2 * rounds; i++)
        tdma_find_routing("tree")->on_timer(pair[i % 2].state);
}

static void end(const host pair[2])
{
    free(pair[0].state);
    free(pair[1].state);
}

static void rounds_are_as_long_as_the_mac_needs(void **state)
{
    const struct {
        tdma_mac_status status;
        uint64_t first_ms;
        uint64_t later_ms;
    } macs[] = {{{true, true, 0, 0}, 200, 2000},
                {{true, true, 500000000, 0}, 1000, 4000},
                {{true, true, 0, 310000000}, 29760, 29760}};

    (void)state;
    for (unsigned i = 0; i < 3; i++) {
        host pair[2];

        begin(pair, macs[i].status, -100 * DB);
        run(pair, 20);
        assert_int_equal(pair[1].wait_ns, macs[i].first_ms * 1000000);
        assert_false(tdma_find_routing("tree")->is_settled(pair[1].state));
        run(pair, 1);
        assert_int_equal(pair[1].wait_ns, macs[i].later_ms * 1000000);
        assert_true(tdma_find_routing("tree")->is_settled(pair[1].state));
        end(pair);
    }
}

static void the_mac_hears_of_parents_and_children(void **state)
{
    host pair[2];

    (void)state;
    begin(pair, (tdma_mac_status){.is_on = true}, -100 * DB);
    run(pair, 5);
    assert_int_equal(pair[0].sent + pair[1].sent, 0);
    pair[0].status.is_ready = pair[1].status.is_ready = true;
    run(pair, 5);
    assert_true(pair[1].parent == 1 && pair[0].child == 2 && pair[1].child == 0);
    pair[1].status.is_on = false;
    run(pair, 10);
    assert_int_equal(pair[0].child, 0);
    end(pair);
}

static void a_node_with_only_a_weak_link_gives_up(void **state)
{
    host pair[2];

    (void)state;
    begin(pair, (tdma_mac_status){true, true, 0, 0}, -89 * DB);
    run(pair, 25);
    assert_false(tdma_find_routing("tree")->is_settled(pair[1].state));
    run(pair, 10);
    assert_true(tdma_find_routing("tree")->is_settled(pair[1].state));
    assert_int_equal(tdma_find_routing("tree")->parent(pair[1].state), TDMA_NO_PARENT);
    end(pair);
}

static bool hear(tdma_link_estimator *estimator, uint16_t source, int32_t dbm)
{
    return tdma_estimate_link(estimator,
                              &(tdma_link_reading){source, TDMA_LINK_UNJUDGED, dbm * DB});
}

static void an_estimate_falls_at_once_and_rises_slowly(void **state)
{
    tdma_link_estimate links[2];
    tdma_link_estimator estimator = {links, 2, 0, -100 * DB, 0};

    (void)state;
    assert_true(hear(&estimator, 1, -100));
    assert_false(hear(&estimator, 1, -104));
    /* 8 dB above the estimate, of which 4 are needed: (7/8)^5 is 0.51, and (7/8)^6 is 0.45. */
    for (unsigned i = 1; i <= 6; i++)
        assert_int_equal(hear(&estimator, 1, -96), i == 6);
    assert_false(hear(&estimator, 2, -110));
    assert_true(hear(&estimator, 3, -90));
    assert_true(links[0].address == 1 && links[1].address == 3);
    assert_false(tdma_estimate_link(&estimator, &(tdma_link_reading){3, TDMA_LINK_UNUSABLE, 0}));
}

static void noise_does_not_take_a_link_away(void **state)
{
    tdma_link_estimate link;
    tdma_link_estimator estimator = {&link, 1, 0, -100 * DB, DB};

    (void)state;
    assert_true(hear(&estimator, 1, -100));
    for (unsigned i = 0; i < 100; i++)
        assert_true(hear(&estimator, 1, i % 2 ? -99 : -103));
    assert_false(hear(&estimator, 1, -106));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rounds_are_as_long_as_the_mac_needs),
        cmocka_unit_test(the_mac_hears_of_parents_and_children),
        cmocka_unit_test(a_node_with_only_a_weak_link_gives_up),
        cmocka_unit_test(an_estimate_falls_at_once_and_rises_slowly),
        cmocka_unit_test(noise_does_not_take_a_link_away),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
