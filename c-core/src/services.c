/* SPDX-License-Identifier: GPL-2.0-only */
/* What the node offers its protocols: memory, chance, pacing, tracing and the neighbour table. */
#include "state.h"

enum {
    /* A node with few neighbours may have neighbours that it has yet to hear of. */
    MIN_CONTENDERS = 4,
    PATIENT_TRIES = 32,
    SLOW_RETRY_FACTOR = 8
};

void *tdma_allocate(tdma_arena *arena, size_t bytes)
{
    const size_t alignment = _Alignof(max_align_t);
    size_t offset = (arena->used + alignment - 1) / alignment * alignment;

    arena->used = offset + bytes;
    return arena->base ? arena->base + offset : NULL;
}

tdma_time tdma_now(const tdma_node *node)
{
    return node->now;
}

uint32_t tdma_random_below(tdma_node *node, uint32_t bound)
{
    return (uint32_t)((uint64_t)node->host.random(node->host.context) * bound >> 32);
}

void tdma_emit(tdma_node *node, tdma_event event)
{
    if (node->host.event)
        node->host.event(node->host.context, &event);
}

void tdma_set_phase(tdma_node *node, tdma_phase phase)
{
    node->phase = phase;
    tdma_emit(node, (tdma_event){.kind = TDMA_EVENT_PHASE, .value = phase});
}

void tdma_fail(tdma_node *node, tdma_status status, uint32_t needed)
{
    node->timetable = (tdma_timetable){.access = TDMA_ACCESS_NONE};
    tdma_set_phase(node, TDMA_PHASE_FAILED);
    tdma_emit(node, (tdma_event){.kind = TDMA_EVENT_FAULT, .value = status, .needed = needed});
}

void tdma_take_slot(tdma_node *node, uint16_t slot)
{
    if (node->phase == TDMA_PHASE_SCHEDULING) {
        node->control_slot = slot;
        if (node->config.preset_slot != 0)
            slot = node->config.preset_slot;
    }
    node->slot = slot;
    tdma_emit(node, (tdma_event){.kind = TDMA_EVENT_SLOT, .value = slot});
}

void tdma_take_control_slot(tdma_node *node, uint16_t slot)
{
    node->control_slot = slot;
}

const tdma_plan *tdma_node_plan(const tdma_node *node)
{
    return &node->plan;
}

void tdma_trace_state(tdma_node *node, const char *name)
{
    tdma_emit(node, (tdma_event){.kind = TDMA_EVENT_SCHEDULER_STATE, .text = name});
}

uint32_t tdma_window_us(const tdma_node *node, size_t payload_bytes)
{
    uint32_t one_us = tdma_airtime_us(payload_bytes) + TDMA_CCA_US + TDMA_TURNAROUND_US;

    /* Then nodes beyond the neighbours take up the channel too. */
    if (tdma_expects_interference(node))
        one_us += one_us / 2;
    return one_us * node->config.spread_percent / 100 *
           (tdma_max(node->contenders, MIN_CONTENDERS) + 1);
}

void tdma_due_within(tdma_node *node, tdma_time *due, uint32_t within_us)
{
    /* Drawing again at every trigger would pull the time towards now and crowd the channel. */
    if (*due > node->now + within_us)
        *due = node->now + tdma_random_below(node, within_us);
}

tdma_time tdma_retry_time(tdma_node *node, uint32_t window_us, unsigned tries)
{
    tdma_time wait_us = window_us / 2 + tdma_random_below(node, window_us);

    return node->now + (tries < PATIENT_TRIES ? wait_us : wait_us * SLOW_RETRY_FACTOR);
}

tdma_link *tdma_find_link(tdma_node *node, uint16_t address)
{
    for (unsigned i = 0; i < node->link_count; i++) {
        if (node->links[i].neighbor.address == address)
            return &node->links[i];
    }
    return NULL;
}

bool tdma_is_configured_receiver(const tdma_config *config, uint16_t address)
{
    if (!config->receivers)
        return true;
    for (unsigned i = 0; i < config->receiver_count; i++) {
        if (config->receivers[i] == address)
            return true;
    }
    return false;
}

void tdma_note_progress(tdma_node *node)
{
    node->gives_up_at =
        tdma_has_upkeep(node) ? node->now + node->config.setup_patience_s * 1000000ULL : TDMA_NEVER;
}

void tdma_put_flags(const tdma_node *node, tdma_writer *out, const tdma_flags *flags)
{
    tdma_put_bytes(out, flags->bits, TDMA_BITS_BYTES(node->degree));
}

bool tdma_get_flag(const tdma_neighbor *from, tdma_reader *in)
{
    const uint8_t *bits = tdma_get_bytes(in, TDMA_BITS_BYTES(from->degree));

    return bits && tdma_bit(bits, from->index_there);
}
