/* SPDX-License-Identifier: GPL-2.0-only */
#include "two-hop.h"

#include "agreement.h"
#include "packing.h"

enum {
    PAGE_ENTRIES = 48,
    NO_PAGE = 0xff,
    /* For a page: the whole list, packed, behind the root and the parent. */
    PACKED = 0xfe,
    FIXED_BYTES = TDMA_HEADER_BYTES + 9
};

static unsigned page_count(unsigned degree)
{
    return (degree + PAGE_ENTRIES - 1) / PAGE_ENTRIES;
}

static uint8_t all_pages(unsigned degree)
{
    return (uint8_t)((1U << page_count(degree)) - 1);
}

static unsigned page_entries(unsigned degree, unsigned page)
{
    return page < page_count(degree) ? tdma_min(degree - page * PAGE_ENTRIES, PAGE_ENTRIES) : 0;
}

static uint32_t window_us(const tdma_node *node)
{
    return tdma_window_us(node, FIXED_BYTES + 2 * node->contenders / 5);
}

void tdma_two_hop_start(tdma_node *node)
{
    if (node->degree == 0)
        return;
    node->setup->two_hop.pages_owed = all_pages(node->degree);
    node->setup->two_hop.ask_at = node->now + window_us(node);
    tdma_due_within(node, &node->setup->two_hop.due, window_us(node) / 2);
}

static bool add_entry(tdma_node *node, tdma_link *link, unsigned index, uint16_t address,
                      bool receives)
{
    if (address == node->config.address) {
        link->neighbor.index_there = (uint8_t)index;
        link->neighbor.is_sender = receives;
        address = link->neighbor.address;
    }
    return tdma_two_hop_add(node, address);
}

static void note_pages(tdma_node *node, tdma_link *link, uint8_t degree, unsigned pages)
{
    tdma_setup_peer *peer = tdma_peer_of(node, link);

    peer->pages |= (uint8_t)pages;
    peer->listed = peer->pages == all_pages(degree);
    link->neighbor.degree = degree;
    node->contenders = tdma_max(node->contenders, degree);
    node->setup->two_hop.tries = 0;
}

/* These two return false if the rest of the message is of no use. */
static bool get_page(tdma_node *node, tdma_link *link, uint8_t degree, unsigned page,
                     tdma_reader *in)
{
    unsigned entries = page_entries(degree, page);
    tdma_reader addresses = tdma_get_part(in, 2 * (size_t)entries);
    const uint8_t *receivers = tdma_get_bytes(in, TDMA_BITS_BYTES(entries));

    if (in->truncated || entries == 0 || tdma_bit(&tdma_peer_of(node, link)->pages, page))
        return !in->truncated;
    for (unsigned i = 0; i < entries; i++) {
        if (!add_entry(node, link, page * PAGE_ENTRIES + i, tdma_get_u16(&addresses),
                       tdma_bit(receivers, i)))
            return false;
    }
    note_pages(node, link, degree, 1U << page);
    return true;
}

static bool get_packed(tdma_node *node, tdma_link *link, uint8_t degree, tdma_reader *in)
{
    uint16_t root = tdma_get_u16(in);
    uint16_t parent = tdma_get_u16(in);
    tdma_reader again = *in;
    tdma_unpacker unpacker = tdma_unpack_start(in);
    unsigned receives;

    for (unsigned i = 0; i < degree; i++)
        tdma_unpack(&unpacker, &receives, 1);
    if (in->truncated || degree == 0)
        return false;
    tdma_agreement_note_place(node, link, root, parent);
    if (tdma_peer_of(node, link)->listed)
        return true;
    unpacker = tdma_unpack_start(&again);
    for (unsigned i = 0; i < degree; i++) {
        uint16_t address = tdma_unpack(&unpacker, &receives, 1);

        if (!add_entry(node, link, i, address, receives))
            return false;
    }
    note_pages(node, link, degree, all_pages(degree));
    return true;
}

void tdma_two_hop_receive(tdma_node *node, tdma_link *link, tdma_reader *in)
{
    uint8_t degree = tdma_get_u8(in);
    unsigned page = tdma_get_u8(in);

    if ((tdma_peer_of(node, link)->pages != 0 && degree != link->neighbor.degree) ||
        !(page == PACKED ? get_packed(node, link, degree, in)
                         : get_page(node, link, degree, page, in)))
        return;
    while (node->setup->discovery.closed && tdma_left(in) >= 2) {
        if (tdma_get_u16(in) == node->config.address) {
            node->setup->two_hop.pages_owed = all_pages(node->degree);
            tdma_due_within(node, &node->setup->two_hop.due, window_us(node) / 2);
        }
    }
}

/* False, and nothing is written, if the list is too long for one frame. */
static bool put_packed(tdma_node *node, tdma_writer *out)
{
    tdma_writer trial = *out;
    tdma_packer packer;

    tdma_put_u8(&trial, node->degree);
    tdma_put_u8(&trial, PACKED);
    tdma_put_u16(&trial, node->setup->agreement.root);
    tdma_put_u16(&trial, node->setup->agreement.parent);
    packer = tdma_pack_start(&trial, node->degree, node->links[0].neighbor.address,
                             node->links[node->degree - 1].neighbor.address);
    for (unsigned i = 0; i < node->degree; i++) {
        if (!tdma_pack(&packer, node->links[i].neighbor.address,
                       node->links[i].neighbor.is_receiver, 1))
            return false;
    }
    *out = trial;
    node->setup->two_hop.pages_owed = 0;
    tdma_agreement_fix_place(node);
    return true;
}

static void put_page(tdma_node *node, tdma_writer *out)
{
    tdma_two_hop *two_hop = &node->setup->two_hop;
    uint8_t receivers[TDMA_BITS_BYTES(PAGE_ENTRIES)] = {0};
    unsigned page = NO_PAGE;
    unsigned entries;

    /* In turn, or requests that keep coming would starve the last page. */
    while (two_hop->pages_owed != 0 && page == NO_PAGE) {
        two_hop->cursor = (uint8_t)((two_hop->cursor + 1) % 8);
        if (tdma_bit(&two_hop->pages_owed, two_hop->cursor)) {
            page = two_hop->cursor;
            tdma_set_bit(&two_hop->pages_owed, page, false);
        }
    }
    entries = page_entries(node->degree, page);
    tdma_put_u8(out, node->degree);
    tdma_put_u8(out, page);
    for (unsigned i = 0; i < entries; i++) {
        const tdma_neighbor *neighbor = &node->links[page * PAGE_ENTRIES + i].neighbor;

        tdma_put_u16(out, neighbor->address);
        tdma_set_bit(receivers, i, neighbor->is_receiver);
    }
    tdma_put_bytes(out, receivers, TDMA_BITS_BYTES(entries));
}

static void put_requests(tdma_node *node, tdma_writer *out)
{
    unsigned first = tdma_random_below(node, node->degree);

    for (unsigned step = 0; step < node->degree && tdma_room(out) >= 2; step++) {
        const tdma_link *link = &node->links[(first + step) % node->degree];

        if (!tdma_peer_of(node, link)->listed)
            tdma_put_u16(out, link->neighbor.address);
    }
}

void tdma_two_hop_compose(tdma_node *node, tdma_writer *out)
{
    tdma_two_hop *two_hop = &node->setup->two_hop;
    bool complete = tdma_two_hop_complete(node);

    two_hop->due = TDMA_NEVER;
    if (complete && two_hop->pages_owed == 0)
        return;
    tdma_put_header(out, TDMA_MSG_LIST);
    if (two_hop->pages_owed == 0 || !put_packed(node, out))
        put_page(node, out);
    if (!complete && node->now >= two_hop->ask_at) {
        put_requests(node, out);
        two_hop->ask_at = tdma_retry_time(node, window_us(node), two_hop->tries++);
    }
    if (!complete)
        two_hop->due = two_hop->ask_at;
    if (two_hop->pages_owed != 0)
        tdma_due_within(node, &two_hop->due, window_us(node));
}

bool tdma_two_hop_complete(const tdma_node *node)
{
    for (unsigned i = 0; i < node->degree; i++) {
        if (!node->setup->peers[i].listed)
            return false;
    }
    return node->setup->discovery.closed;
}
