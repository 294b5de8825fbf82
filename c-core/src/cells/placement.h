/* SPDX-License-Identifier: GPL-2.0-only */
/* Which slots to offer a child and which to recall, so that it has its share, evenly spread. */
#ifndef TDMA_PLACEMENT_H
#define TDMA_PLACEMENT_H

#include "shares.h"

/* Marks up to `budget` slots as offered or recalled, and sets the child's stride. False if nothing
 * has changed. */
bool tdma_place_slots(tdma_collector *self, const tdma_shares *shares, unsigned child,
                      unsigned budget);
/* Whether a child lacks slots that it needs, and not only spare ones. */
bool tdma_is_anyone_short(const tdma_collector *self, const tdma_shares *shares);
/* How many cells the children can share now, up to `most`. */
unsigned tdma_count_free_ranks(const tdma_collector *self, unsigned most);

#endif
