/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Nodes that have lost their root could keep taking each other as parents, with rising ranks. So a
 * node that starts afresh, below a parent that may have been its descendant, has no rank until the
 * root has answered its DAO. That answer is a Root-ACK: a DAO-ACK with the DAO's target, which goes
 * down the new route.
 */
#include "rpl-state.h"

enum {
    /* A full table on the way stops every DAO, so in the end the node takes a rank all the same. */
    LONGEST_ASKING_S = 900
};

bool tdma_rpl_must_ask_root(const rpl *self, const rpl_neighbor *parent)
{
    return parent->rank >= self->former_rank &&
           self->now_ns - self->parent_since_ns < LONGEST_ASKING_S * RPL_SECOND_NS;
}

void tdma_rpl_receive_root_ack(rpl *self, const rpl_neighbor *sender, tdma_reader options)
{
    tdma_rpl_option target;
    uint16_t node;

    while (sender->address == self->parent && tdma_rpl_get_option(&options, &target)) {
        if (!tdma_rpl_read_target(&target, &node))
            continue;
        if (node == self->config.address)
            self->former_rank = TDMA_NO_RANK;
        else if (tdma_rpl_find_route(self, node))
            tdma_rpl_owe_root_ack(self, tdma_rpl_find_route(self, node));
    }
}

bool tdma_rpl_act_on_root_acks(rpl *self)
{
    if (self->root_ack_ns > self->now_ns)
        return false;
    for (rpl_route *route = self->routes; route < self->routes + self->route_count; route++) {
        uint8_t bytes[RPL_MAX_BYTES];
        tdma_writer out = {.bytes = bytes, .capacity = self->config.max_bytes};
        bool is_due = route->is_owed_root_ack && route->child != TDMA_NO_PARENT;

        route->is_owed_root_ack = false;
        if (is_due) {
            tdma_rpl_put_message(
                &out, &(tdma_rpl_message){.code = TDMA_RPL_DAO_ACK, .instance = RPL_INSTANCE});
            tdma_rpl_put_route(self, &out, route, false);
            tdma_rpl_send(self, route->child, &out);
            return true;
        }
    }
    self->root_ack_ns = TDMA_NEVER;
    return true;
}
