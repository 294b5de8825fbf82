/* SPDX-License-Identifier: GPL-2.0-only */
/* RPL on seeded networks. An argument asks for more of them than the usual. */
#include "../src/rpl/trickle.h"
#include "graph.h"
#include "mesh.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

static unsigned networks = 300;

static mesh *make_line(unsigned size, uint64_t seed)
{
    mesh *m = mesh_make("rpl", size, seed);

    for (unsigned i = 1; i < size; i++)
        mesh_link(m, i - 1, i, 100);
    return m;
}

/* Which nodes the links join to a sink that is on. */
static void find_connected(const mesh *m, bool *is_connected)
{
    for (unsigned i = 0; i < m->size; i++)
        is_connected[i] = m->nodes[i].is_sink && m->nodes[i].status.is_on;
    for (unsigned pass = 0; pass < m->size; pass++) {
        for (unsigned a = 0; a < m->size; a++) {
            for (unsigned b = 0; b < m->size; b++)
                is_connected[a] |= is_connected[b] && m->nodes[a].status.is_on &&
                                   m->percent[a][b] > 0 && m->percent[b][a] > 0;
        }
    }
}

/* The number of nodes that are not as they should be: reached both ways, or else without a parent.
 */
static unsigned count_faults(mesh *m)
{
    bool is_connected[MESH_MAX_NODES] = {false};
    unsigned faults = 0;

    find_connected(m, is_connected);
    for (unsigned i = 0; i < m->size; i++) {
        unsigned root = i;

        /* By the parents alone first, since a packet would help to end a loop. */
        for (unsigned hops = 0; hops < m->size && m->nodes[root].parent != TDMA_NO_PARENT; hops++)
            root = m->nodes[root].parent;
        if (!is_connected[i])
            faults += m->nodes[i].parent != TDMA_NO_PARENT;
        else
            faults += !m->nodes[root].is_sink ||
                      mesh_carry(m, (uint16_t)i, TDMA_NO_PARENT, false) != root ||
                      mesh_carry(m, (uint16_t)root, (uint16_t)i, false) != i;
    }
    return faults;
}

static void draw_link(mesh *m, unsigned a, unsigned b)
{
    m->percent[a][b] = (uint8_t)(75 + random_below(&m->random, 26));
    m->percent[b][a] =
        random_below(&m->random, 8) == 0 ? 0 : (uint8_t)(75 + random_below(&m->random, 26));
}

static mesh *make_random(unsigned seed)
{
    unsigned size = 4 + seed % (MESH_MAX_NODES - 3);
    mesh *m = mesh_make("rpl", size, seed);
    graph g = graph_make((graph_shape)(seed / 3 % GRAPH_SHAPES), size, seed);

    for (unsigned a = 0; a < size; a++) {
        for (unsigned b = 0; b < a; b++) {
            if (graph_linked(&g, a, b))
                draw_link(m, seed % 2 ? a : b, seed % 2 ? b : a);
        }
    }
    graph_free(&g);
    m->nodes[size - 1].is_sink = random_below(&m->random, 4) == 0;
    m->max_bytes = random_below(&m->random, 2) ? MESH_BYTES : (uint16_t)m->protocol->message_bytes;
    m->options.objective = tdma_rpl_objective_at(random_below(&m->random, 3));
    return m;
}

static void disturb(mesh *m)
{
    unsigned a = random_below(&m->random, m->size);
    unsigned b = (a + 1 + random_below(&m->random, m->size - 1)) % m->size;
    unsigned kind = random_below(&m->random, 8);

    if (kind < 2)
        draw_link(m, a, b);
    else if (kind < 4 && m->nodes[a].parent != TDMA_NO_PARENT)
        mesh_link(m, a, m->nodes[a].parent, 0);
    else if (kind == 4)
        tdma_rpl_repair(m->nodes[a % 2 ? a : 0].state);
    else if (kind < 7)
        mesh_switch(m, kind == 5 ? a : 0, false);
    if (kind > 5)
        mesh_run(m, random_below(&m->random, 40));
    if (kind > 5)
        mesh_switch(m, kind == 7 ? a : 0, true);
}

static void once_links_stand_still_all_are_reached_both_ways_without_a_loop(void **state)
{
    unsigned failed = 0;

    (void)state;
    for (unsigned seed = 1; seed <= networks; seed++) {
        mesh *m = make_random(seed);
        unsigned faults;

        mesh_start(m);
        for (unsigned change = 0; change < 30; change++) {
            mesh_run(m, random_below(&m->random, 30));
            disturb(m);
            for (unsigned i = 0; i < m->size && seed % 4 < 2; i++)
                mesh_carry(m, (uint16_t)i, (uint16_t)random_below(&m->random, m->size), true);
        }
        /* Less than a route's lifetime, so that no route comes right only by its refresh. */
        mesh_run(m, 600);
        faults = count_faults(m);
        /* On lossy links a node may be changing its parent just now. */
        if (faults > 0) {
            mesh_run(m, 30);
            faults = count_faults(m);
        }
        if (faults > 0)
            print_error("seed %u: %u faults\n", seed, faults);
        failed += faults > 0;
        mesh_free(m);
    }
    assert_int_equal(failed, 0);
}

static void ranks_join_metrics_and_children_follow_the_line(void **state)
{
    (void)state;
    for (unsigned kind = 0; tdma_rpl_objective_at(kind); kind++) {
        mesh *m = make_line(5, kind);

        m->options.objective = tdma_rpl_objective_at(kind);
        mesh_start(m);
        mesh_run(m, 60);
        for (unsigned i = 0; i < m->size; i++) {
            assert_int_equal(m->nodes[i].rank, (i + 1) * (kind == 2 ? 256 : 128));
            assert_int_equal(m->nodes[i].join_metric, i);
            for (unsigned other = 0; other < m->size; other++)
                assert_int_equal(m->nodes[i].has_child[other], other == i + 1);
        }
        mesh_free(m);
    }
}

static void two_good_hops_beat_a_poor_one(void **state)
{
    (void)state;
    for (unsigned seed = 0; seed < 20; seed++) {
        mesh *m = make_line(3, seed);
        unsigned direct = 0;

        mesh_link(m, 0, 2, 45);
        mesh_start(m);
        for (unsigned i = 0; i < 400; i++) {
            mesh_run(m, 5);
            mesh_carry(m, 2, TDMA_NO_PARENT, true);
            direct += m->nodes[2].parent == 0;
        }
        assert_in_range(direct, 0, 40);
        mesh_free(m);
    }
}

static void a_former_parent_is_told_that_there_is_no_path(void **state)
{
    mesh *m = make_line(4, 1);
    tdma_way_down way;

    (void)state;
    mesh_start(m);
    mesh_run(m, 60);
    assert_true(m->nodes[2].has_child[3]);
    mesh_link(m, 0, 3, 100);
    mesh_run(m, 300);
    assert_true(m->nodes[3].parent == 0 && m->nodes[0].has_child[3] && !m->nodes[2].has_child[3]);
    for (unsigned i = 0; m->protocol->way_down_at(m->nodes[1].state, i, &way); i++)
        assert_int_not_equal(way.destination, 3);
    assert_int_equal(count_faults(m), 0);
    mesh_free(m);
}

static void routes_to_a_node_that_is_gone_expire(void **state)
{
    mesh *m = make_line(3, 1);
    tdma_way_down way;

    (void)state;
    mesh_start(m);
    mesh_run(m, 60);
    mesh_switch(m, 2, false);
    mesh_run(m, 28 * 60);
    assert_true(m->protocol->way_down_at(m->nodes[0].state, 1, &way));
    mesh_run(m, 3 * 60);
    assert_false(m->protocol->way_down_at(m->nodes[0].state, 1, &way) || m->nodes[1].has_child[2]);
    assert_int_equal(count_faults(m), 0);
    mesh_free(m);
}

static void a_root_that_reboots_gets_its_routes_back(void **state)
{
    (void)state;
    for (unsigned seed = 0; seed < 200; seed++) {
        mesh *m = make_line(5, seed);

        mesh_start(m);
        mesh_run(m, 600);
        for (unsigned repairs = 0; repairs < seed % 25; repairs++) {
            tdma_rpl_repair(m->nodes[0].state);
            mesh_run(m, 30);
        }
        mesh_switch(m, 0, false);
        mesh_run(m, seed % 4 * 40);
        mesh_switch(m, 0, true);
        mesh_run(m, 60);
        assert_int_equal(count_faults(m), 0);
        mesh_free(m);
    }
}

static void a_ring_turns_round_when_it_is_cut(void **state)
{
    (void)state;
    for (unsigned seed = 0; seed < 40; seed++) {
        mesh *m = make_line(MESH_MAX_NODES, seed);

        /* Without ACKs, only a DAO that is not answered shows the cut. */
        for (unsigned i = 0; i < m->size; i++)
            m->nodes[i].status.has_acks = seed % 2;
        mesh_link(m, 0, m->size - 1, 100);
        mesh_start(m);
        mesh_run(m, 600);
        mesh_switch(m, 1, false);
        mesh_run(m, seed % 2 ? 240 : 1800);
        assert_int_equal(count_faults(m), 0);
        assert_int_equal(m->nodes[2].parent, 3);
        mesh_free(m);
    }
}

static void a_dense_network_without_a_root_does_not_count_to_infinity(void **state)
{
    (void)state;
    for (unsigned seed = 0; seed < networks / 10; seed++) {
        mesh *m = mesh_make("rpl", MESH_MAX_NODES, seed);

        for (unsigned a = 0; a < m->size; a++) {
            for (unsigned b = 0; b < a; b++)
                draw_link(m, a, b);
        }
        mesh_start(m);
        mesh_run(m, 600);
        mesh_switch(m, 0, false);
        mesh_run(m, 240);
        assert_int_equal(count_faults(m), 0);
        mesh_switch(m, 0, true);
        mesh_run(m, 60);
        assert_int_equal(count_faults(m), 0);
        mesh_free(m);
    }
}

/* A node whose parent has gone must go deeper, through one that was no nearer to the root. */
static void a_node_goes_deeper_only_once_the_root_has_answered(void **state)
{
    (void)state;
    for (unsigned seed = 0; seed < 20; seed++) {
        mesh *m = make_line(6, seed);
        bool has_root = seed % 2;
        unsigned seconds = 0;

        mesh_link(m, 0, 5, 100);
        mesh_start(m);
        mesh_run(m, 600);
        mesh_link(m, 0, 1, 0);
        while (m->nodes[1].parent != 2 && seconds++ < 300)
            mesh_run(m, 1);
        assert_int_equal(m->nodes[1].parent, 2);
        assert_int_equal(m->nodes[1].rank, TDMA_NO_RANK);
        if (!has_root)
            mesh_switch(m, 0, false);
        mesh_run(m, 10);
        assert_int_equal(m->nodes[1].rank, has_root ? 6 * 128 : TDMA_NO_RANK);
        mesh_free(m);
    }
}

static void a_parent_that_is_heard_but_does_not_answer_is_kept_for_ten_minutes(void **state)
{
    (void)state;
    for (unsigned is_heard = 0; is_heard < 2; is_heard++) {
        mesh *m = make_line(2, 1);

        mesh_start(m);
        mesh_run(m, 60);
        m->nodes[1].status.hears_time_source = is_heard;
        m->percent[1][0] = 0;
        mesh_run(m, 400);
        assert_int_equal(m->nodes[1].parent, is_heard ? 0 : TDMA_NO_PARENT);
        mesh_run(m, 400);
        assert_int_equal(m->nodes[1].parent, TDMA_NO_PARENT);
        mesh_free(m);
    }
}

/* Its no-path DAO is lost, so the route to it stays for half an hour. */
static void a_former_child_that_is_now_as_near_to_the_root_can_become_the_parent(void **state)
{
    (void)state;
    for (unsigned seed = 1; seed <= 5; seed++) {
        mesh *m = make_line(3, seed);

        mesh_start(m);
        mesh_run(m, 60);
        mesh_link(m, 1, 2, 0);
        mesh_link(m, 0, 2, 100);
        mesh_run(m, 400);
        assert_true(m->nodes[2].parent == 0 && m->nodes[1].has_child[2]);
        mesh_link(m, 1, 2, 100);
        m->percent[1][0] = 25;
        for (unsigned i = 0; i < 600 && m->nodes[1].parent == 0; i++) {
            mesh_carry(m, 1, TDMA_NO_PARENT, true);
            mesh_run(m, 1);
        }
        assert_int_equal(m->nodes[1].parent, 2);
        mesh_free(m);
    }
}

static void a_short_cut_that_was_once_poor_is_soon_taken_again(void **state)
{
    (void)state;
    for (unsigned seed = 1; seed <= 5; seed++) {
        mesh *m = make_line(5, seed);

        mesh_link(m, 1, 4, 100);
        mesh_start(m);
        mesh_run(m, 300);
        m->percent[4][1] = 20;
        for (unsigned i = 0; i < 600 && m->nodes[4].parent != 3; i++) {
            mesh_carry(m, 4, TDMA_NO_PARENT, true);
            mesh_run(m, 1);
        }
        assert_int_equal(m->nodes[4].parent, 3);
        m->percent[4][1] = 100;
        mesh_run(m, 420);
        assert_int_equal(m->nodes[4].parent, 1);
        mesh_free(m);
    }
}

static void a_packet_that_is_twice_out_of_order_is_dropped(void **state)
{
    mesh *m = make_line(4, 1);
    tdma_route_marks marks = {.sender_rank = 256};

    (void)state;
    mesh_start(m);
    mesh_run(m, 60);
    assert_int_equal(m->protocol->forward(m->nodes[2].state, TDMA_NO_PARENT, 3, &marks), 1);
    assert_true(marks.has_rank_error && marks.sender_rank == 384);
    marks.sender_rank = 256;
    assert_int_equal(m->protocol->forward(m->nodes[2].state, TDMA_NO_PARENT, 3, &marks),
                     TDMA_NO_PARENT);
    mesh_free(m);
}

static void a_dead_end_sends_the_packet_back_and_ends_the_route(void **state)
{
    mesh *m = make_line(4, 1);
    tdma_route_marks marks = {.sender_rank = 256, .goes_down = true};

    (void)state;
    mesh_start(m);
    mesh_run(m, 60);
    assert_int_equal(m->protocol->forward(m->nodes[2].state, 9, 1, &marks), 1);
    assert_true(marks.is_returned);
    assert_int_equal(m->protocol->forward(m->nodes[1].state, 3, 2, &marks), 0);
    mesh_run(m, 5);
    assert_int_equal(m->protocol->forward(m->nodes[0].state, 3, 0, &(tdma_route_marks){0}),
                     TDMA_NO_PARENT);
    mesh_free(m);
}

static void a_full_table_refuses_routes_and_keeps_those_it_has(void **state)
{
    mesh *m = make_line(4, 1);

    (void)state;
    m->max_routes = 2;
    mesh_start(m);
    mesh_run(m, 100);
    assert_int_equal(mesh_carry(m, 0, 2, false), 2);
    assert_int_equal(mesh_carry(m, 0, 3, false), TDMA_NO_PARENT);
    mesh_free(m);
}

static void trickle_doubles_holds_back_and_resets(void **state)
{
    trickle timer = {.shortest_ns = 100, .longest_ns = 400, .redundancy = 2};
    const uint64_t sends[] = {50, 200, 500, 900};

    (void)state;
    assert_true(tdma_trickle_deadline(&timer) == TDMA_NEVER);
    tdma_trickle_reset(&timer, 0, 0);
    tdma_trickle_reset(&timer, 40, 0);
    for (unsigned i = 0; i < 4; i++) {
        assert_int_equal(tdma_trickle_deadline(&timer), sends[i]);
        for (unsigned heard = 0; heard < i; heard++)
            tdma_trickle_hear(&timer);
        assert_int_equal(tdma_trickle_advance(&timer, 0), i < 2);
        assert_false(tdma_trickle_advance(&timer, 0));
    }
    tdma_trickle_reset(&timer, 1200, UINT32_MAX);
    assert_int_equal(tdma_trickle_deadline(&timer), 1299);
}

static void counters_compare_as_the_rfc_says(void **state)
{
    uint8_t count = TDMA_RPL_FIRST_SEQUENCE;

    (void)state;
    assert_true(tdma_rpl_is_newer(240, 5) && !tdma_rpl_is_newer(5, 240));
    assert_true(tdma_rpl_is_newer(5, 250) && !tdma_rpl_is_newer(250, 5));
    assert_false(tdma_rpl_is_newer(50, 10) || tdma_rpl_is_newer(10, 50) || tdma_rpl_is_newer(7, 7));
    for (unsigned i = 0; i < 400; i++, count = tdma_rpl_next(count)) {
        assert_true(tdma_rpl_is_newer(tdma_rpl_next(count), count) &&
                    !tdma_rpl_is_newer(count, tdma_rpl_next(count)));
        assert_true(i < 16 || count < 128);
    }
}

static void a_message_that_is_cut_short_or_spoilt_is_refused(void **state)
{
    uint8_t bytes[MESH_BYTES];
    tdma_writer out = {.bytes = bytes, .capacity = sizeof bytes};
    tdma_rpl_link link = {{1}, {2}};
    tdma_rpl_message message = {.code = TDMA_RPL_DIO, .rank = 300};

    (void)state;
    tdma_rpl_put_message(&out, &message);
    tdma_rpl_put_option(&out, &(tdma_rpl_option){.type = TDMA_RPL_CONFIG});
    for (size_t length = 0; length <= out.length; length++) {
        tdma_rpl_seal(&(tdma_writer){.bytes = bytes, .length = length}, &link);
        assert_int_equal(
            tdma_rpl_get_message(&(tdma_reader){.bytes = bytes, .length = length}, &link, &message),
            length == out.length || length == out.length - TDMA_RPL_CONFIG_BYTES);
    }
    assert_int_equal(message.rank, 300);
    bytes[10] ^= 1;
    assert_false(tdma_rpl_get_message(&(tdma_reader){.bytes = bytes, .length = out.length}, &link,
                                      &message));
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(once_links_stand_still_all_are_reached_both_ways_without_a_loop),
        cmocka_unit_test(ranks_join_metrics_and_children_follow_the_line),
        cmocka_unit_test(two_good_hops_beat_a_poor_one),
        cmocka_unit_test(a_former_parent_is_told_that_there_is_no_path),
        cmocka_unit_test(routes_to_a_node_that_is_gone_expire),
        cmocka_unit_test(a_root_that_reboots_gets_its_routes_back),
        cmocka_unit_test(a_ring_turns_round_when_it_is_cut),
        cmocka_unit_test(a_dense_network_without_a_root_does_not_count_to_infinity),
        cmocka_unit_test(a_node_goes_deeper_only_once_the_root_has_answered),
        cmocka_unit_test(a_parent_that_is_heard_but_does_not_answer_is_kept_for_ten_minutes),
        cmocka_unit_test(a_former_child_that_is_now_as_near_to_the_root_can_become_the_parent),
        cmocka_unit_test(a_short_cut_that_was_once_poor_is_soon_taken_again),
        cmocka_unit_test(a_packet_that_is_twice_out_of_order_is_dropped),
        cmocka_unit_test(a_dead_end_sends_the_packet_back_and_ends_the_route),
        cmocka_unit_test(a_full_table_refuses_routes_and_keeps_those_it_has),
        cmocka_unit_test(trickle_doubles_holds_back_and_resets),
        cmocka_unit_test(counters_compare_as_the_rfc_says),
        cmocka_unit_test(a_message_that_is_cut_short_or_spoilt_is_refused),
    };

    if (argc > 1)
        networks = (unsigned)strtoul(argv[1], NULL, 10);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
