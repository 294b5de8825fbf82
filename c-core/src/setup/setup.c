/* SPDX-License-Identifier: GPL-2.0-only */
#include "setup.h"

#include "agreement.h"
#include "discovery.h"
#include "epoch.h"
#include "reduction.h"
#include "two-hop.h"

tdma_setup *tdma_setup_create(tdma_arena *arena, const tdma_config *config)
{
    tdma_setup *setup = tdma_allocate(arena, sizeof *setup);
    tdma_setup_peer *peers = tdma_allocate(arena, config->max_neighbors * sizeof *peers);

    if (setup)
        *setup = (tdma_setup){.peers = peers};
    return setup;
}

void tdma_setup_start(tdma_node *node, uint32_t silence_us)
{
    node->has_new_receivers = false;
    node->timetable = (tdma_timetable){.access = TDMA_ACCESS_CONTENTION};
    node->plan = (tdma_plan){0};
    node->slot = node->control_slot = node->initial_slots = node->two_hop_count = 0;
    node->link_count = node->degree = node->contenders = 0;
    node->overlap = 0;
    *node->setup =
        (tdma_setup){.peers = node->setup->peers,
                     .two_hop.due = TDMA_NEVER,
                     .agreement = {.root = node->config.address, .parent = node->config.address},
                     .epoch = {.due = TDMA_NEVER, .phase = TDMA_PHASE_DISCOVERY}};
    tdma_note_progress(node);
    tdma_agreement_reset(node);
    tdma_discovery_start(node, silence_us);
    tdma_set_phase(node, TDMA_PHASE_DISCOVERY);
}

void tdma_setup_resume(tdma_node *node, const tdma_node *finished, tdma_time start)
{
    tdma_setup *setup = node->setup;
    tdma_setup_peer *peers = setup->peers;
    tdma_node own = *node;

    *node = *finished;
    node->config = own.config;
    node->host = own.host;
    node->now = own.now;
    node->is_background = own.is_background;
    node->links = own.links;
    node->two_hop_set = own.two_hop_set;
    node->workspace = own.workspace;
    node->setup = setup;
    node->phase = TDMA_PHASE_REDUCTION;
    node->timetable = (tdma_timetable){.access = TDMA_ACCESS_CONTENTION};
    *setup = *finished->setup;
    setup->peers = peers;
    setup->reducer_state = NULL;
    setup->gives_up_at = setup->discovery.due = setup->two_hop.due = TDMA_NEVER;
    for (unsigned i = 0; i < node->link_count; i++) {
        node->links[i] = finished->links[i];
        peers[i] = finished->setup->peers[i];
    }
    tdma_epoch_resume(node, start);
}

static bool runs_scheduler(const tdma_node *node)
{
    return node->phase == TDMA_PHASE_SCHEDULING && !node->setup->epoch.pending &&
           tdma_is_setting_up(node);
}

static tdma_time scheduler_alarm(const tdma_node *node)
{
    const tdma_scheduler *scheduler = node->config.scheduler;

    return runs_scheduler(node) && scheduler->alarm ? scheduler->alarm(node->setup->scheduler_state)
                                                    : TDMA_NEVER;
}

static tdma_time scheduler_due(const tdma_node *node)
{
    return runs_scheduler(node) ? node->config.scheduler->due(node->setup->scheduler_state)
                                : TDMA_NEVER;
}

void tdma_setup_update(tdma_node *node)
{
    if (scheduler_alarm(node) <= node->now)
        node->config.scheduler->on_alarm(node, node->setup->scheduler_state);
    if (tdma_is_setting_up(node))
        tdma_epoch_update(node);
}

void tdma_setup_shift(tdma_node *node, tdma_time jump_us)
{
    node->setup->gives_up_at += jump_us;
    tdma_discovery_shift(node, jump_us);
}

/* A message of the committed phase shows as well as a COMMIT that its sender knows of it. */
static bool is_scheduling(tdma_node *node, tdma_link *link)
{
    if (node->setup->epoch.phase != TDMA_PHASE_SCHEDULING)
        return false;
    tdma_peer_of(node, link)->committed = true;
    tdma_agreement_hold_off(node);
    return !node->setup->epoch.pending;
}

static void dispatch(tdma_node *node, tdma_link *link, unsigned type, tdma_reader *in)
{
    if (type == TDMA_MSG_LIST)
        tdma_two_hop_receive(node, link, in);
    /* The other messages address us by our place in the sender's list. */
    else if (!tdma_peer_of(node, link)->listed)
        return;
    else if (type == TDMA_MSG_REPORT)
        tdma_agreement_receive(node, link, in);
    else if (type == TDMA_MSG_COMMIT)
        tdma_epoch_receive(node, link, in);
    else if (type >= TDMA_MSG_SCHEDULER && is_scheduling(node, link))
        node->config.scheduler->receive(node, node->setup->scheduler_state,
                                        (unsigned)(link - node->links), type, in);
}

void tdma_setup_receive(tdma_node *node, uint16_t source, int16_t rssi_cdbm, unsigned type,
                        tdma_reader *in)
{
    tdma_link *link = tdma_find_link(node, source);

    if (type == TDMA_MSG_BEACON)
        tdma_discovery_receive(node, source, rssi_cdbm, in);
    else if (link && type == TDMA_MSG_HELLO)
        tdma_reduction_receive(node, link, in);
    /* A child that deals cells sleeps through our COMMITs, and its next STATUS may be far off. */
    else if (link && link->state == TDMA_LINK_AGREED && type == TDMA_MSG_COLLECTOR &&
             node->setup->epoch.phase == TDMA_PHASE_READY && tdma_has_upkeep(node))
        tdma_peer_of(node, link)->committed = true;
    else if (link && link->state == TDMA_LINK_AGREED)
        dispatch(node, link, type, in);
}

void tdma_setup_note_data(tdma_node *node)
{
    tdma_discovery_hold(node);
}

bool tdma_setup_note_finished(tdma_node *node, const tdma_link *link)
{
    bool is_last_epoch = node->setup->epoch.phase == TDMA_PHASE_READY;

    /* It shows as well as a COMMIT that its sender knows of the last epoch. */
    tdma_peer_of(node, link)->committed |= is_last_epoch;
    return is_last_epoch;
}

tdma_time tdma_setup_due(const tdma_node *node)
{
    const tdma_setup *setup = node->setup;
    tdma_time due = tdma_earlier(setup->discovery.due, setup->two_hop.due);

    due = tdma_earlier(due, tdma_earlier(setup->agreement.due, setup->epoch.due));
    return tdma_earlier(due, scheduler_due(node));
}

/* The protocol that has waited longest goes first. */
void tdma_setup_compose(tdma_node *node, tdma_writer *out)
{
    const tdma_setup *setup = node->setup;
    tdma_time due = tdma_setup_due(node);

    if (node->timetable.access == TDMA_ACCESS_CONTROL)
        tdma_reduction_compose(node, out);
    else if (tdma_setup_sends_at_once(node) || due == scheduler_due(node))
        node->config.scheduler->compose(node, setup->scheduler_state, out);
    else if (due == setup->epoch.due)
        tdma_epoch_compose(node, out);
    else if (due == setup->agreement.due)
        tdma_agreement_compose(node, out);
    else if (due == setup->two_hop.due)
        tdma_two_hop_compose(node, out);
    else
        tdma_discovery_compose(node, out);
}

bool tdma_setup_sends_at_once(const tdma_node *node)
{
    if (node->timetable.access == TDMA_ACCESS_CONTROL)
        return tdma_reduction_repeats_now(node);
    return node->config.scheduler->is_slotted && scheduler_due(node) <= node->now;
}

uint32_t tdma_setup_lead_us(const tdma_node *node)
{
    uint32_t guard_us = node->config.guard_us;

    if (node->timetable.access != TDMA_ACCESS_CONTROL)
        return TDMA_TURNAROUND_US;
    return TDMA_TURNAROUND_US +
           (node->setup->reduction.turn == TDMA_TURN_EARLY ? guard_us / 2 : guard_us);
}

uint16_t tdma_setup_granted_slot(const tdma_node *node, unsigned neighbor)
{
    const tdma_setup *setup = node->setup;

    return node->phase == TDMA_PHASE_REDUCTION && setup->reducer_state && tdma_is_setting_up(node)
               ? node->config.reducer->granted_slot(setup->reducer_state, neighbor)
               : 0;
}

bool tdma_setup_is_searching(const tdma_node *node)
{
    return tdma_discovery_is_searching(node);
}

bool tdma_setup_is_root(const tdma_node *node)
{
    return tdma_agreement_is_root(node);
}

tdma_time tdma_setup_deadline(const tdma_node *node, tdma_time other_due)
{
    tdma_time next = tdma_earlier(tdma_setup_due(node), other_due);

    if (node->timetable.access == TDMA_ACCESS_CONTROL)
        return tdma_reduction_deadline(node);
    /* While the host contends for the channel, only a slotted scheduler cannot wait. */
    if (next <= node->now)
        next = node->config.scheduler->is_slotted && scheduler_due(node) > node->now
                   ? scheduler_due(node)
                   : TDMA_NEVER;
    next = tdma_earlier(next, node->setup->gives_up_at);
    return tdma_earlier(tdma_earlier(tdma_epoch_deadline(node), scheduler_alarm(node)), next);
}

bool tdma_setup_has_stalled(const tdma_node *node)
{
    return node->timetable.access == TDMA_ACCESS_CONTENTION &&
           node->setup->gives_up_at <= node->now;
}
