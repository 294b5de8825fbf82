/* SPDX-License-Identifier: GPL-2.0-only */
#include "tdma/tree.h"

#include "../base/context.h"

enum {
    HOP_COST = TDMA_TREE_HOP_COST,
    MAX_COST = 0xffff,
    HAS_ROUTE = 1,
    IS_FULL = 2,
    /* All of these are in rounds. */
    SILENT = 8,
    SHUNNED = 12,
    WANTING = 10,
    VERSION_EVERY = 2,
    STALE = 24,
    /* An orphan mostly finds a parent this soon, and its children need never know. */
    ORPHAN_SECRET = 2,
    CUT_OFF = 12,
    /* By then its descendants know that it has no route, and it may start afresh. */
    FORGOTTEN = 100,
    /* A move takes some time to show in the branches' sizes. */
    CALM_AT_START = 3,
    CALM = 20,
    /* The share of a neighbour's messages that are heard rests on up to so many. */
    LONGEST_MEMORY = 64
};

tdma_tree_neighbor *tdma_tree_find(const tdma_tree *tree, uint16_t address)
{
    for (unsigned i = 0; i < tree->count; i++) {
        if (tree->neighbors[i].address == address)
            return &tree->neighbors[i];
    }
    return NULL;
}

void tdma_tree_init(tdma_tree *tree, const tdma_tree_config *config, tdma_tree_neighbor *neighbors,
                    uint16_t capacity)
{
    *tree = (tdma_tree){.config = *config,
                        .given_parent = TDMA_NO_PARENT,
                        .wanted = TDMA_NO_PARENT,
                        .neighbors = neighbors,
                        .capacity = capacity,
                        .own = {.cost = config->is_sink ? 0 : MAX_COST,
                                .parent = TDMA_NO_PARENT,
                                .sources = 1,
                                .branch = config->address,
                                .has_route = config->is_sink}};
}

static bool is_heard(const tdma_tree *tree, const tdma_tree_neighbor *neighbor)
{
    return neighbor->age <= SILENT + tree->slack;
}

static bool is_stale(const tdma_tree *tree)
{
    return tree->stale_rounds >= STALE + 2 * tree->slack;
}

static bool is_child(const tdma_tree *tree, const tdma_tree_neighbor *neighbor)
{
    return neighbor->place.parent == tree->config.address && is_heard(tree, neighbor);
}

bool tdma_tree_has_child(const tdma_tree *tree, uint16_t address)
{
    const tdma_tree_neighbor *neighbor = tdma_tree_find(tree, address);

    return neighbor && is_child(tree, neighbor);
}

static tdma_tree_neighbor *make_room(tdma_tree *tree)
{
    tdma_tree_neighbor *worst = NULL;

    if (tree->count < tree->capacity)
        return &tree->neighbors[tree->count++];
    for (tdma_tree_neighbor *other = tree->neighbors; other < tree->neighbors + tree->count;
         other++) {
        if (other->address != tree->own.parent && !is_child(tree, other) &&
            (!worst || !is_heard(tree, other) ||
             (is_heard(tree, worst) && other->place.cost > worst->place.cost)))
            worst = other;
    }
    return worst;
}

static void count_heard(tdma_tree_neighbor *neighbor, uint8_t gap)
{
    /* After a restart the numbers jump, but no more can have been sent than rounds have passed. */
    unsigned sent =
        neighbor->sent + (gap > 2U * neighbor->age + 2 ? 1U : tdma_min(gap, LONGEST_MEMORY));
    unsigned heard = neighbor->heard + (gap > 0 ? 1U : 0U);
    bool is_long = sent > LONGEST_MEMORY;

    neighbor->sent = (uint8_t)((sent + is_long) >> is_long);
    neighbor->heard = (uint8_t)((heard + is_long) >> is_long);
}

const tdma_tree_neighbor *tdma_tree_receive(tdma_tree *tree, uint16_t source, bool is_usable,
                                            tdma_reader *in)
{
    tdma_tree_neighbor *neighbor = tdma_tree_find(tree, source);
    uint8_t number = tdma_get_u8(in);
    unsigned flags = tdma_get_u8(in);
    tdma_tree_place place = {.has_route = flags & HAS_ROUTE, .is_full = flags & IS_FULL};

    place.version = tdma_get_u16(in);
    place.cost = tdma_get_u16(in);
    place.parent = tdma_get_u16(in);
    place.sources = tdma_get_u16(in);
    place.branch = tdma_get_u16(in);
    place.branch_sources = tdma_get_u16(in);
    if (in->truncated || source == tree->config.address || source == TDMA_NO_PARENT)
        return NULL;
    if (!neighbor) {
        neighbor = make_room(tree);
        if (!neighbor)
            return NULL;
        *neighbor = (tdma_tree_neighbor){.address = source, .number = (uint8_t)(number - 1)};
    }
    /* A long gap is a restart or an absence, and says nothing of the link. */
    for (unsigned gap = (uint8_t)(number - neighbor->number); gap > 0 && gap <= SILENT; gap--)
        neighbor->missed = (uint16_t)(neighbor->missed << 1 | (gap > 1));
    count_heard(neighbor, (uint8_t)(number - neighbor->number));
    neighbor->number = number;
    neighbor->place = place;
    neighbor->age = 0;
    neighbor->is_usable = is_usable;
    /* A sink that has restarted must get ahead of its old versions. */
    if (tree->config.is_sink && tdma_is_newer(place.version, tree->own.version) &&
        place.cost != MAX_COST)
        tree->own.version = (uint16_t)(place.version + 1);
    return neighbor;
}

/* Roughly the tries that a packet needs, in steps that chance seldom crosses. */
static unsigned cost_through(const tdma_tree_neighbor *neighbor)
{
    unsigned misses = 0;
    unsigned cost = neighbor->place.cost + neighbor->toll;

    for (unsigned bits = neighbor->missed; bits != 0; bits >>= 1)
        misses += bits & 1;
    cost += misses <= 3   ? HOP_COST
            : misses <= 6 ? 3 * HOP_COST / 2
            : misses <= 9 ? 5 * HOP_COST / 2
                          : 5 * HOP_COST;
    return cost < MAX_COST ? cost : MAX_COST - 1;
}

static bool offers_route(const tdma_tree *tree, const tdma_tree_neighbor *neighbor)
{
    return neighbor && neighbor->is_usable && is_heard(tree, neighbor) && neighbor->shunned == 0 &&
           neighbor->place.has_route && neighbor->place.parent != tree->config.address;
}

/* No descendant is. */
static bool is_nearer(const tdma_tree *tree, const tdma_tree_neighbor *neighbor)
{
    const tdma_tree_place *own = &tree->own;

    return own->cost == MAX_COST || tdma_is_newer(neighbor->place.version, own->version) ||
           (neighbor->place.version == own->version && neighbor->place.cost < own->cost);
}

static bool is_candidate(const tdma_tree *tree, const tdma_tree_neighbor *neighbor)
{
    return offers_route(tree, neighbor) && !neighbor->place.is_full &&
           neighbor->address != tree->own.parent && is_nearer(tree, neighbor);
}

/* The cheapest, and of equals the one in the smallest branch. */
static tdma_tree_neighbor *best_candidate(const tdma_tree *tree)
{
    tdma_tree_neighbor *best = NULL;

    for (tdma_tree_neighbor *other = tree->neighbors; other < tree->neighbors + tree->count;
         other++) {
        if (is_candidate(tree, other) &&
            (!best || cost_through(other) < cost_through(best) ||
             (cost_through(other) == cost_through(best) &&
              other->place.branch_sources < best->place.branch_sources)))
            best = other;
    }
    return best;
}

/* Many nodes see the same imbalance, so each moves only with a chance that is its share of it. */
static bool improves_balance(const tdma_tree *tree, const tdma_tree_place *from,
                             const tdma_tree_place *to)
{
    uint32_t after = (uint32_t)to->branch_sources + tree->own.sources;
    uint32_t worth = tree->is_starting ? 0 : from->branch_sources / 2U;

    return to->branch != from->branch && after + worth < from->branch_sources &&
           tree->calm_rounds >= (tree->is_starting ? CALM_AT_START : CALM) &&
           tree->config.random(tree->config.context) %
                   ((tree->is_starting ? 2U : 16U) * from->branch_sources) <
               from->branch_sources - after + 1;
}

/* What a way must save beyond a hop. A move interrupts the data, and the longer a way is, the more
 * chance shifts its cost. Neither holds for one good hop to the sink, if the node asks first. */
static unsigned find_doubt(const tdma_tree *tree, const tdma_tree_neighbor *neighbor)
{
    unsigned cost = cost_through(neighbor);

    return tree->is_starting || (tree->asks_first && cost == HOP_COST) ? 0 : cost / 2;
}

static tdma_tree_neighbor *choose(const tdma_tree *tree)
{
    tdma_tree_neighbor *parent = tdma_tree_find(tree, tree->own.parent);
    tdma_tree_neighbor *given = tdma_tree_find(tree, tree->given_parent);
    tdma_tree_neighbor *best = best_candidate(tree);

    if (given && (given == parent ? offers_route(tree, given) : is_candidate(tree, given)))
        return given;
    if (!offers_route(tree, parent) || is_stale(tree))
        return best ? best : parent;
    if (best && cost_through(best) + HOP_COST + find_doubt(tree, best) <= cost_through(parent))
        return best;
    /* A much poorer link of the node's own is no such chance. */
    if (best && best->toll + 2 * HOP_COST <= parent->toll &&
        cost_through(best) + HOP_COST <= cost_through(parent))
        return best;
    return best && cost_through(best) <= cost_through(parent) &&
                   improves_balance(tree, &parent->place, &best->place)
               ? best
               : parent;
}

static void follow(tdma_tree *tree, const tdma_tree_neighbor *parent)
{
    tdma_tree_place *own = &tree->own;
    bool is_top = parent->place.cost == 0;

    if (own->cost == MAX_COST || tdma_is_newer(parent->place.version, own->version)) {
        own->version = parent->place.version;
        own->cost = MAX_COST;
        tree->stale_rounds = 0;
    }
    /* Within one version the cost only falls, or a descendant could come to look like a way out. */
    if (parent->place.version == own->version && cost_through(parent) < own->cost)
        own->cost = (uint16_t)cost_through(parent);
    own->branch = is_top ? tree->config.address : parent->place.branch;
    /* One of several sinks tells its own load, which then counts for each of its branches. */
    own->branch_sources = (uint16_t)(parent->place.branch_sources + (is_top ? own->sources : 0));
}

static void settle_on(tdma_tree *tree, const tdma_tree_neighbor *parent)
{
    bool is_there = parent && is_heard(tree, parent) && parent->shunned == 0 && parent->is_usable &&
                    parent->place.parent != tree->config.address;
    uint16_t address = is_there ? parent->address : TDMA_NO_PARENT;

    if (address != tree->own.parent) {
        tree->calm_rounds = tree->failures = 0;
        tree->wanted = TDMA_NO_PARENT;
    }
    tree->own.parent = address;
    /* With a newer version, the node could no longer take the parent that it wants. */
    if (is_there && parent->place.has_route && tree->wanted == TDMA_NO_PARENT)
        follow(tree, parent);
    if (is_there && parent->place.has_route && !is_stale(tree)) {
        tree->own.has_route = true;
        tree->lost_rounds = 0;
    } else if (is_there || tree->lost_rounds > ORPHAN_SECRET + tree->slack / 3) {
        tree->own.has_route = false;
    }
}

static void settle(tdma_tree *tree)
{
    const tdma_tree_neighbor *parent = tdma_tree_find(tree, tree->own.parent);
    const tdma_tree_neighbor *chosen = choose(tree);

    if (tree->asks_first && chosen != parent && offers_route(tree, parent) && !is_stale(tree)) {
        if (tree->wanted == TDMA_NO_PARENT) {
            tree->wanted = chosen->address;
            tree->wanting_rounds = 0;
        }
        chosen = parent;
    }
    settle_on(tree, chosen);
}

bool tdma_tree_move(tdma_tree *tree)
{
    const tdma_tree_neighbor *wanted = tdma_tree_find(tree, tree->wanted);

    if (!offers_route(tree, wanted) || !is_nearer(tree, wanted))
        return false;
    settle_on(tree, wanted);
    return true;
}

static void tire_of_wanting(tdma_tree *tree)
{
    tdma_tree_neighbor *wanted = tdma_tree_find(tree, tree->wanted);

    tdma_count_round(&tree->wanting_rounds);
    if (wanted && tree->wanting_rounds > WANTING)
        wanted->shunned = SHUNNED;
    if (!offers_route(tree, wanted))
        tree->wanted = TDMA_NO_PARENT;
}

void tdma_tree_end_round(tdma_tree *tree)
{
    uint32_t sources = 1;

    for (tdma_tree_neighbor *other = tree->neighbors; other < tree->neighbors + tree->count;
         other++) {
        tdma_count_round(&other->age);
        if (other->shunned > 0)
            other->shunned--;
        sources += is_child(tree, other) ? other->place.sources : 0;
    }
    tree->own.sources = sources < UINT16_MAX ? (uint16_t)sources : UINT16_MAX;
    tdma_count_round(&tree->calm_rounds);
    if (!tree->is_starting) {
        tdma_count_round(&tree->stale_rounds);
        tdma_count_round(&tree->lost_rounds);
    }
    if (tree->config.is_sink) {
        tree->lost_rounds = 0;
        if (tree->stale_rounds >= VERSION_EVERY) {
            tree->stale_rounds = 0;
            tree->own.version++;
        }
        return;
    }
    if (tree->lost_rounds >= FORGOTTEN)
        tree->own.cost = MAX_COST;
    tire_of_wanting(tree);
    settle(tree);
}

void tdma_tree_compose(tdma_tree *tree, tdma_writer *out)
{
    const tdma_tree_place *own = &tree->own;

    tdma_put_u8(out, tree->number++);
    tdma_put_u8(out, (own->has_route ? HAS_ROUTE : 0U) | (own->is_full ? IS_FULL : 0U));
    tdma_put_u16(out, own->version);
    tdma_put_u16(out, own->cost);
    tdma_put_u16(out, own->parent);
    tdma_put_u16(out, own->sources);
    tdma_put_u16(out, own->branch);
    tdma_put_u16(out, own->branch_sources);
}

void tdma_tree_shun_parent(tdma_tree *tree)
{
    tdma_tree_neighbor *parent = tdma_tree_find(tree, tree->own.parent);

    if (parent) {
        parent->shunned = SHUNNED;
        settle(tree);
    }
}

void tdma_tree_note_sent(tdma_tree *tree, uint16_t destination, bool is_acknowledged)
{
    const tdma_tree_neighbor *parent = tdma_tree_find(tree, tree->own.parent);

    if (!parent || destination != parent->address)
        return;
    tdma_count_round(&tree->failures);
    tree->failures = is_acknowledged ? 0 : tree->failures;
    /* A parent that is still heard may only be busy, and is not worth leaving for nothing. */
    if (tree->failures >= tree->config.patience &&
        (best_candidate(tree) || parent->age > 1 + tree->slack / 3))
        tdma_tree_shun_parent(tree);
}

bool tdma_tree_is_cut_off(const tdma_tree *tree)
{
    return tree->lost_rounds >= CUT_OFF + 2 * tree->slack;
}
