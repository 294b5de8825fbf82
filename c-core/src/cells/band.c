/* SPDX-License-Identifier: GPL-2.0-only */
#include "band.h"

uint8_t tdma_band_channel(const tdma_collector *self, bool is_sink, unsigned colour)
{
    unsigned sinks = self->config.more_sinks + 1U;
    unsigned others = self->config.channels - sinks;

    if (tdma_lends(&self->config))
        return !is_sink && self->config.channels > 1;
    return (uint8_t)(is_sink ? self->config.sink_index : sinks + (colour + others - 1) % others);
}

bool tdma_band_has(const tdma_collector *self, unsigned colour, unsigned slot)
{
    unsigned others = self->config.channels - 1U - self->config.more_sinks;
    unsigned sharing;
    uint32_t turn;

    if (colour == 0 || tdma_lends(&self->config))
        return false;
    sharing = (tdma_max(self->node->timetable.frame, 1) + others - 1) / others;
    /* Each channel shuffles its bands in its own way, so no parent's band has the same slots as its
     * child's. */
    turn = (slot / sharing + 1) * (tdma_band_channel(self, false, colour) + 1U) * 0x9e3779b1U;
    turn = (turn ^ turn >> 15) * 0x85ebca6bU >> 16;
    return (slot + turn) % sharing == (colour - 1) / others;
}

bool tdma_may_give(const tdma_collector *self, tdma_use use, unsigned slot)
{
    bool lends = tdma_lends(&self->config);

    if (use == TDMA_TO_LEND ? !lends : tdma_bit(self->up.slots[TDMA_TO_SEND], slot))
        return false;
    if (self->config.is_sink)
        return !lends || slot % (self->config.more_sinks + 1U) == self->config.sink_index;
    return lends ? tdma_bit(self->up.slots[TDMA_TO_LEND], slot)
                 : tdma_band_has(self, self->down.colour, slot);
}

bool tdma_uses_compete(const tdma_collector *self)
{
    return !self->config.is_sink || self->config.channels == 1;
}
