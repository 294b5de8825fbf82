/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The slot engine turns a table of cells and a queue of packets into the radio's next action. It
 * owns ACKs, retries, backoff in shared cells and duplicate detection. The host keeps the bytes.
 *
 * After each call, sleep until tdma_engine_deadline, and then do what tdma_engine_advance says.
 * All times are on the network's clock.
 */
#ifndef TDMA_ENGINE_H
#define TDMA_ENGINE_H

#include "tdma/cells.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The host's handle for a packet: a member of whatever holds it. The host sets two fields. */
typedef struct tdma_packet {
    uint16_t
        destination; /* TDMA_BROADCAST for any group. TDMA_PARENT is replaced at the first try. */
    uint16_t bytes;
    /* The engine's own. */
    uint8_t sequence;
    uint8_t tries;
    uint8_t backoff;   /* shared cells to let pass */
    uint8_t contended; /* tries outside any cell */
    struct tdma_packet *next;
    bool is_ahead;
    uint8_t exponent;   /* of its backoff, or 0 before a failure in a shared cell */
    bool is_own;        /* it belongs to the attached protocol, and the host never hears of it */
    bool is_for_parent; /* see tdma_engine_enqueue_for_parent */
    uint16_t avoided;   /* a bit for each channel that its next try is not to use */
    uint16_t tried_on;  /* and for each that it has used */
    uint8_t channel;    /* of its last try */
    uint8_t shared;     /* of its tries, those in shared cells */
} tdma_packet;

typedef enum tdma_outcome {
    TDMA_SENT, /* and acknowledged, if that was asked */
    TDMA_QUEUE_FULL,
    TDMA_TOO_LARGE,
    TDMA_NO_CELL,
    TDMA_NO_ACK,
    TDMA_STOPPED,
    TDMA_NOT_JOINED /* see tdma/tsch.h */
} tdma_outcome;

/* These may queue packets, and stop the engine. */
typedef struct tdma_engine_host {
    /* May be NULL. The packet has been accepted. */
    void (*queued)(void *context, tdma_packet *packet);
    /* It is about to go on the air for the first time. Returns its sequence number. */
    uint8_t (*first_try)(void *context, tdma_packet *packet);
    /* Once for each packet offered. The handle is then the host's again. */
    void (*finished)(void *context, tdma_packet *packet, tdma_outcome outcome);
    /* Needed only for shared cells. */
    uint32_t (*random)(void *context);
    void *context;
} tdma_engine_host;

typedef struct tdma_engine_config {
    uint32_t queue_limit;
    uint32_t guard_us;
    uint16_t max_bytes;  /* of a packet */
    uint8_t extra_bytes; /* that the host may put before it */
    uint8_t max_retries;
    bool use_acks;
    /* For a MAC with its own timing within the slot: how long an exchange takes. Otherwise 0. */
    uint32_t exchange_us;
    uint8_t max_backoff_exponent; /* in shared cells, or 0 for 7 */
} tdma_engine_config;

/* When to listen, in microseconds from the action's start. Sleep if no frame has begun in time,
 * which a radio knows TDMA_SYNC_HEADER_US later. */
typedef struct tdma_listening {
    uint32_t from_us;
    uint32_t latest_start_us;
    uint32_t latest_end_us;
} tdma_listening;

typedef enum tdma_action_kind {
    TDMA_ACTION_NONE,
    TDMA_ACTION_SEND, /* the packet; with `wants_ack`, listen afterwards */
    TDMA_ACTION_ACK,
    TDMA_ACTION_LISTEN
} tdma_action_kind;

typedef struct tdma_action {
    tdma_action_kind kind;
    uint8_t channel;
    uint8_t sequence;
    bool wants_ack;
    uint32_t lead_us; /* until the frame or the ACK is to start */
    tdma_listening listening;
    tdma_packet *packet;
    tdma_cell cell; /* to send or listen in */
} tdma_action;

/* What the engine can be waiting for. Of two that are due together, the first goes first. */
typedef enum tdma_duty {
    TDMA_DUTY_SEND, /* the start of a cell with a packet, or the end of that exchange */
    TDMA_DUTY_ACK,
    TDMA_DUTY_LISTEN,
    TDMA_DUTIES
} tdma_duty;

/* The last frame that a sender had acknowledged. */
typedef struct tdma_sender {
    tdma_time heard_at;
    uint16_t address;
    uint8_t sequence;
} tdma_sender;

/*
 * A protocol that stands between the host and the engine, as TSCH does. It has all unicast frames
 * acknowledged, times the frames within a slot itself, and queues packets of its own.
 */
typedef struct tdma_engine_protocol {
    /* The sequence number for a packet's first try, in place of the host's. */
    uint8_t (*number)(void *context, const tdma_packet *packet);
    /* Once for each packet, before the host is told. */
    void (*finished)(void *context, tdma_packet *packet, tdma_outcome outcome);
    void *context;
    /* While it is attached, these two replace those of tdma_engine_config. */
    uint32_t exchange_us;
    uint8_t max_backoff_exponent;
    /* As for tdma_engine_set_senders. */
    tdma_sender *senders;
    uint32_t sender_capacity;
    /* May be NULL. Turns a backoff that was drawn into the number of the packet's own cells. */
    uint8_t (*shorten_backoff)(void *context, uint8_t drawn);
} tdma_engine_protocol;

/* The host may change `config` while nothing is queued, and read `queue_length`, `queue` and `due`.
 */
typedef struct tdma_engine {
    tdma_engine_config config;
    tdma_engine_host host;
    tdma_cell_table table;
    tdma_time due[TDMA_DUTIES];

    tdma_packet *queue; /* the oldest first, until it is finished */
    tdma_packet *newest;
    uint32_t queue_length;
    tdma_packet *on_air;
    tdma_time on_air_since;
    uint8_t contention_copies;
    bool is_contending;
    bool is_cell_shared;
    bool awaits_ack;
    bool is_stopped;

    uint8_t listen_channel; /* of `listen_cell` */
    uint8_t ack_channel;
    uint8_t ack_sequence;
    tdma_sender *senders;
    uint32_t sender_capacity;
    uint32_t sender_count;

    const tdma_cell *listen_cell; /* the next to listen in */
    const tdma_engine_protocol *protocol;
    uint8_t contention_channel;
} tdma_engine;

void tdma_engine_init(tdma_engine *engine, const tdma_engine_config *config,
                      const tdma_engine_host *host);
/*
 * Memory for duplicate detection. With less than an entry for each sender, the longest silent is
 * forgotten. To grow it, give an array that starts with a copy of the last one.
 */
void tdma_engine_set_senders(tdma_engine *engine, tdma_sender *senders, uint32_t capacity);
tdma_slot_layout tdma_engine_layout(const tdma_engine_config *config);

/* Replaces the schedule. The cells must stay as they are until the next call. */
void tdma_engine_follow(tdma_engine *engine, tdma_time now, const tdma_cell_table *table);
/* Drops all packets, and all that come before tdma_engine_resume. Forgets the schedule. */
void tdma_engine_stop(tdma_engine *engine);
void tdma_engine_resume(tdma_engine *engine);

/* False if the packet is finished at once. Without a schedule it waits. */
bool tdma_engine_enqueue(tdma_engine *engine, tdma_time now, tdma_packet *packet);
/* The same, for a packet that must leave so many places in the queue free. */
bool tdma_engine_enqueue_leaving(tdma_engine *engine, tdma_time now, tdma_packet *packet,
                                 uint32_t places);
/* The same, for a message of the routing. A few more of those fit into a queue that data has
 * filled, or the routes would fail under overload. */
bool tdma_engine_enqueue_routing(tdma_engine *engine, tdma_time now, tdma_packet *packet);
/* The same, for a packet that goes before all ordinary ones. Such packets have a limit of their
 * own. */
bool tdma_engine_enqueue_ahead(tdma_engine *engine, tdma_time now, tdma_packet *packet);
/* A data frame for this node has ended. False for a duplicate, which is not to be passed on. */
bool tdma_engine_receive(tdma_engine *engine, tdma_time now, uint16_t source, uint8_t sequence,
                         bool wants_ack);
void tdma_engine_receive_ack(tdma_engine *engine, uint8_t sequence);

/*
 * Lets packets that have no cell go by contention, which is of use only while the neighbours are
 * awake. One that asks for no ACK is sent `copies` times, or once if the queue is long. With 0
 * they wait, or are dropped. Call tdma_engine_follow next.
 */
void tdma_engine_allow_contention(tdma_engine *engine, uint8_t copies);
/* The channel of such frames and their ACKs. A node that hops gives it tdma_node_channel. */
void tdma_engine_contend_on(tdma_engine *engine, uint8_t channel);
/* The packet for which the host is to run CSMA/CA, or NULL. */
const tdma_packet *tdma_engine_contender(const tdma_engine *engine);
/* The host has won the channel. It keeps listening afterwards. */
tdma_action tdma_engine_contend(tdma_engine *engine, tdma_time now);
/* As tdma_engine_receive, for a frame that was sent by contention. Its ACK is due at once. */
bool tdma_engine_receive_contended(tdma_engine *engine, tdma_time now, uint16_t source,
                                   uint8_t sequence, bool wants_ack);

/*
 * For a simulator that knows the channel to have been silent: passes over some cells to listen in
 * that start before `until`, though never the last, and returns how many.
 */
uint64_t tdma_engine_skip_listening(tdma_engine *engine, tdma_time until);

/* The protocol must stay as it is until tdma_engine_detach. False if the host has no `random`. */
bool tdma_engine_attach(tdma_engine *engine, const tdma_engine_protocol *protocol);
/* Drops the protocol's packets and forgets the schedule. The host's packets stay. */
void tdma_engine_detach(tdma_engine *engine);
/* As tdma_engine_enqueue_ahead, for a packet of the protocol's own. */
bool tdma_engine_enqueue_own(tdma_engine *engine, tdma_time now, tdma_packet *packet);
/* As tdma_engine_enqueue, for a packet to the present parent. Until its first try, it goes to
 * whichever neighbour tdma_engine_redirect names. Call tdma_engine_follow after that. */
bool tdma_engine_enqueue_for_parent(tdma_engine *engine, tdma_time now, tdma_packet *packet);
void tdma_engine_redirect(tdma_engine *engine, uint16_t parent);
/* Finishes a packet of the host's at once, without queuing it. */
void tdma_engine_refuse(tdma_engine *engine, tdma_packet *packet, tdma_outcome reason);
/* The protocol has lost its schedule: all packets are dropped for this reason. */
void tdma_engine_flush(tdma_engine *engine, tdma_outcome reason);
/* The packets in the queue, less the protocol's own. */
uint32_t tdma_engine_backlog(const tdma_engine *engine);
/* The packet whose slot is under way, or NULL. The second gives it only until its ACK has come. */
const tdma_packet *tdma_engine_on_air(const tdma_engine *engine);
const tdma_packet *tdma_engine_unacknowledged(const tdma_engine *engine);
/* The packet whose slot is under way could not be sent. It is retried, even if it needs no ACK. */
void tdma_engine_fail_try(tdma_engine *engine);
/* For a protocol that sends its own ACKs. False if the sender's last frame had the same number,
 * and came within `window_us`. */
bool tdma_engine_is_new_frame(tdma_engine *engine, tdma_time now, uint16_t source, uint8_t sequence,
                              tdma_time window_us);
/* From the host's random numbers. */
uint32_t tdma_engine_random(const tdma_engine *engine);

/* When the engine next needs the radio, or TDMA_NEVER. */
tdma_time tdma_engine_deadline(const tdma_engine *engine);
/* Does the duty that is due first, if any is. `is_busy`: the radio is sending another frame. */
tdma_action tdma_engine_advance(tdma_engine *engine, tdma_time now, bool is_busy);
/* The same for a host that keeps a timer for each of `due`, when that timer fires. */
tdma_action tdma_engine_do(tdma_engine *engine, tdma_duty duty, tdma_time now, bool is_busy);

#ifdef __cplusplus
}
#endif

#endif
