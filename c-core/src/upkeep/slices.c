/* SPDX-License-Identifier: GPL-2.0-only */
#include "slices.h"

#include "announce.h"

enum {
    START_NOTICES = 2
};

void tdma_slices_receive(tdma_node *node, const tdma_slices *its)
{
    tdma_upkeep *upkeep = node->upkeep;
    tdma_slices *ours = &upkeep->slices;
    bool is_same = its->generation == ours->generation;

    if (tdma_is_later_generation(its->generation, ours->generation)) {
        *ours = *its;
        upkeep->idle_cycles = 0;
        /* A generation that has begun without us, or that will begin amid changes, is of no use. */
        upkeep->is_outdated =
            its->state <= TDMA_SLICES_RUNNING || (upkeep->is_outdated && upkeep->unrest_cycles > 0);
    } else if (is_same && upkeep->is_outdated && ours->state == TDMA_SLICES_OFF) {
        /* A newcomer keeps its data out of the slices. */
        ours->state = its->state;
    }
    if (!is_same)
        tdma_announce_rumor(node);
}

void tdma_slices_end_cycle(tdma_node *node)
{
    tdma_upkeep *upkeep = node->upkeep;
    tdma_slices *slices = &upkeep->slices;

    if (slices->state > TDMA_SLICES_RUNNING) {
        slices->state--;
    } else if (upkeep->is_outdated && upkeep->unrest_cycles == 0 && upkeep->claim == 0 &&
               node->slot != 0) {
        slices->generation++;
        slices->state = (uint8_t)(TDMA_SLICES_RUNNING + START_NOTICES * node->config.notice_cycles);
        upkeep->is_outdated = false;
        upkeep->idle_cycles = 0;
        tdma_announce(node, TDMA_NEWS_REPEATS);
    } else if (upkeep->idle_cycles > 0 && --upkeep->idle_cycles == 0) {
        slices->state = TDMA_SLICES_OFF;
    }
}
