/* SPDX-License-Identifier: GPL-2.0-only */
/* The collector's one message. The manual's page on the wire format has its fields. */
#ifndef TDMA_MESSAGE_H
#define TDMA_MESSAGE_H

#include "cells-state.h"

/* Its frame is to start in `lead_us`. */
void tdma_compose_message(tdma_collector *self, uint32_t lead_us, tdma_writer *out);

#endif
