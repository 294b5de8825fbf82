/* SPDX-License-Identifier: GPL-2.0-only */
/* A set-up that hops stays on each channel for one dwell, and no frame reaches across a hop. */
#ifndef TDMA_DWELL_H
#define TDMA_DWELL_H

#include "../base/hopping.h"

enum {
    TDMA_DWELL_US = 50000
};

/* The channel of any set-up that contends at this time of its network. */
uint8_t tdma_dwell_channel_at(const tdma_node *node, tdma_time network_us);
/* This node's channel, so long from now. */
uint8_t tdma_dwell_channel(const tdma_node *node, uint32_t after_us);
tdma_time tdma_dwell_end(const tdma_node *node);
/* Whether the longest frame still fits. Always true without hopping. */
bool tdma_dwell_has_room(const tdma_node *node);

#endif
