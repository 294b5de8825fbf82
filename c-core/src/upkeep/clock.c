/* SPDX-License-Identifier: GPL-2.0-only */
#include "clock.h"

#include "../setup/setup.h"

enum {
    /* Without steering, rounding must never make a clock seem later, or the nodes would drive each
     * other on. */
    ROUNDING_US = 2,
    /* Nor may the drift during a frame, which is 1 us for this many ppm. */
    PPM_PER_US = 200,
    RATE_PER_PPM = 4295,

    /* A step of the steering takes these shares, in 256ths, of the neighbours' lead. It adds the
     * first to the time, and has the rate make up the second by the next step. Clocks that lead by
     * turns along a line would swing if twice the first and the second came to 512. */
    TIME_SHARE = 160,
    RATE_SHARE = 64,
    /* Any bias in the timestamps would drive all rates up or down without end. So each step also
     * takes back this part of the rate. */
    RATE_LEAK = 512,
    /* Among many neighbours, upkeep's leads are older. The rate then changes less, by one part more
     * for so many links. */
    CROWD = 16,
    /* Two groups with few links between them would swing far apart, since the links within each
     * outweigh those. So a lead of over this share of the guard time counts so many times. Not so
     * at a node with one or two links: that would set the clocks of a line swinging. */
    STIFF_SHARE = 4,
    STIFFNESS = 4,
    /* A lead is forgotten after so many steps. */
    OLDEST_LEAD = 6,
    /* A clock that is off by more than so many guard times is another network's, or a newcomer's.
     */
    STEERED_GUARDS = 3,
    /* In upkeep, one step changes the rate by at most this share of the drift. A neighbour that is
     * seldom heard can have a large lead, and rates that followed it would drive all clocks apart.
     */
    CHANGE_SHARE = 3,
    /* Beyond twice the drift, the rate may be off by this much. */
    SPARE_PPM = 200
};

/* By how much a neighbour's clock was ahead when we last heard it. */
typedef struct lead {
    uint16_t address;
    int16_t us;
    uint8_t age;    /* in steps, from 1 */
    uint8_t weight; /* 0 for a link that does not pull */
} lead;

typedef struct tdma_clock {
    tdma_time due;
    tdma_time steered_at; /* on the node's own clock */
    lead *leads;
    unsigned lead_count;
    bool has_news; /* a lead has been heard since the last step */
} tdma_clock;

bool tdma_clock_is_steered(const tdma_config *config)
{
    return config->learns_clock_rate && config->drift_ppm > 0;
}

tdma_clock *tdma_clock_create(tdma_arena *arena, const tdma_config *config)
{
    tdma_clock *clock = tdma_allocate(arena, sizeof *clock);
    lead *leads = tdma_allocate(
        arena, tdma_clock_is_steered(config) ? config->max_neighbors * sizeof *leads : 0);

    if (clock)
        *clock = (tdma_clock){.due = TDMA_NEVER, .leads = leads};
    return clock;
}

void tdma_clock_start(tdma_node *node, tdma_time own_us)
{
    node->now = node->own_now = node->time.since_us = own_us;
    node->clock->steered_at = own_us;
}

static tdma_time steered_range_us(const tdma_node *node)
{
    return tdma_earlier((tdma_time)STEERED_GUARDS * node->config.guard_us, INT16_MAX);
}

/* Both ends must agree on this. Mere interferers are left out, since their leads come seldom. */
static bool pulls(const tdma_node *node, const tdma_link *link)
{
    return link->state == TDMA_LINK_AGREED &&
           (node->phase == TDMA_PHASE_DISCOVERY || link->neighbor.carries_data ||
            link->neighbor.is_sender);
}

/*
 * The mean of the leads last heard, in 256ths of a microsecond. A link counts whether it was heard
 * since the last step or not, so that it pulls as hard on both its ends. Otherwise chance would set
 * a long line swinging.
 */
static int64_t take_mean_lead(tdma_clock *clock, int32_t stiff_us)
{
    /* The second of each is for the links that pull. A node without any has only the others. */
    int32_t sums_us[2] = {0};
    unsigned counts[2] = {0};
    bool is_pulled;
    unsigned pulling = 0;

    for (unsigned i = 0; i < clock->lead_count; i++)
        pulling += clock->leads[i].weight > 0;
    for (unsigned i = clock->lead_count; i-- > 0;) {
        lead *one = &clock->leads[i];
        bool is_stiff = pulling > 2 && (one->us > stiff_us || one->us < -stiff_us);
        unsigned weight = tdma_max(one->weight, is_stiff ? STIFFNESS : 1);

        sums_us[one->weight > 0] += (int32_t)weight * one->us;
        counts[one->weight > 0] += weight;
        if (one->age++ == OLDEST_LEAD)
            *one = clock->leads[--clock->lead_count];
    }
    is_pulled = counts[1] > 0;
    return 256LL * sums_us[is_pulled] / tdma_max(counts[is_pulled], 1);
}

static tdma_time shortest_step_us(const tdma_node *node)
{
    return node->config.upkeep_us / 2;
}

static int64_t limit(int64_t value, int64_t most)
{
    return value > most ? most : value < -most ? -most : value;
}

static int32_t find_rate(const tdma_node *node, int64_t mean_lead, bool are_leads_fresh)
{
    int64_t most = (2LL * node->config.drift_ppm + SPARE_PPM) * RATE_PER_PPM;
    tdma_time step_us = node->own_now - node->clock->steered_at;
    unsigned parts = are_leads_fresh ? 1 : 1 + node->link_count / CROWD;
    int64_t change = mean_lead * RATE_SHARE * 65536 / parts /
                     (int64_t)(step_us > shortest_step_us(node) ? step_us : shortest_step_us(node));

    if (!tdma_is_setting_up(node))
        change = limit(change, (int64_t)node->config.drift_ppm * RATE_PER_PPM / CHANGE_SHARE);
    return (int32_t)limit(node->time.rate - node->time.rate / RATE_LEAK + change, most);
}

void tdma_clock_steer(tdma_node *node, uint32_t least_us)
{
    tdma_clock_model *time = &node->time;
    int64_t mean_lead;
    /* In the units of the fraction, so that rounding has no bias. */
    int64_t gain;

    if (!node->clock->has_news ||
        node->own_now - node->clock->steered_at + shortest_step_us(node) < least_us)
        return;
    mean_lead = take_mean_lead(node->clock, (int32_t)(node->config.guard_us / STIFF_SHARE));
    gain = (int64_t)((node->own_now - time->since_us) * (uint64_t)time->rate + time->fraction +
                     (uint64_t)(mean_lead * TIME_SHARE * 65536));
    *time = (tdma_clock_model){
        .offset_us = time->offset_us + (tdma_time)((gain - (uint32_t)gain) / (1LL << 32)),
        .since_us = node->own_now,
        .fraction = (uint32_t)gain,
        .rate = find_rate(node, mean_lead, tdma_is_setting_up(node) || least_us > 0)};
    /* What this step has made up must not be made up again. */
    for (unsigned i = 0; i < node->clock->lead_count; i++)
        node->clock->leads[i].us =
            (int16_t)(node->clock->leads[i].us - mean_lead * TIME_SHARE / 65536);
    node->clock->steered_at = node->own_now;
    node->clock->has_news = false;
}

void tdma_clock_advance(tdma_node *node, tdma_time own_us)
{
    tdma_time now;

    if (own_us <= node->own_now)
        return;
    node->own_now = own_us;
    if (node->clock->has_news && own_us - node->clock->steered_at >= shortest_step_us(node) &&
        tdma_is_setting_up(node))
        tdma_clock_steer(node, 0);
    /* After a step back, the protocols see the time stand still until the clock has caught up. */
    now = tdma_network_time(&node->time, own_us);
    if (node->now - now > steered_range_us(node))
        node->now = now;
}

void tdma_clock_restart(tdma_node *node)
{
    node->clock->due = TDMA_NEVER;
}

tdma_time tdma_clock_due(const tdma_node *node)
{
    return node->clock->due;
}

tdma_time tdma_clock_get(const tdma_node *node, tdma_reader *in)
{
    tdma_time low = tdma_get_u32(in);
    tdma_time stamp = low | (tdma_time)tdma_get_u16(in) << 32;
    /* Perfect clocks tick together. A node just 1 us late would lose receivers to far senders. */
    unsigned margin_us =
        node->config.timestamp_error_us +
        (node->config.drift_ppm > 0 ? ROUNDING_US + node->config.drift_ppm / (unsigned)PPM_PER_US
                                    : 0);

    return (stamp - node->now - (tdma_clock_is_steered(&node->config) ? 0 : margin_us)) &
           TDMA_CLOCK_MASK;
}

static void prefix_time(tdma_writer *out, tdma_time frame_end)
{
    tdma_writer prefix = {.bytes = out->bytes, .capacity = TDMA_TIME_BYTES};

    for (size_t i = out->length; i > 0; i--)
        out->bytes[i - 1 + TDMA_TIME_BYTES] = out->bytes[i - 1];
    out->length += TDMA_TIME_BYTES;
    tdma_put_header(&prefix, TDMA_MSG_TIME);
    tdma_put_u32(&prefix, (uint32_t)frame_end);
    tdma_put_u16(&prefix, (uint16_t)(frame_end >> 32));
}

void tdma_clock_put_time(tdma_writer *out, tdma_time start)
{
    if (tdma_room(out) >= TDMA_TIME_BYTES)
        prefix_time(out, start + tdma_airtime_us(out->length + TDMA_TIME_BYTES));
}

void tdma_clock_prefix(tdma_node *node, uint32_t lead_us, tdma_writer *out)
{
    if (tdma_room(out) < TDMA_TIME_BYTES)
        return;
    prefix_time(out,
                tdma_network_time(&node->time, node->own_now + lead_us +
                                                   tdma_airtime_us(out->length + TDMA_TIME_BYTES)));
    node->clock->due = tdma_retry_time(
        node, node->config.upkeep_us * (tdma_clock_is_steered(&node->config) ? 1 : 4) / 2, 0);
}

tdma_time tdma_clock_lag(tdma_time ahead_us)
{
    return ahead_us > TDMA_CLOCK_MASK / 2 ? TDMA_CLOCK_MASK + 1 - ahead_us : 0;
}

static void note_lead(tdma_node *node, const tdma_link *link, int32_t us, unsigned weight)
{
    tdma_clock *clock = node->clock;
    unsigned place = 0;

    while (place < clock->lead_count && clock->leads[place].address != link->neighbor.address)
        place++;
    if (weight == 0)
        weight = place < clock->lead_count ? tdma_max(clock->leads[place].weight, 1) : 1;
    /* The table can be full of nodes that have just gone. */
    place = tdma_min(place, node->config.max_neighbors - 1U);
    clock->lead_count = tdma_max(clock->lead_count, place + 1);
    clock->leads[place] = (lead){link->neighbor.address, (int16_t)us, 1,
                                 (uint8_t)(pulls(node, link) ? tdma_min(weight, UINT8_MAX) : 0)};
    clock->has_news = true;
}

static bool is_steered_out(const tdma_node *node, tdma_time ahead_us)
{
    tdma_time lag_us = tdma_clock_lag(ahead_us);
    /* A newcomer has yet to learn the rate, and its neighbours may rest for seconds. It must come
     * back to their time, or they would all have to jump to its own. */
    bool is_newcomer = node->config.has_cells && node->timetable.access == TDMA_ACCESS_DATA &&
                       node->slot == 0 && node->phase != TDMA_PHASE_READY;

    return tdma_clock_is_steered(&node->config) &&
           (lag_us > 0 ? lag_us : ahead_us) <=
               (is_newcomer ? tdma_min(node->config.upkeep_window_us / 4, INT16_MAX)
                            : steered_range_us(node));
}

void tdma_clock_note(tdma_node *node, const tdma_link *link, tdma_time ahead_us, unsigned weight)
{
    tdma_time lag_us = tdma_clock_lag(ahead_us);

    if (link && is_steered_out(node, ahead_us))
        note_lead(node, link, lag_us > 0 ? -(int32_t)lag_us : (int32_t)ahead_us, weight);
}

void tdma_clock_follow(tdma_node *node, const tdma_link *link, tdma_time ahead_us)
{
    if (is_steered_out(node, ahead_us))
        tdma_clock_note(node, link, ahead_us, 0);
    else if (tdma_clock_lag(ahead_us) == 0)
        tdma_clock_jump(node, ahead_us);
}

void tdma_clock_jump(tdma_node *node, tdma_time ahead_us)
{
    node->now += ahead_us;
    node->time.offset_us += ahead_us;
    /* The leads heard so far were on the old time. */
    node->clock->steered_at = node->own_now;
    node->clock->has_news = false;
    node->clock->lead_count = 0;
    tdma_setup_shift(node, ahead_us);
}
