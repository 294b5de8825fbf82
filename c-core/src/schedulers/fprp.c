/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * FPRP (Zhu and Corson), a baseline. The slots are given out one after another, each in some cycles
 * of five phases. What a signal means follows from its phase, so it need only be sensed.
 *
 * A radio that captures one of two requests sees no collision. So holders keep naming themselves,
 * and a node that has heard of two objects to one. That makes conflicts rare, not impossible.
 * doc/baselines.rst says which details are our reading.
 */
#include "../base/context.h"

typedef enum fprp_phase {
    REQUEST,
    COLLISION_REPORT,
    CONFIRMATION,
    ACKNOWLEDGEMENT,
    PACKING,
    PHASES
} fprp_phase;

enum {
    NOBODY = 0xffff,
    MESSAGE_BYTES = TDMA_HEADER_BYTES + 3,
    /* The estimates of contenders are in 256ths. A collision adds 1 / (e - 2). */
    ONE = 256,
    PER_COLLISION = 356
};

static const tdma_setting settings[] = {
    {"FprpCycles", "FPRP's cycles in which nodes contend for each slot.", TDMA_WHOLE, 8, 1, 200},
    {"FprpChecks", "FPRP's further cycles for each slot, in which holders only name themselves.",
     TDMA_WHOLE, 24, 0, 200},
    {0}};

typedef struct fprp {
    uint32_t cycles;
    uint32_t checks;
    uint32_t phase_us;
    uint32_t step; /* the phases since the start */
    tdma_time alarm;
    tdma_time send_at;
    bool has_sensed;
    bool is_finished;
    uint16_t slot;
    uint32_t contenders;
    uint32_t blocked; /* the contenders that are out for this slot */

    /* Of the present slot. */
    uint16_t holder; /* a neighbour, by its address */
    uint16_t rival;  /* a second one */
    bool is_out;
    /* Of the present cycle. */
    bool requests;
    bool saw_request;
    bool saw_collision;
    bool must_report;
    unsigned success_hops; /* to the nearest node that has won, or 0 */
    /* Of the present phase. */
    bool sends;
    uint16_t subject;
    unsigned frames;
    uint16_t source;

} fprp;

static void *create(tdma_arena *arena, const tdma_config *config)
{
    fprp *self = tdma_allocate(arena, sizeof *self);

    if (self)
        *self = (fprp){.cycles = tdma_get_setting(config, &settings[0]),
                       .checks = tdma_get_setting(config, &settings[1])};
    return self;
}

static uint32_t steps_per_slot(const fprp *self)
{
    return (self->cycles + self->checks) * PHASES;
}

static uint16_t present_slot(const tdma_node *node, const fprp *self)
{
    return (uint16_t)(self->step / steps_per_slot(self) % node->initial_slots + 1);
}

static bool holds(const tdma_node *node, const fprp *self)
{
    return self->slot == present_slot(node, self);
}

static void begin_slot(const tdma_node *node, fprp *self)
{
    self->contenders += self->blocked;
    self->blocked = 0;
    self->holder = self->rival = NOBODY;
    /* In a later pass, those who won in the first may have fallen silent. */
    for (unsigned i = 0; i < node->degree; i++) {
        if (node->links[i].neighbor.slot == present_slot(node, self))
            self->holder = node->links[i].neighbor.address;
    }
    self->is_out = self->holder != NOBODY;
}

static void note_holder(tdma_node *node, fprp *self, uint16_t address)
{
    if (self->holder == NOBODY) {
        self->holder = address;
    } else if (self->holder != address) {
        self->rival = (uint16_t)tdma_max(self->holder, address);
        self->holder = (uint16_t)tdma_min(self->holder, address);
    }
    tdma_find_link(node, address)->neighbor.slot = present_slot(node, self);
    self->is_out = true;
}

/* The pseudo-Bayesian estimate. A success silences 80, 60 or 33 % of the contenders, by its
 * distance. */
static void estimate(fprp *self)
{
    static const unsigned silenced_percent[] = {0, 80, 60, 33};
    uint32_t silenced = self->contenders * silenced_percent[self->success_hops] / 100;
    bool is_one_fewer = self->success_hops == 0 ? !self->saw_request && !self->saw_collision
                                                : self->success_hops <= 2;

    self->blocked += silenced;
    self->contenders -= silenced;
    self->contenders -= is_one_fewer ? tdma_min(self->contenders, ONE) : 0;
    if (self->success_hops == 0 && self->saw_collision)
        self->contenders += PER_COLLISION;
    self->contenders = tdma_max(self->contenders, ONE);
}

static void note_success(fprp *self, unsigned hops)
{
    self->success_hops = self->success_hops == 0 ? hops : self->success_hops;
    self->is_out |= hops <= 2;
}

static void end_phase(tdma_node *node, fprp *self)
{
    bool is_busy = self->frames > 0 || (!self->sends && tdma_was_busy(node));

    switch ((fprp_phase)(self->step % PHASES)) {
    case REQUEST:
        self->saw_request = is_busy || self->requests;
        self->saw_collision = is_busy && self->frames == 0;
        /* A request where the slot is held is reported too, in case the requester missed that. */
        self->must_report =
            self->saw_collision || (is_busy && (self->holder != NOBODY || holds(node, self)));
        return;
    case COLLISION_REPORT:
        self->saw_collision |= is_busy;
        self->requests &= !is_busy;
        return;
    case CONFIRMATION:
        if (self->frames > 0) {
            note_holder(node, self, self->source);
            note_success(self, 1);
        }
        return;
    case ACKNOWLEDGEMENT:
        if (self->requests && (is_busy || node->degree == 0)) {
            self->slot = present_slot(node, self);
            tdma_trace_state(node, "TRANSMIT");
        } else if (is_busy) {
            note_success(self, 2);
        }
        return;
    default:
        if (is_busy)
            note_success(self, 3);
        if (!self->is_out && self->step % steps_per_slot(self) < self->cycles * PHASES)
            estimate(self);
        return;
    }
}

static bool begin_phase(tdma_node *node, fprp *self)
{
    bool may_contend = self->slot == 0 && !self->is_out &&
                       self->step % steps_per_slot(self) < self->cycles * PHASES;

    self->subject = NOBODY;
    switch ((fprp_phase)(self->step % PHASES)) {
    case REQUEST:
        self->success_hops = 0;
        self->requests = may_contend && tdma_random_below(node, self->contenders) < ONE;
        return self->requests;
    case COLLISION_REPORT:
        if (self->rival != NOBODY && tdma_random_below(node, 2) == 0)
            self->subject = self->rival;
        return self->must_report || self->subject != NOBODY;
    case CONFIRMATION:
        return self->requests;
    case ACKNOWLEDGEMENT:
        return self->success_hops == 1;
    default:
        /* A holder's elimination packet names it. A packing packet names nobody. */
        if (holds(node, self) && tdma_random_below(node, 2) == 0)
            self->subject = node->config.address;
        return self->subject != NOBODY || self->success_hops == 2;
    }
}

static void schedule_phase(tdma_node *node, fprp *self)
{
    tdma_time begins = node->phase_start + (tdma_time)self->step * self->phase_us;

    if (self->step % steps_per_slot(self) == 0)
        begin_slot(node, self);
    self->frames = 0;
    self->has_sensed = false;
    self->sends = begin_phase(node, self);
    self->send_at = self->sends ? begins + node->config.guard_us : TDMA_NEVER;
    self->alarm = begins + self->phase_us / 2;
}

static void start(tdma_node *node, void *state)
{
    fprp *self = state;

    /* A sender must be listening again as the next phase's frames begin. */
    self->phase_us =
        TDMA_TURNAROUND_US + tdma_airtime_us(MESSAGE_BYTES) + 2 * node->config.guard_us;
    /* A node that has heard of the start late begins with the next slot. */
    self->step = (uint32_t)((node->now - node->phase_start +
                             (tdma_time)self->phase_us * steps_per_slot(self) - 1) /
                            ((tdma_time)self->phase_us * steps_per_slot(self))) *
                 steps_per_slot(self);
    self->contenders = (node->two_hop_count + 1U) * ONE;
    for (unsigned i = 0; i < node->degree; i++)
        node->links[i].neighbor.slot = 0;
    tdma_trace_state(node, "IDLE");
    schedule_phase(node, self);
}

static void on_alarm(tdma_node *node, void *state)
{
    fprp *self = state;

    if (!self->has_sensed) {
        self->has_sensed = true;
        self->alarm += self->phase_us - self->phase_us / 2;
        if (!self->sends)
            tdma_sense(node);
        return;
    }
    end_phase(node, self);
    if ((self->step + 1) % steps_per_slot(self) == 0 && holds(node, self) && node->slot == 0)
        tdma_take_slot(node, self->slot);
    /* Its REPORT would be taken for a signal, so it waits until all slots have been given out. */
    if (++self->step % (steps_per_slot(self) * node->initial_slots) == 0)
        self->is_finished = self->slot != 0;
    schedule_phase(node, self);
}

static void receive(tdma_node *node, void *state, unsigned from, unsigned type, tdma_reader *in)
{
    fprp *self = state;
    unsigned phase = tdma_get_u8(in);
    uint16_t subject = tdma_get_u16(in);
    uint16_t source = node->links[from].neighbor.address;
    bool loses = phase == PACKING ? subject == source : subject == node->config.address;

    if (in->truncated || type != TDMA_MSG_FPRP || phase != self->step % PHASES)
        return;
    self->frames++;
    self->source = source;
    if (phase == PACKING && subject == source)
        note_holder(node, self, source);
    if (loses && holds(node, self) && node->slot == 0) {
        self->slot = 0;
        self->is_out = true;
        tdma_trace_state(node, "IDLE");
    }
}

static void compose(tdma_node *node, void *state, tdma_writer *out)
{
    fprp *self = state;

    (void)node;
    self->send_at = TDMA_NEVER;
    tdma_put_header(out, TDMA_MSG_FPRP);
    tdma_put_u8(out, self->step % PHASES);
    tdma_put_u16(out, self->subject);
}

static tdma_time due(const void *state)
{
    return ((const fprp *)state)->send_at;
}

static tdma_time alarm_time(const void *state)
{
    return ((const fprp *)state)->alarm;
}

static bool finished(const void *state)
{
    return ((const fprp *)state)->is_finished;
}

static uint32_t slot_us(const void *state)
{
    return ((const fprp *)state)->phase_us;
}

const tdma_scheduler tdma_fprp = {
    .name = "fprp",
    .create = create,
    .start = start,
    .receive = receive,
    .due = due,
    .compose = compose,
    .finished = finished,
    .alarm = alarm_time,
    .on_alarm = on_alarm,
    .is_slotted = true,
    .slot_us = slot_us,
    .settings = settings,
};
