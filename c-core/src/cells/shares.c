/* SPDX-License-Identifier: GPL-2.0-only */
#include "shares.h"

#include "band.h"
#include "delay-goal.h"
#include "demand.h"

enum {
    /* No traffic has been seen yet in this many turns, so each link is allowed a cell for each
     * source, and this many if there is room. None are shared. */
    UNMEASURED_TURNS = 16,
    UNMEASURED_CELLS = 24,
    /* A parent that lacks cells for this long holds its children back, or it would drop their
     * packets and crowd out its own. */
    CONGESTED_TURNS = 2,
    /* Children begin to share cells if there are this many for each that their traffic needs, and
     * go on while there are that many. With fewer, too many frames would collide. */
    CELLS_TO_BEGIN_SHARING = 3,
    CELLS_TO_GO_ON_SHARING = 2
};

/* Slots are dealt one at a time, until every share has reached one stage and then the next. */
typedef enum stage {
    LEAST,
    NEED,
    AMPLE,
    SPARE,
    STAGES
} stage;

static unsigned limit_of(const tdma_share *share, stage now)
{
    const unsigned limits[] = {share->least, share->need, share->ample, share->most};

    return tdma_min(limits[now], share->most);
}

/* Until the last stage, equal rates for all sources. In it, the least mean wait for a cell. */
static bool comes_before(const tdma_share *a, const tdma_share *b, stage now)
{
    uint32_t a_has = now == SPARE ? a->target * (a->target + 1U) : 2U * a->target + 1;
    uint32_t b_has = now == SPARE ? b->target * (b->target + 1U) : 2U * b->target + 1;

    return a_has * b->weight < b_has * a->weight;
}

/* The slots that some uses draw on. */
typedef struct pool {
    unsigned uses; /* a bit for each */
    unsigned room;
    unsigned sending_room; /* of that, for the children's dedicated cells towards us */
} pool;

static tdma_share *find_next(tdma_shares *shares, const pool *from, stage now)
{
    bool is_shared =
        (from->uses >> TDMA_TO_SEND & 1) && shares->shared.target < limit_of(&shares->shared, now);
    tdma_share *next = is_shared ? &shares->shared : NULL;

    for (unsigned use = 0; use < TDMA_USES; use++) {
        if (!(from->uses >> use & 1) ||
            (use == TDMA_TO_SEND && from->sending_room == 0 && now != LEAST))
            continue;
        for (tdma_share *share = shares->of[use]; share < shares->of[use] + TDMA_MAX_CHILDREN;
             share++) {
            if (share->most > 0 && share->target < limit_of(share, now) &&
                (!next || comes_before(share, next, now)))
                next = share;
        }
    }
    return next;
}

static void deal(tdma_shares *shares, pool from)
{
    for (stage now = LEAST; now < STAGES && from.room > 0;) {
        tdma_share *next = find_next(shares, &from, now);

        if (!next) {
            now++;
            continue;
        }
        next->target++;
        from.room--;
        from.sending_room -= from.sending_room > 0 && next >= shares->of[TDMA_TO_SEND] &&
                             next < shares->of[TDMA_TO_SEND] + TDMA_MAX_CHILDREN;
    }
}

static unsigned count_slots(const tdma_collector *self, tdma_use use)
{
    unsigned count = 0;

    for (unsigned slot = 0; slot < self->frame; slot++)
        count += tdma_may_give(self, use, NULL, slot);
    return count;
}

/* A node that has joined a running network takes its children's word from the start. */
static bool is_unmeasured(const tdma_collector *self)
{
    return self->turns_since_start < UNMEASURED_TURNS && self->node->plan.slots > 0;
}

static uint8_t clip(unsigned slots)
{
    return (uint8_t)tdma_min(slots, UINT8_MAX);
}

/* For a link that has this demand, and is to have at least `for_goal` cells if there is room. Both
 * are in units of TDMA_ONE_CELL. */
static tdma_share make_share(const tdma_collector *self, unsigned sources, unsigned demand,
                             uint32_t for_goal)
{
    unsigned need = tdma_cells_for(demand);
    unsigned first = is_unmeasured(self) ? sources : 0;
    unsigned ample = tdma_max(tdma_cells_for(demand * 3 / 2), first);
    unsigned most = self->config.spare != 0
                        ? tdma_max(need * self->config.spare, first)
                        : tdma_max(ample, (for_goal + TDMA_ONE_CELL / 2) / TDMA_ONE_CELL);

    if (is_unmeasured(self) && self->config.spare == 0)
        most = tdma_max(most, need * UNMEASURED_CELLS);
    return (tdma_share){(uint16_t)sources, 1, clip(need), clip(ample), clip(most), 0};
}

/* The slots that a child is to lend on. */
static tdma_share make_loan(const tdma_collector *self, const tdma_child *child)
{
    unsigned least = (child->sources - 1U) * (tdma_goes_down(self) ? 2 : 1);
    unsigned need = tdma_max(child->demand.lent_slots, least);
    unsigned ample = tdma_max(need * 3 / 2, is_unmeasured(self) ? child->demand.hops : 0);
    uint32_t for_goal = (uint32_t)self->richness * child->demand.roots / 16 / TDMA_ONE_CELL;
    unsigned most = self->config.spare != 0 ? need * self->config.spare
                                            : for_goal * (tdma_goes_down(self) ? 2 : 1);

    return (tdma_share){
        child->demand.hops, clip(least), clip(need), clip(ample), clip(tdma_max(most, ample)), 0};
}

static void ask(const tdma_collector *self, tdma_shares *shares, bool with_shared)
{
    unsigned sources = 0;

    tdma_zero(shares, sizeof *shares);
    for (unsigned i = 0; i < TDMA_MAX_CHILDREN; i++) {
        const tdma_child *child = &self->down.children[i];
        uint32_t for_goal;

        if (!tdma_is_tenant(child))
            continue;
        for_goal = tdma_cells_for_goal(self, child->sources);
        sources += child->sources;
        shares->of[TDMA_TO_SEND][i] = make_share(
            self, child->sources, tdma_demanded_cells(&child->demand), with_shared ? 0 : for_goal);
        if (tdma_goes_down(self) && (tdma_sends_in_own_slots(self) || child->band.sharing > 0))
            shares->of[TDMA_TO_HEAR][i] =
                make_share(self, child->sources, tdma_demand_towards(self, child), for_goal);
        if (tdma_lends(&self->config))
            shares->of[TDMA_TO_LEND][i] = make_loan(self, child);
    }
    shares->shared.weight = tdma_saturate(sources);
    /* Each child has a dedicated cell too. */
    if (with_shared)
        shares->shared.most =
            clip(tdma_cells_for_goal(self, shares->shared.weight) / TDMA_ONE_CELL);
}

/* For a sink whose cells are on another channel than the slots that it lends. A child has one radio
 * for both, so neither may crowd the other out. */
static void deal_apart(const tdma_collector *self, tdma_shares *shares, pool cells)
{
    tdma_share *loans = shares->of[TDMA_TO_LEND];

    for (unsigned i = 0; i < TDMA_MAX_CHILDREN; i++) {
        for (unsigned use = 0; use < TDMA_TO_LEND && loans[i].least > 0; use++) {
            tdma_share *share = &shares->of[use][i];

            share->most = clip(tdma_min(share->most, tdma_max(share->ample, self->frame / 8U)));
            share->most =
                clip(tdma_min(share->most, self->frame / (tdma_goes_down(self) ? 4U : 2U)));
        }
    }
    deal(shares, cells);
    for (unsigned i = 0; i < TDMA_MAX_CHILDREN; i++) {
        unsigned taken = shares->of[TDMA_TO_SEND][i].target + shares->of[TDMA_TO_HEAR][i].target;

        loans[i].most = clip(tdma_min(loans[i].most, self->frame - taken));
    }
    deal(shares, (pool){1U << TDMA_TO_LEND, count_slots(self, TDMA_TO_LEND), 0});
}

static void deal_all(const tdma_collector *self, tdma_shares *shares)
{
    const unsigned sending = 1U << TDMA_TO_SEND;
    const unsigned hearing = 1U << TDMA_TO_HEAR;
    const unsigned lending = 1U << TDMA_TO_LEND;
    unsigned room = count_slots(self, TDMA_TO_SEND);
    unsigned uplink =
        self->down.congested_turns >= CONGESTED_TURNS ? tdma_collector_uplink_count(self) : 0;
    unsigned sending_room =
        uplink > 0 ? uplink - tdma_max(uplink / self->tree.own.sources, 1) : UINT8_MAX;

    if (!tdma_sends_in_own_slots(self)) {
        deal(shares, (pool){sending, room, sending_room});
        deal(shares, (pool){hearing, self->frame / 3U, 0});
    } else if (!tdma_lends(&self->config)) {
        deal(shares, (pool){sending | hearing, room, sending_room});
    } else if (tdma_uses_compete(self)) {
        deal(shares,
             (pool){sending | hearing | lending, count_slots(self, TDMA_TO_LEND), sending_room});
    } else {
        deal_apart(self, shares, (pool){sending | hearing, room, sending_room});
    }
}

void tdma_find_shares(const tdma_collector *self, tdma_shares *shares)
{
    unsigned load = 0;

    for (unsigned i = 0; i < TDMA_MAX_CHILDREN; i++)
        load += tdma_is_tenant(&self->down.children[i])
                    ? tdma_demanded_cells(&self->down.children[i].demand)
                    : 0;
    if (tdma_shares_cells(self) && !is_unmeasured(self) && self->down.congested_turns == 0) {
        ask(self, shares, true);
        deal_all(self, shares);
        if (shares->shared.target * (unsigned)TDMA_ONE_CELL >=
            load * (self->down.wanted_shared > 0 ? CELLS_TO_GO_ON_SHARING : CELLS_TO_BEGIN_SHARING))
            return;
    }
    ask(self, shares, false);
    deal_all(self, shares);
}

unsigned tdma_find_stride(const tdma_collector *self, const tdma_child *child)
{
    unsigned demand =
        tdma_max(tdma_demanded_cells(&child->demand), tdma_demand_towards(self, child));
    uint32_t for_goal = tdma_cells_for_goal(self, child->sources);
    unsigned stride = 0;

    if (self->config.spare != 0 || self->richness == 0 || tdma_shares_cells(self) ||
        is_unmeasured(self))
        return 0;
    /* Cells that come at even times need a fifth less than the goal allows for. The demand must
     * fall further to lengthen a stride than to keep it. */
    while (stride < TDMA_MAX_STRIDE && (for_goal * 4 / 5) << (stride + 1) <= TDMA_ONE_CELL &&
           (demand * (stride < child->stride ? 2 : 3)) << (stride + 1) <= TDMA_ONE_CELL)
        stride++;
    return stride;
}

unsigned tdma_room_for_children(const tdma_collector *self)
{
    /* A parent that is lent its slots asks for more as its children come. */
    if (tdma_lends(&self->config))
        return self->is_cleared || self->config.is_sink ? TDMA_MAX_CHILDREN : 0;
    return tdma_min(count_slots(self, TDMA_TO_SEND), TDMA_MAX_CHILDREN);
}
