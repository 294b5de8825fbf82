/* SPDX-License-Identifier: GPL-2.0-only */
#include "tdma/down-routes.h"

#include "tdma/cells.h"

/* All in ticks. */
enum {
    FIRST_REFRESH = 8,
    REFRESH = 300,
    /* The refreshes of different nodes are spread over this time. */
    STAGGER = 61,
    /* A route outlasts two refreshes that are lost. */
    LIFETIME = 3 * (REFRESH + STAGGER) + 1,
    START = 120,
    CALL_EVERY = 10
};

enum {
    /* No more, since the child may be gone. */
    CALL_TRIES = 4
};

void tdma_down_init(tdma_down_routes *self, uint16_t address, bool has_acks, bool has_restarted)
{
    *self = (tdma_down_routes){.own.destination = address,
                               .parent = TDMA_NO_PARENT,
                               .refresh_ticks = REFRESH,
                               .has_acks = has_acks,
                               .has_restarted = has_restarted};
}

/* Entry 0 is the node itself, and the routes follow. */
static tdma_down_route *entry_at(tdma_down_routes *self, uint32_t index)
{
    return index == 0 ? &self->own : &self->routes[index - 1];
}

static tdma_down_route *find(const tdma_down_routes *self, uint16_t destination)
{
    for (uint32_t i = 0; i < self->count; i++) {
        if (self->routes[i].destination == destination)
            return &self->routes[i];
    }
    return NULL;
}

const tdma_down_route *tdma_down_find(const tdma_down_routes *self, uint16_t destination)
{
    return find(self, destination);
}

static void announce_subtree(tdma_down_routes *self)
{
    self->own.is_due = self->own.is_news = true;
    self->own.age = 0;
    self->refresh_ticks =
        self->has_acks ? (uint16_t)(REFRESH + self->own.destination % STAGGER) : FIRST_REFRESH;
    for (uint32_t i = 0; i < self->count; i++)
        self->routes[i].calls =
            self->routes[i].child == self->routes[i].destination ? CALL_TRIES : 0;
}

void tdma_down_set_parent(tdma_down_routes *self, uint16_t parent)
{
    if (parent == self->parent)
        return;
    self->parent = parent;
    /* What is still to be passed on may be outdated by the time that there is a parent again. */
    for (uint32_t i = 0; i < self->count; i++)
        self->routes[i].is_due = self->routes[i].is_news = self->routes[i].is_sent = false;
    if (parent != TDMA_NO_PARENT)
        announce_subtree(self);
}

void tdma_down_tick(tdma_down_routes *self)
{
    self->has_failed = false;
    if (self->ticks < START)
        self->ticks++;
    self->calls_all |=
        self->has_restarted && self->ticks < START / 2 && self->ticks % CALL_EVERY == 1;
    if (++self->own.age >= self->refresh_ticks) {
        self->own.age = 0;
        self->own.is_due = true;
        if (self->refresh_ticks < REFRESH / 2)
            self->refresh_ticks *= 2;
    }
    for (uint32_t i = self->count; i-- > 0;) {
        if (++self->routes[i].age >= LIFETIME)
            self->routes[i] = self->routes[--self->count];
    }
}

/* A call is a message without addresses. */
static bool choose_call(tdma_down_routes *self, uint16_t *destination)
{
    *destination = TDMA_BROADCAST;
    for (uint32_t i = 0; i < self->count && !self->calls_all; i++) {
        if (self->routes[i].calls > 0) {
            self->routes[i].calls--;
            *destination = self->called = self->routes[i].destination;
            return true;
        }
    }
    if (!self->calls_all)
        return false;
    self->calls_all = false;
    return true;
}

bool tdma_down_compose(tdma_down_routes *self, tdma_writer *out, uint16_t *destination)
{
    if (self->is_sending || self->has_failed)
        return false;
    self->called = TDMA_BROADCAST;
    tdma_put_header(out, TDMA_MSG_ROUTES);
    for (uint32_t i = 0; i <= self->count && tdma_room(out) >= 2 && self->parent != TDMA_NO_PARENT;
         i++) {
        tdma_down_route *entry = entry_at(self, i);

        if (entry->is_due) {
            tdma_put_u16(out, entry->destination);
            entry->is_due = false;
            entry->is_sent = self->is_sending = true;
        }
    }
    *destination = self->parent;
    self->is_sending = self->is_sending || choose_call(self, destination);
    return self->is_sending;
}

void tdma_down_note_sent(tdma_down_routes *self, bool is_done)
{
    self->is_sending = false;
    self->has_failed = !is_done;
    for (uint32_t i = 0; i <= self->count; i++) {
        tdma_down_route *entry = entry_at(self, i);

        if (is_done && entry->destination == self->called)
            entry->calls = 0;
        if (entry->is_sent) {
            entry->is_sent = false;
            entry->is_due |= !is_done;
            entry->is_news &= entry->is_due;
        }
    }
}

bool tdma_down_receive(tdma_down_routes *self, uint16_t source, tdma_reader *in)
{
    unsigned type;

    if (!tdma_get_header(in, &type) || type != TDMA_MSG_ROUTES)
        return false;
    if (tdma_left(in) == 0 && source == self->parent)
        announce_subtree(self);
    while (tdma_left(in) >= 2 && source != self->parent) {
        uint16_t destination = tdma_get_u16(in);
        tdma_down_route *route = find(self, destination);

        if (!route && destination != self->own.destination && self->count < self->capacity) {
            route = &self->routes[self->count++];
            *route = (tdma_down_route){.destination = destination, .child = TDMA_NO_PARENT};
        }
        if (route) {
            route->is_due = self->parent != TDMA_NO_PARENT;
            route->is_news |= route->is_due && route->child != source;
            route->child = source;
            route->age = 0;
        }
    }
    return true;
}

bool tdma_down_is_settled(const tdma_down_routes *self)
{
    bool has_news = self->own.is_news;

    for (uint32_t i = 0; i < self->count; i++)
        has_news |= self->routes[i].is_news || self->routes[i].calls > 0;
    return self->ticks >= START ||
           (self->ticks > 0 && (!has_news || self->parent == TDMA_NO_PARENT));
}
