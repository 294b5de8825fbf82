/* SPDX-License-Identifier: GPL-2.0-only */
/* The choice of the preferred parent, and local repair when there is none. */
#include "rpl-state.h"

enum {
    /* Neighbours are told at once of a rank that has moved by so many least hops. */
    NEWS_HOPS = 4,
    /* At a fresh start, so many neighbours get a DIS of their own, which is answered sooner than a
     * multicast. */
    MOST_ASKED = 3,
    /* A change of parent counts as recent for so long, after those before it have ceased to. */
    RESTLESS_S = 300,
    MOST_DOUBLINGS = 4,
    MOST_HOPS_PER_LINK = 4,
    /* After so long without an ACK, a busy parent is taken to be deaf. */
    BUSY_S = 600,
    /* The time that the poison gets to reach the descendants, beside Trickle's shortest interval.
     */
    POISON_PACES = 16
};

static unsigned least_hop(const rpl *self)
{
    return self->dodag_config.min_hop_rank_increase;
}

void tdma_rpl_set_rank(rpl *self, uint16_t rank)
{
    unsigned moved =
        rank > self->advertised_rank ? rank - self->advertised_rank : self->advertised_rank - rank;

    if (rank == self->rank)
        return;
    if (moved >= NEWS_HOPS * least_hop(self) || self->rank == TDMA_NO_RANK)
        tdma_rpl_reset_trickle(self, true);
    self->rank = rank;
    tdma_rpl_tell_standing(self);
}

static uint32_t rank_with(const rpl *self, const rpl_neighbor *neighbor, unsigned etx)
{
    unsigned judged =
        etx + (tdma_rpl_link_to(self, neighbor)->is_strong ? 0U : self->options.weak_link_etx);
    uint32_t cost =
        self->objective->link_cost((uint16_t)(judged < UINT16_MAX ? judged : UINT16_MAX));

    return neighbor->rank + (cost > least_hop(self) ? cost : least_hop(self));
}

static uint32_t rank_through(const rpl *self, const rpl_neighbor *neighbor)
{
    return rank_with(self, neighbor, tdma_rpl_link_to(self, neighbor)->etx);
}

/* A link's cost counts in full for the choice. In the rank it is limited, or one lost packet could
 * drive all descendants beyond the rank that they may have. */
static uint32_t limit_cost(const rpl *self, const rpl_neighbor *neighbor, uint32_t rank)
{
    return tdma_min(rank, neighbor->rank + MOST_HOPS_PER_LINK * least_hop(self));
}

static bool has_newer_version(const rpl *self, const rpl_neighbor *neighbor)
{
    return self->has_dodag && neighbor->root == self->root &&
           tdma_rpl_is_newer(neighbor->version, self->version);
}

/* A loop makes ranks grow without end, so within a version they may grow only so far. */
static bool offers_route(const rpl *self, const rpl_neighbor *neighbor, uint32_t rank)
{
    unsigned most = self->dodag_config.max_rank_increase;

    rank = limit_cost(self, neighbor, rank);
    if (rank >= TDMA_NO_RANK || (self->has_dodag && neighbor->root == self->root &&
                                 tdma_rpl_is_newer(self->version, neighbor->version)))
        return false;
    return most == 0 || rank <= self->lowest_rank + most || has_newer_version(self, neighbor);
}

/* If all nodes kept to parents below their own lowest rank, no loop could form. */
static bool risks_loop(const rpl *self, const rpl_neighbor *neighbor)
{
    return neighbor->rank >= self->lowest_rank && !has_newer_version(self, neighbor);
}

/* While the parent answers, the root is likely there. Otherwise it may be gone, and nodes that took
 * each other as parents would count their ranks up for minutes. */
static bool may_risk_loop(const rpl *self)
{
    const rpl_neighbor *parent = tdma_rpl_find(self, self->parent);

    return parent && parent->rank != TDMA_NO_RANK &&
           tdma_rpl_link_to(self, parent)->failed_tries == 0;
}

static bool may_be_parent(const rpl *self, const rpl_neighbor *neighbor, uint32_t rank,
                          bool may_risk)
{
    const rpl_route *route;

    if (neighbor->address == self->parent || !offers_route(self, neighbor, rank) ||
        (self->has_dodag && neighbor->spurned_ns > self->now_ns))
        return false;
    route = tdma_rpl_find_route(self, neighbor->address);
    /* A descendant must have shown since its last DAO that it has gone elsewhere: by a rank that it
     * cannot have below this node. */
    if (route && route->child != TDMA_NO_PARENT &&
        (neighbor->heard_s <= route->heard_s ||
         (risks_loop(self, neighbor) && neighbor->rank >= self->lowest_rank + least_hop(self))))
        return false;
    return may_risk || !risks_loop(self, neighbor);
}

/* A parent whose beacons still come in strongly is most likely overloaded. To leave it would bring
 * a storm of messages, and more overload. */
static void judge_silence(rpl *self)
{
    const tdma_link_estimate *link = tdma_link_find(&self->estimator, self->parent);

    if (link && link->failed_tries == 0)
        self->answered_ns = self->now_ns;
    self->is_parent_busy = link && link->is_strong && !tdma_link_works(link) &&
                           link->verdict == TDMA_LINK_UNJUDGED &&
                           self->now_ns - self->answered_ns < BUSY_S * RPL_SECOND_NS &&
                           self->config.host.status(self->config.host.context).hears_time_source;
    if (self->is_parent_busy && self->is_known_to_parent)
        tdma_rpl_remind_parent(self);
}

/* The parent, unless it must be left even if there is no other. */
static const rpl_neighbor *find_lasting_parent(const rpl *self)
{
    const rpl_neighbor *parent = tdma_rpl_find(self, self->parent);

    return parent && offers_route(self, parent, rank_through(self, parent)) &&
                   (self->is_parent_busy || !tdma_link_is_dead(tdma_rpl_link_to(self, parent)))
               ? parent
               : NULL;
}

/* A change of parent costs DAOs from all descendants. In shared cells these collide, which raises
 * ETXs and brings more changes. So each recent change doubles the threshold. */
static uint32_t find_threshold(const rpl *self)
{
    uint64_t left_s =
        self->restless_ns > self->now_ns ? (self->restless_ns - self->now_ns) / RPL_SECOND_NS : 0;

    return (uint32_t)self->objective->switch_threshold
           << tdma_min((unsigned)((left_s + RESTLESS_S - 1) / RESTLESS_S), MOST_DOUBLINGS);
}

/* A weak link's ETX is not put down to collisions, so a strong link is spared that doubling. */
static uint32_t spare_doubling(const rpl *self, const tdma_link_estimate *link, uint32_t rank)
{
    const tdma_link_estimate *present = tdma_link_find(&self->estimator, self->parent);

    return present && !present->is_strong && link->is_strong
               ? rank - tdma_min(rank, find_threshold(self) - self->objective->switch_threshold)
               : rank;
}

/* The rank that another parent must beat. Any will do if the present one is failing. */
static uint32_t find_rank_to_beat(const rpl *self)
{
    const rpl_neighbor *parent = find_lasting_parent(self);
    uint32_t threshold;
    uint32_t rank;

    if (!parent || !tdma_rpl_parent_works(self) || parent->spurned_ns > self->now_ns)
        return TDMA_NO_RANK;
    rank = rank_through(self, parent);
    threshold = find_threshold(self);
    return rank > threshold ? rank - threshold + 1 : 0;
}

static const rpl_neighbor *find_better_parent(const rpl *self, bool may_risk)
{
    uint32_t best_rank = find_rank_to_beat(self);
    bool is_choosy = best_rank != TDMA_NO_RANK;
    const rpl_neighbor *best = NULL;

    for (const rpl_neighbor *other = self->neighbors;
         other < self->neighbors + self->estimator.count; other++) {
        const tdma_link_estimate *link = tdma_rpl_link_to(self, other);
        uint32_t rank = rank_through(self, other);

        if (spare_doubling(self, link, rank) < best_rank && tdma_link_works(link) &&
            (!is_choosy ||
             (tdma_link_is_fresh(link, self->now_ns) && link->etx <= self->objective->max_etx)) &&
            may_be_parent(self, other, rank, may_risk)) {
            best = other;
            best_rank = spare_doubling(self, link, rank);
        }
    }
    return best;
}

const rpl_neighbor *tdma_rpl_find_hopeful(const rpl *self)
{
    uint32_t best_rank = find_rank_to_beat(self);
    const rpl_neighbor *best = NULL;

    for (const rpl_neighbor *other = self->neighbors;
         other < self->neighbors + self->estimator.count; other++) {
        const tdma_link_estimate *link = tdma_rpl_link_to(self, other);
        uint32_t rank = rank_with(self, other, tdma_link_hoped_etx(link));

        if (spare_doubling(self, link, rank) < best_rank && tdma_link_may_probe(link) &&
            !(tdma_link_works(link) && tdma_link_is_fresh(link, self->now_ns)) &&
            may_be_parent(self, other, rank, true)) {
            best = other;
            best_rank = spare_doubling(self, link, rank);
        }
    }
    return best;
}

bool tdma_rpl_could_serve(const rpl *self, const rpl_neighbor *neighbor)
{
    return rank_with(self, neighbor, TDMA_ETX_ONE) < self->rank + least_hop(self) &&
           neighbor->rank != TDMA_NO_RANK;
}

static void set_parent(rpl *self, uint16_t address)
{
    uint16_t old_parent = self->parent;

    for (unsigned i = 0; i < self->estimator.count; i++)
        self->estimator.links[i].is_kept = self->estimator.links[i].address == address;
    /* The nodes that were reached through the new parent are no descendants any more. */
    for (unsigned i = 0; i < self->route_count; i++) {
        if (self->routes[i].child == address || self->routes[i].destination == address)
            tdma_rpl_set_next_hop(self, &self->routes[i], TDMA_NO_PARENT);
    }
    if (old_parent != TDMA_NO_PARENT && address != TDMA_NO_PARENT)
        self->restless_ns =
            tdma_earlier((self->restless_ns > self->now_ns ? self->restless_ns : self->now_ns) +
                             RESTLESS_S * RPL_SECOND_NS,
                         self->now_ns + RPL_SECOND_NS * RESTLESS_S * 2 * MOST_DOUBLINGS);
    self->parent = address;
    self->is_parent_busy = false;
    self->parent_since_ns = self->answered_ns = self->now_ns;
    tdma_rpl_leave_parent(self, old_parent);
    self->is_known_to_parent = false;
    tdma_rpl_tell_standing(self);
    self->config.host.set_parent(self->config.host.context, address);
}

static void take_rank(rpl *self, const rpl_neighbor *parent)
{
    uint32_t rank = limit_cost(self, parent, rank_through(self, parent));

    /* If nothing has shown that the root is there, the old limit on parents holds again. */
    if (parent->rank < self->former_rank &&
        rank <= self->former_rank + (unsigned)self->dodag_config.max_rank_increase)
        self->lowest_rank = (uint16_t)tdma_min(self->lowest_rank, self->former_rank);
    self->former_rank = TDMA_NO_RANK;
    tdma_rpl_set_rank(self, (uint16_t)rank);
}

static void follow(rpl *self, const rpl_neighbor *parent)
{
    bool is_new_parent = parent->address != self->parent;
    bool is_new_dodag =
        !self->has_dodag || parent->root != self->root || parent->version != self->version;

    bool was_asking = !is_new_parent && self->rank == TDMA_NO_RANK;

    if (is_new_parent)
        set_parent(self, parent->address);
    if (has_newer_version(self, parent))
        self->lowest_rank = TDMA_NO_RANK;
    self->has_dodag = true;
    self->root = parent->root;
    self->version = parent->version;
    self->poisoned_ns = TDMA_NEVER;

    if (!tdma_rpl_must_ask_root(self, parent))
        take_rank(self, parent);
    if (is_new_dodag)
        tdma_rpl_reset_trickle(self, true);
    if (is_new_parent || is_new_dodag)
        tdma_rpl_announce(self);
    else if (was_asking && self->rank != TDMA_NO_RANK)
        tdma_rpl_end_asking(self);
}

void tdma_rpl_detach(rpl *self)
{
    uint64_t poison_ns = self->trickle.shortest_ns + POISON_PACES * self->pace_ns;

    if (self->parent == TDMA_NO_PARENT)
        return;
    set_parent(self, TDMA_NO_PARENT);
    tdma_rpl_set_rank(self, TDMA_NO_RANK);
    tdma_rpl_call_children(self);
    self->poisoned_ns = self->now_ns + poison_ns;
}

void tdma_rpl_choose_parent(rpl *self)
{
    const rpl_neighbor *parent;

    if (self->config.is_sink)
        return;
    judge_silence(self);
    parent = find_better_parent(self, may_risk_loop(self));
    /* A parent that fails is kept only while poisoning would open no other way. */
    if (!parent && (find_rank_to_beat(self) != TDMA_NO_RANK || !find_better_parent(self, true)))
        parent = find_lasting_parent(self);
    if (parent)
        follow(self, parent);
    else
        tdma_rpl_detach(self);
}

bool tdma_rpl_act_on_poisoning(rpl *self)
{
    unsigned asked = 0;

    if (self->poisoned_ns > self->now_ns)
        return false;
    /* The node starts afresh. It may have missed a neighbour's poison, so all must give their ranks
     * again. */
    for (unsigned i = 0; i < self->estimator.count; i++) {
        rpl_neighbor *neighbor = &self->neighbors[i];

        if (neighbor->rank != TDMA_NO_RANK && tdma_link_works(&self->estimator.links[i]) &&
            asked++ < MOST_ASKED)
            tdma_rpl_owe_rank(self, neighbor->address);
        neighbor->rank = TDMA_NO_RANK;
    }
    self->former_rank = (uint16_t)tdma_min(self->former_rank, self->lowest_rank);
    self->has_dodag = false;
    self->trickle.interval_ns = 0;
    self->lowest_rank = self->advertised_rank = TDMA_NO_RANK;
    self->poisoned_ns = TDMA_NEVER;
    self->solicit_ns = tdma_rpl_draw(self, 0, 4 * self->pace_ns);
    return true;
}
