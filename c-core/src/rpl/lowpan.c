/* SPDX-License-Identifier: GPL-2.0-only */
#include "lowpan.h"

enum {
    ICMPV6 = 58,
    UNCOMPRESSED = 0x41,
    /* The first byte of a compressed header. */
    IPHC = 0x60,
    IPHC_MASK = 0xe0,
    NO_FLOW = 0x18,
    NEXT_COMPRESSED = 0x04,
    HOP_LIMIT_255 = 0x03,
    /* The second. */
    CONTEXTS = 0xc4,
    SOURCE_ELIDED = 0x30,
    MULTICAST = 0x08,
    DESTINATION_ELIDED = 0x03,
    ALL_RPL_NODES = 0x1a
};

void tdma_put_big_u16(tdma_writer *out, unsigned value)
{
    tdma_put_u8(out, value >> 8);
    tdma_put_u8(out, value);
}

uint16_t tdma_get_big_u16(tdma_reader *in)
{
    unsigned high = tdma_get_u8(in);

    return (uint16_t)(high << 8 | tdma_get_u8(in));
}

void tdma_get_into(tdma_reader *in, uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++)
        bytes[i] = tdma_get_u8(in);
}

static const uint8_t short_form[] = {0, 0, 0, 0xff, 0xfe, 0};

void tdma_iid_of(uint16_t address, uint8_t iid[TDMA_IID_BYTES])
{
    tdma_writer out = {.capacity = TDMA_IID_BYTES};

    out.bytes = iid;
    tdma_put_bytes(&out, short_form, sizeof short_form);
    tdma_put_big_u16(&out, address);
}

bool tdma_address_of(const uint8_t iid[TDMA_IID_BYTES], uint16_t *address)
{
    tdma_reader in = {.bytes = iid, .length = TDMA_IID_BYTES};
    bool is_short = true;

    for (size_t i = 0; i < sizeof short_form; i++)
        is_short &= tdma_get_u8(&in) == short_form[i];
    *address = tdma_get_big_u16(&in);
    return is_short;
}

void tdma_lowpan_put_header(tdma_writer *out, bool is_multicast)
{
    tdma_put_u8(out, IPHC | NO_FLOW | HOP_LIMIT_255);
    tdma_put_u8(out, SOURCE_ELIDED | DESTINATION_ELIDED | (is_multicast ? MULTICAST : 0U));
    tdma_put_u8(out, ICMPV6);
    if (is_multicast)
        tdma_put_u8(out, ALL_RPL_NODES);
}

/* The mode says how many of the address's last bytes are in the header. */
static void get_unicast(tdma_reader *in, unsigned mode, const uint8_t *iid, uint8_t *address)
{
    static const uint8_t carried[] = {16, 8, 2, 0};

    address[0] = 0xfe;
    address[1] = 0x80;
    tdma_iid_of(0, address + TDMA_IID_BYTES);
    if (carried[mode] == 0)
        tdma_get_into(&(tdma_reader){.bytes = iid, .length = TDMA_IID_BYTES},
                      address + TDMA_IID_BYTES, TDMA_IID_BYTES);
    tdma_get_into(in, address + TDMA_IPV6_BYTES - carried[mode], carried[mode]);
}

static void get_multicast(tdma_reader *in, unsigned mode, uint8_t *address)
{
    static const uint8_t carried[] = {16, 5, 3, 1};

    address[0] = 0xff;
    address[1] = mode == 1 || mode == 2 ? tdma_get_u8(in) : 0x02;
    tdma_get_into(in, address + TDMA_IPV6_BYTES - carried[mode], carried[mode]);
}

bool tdma_lowpan_get_header(tdma_reader *in, const tdma_rpl_link *link, lowpan_addresses *addresses)
{
    static const uint8_t flow_bytes[] = {4, 3, 1, 0};
    unsigned first = tdma_get_u8(in);
    unsigned second = 0;
    unsigned next;

    if (first == UNCOMPRESSED) {
        /* The version, the flow and the length. The rest is as in a header that elides nothing. */
        tdma_get_bytes(in, 6);
    } else {
        second = tdma_get_u8(in);
        if ((first & (IPHC_MASK | NEXT_COMPRESSED)) != IPHC || (second & CONTEXTS) != 0)
            return false;
        tdma_get_bytes(in, flow_bytes[first >> 3 & 3]);
    }
    next = tdma_get_u8(in);
    if (first == UNCOMPRESSED || (first & HOP_LIMIT_255) == 0)
        tdma_get_u8(in);
    *addresses = (lowpan_addresses){0};
    get_unicast(in, second >> 4 & 3, link->source, addresses->source);
    if (second & MULTICAST)
        get_multicast(in, second & 3, addresses->destination);
    else
        get_unicast(in, second & 3, link->destination, addresses->destination);
    return next == ICMPV6 && !in->truncated;
}

static uint32_t add_words(tdma_reader in)
{
    uint32_t sum = 0;

    while (tdma_left(&in) > 0 && !in.truncated)
        sum += tdma_get_big_u16(&in);
    return sum;
}

uint16_t tdma_icmpv6_checksum(const lowpan_addresses *addresses, tdma_reader message)
{
    uint32_t sum =
        add_words((tdma_reader){.bytes = addresses->source, .length = TDMA_IPV6_BYTES}) +
        add_words((tdma_reader){.bytes = addresses->destination, .length = TDMA_IPV6_BYTES}) +
        (uint32_t)tdma_left(&message) + ICMPV6 + add_words(message);

    while (sum > UINT16_MAX)
        sum = (sum & UINT16_MAX) + (sum >> 16);
    return (uint16_t)~sum;
}
