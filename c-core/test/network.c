/* SPDX-License-Identifier: GPL-2.0-only */
#include "network.h"

#include <stdlib.h>

enum {
    ACCESS_DELAY_US = 3000
};

#define TIME_LIMIT_US 20000000000ULL

typedef enum event_kind {
    WAKE,
    SEND,
    ARRIVE
} event_kind;

typedef struct event {
    tdma_time at;
    uint64_t serial;
    event_kind kind;
    unsigned to;
    unsigned from;
    frame frame;
} event;

static bool is_before(const event *a, const event *b)
{
    return a->at != b->at ? a->at < b->at : a->serial < b->serial;
}

static void push(network *net, event e)
{
    size_t i = net->event_count++;

    if (net->event_count > net->event_capacity) {
        net->event_capacity = 2 * net->event_count;
        net->events = test_realloc(net->events, net->event_capacity * sizeof e);
    }
    e.serial = net->event_serial++;
    for (; i > 0 && is_before(&e, &net->events[(i - 1) / 2]); i = (i - 1) / 2)
        net->events[i] = net->events[(i - 1) / 2];
    net->events[i] = e;
}

static event pop(network *net)
{
    event first = net->events[0];
    event last = net->events[--net->event_count];
    size_t i = 0;

    for (size_t child = 1; child < net->event_count; child = 2 * i + 1) {
        if (child + 1 < net->event_count && is_before(&net->events[child + 1], &net->events[child]))
            child++;
        if (!is_before(&net->events[child], &last))
            break;
        net->events[i] = net->events[child];
        i = child;
    }
    net->events[i] = last;
    return first;
}

static uint32_t on_random(void *context)
{
    return next_random(&((station *)context)->random);
}

static void on_event(void *context, const tdma_event *e)
{
    station *s = context;

    if (e->kind == TDMA_EVENT_FAULT) {
        s->fault = (tdma_status)e->value;
        s->needed = e->needed;
    } else if (e->kind == TDMA_EVENT_ROUND) {
        assert_int_equal(e->value, ++s->rounds);
    } else if (e->kind == TDMA_EVENT_SCHEDULER_STATE) {
        s->scheduler_state = e->text;
    }
}

static bool is_slotted(const tdma_timetable *t)
{
    return t->access == TDMA_ACCESS_CONTROL || t->access == TDMA_ACCESS_DATA;
}

static bool meet(const tdma_timetable *a, const tdma_timetable *b)
{
    int period = a->frame;

    for (int other = b->frame; other != 0;) {
        int rest = period % other;

        period = other;
        other = rest;
    }
    return period == 0 || (a->slot - b->slot) % period == 0;
}

static void check_rise(network *net, unsigned i)
{
    uint16_t before = net->stations[i].slot;
    uint16_t slot = net->stations[i].slot = network_slot(net, i);

    if (before == 0 || slot <= before)
        return;
    net->rises++;
    if (slot == network_highest_slot(net) && !net->has_jammers)
        fail_msg("seed %llu: node %u rose to the highest slot", (unsigned long long)net->seed, i);
}

/* An event changes one node, so checking that node against all others checks the network. */
static void check_invariants(const network *net, unsigned i)
{
    const tdma_timetable *ours = tdma_node_timetable(network_node(net, i));
    uint16_t slot = network_slot(net, i);

    for (unsigned j = 0; j < net->graph.size && slot != 0; j++) {
        const tdma_timetable *theirs = tdma_node_timetable(network_node(net, j));

        if (net->conflicts[i * net->graph.size + j] && slot == network_slot(net, j))
            fail_msg("seed %llu: nodes %u and %u own slot %u", (unsigned long long)net->seed, i, j,
                     slot);
        if (is_slotted(ours) && is_slotted(theirs) && meet(ours, theirs) &&
            !net->ignores_timetables &&
            (ours->access == TDMA_ACCESS_CONTROL ? net->near
                                                 : net->conflicts)[i * net->graph.size + j])
            fail_msg("seed %llu: nodes %u and %u send at once", (unsigned long long)net->seed, i,
                     j);
        if (is_slotted(ours) && is_slotted(theirs) && graph_linked(&net->graph, i, j) &&
            !net->ignores_timetables &&
            (ours->access != theirs->access || ours->start_us != theirs->start_us ||
             (ours->frame != theirs->frame && !net->config.local_frames) ||
             ours->slot_us != theirs->slot_us))
            fail_msg("seed %llu: nodes %u and %u use different timetables",
                     (unsigned long long)net->seed, i, j);
    }
}

static void follow(network *net, unsigned i)
{
    station *s = &net->stations[i];
    const tdma_timetable *timetable = tdma_node_timetable(s->node);
    tdma_time wake_at = tdma_node_deadline(s->node);
    tdma_time send_at = TDMA_NEVER;

    check_invariants(net, i);
    check_rise(net, i);
    assert_true(wake_at > net->now);
    if (tdma_node_sends_at_once(s->node))
        send_at = net->now;
    else if (timetable->access == TDMA_ACCESS_CONTROL)
        send_at = tdma_slot_start(timetable, timetable->slot, net->now) + 1;
    else if (tdma_node_wants_channel(s->node))
        send_at = net->now + 1 + random_below(&s->random, ACCESS_DELAY_US);
    if (send_at != TDMA_NEVER && s->send_at != TDMA_NEVER && send_at != net->now &&
        s->slotted == is_slotted(timetable))
        send_at = s->send_at;
    s->slotted = is_slotted(timetable);

    if (wake_at != s->wake_at && wake_at != TDMA_NEVER)
        push(net, (event){.at = wake_at, .kind = WAKE, .to = i});
    if (send_at != s->send_at && send_at != TDMA_NEVER)
        push(net, (event){.at = send_at, .kind = SEND, .to = i});
    s->wake_at = wake_at;
    s->send_at = send_at;
}

static void send_copy(network *net, unsigned from, unsigned to, const frame *f)
{
    push(net, (event){.at = net->now + TDMA_TURNAROUND_US + tdma_airtime_us(f->length) +
                            random_below(&net->stations[from].random, net->max_delay_us),
                      .kind = ARRIVE,
                      .to = to,
                      .from = from,
                      .frame = *f});
}

static void broadcast(network *net, unsigned from)
{
    const tdma_timetable *timetable = tdma_node_timetable(network_node(net, from));
    frame f;

    f.length = tdma_node_transmit(network_node(net, from), net->now, f.bytes);
    if (f.length == 0)
        return;
    net->frames_sent[frame_type(&f)]++;
    if (frame_type(&f) == TDMA_MSG_HELLO)
        assert_true(tdma_layout_slot(f.length, net->config.guard_us, false).length_us <=
                    timetable->slot_us);
    for (unsigned to = 0; to < net->graph.size; to++) {
        if (!net->graph.reaches[from * net->graph.size + to] ||
            random_below(&net->stations[from].random, 100) < net->loss_percent ||
            (net->drops && net->drops(net, from, to, &f)))
            continue;
        send_copy(net, from, to, &f);
        if (random_below(&net->stations[from].random, 100) < net->duplicate_percent)
            send_copy(net, from, to, &f);
    }
}

void network_deliver(network *net, unsigned from, unsigned to, const frame *f)
{
    tdma_node_receive(network_node(net, to), net->now, network_address(net, from),
                      (int16_t)(net->rssi ? net->rssi(from, to) : 0), f->bytes, f->length);
    follow(net, to);
}

/* Returns the node that the event was for. */
static unsigned step(network *net)
{
    event e = pop(net);
    station *s = &net->stations[e.to];

    net->now = e.at;
    if (e.kind == ARRIVE) {
        network_deliver(net, e.from, e.to, &e.frame);
    } else if (e.kind == WAKE && e.at == s->wake_at) {
        tdma_node_advance(s->node, net->now);
        follow(net, e.to);
    } else if (e.kind == SEND && e.at == s->send_at) {
        s->send_at = TDMA_NEVER;
        broadcast(net, e.to);
        follow(net, e.to);
    }
    return e.to;
}

network network_make(graph g, uint64_t seed)
{
    network net = {.graph = g, .config = tdma_default_config(), .seed = seed, .random = seed};

    net.config.max_neighbors =
        (uint16_t)(g.size < TDMA_MAX_NEIGHBORS ? g.size : TDMA_MAX_NEIGHBORS);
    return net;
}

static void start_station(network *net, unsigned i)
{
    station *s = &net->stations[i];
    tdma_host host = {.random = on_random, .event = on_event, .context = s};
    tdma_config config = net->config;

    *s = (station){.receivers = calloc(net->graph.size, sizeof *s->receivers),
                   .random = (uint64_t)next_random(&net->random) << 32,
                   .wake_at = TDMA_NEVER,
                   .send_at = TDMA_NEVER};
    config.address = network_address(net, i);
    config.receivers = s->receivers;
    for (unsigned j = 0; j < net->graph.size; j++) {
        net->conflicts[i * net->graph.size + j] = graph_conflict(&net->graph, i, j);
        net->near[i * net->graph.size + j] = graph_near(&net->graph, i, j);
        if (graph_sends(&net->graph, i, j))
            s->receivers[config.receiver_count++] = network_address(net, j);
    }
    if (net->configure)
        net->configure(i, &config);
    s->node =
        tdma_node_init(malloc(tdma_node_size(&config)), tdma_node_size(&config), &config, &host);
    assert_non_null(s->node);
    tdma_node_start(s->node, net->now);
}

void network_start(network *net)
{
    net->stations = calloc(net->graph.size, sizeof *net->stations);
    net->conflicts = calloc((size_t)net->graph.size * net->graph.size, sizeof *net->conflicts);
    net->near = calloc((size_t)net->graph.size * net->graph.size, sizeof *net->near);
    for (unsigned i = 0; i < net->graph.size; i++)
        start_station(net, i);
    for (unsigned i = 0; i < net->graph.size; i++)
        follow(net, i);
}

void network_free(network *net)
{
    for (unsigned i = 0; i < net->graph.size; i++) {
        free(net->stations[i].node);
        free(net->stations[i].receivers);
    }
    test_free(net->events);
    free(net->stations);
    free(net->conflicts);
    free(net->near);
    graph_free(&net->graph);
}

bool network_run_to(network *net, tdma_phase phase)
{
    tdma_time limit = net->now + TIME_LIMIT_US;

    for (unsigned i = 0; i < net->graph.size; i++) {
        while (tdma_node_phase(network_node(net, i)) < phase) {
            if (net->event_count == 0 || net->now > limit ||
                net->stations[step(net)].fault != TDMA_OK)
                return false;
        }
    }
    return true;
}

void network_run_for(network *net, tdma_time duration_us)
{
    tdma_time end = net->now + duration_us;

    while (net->event_count > 0 && net->events[0].at <= end)
        step(net);
    net->now = end;
}

uint16_t network_address(const network *net, unsigned index)
{
    return (uint16_t)((index + net->seed % 1000) * 40503 % 65521);
}

tdma_node *network_node(const network *net, unsigned index)
{
    return net->stations[index].node;
}

uint16_t network_slot(const network *net, unsigned index)
{
    return tdma_node_slot(network_node(net, index));
}

unsigned frame_type(const frame *f)
{
    return f->bytes[1] & TDMA_MSG_LAST;
}
