/* SPDX-License-Identifier: GPL-2.0-only */
#include "meeting.h"

#include "../setup/dwell.h"
#include "../setup/setup.h"
#include "announce.h"
#include "clock.h"
#include "status-sender.h"

enum {
    /* The mean time between calls. Each frame heard adds to it, so that a crowd calls less. */
    FIRST_INTERVAL_US = 8000,
    CROWDING_US = 250,
    LONGEST_INTERVAL_US = 200000,
    /* Clocks that are nearer than this give the same channel most of the time. */
    NEAR_US = TDMA_DWELL_US / 10,
    /* Nodes with another time get so many calls, or a STATUS in so many windows. */
    AIMED_CALLS = 4,
    ANSWERS = 2,
    /* About so many of the nodes nearby answer in a window. They cannot sense one another. */
    ANSWERERS = 4
};

typedef struct tdma_meeting {
    tdma_time due;
    tdma_time ahead_us; /* of the other time */
    tdma_time window;   /* the start of the last one in which an answer was planned */
    uint32_t interval_us;
    uint8_t left;     /* messages for the nodes with the other time */
    bool heard_alone; /* in a cell, while the neighbours slept */
} tdma_meeting;

tdma_meeting *tdma_meeting_create(tdma_arena *arena)
{
    tdma_meeting *self = tdma_allocate(arena, sizeof *self);

    if (self)
        *self = (tdma_meeting){.due = TDMA_NEVER, .interval_us = FIRST_INTERVAL_US};
    return self;
}

void tdma_meeting_hear(tdma_node *node, tdma_time ahead_us)
{
    tdma_meeting *self = node->meeting;
    tdma_time apart_us = tdma_clock_lag(ahead_us) > 0 ? tdma_clock_lag(ahead_us) : ahead_us;

    if (!tdma_hops(node))
        return;
    if (!tdma_is_setting_up(node)) {
        self->ahead_us = ahead_us;
        self->left = ANSWERS;
        if (node->timetable.access == TDMA_ACCESS_DATA) {
            tdma_rest_wake(node);
            self->heard_alone = node->upkeep->rest.may_rest && !node->upkeep->in_window;
        }
    } else if (apart_us > NEAR_US) {
        /* Either the sender has the earlier time, or the neighbours that this node has just left.
         */
        self->ahead_us = 0 - apart_us;
        self->left = AIMED_CALLS;
        self->due = TDMA_NEVER;
    } else {
        self->interval_us = tdma_min(self->interval_us + CROWDING_US, LONGEST_INTERVAL_US);
    }
}

void tdma_meeting_leave(tdma_node *node, tdma_time ahead_us)
{
    if (!tdma_hops(node))
        return;
    node->meeting->due = TDMA_NEVER;
    tdma_meeting_hear(node, 0 - ahead_us);
}

static void plan_call(tdma_node *node)
{
    tdma_meeting *self = node->meeting;

    if (node->timetable.access != TDMA_ACCESS_CONTENTION ||
        (self->left == 0 && !tdma_setup_is_searching(node)))
        self->due = TDMA_NEVER;
    else if (self->due == TDMA_NEVER)
        self->due = tdma_retry_time(node, self->interval_us / (self->left > 0 ? 2 : 1), 0);
}

static void plan_answer(tdma_node *node)
{
    tdma_meeting *self = node->meeting;
    const tdma_upkeep *upkeep = node->upkeep;

    if (!upkeep->in_window || upkeep->is_resting) {
        self->due = TDMA_NEVER;
    } else if (self->left > 0 && self->window != upkeep->cycle_start) {
        self->window = upkeep->cycle_start;
        self->left--;
        self->due = self->heard_alone || tdma_is_drawn(node, ANSWERERS) ? tdma_draw_in_window(node)
                                                                        : TDMA_NEVER;
    }
}

void tdma_meeting_update(tdma_node *node)
{
    if (!tdma_hops(node) || !tdma_has_upkeep(node))
        return;
    if (node->timetable.access == TDMA_ACCESS_DATA)
        plan_answer(node);
    else
        plan_call(node);
}

tdma_time tdma_meeting_due(const tdma_node *node)
{
    return tdma_hops(node) ? node->meeting->due : TDMA_NEVER;
}

bool tdma_meeting_compose(tdma_node *node, tdma_writer *out, uint8_t *channel)
{
    tdma_meeting *self = node->meeting;

    self->due = TDMA_NEVER;
    *channel = tdma_dwell_channel_at(node, node->now + TDMA_TURNAROUND_US + self->ahead_us);
    if (!tdma_is_setting_up(node))
        return tdma_sender_compose_for_strangers(node, out);
    if (self->left == 0)
        *channel = (uint8_t)tdma_random_below(node, node->config.channels);
    tdma_count_down(&self->left);
    return true;
}
