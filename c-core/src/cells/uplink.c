/* SPDX-License-Identifier: GPL-2.0-only */
#include "uplink.h"

#include "band.h"
#include "channels.h"
#include "downlink.h"

enum {
    /* A parent that has given us nothing for this many turns has no room. */
    PATIENT_TURNS = 10
};

static void keep_former_slots(tdma_collector *self)
{
    tdma_former *former = &self->former;
    unsigned any = 0;

    for (unsigned i = 0; i < sizeof former->slots; i++) {
        former->slots[i] |= self->up.slots[TDMA_TO_HEAR][i];
        any |= self->up.slots[TDMA_TO_HEAR][i];
    }
    if (!any)
        return;
    former->parent = former->until == 0 ? self->up.parent : TDMA_NO_PARENT;
    former->index = self->up.index;
    former->channel = tdma_hearing_channel(self);
    former->until = former->promised_until;
}

static void free_former_slots(tdma_collector *self)
{
    self->has_new_cells |= self->former.until != 0;
    self->former.until = 0;
    tdma_zero(self->former.slots, sizeof self->former.slots);
}

void tdma_uplink_hear_former(tdma_collector *self, uint16_t source, unsigned flags, tdma_reader in)
{
    uint32_t members;

    tdma_get_u16(&in);
    members = tdma_get_u32(&in);
    if (source == self->former.parent &&
        (!(flags & TDMA_IS_PARENT) || (!in.truncated && !(members >> self->former.index & 1))))
        free_former_slots(self);
}

void tdma_uplink_drop(tdma_collector *self)
{
    /* All that we have given was lent to us. */
    if (tdma_lends(&self->config) && self->up.version != 0)
        tdma_downlink_evict_all(self);
    keep_former_slots(self);
    if (self->up.parent != self->tree.own.parent)
        tdma_channels_forget(self);
    self->up = (tdma_uplink){.parent = self->tree.own.parent};
    self->has_new_cells = true;
}

void tdma_uplink_check(tdma_collector *self, tdma_time needed_until)
{
    if (self->up.parent != self->tree.own.parent ||
        (self->up.version != 0 && self->up.lease_until < needed_until))
        tdma_uplink_drop(self);
}

static void toggle(tdma_collector *self, unsigned use, tdma_reader *slots)
{
    while (tdma_left(slots) > 0) {
        unsigned slot = tdma_get_u8(slots) - 1U;

        if (slot < self->frame)
            tdma_set_bit(self->up.slots[use], slot, !tdma_bit(self->up.slots[use], slot));
    }
}

/* A change to one child's slots. */
typedef struct entry {
    tdma_reader slots[TDMA_USES + 1];
    uint8_t index;
    uint8_t stride;
    uint8_t version;
} entry;

/* False unless the rest of the message has a whole one for us. */
static bool find_entry(const tdma_collector *self, tdma_reader *in, entry *found)
{
    while (tdma_left(in) > 0 && !in->truncated) {
        bool is_ours = tdma_get_u16(in) == self->node->config.address;
        unsigned place = tdma_get_u8(in);

        *found = (entry){.index = (uint8_t)(place % (1U << TDMA_STRIDE_SHIFT)),
                         .stride = (uint8_t)tdma_min(place >> TDMA_STRIDE_SHIFT, TDMA_MAX_STRIDE),
                         .version = tdma_get_u8(in)};
        for (unsigned list = TDMA_MORE_LISTS; (list & TDMA_MORE_LISTS) && !in->truncated;) {
            list = tdma_get_u8(in);
            found->slots[list % TDMA_MORE_LISTS >> TDMA_USE_SHIFT] =
                tdma_get_part(in, list & TDMA_LONGEST_LIST);
        }
        if (is_ours)
            return !in->truncated && found->index < TDMA_MAX_CHILDREN;
    }
    return false;
}

static void carry_out(tdma_collector *self, entry *change)
{
    self->up.version = change->version;
    self->up.index = change->index;
    self->up.stride = change->stride;
    for (unsigned use = 0; use < tdma_count_uses(&self->config); use++)
        toggle(self, use, &change->slots[use]);
    self->has_new_cells = true;
}

bool tdma_uplink_is_offered(const tdma_collector *self, unsigned flags, tdma_reader in)
{
    entry found;

    tdma_get_bytes(&in, TDMA_TERMS_BYTES);
    return (flags & TDMA_IS_PARENT) && find_entry(self, &in, &found) && found.version == 1;
}

void tdma_uplink_receive(tdma_collector *self, const tdma_tree_place *place, unsigned flags,
                         tdma_band band, tdma_reader *in)
{
    tdma_uplink *up = &self->up;
    tdma_reader part = flags & TDMA_IS_PARENT ? *in : (tdma_reader){0};
    uint8_t session = tdma_get_u8(&part);
    unsigned units = tdma_get_u8(&part);
    uint32_t members = tdma_get_u32(&part);
    uint8_t shared = tdma_get_u8(&part);
    uint16_t richness = tdma_get_u16(&part);
    entry change;

    if (part.truncated && (flags & TDMA_IS_PARENT))
        return;
    tdma_uplink_check(self, self->now);
    /* A parent that may not give slots yet has restarted, and may have drawn its old session. */
    if (up->version != 0 && (session != up->session || (flags & TDMA_NOT_YET) ||
                             !(members >> up->index & 1) || !tdma_is_same_band(band, up->band)))
        tdma_uplink_drop(self);
    if (find_entry(self, &part, &change) && change.version == tdma_next_version(up->version))
        carry_out(self, &change);
    shared = up->version != 0 ? shared : 0;
    self->has_new_cells |= shared != up->shared;
    self->richness = flags & TDMA_IS_PARENT ? richness : self->richness;
    up->shared = shared;
    for (up->index_mask = 0; members >> up->index_mask > 1;)
        up->index_mask = (uint8_t)(2 * up->index_mask + 1);
    up->session = session;
    up->band = band;
    up->flags = (uint8_t)flags;
    up->is_below_sink = place->cost == 0;
    up->lease_until = self->now + (tdma_time)units * TDMA_LEASE_UNIT_US;
    /* A full parent may have admitted us, and not yet have had room to say so. */
    if (up->version == 0 && place->is_full && up->waiting_turns >= PATIENT_TURNS / 2)
        tdma_tree_shun_parent(&self->tree);
}

/* Whether a descendant may still use a slot that is no longer lent to us, or one in which the
 * parent is to send to us. */
static bool owes_slots(const tdma_collector *self)
{
    uint8_t shared[TDMA_BITS_BYTES(TDMA_MAX_CELL_FRAME)];
    bool lends = tdma_lends(&self->config);

    tdma_mark_shared(self->down.band, self->frame,
                     tdma_hears_in_own_band(self) ? tdma_shared_in_use(self) : 0, shared);
    for (unsigned slot = 0; slot < self->frame; slot++) {
        bool is_used = tdma_has_cell_with_child(self, slot);

        if (tdma_bit(self->up.slots[TDMA_TO_HEAR], slot) &&
            (is_used || tdma_bit(shared, slot) || tdma_bit(self->former.slots, slot)))
            return true;
        if (lends && !tdma_bit(self->up.slots[TDMA_TO_LEND], slot) &&
            (is_used || self->down.holdings[TDMA_TO_LEND][slot].tenure != TDMA_FREE))
            return true;
    }
    return false;
}

void tdma_uplink_end_turn(tdma_collector *self)
{
    tdma_uplink *up = &self->up;

    tdma_uplink_check(self, self->now);
    if (self->former.until <= tdma_lease_units(self->now))
        free_former_slots(self);
    if (up->echo != up->version && (up->version <= 1 || !owes_slots(self)))
        up->echo = up->version;
    if (up->version != 0 || up->parent == TDMA_NO_PARENT)
        up->waiting_turns = 0;
    else if (self->gives && !(up->flags & TDMA_NOT_YET))
        tdma_count_round(&up->waiting_turns);
    /* Where slots are lent, the parent itself may be waiting for some. */
    if (up->waiting_turns > PATIENT_TURNS && !tdma_lends(&self->config)) {
        tdma_tree_shun_parent(&self->tree);
        tdma_uplink_drop(self);
    }
}
