/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The root commits only after every node has reported, and a node that has reported sends in no
 * slot until it hears the COMMIT. So two timetables are never in use at once, however late it is.
 */
#include "epoch.h"

#include "../base/short-cuts.h"
#include "agreement.h"
#include "frames.h"
#include "plan.h"
#include "reduction.h"
#include "two-hop.h"

enum {
    /* A child that has gone on to slots no longer answers, so its silence must not hold us for
     * ever. */
    MAX_COMMITS = 64,
    QUICK_COMMITS = 16,
    /* Of a window. Few nodes are left by then. */
    REPEAT_SHARE = 5
};

static bool awaits(const tdma_setup_peer *peer)
{
    return peer->child && !peer->committed;
}

static bool awaits_a_child(const tdma_node *node)
{
    for (unsigned i = 0; i < node->degree; i++) {
        if (awaits(&node->setup->peers[i]))
            return true;
    }
    return false;
}

static bool is_passed_on(const tdma_node *node)
{
    const tdma_epoch *epoch = &node->setup->epoch;

    return node->degree == 0 ||
           (epoch->tries > 0 && (epoch->tries >= MAX_COMMITS || !awaits_a_child(node)));
}

/* With data slots a node sleeps. So until its parent has its answer, it waits for the channel to
 * fall quiet. */
static void stay(tdma_node *node)
{
    tdma_epoch *epoch = &node->setup->epoch;

    epoch->stays_until =
        epoch->phase == TDMA_PHASE_READY && !epoch->is_confirmed && !tdma_agreement_is_root(node)
            ? node->now + tdma_agreement_window_us(node)
            : 0;
}

static void commit(tdma_node *node, tdma_phase phase, const tdma_plan *plan, tdma_time start)
{
    node->setup->epoch = (tdma_epoch){.due = TDMA_NEVER,
                                      .start = start,
                                      .plan = *plan,
                                      .phase = phase,
                                      .number = (uint8_t)(node->setup->epoch.number + 1),
                                      .pending = true};
    node->setup->agreement.due = TDMA_NEVER;
    for (unsigned i = 0; i < node->degree; i++)
        node->setup->peers[i].committed = false;
    if (node->degree > 0) {
        tdma_due_within(node, &node->setup->epoch.due,
                        awaits_a_child(node) ? tdma_agreement_urgent_us(node)
                                             : tdma_agreement_window_us(node) / 2);
    }
}

void tdma_epoch_resume(tdma_node *node, tdma_time start)
{
    tdma_plan plan = node->plan;

    plan.first_round = 0;
    plan.shrinks = tdma_reduction_can_shrink(node, &plan);
    commit(node, TDMA_PHASE_REDUCTION, &plan, start);
    /* All nodes do the same, so there is nobody to tell. */
    node->setup->epoch.due = TDMA_NEVER;
    node->setup->epoch.tries = MAX_COMMITS;
}

static void decide(tdma_node *node)
{
    const tdma_config *config = &node->config;
    tdma_plan plan = node->setup->agreement.gathered;
    tdma_phase next = TDMA_PHASE_SCHEDULING;
    unsigned wait_ms = tdma_agreement_span_ms(node);

    if (node->phase != TDMA_PHASE_DISCOVERY) {
        next = tdma_reduction_plan(node, &plan) ? TDMA_PHASE_REDUCTION : TDMA_PHASE_READY;
    } else if (config->initial_slots != 0 && config->initial_slots < plan.slots) {
        tdma_fail(node, TDMA_TOO_FEW_SLOTS, plan.slots);
        return;
    } else {
        node->setup->two_hop.largest = (uint16_t)(plan.slots - 1);
        plan.slots = plan.control_slots = (uint16_t)tdma_max(plan.slots, config->initial_slots);
    }
    /* A late COMMIT would spoil data, and a late start a slotted scheduler's slots. */
    if (next == TDMA_PHASE_READY ||
        (next == TDMA_PHASE_SCHEDULING && config->scheduler->is_slotted))
        wait_ms += tdma_min(wait_ms, 2 * tdma_agreement_window_us(node) / 1000);
    commit(node, next, &plan, (node->now / 1000 + 1 + wait_ms) * 1000);
}

static void enter(tdma_node *node)
{
    tdma_epoch *epoch = &node->setup->epoch;

    if (epoch->plan.slots > node->config.max_slots) {
        tdma_fail(node, TDMA_TOO_MANY_SLOTS, epoch->plan.slots);
        return;
    }
    epoch->pending = false;
    epoch->due = TDMA_NEVER;
    node->plan = epoch->plan;
    node->phase_start = epoch->start;
    tdma_note_progress(node);
    if (epoch->phase == TDMA_PHASE_SCHEDULING) {
        tdma_arena arena = {.base = node->workspace};

        node->initial_slots = node->plan.slots;
        node->setup->scheduler_state = node->config.scheduler->create(&arena, &node->config);
    } else if (epoch->phase == TDMA_PHASE_REDUCTION) {
        tdma_reduction_start(node, epoch->start);
    } else {
        tdma_frames_start(node, epoch->start);
    }
    tdma_agreement_reset(node);
    /* The node says that it is ready, once it has let upkeep take over. */
    if (epoch->phase != node->phase && epoch->phase != TDMA_PHASE_READY)
        tdma_set_phase(node, epoch->phase);
    if (epoch->phase == TDMA_PHASE_SCHEDULING && tdma_is_brief(node) &&
        !tdma_has_local_frames(node))
        tdma_agreement_skip_neighbors(node);
    if (epoch->phase == TDMA_PHASE_SCHEDULING)
        node->config.scheduler->start(node, node->setup->scheduler_state);
}

static bool has_finished(tdma_node *node)
{
    switch (node->phase) {
    case TDMA_PHASE_DISCOVERY:
        return tdma_two_hop_complete(node);
    case TDMA_PHASE_SCHEDULING:
        return node->config.scheduler->finished(node->setup->scheduler_state);
    case TDMA_PHASE_REDUCTION:
        return !tdma_reduction_update(node);
    default:
        return false;
    }
}

void tdma_epoch_update(tdma_node *node)
{
    if (node->phase != TDMA_PHASE_FAILED && tdma_epoch_deadline(node) <= node->now)
        enter(node);
    if (node->phase == TDMA_PHASE_FAILED || node->timetable.access == TDMA_ACCESS_DATA ||
        node->setup->epoch.pending)
        return;
    if (!node->setup->agreement.finished && has_finished(node))
        tdma_agreement_finish(node);
    if (node->setup->agreement.done && tdma_agreement_is_root(node))
        decide(node);
}

tdma_time tdma_epoch_deadline(const tdma_node *node)
{
    const tdma_epoch *epoch = &node->setup->epoch;

    if (!epoch->pending || !is_passed_on(node))
        return TDMA_NEVER;
    return epoch->stays_until > epoch->start ? epoch->stays_until : epoch->start;
}

static bool can_follow(const tdma_node *node, unsigned phase, const tdma_plan *plan)
{
    if (node->setup->epoch.pending || !node->setup->agreement.done ||
        plan->max_degree < node->degree)
        return false;
    if (node->phase == TDMA_PHASE_DISCOVERY)
        return phase == TDMA_PHASE_SCHEDULING && plan->slots > node->two_hop_count;
    return plan->slots >= node->slot && plan->control_slots >= node->control_slot &&
           tdma_max(plan->slots, plan->control_slots) <= node->initial_slots &&
           (phase == TDMA_PHASE_READY || (phase == TDMA_PHASE_REDUCTION && node->config.reducer));
}

/* The air carries the low 32 bits of the milliseconds: take the time nearest to now. */
static tdma_time expand_time(tdma_time now, uint32_t low_ms)
{
    uint64_t now_ms = now / 1000;
    uint32_t ahead_ms = low_ms - (uint32_t)now_ms;
    uint32_t behind_ms = 0U - ahead_ms;

    return (ahead_ms <= INT32_MAX || behind_ms > now_ms ? now_ms + ahead_ms : now_ms - behind_ms) *
           1000;
}

void tdma_epoch_receive(tdma_node *node, tdma_link *link, tdma_reader *in)
{
    uint8_t number = tdma_get_u8(in);
    unsigned phase = tdma_get_u8(in);
    tdma_plan plan = tdma_get_plan(in);
    uint32_t start_ms = tdma_get_u32(in);
    uint32_t data_slot_us = tdma_get_u32(in);
    bool asks_us = tdma_get_flag(&link->neighbor, in);

    if (in->truncated)
        return;
    if (number == (uint8_t)(node->setup->epoch.number + 1) && can_follow(node, phase, &plan)) {
        if (data_slot_us != node->config.data_slot_us) {
            tdma_fail(node, TDMA_SLOT_LENGTH_MISMATCH, data_slot_us);
            return;
        }
        commit(node, (tdma_phase)phase, &plan, expand_time(node->now, start_ms));
    }
    if (number != node->setup->epoch.number || node->setup->epoch.phase == TDMA_PHASE_DISCOVERY)
        return;
    tdma_peer_of(node, link)->committed = true;
    if (!asks_us && link->neighbor.address == node->setup->agreement.parent)
        node->setup->epoch.is_confirmed = true;
    stay(node);
    if (asks_us) {
        node->setup->epoch.owed = true;
        /* At first all children are asked, and they have much of a window to answer in. */
        tdma_due_within(node, &node->setup->epoch.due,
                        tdma_agreement_window_us(node) /
                            (node->setup->epoch.tries > 0 ? REPEAT_SHARE : 2));
    }
}

void tdma_epoch_compose(tdma_node *node, tdma_writer *out)
{
    tdma_epoch *epoch = &node->setup->epoch;
    tdma_flags asks = {{0}};

    epoch->due = TDMA_NEVER;
    if (is_passed_on(node) && !epoch->owed)
        return;
    epoch->owed = false;
    stay(node);
    epoch->tries++;
    if (!is_passed_on(node))
        epoch->due = tdma_retry_time(
            node,
            tdma_agreement_window_us(node) /
                (epoch->tries > 1 && epoch->tries < QUICK_COMMITS ? REPEAT_SHARE : 2),
            0);
    for (unsigned i = 0; i < node->degree; i++)
        tdma_set_bit(asks.bits, i, awaits(&node->setup->peers[i]));

    tdma_put_header(out, TDMA_MSG_COMMIT);
    tdma_put_u8(out, epoch->number);
    tdma_put_u8(out, epoch->phase);
    tdma_put_plan(out, &epoch->plan);
    tdma_put_u32(out, (uint32_t)(epoch->start / 1000));
    tdma_put_u32(out, node->config.data_slot_us);
    tdma_put_flags(node, out, &asks);
}
