/* SPDX-License-Identifier: GPL-2.0-only */
#include "channels.h"

#include "../base/hopping.h"

enum {
    /* The share of failures follows about so many tries. */
    MEMORY_TRIES = 6,
    /* In 256ths. A channel is bad if it fails this often, and this much more often than the link's
     * better channels. */
    BAD_FAILURES = 150,
    WORSE_BY = 100,
    /* At least one channel in so many stays in use. */
    KEPT_SHARE = 4
};

void tdma_channels_note(tdma_collector *self, const tdma_packet *packet, bool is_acknowledged)
{
    for (unsigned channel = 0; channel < TDMA_MAX_CHANNELS; channel++) {
        uint8_t *failures = &self->failures[channel];

        if (is_acknowledged && channel == packet->channel)
            *failures = (uint8_t)(*failures - (*failures + MEMORY_TRIES - 1) / MEMORY_TRIES);
        else if (packet->tried_on >> channel & 1)
            *failures = (uint8_t)(*failures + (UINT8_MAX - *failures) / MEMORY_TRIES);
    }
}

void tdma_channels_end_turn(tdma_collector *self)
{
    unsigned channels = self->node->config.channels;
    unsigned kept = tdma_max(channels / KEPT_SHARE, 2);
    unsigned bad = 0;

    for (unsigned channel = 0; channel < channels; channel++) {
        unsigned failures = self->failures[channel];
        unsigned better = 0;

        for (unsigned other = 0; other < channels && failures >= BAD_FAILURES; other++)
            better += self->failures[other] + (unsigned)WORSE_BY <= failures;
        if (better >= kept) {
            bad |= 1U << channel;
            self->failures[channel]--;
        }
    }
    self->has_new_cells |= bad != self->bad_channels;
    self->bad_channels = (uint16_t)bad;
}

void tdma_channels_forget(tdma_collector *self)
{
    self->bad_channels = 0;
    tdma_zero(self->failures, sizeof self->failures);
}

unsigned tdma_channels_as_for_messages(const tdma_collector *self, unsigned tries)
{
    const tdma_config *config = &self->node->config;
    unsigned all = 0;
    unsigned favored = 0;

    if (config->channels <= 1 || config->favored_channels == 0)
        return tries;
    for (unsigned channel = 0; channel < config->channels; channel++) {
        unsigned successes = UINT8_MAX + 1U - self->failures[channel];

        all += successes;
        favored += config->favored_channels >> channel & 1 ? successes : 0;
    }
    all /= config->channels;
    favored = tdma_max(favored / tdma_count_channels(config->favored_channels), all);
    return tries * TDMA_UNFAVORED_ONE_IN * all / ((TDMA_UNFAVORED_ONE_IN - 1) * favored + all);
}

unsigned tdma_channels_waste(const tdma_collector *self, unsigned bad_channels)
{
    unsigned channels = tdma_max(self->node->config.channels, 1);

    return TDMA_ONE_CELL * channels /
           (channels - tdma_min(tdma_count_channels(bad_channels), channels - 1));
}
