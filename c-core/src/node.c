/* SPDX-License-Identifier: GPL-2.0-only */
/* The host's entry points: they bring the time up to date and hand each message to its protocol. */
#include "discovery.h"
#include "echo.h"
#include "epoch.h"
#include "reduction.h"
#include "two-hop.h"

static tdma_node *lay_out(tdma_arena *arena, const tdma_config *config)
{
    tdma_node *node = tdma_allocate(arena, sizeof *node);
    tdma_link *links = tdma_allocate(arena, config->max_neighbors * sizeof *links);
    uint16_t *members = tdma_allocate(arena, config->max_slots * sizeof *members);
    void *scheduler_state = config->scheduler->create(arena, config);
    void *reducer_state = config->reducer ? config->reducer->create(arena, config) : NULL;

    if (node) {
        *node = (tdma_node){.config = *config,
                            .links = links,
                            .two_hop = {.due = TDMA_NEVER, .members = members},
                            .scheduler_state = scheduler_state,
                            .reducer_state = reducer_state};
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

void tdma_node_start(tdma_node *node, tdma_time now)
{
    if (node->phase != TDMA_PHASE_OFF)
        return;
    node->now = now;
    node->timetable.access = TDMA_ACCESS_CONTENTION;
    node->epoch = (tdma_epoch){.due = TDMA_NEVER, .phase = TDMA_PHASE_DISCOVERY};
    node->echo.root = node->echo.parent = node->config.address;
    tdma_echo_reset(node);
    tdma_discovery_start(node);
    tdma_set_phase(node, TDMA_PHASE_DISCOVERY);
}

static bool is_setting_up(const tdma_node *node)
{
    return node->timetable.access == TDMA_ACCESS_CONTENTION ||
           node->timetable.access == TDMA_ACCESS_CONTROL;
}

static bool runs_scheduler(const tdma_node *node)
{
    return node->phase == TDMA_PHASE_SCHEDULING && !node->epoch.pending;
}

static tdma_time scheduler_alarm(const tdma_node *node)
{
    const tdma_scheduler *scheduler = node->config.scheduler;

    return runs_scheduler(node) && scheduler->alarm ? scheduler->alarm(node->scheduler_state)
                                                    : TDMA_NEVER;
}

void tdma_node_advance(tdma_node *node, tdma_time now)
{
    if (now > node->now)
        node->now = now;
    if (scheduler_alarm(node) <= node->now)
        node->config.scheduler->on_alarm(node, node->scheduler_state);
    if (is_setting_up(node))
        tdma_epoch_update(node);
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

void tdma_node_receive(tdma_node *node, tdma_time now, uint16_t source, int16_t rssi_cdbm,
                       const uint8_t *payload, size_t length)
{
    tdma_reader in = {.bytes = payload, .length = length};
    unsigned type;

    tdma_node_advance(node, now);
    if (!is_setting_up(node) || !tdma_get_header(&in, &type) || source == node->config.address)
        return;
    if (type == TDMA_MSG_BEACON) {
        tdma_discovery_receive(node, source, rssi_cdbm, &in);
    } else {
        tdma_link *link = tdma_find_link(node, source);

        if (link && type == TDMA_MSG_HELLO)
            tdma_reduction_receive(node, link, &in);
        else if (link && link->state == TDMA_LINK_AGREED)
            dispatch(node, link, type, &in);
    }
    tdma_node_advance(node, now);
}

static tdma_time scheduler_due(const tdma_node *node)
{
    return runs_scheduler(node) ? node->config.scheduler->due(node->scheduler_state) : TDMA_NEVER;
}

static tdma_time first_due(const tdma_node *node)
{
    tdma_time due = tdma_earlier(node->discovery.due, node->two_hop.due);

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
    else
        tdma_discovery_compose(node, out);
}

size_t tdma_node_transmit(tdma_node *node, tdma_time now, uint8_t payload[TDMA_MAX_PAYLOAD])
{
    tdma_writer out = {.capacity = TDMA_MAX_PAYLOAD};

    out.bytes = payload;
    if (node->timetable.access == TDMA_ACCESS_CONTROL) {
        tdma_node_advance(node, now);
        if (node->timetable.access == TDMA_ACCESS_CONTROL)
            tdma_reduction_compose(node, &out);
    } else {
        tdma_node_advance(node, now);
        if (tdma_node_wants_channel(node))
            compose_first_due(node, &out);
    }
    tdma_node_advance(node, now);
    return out.overflow || node->phase == TDMA_PHASE_FAILED ? 0 : out.length;
}

uint32_t tdma_node_lead_us(const tdma_node *node)
{
    uint32_t guard_us = node->config.guard_us;

    if (node->timetable.access != TDMA_ACCESS_CONTROL)
        return TDMA_TURNAROUND_US;
    return TDMA_TURNAROUND_US + (node->reduction.turn == TDMA_TURN_EARLY ? guard_us / 2 : guard_us);
}

bool tdma_node_wants_channel(const tdma_node *node)
{
    return node->timetable.access == TDMA_ACCESS_CONTENTION && first_due(node) <= node->now;
}

bool tdma_node_sends_at_once(const tdma_node *node)
{
    return node->config.scheduler->is_slotted && scheduler_due(node) <= node->now;
}

tdma_time tdma_node_deadline(const tdma_node *node)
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
        return TDMA_NEVER;
    return tdma_earlier(tdma_earlier(tdma_epoch_deadline(node), scheduler_alarm(node)), next_due);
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
