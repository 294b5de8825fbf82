/* SPDX-License-Identifier: GPL-2.0-only */
/* What a node is told before it starts. All else it hears on the air. */
#ifndef TDMA_CONFIG_H
#define TDMA_CONFIG_H

#include "tdma/settings.h"

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct tdma_scheduler tdma_scheduler;
typedef struct tdma_reducer tdma_reducer;

enum {
    TDMA_ROUNDS_AUTO = 0xffff,
    TDMA_MAX_BROADCAST_PERIOD = 32,
    TDMA_MAX_ADDRESS = 0xfffd,
    /* A cycle that keeps the default window under 5 % of the time. */
    TDMA_USUAL_UPKEEP_US = 500000
};

/* Only the address, the receivers, the preset slot and the two capacities may differ between nodes.
 */
typedef struct tdma_config {
    uint16_t address;
    /* The paper's R(i), or NULL for every neighbour. The array must outlive the node. */
    const uint16_t *receivers;
    uint16_t receiver_count;

    /* Capacities, which set the memory needed. */
    uint16_t max_neighbors;
    uint16_t max_slots;

    int16_t link_rssi_cdbm; /* weaker frames make no link; hundredths of a dBm */
    int16_t
        data_rssi_cdbm; /* weaker links carry no data: their ends only avoid each other's slots */
    uint32_t discovery_us;     /* the least time spent looking for neighbours */
    uint8_t discovery_beacons; /* the fewest beacons sent after the last new neighbour */
    uint16_t spread_percent;   /* contention window over the airtime that its frames need */

    const tdma_scheduler *scheduler;
    uint16_t initial_slots; /* S, or 0 to agree on the largest two-hop set plus one */
    /* From here to dtss_retries: other ways to give a setting, unless `settings` has it. */
    uint8_t max_attempts; /* RD-TDMA's MAX_ATTEMPTS */
    bool dynamic_probabilities;
    uint16_t budget_gain_permille; /* K of the paper's equation 1 */
    uint16_t drand_wait_percent;   /* of d, between two lotteries. The original has 300. */
    bool drand_keeps_wins;         /* until a request succeeds. The original does not. */
    uint16_t dtss_rate_percent;    /* of 1 / free slots, the probability of trying a slot */
    uint8_t dtss_retries;          /* of a poll after the first, before starting over */
    /* A data slot to start phase 2 from, or 0. Phase 1 then finds only the control slots. */
    uint16_t preset_slot;

    const tdma_reducer *reducer; /* NULL keeps the phase 1 schedule */
    uint16_t rounds;             /* phase 2's budget, or TDMA_ROUNDS_AUTO */
    uint8_t patience_rounds;     /* how long automatic rounds wait for a node hindered by loss */

    bool local_frames; /* a node in a sparse region repeats its slot within the frame */
    /* Under restricted receiver sets, a frame that protects every link follows this many data
     * frames. */
    uint8_t broadcast_period;
    uint32_t guard_us;
    uint32_t data_slot_us;

    /* Upkeep repairs the schedule and corrects the clocks, in one window a cycle. */
    uint32_t upkeep_us; /* the cycle, which is rounded up to whole slots; 0 for no upkeep */
    uint32_t upkeep_window_us;
    uint8_t notice_cycles;     /* from when a longer frame is announced until it is used */
    uint16_t setup_patience_s; /* after this long in one phase, upkeep takes over from the set-up */
    uint16_t drift_ppm;        /* the most that any clock is off. It needs upkeep. */

    /* The node learns how fast the network's clock runs, which allows a much shorter guard time.
     * Its host must then convert times by tdma_node_clock, and not by a fixed offset. */
    bool learns_clock_rate;
    /* A tdma_collector lays out the time between the windows, which needs upkeep. */
    bool has_cells;
    uint8_t timestamp_error_us; /* the most by which the time of a frame's end is wrong */
    /* The most by which a node's readings of signal strength are all wrong, in hundredths of a dB.
     * With 0 they are taken to be exact. Otherwise they may be noisy too, by about 1 dB. */
    uint16_t rssi_error_cdb;

    /* For the scheduler and the reducer, by name. The array must outlive the node. */
    uint16_t setting_count;
    const tdma_setting_value *settings;

    /* Phase 2 goes on while data flows, in at most this share of each cycle, or not at all with 0.
     * It needs upkeep, and goes with neither cells nor local frames. */
    uint16_t keep_reducing_permille;

    /* The set-up, upkeep and the data slots hop over so many channels. With 0 or 1 they stay on the
     * first. With cells, it is that or the collector's number, and the cells then hop too. */
    uint8_t channels;
    /* With cells: a bit for each of those channels that is likely to be clear. Most protected slots
     * are then on these, since the messages in them are not retried. 0 treats all alike. */
    uint16_t favored_channels;
} tdma_config;

typedef enum tdma_status {
    TDMA_OK,
    TDMA_BAD_ADDRESS,
    TDMA_BAD_CAPACITY,
    TDMA_BAD_INITIAL_SLOTS,
    TDMA_BAD_PARAMETER,
    TDMA_BAD_SLOT_LENGTH,
    TDMA_NO_SCHEDULER,
    /* Faults that show only once the node runs. */
    TDMA_TOO_MANY_NEIGHBORS,
    TDMA_TOO_MANY_SLOTS,
    TDMA_TOO_FEW_SLOTS,
    TDMA_SLOT_LENGTH_MISMATCH,
    /* More faults of the configuration. */
    TDMA_DRIFT_WITHOUT_UPKEEP,
    TDMA_BAD_GUARD,
    TDMA_BAD_WINDOW,
    TDMA_UNKNOWN_SETTING,
    TDMA_CELLS_WITHOUT_UPKEEP,
    TDMA_NO_FIXED_SLOTS,
    TDMA_CANNOT_KEEP_REDUCING,
    TDMA_BAD_SLICE,
    TDMA_BAD_CHANNELS
} tdma_status;

/* The two-phase scheme at the full capacity of the wire format. The address is still to be set. */
tdma_config tdma_default_config(void);
tdma_status tdma_check_config(const tdma_config *config);
/* How far two neighbours' clocks can drift apart between corrections. The guard must cover it. */
uint32_t tdma_drift_guard_us(const tdma_config *config);
uint32_t tdma_least_window_us(const tdma_config *config);
/* The data slots in a cycle of upkeep, and the cycle's length with its window. */
uint32_t tdma_cycle_slots(const tdma_config *config);
uint32_t tdma_cycle_us(const tdma_config *config);
/* The part of a cycle in which phase 2 goes on. It is a whole number of data slots. */
uint32_t tdma_slice_us(const tdma_config *config);
/* For so many cycles after its set-up, a node that hops listens all the time for other networks. */
uint32_t tdma_search_cycles(const tdma_config *config);
const char *tdma_status_text(tdma_status status);

/* The built-in algorithms by name, or NULL. */
const tdma_scheduler *tdma_find_scheduler(const char *name);
const tdma_reducer *tdma_find_reducer(const char *name);
/* The same by number, from 0 until the result is NULL. */
const tdma_scheduler *tdma_scheduler_at(unsigned index);
const tdma_reducer *tdma_reducer_at(unsigned index);

#ifdef __cplusplus
}
#endif
#endif
