/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The parent's side of the handshake. Each change to a child's slots has a version, which is
 * repeated until the child echoes it. A recalled slot is free only then, and the parent sends in an
 * offered slot only then. A child holds its slots on a lease, which each message of ours renews. If
 * we stop renewing it, they are free when it has run out. In the same way, each message of the
 * child's renews our lease on the slots in which we send to it.
 */
#ifndef TDMA_DOWNLINK_H
#define TDMA_DOWNLINK_H

#include "children.h"

enum {
    /* What a parent tells all its children, before the entries for single ones. */
    TDMA_TERMS_BYTES = 9,
    /* An entry has lists of slots. The byte before each has its length, its use, and whether
     * another follows. */
    TDMA_LONGEST_LIST = 31,
    TDMA_USE_SHIFT = 5,
    TDMA_MORE_LISTS = 128,
    /* The stride is in one byte with the child's index. */
    TDMA_STRIDE_SHIFT = 5
};

/* What a child's message tells its parent. */
typedef struct tdma_child_report {
    tdma_demand demand;
    tdma_band band;
    uint8_t echo;
    uint8_t shared;
    uint16_t wanted; /* the parent that it is to move to once that has given it cells */
} tdma_child_report;

/* `place` is the sender's place in the tree. It need not be a child. */
void tdma_downlink_receive(tdma_collector *self, uint16_t source, const tdma_tree_place *place,
                           const tdma_child_report *report);
/* Lets the leases run until `now`, which becomes the collector's time. */
void tdma_downlink_pass_time(tdma_collector *self, tdma_time now);
void tdma_downlink_end_turn(tdma_collector *self);
/* Has all children drop their slots. */
void tdma_downlink_evict_all(tdma_collector *self);
/* Whether a child has been offered no cells yet, only for lack of room in our messages. */
bool tdma_downlink_keeps_waiting(const tdma_collector *self);
/* Whether the slots are not as the children need them, and we can do something about it. */
bool tdma_downlink_has_work(tdma_collector *self);
/* Renews the leases until then, and changes slots as the children need. */
void tdma_downlink_compose(tdma_collector *self, tdma_time lease_until, tdma_writer *out);

/* Version 1 starts from no slots, so the count wraps around to 2. */
static inline uint8_t tdma_next_version(unsigned version)
{
    return version == UINT8_MAX ? 2 : (uint8_t)(version + 1);
}

#endif
