/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * RD-TDMA, the paper's phase 1. A node asks for a random slot and owns it once every neighbour has
 * granted it. REQ, IND and REJECT all end in the same two vectors: the slots occupied around the
 * sender (OV), and its answers to its neighbours' requests (GV).
 *
 * Before the claim reducer it is brief. A node is then done once it owns a slot, since its
 * neighbours know that slot from their own grants, and it sends an IND only to answer.
 */
#include "../base/short-cuts.h"
#include "rd-probability.h"

typedef enum rd_state {
    CONTENTION,
    VERIFICATION,
    SCHEDULED,
    TERMINATED
} rd_state;

typedef enum rd_answer {
    NO_REQUEST,
    GRANTED,
    REJECTED
} rd_answer;

enum {
    OV_PAGE_SLOTS = 256,
    ANSWER_BYTES = 3,
    /* For an index: the answer is to all the neighbours whose flags follow it. */
    MANY = 255,
    /* An answer has 15 bits for the attempt. */
    ANSWER_REJECTS = 0x8000,
    FIXED_BYTES = TDMA_HEADER_BYTES + 5,
    ADVERT_WINDOWS = 4
};

typedef struct rd_peer {
    uint16_t slot; /* requested or owned */
    uint16_t attempt;
    uint8_t answer;
    bool scheduled;
    bool asked;     /* it still lacks our answer */
    bool grants_us; /* the paper's rgV */
    bool knows_us;  /* the paper's indV */
} rd_peer;

typedef struct rd_tdma {
    rd_peer *peers;
    uint8_t *occupied;               /* oV: slots owned by neighbours */
    uint8_t *taken;                  /* slots owned within two hops */
    tdma_rd_probability probability; /* its arrays are NULL with static probabilities */
    tdma_time send_at;               /* our REQ or IND */
    tdma_time reject_at;
    tdma_time advert_at;
    rd_state state;
    uint16_t slot;
    uint16_t attempt;
    unsigned sent;    /* REQs of this attempt, or INDs since the last news */
    unsigned run_out; /* attempts that ended unanswered */
    uint8_t max_attempts;
    uint8_t cursor;
    uint8_t ov_page;
    bool ind_owed;
    bool is_brief;
} rd_tdma;

enum {
    MAX_ATTEMPTS,
    PROBABILITIES,
    BUDGET_GAIN
};

static const tdma_setting settings[] = {
    [MAX_ATTEMPTS] = {"MaxAttempts",
                      "MAX_ATTEMPTS, the requests for one slot before RD-TDMA draws another.",
                      TDMA_WHOLE, 10, 1, UINT8_MAX},
    [PROBABILITIES] = {"Probabilities",
                       "How RD-TDMA draws slots: evenly, or by the advertised budget.", TDMA_SWITCH,
                       false, false, !TDMA_SMALL},
    [BUDGET_GAIN] = {"BudgetGain",
                     "K, the share of the probability budget taken up at each advertisement.",
                     TDMA_PERMILLE, 100, 1, 1000},
    {0}};

static void *create(tdma_arena *arena, const tdma_config *config)
{
    rd_tdma *rd = tdma_allocate(arena, sizeof *rd);
    rd_tdma parts = {.max_attempts = (uint8_t)tdma_get_setting(config, &settings[MAX_ATTEMPTS])};

    parts.peers = tdma_allocate(arena, config->max_neighbors * sizeof *parts.peers);
    parts.occupied = tdma_allocate(arena, TDMA_BITS_BYTES(config->max_slots));
    parts.taken = tdma_allocate(arena, TDMA_BITS_BYTES(config->max_slots));
    if (!TDMA_SMALL && tdma_get_setting(config, &settings[PROBABILITIES]))
        parts.probability = tdma_rd_probability_create(
            arena, config, (uint16_t)tdma_get_setting(config, &settings[BUDGET_GAIN]));
    if (rd)
        *rd = parts;
    return rd;
}

static bool is_dynamic(const rd_tdma *rd)
{
    return !TDMA_SMALL && rd->probability.own;
}

static size_t ov_page_bytes(const tdma_node *node, unsigned page)
{
    unsigned first = page * OV_PAGE_SLOTS;
    unsigned slots = tdma_node_initial_slots(node);

    return first < slots ? TDMA_BITS_BYTES(tdma_min(slots - first, OV_PAGE_SLOTS)) : 0;
}

/* Stands for the paper's "S time units". */
static uint32_t window_us(const tdma_node *node, const rd_tdma *rd)
{
    size_t answer_bytes = rd->is_brief ? 0 : node->contenders;
    size_t bytes =
        FIXED_BYTES + TDMA_BITS_BYTES(node->contenders) + ov_page_bytes(node, 0) + answer_bytes;

    return tdma_window_us(node, tdma_min((unsigned)bytes, TDMA_MAX_PAYLOAD));
}

static void enter(tdma_node *node, rd_tdma *rd, rd_state state)
{
    static const char *const names[] = {"CS", "VS", "SS", "TS"};

    rd->state = state;
    tdma_trace_state(node, names[state]);
}

static bool is_granted(const tdma_node *node, const rd_tdma *rd, unsigned slot)
{
    for (unsigned i = 0; i < tdma_node_degree(node); i++) {
        if (rd->peers[i].answer == GRANTED && rd->peers[i].slot == slot)
            return true;
    }
    return false;
}

static uint32_t weight(const tdma_node *node, const rd_tdma *rd, unsigned slot)
{
    if (tdma_bit(rd->taken, slot - 1) || is_granted(node, rd, slot))
        return 0;
    if (is_dynamic(rd))
        return rd->probability.own[slot - 1];
    /* These always leave one free, and keep the frame of phase 2 shorter. */
    return !rd->is_brief || slot <= node->two_hop_count + 1U;
}

static uint16_t draw_slot(tdma_node *node, const rd_tdma *rd)
{
    uint32_t total = 0;
    uint32_t ticket;

    for (unsigned slot = 1; slot <= tdma_node_initial_slots(node); slot++)
        total += weight(node, rd, slot);
    ticket = tdma_random_below(node, total);
    for (unsigned slot = 1; slot <= tdma_node_initial_slots(node); slot++) {
        uint32_t share = weight(node, rd, slot);

        if (ticket < share)
            return (uint16_t)slot;
        ticket -= share;
    }
    return 0;
}

/* So that the order of addresses has nothing to do with where the nodes stand. */
static uint32_t scramble(uint16_t address)
{
    uint32_t mixed = address * 0x9e3779b1U;

    return (mixed ^ mixed >> 15) * 0x85ebca6bU;
}

/* By its place among the nodes within two hops, which keeps them apart better than chance does. */
static uint16_t first_slot(const tdma_node *node)
{
    unsigned rank = 0;

    for (unsigned i = 0; i < node->two_hop_count; i++)
        rank += scramble(node->two_hop_set[i]) < scramble(node->config.address);
    return (uint16_t)(1 + rank);
}

static void contend(tdma_node *node, rd_tdma *rd)
{
    enter(node, rd, CONTENTION);
    rd->slot = rd->is_brief && rd->attempt == 0 ? first_slot(node) : draw_slot(node, rd);
    if (rd->slot == 0) {
        rd->send_at = tdma_retry_time(node, window_us(node, rd), 0);
        return;
    }
    rd->attempt++;
    rd->sent = 0;
    for (unsigned i = 0; i < tdma_node_degree(node); i++)
        rd->peers[i].grants_us = false;
    /* The paper waits s time units, which spreads the first requests by their slots. */
    rd->send_at =
        tdma_now(node) +
        (rd->is_brief ? tdma_random_below(node, window_us(node, rd) / (rd->attempt == 1 ? 1 : 4))
                      : (tdma_time)window_us(node, rd) * rd->slot / tdma_node_initial_slots(node));
    enter(node, rd, VERIFICATION);
}

static bool owes_answer(const tdma_node *node, const rd_tdma *rd)
{
    for (unsigned i = 0; i < tdma_node_degree(node); i++) {
        if (rd->peers[i].asked)
            return true;
    }
    return false;
}

static void advance_state(tdma_node *node, rd_tdma *rd)
{
    bool all_grant = true;
    bool all_know = true;

    if (rd->state == VERIFICATION && tdma_bit(rd->taken, rd->slot - 1U))
        contend(node, rd);
    for (unsigned i = 0; i < tdma_node_degree(node); i++) {
        all_grant &= rd->peers[i].grants_us;
        all_know &= rd->peers[i].scheduled && rd->peers[i].knows_us;
    }
    if (rd->state == VERIFICATION && all_grant) {
        tdma_take_slot(node, rd->slot);
        enter(node, rd, SCHEDULED);
        rd->sent = 0;
        rd->send_at = TDMA_NEVER;
        if (tdma_node_degree(node) > 0)
            tdma_due_within(node, &rd->send_at, window_us(node, rd) / 4);
        rd->ind_owed |= rd->is_brief && owes_answer(node, rd);
    }
    if (rd->state == SCHEDULED && (all_know || rd->is_brief)) {
        enter(node, rd, TERMINATED);
        rd->advert_at = TDMA_NEVER;
    }
}

static uint32_t advert_window_us(const tdma_node *node)
{
    return ADVERT_WINDOWS *
           tdma_window_us(node, tdma_rd_advert_bytes(tdma_node_initial_slots(node)));
}

static void start(tdma_node *node, void *state)
{
    rd_tdma *rd = state;
    size_t slot_bytes = TDMA_BITS_BYTES(tdma_node_initial_slots(node));

    tdma_zero(rd->peers, tdma_node_degree(node) * sizeof *rd->peers);
    tdma_zero(rd->occupied, slot_bytes);
    tdma_zero(rd->taken, slot_bytes);
    rd->reject_at = rd->advert_at = TDMA_NEVER;
    rd->is_brief = tdma_is_brief(node);
    if (is_dynamic(rd)) {
        tdma_rd_probability_start(node, &rd->probability, rd->taken);
        tdma_due_within(node, &rd->advert_at, advert_window_us(node));
    }
    contend(node, rd);
    advance_state(node, rd);
}

/* A terminated node answers too, or a neighbour that missed its last IND would wait for ever. */
static void answer_soon(tdma_node *node, rd_tdma *rd)
{
    if (rd->state < SCHEDULED)
        return; /* the answer rides on our next REQ */
    rd->ind_owed = true;
    tdma_due_within(node, &rd->send_at, window_us(node, rd) / 2);
}

static bool can_grant(const tdma_node *node, const rd_tdma *rd, uint16_t slot)
{
    bool is_ours = rd->slot == slot && (rd->state >= SCHEDULED || rd->sent > 0);

    /* The paper's conditions 1 and 2 must both hold, and the slot must not be owned here. */
    return !is_granted(node, rd, slot) && !is_ours && !tdma_bit(rd->occupied, slot - 1U);
}

static void on_req(tdma_node *node, rd_tdma *rd, rd_peer *peer, uint16_t slot, uint16_t attempt,
                   bool asks_us)
{
    if (peer->scheduled)
        return;
    if (peer->answer == NO_REQUEST || tdma_is_newer(attempt, peer->attempt)) {
        /* Condition 3: a new request revokes the grant for the last one. */
        peer->answer = NO_REQUEST;
        peer->answer = can_grant(node, rd, slot) ? GRANTED : REJECTED;
        peer->slot = slot;
        peer->attempt = attempt;
        /* It can own only a slot that we have granted, and that will be the last one. */
        if (peer->answer == GRANTED && rd->is_brief) {
            tdma_neighbor *neighbor = &node->links[peer - rd->peers].neighbor;

            neighbor->slot = neighbor->control_slot = slot;
        }
        if (peer->answer == GRANTED && rd->slot == slot)
            contend(node, rd);
    }
    if (attempt != peer->attempt)
        return;
    peer->asked = asks_us;
    if (asks_us && peer->answer == REJECTED)
        tdma_due_within(node, &rd->reject_at, window_us(node, rd) / (rd->is_brief ? 2 : 4));
    else if (asks_us)
        answer_soon(node, rd);
}

static void on_ind(tdma_node *node, rd_tdma *rd, unsigned from, uint16_t slot, bool asks_us)
{
    rd_peer *peer = &rd->peers[from];

    if (!peer->scheduled && is_dynamic(rd))
        tdma_rd_probability_retire(&rd->probability, from);
    peer->scheduled = true;
    peer->answer = NO_REQUEST;
    peer->asked = false;
    tdma_set_bit(rd->occupied, slot - 1U, true);
    tdma_set_bit(rd->taken, slot - 1U, true);
    if (asks_us)
        answer_soon(node, rd);
}

static void on_ov(const tdma_node *node, rd_tdma *rd, rd_peer *peer, unsigned page,
                  const uint8_t *bits)
{
    for (size_t i = 0; i < ov_page_bytes(node, page); i++)
        rd->taken[(size_t)page * (OV_PAGE_SLOTS / 8) + i] |= bits[i];
    if (rd->state == SCHEDULED && !peer->knows_us && (rd->slot - 1U) / OV_PAGE_SLOTS == page &&
        tdma_bit(bits, (rd->slot - 1U) % OV_PAGE_SLOTS)) {
        peer->knows_us = true;
        rd->sent = 0;
    }
    if (is_dynamic(rd))
        tdma_rd_probability_normalise(&rd->probability);
}

static bool are_answers_whole(const tdma_neighbor *from, tdma_reader in)
{
    while (tdma_left(&in) > 0 && !in.truncated) {
        size_t flag_bytes = tdma_get_u8(&in) == MANY ? TDMA_BITS_BYTES(from->degree) : 0;

        tdma_get_bytes(&in, 2 + flag_bytes);
    }
    return !in.truncated;
}

static void on_answers(tdma_node *node, rd_tdma *rd, unsigned from, tdma_reader *in)
{
    while (tdma_left(in) > 0) {
        unsigned index = tdma_get_u8(in);
        unsigned answer = tdma_get_u16(in);
        bool is_ours = index == MANY ? tdma_get_flag(tdma_node_neighbor(node, from), in)
                                     : index == tdma_node_neighbor(node, from)->index_there;

        /* A grant names the attempt it answers, so one revoked since then cannot count. */
        if (!is_ours || rd->state != VERIFICATION ||
            answer % ANSWER_REJECTS != rd->attempt % ANSWER_REJECTS)
            continue;
        if (answer & ANSWER_REJECTS)
            contend(node, rd);
        else
            rd->peers[from].grants_us = true;
    }
}

static void receive(tdma_node *node, void *state, unsigned from, unsigned type, tdma_reader *in)
{
    rd_tdma *rd = state;
    uint16_t slot = 1;
    uint16_t attempt = 0;
    bool asks_us = false;
    unsigned page;
    const uint8_t *ov;

    if (type == TDMA_MSG_ADVERT && is_dynamic(rd))
        tdma_rd_probability_receive(node, &rd->probability, from, in);
    if (type > TDMA_MSG_REJECT)
        return;
    if (type != TDMA_MSG_REJECT) {
        slot = tdma_get_u16(in);
        attempt = tdma_get_u16(in);
        asks_us = tdma_get_flag(tdma_node_neighbor(node, from), in);
    }
    page = tdma_get_u8(in);
    ov = tdma_get_bytes(in, ov_page_bytes(node, page));
    if (in->truncated || slot == 0 || slot > tdma_node_initial_slots(node) ||
        ov_page_bytes(node, page) == 0 || !are_answers_whole(tdma_node_neighbor(node, from), *in))
        return;

    if (type == TDMA_MSG_IND)
        on_ind(node, rd, from, slot, asks_us);
    on_ov(node, rd, &rd->peers[from], page, ov);
    if (type == TDMA_MSG_REQ)
        on_req(node, rd, &rd->peers[from], slot, attempt, asks_us);
    on_answers(node, rd, from, in);
    advance_state(node, rd);
}

static unsigned answer_to(const rd_peer *peer)
{
    return peer->attempt % ANSWER_REJECTS +
           (peer->answer == REJECTED ? (unsigned)ANSWER_REJECTS : 0U);
}

/* Gives one answer to all who are to get it, if that is shorter. */
static bool put_many(const tdma_node *node, const rd_tdma *rd, unsigned answer, tdma_flags *done,
                     tdma_writer *out)
{
    size_t bytes = ANSWER_BYTES + TDMA_BITS_BYTES(tdma_node_degree(node));
    tdma_flags these = {{0}};
    size_t count = 0;

    for (unsigned i = 0; i < tdma_node_degree(node); i++) {
        bool is_one = rd->peers[i].asked && answer_to(&rd->peers[i]) == answer;

        tdma_set_bit(these.bits, i, is_one);
        count += is_one;
    }
    if (count * ANSWER_BYTES <= bytes || tdma_room(out) < bytes)
        return false;
    tdma_put_u8(out, MANY);
    tdma_put_u16(out, answer);
    tdma_put_flags(node, out, &these);
    for (size_t i = 0; i < sizeof these.bits; i++)
        done->bits[i] |= these.bits[i];
    return true;
}

/* Only answers still asked for go out. Those that do not fit go first in the next frame. */
static void put_vectors(tdma_node *node, rd_tdma *rd, tdma_writer *out)
{
    unsigned degree = tdma_node_degree(node);
    unsigned first = rd->cursor;
    tdma_flags done = {{0}};

    tdma_put_u8(out, rd->ov_page);
    tdma_put_bytes(out, rd->occupied + (size_t)rd->ov_page * (OV_PAGE_SLOTS / 8),
                   ov_page_bytes(node, rd->ov_page));
    rd->ov_page = (uint8_t)(ov_page_bytes(node, rd->ov_page + 1U) > 0 ? rd->ov_page + 1 : 0);
    rd->reject_at = TDMA_NEVER;

    for (unsigned step = 0; step < degree; step++) {
        unsigned i = (first + step) % degree;
        rd_peer *peer = &rd->peers[i];

        if (!peer->asked || tdma_bit(done.bits, i) ||
            (rd->is_brief && put_many(node, rd, answer_to(peer), &done, out)))
            continue;
        if (tdma_room(out) < ANSWER_BYTES) {
            rd->cursor = (uint8_t)i;
            answer_soon(node, rd);
            return;
        }
        tdma_put_u8(out, i);
        tdma_put_u16(out, answer_to(peer));
    }
}

static void put_own(tdma_node *node, rd_tdma *rd, tdma_writer *out)
{
    bool requesting = rd->state == VERIFICATION;
    tdma_flags asks = {{0}};
    bool asking = false;

    for (unsigned i = 0; i < tdma_node_degree(node); i++) {
        bool ask = requesting ? !rd->peers[i].grants_us : !rd->peers[i].knows_us && !rd->is_brief;

        tdma_set_bit(asks.bits, i, ask);
        asking |= ask;
    }
    rd->send_at = asking ? tdma_retry_time(node, window_us(node, rd), rd->sent) : TDMA_NEVER;
    if (!asking && !rd->ind_owed)
        return;
    rd->ind_owed = false;
    rd->sent++;
    tdma_put_header(out, requesting ? TDMA_MSG_REQ : TDMA_MSG_IND);
    tdma_put_u16(out, rd->slot);
    tdma_put_u16(out, rd->attempt);
    tdma_put_flags(node, out, &asks);
    /* A scheduled node sends no REQ, so its IND carries the vectors too. */
    put_vectors(node, rd, out);
}

static bool owes_reject(const tdma_node *node, const rd_tdma *rd)
{
    for (unsigned i = 0; i < tdma_node_degree(node); i++) {
        if (rd->peers[i].asked && rd->peers[i].answer == REJECTED)
            return true;
    }
    return false;
}

/*
 * Heavy loss, or answers that take several frames, can make every attempt outlast a fixed
 * MAX_ATTEMPTS. So each attempt that runs out gives the next one that many more.
 */
static bool has_run_out(const rd_tdma *rd)
{
    return rd->state == VERIFICATION && rd->sent >= rd->max_attempts * (1 + rd->run_out);
}

static tdma_time due(const void *state)
{
    const rd_tdma *rd = state;

    return tdma_earlier(rd->send_at, tdma_earlier(rd->reject_at, rd->advert_at));
}

static void compose(tdma_node *node, void *state, tdma_writer *out)
{
    rd_tdma *rd = state;

    if (rd->send_at <= tdma_now(node)) {
        bool run_out = has_run_out(rd);

        rd->run_out += run_out;
        if (run_out || rd->state == CONTENTION)
            contend(node, rd);
        else
            put_own(node, rd, out);
    } else if (rd->reject_at <= tdma_now(node)) {
        rd->reject_at = TDMA_NEVER;
        if (owes_reject(node, rd)) {
            tdma_put_header(out, TDMA_MSG_REJECT);
            put_vectors(node, rd, out);
        }
    } else if (is_dynamic(rd)) {
        tdma_rd_probability_compose(node, &rd->probability, out);
        rd->advert_at = tdma_retry_time(node, advert_window_us(node), 0);
    }
}

static bool finished(const void *state)
{
    const rd_tdma *rd = state;

    return rd->state == TERMINATED;
}

const tdma_scheduler tdma_rd_tdma = {
    .name = "rd-tdma",
    .create = create,
    .start = start,
    .receive = receive,
    .due = due,
    .compose = compose,
    .finished = finished,
    .settings = settings,
    .can_be_brief = true,
};
