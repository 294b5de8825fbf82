/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What a signal's strength says about a link. Where readings are exact, a threshold decides, and a
 * link carries data if both ends hear it well. Where they are not, a node corrects its readings by
 * its neighbours', gives data links the benefit of what doubt is left, and decides alone whom it
 * sends to. Strengths are in hundredths of a dB.
 */
#ifndef TDMA_LINK_QUALITY_H
#define TDMA_LINK_QUALITY_H

#include "context.h"

enum {
    /* Noise seldom moves one reading by more than this, and all but never a mean of several. */
    TDMA_NOISE_CDB = 250
};

static inline bool tdma_misjudges(const tdma_node *node)
{
    return node->config.rssi_error_cdb > 0;
}

/* How much stronger a reading is than the weakest link. */
int32_t tdma_above_link(const tdma_node *node, int16_t rssi_cdbm);
bool tdma_may_be_link(const tdma_node *node, int16_t rssi_cdbm);
/* An interferer that may as well be none. Frames over such a link are often lost to distant ones,
 * so nothing waits long for it. Never true where readings are exact. */
bool tdma_is_doubtful(const tdma_node *node, const tdma_link *link);
/* Whether other readings of the same link could make it doubtful. */
bool tdma_may_seem_doubtful(const tdma_node *node, const tdma_link *link);
/* Well enough for data. */
bool tdma_is_heard_well(const tdma_node *node, const tdma_link *link);
/* Decides that anew, but keeps to the old answer within `inertia_cdb` of the threshold. */
void tdma_judge_link(const tdma_node *node, tdma_link *link, int32_t inertia_cdb);

#endif
