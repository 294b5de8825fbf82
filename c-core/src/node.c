/* SPDX-License-Identifier: GPL-2.0-only */
/* The host's entry points: they bring the time up to date and hand each message to its protocol. */
#include "clock.h"
#include "discovery.h"
#include "echo.h"
#include "epoch.h"
#include "order.h"
#include "pacing.h"
#include "reduction.h"
#include "roster.h"
#include "two-hop.h"
#include "upkeep.h"

enum {
    /* With upkeep, a node first listens this long for a network that is already running. */
    SILENT_CYCLES = 6
};

static size_t workspace_bytes(const tdma_config *config)
{
    tdma_arena scheduler = {0};
    tdma_arena reducer = {0};
    tdma_arena upkeep = {0};
    size_t most;

    config->scheduler->create(&scheduler, config);
    if (config->reducer)
        config->reducer->create(&reducer, config);
    if (config->upkeep_us != 0)
        tdma_upkeep_create(&upkeep, config);
    most = scheduler.used > reducer.used ? scheduler.used : reducer.used;
    return most > upkeep.used ? most : upkeep.used;
}

static tdma_node *lay_out(tdma_arena *arena, const tdma_config *config)
{
    tdma_node *node = tdma_allocate(arena, sizeof *node);
    tdma_link *links = tdma_allocate(arena, config->max_neighbors * sizeof *links);
    uint16_t *members = tdma_allocate(arena, config->max_slots * sizeof *members);
    uint8_t *workspace = tdma_allocate(arena, workspace_bytes(config));

    if (node) {
        *node = (tdma_node){.config = *config,
                            .order.configured_rounds = config->rounds,
                            .links = links,
                            .two_hop.members = members,
                            .workspace = workspace};
        tdma_node_set_receivers(node, config->receivers, config->receiver_count);
    }
    return node;
}

size_t tdma_node_size(const tdma_config *config)
{
    tdma_arena arena = {0};

    if (tdma_check_config(config) == TDMA_OK)
        lay_out(&arena, config);
    return arena.used;
}

tdma_node *tdma_node_init(void *memory, size_t size, const tdma_config *config,
                          const tdma_host *host)
{
    size_t needed = tdma_node_size(config);
    tdma_arena arena = {.base = memory};
    tdma_node *node;

    if (!memory || needed == 0 || size < needed || !host->random)
        return NULL;
    node = lay_out(&arena, config);
    if (node)
        node->host = *host;
    return node;
}

void tdma_start_setup(tdma_node *node, uint32_t silence_us)
{
    node->clock_due = TDMA_NEVER;
    node->has_new_receivers = false;
    node->timetable = (tdma_timetable){.access = TDMA_ACCESS_CONTENTION};
    node->plan = (tdma_plan){0};
    node->slot = node->control_slot = node->initial_slots = 0;
    node->link_count = node->degree = node->contenders = 0;
    node->two_hop = (tdma_two_hop){.due = TDMA_NEVER, .members = node->two_hop.members};
    node->echo = (tdma_echo){.root = node->config.address, .parent = node->config.address};
    node->epoch = (tdma_epoch){.due = TDMA_NEVER, .phase = TDMA_PHASE_DISCOVERY};
    node->reduction = (tdma_reduction){0};
    tdma_note_progress(node);
    tdma_echo_reset(node);
    tdma_discovery_start(node, silence_us);
    tdma_set_phase(node, TDMA_PHASE_DISCOVERY);
}

void tdma_node_start(tdma_node *node, tdma_time now)
{
    if (node->phase != TDMA_PHASE_OFF)
        return;
    node->now = now;
    tdma_start_setup(node, SILENT_CYCLES * node->config.upkeep_us);
}

static bool runs_upkeep(const tdma_node *node)
{
    return node->timetable.access == TDMA_ACCESS_DATA && tdma_has_upkeep(node);
}

static bool is_setting_up(const tdma_node *node)
{
    return node->timetable.access == TDMA_ACCESS_CONTENTION ||
           node->timetable.access == TDMA_ACCESS_CONTROL;
}

static bool runs_scheduler(const tdma_node *node)
{
    return node->phase == TDMA_PHASE_SCHEDULING && !node->epoch.pending && is_setting_up(node);
}

static tdma_time scheduler_alarm(const tdma_node *node)
{
    const tdma_scheduler *scheduler = node->config.scheduler;

    return runs_scheduler(node) && scheduler->alarm ? scheduler->alarm(node->scheduler_state)
                                                    : TDMA_NEVER;
}

void tdma_node_advance(tdma_node *node, tdma_time now)
{
    if (now + node->clock_offset > node->now)
        node->now = now + node->clock_offset;
    /* A neighbour may have died or left, and the set-up would wait for it for ever. */
    if (node->timetable.access == TDMA_ACCESS_CONTENTION && node->gives_up_at <= node->now)
        tdma_upkeep_join(node);
    if (scheduler_alarm(node) <= node->now)
        node->config.scheduler->on_alarm(node, node->scheduler_state);
    if (is_setting_up(node))
        tdma_epoch_update(node);
    if (runs_upkeep(node))
        tdma_upkeep_update(node);
}

/* A message of the committed phase shows as well as a COMMIT that its sender knows of it. */
static bool is_scheduling(tdma_node *node, tdma_link *link)
{
    if (node->epoch.phase != TDMA_PHASE_SCHEDULING)
        return false;
    link->committed = true;
    tdma_echo_hold_off(node);
    return !node->epoch.pending;
}

static void dispatch(tdma_node *node, tdma_link *link, unsigned type, tdma_reader *in)
{
    if (type == TDMA_MSG_LIST)
        tdma_two_hop_receive(node, link, in);
    /* The other messages address us by our place in the sender's list. */
    else if (!link->listed)
        return;
    else if (type == TDMA_MSG_REPORT)
        tdma_echo_receive(node, link, in);
    else if (type == TDMA_MSG_COMMIT)
        tdma_epoch_receive(node, link, in);
    else if (type >= TDMA_MSG_SCHEDULER && is_scheduling(node, link))
        node->config.scheduler->receive(node, node->scheduler_state, (unsigned)(link - node->links),
                                        type, in);
}

static void receive_in_setup(tdma_node *node, uint16_t source, int16_t rssi_cdbm, unsigned type,
                             tdma_reader *in)
{
    tdma_link *link = tdma_find_link(node, source);

    if (type == TDMA_MSG_BEACON)
        tdma_discovery_receive(node, source, rssi_cdbm, in);
    else if (link && type == TDMA_MSG_HELLO)
        tdma_reduction_receive(node, link, in);
    else if (link && link->state == TDMA_LINK_AGREED)
        dispatch(node, link, type, in);
}

void tdma_node_receive(tdma_node *node, tdma_time now, uint16_t source, int16_t rssi_cdbm,
                       const uint8_t *payload, size_t length)
{
    tdma_reader in = {.bytes = payload, .length = length};
    unsigned type;

    tdma_node_advance(node, now);
    if (!(is_setting_up(node) || runs_upkeep(node)) || !tdma_get_header(&in, &type) ||
        source == node->config.address || source > TDMA_MAX_ADDRESS)
        return;
    if (type == TDMA_MSG_TIME && tdma_has_upkeep(node)) {
        tdma_time ahead_us = tdma_clock_get(node, &in);

        if (in.truncated)
            return;
        if (!tdma_get_header(&in, &type))
            type = TDMA_MSG_TIME;
        if (type == TDMA_MSG_STATUS)
            tdma_upkeep_receive(node, source, rssi_cdbm, ahead_us, &in);
        else if (is_setting_up(node) && rssi_cdbm >= node->config.link_rssi_cdbm)
            tdma_clock_follow(node, ahead_us);
        tdma_node_advance(node, now);
    }
    if (is_setting_up(node))
        receive_in_setup(node, source, rssi_cdbm, type, &in);
    tdma_node_advance(node, now);
}

void tdma_node_note_data(tdma_node *node, tdma_time now, uint16_t source)
{
    tdma_node_advance(node, now);
    if (runs_upkeep(node))
        tdma_roster_note_data(node, source);
}

bool tdma_node_set_receivers(tdma_node *node, const uint16_t *receivers, uint16_t count)
{
    if (node->phase != TDMA_PHASE_OFF && !tdma_has_upkeep(node))
        return false;
    /* Upkeep has no broadcast frames, so the data slots must then protect every link. */
    if (tdma_has_upkeep(node) && node->config.broadcast_period > 0) {
        node->config.receivers = NULL;
        return true;
    }
    node->config.receivers = receivers;
    node->config.receiver_count = count;
    node->has_new_receivers = true;
    /* It stops sending until its neighbours have had their say. */
    if (runs_upkeep(node))
        node->timetable.slot = 0;
    return true;
}

bool tdma_node_request_schedule(tdma_node *node)
{
    return runs_upkeep(node) && tdma_order_give(node, 0);
}

bool tdma_node_request_rounds(tdma_node *node, uint16_t rounds)
{
    return runs_upkeep(node) && node->config.reducer && rounds > 0 && tdma_order_give(node, rounds);
}

static tdma_time scheduler_due(const tdma_node *node)
{
    return runs_scheduler(node) ? node->config.scheduler->due(node->scheduler_state) : TDMA_NEVER;
}

static tdma_time first_due(const tdma_node *node)
{
    tdma_time due = tdma_earlier(node->discovery.due, node->two_hop.due);

    due = tdma_earlier(due, node->clock_due);
    due = tdma_earlier(due, tdma_earlier(node->echo.due, node->epoch.due));
    return tdma_earlier(due, scheduler_due(node));
}

/* The protocol that has waited longest goes first. */
static void compose_first_due(tdma_node *node, tdma_writer *out)
{
    tdma_time due = first_due(node);

    if (tdma_node_sends_at_once(node) || due == scheduler_due(node))
        node->config.scheduler->compose(node, node->scheduler_state, out);
    else if (due == node->epoch.due)
        tdma_epoch_compose(node, out);
    else if (due == node->echo.due)
        tdma_echo_compose(node, out);
    else if (due == node->two_hop.due)
        tdma_two_hop_compose(node, out);
    else if (due == node->discovery.due)
        tdma_discovery_compose(node, out);
}

size_t tdma_node_transmit(tdma_node *node, tdma_time now, uint8_t payload[TDMA_MAX_PAYLOAD])
{
    tdma_writer out = {.capacity = TDMA_MAX_PAYLOAD};
    bool was_slotted = node->timetable.access == TDMA_ACCESS_CONTROL;
    bool tells_time = tdma_has_upkeep(node);

    out.bytes = payload;
    tdma_node_advance(node, now);
    if (was_slotted) {
        if (node->timetable.access == TDMA_ACCESS_CONTROL)
            tdma_reduction_compose(node, &out);
    } else if (tdma_node_wants_channel(node) && runs_upkeep(node)) {
        tdma_pacing_compose(node, &out);
    } else if (tdma_node_wants_channel(node)) {
        /* A slotted scheduler's slots have no room for it. */
        tells_time &= !tdma_node_sends_at_once(node);
        compose_first_due(node, &out);
    }
    if (tells_time && (out.length > 0 || (node->timetable.access == TDMA_ACCESS_CONTENTION &&
                                          !was_slotted && node->clock_due <= node->now)))
        tdma_clock_prefix(node, &out);
    tdma_node_advance(node, now);
    return out.overflow || node->phase == TDMA_PHASE_FAILED ? 0 : out.length;
}

uint32_t tdma_node_lead_us(const tdma_node *node)
{
    uint32_t guard_us = node->config.guard_us;

    if (runs_upkeep(node) && tdma_upkeep_is_in_slot(node))
        return TDMA_TURNAROUND_US + guard_us;
    if (node->timetable.access != TDMA_ACCESS_CONTROL)
        return TDMA_TURNAROUND_US;
    return TDMA_TURNAROUND_US + (node->reduction.turn == TDMA_TURN_EARLY ? guard_us / 2 : guard_us);
}

bool tdma_node_wants_channel(const tdma_node *node)
{
    if (runs_upkeep(node))
        return tdma_upkeep_wants_channel(node);
    return node->timetable.access == TDMA_ACCESS_CONTENTION && first_due(node) <= node->now;
}

bool tdma_node_is_listening(const tdma_node *node)
{
    return is_setting_up(node) || (runs_upkeep(node) && tdma_upkeep_is_listening(node));
}

bool tdma_node_sends_at_once(const tdma_node *node)
{
    if (runs_upkeep(node))
        return tdma_upkeep_is_in_slot(node) && tdma_upkeep_wants_channel(node);
    return node->config.scheduler->is_slotted && scheduler_due(node) <= node->now;
}

static tdma_time deadline(const tdma_node *node)
{
    tdma_time next_due = first_due(node);

    /* While the host contends for the channel, only a slotted scheduler cannot wait. */
    if (next_due <= node->now)
        next_due = node->config.scheduler->is_slotted && scheduler_due(node) > node->now
                       ? scheduler_due(node)
                       : TDMA_NEVER;
    if (node->timetable.access == TDMA_ACCESS_CONTROL)
        return tdma_reduction_deadline(node);
    if (node->timetable.access != TDMA_ACCESS_CONTENTION)
        return runs_upkeep(node) ? tdma_upkeep_deadline(node) : TDMA_NEVER;
    next_due = tdma_earlier(next_due, node->gives_up_at);
    return tdma_earlier(tdma_earlier(tdma_epoch_deadline(node), scheduler_alarm(node)), next_due);
}

tdma_time tdma_node_deadline(const tdma_node *node)
{
    tdma_time at = deadline(node);

    return at == TDMA_NEVER ? at : at - node->clock_offset;
}

tdma_time tdma_node_clock_offset(const tdma_node *node)
{
    return node->clock_offset;
}

const tdma_timetable *tdma_node_timetable(const tdma_node *node)
{
    return &node->timetable;
}

tdma_phase tdma_node_phase(const tdma_node *node)
{
    return node->phase;
}

const tdma_config *tdma_node_config(const tdma_node *node)
{
    return &node->config;
}

uint16_t tdma_node_slot(const tdma_node *node)
{
    return node->slot;
}

uint16_t tdma_node_initial_slots(const tdma_node *node)
{
    return node->initial_slots;
}

uint16_t tdma_node_two_hop_count(const tdma_node *node)
{
    return node->two_hop.count;
}

unsigned tdma_node_degree(const tdma_node *node)
{
    return node->degree;
}

const tdma_neighbor *tdma_node_neighbor(const tdma_node *node, unsigned index)
{
    return &node->links[index].neighbor;
}
