/* SPDX-License-Identifier: GPL-2.0-only */
/* The libFuzzer target. The input's first byte chooses the part. */
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static void (*const parts[])(tdma_reader) = {fuzz_node, fuzz_node, fuzz_routing, fuzz_tsch};
    tdma_reader in = {.bytes = data, .length = size};
    unsigned part = tdma_get_u8(&in) % 4;

    parts[part](in);
    return 0;
}

void fuzz_spoil(tdma_reader *in, uint8_t *bytes, size_t *length, size_t capacity)
{
    unsigned head = tdma_get_u8(in);

    if (head >= 224)
        *length = tdma_get_u8(in) % (capacity + 1);
    for (unsigned i = 0; i < head % 4 && *length > 0; i++) {
        size_t place = tdma_get_u8(in) % *length;

        bytes[place] = tdma_get_u8(in);
    }
}
