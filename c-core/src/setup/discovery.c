/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A link is given up only while it has worked in one direction alone. Once it has worked in both,
 * each end asks until it learns the other's decision. So loss can hide a link from both ends, with
 * a probability that the number of beacons keeps small, but never from one end only.
 */
#include "discovery.h"

#include "../base/link-quality.h"
#include "agreement.h"
#include "calibration.h"
#include "dwell.h"
#include "packing.h"
#include "two-hop.h"

enum {
    /* Beside the depth: the entries are packed, and have readings. */
    IS_PACKED = 0x8000,
    HAS_READINGS = 0x4000,
    DEPTH_MASK = 0x3fff,
    PLAIN_ENTRY_BITS = 3,
    NO_ENTRY = 0x100,
    /* The overlap follows about this many of the last samples. */
    OVERLAP_STEPS = 16,
    TYPICAL_BYTES = 14,
    /* Beacons go on until all of them being lost is less likely than 2^-MISS_BITS. */
    MISS_BITS = 20,
    MAX_QUIET_BEACONS = 100,
    /* A one-way link is asked for this many times the quiet beacons. */
    ONE_WAY_FACTOR = 2,
    /* An entry is the state, whether we hear the node well enough for data, and how strongly. */
    STATE_MASK = 3,
    HEARD_WELL = 4,
    READING_SHIFT = 3,
    /* A link that could be too weak is judged only after this many beacons. */
    LEAST_SAMPLES = 4,
    MAX_SAMPLES = 16,
    /* A discovery that hops sends beacons on each channel at least so many times. */
    LEAST_ROUNDS = 2
};

static uint32_t window_us(const tdma_node *node)
{
    return tdma_window_us(node, TYPICAL_BYTES);
}

static unsigned quiet_beacons_needed(const tdma_node *node)
{
    const tdma_discovery *discovery = &node->setup->discovery;
    uint64_t expected = (uint64_t)discovery->beacons_heard + discovery->beacons_missed + 1;
    uint64_t all_lost = 1ULL << MISS_BITS;
    unsigned beacons = 0;

    for (; all_lost > 0 && beacons < MAX_QUIET_BEACONS; beacons++)
        all_lost = all_lost * discovery->beacons_missed / expected;
    return tdma_max(beacons, node->config.discovery_beacons);
}

/* By the mean, since under fading a marginal link can have one lucky frame. */
static bool is_strong(const tdma_node *node, const tdma_link *link)
{
    bool is_early = tdma_misjudges(node) && tdma_peer_of(node, link)->samples < LEAST_SAMPLES;

    return tdma_above_link(node, link->rssi_cdbm) >= (is_early ? node->config.rssi_error_cdb : 0);
}

/* Where readings are wrong, the table also holds nodes that only may be links. */
static bool is_only_candidate(const tdma_node *node, const tdma_link *link)
{
    return tdma_misjudges(node) && link->state == TDMA_LINK_HEARD && link->listings == 0 &&
           !is_strong(node, link);
}

static unsigned count_links(const tdma_node *node)
{
    unsigned count = node->link_count;

    for (unsigned i = 0; i < node->link_count && tdma_misjudges(node); i++)
        count -= is_only_candidate(node, &node->links[i]);
    return count;
}

static void drop_candidates(tdma_node *node)
{
    for (unsigned i = node->link_count; i-- > 0;) {
        if (is_only_candidate(node, &node->links[i])) {
            node->links[i] = node->links[--node->link_count];
            node->setup->peers[i] = node->setup->peers[node->link_count];
        }
    }
}

static bool is_unsettled(const tdma_node *node, const tdma_link *link, unsigned quiet_beacons)
{
    return link->state == TDMA_LINK_MUTUAL ||
           (link->state == TDMA_LINK_HEARD && is_strong(node, link) &&
            !tdma_is_narrow(node, link) &&
            link->listings < tdma_min(ONE_WAY_FACTOR * quiet_beacons, UINT8_MAX));
}

static void note_news(tdma_node *node)
{
    node->setup->discovery.last_news = node->now;
    node->setup->discovery.quiet_beacons = 0;
}

static uint32_t least_us(const tdma_node *node)
{
    return tdma_max(node->config.discovery_us,
                    tdma_hops(node) ? LEAST_ROUNDS * TDMA_DWELL_US * node->config.channels : 0U);
}

bool tdma_discovery_is_searching(const tdma_node *node)
{
    const tdma_discovery *discovery = &node->setup->discovery;
    /* A running network listens only in its windows, so a node that is alone calls for longer. */
    tdma_time lone_us =
        node->link_count == 0 ? (tdma_time)node->config.channels * node->config.upkeep_us : 0;

    return tdma_hops(node) && !discovery->closed && node->now < discovery->started + lone_us;
}

static bool may_close(const tdma_node *node)
{
    const tdma_discovery *discovery = &node->setup->discovery;
    unsigned beacons = quiet_beacons_needed(node);

    if (node->now < discovery->started + least_us(node) || tdma_discovery_is_searching(node) ||
        discovery->quiet_beacons < beacons ||
        node->now < discovery->last_news + (tdma_time)beacons * window_us(node))
        return false;
    for (unsigned i = 0; i < node->link_count; i++) {
        if (is_unsettled(node, &node->links[i], beacons))
            return false;
    }
    return true;
}

/* Dropped links stay behind the neighbours, so that their other ends can still be told. */
static void close_table(tdma_node *node)
{
    drop_candidates(node);
    for (unsigned i = 0; i < node->link_count; i++) {
        tdma_link link = node->links[i];
        tdma_setup_peer peer = node->setup->peers[i];
        unsigned place;

        if (link.state != TDMA_LINK_AGREED) {
            node->links[i].state = TDMA_LINK_DROPPED;
            continue;
        }
        tdma_judge_link(node, &link, 0);
        link.neighbor.carries_data =
            (link.hears_us_well || tdma_misjudges(node)) && tdma_is_heard_well(node, &link);
        link.neighbor.is_receiver =
            link.neighbor.carries_data &&
            tdma_is_configured_receiver(&node->config, link.neighbor.address);
        node->links[i] = node->links[node->degree];
        node->setup->peers[i] = node->setup->peers[node->degree];
        /* By address, as a LIST needs them. */
        for (place = node->degree++;
             place > 0 && node->links[place - 1].neighbor.address > link.neighbor.address;
             place--) {
            node->links[place] = node->links[place - 1];
            node->setup->peers[place] = node->setup->peers[place - 1];
        }
        node->setup->peers[place] = peer;
        node->links[place] = link;
    }
    node->setup->discovery.closed = true;
    tdma_two_hop_start(node);
}

static tdma_link *add_link(tdma_node *node, uint16_t address, uint8_t beacon_number)
{
    if (node->link_count == node->config.max_neighbors)
        drop_candidates(node);
    if (node->link_count == node->config.max_neighbors) {
        tdma_fail(node, TDMA_TOO_MANY_NEIGHBORS, 0);
        return NULL;
    }
    node->links[node->link_count] =
        (tdma_link){.neighbor.address = address, .state = TDMA_LINK_HEARD};
    node->setup->peers[node->link_count] = (tdma_setup_peer){.last_beacon = beacon_number};
    if (!tdma_misjudges(node))
        note_news(node);
    return &node->links[node->link_count++];
}

static void measure(tdma_node *node, tdma_link *link, uint8_t beacon_number, int16_t rssi_cdbm)
{
    tdma_discovery *discovery = &node->setup->discovery;
    tdma_setup_peer *peer = tdma_peer_of(node, link);
    uint8_t step = (uint8_t)(beacon_number - peer->last_beacon);

    if (!discovery->closed) {
        link->heard_on |= (uint16_t)(1U << node->channel);
        peer->samples = (uint8_t)tdma_min(peer->samples + 1U, MAX_SAMPLES);
        link->rssi_cdbm =
            (int16_t)(link->rssi_cdbm + ((int32_t)rssi_cdbm - link->rssi_cdbm) / peer->samples);
    }
    if (step == 0 || step > INT8_MAX)
        return;
    discovery->beacons_heard++;
    discovery->beacons_missed += step - 1U;
    peer->last_beacon = beacon_number;
}

/* Candidates at the edge of hearing keep coming, so one is news only if it starts out strong. */
static bool is_news(const tdma_node *node, const tdma_link *link)
{
    return tdma_peer_of(node, link)->samples == 1 && tdma_above_link(node, link->rssi_cdbm) >= 0;
}

static void on_entry(tdma_node *node, tdma_link *link, unsigned entry)
{
    unsigned its_state = entry & STATE_MASK;

    tdma_peer_of(node, link)->its_reading = (uint8_t)(entry >> READING_SHIFT);
    if (tdma_misjudges(node) && !node->setup->discovery.closed)
        tdma_calibrate(node);
    /* It has found the link strong enough, and may be right where we are wrong. */
    if (link->state == TDMA_LINK_HEARD &&
        ((!is_strong(node, link) && !tdma_misjudges(node)) || tdma_is_narrow(node, link)))
        return;
    link->hears_us_well = entry & HEARD_WELL;
    if (its_state == TDMA_LINK_HEARD || its_state == TDMA_LINK_MUTUAL)
        link->owed = true;
    if (link->state == TDMA_LINK_AGREED || link->state == TDMA_LINK_DROPPED)
        return;
    if (its_state == TDMA_LINK_HEARD)
        link->state = TDMA_LINK_MUTUAL;
    else if (its_state == TDMA_LINK_MUTUAL || its_state == TDMA_LINK_AGREED)
        link->state = TDMA_LINK_AGREED;
    else if (its_state == TDMA_LINK_DROPPED)
        link->state = TDMA_LINK_DROPPED;
}

void tdma_discovery_start(tdma_node *node, uint32_t silence_us)
{
    node->setup->discovery = (tdma_discovery){.due = TDMA_NEVER, .started = node->now + silence_us};
    note_news(node);
    tdma_due_within(node, &node->setup->discovery.due, 2 * window_us(node));
    /* Most running networks are heard within one cycle. For the rest, discovery stays open. Nodes
     * that hop first need a common time. */
    node->setup->discovery.due +=
        tdma_hops(node)
            ? silence_us
            : tdma_min(silence_us, node->config.upkeep_us + node->config.upkeep_window_us);
}

void tdma_discovery_hold(tdma_node *node)
{
    tdma_discovery *discovery = &node->setup->discovery;

    if (node->link_count == 0 && discovery->due < discovery->started)
        discovery->due = discovery->started + tdma_random_below(node, 2 * window_us(node));
}

void tdma_discovery_shift(tdma_node *node, tdma_time jump_us)
{
    node->setup->discovery.started += jump_us;
    node->setup->discovery.last_news += jump_us;
    if (node->setup->discovery.due != TDMA_NEVER)
        node->setup->discovery.due += jump_us;
}

/* Ours, if there is one. `sample` becomes one of the nodes listed. */
static unsigned get_entry(const tdma_node *node, unsigned bits, uint16_t *sample, tdma_reader *in)
{
    unsigned count = tdma_get_u8(in);
    tdma_unpacker unpacker = tdma_unpack_start(in);
    unsigned ours = NO_ENTRY;

    for (unsigned i = 0; i < count && !in->truncated; i++) {
        unsigned entry;
        uint16_t address = tdma_unpack(&unpacker, &entry, bits);

        ours = address == node->config.address ? entry : ours;
        *sample = i == node->setup->discovery.beacons_heard % count ? address : *sample;
    }
    return ours;
}

static void note_overlap(tdma_node *node, bool is_heard)
{
    node->overlap =
        (uint8_t)(is_heard ? node->overlap +
                                 (UINT8_MAX - node->overlap + OVERLAP_STEPS - 1) / OVERLAP_STEPS
                           : node->overlap - node->overlap / OVERLAP_STEPS);
}

void tdma_discovery_receive(tdma_node *node, uint16_t source, int16_t rssi_cdbm, tdma_reader *in)
{
    tdma_discovery *discovery = &node->setup->discovery;
    uint8_t number = tdma_get_u8(in);
    uint8_t its_links = tdma_get_u8(in);
    uint16_t root = tdma_get_u16(in);
    uint16_t depth = tdma_get_u16(in);
    tdma_link *link = tdma_find_link(node, source);

    uint16_t sample = node->config.address;
    unsigned entry = tdma_left(in) > 0
                         ? get_entry(node, depth & HAS_READINGS ? 8 : PLAIN_ENTRY_BITS, &sample, in)
                         : NO_ENTRY;

    if (in->truncated || !(depth & IS_PACKED))
        return;
    if (!link && !discovery->closed && tdma_may_be_link(node, rssi_cdbm) &&
        (node->link_count < node->config.max_neighbors || tdma_above_link(node, rssi_cdbm) >= 0))
        link = add_link(node, source, number);
    if (!link)
        return;

    measure(node, link, number, rssi_cdbm);
    if (tdma_misjudges(node) && is_news(node, link))
        note_news(node);
    node->contenders = tdma_max(node->contenders, tdma_max(count_links(node), its_links));
    if (sample != node->config.address)
        note_overlap(node, tdma_find_link(node, sample));
    if (entry != NO_ENTRY)
        on_entry(node, link, entry);
    if (link->state == TDMA_LINK_AGREED)
        tdma_agreement_offer_root(node, link, root, depth & DEPTH_MASK);

    /* A node that hears few others stops listening sooner than we beacon: answer at its pace. */
    if (link->owed || is_unsettled(node, link, quiet_beacons_needed(node))) {
        uint64_t its_pace = (uint64_t)window_us(node) * (its_links + 8U) / (node->contenders + 8U);

        tdma_due_within(node, &discovery->due, (uint32_t)(2 * its_pace));
    }
}

static bool is_listed(const tdma_node *node, const tdma_link *link, unsigned quiet_beacons)
{
    return link->owed || is_unsettled(node, link, quiet_beacons);
}

/* The link to be listed with the lowest address from `least` on, or NULL. */
static tdma_link *next_listed(tdma_node *node, uint32_t least, unsigned quiet_beacons)
{
    tdma_link *next = NULL;

    for (tdma_link *link = node->links; link < node->links + node->link_count; link++) {
        if (link->neighbor.address >= least &&
            (!next || link->neighbor.address < next->neighbor.address) &&
            is_listed(node, link, quiet_beacons))
            next = link;
    }
    return next;
}

/* Those that do not fit go first in the next beacon. */
static void put_entries(tdma_node *node, tdma_writer *out)
{
    tdma_discovery *discovery = &node->setup->discovery;
    unsigned beacons = quiet_beacons_needed(node);
    tdma_link *link = next_listed(node, discovery->cursor, beacons);
    bool is_rest = link && discovery->cursor != 0;
    uint8_t *written = out->bytes + out->length;
    unsigned count = 0;
    uint16_t most = 0;
    tdma_packer packer;

    link = link ? link : next_listed(node, 0, beacons);
    if (!link)
        return;
    for (const tdma_link *other = node->links; other < node->links + node->link_count; other++) {
        if (other->neighbor.address >= link->neighbor.address && is_listed(node, other, beacons)) {
            count++;
            most = (uint16_t)tdma_max(most, other->neighbor.address);
        }
    }
    tdma_put_u8(out, 0);
    packer = tdma_pack_start(out, count, link->neighbor.address, most);
    while (link && tdma_pack(&packer, link->neighbor.address,
                             link->state | (tdma_is_heard_well(node, link) ? HEARD_WELL : 0U) |
                                 tdma_calibration_reading(node, link) << READING_SHIFT,
                             tdma_misjudges(node) ? 8 : PLAIN_ENTRY_BITS)) {
        (*written)++;
        link->owed = false;
        tdma_count_round(&link->listings);
        link = next_listed(node, packer.next, beacons);
    }
    discovery->cursor = link ? link->neighbor.address : 0;
    if (link || (is_rest && next_listed(node, 0, beacons)))
        tdma_due_within(node, &discovery->due, window_us(node));
}

void tdma_discovery_compose(tdma_node *node, tdma_writer *out)
{
    tdma_discovery *discovery = &node->setup->discovery;

    discovery->due = TDMA_NEVER;
    if (!discovery->closed && may_close(node)) {
        close_table(node);
        return;
    }
    tdma_put_header(out, TDMA_MSG_BEACON);
    tdma_put_u8(out, discovery->beacon_number++);
    tdma_put_u8(out, count_links(node));
    tdma_put_u16(out, node->setup->agreement.root);
    tdma_put_u16(out, tdma_min(node->setup->agreement.depth, DEPTH_MASK) | IS_PACKED |
                          (tdma_misjudges(node) ? HAS_READINGS : 0U));
    put_entries(node, out);
    if (discovery->closed)
        return;
    /* While our beacons are long, so are the neighbours'. */
    discovery->due = tdma_retry_time(
        node, tdma_window_us(node, tdma_max((unsigned)out->length, TYPICAL_BYTES)), 0);
    if (discovery->quiet_beacons < UINT16_MAX)
        discovery->quiet_beacons++;
}
