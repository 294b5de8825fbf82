/* SPDX-License-Identifier: GPL-2.0-only */
#include "message.h"

#include "../base/hopping.h"
#include "../upkeep/clock.h"
#include "downlink.h"
#include "links.h"
#include "pace.h"
#include "uplink.h"

enum {
    /* In one byte with the band's channel: the parent that the sender wants follows. */
    MOVES = 128
};

static tdma_time lease_end(const tdma_collector *self)
{
    tdma_time end = self->now + self->pace.lease_us;

    /* What was lent to us, we can give for no longer than we have it. */
    return tdma_lends(&self->config) && !self->config.is_sink
               ? tdma_earlier(end, self->up.version != 0 ? self->up.lease_until : 0)
               : end;
}

static void put_report(tdma_collector *self, tdma_writer *out)
{
    tdma_put_u8(out, self->up.echo);
    tdma_put_u8(out, self->up.shared);
    tdma_put_u16(out, self->demand.packets);
    tdma_put_u8(out, self->demand.effort);
    tdma_put_u16(out, self->demand.hops);
    tdma_put_u16(out, self->demand.roots);
    tdma_put_u16(out, self->demand.lent_slots);
    self->former.promised_until = tdma_lease_units(self->now + self->pace.lease_us) + 2;
}

static void get_report(tdma_reader *in, tdma_child_report *report)
{
    report->echo = tdma_get_u8(in);
    report->shared = tdma_get_u8(in);
    report->demand.packets = tdma_get_u16(in);
    report->demand.effort = tdma_get_u8(in);
    report->demand.hops = tdma_get_u16(in);
    report->demand.roots = tdma_get_u16(in);
    report->demand.lent_slots = tdma_get_u16(in);
}

void tdma_compose_message(tdma_collector *self, uint32_t lead_us, tdma_writer *out)
{
    unsigned flags = tdma_pace_flags(self) | (tdma_lends(&self->config) ? TDMA_LENDS : 0U) |
                     (tdma_goes_down(self) ? TDMA_GOES_DOWN : 0U) |
                     (self->is_cleared ? 0U : TDMA_NOT_YET) |
                     (tdma_downlink_is_parent(self) ? TDMA_IS_PARENT : 0U);

    tdma_put_header(out, TDMA_MSG_COLLECTOR);
    tdma_tree_compose(&self->tree, out);
    tdma_put_u8(out, flags);
    tdma_put_u8(out, self->down.band.channel | (self->tree.wanted != TDMA_NO_PARENT ? MOVES : 0U));
    tdma_put_u8(out, self->down.band.sharing);
    tdma_put_u8(out, self->down.band.place);
    if (self->tree.wanted != TDMA_NO_PARENT)
        tdma_put_u16(out, self->tree.wanted);
    if (self->tree.own.parent != TDMA_NO_PARENT)
        put_report(self, out);
    if (flags & TDMA_IS_PARENT)
        tdma_downlink_compose(self, lease_end(self), out);
    else
        self->down.shared = self->down.wanted_shared = 0;
    tdma_clock_put_time(out, self->now + lead_us);
}

/* Returns the message's flags. */
static unsigned receive(tdma_collector *self, uint16_t source, const tdma_link *link,
                        uint32_t apart_us, tdma_reader *in)
{
    /* A cell is safe only on a link that the protected schedule protects both ways. */
    const tdma_tree_neighbor *neighbor = tdma_tree_receive(
        &self->tree, source, link && link->neighbor.is_receiver && link->neighbor.is_sender, in);
    unsigned flags = tdma_get_u8(in);
    unsigned channel = tdma_get_u8(in);
    tdma_child_report report = {0};

    report.band.channel = (uint8_t)(channel % MOVES);
    report.band.sharing = tdma_get_u8(in);
    report.band.place = tdma_get_u8(in);
    report.wanted = channel & MOVES ? tdma_get_u16(in) : TDMA_NO_PARENT;
    if (neighbor && neighbor->place.parent != TDMA_NO_PARENT)
        get_report(in, &report);
    if (!neighbor || in->truncated || !(flags & TDMA_LENDS) == tdma_lends(&self->config) ||
        report.band.channel >= self->config.channels)
        return flags;
    tdma_links_hear(self, source, flags);
    tdma_downlink_receive(self, source, &neighbor->place, &report);
    tdma_uplink_hear_former(self, source, flags, *in);
    if (source == self->tree.wanted && tdma_uplink_is_offered(self, flags, *in))
        tdma_tree_move(&self->tree);
    if (source == self->tree.own.parent)
        tdma_uplink_receive(self, &neighbor->place, flags, report.band, in);
    if (neighbor->is_usable)
        tdma_pace_hear(self, neighbor, flags, apart_us);
    return flags;
}

/* A message tells on which channel a new link works, as a STATUS does. */
static void note_channel(const tdma_collector *self, tdma_link *link, tdma_time frame_start)
{
    const tdma_config *config = &self->node->config;
    tdma_time start = frame_start - (frame_start - self->span.cycle_from_us) % config->data_slot_us;

    if (link && link->is_trusted && tdma_hops(self->node) &&
        frame_start >= self->span.cycle_from_us)
        link->heard_on |= (uint16_t)(1U << tdma_favoring_channel(config->channels,
                                                                 config->favored_channels, start));
}

bool tdma_collector_receive(tdma_collector *collector, tdma_time now, uint16_t source,
                            const uint8_t *payload, size_t length)
{
    return tdma_collector_receive_stamped(collector, now, now, source, payload, length);
}

bool tdma_collector_receive_stamped(tdma_collector *collector, tdma_time now, tdma_time frame_end,
                                    uint16_t source, const uint8_t *payload, size_t length)
{
    tdma_node *node = collector->node;
    tdma_reader in = {.bytes = payload, .length = length};
    tdma_link *link;
    tdma_time ahead_us = 0;
    tdma_time apart_us;
    unsigned type;
    unsigned flags;
    bool has_time;

    if (node->timetable.access != TDMA_ACCESS_DATA || !tdma_get_header(&in, &type))
        return false;
    has_time = type == TDMA_MSG_TIME;
    if (has_time)
        ahead_us = (tdma_clock_get(node, &in) + node->now - frame_end) & TDMA_CLOCK_MASK;
    if ((has_time && !tdma_get_header(&in, &type)) || type != TDMA_MSG_COLLECTOR)
        return false;
    apart_us = tdma_clock_lag(ahead_us) > 0 ? tdma_clock_lag(ahead_us) : ahead_us;
    /* Another network's time is for upkeep to deal with. */
    if (apart_us >= node->config.upkeep_window_us / 4)
        return false;
    link = tdma_find_link(node, source);
    note_channel(collector, link, frame_end - tdma_airtime_us(length));
    tdma_downlink_pass_time(collector, now);
    flags = receive(collector, source, link, (uint32_t)apart_us, &in);
    if (has_time)
        tdma_clock_note(node, link, ahead_us, tdma_pace_pull(collector, source, flags));
    return true;
}
