/* SPDX-License-Identifier: GPL-2.0-only */
#include "claim-table.h"

#include "../base/link-quality.h"

enum {
    /* Longer bitmaps and answer lists go in turns, a page a frame. */
    SLOT_PAGE_BYTES = 16,
    ANSWER_PAGE = 48,
    OVERDUE_FRAMES = 3,
    WAIVER_FRAMES = 3,
    STALE_FRAMES = 12,
    SLOT_BITS = 11,
    FORCE_SHIFT = 14,
    /* The options. */
    CAN_ESCAPE = 1,
    WIDE_ANSWERS = 2,
    FIRST_PAGE = 4,
    POLLS = 8,
    /* For those who read captures: see turn_of. */
    TURNS_BY_ROUND = 16,
    NOBODY = 255,
    /*
     * An answer is four bits: a claim's number, 1 to 6, and whether it is refused. Only claims
     * heard within FRESH_FRAMES are answered. A node claims once a frame at most, so no number is
     * ambiguous.
     */
    NUMBERS = 6,
    NUMBER_MASK = 7,
    FRESH_FRAMES = 5,
    REFUSED = 8,
    /* Answers that name no claim. */
    PUSHED = 7,
    JAMMED = 8,
    NOT_TOLD = 16
};

static unsigned pages(size_t count, unsigned page_size)
{
    return tdma_max(1, (unsigned)(count + page_size - 1) / page_size);
}

typedef struct page {
    unsigned first;
    unsigned count;
} page;

/* A starved link may work in only one frame of each round, which must not always bring one page. */
static uint32_t turn_of(const tdma_node *node, uint32_t frame)
{
    return tdma_expects_interference(node)
               ? frame / TDMA_FRAMES_PER_ROUND + frame % TDMA_FRAMES_PER_ROUND
               : frame;
}

static page page_of(uint32_t turn, size_t count, unsigned page_size)
{
    unsigned first = turn % pages(count, page_size) * page_size;

    return (page){first, tdma_min((unsigned)count - first, page_size)};
}

bool tdma_claim_has_control_table(const tdma_node *node)
{
    return node->plan.shrinks && !node->plan.all_receive;
}

/* A table that has the HELLO to itself has room for twice the answers. */
static unsigned answer_page(bool is_wide)
{
    return is_wide ? 2 * ANSWER_PAGE : ANSWER_PAGE;
}

static uint8_t *closed_at(const tdma_claim_table *table, unsigned neighbor)
{
    return table->closed + neighbor * TDMA_BITS_BYTES(table->slots);
}

tdma_claim_table tdma_claim_table_create(tdma_arena *arena, const tdma_config *config)
{
    tdma_claim_table table = {0};

    table.peers = tdma_allocate(arena, config->max_neighbors * sizeof *table.peers);
    table.closed = tdma_allocate(arena, config->max_neighbors * TDMA_BITS_BYTES(config->max_slots));
    return table;
}

size_t tdma_claim_table_bytes(const tdma_node *node, bool is_control)
{
    const tdma_plan *plan = &node->plan;
    unsigned bitmaps = is_control || plan->all_receive ? 1 : 2;
    page bytes = page_of(0, TDMA_BITS_BYTES(is_control ? plan->control_slots : plan->slots),
                         SLOT_PAGE_BYTES);

    return (tdma_expects_interference(node) ? 4U : 3U) + bitmaps * bytes.count +
           (page_of(0, plan->max_degree, answer_page(!tdma_claim_has_control_table(node))).count +
            1) /
               2;
}

unsigned tdma_claim_table_cycle(uint16_t slots)
{
    return pages(TDMA_BITS_BYTES(slots), SLOT_PAGE_BYTES);
}

void tdma_claim_table_start(const tdma_node *node, tdma_claim_table *table, bool is_control)
{
    const tdma_plan *plan = tdma_node_plan(node);

    *table = (tdma_claim_table){.peers = table->peers,
                                .closed = table->closed,
                                .slots = is_control ? plan->control_slots : plan->slots,
                                .all_receive = is_control || plan->all_receive,
                                .is_control = is_control,
                                .polled = NOBODY,
                                .own.slot = is_control ? node->control_slot : node->slot};
    for (unsigned i = 0; i < node->degree; i++) {
        const tdma_neighbor *neighbor = &node->links[i].neighbor;

        table->peers[i] = (tdma_claim_peer){
            .is.slot = is_control ? neighbor->control_slot : neighbor->slot, .age = STALE_FRAMES};
    }
    for (unsigned i = 0; i < node->degree; i++) {
        for (size_t byte = 0; byte < TDMA_BITS_BYTES(table->slots); byte++)
            closed_at(table, i)[byte] = tdma_is_doubtful(node, &node->links[i]) ? 0 : UINT8_MAX;
    }
}

static bool sends_to_us(const tdma_node *node, const tdma_claim_table *table, unsigned i)
{
    return table->all_receive || node->links[i].neighbor.is_sender;
}

static bool receives_from_us(const tdma_node *node, const tdma_claim_table *table, unsigned i)
{
    return table->all_receive || node->links[i].neighbor.is_receiver;
}

static bool conflicts_with_us(const tdma_node *node, const tdma_claim_table *table, unsigned i)
{
    return sends_to_us(node, table, i) || receives_from_us(node, table, i);
}

static bool holds(const tdma_claim_peer *peer, unsigned slot)
{
    return peer->is.slot == slot || (peer->reserved && peer->is.target == slot);
}

/* A node that we hear but cannot reach grants nothing, so those who send to us give way to it. */
static bool is_jammed(const tdma_node *node, const tdma_claim_table *table, unsigned slot)
{
    for (unsigned i = node->degree; i < node->link_count && !table->is_control; i++) {
        if (node->links[i].neighbor.slot == slot)
            return true;
    }
    return false;
}

/* Whether two neighbours' frames would meet here. */
static bool are_rivals(const tdma_node *node, const tdma_claim_table *table, unsigned a, unsigned b)
{
    return a != b && (sends_to_us(node, table, a) || sends_to_us(node, table, b));
}

static bool blocks(const tdma_claim_status *owner, const tdma_claim_status *claim)
{
    return owner->slot == claim->target &&
           claim->force < (owner->can_escape ? TDMA_FORCE_PUSH : TDMA_FORCE_SIEGE);
}

static bool can_reserve(const tdma_node *node, const tdma_claim_table *table, unsigned claimant)
{
    const tdma_claim_status *claim = &table->peers[claimant].is;

    if (conflicts_with_us(node, table, claimant) &&
        (table->own.target == claim->target || blocks(&table->own, claim)))
        return false;
    for (unsigned i = 0; i < node->degree; i++) {
        const tdma_claim_peer *peer = &table->peers[i];

        if (are_rivals(node, table, claimant, i) &&
            ((peer->reserved && peer->is.target == claim->target) || blocks(&peer->is, claim)))
            return false;
    }
    return !sends_to_us(node, table, claimant) || !is_jammed(node, table, claim->target);
}

static bool is_vacant(const tdma_node *node, const tdma_claim_table *table, unsigned claimant)
{
    unsigned target = table->peers[claimant].is.target;

    for (unsigned i = 0; i < node->degree; i++) {
        if (table->peers[i].is.slot == target && are_rivals(node, table, claimant, i))
            return false;
    }
    return table->own.slot != target || !conflicts_with_us(node, table, claimant);
}

static void on_answer(tdma_claim_table *table, tdma_claim_peer *peer, unsigned answer)
{
    peer->urge = answer == JAMMED   ? TDMA_URGE_JAMMED
                 : answer == PUSHED ? TDMA_URGE_PUSHED
                                    : TDMA_URGE_NONE;
    if (table->own.target == 0 || (answer & NUMBER_MASK) != table->own.number)
        return;
    if (answer & REFUSED)
        tdma_claim_table_withdraw(table);
    else
        peer->grants_us = true;
}

static tdma_claim_status get_status(uint16_t slot, unsigned claim, unsigned options)
{
    return (tdma_claim_status){.slot = slot,
                               .target = (uint16_t)(claim % (1U << SLOT_BITS)),
                               .can_escape = options & CAN_ESCAPE,
                               .number = (uint8_t)(claim >> SLOT_BITS & NUMBER_MASK),
                               .force = (uint8_t)(claim >> FORCE_SHIFT)};
}

static page slot_page(const tdma_node *node, const tdma_claim_table *table, uint32_t frame,
                      unsigned options)
{
    return page_of(options & FIRST_PAGE ? 0 : turn_of(node, frame), TDMA_BITS_BYTES(table->slots),
                   SLOT_PAGE_BYTES);
}

static unsigned get_paged_answer(const tdma_neighbor *from, page answered, tdma_reader *in)
{
    const uint8_t *answers = tdma_get_bytes(in, (answered.count + 1) / 2);
    unsigned place = from->index_there - answered.first;

    return answers && place < answered.count
               ? (unsigned)answers[place / 2] >> (place % 2 * 4) & 0xfU
               : NOT_TOLD;
}

void tdma_claim_table_receive(const tdma_node *node, tdma_claim_table *table, uint32_t frame,
                              unsigned from, uint16_t its_slot, tdma_reader *in)
{
    const tdma_neighbor *neighbor = &node->links[from].neighbor;
    tdma_claim_peer *peer = &table->peers[from];
    unsigned claim = tdma_get_u16(in);
    unsigned options = tdma_get_u8(in);
    unsigned polled = options & POLLS ? tdma_get_u8(in) : NOBODY;
    page bytes = slot_page(node, table, frame, options);
    page answered =
        page_of(turn_of(node, frame), neighbor->degree, answer_page(options & WIDE_ANSWERS));
    tdma_claim_status status = get_status(its_slot, claim, options);
    const uint8_t *audible = tdma_get_bytes(in, bytes.count);
    const uint8_t *sent_to_it = table->all_receive ? audible : tdma_get_bytes(in, bytes.count);
    unsigned answer = get_paged_answer(neighbor, answered, in);

    if (in->truncated || its_slot == 0 || tdma_max(its_slot, status.target) > table->slots ||
        status.number > NUMBERS)
        return;
    for (unsigned i = 0; i < bytes.count; i++) {
        closed_at(table, from)[bytes.first + i] =
            receives_from_us(node, table, from) ? audible[i] : sent_to_it[i];
    }
    table->is_polled |= polled == neighbor->index_there;
    if (answer != NOT_TOLD)
        on_answer(table, peer, answer);

    /* Its slot and the end of its last claim come in one message, so a move is never half known. */
    if (peer->is.target == status.target && peer->is.number == status.number)
        status.frames = peer->is.frames;
    else
        peer->reserved = false;
    peer->is = status;
    peer->age = 0;
    if (!peer->reserved && status.target != 0)
        peer->reserved = can_reserve(node, table, from);
}

static void mark(uint8_t *bits, page bytes, unsigned slot)
{
    unsigned index = slot - 1 - 8 * bytes.first;

    if (slot != 0 && index < 8 * bytes.count)
        tdma_set_bit(bits, index, true);
}

static void put_slots(const tdma_node *node, const tdma_claim_table *table, page bytes,
                      bool senders_only, tdma_writer *out)
{
    uint8_t bits[SLOT_PAGE_BYTES] = {0};

    for (unsigned i = 0; i < node->degree; i++) {
        if (senders_only && !sends_to_us(node, table, i))
            continue;
        mark(bits, bytes, table->peers[i].is.slot);
        if (table->peers[i].reserved)
            mark(bits, bytes, table->peers[i].is.target);
    }
    for (unsigned i = node->degree; i < node->link_count && !senders_only && !table->is_control;
         i++)
        mark(bits, bytes, node->links[i].neighbor.slot);
    tdma_put_bytes(out, bits, bytes.count);
}

static bool is_pushed_here(const tdma_node *node, const tdma_claim_table *table, unsigned owner)
{
    for (unsigned i = 0; i < node->degree; i++) {
        const tdma_claim_peer *peer = &table->peers[i];

        if (peer->reserved && peer->is.target == table->peers[owner].is.slot &&
            are_rivals(node, table, owner, i))
            return true;
    }
    return false;
}

static unsigned answer_to(const tdma_node *node, const tdma_claim_table *table, unsigned i)
{
    const tdma_claim_peer *peer;

    if (i >= node->degree)
        return 0;
    peer = &table->peers[i];
    /* Over a starved link, the next chance to answer is a whole round later. */
    if (peer->age > (tdma_expects_interference(node) ? FRESH_FRAMES : TDMA_FRAMES_PER_ROUND - 1))
        return 0;
    if (peer->is.target != 0 && !peer->reserved)
        return peer->is.number | REFUSED;
    if (peer->is.target != 0)
        return is_vacant(node, table, i) ? peer->is.number : 0;
    if (sends_to_us(node, table, i) && is_jammed(node, table, peer->is.slot))
        return JAMMED;
    return is_pushed_here(node, table, i) ? PUSHED : 0;
}

void tdma_claim_table_compose(const tdma_node *node, const tdma_claim_table *table, uint32_t frame,
                              tdma_writer *out)
{
    /* Slots beyond the first page are of little use where the schedule is likely to end within it.
     */
    bool is_first = tdma_claim_table_cycle(table->slots) > 1 && tdma_expects_interference(node) &&
                    node->plan.max_degree < 6 * SLOT_PAGE_BYTES &&
                    frame % TDMA_FRAMES_PER_ROUND != 1;
    unsigned options = (table->own.can_escape ? CAN_ESCAPE : 0U) |
                       (tdma_claim_has_control_table(node) ? 0U : WIDE_ANSWERS) |
                       (table->polled != NOBODY ? POLLS : 0U) | (is_first ? FIRST_PAGE : 0U) |
                       (tdma_expects_interference(node) ? TURNS_BY_ROUND : 0U);
    page bytes = slot_page(node, table, frame, options);
    page answered =
        page_of(turn_of(node, frame), node->degree, answer_page(options & WIDE_ANSWERS));

    tdma_put_u16(out, table->own.target | (unsigned)table->own.number << SLOT_BITS |
                          (unsigned)table->own.force << FORCE_SHIFT);
    tdma_put_u8(out, options);
    if (options & POLLS)
        tdma_put_u8(out, table->polled);
    put_slots(node, table, bytes, false, out);
    if (!table->all_receive)
        put_slots(node, table, bytes, true, out);
    for (unsigned i = answered.first; i < answered.first + answered.count; i += 2)
        tdma_put_u8(out, answer_to(node, table, i) | answer_to(node, table, i + 1) << 4);
}

void tdma_claim_table_end_frame(const tdma_node *node, tdma_claim_table *table, uint32_t frame)
{
    for (unsigned i = 0; i < node->degree; i++) {
        if (table->peers[i].age < STALE_FRAMES)
            table->peers[i].age++;
        /* A bitmap only saves refusals, so one that does not come must not close every slot. */
        if (table->peers[i].age == STALE_FRAMES && frame > 0 && tdma_expects_interference(node))
            tdma_zero(closed_at(table, i), TDMA_BITS_BYTES(table->slots));
        if (table->peers[i].is.frames < OVERDUE_FRAMES)
            table->peers[i].is.frames++;
    }
    table->is_polled = false;
    if (table->own.frames < OVERDUE_FRAMES)
        table->own.frames++;
}

unsigned tdma_claim_table_objections(const tdma_node *node, const tdma_claim_table *table,
                                     unsigned slot, unsigned enough)
{
    unsigned count = slot == table->own.slot;

    for (unsigned i = 0; i < node->degree && count < enough; i++) {
        const tdma_claim_peer *peer = &table->peers[i];

        count += tdma_bit(closed_at(table, i), slot - 1) ||
                 (holds(peer, slot) && conflicts_with_us(node, table, i));
    }
    return count;
}

bool tdma_claim_table_is_reserved(const tdma_node *node, const tdma_claim_table *table,
                                  unsigned slot)
{
    for (unsigned i = 0; i < node->degree; i++) {
        const tdma_claim_peer *peer = &table->peers[i];

        if (peer->reserved && peer->is.target == slot && conflicts_with_us(node, table, i))
            return true;
    }
    return false;
}

void tdma_claim_table_withdraw(tdma_claim_table *table)
{
    table->own.target = 0;
    table->refusals = (uint8_t)tdma_min(table->refusals + 1U, UINT8_MAX);
}

void tdma_claim_table_claim(const tdma_node *node, tdma_claim_table *table, uint16_t target,
                            tdma_claim_force force)
{
    table->own.target = target;
    table->own.frames = 0;
    table->own.force = (uint8_t)force;
    table->own.number = (uint8_t)(table->own.number % NUMBERS + 1);
    for (unsigned i = 0; i < node->degree; i++)
        table->peers[i].grants_us = false;
}

bool tdma_claim_table_is_granted(const tdma_node *node, const tdma_claim_table *table)
{
    for (unsigned i = 0; i < node->degree; i++) {
        /* At worst that leaves a conflict over that link, which costs few frames. */
        bool is_waived =
            table->own.frames >= WAIVER_FRAMES && tdma_is_doubtful(node, &node->links[i]);

        if (!table->peers[i].grants_us && !is_waived)
            return false;
    }
    return table->own.target != 0;
}

void tdma_claim_table_move(const tdma_node *node, tdma_claim_table *table)
{
    table->own.slot = table->own.target;
    table->own.target = 0;
    table->refusals = 0;
    for (unsigned i = 0; i < node->degree; i++)
        table->peers[i].urge = TDMA_URGE_NONE;
}

void tdma_claim_table_poll(tdma_node *node, tdma_claim_table *table)
{
    unsigned count = 0;

    table->polled = NOBODY;
    if (table->own.target == 0 || !tdma_expects_interference(node))
        return;
    for (unsigned i = 0; i < node->degree; i++) {
        if (!table->peers[i].grants_us && table->peers[i].age > 1 &&
            tdma_random_below(node, ++count) == 0)
            table->polled = (uint8_t)i;
    }
}

bool tdma_claim_table_is_unheard(const tdma_node *node, const tdma_claim_table *table)
{
    for (unsigned i = 0; i < node->degree && table->own.target != 0 && table->own.frames > 0; i++) {
        if (!table->peers[i].grants_us && table->own.force == TDMA_FORCE_NONE)
            return true;
    }
    return table->is_polled;
}

static bool is_overdue(const tdma_claim_status *status)
{
    return status->target != 0 && status->frames == OVERDUE_FRAMES;
}

bool tdma_claim_table_is_overdue(const tdma_node *node, const tdma_claim_table *table)
{
    for (unsigned i = 0; i < node->degree; i++) {
        if (is_overdue(&table->peers[i].is))
            return true;
    }
    return is_overdue(&table->own);
}

bool tdma_claim_table_is_informed(const tdma_node *node, const tdma_claim_table *table)
{
    for (unsigned i = 0; i < node->degree; i++) {
        if (table->peers[i].age == STALE_FRAMES && !tdma_is_doubtful(node, &node->links[i]))
            return false;
    }
    return true;
}

tdma_claim_urge tdma_claim_table_urge(const tdma_node *node, const tdma_claim_table *table)
{
    unsigned urge = tdma_claim_table_is_reserved(node, table, table->own.slot) ? TDMA_URGE_PUSHED
                                                                               : TDMA_URGE_NONE;

    for (unsigned i = 0; i < node->degree; i++)
        urge = tdma_max(urge, table->peers[i].urge);
    return (tdma_claim_urge)urge;
}
