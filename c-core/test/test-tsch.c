/* SPDX-License-Identifier: GPL-2.0-only */
/* TSCH and its schedulers, on a line of nodes. */
#include "graph.h"

#include "tsch-line.h"

#include <limits.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

static void all_join_keep_time_and_deliver_once(void **state)
{
    (void)state;
    for (unsigned seed = 0; seed < 12; seed++) {
        line l;

        line_begin(&l, tdma_tsch_scheduler_at(seed % 3), seed % 2 ? 10000 : 3000, seed);
        l.loss_percent = 10;
        line_run(&l, 400, 0);
        line_run(&l, 300, 3 * (tdma_time)SECOND);
        line_run(&l, 100, 0);
        for (unsigned i = 1; i < NODES; i++) {
            const tsch_mote *m = &l.motes[i];
            const tsch_mote *parent = &l.motes[i - 1];

            assert_int_equal(tdma_tsch_parent(m->tsch), i);
            assert_in_range(m->acknowledged, 99, 100);
            assert_in_range(parent->received, m->acknowledged, 100);
            assert_in_range(tdma_tsch_network_us(m->tsch, line_own_time(m, l.now)) -
                                tdma_tsch_network_us(parent->tsch, line_own_time(parent, l.now)) +
                                50,
                            0, 100);
        }
        line_end(&l);
    }
}

static bool has_coordinators_time(const line *l, unsigned index)
{
    const tsch_mote *m = &l->motes[index];

    return tdma_tsch_is_joined(m->tsch) &&
           tdma_tsch_network_us(m->tsch, line_own_time(m, l->now)) -
                   tdma_tsch_network_us(l->motes[0].tsch, line_own_time(l->motes, l->now)) + 1000 <
               2000;
}

/* Each node broadcasts, and sends to its parent, every 5 s. */
static void chatter(line *l, unsigned seconds)
{
    for (unsigned passed = 0; passed < seconds; passed += 5) {
        for (tsch_mote *m = l->motes; m < l->motes + NODES; m++) {
            tdma_packet *packet = malloc(sizeof *packet);

            *packet = (tdma_packet){.destination = TDMA_BROADCAST, .bytes = PAYLOAD};
            m->offered++;
            tdma_tsch_enqueue(m->tsch, line_own_time(m, l->now), packet);
            line_run_until(l, l->now + SECOND);
        }
        line_run(l, 1, SECOND);
    }
}

/* The first two nodes go over to a later ASN, as they would after a reboot of the first. */
static void jump(line *l, tdma_time by_us)
{
    tdma_time network_us =
        tdma_tsch_network_us(l->motes[0].tsch, line_own_time(l->motes, l->now)) + by_us;

    for (tsch_mote *m = l->motes; m < l->motes + 2; m++) {
        tdma_tsch_assume_joined(m->tsch, line_own_time(m, l->now), network_us,
                                1000 * (l->motes[0].ppm - m->ppm));
        tdma_tsch_set_parent(m->tsch, line_own_time(m, l->now), 1);
    }
}

/* After each jump, the cells of one slotframe still meet on all four channels: Orchestra's for
 * unicast, Orchestra's for broadcasts, and those that ALICE and A3 use for both. */
static void a_node_finds_out_that_only_some_of_its_cells_meet_its_sources(void **state)
{
    static const struct {
        const char *scheduler;
        unsigned frame;
    } jumps[] = {{"orchestra", 17}, {"orchestra", 31}, {"alice", 31}, {"a3", 17}};

    (void)state;
    for (unsigned i = 0; i < 3 * sizeof jumps / sizeof *jumps; i++) {
        tdma_time jump_us = 10000ULL * 4 * jumps[i / 3].frame * (100 + i);
        line l;

        line_begin(&l, tdma_tsch_find_scheduler(jumps[i / 3].scheduler), 10000, i);
        chatter(&l, 400);
        jump(&l, jump_us);
        chatter(&l, 100);
        assert_true(tdma_tsch_hears_source(l.motes[2].tsch, line_own_time(&l.motes[2], l.now)));
        assert_false(has_coordinators_time(&l, 2));
        chatter(&l, 1200);
        for (unsigned node = 1; node < NODES; node++)
            assert_true(has_coordinators_time(&l, node));
        line_end(&l);
    }
}

/* Asserts that the parent listens in each. */
static unsigned count_negotiated(const line *l, unsigned child)
{
    const tdma_cell_table *own = &l->motes[child].engine.table;
    const tdma_cell_table *parents = &l->motes[child - 1].engine.table;
    unsigned count = 0;
    unsigned heard = 0;

    for (const tdma_cell *cell = own->cells; cell < own->cells + own->count; cell++) {
        bool is_negotiated = cell->options == TDMA_CELL_SEND && cell->peer == child;

        count += is_negotiated;
        for (const tdma_cell *other = parents->cells; other < parents->cells + parents->count;
             other++)
            heard += is_negotiated && other->options == TDMA_CELL_LISTEN &&
                     other->peer == child + 1 && other->slot == cell->slot &&
                     other->channel == cell->channel;
    }
    assert_int_equal(heard, count);
    return count;
}

/* RFC 9033 adds a cell while more than 75 % are used, and takes one away while under 25 % are. */
static void msf_has_the_cells_that_its_limits_call_for(void **state)
{
    (void)state;
    for (unsigned seed = 0; seed < 3; seed++) {
        line l;

        line_begin(&l, tdma_tsch_find_scheduler("msf"), 10000, seed);
        line_run(&l, 400, 0);
        assert_int_equal(count_negotiated(&l, 2), 1);
        /* 5 packets a frame use 83 % of 6 cells, and 71 % of 7. */
        line_run(&l, 700, 202000);
        assert_in_range(count_negotiated(&l, 2), 7, 8);
        /* 1.1 a frame use 22 % of 5 cells, and 28 % of 4. */
        line_run(&l, 400, 918000);
        assert_int_equal(count_negotiated(&l, 2), 4);
        line_run(&l, 600, 0);
        assert_int_equal(count_negotiated(&l, 2), 1);
        line_end(&l);
    }
}

/* Sets bits in one byte of each 6P request to add cells. */
typedef struct alteration {
    unsigned place; /* counted from the subtype */
    uint8_t bits;
    unsigned count;
} alteration;

static void alter_add(void *context, uint8_t bytes[TDMA_TSCH_MAX_FRAME], size_t *length)
{
    static const uint8_t add[] = {0xc9, 0, 1, 0};
    alteration *change = context;

    for (size_t i = 0; i + sizeof add + change->place < *length; i++) {
        if (memcmp(bytes + i, add, sizeof add) == 0) {
            bytes[i + change->place] |= change->bits;
            change->count++;
        }
    }
}

/* RFC 8480, 3.2.2 and 3.3.1. */
static void sixp_ignores_reserved_bits_and_refuses_to_add_more_cells_than_are_named(void **state)
{
    alteration changes[] = {{1, 0xc0, 0}, {8, 8, 0}};

    (void)state;
    for (unsigned i = 0; i < 2; i++) {
        line l;

        line_begin(&l, tdma_tsch_find_scheduler("msf"), 10000, 1);
        l.tamper = alter_add;
        l.context = &changes[i];
        line_run(&l, 400, 0);
        assert_true(changes[i].count > 0);
        assert_int_equal(count_negotiated(&l, 1), i == 0);
        line_end(&l);
    }
}

/* Runs the line for some seconds, and gives the number of nodes that have left in that time. */
static unsigned count_leavers(line *l, unsigned seconds)
{
    bool has_left[NODES] = {0};
    unsigned count = 0;

    while (seconds-- > 0) {
        line_run(l, 1, 0);
        for (unsigned i = 1; i < NODES; i++) {
            count += !has_left[i] && !tdma_tsch_is_joined(l->motes[i].tsch);
            has_left[i] |= !tdma_tsch_is_joined(l->motes[i].tsch);
        }
    }
    return count;
}

static void nodes_without_a_rank_stay_only_while_beacons_come_from_one_that_has(void **state)
{
    (void)state;
    for (unsigned seed = 0; seed < 6; seed++) {
        line l;

        line_begin(&l, tdma_tsch_scheduler_at(seed % 3), 10000, seed);
        line_run(&l, 600, 0);
        for (unsigned i = 1; i < NODES; i++)
            tdma_tsch_set_rank(l.motes[i].tsch, line_own_time(&l.motes[i], l.now), false,
                               (uint8_t)i, false);
        assert_int_equal(count_leavers(&l, 900), 0);
        /* Without a rank, a node does not take its time from a parent that may be its descendant.
         */
        tdma_tsch_set_parent(l.motes[1].tsch, line_own_time(&l.motes[1], l.now), 3);
        assert_int_equal(tdma_tsch_time_source(l.motes[1].tsch), 1);
        /* With one it does, but once that is lost it finds its way out of the circle. */
        tdma_tsch_set_rank(l.motes[1].tsch, line_own_time(&l.motes[1], l.now), true, 3, false);
        assert_int_equal(tdma_tsch_time_source(l.motes[1].tsch), 3);
        tdma_tsch_set_rank(l.motes[1].tsch, line_own_time(&l.motes[1], l.now), false, 3, false);
        line_run(&l, 600, 0);
        assert_int_equal(tdma_tsch_time_source(l.motes[1].tsch), 1);
        l.loss_percent = 100;
        assert_int_equal(count_leavers(&l, 600), NODES - 1);
        line_end(&l);
    }
}

static void garbled_frames_and_heavy_loss_leave_no_lasting_harm(void **state)
{
    (void)state;
    for (unsigned seed = 0; seed < 9; seed++) {
        line l;
        unsigned before;

        line_begin(&l, tdma_tsch_scheduler_at(seed % 3), 10000, seed);
        line_run(&l, 300, 0);
        l.loss_percent = 40;
        l.garble_percent = 30;
        line_run(&l, 600, SECOND / 2);
        l.loss_percent = l.garble_percent = 0;
        line_run(&l, 1500, 5 * (tdma_time)SECOND);
        before = l.motes[NODES - 1].acknowledged;
        line_run(&l, 100, 5 * (tdma_time)SECOND);
        assert_in_range(l.motes[NODES - 1].acknowledged - before, 19, 21);
        line_end(&l);
    }
}

/* A scheduler whose one cell for data is slot 0 of every third frame. It notes all events. */
enum {
    SPY_FRAME = 5
};

typedef struct spy {
    uint64_t frame;
    unsigned frames;
    uint16_t parent;
    unsigned children;
    unsigned sent;
    unsigned acknowledged;
    unsigned extra_cells;
} spy;

static spy *spy_of(const tdma_tsch *tsch)
{
    return tdma_tsch_state(tsch);
}

static void *spy_create(tdma_arena *arena, const tdma_tsch_config *config)
{
    (void)config;
    return tdma_allocate(arena, sizeof(spy));
}

static unsigned spy_frame(const tdma_tsch_config *config)
{
    (void)config;
    return SPY_FRAME;
}

static void spy_joined(tdma_tsch *tsch)
{
    *spy_of(tsch) = (spy){.parent = TDMA_TSCH_NOBODY};
}

static void spy_fill(tdma_tsch *tsch)
{
    const spy *self = spy_of(tsch);
    unsigned own = tdma_tsch_configuration(tsch)->address;

    tdma_tsch_add_cell(tsch, 2, SPY_FRAME, 0, TDMA_BROADCAST, TDMA_CELL_LISTEN);
    tdma_tsch_add_cell(tsch, 2, SPY_FRAME, 0, TDMA_TSCH_BEACONS, TDMA_CELL_SEND | TDMA_CELL_NO_ACK);
    if (self->frame % 3 == own % 3 && self->parent != TDMA_TSCH_NOBODY)
        tdma_tsch_add_cell(tsch, 0, SPY_FRAME, 1, self->parent, TDMA_CELL_SEND);
    if (self->frame % 3 == (own + 1) % 3 && self->children > 0)
        tdma_tsch_add_cell(tsch, 0, SPY_FRAME, 1, tdma_tsch_child_at(tsch, 0), TDMA_CELL_LISTEN);
    for (unsigned i = 0; i < self->extra_cells; i++)
        tdma_tsch_add_cell(tsch, 4, SPY_FRAME, 0, TDMA_BROADCAST, TDMA_CELL_LISTEN);
}

static void spy_reach(tdma_tsch *tsch, uint16_t address)
{
    tdma_tsch_add_cell(tsch, 0, SPY_FRAME, 0, address, TDMA_CELL_LATER);
}

static void spy_on_frame(tdma_tsch *tsch, uint64_t frame)
{
    spy *self = spy_of(tsch);

    assert_int_equal(frame, tdma_tsch_asn(tsch) / SPY_FRAME);
    if (self->frames++ > 0)
        assert_int_equal(frame, self->frame + 1);
    self->frame = frame;
}

static void spy_on_parent(tdma_tsch *tsch, uint16_t old_parent, uint16_t new_parent)
{
    assert_int_equal(old_parent, spy_of(tsch)->parent);
    assert_int_not_equal(old_parent, new_parent);
    spy_of(tsch)->parent = new_parent;
}

static void spy_on_child(tdma_tsch *tsch, uint16_t address, bool has_come)
{
    (void)address;
    spy_of(tsch)->children += has_come ? 1U : UINT_MAX;
}

static void spy_on_sent(tdma_tsch *tsch, const tdma_tsch_try *sent)
{
    assert_int_equal(sent->asn, spy_of(tsch)->frame * SPY_FRAME);
    assert_true(sent->channel_offset == 1 && !sent->is_shared);
    spy_of(tsch)->sent++;
}

static void spy_on_acknowledged(tdma_tsch *tsch, const tdma_tsch_try *sent)
{
    assert_int_equal(sent->destination, spy_of(tsch)->parent);
    spy_of(tsch)->acknowledged++;
}

static const tdma_tsch_scheduler spying = {.name = "spy",
                                           .create = spy_create,
                                           .broadcast_frame = spy_frame,
                                           .fill = spy_fill,
                                           .reach = spy_reach,
                                           .on_joined = spy_joined,
                                           .on_frame = spy_on_frame,
                                           .frame = spy_frame,
                                           .on_parent = spy_on_parent,
                                           .on_child = spy_on_child,
                                           .on_sent = spy_on_sent,
                                           .on_acknowledged = spy_on_acknowledged};

/* In a short slot, the first slot's radio wakes at the very start of the frame. */
static void a_scheduler_hears_of_each_frame_in_time_for_its_first_slot(void **state)
{
    (void)state;
    for (unsigned seed = 0; seed < 6; seed++) {
        uint32_t slot_us = seed % 2 ? 10000 : 4000;
        unsigned periods = 30 * SECOND / (3 * SPY_FRAME * slot_us);
        line l;

        line_begin(&l, &spying, slot_us, seed);
        for (unsigned i = 0; i + 1 < NODES; i++)
            assert_true(tdma_tsch_set_child(l.motes[i].tsch, 0, (uint16_t)(i + 2), true));
        line_run(&l, 200, 0);
        line_run(&l, 30, SECOND / 50);
        for (unsigned i = 1; i < NODES; i++) {
            const spy *seen = spy_of(l.motes[i].tsch);

            assert_int_equal(seen->parent, i);
            assert_in_range(l.motes[i].acknowledged, periods - 1, periods + 1);
            assert_in_range(seen->acknowledged, l.motes[i].acknowledged, seen->sent);
        }
        line_end(&l);
    }
}

static void a_scheduler_hears_once_of_each_change_and_cannot_lose_cells_unnoticed(void **state)
{
    line l;
    tdma_tsch *tsch;
    tdma_time now;

    (void)state;
    line_begin(&l, &spying, 10000, 1);
    line_run(&l, 100, 0);
    tsch = l.motes[1].tsch;
    now = line_own_time(&l.motes[1], l.now);
    for (uint16_t child = 10; child < 15; child++) {
        assert_int_equal(tdma_tsch_set_child(tsch, now, child, true), child < 14);
        tdma_tsch_set_child(tsch, now, child, true);
    }
    tdma_tsch_set_child(tsch, now, 11, false);
    tdma_tsch_set_child(tsch, now, 11, false);
    assert_int_equal(spy_of(tsch)->children, 3);
    tdma_tsch_set_parent(tsch, now, 3);
    tdma_tsch_set_parent(tsch, now, 3);
    assert_int_equal(spy_of(tsch)->parent, 3);
    assert_false(tdma_tsch_has_lost_cells(tsch));
    spy_of(tsch)->extra_cells = tdma_tsch_cell_room(tdma_tsch_configuration(tsch));
    tdma_tsch_plan(tsch);
    assert_true(tdma_tsch_has_lost_cells(tsch));
    line_end(&l);
}

static void a_bad_configuration_is_refused(void **state)
{
    static const tdma_setting_value foreign[] = {{"MsfFrame", 11}};
    tdma_tsch_config config = {
        tdma_tsch_find_scheduler("orchestra"), 1, 7, true, 16, 4, 0, 10000, 0, foreign, false};

    (void)state;
    assert_true(tdma_tsch_size(&config) > 0);
    config.setting_count = 1;
    assert_int_equal(tdma_tsch_size(&config), 0);
    config.setting_count = 0;
    config.channels = 17;
    assert_int_equal(tdma_tsch_size(&config), 0);
    config.channels = 16;
    config.scheduler = &(tdma_tsch_scheduler){.name = "without functions"};
    assert_int_equal(tdma_tsch_size(&config), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(all_join_keep_time_and_deliver_once),
        cmocka_unit_test(a_node_finds_out_that_only_some_of_its_cells_meet_its_sources),
        cmocka_unit_test(msf_has_the_cells_that_its_limits_call_for),
        cmocka_unit_test(sixp_ignores_reserved_bits_and_refuses_to_add_more_cells_than_are_named),
        cmocka_unit_test(nodes_without_a_rank_stay_only_while_beacons_come_from_one_that_has),
        cmocka_unit_test(garbled_frames_and_heavy_loss_leave_no_lasting_harm),
        cmocka_unit_test(a_scheduler_hears_of_each_frame_in_time_for_its_first_slot),
        cmocka_unit_test(a_scheduler_hears_once_of_each_change_and_cannot_lose_cells_unnoticed),
        cmocka_unit_test(a_bad_configuration_is_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
