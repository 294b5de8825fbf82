/* SPDX-License-Identifier: GPL-2.0-only */
/* What tests ask of a test network, judged against its graph. */
#include "network.h"

unsigned network_highest_slot(const network *net)
{
    unsigned highest = 0;

    for (unsigned i = 0; i < net->graph.size; i++) {
        if (network_slot(net, i) > highest)
            highest = network_slot(net, i);
    }
    return highest;
}

unsigned network_place(const network *net, unsigned index, unsigned neighbor)
{
    const tdma_node *node = network_node(net, index);

    for (unsigned place = 0; place < tdma_node_degree(node); place++) {
        if (tdma_node_neighbor(node, place)->address == network_address(net, neighbor))
            return place;
    }
    fail_msg("seed %llu: node %u does not know node %u", (unsigned long long)net->seed, index,
             neighbor);
    return 0;
}

static void assert_knows_neighbors(const network *net, unsigned i)
{
    const tdma_node *node = network_node(net, i);
    unsigned degree = 0;

    for (unsigned j = 0; j < net->graph.size; j++) {
        const tdma_neighbor *neighbor;

        if (!graph_linked(&net->graph, i, j))
            continue;
        degree++;
        neighbor = tdma_node_neighbor(node, network_place(net, i, j));
        assert_int_equal(neighbor->slot, network_slot(net, j));
        if (tdma_node_timetable(node)->broadcast_slots != 0)
            assert_int_equal(neighbor->control_slot,
                             tdma_node_timetable(network_node(net, j))->broadcast_slot);
        assert_in_range(neighbor->slot, 1, neighbor->period);
        assert_int_equal(tdma_node_timetable(network_node(net, j))->frame % neighbor->period, 0);
        assert_int_equal(neighbor->is_receiver, graph_sends(&net->graph, i, j));
        assert_int_equal(neighbor->is_sender, graph_sends(&net->graph, j, i));
        assert_int_equal(tdma_node_initial_slots(node),
                         tdma_node_initial_slots(network_node(net, j)));
    }
    for (unsigned j = 0; j < net->graph.size && tdma_node_timetable(node)->broadcast_slots != 0;
         j++) {
        if (net->near[i * net->graph.size + j] && !net->ignores_timetables)
            assert_int_not_equal(tdma_node_timetable(node)->broadcast_slot,
                                 tdma_node_timetable(network_node(net, j))->broadcast_slot);
    }
    assert_int_equal(tdma_node_degree(node), degree);
    assert_int_equal(tdma_node_two_hop_count(node), graph_two_hop_count(&net->graph, i));
}

void network_assert_becomes_ready(network *net)
{
    unsigned longest_frame = 0;

    if (!network_run_to(net, TDMA_PHASE_READY))
        fail_msg("seed %llu: the network did not become ready", (unsigned long long)net->seed);
    for (unsigned i = 0; i < net->graph.size; i++) {
        const tdma_timetable *timetable = tdma_node_timetable(network_node(net, i));

        assert_int_equal(timetable->access, TDMA_ACCESS_DATA);
        assert_int_equal(timetable->slot, network_slot(net, i));
        assert_in_range(timetable->slot, 1, timetable->frame);
        assert_knows_neighbors(net, i);
        if (timetable->frame > longest_frame)
            longest_frame = timetable->frame;
    }
    if (net->config.local_frames)
        assert_in_range(longest_frame, network_highest_slot(net),
                        network_highest_slot(net) * 5 / 4);
    else if (!net->has_jammers)
        assert_int_equal(longest_frame, network_highest_slot(net));
}

void network_assert_minimal(const network *net)
{
    for (unsigned i = 0; i < net->graph.size; i++) {
        for (unsigned slot = 1; slot < network_slot(net, i); slot++) {
            bool busy = false;

            for (unsigned j = 0; j < net->graph.size && !busy; j++)
                busy = net->conflicts[i * net->graph.size + j] && network_slot(net, j) == slot;
            if (!busy)
                fail_msg("seed %llu: node %u could move to slot %u", (unsigned long long)net->seed,
                         i, slot);
        }
    }
}

static const network *preset_network;
static const uint16_t *preset_slots;

static void *preset_create(tdma_arena *arena, const tdma_config *config)
{
    (void)config;
    return tdma_allocate(arena, 0);
}

static void preset_start(tdma_node *node, void *state)
{
    (void)state;
    for (unsigned i = 0; i < preset_network->graph.size; i++) {
        if (network_node(preset_network, i) == node)
            tdma_take_slot(node, preset_slots[i]);
    }
}

static tdma_time preset_due(const void *state)
{
    (void)state;
    return TDMA_NEVER;
}

static bool preset_finished(const void *state)
{
    (void)state;
    return true;
}

void network_preset_slots(network *net, const uint16_t *slots)
{
    static const tdma_scheduler preset = {.name = "preset",
                                          .create = preset_create,
                                          .start = preset_start,
                                          .due = preset_due,
                                          .finished = preset_finished};

    preset_network = net;
    preset_slots = slots;
    net->config.scheduler = &preset;
    net->config.initial_slots = TDMA_MAX_SLOTS;
}
