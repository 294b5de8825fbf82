/* SPDX-License-Identifier: GPL-2.0-only */
#include "link-quality.h"

#include "hopping.h"

enum {
    /* A link is made if either end finds it strong enough, which this much makes up for. */
    EITHER_END_CDB = 60,
    DOUBTFUL_CDB = 200,
    /* Two means of a few readings seldom differ by more. */
    MEAN_NOISE_CDB = 150
};

/* About one and a half standard deviations of a corrected mean, which rests on few links or many.
 */
static int32_t doubt_cdb(const tdma_node *node)
{
    int32_t error = node->config.rssi_error_cdb;

    return error / 6 + error * 16 / (10 * (node->bias_links + 2));
}

static int32_t data_threshold(const tdma_node *node)
{
    return node->config.data_rssi_cdbm + node->rssi_bias_cdb - doubt_cdb(node);
}

int32_t tdma_above_link(const tdma_node *node, int16_t rssi_cdbm)
{
    int32_t threshold = node->config.link_rssi_cdbm;

    if (tdma_misjudges(node)) {
        threshold += node->rssi_bias_cdb + EITHER_END_CDB;
        threshold = threshold < data_threshold(node) ? threshold : data_threshold(node);
    }
    return rssi_cdbm - threshold;
}

bool tdma_may_be_link(const tdma_node *node, int16_t rssi_cdbm)
{
    return tdma_above_link(node, rssi_cdbm) >= (tdma_misjudges(node) ? -TDMA_NOISE_CDB : 0);
}

static bool is_faint(const tdma_node *node, const tdma_link *link, int32_t below_cdb)
{
    return tdma_misjudges(node) && !link->neighbor.carries_data && !link->neighbor.is_sender &&
           tdma_above_link(node, link->rssi_cdbm) < below_cdb;
}

bool tdma_is_doubtful(const tdma_node *node, const tdma_link *link)
{
    return is_faint(node, link, DOUBTFUL_CDB);
}

bool tdma_may_seem_doubtful(const tdma_node *node, const tdma_link *link)
{
    return is_faint(node, link, DOUBTFUL_CDB + MEAN_NOISE_CDB);
}

bool tdma_is_heard_well(const tdma_node *node, const tdma_link *link)
{
    if (tdma_is_narrow(node, link))
        return false;
    return tdma_misjudges(node) ? link->is_heard_well
                                : link->rssi_cdbm >= node->config.data_rssi_cdbm;
}

void tdma_judge_link(const tdma_node *node, tdma_link *link, int32_t inertia_cdb)
{
    uint16_t address = link->neighbor.address;
    bool is_needed =
        address == node->next_hop ||
        (node->config.receivers && tdma_is_configured_receiver(&node->config, address));
    int32_t above = link->rssi_cdbm - 100 * link->weaker_there_db - data_threshold(node);

    if (is_needed)
        above += TDMA_NOISE_CDB + inertia_cdb;
    link->is_heard_well = above >= (link->is_heard_well ? -inertia_cdb : inertia_cdb);
}
