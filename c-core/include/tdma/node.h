/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * One node, as its host sees it. The host brings memory, random numbers, the time and the radio.
 *
 * After each call that takes `now`, the host looks at these things:
 *   tdma_node_deadline       when to call tdma_node_advance
 *   tdma_node_is_listening   whether to keep the receiver on
 *   tdma_node_channel        on which channel, if the node hops
 *   tdma_node_wants_channel  whether to run CSMA/CA, and then call tdma_node_transmit
 *   tdma_node_timetable      the slots in force; in a control slot, call tdma_node_transmit
 *
 * `now` and the deadline are on the host's own clock. The timetable is on the network's, which is
 * ahead of that by tdma_node_clock_offset.
 */
#ifndef TDMA_NODE_H
#define TDMA_NODE_H

#include "tdma/cells.h"
#include "tdma/config.h"
#include "tdma/timing.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct tdma_node tdma_node;

typedef enum tdma_phase {
    TDMA_PHASE_OFF,
    TDMA_PHASE_DISCOVERY,
    TDMA_PHASE_SCHEDULING, /* the paper's phase 1 */
    TDMA_PHASE_REDUCTION,  /* the paper's phase 2 */
    TDMA_PHASE_READY,
    TDMA_PHASE_FAILED
} tdma_phase;

typedef enum tdma_event_kind {
    TDMA_EVENT_PHASE,           /* value: the new tdma_phase */
    TDMA_EVENT_SCHEDULER_STATE, /* text: the state's name in the scheduler's paper */
    TDMA_EVENT_SLOT,            /* value: the slot that the node now owns, or 0 */
    TDMA_EVENT_ROUND,           /* value: the round of phase 2 that has ended, from 1 */
    TDMA_EVENT_FAULT            /* value: a tdma_status; needed: the setting that it takes, or 0 */
} tdma_event_kind;

typedef struct tdma_event {
    tdma_event_kind kind;
    uint32_t value;
    uint32_t needed;
    const char *text;
} tdma_event;

typedef struct tdma_host {
    uint32_t (*random)(void *context);
    /* May be NULL. It may read the node, but not drive it. */
    void (*event)(void *context, const tdma_event *event);
    void *context;
} tdma_host;

/* Bytes of memory for a node, or 0 if tdma_check_config refuses the configuration. */
size_t tdma_node_size(const tdma_config *config);
/* `memory` is aligned as for max_align_t. NULL if it is too small or the configuration is bad. */
tdma_node *tdma_node_init(void *memory, size_t size, const tdma_config *config,
                          const tdma_host *host);

void tdma_node_start(tdma_node *node, tdma_time now);
void tdma_node_advance(tdma_node *node, tdma_time now);
/* Takes any bytes: what is not a whole control message of this version is ignored. `now` is when
 * the frame ended. */
void tdma_node_receive(tdma_node *node, tdma_time now, uint16_t source, int16_t rssi_cdbm,
                       const uint8_t *payload, size_t length);
/* The same with the radio's own timestamp of the frame's end, which need not be `now`. */
void tdma_node_receive_stamped(tdma_node *node, tdma_time now, tdma_time frame_end, uint16_t source,
                               int16_t rssi_cdbm, const uint8_t *payload, size_t length);
/* Writes the payload to broadcast now and returns its length, or 0 if there is nothing to say. */
size_t tdma_node_transmit(tdma_node *node, tdma_time now, uint8_t payload[TDMA_MAX_PAYLOAD]);
/* How long after tdma_node_transmit that frame is to start. */
uint32_t tdma_node_lead_us(const tdma_node *node);
/* The channel of that frame. It can differ from the one on which the node listens. */
uint8_t tdma_node_sending_channel(const tdma_node *node);

/* True once when the scheduler wants to know the power on the channel now. Then tell the node.
 */
bool tdma_node_take_sensing(tdma_node *node);
void tdma_node_note_power(tdma_node *node, int16_t rssi_cdbm);

/* A data frame shows upkeep that its sender is still there. */
void tdma_node_note_data(tdma_node *node, tdma_time now, uint16_t source);

/* As in the configuration. False if the node has started and has no upkeep. */
bool tdma_node_set_receivers(tdma_node *node, const uint16_t *receivers, uint16_t count);
/* The neighbour that the application's packets go to. With an rssi_error_cdb, that link gets the
 * benefit of the doubt. */
void tdma_node_set_next_hop(tdma_node *node, uint16_t address);
/* These have the whole component run the set-up again: from nothing, or phase 2 from the slots that
 * it has. False unless upkeep is running, with no such request under way. */
bool tdma_node_request_schedule(tdma_node *node);
bool tdma_node_request_rounds(tdma_node *node, uint16_t rounds);

tdma_time tdma_node_deadline(const tdma_node *node);
tdma_time tdma_node_clock_offset(const tdma_node *node);
/* That offset at any time. It is constant between calls unless the node learns_clock_rate. */
const tdma_clock_model *tdma_node_clock(const tdma_node *node);
bool tdma_node_is_listening(const tdma_node *node);
/* Counted from 0, among the configuration's `channels`. A data slot's own channel goes first. */
uint8_t tdma_node_channel(const tdma_node *node);
bool tdma_node_wants_channel(const tdma_node *node);
/* A message is due in a slot: skip CSMA/CA. In phase 2 that is a spare slot, which a host may
 * ignore. */
bool tdma_node_sends_at_once(const tdma_node *node);
const tdma_timetable *tdma_node_timetable(const tdma_node *node);
/* How much of the present cycle is set aside for phase 2, under `keep_reducing_permille`. */
uint32_t tdma_node_slice_us(const tdma_node *node);
/* Its data slots as cells for tdma/engine.h, as tdma_fill_cells gives them. */
bool tdma_node_fill_cells(const tdma_node *node, tdma_cell_table *table);

tdma_phase tdma_node_phase(const tdma_node *node);
const tdma_config *tdma_node_config(const tdma_node *node);
/* The slot owned, or 0. In phase 2 the node still sends in the timetable's slot. */
uint16_t tdma_node_slot(const tdma_node *node);
/* S, or 0 before phase 1. */
uint16_t tdma_node_initial_slots(const tdma_node *node);
uint16_t tdma_node_two_hop_count(const tdma_node *node);
/* 0 until discovery has ended. Upkeep adds and removes neighbours, and changes their order. */
unsigned tdma_node_degree(const tdma_node *node);
const tdma_neighbor *tdma_node_neighbor(const tdma_node *node, unsigned index);

#ifdef __cplusplus
}
#endif
#endif
