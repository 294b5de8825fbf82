/* SPDX-License-Identifier: GPL-2.0-only */
/* The collection tree of tdma/tree.h as a routing protocol: when its rounds end, on any MAC. */
#include "tdma/routing.h"

enum {
    NEIGHBORS = 64,
    /* Under contention, packets are often lost on links that are sound. */
    PATIENCE = 6,
    /* The tree forms in so many short rounds, and data waits for them. */
    START_ROUNDS = 20,
    START_ROUND_NS = 200000000,
    ROUND_NS = 2000000000,
    SPREAD_PERCENT = 25,
    /* After so many rounds in which only too weak links offer a route, the radio's readings are
     * doubted. */
    DOUBT_ROUNDS = 4,
    /* A round has at least this many of a node's own slots, so that most are left for data. */
    START_SLOTS_PER_ROUND = 2,
    SLOTS_PER_ROUND = 8,
    /* A dozen neighbours then fill an eighth of the cells that they share. With more, collisions
     * pass for weak links. */
    SHARED_CELLS_PER_ROUND = 96
};

typedef struct router {
    tdma_routing_config config;
    tdma_link_estimator estimator;
    tdma_tree tree;
    tdma_tree_neighbor neighbors[NEIGHBORS];
    unsigned rounds; /* counted only until the start is over */
    unsigned weak_rounds;
    /* What the host has been told. */
    uint16_t parent;
    uint16_t children[NEIGHBORS];
    unsigned child_count;
} router;

static void forget_tree(router *self)
{
    const tdma_routing_config *config = &self->config;

    tdma_tree_init(&self->tree,
                   &(tdma_tree_config){config->address, config->is_sink, PATIENCE,
                                       config->host.random, config->host.context},
                   self->neighbors, NEIGHBORS);
    self->rounds = 0;
}

static void *create(tdma_arena *arena, const tdma_routing_config *config)
{
    router *self = tdma_allocate(arena, sizeof *self);
    tdma_link_estimate *links = tdma_allocate(arena, config->max_neighbors * sizeof *links);

    if (self) {
        *self = (router){
            .config = *config,
            .estimator = {links, config->max_neighbors, 0, config->least_udbm, config->noise_udb},
            .parent = TDMA_NO_PARENT};
        forget_tree(self);
    }
    return self;
}

static void tell_parent(router *self)
{
    if (self->parent != self->tree.own.parent) {
        self->parent = self->tree.own.parent;
        self->config.host.set_parent(self->config.host.context, self->parent);
    }
}

static void tell_child(router *self, uint16_t address)
{
    bool is_child = tdma_tree_has_child(&self->tree, address);
    unsigned place = 0;

    while (place < self->child_count && self->children[place] != address)
        place++;
    if (is_child == (place < self->child_count) || place == NEIGHBORS)
        return;
    if (is_child)
        self->children[self->child_count++] = address;
    else
        self->children[place] = self->children[--self->child_count];
    self->config.host.set_child(self->config.host.context, address, is_child);
}

static uint64_t longer(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

static void begin_round(void *state)
{
    const router *self = state;
    const tdma_routing_host *host = &self->config.host;
    tdma_mac_status mac = host->status(host->context);
    uint64_t round_ns = self->rounds <= START_ROUNDS
                            ? longer(START_ROUND_NS, START_SLOTS_PER_ROUND * mac.own_slot_ns)
                            : longer(ROUND_NS, SLOTS_PER_ROUND * mac.own_slot_ns);

    /* TSCH's nodes join far apart in time, so their rounds must have one length throughout. */
    if (mac.shared_cell_ns != 0)
        round_ns = longer(ROUND_NS, SHARED_CELLS_PER_ROUND * mac.shared_cell_ns);
    host->set_timer(host->context, round_ns, SPREAD_PERCENT);
}

/* A radio that reads all signals too low would otherwise keep its node out for good. */
static void doubt_readings(router *self)
{
    bool has_weak_offer = false;

    for (unsigned i = 0; i < self->tree.count && !self->tree.own.has_route; i++)
        has_weak_offer |= self->neighbors[i].place.has_route && !self->neighbors[i].is_usable;
    self->weak_rounds = has_weak_offer ? self->weak_rounds + 1 : 0;
    if (self->weak_rounds >= DOUBT_ROUNDS)
        self->estimator.least_udbm = self->config.least_udbm - self->config.doubt_udb;
}

static void advertise(router *self)
{
    uint8_t bytes[TDMA_TREE_MESSAGE_BYTES];
    tdma_writer out = {.bytes = bytes, .capacity = sizeof bytes};

    self->rounds += self->rounds <= START_ROUNDS;
    self->tree.is_starting = self->rounds <= START_ROUNDS;
    tdma_tree_end_round(&self->tree);
    doubt_readings(self);
    tell_parent(self);
    tdma_put_header(&out, TDMA_MSG_TREE);
    tdma_tree_compose(&self->tree, &out);
    self->config.host.send(self->config.host.context, TDMA_BROADCAST, bytes, out.length);
}

static void end_round(void *state)
{
    router *self = state;
    tdma_mac_status mac = self->config.host.status(self->config.host.context);

    if (!mac.is_on || (self->rounds == 0 && !mac.is_ready))
        forget_tree(self);
    else
        advertise(self);
    for (unsigned i = self->child_count; i-- > 0;)
        tell_child(self, self->children[i]);
    begin_round(self);
}

static bool is_message(const uint8_t *bytes, size_t length)
{
    tdma_reader in = {.bytes = bytes, .length = length};
    unsigned type;

    return tdma_get_header(&in, &type) && type == TDMA_MSG_TREE;
}

static void on_message(void *state, const tdma_link_reading *reading, tdma_reader *in)
{
    router *self = state;

    tdma_get_bytes(in, TDMA_HEADER_BYTES);
    tdma_tree_receive(&self->tree, reading->source, tdma_estimate_link(&self->estimator, reading),
                      in);
    tell_child(self, reading->source);
}

static void on_sent(void *state, uint16_t destination, bool is_acknowledged)
{
    router *self = state;

    tdma_tree_note_sent(&self->tree, destination, is_acknowledged);
    tell_parent(self);
}

static uint16_t parent(const void *state)
{
    const router *self = state;

    return tdma_tree_is_cut_off(&self->tree) ? TDMA_NO_PARENT : self->tree.own.parent;
}

static bool is_settled(const void *state)
{
    const router *self = state;

    return self->rounds > START_ROUNDS &&
           (self->tree.own.has_route || tdma_tree_is_cut_off(&self->tree));
}

const tdma_routing tdma_tree_routing = {
    .name = "tree",
    .message_bytes = TDMA_TREE_MESSAGE_BYTES,
    .create = create,
    .start = begin_round,
    .on_timer = end_round,
    .is_message = is_message,
    .on_message = on_message,
    .on_sent = on_sent,
    .parent = parent,
    .is_settled = is_settled,
};
