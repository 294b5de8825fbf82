/* SPDX-License-Identifier: GPL-2.0-only */
/* MSF's side of a 6P transaction at the parent. A change holds once the response is acknowledged.
 */
#include "msf-state.h"

void tdma_msf_convert(msf *self, uint16_t peer, msf_use from, msf_use to)
{
    for (msf_slot *slot = self->slots; slot < self->slots + self->frame; slot++) {
        if (slot->use == from && slot->peer == peer)
            slot->use = (uint8_t)to;
    }
}

void tdma_msf_free_down(msf *self, uint16_t child)
{
    for (msf_slot *slot = self->slots; slot < self->slots + self->frame; slot++) {
        if (slot->use == MSF_WITH_CHILD && slot->peer == child && slot->is_down)
            slot->use = MSF_FREE;
    }
}

static bool take_away(msf *self, uint16_t child, sixp_cell cell, bool is_down)
{
    bool has_it = cell.slot < self->frame && self->slots[cell.slot].use == MSF_WITH_CHILD &&
                  self->slots[cell.slot].peer == child &&
                  self->slots[cell.slot].channel == cell.channel &&
                  self->slots[cell.slot].is_down == is_down;

    if (has_it)
        self->slots[cell.slot].use = MSF_LEAVING;
    return has_it;
}

static void offer(msf *self, uint16_t child, const sixp_message *request, unsigned first,
                  sixp_message *response)
{
    for (unsigned i = first; i < request->count && response->count < request->wanted; i++) {
        sixp_cell cell = request->cells[i];

        if (cell.slot < self->frame && cell.channel < 16 &&
            self->slots[cell.slot].use == MSF_FREE) {
            self->slots[cell.slot] = (msf_slot){.peer = child,
                                                .channel = (uint8_t)cell.channel,
                                                .use = MSF_OFFERED,
                                                .is_down = request->is_down};
            response->cells[response->count++] = cell;
        }
    }
}

static uint8_t decide(msf *self, tdma_tsch_peer *child, const sixp_message *request,
                      sixp_message *response)
{
    if (request->sequence != child->sixp_sequence) {
        tdma_msf_free_down(self, child->address);
        return SIXP_BAD_SEQUENCE;
    }
    if (request->code == SIXP_ADD && request->count < request->wanted)
        return SIXP_BAD_CELLS;
    if (request->code == SIXP_ADD) {
        offer(self, child->address, request, 0, response);
        return SIXP_SUCCESS;
    }
    if ((request->code != SIXP_DELETE && request->code != SIXP_RELOCATE) || request->wanted != 1)
        return SIXP_ERROR;
    if (request->count == 0 ||
        !take_away(self, child->address, request->cells[0], request->is_down))
        return SIXP_BAD_CELLS;
    if (request->code == SIXP_DELETE)
        response->cells[response->count++] = request->cells[0];
    else
        offer(self, child->address, request, 1, response);
    if (response->count == 0)
        tdma_msf_convert(self, child->address, MSF_LEAVING, MSF_WITH_CHILD);
    return SIXP_SUCCESS;
}

void tdma_msf_answer(tdma_tsch *tsch, tdma_tsch_peer *child, const sixp_message *request)
{
    msf *self = tdma_tsch_state(tsch);
    sixp_message response = {.is_response = true, .sequence = request->sequence};

    if (request->code == SIXP_CLEAR) {
        for (msf_use use = MSF_OFFERED; use <= MSF_WITH_CHILD; use++)
            tdma_msf_convert(self, child->address, use, MSF_FREE);
        child->sixp_sequence = 0;
        child->is_cleared = true;
        tdma_tsch_plan(tsch);
    }
    /* A repeated request, whose ACK was lost. */
    if (child->reply.is_queued)
        return;
    if (request->code != SIXP_CLEAR) {
        child->is_cleared = false;
        response.code = decide(self, child, request, &response);
    }
    tdma_sixp_put(&child->reply, &response);
    tdma_tsch_send_sixp(tsch, &child->reply, child->address);
}

void tdma_msf_end_answer(tdma_tsch *tsch, tdma_tsch_peer *child, bool is_acknowledged)
{
    msf *self = tdma_tsch_state(tsch);

    tdma_msf_convert(self, child->address, MSF_OFFERED,
                     is_acknowledged ? MSF_WITH_CHILD : MSF_FREE);
    tdma_msf_convert(self, child->address, MSF_LEAVING,
                     is_acknowledged ? MSF_FREE : MSF_WITH_CHILD);
    if (is_acknowledged && !child->is_cleared &&
        tdma_sixp_of(&child->reply).code != SIXP_BAD_SEQUENCE)
        child->sixp_sequence = tdma_sixp_next_sequence(child->sixp_sequence);
    tdma_tsch_plan(tsch);
}

void tdma_msf_expire(tdma_tsch *tsch)
{
    msf *self = tdma_tsch_state(tsch);

    for (msf_slot *slot = self->slots; slot < self->slots + self->frame; slot++) {
        tdma_tsch_peer *child =
            slot->use == MSF_WITH_CHILD ? tdma_tsch_find_peer(tsch, slot->peer) : NULL;

        if (slot->use == MSF_WITH_CHILD && (!child || child->sends_until <= tdma_tsch_now(tsch)))
            slot->use = MSF_FREE;
        if (child && slot->use == MSF_FREE)
            child->sixp_sequence = 0;
    }
}
