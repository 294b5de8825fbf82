/* SPDX-License-Identifier: GPL-2.0-only */
/* Tells a retry whose first copy arrived from a new frame. */
#ifndef TDMA_DUPLICATES_H
#define TDMA_DUPLICATES_H

#include "tdma/engine.h"

/* How long after a frame in a cell its retry can still come. */
tdma_time tdma_retry_window_us(const tdma_engine *engine, uint16_t source);

#endif
