/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A TSCH scheduler with one cell for each link to a parent. Both ends work the cell out from their
 * two addresses and the number of the frame, so two links that meet in one frame part in the next.
 */
#include "tdma/tsch-scheduler.h"

enum
{
    SHARED_FRAME = 31,
    /* After so many tries without an ACK, the parent has probably not heard of this child yet. */
    PATIENCE = 4
};

static const tdma_setting settings[] = {{"LinkCellsFrame",
                                         "link-cells: the slots in the frame of the links' cells.",
                                         TDMA_WHOLE,
                                         11,
                                         1,
                                         TDMA_TSCH_MAX_FRAME_SLOTS},
                                        {0}};

typedef struct links
{
    unsigned frame;
    uint64_t number; /* of the present frame */
    unsigned unanswered;
    uint16_t* children;
    unsigned child_count;
} links;

static unsigned
frame(const tdma_tsch_config* config)
{
    return tdma_tsch_setting(config, &settings[0]);
}

static unsigned
broadcast_frame(const tdma_tsch_config* config)
{
    (void)config;
    return SHARED_FRAME;
}

static void*
create(tdma_arena* arena, const tdma_tsch_config* config)
{
    links* self = tdma_allocate(arena, sizeof *self);
    uint16_t* children = tdma_allocate(arena, config->max_neighbors * sizeof *children);

    if (self)
        *self = (links){.frame = frame(config), .children = children};
    return self;
}

static void
add_link(tdma_tsch* tsch, uint16_t child, uint16_t parent, bool sends)
{
    const links* self = tdma_tsch_state(tsch);
    uint32_t hash = ((uint32_t)child << 16 | parent) + (uint32_t)self->number * 0x9e3779b9U;

    hash = (hash ^ hash >> 15) * 0x85ebca6bU;
    hash ^= hash >> 13;
    /* A parent's cells share a channel offset, so that it hears each of two that meet in a slot. */
    tdma_tsch_add_cell(tsch,
                       hash & 0xffff,
                       self->frame,
                       parent,
                       sends ? parent : child,
                       sends ? TDMA_CELL_SEND : TDMA_CELL_LISTEN);
}

static void
fill(tdma_tsch* tsch)
{
    const links* self = tdma_tsch_state(tsch);
    uint16_t own = tdma_tsch_configuration(tsch)->address;

    tdma_tsch_add_minimal_cell(tsch);
    for (unsigned i = 0; i < self->child_count; i++)
        add_link(tsch, self->children[i], own, false);
    if (tdma_tsch_parent(tsch) != TDMA_TSCH_NOBODY && self->unanswered < PATIENCE)
        add_link(tsch, own, tdma_tsch_parent(tsch), true);
}

static void
on_joined(tdma_tsch* tsch)
{
    ((links*)tdma_tsch_state(tsch))->child_count = 0;
}

static void
on_frame(tdma_tsch* tsch, uint64_t number)
{
    ((links*)tdma_tsch_state(tsch))->number = number;
}

static void
on_parent(tdma_tsch* tsch, uint16_t old_parent, uint16_t new_parent)
{
    (void)old_parent;
    (void)new_parent;
    ((links*)tdma_tsch_state(tsch))->unanswered = 0;
}

static void
on_child(tdma_tsch* tsch, uint16_t address, bool has_come)
{
    links* self = tdma_tsch_state(tsch);
    unsigned place = 0;

    if (has_come)
    {
        self->children[self->child_count++] = address;
        return;
    }
    while (self->children[place] != address)
        place++;
    self->children[place] = self->children[--self->child_count];
}

/* Neither of these calls tdma_tsch_plan, since the next frame is soon enough for a change. */
static void
on_sent(tdma_tsch* tsch, const tdma_tsch_try* sent)
{
    ((links*)tdma_tsch_state(tsch))->unanswered += sent->destination == tdma_tsch_parent(tsch);
}

static void
on_acknowledged(tdma_tsch* tsch, const tdma_tsch_try* sent)
{
    if (sent->destination == tdma_tsch_parent(tsch))
        ((links*)tdma_tsch_state(tsch))->unanswered = 0;
}

const tdma_tsch_scheduler link_cells = {
    .name = "link-cells",
    .settings = settings,
    .create = create,
    .broadcast_frame = broadcast_frame,
    .has_minimal_cell = true,
    .fill = fill,
    .reach = tdma_tsch_share_minimal_cell,
    .on_joined = on_joined,
    .on_frame = on_frame,
    .frame = frame,
    .on_parent = on_parent,
    .on_child = on_child,
    .on_sent = on_sent,
    .on_acknowledged = on_acknowledged,
};
