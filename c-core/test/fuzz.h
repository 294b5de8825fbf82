/* SPDX-License-Identifier: GPL-2.0-only */
/* The parts of the libFuzzer target. Each runs a small network, and spoils its frames as the input
 * says. */
#ifndef TEST_FUZZ_H
#define TEST_FUZZ_H

#include "tdma/wire.h"

void fuzz_node(tdma_reader in);
void fuzz_routing(tdma_reader in);
void fuzz_tsch(tdma_reader in);

/* Changes a few bytes of a frame, and sometimes its length. */
void fuzz_spoil(tdma_reader *in, uint8_t *bytes, size_t *length, size_t capacity);

#endif
