/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Prints what the core's parser reads from RPL messages, for a test to hold against Wireshark.
 * Each line of input has, in hexadecimal, two interface identifiers and then a 6LoWPAN packet.
 */
#include "tdma/rpl-message.h"

#include <stdio.h>
#include <stdlib.h>

static void print_address(const char *name, const uint8_t *address)
{
    printf(" %s=", name);
    for (unsigned i = 0; i < TDMA_IPV6_BYTES; i++)
        printf("%02x", address[i]);
}

static void print_option(const tdma_rpl_option *option)
{
    const tdma_rpl_config *config = &option->config;

    printf(" opt.type=%u", option->type);
    if (option->type == TDMA_RPL_CONFIG) {
        printf(" opt.config.interval_min=%u opt.config.interval_double=%u opt.config.redundancy=%u",
               config->interval_min, config->interval_doublings, config->redundancy);
        printf(" opt.config.max_rank_inc=%u opt.config.min_hop_rank_inc=%u opt.config.ocp=%u",
               config->max_rank_increase, config->min_hop_rank_increase, config->objective_code);
        printf(" opt.config.def_lifetime=%u opt.config.lifetime_unit=%u", config->lifetime,
               config->lifetime_unit_s);
    } else if (option->type == TDMA_RPL_TARGET) {
        printf(" opt.target.prefix_length=%u", option->prefix_bits);
        print_address("opt.target.prefix", option->prefix);
    } else if (option->type == TDMA_RPL_TRANSIT) {
        printf(" opt.transit.pathseq=%u opt.transit.pathlifetime=%u", option->path_sequence,
               option->path_lifetime);
    } else if (option->type == TDMA_RPL_PREFIX) {
        printf(" opt.prefix.length=%u", option->prefix_bits);
        print_address("opt.prefix", option->prefix);
    }
}

/* The fields have Wireshark's names. */
static void print_message(tdma_rpl_message *message)
{
    tdma_rpl_option option;

    printf("code=%u", (unsigned)message->code);
    if (message->code == TDMA_RPL_DIO) {
        printf(" dio.instance=%u dio.version=%u dio.rank=%u dio.flag.mop=%u dio.dtsn=%u",
               message->instance, message->version, message->rank, message->mode, message->dtsn);
        print_address("dio.dagid", message->dodag);
    } else if (message->code == TDMA_RPL_DAO) {
        printf(" dao.instance=%u dao.flag.k=%d dao.sequence=%u", message->instance,
               message->wants_ack, message->sequence);
    } else if (message->code == TDMA_RPL_DAO_ACK) {
        printf(" daoack.sequence=%u daoack.status=%u", message->sequence, message->status);
    }
    while (tdma_rpl_get_option(&message->options, &option))
        print_option(&option);
}

int main(void)
{
    char line[1024];

    while (fgets(line, sizeof line, stdin)) {
        uint8_t bytes[sizeof line / 2];
        tdma_reader in = {.bytes = bytes};
        tdma_rpl_message message;
        tdma_rpl_link link;

        for (const char *digit = line; digit[0] && digit[1]; digit += 2)
            bytes[in.length++] = (uint8_t)strtoul((char[]){digit[0], digit[1], 0}, NULL, 16);
        for (unsigned i = 0; i < 2 * TDMA_IID_BYTES; i++)
            (i < TDMA_IID_BYTES ? link.source : link.destination)[i % TDMA_IID_BYTES] =
                tdma_get_u8(&in);
        if (tdma_rpl_get_message(&in, &link, &message))
            print_message(&message);
        putchar('\n');
    }
    return 0;
}
