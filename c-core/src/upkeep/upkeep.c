/* SPDX-License-Identifier: GPL-2.0-only */
#include "upkeep.h"

#include "../base/hopping.h"
#include "../base/link-quality.h"
#include "../setup/setup.h"
#include "announce.h"
#include "clock.h"
#include "frame-length.h"
#include "meeting.h"
#include "neighbor-watch.h"
#include "repair.h"
#include "setup-request.h"
#include "slices.h"
#include "status-message.h"
#include "status-sender.h"
#include "tuning.h"

enum {
    /* Another network's windows lie in our sleep, so some cycles are listened to whole. */
    SCAN_ONE_IN = 32,
    LONE_SCAN_ONE_IN = 4,
    BRIDGES = 4,
    /* A clock is passed on at once if it is off by this share of the guard time. */
    URGENT_SKEW_SHARE = 3,
    /* In one cycle a clock is corrected by no more than this share of it. */
    STEP_SHARE = 3
};

tdma_upkeep *tdma_upkeep_create(tdma_arena *arena, const tdma_config *config)
{
    tdma_upkeep *upkeep = tdma_allocate(arena, sizeof *upkeep);
    tdma_peer *peers = tdma_allocate(arena, config->max_neighbors * sizeof *peers);
    uint8_t *closed =
        tdma_allocate(arena, config->max_neighbors * TDMA_BITS_BYTES(config->max_slots));

    if (upkeep) {
        *upkeep = (tdma_upkeep){.peers = peers,
                                .closed = closed,
                                .cycle_start = TDMA_NEVER,
                                .due = TDMA_NEVER,
                                .cycle_us = tdma_cycle_us(config)};
    }
    return upkeep;
}

static uint32_t into_cycle_us(const tdma_node *node)
{
    return (uint32_t)((node->now & TDMA_CLOCK_MASK) % node->upkeep->cycle_us);
}

/* The cycle in which the clock wraps around is a short one. */
static tdma_time cycle_end(const tdma_node *node)
{
    const tdma_upkeep *upkeep = node->upkeep;

    return tdma_earlier(upkeep->cycle_start + upkeep->cycle_us,
                        (upkeep->cycle_start | TDMA_CLOCK_MASK) + 1);
}

/* The slots are numbered as if there were no windows. */
static void publish_timetable(tdma_node *node)
{
    const tdma_upkeep *upkeep = node->upkeep;
    const tdma_config *config = &node->config;
    tdma_timetable *timetable = &node->timetable;
    uint64_t slots_before =
        (upkeep->cycle_start & TDMA_CLOCK_MASK) / upkeep->cycle_us * tdma_cycle_slots(config);

    tdma_repair_set_frames(node);
    timetable->from_us = tdma_window_end(node) + upkeep->slice_us;
    timetable->until_us = cycle_end(node);
    timetable->start_us =
        tdma_window_end(node) - slots_before % timetable->data_slots * config->data_slot_us;
    timetable->has_next_slots = upkeep->slice_us > 0;
    timetable->listens_in_every_slot = upkeep->alert_cycles > 0 || upkeep->awaits_frame;
    if (timetable->slot != 0 && node->phase != TDMA_PHASE_READY)
        tdma_set_phase(node, TDMA_PHASE_READY);
}

static bool draws_scan(tdma_node *node)
{
    const tdma_rest_order *rest = &node->upkeep->rest;

    return !rest->may_rest &&
           tdma_random_below(node, node->link_count > 0 && !rest->is_lost ? SCAN_ONE_IN
                                                                          : LONE_SCAN_ONE_IN) == 0;
}

static void close_window(tdma_node *node)
{
    tdma_upkeep *upkeep = node->upkeep;

    upkeep->in_window = false;
    upkeep->corrected_us = 0;
    tdma_clock_steer(node, upkeep->rest.step_us);
    if (upkeep->sent > 0)
        tdma_count_down(&upkeep->repeats);
    /* News lasts until a window that the resting nodes attend too. */
    upkeep->owes_all &= upkeep->sent == 0 || !tdma_rest_is_common(node);
    if (!upkeep->is_resting && (upkeep->rumors > 1 || tdma_rest_is_common(node)))
        tdma_count_down(&upkeep->rumors);
    if (!upkeep->is_resting)
        tdma_count_down(&upkeep->quiet_cycles);
    tdma_count_down(&upkeep->wakeful_cycles);
    tdma_count_down(&upkeep->fresh_cycles);
    tdma_count_down(&upkeep->search_cycles);
    tdma_count_down(&upkeep->alert_cycles);
    tdma_count_down(&upkeep->unrest_cycles);
    tdma_count_down(&upkeep->freed_cycles);
    tdma_count_down(&upkeep->bridges_left);
    upkeep->is_scanning = draws_scan(node);
    /* A neighbour's silence says nothing in a window that it need not attend. */
    if (tdma_rest_is_common(node))
        tdma_watch_end_cycle(node);
    tdma_frame_length_end_cycle(node);
    tdma_repair_end_cycle(node);
    if (tdma_keeps_reducing(node))
        tdma_slices_end_cycle(node);
}

static void open_slots(tdma_node *node)
{
    node->upkeep->in_slice = false;
    publish_timetable(node);
    tdma_sender_open_slots(node);
}

void tdma_upkeep_update(tdma_node *node)
{
    tdma_upkeep *upkeep = node->upkeep;
    uint32_t into_us = into_cycle_us(node);
    bool is_new_cycle = node->now - into_us != upkeep->cycle_start;
    bool in_window = into_us < node->config.upkeep_window_us;

    if (!is_new_cycle && in_window == upkeep->in_window) {
        if (upkeep->in_slice && node->now >= tdma_window_end(node) + upkeep->slice_us)
            open_slots(node);
        return;
    }
    if (upkeep->in_window) {
        close_window(node);
        if (tdma_request_end_cycle(node))
            return;
    }
    upkeep->cycle_start = node->now - into_us;
    upkeep->in_window = in_window;
    upkeep->due = TDMA_NEVER;
    upkeep->is_due_in_slot = false;
    upkeep->sent = 0;
    upkeep->slice_us = upkeep->slices.state == TDMA_SLICES_OFF ? 0 : tdma_slice_us(&node->config);
    upkeep->in_slice = !in_window && into_us < node->config.upkeep_window_us + upkeep->slice_us;
    upkeep->is_resting = in_window && !tdma_rest_attends(node);
    if (in_window && !upkeep->is_resting)
        tdma_sender_open_window(node);
    else if (!in_window && !upkeep->in_slice)
        open_slots(node);
}

static void start(tdma_node *node, uint16_t frame)
{
    tdma_arena arena = {.base = node->workspace};

    node->upkeep = tdma_upkeep_create(&arena, &node->config);
    node->upkeep->length = (tdma_frame_length){.frame = frame, .next = frame};
    node->timetable.access = TDMA_ACCESS_DATA;
    node->timetable.slot_us = node->config.data_slot_us;
    node->timetable.channels = node->config.channels;
    node->upkeep->search_cycles = (uint8_t)tdma_search_cycles(&node->config);
    /* No slot, until the first window has closed. */
    node->timetable.from_us = node->timetable.until_us = node->now;
    tdma_watch_start(node);
}

void tdma_upkeep_take_over(tdma_node *node)
{
    start(node, node->plan.slots);
    node->upkeep->slices.state = tdma_keeps_reducing(node) ? TDMA_SLICES_RUNNING : TDMA_SLICES_OFF;
    node->upkeep->quiet_cycles =
        (uint8_t)tdma_random_below(node, tdma_watch_heartbeat(node->link_count) + 1);
    /* Local frames stay as long as the longest until the neighbours have told their slots. */
    node->upkeep->wait_cycles = (uint8_t)(3 * tdma_watch_heartbeat(node->contenders));
}

void tdma_upkeep_join(tdma_node *node)
{
    node->link_count = node->degree = 0;
    node->plan.slots = 0;
    node->timetable = (tdma_timetable){.frame = 1, .data_slots = 1};
    start(node, 1);
    node->upkeep->fresh_cycles = TDMA_ALERT_CYCLES;
    /* A newcomer may be the first link between two networks, and only it listens for the second. */
    node->upkeep->search_cycles *= 2;
    tdma_upkeep_stir(node->upkeep);
    tdma_repair_join(node);
}

/* Whether a STATUS ends the set-up that we are in. */
static bool ends_setup(tdma_node *node, tdma_link *link, const tdma_report *report)
{
    if (tdma_request_is_behind(node, &report->request))
        return false;
    if (node->phase == TDMA_PHASE_DISCOVERY)
        return true;
    return link && link->state == TDMA_LINK_AGREED && !tdma_setup_note_finished(node, link);
}

static void on_time(tdma_node *node, tdma_link *link, tdma_time ahead_us, bool is_newcomer)
{
    tdma_upkeep *upkeep = node->upkeep;
    uint32_t guard_us = node->config.guard_us;
    tdma_time lag_us = tdma_clock_lag(ahead_us);
    tdma_time apart_us = lag_us > 0 ? lag_us : ahead_us;

    /* Whole corrections would catch up with one another along a line, and outgrow the guard. */
    if (ahead_us <= guard_us && !node->config.learns_clock_rate) {
        ahead_us = tdma_min((unsigned)ahead_us, guard_us / STEP_SHARE - upkeep->corrected_us);
        upkeep->corrected_us += (uint32_t)ahead_us;
    }
    /* A newcomer is still learning the rate, and must not pull a running network along. */
    if (!is_newcomer || !tdma_clock_is_steered(&node->config) ||
        apart_us >= node->config.upkeep_window_us / 4)
        tdma_clock_follow(node, link, ahead_us);
    if (apart_us > guard_us / URGENT_SKEW_SHARE)
        tdma_announce(node, 1);
    if (apart_us < node->config.upkeep_window_us / 4)
        return;
    /* Two networks have met. Either the sender or our own neighbours keep the earlier time. */
    upkeep->bridge_lag_us = (uint32_t)(apart_us % upkeep->cycle_us);
    upkeep->bridge_cycles = (uint32_t)(apart_us / upkeep->cycle_us);
    upkeep->bridges_left = (uint8_t)(BRIDGES + 2 * (tdma_rest_period(node) - 1));
    upkeep->is_outdated = true;
    tdma_upkeep_stir(upkeep);
    if (lag_us == 0) {
        /* To a collector, the node is now a newcomer. */
        node->plan.slots = node->config.has_cells ? 0 : node->plan.slots;
        node->timetable.from_us = node->timetable.until_us = node->now;
        upkeep->cycle_start = TDMA_NEVER;
        upkeep->in_window = false;
        tdma_upkeep_update(node);
    } else {
        tdma_announce_across(node);
    }
}

static void join_network(tdma_node *node, tdma_time ahead_us)
{
    /* Our own time counts for nothing, however late it is. */
    if (tdma_clock_lag(ahead_us) == 0 || tdma_clock_lag(ahead_us) > node->config.guard_us)
        tdma_clock_jump(node, ahead_us);
    tdma_upkeep_join(node);
    tdma_meeting_leave(node, ahead_us);
}

void tdma_upkeep_receive(tdma_node *node, uint16_t source, int16_t rssi_cdbm, tdma_time ahead_us,
                         tdma_reader *in)
{
    tdma_link *link = tdma_find_link(node, source);
    tdma_report report;
    bool is_stranger;

    if (!tdma_get_status(node, in, &report) ||
        (!link && !tdma_watch_admits(node, source, rssi_cdbm, &report)))
        return;
    if (node->timetable.access != TDMA_ACCESS_DATA) {
        if (!ends_setup(node, link, &report)) {
            tdma_clock_follow(node, link, ahead_us);
            tdma_meeting_hear(node, ahead_us);
            return;
        }
        node->request->generation = report.request.generation;
        join_network(node, ahead_us);
        ahead_us = 0;
        node->upkeep->length = report.length;
        tdma_upkeep_update(node);
    }
    link = tdma_find_link(node, source);
    if (!link && !tdma_misjudges(node) && !tdma_may_be_link(node, rssi_cdbm))
        return;
    is_stranger = !link || link->state != TDMA_LINK_AGREED;
    link = tdma_watch_receive(node, source, rssi_cdbm, &report);
    if (!link)
        return;
    tdma_frame_length_receive(node, &report.length, is_stranger);
    tdma_request_receive(node, &report.request);
    if (report.has_slices && tdma_keeps_reducing(node)) {
        node->upkeep->peers[link - node->links].knowledge = report.knowledge;
        tdma_slices_receive(node, &report.slices);
    }
    tdma_repair_receive(node, (unsigned)(link - node->links), &report);
    on_time(node, link, ahead_us, report.slot == 0 && node->slot != 0);
}

void tdma_upkeep_hear_time(tdma_node *node, uint16_t source, tdma_time ahead_us)
{
    if (node->timetable.access == TDMA_ACCESS_DATA)
        on_time(node, tdma_find_link(node, source), ahead_us, false);
    else if (node->phase == TDMA_PHASE_DISCOVERY && !node->request->was_followed)
        join_network(node, ahead_us);
}

void tdma_upkeep_note_data(tdma_node *node, uint16_t source)
{
    tdma_watch_note_data(node, source);
}

void tdma_upkeep_tune(tdma_node *node)
{
    node->channel = tdma_upkeep_channel(node);
}

void tdma_upkeep_compose(tdma_node *node, tdma_writer *out)
{
    if (tdma_hops(node))
        node->sending_channel = tdma_status_channel(node);
    tdma_sender_compose(node, out);
}

tdma_time tdma_upkeep_deadline(const tdma_node *node)
{
    const tdma_upkeep *upkeep = node->upkeep;
    tdma_time turn = upkeep->in_window  ? tdma_window_end(node)
                     : upkeep->in_slice ? tdma_window_end(node) + upkeep->slice_us
                                        : cycle_end(node);

    return upkeep->due > node->now ? tdma_earlier(upkeep->due, turn) : turn;
}

bool tdma_upkeep_wants_channel(const tdma_node *node)
{
    return node->upkeep->due <= node->now;
}

bool tdma_upkeep_is_in_slot(const tdma_node *node)
{
    return node->upkeep->is_due_in_slot;
}

bool tdma_upkeep_is_listening(const tdma_node *node)
{
    const tdma_upkeep *upkeep = node->upkeep;

    return (upkeep->in_window && !upkeep->is_resting) || upkeep->in_slice ||
           tdma_listens_between_windows(upkeep);
}

uint32_t tdma_upkeep_slice_us(const tdma_node *node)
{
    return node->upkeep->slice_us;
}
