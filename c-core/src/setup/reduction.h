/* SPDX-License-Identifier: GPL-2.0-only */
/* Runs a reducer: stages, rounds, the header of each HELLO, and the decision to stop. */
#ifndef TDMA_REDUCTION_H
#define TDMA_REDUCTION_H

#include "setup-state.h"

/* At the root: turns the figures gathered into the next stage's plan. False if there is none. */
bool tdma_reduction_plan(tdma_node *node, tdma_plan *plan);
/* Whether a stage is worth running for a shorter control frame. */
bool tdma_reduction_can_shrink(const tdma_node *node, const tdma_plan *plan);
void tdma_reduction_start(tdma_node *node, tdma_time start);
/* Ends the frames that are over. False once this node has stopped reducing. */
bool tdma_reduction_update(tdma_node *node);
/* The end of the current frame. */
tdma_time tdma_reduction_deadline(const tdma_node *node);
void tdma_reduction_receive(tdma_node *node, tdma_link *link, tdma_reader *in);
/* Whether a spare slot begins, in which the node wants to repeat its HELLO. */
bool tdma_reduction_repeats_now(const tdma_node *node);
void tdma_reduction_compose(tdma_node *node, tdma_writer *out);

#endif
