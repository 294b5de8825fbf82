/* SPDX-License-Identifier: GPL-2.0-only */
#include "sizing.h"

enum {
    /* A census must cross the network and come back, and nothing hurries it. */
    CENSUS_NOTICES = 5,
    /* The frame shrinks only by at least this share of itself. */
    GAIN_SHARE = 20,
    SPARE_SHARE = 16
};

static bool is_same(const tdma_sizing *a, const tdma_sizing *b)
{
    return a->version == b->version && a->frame == b->frame && a->next == b->next &&
           a->cycles_left == b->cycles_left;
}

static void merge(tdma_sizing *ours, const tdma_sizing *its)
{
    ours->next = (uint16_t)tdma_max(ours->next, its->next);
    ours->cycles_left = (uint8_t)tdma_min(ours->cycles_left, its->cycles_left);
    ours->frame = ours->cycles_left > 0 ? (uint16_t)tdma_max(ours->frame, its->frame) : ours->next;
}

void tdma_sizing_receive(tdma_node *node, const tdma_sizing *its, bool is_stranger)
{
    tdma_upkeep *upkeep = node->upkeep;
    tdma_sizing *ours = &upkeep->sizing;
    tdma_sizing before = *ours;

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
    tdma_sizing_make_room(node);
    if (!is_same(ours, &before) || !is_same(ours, its))
        tdma_upkeep_spread(node);
}

/* The least frame that is worth having for this node's slots. */
static uint16_t least_frame(const tdma_node *node)
{
    unsigned frame = node->upkeep->sizing.frame;
    unsigned need = tdma_max(tdma_max(node->slot, node->upkeep->claim), 1);

    return (uint16_t)(need < frame && (frame - need) * GAIN_SHARE < frame ? frame : need);
}

static void announce(tdma_node *node, uint16_t next, unsigned cycles)
{
    tdma_sizing *sizing = &node->upkeep->sizing;

    if (sizing->cycles_left == 0)
        sizing->version++;
    else
        cycles = tdma_min(cycles, sizing->cycles_left);
    sizing->next = next;
    sizing->cycles_left = (uint8_t)cycles;
    tdma_upkeep_announce(node, TDMA_NEWS_REPEATS);
}

void tdma_sizing_make_room(tdma_node *node)
{
    const tdma_sizing *sizing = &node->upkeep->sizing;
    unsigned notice = node->config.notice_cycles;
    uint16_t least = least_frame(node);
    /* Too late to reach everyone: the next version will have to do. */
    bool is_late = sizing->cycles_left > 0 && 3U * sizing->cycles_left < 2 * notice;

    if (least > sizing->next && least > sizing->frame && !is_late) {
        /* Others are likely to follow. A census takes back what they do not use. */
        announce(node, (uint16_t)tdma_min(least + 1U + least / SPARE_SHARE, node->config.max_slots),
                 notice);
        node->upkeep->wants_census = true;
    } else if (tdma_min(least, sizing->frame) > sizing->next) {
        announce(node, (uint16_t)tdma_min(least, sizing->frame), UINT8_MAX);
    }
}

void tdma_sizing_end_cycle(tdma_node *node)
{
    tdma_upkeep *upkeep = node->upkeep;
    tdma_sizing *sizing = &upkeep->sizing;

    if (sizing->cycles_left > 0) {
        if (--sizing->cycles_left > 0)
            return;
        /* Other slots are now at the top. */
        upkeep->may_descend |= sizing->next < sizing->frame;
        if (sizing->next != sizing->frame)
            upkeep->alert_cycles = TDMA_ALERT_CYCLES;
        sizing->frame = sizing->next;
    } else if (upkeep->wants_census && upkeep->unrest_cycles == 0 && !upkeep->may_descend &&
               upkeep->claim == 0) {
        upkeep->wants_census = false;
        if (least_frame(node) < sizing->frame)
            announce(node, least_frame(node), CENSUS_NOTICES * node->config.notice_cycles);
    }
}
