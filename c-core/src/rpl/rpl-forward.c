/* SPDX-License-Identifier: GPL-2.0-only */
/* The next hop of a data packet, and the loops and dead ends that it shows (RFC 6550, 11.2). */
#include "rpl-state.h"

/* Ranks fall on the way up, and rise on the way down. They are compared in whole hops. */
static bool is_out_of_order(const rpl *self, const tdma_route_marks *marks)
{
    unsigned sender = marks->sender_rank / self->dodag_config.min_hop_rank_increase;
    unsigned own = self->rank / self->dodag_config.min_hop_rank_increase;

    return marks->sender_rank != 0 && !marks->is_returned &&
           (marks->goes_down ? sender > own : sender < own);
}

uint16_t tdma_rpl_forward(rpl *self, uint16_t destination, uint16_t from, tdma_route_marks *marks)
{
    rpl_route *route = tdma_rpl_find_route(self, destination);
    bool is_relayed = from != self->config.address;
    bool came_down = is_relayed && marks->goes_down && !marks->is_returned;

    if (is_relayed && is_out_of_order(self, marks)) {
        tdma_rpl_owe_rank(self, from);
        /* Once may be a rank that is out of date. Twice is taken for a loop. */
        if (marks->has_rank_error) {
            tdma_rpl_reset_trickle(self, true);
            return TDMA_NO_PARENT;
        }
        marks->has_rank_error = true;
    }
    /* A child that hands a packet up has no way down for it. */
    if (route && route->child == from)
        tdma_rpl_withdraw(self, route);
    marks->sender_rank = self->rank;
    marks->goes_down = route && route->child != TDMA_NO_PARENT;
    marks->is_returned = came_down && !marks->goes_down;
    if (marks->goes_down)
        return route->child;
    if (marks->is_returned)
        return from;
    if (is_relayed && self->rank == TDMA_NO_RANK)
        tdma_rpl_owe_rank(self, from);
    return self->parent;
}
