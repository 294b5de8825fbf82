/* SPDX-License-Identifier: GPL-2.0-only */
#include "background.h"

#include "../base/hopping.h"
#include "../base/link-quality.h"
#include "../setup/setup.h"
#include "frame-length.h"
#include "neighbor-watch.h"
#include "tuning.h"

enum {
    /* A message carries so many bits of its generation. */
    GENERATIONS = 8,
    TYPES = TDMA_MSG_LAST + 1,
    /* Neighbours may finish later, so the slices stay for so many notices. */
    IDLE_NOTICES = 3,
    /* In a crowd, upkeep often gives up a neighbour by mistake, and soon has it again. */
    MISSING_CYCLES = 32
};

typedef enum stage {
    STOPPED,
    AWAITS_START,
    RUNS
} stage;

typedef struct tdma_background {
    tdma_node *second;
    tdma_time hello_at; /* on the second self's clock */
    tdma_time stage_start;
    stage stage;
    uint16_t shrinks_to; /* at the root: a frame that is still to be announced, or 0 */
    uint8_t generation;
    uint8_t missing_cycles; /* for which upkeep has lacked a neighbour of the second self's */
    bool was_in_slice;
} tdma_background;

tdma_config tdma_background_config(const tdma_config *config)
{
    tdma_config second = *config;

    second.scheduler = &tdma_rd_tdma;
    second.reducer = &tdma_claim;
    second.rounds = TDMA_ROUNDS_AUTO - 1;
    second.receivers = NULL;
    second.upkeep_us = 0;
    second.setting_count = second.initial_slots = second.keep_reducing_permille = 0;
    second.dynamic_probabilities = false;
    return second;
}

static uint32_t on_random(void *context)
{
    const tdma_node *node = context;

    return node->host.random(node->host.context);
}

static void on_event(void *context, const tdma_event *event)
{
    tdma_node *node = context;

    if (event->kind == TDMA_EVENT_SLOT && event->value != node->slot) {
        node->slot = (uint16_t)event->value;
        tdma_emit(node, *event);
    } else if (event->kind == TDMA_EVENT_ROUND) {
        tdma_emit(node, (tdma_event){.kind = TDMA_EVENT_ROUND, .value = ++node->rounds_ended});
    }
}

tdma_background *tdma_background_create(tdma_arena *arena, tdma_node *second)
{
    tdma_background *self = tdma_allocate(arena, sizeof *self);

    if (self) {
        *self = (tdma_background){.second = second};
        second->is_background = true;
    }
    return self;
}

/* The second self's clock runs for this part of a slice. The rest lets the last frame end. */
static uint32_t running_us(const tdma_config *config)
{
    return tdma_slice_us(config) - config->guard_us -
           tdma_layout_slot(TDMA_MAX_PAYLOAD, config->guard_us, false).length_us;
}

/* The second self's time at the start of the slice in the cycle of this time. */
static tdma_time slice_time(const tdma_config *config, tdma_time network_us)
{
    return (network_us & TDMA_CLOCK_MASK) / tdma_cycle_us(config) * running_us(config);
}

/* When that clock begins to run in this cycle. The window ends with a correction of the clocks. */
static tdma_time running_start(const tdma_node *node)
{
    return tdma_window_end(node) + node->config.guard_us;
}

static void begin(tdma_node *node)
{
    tdma_background *self = node->background;

    self->second->host = (tdma_host){on_random, on_event, node};
    self->stage = RUNS;
    self->stage_start = TDMA_NEVER;
    self->shrinks_to = self->missing_cycles = 0;
}

void tdma_background_resume(tdma_node *node)
{
    tdma_background *self = node->background;
    tdma_time start = slice_time(&node->config, node->phase_start) + running_us(&node->config);

    begin(node);
    self->generation = 0;
    self->second->now = 0;
    tdma_setup_resume(self->second, node, start);
}

static void start_afresh(tdma_node *node)
{
    tdma_node *second = node->background->second;

    begin(node);
    second->now = slice_time(&node->config, node->now);
    second->config.preset_slot = node->slot;
    second->rssi_bias_cdb = node->rssi_bias_cdb;
    second->bias_links = node->bias_links;
    tdma_setup_start(second, 0);
}

/* Upkeep and the second self each have their own table of neighbours. */
static void compare_links(tdma_node *node)
{
    tdma_node *second = node->background->second;

    for (unsigned i = 0; i < node->link_count && second->phase != TDMA_PHASE_DISCOVERY; i++) {
        tdma_neighbor *neighbor = &node->links[i].neighbor;
        tdma_link *twin = tdma_find_link(second, neighbor->address);

        if (!twin || twin >= second->links + second->degree) {
            /* We would move without its grant. */
            node->upkeep->is_outdated |= tdma_watch_matters(node, i);
            continue;
        }
        twin->neighbor.is_receiver = tdma_watch_protects(node, i);
        twin->neighbor.is_sender = neighbor->is_sender;
        neighbor->control_slot = tdma_setup_granted_slot(second, (unsigned)(twin - second->links));
    }
}

/* A neighbour that has gone would hold up the second self for ever. */
static void count_missing(tdma_node *node)
{
    tdma_background *self = node->background;
    const tdma_node *second = self->second;
    bool is_missing = false;

    for (const tdma_link *twin = second->links; twin < second->links + second->link_count; twin++)
        is_missing |= twin->state != TDMA_LINK_DROPPED && tdma_is_heard_well(second, twin) &&
                      !tdma_find_link(node, twin->neighbor.address);
    self->missing_cycles = is_missing ? self->missing_cycles + 1 : 0;
    node->upkeep->is_outdated |= self->missing_cycles >= MISSING_CYCLES;
}

static void advance(tdma_node *node)
{
    tdma_background *self = node->background;
    tdma_node *second = self->second;
    tdma_time into_us = node->now > running_start(node) ? node->now - running_start(node) : 0;

    second->channel = tdma_hops(node) ? tdma_window_channel(node) : 0;
    second->now =
        slice_time(&node->config, node->now) + tdma_earlier(into_us, running_us(&node->config) - 1);
    if (tdma_is_setting_up(second))
        tdma_setup_update(second);
    if (second->timetable.access != TDMA_ACCESS_CONTROL)
        self->hello_at = TDMA_NEVER;
    else if (self->hello_at == TDMA_NEVER ||
             self->hello_at + node->config.guard_us / 2 < second->now)
        self->hello_at =
            tdma_slot_start(&second->timetable, second->timetable.slot,
                            second->now - tdma_earlier(second->now, node->config.guard_us / 2));
}

static void end_slice(tdma_node *node)
{
    tdma_background *self = node->background;
    tdma_node *second = self->second;
    bool has_finished = second->timetable.access == TDMA_ACCESS_DATA;

    compare_links(node);
    count_missing(node);
    node->upkeep->is_outdated |=
        second->phase == TDMA_PHASE_FAILED || tdma_setup_has_stalled(second);
    /* No node moves above the highest slot with which a stage began. */
    if (second->phase == TDMA_PHASE_REDUCTION && self->stage_start != second->phase_start &&
        tdma_setup_is_root(second)) {
        self->stage_start = second->phase_start;
        self->shrinks_to = second->plan.slots;
    }
    if (has_finished) {
        self->stage = STOPPED;
        node->upkeep->idle_cycles = (uint8_t)(IDLE_NOTICES * node->config.notice_cycles);
    }
}

void tdma_background_update(tdma_node *node)
{
    tdma_background *self = node->background;
    const tdma_upkeep *upkeep = node->upkeep;
    bool is_in_slice = upkeep->in_slice && node->now < tdma_window_end(node) + upkeep->slice_us;

    if (self->stage == RUNS && self->was_in_slice && !is_in_slice)
        end_slice(node);
    if (self->generation != upkeep->slices.generation) {
        self->generation = upkeep->slices.generation;
        self->stage = AWAITS_START;
    }
    if (upkeep->is_outdated || upkeep->slices.state == TDMA_SLICES_OFF)
        self->stage = STOPPED;
    if (self->shrinks_to != 0 &&
        (upkeep->is_outdated || tdma_frame_length_shrink(node, self->shrinks_to)))
        self->shrinks_to = 0;
    if (self->stage == AWAITS_START && upkeep->slices.state == TDMA_SLICES_RUNNING && is_in_slice)
        start_afresh(node);
    if (self->stage == RUNS && is_in_slice)
        advance(node);
    self->was_in_slice = is_in_slice;
}

bool tdma_background_has_turn(const tdma_node *node)
{
    return node->background && node->background->stage == RUNS && node->upkeep->in_slice;
}

void tdma_background_receive(tdma_node *node, uint16_t source, int16_t rssi_cdbm, tdma_reader *in)
{
    tdma_node *second = node->background->second;
    tdma_link *link = tdma_find_link(node, source);
    const tdma_link *twin = tdma_find_link(second, source);
    uint16_t old_slot = twin ? twin->neighbor.slot : 0;
    uint8_t knowledge = tdma_get_u8(in);
    unsigned kind = tdma_get_u8(in);

    if (in->truncated)
        return;
    if (link)
        node->upkeep->peers[link - node->links].knowledge = knowledge;
    if (!tdma_background_has_turn(node) || !tdma_is_setting_up(second) ||
        kind / TYPES != node->background->generation % GENERATIONS)
        return;
    tdma_setup_receive(second, source, rssi_cdbm, kind % TYPES, in);
    /* A STATUS may have been later than what the second self knew before. */
    if (link && twin && twin->neighbor.slot != old_slot && second->phase == TDMA_PHASE_REDUCTION)
        link->neighbor.slot = twin->neighbor.slot;
    if (link && tdma_may_be_link(node, rssi_cdbm))
        tdma_watch_note_alive(node, (unsigned)(link - node->links));
}

void tdma_background_compose(tdma_node *node, tdma_writer *out)
{
    tdma_background *self = node->background;
    tdma_node *second = self->second;
    tdma_writer inner = {.bytes = out->bytes + TDMA_HEADER_BYTES,
                         .capacity = out->capacity - TDMA_HEADER_BYTES};

    if (self->hello_at <= second->now)
        self->hello_at =
            tdma_slot_start(&second->timetable, second->timetable.slot, self->hello_at + 1);
    tdma_setup_compose(second, &inner);
    if (inner.length == 0 || inner.overflow)
        return;
    /* The two bytes of the inner header make room for what we have to add. */
    tdma_put_header(out, TDMA_MSG_BACKGROUND);
    inner.bytes[0] = tdma_frame_length_knowledge(node);
    inner.bytes[1] = (uint8_t)(inner.bytes[1] % TYPES + self->generation % GENERATIONS * TYPES);
    out->length += inner.length;
}

static bool may_send(const tdma_node *node)
{
    return tdma_is_setting_up(node->background->second) &&
           node->now - running_start(node) < running_us(&node->config) + node->config.guard_us / 2;
}

tdma_time tdma_background_deadline(const tdma_node *node)
{
    const tdma_background *self = node->background;
    const tdma_node *second = self->second;
    tdma_time first = slice_time(&node->config, node->now);
    tdma_time end = running_start(node) + running_us(&node->config) + node->config.guard_us / 2;
    tdma_time next;

    if (node->now < running_start(node))
        return running_start(node);
    if (!may_send(node))
        return TDMA_NEVER;
    next = tdma_setup_deadline(second, TDMA_NEVER);
    /* A HELLO that the host is too busy to send is given up after half a guard time. */
    next = tdma_earlier(next, self->hello_at > second->now
                                  ? self->hello_at
                                  : self->hello_at + node->config.guard_us / 2 + 1);
    return next > second->now && next - first < running_us(&node->config)
               ? running_start(node) + next - first
               : end;
}

bool tdma_background_wants_channel(const tdma_node *node)
{
    const tdma_node *second = node->background->second;

    return may_send(node) && second->timetable.access == TDMA_ACCESS_CONTENTION &&
           tdma_setup_due(second) <= second->now;
}

bool tdma_background_sends_at_once(const tdma_node *node)
{
    const tdma_background *self = node->background;

    return may_send(node) &&
           (self->hello_at <= self->second->now || tdma_setup_sends_at_once(self->second));
}

uint32_t tdma_background_lead_us(const tdma_node *node)
{
    return tdma_setup_lead_us(node->background->second);
}
