/* SPDX-License-Identifier: GPL-2.0-only */
/* The collector's entry points: its rounds, and its one message. */
#include "demand.h"
#include "downlink.h"
#include "periods.h"
#include "uplink.h"

enum {
    /* It divides evenly among 1, 2, 3, 4 and 6 bands of a channel. */
    USUAL_FRAME = 108,
    LEAST_FRAME = 8,
    LEASE_ROUNDS = 12,
    /* Two packets with all their tries. */
    PARENT_PATIENCE = 2,
    /* A node that has a route and no cells stops waiting for them after this many rounds. */
    SETTLING_ROUNDS = 30,
    /* The message is due this long before its slot, so that it has the radio before the data. */
    MESSAGE_LEAD_US = 4
};

tdma_collector_config tdma_default_collector_config(void)
{
    return (tdma_collector_config){
        .channels = TDMA_MAX_CHANNELS, .spare = 24, .protected_permille = 85};
}

unsigned tdma_collector_frame(const tdma_collector_config *config)
{
    return config->frame != 0 ? config->frame : tdma_lends(config) ? 2 * USUAL_FRAME : USUAL_FRAME;
}

static tdma_collector *lay_out(tdma_arena *arena, const tdma_collector_config *config,
                               const tdma_config *node_config)
{
    unsigned frame = tdma_collector_frame(config);
    tdma_collector *self = tdma_allocate(arena, sizeof *self);
    tdma_holding *holdings = tdma_allocate(arena, sizeof *holdings * TDMA_USES * frame);
    tdma_tree_neighbor *neighbors =
        tdma_allocate(arena, node_config->max_neighbors * sizeof *neighbors);

    if (self) {
        *self = (tdma_collector){.config = *config,
                                 .frame = frame,
                                 .message_at = TDMA_NEVER,
                                 .tree.neighbors = neighbors,
                                 .meter.tries = TDMA_ONE_CELL,
                                 .up.parent = TDMA_NO_PARENT,
                                 .down.holdings = {holdings, holdings + frame}};
        tdma_zero(holdings, sizeof *holdings * TDMA_USES * frame);
    }
    return self;
}

size_t tdma_collector_size(const tdma_collector_config *config, const tdma_config *node_config)
{
    tdma_arena arena = {0};

    if (node_config->has_cells && node_config->upkeep_us > node_config->upkeep_window_us &&
        !node_config->local_frames && config->channels >= 1 &&
        config->channels <= TDMA_MAX_CHANNELS && config->spare >= 1 &&
        config->sink_index <= config->more_sinks && tdma_collector_frame(config) >= LEAST_FRAME &&
        tdma_protected_slots(config, node_config) > 0 && tdma_cell_slots(config, node_config) > 0)
        lay_out(&arena, config, node_config);
    return arena.used;
}

tdma_collector *tdma_collector_init(void *memory, size_t size, const tdma_collector_config *config,
                                    tdma_node *node, const tdma_engine *engine)
{
    size_t needed = tdma_collector_size(config, &node->config);
    tdma_arena arena = {.base = memory};
    tdma_tree_config tree = {node->config.address, config->is_sink, PARENT_PATIENCE,
                             node->host.random, node->host.context};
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

unsigned tdma_collector_uplink_count(const tdma_collector *collector)
{
    unsigned count = 0;

    for (unsigned slot = 0; slot < collector->frame; slot++)
        count += tdma_uplink_may_send(collector, slot);
    return count;
}

unsigned tdma_collector_cell_permille(const tdma_collector *collector)
{
    const tdma_config *config = &collector->node->config;

    return (unsigned)(1000ULL * tdma_cell_slots(&collector->config, config) * config->data_slot_us /
                      tdma_cycle_us(config));
}

const tdma_tree *tdma_collector_tree(const tdma_collector *collector)
{
    return &collector->tree;
}

bool tdma_collector_is_settled(const tdma_collector *collector)
{
    if (collector->periods.until_us == 0 || collector->periods.is_starting)
        return false;
    return collector->config.is_sink || tdma_tree_is_cut_off(&collector->tree) ||
           collector->rounds_since_start >= SETTLING_ROUNDS ||
           (collector->tree.own.has_route && tdma_collector_uplink_count(collector) > 0);
}

/* A band goes with the protected slot. */
static void follow_colour(tdma_collector *self)
{
    uint16_t colour = self->node->timetable.slot;

    if (colour != self->down.colour && !self->config.is_sink && !tdma_lends(&self->config))
        tdma_downlink_evict_all(self);
    self->down.colour = colour;
}

static void end_round(tdma_collector *self)
{
    tdma_time cycle_us = tdma_cycle_us(&self->node->config);

    self->gives = self->now >= tdma_start_ends(self, false);
    self->tree.is_starting = !self->gives;
    self->tree.given_parent = self->config.follows_next_hop ? self->node->next_hop : TDMA_NO_PARENT;
    if (!self->periods.is_starting)
        tdma_count_round(&self->rounds_since_start);
    tdma_tree_end_round(&self->tree);
    tdma_downlink_end_round(self);
    tdma_uplink_end_round(self);
    tdma_measure_demand(self, cycle_us * self->frame / self->periods.cell_slots);
    if (self->config.is_sink ||
        self->demand.cells <= tdma_collector_uplink_count(self) * TDMA_ONE_CELL ||
        self->engine->queue_length < self->engine->config.queue_limit / 2)
        self->down.congested_rounds = 0;
    else
        tdma_count_round(&self->down.congested_rounds);
}

static tdma_time lease_end(const tdma_collector *self)
{
    const tdma_config *config = &self->node->config;
    tdma_time cycle_us = tdma_cycle_us(config);
    tdma_time round_us =
        cycle_us * self->node->timetable.frame / tdma_protected_slots(&self->config, config);
    tdma_time end = self->now + LEASE_ROUNDS * (round_us > cycle_us ? round_us : cycle_us);

    /* What was lent to us, we can give for no longer than we have it. */
    return tdma_lends(&self->config) && !self->config.is_sink
               ? tdma_earlier(end, self->up.version != 0 ? self->up.lease_until : 0)
               : end;
}

static void compose(tdma_collector *self, tdma_writer *out)
{
    tdma_put_header(out, TDMA_MSG_CELLS);
    tdma_tree_compose(&self->tree, out);
    tdma_put_u8(out, tdma_lends(&self->config));
    tdma_put_u8(out, self->up.echo);
    tdma_put_u16(out, self->demand.cells);
    if (tdma_lends(&self->config)) {
        tdma_put_u16(out, self->demand.lent_slots);
        tdma_put_u16(out, self->demand.hops);
    }
    tdma_downlink_compose(self, lease_end(self), self->gives, tdma_collector_uplink_count(self),
                          out);
}

bool tdma_collector_receive(tdma_collector *collector, tdma_time now, uint16_t source,
                            const uint8_t *payload, size_t length)
{
    tdma_reader in = {.bytes = payload, .length = length};
    const tdma_link *link = tdma_find_link(collector->node, source);
    const tdma_tree_neighbor *neighbor;
    tdma_demand demand = {0};
    unsigned type;
    unsigned echo;
    bool lends;

    if (collector->node->timetable.access != TDMA_ACCESS_DATA || !tdma_get_header(&in, &type) ||
        type != TDMA_MSG_CELLS)
        return false;
    collector->now = now;
    /* A cell is safe only on a link that the protected schedule protects both ways. */
    neighbor =
        tdma_tree_receive(&collector->tree, source,
                          link && link->neighbor.is_receiver && link->neighbor.is_sender, &in);
    lends = tdma_get_u8(&in) != 0;
    echo = tdma_get_u8(&in);
    demand.cells = tdma_get_u16(&in);
    demand.lent_slots = lends ? tdma_get_u16(&in) : 0;
    demand.hops = lends ? tdma_get_u16(&in) : 0;
    if (!neighbor || in.truncated || lends != tdma_lends(&collector->config))
        return true;
    tdma_downlink_receive(collector, source, &neighbor->place, echo, &demand);
    if (source == collector->tree.own.parent)
        tdma_uplink_receive(collector, neighbor->place.is_full, &in);
    return true;
}

static void plan_message(tdma_collector *self, tdma_time from)
{
    tdma_timetable timetable = tdma_protected_timetable(self);
    tdma_time start = timetable.slot != 0
                          ? tdma_slot_start(&timetable, timetable.slot,
                                            from > timetable.from_us ? from : timetable.from_us)
                          : TDMA_NEVER;

    self->message_at = start < timetable.until_us ? start - MESSAGE_LEAD_US : TDMA_NEVER;
}

/* Data that has no cells gets every other protected slot. */
static bool yields(tdma_collector *self)
{
    const tdma_packet *packet = self->engine->queue;

    while (packet && tdma_is_upward(self, packet->destination))
        packet = packet->next;
    self->has_yielded = packet && !self->has_yielded;
    return self->has_yielded;
}

static bool is_running(const tdma_collector *self)
{
    const tdma_timetable *timetable = &self->node->timetable;

    return timetable->access == TDMA_ACCESS_DATA && timetable->until_us > timetable->from_us;
}

tdma_collector_step tdma_collector_advance(tdma_collector *collector, tdma_time now,
                                           uint8_t payload[TDMA_MAX_PAYLOAD])
{
    const tdma_config *config = &collector->node->config;
    tdma_periods *periods = &collector->periods;
    tdma_collector_step step = {0};

    collector->now = now;
    if (!is_running(collector)) {
        *periods = (tdma_periods){0};
        collector->is_in_cells = false;
        collector->message_at = TDMA_NEVER;
        return (tdma_collector_step){.has_new_cells = true};
    }
    if (periods->from_us != collector->node->timetable.from_us) {
        tdma_plan_periods(collector);
        follow_colour(collector);
        plan_message(collector, now + MESSAGE_LEAD_US);
        collector->is_in_cells = false;
        step.has_new_cells = true;
    }
    if (collector->message_at <= now) {
        tdma_time start = collector->message_at + MESSAGE_LEAD_US;
        uint32_t room_us =
            tdma_protected_slot_us(config) - tdma_layout_slot(0, config->guard_us, false).length_us;
        tdma_writer out = {.capacity = tdma_min(room_us / TDMA_BYTE_US, TDMA_MAX_PAYLOAD)};

        out.bytes = payload;
        end_round(collector);
        if (now <= start && !yields(collector)) {
            compose(collector, &out);
            step.length = out.length;
            step.lead_us = (uint32_t)(start - now) + TDMA_TURNAROUND_US + config->guard_us;
        }
        plan_message(collector, (now > start ? now : start) + MESSAGE_LEAD_US + 1);
    }
    if (!collector->is_in_cells && !periods->is_starting &&
        periods->cells_us - TDMA_PERIOD_LEAD_US <= now) {
        tdma_uplink_check(collector, periods->until_us);
        collector->is_in_cells = step.has_new_cells = true;
    }
    return step;
}

tdma_time tdma_collector_deadline(const tdma_collector *collector)
{
    const tdma_periods *periods = &collector->periods;
    bool awaits_cells = periods->until_us != 0 && !collector->is_in_cells && !periods->is_starting;

    return tdma_earlier(collector->message_at,
                        awaits_cells ? periods->cells_us - TDMA_PERIOD_LEAD_US : TDMA_NEVER);
}
