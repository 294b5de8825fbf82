/* SPDX-License-Identifier: GPL-2.0-only */
/* A schedule as data: a table of cells, each a slot that repeats and what to do in it. */
#ifndef TDMA_CELLS_H
#define TDMA_CELLS_H

#include "tdma/timing.h"

#ifdef __cplusplus
extern "C" {
#endif

enum {
    /* As a peer or a destination: all neighbours at once. */
    TDMA_BROADCAST = 0xffff,
    /* As a destination: whoever is the node's parent when the packet's turn comes. */
    TDMA_PARENT = 0xfffe
};

typedef enum tdma_cell_option {
    TDMA_CELL_SEND = 1,
    TDMA_CELL_LISTEN = 2,
    /* Others may send in it too, so a node backs off after a failure. Otherwise it is dedicated. */
    TDMA_CELL_SHARED = 4,
    /* No slot: a later table will have one to send to this peer in, so its packets wait. */
    TDMA_CELL_LATER = 8,
    /* What is sent in it asks for no ACK, whatever its peer. */
    TDMA_CELL_NO_ACK = 16,
    /* It hops mostly over the table's `favored_channels`. No other cell may be in its slot. */
    TDMA_CELL_FAVORING = 32
} tdma_cell_option;

typedef struct tdma_cell {
    uint16_t slot;   /* from 1 to `frame` */
    uint16_t frame;  /* it repeats after this many slots */
    uint16_t peer;   /* it carries the packets for this address, or those from it */
    uint8_t channel; /* an offset from the network's first */
    uint8_t options;
} tdma_cell;

/* If `of` is set, it gives a bit for each channel on which packets to a peer are not to be sent. */
typedef struct tdma_bad_channels {
    uint16_t (*of)(const void *context, uint16_t peer);
    const void *context;
} tdma_bad_channels;

/* Cells may overlap. The oldest packet that any of them can carry is sent. */
typedef struct tdma_cell_table {
    tdma_cell *cells; /* the host's memory */
    uint32_t capacity;
    uint32_t count;

    tdma_time start_us; /* slot 1 of every frame, on the network's clock */
    uint32_t slot_us;   /* 0 while there is no schedule */
    uint32_t cycle;     /* no frame is longer */
    /* If the second is not 0, only slots that start between these times are used. */
    tdma_time from_us;
    tdma_time until_us;
    /* No more cells are to come, so a packet that none can carry is dropped, and does not wait. */
    bool is_complete;
    /* Others send frames that can fill a whole slot. */
    bool has_long_frames;
    /* If there is one, the cells for this peer also carry the packets for TDMA_PARENT. */
    bool has_parent;
    uint16_t parent;
    tdma_election election;
    /* If more than 1, the cells hop over so many channels, and a retry avoids those of the last
     * tries. */
    uint8_t channels;
    /* If not 0, a packet that has had so many tries is sent only in dedicated cells. */
    uint8_t shared_tries;
    uint8_t long_frame_slots;  /* if more than 1, those long frames can fill so many */
    uint16_t favored_channels; /* a bit for each */
    tdma_bad_channels bad_channels;
} tdma_cell_table;

/* The channel of a cell in the slot that starts at this time. */
uint8_t tdma_cell_channel(const tdma_cell_table *table, const tdma_cell *cell, tdma_time start_us);

/* A cell beyond the capacity is counted, but not stored. */
void tdma_add_cell(tdma_cell_table *table, tdma_cell cell);

/* Whether the table has a cell to send to this destination in, or promises one. */
bool tdma_has_cell_for(const tdma_cell_table *table, uint16_t destination);

typedef const tdma_neighbor *tdma_neighbor_source(const void *context, unsigned index);

/*
 * Replaces all but the table's memory by the cells of a schedule with one slot for each node.
 * False if they do not fit: `count` is then the capacity needed, and the table is not to be used.
 */
bool tdma_fill_cells(tdma_cell_table *table, const tdma_timetable *timetable,
                     tdma_neighbor_source *neighbor_at, const void *context, unsigned degree);

#ifdef __cplusplus
}
#endif

#endif
