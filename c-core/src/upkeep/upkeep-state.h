/* SPDX-License-Identifier: GPL-2.0-only */
/* Upkeep's memory, and the STATUS message taken apart. Only files in this folder see them. */
#ifndef TDMA_UPKEEP_STATE_H
#define TDMA_UPKEEP_STATE_H

#include "rest.h"

enum {
    /* News is sent in this many windows. */
    TDMA_NEWS_REPEATS = 3,
    /* After a change nearby, a node listens in every slot and makes no move of its own accord. */
    TDMA_ALERT_CYCLES = 20,
    /* For this long a node tells that a slot has become free. */
    TDMA_FREED_CYCLES = 8,
    /* A node with more receivers has every link protected. */
    TDMA_MAX_LISTED = 16,
    TDMA_CANDIDATES = 8,
    TDMA_PAGE_BYTES = 16
};

/* A request for another set-up. It outlasts that set-up. */
struct tdma_request {
    uint16_t rounds; /* to run on the slots in use, or 0 for a fresh schedule */
    uint16_t configured_rounds;
    uint8_t generation;
    uint8_t cycles_left; /* 0 if none is under way */
    bool was_followed;
};

/* The frame of a component, and a change to it that is under way. */
typedef struct tdma_frame_length {
    uint16_t version;
    uint16_t frame;
    uint16_t next;       /* equal to `frame` unless a change is under way */
    uint8_t cycles_left; /* until then, or 0 */
} tdma_frame_length;

/* Whether phase 2 goes on in the background. See slices.h. */
typedef struct tdma_slices {
    uint8_t generation;
    uint8_t state; /* one of the two below, or more: then it counts the cycles down to running */
} tdma_slices;

enum {
    TDMA_SLICES_OFF,
    TDMA_SLICES_RUNNING
};

typedef struct tdma_report {
    uint16_t slot;
    uint16_t claim;
    uint8_t degree;
    bool uses_slots; /* it also sends STATUS in its data slot, every cycle or two */
    bool freed;      /* a slot has lately become free near the sender */
    tdma_frame_length length;
    struct tdma_request request;
    bool has_slices;
    tdma_slices slices;
    uint8_t knowledge; /* of the frame: see frame-length.h */
    bool sends_to_us;
    bool names_us; /* in a list of its receivers */
    /* One page of the slots in use around the sender, and of those of its own senders. */
    uint8_t page;
    uint8_t page_bytes;
    bool is_last_page;
    const uint8_t *audible;
    const uint8_t *senders;
    /* Its entry for us. */
    bool lists_us;
    bool asks_us;
    bool misses_us;
    bool hears_us_well;
    uint16_t refused;   /* the slot that we must leave, or 0 */
    bool refuses_claim; /* it took that slot for our claim */
} tdma_report;

/* Beside each tdma_link. */
typedef struct tdma_peer {
    uint16_t claim;
    uint8_t age;    /* cycles since we heard it */
    bool is_unsure; /* whether and how well it hears us */
    bool is_wary;   /* our slot may be spoilt there, so it must hear us in a window */
    bool uses_slots;
    bool names_us;     /* among its receivers */
    uint8_t knowledge; /* of the frame, as it last told */
    uint8_t trial;     /* cycles that a new link still has to be heard on enough channels */
} tdma_peer;

typedef struct tdma_upkeep {
    tdma_peer *peers;
    uint8_t *closed; /* for each link, a bitmap of the slots that it would refuse us */

    tdma_time cycle_start;
    tdma_time due; /* our next STATUS */
    uint32_t cycle_us;
    uint32_t corrected_us;  /* in this cycle */
    uint32_t bridge_lag_us; /* how long after ours the window of another network opens */
    uint32_t bridge_cycles; /* and by how much its cycle's number is lower */
    uint8_t bridges_left;
    bool in_window;
    bool is_scanning;
    bool is_due_in_slot;
    bool skipped_slot;
    uint8_t sent;          /* in this window, or in the slots since */
    uint8_t repeats;       /* windows in which to send for certain */
    uint8_t rumors;        /* windows in which to send if they are not crowded */
    bool owes;             /* an answer that can wait if the window is crowded */
    uint8_t quiet_cycles;  /* until the next heartbeat */
    uint8_t fresh_cycles;  /* of listening all the time, after joining */
    uint8_t search_cycles; /* the same after a set-up that has hopped, for other networks */
    uint8_t alert_cycles;
    uint8_t unrest_cycles; /* like those, but not prolonged by the neighbours' claims */
    uint8_t freed_cycles;
    uint16_t candidates[TDMA_CANDIDATES]; /* the addresses, plus 1, of strangers just heard well */
    uint8_t page;
    uint8_t cursor;

    uint16_t claim;
    uint8_t claim_sendings;
    uint8_t refusals;    /* since we last had a slot */
    uint8_t wait_cycles; /* before we know enough to claim */
    bool may_descend;
    bool wants_census;
    tdma_frame_length length;
    bool awaits_frame; /* it has shrunk, and some node within two hops may not know */

    tdma_slices slices;
    uint32_t slice_us; /* of this cycle, or 0 */
    bool in_slice;
    bool is_outdated;    /* the network has changed since this generation began */
    uint16_t lost;       /* the neighbour that was last given up */
    uint8_t lost_cycles; /* until that counts as a change, or 0 */
    uint8_t idle_cycles; /* until the slices end, once the background has finished */

    tdma_rest_order rest;
    uint8_t wakeful_cycles;
    bool has_met_all; /* a common window has passed since it joined, or made its claim */
    bool owes_all;    /* it has news that resting nodes cannot have heard */
    bool is_resting;  /* through this cycle's window */
} tdma_upkeep;

static inline void tdma_upkeep_stir(tdma_upkeep *upkeep)
{
    upkeep->alert_cycles = upkeep->unrest_cycles = TDMA_ALERT_CYCLES;
}

static inline bool tdma_listens_between_windows(const tdma_upkeep *upkeep)
{
    return upkeep->is_scanning || upkeep->fresh_cycles > 0 || upkeep->search_cycles > 0 ||
           upkeep->bridges_left > 0;
}

static inline tdma_time tdma_window_end(const tdma_node *node)
{
    return node->upkeep->cycle_start + node->config.upkeep_window_us;
}

static inline bool tdma_keeps_reducing(const tdma_node *node)
{
    return !TDMA_ONLY_CELLS && node->config.keep_reducing_permille > 0;
}

/* Generations wrap around after 256. */
static inline bool tdma_is_later_generation(uint8_t a, uint8_t b)
{
    return tdma_is_newer((uint16_t)(a << 8), (uint16_t)(b << 8));
}

static inline void tdma_count_down(uint8_t *cycles)
{
    if (*cycles > 0)
        (*cycles)--;
}

static inline uint8_t *tdma_closed_at(const tdma_node *node, unsigned index)
{
    return node->upkeep->closed + index * TDMA_BITS_BYTES(node->config.max_slots);
}

#endif
