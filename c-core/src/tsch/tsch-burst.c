/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Bursts. A frame with the frame-pending bit says that its sender has more for the receiver. Once
 * it is acknowledged, both keep the next slot for that, whatever their cells say.
 */
#include "tsch-state.h"

bool tdma_tsch_offer_burst(tdma_tsch *tsch)
{
    tsch_burst *burst = &tsch->burst;

    burst->is_offered = tsch->wants_ack && ++burst->frames < burst->most_frames &&
                        tdma_tsch_queued_for(tsch, tsch->packet->destination) > 1;
    return burst->is_offered;
}

void tdma_tsch_continue_burst(tdma_tsch *tsch, uint16_t peer, uint8_t option)
{
    tsch->burst.cell = (tdma_cell){.slot = 1, .frame = 1, .peer = peer, .options = option};
    tsch->burst.is_due = true;
}

static bool has_more_to_send(const tdma_tsch *tsch)
{
    return tdma_tsch_queued_for(tsch, tsch->burst.cell.peer) >
           (tdma_engine_on_air(tsch->engine) ? 1U : 0U);
}

tdma_cell_table tdma_tsch_choose_table(tdma_tsch *tsch)
{
    tdma_cell_table table = tsch->table;

    /* The packets may have followed a new parent meanwhile. */
    if (tsch->burst.is_due && tsch->burst.cell.options == TDMA_CELL_SEND)
        tsch->burst.is_due = has_more_to_send(tsch);
    if (tsch->burst.is_due) {
        table.cells = &tsch->burst.cell;
        table.count = table.capacity = 1;
    }
    return table;
}
