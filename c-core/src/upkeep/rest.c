/* SPDX-License-Identifier: GPL-2.0-only */
#include "rest.h"

#include "upkeep-state.h"

enum {
    /* Long enough to hear the next message that asks for it. */
    WAKEFUL_CYCLES = 9,
    /* A request takes two, which must fit a byte. */
    LONGEST_NOTICE = 127
};

void tdma_rest_set(tdma_node *node, const tdma_rest_order *order)
{
    tdma_upkeep *upkeep = node->upkeep;

    /* Until its first order, the node has taken every window for a common one. */
    upkeep->has_met_all &= upkeep->rest.period != 0 || node->slot != 0;
    upkeep->rest = *order;
    /* Such clocks are corrected only in the windows, and the guard time rests on that. */
    if (node->config.drift_ppm > 0 && !node->config.learns_clock_rate)
        upkeep->rest = (tdma_rest_order){.period = 1};
    if (order->is_found)
        upkeep->search_cycles = 0;
}

void tdma_rest_wake(tdma_node *node)
{
    node->upkeep->wakeful_cycles = WAKEFUL_CYCLES;
}

bool tdma_rest_needs_neighbors(const tdma_node *node)
{
    const tdma_upkeep *upkeep = node->upkeep;

    for (unsigned i = 0; i < node->link_count; i++) {
        if (upkeep->peers[i].claim != 0 && upkeep->peers[i].age == 0 && upkeep->alert_cycles > 0)
            return true;
    }
    return upkeep->length.cycles_left > 0 || node->request->cycles_left > 0;
}

unsigned tdma_rest_period(const tdma_node *node)
{
    return tdma_max(node->upkeep->rest.period, 1);
}

unsigned tdma_rest_notice(const tdma_node *node)
{
    return tdma_min(node->config.notice_cycles * (node->upkeep->rest.wake_cycles + 1U),
                    LONGEST_NOTICE);
}

bool tdma_rest_is_common(const tdma_node *node)
{
    const tdma_upkeep *upkeep = node->upkeep;

    return upkeep->rest.period <= 1 ||
           (upkeep->cycle_start & TDMA_CLOCK_MASK) / upkeep->cycle_us % upkeep->rest.period == 0;
}

bool tdma_rest_attends(const tdma_node *node)
{
    const tdma_upkeep *upkeep = node->upkeep;

    return !upkeep->rest.may_rest || tdma_rest_is_common(node) || upkeep->wakeful_cycles > 0 ||
           upkeep->alert_cycles > 0 || node->slot == 0 || upkeep->claim != 0 ||
           upkeep->length.cycles_left > 0 || node->request->cycles_left > 0 ||
           tdma_listens_between_windows(upkeep);
}
