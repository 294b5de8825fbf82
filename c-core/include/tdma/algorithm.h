/* SPDX-License-Identifier: GPL-2.0-only */
/* The interfaces for schedulers and reducers, and what the node offers them. */
#ifndef TDMA_ALGORITHM_H
#define TDMA_ALGORITHM_H

#include "tdma/bits.h"
#include "tdma/node.h"
#include "tdma/wire.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Hands out the node's memory. With a NULL base it only measures. */
typedef struct tdma_arena {
    uint8_t *base;
    size_t used;
} tdma_arena;

/* The memory is not cleared. NULL while measuring. */
void *tdma_allocate(tdma_arena *arena, size_t bytes);

/*
 * Phase 1, over CSMA/CA. It starts with final, symmetric neighbour sets and an agreed S.
 * `from` is an index for tdma_node_neighbor.
 */
struct tdma_scheduler {
    const char *name;
    /* Takes memory for the length of the phase and returns the state, or NULL while measuring. */
    void *(*create)(tdma_arena *arena, const tdma_config *config);
    void (*start)(tdma_node *node, void *state);
    void (*receive)(tdma_node *node, void *state, unsigned from, unsigned type, tdma_reader *in);
    /* When it next wants the channel, or TDMA_NEVER. */
    tdma_time (*due)(const void *state);
    /* The channel is clear: write a message, header included, or nothing, and move `due` on. */
    void (*compose)(tdma_node *node, void *state, tdma_writer *out);
    /* The node owns a slot and needs nothing more. It still receives and may still answer. */
    bool (*finished)(const void *state);
    /* Optional: a timer that needs no channel. `on_alarm` must move it on. */
    tdma_time (*alarm)(const void *state);
    void (*on_alarm)(tdma_node *node, void *state);
    /* Its messages go out when they are due, without CSMA/CA. */
    bool is_slotted;
    const tdma_setting *settings; /* or NULL */
    /* Optional, for a scheduler under which all nodes own slot 1 of a frame of one: whether this
     * node wins a data slot. `node` is a tdma_node. There is then no phase 2 and no upkeep. */
    bool (*wins)(const void *node, uint64_t slot);
    /* Before a reducer that shrinks, and unless S or preset slots are given, the neighbours' slots
     * are known to it as phase 1 ends. Only RD-TDMA sets this. */
    bool can_be_brief;
    /* Optional, for a slotted one: the length of its slots, which follow one another from the start
     * of the phase. A set-up that hops then does so only between two of them. */
    uint32_t (*slot_us)(const void *state);
};

enum {
    TDMA_FRAMES_PER_ROUND = 4,
    TDMA_MAX_HELLO_BODY = (int)TDMA_MAX_PAYLOAD - TDMA_HEADER_BYTES - 8
};

/* What the nodes of a component agreed on for the phase that they are in. */
typedef struct tdma_plan {
    uint16_t slots;         /* S in phase 1, then the highest slot owned */
    uint16_t control_slots; /* the length of a control frame */
    uint16_t first_round;   /* the rounds run before this stage of phase 2 */
    uint8_t max_degree;
    bool all_receive;   /* every node sends to all its neighbours */
    bool is_restricted; /* some node leaves out a neighbour that it could send to */
    bool shrinks; /* this stage is short, and the next runs on the control slots that it finds */
    bool has_presets; /* some node has a preset slot */
} tdma_plan;

/* What a node does with its control slot. */
typedef enum tdma_turn {
    TDMA_TURN_SEND,
    TDMA_TURN_EARLY, /* by half a guard time */
    TDMA_TURN_SKIP
} tdma_turn;

/*
 * Phase 2, one HELLO a frame in the node's control slot. It can be stopped between any two calls,
 * so the slots owned must be free of conflicts at all times. `frame` counts from 0 in each stage.
 */
struct tdma_reducer {
    const char *name;
    /* Whether it also lowers control slots. If so, phase 2 runs in stages on ever shorter frames.
     */
    bool shrinks;
    void *(*create)(tdma_arena *arena, const tdma_config *config);
    /* The longest body that any node writes under the plan. It sets the slot time. */
    size_t (*body_bytes)(const tdma_node *node);
    void (*start)(tdma_node *node, void *state);
    /* Only HELLOs of the current frame arrive, after the neighbour's slot was brought up to date.
     */
    void (*receive)(tdma_node *node, void *state, uint32_t frame, unsigned from, tdma_reader *in);
    tdma_turn (*compose)(tdma_node *node, void *state, uint32_t frame, tdma_writer *out);
    /* Returns whether the node moved or may yet move, which keeps automatic rounds going. */
    bool (*end_frame)(tdma_node *node, void *state, uint32_t frame);
    /* How many frames in which no node is active show that none will be again. */
    unsigned (*quiet_frames)(const tdma_node *node);
    const tdma_setting *settings; /* or NULL */
    /* Optional. With an interference margin, each frame then ends in some spare slots, which nobody
     * owns. A node that wants to sends a second HELLO in a random one, with the body from `repeat`.
     */
    bool (*wants_repeat)(const tdma_node *node, const void *state);
    void (*repeat)(const tdma_node *node, const void *state, uint32_t frame, tdma_writer *out);
    /* Optional. Whether a neighbour's slot, as last heard, is sure to be its final one if this node
     * stops now. It then need not be asked. */
    bool (*knows_slot)(const tdma_node *node, const void *state, unsigned neighbor);
    /* Optional. The node's lowest free slot, or else its own; 0 if it cannot tell. With an
     * interference margin, automatic rounds then run in stages for as long as those would make a
     * much shorter schedule.
     */
    uint16_t (*attainable)(const tdma_node *node, const void *state);
    /* Optional. The slot that a neighbour may take with no further word from this node, or 0. */
    uint16_t (*granted_slot)(const void *state, unsigned neighbor);
};

extern const tdma_scheduler tdma_rd_tdma;
extern const tdma_scheduler tdma_drand;
extern const tdma_scheduler tdma_dtss;
extern const tdma_reducer tdma_claim;
extern const tdma_reducer tdma_dslr;

tdma_time tdma_now(const tdma_node *node);
/* Uniform in [0, bound), or 0 if the bound is 0. */
uint32_t tdma_random_below(tdma_node *node, uint32_t bound);
void tdma_take_slot(tdma_node *node, uint16_t slot);
/* From the next stage on. No node within two hops may own it. */
void tdma_take_control_slot(tdma_node *node, uint16_t slot);
const tdma_plan *tdma_node_plan(const tdma_node *node);
void tdma_trace_state(tdma_node *node, const char *name);
/* Has the host measure the power on the channel now. The second tells whether that was as much as a
 * neighbour's signal.
 */
void tdma_sense(tdma_node *node);
bool tdma_was_busy(const tdma_node *node);

/* A time in which every node nearby can send one message of this size, with room to spare. */
uint32_t tdma_window_us(const tdma_node *node, size_t payload_bytes);
/* Brings `*due` forward to a random time within `within_us`, unless it is that near already. */
void tdma_due_within(tdma_node *node, tdma_time *due, uint32_t within_us);
/* When to repeat a message: about a window from now, and later after many fruitless tries. */
tdma_time tdma_retry_time(tdma_node *node, uint32_t window_us, unsigned tries);

/* One bit for each of a node's neighbours. A neighbour reads only its own. */
typedef struct tdma_flags {
    uint8_t bits[TDMA_BITS_BYTES(TDMA_MAX_NEIGHBORS)];
} tdma_flags;

void tdma_put_flags(const tdma_node *node, tdma_writer *out, const tdma_flags *flags);
bool tdma_get_flag(const tdma_neighbor *from, tdma_reader *in);

#ifdef __cplusplus
}
#endif
#endif
