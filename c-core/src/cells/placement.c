/* SPDX-License-Identifier: GPL-2.0-only */
#include "placement.h"

#include "band.h"
#include "children.h"

/* The placing of one child's slots for one use. */
typedef struct placing {
    tdma_collector *self;
    const tdma_child *child;
    tdma_holding *holdings;
    tdma_use use;
    unsigned index;
    /* The slots that are to be shared, and those that are or may still be. */
    uint8_t wanted[TDMA_BITS_BYTES(TDMA_MAX_CELL_FRAME)];
    uint8_t shared[TDMA_BITS_BYTES(TDMA_MAX_CELL_FRAME)];
} placing;

static bool is_kept(const tdma_holding *holding, unsigned child)
{
    return holding->child == child &&
           (holding->tenure == TDMA_OFFERED || holding->tenure == TDMA_HELD);
}

static unsigned count_kept(const tdma_collector *self, unsigned use, unsigned child)
{
    unsigned count = 0;

    for (unsigned slot = 0; slot < self->frame; slot++)
        count += is_kept(&self->down.holdings[use][slot], child);
    return count;
}

/* The slots from this one to the child's next, going round the frame by `step`. */
static unsigned gap(const placing *p, unsigned slot, unsigned step)
{
    unsigned frame = p->self->frame;
    unsigned distance = 1;

    for (slot = (slot + step) % frame; distance < frame && !is_kept(&p->holdings[slot], p->index);
         slot = (slot + step) % frame)
        distance++;
    return distance;
}

/* Whether the cell would be in the child's band only by chance, and so take a slot from it. */
static bool takes_from_band(const placing *p, unsigned slot)
{
    return (p->use == TDMA_TO_SEND || tdma_sends_in_own_slots(p->self)) &&
           tdma_band_has(p->child->band, slot);
}

/* A relay cannot listen while it sends, and more cells to send in are no use without as many to
 * listen in. */
static bool can_spare_own_band(const placing *p)
{
    unsigned sending = 0;
    unsigned listening = 0;

    for (unsigned slot = 0; slot < p->self->frame; slot++) {
        if (is_kept(&p->self->down.holdings[TDMA_TO_SEND][slot], p->index))
            sending++;
        else if (!is_kept(&p->self->down.holdings[TDMA_TO_HEAR][slot], p->index))
            listening += tdma_band_has(p->child->band, slot);
    }
    return sending + 1 < listening;
}

static unsigned worth(const placing *p, unsigned slot)
{
    unsigned value = gap(p, slot, 1) * gap(p, slot, p->self->frame - 1U);

    return p->child->sources > 1 && takes_from_band(p, slot) ? value : 4 * value;
}

static bool is_free(const placing *p, unsigned slot)
{
    const tdma_collector *self = p->self;

    for (unsigned use = 0; use < tdma_count_uses(&self->config); use++) {
        const tdma_holding *other = &self->down.holdings[use][slot];
        /* A sink's cells are on another channel than the slots that it lends. But a child cannot
         * use a slot that is lent to it, if it has a cell with us in the same. */
        bool is_apart = (use == TDMA_TO_LEND) != (p->use == TDMA_TO_LEND) &&
                        !tdma_uses_compete(self) && other->child != p->index;

        if (other->tenure != TDMA_FREE && !is_apart)
            return false;
    }
    return !tdma_bit(p->shared, slot) && tdma_may_give(self, p->use, p->child, slot);
}

/* Whether a cell away from the sink would take a slot in which we could listen to our children. */
static bool takes_from_our_band(const placing *p, unsigned slot)
{
    return p->use == TDMA_TO_HEAR && !tdma_sends_in_own_slots(p->self) &&
           tdma_band_has(p->self->down.band, slot);
}

static bool offer_best(const placing *p, bool is_needed)
{
    unsigned best = 0;
    unsigned best_worth = 0;
    bool may_be_own = can_spare_own_band(p);

    for (unsigned slot = 0; slot < p->self->frame; slot++) {
        unsigned value =
            is_free(p, slot) && (may_be_own || !takes_from_band(p, slot)) ? worth(p, slot) : 0;

        if (value > 0 && takes_from_our_band(p, slot))
            value = is_needed ? 1 : 0;
        if (value > best_worth) {
            best = slot;
            best_worth = value;
        }
    }
    if (best_worth > 0)
        p->holdings[best] = (tdma_holding){p->index & 31U, TDMA_OFFERED};
    return best_worth > 0;
}

/* One that is no longer ours to give, or if `has_too_many` the least useful. */
static bool recall_worst(const placing *p, bool has_too_many)
{
    tdma_holding *worst = NULL;
    unsigned least_worth = has_too_many ? UINT32_MAX : 1;

    for (unsigned slot = 0; slot < p->self->frame; slot++) {
        unsigned value;

        if (!is_kept(&p->holdings[slot], p->index))
            continue;
        value = tdma_bit(p->wanted, slot) || !tdma_may_give(p->self, p->use, p->child, slot) ? 0
                : has_too_many ? worth(p, slot)
                               : 1;
        if (value < least_worth) {
            worst = &p->holdings[slot];
            least_worth = value;
        }
    }
    if (worst)
        worst->tenure = TDMA_RECALLED;
    return worst != NULL;
}

bool tdma_is_anyone_short(const tdma_collector *self, const tdma_shares *shares)
{
    for (unsigned use = 0; use < tdma_count_uses(&self->config); use++) {
        for (unsigned child = 0; child < TDMA_MAX_CHILDREN; child++) {
            const tdma_share *share = &shares->of[use][child];

            if (share->target > 0 &&
                count_kept(self, use, child) < tdma_min(share->target, share->ample))
                return true;
        }
    }
    return false;
}

static void mark_shared(placing *p, unsigned target)
{
    const tdma_collector *self = p->self;

    if (p->use == TDMA_TO_HEAR && !tdma_sends_in_own_slots(self)) {
        /* The child gives up shared cells for ours, so we keep to the last ranks of its band. */
        unsigned size = tdma_band_size(p->child->band, self->frame);

        tdma_mark_shared(p->child->band, self->frame,
                         size - tdma_min(tdma_max(size / 3, 2 * target), size), p->shared);
        /* A cell is moved only once it is well out of those. */
        tdma_mark_shared(p->child->band, self->frame,
                         size - tdma_min(tdma_max(size / 3, 2 * target) + target / 2 + 2, size),
                         p->wanted);
        return;
    }
    tdma_mark_shared(self->down.band, self->frame, self->down.wanted_shared, p->wanted);
    tdma_mark_shared(self->down.band, self->frame,
                     tdma_max(self->down.wanted_shared, tdma_shared_in_use(self)), p->shared);
}

static unsigned place(placing *p, const tdma_shares *shares, unsigned budget)
{
    const tdma_share *share = &shares->of[p->use][p->index];
    unsigned kept = count_kept(p->self, p->use, p->index);
    unsigned changes = 0;
    /* One slot too many is left alone, or chance in the traffic would keep slots changing hands. */
    bool shrinks = kept > share->target &&
                   (kept > share->target + 1U ||
                    (kept > share->most && (share->most <= 1 || p->self->config.spare != 0)) ||
                    p->self->down.congested_turns > 0 || tdma_is_anyone_short(p->self, shares));

    if (kept == 0 && share->target == 0)
        return 0;
    mark_shared(p, share->target);
    for (; changes < budget && recall_worst(p, shrinks && kept > share->target); kept--)
        changes++;
    for (; changes < budget && kept < share->target && offer_best(p, kept < share->need); kept++)
        changes++;
    return changes;
}

bool tdma_place_slots(tdma_collector *self, const tdma_shares *shares, unsigned child,
                      unsigned budget)
{
    tdma_child *tenant = &self->down.children[child];
    placing p = {.self = self, .child = tenant, .index = child};
    unsigned changes = 0;

    for (unsigned step = 0; step < tdma_count_uses(&self->config); step++) {
        /* Version 2 is the first with cells to hear us in, which must not be crowded out. */
        unsigned use = step < TDMA_TO_LEND && tenant->version == 1 ? TDMA_TO_HEAR - step : step;

        p.use = (tdma_use)use;
        p.holdings = self->down.holdings[use];
        /* A child echoes version 1 at once, and so cannot first clear a slot to hear us in. */
        if (use != TDMA_TO_HEAR || tenant->version != 0)
            changes += place(&p, shares, budget - changes);
    }
    tenant->stride = (tenant->version != 0 ? tdma_find_stride(self, tenant) : 0) & TDMA_MAX_STRIDE;
    return changes > 0 || tenant->stride != tenant->confirmed_stride;
}

unsigned tdma_count_free_ranks(const tdma_collector *self, unsigned most)
{
    uint8_t ranks[TDMA_MAX_CELL_FRAME];
    bool hears_in_band = tdma_hears_in_own_band(self);

    if (most == 0)
        return 0;
    tdma_rank_slots(self->down.band, self->frame, ranks);
    for (unsigned slot = 0; slot < self->frame; slot++) {
        if (ranks[slot] < most &&
            (self->down.holdings[TDMA_TO_SEND][slot].tenure != TDMA_FREE ||
             (self->config.is_sink &&
              self->down.holdings[TDMA_TO_HEAR][slot].tenure != TDMA_FREE) ||
             (hears_in_band && tdma_bit(self->up.slots[TDMA_TO_HEAR], slot)) ||
             tdma_bit(self->former.slots, slot)))
            most = ranks[slot];
    }
    /* A child that is evicted may have cells of an earlier band. */
    return tdma_shared_in_use(self) == UINT8_MAX ? 0 : most;
}
