/* SPDX-License-Identifier: GPL-2.0-only */
#include "packing.h"

enum {
    MAX_SHIFT = 15
};

tdma_packer tdma_pack_start(tdma_writer *out, unsigned count, uint16_t least, uint16_t most)
{
    tdma_packer packer = {.out = out, .next = least};

    while (packer.shift < MAX_SHIFT && 2 * count << packer.shift <= (unsigned)(most - least))
        packer.shift++;
    tdma_put_u8(out, packer.shift);
    tdma_put_u16(out, least);
    return packer;
}

static void put_bits(tdma_packer *packer, unsigned value, unsigned bits)
{
    for (; bits > 0; bits--, value >>= 1) {
        if (packer->spare_bits == 0) {
            tdma_put_u8(packer->out, 0);
            packer->spare_bits = 8;
        }
        packer->out->bytes[packer->out->length - 1] |=
            (uint8_t)((value & 1) << (8 - packer->spare_bits--));
    }
}

bool tdma_pack(tdma_packer *packer, uint16_t address, unsigned value, unsigned bits)
{
    unsigned gap = address - packer->next;
    unsigned zeros = gap >> packer->shift;

    if (zeros + 1 + packer->shift + bits > 8 * tdma_room(packer->out) + packer->spare_bits)
        return false;
    put_bits(packer, 0, zeros);
    put_bits(packer, gap << 1 | 1, packer->shift + 1U);
    put_bits(packer, value, bits);
    packer->next = address + 1U;
    return true;
}

tdma_unpacker tdma_unpack_start(tdma_reader *in)
{
    tdma_unpacker unpacker = {.in = in, .shift = tdma_get_u8(in)};

    unpacker.next = tdma_get_u16(in);
    in->truncated |= unpacker.shift > MAX_SHIFT;
    unpacker.shift &= MAX_SHIFT;
    return unpacker;
}

static unsigned get_bits(tdma_unpacker *unpacker, unsigned bits)
{
    unsigned value = 0;

    for (unsigned i = 0; i < bits; i++) {
        if (unpacker->spare_bits == 0) {
            unpacker->byte = tdma_get_u8(unpacker->in);
            unpacker->spare_bits = 8;
        }
        value |= ((unsigned)unpacker->byte >> (8 - unpacker->spare_bits--) & 1) << i;
    }
    return value;
}

uint16_t tdma_unpack(tdma_unpacker *unpacker, unsigned *value, unsigned bits)
{
    uint32_t address = unpacker->next;

    while (get_bits(unpacker, 1) == 0 && !unpacker->in->truncated)
        address += 1U << unpacker->shift;
    address += get_bits(unpacker, unpacker->shift);
    *value = get_bits(unpacker, bits);
    unpacker->in->truncated |= address > UINT16_MAX;
    unpacker->next = (address & UINT16_MAX) + 1;
    return (uint16_t)address;
}
