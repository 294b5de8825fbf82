/* SPDX-License-Identifier: GPL-2.0-only */
/* The STATUS message of upkeep, to and from bytes. */
#ifndef TDMA_STATUS_MESSAGE_H
#define TDMA_STATUS_MESSAGE_H

#include "upkeep-state.h"

/* False unless it is whole, and within this node's capacity for slots. */
bool tdma_get_status(const tdma_node *node, tdma_reader *in, tdma_report *report);
/* False if there is no room for it, when nothing counts as sent. The entries are what it has to
 * say to single neighbours. */
bool tdma_put_status(tdma_node *node, tdma_writer *out, bool has_entries);

#endif
