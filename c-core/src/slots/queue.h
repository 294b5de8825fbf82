/* SPDX-License-Identifier: GPL-2.0-only */
/* The engine's packets, in the order in which they came. */
#ifndef TDMA_QUEUE_H
#define TDMA_QUEUE_H

#include "tdma/engine.h"

void tdma_queue_push(tdma_engine *engine, tdma_packet *packet);
/* Tells the owner of a packet that is not in the queue how it has ended. */
void tdma_queue_give_back(const tdma_engine *engine, tdma_packet *packet, tdma_outcome outcome);
/* Takes the packet out of the queue, and gives it back. */
void tdma_queue_finish(tdma_engine *engine, tdma_packet *packet, tdma_outcome outcome);
/* The packet is about to go on the air for the first time. False if the host has stopped the engine
 * meanwhile. */
bool tdma_queue_number(tdma_engine *engine, tdma_packet *packet);

#endif
