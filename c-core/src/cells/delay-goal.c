/* SPDX-License-Identifier: GPL-2.0-only */
#include "delay-goal.h"

#include "grid.h"

enum {
    /* The mean wait for a cell, in percent of the mean time between two. It would be 50 if they
     * were evenly spread, and no frame were lost or had to queue. */
    WAIT_PERCENT = 61,
    /* The richness is kept unless it is off by more than one part in so many. */
    INERTIA = 16
};

/* In sixteenths. */
static unsigned root_of(unsigned sources)
{
    uint32_t square = 256U * sources;
    uint32_t root = 0;

    for (uint32_t bit = 1U << 12; bit != 0; bit >>= 1)
        root |= (root | bit) * (root | bit) <= square ? bit : 0;
    return root;
}

bool tdma_shares_cells(const tdma_collector *self)
{
    /* A collision must be noticed and followed by a backoff. With a long goal, the one dedicated
     * cell of each link is enough. */
    return self->config.spare == 0 && !tdma_lends(&self->config) && self->engine->config.use_acks &&
           self->engine->config.max_retries > 1 && self->engine->host.random &&
           self->config.delay_goal_us < tdma_frame_us(self);
}

uint16_t tdma_sum_roots(const tdma_collector *self)
{
    uint32_t below = 0;
    uint32_t links = 0;
    uint32_t sources = 0;

    for (const tdma_child *child = self->down.children;
         child < self->down.children + TDMA_MAX_CHILDREN; child++) {
        if (tdma_is_tenant(child)) {
            below += child->demand.roots;
            links += root_of(child->sources);
            sources += child->sources;
        }
    }
    return tdma_saturate(below +
                         (tdma_shares_cells(self) ? root_of(tdma_saturate(sources)) : links));
}

uint16_t tdma_find_richness(const tdma_collector *self)
{
    /* Each hop takes a slot, and half of one more where bands share channels and so are uneven.
     * What that leaves of the goal is for waiting. */
    unsigned half_slots = self->node->timetable.frame < self->config.channels ? 2 : 3;
    tdma_time goal_us = (tdma_time)self->config.delay_goal_us * (self->tree.own.sources - 1U);
    tdma_time sending_us =
        (tdma_time)self->demand.hops * self->node->config.data_slot_us * half_slots / 2;
    uint32_t found =
        goal_us > sending_us
            ? (uint32_t)tdma_earlier((tdma_time)tdma_frame_us(self) * WAIT_PERCENT * TDMA_ONE_CELL /
                                         100 * self->demand.roots / 16 / (goal_us - sending_us),
                                     UINT16_MAX)
        : self->demand.hops > 0 ? UINT16_MAX
                                : 0;
    uint32_t last = self->richness;

    return (uint16_t)(found > last + last / INERTIA / 2 || found < last - last / INERTIA ? found
                                                                                         : last);
}

uint32_t tdma_cells_for_goal(const tdma_collector *self, unsigned sources)
{
    return self->richness * root_of(sources) / 16;
}
