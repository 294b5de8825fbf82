/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The Minimal Scheduling Function (RFC 9033): autonomous cells that follow from addresses, and
 * cells to and from the parent that a node asks for by 6P as its traffic changes.
 */
#include "../base/context.h"
#include "msf-state.h"

enum {
    FRAME,
    MAX_CELLS,
    HIGH,
    LOW,
    /* A decision adds one cell, and takes less time with each. Some hundred cells take as long as
     * this many decisions with one. */
    WARM_UP_DECISIONS = 6
};

static const tdma_setting settings[] = {
    [FRAME] = {"MsfFrame", "MSF's SLOTFRAME_LENGTH.", TDMA_WHOLE, 101, 3,
               TDMA_TSCH_MAX_FRAME_SLOTS},
    [MAX_CELLS] = {"MsfMaxNumCells",
                   "MSF's MAX_NUM_CELLS: the cells that pass between two decisions.", TDMA_WHOLE,
                   100, 4, 10000},
    [HIGH] = {"MsfHigh", "MSF adds a cell if more than this share of those was used.", TDMA_PERCENT,
              75, 1, 100},
    [LOW] = {"MsfLow", "MSF gives up a cell if less than this share was used.", TDMA_PERCENT, 25, 0,
             100},
    {0}};

/* What utils/tune found. */
static const tdma_tsch_preset tuned = {
    .settings = {
        {"MsfFrame", 397}, {"TschBurst", 16}, {"TschBeaconPeriod", 6400}, {"MsfHigh", 60}}};
static const tdma_tsch_preset tuned_short = {
    .settings = {{"MsfMaxNumCells", 16}, {"MsfFrame", 53}, {"TschBurst", 64}, {"TschMaxBe", 7}}};
static const tdma_tsch_preset frugal = {.settings = {{"MsfFrame", 397}}, .has_short_slot = true};
static const tdma_tsch_preset quick = {
    .settings = {{"MsfFrame", 53}}, .channels = 4, .has_short_slot = true};

static unsigned frame_of(const tdma_tsch_config *config)
{
    return tdma_tsch_setting(config, &settings[FRAME]);
}

static void *create(tdma_arena *arena, const tdma_tsch_config *config)
{
    msf *self = tdma_allocate(arena, sizeof *self);
    msf_slot *slots = tdma_allocate(arena, frame_of(config) * sizeof *slots);

    if (self)
        *self = (msf){.slots = slots,
                      .frame = frame_of(config),
                      .max_cells = tdma_tsch_setting(config, &settings[MAX_CELLS]),
                      .high_percent = tdma_tsch_setting(config, &settings[HIGH]),
                      .low_percent = tdma_tsch_setting(config, &settings[LOW])};
    return self;
}

/* The shift-add-xor hash, of the EUI-64 that 6LoWPAN makes from a short address. */
static unsigned hash(uint16_t address, unsigned range)
{
    const uint8_t eui[] = {0x02, 0, 0, 0xff, 0xfe, 0, (uint8_t)(address >> 8), (uint8_t)address};
    unsigned value = 0;

    for (size_t i = 0; i < sizeof eui; i++)
        value = ((value + (value >> 1) + eui[i]) ^ value) % range;
    return value;
}

static void add_autonomous(tdma_tsch *tsch, uint16_t receiver, unsigned options)
{
    const msf *self = tdma_tsch_state(tsch);

    tdma_tsch_add_cell(tsch, 1 + hash(receiver, self->frame - 1), self->frame, hash(receiver, 16),
                       receiver, options);
}

static void on_joined(tdma_tsch *tsch)
{
    msf *self = tdma_tsch_state(tsch);

    tdma_zero(self->slots, self->frame * sizeof *self->slots);
    self->own_slot = 1 + hash(tdma_tsch_configuration(tsch)->address, self->frame - 1);
    self->slots[0].use = self->slots[self->own_slot].use = MSF_FIXED;
    tdma_msf_begin(tsch);
}

static bool sends_in(const msf_slot *slot)
{
    return slot->is_down ? slot->use == MSF_WITH_CHILD
                         : slot->use == MSF_WITH_PARENT || slot->use == MSF_FORMER;
}

/* A child stops listening in a cell as soon as it hears that it may give it up, so its parent must
 * stop sending there at once. */
static bool listens_in(const msf_slot *slot)
{
    return slot->is_down ? slot->use == MSF_WITH_PARENT || slot->use == MSF_FORMER
                         : slot->use == MSF_WITH_CHILD || slot->use == MSF_LEAVING;
}

static bool has_cell_to(const msf *self, uint16_t address)
{
    for (const msf_slot *slot = self->slots; slot < self->slots + self->frame; slot++) {
        if (slot->peer == address && sends_in(slot))
            return true;
    }
    return false;
}

/* An autonomous cell that a packet waits for goes before a negotiated one. If they took turns, both
 * would look half used, and neither link would ever get another cell. */
static bool gives_way(const tdma_tsch *tsch, unsigned slot)
{
    const msf *self = tdma_tsch_state(tsch);

    for (unsigned i = 0; tdma_tsch_peer_at(tsch, i); i++) {
        uint16_t address = tdma_tsch_peer_at(tsch, i)->address;

        if (tdma_tsch_queued_for(tsch, address) > 0 && 1 + hash(address, self->frame - 1) == slot &&
            !has_cell_to(self, address))
            return true;
    }
    return false;
}

static void fill(tdma_tsch *tsch)
{
    const msf *self = tdma_tsch_state(tsch);

    bool may_clash = tdma_tsch_backlog(tsch) > tdma_tsch_queued_for(tsch, self->parent);

    tdma_tsch_add_minimal_cell(tsch);
    add_autonomous(tsch, tdma_tsch_configuration(tsch)->address, TDMA_CELL_LISTEN);
    for (unsigned i = 0; i < self->frame; i++) {
        const msf_slot *slot = &self->slots[i];

        if (listens_in(slot) || (sends_in(slot) && !(may_clash && gives_way(tsch, i))))
            tdma_tsch_add_cell(tsch, i, self->frame, slot->channel, slot->peer,
                               sends_in(slot) ? TDMA_CELL_SEND : TDMA_CELL_LISTEN);
    }
}

static void reach(tdma_tsch *tsch, uint16_t address)
{
    add_autonomous(tsch, address, TDMA_CELL_SEND | TDMA_CELL_SHARED);
}

static void on_tick(tdma_tsch *tsch)
{
    tdma_msf_expire(tsch);
    tdma_msf_tick(tsch);
}

static void on_sixp(tdma_tsch *tsch, tdma_tsch_peer *peer, tdma_reader *in)
{
    const msf *self = tdma_tsch_state(tsch);
    sixp_message message;

    if (!tdma_sixp_get(in, &message))
        return;
    if (!message.is_response)
        tdma_msf_answer(tsch, peer, &message);
    else if (self->is_asking && peer->address == self->parent && message.sequence == self->sequence)
        tdma_msf_take_response(tsch, &message);
}

static void on_finished(tdma_tsch *tsch, uint16_t destination, tdma_tsch_message *own,
                        bool is_acknowledged)
{
    msf *self = tdma_tsch_state(tsch);
    tdma_tsch_peer *peer = tdma_tsch_find_peer(tsch, destination);

    if (peer && own == &peer->reply)
        tdma_msf_end_answer(tsch, peer, is_acknowledged);
    if (destination == self->parent && destination != TDMA_TSCH_NOBODY) {
        tdma_msf_note_finished(tsch, own, is_acknowledged);
    } else if (!is_acknowledged) {
        tdma_msf_free_down(self, destination);
        tdma_tsch_plan(tsch);
    }
}

static bool needs_lease(const tdma_tsch *tsch)
{
    return tdma_msf_count(tdma_tsch_state(tsch), false) > 0;
}

static uint64_t warm_up_slots(const tdma_tsch_config *config)
{
    return (uint64_t)WARM_UP_DECISIONS * tdma_tsch_setting(config, &settings[MAX_CELLS]) *
           frame_of(config);
}

const tdma_tsch_scheduler tdma_tsch_msf = {
    .name = "msf",
    .settings = settings,
    .create = create,
    .broadcast_frame = frame_of,
    .has_minimal_cell = true,
    .more_cells = frame_of,
    .fill = fill,
    .reach = reach,
    .needs_lease = needs_lease,
    .on_joined = on_joined,
    .on_tick = on_tick,
    .on_sent = tdma_msf_note_sent,
    .on_acknowledged = tdma_msf_note_acknowledged,
    .on_received = tdma_msf_note_received,
    .on_finished = on_finished,
    .on_sixp = on_sixp,
    .warm_up_slots = warm_up_slots,
    .tuned = &tuned,
    .tuned_for_short_slots = &tuned_short,
    .frugal = &frugal,
    .quick = &quick,
};
