/* SPDX-License-Identifier: GPL-2.0-only */
#include "pace.h"

#include "../upkeep/clock.h"
#include "../upkeep/rest.h"
#include "children.h"
#include "grid.h"
#include "links.h"

enum {
    /* The neighbours' clocks must be heard this often, or the crystals would wander apart. */
    BEAT_US = 8000000,
    LONGEST_TURN_US = 11000000,
    MOST_BEAT_TURNS = 4,
    /* A delay goal of a second has this many rounds in a turn, and no goal has more. */
    MOST_TURN_ROUNDS = 8,
    /* Resting nodes wake for one window in so many, or with turns of several rounds in more. */
    REST_CYCLES = 8,
    LONG_REST_CYCLES = 32,
    /* After the start, nodes speak in every turn for so many rounds, and in every other one for as
     * many more. Until YOUNG_ROUNDS, each round is a turn. */
    BUSY_ROUNDS = 16,
    YOUNG_ROUNDS = 72,
    /* A table of cells is made for a cycle, and a lease must outlast it by far. */
    LEASE_CYCLES = 4,
    /* A parent that has restarted must wait out a lease, so the turns that a calm node skips make
     * it no longer than this. */
    AMPLE_LEASE_US = 36000000,
    /* All of these are in turns. */
    NEWS = 3,
    LEASE = 12,
    CLOCK_ALARM = 6,
    /* A node that has found a route keeps upkeep awake for so many cycles, until its clock is
     * steady. */
    SETTLING_CYCLES = 16,
    /* A neighbour's clock is alarming if it is off by this share of the guard time. */
    ALARM_SHARE = 3,
    PULL_PER_SOURCE = 3,
    SPARSE_FRAME = 16
};

static unsigned wanted_turn_rounds(const tdma_collector_config *config)
{
    uint32_t goal_ms = tdma_min(config->delay_goal_us / 1000, 1000);

    return config->spare != 0
               ? 1
               : tdma_max((MOST_TURN_ROUNDS * goal_ms * goal_ms + 500000) / 1000000, 1);
}

static unsigned count_turn_rounds(const tdma_collector *self, uint32_t round_us)
{
    return tdma_max(tdma_min(wanted_turn_rounds(&self->config), LONGEST_TURN_US / round_us), 1);
}

static unsigned count_beat_turns(uint32_t turn_us)
{
    return tdma_max(tdma_min(BEAT_US / turn_us, MOST_BEAT_TURNS), 1);
}

static unsigned slack_for(unsigned beat_turns)
{
    return 3 * (beat_turns - 1);
}

/* It does not depend on how young the network is, which a newcomer cannot know. */
static uint32_t find_lease_us(const tdma_collector *self, uint32_t round_us)
{
    uint32_t turn_us = round_us * count_turn_rounds(self, round_us);
    tdma_time least_us =
        (tdma_time)LEASE * turn_us + (tdma_time)LEASE_CYCLES * tdma_cycle_us(&self->node->config);
    tdma_time slack_us = (tdma_time)slack_for(count_beat_turns(turn_us)) * turn_us;

    return (uint32_t)tdma_earlier(
        least_us +
            (least_us < AMPLE_LEASE_US ? tdma_earlier(slack_us, AMPLE_LEASE_US - least_us) : 0),
        (tdma_time)TDMA_LONGEST_LEASE * TDMA_LEASE_UNIT_US);
}

/* The rounds since the start, up to YOUNG_ROUNDS. A newcomer takes the network for old. */
static unsigned find_age(const tdma_collector *self, uint32_t round_us)
{
    tdma_time from = self->node->timetable.from_us;
    tdma_time born = tdma_start_ends(self, true);

    return self->node->plan.slots == 0 ? YOUNG_ROUNDS
           : from > born ? (unsigned)tdma_earlier((from - born) / round_us, YOUNG_ROUNDS)
                         : 0;
}

void tdma_pace_begin_cycle(tdma_collector *self)
{
    tdma_pace *pace = &self->pace;
    uint32_t round_us = tdma_round_us(self);
    unsigned age = find_age(self, round_us);
    unsigned rounds = age < YOUNG_ROUNDS ? 1 : count_turn_rounds(self, round_us);
    unsigned turns = count_beat_turns(rounds * round_us);
    bool is_routed = self->tree.own.has_route;
    uint32_t step_us;

    /* What is left of the clocks' differences in rate must die down before they are heard less. */
    turns = tdma_min(turns, age < BUSY_ROUNDS ? 1 : age < 2 * BUSY_ROUNDS ? 2 : turns);
    pace->turn_rounds = (uint8_t)rounds;
    pace->beat_turns = (uint8_t)turns;
    pace->lease_us = find_lease_us(self, round_us);
    if (!is_routed || tdma_is_starting(self) || round_us > LONGEST_TURN_US)
        pace->settling_cycles = SETTLING_CYCLES;
    else if (pace->settling_cycles > 0)
        pace->settling_cycles--;
    pace->is_steady = (pace->is_steady || pace->settling_cycles == 0) && !tdma_is_starting(self);
    step_us = round_us * rounds * (pace->clock_turns > 0 || !is_routed ? 1 : turns);
    tdma_rest_set(
        self->node,
        &(tdma_rest_order){
            .period = wanted_turn_rounds(&self->config) > 1 ? LONG_REST_CYCLES : REST_CYCLES,
            .wake_cycles = (uint8_t)tdma_min(rounds * round_us / tdma_cycle_us(&self->node->config),
                                             UINT8_MAX),
            .may_rest = pace->settling_cycles == 0,
            .is_found = is_routed,
            .is_lost = tdma_tree_is_cut_off(&self->tree),
            .step_us = pace->is_steady && round_us <= LONGEST_TURN_US ? step_us : 0});
}

uint32_t tdma_turn_slots(const tdma_collector *self)
{
    return tdma_round_slots(self->grid, self->node->timetable.frame) * self->pace.turn_rounds;
}

unsigned tdma_pace_slack(const tdma_collector *self)
{
    return slack_for(self->pace.beat_turns);
}

void tdma_pace_stir(tdma_collector *self)
{
    self->pace.eager_turns = NEWS;
}

static void count_down(uint8_t *turns)
{
    *turns = (uint8_t)(*turns - (*turns > 0));
}

static uint32_t find_digest(const tdma_collector *self)
{
    const tdma_tree_place *own = &self->tree.own;
    const unsigned parts[] = {own->parent,
                              own->sources,
                              own->has_route,
                              own->is_full,
                              self->up.echo,
                              self->richness,
                              self->down.session,
                              self->down.band.channel,
                              self->down.band.sharing,
                              self->down.band.place,
                              self->gives,
                              tdma_goes_down(self)};
    uint32_t digest = 0;

    for (unsigned i = 0; i < sizeof parts / sizeof *parts; i++)
        digest = (digest ^ parts[i]) * 0x01000193U;
    return digest;
}

void tdma_pace_end_turn(tdma_collector *self)
{
    tdma_pace *pace = &self->pace;
    uint32_t digest = find_digest(self);

    count_down(&pace->eager_turns);
    count_down(&pace->asked_turns);
    count_down(&pace->clock_turns);
    if (digest != pace->digest)
        tdma_pace_stir(self);
    pace->digest = digest;
}

unsigned tdma_pace_flags(const tdma_collector *self)
{
    const tdma_uplink *up = &self->up;
    bool is_waning = up->version == 0 || up->lease_until < self->now + self->pace.lease_us / 2;
    bool is_orphan = !self->tree.own.has_route || self->tree.own.parent == TDMA_NO_PARENT ||
                     tdma_links_doubt_parent(self);

    return (!self->config.is_sink && (is_waning || self->pace.asked_turns > 0) ? TDMA_ASKS_PARENT
                                                                               : 0U) |
           (tdma_downlink_misses_child(self) ? TDMA_ASKS_CHILDREN : 0U) |
           ((!self->config.is_sink && is_orphan) || self->pace.clock_turns > 0 ? TDMA_ASKS_ALL
                                                                               : 0U) |
           (tdma_rest_needs_neighbors(self->node) ? TDMA_ASKS_WINDOWS : 0U);
}

bool tdma_pace_speaks(const tdma_collector *self, uint64_t slot)
{
    return slot / tdma_turn_slots(self) % self->pace.beat_turns == 0 ||
           self->pace.eager_turns > 0 || self->tree.wanted != TDMA_NO_PARENT ||
           tdma_pace_flags(self) != 0;
}

/* Clocks that are seldom heard would swing far apart across a link between two groups. Such a link
 * is in the tree, with a whole group behind it, so links pull by the nodes behind them. A sparse
 * network has short rounds and needs none of that. Its long chains would swing like whips. */
unsigned tdma_pace_pull(const tdma_collector *self, uint16_t address, unsigned flags)
{
    const tdma_tree_neighbor *neighbor = tdma_tree_find(&self->tree, address);

    /* A node that has just been switched on is still learning the rate. */
    if (!self->is_cleared || (flags & TDMA_NOT_YET) || self->node->timetable.frame <= SPARSE_FRAME)
        return 1;
    if (address == self->tree.own.parent)
        return PULL_PER_SOURCE * self->tree.own.sources;
    return neighbor && neighbor->place.parent == self->node->config.address
               ? PULL_PER_SOURCE * tdma_max(neighbor->place.sources, 1)
               : 1;
}

void tdma_pace_hear(tdma_collector *self, const tdma_tree_neighbor *neighbor, unsigned flags,
                    uint32_t apart_us)
{
    bool is_child = neighbor->place.parent == self->node->config.address;

    if ((flags & TDMA_ASKS_ALL) || ((flags & TDMA_ASKS_PARENT) && is_child) ||
        ((flags & TDMA_ASKS_CHILDREN) && neighbor->address == self->tree.own.parent))
        tdma_pace_stir(self);
    /* The sender may be an orphan, and need a new version from the sink. So the whole way there is
     * asked to speak. */
    if ((flags & TDMA_ASKS_ALL) || ((flags & TDMA_ASKS_PARENT) && is_child))
        self->pace.asked_turns = NEWS;
    if (flags & TDMA_ASKS_WINDOWS)
        tdma_rest_wake(self->node);
    if (apart_us > self->node->config.guard_us / ALARM_SHARE &&
        tdma_clock_is_steered(&self->node->config))
        self->pace.clock_turns = CLOCK_ALARM;
}
