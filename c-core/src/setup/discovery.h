/* SPDX-License-Identifier: GPL-2.0-only */
/* Neighbour discovery: BEACONs, and a handshake for each link that ends in symmetric sets. */
#ifndef TDMA_DISCOVERY_H
#define TDMA_DISCOVERY_H

#include "setup-state.h"

void tdma_discovery_start(tdma_node *node, uint32_t silence_us);
/* A data frame shows that a network is running, which our beacons would only disturb. */
void tdma_discovery_hold(tdma_node *node);
/* The clock has jumped, which must not cut discovery short. */
void tdma_discovery_shift(tdma_node *node, tdma_time jump_us);
bool tdma_discovery_is_searching(const tdma_node *node);
void tdma_discovery_receive(tdma_node *node, uint16_t source, int16_t rssi_cdbm, tdma_reader *in);
void tdma_discovery_compose(tdma_node *node, tdma_writer *out);

#endif
