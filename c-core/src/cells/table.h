/* SPDX-License-Identifier: GPL-2.0-only */
/* The table of cells that the engine follows. */
#ifndef TDMA_TABLE_H
#define TDMA_TABLE_H

#include "cells-state.h"

/* Sets the span of the table that holds the present time, within the node's timetable. */
void tdma_plan_span(tdma_collector *self);

#endif
