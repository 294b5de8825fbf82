/* SPDX-License-Identifier: GPL-2.0-only */
#include "status-sender.h"

#include "../base/hopping.h"
#include "../base/link-quality.h"
#include "announce.h"
#include "clock.h"
#include "neighbor-watch.h"
#include "repair.h"
#include "status-message.h"
#include "tuning.h"

enum {
    /* A node with no more links sends in every window, or its neighbours would often have no time
     * to steer by, and another network that hops would seldom hear it. */
    FEW_LINKS = 4
};

static bool has_news(tdma_node *node)
{
    const tdma_upkeep *upkeep = node->upkeep;

    return upkeep->repeats > 0 || (upkeep->owes_all && tdma_rest_is_common(node)) ||
           tdma_repair_refuses(node) ||
           (upkeep->owes && tdma_is_drawn(node, TDMA_ANSWERS_IN_WINDOW)) ||
           (upkeep->rumors > 0 && tdma_is_drawn(node, TDMA_RUMORS_IN_WINDOW));
}

/* Its other end is likely to hear us on the few channels on which we hear it, and on no other. */
static bool reaches_narrow_link(const tdma_node *node)
{
    unsigned channels = 0;

    for (unsigned i = 0; i < node->link_count && tdma_hops(node); i++) {
        if (tdma_is_narrow(node, &node->links[i]) && !tdma_is_doubtful(node, &node->links[i]))
            channels |= node->links[i].heard_on;
    }
    return channels != 0 && channels >> tdma_window_channel(node) & 1;
}

void tdma_sender_open_window(tdma_node *node)
{
    tdma_upkeep *upkeep = node->upkeep;
    bool uses_slots = tdma_announces_in_slots(node);

    if (tdma_announces_in_window(node) || (!uses_slots && has_news(node)) ||
        (upkeep->quiet_cycles == 0 && (!uses_slots || tdma_random_below(node, 4) == 0)) ||
        reaches_narrow_link(node))
        upkeep->due = tdma_draw_in_window(node);
}

void tdma_sender_open_slots(tdma_node *node)
{
    tdma_upkeep *upkeep = node->upkeep;

    tdma_announce_across(node);
    if (upkeep->due != TDMA_NEVER || !tdma_announces_in_slots(node))
        return;
    upkeep->skipped_slot = !upkeep->skipped_slot && !has_news(node);
    /* In a random frame, or two nodes that share a slot would never be heard. */
    if (!upkeep->skipped_slot)
        tdma_announce_in_slot(node, upkeep->cycle_us / 2);
}

/* The frame must end within its window or its slot. What does not fit waits for the next. */
static unsigned room_bytes(const tdma_node *node)
{
    const tdma_upkeep *upkeep = node->upkeep;
    tdma_time first_byte =
        node->now + TDMA_TURNAROUND_US + node->config.guard_us + tdma_airtime_us(0);

    if (upkeep->is_due_in_slot)
        return node->now - upkeep->due <= TDMA_SLOT_LEAD_US ? tdma_slot_bytes(&node->config) : 0;
    if (!upkeep->in_window)
        return TDMA_MAX_PAYLOAD;
    return tdma_window_end(node) > first_byte
               ? (uint32_t)(tdma_window_end(node) - first_byte) / TDMA_BYTE_US
               : 0;
}

/* Leaves room for the time. False, and nothing is written, if it does not fit. */
static bool put_status(tdma_node *node, tdma_writer *out, bool has_entries)
{
    out->capacity =
        tdma_max(tdma_min(room_bytes(node), TDMA_MAX_PAYLOAD), TDMA_TIME_BYTES) - TDMA_TIME_BYTES;
    if (!tdma_put_status(node, out, has_entries)) {
        *out = (tdma_writer){.bytes = out->bytes};
        return false;
    }
    out->capacity = TDMA_MAX_PAYLOAD;
    return true;
}

bool tdma_sender_compose_for_strangers(tdma_node *node, tdma_writer *out)
{
    return put_status(node, out, false);
}

void tdma_sender_compose(tdma_node *node, tdma_writer *out)
{
    tdma_upkeep *upkeep = node->upkeep;
    bool fits = put_status(node, out, true);

    upkeep->due = TDMA_NEVER;
    if (!fits)
        return;
    upkeep->sent++;
    if (!upkeep->in_window) {
        tdma_count_down(&upkeep->repeats);
        return;
    }
    upkeep->quiet_cycles =
        (uint8_t)(tdma_watch_heartbeat(node->link_count) - 1 + tdma_random_below(node, 3));
    if ((tdma_clock_is_steered(&node->config) || tdma_hops(node)) && node->link_count <= FEW_LINKS)
        upkeep->quiet_cycles = 1;
    if (upkeep->sent == 1 && upkeep->claim != 0)
        upkeep->claim_sendings++;
}
