/* SPDX-License-Identifier: GPL-2.0-only */
#include "frame-length.h"

#include "announce.h"
#include "neighbor-watch.h"

enum {
    /* A census must cross the network and come back, and nothing hurries it. */
    CENSUS_NOTICES = 5,
    /* The frame shrinks only by at least this share of itself. */
    GAIN_SHARE = 20,
    SPARE_SHARE = 16,
    /* In a node's knowledge, beside the low bits of its version. */
    ALL_KNOW = 0x80
};

static bool is_same(const tdma_frame_length *a, const tdma_frame_length *b)
{
    return a->version == b->version && a->frame == b->frame && a->next == b->next &&
           a->cycles_left == b->cycles_left;
}

static void merge(tdma_frame_length *ours, const tdma_frame_length *its)
{
    ours->next = (uint16_t)tdma_max(ours->next, its->next);
    ours->cycles_left = (uint8_t)tdma_min(ours->cycles_left, its->cycles_left);
    ours->frame = ours->cycles_left > 0 ? (uint16_t)tdma_max(ours->frame, its->frame) : ours->next;
}

void tdma_frame_length_receive(tdma_node *node, const tdma_frame_length *its, bool is_stranger)
{
    tdma_upkeep *upkeep = node->upkeep;
    tdma_frame_length *ours = &upkeep->length;
    tdma_frame_length before = *ours;

    if (tdma_is_newer(its->version, ours->version)) {
        *ours = *its;
        /* Another's census will do for us too. */
        if (its->cycles_left > node->config.notice_cycles && upkeep->unrest_cycles == 0)
            upkeep->wants_census = false;
    } else if (its->version == ours->version) {
        merge(ours, its);
    } else if (!tdma_is_newer(ours->version, its->version)) {
        /* Half way round, neither is the newer. */
        ours->version++;
    }
    if (is_stranger) {
        ours->frame = (uint16_t)tdma_max(ours->frame, tdma_max(before.frame, its->frame));
        if (ours->cycles_left == 0)
            ours->next = ours->frame;
    }
    tdma_frame_length_make_room(node);
    if (!is_same(ours, &before) || !is_same(ours, its))
        tdma_announce_rumor(node);
}

/* The least frame that is worth having for this node's slots. */
static uint16_t least_frame(const tdma_node *node)
{
    unsigned frame = node->upkeep->length.frame;
    unsigned need = tdma_max(tdma_max(node->slot, node->upkeep->claim), 1);

    return (uint16_t)(need < frame && (frame - need) * GAIN_SHARE < frame &&
                              !tdma_keeps_reducing(node)
                          ? frame
                          : need);
}

static void announce(tdma_node *node, uint16_t next, unsigned cycles)
{
    tdma_frame_length *length = &node->upkeep->length;

    if (length->cycles_left == 0)
        length->version++;
    else
        cycles = tdma_min(cycles, length->cycles_left);
    length->next = next;
    length->cycles_left = (uint8_t)cycles;
    tdma_announce(node, TDMA_NEWS_REPEATS);
}

void tdma_frame_length_make_room(tdma_node *node)
{
    const tdma_frame_length *length = &node->upkeep->length;
    unsigned notice = tdma_rest_notice(node);
    uint16_t least = least_frame(node);
    /* Too late to reach everyone: the next version will have to do. */
    bool is_late = length->cycles_left > 0 && 3U * length->cycles_left < 2 * notice;

    if (least > length->next && least > length->frame && !is_late) {
        /* Others are likely to follow. A census takes back what they do not use. */
        announce(node, (uint16_t)tdma_min(least + 1U + least / SPARE_SHARE, node->config.max_slots),
                 notice);
        node->upkeep->wants_census = true;
    } else if (tdma_min(least, length->frame) > length->next) {
        announce(node, (uint16_t)tdma_min(least, length->frame), UINT8_MAX);
    }
}

void tdma_frame_length_end_cycle(tdma_node *node)
{
    tdma_upkeep *upkeep = node->upkeep;
    tdma_frame_length *length = &upkeep->length;

    if (length->cycles_left > 0) {
        if (--length->cycles_left > 0)
            return;
        /* Other slots are now at the top. */
        upkeep->may_descend |= length->next < length->frame;
        if (length->next != length->frame &&
            (length->next > length->frame || !tdma_keeps_reducing(node)))
            upkeep->alert_cycles = TDMA_ALERT_CYCLES;
        length->frame = length->next;
    } else if (upkeep->wants_census && upkeep->unrest_cycles == 0 && !upkeep->may_descend &&
               upkeep->claim == 0 && !tdma_keeps_reducing(node) && !node->config.has_cells) {
        upkeep->wants_census = false;
        if (least_frame(node) < length->frame)
            announce(node, least_frame(node), CENSUS_NOTICES * node->config.notice_cycles);
    }
}

bool tdma_frame_length_shrink(tdma_node *node, uint16_t frame)
{
    const tdma_frame_length *length = &node->upkeep->length;

    if (length->cycles_left > 0)
        return false;
    if (frame < length->frame)
        announce(node, frame, CENSUS_NOTICES * node->config.notice_cycles);
    return true;
}

static bool have_all_told(const tdma_node *node, unsigned mask)
{
    unsigned wanted = node->upkeep->length.version % ALL_KNOW | ALL_KNOW;

    for (unsigned i = 0; i < node->link_count; i++) {
        if (((node->upkeep->peers[i].knowledge ^ wanted) & mask) != 0 &&
            tdma_watch_is_sure(node, i) && !tdma_watch_is_gone(node, i))
            return false;
    }
    return true;
}

uint8_t tdma_frame_length_knowledge(const tdma_node *node)
{
    return (uint8_t)(node->upkeep->length.version % ALL_KNOW |
                     (have_all_told(node, ALL_KNOW - 1) ? ALL_KNOW : 0));
}

bool tdma_frame_length_is_known(const tdma_node *node)
{
    return have_all_told(node, UINT8_MAX);
}
