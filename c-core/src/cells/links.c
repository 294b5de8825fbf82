/* SPDX-License-Identifier: GPL-2.0-only */
#include "links.h"

#include "../routing/toll.h"
#include "channels.h"

enum {
    ONE_TRY = TDMA_TREE_ONE_TRY,
    MEMORY_PACKETS = 32,
    /* A packet that is lost counts for so many times its tries. */
    PENALTY = 2,
    /* What is known of a link that is no longer used fades in about so many turns. */
    FADING_TURNS = 256,
    /* A few messages say little of a link, so the node's mean over all links counts for so many. */
    PRIOR_MESSAGES = 16,
    /* So many tries in a row do not fail by chance on a link that has needed no more than those. */
    SURE_TRIES = 5,
    DOUBTFUL_TRIES = 3,
    SEARCH_TURNS = 8,
    GOOD_TRIES = ONE_TRY * 9 / 8,
    /* Nor do so many packets, on any link that is worth keeping. */
    HOPELESS_PACKETS = 4
};

static unsigned square(unsigned tries)
{
    tries = tdma_min(tries, 15 * ONE_TRY);
    return tries * tries / ONE_TRY;
}

/* A frame and its ACK are each taken to get through as often as the neighbour's messages. */
static unsigned guess_tries(const tdma_tree_neighbor *neighbor, unsigned deafness)
{
    unsigned one_way = (ONE_TRY * neighbor->sent + PRIOR_MESSAGES * deafness) /
                       (neighbor->heard + (unsigned)PRIOR_MESSAGES);

    return square(one_way);
}

static unsigned find_tries(const tdma_tree *tree, const tdma_tree_neighbor *neighbor)
{
    return neighbor->tries != 0 ? neighbor->tries
                                : guess_tries(neighbor, tdma_find_deafness(tree, ONE_TRY));
}

unsigned tdma_links_parent_tries(const tdma_collector *self)
{
    const tdma_tree_neighbor *parent = tdma_tree_find(&self->tree, self->tree.own.parent);

    return parent && self->engine->config.use_acks
               ? tdma_min(find_tries(&self->tree, parent),
                          (self->engine->config.max_retries + 1U) * ONE_TRY)
               : ONE_TRY;
}

bool tdma_links_doubt_parent(const tdma_collector *self)
{
    const tdma_packet *packet = self->engine->queue;

    while (packet && packet->destination != self->tree.own.parent)
        packet = packet->next;
    return self->tree.failures > 0 || (packet && packet->tries >= DOUBTFUL_TRIES &&
                                       tdma_links_parent_tries(self) <= GOOD_TRIES);
}

void tdma_links_note_sent(tdma_collector *self, const tdma_packet *packet, bool is_acknowledged)
{
    tdma_tree_neighbor *neighbor = tdma_tree_find(&self->tree, packet->destination);
    /* A try in a shared cell may have collided, which says nothing of the link. */
    unsigned tries = packet->tries - packet->shared;
    bool is_gone = false;

    if (neighbor && tries > 0) {
        unsigned last = find_tries(&self->tree, neighbor);
        unsigned sample = tries * (is_acknowledged ? 1U : PENALTY) * ONE_TRY;

        neighbor->tries = tdma_saturate((last * (MEMORY_PACKETS - 1) + sample) / MEMORY_PACKETS);
        /* On a lossy link, a packet now and then fails though the parent is there. */
        is_gone = !is_acknowledged && tries >= SURE_TRIES && last <= GOOD_TRIES;
    }
    if (neighbor && is_acknowledged)
        neighbor->age = (uint8_t)tdma_min(neighbor->age, 1);
    tdma_channels_note(self, packet, is_acknowledged);
    tdma_tree_note_sent(&self->tree, packet->destination, is_acknowledged);
    if (packet->destination == self->tree.own.parent &&
        (is_gone || self->tree.failures >= HOPELESS_PACKETS))
        tdma_tree_shun_parent(&self->tree);
}

void tdma_links_hear(tdma_collector *self, uint16_t address, unsigned flags)
{
    tdma_tree_neighbor *neighbor = tdma_tree_find(&self->tree, address);

    /* It has been off, so the packets that it missed say nothing of the link. */
    if (flags & TDMA_NOT_YET)
        neighbor->tries = 0;
    /* A parent that has failed is better than none, once no other has turned up. */
    if ((flags & TDMA_NOT_YET) ||
        (self->tree.own.parent == TDMA_NO_PARENT && self->tree.lost_rounds >= SEARCH_TURNS))
        neighbor->shunned = 0;
}

void tdma_links_name_needed(tdma_collector *self)
{
    const tdma_tree *tree = &self->tree;
    uint16_t needed = tree->own.parent;
    unsigned least = UINT16_MAX;

    for (const tdma_tree_neighbor *other = tree->neighbors;
         other < tree->neighbors + tree->count && tree->own.parent == TDMA_NO_PARENT &&
         tree->lost_rounds >= SEARCH_TURNS;
         other++) {
        const tdma_link *link = tdma_find_link(self->node, other->address);

        if (link && link->neighbor.is_sender && link->state == TDMA_LINK_AGREED &&
            other->place.has_route && other->toll < least) {
            least = other->toll;
            needed = other->address;
        }
    }
    self->node->next_hop = needed;
}

/* The tries that a packet needs on the better half of the node's links. The rest may be poor for
 * reasons of their own. */
static unsigned find_usual_tries(const tdma_tree *tree, unsigned deafness)
{
    unsigned heard = 1;
    unsigned sent = 1;

    for (const tdma_tree_neighbor *other = tree->neighbors; other < tree->neighbors + tree->count;
         other++) {
        if (other->is_usable && other->sent * (unsigned)ONE_TRY <= other->heard * (deafness + 1)) {
            heard += other->heard;
            sent += other->sent;
        }
    }
    return tdma_max(square(ONE_TRY * sent / heard), ONE_TRY);
}

void tdma_links_set_tolls(tdma_collector *self)
{
    tdma_tree *tree = &self->tree;
    unsigned deafness = tdma_find_deafness(tree, ONE_TRY);
    unsigned usual = find_usual_tries(tree, deafness);

    for (tdma_tree_neighbor *other = tree->neighbors; other < tree->neighbors + tree->count;
         other++) {
        unsigned guess = guess_tries(other, deafness);
        unsigned tries = other->tries != 0 ? other->tries : guess;

        if (other->tries != 0 && other->address == tree->own.parent)
            tries = tdma_channels_as_for_messages(self, tries);
        else if (other->tries != 0)
            other->tries =
                (uint16_t)(tries > guess ? tries - 1 - (tries - guess) / FADING_TURNS : 0);
        /* Where all links lose frames, chance must not make the one in use look the worst. */
        other->toll = (uint16_t)(tdma_find_toll(deafness, ONE_TRY) +
                                 tdma_find_toll(tries * ONE_TRY / usual, ONE_TRY));
    }
}
