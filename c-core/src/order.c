/* SPDX-License-Identifier: GPL-2.0-only */
#include "order.h"

enum {
    ORDER_NOTICES = 2
};

static bool is_newer(uint8_t a, uint8_t b)
{
    return tdma_is_newer((uint16_t)(a << 8), (uint16_t)(b << 8));
}

bool tdma_order_give(tdma_node *node, uint16_t rounds)
{
    if (node->order.cycles_left > 0)
        return false;
    node->order.generation++;
    node->order.rounds = rounds;
    node->order.cycles_left = (uint8_t)(ORDER_NOTICES * node->config.notice_cycles);
    tdma_upkeep_announce(node, TDMA_NEWS_REPEATS);
    return true;
}

void tdma_order_receive(tdma_node *node, const tdma_order *its)
{
    tdma_order *ours = &node->order;
    tdma_order before = *ours;

    if (is_newer(its->generation, ours->generation)) {
        ours->generation = its->generation;
        ours->rounds = its->rounds;
        ours->cycles_left = its->cycles_left;
    } else if (its->generation == ours->generation && its->cycles_left > 0 &&
               ours->cycles_left > 0) {
        /* Two users have asked at once. */
        ours->rounds = (uint16_t)tdma_max(ours->rounds, its->rounds);
        ours->cycles_left = (uint8_t)tdma_min(ours->cycles_left, its->cycles_left);
    }
    if (ours->cycles_left > 0 &&
        (ours->cycles_left != before.cycles_left || ours->rounds != before.rounds ||
         its->generation != ours->generation))
        tdma_upkeep_spread(node);
}

bool tdma_order_end_cycle(tdma_node *node)
{
    tdma_order *order = &node->order;

    if (order->cycles_left == 0 || --order->cycles_left > 0)
        return false;
    order->was_followed = true;
    node->config.rounds = order->rounds != 0 ? order->rounds : order->configured_rounds;
    node->config.preset_slot = order->rounds != 0 ? node->slot : 0;
    /* The network may have outgrown the S that it was given. */
    node->config.initial_slots = 0;
    /* The set-up compares whole times, and nodes agree only on the bits that go on the air. */
    node->clock_offset -= node->now & ~TDMA_CLOCK_MASK;
    node->now &= TDMA_CLOCK_MASK;
    tdma_start_setup(node, 0);
    return true;
}

bool tdma_order_is_behind(const tdma_node *node, const tdma_order *its)
{
    return node->order.was_followed &&
           (is_newer(node->order.generation, its->generation) ||
            (its->generation == node->order.generation && its->cycles_left > 0));
}
