/* SPDX-License-Identifier: GPL-2.0-only */
#include "repair.h"

#include "../base/link-quality.h"
#include "announce.h"
#include "frame-length.h"
#include "neighbor-watch.h"

enum {
    /* A newcomer hears most of its neighbours' heartbeats in this time. */
    LISTEN_CYCLES = 4,
    /* Only the top quarter of the frame moves down, which is all that a shorter frame needs. */
    TOP_SHARE = 4,
    /* A node that has a slot is in no hurry, so it makes surer. */
    DESCENT_SENDINGS = 10
};

/* Of two uses of a slot, the lower rank stays. A node that cannot hear a refusal has to. */
static uint32_t rank(bool is_claim, bool can_hear, uint16_t address)
{
    return (uint32_t)is_claim << 17 | (uint32_t)can_hear << 16 | address;
}

/* The rank of a neighbour's use of the slot, or UINT32_MAX if it has none that we can be sure of.
 */
static uint32_t rank_of(const tdma_node *node, unsigned index, unsigned slot)
{
    const tdma_neighbor *neighbor = &node->links[index].neighbor;

    if (slot == 0 || (neighbor->slot != slot && node->upkeep->peers[index].claim != slot) ||
        tdma_watch_is_overdue(node, index) || tdma_is_doubtful(node, &node->links[index]))
        return UINT32_MAX;
    /* The background moves without a doubtful neighbour's grant, and judges by readings of its own.
     */
    if (tdma_keeps_reducing(node) && tdma_may_seem_doubtful(node, &node->links[index]))
        return UINT32_MAX;
    return rank(neighbor->slot != slot, !tdma_watch_is_deaf(node, index), neighbor->address);
}

static uint32_t own_rank(const tdma_node *node, unsigned slot)
{
    return slot != 0 && (node->slot == slot || node->upkeep->claim == slot)
               ? rank(node->slot != slot, true, node->config.address)
               : UINT32_MAX;
}

static bool conflicts_with_us(const tdma_node *node, unsigned index)
{
    return node->links[index].neighbor.is_sender || tdma_watch_protects(node, index);
}

static bool must_leave(const tdma_node *node, unsigned index, unsigned slot)
{
    uint32_t its_rank = rank_of(node, index, slot);
    bool is_sender = node->links[index].neighbor.is_sender;

    if (its_rank == UINT32_MAX || tdma_watch_is_deaf(node, index))
        return false;
    for (unsigned i = 0; i < node->link_count; i++) {
        if (rank_of(node, i, slot) < its_rank && (is_sender || node->links[i].neighbor.is_sender))
            return true;
    }
    return own_rank(node, slot) < its_rank && conflicts_with_us(node, index);
}

uint16_t tdma_repair_refusal(const tdma_node *node, unsigned index)
{
    uint16_t slot = node->links[index].neighbor.slot;
    uint16_t claim = node->upkeep->peers[index].claim;

    return must_leave(node, index, slot) ? slot : must_leave(node, index, claim) ? claim : 0;
}

bool tdma_repair_refuses(const tdma_node *node)
{
    for (unsigned i = 0; i < node->link_count; i++) {
        if (tdma_repair_refusal(node, i) != 0)
            return true;
    }
    return false;
}

static bool is_free(const tdma_node *node, unsigned slot)
{
    for (unsigned i = 0; i < node->link_count; i++) {
        bool uses_it = node->links[i].neighbor.slot == slot || node->upkeep->peers[i].claim == slot;

        if ((tdma_bit(tdma_closed_at(node, i), slot - 1) ||
             (uses_it && conflicts_with_us(node, i))) &&
            !tdma_watch_is_gone(node, i))
            return false;
    }
    return true;
}

/* One of the lowest `choice` free slots up to `last`, or 0. */
static uint16_t draw_free(tdma_node *node, unsigned last, unsigned choice)
{
    unsigned count = 0;
    uint16_t drawn = 0;

    for (unsigned slot = 1; slot <= last && count < choice; slot++) {
        if (is_free(node, slot) && tdma_random_below(node, ++count) == 0)
            drawn = (uint16_t)slot;
    }
    return drawn;
}

static void set_slot(tdma_node *node, uint16_t slot)
{
    if (slot != node->slot) {
        node->slot = slot;
        tdma_emit(node, (tdma_event){.kind = TDMA_EVENT_SLOT, .value = slot});
    }
}

static void claim(tdma_node *node, uint16_t slot)
{
    node->upkeep->claim = slot;
    node->upkeep->claim_sendings = 0;
    node->upkeep->has_met_all &= slot == 0;
    if (slot != 0) {
        tdma_frame_length_make_room(node);
        tdma_announce(node, 1);
    }
}

static void claim_any(tdma_node *node)
{
    const tdma_upkeep *upkeep = node->upkeep;
    /* Within the frame, some choice keeps rivals apart. Beyond it, each slot costs everyone. */
    uint16_t slot = draw_free(node, tdma_max(upkeep->length.frame, upkeep->length.next),
                              node->link_count > 0 ? 2U + upkeep->refusals : 1);

    claim(node,
          slot != 0 ? slot : draw_free(node, node->config.max_slots, 1U + upkeep->refusals / 2U));
}

static void leave(tdma_node *node, uint16_t slot)
{
    tdma_upkeep *upkeep = node->upkeep;

    if (own_rank(node, slot) == UINT32_MAX)
        return;
    upkeep->is_outdated = true;
    if (slot == node->slot)
        set_slot(node, 0);
    if (slot == upkeep->claim) {
        upkeep->claim = 0;
        upkeep->refusals = (uint8_t)tdma_min(upkeep->refusals + 1U, UINT8_MAX);
    }
    tdma_upkeep_stir(upkeep);
    tdma_announce(node, 1);
    if (node->slot == 0 && upkeep->claim == 0)
        claim_any(node);
}

/* Stops sending until the neighbours have had their say on the slot. */
static void claim_again(tdma_node *node)
{
    uint16_t slot = node->slot != 0 ? node->slot : node->upkeep->claim;

    set_slot(node, 0);
    claim(node, slot);
    node->upkeep->is_outdated = true;
    node->has_new_receivers = false;
}

void tdma_repair_join(tdma_node *node)
{
    node->upkeep->claim = node->slot;
    node->upkeep->wait_cycles = LISTEN_CYCLES;
    node->upkeep->is_outdated = true;
    node->has_new_receivers = false;
    set_slot(node, 0);
}

static void store_page(tdma_node *node, unsigned from, const tdma_report *report)
{
    const uint8_t *bits = tdma_watch_protects(node, from) ? report->audible : report->senders;
    size_t first = (size_t)report->page * TDMA_PAGE_BYTES;
    size_t end = TDMA_BITS_BYTES(node->config.max_slots);

    if (!report->is_last_page && first + TDMA_PAGE_BYTES < end)
        end = first + TDMA_PAGE_BYTES;
    for (size_t i = first; i < end; i++)
        tdma_closed_at(node, from)[i] = i - first < report->page_bytes ? bits[i - first] : 0;
}

void tdma_repair_receive(tdma_node *node, unsigned from, const tdma_report *report)
{
    tdma_upkeep *upkeep = node->upkeep;
    const uint16_t uses[] = {report->slot, report->claim};

    /* It will send in another slot soon, and we may miss the STATUS that says so. */
    if (report->claim != 0)
        upkeep->alert_cycles = TDMA_ALERT_CYCLES;
    if (report->slot == 0)
        tdma_rest_wake(node);
    upkeep->may_descend |= report->freed;
    node->links[from].neighbor.slot = report->slot;
    upkeep->peers[from].claim = report->claim;
    store_page(node, from, report);
    /* It has our slot in use and does not know of us, or it has lost us. */
    upkeep->peers[from].is_wary = node->links[from].state == TDMA_LINK_AGREED
                                      ? report->misses_us && tdma_announces_in_slots(node)
                                      : !tdma_watch_is_deaf(node, from) && node->slot != 0 &&
                                            tdma_bit(tdma_closed_at(node, from), node->slot - 1U);
    if (upkeep->peers[from].is_wary)
        tdma_announce(node, 0);
    /* The claim may have lost only to another claim, which an owner does not. */
    if (report->refuses_claim && report->refused == node->slot)
        tdma_announce(node, 1);
    else
        leave(node, report->refused);

    for (unsigned use = 0; use < 2; use++) {
        if (rank_of(node, from, uses[use]) < own_rank(node, uses[use]) &&
            conflicts_with_us(node, from))
            leave(node, uses[use]);
        for (unsigned i = 0; i < node->link_count; i++) {
            if (must_leave(node, i, uses[use]))
                tdma_announce(node, 0);
        }
    }
}

static void take_claim(tdma_node *node)
{
    tdma_upkeep *upkeep = node->upkeep;

    if (node->slot != 0) {
        upkeep->freed_cycles = TDMA_FREED_CYCLES;
        upkeep->wants_census = true;
    }
    set_slot(node, upkeep->claim);
    upkeep->is_outdated = true;
    upkeep->claim = upkeep->refusals = 0;
    tdma_announce(node, 1);
}

void tdma_repair_end_cycle(tdma_node *node)
{
    tdma_upkeep *upkeep = node->upkeep;
    unsigned frame = upkeep->length.frame;

    /* Resting nodes hear of a newcomer or a claim only in a common window. */
    upkeep->has_met_all |= tdma_rest_is_common(node);
    if (upkeep->has_met_all)
        tdma_count_down(&upkeep->wait_cycles);
    if (node->has_new_receivers) {
        claim_again(node);
    } else if (upkeep->claim != 0) {
        if (upkeep->has_met_all &&
            upkeep->claim_sendings >= (node->slot == 0 ? TDMA_NEWS_REPEATS : DESCENT_SENDINGS))
            take_claim(node);
    } else if (node->slot == 0) {
        if (upkeep->wait_cycles == 0 || node->phase == TDMA_PHASE_READY)
            claim_any(node);
    } else if (upkeep->may_descend && upkeep->unrest_cycles == 0 && upkeep->wait_cycles == 0) {
        upkeep->may_descend = false;
        /* A move would cost a parent's children their cells, and the background has safer ones. */
        if (node->slot + frame / TOP_SHARE >= frame && !node->config.has_cells &&
            !tdma_keeps_reducing(node))
            claim(node, draw_free(node, node->slot - 1U, 1));
    }
    tdma_frame_length_make_room(node);
}

static unsigned highest_in(const tdma_node *node, const uint8_t *bits, unsigned highest)
{
    for (unsigned slot = node->upkeep->length.frame; slot > highest; slot--) {
        if (tdma_bit(bits, slot - 1))
            return slot;
    }
    return highest;
}

void tdma_repair_set_frames(tdma_node *node)
{
    tdma_upkeep *upkeep = node->upkeep;
    uint16_t frame = upkeep->length.frame;
    bool is_local = tdma_has_local_frames(node);
    unsigned near = node->slot;
    unsigned two_hop;

    for (unsigned i = 0; i < node->link_count; i++)
        near = tdma_max(near, tdma_max(node->links[i].neighbor.slot, upkeep->peers[i].claim));
    two_hop = upkeep->wait_cycles > 0 ? frame : near;
    for (unsigned i = 0; i < node->link_count; i++) {
        /* Its frame holds at least its slot and ours, so it is this or a multiple. */
        node->links[i].neighbor.period =
            is_local ? tdma_local_frame(frame, tdma_max(node->links[i].neighbor.slot, node->slot))
                     : frame;
        if (is_local)
            two_hop = highest_in(node, tdma_closed_at(node, i), two_hop);
    }
    /* A node that has missed the news still sends in the longer frame. */
    upkeep->awaits_frame = tdma_keeps_reducing(node) &&
                           (upkeep->awaits_frame || frame < node->timetable.frame) &&
                           !tdma_frame_length_is_known(node);
    node->timetable.slot =
        node->slot <= frame && !node->has_new_receivers && !upkeep->awaits_frame ? node->slot : 0;
    node->timetable.frame = is_local ? tdma_local_frame(frame, tdma_max(two_hop, 1)) : frame;
    node->timetable.data_slots = is_local ? tdma_local_frame(frame, frame) : frame;
}
