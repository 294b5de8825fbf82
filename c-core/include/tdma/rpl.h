/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * RPL (RFC 6550) in storing mode, as a routing protocol of tdma/routing.h. The nodes form a DODAG,
 * a tree with spare parents, around each sink. doc/routing.rst has the rules and simplifications.
 */
#ifndef TDMA_RPL_H
#define TDMA_RPL_H

#include "tdma/routing.h"
#include "tdma/rpl-message.h"

#ifdef __cplusplus
extern "C" {
#endif

/* An objective function says what a link costs. A node's rank is its parent's and that cost. */
typedef struct tdma_rpl_objective {
    const char *name;
    uint16_t code;                  /* the objective code point, by which DIOs name it */
    uint16_t min_hop_rank_increase; /* the least cost of a link, and the rank of a root */
    uint16_t switch_threshold;      /* by how much another parent must be better */
    uint16_t max_etx;               /* of a link that a node with a parent changes to */
    uint32_t (*link_cost)(uint16_t etx);
} tdma_rpl_objective;

/* From 0 until the result is NULL. */
const tdma_rpl_objective *tdma_rpl_objective_at(unsigned index);

/* For `options` of tdma_routing_config. A root passes the first six on in its DIOs, if they fit. */
typedef struct tdma_rpl_options {
    const tdma_rpl_objective *objective;
    uint8_t interval_min; /* as in tdma_rpl_config, or 0 for 12 and more on a slow MAC */
    uint8_t interval_doublings;
    uint8_t redundancy;        /* or 0 never to leave a DIO out */
    uint8_t max_hops_increase; /* DAGMaxRankIncrease, in least costs of a link; or 0 for no limit */
    uint8_t lifetime_minutes;  /* of a route down; from 1 to 254 */
    uint16_t probe_interval_s; /* at least 1 */
    uint16_t weak_link_etx;    /* added to the ETX of a link whose signal is weak */
    uint8_t prefix[TDMA_IPV6_BYTES - TDMA_IID_BYTES]; /* of all nodes' addresses */
} tdma_rpl_options;

tdma_rpl_options tdma_rpl_default_options(void);

extern const tdma_routing tdma_rpl_routing;

/* A root begins a new version of its DODAG: a global repair. Another node leaves its parent,
 * poisons its descendants' routes and joins anew: a local repair. `state` is from `create`. */
void tdma_rpl_repair(void *state);

#ifdef __cplusplus
}
#endif

#endif
