/* SPDX-License-Identifier: GPL-2.0-only */
/* Finds the next cell in which there is something to do. */
#ifndef TDMA_CELL_SEARCH_H
#define TDMA_CELL_SEARCH_H

#include "tdma/engine.h"

typedef struct tdma_occasion {
    tdma_time start; /* TDMA_NEVER if the table has none, or ends first */
    const tdma_cell *cell;
} tdma_occasion;

/* The first cell to listen in that does not start before `from`. */
tdma_occasion tdma_next_listening(const tdma_cell_table *table, tdma_time from);
/* The same for a cell that can carry this packet. Of two at once, a dedicated one. */
tdma_occasion tdma_next_sending(const tdma_cell_table *table, tdma_time from,
                                const tdma_packet *packet);
/* The slots of a cycle that have a cell to listen in. 0 unless all such cells have that frame. */
unsigned tdma_count_listening(const tdma_cell_table *table);

static inline uint16_t tdma_resolve(const tdma_cell_table *table, uint16_t destination)
{
    return destination == TDMA_PARENT && table->has_parent ? table->parent : destination;
}

#endif
