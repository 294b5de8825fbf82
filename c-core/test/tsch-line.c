/* SPDX-License-Identifier: GPL-2.0-only */
#include "tsch-line.h"

#include "graph.h"

#include <stdlib.h>

tdma_time line_own_time(const tsch_mote *m, tdma_time now)
{
    return now + (tdma_time)((int64_t)now * m->ppm / SECOND);
}

static tdma_time deadline(const line *l, const tsch_mote *m)
{
    tdma_time own = tdma_tsch_deadline(m->tsch);
    tdma_time at = own * SECOND / (tdma_time)(SECOND + m->ppm);

    while (line_own_time(m, at) < own)
        at++;
    return at > l->now ? at : l->now;
}

static uint8_t number(void *context, tdma_packet *packet)
{
    (void)context;
    (void)packet;
    return 0;
}

static void finish(void *context, tdma_packet *packet, tdma_outcome outcome)
{
    ((tsch_mote *)context)->finished++;
    ((tsch_mote *)context)->acknowledged += outcome == TDMA_SENT;
    free(packet);
}

static uint32_t draw(void *context)
{
    return random_below(&((tsch_mote *)context)->random, UINT32_MAX);
}

void line_begin(line *l, const tdma_tsch_scheduler *scheduler, uint32_t slot_us, uint64_t seed)
{
    static const tdma_setting_value quick[] = {{"TschBeaconPeriod", 200}};

    *l = (line){.random = seed};
    for (unsigned i = 0; i < NODES; i++) {
        tsch_mote *m = &l->motes[i];
        tdma_tsch_config config = {scheduler, (uint16_t)(i + 1), 7, i == 0, 4,    4,
                                   40,        slot_us,           1, quick,  false};

        *m = (tsch_mote){
            .random = seed * NODES + i, .ppm = i % 2 ? 40 : -40, .frame_end = TDMA_NEVER};
        tdma_engine_init(
            &m->engine,
            &(tdma_engine_config){.queue_limit = 16, .max_bytes = PAYLOAD, .max_retries = 7},
            &(tdma_engine_host){NULL, number, finish, draw, m});
        m->tsch = tdma_tsch_start(malloc(tdma_tsch_size(&config)), tdma_tsch_size(&config), &config,
                                  &m->engine, 0);
        if (!m->tsch)
            abort();
    }
}

void line_end(line *l)
{
    for (tsch_mote *m = l->motes; m < l->motes + NODES; m++) {
        tdma_tsch_stop(m->tsch);
        tdma_engine_stop(&m->engine);
        if (m->finished != m->offered)
            abort();
        free(m->tsch);
    }
}

static void step(line *l, unsigned index)
{
    tsch_mote *m = &l->motes[index];
    uint8_t bytes[TDMA_TSCH_MAX_FRAME] = {0};
    tdma_tsch_step next = tdma_tsch_advance(m->tsch, line_own_time(m, l->now), bytes);
    tdma_time start = l->now + TDMA_TURNAROUND_US;

    if (next.kind == TDMA_TSCH_NOTHING)
        return;
    m->channel = next.channel;
    m->listens_from = start;
    m->listens_until =
        next.kind == TDMA_TSCH_SCAN ? TDMA_NEVER : l->now + next.patience_us - TDMA_SYNC_HEADER_US;
    if (next.kind != TDMA_TSCH_SEND)
        return;
    m->listens_until = 0;
    m->length = next.length + (next.packet ? PAYLOAD : 0);
    m->frame_start = start;
    m->frame_end = start + (m->length + 8) * TDMA_BYTE_US;
    for (size_t i = 0; i < sizeof bytes; i++)
        m->bytes[i] = bytes[i];
}

static void deliver(line *l, unsigned from)
{
    tsch_mote *sender = &l->motes[from];

    for (unsigned to = from > 0 ? from - 1 : 1; to <= from + 1 && to < NODES; to += 2) {
        tsch_mote *m = &l->motes[to];
        tsch_mote copy = *sender;
        tdma_tsch_reception reception;

        if (m->channel != sender->channel || sender->frame_start < m->listens_from ||
            sender->frame_start > m->listens_until ||
            random_below(&l->random, 100) < l->loss_percent)
            continue;
        if (random_below(&l->random, 100) < l->garble_percent) {
            copy.bytes[random_below(&l->random, (uint32_t)copy.length)] ^=
                (uint8_t)(1 << random_below(&l->random, 8));
            copy.length -= (size_t)random_below(&l->random, 2) *
                           random_below(&l->random, (uint32_t)copy.length);
        }
        if (l->tamper)
            l->tamper(l->context, copy.bytes, &copy.length);
        reception = tdma_tsch_receive(m->tsch, line_own_time(m, l->now), line_own_time(m, l->now),
                                      copy.bytes, copy.length);
        m->received += reception.is_data && reception.is_for_us && !reception.is_duplicate;
        m->listens_until = tdma_tsch_is_joined(m->tsch) ? 0 : m->listens_until;
    }
    sender->frame_end = TDMA_NEVER;
}

void line_run_until(line *l, tdma_time until)
{
    for (;;) {
        tdma_time first = until;
        unsigned who = NODES;

        for (unsigned i = 0; i < NODES; i++) {
            const tsch_mote *m = &l->motes[i];
            tdma_time at = m->frame_end != TDMA_NEVER ? m->frame_end : deadline(l, m);

            who = at < first ? i : who;
            first = at < first ? at : first;
        }
        l->now = first;
        if (who == NODES)
            return;
        (l->motes[who].frame_end != TDMA_NEVER ? deliver : step)(l, who);
    }
}

void line_run(line *l, unsigned seconds, tdma_time interval_us)
{
    for (tdma_time until = l->now + (tdma_time)seconds * SECOND; l->now < until;) {
        for (tsch_mote *m = l->motes + 1; m < l->motes + NODES && interval_us > 0; m++) {
            tdma_packet *packet = malloc(sizeof *packet);

            *packet = (tdma_packet){.destination = TDMA_PARENT, .bytes = PAYLOAD};
            m->offered++;
            tdma_tsch_enqueue(m->tsch, line_own_time(m, l->now), packet);
        }
        line_run_until(l, interval_us > 0 ? l->now + interval_us : until);
    }
}
