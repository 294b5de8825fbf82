/* SPDX-License-Identifier: GPL-2.0-only */
/* Judges from a neighbour's messages whether the link to it can carry data. */
#ifndef TDMA_LINK_ESTIMATOR_H
#define TDMA_LINK_ESTIMATOR_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A MAC that discovers its neighbours has judged their links already. */
typedef enum tdma_link_verdict {
    TDMA_LINK_UNJUDGED,
    TDMA_LINK_USABLE,
    TDMA_LINK_UNUSABLE
} tdma_link_verdict;

/* What the MAC knows of one message. Signals are in millionths of a dBm. */
typedef struct tdma_link_reading {
    uint16_t source;
    tdma_link_verdict verdict;
    int32_t signal_udbm; /* without a verdict */
} tdma_link_reading;

typedef struct tdma_link_estimate {
    uint16_t address;
    bool is_usable;
    int32_t signal_udbm;
} tdma_link_estimate;

/* The host sets all but `count`. When the memory is full, a newcomer replaces the weakest. */
typedef struct tdma_link_estimator {
    tdma_link_estimate *links;
    uint16_t capacity; /* at least 1 */
    uint16_t count;
    int32_t least_udbm;
    int32_t noise_udb; /* the standard deviation of a reading */
} tdma_link_estimator;

/* Takes in a reading, and returns whether the link is now usable. */
bool tdma_estimate_link(tdma_link_estimator *estimator, const tdma_link_reading *reading);

#ifdef __cplusplus
}
#endif

#endif
