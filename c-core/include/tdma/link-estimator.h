/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Judges the links to a node's neighbours, for any routing protocol. The signal of a neighbour's
 * messages gives a first guess. ACKs decide, since a neighbour that is heard well may not hear us.
 * A probe is a unicast message that a protocol sends only to see whether it is acknowledged.
 */
#ifndef TDMA_LINK_ESTIMATOR_H
#define TDMA_LINK_ESTIMATOR_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum {
    /* ETX is the expected number of tries for a packet, here in 128ths as in RFC 6551. */
    TDMA_ETX_ONE = 128
};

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

typedef enum tdma_link_result {
    TDMA_LINK_ACKNOWLEDGED,
    TDMA_LINK_UNANSWERED,
    TDMA_LINK_REFUSED, /* the MAC does not take the destination for a neighbour */
    TDMA_LINK_UNTESTED /* lost in the node, or sent without asking for an ACK */
} tdma_link_result;

/* How one packet has ended. */
typedef struct tdma_link_outcome {
    uint16_t destination;
    tdma_link_result result;
    uint8_t tries;
} tdma_link_outcome;

typedef struct tdma_link_estimate {
    uint64_t tested_ns; /* when a packet was last acknowledged or unanswered */
    int32_t signal_udbm;
    uint16_t address;
    uint16_t etx;
    uint8_t packets;      /* that the ETX rests on, up to the length of its memory */
    uint8_t failed_tries; /* since the last ACK */
    tdma_link_verdict verdict;
    bool has_signal;
    bool is_strong;    /* by the signal or the verdict */
    bool is_confirmed; /* by an ACK or the verdict */
    bool is_heard;     /* since it was last tested */
    /* The protocol sets these two. */
    bool is_probed; /* a probe is under way; any outcome clears it */
    bool is_kept;   /* no newcomer may take its place */
} tdma_link_estimate;

/* The protocol sets all but `count`. When the memory is full, a newcomer replaces the weakest. */
typedef struct tdma_link_estimator {
    tdma_link_estimate *links;
    uint16_t capacity; /* at least 2 */
    uint16_t count;
    int32_t least_udbm; /* of a strong link */
    int32_t noise_udb;  /* the standard deviation of a reading */
    bool has_acks;      /* without them, a link that is heard counts as confirmed */
} tdma_link_estimator;

/* NULL for a stranger. */
tdma_link_estimate *tdma_link_find(const tdma_link_estimator *estimator, uint16_t address);
/* The same, but a stranger is added. */
tdma_link_estimate *tdma_link_add(tdma_link_estimator *estimator, uint16_t address);
tdma_link_estimate *tdma_link_hear(tdma_link_estimator *estimator,
                                   const tdma_link_reading *reading);
/* NULL, and nothing is noted, for a stranger. */
tdma_link_estimate *tdma_link_note_sent(tdma_link_estimator *estimator,
                                        const tdma_link_outcome *outcome, uint64_t now_ns);

/* The link is confirmed, and has not failed for many tries in a row. */
bool tdma_link_works(const tdma_link_estimate *link);
/* It has failed for so long that a busy channel is no longer a likely cause. */
bool tdma_link_is_dead(const tdma_link_estimate *link);
/* Its ETX rests on enough packets, and the last of them is recent. */
bool tdma_link_is_fresh(const tdma_link_estimate *link, uint64_t now_ns);
/* No probe is under way, and the link has not been given up since it was last heard. */
bool tdma_link_may_probe(const tdma_link_estimate *link);
/* The ETX that the link would have if its next probes all went well. */
uint16_t tdma_link_hoped_etx(const tdma_link_estimate *link);

#ifdef __cplusplus
}
#endif

#endif
