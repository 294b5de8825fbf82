/* SPDX-License-Identifier: GPL-2.0-only */
/* What the engine offers a protocol that is attached to it. */
#include "queue.h"

bool tdma_engine_attach(tdma_engine *engine, const tdma_engine_protocol *protocol)
{
    if (!engine->host.random)
        return false;
    engine->protocol = protocol;
    engine->config.use_acks = true;
    engine->config.exchange_us = protocol->exchange_us;
    engine->config.max_backoff_exponent = protocol->max_backoff_exponent;
    engine->sender_count = 0;
    tdma_engine_set_senders(engine, protocol->senders, protocol->sender_capacity);
    return true;
}

static void forget_schedule(tdma_engine *engine)
{
    engine->on_air = NULL;
    tdma_engine_follow(engine, 0, &(tdma_cell_table){0});
}

void tdma_engine_detach(tdma_engine *engine)
{
    forget_schedule(engine);
    for (tdma_packet *packet = engine->queue; packet;) {
        bool is_own = packet->is_own;

        if (is_own)
            tdma_queue_finish(engine, packet, TDMA_STOPPED);
        packet = is_own ? engine->queue : packet->next;
    }
    engine->protocol = NULL;
    tdma_engine_set_senders(engine, NULL, 0);
}

void tdma_engine_refuse(tdma_engine *engine, tdma_packet *packet, tdma_outcome reason)
{
    *packet = (tdma_packet){.destination = packet->destination, .bytes = packet->bytes};
    tdma_queue_give_back(engine, packet, reason);
}

void tdma_engine_flush(tdma_engine *engine, tdma_outcome reason)
{
    forget_schedule(engine);
    /* The host may detach the protocol as it hears of a packet. */
    while (engine->queue && engine->protocol)
        tdma_queue_finish(engine, engine->queue, reason);
}

uint32_t tdma_engine_backlog(const tdma_engine *engine)
{
    uint32_t count = engine->queue_length;

    /* The protocol's packets are among those at the head of the queue. */
    for (const tdma_packet *packet = engine->queue; packet && packet->is_ahead;
         packet = packet->next)
        count -= packet->is_own;
    return count;
}

const tdma_packet *tdma_engine_on_air(const tdma_engine *engine)
{
    return engine->on_air;
}

const tdma_packet *tdma_engine_unacknowledged(const tdma_engine *engine)
{
    return engine->awaits_ack ? engine->on_air : NULL;
}

void tdma_engine_fail_try(tdma_engine *engine)
{
    engine->awaits_ack = true;
}

uint32_t tdma_engine_random(const tdma_engine *engine)
{
    return engine->host.random(engine->host.context);
}
