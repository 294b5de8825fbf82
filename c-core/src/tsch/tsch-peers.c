/* SPDX-License-Identifier: GPL-2.0-only */
/* The neighbours that a TSCH node knows: its parent, its children and its peers. */
#include "tsch-state.h"

uint32_t tdma_tsch_random_below(const tdma_tsch *tsch, uint32_t bound)
{
    return (uint32_t)((uint64_t)tdma_engine_random(tsch->engine) * bound >> 32);
}

uint16_t tdma_tsch_time_source(const tdma_tsch *tsch)
{
    return tsch->time_source;
}

bool tdma_tsch_has_ranks(const tdma_tsch *tsch)
{
    return tsch->has_given_metric;
}

bool tdma_tsch_is_linked(const tdma_tsch *tsch, uint16_t address)
{
    const tdma_tsch_peer *peer = tdma_tsch_find_peer(tsch, address);
    bool answers = !peer || peer->unanswered < TSCH_UNLINKED_TRIES;

    /* A child that has gone to another parent stops listening long before the routing knows. */
    for (unsigned i = 0; i < tsch->child_count; i++) {
        if (tsch->children[i] == address)
            return answers || peer->sends_until + TSCH_GONE_US > tsch->now + TSCH_LEASE_US;
    }
    return address == tsch->given_parent &&
           (tsch->has_given_metric ? tsch->is_known_to_parent : answers);
}

uint16_t tdma_tsch_child_at(const tdma_tsch *tsch, unsigned index)
{
    return index < tsch->child_count ? tsch->children[index] : TDMA_TSCH_NOBODY;
}

unsigned tdma_tsch_child_count(const tdma_tsch *tsch)
{
    return tsch->child_count;
}

tdma_tsch_peer *tdma_tsch_peer_at(const tdma_tsch *tsch, unsigned index)
{
    return index < tsch->peer_count ? &tsch->peers[index] : NULL;
}

uint16_t tdma_tsch_parent(const tdma_tsch *tsch)
{
    return tsch->given_parent != TDMA_TSCH_NOBODY ? tsch->given_parent : tsch->time_source;
}

tdma_tsch_peer *tdma_tsch_find_peer(const tdma_tsch *tsch, uint16_t address)
{
    for (unsigned i = 0; i < tsch->peer_count; i++) {
        if (tsch->peers[i].address == address)
            return &tsch->peers[i];
    }
    return NULL;
}

static bool is_needed(const tdma_tsch *tsch, const tdma_tsch_peer *peer)
{
    return peer->knows_us_until >= tsch->now || peer->sends_until >= tsch->now ||
           peer->reply.is_queued || peer->address == tdma_tsch_parent(tsch);
}

tdma_tsch_peer *tdma_tsch_add_peer(tdma_tsch *tsch, uint16_t address)
{
    tdma_tsch_peer *peer = tdma_tsch_find_peer(tsch, address);
    bool is_full = tsch->peer_count == tsch->config.max_neighbors;
    unsigned place = is_full ? 0 : tsch->peer_count;

    if (peer || address > TDMA_MAX_ADDRESS)
        return peer;
    while (place < tsch->peer_count && is_needed(tsch, &tsch->peers[place]))
        place++;
    if (place == tsch->config.max_neighbors)
        return NULL;
    if (!is_full)
        tsch->peer_count++;
    tsch->peers[place] = (tdma_tsch_peer){.address = address,
                                          .sequence = (uint8_t)tdma_tsch_random_below(tsch, 256)};
    return &tsch->peers[place];
}

uint32_t tdma_tsch_queued_for(const tdma_tsch *tsch, uint16_t address)
{
    uint32_t count = 0;

    for (const tdma_packet *packet = tsch->engine->queue; packet; packet = packet->next)
        count += packet->destination == address;
    return count;
}

bool tdma_tsch_has_rank(const tdma_tsch *tsch)
{
    return tsch->routed_at == TDMA_NEVER && !tsch->is_source_unranked;
}

bool tdma_tsch_hears_source(const tdma_tsch *tsch, tdma_time now)
{
    return tsch->is_joined && !tsch->is_source_new && !tsch->is_source_unranked &&
           tdma_tsch_parent(tsch) == tsch->time_source &&
           now - tsch->synced_at < 5ULL * tsch->beacon_period_us / 2;
}
