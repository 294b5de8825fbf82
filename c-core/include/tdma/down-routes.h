/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Routes away from the sink, along a tree that another protocol keeps. Each node announces itself
 * to its parent, and each ancestor notes through which child it heard that, and passes it on. A
 * node with a new parent also calls on its children to announce themselves again. Only a node
 * itself starts an announcement of its address, so an outdated route is never spread.
 *
 * The host calls tdma_down_tick once a second. After any call it asks tdma_down_compose for a
 * message.
 */
#ifndef TDMA_DOWN_ROUTES_H
#define TDMA_DOWN_ROUTES_H

#include "tdma/tree.h"

#ifdef __cplusplus
extern "C" {
#endif

enum {
    TDMA_DOWN_LEAST_BYTES = TDMA_HEADER_BYTES + 2 /* of a message with one address */
};

typedef struct tdma_down_route {
    uint16_t destination;
    uint16_t child; /* the next hop */
    uint16_t age;   /* in ticks since it was last announced */
    bool is_news;   /* the parent may not have this route yet */
    bool is_due;    /* to be passed on */
    bool is_sent;   /* in the message that is under way */
    uint8_t calls;  /* the tries that are left to tell a child to announce itself */
} tdma_down_route;

/* The host may move `routes` and raise `capacity` between calls. Addresses that find no room are
 * left out. */
typedef struct tdma_down_routes {
    tdma_down_route *routes;
    uint32_t capacity;
    uint32_t count;

    tdma_down_route own;
    uint16_t parent;
    uint16_t ticks;         /* counted only until the start is over */
    uint16_t refresh_ticks; /* from one announcement of its own to the next */
    uint16_t called;        /* the child that the message under way is for, or TDMA_BROADCAST */
    bool has_acks;
    bool has_restarted;
    bool calls_all; /* by a broadcast */
    bool is_sending;
    bool has_failed; /* the next try waits for a tick */
} tdma_down_routes;

/* Without `has_acks`, a lost message goes unnoticed, so the node repeats itself sooner. One that
 * `has_restarted` asks its old children, whom it has forgotten, by broadcasts. */
void tdma_down_init(tdma_down_routes *self, uint16_t address, bool has_acks, bool has_restarted);
/* It may be TDMA_NO_PARENT. */
void tdma_down_set_parent(tdma_down_routes *self, uint16_t parent);
void tdma_down_tick(tdma_down_routes *self);
/* False if nothing is to be sent now. Otherwise the host sends `out` to `destination`, which may be
 * TDMA_BROADCAST, and calls tdma_down_note_sent after the last try. */
bool tdma_down_compose(tdma_down_routes *self, tdma_writer *out, uint16_t *destination);
void tdma_down_note_sent(tdma_down_routes *self, bool is_done);
/* Takes any bytes. False unless they are one of its messages. */
bool tdma_down_receive(tdma_down_routes *self, uint16_t source, tdma_reader *in);
/* NULL unless the destination is known to be a descendant. */
const tdma_down_route *tdma_down_find(const tdma_down_routes *self, uint16_t destination);
/* The parent has all the node's news, or traffic has waited long enough for that. */
bool tdma_down_is_settled(const tdma_down_routes *self);

#ifdef __cplusplus
}
#endif

#endif
