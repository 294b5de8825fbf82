/* SPDX-License-Identifier: GPL-2.0-only */
/* The tree and the cells: safe at every moment and any loss, and served according to the traffic.
 */
#include "world.h"

#include "tdma/wire.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

enum {
    STEP_US = 100000,
    STEPS_A_SECOND = SECOND_US / STEP_US,
    /* More than a step has. */
    JUDGED_SLOTS = 64
};

/* The seed chooses between spare cells and three delay goals, and whether packets go down. */
static world *prepare(graph_shape shape, unsigned size, unsigned channels, uint64_t seed)
{
    static const uint32_t goals_us[] = {60000, 15000, 60000, 700000};
    world *w = world_make(graph_make(shape, size, seed), seed);

    w->config.has_cells = true;
    w->config.channels = (uint8_t)(seed % 3 == 0 ? channels : 0);
    w->config.favored_channels = w->config.channels == 16 && seed % 2 == 1 ? 0xc210 : 0;
    w->collection.channels = (uint8_t)channels;
    w->collection.frame = 48;
    w->collection.spare = (uint8_t)(seed % 5 == 1 ? 1 : seed % 5 == 2 ? 4 : 0);
    w->collection.delay_goal_us = goals_us[seed / 5 % 4];
    w->goes_down = seed / 2 % 3 != 0;
    return w;
}

static world *start(graph_shape shape, unsigned size, unsigned channels, uint64_t seed)
{
    world *w = prepare(shape, size, channels, seed);

    world_switch_all_on(w);
    return w;
}

static unsigned parent_of(const world *w, unsigned index)
{
    uint16_t parent = w->motes[index].node
                          ? tdma_collector_tree(w->motes[index].collector)->own.parent
                          : TDMA_NO_PARENT;

    return parent == TDMA_NO_PARENT ? index : parent - 1U;
}

/* What a node's table has in one slot. */
typedef struct job {
    const tdma_cell *send;
    const tdma_cell *listen;
} job;

/* How many cells to send in have been judged. */
typedef struct tally {
    unsigned up;
    unsigned down;
    unsigned shared;
} tally;

static tally judged;

static bool is_dedicated(const tdma_cell *cell)
{
    return cell && !(cell->options & TDMA_CELL_SHARED);
}

/* Fills in the jobs of the slots from `first` on, and returns for how many the table holds. */
static unsigned list_jobs(const mote *m, tdma_time first, job jobs[JUDGED_SLOTS])
{
    const tdma_cell_table *table = &m->table;
    unsigned slots;

    if (!m->node || table->slot_us == 0 || first < table->from_us || first >= table->until_us)
        return 0;
    slots = (unsigned)((table->until_us - first) / table->slot_us);
    slots = slots < JUDGED_SLOTS ? slots : JUDGED_SLOTS;
    for (const tdma_cell *cell = table->cells; cell < table->cells + table->count; cell++) {
        unsigned passed = (unsigned)((first - table->start_us) / table->slot_us % cell->frame);

        /* The protected slot has a cell for each neighbour, of which one is enough here. */
        for (unsigned slot = (cell->slot - 1U + cell->frame - passed) % cell->frame; slot < slots;
             slot += cell->frame) {
            if (cell->options & TDMA_CELL_SEND) {
                assert_true(!jobs[slot].send || jobs[slot].send->channel == cell->channel);
                jobs[slot].send = cell;
            } else if (cell->options & TDMA_CELL_LISTEN) {
                jobs[slot].listen = cell;
            }
        }
    }
    return slots;
}

static void judge_cell(const world *w, job (*jobs)[JUDGED_SLOTS], unsigned from, unsigned slot)
{
    const tdma_cell *cell = jobs[from][slot].send;
    unsigned to = cell->peer - 1U;
    const tdma_cell *listen = jobs[to][slot].listen;
    bool is_up = to == parent_of(w, from);

    judged.shared += !is_dedicated(cell);
    judged.up += is_dedicated(cell) && is_up;
    judged.down += !is_up;
    assert_false(is_dedicated(jobs[from][slot].listen));
    if (is_up && is_dedicated(cell) && w->motes[to].node && !w->may_have_rebooted)
        assert_true(listen && listen->peer == from + 1 && listen->channel == cell->channel);
    if (!is_up && !w->may_have_rebooted)
        assert_true(!jobs[to][slot].send && (listen || !w->motes[to].node));
    for (unsigned other = 0; other < w->graph.size; other++) {
        const tdma_cell *rival = jobs[other][slot].send;

        /* Only two children that share a cell of their parent's may meet there. */
        if (other != from && other != to && rival && rival->channel == cell->channel &&
            graph_linked(&w->graph, other, to))
            assert_true(rival->peer == cell->peer && !is_dedicated(cell) && !is_dedicated(rival));
    }
}

/* Judges the next slots in the tables that the engines follow. */
static void check_safety(const world *w)
{
    job jobs[WORLD_MAX_NODES][JUDGED_SLOTS] = {{{0}}};
    const tdma_cell_table *table = &w->motes[w->graph.size - 1].table;
    unsigned slots = JUDGED_SLOTS;
    tdma_time first = table->from_us;

    if (table->slot_us == 0)
        return;
    while (first < world_network_time(w, w->graph.size - 1))
        first += table->slot_us;
    for (unsigned i = 0; i < w->graph.size; i++) {
        unsigned count = list_jobs(&w->motes[i], first, jobs[i]);

        slots = w->motes[i].node && w->motes[i].table.slot_us != 0 && count < slots ? count : slots;
    }
    for (unsigned place = 0; place < w->graph.size * slots; place++) {
        unsigned from = place % w->graph.size;
        const tdma_cell *cell = jobs[from][place / w->graph.size].send;

        /* Protected slots are judged by the tests of the schedule. */
        if (cell && !(cell->options & TDMA_CELL_FAVORING))
            judge_cell(w, jobs, from, place / w->graph.size);
    }
}

/* Where a node's way up ends. Fails on a loop. */
static unsigned top_of(const world *w, unsigned index)
{
    for (unsigned hops = 0; parent_of(w, index) != index; hops++) {
        assert_true(hops < w->graph.size);
        index = parent_of(w, index);
    }
    return index;
}

static void assert_all_served(const world *w)
{
    bool is_connected[WORLD_MAX_NODES] = {true};

    for (unsigned step = 0; step < w->graph.size * w->graph.size * w->graph.size; step++) {
        unsigned a = step % w->graph.size;
        unsigned b = step / w->graph.size % w->graph.size;

        is_connected[a] |= w->motes[a].node && is_connected[b] && graph_linked(&w->graph, a, b);
    }
    for (unsigned i = 1; i < w->graph.size; i++) {
        if (is_connected[i]) {
            assert_int_equal(top_of(w, i), 0);
            assert_true(tdma_collector_uplink_count(w->motes[i].collector) > 0);
        }
    }
}

/* In each step, one node offers `packets` for its parent, and if packets go down, so does its
 * parent for it. */
static void run(world *w, unsigned seconds, unsigned source, unsigned packets)
{
    for (unsigned step = 0; step < seconds * STEPS_A_SECOND; step++) {
        for (unsigned packet = 0; packet < packets; packet++) {
            tdma_collector_note_offered(w->motes[source].collector, TDMA_PARENT);
            if (w->goes_down)
                tdma_collector_note_offered(w->motes[parent_of(w, source)].collector,
                                            (uint16_t)(source + 1));
        }
        world_run(w, STEP_US);
        check_safety(w);
        top_of(w, step % w->graph.size);
    }
}

static unsigned count_down_cells(const world *w, unsigned parent, unsigned child)
{
    unsigned count = 0;
    tdma_cell cell;

    for (unsigned slot = 1; slot <= w->collection.frame; slot++)
        count += tdma_collector_downlink(w->motes[parent].collector, slot, &cell) &&
                 cell.peer == child + 1;
    return count;
}

static void cells_never_conflict_at_any_loss(void **state)
{
    static const unsigned channels[] = {16, 1, 6, 16, 2, 16, 16};
    static const unsigned losses[] = {20, 50, 80, 100};

    (void)state;
    judged = (tally){0};
    for (unsigned seed = 0; seed < 42; seed++) {
        world *w =
            start((graph_shape)(seed % GRAPH_SHAPES), 6 + seed % 6, channels[seed % 7], seed);
        run(w, 30, 0, 0);

        for (unsigned turn = 0; turn < 4; turn++) {
            w->loss_percent = losses[(turn + seed / 4) % 4];
            run(w, 8, 1 + random_below(&w->random, w->graph.size - 1), 4);
        }

        w->loss_percent = 0;
        run(w, 120, 0, 0);
        assert_all_served(w);
        world_free(w);
    }
    assert_true(judged.up > 100000 && judged.down > 100000 && judged.shared > 100000);
}

/* Packets for the node keep coming to its old parent for a while, as they do until the routes have
 * followed. Returns the steps that it took until the new parent could send to it. */
static unsigned move(world *w, unsigned child, unsigned parent, unsigned *overlaps)
{
    unsigned old = parent_of(w, child);
    unsigned steps = 0;

    tdma_node_set_next_hop(w->motes[child].node, (uint16_t)(parent + 1));
    for (unsigned step = 0; step < 60 * STEPS_A_SECOND; step++) {
        bool has_moved = parent_of(w, child) == parent;

        if (has_moved && count_down_cells(w, parent, child) > 0)
            break;
        steps += has_moved;
        for (unsigned slot = 1; slot <= w->collection.frame; slot++) {
            tdma_cell cell;

            if (tdma_collector_downlink(w->motes[old].collector, slot, &cell) &&
                cell.peer == child + 1)
                assert_false(tdma_collector_uplink(w->motes[child].collector, slot, &cell));
        }
        *overlaps += has_moved && count_down_cells(w, old, child) > 0;
        if (steps < STEPS_A_SECOND)
            tdma_collector_note_offered(w->motes[old].collector, (uint16_t)(child + 1));
        world_run(w, STEP_US);
        check_safety(w);
    }
    return steps;
}

/* Starts a clique, in which the last node has all the others but the sink to choose from. */
static void part_last_from_sink(world *w)
{
    size_t last = w->graph.size - 1;

    w->graph.reaches[last] = w->graph.reaches[last * w->graph.size] = false;
    w->graph.sends[last] = w->graph.sends[last * w->graph.size] = false;
    world_switch_all_on(w);
}

static void a_node_that_comes_to_hear_the_sink_takes_it_for_its_parent(void **state)
{
    world *w = prepare(GRAPH_CLIQUE, 3, 16, 0);

    (void)state;
    part_last_from_sink(w);
    run(w, 30, 0, 0);
    assert_int_equal(parent_of(w, 2), 1);
    graph_link(&w->graph, 0, 2);
    world_run(w, 30 * (tdma_time)SECOND_US);
    assert_int_equal(parent_of(w, 2), 0);
    world_free(w);
}

static void protected_slots_are_mostly_on_the_favored_channels_and_on_all_others_too(void **state)
{
    const tdma_cell_table table = {.channels = 16, .favored_channels = 0xc210};
    const tdma_cell cell = {.options = TDMA_CELL_FAVORING};
    unsigned counts[16] = {0};

    (void)state;
    for (tdma_time slot = 0; slot < 64000; slot++)
        counts[tdma_cell_channel(&table, &cell, slot * 13 * 2900)]++;
    for (unsigned channel = 0; channel < 16; channel++) {
        unsigned expected = table.favored_channels >> channel & 1 ? 13000 : 1000;

        assert_in_range(counts[channel], expected * 9 / 10, expected * 11 / 10);
    }
}

static void a_child_that_moves_is_served_by_its_old_parent_and_soon_by_the_new(void **state)
{
    unsigned lossy_moves = 0;

    (void)state;
    for (unsigned seed = 0; seed < 12; seed++) {
        world *w = prepare(GRAPH_CLIQUE, 5, seed % 4 == 3 ? 2 : 16, seed);
        unsigned overlaps = 0;

        w->goes_down = w->collection.follows_next_hop = true;
        w->collection.protected_permille = 20;
        part_last_from_sink(w);
        tdma_node_set_next_hop(w->motes[4].node, 2);
        run(w, 60, 0, 0);
        for (unsigned turn = 1; turn <= 6; turn++) {
            unsigned steps;

            w->loss_percent = turn > 3 ? 40 : 0;
            steps = move(w, 4, 1 + turn % 3, &overlaps);
            /* A lease would take 20 s. Under loss the next hop may cost too much to be taken. */
            if (w->loss_percent == 0)
                assert_in_range(steps, 1, 8 * STEPS_A_SECOND);
            lossy_moves += w->loss_percent > 0 && steps > 0;
            run(w, 10, 0, 0);
        }
        /* Only the three moves without loss are sure to take place: a second for each. */
        assert_true(overlaps >= 3 * STEPS_A_SECOND);
        world_free(w);
    }
    assert_true(lossy_moves > 20);
}

static unsigned lost_commits;

/* Loses node 1's answer to the COMMIT that ends the set-up, and the repeats that ask for it. */
static bool confirms_the_end(unsigned from, const uint8_t *frame)
{
    const uint8_t *message = (frame[1] & 31) == TDMA_MSG_TIME ? frame + 8 : frame;
    bool is_last_commit = (message[1] & 31) == TDMA_MSG_COMMIT && message[3] == TDMA_PHASE_READY;

    lost_commits += from == 1 && is_last_commit;
    return (lost_commits > 0 && is_last_commit) || (message[1] & 31) == TDMA_MSG_STATUS;
}

static void no_parent_waits_for_a_child_that_already_deals_cells(void **state)
{
    (void)state;
    for (unsigned seed = 0; seed < 6; seed++) {
        world *w = start(GRAPH_LINE, 2, 16, seed);

        lost_commits = 0;
        w->loses = confirms_the_end;
        while (w->motes[1].messages == 0) {
            assert_true(w->now < 60 * (tdma_time)SECOND_US);
            world_run(w, 100);
        }
        /* The trigger: the child deals cells, and its parent is still waiting for its answer. */
        assert_true(lost_commits > 0);
        assert_int_not_equal(tdma_node_phase(w->motes[0].node), TDMA_PHASE_READY);
        world_run(w, STEP_US);
        assert_int_equal(tdma_node_phase(w->motes[0].node), TDMA_PHASE_READY);
        world_free(w);
    }
}

/* Its first child never hears it again, and so keeps its cells until their lease ends. */
static void a_rebooted_parent_gives_no_slot_that_a_child_may_still_hold(void **state)
{
    (void)state;
    for (unsigned seed = 0; seed < 12; seed++) {
        world *w = prepare(GRAPH_CLIQUE, 5, 16, seed);
        unsigned held_steps = 0;

        w->config.channels = 0;
        w->config.favored_channels = 0;
        /* All slots are given out, and a lease lasts longer than the sink takes to join again. */
        w->collection.spare = 24;
        w->collection.frame = 96;
        w->collection.protected_permille = 10;
        world_switch_all_on(w);
        run(w, 90, 0, 0);
        assert_int_equal(parent_of(w, 1), 0);
        w->may_have_rebooted = true;
        w->dead_channels[0][1] = UINT16_MAX;
        world_switch(w, 0, true);
        for (; tdma_collector_uplink_count(w->motes[1].collector) > 0 && parent_of(w, 1) == 0;
             held_steps++) {
            world_run(w, STEP_US);
            check_safety(w);
        }
        assert_true(held_steps > 20 * STEPS_A_SECOND);
        w->dead_channels[0][1] = 0;
        run(w, 120, 0, 0);
        assert_all_served(w);
        world_free(w);
    }
}

static void cells_follow_the_traffic_along_the_whole_way(void **state)
{
    (void)state;
    for (unsigned channels = 1; channels <= 16; channels += 15) {
        world *w = start(GRAPH_LINE, 4, channels, 1);

        run(w, 30, 0, 0);
        run(w, 20, 3, 5);
        /* Fifty packets a second are so many a frame. */
        for (unsigned i = 1; i < 4; i++)
            assert_in_range(tdma_collector_uplink_count(w->motes[i].collector),
                            50 * 48 * w->config.data_slot_us / SECOND_US + 1, 18);
        run(w, 60, 0, 0);
        for (unsigned i = 1; i < 4; i++) {
            assert_int_equal(tdma_collector_uplink_count(w->motes[i].collector), 1);
            assert_int_equal(count_down_cells(w, i - 1, i), 0);
        }
        world_free(w);
    }
}

static void cells_away_from_the_sink_follow_the_traffic(void **state)
{
    (void)state;
    for (unsigned channels = 3; channels <= 16; channels += 13) {
        world *w = start(GRAPH_LINE, 4, channels, 1);

        run(w, 30, 0, 0);
        for (unsigned step = 0; step < 20 * STEPS_A_SECOND; step++) {
            for (unsigned packet = 0; packet < 3 * 3; packet++)
                tdma_collector_note_offered(w->motes[packet % 3].collector,
                                            (uint16_t)(packet % 3 + 2));
            world_run(w, STEP_US);
            check_safety(w);
        }
        for (unsigned i = 1; i < 4; i++)
            assert_in_range(count_down_cells(w, i - 1, i),
                            30 * 48 * w->config.data_slot_us / SECOND_US + 1, 12);
        world_free(w);
    }
}

static unsigned count_messages(world *w, unsigned seconds)
{
    unsigned count = 0;

    for (unsigned i = 0; i < w->graph.size; i++)
        w->motes[i].messages = 0;
    run(w, seconds, 0, 0);
    for (unsigned i = 0; i < w->graph.size; i++)
        count += w->motes[i].messages;
    return count;
}

static void a_calm_network_speaks_and_listens_little_and_wakes_on_news(void **state)
{
    world *w = start(GRAPH_LINE, 5, 16, 0);
    unsigned listening = 0;
    unsigned calm;

    (void)state;
    run(w, 60, 0, 0);
    calm = count_messages(w, 10);
    for (unsigned step = 0; step < 10000; step++) {
        world_run(w, 2003);
        listening += tdma_node_is_listening(w->motes[2].node);
    }
    /* One window in 8. */
    assert_in_range(listening, 1, 10000ULL * w->config.upkeep_window_us / w->config.upkeep_us / 6);
    world_switch(w, 0, false);
    run(w, 30, 0, 0);
    assert_in_range(count_messages(w, 10), 3 * calm, 4 * calm);
    world_free(w);
}

static void a_channel_that_fails_is_left_out_and_later_tried_again(void **state)
{
    world *w = start(GRAPH_LINE, 2, 16, 0);
    const tdma_bad_channels *bad = &w->motes[1].table.bad_channels;

    (void)state;
    run(w, 30, 0, 0);
    for (unsigned i = 0; i < 160; i++) {
        uint8_t channel = (uint8_t)(i % 16);
        bool fails = channel == 3 || channel == 9;
        tdma_packet packet = {.destination = 1,
                              .tries = fails ? 2 : 1,
                              .tried_on = (uint16_t)(1U << channel | (fails ? 1U : 0U)),
                              .channel = fails ? 0 : channel};

        tdma_collector_note_finished(w->motes[1].collector, &packet, TDMA_SENT);
    }
    run(w, 1, 0, 0);
    assert_int_equal(bad->of(bad->context, 1), 1U << 3 | 1U << 9);
    bad = &w->motes[0].table.bad_channels;
    assert_int_equal(bad->of(bad->context, 2), 1U << 3 | 1U << 9);
    run(w, 30, 0, 0);
    assert_int_equal(bad->of(bad->context, 2), 0);
    world_free(w);
}

static void children_that_share_cells_never_number_two_frames_alike(void **state)
{
    world *w = start(GRAPH_CLIQUE, 6, 16, 0);
    unsigned owners[UINT8_MAX + 1] = {0};

    (void)state;
    run(w, 30, 0, 0);
    for (unsigned i = 1; i < 6; i++) {
        uint8_t last = 0;

        assert_true(parent_of(w, i) == 0 && tdma_collector_shared_count(w->motes[i].collector) > 0);
        for (unsigned packet = 0; packet < 300; packet++) {
            uint8_t number;

            assert_true(tdma_collector_number(w->motes[i].collector, 1, &number));
            assert_true((owners[number] == 0 || owners[number] == i) &&
                        (packet == 0 || number != last));
            owners[number] = i;
            last = number;
        }
    }
    world_free(w);
}

static void the_tree_is_mended_when_a_relay_fails(void **state)
{
    (void)state;
    for (unsigned seed = 0; seed < 8; seed++) {
        world *w = start(GRAPH_GEOMETRIC, 16, seed < 6 ? 16 : 1, seed);

        run(w, 40, 0, 0);
        assert_all_served(w);
        for (unsigned i = 1; i < w->graph.size; i++) {
            if (parent_of(w, i) != 0 && parent_of(w, i) != i) {
                world_switch(w, parent_of(w, i), false);
                break;
            }
        }
        world_run(w, 60 * (tdma_time)SECOND_US);
        assert_all_served(w);
        run(w, 2, 0, 0);
        world_free(w);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cells_never_conflict_at_any_loss),
        cmocka_unit_test(a_node_that_comes_to_hear_the_sink_takes_it_for_its_parent),
        cmocka_unit_test(protected_slots_are_mostly_on_the_favored_channels_and_on_all_others_too),
        cmocka_unit_test(a_child_that_moves_is_served_by_its_old_parent_and_soon_by_the_new),
        cmocka_unit_test(no_parent_waits_for_a_child_that_already_deals_cells),
        cmocka_unit_test(a_rebooted_parent_gives_no_slot_that_a_child_may_still_hold),
        cmocka_unit_test(cells_follow_the_traffic_along_the_whole_way),
        cmocka_unit_test(cells_away_from_the_sink_follow_the_traffic),
        cmocka_unit_test(a_calm_network_speaks_and_listens_little_and_wakes_on_news),
        cmocka_unit_test(a_channel_that_fails_is_left_out_and_later_tried_again),
        cmocka_unit_test(children_that_share_cells_never_number_two_frames_alike),
        cmocka_unit_test(the_tree_is_mended_when_a_relay_fails),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
