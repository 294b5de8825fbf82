/* SPDX-License-Identifier: GPL-2.0-only */
/* How often a node sends enhanced beacons: often while the network forms, and seldom afterwards. */
#include "tsch-state.h"

#include "tdma/bits.h"

enum {
    /* At first, a node and its neighbours together send a beacon in this time. */
    FORMING_SPACING_US = 1000000,
    /* A scan finds one beacon in 16, so a neighbour has all but surely joined after so many. */
    FORMING_BEACONS = 64,
    /* The period then doubles after each so many. */
    DOUBLING_BEACONS = 16,
    MOST_DOUBLINGS = 10,
    /* A neighbour is forgotten after between one and two times so many of the node's own beacons.
     */
    CROWD_BEACONS = 32
};

void tdma_tsch_note_beacon(tdma_tsch *tsch, uint16_t source)
{
    tdma_set_bit(tsch->crowd[0], (source ^ source >> 8) % TSCH_CROWD_BITS, true);
}

/* The node itself, and the neighbours that it hears. */
static unsigned count_crowd(const tdma_tsch *tsch)
{
    unsigned count = 1;

    for (size_t i = 0; i < sizeof tsch->crowd[0]; i++) {
        for (unsigned bits = tsch->crowd[0][i] | tsch->crowd[1][i]; bits != 0; bits &= bits - 1)
            count++;
    }
    return count;
}

static uint32_t find_period_us(const tdma_tsch *tsch, unsigned doublings)
{
    uint64_t crowd = count_crowd(tsch);
    uint64_t wanted_us =
        tdma_earlier(crowd * FORMING_SPACING_US << doublings, tsch->beacon_period_us);
    /* The draw below shortens a period by an eighth in the mean. */
    uint64_t least_us = crowd * tsch->beacon_spacing_us * 8 / 7;

    return (uint32_t)tdma_earlier(wanted_us > least_us ? wanted_us : least_us, UINT32_MAX);
}

uint32_t tdma_tsch_quickest_beacons_us(const tdma_tsch *tsch)
{
    return find_period_us(tsch, 0);
}

uint32_t tdma_tsch_slowest_beacons_us(const tdma_tsch *tsch)
{
    return find_period_us(tsch, MOST_DOUBLINGS);
}

void tdma_tsch_hasten_beacons(tdma_tsch *tsch)
{
    tsch->beacon_count = 0;
    tsch->beacon_at = tdma_earlier(
        tsch->beacon_at, tsch->now + tdma_tsch_random_below(tsch, find_period_us(tsch, 0)));
}

void tdma_tsch_take_beacon_turn(tdma_tsch *tsch, bool may_send)
{
    unsigned later = tsch->beacon_count < FORMING_BEACONS
                         ? 0
                         : (tsch->beacon_count - FORMING_BEACONS) / DOUBLING_BEACONS + 1;
    uint32_t period_us = find_period_us(tsch, tdma_min(later, MOST_DOUBLINGS));

    tsch->beacon_at = tsch->now + period_us - tdma_tsch_random_below(tsch, period_us / 4);
    if (!may_send || tsch->beacon.is_queued)
        return;
    tsch->has_advertised = true;
    /* After a coordinator's reboot, it takes the others minutes to notice and to scan. */
    if (tsch->config.is_coordinator && tsch->peer_count == 0)
        tsch->beacon_count %= CROWD_BEACONS;
    if (++tsch->beacon_count % CROWD_BEACONS == 0) {
        for (size_t i = 0; i < sizeof tsch->crowd[0]; i++)
            tsch->crowd[1][i] = tsch->crowd[0][i];
        tdma_zero(tsch->crowd[0], sizeof tsch->crowd[0]);
    }
    tdma_tsch_send_own(tsch, &tsch->beacon, TSCH_BEACON, TDMA_TSCH_BEACONS);
}
