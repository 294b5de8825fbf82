/* SPDX-License-Identifier: GPL-2.0-only */
/* The collector's memory, its cycles and its turns. */
#include "../base/hopping.h"
#include "band.h"
#include "channels.h"
#include "delay-goal.h"
#include "demand.h"
#include "downlink.h"
#include "grid.h"
#include "links.h"
#include "message.h"
#include "pace.h"
#include "table.h"
#include "uplink.h"

enum {
    LEAST_FRAME = 8,
    /* Two packets with all their tries. */
    PARENT_PATIENCE = 2,
    /* A node that has a route and no cells stops waiting for them after this many turns. */
    SETTLING_TURNS = 30,
    /* The message is due this long before its slot, so that it has the radio before the data. */
    MESSAGE_LEAD_US = 4
};

tdma_collector_config tdma_default_collector_config(void)
{
    return (tdma_collector_config){
        .channels = TDMA_MAX_CHANNELS, .protected_permille = 85, .delay_goal_us = 60000};
}

static tdma_collector *lay_out(tdma_arena *arena, const tdma_collector_config *config,
                               const tdma_config *node_config)
{
    size_t frame = tdma_collector_frame(config);
    size_t uses = tdma_count_uses(config);
    tdma_collector *self = tdma_allocate(arena, sizeof *self);
    tdma_holding *holdings = tdma_allocate(arena, sizeof *holdings * uses * frame);
    tdma_tree_neighbor *neighbors =
        tdma_allocate(arena, node_config->max_neighbors * sizeof *neighbors);

    if (self) {
        *self = (tdma_collector){.config = *config,
                                 .frame = (uint8_t)frame,
                                 .grid = tdma_usual_grid(config, node_config),
                                 .born_at = TDMA_NEVER,
                                 .message_at = TDMA_NEVER,
                                 .pace = {.turn_rounds = 1, .beat_turns = 1},
                                 .tree.neighbors = neighbors,
                                 .up.parent = TDMA_NO_PARENT};
        for (size_t use = 0; use < uses; use++)
            self->down.holdings[use] = holdings + use * frame;
        tdma_zero(holdings, sizeof *holdings * uses * frame);
    }
    return self;
}

static bool holds_a_group(const tdma_collector_config *config, const tdma_config *node_config)
{
    return tdma_cycle_slots(node_config) >=
           tdma_round_slots(tdma_usual_grid(config, node_config), 1);
}

size_t tdma_collector_size(const tdma_collector_config *config, const tdma_config *node_config)
{
    tdma_arena arena = {0};

    if (node_config->has_cells && node_config->upkeep_us > node_config->upkeep_window_us &&
        !node_config->local_frames && config->channels >= 1 &&
        config->channels <= TDMA_MAX_CHANNELS &&
        (node_config->channels <= 1 || node_config->channels == config->channels) &&
        (config->spare > 0 || config->delay_goal_us > 0) && config->protected_permille > 0 &&
        config->sink_index <= config->more_sinks && tdma_collector_frame(config) >= LEAST_FRAME &&
        holds_a_group(config, node_config))
        lay_out(&arena, config, node_config);
    return arena.used;
}

tdma_collector *tdma_collector_init(void *memory, size_t size, const tdma_collector_config *config,
                                    tdma_node *node, const tdma_engine *engine)
{
    size_t needed = tdma_collector_size(config, &node->config);
    tdma_arena arena = {.base = memory};
    tdma_tree_config tree = {.address = node->config.address,
                             .is_sink = config->is_sink,
                             .patience = PARENT_PATIENCE,
                             .random = node->host.random,
                             .context = node->host.context};
    tdma_collector *self =
        memory && needed > 0 && size >= needed ? lay_out(&arena, config, &node->config) : NULL;

    if (self) {
        self->node = node;
        self->engine = engine;
        self->down.session = (uint8_t)tdma_random_below(node, UINT8_MAX);
        tdma_tree_init(&self->tree, &tree, self->tree.neighbors, node->config.max_neighbors);
    }
    return self;
}

void tdma_collector_expect_down(tdma_collector *collector)
{
    collector->expects_down = true;
}

bool tdma_collector_number(tdma_collector *collector, uint16_t destination, uint8_t *sequence)
{
    tdma_tree_neighbor *neighbor = tdma_tree_find(&collector->tree, destination);
    unsigned apart = 0;

    if (!neighbor)
        return false;
    /* Children that share cells number their frames apart, so that none takes another's ACK. They
     * give up no more numbers for that than they must, since a distant node's ACK can be heard too.
     */
    if (destination == collector->up.parent && tdma_shares_cells(collector))
        apart = collector->up.index_mask;
    do
        neighbor->sequence++;
    while ((neighbor->sequence ^ (collector->up.index + destination)) & apart);
    *sequence =
        (uint8_t)(neighbor->sequence + collector->node->config.address * (TDMA_MAX_CHILDREN + 1U));
    return true;
}

unsigned tdma_collector_shared_count(const tdma_collector *collector)
{
    return collector->up.shared;
}

unsigned tdma_collector_cell_permille(const tdma_collector *collector)
{
    return (unsigned)(1000ULL * collector->frame * collector->node->config.data_slot_us /
                      tdma_frame_us(collector));
}

const tdma_tree *tdma_collector_tree(const tdma_collector *collector)
{
    return &collector->tree;
}

static bool has_cells_both_ways(const tdma_collector *self)
{
    /* The second version is the first that can have cells to hear the parent in. */
    return tdma_collector_uplink_count(self) > 0 && (!self->expects_down || self->up.echo > 1);
}

bool tdma_collector_is_settled(const tdma_collector *collector)
{
    if (collector->span.until_us == 0 || tdma_is_starting(collector))
        return false;
    return collector->config.is_sink || tdma_tree_is_cut_off(&collector->tree) ||
           collector->turns_since_start >= SETTLING_TURNS ||
           (collector->tree.own.has_route && has_cells_both_ways(collector));
}

/* A band goes with the protected slot. */
static void follow_band(tdma_collector *self)
{
    const tdma_node *node = self->node;
    tdma_band band;

    /* A node that has joined a running network may have been a parent before it restarted. */
    self->has_waited |= node->timetable.slot != 0 &&
                        node->own_now - self->born_at > self->pace.lease_us + TDMA_LEASE_UNIT_US;
    self->is_cleared = self->has_waited || node->plan.slots > 0;
    band = tdma_find_band(self);
    if (tdma_is_same_band(band, self->down.band))
        return;
    tdma_downlink_evict_all(self);
    if (tdma_goes_down(self) && tdma_hears_in_own_band(self) && self->down.band.sharing > 0)
        tdma_uplink_drop(self);
    self->down.band = band;
}

static void end_turn(tdma_collector *self)
{
    self->gives = self->node->plan.slots == 0 || self->now >= tdma_start_ends(self, false);
    self->tree.is_starting = !self->gives;
    self->tree.asks_first = !tdma_is_starting(self) && self->up.version != 0;
    self->tree.slack = (uint8_t)tdma_pace_slack(self);
    self->tree.given_parent = self->config.follows_next_hop ? self->node->next_hop : TDMA_NO_PARENT;
    if (!tdma_is_starting(self))
        tdma_count_round(&self->turns_since_start);
    tdma_links_set_tolls(self);
    tdma_tree_end_round(&self->tree);
    if (!self->config.follows_next_hop)
        tdma_links_name_needed(self);
    tdma_downlink_end_turn(self);
    tdma_uplink_end_turn(self);
    tdma_channels_end_turn(self);
    tdma_measure_demand(self);
    if (self->config.is_sink) {
        self->richness = tdma_find_richness(self);
        self->tree.own.branch_sources = self->config.more_sinks > 0 ? self->tree.own.sources : 0;
    }
    if (self->config.is_sink || self->engine->queue_length < self->engine->config.queue_limit / 2 ||
        tdma_demanded_cells(&self->demand) <= tdma_collector_uplink_count(self) * TDMA_ONE_CELL)
        self->down.congested_turns = 0;
    else
        tdma_count_round(&self->down.congested_turns);
    tdma_pace_end_turn(self);
}

static uint64_t slot_at(const tdma_collector *self, tdma_time time)
{
    return self->span.first_slot + (time - self->span.from_us) / self->node->config.data_slot_us;
}

/* In the node's next turn in this cycle that does not start before `from`. */
static void plan_message(tdma_collector *self, tdma_time from)
{
    const tdma_timetable *timetable = &self->node->timetable;
    uint32_t slot_us = timetable->slot_us;
    uint64_t first =
        from > self->span.from_us ? slot_at(self, from + slot_us - 1) : self->span.first_slot;
    tdma_time start = TDMA_NEVER;

    if (timetable->slot != 0)
        start = self->span.from_us +
                (first - self->span.first_slot +
                 tdma_slots_until(first, tdma_place_offset(self->grid, timetable->slot - 1U),
                                  tdma_turn_slots(self))) *
                    slot_us;
    self->message_at = start <= timetable->until_us - (tdma_time)self->grid.width * slot_us
                           ? start - MESSAGE_LEAD_US
                           : TDMA_NEVER;
}

/* Data that has no cells gets every other turn, unless the node or a child is still waiting for its
 * own. */
static bool yields(tdma_collector *self)
{
    const tdma_packet *packet = self->engine->queue;

    while (packet && (tdma_has_cells_for(self, packet->destination) ||
                      (tdma_goes_down(self) && tdma_find_child(self, packet->destination))))
        packet = packet->next;
    self->has_yielded = packet && !self->has_yielded && !tdma_downlink_keeps_waiting(self) &&
                        (self->up.parent == TDMA_NO_PARENT || self->up.version != 0);
    return self->has_yielded;
}

static bool has_news(tdma_collector *self)
{
    bool is_short = tdma_demanded_cells(&self->demand) << self->up.stride >
                    tdma_collector_uplink_count(self) * TDMA_ONE_CELL;

    return (is_short && !self->config.is_sink) || tdma_downlink_has_work(self);
}

static void take_turn(tdma_collector *self, tdma_collector_step *step, tdma_writer *out)
{
    const tdma_config *config = &self->node->config;
    tdma_time start = self->message_at + MESSAGE_LEAD_US;
    uint32_t room_us = self->grid.width * config->data_slot_us -
                       tdma_layout_slot(0, config->guard_us, false).length_us;
    bool was_cut_off = tdma_tree_is_cut_off(&self->tree);

    end_turn(self);
    self->has_new_cells |= was_cut_off != tdma_tree_is_cut_off(&self->tree);
    if (self->now <= start + config->guard_us &&
        (tdma_pace_speaks(self, slot_at(self, start)) || has_news(self)) && !yields(self)) {
        out->capacity = tdma_min(room_us / TDMA_BYTE_US, TDMA_MAX_PAYLOAD);
        step->lead_us = (uint32_t)(start + TDMA_TURNAROUND_US + config->guard_us - self->now);
        step->channel =
            tdma_hops(self->node)
                ? tdma_favoring_channel(config->channels, config->favored_channels, start)
                : 0;
        tdma_compose_message(self, step->lead_us, out);
        step->length = out->length;
    }
    plan_message(self, (self->now > start ? self->now : start) + MESSAGE_LEAD_US + 1);
}

static void begin_cycle(tdma_collector *self)
{
    self->grid = tdma_cycle_grid(self);
    tdma_pace_begin_cycle(self);
    follow_band(self);
    tdma_plan_span(self);
    plan_message(self, self->now - tdma_earlier(self->now, self->node->config.guard_us));
    self->has_new_cells = true;
}

tdma_collector_step tdma_collector_advance(tdma_collector *collector, tdma_time now,
                                           uint8_t payload[TDMA_MAX_PAYLOAD])
{
    const tdma_timetable *timetable = &collector->node->timetable;
    tdma_collector_step step = {0};
    tdma_writer out = {0};

    out.bytes = payload;
    collector->born_at = tdma_earlier(collector->born_at, collector->node->own_now);
    tdma_downlink_pass_time(collector, now);
    if (timetable->access != TDMA_ACCESS_DATA || timetable->until_us <= timetable->from_us) {
        collector->span = (tdma_span){0};
        collector->message_at = TDMA_NEVER;
        collector->has_new_cells = false;
        return (tdma_collector_step){.has_new_cells = true};
    }
    if (collector->span.cycle_from_us != timetable->from_us)
        begin_cycle(collector);
    if (collector->message_at <= now)
        take_turn(collector, &step, &out);
    if (collector->has_new_cells || collector->up.parent != collector->tree.own.parent ||
        (collector->span.until_us <= now && now < timetable->until_us)) {
        tdma_plan_span(collector);
        tdma_uplink_check(collector, collector->span.until_us);
        collector->has_new_cells = false;
        step.has_new_cells = true;
    }
    return step;
}

tdma_time tdma_collector_deadline(const tdma_collector *collector)
{
    const tdma_span *span = &collector->span;
    tdma_time cycle_end = collector->node->timetable.until_us;

    if (span->until_us == 0)
        return TDMA_NEVER;
    if (collector->has_new_cells)
        return collector->now;
    return tdma_earlier(collector->message_at,
                        span->until_us < cycle_end ? span->until_us : TDMA_NEVER);
}
