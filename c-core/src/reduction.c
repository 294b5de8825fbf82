/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * With automatic rounds, each HELLO tells the parent two things of the sender's subtree: the round
 * through which it is informed, and the last round in which any node was active. The root stops
 * when enough rounds lie between them, and the others stop on hearing a neighbour's REPORT.
 */
#include "reduction.h"

#include "echo.h"

typedef struct subtree {
    uint16_t through_round;
    uint16_t active_round;
} subtree;

static uint16_t rounds_ended(const tdma_node *node)
{
    return (uint16_t)(node->reduction.frame / TDMA_FRAMES_PER_ROUND);
}

static subtree gather(const tdma_node *node)
{
    unsigned through_round = rounds_ended(node);
    unsigned active_round = node->reduction.active_round;

    for (unsigned i = 0; i < node->degree; i++) {
        const tdma_link *link = &node->links[i];

        /* Interference from afar can hit a child's slot in every frame. */
        if (!link->child || rounds_ended(node) > link->heard_round + node->config.patience_rounds)
            continue;
        through_round = tdma_min(through_round, link->through_round);
        active_round = tdma_max(active_round, link->active_round);
    }
    return (subtree){(uint16_t)through_round, (uint16_t)active_round};
}

static bool is_over(const tdma_node *node)
{
    subtree all;

    if (rounds_ended(node) >= node->config.rounds)
        return true;
    for (unsigned i = 0; i < node->degree; i++) {
        if (node->links[i].reported)
            return true;
    }
    if (node->config.rounds != TDMA_ROUNDS_AUTO || !tdma_echo_is_root(node))
        return false;
    all = gather(node);
    return all.through_round >=
           all.active_round + node->config.reducer->quiet_rounds(node->timetable.frame);
}

void tdma_reduction_start(tdma_node *node)
{
    const tdma_reducer *reducer = node->config.reducer;
    size_t bytes = TDMA_HELLO_HEADER_BYTES + reducer->body_bytes(node->timetable.frame);

    node->timetable.access = TDMA_ACCESS_CONTROL;
    node->timetable.slot_us = tdma_layout_slot(bytes, node->config.guard_us, false).length_us;
    node->reduction = (tdma_reduction){0};
    reducer->start(node, node->reducer_state);
}

tdma_time tdma_reduction_deadline(const tdma_node *node)
{
    const tdma_timetable *timetable = &node->timetable;

    return timetable->start_us +
           ((tdma_time)node->reduction.frame + 1) * timetable->frame * timetable->slot_us;
}

static void end_frame(tdma_node *node)
{
    tdma_reduction *reduction = &node->reduction;

    if (node->config.reducer->end_frame(node, node->reducer_state, reduction->frame))
        reduction->active_round = (uint16_t)(rounds_ended(node) + 1);
    if (++reduction->frame % TDMA_FRAMES_PER_ROUND == 0)
        tdma_emit(node, (tdma_event){.kind = TDMA_EVENT_ROUND, .value = rounds_ended(node)});
}

bool tdma_reduction_update(tdma_node *node)
{
    while (!is_over(node)) {
        if (node->now < tdma_reduction_deadline(node))
            return true;
        end_frame(node);
    }
    node->timetable = (tdma_timetable){.access = TDMA_ACCESS_CONTENTION};
    return false;
}

void tdma_reduction_receive(tdma_node *node, tdma_link *link, tdma_reader *in)
{
    uint16_t frame = tdma_get_u16(in);
    uint16_t slot = tdma_get_u16(in);
    uint16_t through_round = tdma_get_u16(in);
    uint16_t active_round = tdma_get_u16(in);

    if (in->truncated || slot == 0 || slot > node->timetable.frame ||
        frame != (uint16_t)node->reduction.frame)
        return;
    link->neighbor.slot = slot;
    link->through_round = through_round;
    link->active_round = active_round;
    link->heard_round = rounds_ended(node);
    node->config.reducer->receive(node, node->reducer_state, node->reduction.frame,
                                  (unsigned)(link - node->links), in);
}

void tdma_reduction_compose(tdma_node *node, tdma_writer *out)
{
    subtree ours = gather(node);

    tdma_put_header(out, TDMA_MSG_HELLO);
    tdma_put_u16(out, (uint16_t)node->reduction.frame);
    tdma_put_u16(out, node->slot);
    tdma_put_u16(out, ours.through_round);
    tdma_put_u16(out, ours.active_round);
    node->config.reducer->compose(node, node->reducer_state, node->reduction.frame, out);
}
