/* SPDX-License-Identifier: GPL-2.0-only */
/* TSCH on cells that the host gives it. One shared cell carries all that has no other. */
#include "tdma/tsch-scheduler.h"

static const tdma_setting settings[] = {{"FixedSharedFrame",
                                         "tsch-fixed: the slots from one shared cell to the next.",
                                         TDMA_WHOLE, 31, 1, TDMA_TSCH_MAX_FRAME_SLOTS},
                                        {0}};

static unsigned broadcast_frame(const tdma_tsch_config *config)
{
    return tdma_tsch_setting(config, &settings[0]);
}

const tdma_tsch_scheduler tdma_tsch_fixed = {
    .name = "tsch-fixed",
    .settings = settings,
    .broadcast_frame = broadcast_frame,
    .has_minimal_cell = true,
    .fill = tdma_tsch_add_minimal_cell,
    .reach = tdma_tsch_share_minimal_cell,
    .needs_given_cells = true,
};
