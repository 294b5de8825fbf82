/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A node that hears a much later time takes it. So there is no time source to lose, and of two
 * networks the older prevails.
 *
 * Small differences are steered out: in steps, a node moves both its time and its rate towards the
 * mean of its neighbours'. The clocks then behave like masses on damped springs. The difference
 * across a link does not grow with the hops, as it does if each node follows one other.
 *
 * Without `learns_clock_rate`, a node takes every later time, so the fastest clock sets the pace.
 */
#ifndef TDMA_CLOCK_H
#define TDMA_CLOCK_H

#include "../base/context.h"

struct tdma_clock *tdma_clock_create(tdma_arena *arena, const tdma_config *config);
void tdma_clock_start(tdma_node *node, tdma_time own_us);
/* Brings the node's time up to date. */
void tdma_clock_advance(tdma_node *node, tdma_time own_us);
bool tdma_clock_is_steered(const tdma_config *config);
/* A step of the steering, if about `least_us` has passed since the last. Upkeep asks for one after
 * each window; in a set-up, tdma_clock_advance does. */
void tdma_clock_steer(tdma_node *node, uint32_t least_us);
/* For a new set-up, in which the node has yet to speak. */
void tdma_clock_restart(tdma_node *node);
/* When a set-up that is otherwise silent tells its time. */
tdma_time tdma_clock_due(const tdma_node *node);
/* How far the sender is ahead of us, modulo 2^48. */
tdma_time tdma_clock_get(const tdma_node *node, tdma_reader *in);
/* Puts a TIME before the message, if there is room. Its frame starts in `lead_us`. */
void tdma_clock_prefix(tdma_node *node, uint32_t lead_us, tdma_writer *out);
/* The same for a frame that starts at this time of the network's. */
void tdma_clock_put_time(tdma_writer *out, tdma_time start);
/* How far that sender is behind us, or 0. */
tdma_time tdma_clock_lag(tdma_time ahead_us);
/* Notes the sender's time for the next step, or else takes it if it is later. `link` may be NULL.
 */
void tdma_clock_follow(tdma_node *node, const tdma_link *link, tdma_time ahead_us);
/* Only the first of those, so the node's time stays as it is. The link is to pull as hard as
 * `weight` ordinary ones, or with 0 as hard as before. Both its ends must give it the same. */
void tdma_clock_note(tdma_node *node, const tdma_link *link, tdma_time ahead_us, unsigned weight);
/* Takes that time in any case. */
void tdma_clock_jump(tdma_node *node, tdma_time ahead_us);

#endif
