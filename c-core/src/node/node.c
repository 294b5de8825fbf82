/* SPDX-License-Identifier: GPL-2.0-only */
/* The host's entry points: they bring the time up to date and hand each message to its protocol. */
#include "../base/link-quality.h"
#include "../setup/dwell.h"
#include "../setup/setup.h"
#include "../upkeep/background.h"
#include "../upkeep/clock.h"
#include "../upkeep/meeting.h"
#include "../upkeep/setup-request.h"
#include "../upkeep/upkeep.h"

enum {
    /* With upkeep, a node listens out this long for a network that is already running. */
    SILENT_CYCLES = 6,
    /* Long cycles would hold up every set-up, so of those it waits for fewer. */
    FEWEST_SILENT_CYCLES = 3,
    ENOUGH_SILENCE_US = 3000000
};

static size_t workspace_bytes(const tdma_config *config)
{
    tdma_arena scheduler = {0};
    tdma_arena reducer = {0};
    tdma_arena upkeep = {0};
    size_t most;

    config->scheduler->create(&scheduler, config);
    if (config->reducer)
        config->reducer->create(&reducer, config);
    if (config->upkeep_us != 0)
        tdma_upkeep_create(&upkeep, config);
    most = scheduler.used > reducer.used ? scheduler.used : reducer.used;
    return most > upkeep.used ? most : upkeep.used;
}

static tdma_node *lay_out_self(tdma_arena *arena, const tdma_config *config)
{
    tdma_node *node = tdma_allocate(arena, sizeof *node);
    /* The small parts first: tables are mostly unused, and a simulator pays for each page that is
     * touched. */
    struct tdma_clock *clock = tdma_clock_create(arena, config);
    tdma_request *request = tdma_request_create(arena, config);
    struct tdma_meeting *meeting = config->channels > 1 ? tdma_meeting_create(arena) : NULL;
    struct tdma_setup *setup = tdma_setup_create(arena, config);
    tdma_link *links = tdma_allocate(arena, config->max_neighbors * sizeof *links);
    uint16_t *members = tdma_allocate(arena, config->max_slots * sizeof *members);
    uint8_t *workspace = tdma_allocate(arena, workspace_bytes(config));

    if (node) {
        *node = (tdma_node){.config = *config,
                            .next_hop = TDMA_BROADCAST,
                            .links = links,
                            .two_hop_set = members,
                            .workspace = workspace,
                            .setup = setup,
                            .clock = clock,
                            .request = request,
                            .meeting = meeting};
        tdma_node_set_receivers(node, config->receivers, config->receiver_count);
    }
    return node;
}

static tdma_node *lay_out(tdma_arena *arena, const tdma_config *config)
{
    tdma_node *node = lay_out_self(arena, config);

    if (!TDMA_ONLY_CELLS && config->keep_reducing_permille > 0) {
        tdma_config second = tdma_background_config(config);
        struct tdma_background *background =
            tdma_background_create(arena, lay_out_self(arena, &second));

        if (node)
            node->background = background;
    }
    return node;
}

size_t tdma_node_size(const tdma_config *config)
{
    tdma_arena arena = {0};

    if (tdma_check_config(config) == TDMA_OK)
        lay_out(&arena, config);
    return arena.used;
}

tdma_node *tdma_node_init(void *memory, size_t size, const tdma_config *config,
                          const tdma_host *host)
{
    size_t needed = tdma_node_size(config);
    tdma_arena arena = {.base = memory};
    tdma_node *node;

    if (!memory || needed == 0 || size < needed || !host->random)
        return NULL;
    node = lay_out(&arena, config);
    if (node)
        node->host = *host;
    return node;
}

static bool runs_upkeep(const tdma_node *node)
{
    return node->timetable.access == TDMA_ACCESS_DATA && tdma_has_upkeep(node);
}

static bool has_background(const tdma_node *node)
{
    return !TDMA_ONLY_CELLS && node->background;
}

static void tune(tdma_node *node)
{
    if (!tdma_hops(node))
        return;
    tdma_meeting_update(node);
    if (runs_upkeep(node))
        tdma_upkeep_tune(node);
    else
        node->channel = tdma_is_setting_up(node) ? tdma_dwell_channel(node, 0) : 0;
}

void tdma_node_start(tdma_node *node, tdma_time now)
{
    uint32_t cycle_us = node->config.upkeep_us;

    if (node->phase != TDMA_PHASE_OFF)
        return;
    tdma_clock_start(node, now);
    tdma_setup_start(node, tdma_min(SILENT_CYCLES * cycle_us,
                                    tdma_max(FEWEST_SILENT_CYCLES * cycle_us, ENOUGH_SILENCE_US)));
    tune(node);
}

static void update_setup(tdma_node *node)
{
    tdma_setup_update(node);
    if (node->timetable.access != TDMA_ACCESS_DATA)
        return;
    if (has_background(node))
        tdma_background_resume(node);
    if (tdma_has_upkeep(node))
        tdma_upkeep_take_over(node);
    tdma_set_phase(node, TDMA_PHASE_READY);
}

static void update_background(tdma_node *node)
{
    if (has_background(node) && runs_upkeep(node))
        tdma_background_update(node);
}

static bool runs_background(const tdma_node *node)
{
    return has_background(node) && runs_upkeep(node) && tdma_background_has_turn(node);
}

void tdma_node_advance(tdma_node *node, tdma_time now)
{
    tdma_clock_advance(node, now);
    if (tdma_setup_has_stalled(node))
        tdma_upkeep_join(node);
    if (tdma_is_setting_up(node))
        update_setup(node);
    update_background(node);
    if (runs_upkeep(node))
        tdma_upkeep_update(node);
    update_background(node);
    tune(node);
}

void tdma_node_receive(tdma_node *node, tdma_time now, uint16_t source, int16_t rssi_cdbm,
                       const uint8_t *payload, size_t length)
{
    tdma_node_receive_stamped(node, now, now, source, rssi_cdbm, payload, length);
}

void tdma_node_receive_stamped(tdma_node *node, tdma_time now, tdma_time frame_end, uint16_t source,
                               int16_t rssi_cdbm, const uint8_t *payload, size_t length)
{
    tdma_reader in = {.bytes = payload, .length = length};
    unsigned type;

    tdma_node_advance(node, now);
    if (!(tdma_is_setting_up(node) || runs_upkeep(node)) || !tdma_get_header(&in, &type) ||
        source == node->config.address || source > TDMA_MAX_ADDRESS)
        return;
    if (type == TDMA_MSG_TIME && tdma_has_upkeep(node)) {
        tdma_time ahead_us = (tdma_clock_get(node, &in) + now - frame_end) & TDMA_CLOCK_MASK;

        if (in.truncated)
            return;
        if (!tdma_get_header(&in, &type))
            type = TDMA_MSG_TIME;
        if (type == TDMA_MSG_STATUS) {
            tdma_upkeep_receive(node, source, rssi_cdbm, ahead_us, &in);
        } else if (type == TDMA_MSG_COLLECTOR && node->config.has_cells) {
            if (tdma_may_be_link(node, rssi_cdbm))
                tdma_upkeep_hear_time(node, source, ahead_us);
        } else if (tdma_may_be_link(node, rssi_cdbm)) {
            if (tdma_is_setting_up(node))
                tdma_clock_follow(node, tdma_find_link(node, source), ahead_us);
            tdma_meeting_hear(node, ahead_us);
        }
        tdma_node_advance(node, now);
    }
    if (tdma_is_setting_up(node))
        tdma_setup_receive(node, source, rssi_cdbm, type, &in);
    else if (type == TDMA_MSG_BACKGROUND && has_background(node) && runs_upkeep(node))
        tdma_background_receive(node, source, rssi_cdbm, &in);
    tdma_node_advance(node, now);
}

void tdma_node_note_data(tdma_node *node, tdma_time now, uint16_t source)
{
    tdma_node_advance(node, now);
    if (runs_upkeep(node))
        tdma_upkeep_note_data(node, source);
    else if (node->phase == TDMA_PHASE_DISCOVERY)
        tdma_setup_note_data(node);
}

bool tdma_node_set_receivers(tdma_node *node, const uint16_t *receivers, uint16_t count)
{
    if (node->phase != TDMA_PHASE_OFF && !tdma_has_upkeep(node))
        return false;
    /* Upkeep has no broadcast frames, so the data slots must then protect every link. */
    if (tdma_has_upkeep(node) && node->config.broadcast_period > 0) {
        node->config.receivers = NULL;
        return true;
    }
    node->config.receivers = receivers;
    node->config.receiver_count = count;
    node->has_new_receivers = true;
    /* It stops sending until its neighbours have had their say. */
    if (runs_upkeep(node))
        node->timetable.slot = 0;
    return true;
}

void tdma_node_set_next_hop(tdma_node *node, uint16_t address)
{
    node->next_hop = address;
}

bool tdma_node_request_schedule(tdma_node *node)
{
    return runs_upkeep(node) && tdma_request_make(node, 0);
}

bool tdma_node_request_rounds(tdma_node *node, uint16_t rounds)
{
    return runs_upkeep(node) && node->config.reducer && rounds > 0 &&
           tdma_request_make(node, rounds);
}

size_t tdma_node_transmit(tdma_node *node, tdma_time now, uint8_t payload[TDMA_MAX_PAYLOAD])
{
    tdma_writer out = {.capacity = TDMA_MAX_PAYLOAD};
    bool was_slotted = node->timetable.access == TDMA_ACCESS_CONTROL;
    bool tells_time = tdma_has_upkeep(node);
    bool is_call = false; /* the time goes out even if no message does */

    out.bytes = payload;
    tdma_node_advance(node, now);
    node->sending_channel = tdma_hops(node) && tdma_is_setting_up(node)
                                ? tdma_dwell_channel(node, TDMA_TURNAROUND_US)
                                : node->channel;
    if (was_slotted) {
        if (node->timetable.access == TDMA_ACCESS_CONTROL)
            tdma_setup_compose(node, &out);
    } else if (runs_background(node)) {
        tells_time = false;
        if (tdma_node_wants_channel(node))
            tdma_background_compose(node, &out);
    } else if (tdma_meeting_due(node) <= node->now && !tdma_node_sends_at_once(node)) {
        is_call = tdma_meeting_compose(node, &out, &node->sending_channel);
    } else if (tdma_node_wants_channel(node) && runs_upkeep(node)) {
        tdma_upkeep_compose(node, &out);
    } else if (tdma_node_wants_channel(node)) {
        /* A slotted scheduler's slots have no room for it. */
        tells_time &= !tdma_node_sends_at_once(node);
        if (tdma_node_sends_at_once(node) || tdma_setup_due(node) <= tdma_clock_due(node))
            tdma_setup_compose(node, &out);
        is_call = tdma_clock_due(node) <= node->now;
    }
    if (tells_time && (out.length > 0 || is_call))
        tdma_clock_prefix(node, tdma_node_lead_us(node), &out);
    tdma_node_advance(node, now);
    return out.overflow || node->phase == TDMA_PHASE_FAILED ? 0 : out.length;
}

uint32_t tdma_node_lead_us(const tdma_node *node)
{
    if (runs_background(node))
        return tdma_background_lead_us(node);
    if (runs_upkeep(node) && tdma_upkeep_is_in_slot(node))
        return TDMA_TURNAROUND_US + node->config.guard_us;
    return tdma_setup_lead_us(node);
}

uint8_t tdma_node_sending_channel(const tdma_node *node)
{
    return node->sending_channel;
}

uint8_t tdma_node_channel(const tdma_node *node)
{
    return node->channel;
}

bool tdma_node_wants_channel(const tdma_node *node)
{
    if (tdma_meeting_due(node) <= node->now)
        return true;
    if (runs_background(node))
        return tdma_background_wants_channel(node) || tdma_background_sends_at_once(node);
    if (runs_upkeep(node))
        return tdma_upkeep_wants_channel(node);
    return node->timetable.access == TDMA_ACCESS_CONTENTION &&
           tdma_earlier(tdma_setup_due(node), tdma_clock_due(node)) <= node->now &&
           (tdma_dwell_has_room(node) || tdma_setup_sends_at_once(node));
}

bool tdma_node_is_listening(const tdma_node *node)
{
    return tdma_is_setting_up(node) || (runs_upkeep(node) && tdma_upkeep_is_listening(node));
}

bool tdma_node_sends_at_once(const tdma_node *node)
{
    if (runs_background(node))
        return tdma_background_sends_at_once(node);
    if (runs_upkeep(node))
        return tdma_upkeep_is_in_slot(node) && tdma_upkeep_wants_channel(node);
    return tdma_setup_sends_at_once(node);
}

tdma_time tdma_node_deadline(const tdma_node *node)
{
    tdma_time at = tdma_is_setting_up(node) ? tdma_setup_deadline(node, tdma_clock_due(node))
                   : runs_upkeep(node)      ? tdma_upkeep_deadline(node)
                                            : TDMA_NEVER;

    if (runs_background(node))
        at = tdma_earlier(at, tdma_background_deadline(node));
    if (tdma_hops(node) && tdma_is_setting_up(node))
        at = tdma_earlier(at, tdma_dwell_end(node));
    if (tdma_meeting_due(node) > node->now)
        at = tdma_earlier(at, tdma_meeting_due(node));
    return at == TDMA_NEVER ? at : tdma_own_time(&node->time, at);
}

static const tdma_neighbor *neighbor_of(const void *node, unsigned index)
{
    return tdma_node_neighbor(node, index);
}

bool tdma_node_fill_cells(const tdma_node *node, tdma_cell_table *table)
{
    return tdma_fill_cells(table, &node->timetable, neighbor_of, node, node->degree);
}

uint32_t tdma_node_slice_us(const tdma_node *node)
{
    return runs_upkeep(node) ? tdma_upkeep_slice_us(node) : 0;
}
