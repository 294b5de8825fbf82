/* SPDX-License-Identifier: GPL-2.0-only */
/* How a node tells its rank in DIOs, and asks for its neighbours' with DISs. */
#include "rpl-state.h"

/* The longest wait between two DISs, as in Contiki-NG. */
#define SOLICIT_NS (60 * RPL_SECOND_NS)
/* A reply leaves the channel to the ACK, and to the rest of a burst. */
#define REPLY_NS 10000000ULL

void tdma_rpl_reset_trickle(rpl *self, bool has_news)
{
    self->has_news |= has_news;
    if (self->has_dodag)
        tdma_trickle_reset(&self->trickle, self->now_ns,
                           self->config.host.random(self->config.host.context));
}

void tdma_rpl_owe_rank(rpl *self, uint16_t address)
{
    tdma_rpl_meet(self, address)->is_owed_rank = true;
    if (self->reply_ns == TDMA_NEVER)
        self->reply_ns = tdma_rpl_draw(self, REPLY_NS, self->pace_ns);
}

static void solicit(const rpl *self, uint16_t destination)
{
    uint8_t bytes[RPL_MAX_BYTES];
    tdma_writer out = {.bytes = bytes, .capacity = self->config.max_bytes};

    tdma_rpl_put_message(&out, &(tdma_rpl_message){.code = TDMA_RPL_DIS,
                                                   .is_multicast = destination == TDMA_BROADCAST});
    tdma_rpl_send(self, destination, &out);
}

void tdma_rpl_send_rank(rpl *self, uint16_t destination)
{
    uint8_t bytes[RPL_MAX_BYTES];
    tdma_writer out = {.bytes = bytes, .capacity = self->config.max_bytes};
    tdma_rpl_message dio = {.code = TDMA_RPL_DIO,
                            .is_multicast = destination == TDMA_BROADCAST,
                            .instance = RPL_INSTANCE,
                            .version = self->version,
                            .rank = self->rank,
                            .mode = TDMA_RPL_STORING,
                            .dtsn = self->dtsn};

    /* A DIS poisons one neighbour as well as a DIO would, and brings its rank in return. */
    if (self->rank == TDMA_NO_RANK && destination != TDMA_BROADCAST) {
        solicit(self, destination);
        return;
    }
    self->lowest_rank = self->rank < self->lowest_rank ? self->rank : self->lowest_rank;
    tdma_rpl_address(self, self->root, dio.dodag);
    tdma_rpl_put_message(&out, &dio);
    if (tdma_room(&out) >= TDMA_RPL_CONFIG_BYTES)
        tdma_rpl_put_option(
            &out, &(tdma_rpl_option){.type = TDMA_RPL_CONFIG, .config = self->dodag_config});
    tdma_rpl_send(self, destination, &out);
}

void tdma_rpl_call_children(rpl *self)
{
    self->dtsn = tdma_rpl_next(self->dtsn);
    /* Multicast DIOs are often lost, so each child also gets one of its own. */
    for (unsigned i = 0; i < self->route_count; i++) {
        if (self->routes[i].child == self->routes[i].destination) {
            tdma_rpl_owe_rank(self, self->routes[i].child);
            tdma_rpl_reset_trickle(self, true);
        }
    }
}

static void advertise(rpl *self)
{
    bool is_turn = self->trickle.send_ns != TDMA_NEVER;

    if (!tdma_trickle_advance(&self->trickle,
                              self->config.host.random(self->config.host.context)) &&
        !(is_turn && self->has_news))
        return;
    /* A root without routes may have rebooted, and its children must notice. */
    if (self->config.is_sink && self->route_count == 0)
        tdma_rpl_call_children(self);
    self->has_news = false;
    self->advertised_rank = self->rank;
    tdma_rpl_send_rank(self, TDMA_BROADCAST);
}

static void reply(rpl *self)
{
    self->reply_ns = TDMA_NEVER;
    for (unsigned i = 0; i < self->estimator.count; i++) {
        if (self->neighbors[i].is_owed_rank) {
            self->neighbors[i].is_owed_rank = false;
            self->reply_ns = tdma_rpl_draw(self, REPLY_NS, self->pace_ns);
            tdma_rpl_send_rank(self, self->neighbors[i].address);
            return;
        }
    }
}

static bool is_stranded(const rpl *self)
{
    return !self->config.is_sink && !tdma_rpl_parent_works(self);
}

void tdma_rpl_plan_solicitation(rpl *self)
{
    if (is_stranded(self) && !self->was_stranded)
        self->solicit_ns = tdma_earlier(self->solicit_ns, tdma_rpl_draw(self, 0, self->pace_ns));
    self->was_stranded = is_stranded(self);
}

static bool has_spare_parent(const rpl *self)
{
    for (unsigned i = 0; i < self->estimator.count; i++) {
        if (self->neighbors[i].address != self->parent && self->neighbors[i].rank < self->rank)
            return true;
    }
    return false;
}

/* A node that has found a parent meanwhile still asks once, if it knows of no other. */
static void ask_all(rpl *self)
{
    tdma_mac_status mac = self->config.host.status(self->config.host.context);

    self->solicit_ns =
        is_stranded(self) ? tdma_rpl_draw(self, SOLICIT_NS / 2, SOLICIT_NS) : TDMA_NEVER;
    if (!self->has_dodag && mac.joins && mac.time_source != TDMA_NO_PARENT)
        tdma_rpl_owe_rank(self, mac.time_source);
    if (is_stranded(self) || (self->parent != self->root && !has_spare_parent(self)))
        solicit(self, TDMA_BROADCAST);
}

bool tdma_rpl_act_on_advertising(rpl *self)
{
    if (tdma_trickle_deadline(&self->trickle) <= self->now_ns) {
        advertise(self);
    } else if (self->reply_ns <= self->now_ns) {
        reply(self);
    } else if (self->solicit_ns <= self->now_ns) {
        ask_all(self);
    } else {
        return false;
    }
    return true;
}
