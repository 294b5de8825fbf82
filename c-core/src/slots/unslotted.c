/* SPDX-License-Identifier: GPL-2.0-only */
/* Packets that go by CSMA/CA, for want of a cell. */
#include "unslotted.h"

#include "cell-search.h"
#include "duplicates.h"
#include "queue.h"

enum {
    /* The set-up's frames are many and loud, so a packet gets this many times the tries that it has
     * in cells. */
    PERSISTENCE = 4,
    /* Copies of a flood would only add to it. */
    BACKLOG_PARTS = 8,
    /* IEEE 802.15.4's macAckWaitDuration. */
    ACK_WAIT_US = 864,
    /* Longer than any backoff, and too short for a sender's numbers to wrap around. */
    RETRY_WINDOW_US = 500000
};

void tdma_engine_allow_contention(tdma_engine *engine, uint8_t copies)
{
    engine->contention_copies = copies;
}

void tdma_engine_contend_on(tdma_engine *engine, uint8_t channel)
{
    engine->contention_channel = channel;
}

static bool may_contend(const tdma_engine *engine, const tdma_packet *packet)
{
    return engine->contention_copies > 0 && !tdma_has_cell_for(&engine->table, packet->destination);
}

static bool asks_for_ack(const tdma_engine *engine, const tdma_packet *packet)
{
    return engine->config.use_acks && packet->destination != TDMA_BROADCAST;
}

static tdma_packet *first_contender(const tdma_engine *engine)
{
    tdma_packet *packet = engine->on_air || engine->contention_copies == 0 ? NULL : engine->queue;

    while (packet && !may_contend(engine, packet))
        packet = packet->next;
    return packet;
}

const tdma_packet *tdma_engine_contender(const tdma_engine *engine)
{
    return first_contender(engine);
}

tdma_action tdma_engine_contend(tdma_engine *engine, tdma_time now)
{
    tdma_packet *packet = first_contender(engine);

    if (!packet)
        return (tdma_action){0};
    engine->on_air = packet;
    engine->on_air_since = TDMA_NEVER;
    engine->is_contending = true;
    engine->awaits_ack = asks_for_ack(engine, packet);
    engine->due[TDMA_DUTY_SEND] =
        now + TDMA_TURNAROUND_US + ACK_WAIT_US +
        tdma_airtime_us((size_t)packet->bytes + engine->config.extra_bytes);
    if (packet->contended++ == 0 && packet->tries == 0 && !tdma_queue_number(engine, packet))
        return (tdma_action){0};
    return (tdma_action){.kind = TDMA_ACTION_SEND,
                         .channel = engine->contention_channel,
                         .sequence = packet->sequence,
                         .wants_ack = engine->awaits_ack,
                         .lead_us = TDMA_TURNAROUND_US,
                         .packet = packet};
}

bool tdma_has_sent_all_copies(const tdma_engine *engine, const tdma_packet *packet)
{
    return packet->contended > 0 && !asks_for_ack(engine, packet) &&
           (packet->contended >= engine->contention_copies ||
            engine->queue_length > engine->config.queue_limit / BACKLOG_PARTS ||
            !may_contend(engine, packet));
}

void tdma_end_contention(tdma_engine *engine)
{
    tdma_packet *packet = engine->on_air;

    if (asks_for_ack(engine, packet) ? !engine->awaits_ack
                                     : tdma_has_sent_all_copies(engine, packet))
        tdma_queue_finish(engine, packet, TDMA_SENT);
    else if (packet->contended >= PERSISTENCE * (engine->config.max_retries + 1U))
        tdma_queue_finish(engine, packet, TDMA_NO_ACK);
    else if (engine->contention_copies == 0 && engine->table.is_complete &&
             !tdma_has_cell_for(&engine->table, packet->destination))
        tdma_queue_finish(engine, packet, TDMA_NO_CELL);
}

bool tdma_engine_receive_contended(tdma_engine *engine, tdma_time now, uint16_t source,
                                   uint8_t sequence, bool wants_ack)
{
    if (wants_ack && engine->due[TDMA_DUTY_ACK] == TDMA_NEVER) {
        engine->due[TDMA_DUTY_ACK] = now;
        engine->ack_sequence = sequence;
        engine->ack_channel = engine->contention_channel;
    }
    return tdma_engine_is_new_frame(engine, now, source, sequence, RETRY_WINDOW_US);
}
