/* SPDX-License-Identifier: GPL-2.0-only */
/* An ICMPv6 message between neighbours: its 6LoWPAN header (RFC 4944, RFC 6282) and its checksum.
 */
#ifndef TDMA_LOWPAN_H
#define TDMA_LOWPAN_H

#include "tdma/rpl-message.h"

typedef struct lowpan_addresses {
    uint8_t source[TDMA_IPV6_BYTES];
    uint8_t destination[TDMA_IPV6_BYTES];
} lowpan_addresses;

/* From the sender's link-local address, to the receiver's or to all RPL nodes. */
void tdma_lowpan_put_header(tdma_writer *out, bool is_multicast);
/* False unless ICMPv6 follows at once, and the addresses need no context. */
bool tdma_lowpan_get_header(tdma_reader *in, const tdma_rpl_link *link,
                            lowpan_addresses *addresses);
/* Over what is left to read. It is 0 if that holds a good checksum. */
uint16_t tdma_icmpv6_checksum(const lowpan_addresses *addresses, tdma_reader message);

/* In the network's byte order. */
void tdma_put_big_u16(tdma_writer *out, unsigned value);
uint16_t tdma_get_big_u16(tdma_reader *in);
void tdma_get_into(tdma_reader *in, uint8_t *bytes, size_t count);

#endif
