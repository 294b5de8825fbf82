/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * IEEE 802.15.4-2015 TSCH on the slot engine: joining, time keeping, hopping and the frames. A
 * scheduler (tdma/tsch-scheduler.h) fills the engine's table. doc/tsch.rst has the details.
 *
 * After each call, sleep until tdma_tsch_deadline and do what tdma_tsch_advance says. All times are
 * on the host's own clock. The host queues packets through this interface, not the engine's.
 */
#ifndef TDMA_TSCH_H
#define TDMA_TSCH_H

#include "tdma/engine.h"
#include "tdma/settings.h"

#ifdef __cplusplus
extern "C" {
#endif

enum {
    TDMA_TSCH_SLOT_US = 10000,
    TDMA_TSCH_RETRIES = 7, /* that implementations commonly allow */
    TDMA_TSCH_DATA_HEADER_BYTES = 9,
    /* Of a frame without its FCS, which is the host's job. */
    TDMA_TSCH_MAX_FRAME = 125
};

typedef struct tdma_tsch tdma_tsch;
typedef struct tdma_tsch_scheduler tdma_tsch_scheduler;

/* Only the address and `is_coordinator` may differ between nodes. Several coordinators need the
 * same clock. */
typedef struct tdma_tsch_config {
    const tdma_tsch_scheduler *scheduler;
    uint16_t address;
    uint16_t pan_id;
    bool is_coordinator;
    uint8_t channels; /* 1 to 16 */
    uint16_t max_neighbors;
    uint16_t drift_ppm; /* the most that any clock is off */
    uint32_t slot_us;
    /* Of TSCH and of the scheduler, by name. They are read as the node is made. */
    uint16_t setting_count;
    const tdma_setting_value *settings;
    bool hops_in_order; /* through channels 0, 1, 2 and so on, and not in the standard's order */
} tdma_tsch_config;

/* By number, from 0 until the result is NULL, and by name. */
const tdma_tsch_scheduler *tdma_tsch_scheduler_at(unsigned index);
const tdma_tsch_scheduler *tdma_tsch_find_scheduler(const char *name);
const char *tdma_tsch_scheduler_name(const tdma_tsch_scheduler *scheduler);
/* A scheduler's own settings or, for NULL, those that all have. */
const tdma_setting *tdma_tsch_settings(const tdma_tsch_scheduler *scheduler);
/* The shortest slot for packets of this size. */
uint32_t tdma_tsch_least_slot_us(size_t max_bytes);
/* The same for these settings: clear channel assessment takes more time. */
uint32_t tdma_tsch_needed_slot_us(const tdma_tsch_config *config, size_t max_bytes);
/* The time between two cells for broadcasts. */
uint64_t tdma_tsch_broadcast_period_us(const tdma_tsch_config *config);

/* Bytes of memory, or 0 if the configuration is bad. */
size_t tdma_tsch_size(const tdma_tsch_config *config);
/*
 * Attaches itself to a configured engine whose host has `random`, until tdma_tsch_stop. NULL if the
 * memory is too small or the slot too short. The node scans for a beacon, unless it is the
 * coordinator.
 */
tdma_tsch *tdma_tsch_start(void *memory, size_t size, const tdma_tsch_config *config,
                           tdma_engine *engine, tdma_time now);
/* Right after the start: joins without a beacon, with the network's clock showing this, and running
 * so much faster than the own. */
void tdma_tsch_assume_joined(tdma_tsch *tsch, tdma_time now, tdma_time network_us,
                             int32_t faster_ppb);
void tdma_tsch_stop(tdma_tsch *tsch);

/* The next hop towards the coordinator. It becomes the time source as soon as that is safe.
 * Packets that were queued for TDMA_PARENT, and have not been tried yet, now go to this one. */
void tdma_tsch_set_parent(tdma_tsch *tsch, tdma_time now, uint16_t address);
/* For a routing with ranks: the join metric of beacons, in place of one more than the time
 * source's. A node that has no route sends no beacons, and leaves after some minutes. */
void tdma_tsch_set_rank(tdma_tsch *tsch, tdma_time now, bool has_route, uint8_t join_metric,
                        bool is_known_to_parent);
/* The routing says that a neighbour has taken this node as its parent, or has left it. False if
 * there would be more children than `max_neighbors`. */
bool tdma_tsch_set_child(tdma_tsch *tsch, tdma_time now, uint16_t address, bool is_child);
/*
 * Adds the first `count` of `cells` to the scheduler's, in place of those given before. Where both
 * would listen in a slot, these count. The node keeps its whole table in this array until the next
 * call, so the array needs room for tdma_tsch_cell_room more.
 */
void tdma_tsch_give_cells(tdma_tsch *tsch, tdma_time now, tdma_cell *cells, uint32_t count);
uint32_t tdma_tsch_cell_room(const tdma_tsch_config *config);
/* As tdma_engine_enqueue. A node that has not joined refuses all packets. */
bool tdma_tsch_enqueue(tdma_tsch *tsch, tdma_time now, tdma_packet *packet);
/* The same for a message of the routing: see tdma_engine_enqueue_routing. */
bool tdma_tsch_enqueue_routing(tdma_tsch *tsch, tdma_time now, tdma_packet *packet);

typedef enum tdma_tsch_step_kind {
    TDMA_TSCH_NOTHING,
    TDMA_TSCH_SEND,   /* after the turnaround */
    TDMA_TSCH_LISTEN, /* for one frame */
    TDMA_TSCH_SCAN,   /* listen until the next step, or until the node has joined */
    TDMA_TSCH_ASSESS  /* with TschCca: listen, and assess the channel after the turnaround */
} tdma_tsch_step_kind;

typedef struct tdma_tsch_step {
    tdma_tsch_step_kind kind;
    uint8_t channel;      /* from 0 */
    uint32_t patience_us; /* sleep if no frame has begun by then */
    size_t length;        /* of the bytes to send */
    tdma_packet *packet;  /* the host's, whose bytes follow those; or NULL */
    bool is_control;      /* a beacon, a keep-alive or a 6P message */
    bool is_ack;
} tdma_tsch_step;

tdma_time tdma_tsch_deadline(const tdma_tsch *tsch);
/* The same, were there no cells to listen in. */
tdma_time tdma_tsch_busy_deadline(const tdma_tsch *tsch);
tdma_tsch_step tdma_tsch_advance(tdma_tsch *tsch, tdma_time now,
                                 uint8_t bytes[TDMA_TSCH_MAX_FRAME]);

/* The assessment has found the channel busy. The frame is not sent, but it has had a try. */
void tdma_tsch_note_busy(tdma_tsch *tsch);

/* The radio has locked on to a frame since the last step that had it listen. Call this before the
 * next step. If the node has received nothing, it takes the frame for garbled. */
void tdma_tsch_note_signal(tdma_tsch *tsch);

typedef struct tdma_tsch_reception {
    bool is_for_us;
    bool is_data; /* for anyone in the PAN. The payload follows TDMA_TSCH_DATA_HEADER_BYTES. */
    bool is_duplicate;
    uint8_t sequence;
    uint16_t source;
    uint16_t destination;
    bool is_ack; /* of this node's frame */
} tdma_tsch_reception;

/* Takes any bytes, without the FCS. The frame ended `now`, and the radio stamped that `frame_end`.
 */
tdma_tsch_reception tdma_tsch_receive(tdma_tsch *tsch, tdma_time now, tdma_time frame_end,
                                      const uint8_t *bytes, size_t length);

bool tdma_tsch_is_joined(const tdma_tsch *tsch);
/* Whether the time source has been heard within about two of its periods for beacons. */
bool tdma_tsch_hears_source(const tdma_tsch *tsch, tdma_time now);
tdma_time tdma_tsch_network_us(const tdma_tsch *tsch, tdma_time now);
/* How early or late a frame may come, and still be heard. */
uint32_t tdma_tsch_guard_us(const tdma_tsch *tsch);
/* The one that was set, or else the time source. TDMA_BROADCAST for none. */
uint16_t tdma_tsch_parent(const tdma_tsch *tsch);
/* The cells in force. There are none while the node has not joined. */
const tdma_cell_table *tdma_tsch_table(const tdma_tsch *tsch);
/* The cell that the node last sent or listened in. */
tdma_cell tdma_tsch_last_cell(const tdma_tsch *tsch);
/* Whether a scheduler has ever added more cells than it declared, so that some were left out. */
bool tdma_tsch_has_lost_cells(const tdma_tsch *tsch);
/* The host's packets in the queue. */
uint32_t tdma_tsch_backlog(const tdma_tsch *tsch);

#ifdef __cplusplus
}
#endif

#endif
