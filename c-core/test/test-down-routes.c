/* SPDX-License-Identifier: GPL-2.0-only */
/* Routes away from the sink, on trees that change, with messages that are lost. */
#include "tdma/down-routes.h"

#include "tdma/cells.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum {
    NODES = 12,
    MESSAGE_BYTES = 8
};

typedef struct forest {
    tdma_down_routes nodes[NODES];
    tdma_down_route memory[NODES][NODES];
    uint16_t parents[NODES];
    unsigned losses[NODES]; /* in a row */
    uint32_t random;
    unsigned loss_percent;
    bool has_acks;
} forest;

static unsigned draw(forest *self, unsigned below)
{
    self->random = self->random * 1664525U + 1013904223U;
    return (self->random >> 16) % below;
}

static void boot(forest *self, unsigned node, bool has_restarted)
{
    tdma_down_init(&self->nodes[node], (uint16_t)node, self->has_acks, has_restarted);
    self->nodes[node].routes = self->memory[node];
    self->nodes[node].capacity = NODES;
}

/* Node 0 is the sink, and a parent always has a lower number. */
static void plant(forest *self, uint32_t seed, unsigned loss_percent, bool has_acks)
{
    *self = (forest){.random = seed, .loss_percent = loss_percent, .has_acks = has_acks};
    for (unsigned node = 0; node < NODES; node++) {
        boot(self, node, false);
        self->parents[node] = node == 0 ? TDMA_NO_PARENT : (uint16_t)draw(self, node);
    }
}

static void send_all(forest *self, unsigned node)
{
    uint8_t bytes[MESSAGE_BYTES];
    tdma_writer out = {.bytes = bytes, .capacity = sizeof bytes};
    uint16_t to;

    for (; tdma_down_compose(&self->nodes[node], &out, &to); out.length = 0) {
        bool arrives = draw(self, 100) >= self->loss_percent;

        /* A call has four tries, and after those only a refresh mends the routes. */
        arrives |= self->has_acks && self->losses[node] == 3;
        self->losses[node] = arrives ? 0 : self->losses[node] + 1;
        for (unsigned other = 0; other < NODES && arrives; other++) {
            tdma_reader in = {.bytes = bytes, .length = out.length};

            if (other == to || (to == TDMA_BROADCAST && other != node))
                assert_true(tdma_down_receive(&self->nodes[other], (uint16_t)node, &in));
        }
        tdma_down_note_sent(&self->nodes[node], arrives || !self->has_acks || to == TDMA_BROADCAST);
    }
}

static void run(forest *self, unsigned ticks)
{
    for (unsigned step = 0; step < ticks * NODES; step++) {
        unsigned node = step % NODES;

        tdma_down_set_parent(&self->nodes[node], self->parents[node]);
        tdma_down_tick(&self->nodes[node]);
        send_all(self, node);
    }
}

static void assert_routes_follow_tree(const forest *self)
{
    for (unsigned node = 1; node < NODES; node++) {
        for (unsigned below = node; below != 0; below = self->parents[below]) {
            const tdma_down_route *route =
                tdma_down_find(&self->nodes[self->parents[below]], (uint16_t)node);

            assert_int_equal(route ? route->child : TDMA_NO_PARENT, below);
        }
    }
}

static void routes_follow_each_move_long_before_a_refresh(void **state)
{
    forest trees;

    (void)state;
    for (uint32_t seed = 1; seed <= 200; seed++) {
        plant(&trees, seed, seed % 2 ? 30 : 0, true);
        for (unsigned move = 0; move < 5; move++) {
            unsigned node = 1 + draw(&trees, NODES - 1);

            run(&trees, 45);
            assert_routes_follow_tree(&trees);
            trees.parents[node] = (uint16_t)draw(&trees, node);
        }
    }
}

static void a_node_that_has_restarted_gets_its_routes_back(void **state)
{
    forest trees;

    (void)state;
    for (uint32_t seed = 1; seed <= 50; seed++) {
        plant(&trees, seed, 0, true);
        run(&trees, 20);
        boot(&trees, seed % 3, true);
        run(&trees, 20);
        assert_routes_follow_tree(&trees);
    }
}

static void without_acks_nodes_repeat_themselves_soon(void **state)
{
    forest trees;

    (void)state;
    plant(&trees, 1, 100, false);
    run(&trees, 5);
    assert_null(tdma_down_find(&trees.nodes[0], 1));
    trees.loss_percent = 0;
    run(&trees, 15);
    assert_routes_follow_tree(&trees);
}

static void a_route_lasts_as_long_as_its_node(void **state)
{
    forest trees;

    (void)state;
    plant(&trees, 1, 0, true);
    run(&trees, 1);
    assert_false(tdma_down_is_settled(&trees.nodes[1]));
    run(&trees, 10);
    assert_true(tdma_down_is_settled(&trees.nodes[1]));
    run(&trees, 3000);
    assert_routes_follow_tree(&trees);
    trees.parents[NODES - 1] = TDMA_NO_PARENT;
    run(&trees, 1100);
    assert_null(tdma_down_find(&trees.nodes[0], NODES - 1));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(routes_follow_each_move_long_before_a_refresh),
        cmocka_unit_test(a_node_that_has_restarted_gets_its_routes_back),
        cmocka_unit_test(without_acks_nodes_repeat_themselves_soon),
        cmocka_unit_test(a_route_lasts_as_long_as_its_node),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
