/* SPDX-License-Identifier: GPL-2.0-only */
#include "queue.h"

void tdma_queue_push(tdma_engine *engine, tdma_packet *packet)
{
    tdma_packet **place =
        engine->newest && !packet->is_ahead ? &engine->newest->next : &engine->queue;

    while (*place && (*place)->is_ahead)
        place = &(*place)->next;
    packet->next = *place;
    *place = packet;
    if (!packet->next)
        engine->newest = packet;
    engine->queue_length++;
}

void tdma_queue_give_back(const tdma_engine *engine, tdma_packet *packet, tdma_outcome outcome)
{
    /* The protocol may use its packet again at once. */
    bool is_own = packet->is_own;

    if (engine->protocol)
        engine->protocol->finished(engine->protocol->context, packet, outcome);
    if (!is_own)
        engine->host.finished(engine->host.context, packet, outcome);
}

void tdma_queue_finish(tdma_engine *engine, tdma_packet *packet, tdma_outcome outcome)
{
    tdma_packet *before = NULL;

    for (tdma_packet *other = engine->queue; other != packet; other = other->next)
        before = other;
    *(before ? &before->next : &engine->queue) = packet->next;
    if (engine->newest == packet)
        engine->newest = before;
    engine->queue_length--;
    tdma_queue_give_back(engine, packet, outcome);
}

bool tdma_queue_number(tdma_engine *engine, tdma_packet *packet)
{
    const tdma_engine_protocol *protocol = engine->protocol;
    uint8_t sequence = protocol ? protocol->number(protocol->context, packet) : 0;

    if (!packet->is_own) {
        uint8_t hosts = engine->host.first_try(engine->host.context, packet);

        sequence = protocol ? sequence : hosts;
    }

    if (engine->on_air)
        packet->sequence = sequence;
    return engine->on_air != NULL;
}
