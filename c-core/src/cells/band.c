/* SPDX-License-Identifier: GPL-2.0-only */
#include "band.h"

#include "../base/hopping.h"

tdma_band tdma_find_band(const tdma_collector *self)
{
    const tdma_timetable *timetable = &self->node->timetable;
    unsigned sinks = self->config.more_sinks + 1U;
    unsigned others = self->config.channels - sinks;
    unsigned sharing;

    if (tdma_lends(&self->config))
        return (tdma_band){.channel = !self->config.is_sink && self->config.channels > 1};
    if (self->config.is_sink)
        return (tdma_band){self->config.sink_index, 1, 0};
    sharing = (timetable->frame + others - 1) / others;
    if (timetable->slot == 0 || sharing > UINT8_MAX || !self->is_cleared)
        return (tdma_band){0};
    return (tdma_band){(uint8_t)(sinks + (timetable->slot - 1U) % others), (uint8_t)sharing,
                       (uint8_t)((timetable->slot - 1U) / others)};
}

bool tdma_is_same_band(tdma_band a, tdma_band b)
{
    return a.channel == b.channel && a.sharing == b.sharing && a.place == b.place;
}

/* Each channel shuffles its bands in its own way, so no parent's band has the same slots as its
 * child's. */
static unsigned nth_slot(tdma_band band, unsigned n)
{
    uint32_t turn = (n + 1) * (band.channel + 1U) * 0x9e3779b1U;

    turn = (turn ^ turn >> 15) * 0x85ebca6bU >> 16;
    return n * band.sharing + (band.place + turn) % band.sharing;
}

bool tdma_band_has(tdma_band band, unsigned slot)
{
    return band.sharing > 0 && nth_slot(band, slot / band.sharing) == slot;
}

unsigned tdma_band_size(tdma_band band, unsigned frame)
{
    return band.sharing > 0 ? (frame + band.sharing - 1) / band.sharing : 0;
}

/* Steps of the golden section leave the most even gaps, however many are taken. */
static unsigned golden_step(unsigned size)
{
    unsigned step = tdma_max((size * 382 + 500) / 1000, 1);

    for (unsigned away = 0;; away++) {
        if (away < step && tdma_are_coprime(step - away, size))
            return step - away;
        if (tdma_are_coprime(step + away, size))
            return step + away;
    }
}

/* The first slot differs between bands, or a relay's shared cells would meet its parent's. */
static unsigned slot_of_rank(tdma_band band, unsigned size, unsigned step, unsigned rank)
{
    return nth_slot(band, (7U * band.channel + rank * step) % size);
}

void tdma_rank_slots(tdma_band band, unsigned frame, uint8_t ranks[TDMA_MAX_CELL_FRAME])
{
    unsigned size = tdma_band_size(band, frame);
    unsigned step = size > 0 ? golden_step(size) : 0;

    for (unsigned slot = 0; slot < frame; slot++)
        ranks[slot] = TDMA_NO_RANK;
    for (unsigned rank = 0; rank < size; rank++) {
        unsigned slot = slot_of_rank(band, size, step, rank);

        if (slot < frame)
            ranks[slot] = (uint8_t)rank;
    }
}

void tdma_mark_shared(tdma_band band, unsigned frame, unsigned count,
                      uint8_t slots[TDMA_BITS_BYTES(TDMA_MAX_CELL_FRAME)])
{
    unsigned size = count > 0 ? tdma_band_size(band, frame) : 0;
    unsigned step = size > 0 ? golden_step(size) : 0;

    tdma_zero(slots, TDMA_BITS_BYTES(TDMA_MAX_CELL_FRAME));
    for (unsigned rank = 0; rank < tdma_min(count, size); rank++) {
        unsigned slot = slot_of_rank(band, size, step, rank);

        if (slot < frame)
            tdma_set_bit(slots, slot, true);
    }
}

bool tdma_sends_in_own_slots(const tdma_collector *self)
{
    return self->config.is_sink || tdma_lends(&self->config);
}

bool tdma_hears_in_own_band(const tdma_collector *self)
{
    return !self->up.is_below_sink && !tdma_lends(&self->config);
}

uint8_t tdma_hearing_channel(const tdma_collector *self)
{
    return (tdma_hears_in_own_band(self) ? self->down.band : self->up.band).channel;
}

bool tdma_may_give(const tdma_collector *self, tdma_use use, const tdma_child *child, unsigned slot)
{
    bool lends = tdma_lends(&self->config);

    if (use != TDMA_TO_LEND &&
        (tdma_bit(self->up.slots[TDMA_TO_SEND], slot) ||
         tdma_bit(self->up.slots[TDMA_TO_HEAR], slot) || tdma_bit(self->former.slots, slot)))
        return false;
    if (self->config.is_sink)
        return !lends || slot % (self->config.more_sinks + 1U) == self->config.sink_index;
    if (lends)
        return tdma_bit(self->up.slots[TDMA_TO_LEND], slot);
    return tdma_band_has(use == TDMA_TO_HEAR ? child->band : self->down.band, slot);
}

bool tdma_uses_compete(const tdma_collector *self)
{
    return !self->config.is_sink || self->config.channels == 1;
}
