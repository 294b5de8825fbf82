/* SPDX-License-Identifier: GPL-2.0-only */
/* TSCH on a line of nodes with drifting clocks, over a seeded medium that loses and garbles frames.
 */
#include "graph.h"

#include "tdma/tsch-scheduler.h"

#include <limits.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

enum {
    NODES = 4,
    PAYLOAD = 20,
    SECOND = 1000000
};

typedef struct mote {
    tdma_engine engine;
    tdma_tsch *tsch;
    uint64_t random;
    int ppm;
    tdma_time listens_from;
    tdma_time listens_until;
    uint8_t channel;
    /* Its frame on the air. */
    tdma_time frame_start;
    tdma_time frame_end;
    uint8_t bytes[TDMA_TSCH_MAX_FRAME];
    size_t length;

    unsigned offered;
    unsigned finished;
    unsigned acknowledged;
    unsigned received;
} mote;

typedef struct line {
    mote motes[NODES];
    tdma_time now;
    uint64_t random;
    unsigned loss_percent;
    unsigned garble_percent;
} line;

static tdma_time own_time(const mote *m, tdma_time now)
{
    return now + (tdma_time)((int64_t)now * m->ppm / SECOND);
}

static tdma_time deadline(const line *l, const mote *m)
{
    tdma_time own = tdma_tsch_deadline(m->tsch);
    tdma_time at = own * SECOND / (tdma_time)(SECOND + m->ppm);

    while (own_time(m, at) < own)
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
    ((mote *)context)->finished++;
    ((mote *)context)->acknowledged += outcome == TDMA_SENT;
    free(packet);
}

static uint32_t draw(void *context)
{
    return random_below(&((mote *)context)->random, UINT32_MAX);
}

static void begin(line *l, const tdma_tsch_scheduler *scheduler, uint32_t slot_us, uint64_t seed)
{
    static const tdma_setting_value quick[] = {{"TschBeaconPeriod", 200}};

    *l = (line){.random = seed};
    for (unsigned i = 0; i < NODES; i++) {
        mote *m = &l->motes[i];
        tdma_tsch_config config = {scheduler, (uint16_t)(i + 1), 7, i == 0, 4,    4,
                                   40,        slot_us,           1, quick,  false};

        *m = (mote){.random = seed * NODES + i, .ppm = i % 2 ? 40 : -40, .frame_end = TDMA_NEVER};
        tdma_engine_init(
            &m->engine,
            &(tdma_engine_config){.queue_limit = 16, .max_bytes = PAYLOAD, .max_retries = 7},
            &(tdma_engine_host){NULL, number, finish, draw, m});
        m->tsch = tdma_tsch_start(malloc(tdma_tsch_size(&config)), tdma_tsch_size(&config), &config,
                                  &m->engine, 0);
        assert_non_null(m->tsch);
    }
}

static void end(line *l)
{
    for (mote *m = l->motes; m < l->motes + NODES; m++) {
        tdma_tsch_stop(m->tsch);
        tdma_engine_stop(&m->engine);
        assert_int_equal(m->finished, m->offered);
        free(m->tsch);
    }
}

static void step(line *l, unsigned index)
{
    mote *m = &l->motes[index];
    uint8_t bytes[TDMA_TSCH_MAX_FRAME] = {0};
    tdma_tsch_step next = tdma_tsch_advance(m->tsch, own_time(m, l->now), bytes);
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
    mote *sender = &l->motes[from];

    for (unsigned to = from > 0 ? from - 1 : 1; to <= from + 1 && to < NODES; to += 2) {
        mote *m = &l->motes[to];
        mote copy = *sender;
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
        reception = tdma_tsch_receive(m->tsch, own_time(m, l->now), own_time(m, l->now), copy.bytes,
                                      copy.length);
        m->received += reception.is_data && reception.is_for_us && !reception.is_duplicate;
        m->listens_until = tdma_tsch_is_joined(m->tsch) ? 0 : m->listens_until;
    }
    sender->frame_end = TDMA_NEVER;
}

static void run_until(line *l, tdma_time until)
{
    for (;;) {
        tdma_time first = until;
        unsigned who = NODES;

        for (unsigned i = 0; i < NODES; i++) {
            const mote *m = &l->motes[i];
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

/* Each node but the first sends to its parent. With an interval of 0, none does. */
static void run(line *l, unsigned seconds, tdma_time interval_us)
{
    for (tdma_time until = l->now + (tdma_time)seconds * SECOND; l->now < until;) {
        for (mote *m = l->motes + 1; m < l->motes + NODES && interval_us > 0; m++) {
            tdma_packet *packet = malloc(sizeof *packet);

            *packet = (tdma_packet){.destination = TDMA_PARENT, .bytes = PAYLOAD};
            m->offered++;
            tdma_tsch_enqueue(m->tsch, own_time(m, l->now), packet);
        }
        run_until(l, interval_us > 0 ? l->now + interval_us : until);
    }
}

static void all_join_keep_time_and_deliver_once(void **state)
{
    (void)state;
    for (unsigned seed = 0; seed < 12; seed++) {
        line l;

        begin(&l, tdma_tsch_scheduler_at(seed % 3), seed % 2 ? 10000 : 3000, seed);
        l.loss_percent = 10;
        run(&l, 400, 0);
        run(&l, 300, 3 * (tdma_time)SECOND);
        run(&l, 100, 0);
        for (unsigned i = 1; i < NODES; i++) {
            const mote *m = &l.motes[i];
            const mote *parent = &l.motes[i - 1];

            assert_int_equal(tdma_tsch_parent(m->tsch), i);
            assert_in_range(m->acknowledged, 99, 100);
            assert_in_range(parent->received, m->acknowledged, 100);
            assert_in_range(tdma_tsch_network_us(m->tsch, own_time(m, l.now)) -
                                tdma_tsch_network_us(parent->tsch, own_time(parent, l.now)) + 50,
                            0, 100);
        }
        end(&l);
    }
}

/* Asserts that the parent listens in each. */
static unsigned count_negotiated(const line *l, unsigned child)
{
    const tdma_cell_table *own = &l->motes[child].engine.table;
    const tdma_cell_table *parents = &l->motes[child - 1].engine.table;
    unsigned count = 0;
    unsigned heard = 0;

    for (const tdma_cell *cell = own->cells; cell < own->cells + own->count; cell++) {
        bool is_negotiated = cell->options == TDMA_CELL_SEND && cell->peer == child;

        count += is_negotiated;
        for (const tdma_cell *other = parents->cells; other < parents->cells + parents->count;
             other++)
            heard += is_negotiated && other->options == TDMA_CELL_LISTEN &&
                     other->peer == child + 1 && other->slot == cell->slot &&
                     other->channel == cell->channel;
    }
    assert_int_equal(heard, count);
    return count;
}

/* RFC 9033 adds a cell while more than 75 % are used, and takes one away while under 25 % are. */
static void msf_has_the_cells_that_its_limits_call_for(void **state)
{
    (void)state;
    for (unsigned seed = 0; seed < 3; seed++) {
        line l;

        begin(&l, tdma_tsch_find_scheduler("msf"), 10000, seed);
        run(&l, 400, 0);
        assert_int_equal(count_negotiated(&l, 2), 1);
        /* 5 packets a frame use 83 % of 6 cells, and 71 % of 7. */
        run(&l, 700, 202000);
        assert_in_range(count_negotiated(&l, 2), 7, 8);
        /* 1.1 a frame use 22 % of 5 cells, and 28 % of 4. */
        run(&l, 400, 918000);
        assert_int_equal(count_negotiated(&l, 2), 4);
        run(&l, 600, 0);
        assert_int_equal(count_negotiated(&l, 2), 1);
        end(&l);
    }
}

static void garbled_frames_and_heavy_loss_leave_no_lasting_harm(void **state)
{
    (void)state;
    for (unsigned seed = 0; seed < 9; seed++) {
        line l;
        unsigned before;

        begin(&l, tdma_tsch_scheduler_at(seed % 3), 10000, seed);
        run(&l, 300, 0);
        l.loss_percent = 40;
        l.garble_percent = 30;
        run(&l, 600, SECOND / 2);
        l.loss_percent = l.garble_percent = 0;
        run(&l, 1500, 5 * (tdma_time)SECOND);
        before = l.motes[NODES - 1].acknowledged;
        run(&l, 100, 5 * (tdma_time)SECOND);
        assert_in_range(l.motes[NODES - 1].acknowledged - before, 19, 21);
        end(&l);
    }
}

/* A scheduler whose one cell for data is slot 0 of every third frame. It notes all events. */
enum {
    SPY_FRAME = 5
};

typedef struct spy {
    uint64_t frame;
    unsigned frames;
    uint16_t parent;
    unsigned children;
    unsigned sent;
    unsigned acknowledged;
    unsigned extra_cells;
} spy;

static spy *spy_of(const tdma_tsch *tsch)
{
    return tdma_tsch_state(tsch);
}

static void *spy_create(tdma_arena *arena, const tdma_tsch_config *config)
{
    (void)config;
    return tdma_allocate(arena, sizeof(spy));
}

static unsigned spy_frame(const tdma_tsch_config *config)
{
    (void)config;
    return SPY_FRAME;
}

static void spy_joined(tdma_tsch *tsch)
{
    *spy_of(tsch) = (spy){.parent = TDMA_TSCH_NOBODY};
}

static void spy_fill(tdma_tsch *tsch)
{
    const spy *self = spy_of(tsch);
    unsigned own = tdma_tsch_configuration(tsch)->address;

    tdma_tsch_add_cell(tsch, 2, SPY_FRAME, 0, TDMA_BROADCAST, TDMA_CELL_LISTEN);
    tdma_tsch_add_cell(tsch, 2, SPY_FRAME, 0, TDMA_TSCH_BEACONS, TDMA_CELL_SEND | TDMA_CELL_NO_ACK);
    if (self->frame % 3 == own % 3 && self->parent != TDMA_TSCH_NOBODY)
        tdma_tsch_add_cell(tsch, 0, SPY_FRAME, 1, self->parent, TDMA_CELL_SEND);
    if (self->frame % 3 == (own + 1) % 3 && self->children > 0)
        tdma_tsch_add_cell(tsch, 0, SPY_FRAME, 1, tdma_tsch_child_at(tsch, 0), TDMA_CELL_LISTEN);
    for (unsigned i = 0; i < self->extra_cells; i++)
        tdma_tsch_add_cell(tsch, 4, SPY_FRAME, 0, TDMA_BROADCAST, TDMA_CELL_LISTEN);
}

static void spy_reach(tdma_tsch *tsch, uint16_t address)
{
    tdma_tsch_add_cell(tsch, 0, SPY_FRAME, 0, address, TDMA_CELL_LATER);
}

static void spy_on_frame(tdma_tsch *tsch, uint64_t frame)
{
    spy *self = spy_of(tsch);

    assert_int_equal(frame, tdma_tsch_asn(tsch) / SPY_FRAME);
    if (self->frames++ > 0)
        assert_int_equal(frame, self->frame + 1);
    self->frame = frame;
}

static void spy_on_parent(tdma_tsch *tsch, uint16_t old_parent, uint16_t new_parent)
{
    assert_int_equal(old_parent, spy_of(tsch)->parent);
    assert_int_not_equal(old_parent, new_parent);
    spy_of(tsch)->parent = new_parent;
}

static void spy_on_child(tdma_tsch *tsch, uint16_t address, bool has_come)
{
    (void)address;
    spy_of(tsch)->children += has_come ? 1U : UINT_MAX;
}

static void spy_on_sent(tdma_tsch *tsch, const tdma_tsch_try *sent)
{
    assert_int_equal(sent->asn, spy_of(tsch)->frame * SPY_FRAME);
    assert_true(sent->channel_offset == 1 && !sent->is_shared);
    spy_of(tsch)->sent++;
}

static void spy_on_acknowledged(tdma_tsch *tsch, const tdma_tsch_try *sent)
{
    assert_int_equal(sent->destination, spy_of(tsch)->parent);
    spy_of(tsch)->acknowledged++;
}

static const tdma_tsch_scheduler spying = {.name = "spy",
                                           .create = spy_create,
                                           .broadcast_frame = spy_frame,
                                           .fill = spy_fill,
                                           .reach = spy_reach,
                                           .on_joined = spy_joined,
                                           .on_frame = spy_on_frame,
                                           .frame = spy_frame,
                                           .on_parent = spy_on_parent,
                                           .on_child = spy_on_child,
                                           .on_sent = spy_on_sent,
                                           .on_acknowledged = spy_on_acknowledged};

/* In a short slot, the first slot's radio wakes at the very start of the frame. */
static void a_scheduler_hears_of_each_frame_in_time_for_its_first_slot(void **state)
{
    (void)state;
    for (unsigned seed = 0; seed < 6; seed++) {
        uint32_t slot_us = seed % 2 ? 10000 : 4000;
        unsigned periods = 30 * SECOND / (3 * SPY_FRAME * slot_us);
        line l;

        begin(&l, &spying, slot_us, seed);
        for (unsigned i = 0; i + 1 < NODES; i++)
            assert_true(tdma_tsch_set_child(l.motes[i].tsch, 0, (uint16_t)(i + 2), true));
        run(&l, 200, 0);
        run(&l, 30, SECOND / 50);
        for (unsigned i = 1; i < NODES; i++) {
            const spy *seen = spy_of(l.motes[i].tsch);

            assert_int_equal(seen->parent, i);
            assert_in_range(l.motes[i].acknowledged, periods - 1, periods + 1);
            assert_in_range(seen->acknowledged, l.motes[i].acknowledged, seen->sent);
        }
        end(&l);
    }
}

static void a_scheduler_hears_once_of_each_change_and_cannot_lose_cells_unnoticed(void **state)
{
    line l;
    tdma_tsch *tsch;
    tdma_time now;

    (void)state;
    begin(&l, &spying, 10000, 1);
    run(&l, 100, 0);
    tsch = l.motes[1].tsch;
    now = own_time(&l.motes[1], l.now);
    for (uint16_t child = 10; child < 15; child++) {
        assert_int_equal(tdma_tsch_set_child(tsch, now, child, true), child < 14);
        tdma_tsch_set_child(tsch, now, child, true);
    }
    tdma_tsch_set_child(tsch, now, 11, false);
    tdma_tsch_set_child(tsch, now, 11, false);
    assert_int_equal(spy_of(tsch)->children, 3);
    tdma_tsch_set_parent(tsch, now, 3);
    tdma_tsch_set_parent(tsch, now, 3);
    assert_int_equal(spy_of(tsch)->parent, 3);
    assert_false(tdma_tsch_has_lost_cells(tsch));
    spy_of(tsch)->extra_cells = tdma_tsch_cell_room(tdma_tsch_configuration(tsch));
    tdma_tsch_plan(tsch);
    assert_true(tdma_tsch_has_lost_cells(tsch));
    end(&l);
}

static void a_bad_configuration_is_refused(void **state)
{
    static const tdma_setting_value foreign[] = {{"MsfFrame", 11}};
    tdma_tsch_config config = {
        tdma_tsch_find_scheduler("orchestra"), 1, 7, true, 16, 4, 0, 10000, 0, foreign, false};

    (void)state;
    assert_true(tdma_tsch_size(&config) > 0);
    config.setting_count = 1;
    assert_int_equal(tdma_tsch_size(&config), 0);
    config.setting_count = 0;
    config.channels = 17;
    assert_int_equal(tdma_tsch_size(&config), 0);
    config.channels = 16;
    config.scheduler = &(tdma_tsch_scheduler){.name = "without functions"};
    assert_int_equal(tdma_tsch_size(&config), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(all_join_keep_time_and_deliver_once),
        cmocka_unit_test(msf_has_the_cells_that_its_limits_call_for),
        cmocka_unit_test(garbled_frames_and_heavy_loss_leave_no_lasting_harm),
        cmocka_unit_test(a_scheduler_hears_of_each_frame_in_time_for_its_first_slot),
        cmocka_unit_test(a_scheduler_hears_once_of_each_change_and_cannot_lose_cells_unnoticed),
        cmocka_unit_test(a_bad_configuration_is_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
