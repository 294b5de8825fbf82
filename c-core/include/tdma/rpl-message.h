/* SPDX-License-Identifier: GPL-2.0-only */
/* RPL's messages (RFC 6550, section 6), in ICMPv6 and 6LoWPAN as they go over one link. */
#ifndef TDMA_RPL_MESSAGE_H
#define TDMA_RPL_MESSAGE_H

#include "tdma/wire.h"

#ifdef __cplusplus
extern "C" {
#endif

enum {
    TDMA_IPV6_BYTES = 16,
    TDMA_IID_BYTES = 8, /* the interface identifier: the second half of an IPv6 address */
    TDMA_RPL_CONFIG_BYTES = 16,
    TDMA_RPL_ROUTE_BYTES = 26, /* a target with its transit information */
    TDMA_RPL_STORING = 2       /* the mode of operation */
};

typedef enum tdma_rpl_code {
    TDMA_RPL_DIS,
    TDMA_RPL_DIO,
    TDMA_RPL_DAO,
    TDMA_RPL_DAO_ACK
} tdma_rpl_code;

typedef enum tdma_rpl_option_type {
    TDMA_RPL_PAD1 = 0,
    TDMA_RPL_CONFIG = 4,
    TDMA_RPL_TARGET = 5,
    TDMA_RPL_TRANSIT = 6,
    TDMA_RPL_PREFIX = 8
} tdma_rpl_option_type;

/* The interface identifiers that follow from a frame's two link-layer addresses. */
typedef struct tdma_rpl_link {
    uint8_t source[TDMA_IID_BYTES];
    uint8_t destination[TDMA_IID_BYTES];
} tdma_rpl_link;

typedef struct tdma_rpl_message {
    tdma_rpl_code code;
    bool is_multicast;
    uint8_t instance;
    /* A DIO's. */
    uint8_t version;
    uint16_t rank;
    uint8_t mode;
    uint8_t dtsn;
    uint8_t dodag[TDMA_IPV6_BYTES]; /* a DAO and its ACK may have one too */
    /* A DAO's and its ACK's. */
    uint8_t sequence;
    bool wants_ack;
    uint8_t status;
    tdma_reader options; /* of a message that was read */
} tdma_rpl_message;

/* The DODAG Configuration option: what the root prescribes for all. */
typedef struct tdma_rpl_config {
    uint8_t interval_min; /* Trickle's shortest interval is 2 to this power, in ms */
    uint8_t interval_doublings;
    uint8_t redundancy;
    uint16_t max_rank_increase; /* or 0 for no limit */
    uint16_t min_hop_rank_increase;
    uint16_t objective_code;
    uint8_t lifetime; /* of a route, in units */
    uint16_t lifetime_unit_s;
} tdma_rpl_config;

typedef struct tdma_rpl_option {
    uint8_t type;
    tdma_rpl_config config;
    /* A target's, or a prefix's. */
    uint8_t prefix_bits;
    uint8_t prefix[TDMA_IPV6_BYTES];
    /* Transit information, for the targets before it. The lifetime 0 withdraws them. */
    uint8_t path_sequence;
    uint8_t path_lifetime;
    bool wants_root_ack; /* the K flag of draft-jadhav-roll-storing-rootack */
} tdma_rpl_option;

/* The identifier that 6LoWPAN makes from a short address, and back. False if it has another form.
 */
void tdma_iid_of(uint16_t address, uint8_t iid[TDMA_IID_BYTES]);
bool tdma_address_of(const uint8_t iid[TDMA_IID_BYTES], uint16_t *address);

/* A whole packet is a message, its options, and then tdma_rpl_seal, which fills in the checksum. */
void tdma_rpl_put_message(tdma_writer *out, const tdma_rpl_message *message);
/* A configuration, a target or transit information. */
void tdma_rpl_put_option(tdma_writer *out, const tdma_rpl_option *option);
void tdma_rpl_seal(tdma_writer *out, const tdma_rpl_link *link);

/* Whether a packet's headers say that it is for RPL. */
bool tdma_rpl_is_message(const uint8_t *bytes, size_t length);
/* Takes any bytes. False unless they are a whole message, with whole options and a good checksum.
 */
bool tdma_rpl_get_message(tdma_reader *in, const tdma_rpl_link *link, tdma_rpl_message *message);
/* False after the last. Of an option that is not named above, only the type is given. */
bool tdma_rpl_get_option(tdma_reader *options, tdma_rpl_option *option);

/* RPL's counters (RFC 6550, 7.2) run from 240 to 255, and then around from 0 to 127. */
enum {
    TDMA_RPL_FIRST_SEQUENCE = 240
};
uint8_t tdma_rpl_next(uint8_t sequence);
/* False both ways round for two that are too far apart to compare. */
bool tdma_rpl_is_newer(uint8_t a, uint8_t b);

#ifdef __cplusplus
}
#endif

#endif
