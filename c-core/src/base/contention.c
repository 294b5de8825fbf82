/* SPDX-License-Identifier: GPL-2.0-only */
/* When to send a message by CSMA/CA, and when to repeat it. */
#include "context.h"

enum {
    /* A node with few neighbours may have neighbours that it has yet to hear of. */
    MIN_CONTENDERS = 4,
    FULL_OVERLAP = 235,
    PATIENT_TRIES = 32,
    SLOW_RETRY_FACTOR = 8
};

uint32_t tdma_window_us(const tdma_node *node, size_t payload_bytes)
{
    uint32_t one_us = tdma_airtime_us(payload_bytes) + TDMA_CCA_US + TDMA_TURNAROUND_US;

    /* Where all hear one another, CSMA/CA needs less room. */
    if (node->overlap >= FULL_OVERLAP)
        one_us -= one_us / 4;
    /* Elsewhere, nodes beyond the neighbours may take up the channel too. */
    else if (tdma_expects_interference(node))
        one_us += one_us / 2;
    return one_us * node->config.spread_percent / 100 *
           (tdma_max(node->contenders, MIN_CONTENDERS) + 1);
}

void tdma_due_within(tdma_node *node, tdma_time *due, uint32_t within_us)
{
    /* Drawing again at every trigger would pull the time towards now and crowd the channel. */
    if (*due > node->now + within_us)
        *due = node->now + tdma_random_below(node, within_us);
}

tdma_time tdma_retry_time(tdma_node *node, uint32_t window_us, unsigned tries)
{
    tdma_time wait_us = window_us / 2 + tdma_random_below(node, window_us);
    /* A link that hops may work on a quarter of the channels only, and poorly on those. */
    unsigned patient_tries = node->config.channels > 1 ? 8 * PATIENT_TRIES : PATIENT_TRIES;

    return node->now + (tries < patient_tries ? wait_us : wait_us * SLOW_RETRY_FACTOR);
}

void tdma_sense(tdma_node *node)
{
    node->wants_sensing = true;
    node->was_busy = false;
}

bool tdma_was_busy(const tdma_node *node)
{
    return node->was_busy;
}

bool tdma_node_take_sensing(tdma_node *node)
{
    bool is_wanted = node->wants_sensing;

    node->wants_sensing = false;
    return is_wanted;
}

void tdma_node_note_power(tdma_node *node, int16_t rssi_cdbm)
{
    node->was_busy = rssi_cdbm > INT16_MIN && rssi_cdbm >= node->config.link_rssi_cdbm;
}
