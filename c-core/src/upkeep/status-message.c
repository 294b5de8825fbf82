/* SPDX-License-Identifier: GPL-2.0-only */
#include "status-message.h"

#include "../base/link-quality.h"
#include "announce.h"
#include "frame-length.h"
#include "neighbor-watch.h"
#include "repair.h"

enum {
    /* The flags. */
    FREED = 1,
    CHANGES_FRAME = 2,
    REQUESTS = 4,
    LISTS_RECEIVERS = 8,
    HAS_SENDERS = 16,
    LAST_PAGE = 32,
    USES_SLOTS = 64,
    HAS_SLICES = 128,

    PAGE_SHIFT = 5,
    ENTRY_BYTES = 4,
    /* Those that can wait are few, since a short frame is more often heard. */
    MAX_QUIET_ENTRIES = 5,
    /* In an entry, above the slot that is refused. */
    SLOT_MASK = 0x7ff,
    MISSED = 0x1000,
    REFUSES_CLAIM = 0x2000,
    ASKS = 0x4000,
    HEARD_WELL = 0x8000
};

static void get_entries(const tdma_node *node, tdma_reader *in, tdma_report *report)
{
    while (tdma_left(in) > 0 && !in->truncated) {
        uint16_t address = tdma_get_u16(in);
        unsigned entry = tdma_get_u16(in);

        if (address == node->config.address) {
            report->lists_us = true;
            report->asks_us = entry & ASKS;
            report->misses_us = entry & MISSED;
            report->hears_us_well = entry & HEARD_WELL;
            report->refused = entry & SLOT_MASK;
            report->refuses_claim = entry & REFUSES_CLAIM;
        }
    }
}

bool tdma_get_status(const tdma_node *node, tdma_reader *in, tdma_report *report)
{
    tdma_frame_length *length = &report->length;
    unsigned flags = tdma_get_u8(in);
    unsigned page;

    *report = (tdma_report){.freed = flags & FREED,
                            .uses_slots = flags & USES_SLOTS,
                            .sends_to_us = !(flags & LISTS_RECEIVERS),
                            .is_last_page = flags & LAST_PAGE};
    report->slot = tdma_get_u16(in);
    report->claim = tdma_get_u16(in);
    report->degree = tdma_get_u8(in);
    report->request.generation = tdma_get_u8(in);
    length->version = tdma_get_u16(in);
    length->frame = length->next = tdma_get_u16(in);
    if (flags & CHANGES_FRAME) {
        length->next = tdma_get_u16(in);
        length->cycles_left = (uint8_t)tdma_max(tdma_get_u8(in), 1);
    }
    if (flags & REQUESTS) {
        report->request.rounds = tdma_get_u16(in);
        report->request.cycles_left = tdma_get_u8(in);
    }
    if (flags & HAS_SLICES) {
        report->has_slices = true;
        report->slices.generation = tdma_get_u8(in);
        report->slices.state = tdma_get_u8(in);
        report->knowledge = tdma_get_u8(in);
    }
    for (unsigned count = flags & LISTS_RECEIVERS ? tdma_get_u8(in) : 0; count > 0; count--)
        report->names_us |= tdma_get_u16(in) == node->config.address;
    report->sends_to_us |= report->names_us;
    page = tdma_get_u8(in);
    report->page = (uint8_t)(page >> PAGE_SHIFT);
    report->page_bytes = (uint8_t)(page % (1U << PAGE_SHIFT));
    report->audible = tdma_get_bytes(in, report->page_bytes);
    report->senders =
        flags & HAS_SENDERS ? tdma_get_bytes(in, report->page_bytes) : report->audible;
    get_entries(node, in, report);

    return !in->truncated && report->page_bytes <= TDMA_PAGE_BYTES && length->frame != 0 &&
           length->next != 0 &&
           tdma_max(tdma_max(report->slot, report->claim), tdma_max(length->frame, length->next)) <=
               node->config.max_slots;
}

typedef struct slot_page {
    uint8_t audible[TDMA_PAGE_BYTES];
    uint8_t senders[TDMA_PAGE_BYTES];
    unsigned number;
    unsigned bytes;
    unsigned flags;
} slot_page;

static void mark(slot_page *page, unsigned slot, bool is_sender)
{
    unsigned index = slot - 1 - 8 * TDMA_PAGE_BYTES * page->number;

    if (slot == 0 || slot - 1 < 8 * TDMA_PAGE_BYTES * page->number)
        return;
    if (index >= 8 * TDMA_PAGE_BYTES) {
        page->flags &= ~(unsigned)LAST_PAGE;
        return;
    }
    page->bytes = tdma_max(page->bytes, index / 8 + 1);
    tdma_set_bit(page->audible, index, true);
    if (is_sender)
        tdma_set_bit(page->senders, index, true);
    else
        page->flags |= HAS_SENDERS;
}

static slot_page make_page(const tdma_node *node)
{
    slot_page page = {.number = node->upkeep->page, .flags = LAST_PAGE};

    for (unsigned i = 0; i < node->link_count; i++) {
        const tdma_neighbor *neighbor = &node->links[i].neighbor;

        if (tdma_watch_is_gone(node, i))
            continue;
        mark(&page, neighbor->slot, neighbor->is_sender);
        mark(&page, node->upkeep->peers[i].claim, neighbor->is_sender);
    }
    return page;
}

static void put_entries(tdma_node *node, tdma_writer *out)
{
    tdma_upkeep *upkeep = node->upkeep;
    unsigned first = upkeep->cursor;
    unsigned quiet = 0;

    upkeep->owes = false;
    for (unsigned step = 0; step < node->link_count; step++) {
        unsigned i = (first + step) % node->link_count;
        tdma_link *link = &node->links[i];
        unsigned entry = tdma_repair_refusal(node, i);
        bool is_urgent = entry != 0 || upkeep->peers[i].is_wary;

        if (entry != 0 && entry != link->neighbor.slot)
            entry |= REFUSES_CLAIM;
        if (tdma_watch_asks(node, i))
            entry |= ASKS | (tdma_watch_is_overdue(node, i) ? MISSED : 0U);
        if (entry == 0 && !link->owed && !is_urgent)
            continue;
        if (tdma_room(out) < ENTRY_BYTES || (!is_urgent && quiet++ >= MAX_QUIET_ENTRIES)) {
            if (!upkeep->owes)
                upkeep->cursor = (uint8_t)i;
            upkeep->owes = true;
            continue;
        }
        tdma_put_u16(out, link->neighbor.address);
        tdma_put_u16(out, entry | (tdma_is_heard_well(node, link) ? HEARD_WELL : 0U));
        tdma_watch_note_listed(node, i);
    }
}

bool tdma_put_status(tdma_node *node, tdma_writer *out, bool has_entries)
{
    tdma_upkeep *upkeep = node->upkeep;
    const tdma_config *config = &node->config;
    slot_page page = make_page(node);
    unsigned flags = page.flags | (upkeep->freed_cycles > 0 ? FREED : 0U) |
                     (upkeep->length.cycles_left > 0 ? CHANGES_FRAME : 0U) |
                     (tdma_announces_in_slots(node) && upkeep->alert_cycles > 2 ? USES_SLOTS : 0U) |
                     (node->request->cycles_left > 0 ? REQUESTS : 0U) |
                     (tdma_keeps_reducing(node) ? HAS_SLICES : 0U) |
                     (tdma_watch_lists_receivers(node) ? LISTS_RECEIVERS : 0U);

    tdma_put_header(out, TDMA_MSG_STATUS);
    tdma_put_u8(out, flags);
    tdma_put_u16(out, node->slot);
    tdma_put_u16(out, upkeep->claim);
    tdma_put_u8(out, node->link_count);
    tdma_put_u8(out, node->request->generation);
    tdma_put_u16(out, upkeep->length.version);
    tdma_put_u16(out, upkeep->length.frame);
    if (flags & CHANGES_FRAME) {
        tdma_put_u16(out, upkeep->length.next);
        tdma_put_u8(out, upkeep->length.cycles_left);
    }
    if (flags & REQUESTS) {
        tdma_put_u16(out, node->request->rounds);
        tdma_put_u8(out, node->request->cycles_left);
    }
    if (flags & HAS_SLICES) {
        tdma_put_u8(out, upkeep->slices.generation);
        tdma_put_u8(out, upkeep->slices.state);
        tdma_put_u8(out, tdma_frame_length_knowledge(node));
    }
    if (flags & LISTS_RECEIVERS) {
        tdma_put_u8(out, config->receiver_count);
        for (unsigned i = 0; i < config->receiver_count; i++)
            tdma_put_u16(out, config->receivers[i]);
    }
    tdma_put_u8(out, page.number << PAGE_SHIFT | page.bytes);
    tdma_put_bytes(out, page.audible, page.bytes);
    if (flags & HAS_SENDERS)
        tdma_put_bytes(out, page.senders, page.bytes);
    if (out->overflow || !has_entries)
        return !out->overflow;
    upkeep->page = flags & LAST_PAGE ? 0 : (uint8_t)(upkeep->page + 1);
    put_entries(node, out);
    return true;
}
