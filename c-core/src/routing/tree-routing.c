/* SPDX-License-Identifier: GPL-2.0-only */
/* The collection tree of tdma/tree.h as a routing protocol: when its rounds end, on any MAC. */
#include "../base/context.h"
#include "chance.h"
#include "toll.h"

#include "tdma/routing.h"

enum {
    NEIGHBORS = 64,
    /* The estimator has had patience with a link by the time that the tree hears of a failure. */
    PATIENCE = 1,
    /* A probe waits for up to this part of a round, since many nodes hear the same offer. */
    PROBE_DIVISOR = 8,
    /* A node with a route probes a link that has failed only after so many rounds. */
    RETRY_ROUNDS = 16,
    /* A parent whose ACKs come this readily is kept even if its signal reads as weak. */
    PROVEN_ETX = 2 * TDMA_ETX_ONE,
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
    uint64_t round_ns;
    uint64_t round_ends_ns;
    uint64_t probe_ns; /* when the next is due, or TDMA_NEVER */
    bool has_own_slots;
    bool has_probed;                          /* in this round */
    uint8_t message[TDMA_TREE_MESSAGE_BYTES]; /* the last one, which also serves as a probe */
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
    self->estimator.count = 0;
    self->probe_ns = TDMA_NEVER;
}

static void *create(tdma_arena *arena, const tdma_routing_config *config)
{
    router *self = tdma_allocate(arena, sizeof *self);
    tdma_link_estimate *links = tdma_allocate(arena, config->max_neighbors * sizeof *links);

    if (self) {
        *self = (router){.config = *config,
                         .estimator = {links, config->max_neighbors, 0, config->least_udbm,
                                       config->noise_udb, false},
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

static uint64_t now_ns(const router *self)
{
    return self->config.host.now_ns(self->config.host.context);
}

/* Uniform below the bound. */
static uint64_t draw(const router *self, uint64_t bound)
{
    return tdma_part_of(bound, self->config.host.random(self->config.host.context));
}

static void set_timer(const router *self)
{
    uint64_t next_ns = tdma_earlier(self->round_ends_ns, self->probe_ns);

    self->config.host.set_timer(self->config.host.context,
                                longer(next_ns, now_ns(self)) - now_ns(self));
}

static void begin_round(void *state)
{
    router *self = state;
    tdma_mac_status mac = self->config.host.status(self->config.host.context);
    uint64_t spread_ns;

    self->round_ns = self->rounds <= START_ROUNDS
                         ? longer(START_ROUND_NS, START_SLOTS_PER_ROUND * mac.own_slot_ns)
                         : longer(ROUND_NS, SLOTS_PER_ROUND * mac.own_slot_ns);
    /* TSCH's nodes join far apart in time, so their rounds must have one length throughout. */
    if (mac.shared_cell_ns != 0)
        self->round_ns = longer(ROUND_NS, SHARED_CELLS_PER_ROUND * mac.shared_cell_ns);
    spread_ns = self->round_ns * SPREAD_PERCENT / 100;
    self->round_ends_ns = now_ns(self) + self->round_ns - spread_ns + draw(self, 2 * spread_ns);
    self->estimator.has_acks = mac.has_acks;
    self->has_own_slots = mac.own_slot_ns != 0 && !mac.joins;
    self->has_probed = false;
    set_timer(self);
}

/* A parent that fails is left by tdma_tree_note_sent, which first looks for another. */
static bool is_usable(const router *self, const tdma_link_estimate *link)
{
    bool is_proven =
        link->verdict == TDMA_LINK_UNJUDGED && self->estimator.has_acks && link->etx < PROVEN_ETX;

    if (link->address == self->tree.own.parent)
        return link->is_strong || is_proven;
    return link->is_strong && tdma_link_works(link);
}

static bool needs_parent(const router *self)
{
    const tdma_link_estimate *link = tdma_link_find(&self->estimator, self->tree.own.parent);

    return !link || !tdma_link_works(link) || !self->tree.own.has_route;
}

/* The link to the cheapest neighbour that could be the parent, if only it were known to hear us. */
static tdma_link_estimate *choose_probe(const router *self)
{
    bool is_urgent = needs_parent(self);
    unsigned least_cost = is_urgent ? UINT16_MAX : self->tree.own.cost;
    tdma_link_estimate *chosen = NULL;

    if (self->config.is_sink || (self->has_probed && !is_urgent))
        return NULL;
    for (const tdma_tree_neighbor *other = self->neighbors;
         other < self->neighbors + self->tree.count; other++) {
        tdma_link_estimate *link;

        if (other->is_usable || !other->place.has_route || other->place.cost >= least_cost ||
            other->place.parent == self->config.address)
            continue;
        link = tdma_link_find(&self->estimator, other->address);
        if (link && link->is_strong && link->is_heard && tdma_link_may_probe(link) &&
            (is_urgent || link->failed_tries == 0 ||
             now_ns(self) - link->tested_ns >= RETRY_ROUNDS * self->round_ns)) {
            chosen = link;
            least_cost = other->place.cost;
        }
    }
    return chosen;
}

static void plan_probe(router *self)
{
    if (self->probe_ns == TDMA_NEVER && self->rounds > 0 && choose_probe(self)) {
        self->probe_ns = now_ns(self) + draw(self, self->round_ns / PROBE_DIVISOR);
        set_timer(self);
    }
}

static void probe(router *self)
{
    tdma_link_estimate *link = choose_probe(self);

    self->probe_ns = TDMA_NEVER;
    if (link) {
        self->has_probed = link->is_probed = true;
        self->config.host.send(self->config.host.context, link->address, self->message,
                               sizeof self->message);
    }
    set_timer(self);
}

/* A radio that reads all signals too low would otherwise keep its node out for good. */
static void doubt_readings(router *self)
{
    bool has_weak_offer = false;

    for (unsigned i = 0; i < self->tree.count && !self->tree.own.has_route; i++) {
        const tdma_link_estimate *link =
            tdma_link_find(&self->estimator, self->neighbors[i].address);

        has_weak_offer |= self->neighbors[i].place.has_route && link && !link->is_strong;
    }
    self->weak_rounds = has_weak_offer ? self->weak_rounds + 1 : 0;
    if (self->weak_rounds >= DOUBT_ROUNDS)
        self->estimator.least_udbm = self->config.least_udbm - self->config.doubt_udb;
}

/* Only in slots of its own does a node know that a lost frame is the link's fault, and no
 * collision. It judges a link by its ACKs, or by the neighbour's broadcasts if those show worse. */
static void set_tolls(router *self)
{
    unsigned own_toll =
        self->has_own_slots
            ? tdma_find_toll(tdma_find_deafness(&self->tree, TDMA_ETX_ONE), TDMA_ETX_ONE)
            : 0;

    for (unsigned i = 0; i < self->tree.count && self->has_own_slots; i++) {
        tdma_tree_neighbor *neighbor = &self->neighbors[i];
        const tdma_link_estimate *link = tdma_link_find(&self->estimator, neighbor->address);
        unsigned etx = TDMA_ETX_ONE * (neighbor->sent + tdma_max(neighbor->age, 1)) /
                       tdma_max(neighbor->heard, 1);

        neighbor->toll = (uint16_t)(own_toll + tdma_find_toll(tdma_max(etx, link ? link->etx : 0),
                                                              TDMA_ETX_ONE));
    }
}

static void advertise(router *self)
{
    tdma_writer out = {.bytes = self->message, .capacity = sizeof self->message};

    self->rounds += self->rounds <= START_ROUNDS;
    self->tree.is_starting = self->rounds <= START_ROUNDS;
    set_tolls(self);
    tdma_tree_end_round(&self->tree);
    doubt_readings(self);
    tell_parent(self);
    tdma_put_header(&out, TDMA_MSG_TREE);
    tdma_tree_compose(&self->tree, &out);
    self->config.host.send(self->config.host.context, TDMA_BROADCAST, self->message, out.length);
}

static void end_round(router *self)
{
    tdma_mac_status mac = self->config.host.status(self->config.host.context);

    if (!mac.is_on || (self->rounds == 0 && !mac.is_ready))
        forget_tree(self);
    else
        advertise(self);
    for (unsigned i = self->child_count; i-- > 0;)
        tell_child(self, self->children[i]);
    begin_round(self);
    plan_probe(self);
}

static void on_timer(void *state)
{
    router *self = state;

    if (self->probe_ns < self->round_ends_ns)
        probe(self);
    else
        end_round(self);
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
    tdma_tree_receive(&self->tree, reading->source,
                      is_usable(self, tdma_link_hear(&self->estimator, reading)), in);
    tell_child(self, reading->source);
    plan_probe(self);
}

static void on_sent(void *state, const tdma_link_outcome *outcome)
{
    router *self = state;
    const tdma_link_estimate *link = tdma_link_note_sent(&self->estimator, outcome, now_ns(self));

    if (!link || outcome->result == TDMA_LINK_UNTESTED)
        return;
    for (unsigned i = 0; i < self->tree.count; i++) {
        if (self->neighbors[i].address == link->address)
            self->neighbors[i].is_usable = is_usable(self, link);
    }
    set_tolls(self);
    tdma_tree_note_sent(&self->tree, link->address, tdma_link_works(link));
    tell_parent(self);
    plan_probe(self);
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
    .on_timer = on_timer,
    .is_message = is_message,
    .on_message = on_message,
    .on_sent = on_sent,
    .parent = parent,
    .is_settled = is_settled,
};
