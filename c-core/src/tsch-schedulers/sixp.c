/* SPDX-License-Identifier: GPL-2.0-only */
#include "sixp.h"

enum {
    /* The other two bits of the first byte are reserved. */
    VERSION_AND_TYPE = 0x3f,
    RESPONSE = 0x10,
    MSF_ID = 0,
    TO_SEND = 1,
    TO_LISTEN = 2
};

void tdma_sixp_put(tdma_tsch_message *packet, const sixp_message *message)
{
    tdma_writer out = {.bytes = packet->sixp, .capacity = sizeof packet->sixp};

    tdma_put_u8(&out, message->is_response ? RESPONSE : 0);
    tdma_put_u8(&out, message->code);
    tdma_put_u8(&out, MSF_ID);
    tdma_put_u8(&out, message->sequence);
    /* MSF has no use for the metadata. */
    if (!message->is_response)
        tdma_put_u16(&out, 0);
    if (!message->is_response && message->code != SIXP_CLEAR) {
        tdma_put_u8(&out, message->is_down ? TO_LISTEN : TO_SEND);
        tdma_put_u8(&out, message->wanted);
    }
    for (unsigned i = 0; i < message->count; i++) {
        tdma_put_u16(&out, message->cells[i].slot);
        tdma_put_u16(&out, message->cells[i].channel);
    }
    packet->length = (uint8_t)out.length;
}

bool tdma_sixp_get(tdma_reader *in, sixp_message *message)
{
    unsigned type = tdma_get_u8(in) & VERSION_AND_TYPE;
    bool is_known = type == 0 || type == RESPONSE;

    *message = (sixp_message){.is_response = type == RESPONSE, .code = tdma_get_u8(in)};
    is_known &= tdma_get_u8(in) == MSF_ID;
    message->sequence = tdma_get_u8(in);
    if (!message->is_response)
        tdma_get_u16(in);
    if (!message->is_response && message->code != SIXP_CLEAR) {
        unsigned options = tdma_get_u8(in);

        message->is_down = options == TO_LISTEN;
        is_known &= options == TO_SEND || message->is_down;
        message->wanted = tdma_get_u8(in);
    }
    for (; tdma_left(in) > 0 && !in->truncated && message->count <= SIXP_CANDIDATES;
         message->count++) {
        message->cells[message->count].slot = tdma_get_u16(in);
        message->cells[message->count].channel = tdma_get_u16(in);
    }
    return is_known && !in->truncated;
}

sixp_message tdma_sixp_of(const tdma_tsch_message *packet)
{
    tdma_reader in = {.bytes = packet->sixp, .length = packet->length};
    sixp_message message;

    tdma_sixp_get(&in, &message);
    return message;
}

uint8_t tdma_sixp_next_sequence(uint8_t sequence)
{
    return sequence == UINT8_MAX ? 1 : (uint8_t)(sequence + 1);
}
