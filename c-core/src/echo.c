/* SPDX-License-Identifier: GPL-2.0-only */
#include "echo.h"

enum {
    FIXED_BYTES = TDMA_HEADER_BYTES + 13,
    FLAG_DONE = 0x80,
    URGENT_SHARE = 8,
    /* CSMA/CA and airtime of one hop. */
    HOP_US = 3000
};

bool tdma_echo_is_root(const tdma_node *node)
{
    return node->echo.root == node->config.address;
}

uint32_t tdma_echo_window_us(const tdma_node *node)
{
    return tdma_window_us(node, FIXED_BYTES + 2 * TDMA_BITS_BYTES(node->contenders));
}

uint32_t tdma_echo_urgent_us(const tdma_node *node)
{
    return tdma_echo_window_us(node) / URGENT_SHARE;
}

uint16_t tdma_echo_span_ms(const tdma_node *node)
{
    unsigned hop_ms = (tdma_echo_urgent_us(node) + HOP_US) / 1000;
    unsigned repeat_ms = 2 * tdma_echo_window_us(node) / 1000;

    return (uint16_t)tdma_min(tdma_max(node->echo.span_ms + hop_ms, repeat_ms), UINT16_MAX);
}

static void announce(tdma_node *node)
{
    if (!node->echo.finished)
        return;
    node->echo.owed = true;
    tdma_due_within(node, &node->echo.due, tdma_echo_window_us(node) / 2);
}

static void forget_reports(tdma_node *node)
{
    for (unsigned i = 0; i < node->link_count; i++)
        node->links[i].reported = node->links[i].done = false;
    node->echo.done = node->echo.acknowledged = false;
    node->echo.span_ms = 0;
    node->echo.tries = 0;
}

void tdma_echo_reset(tdma_node *node)
{
    forget_reports(node);
    node->echo.due = TDMA_NEVER;
    node->echo.finished = node->echo.owed = false;
    node->echo.highest = 0;
}

void tdma_echo_offer_root(tdma_node *node, const tdma_link *link, uint16_t root, uint16_t depth)
{
    tdma_echo *echo = &node->echo;
    bool nearer = root == echo->root && depth + 1 < echo->depth && !echo->parent_fixed;

    if (node->epoch.phase != TDMA_PHASE_DISCOVERY || depth == UINT16_MAX ||
        (root >= echo->root && !nearer))
        return;
    if (root != echo->root) {
        /* The echo of a higher root dies here, so only the lowest address completes one. */
        forget_reports(node);
        echo->parent_fixed = false;
        announce(node);
    }
    echo->root = root;
    echo->depth = (uint16_t)(depth + 1);
    echo->parent = link->neighbor.address;
}

static void check_done(tdma_node *node)
{
    tdma_echo *echo = &node->echo;

    if (!echo->finished || echo->done)
        return;
    for (unsigned i = 0; i < node->degree; i++) {
        const tdma_link *link = &node->links[i];

        if (!link->reported || (link->child && !link->done))
            return;
    }
    echo->done = true;
    tdma_due_within(node, &echo->due, tdma_echo_urgent_us(node));
}

void tdma_echo_finish(tdma_node *node, uint16_t value)
{
    node->echo.finished = true;
    node->echo.highest = (uint16_t)tdma_max(node->echo.highest, value);
    announce(node);
    check_done(node);
}

void tdma_echo_receive(tdma_node *node, tdma_link *link, tdma_reader *in)
{
    tdma_echo *echo = &node->echo;
    unsigned first = tdma_get_u8(in);
    uint16_t root = tdma_get_u16(in);
    uint16_t depth = tdma_get_u16(in);
    uint16_t parent = tdma_get_u16(in);
    uint16_t slot = tdma_get_u16(in);
    uint16_t highest = tdma_get_u16(in);
    uint16_t span_ms = tdma_get_u16(in);
    bool asks_us = tdma_get_flag(&link->neighbor, in);
    bool has_our_done = tdma_get_flag(&link->neighbor, in);
    unsigned phase = first & ~(unsigned)FLAG_DONE;

    if (in->truncated || slot > node->initial_slots)
        return;
    if (phase == node->epoch.phase)
        link->committed = true;
    if (phase != node->phase || node->epoch.pending)
        return;
    tdma_echo_offer_root(node, link, root, depth);
    if (root != echo->root)
        return;

    if (!link->reported)
        echo->tries = 0;
    link->reported = true;
    link->child = parent == node->config.address;
    link->neighbor.slot = slot;
    if (link->child && (first & FLAG_DONE)) {
        link->done = true;
        echo->highest = (uint16_t)tdma_max(echo->highest, highest);
        echo->span_ms = (uint16_t)tdma_max(echo->span_ms, span_ms);
    }
    if (link->neighbor.address == echo->parent && has_our_done)
        echo->acknowledged = true;
    if (asks_us)
        announce(node);
    check_done(node);
}

void tdma_echo_compose(tdma_node *node, tdma_writer *out)
{
    tdma_echo *echo = &node->echo;
    tdma_flags asks = {{0}};
    tdma_flags holds_done = {{0}};
    bool asking = false;

    for (unsigned i = 0; i < node->degree; i++) {
        const tdma_link *link = &node->links[i];
        bool is_parent = link->neighbor.address == echo->parent;
        bool ask = !link->reported || (is_parent && echo->done && !echo->acknowledged);

        tdma_set_bit(asks.bits, i, ask);
        tdma_set_bit(holds_done.bits, i, link->done);
        asking |= ask;
    }
    echo->due =
        asking ? tdma_retry_time(node, tdma_echo_window_us(node), echo->tries++) : TDMA_NEVER;
    if (!asking && !echo->owed)
        return;
    echo->owed = false;
    /* Neighbours count their children from this message. */
    echo->parent_fixed = true;

    tdma_put_header(out, TDMA_MSG_REPORT);
    tdma_put_u8(out, (unsigned)node->phase | (echo->done ? FLAG_DONE : 0U));
    tdma_put_u16(out, echo->root);
    tdma_put_u16(out, echo->depth);
    tdma_put_u16(out, echo->parent);
    tdma_put_u16(out, node->slot);
    tdma_put_u16(out, echo->highest);
    tdma_put_u16(out, tdma_echo_span_ms(node));
    tdma_put_flags(node, out, &asks);
    tdma_put_flags(node, out, &holds_done);
}
