/* SPDX-License-Identifier: GPL-2.0-only */
#include "lowpan.h"

enum {
    RPL_TYPE = 155,
    GROUNDED = 0x80,
    MODE_SHIFT = 3,
    DAO_WANTS_ACK = 0x80,
    DAO_HAS_DODAG = 0x40,
    ACK_HAS_DODAG = 0x80,
    WANTS_ROOT_ACK = 0x20,
    /* Of a prefix option: its flags, two lifetimes and a reserved word. */
    PREFIX_SKIPPED_BYTES = 13,
    CIRCLE = 128,
    SEQUENCE_WINDOW = 16
};

void tdma_rpl_put_message(tdma_writer *out, const tdma_rpl_message *message)
{
    tdma_lowpan_put_header(out, message->is_multicast);
    tdma_put_u8(out, RPL_TYPE);
    tdma_put_u8(out, message->code);
    tdma_put_u16(out, 0);
    if (message->code == TDMA_RPL_DIS) {
        tdma_put_u16(out, 0);
        return;
    }
    tdma_put_u8(out, message->instance);
    if (message->code == TDMA_RPL_DIO) {
        tdma_put_u8(out, message->version);
        tdma_put_big_u16(out, message->rank);
        tdma_put_u8(out, GROUNDED | (unsigned)message->mode << MODE_SHIFT);
        tdma_put_u8(out, message->dtsn);
        tdma_put_u16(out, 0);
        tdma_put_bytes(out, message->dodag, TDMA_IPV6_BYTES);
    } else if (message->code == TDMA_RPL_DAO) {
        tdma_put_u8(out, message->wants_ack ? DAO_WANTS_ACK : 0);
        tdma_put_big_u16(out, message->sequence);
    } else {
        tdma_put_big_u16(out, message->sequence);
        tdma_put_u8(out, message->status);
    }
}

static void put_config(tdma_writer *out, const tdma_rpl_config *config)
{
    tdma_put_u8(out, TDMA_RPL_CONFIG_BYTES - 2);
    tdma_put_u8(out, 0);
    tdma_put_u8(out, config->interval_doublings);
    tdma_put_u8(out, config->interval_min);
    tdma_put_u8(out, config->redundancy);
    tdma_put_big_u16(out, config->max_rank_increase);
    tdma_put_big_u16(out, config->min_hop_rank_increase);
    tdma_put_big_u16(out, config->objective_code);
    tdma_put_big_u16(out, config->lifetime);
    tdma_put_big_u16(out, config->lifetime_unit_s);
}

void tdma_rpl_put_option(tdma_writer *out, const tdma_rpl_option *option)
{
    tdma_put_u8(out, option->type);
    if (option->type == TDMA_RPL_CONFIG) {
        put_config(out, &option->config);
    } else if (option->type == TDMA_RPL_TARGET) {
        tdma_put_u8(out, 2 + TDMA_IPV6_BYTES);
        tdma_put_big_u16(out, option->prefix_bits);
        tdma_put_bytes(out, option->prefix, TDMA_IPV6_BYTES);
    } else {
        tdma_put_u8(out, 4);
        tdma_put_u8(out, option->wants_root_ack ? WANTS_ROOT_ACK : 0);
        tdma_put_u8(out, 0);
        tdma_put_u8(out, option->path_sequence);
        tdma_put_u8(out, option->path_lifetime);
    }
}

void tdma_rpl_seal(tdma_writer *out, const tdma_rpl_link *link)
{
    tdma_reader in = {.bytes = out->bytes, .length = out->length};
    lowpan_addresses addresses;

    if (tdma_lowpan_get_header(&in, link, &addresses) && tdma_left(&in) >= 4) {
        tdma_writer field = {.bytes = out->bytes + in.position + 2, .capacity = 2};

        field.bytes[0] = field.bytes[1] = 0;
        tdma_put_big_u16(&field, tdma_icmpv6_checksum(&addresses, in));
    }
}

bool tdma_rpl_is_message(const uint8_t *bytes, size_t length)
{
    tdma_reader in = {.bytes = bytes, .length = length};
    lowpan_addresses addresses;

    return tdma_lowpan_get_header(&in, &(tdma_rpl_link){0}, &addresses) &&
           tdma_get_u8(&in) == RPL_TYPE;
}

static void get_fields(tdma_reader *in, tdma_rpl_message *message)
{
    bool has_dodag = true;
    unsigned second;

    message->instance = tdma_get_u8(in);
    second = tdma_get_u8(in);
    if (message->code == TDMA_RPL_DIS)
        return;
    if (message->code == TDMA_RPL_DIO) {
        message->version = (uint8_t)second;
        message->rank = tdma_get_big_u16(in);
        message->mode = tdma_get_u8(in) >> MODE_SHIFT & 7;
        message->dtsn = tdma_get_u8(in);
        tdma_get_u16(in);
    } else if (message->code == TDMA_RPL_DAO) {
        message->wants_ack = second & DAO_WANTS_ACK;
        has_dodag = second & DAO_HAS_DODAG;
        message->sequence = (uint8_t)tdma_get_big_u16(in);
    } else {
        has_dodag = second & ACK_HAS_DODAG;
        message->sequence = tdma_get_u8(in);
        message->status = tdma_get_u8(in);
    }
    tdma_get_into(in, message->dodag, has_dodag ? TDMA_IPV6_BYTES : 0);
}

bool tdma_rpl_get_message(tdma_reader *in, const tdma_rpl_link *link, tdma_rpl_message *message)
{
    lowpan_addresses addresses;
    tdma_rpl_option option;
    unsigned code;

    if (!tdma_lowpan_get_header(in, link, &addresses) ||
        tdma_icmpv6_checksum(&addresses, *in) != 0 || tdma_get_u8(in) != RPL_TYPE)
        return false;
    code = tdma_get_u8(in);
    tdma_get_u16(in);
    if (code > TDMA_RPL_DAO_ACK)
        return false;
    *message = (tdma_rpl_message){.code = (tdma_rpl_code)code,
                                  .is_multicast = addresses.destination[0] == 0xff};
    get_fields(in, message);
    message->options = *in;
    while (tdma_rpl_get_option(in, &option))
        continue;
    return !in->truncated;
}

static void get_config(tdma_reader *in, tdma_rpl_config *config)
{
    tdma_get_u8(in);
    config->interval_doublings = tdma_get_u8(in);
    config->interval_min = tdma_get_u8(in);
    config->redundancy = tdma_get_u8(in);
    config->max_rank_increase = tdma_get_big_u16(in);
    config->min_hop_rank_increase = tdma_get_big_u16(in);
    config->objective_code = tdma_get_big_u16(in);
    config->lifetime = (uint8_t)tdma_get_big_u16(in);
    config->lifetime_unit_s = tdma_get_big_u16(in);
}

bool tdma_rpl_get_option(tdma_reader *options, tdma_rpl_option *option)
{
    tdma_reader body;

    if (tdma_left(options) == 0 || options->truncated)
        return false;
    *option = (tdma_rpl_option){.type = tdma_get_u8(options)};
    body = tdma_get_part(options, option->type == TDMA_RPL_PAD1 ? 0 : tdma_get_u8(options));
    if (option->type == TDMA_RPL_CONFIG) {
        get_config(&body, &option->config);
    } else if (option->type == TDMA_RPL_TARGET) {
        option->prefix_bits = (uint8_t)tdma_get_big_u16(&body);
        body.truncated |= option->prefix_bits > 8 * TDMA_IPV6_BYTES;
        tdma_get_into(&body, option->prefix, body.truncated ? 0 : (option->prefix_bits + 7U) / 8);
    } else if (option->type == TDMA_RPL_TRANSIT) {
        option->wants_root_ack = tdma_get_u8(&body) & WANTS_ROOT_ACK;
        tdma_get_u8(&body);
        option->path_sequence = tdma_get_u8(&body);
        option->path_lifetime = tdma_get_u8(&body);
    } else if (option->type == TDMA_RPL_PREFIX) {
        option->prefix_bits = tdma_get_u8(&body);
        tdma_get_bytes(&body, PREFIX_SKIPPED_BYTES);
        tdma_get_into(&body, option->prefix, TDMA_IPV6_BYTES);
    }
    options->truncated |= body.truncated;
    return !options->truncated;
}

uint8_t tdma_rpl_next(uint8_t sequence)
{
    return sequence == CIRCLE - 1 ? 0 : (uint8_t)(sequence + 1);
}

bool tdma_rpl_is_newer(uint8_t a, uint8_t b)
{
    unsigned ahead = (uint8_t)(a - b);

    if (a >= CIRCLE && b < CIRCLE)
        return (uint8_t)(b - a) > SEQUENCE_WINDOW;
    if (a < CIRCLE && b < CIRCLE)
        ahead %= CIRCLE;
    return ahead > 0 && ahead <= SEQUENCE_WINDOW;
}
