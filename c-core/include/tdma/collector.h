/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Collection on cells: each link of a tree gets as many cells a frame as its traffic needs.
 *
 * It runs beside a node whose configuration has_cells, and lays out the slots between upkeep's
 * windows: most are cells, and a few are protected slots, in which the node's own schedule holds.
 * The cells hop if the node does. All times are on the network's clock.
 *
 * Call tdma_collector_advance at tdma_collector_deadline, which a message can bring forward, and
 * whenever the node's timetable changes.
 */
#ifndef TDMA_COLLECTOR_H
#define TDMA_COLLECTOR_H

#include "tdma/engine.h"
#include "tdma/node.h"
#include "tdma/tree.h"

#ifdef __cplusplus
extern "C" {
#endif

enum {
    TDMA_MAX_CHANNELS = 16,
    TDMA_MAX_CELL_FRAME = 255
};

typedef struct tdma_collector tdma_collector;

/* Only `is_sink` and `sink_index` may differ between nodes. */
typedef struct tdma_collector_config {
    bool is_sink;
    bool follows_next_hop; /* the parent is the node's next hop, wherever that link is usable */
    uint8_t channels;
    /* If not 0, a link may have up to this many times the cells that it needs, whatever the delay
     * goal says. */
    uint8_t spare;
    uint8_t frame;               /* in slots, or 0 for the usual length */
    uint16_t protected_permille; /* of the time */
    uint8_t more_sinks;          /* beside the first */
    uint8_t sink_index;          /* of a sink, from 0 to `more_sinks` */
    uint32_t delay_goal_us;      /* nodes listen no more than this mean delay to the sink needs */
} tdma_collector_config;

tdma_collector_config tdma_default_collector_config(void);
unsigned tdma_collector_frame(const tdma_collector_config *config);
/* Bytes of memory, or 0 if the configurations cannot work together. */
size_t tdma_collector_size(const tdma_collector_config *config, const tdma_config *node_config);
/* The node and the engine must outlive it. NULL if the memory is too small. */
tdma_collector *tdma_collector_init(void *memory, size_t size, const tdma_collector_config *config,
                                    tdma_node *node, const tdma_engine *engine);

tdma_time tdma_collector_deadline(const tdma_collector *collector);

typedef struct tdma_collector_step {
    bool has_new_cells; /* call tdma_collector_fill_cells and tdma_engine_follow now */
    size_t length;      /* of a message to broadcast, or 0 */
    uint32_t lead_us;   /* until that is to start */
    uint8_t channel;    /* for the message: 0 unless the node hops */
} tdma_collector_step;

tdma_collector_step tdma_collector_advance(tdma_collector *collector, tdma_time now,
                                           uint8_t payload[TDMA_MAX_PAYLOAD]);
/* As tdma_fill_cells. It needs the neighbours plus 2, and the frame or the neighbours again,
 * whichever is more. */
bool tdma_collector_fill_cells(const tdma_collector *collector, tdma_cell_table *table);

/* Takes any bytes. False unless they are one of its messages. */
bool tdma_collector_receive(tdma_collector *collector, tdma_time now, uint16_t source,
                            const uint8_t *payload, size_t length);
/* The same, where the radio noted `frame_end` and the host may be later. */
bool tdma_collector_receive_stamped(tdma_collector *collector, tdma_time now, tdma_time frame_end,
                                    uint16_t source, const uint8_t *payload, size_t length);
/* The sequence number for a packet's first try. With numbers of the host's own, children that share
 * a cell can take each other's ACKs. False if the destination is no neighbour that it knows. */
bool tdma_collector_number(tdma_collector *collector, uint16_t destination, uint8_t *sequence);
/* Has the node give its children cells away from the sink before any packet has needed one. */
void tdma_collector_expect_down(tdma_collector *collector);
/* How it measures the traffic: each packet offered to the engine, finished by it, or passed up. The
 * first returns the places for tdma_engine_enqueue_leaving. */
uint32_t tdma_collector_note_offered(tdma_collector *collector, uint16_t destination);
void tdma_collector_note_finished(tdma_collector *collector, const tdma_packet *packet,
                                  tdma_outcome outcome);
void tdma_collector_note_received(tdma_collector *collector, uint16_t source);

const tdma_tree *tdma_collector_tree(const tdma_collector *collector);
/* The start is over, and the node is the sink, has cells on a route, or has given up waiting. */
bool tdma_collector_is_settled(const tdma_collector *collector);
/* Whether the node may send to its parent in this slot of the frame, from 1. If so, the cell. */
bool tdma_collector_uplink(const tdma_collector *collector, unsigned slot, tdma_cell *cell);
unsigned tdma_collector_uplink_count(const tdma_collector *collector);
/* The same for a cell in which it sends to a child. */
bool tdma_collector_downlink(const tdma_collector *collector, unsigned slot, tdma_cell *cell);
/* The cells a frame that it shares with its parent's other children, beside those. */
unsigned tdma_collector_shared_count(const tdma_collector *collector);
/* The share of all time that is cells, in thousandths. */
unsigned tdma_collector_cell_permille(const tdma_collector *collector);

#ifdef __cplusplus
}
#endif

#endif
