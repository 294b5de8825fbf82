/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * How a component learns that a phase is over: an echo over a spanning tree, rooted at the lowest
 * address, gathers "finished" and some maxima. A node that reports has stopped sending in the old
 * slots and will not move again, so its REPORT is the prepare step for the next epoch.
 */
#ifndef TDMA_AGREEMENT_H
#define TDMA_AGREEMENT_H

#include "setup-state.h"

/* Forgets the last phase's reports and keeps the tree. */
void tdma_agreement_reset(tdma_node *node);
/* A neighbour has named its root and its distance from it. */
void tdma_agreement_offer_root(tdma_node *node, const tdma_link *link, uint16_t root,
                               uint16_t depth);
/* The root and the parent, as a LIST carries them. Neighbours that have those need no REPORT of
 * discovery. */
void tdma_agreement_fix_place(tdma_node *node);
void tdma_agreement_note_place(tdma_node *node, const tdma_link *link, uint16_t root,
                               uint16_t parent);
/* The neighbours learn one another's slots by other means, so REPORTs only go up the tree. */
void tdma_agreement_skip_neighbors(tdma_node *node);
/* The lowest slot that this node could still move to, or else its own. */
void tdma_agreement_note_attainable(tdma_node *node, uint16_t slot);
/* This node has finished the phase, and adds its figures to those gathered. */
void tdma_agreement_finish(tdma_node *node);
/* The scheduler is still busy nearby: asking for REPORTs now would only take its airtime. */
void tdma_agreement_hold_off(tdma_node *node);
void tdma_agreement_receive(tdma_node *node, tdma_link *link, tdma_reader *in);
void tdma_agreement_compose(tdma_node *node, tdma_writer *out);

bool tdma_agreement_is_root(const tdma_node *node);
/* The window for REPORTs and COMMITs, and the shorter wait for those that others depend on. */
uint32_t tdma_agreement_window_us(const tdma_node *node);
uint32_t tdma_agreement_urgent_us(const tdma_node *node);
/* The time allowed for a COMMIT to reach this node's whole subtree and be confirmed. */
uint16_t tdma_agreement_span_ms(const tdma_node *node);

#endif
