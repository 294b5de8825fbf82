/* SPDX-License-Identifier: GPL-2.0-only */
/* A TSCH node's memory, and what its parts offer one another. */
#ifndef TDMA_TSCH_STATE_H
#define TDMA_TSCH_STATE_H

#include "../base/context.h"
#include "tsch-clock.h"
#include "tsch-frame.h"

#include "tdma/tsch-scheduler.h"

enum {
    /* A node keeps cells for a neighbour for this long after it last had a frame from it. */
    TSCH_LEASE_US = 300000000,
    /* The join metric of a node that has lost the coordinator's time, and is about to leave. */
    TSCH_LOST_METRIC = 255,
    /* That of a node that started in time, until its source's first beacon. It sends none. */
    TSCH_UNKNOWN_METRIC = 254,
    TSCH_OVERLOAD_US = 600000000,
    TSCH_CROWD_BITS = 256,
    /* See tdma_tsch_is_linked. */
    TSCH_UNLINKED_TRIES = 4,
    TSCH_GONE_US = 10000000
};

/* Offsets from the start of a slot, or from the end of its frame. */
typedef struct tsch_timing {
    uint32_t wake_us;
    uint32_t frame_us;
    uint32_t guard_us; /* to either side of that */
    uint32_t ack_delay_us;
    uint32_t ack_guard_us;
    bool addresses_acks;
} tsch_timing;

/* What is still to come in the present slot. */
typedef enum tsch_stage {
    TSCH_IDLE,
    TSCH_TO_ASSESS,
    TSCH_TO_SEND,
    TSCH_TO_AWAIT_ACK,
    TSCH_TO_ACKNOWLEDGE
} tsch_stage;

/* Frames that follow one another in consecutive slots, on one channel. */
typedef struct tsch_burst {
    tdma_cell cell; /* in the next slot, if `is_due` */
    uint8_t most_frames;
    uint8_t frames;  /* so far */
    bool is_offered; /* by the frame of the present slot */
    bool is_due;
} tsch_burst;

struct tdma_tsch {
    tdma_tsch_config config;
    tdma_engine *engine;
    tdma_engine_protocol protocol;
    tsch_timing timing;
    uint8_t hopping[16];
    uint16_t broadcast_frame;
    bool assesses_channel;
    bool has_draft_subtype;
    uint32_t beacon_period_us;
    uint32_t beacon_spacing_us;  /* the least for each node that shares the cell, or 0 */
    uint32_t longest_silence_us; /* before a keep-alive */
    void *schedule;              /* the scheduler's */
    tdma_cell_table table;
    uint16_t *children;
    tdma_tsch_peer *peers;
    unsigned child_count;
    unsigned peer_count;
    uint32_t given_count; /* of the table's first cells, which are the host's */
    bool has_lost_cells;

    bool is_joined;
    bool is_stopped;
    tdma_time now;
    tsch_clock clock;
    uint16_t time_source;
    uint16_t former_source; /* to fall back on, or TDMA_TSCH_NOBODY */
    bool is_source_new;     /* it has not corrected the clock yet */
    uint16_t given_parent;
    uint8_t join_metric;
    uint8_t lowest_metric;      /* since the node joined */
    bool has_given_metric;      /* from a routing with ranks */
    bool is_source_unranked;    /* by its last beacon */
    bool is_known_to_parent;    /* by the word of that routing */
    tdma_time routed_at;        /* TDMA_NEVER while that has a route; else its last sign of one */
    tdma_time wary_until;       /* after leaving: until then, not every beacon will do */
    tdma_time overloaded_until; /* for a while after its queue was long */
    tdma_time leaves_at;        /* or TDMA_NEVER, unless the node has lost the time */
    tdma_time synced_at;
    tdma_time confirmed_at; /* when its source last showed that both have the same ASN */
    tdma_time calm_at;      /* until then, the silence does not grow */
    uint32_t silence_us;    /* that the clock can bear, as far as is known */
    uint8_t sequence;       /* of broadcasts */
    tdma_time tick_at;
    tdma_time beacon_at;
    unsigned beacon_count; /* since the node joined, or last had news */
    bool has_advertised;   /* since the node joined */
    /* For a node without a rank: the join metric to relay at its next turn, and that of the beacon
     * in the queue. Otherwise 0. */
    uint8_t relayed_metric;
    uint8_t beacon_metric;
    /* A bit for each address, hashed, whose beacon was heard lately; and those of the time before.
     */
    uint8_t crowd[2][TSCH_CROWD_BITS / 8];
    tdma_tsch_message beacon;
    tdma_tsch_message keep_alive;

    /* What the scheduler has been told. */
    uint16_t told_parent;
    tdma_time frame_us;      /* of the frame that it follows, or 0 */
    tdma_time next_frame_us; /* on the network's clock */

    /* The present slot. */
    uint64_t asn;
    tdma_time next_slot_us; /* on the network's clock: nothing is planned before it */
    tdma_cell cell;
    tdma_packet *packet; /* to send in it */
    bool wants_ack;
    uint8_t channel;
    bool is_listening;
    tsch_stage stage;
    tdma_time stage_at;
    tsch_frame ack;
    tsch_burst burst;
};

/* tsch-peers.c. Makes the peer if need be. NULL if there is no room. */
tdma_tsch_peer *tdma_tsch_add_peer(tdma_tsch *tsch, uint16_t address);
/* Whether neither the node nor its source is known to be without a route. */
bool tdma_tsch_has_rank(const tdma_tsch *tsch);

/* tsch-plan.c */
bool tdma_tsch_is_common_cell(const tdma_tsch *tsch, const tdma_cell *cell);
/* The time from which the engine may plan, on the network's clock. */
tdma_time tdma_tsch_plan_from(const tdma_tsch *tsch);
void tdma_tsch_tell_joined(tdma_tsch *tsch);
void tdma_tsch_tell_parent(tdma_tsch *tsch);
/* Tells the scheduler of the frame that begins at `next_frame_us`. */
void tdma_tsch_begin_frame(tdma_tsch *tsch);

/* tsch-queue.c */
/* The functions of the engine's protocol. */
uint8_t tdma_tsch_shorten_backoff(void *context, uint8_t drawn);
uint8_t tdma_tsch_number(void *context, const tdma_packet *packet);
void tdma_tsch_finish(void *context, tdma_packet *packet, tdma_outcome outcome);
/* NULL for a packet of the host's. */
tdma_tsch_message *tdma_tsch_own_packet(tdma_packet *packet);
/* Does nothing while the packet is still queued. */
void tdma_tsch_send_own(tdma_tsch *tsch, tdma_tsch_message *packet, tsch_frame_kind kind,
                        uint16_t destination);

/* tsch-beacons.c */
/* Has beacons go often again, from soon on. */
void tdma_tsch_hasten_beacons(tdma_tsch *tsch);
void tdma_tsch_note_beacon(tdma_tsch *tsch, uint16_t source);
/* The shortest time between this node's beacons. */
uint32_t tdma_tsch_quickest_beacons_us(const tdma_tsch *tsch);
/* The longest. A neighbour's is much the same. */
uint32_t tdma_tsch_slowest_beacons_us(const tdma_tsch *tsch);
/* At `beacon_at`. */
void tdma_tsch_take_beacon_turn(tdma_tsch *tsch, bool may_send);

/* tsch-burst.c */
/* Whether the frame of the present slot announces another. */
bool tdma_tsch_offer_burst(tdma_tsch *tsch);
/* Such a frame is acknowledged. `option` says whether this node sends or listens. Call
 * tdma_tsch_plan next. */
void tdma_tsch_continue_burst(tdma_tsch *tsch, uint16_t peer, uint8_t option);
/* The scheduler's cells, unless a burst takes the next slot. */
tdma_cell_table tdma_tsch_choose_table(tdma_tsch *tsch);

/* tsch-sync.c */
void tdma_tsch_join(tdma_tsch *tsch, tdma_time network_us, uint16_t time_source,
                    uint8_t join_metric);
/* A neighbour has shown that our clock is behind its own by this much. */
void tdma_tsch_note_time(tdma_tsch *tsch, uint16_t source, int32_t behind_us);
/* Whether a node that scans may join by this beacon. */
bool tdma_tsch_may_join(const tdma_tsch *tsch, const tsch_frame *beacon);
/* Before tdma_tsch_note_time. False if the node has left, since the beacon has another ASN. */
bool tdma_tsch_judge_beacon(tdma_tsch *tsch, const tsch_frame *beacon);
/* The same for the answer to an ASN check that went to `source`. */
bool tdma_tsch_judge_answer(tdma_tsch *tsch, uint16_t source, const tsch_frame *ack);
/* The timers of beacons, keep-alives and the scan. */
tdma_tsch_step tdma_tsch_tick(tdma_tsch *tsch);

/* tsch-source.c */
/* The longest that a node goes on without a route. */
tdma_time tdma_tsch_find_patience_us(const tdma_tsch *tsch);
void tdma_tsch_take_source(tdma_tsch *tsch, uint16_t source);
/* Whether the node's source has been silent for too long, or has lost the time itself. */
bool tdma_tsch_is_orphan(const tdma_tsch *tsch);
/* Learns from a beacon whether the source still has the coordinator's time. */
void tdma_tsch_follow_beacon(tdma_tsch *tsch, const tsch_frame *beacon);
/* Goes back to the former source, if the time for that has come. */
void tdma_tsch_fall_back(tdma_tsch *tsch);
/* Tells the children that the time no longer comes from the coordinator, and then leaves. */
void tdma_tsch_begin_parting(tdma_tsch *tsch);

/* tsch-slot.c */
/* The shortest slot with room for a clear channel assessment. */
uint32_t tdma_tsch_least_slot_with_cca_us(size_t max_bytes);
/* False if the slot is too short. */
bool tdma_tsch_lay_out(tsch_timing *timing, uint32_t slot_us, size_t max_bytes);

#endif
