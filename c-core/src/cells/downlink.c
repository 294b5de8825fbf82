/* SPDX-License-Identifier: GPL-2.0-only */
#include "downlink.h"

#include "band.h"
#include "demand.h"
#include "pace.h"
#include "placement.h"

enum {
    SILENT_TURNS = 8,
    /* The address, the index and the version. */
    ENTRY_BYTES = 4,
    /* A smaller rest of the message is not worth a version, which takes a turn to confirm. */
    LEAST_CHANGES = 3
};

/* Of what a child is to be told. A message has room for only a few. */
typedef enum urgency {
    FIRST_CELLS,
    FIRST_DOWN,
    ANY_CHANGE
} urgency;

/* Changes the tenure of each of a child's slots for this use by the table. Returns how many it
 * still has. */
static unsigned change_tenures(tdma_collector *self, const tdma_child *child, unsigned use,
                               const uint8_t becomes[4])
{
    tdma_holding *holdings = self->down.holdings[use];
    unsigned count = 0;

    for (unsigned slot = 0; holdings && slot < self->frame; slot++) {
        if (holdings[slot].child == child - self->down.children) {
            holdings[slot].tenure = becomes[holdings[slot].tenure] & 3U;
            count += holdings[slot].tenure != TDMA_FREE;
        }
    }
    self->has_new_cells = true;
    return count;
}

static const uint8_t ALL_FREE[4] = {TDMA_FREE, TDMA_FREE, TDMA_FREE, TDMA_FREE};
static const uint8_t UNCHANGED[4] = {TDMA_FREE, TDMA_OFFERED, TDMA_HELD, TDMA_RECALLED};
static const uint8_t CONFIRMED[4] = {TDMA_FREE, TDMA_HELD, TDMA_HELD, TDMA_FREE};

/* It holds nothing of ours. What it has lent on, its descendants may use until the lease ends. */
static void let_go(tdma_collector *self, tdma_child *child)
{
    change_tenures(self, child, TDMA_TO_SEND, ALL_FREE);
    change_tenures(self, child, TDMA_TO_HEAR, ALL_FREE);
    child->shared = 0;
    child->is_evicted = true;
    child->is_used = change_tenures(self, child, TDMA_TO_LEND, UNCHANGED) > 0;
}

static tdma_child *admit(tdma_collector *self, uint16_t address)
{
    for (tdma_child *child = self->down.children; child < self->down.children + TDMA_MAX_CHILDREN;
         child++) {
        if (!child->is_used && tdma_count_tenants(self) < tdma_room_for_children(self)) {
            *child = (tdma_child){.address = address, .is_used = true, .is_confirmed = true};
            return child;
        }
    }
    return NULL;
}

static bool awaits_first(const tdma_child *child)
{
    return tdma_is_tenant(child) &&
           (child->version == 0 || (child->version == 1 && !child->is_confirmed));
}

static void confirm(tdma_collector *self, tdma_child *child)
{
    child->is_confirmed = true;
    child->confirmed_stride = child->stride;
    for (unsigned use = 0; use < TDMA_USES; use++)
        change_tenures(self, child, use, CONFIRMED);
}

/* A child that has left goes on listening to us, for the packets that are on their way to it. */
static bool is_still_served(const tdma_collector *self, const tdma_child *child)
{
    return tdma_has_cells_for(self, child->address) &&
           (child->meter.count > 0 || tdma_count_waiting(self, child->address) > 0);
}

void tdma_downlink_receive(tdma_collector *self, uint16_t source, const tdma_tree_place *place,
                           const tdma_child_report *report)
{
    bool is_coming = report->wanted == self->node->config.address;
    bool is_ours = place->parent == self->node->config.address || is_coming;
    /* What a node reports until it has come is about the parent that it is leaving. */
    unsigned echo = is_coming ? 0 : report->echo;
    tdma_child *child;

    for (child = self->down.children; child < self->down.children + TDMA_MAX_CHILDREN; child++) {
        if (child->is_used && child->address == source &&
            (is_ours ? echo == 0 && !awaits_first(child) : !is_still_served(self, child)))
            let_go(self, child);
    }
    if (!is_ours)
        return;
    child = tdma_find_child(self, source);
    if (!child && echo == 0)
        child = admit(self, source);
    if (!child)
        return;
    self->has_new_cells |= report->demand.bad_channels != child->demand.bad_channels;
    child->silent_turns = 0;
    child->sources = (uint16_t)tdma_max(place->sources, 1);
    child->demand = report->demand;
    child->band = report->band;
    child->shared = is_coming ? 0 : report->shared;
    child->down_lease = (uint8_t)(self->pace.lease_us / TDMA_LEASE_UNIT_US);
    if (echo == child->version && !child->is_confirmed)
        confirm(self, child);
}

void tdma_downlink_evict_all(tdma_collector *self)
{
    self->down.session++;
    self->down.shared = 0;
    self->has_new_cells = true;
    for (tdma_child *child = self->down.children; child < self->down.children + TDMA_MAX_CHILDREN;
         child++) {
        child->is_evicted = true;
        /* The band may be another now, in which its shared cells can have any rank. */
        child->shared = child->shared > 0 ? UINT8_MAX : 0;
    }
}

void tdma_downlink_pass_time(tdma_collector *self, tdma_time now)
{
    unsigned units = now > self->now
                         ? (unsigned)tdma_earlier(
                               now / TDMA_LEASE_UNIT_US - self->now / TDMA_LEASE_UNIT_US, UINT8_MAX)
                         : 0;

    /* A clock that is steered can step back a little. */
    if (now > self->now || self->now - now > TDMA_LEASE_UNIT_US)
        self->now = now;
    for (unsigned i = 0; i < TDMA_MAX_CHILDREN && units > 0; i++) {
        tdma_child *child = &self->down.children[i];

        child->lease = (uint8_t)(child->lease - tdma_min(child->lease, units));
        child->down_lease = (uint8_t)(child->down_lease - tdma_min(child->down_lease, units));
    }
}

void tdma_downlink_end_turn(tdma_collector *self)
{
    for (tdma_child *child = self->down.children; child < self->down.children + TDMA_MAX_CHILDREN;
         child++) {
        if (!child->is_used)
            continue;
        tdma_count_round(&child->silent_turns);
        child->is_evicted |= child->silent_turns > SILENT_TURNS + tdma_pace_slack(self);
        if (child->is_evicted && child->lease == 0) {
            for (unsigned use = 0; use < TDMA_USES; use++)
                change_tenures(self, child, use, ALL_FREE);
            child->is_used = false;
        }
    }
    self->down.down_turns = (uint8_t)(self->down.down_turns - (self->down.down_turns > 0));
    self->tree.own.is_full = (self->config.is_sink || self->node->timetable.slot != 0) &&
                             tdma_count_tenants(self) >= tdma_room_for_children(self);
}

static bool is_changing(const tdma_holding *holding, unsigned child)
{
    return holding->child == child &&
           (holding->tenure == TDMA_OFFERED || holding->tenure == TDMA_RECALLED);
}

/* Each slot listed changes hands, one way or the other. False if there is no room. */
static bool put_entry(const tdma_collector *self, unsigned index, tdma_writer *out)
{
    const tdma_child *child = &self->down.children[index];
    tdma_writer entry = *out;
    unsigned counts[TDMA_USES] = {0};
    unsigned left = 0;

    for (unsigned use = 0; use < tdma_count_uses(&self->config); use++) {
        for (unsigned slot = 0; slot < self->frame; slot++)
            counts[use] += is_changing(&self->down.holdings[use][slot], index);
        left += counts[use];
    }
    tdma_put_u16(&entry, child->address);
    tdma_put_u8(&entry, index | (unsigned)child->stride << TDMA_STRIDE_SHIFT);
    tdma_put_u8(&entry, child->version);
    if (left == 0)
        tdma_put_u8(&entry, 0);
    for (unsigned use = 0; left > 0; use++) {
        left -= counts[use];
        if (counts[use] > 0)
            tdma_put_u8(&entry,
                        counts[use] | use << TDMA_USE_SHIFT | (left > 0 ? TDMA_MORE_LISTS : 0U));
        for (unsigned slot = 0; slot < self->frame; slot++) {
            if (is_changing(&self->down.holdings[use][slot], index))
                tdma_put_u8(&entry, slot + 1);
        }
    }
    if (!entry.overflow)
        *out = entry;
    return !entry.overflow;
}

/* The children that have no cells yet come first, and then those that have none to hear us in. */
static urgency find_urgency(const tdma_collector *self, const tdma_child *child)
{
    if (awaits_first(child))
        return FIRST_CELLS;
    return tdma_goes_down(self) && child->version == (child->is_confirmed ? 1 : 2) ? FIRST_DOWN
                                                                                   : ANY_CHANGE;
}

static unsigned count_waiting(const tdma_collector *self, urgency wanted)
{
    unsigned count = 0;

    for (unsigned i = 0; i < TDMA_MAX_CHILDREN; i++)
        count += tdma_is_tenant(&self->down.children[i]) &&
                 find_urgency(self, &self->down.children[i]) == wanted;
    return count;
}

static void put_entries(tdma_collector *self, const tdma_shares *shares, urgency wanted,
                        tdma_writer *out)
{
    unsigned first = self->down.cursor;
    unsigned overhead = ENTRY_BYTES + tdma_count_uses(&self->config);
    unsigned waiting = count_waiting(self, wanted);

    for (unsigned step = 0; step < TDMA_MAX_CHILDREN; step++) {
        unsigned i = (first + step) % TDMA_MAX_CHILDREN;
        tdma_child *child = &self->down.children[i];
        unsigned room = (unsigned)tdma_room(out);

        if (!tdma_is_tenant(child) || find_urgency(self, child) != wanted)
            continue;
        /* Once data flows, a few cells for each of many matter more than all for one. */
        if (wanted != ANY_CHANGE && !tdma_is_starting(self))
            room = tdma_min(room, tdma_max(room / waiting--, overhead + LEAST_CHANGES));
        if (child->is_confirmed && room >= overhead + LEAST_CHANGES &&
            tdma_place_slots(self, shares, i, tdma_min(room - overhead, TDMA_LONGEST_LIST))) {
            child->version = tdma_next_version(child->version);
            child->is_confirmed = false;
            self->has_new_cells = true;
        }
        if (!child->is_confirmed && put_entry(self, i, out))
            self->down.cursor = (uint8_t)((i + 1) % TDMA_MAX_CHILDREN);
    }
}

static bool may_deal(const tdma_collector *self)
{
    return self->gives && self->is_cleared;
}

bool tdma_downlink_keeps_waiting(const tdma_collector *self)
{
    for (unsigned i = 0; i < TDMA_MAX_CHILDREN && may_deal(self); i++) {
        if (tdma_is_tenant(&self->down.children[i]) && self->down.children[i].version == 0)
            return !tdma_lends(&self->config);
    }
    return false;
}

bool tdma_downlink_has_work(tdma_collector *self)
{
    tdma_shares shares;

    if (!may_deal(self) || !tdma_downlink_is_parent(self))
        return false;
    tdma_find_shares(self, &shares);
    return tdma_is_anyone_short(self, &shares);
}

void tdma_downlink_compose(tdma_collector *self, tdma_time lease_until, tdma_writer *out)
{
    unsigned units =
        lease_until > self->now ? (unsigned)((lease_until - self->now) / TDMA_LEASE_UNIT_US) : 0;
    uint32_t members = 0;
    tdma_shares shares;
    unsigned shared;

    tdma_find_shares(self, &shares);
    self->down.wanted_shared = may_deal(self) ? shares.shared.target : 0;
    shared = tdma_count_free_ranks(self, self->down.wanted_shared);
    if (shared != self->down.shared) {
        self->down.shared = (uint8_t)shared;
        self->has_new_cells = true;
        tdma_pace_stir(self);
    }
    for (unsigned i = 0; i < TDMA_MAX_CHILDREN; i++) {
        tdma_child *child = &self->down.children[i];

        if (tdma_is_tenant(child)) {
            members |= 1UL << i;
            /* The child counts from when it hears this, and by its own clock. */
            child->lease = (uint8_t)tdma_max(child->lease, units + 2);
            child->shared = (uint8_t)tdma_max(child->shared, shared);
        }
    }
    tdma_put_u8(out, self->down.session);
    tdma_put_u8(out, units);
    tdma_put_u32(out, members);
    tdma_put_u8(out, shared);
    tdma_put_u16(out, self->richness);
    if (!may_deal(self))
        return;
    for (urgency wanted = FIRST_CELLS; wanted <= ANY_CHANGE; wanted++)
        put_entries(self, &shares, wanted, out);
}
