/* SPDX-License-Identifier: GPL-2.0-only */
#include "grid.h"

enum {
    /* A frame that divides evenly among 1, 2, 3, 4 and 6 bands of a channel. */
    USUAL_FRAME = 108,
    /* With fewer channels it is twice as long, so that a parent still has slots for its children.
     */
    FEW_CHANNELS = 6,
    /* A protected slot holds at least a message of this size. */
    LEAST_MESSAGE_BYTES = 60,
    /* The start has this many rounds for the tree, and then these for the cells. */
    TREE_ROUNDS = 12,
    BAND_ROUNDS = 8,
    LENDING_ROUNDS = 24,
    /* So that a dozen such times still fit 32 bits. */
    LONGEST_US = 300000000
};

unsigned tdma_collector_frame(const tdma_collector_config *config)
{
    return config->frame != 0                                     ? config->frame
           : config->channels < FEW_CHANNELS + config->more_sinks ? 2 * USUAL_FRAME
                                                                  : USUAL_FRAME;
}

static unsigned divide_up(unsigned a, unsigned b)
{
    return (a + b - 1) / b;
}

static unsigned group_slots(tdma_grid grid)
{
    return grid.cells + (unsigned)grid.places * grid.width;
}

tdma_grid tdma_usual_grid(const tdma_collector_config *config, const tdma_config *node_config)
{
    unsigned frame = tdma_collector_frame(config);
    unsigned share = tdma_min(tdma_max(config->protected_permille, 1), 990);
    unsigned width =
        divide_up(tdma_layout_slot(LEAST_MESSAGE_BYTES, node_config->guard_us, false).length_us,
                  node_config->data_slot_us);
    unsigned ideal = tdma_min(tdma_max((width * (1000 - share) + share / 2) / share, 1), frame);
    unsigned cells = ideal;

    /* The last group of a frame has unused slots, unless its size divides the frame. */
    for (unsigned away = 1 + ideal / 4; away-- > 0;) {
        cells = frame % (ideal - away) == 0 ? ideal - away : cells;
        cells = frame % (ideal + away) == 0 ? ideal + away : cells;
    }
    return (tdma_grid){.cells = (uint8_t)cells,
                       .places = (uint8_t)tdma_max(share / (1000 - share) / width, 1),
                       .width = (uint8_t)width};
}

tdma_time tdma_start_ends(const tdma_collector *self, bool with_cells)
{
    const tdma_node *node = self->node;
    unsigned rounds = TREE_ROUNDS + (!with_cells                 ? 0U
                                     : tdma_lends(&self->config) ? LENDING_ROUNDS
                                                                 : BAND_ROUNDS);

    /* A node that has joined a running network has no plan, and no start. */
    return node->phase_start +
           (tdma_time)rounds * node->plan.slots * self->grid.width * node->config.data_slot_us;
}

tdma_grid tdma_cycle_grid(const tdma_collector *self)
{
    const tdma_timetable *timetable = &self->node->timetable;
    tdma_time middle = timetable->from_us + (timetable->until_us - timetable->from_us) / 2;

    return self->node->plan.slots > 0 && middle < tdma_start_ends(self, true)
               ? (tdma_grid){.places = 1, .width = self->grid.width}
               : tdma_usual_grid(&self->config, &self->node->config);
}

uint32_t tdma_frame_slots(tdma_grid grid, unsigned frame)
{
    return divide_up(frame, grid.cells) * group_slots(grid);
}

uint32_t tdma_round_slots(tdma_grid grid, unsigned protected_frame)
{
    return divide_up(tdma_max(protected_frame, 1), grid.places) * group_slots(grid);
}

uint32_t tdma_cell_offset(tdma_grid grid, unsigned slot)
{
    return slot / grid.cells * group_slots(grid) + slot % grid.cells;
}

uint32_t tdma_place_offset(tdma_grid grid, unsigned slot)
{
    return slot / grid.places * group_slots(grid) + grid.cells + slot % grid.places * grid.width;
}

static uint32_t duration_us(const tdma_config *config, uint32_t slots)
{
    return (uint32_t)tdma_earlier(
        (tdma_time)slots * tdma_cycle_us(config) / tdma_cycle_slots(config), LONGEST_US);
}

static tdma_grid grid_after_start(const tdma_collector *self)
{
    return tdma_is_starting(self) ? tdma_usual_grid(&self->config, &self->node->config)
                                  : self->grid;
}

uint32_t tdma_frame_us(const tdma_collector *self)
{
    return duration_us(&self->node->config, tdma_frame_slots(grid_after_start(self), self->frame));
}

uint32_t tdma_round_us(const tdma_collector *self)
{
    return duration_us(&self->node->config,
                       tdma_round_slots(grid_after_start(self), self->node->timetable.frame));
}
