/* SPDX-License-Identifier: GPL-2.0-only */
/* The packets of a TSCH node: the host's, and its own among them. */
#include "tsch-state.h"

enum {
    LONG_QUEUE = 16
};

tdma_tsch_message *tdma_tsch_own_packet(tdma_packet *packet)
{
    /* The handle is a message's first member. */
    return packet->is_own ? (tdma_tsch_message *)packet : NULL;
}

/* Data to each peer has numbers of its own, so a number repeats only in a retry. */
uint8_t tdma_tsch_number(void *context, const tdma_packet *packet)
{
    tdma_tsch *tsch = context;
    tdma_tsch_peer *peer = packet->is_own ? NULL : tdma_tsch_add_peer(tsch, packet->destination);

    return peer ? peer->sequence++ : tsch->sequence++;
}

void tdma_tsch_finish(void *context, tdma_packet *packet, tdma_outcome outcome)
{
    tdma_tsch *tsch = context;
    tdma_tsch_message *own = tdma_tsch_own_packet(packet);
    const tdma_tsch_scheduler *scheduler = tsch->config.scheduler;

    if (own)
        own->is_queued = false;
    /* A queue also grows behind a parent that is gone, and that is no reason to wait for it. */
    if ((outcome == TDMA_QUEUE_FULL || tsch->engine->queue_length >= LONG_QUEUE) &&
        tdma_tsch_has_rank(tsch) && tdma_tsch_hears_source(tsch, tsch->now))
        tsch->overloaded_until = tsch->now + TSCH_OVERLOAD_US;
    if (tsch->is_joined && scheduler->on_finished && (own || packet->tries > 0))
        scheduler->on_finished(tsch, packet->destination, own, outcome == TDMA_SENT);
}

uint8_t tdma_tsch_shorten_backoff(void *context, uint8_t drawn)
{
    const tdma_tsch *tsch = context;
    const tdma_tsch_scheduler *scheduler = tsch->config.scheduler;

    /* All neighbours contend for the common cell, so there the whole backoff is needed. */
    if (!scheduler->count_shared_cells || tdma_tsch_is_common_cell(tsch, &tsch->cell))
        return drawn;
    return (uint8_t)((100U * drawn + tdma_tsch_random_below(tsch, 100)) /
                     tdma_max(scheduler->count_shared_cells(tsch, &tsch->cell), 100));
}

static bool enqueue(tdma_tsch *tsch, tdma_packet *packet,
                    bool (*admit)(tdma_engine *engine, tdma_time now, tdma_packet *packet))
{
    uint16_t destination = packet->destination;
    bool is_taken = admit(tsch->engine, tdma_tsch_plan_from(tsch), packet);

    if (is_taken && !tdma_has_cell_for(&tsch->table, destination))
        tdma_tsch_plan(tsch);
    return is_taken;
}

void tdma_tsch_send_own(tdma_tsch *tsch, tdma_tsch_message *packet, tsch_frame_kind kind,
                        uint16_t destination)
{
    if (packet->is_queued)
        return;
    packet->handle = (tdma_packet){.destination = destination};
    packet->kind = (uint8_t)kind;
    packet->is_queued = true;
    enqueue(tsch, &packet->handle, tdma_engine_enqueue_own);
}

void tdma_tsch_send_sixp(tdma_tsch *tsch, tdma_tsch_message *message, uint16_t destination)
{
    tdma_tsch_send_own(tsch, message, TSCH_SIXP, destination);
}

bool tdma_tsch_enqueue(tdma_tsch *tsch, tdma_time now, tdma_packet *packet)
{
    bool is_for_parent = packet->destination == TDMA_PARENT;

    tsch->now = now;
    if (is_for_parent && tdma_tsch_parent(tsch) != TDMA_TSCH_NOBODY)
        packet->destination = tdma_tsch_parent(tsch);
    if (!tsch->is_joined || packet->destination == TDMA_PARENT) {
        tdma_engine_refuse(tsch->engine, packet, tsch->is_joined ? TDMA_NO_CELL : TDMA_NOT_JOINED);
        return false;
    }
    /* Broadcasts have a queue of their own, so that data cannot starve the routing. */
    return enqueue(tsch, packet,
                   packet->destination == TDMA_BROADCAST ? tdma_engine_enqueue_ahead
                   : is_for_parent                       ? tdma_engine_enqueue_for_parent
                                                         : tdma_engine_enqueue);
}

bool tdma_tsch_enqueue_routing(tdma_tsch *tsch, tdma_time now, tdma_packet *packet)
{
    if (!tsch->is_joined || packet->destination > TDMA_MAX_ADDRESS)
        return tdma_tsch_enqueue(tsch, now, packet);
    tsch->now = now;
    return enqueue(tsch, packet, tdma_engine_enqueue_routing);
}

uint32_t tdma_tsch_backlog(const tdma_tsch *tsch)
{
    return tdma_engine_backlog(tsch->engine);
}
