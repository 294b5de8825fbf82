/* SPDX-License-Identifier: GPL-2.0-only */
#include "duplicates.h"

enum {
    /* A sender with a cell in each frame needs 256 frames to wrap its numbers around. */
    SAFE_FRAMES = 128
};

/* Any later, the same number is a new frame after the sequence has wrapped around. */
tdma_time tdma_retry_window_us(const tdma_engine *engine, uint16_t source)
{
    const tdma_cell_table *table = &engine->table;
    /* A retry can also wait for upkeep's window, a new slot, another channel or its backoff. */
    bool can_wait = table->until_us != 0 || table->channels > 1;

    if (table->slot_us == 0)
        return TDMA_NEVER;
    if (table->election.wins)
        return (tdma_time)table->slot_us * SAFE_FRAMES * SAFE_FRAMES;
    for (uint32_t i = 0; i < table->count && !can_wait; i++) {
        const tdma_cell *cell = &table->cells[i];

        can_wait = (cell->options & TDMA_CELL_SHARED) &&
                   (cell->peer == source || cell->peer == TDMA_BROADCAST);
    }
    return table->slot_us * (can_wait ? (tdma_time)table->cycle * SAFE_FRAMES
                                      : (tdma_time)table->cycle * engine->config.max_retries + 1);
}

bool tdma_engine_is_new_frame(tdma_engine *engine, tdma_time now, uint16_t source, uint8_t sequence,
                              tdma_time window_us)
{
    tdma_sender frame = {.heard_at = now, .address = source, .sequence = sequence};
    tdma_sender *place = engine->senders;

    for (uint32_t i = 0; i < engine->sender_count; i++) {
        tdma_sender last = engine->senders[i];

        if (last.address == source) {
            engine->senders[i] = frame;
            return last.sequence != sequence || now - last.heard_at > window_us;
        }
        if (last.heard_at < place->heard_at)
            place = &engine->senders[i];
    }
    if (engine->sender_count < engine->sender_capacity)
        place = &engine->senders[engine->sender_count++];
    if (engine->sender_capacity > 0)
        *place = frame;
    return true;
}
