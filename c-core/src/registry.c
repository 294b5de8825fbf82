/* SPDX-License-Identifier: GPL-2.0-only */
/* The algorithms that can be chosen by name. A new one is one more line here. */
#include "tdma/algorithm.h"

static const tdma_scheduler *const schedulers[] = {
    &tdma_rd_tdma,
    &tdma_drand,
    &tdma_dtss,
    NULL,
};

static const tdma_reducer *const reducers[] = {
    &tdma_claim,
    &tdma_dslr,
    NULL,
};

static bool same_name(const char *a, const char *b)
{
    while (*a && *a == *b) {
        a++;
        b++;
    }
    return *a == *b;
}

const tdma_scheduler *tdma_find_scheduler(const char *name)
{
    const tdma_scheduler *const *entry = schedulers;

    while (*entry && !same_name((*entry)->name, name))
        entry++;
    return *entry;
}

const tdma_reducer *tdma_find_reducer(const char *name)
{
    const tdma_reducer *const *entry = reducers;

    while (*entry && !same_name((*entry)->name, name))
        entry++;
    return *entry;
}
