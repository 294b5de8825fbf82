/* SPDX-License-Identifier: GPL-2.0-only */
#include "tdma/link-estimator.h"

enum {
    /* An estimate rises by this part of what a reading is above it. */
    RISE_DIVISOR = 8,
    /* Thresholds are given to a hundredth of a dB, so a link just at one must not miss it. */
    ROUNDING_UDB = 5000,
    /* In standard deviations of a reading: a fall that is more than noise, and how far below the
     * threshold a link stays usable. */
    SURE_FALL = 4,
    HYSTERESIS = 2
};

static tdma_link_estimate *find(tdma_link_estimator *estimator, const tdma_link_reading *reading)
{
    tdma_link_estimate *place = estimator->links;

    for (tdma_link_estimate *link = place; link < estimator->links + estimator->count; link++) {
        if (link->address == reading->source)
            return link;
        place = link->signal_udbm < place->signal_udbm ? link : place;
    }
    if (estimator->count < estimator->capacity)
        place = &estimator->links[estimator->count++];
    *place = (tdma_link_estimate){reading->source, false, reading->signal_udbm};
    return place;
}

bool tdma_estimate_link(tdma_link_estimator *estimator, const tdma_link_reading *reading)
{
    tdma_link_estimate *link;
    int64_t rise;

    if (reading->verdict != TDMA_LINK_UNJUDGED)
        return reading->verdict == TDMA_LINK_USABLE;
    link = find(estimator, reading);
    rise = (int64_t)reading->signal_udbm - link->signal_udbm;
    /* Interference only ever adds to a reading, so one that is surely weaker is believed at once.
     */
    link->signal_udbm =
        (int32_t)(link->signal_udbm +
                  (rise < -SURE_FALL * (int64_t)estimator->noise_udb ? rise : rise / RISE_DIVISOR));
    link->is_usable =
        link->signal_udbm >= (int64_t)estimator->least_udbm - ROUNDING_UDB -
                                 (link->is_usable ? HYSTERESIS * estimator->noise_udb : 0);
    return link->is_usable;
}
