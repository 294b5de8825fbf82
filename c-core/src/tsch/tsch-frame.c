/* SPDX-License-Identifier: GPL-2.0-only */
#include "tsch-frame.h"

enum {
    /* The frame control field. */
    TYPE_BEACON = 0,
    TYPE_DATA = 1,
    TYPE_ACK = 2,
    TYPE_MASK = 7,
    FRAME_PENDING = 0x10,
    ACK_REQUEST = 0x20,
    PAN_COMPRESSION = 0x40,
    HAS_IES = 0x200,
    SHORT_DESTINATION = 0x800,
    VERSION_2015 = 0x2000,
    SHORT_SOURCE = 0x8000,
    BOTH_ADDRESSES = VERSION_2015 | PAN_COMPRESSION | SHORT_DESTINATION | SHORT_SOURCE,
    /* The descriptors of information elements, to which the length is added. */
    TIME_CORRECTION = 0x1e << 7,
    HEADER_END = 0x7e << 7,
    MLME = 0x8000 | 1 << 11,
    IETF = 0x8000 | 5 << 11,
    LENGTH_MASK = 0x7ff,
    SYNCHRONIZATION = 0x1a << 8,
    SLOTFRAMES = 0x1b << 8,
    TIMESLOT = 0x1c << 8,
    HOPPING = 0x8000 | 9 << 11,
    SIXTOP_SUBTYPE = 1,
    DRAFT_SIXTOP_SUBTYPE = 0xc9,
    /* Sending, receiving, shared and time keeping. */
    MINIMAL_OPTIONS = 0x0f,
    CORRECTION_MASK = 0xfff,
    CORRECTION_SIGN = 0x800,
    NACK = 0x8000
};

static void put_ack(tdma_writer *out, const tsch_frame *frame)
{
    bool has_address = frame->destination != TDMA_BROADCAST;

    tdma_put_u16(out, TYPE_ACK | VERSION_2015 | HAS_IES |
                          (has_address ? SHORT_DESTINATION | PAN_COMPRESSION : 0U));
    tdma_put_u8(out, frame->sequence);
    if (has_address)
        tdma_put_u16(out, frame->destination);
    tdma_put_u16(out, TIME_CORRECTION + 2);
    tdma_put_u16(out,
                 ((uint16_t)frame->correction_us & CORRECTION_MASK) | (frame->is_nack ? NACK : 0U));
}

/* Opens the MLME element. `more_bytes` of it follow the ASN and the join metric. */
static void put_synchronization(tdma_writer *out, const tsch_frame *frame, unsigned more_bytes)
{
    tdma_put_u16(out, MLME + 8U + more_bytes);
    tdma_put_u16(out, SYNCHRONIZATION + 6);
    tdma_put_u32(out, (uint32_t)frame->asn);
    tdma_put_u8(out, (uint8_t)(frame->asn >> 32));
    tdma_put_u8(out, frame->join_metric);
}

static void put_beacon_elements(tdma_writer *out, const tsch_frame *frame)
{
    unsigned slotframe_bytes = frame->minimal_frame ? 10 : 1;

    put_synchronization(out, frame, 3U + 3U + 2U + slotframe_bytes);
    /* The id 0 is the standard's. The id 1 stands for what the nodes were configured with. */
    tdma_put_u16(out, TIMESLOT + 1);
    tdma_put_u8(out, !frame->has_default_slot);
    tdma_put_u16(out, HOPPING + 1);
    tdma_put_u8(out, !frame->has_default_hopping);
    tdma_put_u16(out, SLOTFRAMES + slotframe_bytes);
    tdma_put_u8(out, frame->minimal_frame != 0);
    if (frame->minimal_frame == 0)
        return;
    /* Slotframe 0, with one link: at slot 0 and channel offset 0. */
    tdma_put_u8(out, 0);
    tdma_put_u16(out, frame->minimal_frame);
    tdma_put_u8(out, 1);
    tdma_put_u32(out, 0);
    tdma_put_u8(out, MINIMAL_OPTIONS);
}

void tdma_tsch_put_frame(tdma_writer *out, const tsch_frame *frame)
{
    bool has_elements =
        frame->kind == TSCH_BEACON || frame->kind == TSCH_SIXP || frame->kind == TSCH_ASN_CHECK;

    if (frame->kind == TSCH_ACK) {
        put_ack(out, frame);
        return;
    }
    tdma_put_u16(out, BOTH_ADDRESSES | (frame->kind == TSCH_BEACON ? TYPE_BEACON : TYPE_DATA) |
                          (frame->is_pending ? FRAME_PENDING : 0U) |
                          (frame->wants_ack ? ACK_REQUEST : 0U) | (has_elements ? HAS_IES : 0U));
    tdma_put_u8(out, frame->sequence);
    tdma_put_u16(out, frame->pan_id);
    tdma_put_u16(out, frame->destination);
    tdma_put_u16(out, frame->source);
    if (has_elements)
        tdma_put_u16(out, HEADER_END);
    if (frame->kind == TSCH_BEACON) {
        put_beacon_elements(out, frame);
    } else if (frame->kind == TSCH_ASN_CHECK) {
        put_synchronization(out, frame, 0);
    } else if (frame->kind == TSCH_SIXP) {
        tdma_put_u16(out, IETF + 1U + (unsigned)frame->sixp.length);
        tdma_put_u8(out, frame->has_draft_subtype ? DRAFT_SIXTOP_SUBTYPE : SIXTOP_SUBTYPE);
        tdma_put_bytes(out, frame->sixp.bytes, frame->sixp.length);
    }
}

static bool get_ack(tdma_reader *in, unsigned control, tsch_frame *frame)
{
    unsigned addressing = control & ~(unsigned)(TYPE_MASK | VERSION_2015 | HAS_IES);
    int correction;

    frame->kind = TSCH_ACK;
    frame->destination = addressing ? tdma_get_u16(in) : TDMA_BROADCAST;
    if ((addressing != 0 && addressing != (SHORT_DESTINATION | PAN_COMPRESSION)) ||
        tdma_get_u16(in) != TIME_CORRECTION + 2)
        return false;
    correction = tdma_get_u16(in);
    frame->is_nack = correction & NACK;
    correction &= CORRECTION_MASK;
    frame->correction_us = (int16_t)((correction ^ CORRECTION_SIGN) - CORRECTION_SIGN);
    return !in->truncated;
}

static bool get_elements(tdma_reader *in, bool is_beacon, tsch_frame *frame)
{
    bool ends_header = tdma_get_u16(in) == HEADER_END;
    unsigned descriptor = tdma_get_u16(in);
    tdma_reader content = tdma_get_part(in, descriptor & LENGTH_MASK);
    unsigned group = descriptor & ~(unsigned)LENGTH_MASK;

    if (in->truncated || !ends_header || (group != MLME && (is_beacon || group != IETF)))
        return false;
    frame->kind = is_beacon ? TSCH_BEACON : group == MLME ? TSCH_ASN_CHECK : TSCH_SIXP;
    if (frame->kind == TSCH_SIXP) {
        unsigned subtype = tdma_get_u8(&content);

        frame->sixp = content;
        return subtype == SIXTOP_SUBTYPE || subtype == DRAFT_SIXTOP_SUBTYPE;
    }
    if (tdma_get_u16(&content) != SYNCHRONIZATION + 6)
        return false;
    frame->asn = tdma_get_u32(&content);
    frame->asn |= (uint64_t)tdma_get_u8(&content) << 32;
    frame->join_metric = tdma_get_u8(&content);
    return !content.truncated;
}

bool tdma_tsch_get_frame(tdma_reader *in, tsch_frame *frame)
{
    unsigned control = tdma_get_u16(in);
    unsigned type = control & TYPE_MASK;

    *frame = (tsch_frame){.sequence = tdma_get_u8(in),
                          .wants_ack = control & ACK_REQUEST,
                          .is_pending = control & FRAME_PENDING};
    if (type == TYPE_ACK)
        return get_ack(in, control, frame);
    if (type > TYPE_DATA || (control & ~(unsigned)(TYPE_MASK | FRAME_PENDING | ACK_REQUEST |
                                                   HAS_IES)) != BOTH_ADDRESSES)
        return false;
    frame->pan_id = tdma_get_u16(in);
    frame->destination = tdma_get_u16(in);
    frame->source = tdma_get_u16(in);
    if (control & HAS_IES)
        return get_elements(in, type == TYPE_BEACON, frame);
    frame->kind = tdma_left(in) > 0 ? TSCH_DATA : TSCH_KEEP_ALIVE;
    return type == TYPE_DATA && !in->truncated;
}
