/* SPDX-License-Identifier: GPL-2.0-only */
#include "tdma/link-estimator.h"

#include <stddef.h>

enum {
    /* An estimate rises by this part of what a reading is above it. */
    RISE_DIVISOR = 8,
    /* Thresholds are given to a hundredth of a dB, so a link just at one must not miss it. */
    ROUNDING_UDB = 5000,
    /* In standard deviations of a reading: a fall that is more than noise, and how far below the
     * threshold a link stays strong. */
    SURE_FALL = 4,
    HYSTERESIS = 2,

    /* These five are as in Contiki-NG's link statistics. A packet without an ACK counts for its
     * tries and the penalty. */
    GUESSED_ETX = 2 * TDMA_ETX_ONE,
    PENALTY_TRIES = 12,
    MEMORY_PACKETS = 10,
    FRESH_PACKETS = 4,
    FRESH_S = 600,

    /* Tries in a row without an ACK. */
    FAILING_TRIES = 16,
    DEAD_TRIES = 32
};

tdma_link_estimate *tdma_link_find(const tdma_link_estimator *estimator, uint16_t address)
{
    for (unsigned i = 0; i < estimator->count; i++) {
        if (estimator->links[i].address == address)
            return &estimator->links[i];
    }
    return NULL;
}

tdma_link_estimate *tdma_link_add(tdma_link_estimator *estimator, uint16_t address)
{
    tdma_link_estimate *place = tdma_link_find(estimator, address);

    if (place)
        return place;
    if (estimator->count < estimator->capacity) {
        place = &estimator->links[estimator->count++];
    } else {
        place = estimator->links;
        for (tdma_link_estimate *link = place; link < estimator->links + estimator->count; link++) {
            if (!link->is_kept && (place->is_kept || link->signal_udbm < place->signal_udbm))
                place = link;
        }
    }
    *place = (tdma_link_estimate){.address = address, .etx = GUESSED_ETX, .signal_udbm = INT32_MIN};
    return place;
}

static void note_signal(const tdma_link_estimator *estimator, tdma_link_estimate *link,
                        int32_t udbm)
{
    int64_t rise = (int64_t)udbm - link->signal_udbm;
    /* Interference only ever adds to a reading, so one that is surely weaker is believed at once.
     */
    bool is_believed = !link->has_signal || rise < -SURE_FALL * (int64_t)estimator->noise_udb;

    link->signal_udbm = (int32_t)(link->signal_udbm + (is_believed ? rise : rise / RISE_DIVISOR));
    link->has_signal = true;
    link->is_strong =
        link->signal_udbm >= (int64_t)estimator->least_udbm - ROUNDING_UDB -
                                 (link->is_strong ? HYSTERESIS * estimator->noise_udb : 0);
}

tdma_link_estimate *tdma_link_hear(tdma_link_estimator *estimator, const tdma_link_reading *reading)
{
    tdma_link_estimate *link = tdma_link_add(estimator, reading->source);

    link->is_heard = true;
    link->verdict = reading->verdict;
    if (reading->verdict == TDMA_LINK_UNJUDGED)
        note_signal(estimator, link, reading->signal_udbm);
    else
        link->is_strong = reading->verdict == TDMA_LINK_USABLE;
    if (!estimator->has_acks || (reading->verdict == TDMA_LINK_USABLE && !link->is_confirmed)) {
        link->is_confirmed = true;
        link->failed_tries = 0;
        link->etx = TDMA_ETX_ONE;
        link->packets = FRESH_PACKETS;
    }
    return link;
}

static bool is_recent(const tdma_link_estimate *link, uint64_t now_ns)
{
    /* A link that needed no test to be confirmed does not grow stale before its first. */
    return link->tested_ns == 0 || now_ns - link->tested_ns < FRESH_S * 1000000000ULL;
}

static void note_test(tdma_link_estimate *link, unsigned tries, bool is_acknowledged,
                      uint64_t now_ns)
{
    unsigned sample = (tries + (is_acknowledged ? 0 : PENALTY_TRIES)) * TDMA_ETX_ONE;
    unsigned failed_tries = is_acknowledged ? 0 : link->failed_tries + tries;

    /* A strong link that works again starts anew; on a weak one, that may be luck. An old ETX
     * weighs as one packet. */
    if (is_acknowledged && link->failed_tries >= FAILING_TRIES && link->is_strong)
        link->packets = 0;
    else if (!is_recent(link, now_ns) && link->packets > 1)
        link->packets = 1;
    link->packets = (uint8_t)(link->packets + (link->packets < MEMORY_PACKETS));
    link->etx = (uint16_t)((link->etx * (link->packets - 1U) + sample) / link->packets);
    link->failed_tries = (uint8_t)(failed_tries < DEAD_TRIES ? failed_tries : DEAD_TRIES);
    link->is_confirmed |= is_acknowledged;
    link->is_heard = false;
    link->tested_ns = now_ns;
}

tdma_link_estimate *tdma_link_note_sent(tdma_link_estimator *estimator,
                                        const tdma_link_outcome *outcome, uint64_t now_ns)
{
    tdma_link_estimate *link = tdma_link_find(estimator, outcome->destination);

    if (!link)
        return NULL;
    link->is_probed = false;
    if (outcome->result == TDMA_LINK_REFUSED) {
        link->verdict = TDMA_LINK_UNUSABLE;
        link->is_strong = false;
    } else if (outcome->result != TDMA_LINK_UNTESTED) {
        note_test(link, outcome->tries > 0 ? outcome->tries : 1U,
                  outcome->result == TDMA_LINK_ACKNOWLEDGED, now_ns);
    }
    return link;
}

bool tdma_link_works(const tdma_link_estimate *link)
{
    return link->is_confirmed && link->verdict != TDMA_LINK_UNUSABLE &&
           link->failed_tries < FAILING_TRIES;
}

bool tdma_link_is_dead(const tdma_link_estimate *link)
{
    return link->verdict == TDMA_LINK_UNUSABLE || link->failed_tries >= DEAD_TRIES;
}

bool tdma_link_is_fresh(const tdma_link_estimate *link, uint64_t now_ns)
{
    return link->packets >= FRESH_PACKETS && is_recent(link, now_ns);
}

bool tdma_link_may_probe(const tdma_link_estimate *link)
{
    return !link->is_probed && link->verdict != TDMA_LINK_UNUSABLE &&
           (link->failed_tries < FAILING_TRIES || link->is_heard);
}

uint16_t tdma_link_hoped_etx(const tdma_link_estimate *link)
{
    return link->packets == 0 || link->failed_tries >= FAILING_TRIES ? TDMA_ETX_ONE : link->etx;
}
