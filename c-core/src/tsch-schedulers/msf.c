/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The Minimal Scheduling Function (RFC 9033): autonomous cells that follow from addresses, and
 * cells to the parent that a node asks for by 6P as its traffic changes.
 */
#include "../base/context.h"
#include "msf-state.h"

enum {
    FRAME,
    MAX_CELLS,
    HIGH,
    LOW,
    /* The RFC's MAX_NUMTX, HOUSEKEEPINGCOLLISION_PERIOD and RELOCATE_PDRTHRES. */
    MAX_SENT = 256,
    HOUSEKEEPING_US = 60000000,
    RELOCATE_PERCENT = 50,
    /* Packets in a row that the parent never acknowledged: it has probably lost our cells. */
    MAX_FAILURES = 3,
    /* After a request that got nothing, the next waits for up to this many frames. */
    PAUSE_FRAMES = 8,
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

static const tdma_tsch_preset tuned = {.settings = {{"MsfFrame", 53}}};
static const tdma_tsch_preset tuned_short = {
    .settings = {{"MsfMaxNumCells", 16}, {"TschBeaconPeriod", 400}}};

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
    self->slots[0].use =
        self->slots[1 + hash(tdma_tsch_configuration(tsch)->address, self->frame - 1)].use =
            MSF_FIXED;
    self->parent = TDMA_TSCH_NOBODY;
    self->wanted = 1;
    self->is_asking = false;
    self->housekeeping_at = tdma_tsch_now(tsch) + HOUSEKEEPING_US;
}

static void fill(tdma_tsch *tsch)
{
    const msf *self = tdma_tsch_state(tsch);

    tdma_tsch_add_minimal_cell(tsch);
    add_autonomous(tsch, tdma_tsch_configuration(tsch)->address, TDMA_CELL_LISTEN);
    for (unsigned i = 0; i < self->frame; i++) {
        const msf_slot *slot = &self->slots[i];

        if (slot->use == MSF_SENDING || slot->use == MSF_RECEIVING || slot->use == MSF_LEAVING)
            tdma_tsch_add_cell(tsch, i, self->frame, slot->channel, slot->peer,
                               slot->use == MSF_SENDING ? TDMA_CELL_SEND : TDMA_CELL_LISTEN);
    }
}

static void reach(tdma_tsch *tsch, uint16_t address)
{
    add_autonomous(tsch, address, TDMA_CELL_SEND | TDMA_CELL_SHARED);
}

static unsigned count_slots(const msf *self, msf_use use)
{
    unsigned count = 0;

    for (unsigned i = 0; i < self->frame; i++)
        count += self->slots[i].use == use;
    return count;
}

static uint16_t draw_slot(const tdma_tsch *tsch, msf_use use)
{
    const msf *self = tdma_tsch_state(tsch);
    unsigned skipped = tdma_tsch_random_below(tsch, count_slots(self, use));
    uint16_t slot = 0;

    while (self->slots[slot].use != use || skipped-- > 0)
        slot++;
    return slot;
}

static void pause_asking(tdma_tsch *tsch)
{
    msf *self = tdma_tsch_state(tsch);

    self->wait_until =
        tdma_tsch_now(tsch) + (tdma_time)tdma_tsch_random_below(tsch, PAUSE_FRAMES * self->frame) *
                                  tdma_tsch_configuration(tsch)->slot_us;
}

static void end_request(msf *self)
{
    tdma_msf_convert(self, self->parent, MSF_ASKED, MSF_FREE);
    self->is_asking = false;
    self->wait_until = 0;
}

/* `old_slot` is the one to delete or relocate. */
static void ask(tdma_tsch *tsch, uint8_t command, unsigned wanted, uint16_t old_slot)
{
    msf *self = tdma_tsch_state(tsch);
    sixp_message request = {.code = command, .sequence = self->sequence, .wanted = (uint8_t)wanted};
    /* The RFC's timeout: the longest that a response can be in backoff. */
    tdma_time frames = tdma_tsch_longest_backoff(tsch) + 1ULL;
    unsigned candidates = command == SIXP_ADD || command == SIXP_RELOCATE
                              ? tdma_min(SIXP_CANDIDATES, count_slots(self, MSF_FREE))
                              : 0;

    if (candidates == 0 && command != SIXP_DELETE && command != SIXP_CLEAR) {
        self->wanted = tdma_max(count_slots(self, MSF_SENDING), 1);
        return;
    }
    if (command == SIXP_DELETE || command == SIXP_RELOCATE)
        request.cells[request.count++] = (sixp_cell){old_slot, self->slots[old_slot].channel};
    while (candidates-- > 0) {
        sixp_cell cell = {.slot = draw_slot(tsch, MSF_FREE)};

        cell.channel =
            (uint16_t)tdma_tsch_random_below(tsch, tdma_tsch_configuration(tsch)->channels);
        self->slots[cell.slot] =
            (msf_slot){.peer = self->parent, .channel = (uint8_t)cell.channel, .use = MSF_ASKED};
        request.cells[request.count++] = cell;
    }
    self->is_asking = true;
    self->wait_until =
        tdma_tsch_now(tsch) + frames * self->frame * tdma_tsch_configuration(tsch)->slot_us;
    tdma_sixp_put(&self->request, &request);
    tdma_tsch_send_sixp(tsch, &self->request, self->parent);
}

/* Gives up all cells to the parent. `wanted` stays, so the node will ask for as many again. */
static void drop_cells(msf *self)
{
    end_request(self);
    tdma_msf_convert(self, self->parent, MSF_SENDING, MSF_FREE);
    self->elapsed = self->used = self->failures = 0;
    self->sequence = 0;
    self->must_clear = true;
}

static void follow_parent(tdma_tsch *tsch)
{
    msf *self = tdma_tsch_state(tsch);

    if (self->parent == tdma_tsch_parent(tsch))
        return;
    if (self->parent != TDMA_TSCH_NOBODY && !self->farewell.is_queued) {
        tdma_sixp_put(&self->farewell,
                      &(sixp_message){.code = SIXP_CLEAR, .sequence = self->sequence});
        tdma_tsch_send_sixp(tsch, &self->farewell, self->parent);
    }
    drop_cells(self);
    self->must_clear = false;
    self->parent = tdma_tsch_parent(tsch);
}

static void count_elapsed(tdma_tsch *tsch)
{
    msf *self = tdma_tsch_state(tsch);
    uint64_t asn = tdma_tsch_asn(tsch);
    unsigned cells = count_slots(self, MSF_SENDING);

    for (; cells > 0 && self->counted_asn < asn; self->counted_asn++)
        self->elapsed += self->slots[self->counted_asn % self->frame].use == MSF_SENDING;
    self->counted_asn = asn;
    if (self->elapsed < self->max_cells)
        return;
    /* A decision waits until the last has been carried out. */
    if (self->wanted == cells && 100 * self->used > self->high_percent * self->elapsed)
        self->wanted++;
    else if (self->wanted == cells && 100 * self->used < self->low_percent * self->elapsed &&
             cells > 1)
        self->wanted--;
    self->elapsed = self->used = 0;
}

/* The slot that does worst, if that is far worse than the best. Otherwise 0. */
static uint16_t find_collision(const msf *self)
{
    unsigned best = 0;
    unsigned worst = 100;
    uint16_t found = 0;

    for (unsigned i = 0; i < self->frame; i++) {
        const msf_slot *slot = &self->slots[i];
        unsigned percent;

        if (slot->use != MSF_SENDING || !slot->is_significant)
            continue;
        percent = 100U * slot->acknowledged / slot->sent;
        best = tdma_max(best, percent);
        found = percent < worst ? (uint16_t)i : found;
        worst = tdma_min(worst, percent);
    }
    return best > worst + RELOCATE_PERCENT ? found : 0;
}

static void pursue(tdma_tsch *tsch)
{
    msf *self = tdma_tsch_state(tsch);
    unsigned cells = count_slots(self, MSF_SENDING);

    if (self->parent == TDMA_TSCH_NOBODY || self->request.is_queued ||
        self->wait_until > tdma_tsch_now(tsch))
        return;
    end_request(self);
    if (self->must_clear)
        ask(tsch, SIXP_CLEAR, 0, 0);
    else if (cells < self->wanted)
        ask(tsch, SIXP_ADD, tdma_min(self->wanted - cells, SIXP_CANDIDATES), 0);
    else if (cells > self->wanted)
        ask(tsch, SIXP_DELETE, 1, draw_slot(tsch, MSF_SENDING));
    else if (self->housekeeping_at <= tdma_tsch_now(tsch) && find_collision(self) != 0)
        ask(tsch, SIXP_RELOCATE, 1, find_collision(self));
    else if (self->housekeeping_at <= tdma_tsch_now(tsch))
        self->housekeeping_at = tdma_tsch_now(tsch) + HOUSEKEEPING_US;
}

static void on_tick(tdma_tsch *tsch)
{
    count_elapsed(tsch);
    follow_parent(tsch);
    tdma_msf_expire(tsch);
    pursue(tsch);
}

/* False if the response names a cell that was not in the request. */
static bool take_cells(msf *self, const sixp_message *request, const sixp_message *response)
{
    if (response->count > 0 && request->code != SIXP_ADD)
        self->slots[request->cells[0].slot].use = MSF_FREE;
    for (unsigned i = 0; i < response->count && request->code != SIXP_DELETE; i++) {
        sixp_cell cell = response->cells[i];

        if (cell.slot >= self->frame || self->slots[cell.slot].use != MSF_ASKED ||
            self->slots[cell.slot].channel != cell.channel)
            return false;
        self->slots[cell.slot].use = MSF_SENDING;
    }
    return true;
}

static void on_response(tdma_tsch *tsch, const sixp_message *response)
{
    msf *self = tdma_tsch_state(tsch);
    sixp_message request = tdma_sixp_of(&self->request);

    count_elapsed(tsch);
    if (request.code == SIXP_CLEAR) {
        self->must_clear = false;
        end_request(self);
    } else if (response->code == SIXP_SUCCESS && take_cells(self, &request, response)) {
        self->sequence = tdma_sixp_next_sequence(self->sequence);
        end_request(self);
        /* A parent with no room is asked again only when the traffic next calls for it. */
        if (response->count == 0) {
            self->wanted = tdma_max(count_slots(self, MSF_SENDING), 1);
            self->housekeeping_at = tdma_tsch_now(tsch) + HOUSEKEEPING_US;
            pause_asking(tsch);
        }
    } else {
        drop_cells(self);
    }
    tdma_tsch_plan(tsch);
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
        on_response(tsch, &message);
}

/* NULL unless the frame went in a negotiated cell. */
static msf_slot *find_slot(const tdma_tsch *tsch, const tdma_tsch_try *sent)
{
    const msf *self = tdma_tsch_state(tsch);
    msf_slot *slot = &self->slots[sent->asn % self->frame];

    return slot->use == MSF_SENDING && slot->peer == sent->destination ? slot : NULL;
}

static void on_acknowledged(tdma_tsch *tsch, const tdma_tsch_try *sent)
{
    msf_slot *slot = find_slot(tsch, sent);

    if (slot)
        slot->acknowledged++;
}

static void on_sent(tdma_tsch *tsch, const tdma_tsch_try *sent)
{
    msf *self = tdma_tsch_state(tsch);
    msf_slot *slot = find_slot(tsch, sent);

    if (!slot)
        return;
    count_elapsed(tsch);
    self->used++;
    if (slot->sent == MAX_SENT) {
        slot->sent /= 2;
        slot->acknowledged /= 2;
        slot->is_significant = true;
    }
    slot->sent++;
}

static void on_finished(tdma_tsch *tsch, uint16_t destination, tdma_tsch_message *own,
                        bool is_acknowledged)
{
    msf *self = tdma_tsch_state(tsch);
    tdma_tsch_peer *peer = tdma_tsch_find_peer(tsch, destination);

    if (peer && own == &peer->reply)
        tdma_msf_end_answer(tsch, peer, is_acknowledged);
    if (destination != self->parent || destination == TDMA_TSCH_NOBODY)
        return;
    /* If only the ACKs were lost, the response comes within a few frames. */
    if (own == &self->request && !is_acknowledged && self->is_asking)
        pause_asking(tsch);
    self->failures = is_acknowledged ? 0 : self->failures + 1;
    if (self->failures >= MAX_FAILURES && count_slots(self, MSF_SENDING) > 0) {
        drop_cells(self);
        tdma_tsch_plan(tsch);
    }
}

static bool needs_lease(const tdma_tsch *tsch)
{
    return count_slots(tdma_tsch_state(tsch), MSF_SENDING) > 0;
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
    .on_sent = on_sent,
    .on_acknowledged = on_acknowledged,
    .on_finished = on_finished,
    .on_sixp = on_sixp,
    .tuned = &tuned,
    .tuned_for_short_slots = &tuned_short,
    .warm_up_slots = warm_up_slots,
};
