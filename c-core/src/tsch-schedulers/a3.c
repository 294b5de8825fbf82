/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A3 (Kim, Kim and Kim, IPSN 2021) on ALICE's cells. The frame has zones, and each direction of a
 * link has a cell in 1, 2, 4 or more of them. Each end judges the load by itself, with no message.
 * The receiver's thresholds are the lower ones, so that it listens before the sender sends.
 */
#include "tdma/bits.h"
#include "tdma/tsch-scheduler.h"

enum {
    ZONE_SLOTS,
    ZONE_BITS,
    COMMON_FRAME,
    BEACON_FRAME,
    SETTINGS,

    /* Shares of a link's cells. The values are those of the authors' code. */
    ALL = 1000000,
    SEND_MORE = 750000,
    SEND_FEWER = 360000,
    LISTEN_MORE = 650000,
    LISTEN_FEWER = 290000,
    FIRST_USE = 500000,
    FIRST_SUCCESS = 400000,
    /* The weight of a frame in the means, in thousandths, is this and the frame's slots. */
    LEAST_WEIGHT = 20,
    MOST_WEIGHT = 150
};

static const tdma_setting settings[] = {
    [ZONE_SLOTS] = {"A3ZoneSlots", "A3: the slots in each zone of the frame for unicast.",
                    TDMA_WHOLE, 5, 1, 127},
    [ZONE_BITS] = {"A3ZoneBits", "A3: the frame has 2 to this power of zones.", TDMA_WHOLE, 3, 0,
                   4},
    [COMMON_FRAME] = {"A3CommonFrame", "A3: the slots from one cell for broadcasts to the next.",
                      TDMA_WHOLE, 17, 1, TDMA_TSCH_MAX_FRAME_SLOTS},
    [BEACON_FRAME] = {"A3BeaconFrame", "A3: the slots in the frame for enhanced beacons.",
                      TDMA_WHOLE, 397, 1, TDMA_TSCH_MAX_FRAME_SLOTS},
    {0}};

/* What utils/tune found. */
static const tdma_tsch_preset tuned = {.settings = {{"TschBurst", 64},
                                                    {"A3ZoneSlots", 3},
                                                    {"A3CommonFrame", 7},
                                                    {"TschMaxBe", 3},
                                                    {"TschBeaconPeriod", 100}}};
static const tdma_tsch_preset tuned_short = {
    .settings = {{"TschBurst", 64}, {"A3ZoneSlots", 11}, {"TschMaxBe", 3}}};
static const tdma_tsch_preset frugal = {.settings = {{"A3ZoneSlots", 97},
                                                     {"A3CommonFrame", 509},
                                                     {"A3BeaconFrame", 797},
                                                     {"TschBeaconPeriod", 6400},
                                                     {"A3ZoneBits", 4}},
                                        .has_short_slot = true};
static const tdma_tsch_preset quick = {
    .settings = {{"A3ZoneSlots", 11}, {"A3ZoneBits", 2}, {"A3CommonFrame", 3}, {"TschMaxBe", 3}},
    .channels = 4,
    .has_short_slot = true};

/* One direction of a link, as this node sees it. */
typedef struct a3_side {
    uint32_t use; /* the mean share of its cells in which the sender tries */
    uint8_t cells;
    uint8_t frames; /* sent or received in the present frame */
} a3_side;

typedef struct a3_link {
    a3_side out;
    a3_side in;
    uint32_t success; /* the mean share of the outward cells that bring an ACK */
    uint16_t peer;
    uint8_t acknowledged; /* in the present frame */
    uint8_t missed; /* inward cells with a collision, or in which this node was busy with another
                       link */
} a3_link;

typedef struct a3 {
    uint32_t values[SETTINGS];
    a3_link *links;
    unsigned count;
    uint64_t number; /* of the present frame */
} a3;

static unsigned frame(const tdma_tsch_config *config)
{
    return tdma_tsch_setting(config, &settings[ZONE_SLOTS])
           << tdma_tsch_setting(config, &settings[ZONE_BITS]);
}

static unsigned broadcast_frame(const tdma_tsch_config *config)
{
    return tdma_tsch_setting(config, &settings[COMMON_FRAME]);
}

static unsigned more_cells(const tdma_tsch_config *config)
{
    return (2U * config->max_neighbors + 2) << tdma_tsch_setting(config, &settings[ZONE_BITS]);
}

static void *create(tdma_arena *arena, const tdma_tsch_config *config)
{
    a3 *self = tdma_allocate(arena, sizeof *self);
    a3_link *links = tdma_allocate(arena, (config->max_neighbors + 1U) * sizeof *links);

    if (!self)
        return NULL;
    *self = (a3){.links = links};
    for (unsigned i = 0; i < SETTINGS; i++)
        self->values[i] = tdma_tsch_setting(config, &settings[i]);
    return self;
}

static a3_link *find(const a3 *self, uint16_t peer)
{
    for (unsigned i = 0; i < self->count; i++) {
        if (self->links[i].peer == peer)
            return &self->links[i];
    }
    return NULL;
}

/* Zones are taken in the order of their reversed bits, which spreads any number of cells evenly. */
static unsigned find_slot(const a3 *self, uint32_t hash, unsigned index)
{
    unsigned bits = self->values[ZONE_BITS];
    unsigned slots = self->values[ZONE_SLOTS];
    unsigned zone = hash >> 28;

    for (unsigned bit = 0; bit < bits; bit++)
        zone += (index >> bit & 1) << (bits - 1 - bit);
    return zone % (1U << bits) * slots + (hash & UINT16_MAX) % slots;
}

static void add_cells(tdma_tsch *tsch, const a3_link *link, bool sends)
{
    const a3 *self = tdma_tsch_state(tsch);
    const tdma_tsch_config *config = tdma_tsch_configuration(tsch);
    uint32_t hash = tdma_tsch_hash_link(sends ? config->address : link->peer,
                                        sends ? link->peer : config->address, self->number);

    for (unsigned i = 0; i < (sends ? link->out.cells : link->in.cells); i++) {
        /* Channel offset 0 is the beacons'. */
        unsigned channel = config->channels > 1 ? 1 + tdma_tsch_hash_link((uint16_t)i, 0, hash) %
                                                          (config->channels - 1U)
                                                : 0;

        tdma_tsch_add_cell(tsch, find_slot(self, hash, i),
                           self->values[ZONE_SLOTS] << self->values[ZONE_BITS], channel, link->peer,
                           sends ? TDMA_CELL_SEND | TDMA_CELL_SHARED : TDMA_CELL_LISTEN);
    }
}

static void fill(tdma_tsch *tsch)
{
    const a3 *self = tdma_tsch_state(tsch);

    tdma_tsch_add_beacon_cells(tsch, self->values[BEACON_FRAME]);
    tdma_tsch_add_common_cell(tsch);
    /* Of two cells in a slot the first counts, so the links take turns at being first. */
    for (unsigned i = 0; i < self->count; i++)
        add_cells(tsch, &self->links[(i + self->number) % self->count], false);
}

static void reach(tdma_tsch *tsch, uint16_t address)
{
    const a3_link *link = find(tdma_tsch_state(tsch), address);

    if (link && tdma_tsch_is_linked(tsch, address))
        add_cells(tsch, link, true);
    else
        tdma_tsch_share_common_cell(tsch, address);
}

static unsigned count_shared_cells(const tdma_tsch *tsch, const tdma_cell *cell)
{
    const a3 *self = tdma_tsch_state(tsch);
    const a3_link *own = find(self, cell->peer);
    unsigned count = 100U * cell->frame / tdma_tsch_broadcast_frame(tsch);

    for (unsigned i = 0; i < self->count; i++)
        count += 100U * self->links[i].out.cells;
    return own ? count / own->out.cells : count;
}

static uint32_t blend(uint32_t mean, uint32_t sum, unsigned cells, unsigned weight)
{
    uint32_t share = sum / cells < ALL ? sum / cells : ALL;

    return (mean * (1000 - weight) + share * weight) / 1000;
}

static void adapt(a3_side *side, unsigned zones, uint32_t more, uint32_t fewer)
{
    if (side->use > more && side->cells < zones) {
        side->cells *= 2;
        side->use /= 2;
    } else if (side->use < fewer && side->cells > 1) {
        side->cells /= 2;
        side->use *= 2;
    }
}

static void end_frame(const a3 *self, a3_link *link)
{
    unsigned zones = 1U << self->values[ZONE_BITS];
    unsigned weight = LEAST_WEIGHT + zones * self->values[ZONE_SLOTS];
    /* A cell that the receiver had to miss counts as used as often as the others. */
    uint32_t heard = link->in.frames * (uint32_t)ALL + link->missed * link->in.use;

    weight = weight < MOST_WEIGHT ? weight : MOST_WEIGHT;
    link->out.use = blend(link->out.use, link->out.frames * (uint32_t)ALL, link->out.cells, weight);
    link->success =
        blend(link->success, link->acknowledged * (uint32_t)ALL, link->out.cells, weight);
    /* The receiver follows a rise a fifth more quickly. */
    link->in.use = blend(link->in.use, heard, link->in.cells,
                         heard / link->in.cells > link->in.use ? weight * 6 / 5 : weight);
    /* If over half the tries fail, the receiver is probably not listening in all the cells. */
    if (2 * link->success < link->out.use && link->out.cells > 1) {
        link->out.cells /= 2;
        link->out.use = FIRST_USE;
        link->success = FIRST_SUCCESS;
    } else {
        adapt(&link->out, zones, SEND_MORE, SEND_FEWER);
    }
    adapt(&link->in, zones, LISTEN_MORE, LISTEN_FEWER);
    link->out.frames = link->in.frames = link->acknowledged = link->missed = 0;
}

/* The inward cells of the coming frame that lie in the slot of another, which goes first. */
static void count_hidden(const tdma_tsch *tsch, a3 *self)
{
    uint8_t is_taken[(TDMA_TSCH_MAX_FRAME_SLOTS + 7) / 8] = {0};

    for (unsigned i = 0; i < self->count; i++) {
        a3_link *link = &self->links[(i + self->number) % self->count];
        uint32_t hash =
            tdma_tsch_hash_link(link->peer, tdma_tsch_configuration(tsch)->address, self->number);

        for (unsigned cell = 0; cell < link->in.cells; cell++) {
            unsigned slot = find_slot(self, hash, cell);

            link->missed = (uint8_t)(link->missed + tdma_bit(is_taken, slot));
            tdma_set_bit(is_taken, slot, true);
        }
    }
}

static void on_frame(tdma_tsch *tsch, uint64_t number)
{
    a3 *self = tdma_tsch_state(tsch);

    for (unsigned i = 0; i < self->count; i++)
        end_frame(self, &self->links[i]);
    self->number = number;
    count_hidden(tsch, self);
}

static void on_joined(tdma_tsch *tsch)
{
    ((a3 *)tdma_tsch_state(tsch))->count = 0;
}

/* For a moment, a neighbour can be both parent and child. It then has two entries. */
static void on_child(tdma_tsch *tsch, uint16_t address, bool has_come)
{
    a3 *self = tdma_tsch_state(tsch);
    a3_link *link = find(self, address);

    if (has_come && address != TDMA_TSCH_NOBODY)
        self->links[self->count++] =
            (a3_link){{FIRST_USE, 1, 0}, {FIRST_USE, 1, 0}, FIRST_SUCCESS, address, 0, 0};
    else if (link)
        *link = self->links[--self->count];
}

static void on_parent(tdma_tsch *tsch, uint16_t old_parent, uint16_t new_parent)
{
    on_child(tsch, old_parent, false);
    on_child(tsch, new_parent, true);
}

static void on_sent(tdma_tsch *tsch, const tdma_tsch_try *sent)
{
    a3 *self = tdma_tsch_state(tsch);
    uint64_t slot = sent->asn % (self->values[ZONE_SLOTS] << self->values[ZONE_BITS]);

    for (a3_link *link = self->links; link < self->links + self->count; link++) {
        uint32_t hash =
            tdma_tsch_hash_link(link->peer, tdma_tsch_configuration(tsch)->address, self->number);

        link->out.frames = (uint8_t)(link->out.frames + (link->peer == sent->destination));
        for (unsigned i = 0; i < link->in.cells; i++)
            link->missed = (uint8_t)(link->missed + (find_slot(self, hash, i) == slot));
    }
}

static void on_acknowledged(tdma_tsch *tsch, const tdma_tsch_try *sent)
{
    a3_link *link = find(tdma_tsch_state(tsch), sent->destination);

    if (link)
        link->acknowledged++;
}

static void on_received(tdma_tsch *tsch, uint16_t source)
{
    a3_link *link = find(tdma_tsch_state(tsch), source);

    if (link)
        link->in.frames++;
}

static void on_garbled(tdma_tsch *tsch, const tdma_cell *cell)
{
    a3_link *link = find(tdma_tsch_state(tsch), cell->peer);

    if (link)
        link->missed++;
}

const tdma_tsch_scheduler tdma_tsch_a3 = {
    .name = "a3",
    .settings = settings,
    .create = create,
    .broadcast_frame = broadcast_frame,
    .more_cells = more_cells,
    .fill = fill,
    .reach = reach,
    .count_shared_cells = count_shared_cells,
    .on_joined = on_joined,
    .on_frame = on_frame,
    .frame = frame,
    .on_parent = on_parent,
    .on_child = on_child,
    .on_sent = on_sent,
    .on_acknowledged = on_acknowledged,
    .on_received = on_received,
    .on_garbled = on_garbled,
    .tuned = &tuned,
    .tuned_for_short_slots = &tuned_short,
    .frugal = &frugal,
    .quick = &quick,
};
