/* SPDX-License-Identifier: GPL-2.0-only */
#include "demand.h"

#include "channels.h"
#include "children.h"
#include "delay-goal.h"
#include "grid.h"
#include "links.h"

enum {
    /* A rate follows a rise quickly, and forgets slowly. */
    RISING_ROUNDS = 6,
    FALLING_ROUNDS = 16,
    OWN_RESERVE_PARTS = 3,
    CELLS_RESERVE_PARTS = 4,
    /* Random arrivals need some room above their mean, and a source that fills its cells must ask
     * for more. */
    HEADROOM_PERCENT = 120,
    /* A queue is to be worked off in this many frames. */
    DRAIN_FRAMES = 16,
    /* After a packet for a child, more are expected for so many turns. */
    DOWN_TURNS = 200
};

bool tdma_is_upward(const tdma_collector *self, uint16_t destination)
{
    return destination == TDMA_PARENT ||
           (destination == self->tree.own.parent && destination != TDMA_NO_PARENT);
}

bool tdma_has_cells_for(const tdma_collector *self, uint16_t destination)
{
    if (tdma_is_upward(self, destination))
        return true;
    for (unsigned i = 0; i < TDMA_MAX_CHILDREN && tdma_goes_down(self); i++) {
        if (!tdma_is_tenant(&self->down.children[i]) ||
            self->down.children[i].address != destination)
            continue;
        for (unsigned slot = 0; slot < self->frame; slot++) {
            if (self->down.holdings[TDMA_TO_HEAR][slot].child == i &&
                tdma_downlink_may_send(self, slot))
                return true;
        }
    }
    return false;
}

uint32_t tdma_count_waiting(const tdma_collector *self, uint16_t peer)
{
    uint32_t count = 0;

    for (const tdma_packet *packet = self->engine->queue; packet; packet = packet->next)
        count += peer == TDMA_PARENT ? tdma_is_upward(self, packet->destination)
                                     : packet->destination == peer;
    return count;
}

unsigned tdma_cells_for(unsigned demand)
{
    return tdma_max((demand + TDMA_ONE_CELL - 1) / TDMA_ONE_CELL, 1);
}

static void count(tdma_meter *meter, int packets)
{
    int32_t sum = meter->count + packets;

    meter->count = (int16_t)(sum > INT16_MAX ? INT16_MAX : sum < INT16_MIN ? INT16_MIN : sum);
}

uint32_t tdma_collector_note_offered(tdma_collector *collector, uint16_t destination)
{
    bool is_forwarded = collector->has_received;
    tdma_child *child = tdma_find_child(collector, destination);

    if (child) {
        count(&child->meter, 1);
        collector->down.down_turns = DOWN_TURNS;
    }
    /* Packets that have no cells leave slowly, and must not shut out those that have. */
    if (!tdma_is_upward(collector, destination))
        return tdma_goes_down(collector) && !tdma_has_cells_for(collector, destination)
                   ? collector->engine->config.queue_limit / CELLS_RESERVE_PARTS
                   : 0;
    count(&collector->meter, 1);
    collector->has_received = false;
    /* Or under overload a relay's own packets would crowd out those from far away. */
    return is_forwarded || collector->tree.own.sources == 1
               ? 0
               : collector->engine->config.queue_limit / OWN_RESERVE_PARTS;
}

void tdma_collector_note_received(tdma_collector *collector, uint16_t source)
{
    tdma_child *child = tdma_find_child(collector, source);

    if (child) {
        child->silent_turns = 0;
        collector->has_received = true;
        count(&collector->meter, -1);
    }
}

void tdma_collector_note_finished(tdma_collector *collector, const tdma_packet *packet,
                                  tdma_outcome outcome)
{
    tdma_child *child = tdma_find_child(collector, packet->destination);

    if ((outcome != TDMA_SENT && outcome != TDMA_NO_ACK) || packet->tries == 0)
        return;
    if (child)
        count(&child->meter, packet->tries - 1);
    if (!tdma_is_upward(collector, packet->destination))
        return;
    if (collector->engine->config.use_acks)
        tdma_links_note_sent(collector, packet, outcome == TDMA_SENT);
}

static void measure(const tdma_collector *self, tdma_meter *meter, uint32_t frame_us)
{
    uint32_t rate =
        (uint32_t)tdma_earlier((uint64_t)(meter->count > 0 ? meter->count : 0) * TDMA_ONE_CELL *
                                   frame_us / (self->now - self->measured_at + 1),
                               UINT16_MAX);
    unsigned turns = tdma_max((unsigned)(rate > meter->rate ? RISING_ROUNDS : FALLING_ROUNDS) /
                                  self->pace.turn_rounds,
                              2);

    *meter = (tdma_meter){.rate = (uint16_t)((meter->rate * (turns - 1) + rate) / turns)};
}

static void measure_rates(tdma_collector *self)
{
    uint32_t frame_us = tdma_frame_us(self);

    measure(self, &self->meter, frame_us);
    for (unsigned i = 0; i < TDMA_MAX_CHILDREN; i++) {
        if (self->down.children[i].is_used)
            measure(self, &self->down.children[i].meter, frame_us);
    }
    self->measured_at = self->now;
}

/* The rate with its headroom, and what works off the packets that wait for this peer. */
static uint32_t find_need(const tdma_collector *self, const tdma_meter *meter, uint16_t peer)
{
    return tdma_saturate(meter->rate * (uint32_t)HEADROOM_PERCENT / 100 +
                         tdma_count_waiting(self, peer) * (TDMA_ONE_CELL / DRAIN_FRAMES));
}

unsigned tdma_demand_towards(const tdma_collector *self, const tdma_child *child)
{
    return find_need(self, &child->meter, child->address) *
           tdma_channels_waste(self, tdma_bad_channels_of(self, child)) / TDMA_ONE_CELL;
}

void tdma_measure_demand(tdma_collector *self)
{
    uint32_t effort = tdma_links_parent_tries(self) * tdma_channels_waste(self, self->bad_channels);
    uint32_t packets = 0;
    uint32_t lent_slots = 0;
    uint32_t hops = 0;

    /* In a small network, several rounds follow one another closely in each cycle. */
    if (self->now - self->measured_at >= tdma_cycle_us(&self->node->config) / 2)
        measure_rates(self);
    for (const tdma_child *child = self->down.children;
         child < self->down.children + TDMA_MAX_CHILDREN; child++) {
        if (tdma_is_tenant(child)) {
            packets += child->demand.packets;
            lent_slots +=
                tdma_cells_for(tdma_demanded_cells(&child->demand)) + child->demand.lent_slots +
                (tdma_goes_down(self) ? tdma_cells_for(tdma_demand_towards(self, child)) : 0);
            hops += (uint32_t)child->sources + child->demand.hops;
        }
    }
    self->demand = (tdma_demand){
        .packets = tdma_saturate(packets + find_need(self, &self->meter, TDMA_PARENT)),
        .effort =
            (uint8_t)tdma_min((effort / (TDMA_ONE_CELL * TDMA_ONE_CELL / 32) + 1) / 2, UINT8_MAX),
        .lent_slots = tdma_lends(&self->config) ? tdma_saturate(lent_slots) : self->bad_channels,
        .hops = tdma_saturate(hops),
        .roots = tdma_sum_roots(self)};
}
