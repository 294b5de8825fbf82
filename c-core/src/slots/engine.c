/* SPDX-License-Identifier: GPL-2.0-only */
#include "tdma/engine.h"

#include "../base/hopping.h"
#include "cell-search.h"
#include "duplicates.h"
#include "queue.h"
#include "unslotted.h"

enum {
    /* IEEE 802.15.4's macMaxBe for shared cells. */
    MAX_BACKOFF_EXPONENT = 7,
    /* The search for the next cell remembers this many destinations that it has dealt with. */
    SEEN_DESTINATIONS = 4,
    ROUTING_PLACES = 8
};

static void cancel_duties(tdma_engine *engine)
{
    for (unsigned duty = 0; duty < TDMA_DUTIES; duty++)
        engine->due[duty] = TDMA_NEVER;
}

void tdma_engine_init(tdma_engine *engine, const tdma_engine_config *config,
                      const tdma_engine_host *host)
{
    *engine = (tdma_engine){.config = *config, .host = *host};
    cancel_duties(engine);
}

void tdma_engine_set_senders(tdma_engine *engine, tdma_sender *senders, uint32_t capacity)
{
    engine->senders = senders;
    engine->sender_capacity = capacity;
    if (engine->sender_count > capacity)
        engine->sender_count = capacity;
}

tdma_slot_layout tdma_engine_layout(const tdma_engine_config *config)
{
    return tdma_layout_slot((size_t)config->max_bytes + config->extra_bytes, config->guard_us,
                            config->use_acks);
}

/* The latest end of a frame, from the start of its slot. */
static uint32_t frame_end_us(const tdma_engine_config *config)
{
    return tdma_engine_layout(config).frame_us +
           tdma_airtime_us((size_t)config->max_bytes + config->extra_bytes);
}

/* A packet must not overtake an older one's retries, or the peer would miss a duplicate. */
static bool is_first_for_its_peer(const tdma_engine *engine, const tdma_packet *packet)
{
    const tdma_packet *other = engine->queue;

    while (tdma_resolve(&engine->table, other->destination) !=
           tdma_resolve(&engine->table, packet->destination))
        other = other->next;
    return other == packet;
}

typedef struct choice {
    tdma_occasion occasion;
    tdma_packet *packet;
} choice;

/* The packet whose cell comes first, and of several the oldest. */
static choice choose(const tdma_engine *engine, tdma_time from)
{
    choice best = {.occasion.start = TDMA_NEVER};
    uint16_t seen[SEEN_DESTINATIONS];
    unsigned seen_count = 0;

    for (tdma_packet *packet = engine->queue; packet; packet = packet->next) {
        uint16_t peer = tdma_resolve(&engine->table, packet->destination);
        unsigned i = 0;
        tdma_occasion next;

        while (i < seen_count && seen[i] != peer)
            i++;
        if (i < seen_count)
            continue;
        if (seen_count < SEEN_DESTINATIONS)
            seen[seen_count++] = peer;
        else if (!is_first_for_its_peer(engine, packet))
            continue;
        next = tdma_next_sending(&engine->table, from, packet);
        if (next.start < best.occasion.start)
            best = (choice){next, packet};
    }
    return best;
}

static void plan_sending(tdma_engine *engine, tdma_time from)
{
    if (!engine->on_air)
        engine->due[TDMA_DUTY_SEND] = choose(engine, from).occasion.start;
}

static void plan_listening(tdma_engine *engine, tdma_time from)
{
    tdma_occasion next = tdma_next_listening(&engine->table, from);

    engine->due[TDMA_DUTY_LISTEN] = next.start;
    engine->listen_cell = next.cell;
    engine->listen_channel =
        next.cell ? tdma_cell_channel(&engine->table, next.cell, next.start) : 0;
}

static bool is_doomed(const tdma_engine *engine, const tdma_packet *packet)
{
    return engine->table.is_complete && packet->tries == 0 && engine->contention_copies == 0 &&
           !tdma_has_cell_for(&engine->table, packet->destination);
}

void tdma_engine_follow(tdma_engine *engine, tdma_time now, const tdma_cell_table *table)
{
    if (engine->is_stopped)
        return;
    engine->table = *table;
    /* A correction of the clock can make us a little late for the table's first slot. */
    if (table->from_us != 0 && now - table->from_us <= engine->config.guard_us)
        now = table->from_us;
    plan_listening(engine, now);
    plan_sending(engine, now);
    for (tdma_packet *packet = engine->queue; packet;) {
        bool is_sent = tdma_has_sent_all_copies(engine, packet);

        if (packet != engine->on_air && (is_sent || is_doomed(engine, packet))) {
            tdma_queue_finish(engine, packet, is_sent ? TDMA_SENT : TDMA_NO_CELL);
            /* The host may have changed the queue. */
            packet = engine->queue;
        } else {
            packet = packet->next;
        }
    }
}

void tdma_engine_stop(tdma_engine *engine)
{
    engine->is_stopped = true;
    engine->table = (tdma_cell_table){0};
    engine->on_air = NULL;
    engine->sender_count = 0;
    cancel_duties(engine);
    while (engine->queue && engine->is_stopped)
        tdma_queue_finish(engine, engine->queue, TDMA_STOPPED);
}

void tdma_engine_resume(tdma_engine *engine)
{
    engine->is_stopped = false;
}

static bool refuse(const tdma_engine *engine, tdma_packet *packet, tdma_outcome reason)
{
    tdma_queue_give_back(engine, packet, reason);
    return false;
}

bool tdma_engine_enqueue(tdma_engine *engine, tdma_time now, tdma_packet *packet)
{
    return tdma_engine_enqueue_leaving(engine, now, packet, 0);
}

static bool admit(tdma_engine *engine, tdma_time now, tdma_packet *packet, uint32_t rivals,
                  bool is_ahead, bool is_own)
{
    tdma_time start;

    *packet = (tdma_packet){.destination = packet->destination,
                            .bytes = packet->bytes,
                            .is_ahead = is_ahead,
                            .is_own = is_own};
    if (engine->is_stopped)
        return refuse(engine, packet, TDMA_STOPPED);
    if (packet->bytes > engine->config.max_bytes)
        return refuse(engine, packet, TDMA_TOO_LARGE);
    if (rivals >= engine->config.queue_limit)
        return refuse(engine, packet, TDMA_QUEUE_FULL);
    if (engine->host.queued && !is_own)
        engine->host.queued(engine->host.context, packet);
    if (engine->is_stopped || is_doomed(engine, packet))
        return refuse(engine, packet, engine->is_stopped ? TDMA_STOPPED : TDMA_NO_CELL);
    tdma_queue_push(engine, packet);
    start = engine->on_air ? TDMA_NEVER : tdma_next_sending(&engine->table, now, packet).start;
    if (start < engine->due[TDMA_DUTY_SEND])
        engine->due[TDMA_DUTY_SEND] = start;
    return true;
}

static uint32_t count_ahead(const tdma_engine *engine)
{
    uint32_t count = 0;

    for (const tdma_packet *packet = engine->queue; packet && packet->is_ahead;
         packet = packet->next)
        count++;
    return count;
}

bool tdma_engine_enqueue_leaving(tdma_engine *engine, tdma_time now, tdma_packet *packet,
                                 uint32_t places)
{
    return admit(engine, now, packet, engine->queue_length - count_ahead(engine) + places, false,
                 false);
}

bool tdma_engine_enqueue_routing(tdma_engine *engine, tdma_time now, tdma_packet *packet)
{
    uint32_t count = engine->queue_length - count_ahead(engine);

    return admit(engine, now, packet, count > ROUTING_PLACES ? count - ROUTING_PLACES : 0, false,
                 false);
}

bool tdma_engine_enqueue_ahead(tdma_engine *engine, tdma_time now, tdma_packet *packet)
{
    return admit(engine, now, packet, count_ahead(engine), true, false);
}

bool tdma_engine_enqueue_own(tdma_engine *engine, tdma_time now, tdma_packet *packet)
{
    return admit(engine, now, packet, count_ahead(engine), true, true);
}

bool tdma_engine_enqueue_for_parent(tdma_engine *engine, tdma_time now, tdma_packet *packet)
{
    bool is_taken = tdma_engine_enqueue(engine, now, packet);

    if (is_taken)
        packet->is_for_parent = true;
    return is_taken;
}

void tdma_engine_redirect(tdma_engine *engine, uint16_t parent)
{
    for (tdma_packet *packet = engine->queue; packet; packet = packet->next) {
        if (packet->is_for_parent && packet->tries == 0 && packet->destination != parent) {
            packet->destination = parent;
            packet->backoff = packet->exponent = 0;
        }
    }
}

/* Each peer has a backoff of its own, so one that does not answer holds up no other. Counts this
 * slot towards the backoffs, and gives the oldest packet that need not wait, if there is one. */
static choice pass_backoffs(const tdma_engine *engine, tdma_time start)
{
    choice ready = {0};

    for (tdma_packet *packet = engine->queue; packet; packet = packet->next) {
        tdma_occasion next;

        if (!is_first_for_its_peer(engine, packet))
            continue;
        next = tdma_next_sending(&engine->table, start, packet);
        if (next.start == start && (next.cell->options & TDMA_CELL_SHARED) && packet->backoff > 0)
            packet->backoff--;
        else if (next.start == start && !ready.packet)
            ready = (choice){next, packet};
    }
    return ready;
}

/* A retry waits for a channel that is not avoided, so at most half of them are. */
static void avoid(const tdma_engine *engine, tdma_packet *packet, unsigned channel)
{
    if (engine->table.channels <= 1)
        return;
    if (2 * (tdma_count_channels(packet->avoided) + 1) > engine->table.channels)
        packet->avoided = 0;
    packet->avoided |= (uint16_t)(1U << channel);
}

static tdma_action begin_exchange(tdma_engine *engine, tdma_time now, bool is_busy)
{
    const tdma_engine_config *config = &engine->config;
    tdma_slot_layout layout = tdma_engine_layout(config);
    tdma_time start = engine->due[TDMA_DUTY_SEND];
    choice chosen = choose(engine, start);
    tdma_packet *packet;
    tdma_cell cell;
    uint8_t channel;

    if (chosen.occasion.start == start && (chosen.occasion.cell->options & TDMA_CELL_SHARED))
        chosen = pass_backoffs(engine, start);
    if (!chosen.packet || chosen.occasion.start != start || is_busy) {
        plan_sending(engine, now + 1);
        return (tdma_action){0};
    }
    packet = chosen.packet;
    cell = *chosen.occasion.cell;
    channel = tdma_cell_channel(&engine->table, &cell, start);
    avoid(engine, packet, channel);
    packet->channel = channel;
    if (cell.options & TDMA_CELL_SHARED)
        packet->shared++;
    packet->tried_on |= (uint16_t)(1U << channel % 16);
    engine->on_air = packet;
    engine->on_air_since = start;
    engine->is_contending = false;
    engine->is_cell_shared = cell.options & TDMA_CELL_SHARED;
    engine->awaits_ack = config->use_acks && packet->destination != TDMA_BROADCAST &&
                         !(cell.options & TDMA_CELL_NO_ACK);
    engine->due[TDMA_DUTY_SEND] =
        start + (config->exchange_us ? config->exchange_us : layout.length_us);
    packet->destination = tdma_resolve(&engine->table, packet->destination);
    if (packet->tries++ == 0 && packet->contended == 0 && !tdma_queue_number(engine, packet))
        return (tdma_action){0};
    return (tdma_action){
        .kind = TDMA_ACTION_SEND,
        .channel = channel,
        .sequence = packet->sequence,
        .wants_ack = engine->awaits_ack,
        .lead_us = layout.frame_us,
        .listening = {frame_end_us(config), layout.ack_us + config->guard_us, layout.length_us},
        .packet = packet,
        .cell = cell};
}

/* Only a success ends a backoff, so a packet that is given up leaves it to the next for its peer.
 */
static void back_off(tdma_engine *engine, tdma_packet *failed)
{
    unsigned most = engine->config.max_backoff_exponent ? engine->config.max_backoff_exponent
                                                        : MAX_BACKOFF_EXPONENT;
    unsigned exponent = failed->exponent ? failed->exponent + 1U : 2;
    tdma_packet *heir = failed;

    if (failed->tries > engine->config.max_retries) {
        heir = failed->next;
        while (heir && tdma_resolve(&engine->table, heir->destination) != failed->destination)
            heir = heir->next;
    }
    if (!heir)
        return;
    heir->exponent = (uint8_t)(exponent < most ? exponent : most);
    heir->backoff = (uint8_t)(engine->host.random(engine->host.context) >> (32 - heir->exponent));
    if (engine->protocol && engine->protocol->shorten_backoff)
        heir->backoff = engine->protocol->shorten_backoff(engine->protocol->context, heir->backoff);
}

static void end_exchange(tdma_engine *engine, tdma_time now)
{
    tdma_packet *packet = engine->on_air;
    tdma_time end = engine->due[TDMA_DUTY_SEND];

    if (!engine->is_contending && engine->awaits_ack && engine->is_cell_shared)
        back_off(engine, packet);
    if (engine->is_contending)
        tdma_end_contention(engine);
    else if (!engine->awaits_ack || packet->tries > engine->config.max_retries)
        tdma_queue_finish(engine, packet, engine->awaits_ack ? TDMA_NO_ACK : TDMA_SENT);
    engine->on_air = NULL;
    /* A correction of the clock can make us a little late, which must not cost the very next slot.
     */
    plan_sending(engine, now - end <= engine->config.guard_us / 4 ? end : now);
}

static tdma_action begin_listening(tdma_engine *engine)
{
    const tdma_engine_config *config = &engine->config;
    tdma_time start = engine->due[TDMA_DUTY_LISTEN];
    tdma_action action = {.kind = TDMA_ACTION_LISTEN,
                          .channel = engine->listen_channel,
                          .cell = *engine->listen_cell,
                          .listening = {0, tdma_engine_layout(config).frame_us + config->guard_us,
                                        frame_end_us(config) + config->guard_us}};

    if (engine->table.has_long_frames)
        action.listening.latest_end_us =
            engine->table.slot_us * tdma_max(engine->table.long_frame_slots, 1);
    engine->ack_channel = action.channel;
    plan_listening(engine, start + 1);
    return engine->on_air && engine->on_air_since == start ? (tdma_action){0} : action;
}

uint64_t tdma_engine_skip_listening(tdma_engine *engine, tdma_time until)
{
    const tdma_cell_table *table = &engine->table;
    tdma_time next = engine->due[TDMA_DUTY_LISTEN];
    tdma_time cycle_us = (tdma_time)table->cycle * table->slot_us;
    uint64_t cycles;
    uint64_t count;

    until = table->until_us != 0 && table->until_us < until ? table->until_us : until;
    if (next >= until || until - next <= cycle_us || cycle_us == 0)
        return 0;
    cycles = (until - next - 1) / cycle_us;
    count = cycles * tdma_count_listening(table);
    if (count > 0) {
        engine->due[TDMA_DUTY_LISTEN] += cycles * cycle_us;
        engine->listen_channel =
            tdma_cell_channel(table, engine->listen_cell, engine->due[TDMA_DUTY_LISTEN]);
    }
    return count;
}

bool tdma_engine_receive(tdma_engine *engine, tdma_time now, uint16_t source, uint8_t sequence,
                         bool wants_ack)
{
    const tdma_cell_table *table = &engine->table;

    if (!wants_ack)
        return true;
    if (table->slot_us != 0 && engine->config.use_acks &&
        engine->due[TDMA_DUTY_ACK] == TDMA_NEVER) {
        tdma_time turn_at = now - (now - table->start_us) % table->slot_us +
                            tdma_engine_layout(&engine->config).ack_us - TDMA_TURNAROUND_US;

        engine->due[TDMA_DUTY_ACK] = turn_at >= now ? turn_at : TDMA_NEVER;
        engine->ack_sequence = sequence;
    }
    return tdma_engine_is_new_frame(engine, now, source, sequence,
                                    tdma_retry_window_us(engine, source));
}

void tdma_engine_receive_ack(tdma_engine *engine, uint8_t sequence)
{
    if (engine->on_air && engine->on_air->sequence == sequence)
        engine->awaits_ack = false;
}

tdma_action tdma_engine_do(tdma_engine *engine, tdma_duty duty, tdma_time now, bool is_busy)
{
    if (engine->due[duty] == TDMA_NEVER)
        return (tdma_action){0};
    if (duty == TDMA_DUTY_LISTEN)
        return begin_listening(engine);
    if (duty == TDMA_DUTY_ACK) {
        engine->due[duty] = TDMA_NEVER;
        return (tdma_action){.kind = is_busy ? TDMA_ACTION_NONE : TDMA_ACTION_ACK,
                             .channel = engine->ack_channel,
                             .sequence = engine->ack_sequence,
                             .lead_us = TDMA_TURNAROUND_US};
    }
    if (!engine->on_air)
        return begin_exchange(engine, now, is_busy);
    end_exchange(engine, now);
    return (tdma_action){0};
}

static tdma_duty first_duty(const tdma_engine *engine)
{
    unsigned first = 0;

    for (unsigned duty = 1; duty < TDMA_DUTIES; duty++)
        first = engine->due[duty] < engine->due[first] ? duty : first;
    return (tdma_duty)first;
}

tdma_time tdma_engine_deadline(const tdma_engine *engine)
{
    return engine->due[first_duty(engine)];
}

tdma_action tdma_engine_advance(tdma_engine *engine, tdma_time now, bool is_busy)
{
    tdma_duty duty = first_duty(engine);

    return engine->due[duty] <= now ? tdma_engine_do(engine, duty, now, is_busy) : (tdma_action){0};
}
