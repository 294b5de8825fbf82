/* SPDX-License-Identifier: GPL-2.0-only */
/* The tree behind the routing interface, and the estimator of links. */
#include "mesh.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

static mesh *make_pair(void)
{
    mesh *m = mesh_make("tree", 2, 1);

    mesh_link(m, 0, 1, 100);
    return m;
}

static bool is_settled(const mesh *m, unsigned node)
{
    return m->protocol->is_settled(m->nodes[node].state);
}

/* Runs until the node has ended so many rounds, and gives the wait that follows. */
static uint64_t run_rounds(mesh *m, unsigned index, unsigned rounds)
{
    const mesh_node *node = &m->nodes[index];

    while (rounds > 0) {
        unsigned sent = node->sent;

        mesh_run_until(m, node->timer_ns);
        assert_true(node->last.length <= m->protocol->message_bytes);
        /* The timer also fires for a probe, which goes to one neighbour. */
        rounds -= node->sent == sent || node->last.destination == TDMA_BROADCAST;
    }
    return node->timer_ns - m->now_ns;
}

static void rounds_are_as_long_as_the_mac_needs(void **state)
{
    const struct {
        uint64_t own_slot_ms;
        uint64_t shared_cell_ms;
        unsigned first_ms;
        unsigned later_ms;
    } macs[] = {{0, 0, 200, 2000}, {500, 0, 1000, 4000}, {0, 310, 29760, 29760}};

    (void)state;
    for (unsigned i = 0; i < 3; i++) {
        mesh *m = make_pair();
        unsigned sent;

        for (unsigned node = 0; node < 2; node++) {
            m->nodes[node].status.own_slot_ns = macs[i].own_slot_ms * 1000000;
            m->nodes[node].status.shared_cell_ns = macs[i].shared_cell_ms * 1000000;
        }
        mesh_start(m);
        /* A round is drawn within a quarter of its mean. */
        assert_in_range(run_rounds(m, 1, 20), macs[i].first_ms * 750000ULL,
                        macs[i].first_ms * 1250000ULL);
        assert_false(is_settled(m, 1));
        assert_in_range(run_rounds(m, 1, 1), macs[i].later_ms * 750000ULL,
                        macs[i].later_ms * 1250000ULL);
        assert_true(is_settled(m, 1));
        sent = m->nodes[0].sent;
        mesh_run(m, macs[i].later_ms);
        assert_in_range(m->nodes[0].sent - sent, 980, 1020);
        mesh_free(m);
    }
}

static void the_mac_hears_of_parents_and_children(void **state)
{
    mesh *m = make_pair();

    (void)state;
    m->nodes[0].status.is_ready = m->nodes[1].status.is_ready = false;
    mesh_start(m);
    mesh_run(m, 5);
    assert_int_equal(mesh_count_sent(m), 0);
    m->nodes[0].status.is_ready = m->nodes[1].status.is_ready = true;
    mesh_run(m, 2);
    assert_true(m->nodes[1].parent == 0 && m->nodes[0].has_child[1] && !m->nodes[1].has_child[0]);
    mesh_switch(m, 1, false);
    mesh_run(m, 5);
    assert_false(m->nodes[0].has_child[1]);
    mesh_free(m);
}

static void a_node_with_only_a_weak_link_gives_up(void **state)
{
    mesh *m = make_pair();

    (void)state;
    m->least_udbm = -89 * MESH_DB;
    mesh_start(m);
    run_rounds(m, 1, 25);
    assert_false(is_settled(m, 1));
    run_rounds(m, 1, 10);
    assert_true(is_settled(m, 1));
    assert_int_equal(m->protocol->parent(m->nodes[1].state), TDMA_NO_PARENT);
    mesh_free(m);
}

static void no_protocol_takes_a_parent_that_cannot_hear_it(void **state)
{
    (void)state;
    for (unsigned i = 0; i < 40; i++) {
        mesh *m = mesh_make(i % 2 ? "tree" : "rpl", 3, i);

        mesh_link(m, 0, 1, 100);
        mesh_link(m, 1, 2, 100);
        m->percent[0][2] = 100;
        mesh_start(m);
        for (unsigned second = 0; second < 60; second++) {
            mesh_run(m, 1);
            assert_int_not_equal(m->nodes[2].parent, 0);
        }
        assert_int_equal(m->nodes[2].parent, 1);
        mesh_free(m);
    }
}

static void two_lost_packets_of_eight_tries_bring_a_new_parent(void **state)
{
    (void)state;
    for (unsigned i = 0; i < 40; i++) {
        mesh *m = mesh_make(i % 2 ? "tree" : "rpl", 4, i);

        for (unsigned relay = 1; relay <= 2; relay++) {
            mesh_link(m, 0, relay, 100);
            mesh_link(m, relay, 3, 100);
        }
        mesh_start(m);
        for (unsigned packets = 0; packets < 60; packets++) {
            mesh_run(m, 5);
            mesh_carry(m, 3, TDMA_NO_PARENT, true);
        }
        mesh_switch(m, m->nodes[3].parent, false);
        mesh_carry(m, 3, TDMA_NO_PARENT, true);
        mesh_carry(m, 3, TDMA_NO_PARENT, true);
        assert_int_equal(mesh_carry(m, 3, TDMA_NO_PARENT, true), 0);
        mesh_free(m);
    }
}

static bool hear(tdma_link_estimator *estimator, uint16_t source, int32_t dbm)
{
    return tdma_link_hear(estimator,
                          &(tdma_link_reading){source, TDMA_LINK_UNJUDGED, dbm * MESH_DB})
        ->is_strong;
}

static void an_estimate_falls_at_once_and_rises_slowly(void **state)
{
    tdma_link_estimate links[2];
    tdma_link_estimator estimator = {links, 2, 0, -100 * MESH_DB, 0, true};

    (void)state;
    assert_true(hear(&estimator, 1, -100));
    assert_false(hear(&estimator, 1, -104));
    /* 8 dB above the estimate, of which 4 are needed: (7/8)^5 is 0.51, and (7/8)^6 is 0.45. */
    for (unsigned i = 1; i <= 6; i++)
        assert_int_equal(hear(&estimator, 1, -96), i == 6);
    assert_false(hear(&estimator, 2, -110));
    assert_true(hear(&estimator, 3, -90));
    assert_true(links[0].address == 1 && links[1].address == 3);
    assert_false(
        tdma_link_hear(&estimator, &(tdma_link_reading){3, TDMA_LINK_UNUSABLE, 0})->is_strong);
    links[0].is_kept = true;
    hear(&estimator, 4, -80);
    assert_true(links[0].address == 1 && links[1].address == 4);
}

static void noise_does_not_take_a_link_away(void **state)
{
    tdma_link_estimate links[2];
    tdma_link_estimator estimator = {links, 2, 0, -100 * MESH_DB, MESH_DB, true};

    (void)state;
    assert_true(hear(&estimator, 1, -100));
    for (unsigned i = 0; i < 100; i++)
        assert_true(hear(&estimator, 1, i % 2 ? -99 : -103));
    assert_false(hear(&estimator, 1, -106));
}

static void note(tdma_link_estimator *estimator, tdma_link_result result, uint8_t tries)
{
    tdma_link_note_sent(estimator, &(tdma_link_outcome){1, result, tries}, MESH_SECOND_NS);
}

static void acks_decide_whether_a_link_works(void **state)
{
    tdma_link_estimate links[2];
    tdma_link_estimator estimator = {links, 2, 0, -100 * MESH_DB, 0, true};

    (void)state;
    hear(&estimator, 1, -50);
    note(&estimator, TDMA_LINK_UNTESTED, 1);
    assert_false(tdma_link_works(links));
    for (unsigned i = 0; i < 4; i++) {
        assert_false(tdma_link_is_fresh(links, MESH_SECOND_NS));
        note(&estimator, TDMA_LINK_ACKNOWLEDGED, i == 3 ? 5 : 1);
    }
    assert_int_equal(links->etx, 2 * TDMA_ETX_ONE);
    assert_true(tdma_link_is_fresh(links, 600 * MESH_SECOND_NS));
    assert_false(tdma_link_is_fresh(links, 601 * MESH_SECOND_NS));
    for (unsigned tries = 4; tries <= 32; tries += 4) {
        note(&estimator, TDMA_LINK_UNANSWERED, 4);
        assert_int_equal(tdma_link_works(links), tries < 16);
        assert_int_equal(tdma_link_is_dead(links), tries == 32);
    }
    assert_false(tdma_link_may_probe(links));
    hear(&estimator, 1, -50);
    assert_true(tdma_link_may_probe(links));
    note(&estimator, TDMA_LINK_ACKNOWLEDGED, 1);
    assert_true(tdma_link_works(links) && links->etx == TDMA_ETX_ONE);
    note(&estimator, TDMA_LINK_REFUSED, 0);
    assert_true(tdma_link_is_dead(links));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rounds_are_as_long_as_the_mac_needs),
        cmocka_unit_test(the_mac_hears_of_parents_and_children),
        cmocka_unit_test(a_node_with_only_a_weak_link_gives_up),
        cmocka_unit_test(no_protocol_takes_a_parent_that_cannot_hear_it),
        cmocka_unit_test(two_lost_packets_of_eight_tries_bring_a_new_parent),
        cmocka_unit_test(an_estimate_falls_at_once_and_rises_slowly),
        cmocka_unit_test(noise_does_not_take_a_link_away),
        cmocka_unit_test(acks_decide_whether_a_link_works),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
