/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Orchestra (Duquennoy, Al Nahas, Landsiedel and Watteyne). Cells follow from addresses, with no
 * negotiation, in three frames: for beacons, for unicast, and a common one for all the rest.
 */
#include "tdma/tsch-scheduler.h"

enum {
    UNICAST_FRAME,
    COMMON_FRAME,
    BEACON_FRAME,
    ROOT_FRAME,
    SENDER_BASED,
    SETTINGS,

    FIRST_UNICAST_CHANNEL = 2
};

static const tdma_setting settings[] = {
    [UNICAST_FRAME] = {"OrchestraUnicastFrame", "Orchestra: the slots in the frame for unicast.",
                       TDMA_WHOLE, 17, 1, TDMA_TSCH_MAX_FRAME_SLOTS},
    [COMMON_FRAME] = {"OrchestraCommonFrame",
                      "Orchestra: the slots from one cell for broadcasts to the next.", TDMA_WHOLE,
                      31, 1, TDMA_TSCH_MAX_FRAME_SLOTS},
    [BEACON_FRAME] = {"OrchestraBeaconFrame",
                      "Orchestra: the slots in the frame for enhanced beacons.", TDMA_WHOLE, 397, 1,
                      TDMA_TSCH_MAX_FRAME_SLOTS},
    [ROOT_FRAME] = {"OrchestraRootFrame",
                    "Orchestra: unless this is 0, the sink listens in every slot, and each child "
                    "has a cell to it once in this many.",
                    TDMA_WHOLE, 0, 0, TDMA_TSCH_MAX_FRAME_SLOTS},
    [SENDER_BASED] =
        {"OrchestraSenderBased",
         "Orchestra: whether a unicast cell belongs to the sender, and not to the receiver.",
         TDMA_SWITCH, 0, 0, 1},
    {0}};

/* What utils/tune found. */
static const tdma_tsch_preset tuned = {.settings = {{"OrchestraUnicastFrame", 3},
                                                    {"OrchestraRootFrame", 7},
                                                    {"OrchestraCommonFrame", 61},
                                                    {"TschBurst", 4},
                                                    {"TschMaxBe", 3},
                                                    {"TschBeaconPeriod", 6400}}};
static const tdma_tsch_preset tuned_short = {.settings = {{"OrchestraSenderBased", 1},
                                                          {"TschBurst", 16},
                                                          {"TschMaxBe", 1},
                                                          {"OrchestraRootFrame", 7}}};
static const tdma_tsch_preset frugal = {.settings = {{"OrchestraSenderBased", 1},
                                                     {"OrchestraUnicastFrame", 199},
                                                     {"OrchestraCommonFrame", 509},
                                                     {"OrchestraBeaconFrame", 797},
                                                     {"TschBeaconPeriod", 25600}},
                                        .has_short_slot = true};
static const tdma_tsch_preset quick = {
    .settings = {{"TschBeaconPeriod", 400}}, .channels = 4, .has_short_slot = true};

static void *create(tdma_arena *arena, const tdma_tsch_config *config)
{
    uint32_t *values = tdma_allocate(arena, SETTINGS * sizeof *values);

    for (unsigned i = 0; i < SETTINGS && values; i++)
        values[i] = tdma_tsch_setting(config, &settings[i]);
    return values;
}

static unsigned broadcast_frame(const tdma_tsch_config *config)
{
    return tdma_tsch_setting(config, &settings[COMMON_FRAME]);
}

static unsigned get(const tdma_tsch *tsch, unsigned setting)
{
    return ((const uint32_t *)tdma_tsch_state(tsch))[setting];
}

static uint16_t own_address(const tdma_tsch *tsch)
{
    return tdma_tsch_configuration(tsch)->address;
}

/* The slot follows from its owner, and the channel from the receiver. */
static void add_unicast(tdma_tsch *tsch, unsigned frame, uint16_t owner, uint16_t peer, bool sends)
{
    tdma_tsch_add_cell(tsch, owner % frame, frame,
                       FIRST_UNICAST_CHANNEL + (unsigned)(sends ? peer : own_address(tsch)), peer,
                       sends ? TDMA_CELL_SEND | TDMA_CELL_SHARED : TDMA_CELL_LISTEN);
}

static void listen_to(tdma_tsch *tsch, uint16_t sender)
{
    add_unicast(tsch, get(tsch, UNICAST_FRAME), sender, sender, false);
}

/* With RPL, as deployed, a node listens to its parent and its children. Other routings tell of
 * children late or never, so there it listens to whoever has sent to it lately. */
static void listen_to_senders(tdma_tsch *tsch)
{
    bool has_ranks = tdma_tsch_has_ranks(tsch);

    for (unsigned i = 0; has_ranks && tdma_tsch_child_at(tsch, i) != TDMA_TSCH_NOBODY; i++)
        listen_to(tsch, tdma_tsch_child_at(tsch, i));
    if (has_ranks && tdma_tsch_parent(tsch) != TDMA_TSCH_NOBODY)
        listen_to(tsch, tdma_tsch_parent(tsch));
    for (unsigned i = 0; !has_ranks && tdma_tsch_peer_at(tsch, i); i++) {
        if (tdma_tsch_peer_at(tsch, i)->sends_until > tdma_tsch_now(tsch))
            listen_to(tsch, tdma_tsch_peer_at(tsch, i)->address);
    }
}

static void fill(tdma_tsch *tsch)
{
    uint16_t own = own_address(tsch);

    tdma_tsch_add_beacon_cells(tsch, get(tsch, BEACON_FRAME));
    if (!get(tsch, SENDER_BASED))
        add_unicast(tsch, get(tsch, UNICAST_FRAME), own, TDMA_BROADCAST, false);
    else
        listen_to_senders(tsch);
    tdma_tsch_add_common_cell(tsch);
    if (get(tsch, ROOT_FRAME) != 0 && tdma_tsch_configuration(tsch)->is_coordinator)
        add_unicast(tsch, 1, own, TDMA_BROADCAST, false);
}

static void reach(tdma_tsch *tsch, uint16_t address)
{
    const tdma_tsch_peer *peer = tdma_tsch_find_peer(tsch, address);

    if (peer && peer->is_coordinator && get(tsch, ROOT_FRAME) != 0)
        add_unicast(tsch, get(tsch, ROOT_FRAME), own_address(tsch), address, true);
    else if (!get(tsch, SENDER_BASED))
        add_unicast(tsch, get(tsch, UNICAST_FRAME), address, address, true);
    else if (tdma_tsch_has_ranks(tsch) ? tdma_tsch_is_linked(tsch, address)
                                       : peer && peer->knows_us_until > tdma_tsch_now(tsch))
        add_unicast(tsch, get(tsch, UNICAST_FRAME), own_address(tsch), address, true);
    else
        tdma_tsch_share_common_cell(tsch, address);
}

/* Receiver-based, a node has a cell to its parent and to each child. */
static unsigned count_shared_cells(const tdma_tsch *tsch, const tdma_cell *cell)
{
    unsigned links = tdma_tsch_child_count(tsch) + (tdma_tsch_parent(tsch) != TDMA_TSCH_NOBODY);
    unsigned unicast = get(tsch, SENDER_BASED) ? 1 : links < cell->frame ? links : cell->frame;

    return 100 * unicast + 100U * cell->frame / get(tsch, COMMON_FRAME);
}

static bool needs_lease(const tdma_tsch *tsch)
{
    return get(tsch, SENDER_BASED) && !tdma_tsch_has_ranks(tsch);
}

/* A peer that has restarted has forgotten us. */
static void on_finished(tdma_tsch *tsch, uint16_t destination, tdma_tsch_message *own,
                        bool is_acknowledged)
{
    tdma_tsch_peer *peer = tdma_tsch_find_peer(tsch, destination);

    (void)own;
    if (peer && !is_acknowledged && get(tsch, SENDER_BASED)) {
        peer->knows_us_until = 0;
        tdma_tsch_plan(tsch);
    }
}

const tdma_tsch_scheduler tdma_tsch_orchestra = {
    .name = "orchestra",
    .settings = settings,
    .create = create,
    .broadcast_frame = broadcast_frame,
    .fill = fill,
    .reach = reach,
    .count_shared_cells = count_shared_cells,
    .needs_lease = needs_lease,
    .on_finished = on_finished,
    .tuned = &tuned,
    .tuned_for_short_slots = &tuned_short,
    .frugal = &frugal,
    .quick = &quick,
};
