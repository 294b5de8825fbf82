/* SPDX-License-Identifier: GPL-2.0-only */
/* The slot engine, by itself: engines on random tables, joined by a radio that loses frames. */
#include "graph.h"

#include "tdma/engine.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum {
    NODES = 4,
    CELLS = 12,
    PACKETS = 400,
    SLOT_US = 3000,
    START_US = 1000,
    BYTES = 20,
    OUTCOMES = TDMA_STOPPED + 1
};

typedef struct record {
    tdma_packet handle;
    unsigned from;
    unsigned finishes;
    tdma_outcome outcome;
    unsigned sendings;
    unsigned deliveries;
    bool may_repeat; /* its receiver has lost its memory since it arrived */
} record;

typedef struct station {
    tdma_action last; /* in this slot */
    tdma_sender senders[NODES];
    tdma_engine engine;
    unsigned ack_to;
    tdma_cell cells[CELLS];
    uint8_t sequence;
} station;

static station stations[NODES];
static record records[PACKETS];
static unsigned offered;
static uint64_t chance;
static unsigned outcomes[OUTCOMES];
static unsigned duplicates;

static uint8_t on_first_try(void *context, tdma_packet *packet)
{
    assert_int_equal(((record *)packet)->sendings, 0);
    return ((station *)context)->sequence++;
}

static void on_finished(void *context, tdma_packet *packet, tdma_outcome outcome)
{
    record *r = (record *)packet;

    assert_ptr_equal(context, &stations[r->from]);
    r->finishes++;
    r->outcome = outcome;
    outcomes[outcome]++;
}

static uint32_t on_random(void *context)
{
    (void)context;
    return next_random(&chance);
}

static void start(uint64_t seed, uint8_t retries)
{
    tdma_engine_config config = {.queue_limit = 6,
                                 .guard_us = 50,
                                 .max_bytes = BYTES,
                                 .max_retries = retries,
                                 .use_acks = true};

    chance = seed;
    offered = 0;
    for (unsigned i = 0; i < NODES; i++) {
        tdma_engine_host host = {NULL, on_first_try, on_finished, on_random, &stations[i]};

        stations[i] = (station){0};
        tdma_engine_init(&stations[i].engine, &config, &host);
        tdma_engine_set_senders(&stations[i].engine, stations[i].senders, NODES);
    }
}

static void follow(unsigned i, tdma_time now, uint32_t count, tdma_time until_us)
{
    tdma_cell_table table = {.cells = stations[i].cells,
                             .capacity = CELLS,
                             .count = count,
                             .start_us = START_US,
                             .slot_us = SLOT_US,
                             .cycle = 7,
                             .until_us = until_us,
                             .is_complete = true};

    tdma_engine_follow(&stations[i].engine, now, &table);
}

static record *offer(unsigned from, tdma_time now, uint16_t to, uint16_t bytes)
{
    record *r = &records[offered++];
    bool is_taken;

    *r = (record){.handle = {.destination = to, .bytes = bytes}, .from = from};
    is_taken = tdma_engine_enqueue(&stations[from].engine, now, &r->handle);
    assert_int_equal(is_taken, r->finishes == 0);
    return r;
}

static uint16_t draw_peer(unsigned self)
{
    unsigned peer = random_below(&chance, NODES);

    return peer == self ? TDMA_BROADCAST : (uint16_t)peer;
}

static void shuffle(unsigned i, tdma_time now)
{
    for (unsigned c = 0; c < CELLS; c++) {
        uint16_t frame = (uint16_t)(1 + random_below(&chance, 7));
        static const uint8_t kinds[] = {TDMA_CELL_SEND, TDMA_CELL_LISTEN,
                                        TDMA_CELL_SEND | TDMA_CELL_LISTEN | TDMA_CELL_SHARED};

        stations[i].cells[c] =
            (tdma_cell){(uint16_t)(1 + random_below(&chance, frame)), frame, draw_peer(i),
                        (uint8_t)random_below(&chance, 2), kinds[random_below(&chance, 3)]};
    }
    follow(i, now, CELLS, TDMA_NEVER);
}

static bool has_cell(unsigned i, tdma_time now, unsigned option, const tdma_action *action,
                     int peer)
{
    for (const tdma_cell *cell = stations[i].cells; cell < stations[i].cells + CELLS; cell++) {
        if ((now - START_US) % SLOT_US == 0 &&
            (now - START_US) / SLOT_US % cell->frame + 1 == cell->slot &&
            (cell->options & option) && cell->channel == action->channel &&
            (peer < 0 || cell->peer == peer))
            return true;
    }
    return false;
}

static void run_until(unsigned i, tdma_time until, unsigned loss_percent)
{
    station *self = &stations[i];

    for (tdma_time now; (now = tdma_engine_deadline(&self->engine)) <= until;) {
        tdma_action action =
            tdma_engine_advance(&self->engine, now, random_below(&chance, 200) < loss_percent);

        if (action.kind == TDMA_ACTION_SEND) {
            record *r = (record *)action.packet;

            assert_true(
                has_cell(i, now, TDMA_CELL_SEND, &action, r->handle.destination) ||
                (r->sendings > 0 && has_cell(i, now, TDMA_CELL_SEND, &action, TDMA_BROADCAST)));
            assert_int_equal(r->finishes, 0);
            assert_in_range(++r->sendings, 1,
                            action.wants_ack ? 1U + self->engine.config.max_retries : 1);
        } else if (action.kind == TDMA_ACTION_LISTEN) {
            assert_true(has_cell(i, now, TDMA_CELL_LISTEN, &action, -1));
            assert_int_not_equal(self->last.kind, TDMA_ACTION_SEND);
        } else if (action.kind == TDMA_ACTION_ACK) {
            assert_int_equal(action.channel, self->last.channel);
            assert_int_equal((now + action.lead_us - START_US) % SLOT_US,
                             tdma_engine_layout(&self->engine.config).ack_us);
            if (random_below(&chance, 100) >= loss_percent)
                tdma_engine_receive_ack(&stations[self->ack_to].engine, action.sequence);
        }
        if (action.kind == TDMA_ACTION_SEND || action.kind == TDMA_ACTION_LISTEN)
            self->last = action;
    }
}

static void run_slot(tdma_time begin, unsigned loss_percent)
{
    for (unsigned i = 0; i < NODES; i++) {
        stations[i].last = (tdma_action){0};
        run_until(i, begin, loss_percent);
    }
    for (unsigned from = 0; from < NODES; from++) {
        const tdma_action *sent = &stations[from].last;
        unsigned to = sent->kind == TDMA_ACTION_SEND ? sent->packet->destination : NODES;

        if (to >= NODES || stations[to].last.kind != TDMA_ACTION_LISTEN ||
            sent->channel != stations[to].last.channel ||
            stations[to].engine.due[TDMA_DUTY_ACK] != TDMA_NEVER ||
            random_below(&chance, 100) < loss_percent)
            continue;
        stations[to].ack_to = from;
        if (tdma_engine_receive(&stations[to].engine,
                                begin + sent->lead_us + tdma_airtime_us(BYTES), (uint16_t)from,
                                sent->sequence, sent->wants_ack))
            ((record *)sent->packet)->deliveries++;
        else
            duplicates++;
    }
    for (unsigned i = 0; i < NODES; i++)
        run_until(i, begin + tdma_engine_layout(&stations[i].engine.config).ack_us, loss_percent);
    for (unsigned i = 0; i < NODES; i++)
        run_until(i, begin + SLOT_US - 1, loss_percent);
}

static void restart(unsigned i, tdma_time now)
{
    tdma_engine_stop(&stations[i].engine);
    tdma_engine_resume(&stations[i].engine);
    shuffle(i, now);
    for (unsigned p = 0; p < offered; p++)
        records[p].may_repeat |= records[p].handle.destination == i && records[p].deliveries > 0;
}

static void no_packet_vanishes_repeats_or_leaves_its_cells(void **state)
{
    (void)state;
    for (uint64_t seed = 1; seed <= 150; seed++) {
        start(seed, (uint8_t)(seed % 4));
        for (tdma_time now = START_US; offered < PACKETS; now += SLOT_US) {
            unsigned i = random_below(&chance, NODES);

            if (now == START_US || random_below(&chance, 40) == 0)
                shuffle(i, now);
            if (random_below(&chance, 500) == 0)
                restart(i, now);
            if (random_below(&chance, 2) == 0)
                offer(i, now, draw_peer(i), (uint16_t)(1 + random_below(&chance, BYTES + 1)));
            run_slot(now, seed % 3 * 20);
        }
        for (unsigned i = 0; i < NODES; i++)
            tdma_engine_stop(&stations[i].engine);
        for (const record *r = records; r < records + PACKETS; r++) {
            assert_int_equal(r->finishes, 1);
            assert_true(r->deliveries <= 1 || r->may_repeat);
            if (r->outcome == TDMA_SENT)
                assert_true(r->handle.destination == TDMA_BROADCAST ? r->sendings == 1
                                                                    : r->deliveries > 0);
            else if (r->outcome == TDMA_NO_ACK)
                assert_int_equal(r->sendings, 1 + seed % 4);
            else if (r->outcome != TDMA_STOPPED)
                assert_int_equal(r->sendings, 0);
            assert_int_equal(r->outcome == TDMA_TOO_LARGE, r->handle.bytes > BYTES);
        }
    }
    /* Each case has come up. */
    for (unsigned outcome = 0; outcome < OUTCOMES; outcome++)
        assert_true(outcomes[outcome] > 100);
    assert_true(duplicates > 100);
}

static void a_host_sleeps_until_a_cell_has_work(void **state)
{
    tdma_engine *engine = &stations[0].engine;

    (void)state;
    start(1, 3);
    stations[0].cells[0] = (tdma_cell){3, 5, 1, 0, TDMA_CELL_SEND};
    stations[0].cells[1] = (tdma_cell){2, 7, 2, 9, TDMA_CELL_SEND};
    follow(0, 0, 2, 0);
    assert_true(tdma_engine_deadline(engine) == TDMA_NEVER);
    offer(0, 0, 1, 1);
    assert_int_equal(tdma_engine_deadline(engine), START_US + 2 * SLOT_US);
    /* A later packet does not wait behind one whose cell is later. */
    offer(0, 0, 2, 1);
    assert_int_equal(tdma_engine_deadline(engine), START_US + SLOT_US);
    assert_int_equal(tdma_engine_advance(engine, START_US + SLOT_US - 1, false).kind,
                     TDMA_ACTION_NONE);
    assert_int_equal(tdma_engine_advance(engine, START_US + SLOT_US, false).channel, 9);
}

static unsigned slots_to_give_up(uint64_t seed, uint8_t options)
{
    const record *r;
    unsigned slots = 0;

    start(seed, 3);
    stations[0].cells[0] = (tdma_cell){1, 1, 1, 0, options};
    follow(0, 0, 1, 0);
    for (r = offer(0, 0, 1, 1); r->finishes == 0; slots++)
        run_slot(START_US + (tdma_time)slots * SLOT_US, 0);
    return slots;
}

static void only_shared_cells_back_off(void **state)
{
    unsigned slots = 0;

    (void)state;
    assert_int_equal(slots_to_give_up(1, TDMA_CELL_SEND), 4);
    for (uint64_t seed = 1; seed <= 400; seed++)
        slots += slots_to_give_up(seed, TDMA_CELL_SEND | TDMA_CELL_SHARED);
    /* Four tries, and waits of 0 to 3, 7 and 15 cells: 16.5 in the mean. */
    assert_in_range(slots, 400 * 155 / 10, 400 * 175 / 10);
}

static void a_backoff_outlasts_its_packet(void **state)
{
    unsigned slots = 0;

    (void)state;
    for (uint64_t seed = 1; seed <= 400; seed++) {
        start(seed, 0);
        stations[0].cells[0] = (tdma_cell){1, 1, 1, 0, TDMA_CELL_SEND | TDMA_CELL_SHARED};
        follow(0, 0, 1, 0);
        offer(0, 0, 1, 1);
        offer(0, 0, 1, 1);
        const record *third = offer(0, 0, 1, 1);

        for (tdma_time at = START_US; third->finishes == 0; at += SLOT_US, slots++)
            run_slot(at, 0);
    }
    /* A try for each, and waits of 0 to 3 and 7 cells: 8 in the mean. */
    assert_in_range(slots, 400 * 75 / 10, 400 * 85 / 10);
}

static void a_peer_that_is_backed_off_from_holds_up_no_other(void **state)
{
    (void)state;
    for (uint64_t seed = 1; seed <= 50; seed++) {
        start(seed, 7);
        stations[0].cells[0] = (tdma_cell){1, 1, 1, 0, TDMA_CELL_SEND | TDMA_CELL_SHARED};
        stations[0].cells[1] = (tdma_cell){1, 1, 2, 0, TDMA_CELL_SEND | TDMA_CELL_SHARED};
        follow(0, 0, 2, 0);
        const record *first = offer(0, 0, 1, 1);
        const record *behind = offer(0, 0, 1, 1);
        const record *other = offer(0, 0, 2, 1);

        for (tdma_time at = START_US; first->sendings < 7; at += SLOT_US)
            run_slot(at, 0);
        assert_true(other->sendings > 0 && behind->sendings == 0);
    }
}

static void a_full_queue_has_room_for_the_routing(void **state)
{
    unsigned taken = 0;

    (void)state;
    start(1, 3);
    stations[0].cells[0] = (tdma_cell){1, 1, 1, 0, TDMA_CELL_SEND};
    follow(0, 0, 1, 0);
    while (offer(0, 0, 1, 1)->finishes == 0)
        continue;
    for (unsigned i = 0; i < 20; i++) {
        record *message = &records[offered++];

        *message = (record){.handle = {.destination = 1, .bytes = 1}};
        taken += tdma_engine_enqueue_routing(&stations[0].engine, 0, &message->handle);
    }
    assert_int_equal(taken, 8);
}

static void a_wrapped_sequence_number_is_a_new_frame(void **state)
{
    tdma_engine *engine = &stations[0].engine;

    (void)state;
    start(1, 3);
    follow(0, 0, 0, 0);
    assert_true(tdma_engine_receive(engine, START_US, 1, 9, true));
    assert_false(tdma_engine_receive(engine, START_US + 21 * SLOT_US, 1, 9, true));
    assert_true(tdma_engine_receive(engine, START_US + 21 * SLOT_US, 2, 9, true));
    assert_true(tdma_engine_receive(engine, START_US + 300 * SLOT_US, 1, 9, true));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_packet_vanishes_repeats_or_leaves_its_cells),
        cmocka_unit_test(a_host_sleeps_until_a_cell_has_work),
        cmocka_unit_test(only_shared_cells_back_off),
        cmocka_unit_test(a_backoff_outlasts_its_packet),
        cmocka_unit_test(a_peer_that_is_backed_off_from_holds_up_no_other),
        cmocka_unit_test(a_full_queue_has_room_for_the_routing),
        cmocka_unit_test(a_wrapped_sequence_number_is_a_new_frame),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
