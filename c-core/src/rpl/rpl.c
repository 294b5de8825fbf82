/* SPDX-License-Identifier: GPL-2.0-only */
/* RPL behind the routing interface: its memory, its start and end, its events and its one timer. */
#include "rpl-state.h"

enum {
    /* A DAO with one route. */
    MESSAGE_BYTES = 11 + TDMA_RPL_ROUTE_BYTES,
    QUICKEST_PACE_NS = 250000000,
    /* The longest wait for the first DIS, as in Contiki-NG. */
    FIRST_SOLICIT_S = 5,
    /* News of a route crosses a hop within so many of Trickle's shortest intervals, and paces. */
    HOP_INTERVALS = 8,
    HOP_PACES = 64
};

tdma_rpl_options tdma_rpl_default_options(void)
{
    return (tdma_rpl_options){.objective = tdma_rpl_objective_at(0),
                              .interval_doublings = 8,
                              .redundancy = 10,
                              .max_hops_increase = 16,
                              .lifetime_minutes = 30,
                              .probe_interval_s = 60,

                              .prefix = {0xfd}};
}

static void forget(rpl *self)
{
    const tdma_routing_config *config = &self->config;

    *self = (rpl){.config = *config,
                  .options = self->options,
                  .estimator = {self->estimator.links, config->max_neighbors, 0, config->least_udbm,
                                config->noise_udb, false},
                  .neighbors = self->neighbors,
                  .routes = self->routes,
                  .now_ns = self->now_ns,
                  .pace_ns = QUICKEST_PACE_NS,
                  .parent = TDMA_NO_PARENT,
                  .own = {.destination = config->address,
                          .child = config->address,
                          .sequence = TDMA_RPL_FIRST_SEQUENCE},
                  .dao_sequence = TDMA_RPL_FIRST_SEQUENCE};
    self->rank = self->advertised_rank = self->lowest_rank = self->former_rank = TDMA_NO_RANK;
    self->timer_ns = self->poisoned_ns = self->solicit_ns = self->reply_ns = TDMA_NEVER;
    self->urgent_probe_ns = self->routine_probe_ns = TDMA_NEVER;
    self->dao_ns = self->refresh_ns = self->expire_ns = self->root_ack_ns = TDMA_NEVER;
}

static void *create(tdma_arena *arena, const tdma_routing_config *config)
{
    rpl *self = tdma_allocate(arena, sizeof *self);
    tdma_link_estimate *links = tdma_allocate(arena, config->max_neighbors * sizeof *links);
    rpl_neighbor *neighbors = tdma_allocate(arena, config->max_neighbors * sizeof *neighbors);
    rpl_route *routes = tdma_allocate(arena, config->max_routes * sizeof *routes);

    if (!self)
        return NULL;
    *self = (rpl){.config = *config,
                  .options = config->options ? *(const tdma_rpl_options *)config->options
                                             : tdma_rpl_default_options(),
                  .estimator.links = links,
                  .neighbors = neighbors,
                  .routes = routes};
    self->config.max_bytes = config->max_bytes < RPL_MAX_BYTES ? config->max_bytes : RPL_MAX_BYTES;
    forget(self);
    return self;
}

/* Begins an event. False while the MAC is not there to run on. */
static bool wake(rpl *self)
{
    self->now_ns = self->config.host.now_ns(self->config.host.context);
    return self->is_running;
}

static uint64_t find_deadline(const rpl *self)
{
    const uint64_t times[] = {self->poisoned_ns,     self->solicit_ns,       self->reply_ns,
                              self->urgent_probe_ns, self->routine_probe_ns, self->dao_ns,
                              self->refresh_ns,      self->expire_ns,        self->root_ack_ns};
    uint64_t next_ns = tdma_trickle_deadline(&self->trickle);

    for (size_t i = 0; i < sizeof times / sizeof *times; i++)
        next_ns = tdma_earlier(next_ns, times[i]);
    for (unsigned i = 0; i < self->estimator.count; i++)
        next_ns =
            tdma_earlier(next_ns, self->neighbors[i].is_owed_ack ? self->now_ns
                                                                 : self->neighbors[i].farewell_ns);
    return next_ns;
}

/* A timer that comes too early does no harm, so it is only ever brought forward. */
static void set_timer(rpl *self)
{
    uint64_t next_ns = find_deadline(self);

    if (next_ns < self->timer_ns) {
        self->timer_ns = next_ns;
        self->config.host.set_timer(self->config.host.context,
                                    next_ns > self->now_ns ? next_ns - self->now_ns : 0);
    }
}

/* Ends an event that may have changed what the node knows of its neighbours. */
static void reconsider(rpl *self)
{
    if (!self->is_running)
        return;
    tdma_rpl_choose_parent(self);
    tdma_rpl_plan_probe(self);
    tdma_rpl_plan_solicitation(self);
    set_timer(self);
}

static void begin(rpl *self, const tdma_mac_status *mac)
{
    uint64_t pace_ns = 2 * (mac->own_slot_ns + mac->shared_cell_ns);

    self->is_running = true;
    self->pace_ns = pace_ns > QUICKEST_PACE_NS ? pace_ns : QUICKEST_PACE_NS;
    self->estimator.has_acks = mac->has_acks;
    self->was_stranded = true;
    /* At random, so that the children of a node that has rebooted see a change. */
    self->dtsn = (uint8_t)self->config.host.random(self->config.host.context);
    tdma_rpl_configure(self, mac);
    if (self->config.is_sink) {
        tdma_rpl_begin_version(self, TDMA_RPL_FIRST_SEQUENCE);
    } else if (mac->joins && mac->time_source != TDMA_NO_PARENT) {
        /* The node that sent the beacon has a rank. To ask it alone spares the cell that all share.
         */
        tdma_rpl_owe_rank(self, mac->time_source);
        self->solicit_ns =
            tdma_rpl_draw(self, HOP_PACES / 8 * self->pace_ns, HOP_PACES / 4 * self->pace_ns);
    } else {
        self->solicit_ns = tdma_rpl_draw(self, 0, FIRST_SOLICIT_S * RPL_SECOND_NS);
    }
    reconsider(self);
}

static void end(rpl *self)
{
    const tdma_routing_host *host = &self->config.host;

    for (unsigned i = 0; i < self->route_count; i++)
        tdma_rpl_set_next_hop(self, &self->routes[i], TDMA_NO_PARENT);
    forget(self);
    host->set_parent(host->context, TDMA_NO_PARENT);
    tdma_rpl_tell_standing(self);
}

static void on_status(void *state)
{
    rpl *self = state;
    tdma_mac_status mac = self->config.host.status(self->config.host.context);

    if (!wake(self) && mac.is_on && mac.is_ready)
        begin(self, &mac);
    else if (self->is_running && (!mac.is_on || (mac.joins && !mac.is_ready)))
        end(self);
}

static void start(void *state)
{
    end(state);
    on_status(state);
}

static void on_timer(void *state)
{
    rpl *self = state;

    self->timer_ns = TDMA_NEVER;
    on_status(self);
    while (self->is_running && (tdma_rpl_act_on_poisoning(self) || tdma_rpl_act_on_daos(self) ||
                                tdma_rpl_act_on_advertising(self) || tdma_rpl_act_on_probes(self) ||
                                tdma_rpl_act_on_routes(self) || tdma_rpl_act_on_root_acks(self)))
        continue;
    reconsider(self);
}

static void receive_dis(rpl *self, rpl_neighbor *sender, const tdma_rpl_message *dis)
{
    /* Only a node without a rank sends a DIS to one neighbour. */
    if (!dis->is_multicast)
        sender->rank = TDMA_NO_RANK;
    if (self->rank == TDMA_NO_RANK)
        return;
    if (dis->is_multicast)
        tdma_rpl_reset_trickle(self, false);
    else
        tdma_rpl_owe_rank(self, sender->address);
}

static void receive_dao(rpl *self, rpl_neighbor *sender, const tdma_rpl_message *dao)
{
    rpl_neighbor *parent = tdma_rpl_find(self, self->parent);

    /* The way through the parent leads back here, whatever rank it last gave. */
    if (!tdma_rpl_receive_dao(self, sender, dao) && parent)
        parent->rank = TDMA_NO_RANK;
    if (self->rank == TDMA_NO_RANK && dao->wants_ack)
        tdma_rpl_owe_rank(self, sender->address);
}

static void on_message(void *state, const tdma_link_reading *reading, tdma_reader *in)
{
    rpl *self = state;
    tdma_rpl_link link = tdma_rpl_link_between(reading->source, self->config.address);
    tdma_rpl_message message;
    rpl_neighbor *sender;

    if (!wake(self) || reading->source == self->config.address ||
        reading->source > TDMA_MAX_ADDRESS || !tdma_rpl_get_message(in, &link, &message) ||
        (message.code != TDMA_RPL_DIS && message.instance != RPL_INSTANCE))
        return;
    sender = tdma_rpl_meet(self, reading->source);
    tdma_link_hear(&self->estimator, reading);
    if (message.code == TDMA_RPL_DIS)
        receive_dis(self, sender, &message);
    else if (message.code == TDMA_RPL_DIO)
        tdma_rpl_receive_dio(self, sender, &message);
    else if (message.code == TDMA_RPL_DAO)
        receive_dao(self, sender, &message);
    else
        tdma_rpl_receive_ack(self, sender, &message);
    reconsider(self);
}

static void on_sent(void *state, const tdma_link_outcome *outcome)
{
    rpl *self = state;

    if (wake(self) && tdma_link_note_sent(&self->estimator, outcome, self->now_ns))
        reconsider(self);
}

static uint16_t parent(const void *state)
{
    return ((const rpl *)state)->parent;
}

static bool is_settled(const void *state)
{
    const rpl *self = state;

    bool has_news = self->own.is_news || self->rank == TDMA_NO_RANK;

    for (unsigned i = 0; i < self->route_count; i++)
        has_news |= self->routes[i].is_news && (self->routes[i].is_due || self->routes[i].is_sent);
    return self->is_running && (!has_news || self->parent == TDMA_NO_PARENT);
}

static uint64_t patience_ns(const void *state)
{
    const rpl *self = state;

    return HOP_INTERVALS * self->trickle.shortest_ns + HOP_PACES * self->pace_ns;
}

static bool way_down_at(const void *state, unsigned index, tdma_way_down *way)
{
    const rpl *self = state;

    if (index >= self->route_count)
        return false;
    *way = (tdma_way_down){
        self->routes[index].destination, self->routes[index].child,
        (uint32_t)(self->config.host.now_ns(self->config.host.context) / RPL_SECOND_NS) -
            self->routes[index].heard_s};
    return true;
}

static uint16_t forward(void *state, uint16_t destination, uint16_t from, tdma_route_marks *marks)
{
    rpl *self = state;
    uint16_t hop;

    if (!wake(self))
        return TDMA_NO_PARENT;
    hop = tdma_rpl_forward(self, destination, from, marks);
    set_timer(self);
    return hop;
}

void tdma_rpl_repair(void *state)
{
    rpl *self = state;

    if (!wake(self))
        return;
    if (self->config.is_sink) {
        tdma_rpl_begin_version(self, tdma_rpl_next(self->version));
    } else {
        tdma_rpl_detach(self);
        for (unsigned i = 0; i < self->estimator.count; i++)
            self->neighbors[i].rank = TDMA_NO_RANK;
    }
    set_timer(self);
}

const tdma_routing tdma_rpl_routing = {
    .name = "rpl",
    .message_bytes = MESSAGE_BYTES,
    .create = create,
    .start = start,
    .on_timer = on_timer,
    .is_message = tdma_rpl_is_message,
    .on_message = on_message,
    .on_sent = on_sent,
    .parent = parent,
    .is_settled = is_settled,
    .needs_acks = true,
    .on_status = on_status,
    .patience_ns = patience_ns,
    .way_down_at = way_down_at,
    .forward = forward,
};
