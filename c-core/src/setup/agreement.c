/* SPDX-License-Identifier: GPL-2.0-only */
#include "agreement.h"

#include "plan.h"

enum {
    FIXED_BYTES = TDMA_HEADER_BYTES + 14,

    URGENT_SHARE = 8,
    /* CSMA/CA and airtime of one hop. */
    HOP_US = 3000
};

bool tdma_agreement_is_root(const tdma_node *node)
{
    return node->setup->agreement.root == node->config.address;
}

uint32_t tdma_agreement_window_us(const tdma_node *node)
{
    return tdma_window_us(node, FIXED_BYTES + 2 * TDMA_BITS_BYTES(node->contenders));
}

uint32_t tdma_agreement_urgent_us(const tdma_node *node)
{
    return tdma_agreement_window_us(node) / URGENT_SHARE;
}

uint16_t tdma_agreement_span_ms(const tdma_node *node)
{
    unsigned hop_ms = (tdma_agreement_urgent_us(node) + HOP_US) / 1000;
    unsigned repeat_ms = tdma_agreement_window_us(node) / 1000;

    return (uint16_t)tdma_min(tdma_max(node->setup->agreement.span_ms + hop_ms, repeat_ms),
                              UINT16_MAX);
}

static void announce(tdma_node *node)
{
    node->setup->agreement.owed = true;
    tdma_due_within(node, &node->setup->agreement.due, tdma_agreement_window_us(node) / 2);
}

static void forget_reports(tdma_node *node)
{
    for (unsigned i = 0; i < node->link_count; i++)
        node->setup->peers[i].reported = node->setup->peers[i].is_known =
            node->setup->peers[i].done = false;
    node->setup->agreement.is_known = false;
    node->setup->agreement.done = node->setup->agreement.acknowledged = false;
    node->setup->agreement.span_ms = 0;
    node->setup->agreement.tries = 0;
}

void tdma_agreement_reset(tdma_node *node)
{
    forget_reports(node);
    node->setup->agreement.due = TDMA_NEVER;
    node->setup->agreement.finished = node->setup->agreement.owed = false;
    node->setup->agreement.gathered = (tdma_plan){.all_receive = true, .shrinks = true};
    node->setup->agreement.local_high = node->setup->agreement.attainable = 0;
    for (unsigned i = 0; i < node->degree; i++)
        node->setup->peers[i].local_high = 0;
}

void tdma_agreement_offer_root(tdma_node *node, const tdma_link *link, uint16_t root,
                               uint16_t depth)
{
    tdma_agreement *agreement = &node->setup->agreement;
    bool nearer =
        root == agreement->root && depth + 1 < agreement->depth && !agreement->parent_fixed;

    if (node->setup->epoch.phase != TDMA_PHASE_DISCOVERY || depth == UINT16_MAX ||
        (root >= agreement->root && !nearer))
        return;
    if (root != agreement->root) {
        /* The echo of a higher root dies here, so only the lowest address completes one. */
        forget_reports(node);
        agreement->parent_fixed = false;
        if (agreement->finished)
            announce(node);
    }
    agreement->root = root;
    agreement->depth = (uint16_t)(depth + 1);
    agreement->parent = link->neighbor.address;
}

/* Local frames rest on the highest slot within two hops, which takes a second REPORT from all. */
static bool needs_local_highs(const tdma_node *node)
{
    return tdma_has_local_frames(node) && node->phase != TDMA_PHASE_DISCOVERY;
}

static bool is_heard(const tdma_node *node, const tdma_link *link)
{
    const tdma_setup_peer *peer = tdma_peer_of(node, link);
    return (peer->reported || peer->is_known) &&
           (peer->local_high != 0 || !needs_local_highs(node));
}

static void check_local_high(tdma_node *node)
{
    unsigned high = node->slot;

    for (unsigned i = 0; i < node->degree; i++) {
        if (!node->setup->peers[i].reported)
            return;
        high = tdma_max(high, node->links[i].neighbor.slot);
    }
    node->setup->agreement.local_high = (uint16_t)high;
    announce(node);
}

static void check_done(tdma_node *node)
{
    tdma_agreement *agreement = &node->setup->agreement;

    if (!agreement->finished || agreement->done)
        return;
    if (needs_local_highs(node) && agreement->local_high == 0)
        check_local_high(node);
    for (unsigned i = 0; i < node->degree; i++) {
        const tdma_link *link = &node->links[i];
        const tdma_setup_peer *peer = &node->setup->peers[i];

        if (!is_heard(node, link) || (peer->child && !peer->done))
            return;
    }
    agreement->done = true;
    tdma_due_within(node, &agreement->due, tdma_agreement_urgent_us(node));
}

static void gather(tdma_plan *all, const tdma_plan *part)
{
    all->slots = (uint16_t)tdma_max(all->slots, part->slots);
    all->control_slots = (uint16_t)tdma_max(all->control_slots, part->control_slots);
    all->max_degree = (uint8_t)tdma_max(all->max_degree, part->max_degree);
    all->all_receive &= part->all_receive;
    all->is_restricted |= part->is_restricted;
    all->shrinks &= part->shrinks;
    all->has_presets |= part->has_presets;
}

void tdma_agreement_hold_off(tdma_node *node)
{
    tdma_agreement *agreement = &node->setup->agreement;

    if (agreement->due != TDMA_NEVER && !agreement->owed && !agreement->done)
        agreement->due =
            tdma_retry_time(node, 2 * tdma_agreement_window_us(node), agreement->tries);
}

void tdma_agreement_fix_place(tdma_node *node)
{
    tdma_agreement *agreement = &node->setup->agreement;

    agreement->parent_fixed = true;
    agreement->is_known |= node->setup->epoch.phase == TDMA_PHASE_DISCOVERY;
}

void tdma_agreement_note_place(tdma_node *node, const tdma_link *link, uint16_t root,
                               uint16_t parent)
{
    tdma_setup_peer *peer = tdma_peer_of(node, link);

    if (node->setup->epoch.phase != TDMA_PHASE_DISCOVERY || root != node->setup->agreement.root)
        return;
    peer->is_known = true;
    peer->child = parent == node->config.address;
    check_done(node);
}

void tdma_agreement_skip_neighbors(tdma_node *node)
{
    node->setup->agreement.is_known = true;
    for (unsigned i = 0; i < node->degree; i++)
        node->setup->peers[i].is_known = true;
}

void tdma_agreement_note_attainable(tdma_node *node, uint16_t slot)
{
    node->setup->agreement.attainable = (uint16_t)tdma_max(node->setup->agreement.attainable, slot);
}

void tdma_agreement_finish(tdma_node *node)
{
    tdma_plan own = {
        .slots = node->phase == TDMA_PHASE_DISCOVERY
                     ? (uint16_t)tdma_max(node->two_hop_count + 1U, node->config.preset_slot)
                     : node->slot,
        .control_slots = node->control_slot,
        .max_degree = (uint8_t)node->degree,
        .all_receive = true,
        .shrinks = node->setup->reduction.pauses,
        .has_presets = node->config.preset_slot != 0};

    for (unsigned i = 0; i < node->degree; i++) {
        const tdma_neighbor *neighbor = &node->links[i].neighbor;

        own.all_receive &= neighbor->is_receiver;
        own.is_restricted |= neighbor->carries_data && !neighbor->is_receiver;
    }
    gather(&node->setup->agreement.gathered, &own);
    node->setup->agreement.finished = true;
    if (!node->setup->agreement.is_known)
        announce(node);
    /* A neighbour's LIST may have named another root. */
    else if (node->phase == TDMA_PHASE_DISCOVERY)
        tdma_due_within(node, &node->setup->agreement.due, tdma_agreement_window_us(node));
    check_done(node);
}

typedef struct report {
    unsigned epoch;
    bool is_done;
    uint16_t root;
    uint16_t depth;
    uint16_t parent;
    uint16_t slot;
    uint16_t control_slot;
    uint16_t local_high;
    uint16_t span_ms;
    tdma_plan gathered;
    bool asks_us;
    bool has_our_done;
} report;

static report get_report(const tdma_link *link, tdma_reader *in)
{
    report r = {0};

    r.epoch = tdma_get_u8(in);
    r.is_done = tdma_get_u8(in) != 0;
    r.root = tdma_get_u16(in);
    r.depth = tdma_get_u16(in);
    r.parent = tdma_get_u16(in);
    r.slot = tdma_get_u16(in);
    r.control_slot = tdma_get_u16(in);
    r.local_high = tdma_get_u16(in);
    r.asks_us = tdma_get_flag(&link->neighbor, in);
    r.has_our_done = tdma_get_flag(&link->neighbor, in);
    if (r.is_done) {
        r.span_ms = tdma_get_u16(in);
        r.gathered = tdma_get_plan(in);
    }
    return r;
}

void tdma_agreement_receive(tdma_node *node, tdma_link *link, tdma_reader *in)
{
    tdma_setup_peer *peer = tdma_peer_of(node, link);
    tdma_agreement *agreement = &node->setup->agreement;
    report r = get_report(link, in);

    if (in->truncated || r.epoch != node->setup->epoch.number ||
        tdma_max(tdma_max(r.slot, r.control_slot), r.local_high) > node->initial_slots)
        return;
    peer->committed = true;
    if (node->setup->epoch.pending)
        return;
    tdma_agreement_offer_root(node, link, r.root, r.depth);
    if (r.root != agreement->root)
        return;

    if (!peer->reported)
        agreement->tries = 0;
    peer->reported = true;
    peer->child = r.parent == node->config.address;
    if (r.slot != 0) {
        link->neighbor.slot = r.slot;
        link->neighbor.control_slot = r.control_slot;
    }
    peer->local_high = (uint16_t)tdma_max(peer->local_high, r.local_high);
    if (peer->child && r.is_done) {
        peer->done = true;
        gather(&agreement->gathered, &r.gathered);
        tdma_agreement_note_attainable(node, r.gathered.first_round);
        agreement->span_ms = (uint16_t)tdma_max(agreement->span_ms, r.span_ms);
    }
    if (link->neighbor.address == agreement->parent && r.has_our_done)
        agreement->acknowledged = true;
    /* A child need not go on asking until we finish, unless our REPORT would be taken for our slot.
     */
    if (r.asks_us && (agreement->finished || (peer->done && agreement->is_known)))
        announce(node);
    check_done(node);
}

static void put_report(const tdma_node *node, const tdma_flags *asks, const tdma_flags *holds_done,
                       tdma_writer *out)
{
    const tdma_agreement *agreement = &node->setup->agreement;

    tdma_put_header(out, TDMA_MSG_REPORT);
    tdma_put_u8(out, node->setup->epoch.number);
    tdma_put_u8(out, agreement->done);
    tdma_put_u16(out, agreement->root);
    tdma_put_u16(out, agreement->depth);
    tdma_put_u16(out, agreement->parent);
    tdma_put_u16(out, node->slot);
    tdma_put_u16(out, node->control_slot);
    tdma_put_u16(out, agreement->local_high);
    tdma_put_flags(node, out, asks);
    tdma_put_flags(node, out, holds_done);
    if (agreement->done) {
        tdma_plan gathered = agreement->gathered;

        /* Only a COMMIT has rounds to tell, so here their field is free. */
        gathered.first_round = agreement->attainable;
        tdma_put_u16(out, tdma_agreement_span_ms(node));
        tdma_put_plan(out, &gathered);
    }
}

void tdma_agreement_compose(tdma_node *node, tdma_writer *out)
{
    tdma_agreement *agreement = &node->setup->agreement;
    tdma_flags asks = {{0}};
    tdma_flags holds_done = {{0}};
    bool asking = false;

    for (unsigned i = 0; i < node->degree; i++) {
        const tdma_link *link = &node->links[i];
        bool is_parent = link->neighbor.address == agreement->parent;
        bool ask = (agreement->finished && !is_heard(node, link)) ||
                   (is_parent && agreement->done && !agreement->acknowledged);

        tdma_set_bit(asks.bits, i, ask);
        tdma_set_bit(holds_done.bits, i, tdma_peer_of(node, link)->done);
        asking |= ask;
    }
    agreement->due = asking
                         ? tdma_retry_time(node, tdma_agreement_window_us(node), agreement->tries++)
                         : TDMA_NEVER;
    if (!asking && !agreement->owed)
        return;
    agreement->owed = false;
    /* Neighbours count their children from this message. */
    agreement->parent_fixed = true;
    put_report(node, &asks, &holds_done, out);
}
