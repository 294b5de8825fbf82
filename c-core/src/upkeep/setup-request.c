/* SPDX-License-Identifier: GPL-2.0-only */
#include "setup-request.h"

#include "../setup/setup.h"
#include "announce.h"
#include "clock.h"

enum {
    REQUEST_NOTICES = 2
};

tdma_request *tdma_request_create(tdma_arena *arena, const tdma_config *config)
{
    tdma_request *request = tdma_allocate(arena, sizeof *request);

    if (request)
        *request = (tdma_request){.configured_rounds = config->rounds};
    return request;
}

bool tdma_request_make(tdma_node *node, uint16_t rounds)
{
    if (node->request->cycles_left > 0)
        return false;
    node->request->generation++;
    node->request->rounds = rounds;
    node->request->cycles_left = (uint8_t)(REQUEST_NOTICES * tdma_rest_notice(node));
    tdma_announce(node, TDMA_NEWS_REPEATS);
    return true;
}

void tdma_request_receive(tdma_node *node, const tdma_request *its)
{
    tdma_request *ours = node->request;
    tdma_request before = *ours;

    if (tdma_is_later_generation(its->generation, ours->generation)) {
        ours->generation = its->generation;
        ours->rounds = its->rounds;
        ours->cycles_left = its->cycles_left;
    } else if (its->generation == ours->generation && its->cycles_left > 0 &&
               ours->cycles_left > 0) {
        /* Two users have asked at once. */
        ours->rounds = (uint16_t)tdma_max(ours->rounds, its->rounds);
        ours->cycles_left = (uint8_t)tdma_min(ours->cycles_left, its->cycles_left);
    }
    if (ours->cycles_left > 0 &&
        (ours->cycles_left != before.cycles_left || ours->rounds != before.rounds ||
         its->generation != ours->generation))
        tdma_announce_rumor(node);
}

bool tdma_request_end_cycle(tdma_node *node)
{
    tdma_request *request = node->request;

    if (request->cycles_left == 0 || --request->cycles_left > 0)
        return false;
    request->was_followed = true;
    node->config.rounds = request->rounds != 0 ? request->rounds : request->configured_rounds;
    node->config.preset_slot = request->rounds != 0 ? node->slot : 0;
    /* The network may have outgrown the S that it was given. */
    node->config.initial_slots = 0;
    /* The set-up compares whole times, and nodes agree only on the bits that go on the air. */
    tdma_clock_jump(node, 0 - (node->now & ~TDMA_CLOCK_MASK));
    tdma_clock_restart(node);
    tdma_setup_start(node, 0);
    return true;
}

bool tdma_request_is_behind(const tdma_node *node, const tdma_request *its)
{
    return node->request->was_followed &&
           (tdma_is_later_generation(node->request->generation, its->generation) ||
            (its->generation == node->request->generation && its->cycles_left > 0));
}
