/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * DTSS (Bhatia and Hansdah), a baseline. Time is slotted, in frames of S. A node tries a slot by
 * polling its neighbours in it, one a frame: a REQ, and a RES in the same slot.
 * doc/baselines.rst says which details are our reading.
 */
#include "../base/context.h"

enum {
    PAGE_SLOTS = 256,
    FIXED_BYTES = TDMA_HEADER_BYTES + 7,
    NOBODY = TDMA_MAX_NEIGHBORS,
    ANNOUNCEMENTS = 2
};

typedef struct dtss_peer {
    uint16_t attempt; /* the latest that we know of */
    uint16_t kept;    /* the slot that we answered it for, or that it owns */
} dtss_peer;

typedef struct dtss {
    dtss_peer *peers;
    uint8_t *owned;    /* by us or a neighbour */
    uint8_t *taken;    /* within two hops */
    uint16_t *blocked; /* for each slot, the frames for which someone else is still polling in it */
    uint32_t frame;    /* up to which `blocked` has been counted down */
    uint32_t slot_us;
    uint32_t rate_percent;
    uint32_t retries;
    uint16_t slot;
    uint16_t attempt;
    unsigned needed; /* answers, counting down through the neighbours */
    unsigned last;   /* the neighbour to be polled last */
    unsigned misses;
    unsigned announcements;
    bool is_waiting;
    bool is_owner;
    tdma_time turn_at;
    tdma_time check_at;
    tdma_time answer_at;
    unsigned answer_to;
    unsigned answer_needed;
} dtss;

enum {
    RATE,
    RETRIES
};

static const tdma_setting settings[] = {
    [RATE] = {"DtssRate",
              "DTSS tries a free slot with this probability over the number of free slots.",
              TDMA_PERCENT, 100, 1, UINT16_MAX},
    [RETRIES] = {"DtssRetries",
                 "How often DTSS repeats a poll, other than the first, before it starts over.",
                 TDMA_WHOLE, 5, 0, UINT8_MAX},
    {0}};

static void *create(tdma_arena *arena, const tdma_config *config)
{
    dtss *self = tdma_allocate(arena, sizeof *self);
    dtss parts = {.rate_percent = tdma_get_setting(config, &settings[RATE]),
                  .retries = tdma_get_setting(config, &settings[RETRIES])};

    parts.peers = tdma_allocate(arena, config->max_neighbors * sizeof *parts.peers);
    parts.owned = tdma_allocate(arena, TDMA_BITS_BYTES(config->max_slots));
    parts.taken = tdma_allocate(arena, TDMA_BITS_BYTES(config->max_slots));
    parts.blocked = tdma_allocate(arena, config->max_slots * sizeof *parts.blocked);
    if (self)
        *self = parts;
    return self;
}

static size_t page_bytes(const tdma_node *node, unsigned page)
{
    unsigned first = page * PAGE_SLOTS;

    return first < node->initial_slots
               ? TDMA_BITS_BYTES(tdma_min(node->initial_slots - first, PAGE_SLOTS))
               : 0;
}

static tdma_time next_start(const tdma_node *node, const dtss *self, uint16_t slot)
{
    tdma_timetable grid = {
        .start_us = node->phase_start, .slot_us = self->slot_us, .frame = node->initial_slots};

    return tdma_slot_start(&grid, slot, node->now + 1);
}

static void count_frames(const tdma_node *node, dtss *self)
{
    uint32_t frame =
        (uint32_t)((node->now - node->phase_start) / self->slot_us / node->initial_slots);

    for (unsigned i = 0; i < node->initial_slots && frame > self->frame; i++)
        self->blocked[i] =
            (uint16_t)(self->blocked[i] - tdma_min(self->blocked[i], frame - self->frame));
    self->frame = frame;
}

static bool is_kept(const tdma_node *node, const dtss *self, unsigned slot, unsigned except)
{
    for (unsigned i = 0; i < node->degree; i++) {
        if (i != except && self->peers[i].kept == slot)
            return true;
    }
    return false;
}

static bool seems_free(const tdma_node *node, const dtss *self, unsigned slot)
{
    return !tdma_bit(self->taken, slot - 1) && self->blocked[slot - 1] == 0 &&
           !is_kept(node, self, slot, NOBODY);
}

/* Each free slot is tried with probability 1 / free slots, as it comes. With none, we look again.
 */
static void start_over(tdma_node *node, dtss *self)
{
    unsigned slots = node->initial_slots;
    unsigned current = (unsigned)((node->now - node->phase_start) / self->slot_us % slots);
    unsigned free_slots = 0;

    for (unsigned slot = 1; slot <= slots; slot++)
        free_slots += seems_free(node, self, slot);
    self->slot = 0;
    self->needed = node->degree;
    self->last = tdma_random_below(node, node->degree);
    self->attempt++;
    self->misses = 0;
    self->is_waiting = false;
    self->turn_at = next_start(node, self, (uint16_t)(current + 1));
    for (unsigned step = 1; step <= slots && self->slot == 0; step++) {
        uint16_t slot = (uint16_t)((current + step) % slots + 1);

        if (seems_free(node, self, slot) &&
            tdma_random_below(node, free_slots * 100) < self->rate_percent) {
            self->slot = slot;
            self->turn_at = next_start(node, self, slot);
        }
    }
}

static void own(tdma_node *node, dtss *self)
{
    self->is_owner = true;
    tdma_set_bit(self->owned, self->slot - 1U, true);
    tdma_take_slot(node, self->slot);
    tdma_trace_state(node, "OWNER");
    if (node->degree == 0)
        self->turn_at = TDMA_NEVER;
}

static void start(tdma_node *node, void *state)
{
    dtss *self = state;
    uint32_t message_us = TDMA_TURNAROUND_US + tdma_airtime_us(FIXED_BYTES + page_bytes(node, 0));

    tdma_zero(self->peers, node->degree * sizeof *self->peers);
    tdma_zero(self->owned, TDMA_BITS_BYTES(node->initial_slots));
    tdma_zero(self->taken, TDMA_BITS_BYTES(node->initial_slots));
    tdma_zero(self->blocked, node->initial_slots * sizeof *self->blocked);
    self->slot_us = 2 * (message_us + node->config.guard_us);
    self->answer_at = self->check_at = TDMA_NEVER;
    tdma_trace_state(node, "CONTENDING");
    start_over(node, self);
    if (node->degree == 0) {
        self->slot = (uint16_t)(1 + tdma_random_below(node, node->initial_slots));
        own(node, self);
    }
}

static unsigned polled(const tdma_node *node, const dtss *self)
{
    return (self->last + self->needed - 1) % node->degree;
}

static void on_req(tdma_node *node, dtss *self, unsigned from, uint16_t slot, uint16_t attempt,
                   unsigned needed, bool polls_us)
{
    dtss_peer *peer = &self->peers[from];
    bool is_ours = self->slot == slot && (self->is_waiting || self->needed < node->degree);

    /* A slot is kept until its node is heard to have moved on. A timeout would be unsafe under
     * loss. */
    if (tdma_is_newer(attempt, peer->attempt))
        *peer = (dtss_peer){.attempt = attempt};
    if (attempt != peer->attempt)
        return;
    if (needed == 0) {
        tdma_set_bit(self->owned, slot - 1U, true);
    } else if (polls_us && !is_ours && !is_kept(node, self, slot, from)) {
        peer->kept = slot;
        self->answer_to = from;
        self->answer_needed = needed - 1;
        self->answer_at = node->now + node->config.guard_us;
    }
}

static void on_res(tdma_node *node, dtss *self, unsigned from, uint16_t attempt)
{
    if (!self->is_waiting || attempt != self->attempt || from != polled(node, self))
        return;
    self->is_waiting = false;
    self->misses = 0;
    if (--self->needed == 0)
        own(node, self);
}

static void receive(tdma_node *node, void *state, unsigned from, unsigned type, tdma_reader *in)
{
    dtss *self = state;
    uint16_t slot = tdma_get_u16(in);
    uint16_t attempt = tdma_get_u16(in);
    unsigned needed = tdma_get_u8(in);
    bool is_for_us = tdma_get_u8(in) == node->links[from].neighbor.index_there;
    unsigned page = tdma_get_u8(in);
    const uint8_t *owned = tdma_get_bytes(in, page_bytes(node, page));

    if (in->truncated || slot == 0 || slot > node->initial_slots ||
        (type != TDMA_MSG_DTSS_REQ && type != TDMA_MSG_DTSS_RES))
        return;
    count_frames(node, self);
    for (size_t i = 0; i < page_bytes(node, page); i++)
        self->taken[(size_t)page * (PAGE_SLOTS / 8) + i] |= owned[i];
    if (type == TDMA_MSG_DTSS_REQ)
        on_req(node, self, from, slot, attempt, needed, is_for_us);
    else if (is_for_us)
        on_res(node, self, from, attempt);

    /* Only the owner's own word is final: the last RES may have been lost on its way. */
    if (type == TDMA_MSG_DTSS_REQ && needed == 0)
        tdma_set_bit(self->taken, slot - 1U, true);
    else if (type == TDMA_MSG_DTSS_RES ? !is_for_us : needed < node->links[from].neighbor.degree)
        self->blocked[slot - 1] = (uint16_t)tdma_max(self->blocked[slot - 1], needed + 2);
}

static void put(const tdma_node *node, const dtss *self, unsigned type, dtss_peer subject,
                unsigned needed, unsigned to, tdma_writer *out)
{
    unsigned page = self->frame % ((node->initial_slots + PAGE_SLOTS - 1U) / PAGE_SLOTS);

    tdma_put_header(out, type);
    tdma_put_u16(out, subject.kept);
    tdma_put_u16(out, subject.attempt);
    tdma_put_u8(out, needed);
    tdma_put_u8(out, to);
    tdma_put_u8(out, page);
    tdma_put_bytes(out, self->owned + (size_t)page * (PAGE_SLOTS / 8), page_bytes(node, page));
}

static bool must_start_over(const tdma_node *node, dtss *self)
{
    bool is_first = self->needed == node->degree;

    if (self->slot == 0 || tdma_bit(self->taken, self->slot - 1U))
        return true;
    if (self->is_waiting)
        return is_first || ++self->misses > self->retries;
    return is_first && !seems_free(node, self, self->slot);
}

static void compose(tdma_node *node, void *state, tdma_writer *out)
{
    dtss *self = state;
    dtss_peer ours = {self->attempt, self->slot};

    count_frames(node, self);
    if (self->answer_at <= node->now) {
        self->answer_at = TDMA_NEVER;
        if (self->peers[self->answer_to].kept != 0)
            put(node, self, TDMA_MSG_DTSS_RES, self->peers[self->answer_to], self->answer_needed,
                self->answer_to, out);
    } else if (self->is_owner) {
        put(node, self, TDMA_MSG_DTSS_REQ, ours, 0, NOBODY, out);
        self->turn_at =
            ++self->announcements < ANNOUNCEMENTS ? next_start(node, self, self->slot) : TDMA_NEVER;
    } else if (must_start_over(node, self)) {
        start_over(node, self);
    } else {
        put(node, self, TDMA_MSG_DTSS_REQ, ours, self->needed, polled(node, self), out);
        self->is_waiting = true;
        self->turn_at = next_start(node, self, self->slot);
        /* A first poll that fails need not cost the rest of the frame. */
        if (self->needed == node->degree)
            self->check_at = node->now + self->slot_us;
    }
}

static tdma_time due(const void *state)
{
    const dtss *self = state;

    return tdma_earlier(self->turn_at, self->answer_at);
}

static tdma_time alarm_time(const void *state)
{
    return ((const dtss *)state)->check_at;
}

static void check_first_poll(tdma_node *node, void *state)
{
    dtss *self = state;

    self->check_at = TDMA_NEVER;
    if (self->is_waiting)
        start_over(node, self);
}

static bool finished(const void *state)
{
    return ((const dtss *)state)->is_owner;
}

static uint32_t slot_us(const void *state)
{
    return ((const dtss *)state)->slot_us;
}

const tdma_scheduler tdma_dtss = {
    .name = "dtss",
    .create = create,
    .start = start,
    .receive = receive,
    .due = due,
    .compose = compose,
    .finished = finished,
    .alarm = alarm_time,
    .on_alarm = check_first_poll,
    .is_slotted = true,
    .slot_us = slot_us,
    .settings = settings,
};
