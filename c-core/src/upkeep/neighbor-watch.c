/* SPDX-License-Identifier: GPL-2.0-only */
#include "neighbor-watch.h"

#include "../base/hopping.h"
#include "../base/link-quality.h"
#include "tuning.h"

enum {
    /* The heartbeat keeps to about this many STATUS messages in a window. */
    HEARTBEATS_IN_WINDOW = 4,
    LEAST_HEARTBEAT = 2,
    /* An overdue neighbour is asked for this many cycles before it is given up. */
    GRACE_CYCLES = 10,
    /* Then nodes beyond the neighbours spoil frames too, and CSMA/CA does not sense them. */
    INTERFERENCE_GRACE_CYCLES = 40,
    LONGEST_DUE_AGE = 200,
    /* In a crowd, a neighbour that was given up by mistake can take this long to be heard again. */
    LOST_CYCLES = 128,
    UNANSWERED_ASKS = 32,
    DEAF_ASK_ONE_IN = 8,
    RSSI_SAMPLES = 2,
    NOISY_RSSI_SAMPLES = 4,
    /* A link's strength differs from channel to channel. */
    HOPPING_RSSI_SAMPLES = 12
};

unsigned tdma_watch_heartbeat(unsigned degree)
{
    return tdma_max(LEAST_HEARTBEAT, (degree + 1) / HEARTBEATS_IN_WINDOW);
}

static unsigned due_age(const tdma_node *node, unsigned index)
{
    const tdma_link *link = &node->links[index];
    unsigned age =
        2 * tdma_watch_heartbeat(node->upkeep->peers[index].uses_slots ? 0 : link->neighbor.degree);

    if (tdma_is_narrow(node, link))
        return LONGEST_DUE_AGE;
    /* Only its heartbeats show that a mere interferer is there, and many of those are lost. */
    if (tdma_misjudges(node) && !link->neighbor.is_sender)
        age = tdma_max(
            age, tdma_min(tdma_is_doubtful(node, link) ? UINT8_MAX : 4 * age, LONGEST_DUE_AGE));
    return age;
}

bool tdma_watch_is_overdue(const tdma_node *node, unsigned index)
{
    return node->upkeep->peers[index].age > due_age(node, index);
}

static unsigned grace_cycles(const tdma_node *node)
{
    /* A link that hops can be dead for several windows in a row. */
    return tdma_expects_interference(node) ? INTERFERENCE_GRACE_CYCLES
                                           : GRACE_CYCLES + tdma_search_cycles(&node->config);
}

bool tdma_watch_is_gone(const tdma_node *node, unsigned index)
{
    return node->upkeep->peers[index].age > due_age(node, index) + grace_cycles(node) / 2;
}

bool tdma_watch_is_deaf(const tdma_node *node, unsigned index)
{
    const tdma_link *link = &node->links[index];

    return (link->state != TDMA_LINK_AGREED && link->listings >= UNANSWERED_ASKS) ||
           (tdma_is_narrow(node, link) && node->upkeep->peers[index].trial == 0);
}

bool tdma_watch_is_sure(const tdma_node *node, unsigned index)
{
    return node->links[index].state == TDMA_LINK_AGREED &&
           !tdma_is_doubtful(node, &node->links[index]) &&
           !tdma_is_narrow(node, &node->links[index]);
}

bool tdma_watch_matters(const tdma_node *node, unsigned index)
{
    const tdma_link *link = &node->links[index];

    return link->state == TDMA_LINK_AGREED && !tdma_is_narrow(node, link) &&
           (!tdma_misjudges(node) || link->neighbor.carries_data);
}

bool tdma_watch_lists_receivers(const tdma_node *node)
{
    return node->config.receivers && node->config.receiver_count <= TDMA_MAX_LISTED;
}

static bool may_send_to_us(const tdma_node *node, unsigned index)
{
    const tdma_link *link = &node->links[index];

    return (tdma_is_heard_well(node, link) || tdma_misjudges(node)) &&
           !tdma_watch_is_deaf(node, index) &&
           (link->hears_us_well || node->upkeep->peers[index].is_unsure);
}

bool tdma_watch_protects(const tdma_node *node, unsigned index)
{
    bool may_receive = tdma_misjudges(node)
                           ? node->links[index].is_heard_well && !tdma_watch_is_deaf(node, index)
                           : may_send_to_us(node, index);

    return may_receive &&
           (!tdma_watch_lists_receivers(node) ||
            tdma_is_configured_receiver(&node->config, node->links[index].neighbor.address));
}

static void classify(tdma_node *node, unsigned index)
{
    tdma_link *link = &node->links[index];
    tdma_neighbor *neighbor = &link->neighbor;

    neighbor->carries_data = link->state == TDMA_LINK_AGREED &&
                             (link->hears_us_well || tdma_misjudges(node)) &&
                             tdma_is_heard_well(node, link);
    neighbor->is_receiver =
        neighbor->carries_data && tdma_is_configured_receiver(&node->config, neighbor->address);
    neighbor->is_sender = node->upkeep->peers[index].names_us && may_send_to_us(node, index);
}

void tdma_watch_start(tdma_node *node)
{
    for (unsigned i = node->link_count; i-- > node->degree;) {
        if (tdma_is_doubtful(node, &node->links[i]))
            node->links[i] = node->links[--node->link_count];
    }
    for (unsigned i = 0; i < node->link_count; i++) {
        tdma_link *link = &node->links[i];
        bool is_one_way = i >= node->degree;

        node->upkeep->peers[i] =
            (tdma_peer){.is_unsure = is_one_way, .names_us = link->neighbor.is_sender};
        if (tdma_misjudges(node))
            link->hears_us_well = link->neighbor.is_sender;
        link->owed = false;
        link->listings = is_one_way ? UNANSWERED_ASKS : 0;
        tdma_zero(tdma_closed_at(node, i), TDMA_BITS_BYTES(node->config.max_slots));
    }
    node->degree = node->link_count;
}

static void remove_link(tdma_node *node, unsigned index)
{
    tdma_upkeep *upkeep = node->upkeep;
    unsigned last = node->degree = --node->link_count;

    /* A background that is running notices for itself. */
    if (tdma_watch_matters(node, index) && !upkeep->is_outdated &&
        (upkeep->slices.state == TDMA_SLICES_OFF || upkeep->idle_cycles > 0)) {
        upkeep->lost = node->links[index].neighbor.address;
        upkeep->lost_cycles = LOST_CYCLES;
    }
    node->links[index] = node->links[last];
    upkeep->peers[index] = upkeep->peers[last];
    for (size_t i = 0; i < TDMA_BITS_BYTES(node->config.max_slots); i++)
        tdma_closed_at(node, index)[i] = tdma_closed_at(node, last)[i];
    upkeep->may_descend = upkeep->wants_census = true;
    upkeep->freed_cycles = TDMA_FREED_CYCLES;
    tdma_upkeep_stir(upkeep);
}

static tdma_link *add_link(tdma_node *node, uint16_t address, int16_t rssi_cdbm)
{
    unsigned index;

    for (unsigned i = 0; i < node->link_count && node->link_count == node->config.max_neighbors;
         i++) {
        if (tdma_watch_is_overdue(node, i))
            remove_link(node, i);
    }
    if (node->link_count == node->config.max_neighbors) {
        tdma_fail(node, TDMA_TOO_MANY_NEIGHBORS, 0);
        return NULL;
    }
    index = node->link_count++;
    node->degree = node->link_count;
    node->links[index] = (tdma_link){.neighbor = {.address = address, .period = 1},
                                     .state = TDMA_LINK_HEARD,
                                     .is_trusted = node->config.has_cells,
                                     .rssi_cdbm = rssi_cdbm};
    tdma_judge_link(node, &node->links[index], 0);
    node->upkeep->peers[index] =
        (tdma_peer){.is_unsure = true, .trial = (uint8_t)tdma_search_cycles(&node->config)};
    tdma_zero(tdma_closed_at(node, index), TDMA_BITS_BYTES(node->config.max_slots));
    node->upkeep->owes = true;
    tdma_upkeep_stir(node->upkeep);
    return &node->links[index];
}

/* A link that was just strong enough must not come and go with the noise. */
static bool is_in_reach(const tdma_node *node, const tdma_link *link)
{
    return tdma_above_link(node, link->rssi_cdbm) >=
           (tdma_misjudges(node) ? -2 * TDMA_NOISE_CDB : 0);
}

bool tdma_watch_admits(tdma_node *node, uint16_t source, int16_t rssi_cdbm,
                       const tdma_report *report)
{
    int32_t above = tdma_above_link(node, rssi_cdbm);
    uint16_t *candidate;

    if (!tdma_misjudges(node) || node->timetable.access != TDMA_ACCESS_DATA ||
        node->upkeep->fresh_cycles > 0)
        return above >= 0;
    if (report->lists_us)
        return above >= -2 * TDMA_NOISE_CDB;
    /* Of all the nodes just out of reach, one often has a lucky frame, but hardly two in a row. */
    candidate = &node->upkeep->candidates[source % TDMA_CANDIDATES];
    if (above < TDMA_NOISE_CDB) {
        *candidate = *candidate == source + 1U ? 0 : *candidate;
        return false;
    }
    if (above >= 2 * TDMA_NOISE_CDB || *candidate == source + 1U)
        return true;
    *candidate = (uint16_t)(source + 1U);
    return false;
}

/* The mean of a link's strength follows about so many readings. */
static int32_t count_samples(const tdma_node *node)
{
    if (tdma_hops(node))
        return HOPPING_RSSI_SAMPLES;
    return tdma_misjudges(node) ? NOISY_RSSI_SAMPLES : RSSI_SAMPLES;
}

tdma_link *tdma_watch_receive(tdma_node *node, uint16_t source, int16_t rssi_cdbm,
                              const tdma_report *report)
{
    tdma_link *link = tdma_find_link(node, source);
    tdma_peer *peer;
    bool was_heard_well;

    if (!link)
        link = add_link(node, source, rssi_cdbm);
    if (!link)
        return NULL;
    peer = &node->upkeep->peers[link - node->links];
    was_heard_well = tdma_is_heard_well(node, link);
    link->rssi_cdbm =
        (int16_t)(link->rssi_cdbm + ((int32_t)rssi_cdbm - link->rssi_cdbm) / count_samples(node));
    if (!is_in_reach(node, link))
        return NULL;
    link->heard_on |= tdma_heard_channel_bit(node);
    tdma_judge_link(node, link, TDMA_NOISE_CDB);
    peer->age = 0;
    peer->uses_slots = report->uses_slots;
    peer->names_us = report->sends_to_us;
    link->neighbor.degree = report->degree;
    if (report->lists_us) {
        link->state = TDMA_LINK_AGREED;
        link->hears_us_well = report->hears_us_well;
        link->listings = 0;
        link->owed |= report->asks_us;
        peer->is_unsure = false;
    }
    link->hears_us_well |= tdma_misjudges(node) && report->names_us;
    if (was_heard_well != tdma_is_heard_well(node, link)) {
        peer->is_unsure = link->owed = true;
        tdma_upkeep_stir(node->upkeep);
    }
    node->upkeep->owes |= link->owed;
    classify(node, (unsigned)(link - node->links));
    return link;
}

void tdma_watch_note_data(tdma_node *node, uint16_t source)
{
    const tdma_link *link = tdma_find_link(node, source);
    const tdma_timetable *timetable = &node->timetable;

    /* In another slot than we know of, it must not keep what we know of it alive. */
    if (link && is_in_reach(node, link) && node->now < timetable->until_us &&
        (node->config.has_cells ||
         (node->now - timetable->start_us) / timetable->slot_us % link->neighbor.period + 1 ==
             link->neighbor.slot))
        node->upkeep->peers[link - node->links].age = 0;
}

void tdma_watch_note_alive(tdma_node *node, unsigned index)
{
    if (is_in_reach(node, &node->links[index]))
        node->upkeep->peers[index].age = 0;
}

void tdma_watch_end_cycle(tdma_node *node)
{
    tdma_upkeep *upkeep = node->upkeep;

    if (upkeep->lost_cycles > 0 && tdma_find_link(node, upkeep->lost))
        upkeep->lost_cycles = 0;
    upkeep->is_outdated |= upkeep->lost_cycles == 1;
    tdma_count_down(&upkeep->lost_cycles);
    for (unsigned i = node->link_count; i-- > 0;) {
        tdma_count_down(&node->upkeep->peers[i].trial);
        if (node->links[i].is_trusted && upkeep->peers[i].trial == 0) {
            node->links[i].is_trusted = false;
            node->links[i].owed |= tdma_is_narrow(node, &node->links[i]);
            upkeep->owes |= node->links[i].owed;
        }
        classify(node, i);
        if (++node->upkeep->peers[i].age > due_age(node, i) + grace_cycles(node))
            remove_link(node, i);
    }
}

bool tdma_watch_asks(tdma_node *node, unsigned index)
{
    if (tdma_watch_is_deaf(node, index))
        return tdma_random_below(node, DEAF_ASK_ONE_IN) == 0;
    return node->upkeep->peers[index].is_unsure || tdma_watch_is_overdue(node, index) ||
           tdma_is_narrow(node, &node->links[index]);
}

void tdma_watch_note_listed(tdma_node *node, unsigned index)
{
    tdma_link *link = &node->links[index];

    link->owed = false;
    if (node->upkeep->in_window)
        node->upkeep->peers[index].is_wary = false;
    if (link->listings < UNANSWERED_ASKS)
        link->listings++;
}
