/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The claim handshake for one colouring. A node claims a slot in its HELLO and moves once every
 * neighbour has granted that claim. A neighbour holds a grant until it hears that the claim is
 * over, so loss only delays a move. Which slot to claim is claim.c's business.
 */
#ifndef TDMA_CLAIM_TABLE_H
#define TDMA_CLAIM_TABLE_H

#include "tdma/algorithm.h"

/* What a claim does about nodes that own its target. */
typedef enum tdma_claim_force {
    TDMA_FORCE_NONE, /* it fails */
    TDMA_FORCE_PUSH, /* it waits for them to step aside, if all of them have a free slot */
    TDMA_FORCE_SIEGE /* it waits for them in any case */
} tdma_claim_force;

/* What a node says of itself. */
typedef struct tdma_claim_status {
    uint16_t slot;
    uint16_t target; /* of its claim, or 0 */
    uint8_t number;  /* of its claim */
    uint8_t frames;  /* for which we have known that claim; not sent */
    uint8_t force;
    bool can_escape; /* it has a free slot to step aside to */
} tdma_claim_status;

/* Why a neighbour wants us out of our slot, from the least pressing. */
typedef enum tdma_claim_urge {
    TDMA_URGE_NONE,
    TDMA_URGE_PUSHED,
    TDMA_URGE_JAMMED /* by a node that it hears but cannot reach */
} tdma_claim_urge;

typedef struct tdma_claim_peer {
    tdma_claim_status is;
    uint8_t age; /* frames since we heard it */
    uint8_t urge;
    bool reserved; /* we keep its target for it. That is a grant once no rival owns the target. */
    bool grants_us;
} tdma_claim_peer;

typedef struct tdma_claim_table {
    tdma_claim_peer *peers;
    uint8_t *closed;  /* for each neighbour, a bitmap of the slots that it would refuse us */
    uint16_t slots;   /* no slot is higher */
    bool all_receive; /* every neighbour counts as sender and receiver */
    bool is_control;
    bool is_polled; /* in this frame, by a neighbour that has not heard us of late */
    uint8_t polled; /* the neighbour that we poll */
    tdma_claim_status own;
    uint8_t refusals; /* since the last move */
} tdma_claim_table;

/* Whether this stage has a second colouring, for the control slots. */
bool tdma_claim_has_control_table(const tdma_node *node);
tdma_claim_table tdma_claim_table_create(tdma_arena *arena, const tdma_config *config);
size_t tdma_claim_table_bytes(const tdma_node *node, bool is_control);
/* The frames that a bitmap of these slots takes. */
unsigned tdma_claim_table_cycle(uint16_t slots);
/* From the slots that the node and its neighbours own for data, or else for control. */
void tdma_claim_table_start(const tdma_node *node, tdma_claim_table *table, bool is_control);
void tdma_claim_table_receive(const tdma_node *node, tdma_claim_table *table, uint32_t frame,
                              unsigned from, uint16_t its_slot, tdma_reader *in);
void tdma_claim_table_compose(const tdma_node *node, const tdma_claim_table *table, uint32_t frame,
                              tdma_writer *out);
void tdma_claim_table_end_frame(const tdma_node *node, tdma_claim_table *table, uint32_t frame);

/* How many neighbours, and ourselves, stand against our taking this slot. 0 means free. Counting
 * stops at `enough`. */
unsigned tdma_claim_table_objections(const tdma_node *node, const tdma_claim_table *table,
                                     unsigned slot, unsigned enough);
/* Whether we keep this slot for a neighbour that we conflict with. */
bool tdma_claim_table_is_reserved(const tdma_node *node, const tdma_claim_table *table,
                                  unsigned slot);
/* At most once a frame, just before the HELLO, and never for a reserved slot. */
void tdma_claim_table_claim(const tdma_node *node, tdma_claim_table *table, uint16_t target,
                            tdma_claim_force force);
void tdma_claim_table_withdraw(tdma_claim_table *table);
bool tdma_claim_table_is_granted(const tdma_node *node, const tdma_claim_table *table);
void tdma_claim_table_move(const tdma_node *node, tdma_claim_table *table);
/* Whether a claim of ours or of a neighbour has stood for longer than its answers should take. */
bool tdma_claim_table_is_overdue(const tdma_node *node, const tdma_claim_table *table);
/* Just before the HELLO: names one neighbour whose grant we lack, and that we have not heard of
 * late. */
void tdma_claim_table_poll(tdma_node *node, tdma_claim_table *table);
/* Whether a claim seems to wait because some neighbour does not hear us. */
bool tdma_claim_table_is_unheard(const tdma_node *node, const tdma_claim_table *table);
/* Whether every neighbour has been heard lately. */
bool tdma_claim_table_is_informed(const tdma_node *node, const tdma_claim_table *table);
tdma_claim_urge tdma_claim_table_urge(const tdma_node *node, const tdma_claim_table *table);

#endif
