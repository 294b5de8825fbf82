/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The interface for TSCH's schedulers, and what the node offers them.
 *
 * A scheduler never edits a table. It keeps what it knows in its state, and writes all its cells
 * whenever `fill` is called. Slots are counted by the absolute slot number (ASN).
 */
#ifndef TDMA_TSCH_SCHEDULER_H
#define TDMA_TSCH_SCHEDULER_H

#include "tdma/algorithm.h"
#include "tdma/tsch.h"

#ifdef __cplusplus
extern "C" {
#endif

enum {
    /* In place of the address of a parent, a time source or a child that there is not. */
    TDMA_TSCH_NOBODY = TDMA_BROADCAST,
    /* As the peer of a cell: the cell is for sending enhanced beacons. */
    TDMA_TSCH_BEACONS = TDMA_PARENT,
    TDMA_TSCH_MAX_FRAME_SLOTS = 2039,
    TDMA_TSCH_MAX_SIXP_BYTES = 32,
    TDMA_TSCH_MAX_PRESET_SETTINGS = 8
};

/* A frame that TSCH or its scheduler sends. A scheduler writes `sixp` and `length`. */
typedef struct tdma_tsch_message {
    tdma_packet handle;
    uint8_t kind;
    bool is_queued;
    uint8_t length;
    uint8_t sixp[TDMA_TSCH_MAX_SIXP_BYTES];
} tdma_tsch_message;

/*
 * The coordinator, or a neighbour that this node has exchanged unicast frames with. Each such frame
 * renews a lease of 5 minutes. Times are on the node's own clock.
 */
typedef struct tdma_tsch_peer {
    uint16_t address;
    uint8_t sequence;   /* of this node's next frame to it */
    uint8_t unanswered; /* tries since its last ACK */
    bool is_coordinator;
    tdma_time knows_us_until; /* it has acknowledged a frame, and holds our lease until then */
    tdma_time sends_until;    /* the end of its lease with this node */
    /* For a scheduler that negotiates by the 6top protocol (6P). They start at 0. */
    uint8_t sixp_sequence; /* that its next request is to have */
    bool is_cleared;       /* its last request was a CLEAR */
    tdma_tsch_message reply;
    uint32_t last_sixp; /* the core's mark of its last 6P frame, by which a retry is known */
} tdma_tsch_peer;

/* One transmission of a unicast frame. */
typedef struct tdma_tsch_try {
    uint64_t asn;
    uint16_t destination;
    uint8_t channel_offset;
    bool is_shared; /* the cell is */
} tdma_tsch_try;

/* Settings that a search found to be better than the defaults. */
typedef struct tdma_tsch_preset {
    tdma_setting_value settings[TDMA_TSCH_MAX_PRESET_SETTINGS];
    uint8_t channels; /* or 0 for all */
    bool has_short_slot;
} tdma_tsch_preset;

/* Only `name`, `broadcast_frame`, `fill` and `reach` are needed. */
struct tdma_tsch_scheduler {
    const char *name;
    const tdma_setting *settings;
    /* Takes memory and returns the state, or NULL while the arena only measures. */
    void *(*create)(tdma_arena *arena, const tdma_tsch_config *config);
    /* The slots between two cells for broadcasts. */
    unsigned (*broadcast_frame)(const tdma_tsch_config *config);
    /* Whether that cell is RFC 8180's, which beacons then announce. */
    bool has_minimal_cell;
    /* The cells that it needs beyond 8, and 2 for each of `max_neighbors`. */
    unsigned (*more_cells)(const tdma_tsch_config *config);

    /* Adds all the cells that stand. Of two to listen in at once, the first counts. */
    void (*fill)(tdma_tsch *tsch);
    /* Adds a cell for a neighbour that a packet waits for, and that `fill` gave none. */
    void (*reach)(tdma_tsch *tsch, uint16_t address);
    /* Whether the parent would give up our cells, so that keep-alives must renew the lease. */
    bool (*needs_lease)(const tdma_tsch *tsch);

    /* Events. They come only while the node is joined, and `fill` follows each of these five. */
    /* The node has joined, perhaps anew. Its parent and children, if it has any, are told next. */
    void (*on_joined)(tdma_tsch *tsch);
    /* Before the first slot of each frame of `frame` slots, and in the frame of joining. */
    void (*on_frame)(tdma_tsch *tsch, uint64_t number);
    unsigned (*frame)(const tdma_tsch_config *config);
    /* Either may be TDMA_TSCH_NOBODY. Until the routing names a parent, it is the time source. */
    void (*on_parent)(tdma_tsch *tsch, uint16_t old_parent, uint16_t new_parent);
    void (*on_child)(tdma_tsch *tsch, uint16_t address, bool has_come);
    /* About once a second. */
    void (*on_tick)(tdma_tsch *tsch);

    /* After these five, a scheduler whose cells have changed calls tdma_tsch_plan. */
    void (*on_sent)(tdma_tsch *tsch, const tdma_tsch_try *sent);
    void (*on_acknowledged)(tdma_tsch *tsch, const tdma_tsch_try *sent);
    /* A unicast frame has come, in the present slot. */
    void (*on_received)(tdma_tsch *tsch, uint16_t source);
    /* A packet has had its last try. `own` is NULL for a packet of the host's. */
    void (*on_finished)(tdma_tsch *tsch, uint16_t destination, tdma_tsch_message *own,
                        bool is_acknowledged);
    void (*on_sixp)(tdma_tsch *tsch, tdma_tsch_peer *peer, tdma_reader *in);

    /* For experiments; the node itself reads none of these. */
    const tdma_tsch_preset *tuned;
    const tdma_tsch_preset *tuned_for_short_slots;
    /* The slots of traffic in which it finds its cells. */
    uint64_t (*warm_up_slots)(const tdma_tsch_config *config);
    /* Its cells for data come from outside, by tdma_tsch_give_cells. */
    bool needs_given_cells;
    /* The settings that used the least power at a light load, and those that started soonest. */
    const tdma_tsch_preset *frugal;
    const tdma_tsch_preset *quick;

    /*
     * A backoff counts the cells for its neighbour, unless this is given. It then counts all the
     * node's shared cells to send in, as in Contiki-NG. The function says how many of those come in
     * the time of 100 cells like this one, in which a try has just failed.
     */
    unsigned (*count_shared_cells)(const tdma_tsch *tsch, const tdma_cell *cell);
    /* A frame began in this cell to listen in, and could not be read. Most likely it collided. */
    void (*on_garbled)(tdma_tsch *tsch, const tdma_cell *cell);
};

/* Whether it has all that is needed, and `frame` if it has `on_frame`. */
bool tdma_tsch_is_complete(const tdma_tsch_scheduler *scheduler);
/* It searches by name, so read a setting once, in `create`. */
uint32_t tdma_tsch_setting(const tdma_tsch_config *config, const tdma_setting *setting);

/* What `create` returned. */
void *tdma_tsch_state(const tdma_tsch *tsch);
const tdma_tsch_config *tdma_tsch_configuration(const tdma_tsch *tsch);
/* On the node's own clock. */
tdma_time tdma_tsch_now(const tdma_tsch *tsch);
uint64_t tdma_tsch_asn(const tdma_tsch *tsch);
/* What the scheduler's `broadcast_frame` returned. */
unsigned tdma_tsch_broadcast_frame(const tdma_tsch *tsch);
/* The most shared cells that the backoffs of one packet can let pass. */
unsigned tdma_tsch_longest_backoff(const tdma_tsch *tsch);
/* Uniform in [0, bound), or 0 if the bound is 0. */
uint32_t tdma_tsch_random_below(const tdma_tsch *tsch, uint32_t bound);

uint16_t tdma_tsch_time_source(const tdma_tsch *tsch);
/* Whether the routing has ranks, as RPL does. Parents then learn of their children at once. */
bool tdma_tsch_has_ranks(const tdma_tsch *tsch);
/* Whether this neighbour is a child, or a parent that knows this node for its child, so that it
 * listens in the cells of their link. A routing without ranks cannot say, so there the parent
 * counts until four tries in a row have failed. So does a child, unless it was heard within 10 s.
 */
bool tdma_tsch_is_linked(const tdma_tsch *tsch, uint16_t address);
/* From 0 until the result is TDMA_TSCH_NOBODY. */
uint16_t tdma_tsch_child_at(const tdma_tsch *tsch, unsigned index);
unsigned tdma_tsch_child_count(const tdma_tsch *tsch);
/* From 0 until the result is NULL. */
tdma_tsch_peer *tdma_tsch_peer_at(const tdma_tsch *tsch, unsigned index);
tdma_tsch_peer *tdma_tsch_find_peer(const tdma_tsch *tsch, uint16_t address);
uint32_t tdma_tsch_queued_for(const tdma_tsch *tsch, uint16_t address);

/*
 * For `fill` and `reach`: a cell in the slots whose ASN leaves `slot_offset` when divided by
 * `frame`. The channel offset is taken modulo the channels in use. `options` are tdma_cell_option.
 */
void tdma_tsch_add_cell(tdma_tsch *tsch, unsigned slot_offset, unsigned frame,
                        unsigned channel_offset, uint16_t peer, unsigned options);
/* For `fill`: RFC 8180's cell, for beacons and broadcasts, once in each broadcast frame. */
void tdma_tsch_add_minimal_cell(tdma_tsch *tsch);
/* For `fill`: Orchestra's cells for beacons. The node sends in the slot of its own address, and
 * listens in those of its time source and its parent. */
void tdma_tsch_add_beacon_cells(tdma_tsch *tsch, unsigned frame);
/* Can serve as `reach`: the packets for this neighbour share that cell. */
void tdma_tsch_share_minimal_cell(tdma_tsch *tsch, uint16_t address);
/* For `fill`: Orchestra's common cell, for broadcasts, once in each broadcast frame. */
void tdma_tsch_add_common_cell(tdma_tsch *tsch);
/* Can serve as `reach`: the packets for this neighbour share that cell. */
void tdma_tsch_share_common_cell(tdma_tsch *tsch, uint16_t address);
/* A number that looks random, and is the same at both ends of a link, for one of its frames. */
uint32_t tdma_tsch_hash_link(uint16_t sender, uint16_t receiver, uint64_t frame_number);
/* Has the table written anew. Not from within `fill` or `reach`. */
void tdma_tsch_plan(tdma_tsch *tsch);
/* Queues a 6P message, before all data. Does nothing while the message is still queued. */
void tdma_tsch_send_sixp(tdma_tsch *tsch, tdma_tsch_message *message, uint16_t destination);

#ifdef __cplusplus
}
#endif

#endif
