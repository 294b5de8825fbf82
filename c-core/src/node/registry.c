/* SPDX-License-Identifier: GPL-2.0-only */
/* Finds the algorithms that algorithms.def lists. */
#include "tdma/routing.h"
#include "tdma/tsch-scheduler.h"

#define TDMA_SCHEDULER(name) extern const tdma_scheduler name;
#define TDMA_REDUCER(name) extern const tdma_reducer name;
#define TDMA_TSCH_SCHEDULER(name) extern const tdma_tsch_scheduler name;
#define TDMA_ROUTING(name) extern const tdma_routing name;
#include "algorithms.def"
#undef TDMA_SCHEDULER
#undef TDMA_REDUCER
#undef TDMA_TSCH_SCHEDULER
#undef TDMA_ROUTING

/* Each kind has a list of its own, so that a mote links only the kinds that it looks up. */
#define TDMA_SCHEDULER(name) IF_SCHEDULER(&(name), )
#define TDMA_REDUCER(name) IF_REDUCER(&(name), )
#define TDMA_TSCH_SCHEDULER(name) IF_TSCH(&(name), )
#define TDMA_ROUTING(name) IF_ROUTING(&(name), )

#define IF_SCHEDULER(...) __VA_ARGS__
#define IF_REDUCER(...)
#define IF_TSCH(...)
#define IF_ROUTING(...)
static const void *const schedulers[] = {
#include "algorithms.def"
    NULL};

#undef IF_SCHEDULER
#undef IF_REDUCER
#define IF_SCHEDULER(...)
#define IF_REDUCER(...) __VA_ARGS__
static const void *const reducers[] = {
#include "algorithms.def"
    NULL};

#undef IF_REDUCER
#undef IF_TSCH
#define IF_REDUCER(...)
#define IF_TSCH(...) __VA_ARGS__
static const void *const tsch_schedulers[] = {
#include "algorithms.def"
    NULL};

#undef IF_TSCH
#undef IF_ROUTING
#define IF_TSCH(...)
#define IF_ROUTING(...) __VA_ARGS__
static const void *const routings[] = {
#include "algorithms.def"
    NULL};

static const void *at(const void *const *list, unsigned index)
{
    while (*list && index-- > 0)
        list++;
    return *list;
}

/* The name is the first member of every kind of algorithm. */
static const void *find(const void *const *list, const char *name)
{
    while (*list && !tdma_is_same_name(*(const char *const *)*list, name))
        list++;
    return *list;
}

const tdma_scheduler *tdma_scheduler_at(unsigned index)
{
    return at(schedulers, index);
}

const tdma_scheduler *tdma_find_scheduler(const char *name)
{
    return find(schedulers, name);
}

const tdma_reducer *tdma_reducer_at(unsigned index)
{
    return at(reducers, index);
}

const tdma_reducer *tdma_find_reducer(const char *name)
{
    return find(reducers, name);
}

const tdma_tsch_scheduler *tdma_tsch_scheduler_at(unsigned index)
{
    return at(tsch_schedulers, index);
}

const tdma_tsch_scheduler *tdma_tsch_find_scheduler(const char *name)
{
    return find(tsch_schedulers, name);
}

const tdma_routing *tdma_routing_at(unsigned index)
{
    return at(routings, index);
}

const tdma_routing *tdma_find_routing(const char *name)
{
    return find(routings, name);
}
