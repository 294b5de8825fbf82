/* SPDX-License-Identifier: GPL-2.0-only */
/* A DODAG's configuration and versions: what its root decides, and what others read from DIOs. */
#include "rpl-state.h"

enum {
    /* Contiki-NG's 4 s, which suit a MAC that can broadcast several times in that. */
    USUAL_INTERVAL_MIN = 12,
    BROADCASTS_PER_INTERVAL = 8,
    /* Intervals are at most 2 to this power, in ms: some 50 days. */
    LONGEST_INTERVAL = 32,
    WELCOMERS = 4,
    MILLISECOND_NS = 1000000
};

static uint64_t interval_ns(unsigned exponent)
{
    return (uint64_t)MILLISECOND_NS << (exponent < LONGEST_INTERVAL ? exponent : LONGEST_INTERVAL);
}

static void adopt(rpl *self, const tdma_rpl_objective *objective, const tdma_rpl_config *config)
{
    self->objective = objective;
    self->dodag_config = *config;
    self->trickle.shortest_ns = interval_ns(config->interval_min);
    self->trickle.longest_ns =
        interval_ns((unsigned)config->interval_min + config->interval_doublings);
    self->trickle.redundancy = config->redundancy;
}

void tdma_rpl_configure(rpl *self, const tdma_mac_status *mac)
{
    const tdma_rpl_options *options = &self->options;
    uint16_t hop = options->objective->min_hop_rank_increase;
    tdma_rpl_config config = {.interval_min = options->interval_min,
                              .interval_doublings = options->interval_doublings,
                              .redundancy = options->redundancy,
                              .max_rank_increase = (uint16_t)tdma_earlier(
                                  (uint64_t)options->max_hops_increase * hop, UINT16_MAX),
                              .min_hop_rank_increase = hop,
                              .objective_code = options->objective->code,
                              .lifetime = options->lifetime_minutes,
                              .lifetime_unit_s = 60};

    if (config.interval_min == 0) {
        config.interval_min = USUAL_INTERVAL_MIN;
        while (config.interval_min < LONGEST_INTERVAL &&
               interval_ns(config.interval_min) <
                   BROADCASTS_PER_INTERVAL * (mac->own_slot_ns + mac->shared_cell_ns))
            config.interval_min++;
    }
    adopt(self, options->objective, &config);
}

void tdma_rpl_begin_version(rpl *self, uint8_t version)
{
    self->has_dodag = true;
    self->root = self->config.address;
    self->version = version;
    tdma_rpl_set_rank(self, self->dodag_config.min_hop_rank_increase);
    tdma_rpl_reset_trickle(self, true);
}

/* The node's own, if it has that code. NULL for one that is not known. */
static const tdma_rpl_objective *find_objective(const rpl *self, uint16_t code)
{
    const tdma_rpl_objective *objective = self->options.objective;

    for (unsigned i = 0; objective && objective->code != code; i++)
        objective = tdma_rpl_objective_at(i);
    return objective;
}

/* False for a DODAG that this node cannot be part of. */
static bool read_config(rpl *self, tdma_reader options)
{
    tdma_rpl_option option;

    while (tdma_rpl_get_option(&options, &option)) {
        const tdma_rpl_config *config = &option.config;
        const tdma_rpl_objective *objective = find_objective(self, config->objective_code);

        if (option.type != TDMA_RPL_CONFIG)
            continue;
        if (!objective || config->min_hop_rank_increase == 0 || config->lifetime == 0 ||
            config->lifetime_unit_s == 0)
            return false;
        if (!self->has_dodag)
            adopt(self, objective, config);
        return objective == self->objective;
    }
    return true;
}

/* In a crowd, only a few of the better neighbours write to a newcomer. */
static bool is_to_welcome(const rpl *self)
{
    return self->config.host.random(self->config.host.context) % self->estimator.count < WELCOMERS;
}

void tdma_rpl_receive_dio(rpl *self, rpl_neighbor *sender, const tdma_rpl_message *dio)
{
    bool is_call = sender->address == self->parent && sender->dtsn != dio->dtsn;
    bool is_first = sender->rank == TDMA_NO_RANK;
    uint16_t root;

    if (dio->mode != TDMA_RPL_STORING || !tdma_address_of(dio->dodag + TDMA_IID_BYTES, &root) ||
        !read_config(self, dio->options) || dio->rank < self->dodag_config.min_hop_rank_increase)
        return;
    sender->heard_s = tdma_rpl_now_s(self);
    sender->root = root;
    sender->rank = dio->rank;
    sender->version = dio->version;
    sender->dtsn = dio->dtsn;
    if (is_call)
        tdma_rpl_announce(self);
    /* A newcomer that would do better with this node should not have to wait for its next DIO. */
    if (is_first && dio->is_multicast && dio->rank != TDMA_NO_RANK &&
        dio->rank >= self->rank + self->dodag_config.min_hop_rank_increase +
                         self->objective->switch_threshold &&
        is_to_welcome(self))
        tdma_rpl_owe_rank(self, sender->address);
    if (!self->has_dodag || root != self->root)
        return;
    if (dio->version == self->version) {
        if (dio->is_multicast && dio->rank != TDMA_NO_RANK)
            tdma_trickle_hear(&self->trickle);
    } else if (tdma_rpl_is_newer(self->version, dio->version)) {
        tdma_rpl_reset_trickle(self, true);
    } else if (self->config.is_sink) {
        /* A root that has rebooted must get ahead of its old versions. */
        tdma_rpl_begin_version(self, tdma_rpl_next(dio->version));
    }
}
