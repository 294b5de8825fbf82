/* SPDX-License-Identifier: GPL-2.0-only */
/* The messages of the 6top protocol, 6P (RFC 8480), as far as MSF uses them. */
#ifndef TDMA_SIXP_H
#define TDMA_SIXP_H

#include "tdma/tsch-scheduler.h"

enum {
    SIXP_CANDIDATES = 5,
    /* Commands. */
    SIXP_ADD = 1,
    SIXP_DELETE = 2,
    SIXP_RELOCATE = 3,
    SIXP_CLEAR = 7,
    /* Return codes. */
    SIXP_SUCCESS = 0,
    SIXP_ERROR = 2,
    SIXP_BAD_SEQUENCE = 6,
    SIXP_BAD_CELLS = 7
};

typedef struct sixp_cell {
    uint16_t slot;
    uint16_t channel;
} sixp_cell;

typedef struct sixp_message {
    bool is_response;
    uint8_t code;
    uint8_t sequence;
    uint8_t wanted; /* a request's NumCells */
    bool is_down;   /* a request is about cells for the requester to listen in */
    uint8_t count;
    /* In a request to relocate, the first is the one to give up. */
    sixp_cell cells[SIXP_CANDIDATES + 1];
} sixp_message;

void tdma_sixp_put(tdma_tsch_message *packet, const sixp_message *message);
/* False unless it is a whole request or response for MSF. */
bool tdma_sixp_get(tdma_reader *in, sixp_message *message);
/* What a packet of our own holds. */
sixp_message tdma_sixp_of(const tdma_tsch_message *packet);
/* 0 comes only after a restart or a CLEAR. */
uint8_t tdma_sixp_next_sequence(uint8_t sequence);

#endif
