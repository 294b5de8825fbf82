/* SPDX-License-Identifier: GPL-2.0-only */
/* The routes to a node's descendants, which their DAOs make. */
#include "rpl-state.h"

enum {
    ENDLESS = 0xff,
    EXPIRE_S = 60,
    /* An announcement can be overtaken by a newer one for about so long. */
    OVERTAKING_PACES = 240
};

rpl_route *tdma_rpl_find_route(const rpl *self, uint16_t destination)
{
    for (unsigned i = 0; i < self->route_count; i++) {
        if (self->routes[i].destination == destination)
            return &self->routes[i];
    }
    return NULL;
}

void tdma_rpl_set_next_hop(rpl *self, rpl_route *route, uint16_t child)
{
    bool was_child = route->child == route->destination;

    route->child = child;
    if (was_child != (child == route->destination))
        self->config.host.set_child(self->config.host.context, route->destination, !was_child);
}

void tdma_rpl_tidy_routes(rpl *self)
{
    for (unsigned i = self->route_count; i-- > 0;) {
        if (self->routes[i].child == TDMA_NO_PARENT && !self->routes[i].is_due &&
            !self->routes[i].is_sent)
            self->routes[i] = self->routes[--self->route_count];
    }
}

static void pass_on(rpl *self, rpl_route *route)
{
    route->is_due = self->parent != TDMA_NO_PARENT;
    /* The wait lets one DAO carry several routes. RFC 6550's DEFAULT_DAO_DELAY is a second. */
    if (route->is_due && self->dao_ns == TDMA_NEVER)
        self->dao_ns = tdma_rpl_draw(self, RPL_SECOND_NS / 10,
                                     RPL_SECOND_NS / (route->wants_root_ack ? 5 : 1));
}

void tdma_rpl_withdraw(rpl *self, rpl_route *route)
{
    tdma_rpl_set_next_hop(self, route, TDMA_NO_PARENT);
    pass_on(self, route);
}

void tdma_rpl_owe_root_ack(rpl *self, rpl_route *route)
{
    route->is_owed_root_ack = true;
    self->root_ack_ns = self->now_ns;
}

/* An older sequence number that comes much later is from a node that has rebooted. */
static bool is_overtaken(const rpl *self, const rpl_route *route, uint8_t sequence)
{
    return tdma_rpl_is_newer(route->sequence, sequence) &&
           (tdma_rpl_now_s(self) - route->heard_s) * RPL_SECOND_NS <
               OVERTAKING_PACES * self->pace_ns;
}

bool tdma_rpl_note_route(rpl *self, uint16_t child, uint16_t destination,
                         const tdma_rpl_option *transit)
{
    rpl_route *route = tdma_rpl_find_route(self, destination);

    if (transit->path_lifetime == 0) {
        if (route && route->child == child)
            tdma_rpl_withdraw(self, route);
        return true;
    }
    if (!route) {
        if (self->route_count == self->config.max_routes)
            return false;
        route = &self->routes[self->route_count++];
        *route = (rpl_route){.destination = destination, .child = TDMA_NO_PARENT, .is_news = true};
    } else if (route->child != child && route->child != TDMA_NO_PARENT &&
               is_overtaken(self, route, transit->path_sequence)) {
        return true;
    }
    route->heard_s = tdma_rpl_now_s(self);
    route->sequence = transit->path_sequence;
    route->lifetime = transit->path_lifetime;
    route->wants_root_ack = transit->wants_root_ack;
    tdma_rpl_set_next_hop(self, route, child);
    pass_on(self, route);
    if (route->wants_root_ack && self->config.is_sink)
        tdma_rpl_owe_root_ack(self, route);
    if (self->expire_ns == TDMA_NEVER)
        self->expire_ns = self->now_ns + EXPIRE_S * RPL_SECOND_NS;
    return true;
}

bool tdma_rpl_act_on_routes(rpl *self)
{
    if (self->expire_ns > self->now_ns)
        return false;
    /* The ancestors' routes end at about the same time, so they need not be told. */
    for (rpl_route *route = self->routes; route < self->routes + self->route_count; route++) {
        if (route->lifetime != ENDLESS &&
            tdma_rpl_now_s(self) - route->heard_s >
                (uint32_t)route->lifetime * self->dodag_config.lifetime_unit_s)
            tdma_rpl_set_next_hop(self, route, TDMA_NO_PARENT);
    }
    tdma_rpl_tidy_routes(self);
    self->expire_ns = self->route_count > 0 ? self->now_ns + EXPIRE_S * RPL_SECOND_NS : TDMA_NEVER;
    return true;
}
