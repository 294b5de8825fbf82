/* SPDX-License-Identifier: GPL-2.0-only */
#include "plan.h"

enum {
    ALL_RECEIVE = 1,
    SHRINKS = 2,
    RESTRICTED = 4,
    PRESETS = 8
};

void tdma_put_plan(tdma_writer *out, const tdma_plan *plan)
{
    tdma_put_u16(out, plan->slots);
    tdma_put_u16(out, plan->control_slots);
    tdma_put_u16(out, plan->first_round);
    tdma_put_u8(out, plan->max_degree);
    tdma_put_u8(out, (plan->all_receive ? ALL_RECEIVE : 0U) | (plan->shrinks ? SHRINKS : 0U) |
                         (plan->is_restricted ? RESTRICTED : 0U) |
                         (plan->has_presets ? PRESETS : 0U));
}

tdma_plan tdma_get_plan(tdma_reader *in)
{
    tdma_plan plan;
    unsigned flags;

    plan.slots = tdma_get_u16(in);
    plan.control_slots = tdma_get_u16(in);
    plan.first_round = tdma_get_u16(in);
    plan.max_degree = tdma_get_u8(in);
    flags = tdma_get_u8(in);
    plan.all_receive = flags & ALL_RECEIVE;
    plan.shrinks = flags & SHRINKS;
    plan.is_restricted = flags & RESTRICTED;
    plan.has_presets = flags & PRESETS;
    return plan;
}
