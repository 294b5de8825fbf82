/* SPDX-License-Identifier: GPL-2.0-only */
/* MSF's side of 6P at the child: how many cells it wants with its parent, and how it asks. */
#include "../base/context.h"
#include "msf-state.h"

enum {
    /* The RFC's MAX_NUMTX, HOUSEKEEPINGCOLLISION_PERIOD and RELOCATE_PDRTHRES. */
    MAX_SENT = 256,
    HOUSEKEEPING_US = 60000000,
    RELOCATE_PERCENT = 50,
    /* Packets in a row that the parent never acknowledged: it has probably lost our cells. */
    MAX_FAILURES = 3,
    /* After a request that got nothing, the next waits for up to this many frames. */
    PAUSE_FRAMES = 8,
    /* The cells with a former parent are kept no longer, even if the new one gives none. */
    FAREWELL_FRAMES = 64
};

static bool is_of(const msf_slot *slot, msf_use use, bool is_down)
{
    return slot->use == use && (use == MSF_FREE || slot->is_down == is_down);
}

static unsigned count_slots(const msf *self, msf_use use, bool is_down)
{
    unsigned count = 0;

    for (unsigned i = 0; i < self->frame; i++)
        count += is_of(&self->slots[i], use, is_down);
    return count;
}

unsigned tdma_msf_count(const msf *self, bool is_down)
{
    return count_slots(self, MSF_WITH_PARENT, is_down);
}

static uint16_t draw_slot(const tdma_tsch *tsch, msf_use use, bool is_down)
{
    const msf *self = tdma_tsch_state(tsch);
    unsigned skipped = tdma_tsch_random_below(tsch, count_slots(self, use, is_down));
    uint16_t slot = 0;

    while (!is_of(&self->slots[slot], use, is_down) || skipped-- > 0)
        slot++;
    return slot;
}

static tdma_time after_slots(const tdma_tsch *tsch, tdma_time slots)
{
    return tdma_tsch_now(tsch) + slots * tdma_tsch_configuration(tsch)->slot_us;
}

void tdma_msf_begin(tdma_tsch *tsch)
{
    msf *self = tdma_tsch_state(tsch);

    self->parent = self->former_parent = TDMA_TSCH_NOBODY;
    self->demands[0] = (msf_demand){.wanted = 1};
    self->demands[1] = (msf_demand){0};
    self->counted_asn = tdma_tsch_asn(tsch);
    self->is_asking = false;
    self->housekeeping_at = tdma_tsch_now(tsch) + HOUSEKEEPING_US;
}

/* A node keeps one cell to its parent. Its autonomous cell will do for what comes from there. */
static void make_do(msf *self, bool is_down)
{
    self->demands[is_down].wanted = tdma_max(tdma_msf_count(self, is_down), !is_down);
}

static void pause_asking(tdma_tsch *tsch)
{
    msf *self = tdma_tsch_state(tsch);

    self->wait_until = after_slots(tsch, tdma_tsch_random_below(tsch, PAUSE_FRAMES * self->frame));
}

static void end_request(msf *self)
{
    tdma_msf_convert(self, self->parent, MSF_ASKED, MSF_FREE);
    self->is_asking = false;
    self->wait_until = 0;
}

/* `old_slot` is the one to delete or relocate. */
static void ask(tdma_tsch *tsch, uint8_t command, bool is_down, unsigned wanted, uint16_t old_slot)
{
    msf *self = tdma_tsch_state(tsch);
    sixp_message request = {
        .code = command, .sequence = self->sequence, .wanted = (uint8_t)wanted, .is_down = is_down};
    unsigned candidates = command == SIXP_ADD || command == SIXP_RELOCATE
                              ? tdma_min(SIXP_CANDIDATES, count_slots(self, MSF_FREE, false))
                              : 0;

    if (candidates == 0 && command != SIXP_DELETE && command != SIXP_CLEAR) {
        make_do(self, is_down);
        return;
    }
    /* RFC 8480, 3.3.1: a request names at least as many cells as it wants. */
    if (command == SIXP_ADD)
        request.wanted = (uint8_t)tdma_min(wanted, candidates);
    if (command == SIXP_DELETE || command == SIXP_RELOCATE)
        request.cells[request.count++] = (sixp_cell){old_slot, self->slots[old_slot].channel};
    while (candidates-- > 0) {
        sixp_cell cell = {.slot = draw_slot(tsch, MSF_FREE, false)};

        cell.channel =
            (uint16_t)tdma_tsch_random_below(tsch, tdma_tsch_configuration(tsch)->channels);
        self->slots[cell.slot] = (msf_slot){.peer = self->parent,
                                            .channel = (uint8_t)cell.channel,
                                            .use = MSF_ASKED,
                                            .is_down = is_down};
        request.cells[request.count++] = cell;
    }
    self->is_asking = true;
    self->is_heard = false;
    /* The RFC's timeout: the longest that a response can be in backoff. */
    self->wait_until = after_slots(tsch, (tdma_tsch_longest_backoff(tsch) + 1ULL) * self->frame);
    tdma_sixp_put(&self->request, &request);
    tdma_tsch_send_sixp(tsch, &self->request, self->parent);
}

/* Parts with all cells with the parent. The demands stay, so the node will ask for as many again.
 */
static void drop_cells(msf *self, msf_use to)
{
    end_request(self);
    tdma_msf_convert(self, self->parent, MSF_WITH_PARENT, to);
    for (unsigned i = 0; i < 2; i++)
        self->demands[i].elapsed = self->demands[i].used = 0;
    self->failures = 0;
    self->sequence = 0;
    self->must_clear = true;
}

static void take_leave(tdma_tsch *tsch)
{
    msf *self = tdma_tsch_state(tsch);

    tdma_msf_convert(self, self->former_parent, MSF_FORMER, MSF_FREE);
    if (self->former_parent != TDMA_TSCH_NOBODY && self->former_parent != tdma_tsch_parent(tsch) &&
        !self->farewell.is_queued) {
        tdma_sixp_put(&self->farewell, &(sixp_message){.code = SIXP_CLEAR});
        tdma_tsch_send_sixp(tsch, &self->farewell, self->former_parent);
    }
    self->former_parent = TDMA_TSCH_NOBODY;
}

/* RFC 9033, 5.2: the old parent's cells are cleared only once the new one has given as many. */
static void follow_parent(tdma_tsch *tsch)
{
    msf *self = tdma_tsch_state(tsch);
    bool is_return = self->former_parent == tdma_tsch_parent(tsch);

    if (self->parent != tdma_tsch_parent(tsch)) {
        take_leave(tsch);
        drop_cells(self, MSF_FORMER);
        self->must_clear = is_return;
        self->former_parent = self->parent;
        self->farewell_at = after_slots(tsch, (tdma_time)FAREWELL_FRAMES * self->frame);
        self->parent = tdma_tsch_parent(tsch);
    } else if (self->former_parent != TDMA_TSCH_NOBODY &&
               (self->farewell_at <= tdma_tsch_now(tsch) ||
                (tdma_msf_count(self, false) >= self->demands[0].wanted &&
                 tdma_msf_count(self, true) >= self->demands[1].wanted))) {
        take_leave(tsch);
    }
}

static void decide(const msf *self, msf_demand *demand, unsigned cells, unsigned least)
{
    if (demand->elapsed < self->max_cells)
        return;
    /* A decision waits until the last has been carried out. */
    if (demand->wanted == cells && 100 * demand->used > self->high_percent * demand->elapsed)
        demand->wanted++;
    else if (demand->wanted == cells && 100 * demand->used < self->low_percent * demand->elapsed &&
             cells > least)
        demand->wanted--;
    demand->elapsed = demand->used = 0;
}

static void count_elapsed(tdma_tsch *tsch)
{
    msf *self = tdma_tsch_state(tsch);
    uint64_t asn = tdma_tsch_asn(tsch);
    unsigned down_cells = tdma_msf_count(self, true);

    for (unsigned i = (unsigned)(self->counted_asn % self->frame); self->counted_asn < asn;
         self->counted_asn++) {
        if (self->slots[i].use == MSF_WITH_PARENT)
            self->demands[self->slots[i].is_down].elapsed++;
        else if (i == self->own_slot && down_cells == 0)
            self->demands[1].elapsed++;
        i = i + 1 < self->frame ? i + 1 : 0;
    }
    self->counted_asn = asn;
    decide(self, &self->demands[0], tdma_msf_count(self, false), 1);
    decide(self, &self->demands[1], down_cells, 0);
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

        if (slot->use != MSF_WITH_PARENT || !slot->is_significant)
            continue;
        percent = 100U * slot->acknowledged / slot->sent;
        best = tdma_max(best, percent);
        found = percent < worst ? (uint16_t)i : found;
        worst = tdma_min(worst, percent);
    }
    return best > worst + RELOCATE_PERCENT ? found : 0;
}

/* False if the node has the cells that it wants in this direction. */
static bool adapt(tdma_tsch *tsch, bool is_down)
{
    const msf *self = tdma_tsch_state(tsch);
    unsigned cells = tdma_msf_count(self, is_down);
    unsigned wanted = self->demands[is_down].wanted;

    if (cells < wanted)
        ask(tsch, SIXP_ADD, is_down, wanted - cells, 0);
    else if (cells > wanted)
        ask(tsch, SIXP_DELETE, is_down, 1, draw_slot(tsch, MSF_WITH_PARENT, is_down));
    return cells != wanted;
}

static void pursue(tdma_tsch *tsch)
{
    msf *self = tdma_tsch_state(tsch);

    if (self->parent == TDMA_TSCH_NOBODY || self->request.is_queued ||
        self->wait_until > tdma_tsch_now(tsch))
        return;
    /* RFC 8480, 3.4.6: a request that has arrived uses up its number, even if no response comes. */
    if (self->is_asking && self->is_heard && !self->must_clear)
        self->sequence = tdma_sixp_next_sequence(self->sequence);
    end_request(self);
    if (self->must_clear)
        ask(tsch, SIXP_CLEAR, false, 0, 0);
    else if (adapt(tsch, false) || adapt(tsch, true) || self->housekeeping_at > tdma_tsch_now(tsch))
        return;
    else if (find_collision(self) != 0)
        ask(tsch, SIXP_RELOCATE, false, 1, find_collision(self));
    else
        self->housekeeping_at = tdma_tsch_now(tsch) + HOUSEKEEPING_US;
}

void tdma_msf_tick(tdma_tsch *tsch)
{
    count_elapsed(tsch);
    follow_parent(tsch);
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
        self->slots[cell.slot].use = MSF_WITH_PARENT;
    }
    return true;
}

void tdma_msf_take_response(tdma_tsch *tsch, const sixp_message *response)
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
            make_do(self, request.is_down);
            self->housekeeping_at = tdma_tsch_now(tsch) + HOUSEKEEPING_US;
            pause_asking(tsch);
        }
    } else {
        drop_cells(self, MSF_FREE);
    }
    tdma_tsch_plan(tsch);
}

/* NULL unless the frame went in a negotiated cell to the parent. */
static msf_slot *find_slot(const tdma_tsch *tsch, const tdma_tsch_try *sent)
{
    const msf *self = tdma_tsch_state(tsch);
    msf_slot *slot = &self->slots[sent->asn % self->frame];

    return is_of(slot, MSF_WITH_PARENT, false) && slot->peer == sent->destination ? slot : NULL;
}

void tdma_msf_note_acknowledged(tdma_tsch *tsch, const tdma_tsch_try *sent)
{
    msf_slot *slot = find_slot(tsch, sent);

    if (slot)
        slot->acknowledged++;
}

void tdma_msf_note_sent(tdma_tsch *tsch, const tdma_tsch_try *sent)
{
    msf *self = tdma_tsch_state(tsch);
    msf_slot *slot = find_slot(tsch, sent);

    if (!slot)
        return;
    count_elapsed(tsch);
    self->demands[0].used++;
    if (slot->sent == MAX_SENT) {
        slot->sent /= 2;
        slot->acknowledged /= 2;
        slot->is_significant = true;
    }
    slot->sent++;
}

void tdma_msf_note_received(tdma_tsch *tsch, uint16_t source)
{
    msf *self = tdma_tsch_state(tsch);

    if (source == self->parent) {
        count_elapsed(tsch);
        self->demands[1].used++;
    }
}

void tdma_msf_note_finished(tdma_tsch *tsch, const tdma_tsch_message *own, bool is_acknowledged)
{
    msf *self = tdma_tsch_state(tsch);

    if (own == &self->request && self->is_asking) {
        self->is_heard = is_acknowledged;
        /* If only the ACKs were lost, the response comes within a few frames. */
        if (!is_acknowledged)
            pause_asking(tsch);
    }
    self->failures = is_acknowledged ? 0 : self->failures + 1;
    if (self->failures >= MAX_FAILURES && tdma_msf_count(self, false) > 0) {
        drop_cells(self, MSF_FREE);
        tdma_tsch_plan(tsch);
    }
}
