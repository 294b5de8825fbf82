/* SPDX-License-Identifier: GPL-2.0-only */
/* What all parts of an RPL node need: random times, its neighbours, addresses, and sending. */
#include "../routing/chance.h"
#include "rpl-state.h"

uint32_t tdma_rpl_now_s(const rpl *self)
{
    return (uint32_t)(self->now_ns / RPL_SECOND_NS);
}

uint64_t tdma_rpl_draw(const rpl *self, uint64_t least_ns, uint64_t most_ns)
{
    return self->now_ns + least_ns +
           tdma_part_of(most_ns - least_ns, self->config.host.random(self->config.host.context));
}

rpl_neighbor *tdma_rpl_find(const rpl *self, uint16_t address)
{
    const tdma_link_estimate *link = tdma_link_find(&self->estimator, address);

    return link ? &self->neighbors[link - self->estimator.links] : NULL;
}

rpl_neighbor *tdma_rpl_meet(rpl *self, uint16_t address)
{
    if (tdma_link_find(&self->estimator, address))
        return tdma_rpl_find(self, address);

    rpl_neighbor *neighbor =
        &self->neighbors[tdma_link_add(&self->estimator, address) - self->estimator.links];

    *neighbor = (rpl_neighbor){.address = address, .rank = TDMA_NO_RANK, .farewell_ns = TDMA_NEVER};
    return neighbor;
}

tdma_link_estimate *tdma_rpl_link_to(const rpl *self, const rpl_neighbor *neighbor)
{
    return &self->estimator.links[neighbor - self->neighbors];
}

bool tdma_rpl_parent_works(const rpl *self)
{
    const tdma_link_estimate *link = tdma_link_find(&self->estimator, self->parent);

    return link && (tdma_link_works(link) || self->is_parent_busy);
}

void tdma_rpl_address(const rpl *self, uint16_t node, uint8_t address[TDMA_IPV6_BYTES])
{
    for (size_t i = 0; i < sizeof self->options.prefix; i++)
        address[i] = self->options.prefix[i];
    tdma_iid_of(node, address + sizeof self->options.prefix);
}

tdma_rpl_link tdma_rpl_link_between(uint16_t source, uint16_t destination)
{
    tdma_rpl_link link;

    tdma_iid_of(source, link.source);
    tdma_iid_of(destination, link.destination);
    return link;
}

void tdma_rpl_tell_standing(const rpl *self)
{
    /* RFC 8180's join metric. */
    unsigned metric = self->rank == TDMA_NO_RANK
                          ? UINT8_MAX
                          : self->rank / self->dodag_config.min_hop_rank_increase - 1U;

    self->config.host.set_standing(self->config.host.context,
                                   &(tdma_standing){self->rank,
                                                    (uint8_t)tdma_min(metric, UINT8_MAX),
                                                    self->is_known_to_parent});
}

void tdma_rpl_send(const rpl *self, uint16_t destination, tdma_writer *out)
{
    tdma_rpl_link link = tdma_rpl_link_between(self->config.address, destination);

    tdma_rpl_seal(out, &link);
    self->config.host.send(self->config.host.context, destination, out->bytes, out->length);
}

void tdma_rpl_put_route(const rpl *self, tdma_writer *out, const rpl_route *route,
                        bool is_withdrawn)
{
    tdma_rpl_option target = {.type = TDMA_RPL_TARGET, .prefix_bits = 8 * TDMA_IPV6_BYTES};

    tdma_rpl_address(self, route->destination, target.prefix);
    tdma_rpl_put_option(out, &target);
    tdma_rpl_put_option(
        out, &(tdma_rpl_option){.type = TDMA_RPL_TRANSIT,
                                .path_sequence = route->sequence,
                                .path_lifetime = is_withdrawn ? 0 : route->lifetime,
                                .wants_root_ack = route->wants_root_ack && !is_withdrawn});
}

bool tdma_rpl_read_target(const tdma_rpl_option *option, uint16_t *node)
{
    return option->type == TDMA_RPL_TARGET &&
           tdma_address_of(option->prefix + TDMA_IID_BYTES, node) && *node <= TDMA_MAX_ADDRESS;
}
