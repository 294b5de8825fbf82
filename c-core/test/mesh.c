/* SPDX-License-Identifier: GPL-2.0-only */
#include "mesh.h"

#include "graph.h"

#include <stdlib.h>
#include <string.h>

static uint32_t draw(void *context)
{
    return next_random(&((mesh_node *)context)->mesh->random);
}

static uint64_t get_time(void *context)
{
    return ((mesh_node *)context)->mesh->now_ns;
}

static tdma_mac_status get_status(void *context)
{
    return ((mesh_node *)context)->status;
}

static void plan_sending(mesh_node *node)
{
    node->sending_ns =
        node->queued == 0 ? TDMA_NEVER : node->mesh->now_ns + 1000000 + draw(node) % 40000000;
}

static void enqueue(void *context, uint16_t destination, const uint8_t *bytes, size_t length)
{
    mesh_node *node = context;

    if (length > node->mesh->max_bytes)
        abort();
    node->sent++;
    node->last = (mesh_frame){.destination = destination, .length = (uint8_t)length};
    memcpy(node->last.bytes, bytes, length);
    if (node->queued == MESH_QUEUE) {
        node->mesh->protocol->on_sent(node->state,
                                      &(tdma_link_outcome){destination, TDMA_LINK_UNTESTED, 0});
        return;
    }
    node->queue[node->queued++] = node->last;
    if (node->queued == 1)
        plan_sending(node);
}

static void set_timer(void *context, uint64_t wait_ns)
{
    ((mesh_node *)context)->timer_ns = get_time(context) + wait_ns;
}

static void set_parent(void *context, uint16_t address)
{
    ((mesh_node *)context)->parent = address;
}

static void set_child(void *context, uint16_t address, bool is_child)
{
    if (address < MESH_MAX_NODES)
        ((mesh_node *)context)->has_child[address] = is_child;
}

static void set_standing(void *context, const tdma_standing *standing)
{
    ((mesh_node *)context)->rank = standing->rank;
    ((mesh_node *)context)->join_metric = standing->join_metric;
}

mesh *mesh_make(const char *protocol, unsigned size, uint64_t seed)
{
    mesh *m = malloc(sizeof *m);

    if (!m)
        abort();
    *m = (mesh){.protocol = tdma_find_routing(protocol),
                .options = tdma_rpl_default_options(),
                .size = size,
                .tries = 8,
                .max_bytes = MESH_BYTES,
                .max_routes = MESH_MAX_NODES,
                .least_udbm = -100 * MESH_DB,
                .random = seed};
    for (unsigned i = 0; i < size; i++)
        m->nodes[i] = (mesh_node){.mesh = m,
                                  .address = (uint16_t)i,
                                  .is_sink = i == 0,
                                  .status = {true, true, true, false, TDMA_NO_PARENT, 0, 0},
                                  .timer_ns = TDMA_NEVER,
                                  .sending_ns = TDMA_NEVER,
                                  .parent = TDMA_NO_PARENT};
    return m;
}

void mesh_free(mesh *m)
{
    for (unsigned i = 0; i < m->size; i++)
        free(m->nodes[i].state);
    free(m);
}

void mesh_link(mesh *m, unsigned a, unsigned b, unsigned percent)
{
    m->percent[a][b] = m->percent[b][a] = (uint8_t)percent;
}

void mesh_start(mesh *m)
{
    for (mesh_node *node = m->nodes; node < m->nodes + m->size; node++) {
        tdma_routing_config config = {.address = node->address,
                                      .is_sink = node->is_sink,
                                      .max_neighbors = MESH_MAX_NODES,
                                      .max_routes = m->max_routes,
                                      .max_bytes = m->max_bytes,
                                      .least_udbm = m->least_udbm,
                                      .host = {draw, get_time, get_status, enqueue, set_timer,
                                               set_parent, set_child, set_standing, node},
                                      .options = &m->options};
        tdma_arena arena = {0};

        m->protocol->create(&arena, &config);
        arena = (tdma_arena){.base = malloc(arena.used)};
        node->state = m->protocol->create(&arena, &config);
        m->protocol->start(node->state);
    }
}

static bool arrives(mesh *m, unsigned from, unsigned to)
{
    return to < m->size && from < m->size && m->nodes[to].status.is_on &&
           random_below(&m->random, 100) < m->percent[from][to];
}

void mesh_deliver(mesh *m, unsigned from, unsigned to, const mesh_frame *frame)
{
    if (m->protocol->is_message(frame->bytes, frame->length))
        m->protocol->on_message(
            m->nodes[to].state,
            &(tdma_link_reading){(uint16_t)from, TDMA_LINK_UNJUDGED, -90 * MESH_DB},
            &(tdma_reader){.bytes = frame->bytes, .length = frame->length});
}

/* Tells the sender how it went, and returns whether the frame arrived. */
static bool exchange(mesh_node *node, uint16_t to)
{
    mesh *m = node->mesh;
    tdma_link_outcome outcome = {
        to, node->status.has_acks ? TDMA_LINK_UNANSWERED : TDMA_LINK_UNTESTED, 0};
    bool has_arrived = false;

    do {
        outcome.tries++;
        if (arrives(m, node->address, to)) {
            has_arrived = true;
            if (node->status.has_acks && arrives(m, to, node->address))
                outcome.result = TDMA_LINK_ACKNOWLEDGED;
        }
    } while (outcome.result == TDMA_LINK_UNANSWERED && outcome.tries < m->tries);
    m->protocol->on_sent(node->state, &outcome);
    return has_arrived;
}

static void send_first(mesh_node *node)
{
    mesh *m = node->mesh;
    mesh_frame frame = node->queue[0];

    memmove(node->queue, node->queue + 1, --node->queued * sizeof frame);
    plan_sending(node);
    for (unsigned to = 0; to < m->size; to++) {
        if (frame.destination == TDMA_BROADCAST && arrives(m, node->address, to))
            mesh_deliver(m, node->address, to, &frame);
    }
    if (frame.destination != TDMA_BROADCAST && exchange(node, frame.destination))
        mesh_deliver(m, node->address, frame.destination, &frame);
}

static uint64_t next_event_ns(const mesh_node *node)
{
    return node->timer_ns < node->sending_ns ? node->timer_ns : node->sending_ns;
}

void mesh_run(mesh *m, unsigned seconds)
{
    mesh_run_until(m, m->now_ns + seconds * MESH_SECOND_NS);
}

void mesh_run_until(mesh *m, uint64_t end_ns)
{
    for (;;) {
        mesh_node *next = m->nodes;

        for (mesh_node *node = m->nodes; node < m->nodes + m->size; node++)
            next = next_event_ns(node) < next_event_ns(next) ? node : next;
        if (next_event_ns(next) > end_ns)
            break;
        m->now_ns = next_event_ns(next);
        if (next->sending_ns == m->now_ns) {
            send_first(next);
        } else {
            next->timer_ns = TDMA_NEVER;
            m->protocol->on_timer(next->state);
        }
    }
    m->now_ns = end_ns;
}

void mesh_switch(mesh *m, unsigned node, bool is_on)
{
    m->nodes[node].status.is_on = is_on;
    if (!is_on) {
        m->nodes[node].queued = 0;
        m->nodes[node].sending_ns = TDMA_NEVER;
    }
    if (m->protocol->on_status)
        m->protocol->on_status(m->nodes[node].state);
}

uint16_t mesh_carry(mesh *m, uint16_t source, uint16_t destination, bool is_lossy)
{
    tdma_route_marks marks = {0};
    uint16_t from = source;
    uint16_t at = source;

    for (unsigned hops = 0; hops < 64; hops++) {
        uint16_t next;

        if (at == destination || (destination == TDMA_NO_PARENT && m->nodes[at].is_sink))
            return at;
        next = m->protocol->forward
                   ? m->protocol->forward(m->nodes[at].state, destination, from, &marks)
                   : m->protocol->parent(m->nodes[at].state);
        if (next >= m->size ||
            !(is_lossy ? exchange(&m->nodes[at], next)
                       : m->percent[at][next] > 0 && m->nodes[next].status.is_on))
            break;
        from = at;
        at = next;
    }
    return TDMA_NO_PARENT;
}

unsigned mesh_count_sent(const mesh *m)
{
    unsigned sent = 0;

    for (unsigned i = 0; i < m->size; i++)
        sent += m->nodes[i].sent;
    return sent;
}
