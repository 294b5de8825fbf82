/* SPDX-License-Identifier: GPL-2.0-only */
/* Framing and field coding of control messages. doc/wire-format.rst lists their fields. */
#ifndef TDMA_WIRE_H
#define TDMA_WIRE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum {
    /* In 6LoWPAN's "not a LoWPAN frame" range, and no valid start of ZigBee or LwMesh. */
    TDMA_DISPATCH = 0x3d,
    TDMA_WIRE_VERSION = 1,
    TDMA_HEADER_BYTES = 2,
    TDMA_TIME_BYTES = TDMA_HEADER_BYTES + 6,
    TDMA_MAX_NEIGHBORS = 255,
    TDMA_MAX_SLOTS = 1024
};

typedef enum tdma_message {
    TDMA_MSG_DATA = 0, /* wraps a user's payload that itself starts with TDMA_DISPATCH */
    TDMA_MSG_BEACON = 1,
    TDMA_MSG_LIST = 2,
    TDMA_MSG_REPORT = 3,
    TDMA_MSG_COMMIT = 4,
    TDMA_MSG_HELLO = 5,
    TDMA_MSG_TIME = 6, /* the sender's clock; another message may follow it */
    TDMA_MSG_STATUS = 7,
    TDMA_MSG_SCHEDULER = 8, /* this type and those above it go to the scheduler */
    TDMA_MSG_REQ = 8,
    TDMA_MSG_IND = 9,
    TDMA_MSG_REJECT = 10,
    TDMA_MSG_ADVERT = 11,
    TDMA_MSG_DRAND_REQUEST = 12,
    TDMA_MSG_DRAND_GRANT = 13,
    TDMA_MSG_DRAND_REJECT = 14,
    TDMA_MSG_DRAND_FAIL = 15,
    TDMA_MSG_DRAND_RELEASE = 16,
    TDMA_MSG_DRAND_TWO_HOP = 17,
    TDMA_MSG_DTSS_REQ = 18,
    TDMA_MSG_DTSS_RES = 19,
    /* These two come only after the set-up, so a scheduler may use their numbers too. */
    TDMA_MSG_TREE = 20,
    TDMA_MSG_CELLS = 21, /* what earlier releases sent in place of TDMA_MSG_COLLECTOR */
    TDMA_MSG_FPRP = 22,
    TDMA_MSG_DD_TDMA = 23,
    TDMA_MSG_ROUTES = 24, /* it travels as data, so a scheduler may use its number too */
    TDMA_MSG_BACKGROUND =
        25, /* wraps a set-up's message while data flows; the same holds for its number */
    TDMA_MSG_COLLECTOR = 26, /* it too comes only after the set-up */
    TDMA_MSG_LAST = 31
} tdma_message;

/* A write past the end sets `overflow` and stores nothing. */
typedef struct tdma_writer {
    uint8_t *bytes;
    size_t capacity;
    size_t length;
    bool overflow;
} tdma_writer;

/* A read past the end sets `truncated` and gives 0 or NULL: read all fields, then check once. */
typedef struct tdma_reader {
    const uint8_t *bytes;
    size_t length;
    size_t position;
    bool truncated;
} tdma_reader;

void tdma_put_header(tdma_writer *out, unsigned type);
void tdma_put_u8(tdma_writer *out, unsigned value);
void tdma_put_u16(tdma_writer *out, unsigned value);
void tdma_put_u32(tdma_writer *out, uint32_t value);
void tdma_put_bytes(tdma_writer *out, const uint8_t *bytes, size_t count);
size_t tdma_room(const tdma_writer *out);

/* False unless the payload starts with our dispatch byte and this version. */
bool tdma_get_header(tdma_reader *in, unsigned *type);
uint8_t tdma_get_u8(tdma_reader *in);
uint16_t tdma_get_u16(tdma_reader *in);
uint32_t tdma_get_u32(tdma_reader *in);
const uint8_t *tdma_get_bytes(tdma_reader *in, size_t count);
/* Splits off the next `count` bytes. */
tdma_reader tdma_get_part(tdma_reader *in, size_t count);
size_t tdma_left(const tdma_reader *in);

/* Order of 16-bit counters that wrap around. */
static inline bool tdma_is_newer(uint16_t a, uint16_t b)
{
    return a != b && (uint16_t)(a - b) < 0x8000U;
}

#ifdef __cplusplus
}
#endif
#endif
