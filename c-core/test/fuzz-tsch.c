/* SPDX-License-Identifier: GPL-2.0-only */
/* The fuzz target for TSCH's frames and 6P's. They are spoilt on the air, so they come in time. */
#include "fuzz.h"
#include "tsch-line.h"

typedef struct spoiler {
    tdma_reader in;
    bool is_for_sixp;
} spoiler;

static void tamper(void *context, uint8_t bytes[TDMA_TSCH_MAX_FRAME], size_t *length)
{
    /* A data frame with information elements. */
    bool is_sixp = (bytes[0] & 7) == 1 && (bytes[1] & 2) != 0;
    spoiler *self = context;

    if (is_sixp || !self->is_for_sixp)
        fuzz_spoil(&self->in, bytes, length, TDMA_TSCH_MAX_FRAME);
}

void fuzz_tsch(tdma_reader in)
{
    static const char *const names[] = {"msf", "msf", "orchestra", "tsch-minimal"};
    unsigned choice = tdma_get_u8(&in);
    spoiler self = {in, choice % 4 == 0};
    line l;

    line_begin(&l, tdma_tsch_find_scheduler(names[choice % 4]), choice & 4 ? 3000 : 10000, choice);
    l.tamper = tamper;
    l.context = &self;
    line_run(&l, self.is_for_sixp ? 60 : 20, SECOND / 2);
    line_end(&l);
}
