/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Sets of addresses in few bits. They go in rising order, each as its gap to the one before in a
 * Rice code: the gap's upper part in unary, then its lowest `shift` bits. Bits start at the lowest.
 */
#ifndef TDMA_PACKING_H
#define TDMA_PACKING_H

#include "tdma/wire.h"

typedef struct tdma_packer {
    tdma_writer *out;
    uint32_t next; /* the least address that can follow */
    uint8_t shift;
    uint8_t spare_bits; /* in the last byte */
} tdma_packer;

typedef struct tdma_unpacker {
    tdma_reader *in;
    uint32_t next;
    uint8_t shift;
    uint8_t spare_bits;
    uint8_t byte;
} tdma_unpacker;

/* Writes the shift that suits this many addresses from `least` to `most`, and `least`. */
tdma_packer tdma_pack_start(tdma_writer *out, unsigned count, uint16_t least, uint16_t most);
/* An address and the `bits` lowest of `value`. False, and nothing is written, if there is no room.
 */
bool tdma_pack(tdma_packer *packer, uint16_t address, unsigned value, unsigned bits);

/* A code that is cut short or out of range leaves the reader truncated. */
tdma_unpacker tdma_unpack_start(tdma_reader *in);
uint16_t tdma_unpack(tdma_unpacker *unpacker, unsigned *value, unsigned bits);

#endif
