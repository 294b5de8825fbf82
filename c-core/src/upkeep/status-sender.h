/* SPDX-License-Identifier: GPL-2.0-only */
/* Decides, as each window opens and closes, whether a STATUS is due, and writes it. */
#ifndef TDMA_STATUS_SENDER_H
#define TDMA_STATUS_SENDER_H

#include "upkeep-state.h"

void tdma_sender_open_window(tdma_node *node);
void tdma_sender_open_slots(tdma_node *node);
void tdma_sender_compose(tdma_node *node, tdma_writer *out);
/* A STATUS that the neighbours will not hear, and that so counts for nothing. False if the window
 * has no room for it. */
bool tdma_sender_compose_for_strangers(tdma_node *node, tdma_writer *out);

#endif
