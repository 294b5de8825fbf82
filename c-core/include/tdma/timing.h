/* SPDX-License-Identifier: GPL-2.0-only */
/* Airtime, the layout of a slot, and the timetable that places slots in time. */
#ifndef TDMA_TIMING_H
#define TDMA_TIMING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Microseconds on the network's common clock. */
typedef uint64_t tdma_time;
#define TDMA_NEVER UINT64_MAX
/* The bits of the time that go on the air. They wrap around after 8.9 years. */
#define TDMA_CLOCK_MASK ((1ULL << 48) - 1)

/* IEEE 802.15.4 at 2.4 GHz, with short addresses and one PAN id. */
enum {
    TDMA_BYTE_US = 32,
    TDMA_TURNAROUND_US = 192,
    TDMA_CCA_US = 128,
    TDMA_SYNC_HEADER_US = 160, /* only after this does a radio know whether a frame has begun */
    TDMA_BACKOFF_US = 320,
    TDMA_PHY_HEADER_BYTES = 6,
    TDMA_MAC_OVERHEAD_BYTES = 11,
    TDMA_ACK_BYTES = 5,
    TDMA_MAX_PAYLOAD = 127 - TDMA_MAC_OVERHEAD_BYTES
};

/* From a node's own clock to the network's. */
typedef struct tdma_clock_model {
    tdma_time offset_us; /* how far the network's is ahead when the own clock shows `since_us` */
    tdma_time since_us;
    uint32_t fraction; /* of a microsecond more, in units of 2^-32 */
    int32_t
        rate; /* how much it gains, or loses, in each microsecond after that, in the same units */
} tdma_clock_model;

tdma_time tdma_network_time(const tdma_clock_model *clock, tdma_time own_us);
/* The first time of the own clock at which the network's has reached this. */
tdma_time tdma_own_time(const tdma_clock_model *clock, tdma_time network_us);

/* Time on the air of a frame with this MAC payload. */
uint32_t tdma_airtime_us(size_t payload_bytes);

/* Offsets from the start of a slot: | turnaround, guard | frame | turnaround, guard, ACK | guard |
 */
typedef struct tdma_slot_layout {
    uint32_t frame_us;  /* the frame starts */
    uint32_t ack_us;    /* the ACK starts, however short the frame was; 0 without ACKs */
    uint32_t length_us; /* the shortest slot that holds all this */
} tdma_slot_layout;

tdma_slot_layout tdma_layout_slot(size_t payload_bytes, uint32_t guard_us, bool acks);

typedef enum tdma_access {
    TDMA_ACCESS_NONE,       /* the radio is off */
    TDMA_ACCESS_CONTENTION, /* listen always, send control frames by CSMA/CA */
    TDMA_ACCESS_CONTROL,    /* listen always, send control frames in the node's slot */
    TDMA_ACCESS_DATA        /* send data in the node's slot, listen in its senders' slots */
} tdma_access;

/* If `wins` is set, a node may use a slot of its own only where that says so. Slots count from 0
 * here. */
typedef struct tdma_election {
    bool (*wins)(const void *context, uint64_t slot);
    const void *context;
} tdma_election;

/* How a node uses the channel. The other fields hold for the two slotted kinds of access. */
typedef struct tdma_timetable {
    tdma_access access;
    tdma_time start_us; /* slot 1 of the first frame */
    uint32_t slot_us;
    uint16_t frame; /* slots in a frame */
    uint16_t slot;  /* where this node sends, from 1; 0 while upkeep looks for a slot */
    /* A cycle is `data_slots` of data frames, then a frame of `broadcast_slots`, which may be 0. */
    uint16_t data_slots;
    uint16_t broadcast_slots;
    uint16_t broadcast_slot; /* where in that frame this node can reach all its neighbours */
    /* With upkeep, it holds only for the slots between these times. Otherwise both are 0. */
    tdma_time from_us;
    tdma_time until_us;
    bool listens_in_every_slot; /* since links or slots are changing nearby */
    tdma_election election;
    /* Each neighbour's control_slot is 0, or a data slot that it may have moved to unheard. */
    bool has_next_slots;
    uint8_t channels; /* that the data slots hop over, if more than 1 */
} tdma_timetable;

/* What a node has heard of one neighbour. */
typedef struct tdma_neighbor {
    uint16_t address;
    uint16_t slot;         /* as last heard, 0 if never */
    uint16_t control_slot; /* its slot on the schedule that protects every link */
    uint16_t period;       /* once ready: it sends at most once in this many slots */
    uint8_t degree;        /* how many neighbours it has */
    uint8_t index_there;   /* our place among them */
    bool carries_data;     /* strong enough both ways, and not only an interferer */
    bool is_receiver;      /* we send to it */
    bool is_sender;        /* it sends to us */
} tdma_neighbor;

/* The shortest local frame that holds `local_high` in a component whose highest slot is given. */
uint16_t tdma_local_frame(unsigned component_high, unsigned local_high);

/* The first start of `slot` that is not before `from`, where frame follows frame without a break.
 */
tdma_time tdma_slot_start(const tdma_timetable *timetable, uint16_t slot, tdma_time from);

#ifdef __cplusplus
}
#endif
#endif
