/* SPDX-License-Identifier: GPL-2.0-only */
#include "world.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    ACCESS_DELAY_US = 2000
};

static void require(bool condition, const char *what)
{
    if (!condition) {
        (void)fputs(what, stderr);
        abort();
    }
}

static tdma_time own_time(const world *w, const mote *m)
{
    int64_t elapsed = (int64_t)(w->now - m->on_since);

    return m->reading_us + (tdma_time)(elapsed + elapsed * m->ppm / SECOND_US);
}

/* A moment at which the node's clock may show this time. If it is too soon, the node waits again.
 */
static tdma_time world_time(const world *w, const mote *m, tdma_time own)
{
    tdma_time wait = own - own_time(w, m);

    return own == TDMA_NEVER ? own : w->now + wait - wait / 500;
}

static void check_plan(const world *w, const mote *m)
{
    const tdma_timetable *t = tdma_node_timetable(m->node);

    require(tdma_node_deadline(m->node) > own_time(w, m), "a deadline is not in the future");
    require(tdma_node_slot(m->node) <= w->config.max_slots, "a slot is beyond the capacity");
    require(tdma_node_degree(m->node) <= w->config.max_neighbors, "too many neighbours");
    if (t->access == TDMA_ACCESS_CONTROL)
        require(t->slot >= 1, "no control slot");
    if (t->access == TDMA_ACCESS_CONTROL || t->access == TDMA_ACCESS_DATA)
        require(t->slot_us > 0 && t->frame > 0 && t->slot <= t->frame, "a slot is in no frame");
    for (unsigned i = 0; t->access == TDMA_ACCESS_DATA && i < tdma_node_degree(m->node); i++) {
        const tdma_neighbor *neighbor = tdma_node_neighbor(m->node, i);

        require(neighbor->period > 0 || !neighbor->is_sender, "a sender has no period");
    }
}

static tdma_time network_time(const world *w, const mote *m)
{
    return tdma_network_time(tdma_node_clock(m->node), own_time(w, m));
}

static void follow_collector(world *w, mote *m)
{
    uint8_t frame[TDMA_MAX_PAYLOAD];
    tdma_time now = network_time(w, m);
    tdma_collector_step step = tdma_collector_advance(m->collector, now, frame);
    tdma_time deadline = tdma_collector_deadline(m->collector);

    if (step.length > 0 && m->arrive_at == TDMA_NEVER) {
        for (m->length = 0; m->length < step.length; m->length++)
            m->frame[m->length] = frame[m->length];
        m->is_in_slot = true;
        m->channel = step.channel;
        m->messages++;
        m->arrive_at = w->now + step.lead_us + tdma_airtime_us(step.length);
    }
    if (step.has_new_cells) {
        unsigned degree = tdma_node_degree(m->node);
        unsigned frame = tdma_collector_frame(&w->collection);

        /* No more than the collector's header asks for. */
        m->table = (tdma_cell_table){.cells = m->cells,
                                     .capacity = degree + 2 + (frame > degree ? frame : degree)};
        require(tdma_collector_fill_cells(m->collector, &m->table), "too many cells");
        tdma_engine_follow(&m->engine, now, &m->table);
    }
    require(deadline > now, "the collector's deadline is not in the future");
    if (deadline != TDMA_NEVER && world_time(w, m, own_time(w, m) + deadline - now) < m->wake_at)
        m->wake_at = world_time(w, m, own_time(w, m) + deadline - now);
}

static void follow(world *w, mote *m)
{
    const tdma_timetable *t = tdma_node_timetable(m->node);
    tdma_time offset = tdma_node_clock_offset(m->node);

    check_plan(w, m);
    m->wake_at = world_time(w, m, tdma_node_deadline(m->node));
    if (m->collector)
        follow_collector(w, m);
    /* The timer at a frame's end must not put off a HELLO in the first slot. */
    if (t->access == TDMA_ACCESS_CONTROL && m->arrive_at == TDMA_NEVER && m->send_at - w->now <= 4)
        return;
    if (t->access == TDMA_ACCESS_CONTROL)
        m->send_at = w->now + tdma_slot_start(t, t->slot, own_time(w, m) + offset + 3) -
                     (own_time(w, m) + offset) + 1;
    else if (m->arrive_at != TDMA_NEVER || !tdma_node_wants_channel(m->node))
        m->send_at = TDMA_NEVER;
    else if (tdma_node_sends_at_once(m->node))
        m->send_at = w->now;
    else if (m->send_at == TDMA_NEVER)
        m->send_at = w->now + 1 + random_below(&w->random, ACCESS_DELAY_US);
}

static uint32_t on_random(void *context)
{
    return next_random(&((world *)context)->random);
}

world *world_make(graph g, uint64_t seed)
{
    world *w = calloc(1, sizeof *w);

    require(w && g.size <= WORLD_MAX_NODES, "too many nodes");
    *w = (world){.graph = g, .config = tdma_default_config(), .random = seed};
    w->collection = tdma_default_collector_config();
    w->config.max_neighbors = WORLD_MAX_NODES;
    w->config.max_slots = 160;
    w->config.broadcast_period = 0;
    w->config.upkeep_us = TDMA_USUAL_UPKEEP_US;
    return w;
}

void world_free(world *w)
{
    for (unsigned i = 0; i < w->graph.size; i++)
        world_switch(w, i, false);
    graph_free(&w->graph);
    free(w);
}

void world_switch(world *w, unsigned index, bool on)
{
    mote *m = &w->motes[index];
    tdma_host host = {.random = on_random, .context = w};
    size_t size;

    free(m->node);
    free(m->collector);
    m->node = NULL;
    m->collector = NULL;
    if (!on)
        return;
    w->config.address = (uint16_t)(index + 1);
    size = tdma_node_size(&w->config);
    require(size > 0, "the configuration is refused");
    m->node = tdma_node_init(malloc(size), size, &w->config, &host);
    if (w->config.has_cells) {
        w->collection.is_sink = index == 0;
        size = tdma_collector_size(&w->collection, &w->config);
        require(size > 0, "the collector's configuration is refused");
        tdma_engine_init(
            &m->engine, &(tdma_engine_config){.queue_limit = 8, .max_retries = 7, .use_acks = true},
            &(tdma_engine_host){.random = on_random, .context = w});
        m->collector = tdma_collector_init(malloc(size), size, &w->collection, m->node, &m->engine);
        m->table = (tdma_cell_table){0};
        if (w->goes_down)
            tdma_collector_expect_down(m->collector);
    }
    m->on_since = w->now;
    m->send_at = m->arrive_at = TDMA_NEVER;
    tdma_node_start(m->node, own_time(w, m));
    follow(w, m);
}

void world_switch_all_on(world *w)
{
    for (unsigned i = 0; i < w->graph.size; i++)
        world_switch(w, i, true);
}

void world_tell_receivers(world *w, unsigned index)
{
    mote *m = &w->motes[index];
    uint16_t count = 0;

    for (unsigned j = 0; j < w->graph.size; j++) {
        if (graph_sends(&w->graph, index, j))
            m->receivers[count++] = (uint16_t)(j + 1);
    }
    require(tdma_node_set_receivers(m->node, m->receivers, count), "the receivers are refused");
}

void world_deliver(world *w, unsigned to, uint16_t source, int16_t rssi_cdbm, const uint8_t *bytes,
                   size_t length)
{
    mote *m = &w->motes[to];

    if (!m->collector ||
        !tdma_collector_receive(m->collector, network_time(w, m), source, bytes, length))
        tdma_node_receive(m->node, own_time(w, m), source, rssi_cdbm, bytes, length);
    follow(w, m);
}

static void arrive(world *w, unsigned from)
{
    mote *m = &w->motes[from];

    m->arrive_at = TDMA_NEVER;
    if (w->loses && w->loses(from, m->frame))
        return;
    for (unsigned to = 0; to < w->graph.size; to++) {
        const tdma_node *node = w->motes[to].node;
        bool is_tuned =
            node && tdma_node_is_listening(node) && tdma_node_channel(node) == m->channel;

        if (node && w->graph.reaches[from * w->graph.size + to] && (is_tuned || m->is_in_slot) &&
            !(w->dead_channels[from][to] >> m->channel & 1) &&
            random_below(&w->random, 100) >= w->loss_percent)
            world_deliver(w, to, (uint16_t)(from + 1), 0, m->frame, m->length);
    }
}

static void step(world *w, unsigned index)
{
    mote *m = &w->motes[index];

    if (m->arrive_at == w->now) {
        arrive(w, index);
    } else if (m->send_at == w->now && m->arrive_at == TDMA_NEVER) {
        m->is_in_slot = tdma_node_sends_at_once(m->node);
        m->send_at = TDMA_NEVER;
        m->length = tdma_node_transmit(m->node, own_time(w, m), m->frame);
        m->channel = tdma_node_sending_channel(m->node);
        require(m->channel == 0 || m->channel < w->config.channels, "a channel is not in use");
        if (m->length > 0)
            m->arrive_at = w->now + tdma_node_lead_us(m->node) + tdma_airtime_us(m->length);
    }
    tdma_node_advance(m->node, own_time(w, m));
    follow(w, m);
}

void world_run(world *w, tdma_time duration_us)
{
    tdma_time end = w->now + duration_us;

    for (;;) {
        tdma_time first = end + 1;
        unsigned index = 0;

        for (unsigned i = 0; i < w->graph.size; i++) {
            const mote *m = &w->motes[i];
            tdma_time at = m->wake_at < m->send_at ? m->wake_at : m->send_at;

            at = m->arrive_at < at ? m->arrive_at : at;
            if (m->node && at < first) {
                first = at;
                index = i;
            }
        }
        if (first > end)
            break;
        w->now = first;
        step(w, index);
    }
    w->now = end;
}

tdma_time world_network_time(const world *w, unsigned index)
{
    return network_time(w, &w->motes[index]) & TDMA_CLOCK_MASK;
}

static bool meet(const tdma_timetable *a, const tdma_timetable *b)
{
    int shorter = a->frame < b->frame ? a->frame : b->frame;

    return (a->frame + b->frame) % shorter != 0 || (a->slot - b->slot) % shorter == 0;
}

static bool is_sending(const world *w, unsigned index)
{
    return w->motes[index].node && tdma_node_timetable(w->motes[index].node)->slot != 0;
}

static const char *link_fault(const world *w, unsigned from, unsigned to)
{
    const tdma_node *node = w->motes[to].node;
    const tdma_timetable *sender = tdma_node_timetable(w->motes[from].node);
    tdma_time apart =
        (world_network_time(w, from) - world_network_time(w, to) + w->config.guard_us) &
        TDMA_CLOCK_MASK;
    bool listens = false;

    if (apart > 2ULL * w->config.guard_us)
        return "two neighbours' clocks differ";
    for (unsigned i = 0; i < tdma_node_degree(node); i++) {
        const tdma_neighbor *neighbor = tdma_node_neighbor(node, i);

        listens |= neighbor->address == from + 1 && neighbor->is_sender &&
                   (neighbor->slot == sender->slot || (tdma_node_timetable(node)->has_next_slots &&
                                                       neighbor->control_slot == sender->slot)) &&
                   sender->frame % neighbor->period == 0;
    }
    for (unsigned other = 0; other < w->graph.size; other++) {
        if (other != from && is_sending(w, other) &&
            (other == to || graph_linked(&w->graph, other, to)) &&
            meet(sender, tdma_node_timetable(w->motes[other].node)))
            return "two frames meet at a receiver";
    }
    return listens || tdma_node_timetable(node)->listens_in_every_slot
               ? NULL
               : "a receiver does not listen";
}

const char *world_conflict(const world *w)
{
    const char *fault = NULL;

    for (unsigned from = 0; from < w->graph.size; from++) {
        for (unsigned to = 0; to < w->graph.size && !fault; to++) {
            if (is_sending(w, from) && w->motes[to].node && graph_sends(&w->graph, from, to))
                fault = link_fault(w, from, to);
        }
    }
    return fault;
}

const char *world_fault(const world *w)
{
    for (unsigned i = 0; i < w->graph.size; i++) {
        const tdma_node *node = w->motes[i].node;

        if (node && (tdma_node_phase(node) != TDMA_PHASE_READY || !is_sending(w, i)))
            return "a node has no slot";
    }
    return world_conflict(w);
}
