/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * DAOs carry routes up the tree, hop by hop, each with an ACK. Only a node itself starts an
 * announcement of its address, so that a route that is out of date is never spread.
 */
#include "rpl-state.h"

enum {
    /* The first wait for a DAO-ACK. It doubles with each that does not come. */
    ACK_PACES = 24,
    /* What each hop to the root adds to that for a Root-ACK. */
    ROOT_ACK_HOP_PACES = 4,
    /* The longest wait for a node's own DAO, beside a second. */
    DELAY_PACES = 8,
    MOST_DOUBLINGS = 4,
    /* A parent that has refused a DAO, or let so many go unanswered, is avoided for a while. */
    SPURNING_FAILURES = 3,
    SPURNED_S = 600,
    BUSIEST_ETX = 4 * TDMA_ETX_ONE,
    CLEAN_ETX = 5 * TDMA_ETX_ONE / 4,
    /* An old parent's route is withdrawn only once the new one has had time to reach the root. */
    FAREWELL_PACES = 120,
    /* After a change, a node soon announces itself once more, in case two changes crossed. */
    SECOND_ANNOUNCEMENT_S = 540,
    /* Without ACKs from the MAC, a DAO-ACK that does not come counts for so many tries. */
    TRIES_PER_DAO = 8,
    ACCEPTED = 0,
    REJECTED = 128
};

/* Entry 0 is the node itself, and the routes follow. */
static rpl_route *entry_at(rpl *self, unsigned index)
{
    return index == 0 ? &self->own : &self->routes[index - 1];
}

static uint64_t lifetime_ns(const rpl *self)
{
    return (uint64_t)self->dodag_config.lifetime * self->dodag_config.lifetime_unit_s *
           RPL_SECOND_NS;
}

static unsigned get_parents_etx(const rpl *self)
{
    const tdma_link_estimate *link = tdma_link_find(&self->estimator, self->parent);

    return link && self->estimator.has_acks ? link->etx : TDMA_ETX_ONE;
}

/* The pace, slowed as the MAC backs off on a busy channel. */
static uint64_t get_busy_pace_ns(const rpl *self)
{
    uint64_t etx = tdma_min(get_parents_etx(self), BUSIEST_ETX);

    return self->pace_ns * etx * etx / TDMA_ETX_ONE / TDMA_ETX_ONE;
}

static void announce_own(rpl *self, uint64_t next_from_ns, uint64_t next_within_ns)
{
    const rpl_neighbor *parent = tdma_rpl_find(self, self->parent);

    self->own.wants_root_ack = parent && self->rank == TDMA_NO_RANK;
    if (parent && self->own.wants_root_ack) {
        unsigned hops = parent->rank / self->dodag_config.min_hop_rank_increase;

        next_from_ns = (ACK_PACES + ROOT_ACK_HOP_PACES * hops) * get_busy_pace_ns(self);
        next_within_ns = 2 * next_from_ns;
    }
    self->own.sequence = tdma_rpl_next(self->own.sequence);
    self->own.lifetime = self->dodag_config.lifetime;
    self->own.is_due = true;
    self->refresh_ns = tdma_rpl_draw(self, next_from_ns, next_within_ns);
    if (self->dao_ns == TDMA_NEVER)
        self->dao_ns = tdma_rpl_draw(self, RPL_SECOND_NS / 2,
                                     RPL_SECOND_NS + DELAY_PACES * get_busy_pace_ns(self));
}

static uint64_t second_announcement_ns(const rpl *self)
{
    return tdma_earlier(SECOND_ANNOUNCEMENT_S * RPL_SECOND_NS, lifetime_ns(self) / 2);
}

void tdma_rpl_announce(rpl *self)
{
    self->own.is_news = true;
    announce_own(self, second_announcement_ns(self) / 6, second_announcement_ns(self));
    tdma_rpl_call_children(self);
}

void tdma_rpl_remind_parent(rpl *self)
{
    self->is_known_to_parent = false;
    tdma_rpl_tell_standing(self);
    announce_own(self, second_announcement_ns(self) / 6, second_announcement_ns(self));
}

void tdma_rpl_end_asking(rpl *self)
{
    self->own.wants_root_ack = false;
    self->refresh_ns =
        tdma_rpl_draw(self, second_announcement_ns(self) / 6, second_announcement_ns(self));
    tdma_rpl_call_children(self);
}

void tdma_rpl_leave_parent(rpl *self, uint16_t old_parent)
{
    rpl_neighbor *old = tdma_rpl_find(self, old_parent);

    for (unsigned i = 0; i <= self->route_count; i++)
        entry_at(self, i)->is_due = entry_at(self, i)->is_sent = false;
    tdma_rpl_tidy_routes(self);
    self->awaits_ack = false;
    self->dao_failures = 0;
    self->dao_ns = self->refresh_ns = TDMA_NEVER;
    if (old)
        old->farewell_ns = self->now_ns + FAREWELL_PACES * self->pace_ns;
}

static void put_dao(rpl *self, tdma_writer *out, bool wants_ack)
{
    /* The number of a DAO that waits for its ACK must stay. */
    if (wants_ack)
        self->dao_sequence = tdma_rpl_next(self->dao_sequence);
    tdma_rpl_put_message(out, &(tdma_rpl_message){.code = TDMA_RPL_DAO,
                                                  .instance = RPL_INSTANCE,
                                                  .sequence = self->dao_sequence,
                                                  .wants_ack = wants_ack});
}

static void note_test(rpl *self, tdma_link_result result)
{
    tdma_link_note_sent(&self->estimator,
                        &(tdma_link_outcome){self->parent, result,
                                             result == TDMA_LINK_ACKNOWLEDGED ? 1 : TRIES_PER_DAO},
                        self->now_ns);
}

static void spurn_parent(const rpl *self)
{
    rpl_neighbor *parent = tdma_rpl_find(self, self->parent);

    if (parent)
        parent->spurned_ns = self->now_ns + SPURNED_S * RPL_SECOND_NS;
}

static void end_dao(rpl *self, bool is_done)
{
    bool has_more = false;

    for (unsigned i = 0; i <= self->route_count; i++) {
        rpl_route *entry = entry_at(self, i);

        entry->is_due |= entry->is_sent && !is_done;
        entry->is_news &= entry->is_due;
        entry->is_sent = false;
        has_more |= entry->is_due;
    }
    tdma_rpl_tidy_routes(self);
    self->awaits_ack = false;
    self->dao_failures =
        (uint8_t)(is_done ? 0 : self->dao_failures + (self->dao_failures < MOST_DOUBLINGS));
    self->dao_ns = has_more ? tdma_rpl_draw(self, 0, get_busy_pace_ns(self)) : TDMA_NEVER;
    /* If the way up is poor too, the cause is likely a busy channel, which a change would make
     * worse. */
    if (self->dao_failures >= SPURNING_FAILURES && get_parents_etx(self) < CLEAN_ETX)
        spurn_parent(self);
    if (!self->estimator.has_acks)
        note_test(self, is_done ? TDMA_LINK_ACKNOWLEDGED : TDMA_LINK_UNANSWERED);
}

static void send_dao(rpl *self)
{
    uint8_t bytes[RPL_MAX_BYTES];
    tdma_writer out = {.bytes = bytes, .capacity = self->config.max_bytes};

    put_dao(self, &out, true);
    for (unsigned i = 0; i <= self->route_count && tdma_room(&out) >= TDMA_RPL_ROUTE_BYTES; i++) {
        rpl_route *entry = entry_at(self, i);

        if (entry->is_due) {
            tdma_rpl_put_route(self, &out, entry, entry->child == TDMA_NO_PARENT);
            entry->is_due = false;
            entry->is_sent = self->awaits_ack = true;
        }
    }
    self->dao_ns = self->awaits_ack
                       ? self->now_ns + (ACK_PACES * get_busy_pace_ns(self) << self->dao_failures)
                       : TDMA_NEVER;
    if (self->awaits_ack)
        tdma_rpl_send(self, self->parent, &out);
}

/* The transit information that applies to a target follows it, perhaps after more targets. */
static bool find_transit(tdma_reader options, tdma_rpl_option *transit)
{
    while (tdma_rpl_get_option(&options, transit)) {
        if (transit->type == TDMA_RPL_TRANSIT)
            return true;
    }
    return false;
}

bool tdma_rpl_receive_dao(rpl *self, rpl_neighbor *sender, const tdma_rpl_message *dao)
{
    tdma_reader options = dao->options;
    tdma_rpl_option target;
    tdma_rpl_option transit;
    bool has_room = true;
    uint16_t node;

    while (tdma_rpl_get_option(&options, &target)) {
        if (!tdma_rpl_read_target(&target, &node) || !find_transit(options, &transit))
            continue;
        if (transit.path_lifetime != 0 &&
            (sender->address == self->parent ||
             (node == self->config.address && transit.path_sequence == self->own.sequence)))
            return false;
        if (node != self->config.address)
            has_room &= tdma_rpl_note_route(self, sender->address, node, &transit);
    }
    if (dao->wants_ack) {
        sender->is_owed_ack = true;
        sender->ack_sequence = dao->sequence;
        /* A MAC with slots may not let this node send back along the link. */
        sender->ack_status =
            has_room && tdma_rpl_link_to(self, sender)->verdict != TDMA_LINK_UNUSABLE ? ACCEPTED
                                                                                      : REJECTED;
    }
    return true;
}

void tdma_rpl_receive_ack(rpl *self, rpl_neighbor *sender, const tdma_rpl_message *ack)
{
    if (tdma_left(&ack->options) > 0) {
        tdma_rpl_receive_root_ack(self, sender, ack->options);
        return;
    }
    if (!self->awaits_ack || sender->address != self->parent || ack->sequence != self->dao_sequence)
        return;
    /* If there is no other parent, this one is asked again after the wait. */
    if (ack->status >= REJECTED) {
        spurn_parent(self);
        return;
    }
    sender->spurned_ns = 0;
    if (self->own.is_sent && !self->is_known_to_parent) {
        self->is_known_to_parent = true;
        tdma_rpl_tell_standing(self);
    }
    end_dao(self, true);
}

/* A DAO-ACK, or the no-path DAO for a former parent. */
static bool settle_debt(rpl *self, rpl_neighbor *neighbor)
{
    uint8_t bytes[RPL_MAX_BYTES];
    tdma_writer out = {.bytes = bytes, .capacity = self->config.max_bytes};

    if (neighbor->is_owed_ack) {
        neighbor->is_owed_ack = false;
        tdma_rpl_put_message(&out, &(tdma_rpl_message){.code = TDMA_RPL_DAO_ACK,
                                                       .instance = RPL_INSTANCE,
                                                       .sequence = neighbor->ack_sequence,
                                                       .status = neighbor->ack_status});
    } else if (neighbor->farewell_ns <= self->now_ns) {
        neighbor->farewell_ns = TDMA_NEVER;
        if (neighbor->address == self->parent || !tdma_link_works(tdma_rpl_link_to(self, neighbor)))
            return true;
        put_dao(self, &out, false);
        tdma_rpl_put_route(self, &out, &self->own, true);
    } else {
        return false;
    }
    tdma_rpl_send(self, neighbor->address, &out);
    return true;
}

bool tdma_rpl_act_on_daos(rpl *self)
{
    for (unsigned i = 0; i < self->estimator.count; i++) {
        if (settle_debt(self, &self->neighbors[i]))
            return true;
    }
    if (self->refresh_ns <= self->now_ns)
        announce_own(self, lifetime_ns(self) / 2, lifetime_ns(self) / 6 * 5);
    else if (self->dao_ns > self->now_ns)
        return false;
    else if (self->awaits_ack)
        end_dao(self, false);
    else
        send_dao(self);
    return true;
}
