/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The claim reducer: which slot a node claims, and when.
 *
 * A node that sees a free slot below its own claims one. That alone would end in a local minimum,
 * as DSLR does. So a node that is stuck in the highest slot of its region pushes: it claims a slot
 * whose owners can step aside to below it. With a budget of rounds it also besieges slots whose
 * owners must push in turn, and the other nodes wander among their free slots, which keeps opening
 * new ways to push.
 *
 * While data flows, the schedule need not be at its shortest at every moment. So no node waits for
 * a lease there, and all nodes in a band of slots at the top push at once.
 */
#include "../base/link-quality.h"
#include "../base/short-cuts.h"
#include "claim-table.h"

enum {
    SLOT_BITS = 11,
    LEASE_BYTES = 2,
    PROMISED = 0x8000,
    /* A move shows in the neighbours' bitmaps within two frames. */
    NEWS_FRAMES = 2,

    /* These were tuned on the paper's field. They set the speed and the result, not the safety. */
    LEASE_FRAMES = 8,
    FIRST_PUSH_ROUND = 3,
    AUTOMATIC_PUSH_ROUNDS = 14,
    GOOD_ENOUGH_PERCENT = 115,
    TURNS_PERCENT = 90,   /* of the stage, that a node with no rivals would wait */
    BEARABLE_PERCENT = 6, /* of HELLOs missed, and one more with each round */
    PUSH_FRAMES = 6,
    PLAIN_PUSHES = 14, /* automatic rounds give up after these; a budget goes on to sieges */
    SIEGE_FRAMES = 24,
    SIEGE_ONE_IN = 3,
    WANDER_ONE_IN = 5,
    BAND_PERCENT = 8,   /* of the highest slot, and one slot more */
    CHANCE_PERCENT = 25 /* of the neighbours: how many objections chance can outweigh */
};

/*
 * The highest slot of a region. Each hop takes a frame off `until`, which bounds the region. If
 * its owner has promised to stay until then, others may move up to below it. So the schedule never
 * gets longer.
 */
typedef struct lease {
    uint32_t until;
    uint16_t ceiling;
    bool is_promised;
} lease;

typedef struct claim {
    tdma_claim_table data;
    /* A second colouring, which protects every link, while the control frame is still to shrink. */
    tdma_claim_table control;
    lease lease;
    uint32_t promised_until;
    uint32_t gives_up_at;
    uint32_t moved_at; /* the frames ended when we last moved, that one included */
    uint16_t frames;   /* of this stage */
    uint16_t missed;   /* HELLOs, in a timed stage */
    uint16_t last_pushed;
    uint8_t pushes;  /* since we last moved */
    bool is_fleeing; /* the claim is to leave a jammed slot, even upwards */
    bool was_busy;   /* we had a claim in this frame */
} claim;

static void *create(tdma_arena *arena, const tdma_config *config)
{
    claim *self = tdma_allocate(arena, sizeof *self);
    claim parts = {0};

    parts.data = tdma_claim_table_create(arena, config);
    parts.control = tdma_claim_table_create(arena, config);
    if (self)
        *self = parts;
    return self;
}

static bool has_budget(const tdma_node *node)
{
    return node->config.rounds != TDMA_ROUNDS_AUTO;
}

static size_t body_bytes(const tdma_node *node)
{
    return LEASE_BYTES + tdma_claim_table_bytes(node, false) +
           (tdma_claim_has_control_table(node) ? 2 + tdma_claim_table_bytes(node, true) : 0);
}

static void start(tdma_node *node, void *state)
{
    claim *self = state;

    *self = (claim){.data = self->data, .control = self->control};
    tdma_claim_table_start(node, &self->data, false);
    if (tdma_claim_has_control_table(node))
        tdma_claim_table_start(node, &self->control, true);
    if (node->plan.all_receive)
        tdma_take_control_slot(node, node->slot);
}

static bool is_free(const tdma_node *node, const tdma_claim_table *table, unsigned slot)
{
    return tdma_claim_table_objections(node, table, slot, 1) == 0;
}

static unsigned count_free(const tdma_node *node, const tdma_claim_table *table, unsigned below)
{
    unsigned count = 0;

    for (unsigned slot = 1; slot < below; slot++)
        count += is_free(node, table, slot);
    return count;
}

/* The free slot with `skip` free ones under it, or 0. */
static uint16_t find_free(const tdma_node *node, const tdma_claim_table *table, unsigned skip,
                          unsigned below)
{
    for (unsigned slot = 1; slot < below; slot++) {
        if (is_free(node, table, slot) && skip-- == 0)
            return (uint16_t)slot;
    }
    return 0;
}

static bool takes_turns(const tdma_node *node)
{
    return tdma_is_timed(node) && node->plan.first_round == 0;
}

/* A greedy colouring is shorter if the nodes with most rivals choose first. */
static bool awaits_turn(const tdma_node *node, uint32_t frame)
{
    unsigned most = node->initial_slots - 1U;

    return takes_turns(node) && node->two_hop_count < most &&
           100 * frame * most <
               TURNS_PERCENT * tdma_timed_frames(node) * (most - node->two_hop_count);
}

static uint16_t choose_lower(tdma_node *node, const tdma_claim_table *table)
{
    unsigned count = count_free(node, table, table->own.slot);
    /* Many free slots, or refusals, mean many rivals, who would all collide on the lowest. */
    unsigned choice =
        tdma_min(count, takes_turns(node) ? 1 + count / 20 + tdma_min(table->refusals, 1)
                                          : 1 + count / 5 + tdma_min(table->refusals, 2));

    return count > 0 ? find_free(node, table, tdma_random_below(node, choice), table->own.slot) : 0;
}

/* Each slot in turn, from a random one, but for those that most neighbours object to. */
static uint16_t choose_push(tdma_node *node, const claim *self)
{
    unsigned count = self->data.own.slot - 1U;
    unsigned first = self->pushes > 0 ? self->last_pushed : tdma_random_below(node, count);

    for (unsigned step = 0; step < count; step++) {
        unsigned slot = (first + step) % count + 1;

        if (tdma_claim_table_objections(node, &self->data, slot, TDMA_MAX_NEIGHBORS) <=
                1 + tdma_random_below(node, node->degree / 2) &&
            !tdma_claim_table_is_reserved(node, &self->data, slot))
            return (uint16_t)slot;
    }
    return 0;
}

/* The slot up to `last` that the fewest neighbours object to, give or take, or 0. */
static uint16_t choose_easiest_push(tdma_node *node, const claim *self, unsigned last)
{
    uint32_t least = UINT32_MAX;
    uint16_t easiest = 0;

    for (unsigned slot = 1; slot <= last; slot++) {
        /* In 256ths, so that ties are rare. */
        uint32_t objections =
            256 * tdma_claim_table_objections(node, &self->data, slot, TDMA_MAX_NEIGHBORS) +
            tdma_random_below(node, 256 * (1 + node->degree * CHANCE_PERCENT / 100));

        if (objections < least && slot != self->data.own.slot && slot != self->last_pushed &&
            !tdma_claim_table_is_reserved(node, &self->data, slot)) {
            least = objections;
            easiest = (uint16_t)slot;
        }
    }
    return easiest;
}

static bool is_promised(const claim *self, uint32_t frame)
{
    return frame < self->lease.until && self->lease.is_promised;
}

/* The slot below which this node may move in this frame. */
static unsigned ceiling(const claim *self, uint32_t frame)
{
    return tdma_max(self->data.own.slot, is_promised(self, frame) ? self->lease.ceiling : 0);
}

static uint32_t round_of(const tdma_node *node, uint32_t frame)
{
    return node->plan.first_round + frame / TDMA_FRAMES_PER_ROUND;
}

static bool is_early(const tdma_node *node, uint32_t frame)
{
    return (round_of(node, frame) < FIRST_PUSH_ROUND && !node->is_background) ||
           frame < NEWS_FRAMES;
}

static bool may_push(const tdma_node *node, const claim *self, uint32_t frame)
{
    const tdma_plan *plan = &node->plan;

    if (is_early(node, frame) || node->degree == 0)
        return false;
    /* Automatic rounds push only for a while, and only where the gain is known to be worth it: no
     * schedule that protects every link is shorter than the largest degree plus one. */
    return has_budget(node) ||
           (plan->all_receive && self->pushes < PLAIN_PUSHES &&
            round_of(node, frame) < AUTOMATIC_PUSH_ROUNDS &&
            100U * self->data.own.slot > GOOD_ENOUGH_PERCENT * (plan->max_degree + 1U));
}

static void push(tdma_node *node, claim *self, uint32_t frame, unsigned below_band)
{
    bool is_highest = self->data.own.slot == ceiling(self, frame);
    bool besieges =
        is_highest && self->pushes >= PLAIN_PUSHES && tdma_random_below(node, SIEGE_ONE_IN) == 0;

    self->last_pushed =
        node->is_background
            ? choose_easiest_push(node, self, is_highest ? self->data.own.slot - 1U : below_band)
            : choose_push(node, self);
    self->pushes = (uint8_t)tdma_min(self->pushes + 1U, PLAIN_PUSHES);
    if (self->last_pushed == 0)
        return;
    tdma_claim_table_claim(node, &self->data, self->last_pushed,
                           besieges ? TDMA_FORCE_SIEGE : TDMA_FORCE_PUSH);
    self->gives_up_at = frame + (besieges ? SIEGE_FRAMES : PUSH_FRAMES);
}

static void choose(tdma_node *node, claim *self, uint32_t frame)
{
    tdma_claim_table *data = &self->data;
    tdma_claim_urge urge = tdma_claim_table_urge(node, data);
    unsigned limit = ceiling(self, frame);
    /* The lowest of the slots whose owners try to get down. */
    unsigned band = limit - (node->is_background ? limit * BAND_PERCENT / 100 : 0);
    bool is_high = data->own.slot >= band;
    uint16_t target = 0;

    self->is_fleeing = urge == TDMA_URGE_JAMMED;
    if (urge != TDMA_URGE_NONE)
        target = find_free(node, data, 0, self->is_fleeing ? data->slots + 1U : limit);
    else if (is_high || !has_budget(node))
        target = awaits_turn(node, frame) ? 0 : choose_lower(node, data);
    else if (tdma_random_below(node, WANDER_ONE_IN) == 0)
        target = find_free(node, data, tdma_random_below(node, count_free(node, data, band)), band);

    if (target != 0)
        tdma_claim_table_claim(node, data, target, TDMA_FORCE_NONE);
    else if (is_promised(self, frame) && (is_high || urge == TDMA_URGE_PUSHED) &&
             may_push(node, self, frame))
        push(node, self, frame, band - 1);
}

static bool is_pushing(const tdma_node *node, const tdma_claim_table *table)
{
    return table->own.target != 0 && table->own.force != TDMA_FORCE_NONE &&
           !tdma_claim_table_is_granted(node, table);
}

static void renew_lease(const tdma_node *node, claim *self, uint32_t frame)
{
    const tdma_claim_table *data = &self->data;
    bool is_held = frame < self->lease.until;
    bool promises =
        is_pushing(node, data) || (data->own.target == 0 && may_push(node, self, frame) &&
                                   find_free(node, data, 0, data->own.slot) == 0);

    if (is_held &&
        (data->own.slot < self->lease.ceiling ||
         (data->own.slot == self->lease.ceiling && self->lease.is_promised && !promises)))
        return;
    self->lease = (lease){frame + LEASE_FRAMES, data->own.slot, promises};
    if (promises)
        self->promised_until = self->lease.until;
}

static void on_lease(claim *self, uint32_t frame, tdma_reader *in)
{
    unsigned field = tdma_get_u16(in);
    unsigned frames_left = (field % PROMISED) >> SLOT_BITS;
    lease offer = {frame + frames_left - 1, (uint16_t)(field % (1U << SLOT_BITS)),
                   field & PROMISED};
    const lease *held = &self->lease;
    bool is_better = offer.ceiling != held->ceiling           ? offer.ceiling > held->ceiling
                     : offer.is_promised != held->is_promised ? offer.is_promised
                                                              : offer.until > held->until;

    if (frames_left > 1 && offer.ceiling <= self->data.slots && (frame >= held->until || is_better))
        self->lease = offer;
}

static void put_lease(const claim *self, uint32_t frame, tdma_writer *out)
{
    const lease *held = &self->lease;
    unsigned frames_left = frame < held->until ? (unsigned)(held->until - frame) : 0;

    tdma_put_u16(out,
                 held->ceiling | frames_left << SLOT_BITS | (held->is_promised ? PROMISED : 0U));
}

static void settle_data(tdma_node *node, claim *self, uint32_t frame)
{
    tdma_claim_table *data = &self->data;

    if (data->own.target >= ceiling(self, frame) && !self->is_fleeing)
        tdma_claim_table_withdraw(data);
    if (frame < self->promised_until || !tdma_claim_table_is_granted(node, data))
        return;
    tdma_claim_table_move(node, data);
    tdma_take_slot(node, data->own.slot);
    if (node->plan.all_receive)
        tdma_take_control_slot(node, data->own.slot);
    self->moved_at = frame + 1;
    self->pushes = 0;
}

static void settle(tdma_node *node, claim *self, uint32_t frame)
{
    settle_data(node, self, frame);
    if (tdma_claim_has_control_table(node) && tdma_claim_table_is_granted(node, &self->control)) {
        tdma_claim_table_move(node, &self->control);
        tdma_take_control_slot(node, self->control.own.slot);
    }
}

static void choose_control(tdma_node *node, tdma_claim_table *control)
{
    uint16_t target = control->own.target == 0 ? choose_lower(node, control) : 0;

    if (target != 0)
        tdma_claim_table_claim(node, control, target, TDMA_FORCE_NONE);
    tdma_claim_table_poll(node, control);
}

static void put_body(const tdma_node *node, const void *state, uint32_t frame, tdma_writer *out)
{
    const claim *self = state;

    put_lease(self, frame, out);
    tdma_claim_table_compose(node, &self->data, frame, out);
    if (tdma_claim_has_control_table(node)) {
        tdma_put_u16(out, self->control.own.slot);
        tdma_claim_table_compose(node, &self->control, frame, out);
    }
}

/* A neighbour cannot move without our grant, unless it waives that. */
static bool knows_slot(const tdma_node *node, const void *state, unsigned neighbor)
{
    const claim *self = state;

    return !self->data.peers[neighbor].reserved && !tdma_misjudges(node) &&
           !tdma_claim_has_control_table(node);
}

static uint16_t granted_slot(const void *state, unsigned neighbor)
{
    const tdma_claim_peer *peer = &((const claim *)state)->data.peers[neighbor];

    return peer->reserved ? peer->is.target : 0;
}

static uint16_t attainable(const tdma_node *node, const void *state)
{
    const claim *self = state;
    const tdma_claim_table *data = &self->data;
    uint16_t lowest = find_free(node, data, 0, data->own.slot);

    /* Under loss, moves are slow and tables stale, so being stuck means little until more rounds
     * have run. */
    if (100U * self->missed >
        (BEARABLE_PERCENT + round_of(node, self->frames)) * self->frames * node->degree)
        return 0;
    /* The neighbours that have granted our claim tell of its slot as taken. */
    if (data->own.target != 0 && (lowest == 0 || data->own.target < lowest))
        return data->own.target;
    return lowest != 0 ? lowest : data->own.slot;
}

static bool wants_repeat(const tdma_node *node, const void *state)
{
    const claim *self = state;

    return tdma_claim_table_is_unheard(node, &self->data) ||
           (tdma_claim_has_control_table(node) &&
            tdma_claim_table_is_unheard(node, &self->control));
}

static tdma_turn compose(tdma_node *node, void *state, uint32_t frame, tdma_writer *out)
{
    claim *self = state;
    tdma_claim_table *data = &self->data;
    bool expects_interference = tdma_expects_interference(node);
    bool is_overdue =
        tdma_claim_table_is_overdue(node, data) ||
        (tdma_claim_has_control_table(node) && tdma_claim_table_is_overdue(node, &self->control));

    if (is_pushing(node, data) && frame >= self->gives_up_at)
        tdma_claim_table_withdraw(data);
    renew_lease(node, self, frame);
    if (node->is_background) {
        self->promised_until = 0;
        self->lease.is_promised = true;
    }
    if (data->own.target == 0)
        choose(node, self, frame);
    self->was_busy |= data->own.target != 0;
    data->own.can_escape =
        frame >= self->promised_until && find_free(node, data, 0, ceiling(self, frame)) != 0;

    tdma_claim_table_poll(node, data);
    if (tdma_claim_has_control_table(node))
        choose_control(node, &self->control);
    put_body(node, self, frame, out);
    /* A radio keeps to the first frame that reaches it, which can be a weak one in every frame.
     * Where clocks drift, that is the rule. */
    return expects_interference && (is_overdue || node->config.drift_ppm > 0) &&
                   tdma_random_below(node, 2) == 0
               ? TDMA_TURN_EARLY
               : TDMA_TURN_SEND;
}

static void receive(tdma_node *node, void *state, uint32_t frame, unsigned from, tdma_reader *in)
{
    claim *self = state;

    on_lease(self, frame, in);
    tdma_claim_table_receive(node, &self->data, frame, from, node->links[from].neighbor.slot, in);
    if (tdma_claim_has_control_table(node)) {
        uint16_t its_slot = tdma_get_u16(in);

        tdma_claim_table_receive(node, &self->control, frame, from, its_slot, in);
    }
    settle(node, self, frame);
}

static bool end_frame(tdma_node *node, void *state, uint32_t frame)
{
    claim *self = state;
    const tdma_claim_table *data = &self->data;
    uint32_t patience = (uint32_t)node->config.patience_rounds * TDMA_FRAMES_PER_ROUND;
    bool wants =
        self->was_busy || frame < self->promised_until ||
        !tdma_claim_table_is_informed(node, data) ||
        find_free(node, data, 0, data->own.slot) != 0 ||
        (is_early(node, frame) && may_push(node, self, TDMA_FRAMES_PER_ROUND * FIRST_PUSH_ROUND));

    self->frames++;
    for (unsigned i = 0; i < node->degree; i++)
        self->missed = (uint16_t)(self->missed + (data->peers[i].age > 0));
    self->was_busy = data->own.target != 0;
    settle(node, self, frame);
    tdma_claim_table_end_frame(node, &self->data, frame);
    if (tdma_claim_has_control_table(node))
        tdma_claim_table_end_frame(node, &self->control, frame);
    return self->moved_at == frame + 1 || (wants && frame + 1 - self->moved_at < patience);
}

static unsigned quiet_frames(const tdma_node *node)
{
    return NEWS_FRAMES + tdma_claim_table_cycle(node->plan.slots);
}

const tdma_reducer tdma_claim = {
    .name = "claim",
    .shrinks = true,
    .create = create,
    .body_bytes = body_bytes,
    .start = start,
    .receive = receive,
    .compose = compose,
    .end_frame = end_frame,
    .quiet_frames = quiet_frames,
    .wants_repeat = wants_repeat,
    .repeat = put_body,
    .attainable = attainable,
    .knows_slot = knows_slot,
    .granted_slot = granted_slot,
};
