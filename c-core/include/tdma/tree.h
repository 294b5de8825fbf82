/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A collection tree, built over the air on any MAC. In each round a node broadcasts one message.
 *
 * The sink numbers its news with versions. A node takes as its parent only a neighbour with a newer
 * version than its own, or the same at a lower cost. No descendant has either, so no loop forms.
 */
#ifndef TDMA_TREE_H
#define TDMA_TREE_H

#include "tdma/wire.h"

#ifdef __cplusplus
extern "C" {
#endif

enum {
    TDMA_NO_PARENT = 0xffff,
    TDMA_TREE_HOP_COST = 16, /* of a good link */
    TDMA_TREE_ONE_TRY = 256,
    TDMA_TREE_MESSAGE_BYTES = 16 /* with its header */
};

/* What a node says of its place in the tree. */
typedef struct tdma_tree_place {
    uint16_t version;
    uint16_t cost; /* of its way to the sink, in sixteenths of a good link */
    uint16_t parent;
    uint16_t sources; /* itself and its descendants */
    uint16_t branch;  /* the child of the sink that it is under */
    uint16_t branch_sources;
    bool has_route;
    bool is_full; /* it takes no more children */
} tdma_tree_place;

typedef struct tdma_tree_neighbor {
    tdma_tree_place place;
    uint16_t address;
    uint16_t missed;     /* a bit for each of its last 16 messages */
    uint8_t number;      /* of the last */
    uint8_t age;         /* in rounds */
    uint8_t shunned : 7; /* for so many more */
    bool is_usable : 1;
    /* Of its messages over a longer time, so many were heard, of so many that were sent. */
    uint8_t heard;
    uint8_t sent;
    /* For the host's use: the number of its next packet to the neighbour, and the mean tries of
     * those, in units of TDMA_TREE_ONE_TRY. Both start from 0. */
    uint8_t sequence;
    uint16_t tries;
    uint16_t toll; /* that the host adds to the cost of a poor link */
} tdma_tree_neighbor;

typedef struct tdma_tree_config {
    uint16_t address;
    bool is_sink;
    uint8_t patience; /* a parent is left after this many packets in a row that it did not
                         acknowledge */
    uint32_t (*random)(void *context);
    void *context;
} tdma_tree_config;

/* The host may read `own`, and set `own.is_full`, `is_starting`, `given_parent`, `slack` and the
 * neighbours' `toll`. */
typedef struct tdma_tree {
    tdma_tree_config config;
    tdma_tree_place own;
    /* While no data flows yet, changing parents costs nothing, so the branches are balanced finely.
     */
    bool is_starting;
    uint16_t given_parent; /* taken whenever it is a usable neighbour with a route */

    tdma_tree_neighbor *neighbors;
    uint16_t capacity;
    uint16_t count;
    uint8_t number;
    uint8_t failures;
    uint8_t stale_rounds; /* since the version last changed */
    uint8_t lost_rounds;  /* without a parent that has a route */
    uint8_t calm_rounds;  /* since the parent changed */
    uint8_t slack;        /* rounds of silence to allow beyond the usual, if nodes skip some */
    /* If the host sets this, a parent that works is left only on tdma_tree_move. Until then the
     * better one is `wanted`, which is otherwise TDMA_NO_PARENT. */
    bool asks_first;
    uint16_t wanted;
    uint8_t wanting_rounds;
} tdma_tree;

/* When `neighbors` is full, a newcomer replaces one that is neither parent nor child. */
void tdma_tree_init(tdma_tree *tree, const tdma_tree_config *config, tdma_tree_neighbor *neighbors,
                    uint16_t capacity);
/* Reads what follows a message's header. `is_usable`: the signal is strong enough for data. NULL if
 * it is not whole. */
const tdma_tree_neighbor *tdma_tree_receive(tdma_tree *tree, uint16_t source, bool is_usable,
                                            tdma_reader *in);
/* Just before the node's message, or in its place. */
void tdma_tree_end_round(tdma_tree *tree);
void tdma_tree_compose(tdma_tree *tree, tdma_writer *out);
/* A packet to this neighbour has had all its tries. */
void tdma_tree_note_sent(tdma_tree *tree, uint16_t destination, bool is_acknowledged);
tdma_tree_neighbor *tdma_tree_find(const tdma_tree *tree, uint16_t address);
/* Takes the wanted parent. False if that is no longer safe. */
bool tdma_tree_move(tdma_tree *tree);
/* Leaves the parent, and avoids it for a while. */
void tdma_tree_shun_parent(tdma_tree *tree);
/* Whether this neighbour was lately heard to have the node as its parent. */
bool tdma_tree_has_child(const tdma_tree *tree, uint16_t address);
/* The node has been without a route for so long that packets should no longer wait for one. */
bool tdma_tree_is_cut_off(const tdma_tree *tree);

#ifdef __cplusplus
}
#endif

#endif
