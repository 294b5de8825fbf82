/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * With automatic rounds, each HELLO tells the parent two things of the sender's subtree: the frame
 * through which it is informed, and the last frame in which any node was active. The root stops
 * when enough frames lie between them, and the others stop on hearing a neighbour's REPORT.
 */
#include "reduction.h"

#include "../base/link-quality.h"
#include "../base/short-cuts.h"
#include "agreement.h"

enum {
    /* Most of the fall comes in these. */
    STAGE_ROUNDS = 3,
    MOST_PATIENCES = 3,
    /* Another timed stage follows while the schedule is longer than this, of what is attainable. */
    WORTH_PERCENT = 103,
    NEIGHBORS_PER_SPARE = 5,
    /* A shorter control frame has too little to gain from the pause between two stages. */
    MIN_SHRINKING_SLOTS = 24,
    /* In a frame of two, a node's own HELLOs leave it no gap in which to hear a REPORT. */
    MIN_CONTROL_SLOTS = 3,
    SILENT_FRAMES = 16,
    /* In the background, a stage is half as long as all before it, within these rounds. The frame
     * can shrink only after a stage. */
    SHORTEST_STAGE_ROUNDS = 16,
    LONGEST_STAGE_ROUNDS = 48,
    /* The stages end after so many rounds without a gain, and as many as the last gain took. */
    FRUITLESS_ROUNDS = 128,
    /* With cells, a frame of so many gives each node a third of a channel, and a shorter one is not
     * worth a longer wait. Nor are more rounds than these. */
    ENOUGH_FOR_CELLS = 45,
    MOST_ROUNDS_FOR_CELLS = 12,
    SLOT_BITS = 11,
    EPOCH_MASK = 0x1f,
    FIXED_BYTES = TDMA_HEADER_BYTES + 4,
    SUBTREE_BYTES = 4
};

typedef struct subtree {
    uint16_t through_frame;
    uint16_t active_frame;
} subtree;

static bool is_automatic(const tdma_node *node)
{
    return node->config.rounds == TDMA_ROUNDS_AUTO;
}

static uint32_t rounds_ended(const tdma_node *node)
{
    return node->plan.first_round + node->setup->reduction.frame / TDMA_FRAMES_PER_ROUND;
}

static bool is_within_round(const tdma_node *node)
{
    return node->setup->reduction.frame % TDMA_FRAMES_PER_ROUND != 0;
}

/* Where data slots do not protect every link, control slots take a second colouring in each HELLO.
 * That pays only if many rounds follow, or if broadcasts use those slots. */
static bool needs_stages(const tdma_node *node, const tdma_plan *plan)
{
    return plan->all_receive || plan->is_restricted ||
           (!is_automatic(node) && node->config.rounds > STAGE_ROUNDS);
}

static bool is_brief(const tdma_node *node)
{
    return node->config.has_cells && is_automatic(node);
}

static bool is_worth_another(const tdma_node *node, const tdma_plan *plan)
{
    /* One node that loss has kept in a high slot can make a stage seem fruitless. No schedule is
     * shorter than the largest degree, and few need to be half as long again. */
    if (is_brief(node))
        return plan->slots > ENOUGH_FOR_CELLS && rounds_ended(node) < MOST_ROUNDS_FOR_CELLS &&
               (plan->slots < node->plan.slots || 2U * plan->slots > 3U * plan->max_degree);
    return tdma_is_timed(node) &&
           rounds_ended(node) < MOST_PATIENCES * node->config.patience_rounds &&
           100U * plan->slots > WORTH_PERCENT * node->setup->agreement.attainable;
}

/* For the root of a background set-up, after a stage. */
static bool may_gain(tdma_node *node, const tdma_plan *plan)
{
    uint16_t *gained_round = &node->setup->gained_round;

    if (plan->slots < node->plan.slots)
        *gained_round = (uint16_t)rounds_ended(node);
    /* No schedule that protects every link is shorter than the largest degree plus one. */
    return rounds_ended(node) < FRUITLESS_ROUNDS + 2U * *gained_round &&
           plan->slots > (plan->all_receive ? plan->max_degree + 1U : 1U);
}

bool tdma_reduction_can_shrink(const tdma_node *node, const tdma_plan *plan)
{
    return node->config.reducer->shrinks && plan->control_slots >= MIN_SHRINKING_SLOTS;
}

bool tdma_reduction_plan(tdma_node *node, tdma_plan *plan)
{
    bool is_first = node->phase == TDMA_PHASE_SCHEDULING;
    /* The last stage helped, yet the frame is far from the half or so of S that it tends to. */
    bool can_shrink = is_first
                          ? needs_stages(node, plan)
                          : (plan->control_slots < node->plan.control_slots &&
                             4U * plan->control_slots > 3U * (node->setup->two_hop.largest + 1U));

    bool goes_on = is_first || (node->is_background ? may_gain(node, plan)
                                                    : (plan->shrinks && !is_brief(node)) ||
                                                          is_worth_another(node, plan));

    if (!node->config.reducer || node->config.rounds == 0 || !goes_on)
        return false;
    /* All nodes conflict with one another and leave no slot free, and finding that out would take
     * long. */
    if (is_automatic(node) && plan->all_receive &&
        plan->max_degree == node->setup->two_hop.largest && plan->slots == plan->max_degree + 1U &&
        plan->slots >= MIN_SHRINKING_SLOTS && node->config.reducer->shrinks)
        return false;
    plan->first_round = is_first ? 0 : (uint16_t)(rounds_ended(node) + is_within_round(node));
    plan->shrinks =
        (is_first || plan->shrinks) && can_shrink && tdma_reduction_can_shrink(node, plan);
    return true;
}

static subtree gather(const tdma_node *node)
{
    unsigned frame = (uint16_t)node->setup->reduction.frame;
    unsigned through_frame = frame;
    unsigned active_frame = node->setup->reduction.active_frame;

    for (unsigned i = 0; i < node->degree; i++) {
        const tdma_setup_peer *peer = &node->setup->peers[i];

        /* Interference from afar can hit a child's slot in every frame. */
        if (!peer->child || frame > peer->heard_frame + (unsigned)node->config.patience_rounds *
                                                            TDMA_FRAMES_PER_ROUND)
            continue;
        through_frame = tdma_min(through_frame, peer->through_frame);
        active_frame = tdma_max(active_frame, peer->active_frame);
    }
    return (subtree){(uint16_t)through_frame, (uint16_t)active_frame};
}

static bool is_over(tdma_node *node)
{
    subtree all;

    if (rounds_ended(node) >= node->config.rounds ||
        (is_automatic(node) && node->setup->reduction.frame == UINT16_MAX))
        return true;
    if (node->plan.shrinks || is_brief(node)) {
        node->setup->reduction.pauses =
            node->setup->reduction.frame == STAGE_ROUNDS * TDMA_FRAMES_PER_ROUND;
        return node->setup->reduction.pauses;
    }
    if (node->is_background)
        return node->setup->reduction.frame >=
               TDMA_FRAMES_PER_ROUND *
                   tdma_min(tdma_max(node->plan.first_round / 2U, SHORTEST_STAGE_ROUNDS),
                            LONGEST_STAGE_ROUNDS);
    if (tdma_is_timed(node))
        return node->setup->reduction.frame >= tdma_timed_frames(node);
    for (unsigned i = 0; i < node->degree; i++) {
        if (node->setup->peers[i].reported)
            return true;
    }
    /* Every link that interference starves delays the root's knowledge, and a large network has
     * many. */
    if (is_automatic(node) && tdma_expects_interference(node) &&
        node->setup->reduction.frame >=
            MOST_PATIENCES * node->config.patience_rounds * TDMA_FRAMES_PER_ROUND)
        return true;
    if (!is_automatic(node) || !tdma_agreement_is_root(node))
        return false;
    all = gather(node);
    return all.through_frame >= all.active_frame + node->config.reducer->quiet_frames(node);
}

static bool reports_subtree(const tdma_node *node)
{
    return is_automatic(node) && !is_brief(node) && !node->plan.shrinks && !tdma_is_timed(node);
}

static unsigned spare_slots(const tdma_node *node)
{
    return node->config.reducer->repeat && tdma_expects_interference(node)
               ? 2 + node->plan.max_degree / NEIGHBORS_PER_SPARE
               : 0;
}

static tdma_time frame_end(const tdma_node *node)
{
    const tdma_timetable *timetable = &node->timetable;

    return timetable->start_us +
           ((tdma_time)node->setup->reduction.frame + 1) * timetable->frame * timetable->slot_us;
}

static void draw_spare(tdma_node *node)
{
    unsigned count = spare_slots(node);

    node->setup->reduction.spare = (uint8_t)(count > 0 ? 1 + tdma_random_below(node, count) : 0);
}

/* Or TDMA_NEVER, if the node has no use for it or it has passed. */
static tdma_time spare_start(const tdma_node *node)
{
    unsigned spare = node->setup->reduction.spare;
    tdma_time start = frame_end(node) - (tdma_time)spare * node->timetable.slot_us;

    return spare != 0 && node->now <= start + node->config.guard_us / 2 &&
                   node->config.reducer->wants_repeat(node, node->setup->reducer_state)
               ? start
               : TDMA_NEVER;
}

bool tdma_reduction_repeats_now(const tdma_node *node)
{
    return spare_start(node) <= node->now;
}

void tdma_reduction_start(tdma_node *node, tdma_time start)
{
    const tdma_reducer *reducer = node->config.reducer;
    size_t bytes =
        FIXED_BYTES + (reports_subtree(node) ? SUBTREE_BYTES : 0U) + reducer->body_bytes(node);
    tdma_arena arena = {.base = node->workspace};

    if (tdma_has_upkeep(node))
        bytes = tdma_min((unsigned)bytes + TDMA_TIME_BYTES, TDMA_MAX_PAYLOAD);
    if (node->is_background)
        bytes += TDMA_HEADER_BYTES;
    node->timetable =
        (tdma_timetable){.access = TDMA_ACCESS_CONTROL,
                         .start_us = start,
                         .slot_us = tdma_layout_slot(bytes, node->config.guard_us, false).length_us,
                         .frame = (uint16_t)(tdma_max(node->plan.control_slots, MIN_CONTROL_SLOTS) +
                                             spare_slots(node)),
                         .slot = node->control_slot};
    node->setup->reduction = (tdma_reduction){0};
    for (unsigned i = 0; i < node->degree; i++)
        node->setup->peers[i].through_frame = node->setup->peers[i].active_frame =
            node->setup->peers[i].heard_frame = 0;
    node->setup->reducer_state = reducer->create(&arena, &node->config);
    reducer->start(node, node->setup->reducer_state);
    draw_spare(node);
}

tdma_time tdma_reduction_deadline(const tdma_node *node)
{
    tdma_time spare = spare_start(node);

    return spare > node->now ? tdma_earlier(spare, frame_end(node)) : frame_end(node);
}

static void end_round(tdma_node *node, uint32_t round)
{
    node->rounds_ended = round;
    tdma_emit(node, (tdma_event){.kind = TDMA_EVENT_ROUND, .value = round});
}

static void end_frame(tdma_node *node)
{
    tdma_reduction *reduction = &node->setup->reduction;

    if (node->config.reducer->end_frame(node, node->setup->reducer_state, reduction->frame))
        reduction->active_frame = (uint16_t)(reduction->frame + 1);
    draw_spare(node);
    if (++reduction->frame % TDMA_FRAMES_PER_ROUND == 0)
        end_round(node, rounds_ended(node));
}

/* Children are asked in any case, since that is what stops one that has heard no REPORT. */
static void note_known_slots(tdma_node *node)
{
    const tdma_reducer *reducer = node->config.reducer;

    for (unsigned i = 0; i < node->degree && reducer->knows_slot && !tdma_has_local_frames(node);
         i++) {
        if (node->setup->peers[i].child ||
            !reducer->knows_slot(node, node->setup->reducer_state, i))
            continue;
        node->setup->peers[i].is_known = true;
        if (node->plan.all_receive)
            node->links[i].neighbor.control_slot = node->links[i].neighbor.slot;
    }
}

bool tdma_reduction_update(tdma_node *node)
{
    while (!is_over(node)) {
        if (node->now < frame_end(node))
            return true;
        end_frame(node);
    }
    /* A round cut short may have had moves in it. */
    if (rounds_ended(node) < node->config.rounds && !node->setup->reduction.pauses &&
        (!(tdma_is_timed(node) || node->is_background) || is_within_round(node)))
        end_round(node, rounds_ended(node) + 1);
    node->timetable = (tdma_timetable){.access = TDMA_ACCESS_CONTENTION};
    note_known_slots(node);
    if (tdma_is_timed(node))
        tdma_agreement_note_attainable(
            node, node->config.reducer->attainable(node, node->setup->reducer_state));
    tdma_note_progress(node);
    return false;
}

void tdma_reduction_receive(tdma_node *node, tdma_link *link, tdma_reader *in)
{
    tdma_setup_peer *peer = tdma_peer_of(node, link);
    uint16_t frame = tdma_get_u16(in);
    unsigned epoch_and_slot = tdma_get_u16(in);
    uint16_t slot = (uint16_t)(epoch_and_slot % (1U << SLOT_BITS));
    subtree its = {0};

    if (in->truncated || node->setup->epoch.phase != TDMA_PHASE_REDUCTION ||
        epoch_and_slot >> SLOT_BITS != (node->setup->epoch.number & EPOCH_MASK))
        return;
    /* A HELLO shows as well as a COMMIT that its sender knows the epoch. */
    peer->committed = true;
    if (reports_subtree(node)) {
        its.through_frame = tdma_get_u16(in);
        its.active_frame = tdma_get_u16(in);
    }
    if (in->truncated || node->timetable.access != TDMA_ACCESS_CONTROL || peer->reported ||
        frame != (uint16_t)node->setup->reduction.frame || slot == 0 || slot > node->plan.slots)
        return;
    /* Of a HELLO and its repeat only one counts, so their order cannot matter. */
    if (link->state == TDMA_LINK_AGREED && peer->heard_frame == frame + 1)
        return;
    if (link->state != TDMA_LINK_AGREED && tdma_is_doubtful(node, link))
        return;
    link->neighbor.slot = slot;
    if (link->state != TDMA_LINK_AGREED)
        return;
    peer->through_frame = its.through_frame;
    peer->active_frame = its.active_frame;
    peer->heard_frame = (uint16_t)(frame + 1);
    node->config.reducer->receive(node, node->setup->reducer_state, node->setup->reduction.frame,
                                  (unsigned)(link - node->links), in);
}

/* A parent that has fallen silent has most likely finished. In a short frame, its REPORT finds no
 * gap between the HELLOs that is long enough. */
static bool makes_way(tdma_node *node)
{
    const tdma_link *parent = tdma_find_link(node, node->setup->agreement.parent);

    return reports_subtree(node) && parent &&
           node->setup->reduction.frame >=
               tdma_peer_of(node, parent)->heard_frame + (unsigned)SILENT_FRAMES &&
           tdma_random_below(node, 2) == 0;
}

void tdma_reduction_compose(tdma_node *node, tdma_writer *out)
{
    tdma_put_header(out, TDMA_MSG_HELLO);
    tdma_put_u16(out, (uint16_t)node->setup->reduction.frame);
    tdma_put_u16(out, node->slot | (unsigned)(node->setup->epoch.number & EPOCH_MASK) << SLOT_BITS);
    if (reports_subtree(node)) {
        subtree ours = gather(node);

        tdma_put_u16(out, ours.through_frame);
        tdma_put_u16(out, ours.active_frame);
    }
    if (tdma_reduction_repeats_now(node)) {
        node->setup->reduction.spare = 0;
        node->setup->reduction.turn = TDMA_TURN_SEND;
        node->config.reducer->repeat(node, node->setup->reducer_state, node->setup->reduction.frame,
                                     out);
        return;
    }
    node->setup->reduction.turn = node->config.reducer->compose(node, node->setup->reducer_state,
                                                                node->setup->reduction.frame, out);
    if (node->setup->reduction.turn == TDMA_TURN_SKIP || makes_way(node))
        out->length = 0;
}
