/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * DSLR (dslr.c) on a line of four, from every valid schedule, for any number of rounds, with any
 * HELLO lost at any neighbour. Each step below is one node's view of one of a round's four frames.
 */
#define N 4
#define SLOTS 5
#define LINKED(a, b) ((a) + 1 == (b) || (b) + 1 == (a))
#define BIT(s) (1 << (s))

typedef Node {
    byte slot;
    byte known[N]; /* each neighbour's slot as last heard */
    byte rv;       /* bit s: slot s is in use around us, or may be */
    byte first_free;
    byte lets_move /* bit n: our verdict on neighbour n */
}
Node node[N];
byte n;
bool heard[N];
/* SPIN refuses a d_step that ends in a loop. */
#define STEP(body) d_step { body; skip }
hidden byte i, k, busy;

#define ME node[n]
#define BEATS(a, b) (node[a].first_free == node[b].first_free && node[a].slot > node[b].slot)

/* Which neighbours' HELLOs node n hears in this frame. */
inline listen() {
    if :: n > 0 -> heard[n - 1] = true; ME.known[n - 1] = node[n - 1].slot :: true fi;
    if :: n < N - 1 -> heard[n + 1] = true; ME.known[n + 1] = node[n + 1].slot :: true fi
}

inline after_slots() {
    ME.rv = BIT(ME.slot);
    for (i : 0 .. N - 1) {
        ME.rv = ME.rv | (!LINKED(n, i) -> 0 : (heard[i] -> BIT(ME.known[i]) : BIT(ME.known[i] + 1) - 1))
    }
}

inline after_rvs() {
    busy = 0;
    for (i : 0 .. N - 1) { busy = busy | (!LINKED(n, i) -> 0 : (heard[i] -> node[i].rv : 255)) }
    ME.first_free = 0;
    for (i : 1 .. SLOTS) {
        ME.first_free = (ME.first_free == 0 && i < ME.slot && !(busy & BIT(i)) -> i : ME.first_free)
    }
}

inline after_first_frees() {
    ME.rv = 0;
    ME.lets_move = 0;
    for (k : 0 .. N - 1) {
        busy = !LINKED(n, k) || BEATS(n, k);
        for (i : 0 .. N - 1) {
#ifdef IGNORE_MISSED_HELLOS
            busy = busy || (LINKED(n, i) && heard[i] && BEATS(i, k))
#else
            busy = busy || (LINKED(n, i) && (!heard[i] || BEATS(i, k)))
#endif
        }
        ME.lets_move = ME.lets_move | (busy -> 0 : BIT(k))
    }
}

inline after_verdicts() {
    for (i : 0 .. N - 1) {
#ifdef IGNORE_MISSED_HELLOS
        busy = LINKED(n, i) && heard[i] && !(node[i].lets_move & BIT(n));
#else
        busy = LINKED(n, i) && (!heard[i] || !(node[i].lets_move & BIT(n)));
#endif
        ME.first_free = (busy -> 0 : ME.first_free)
    }
}

inline end_round() {
    for (k : 0 .. N - 1) {
        node[k].slot = (node[k].first_free != 0 -> node[k].first_free : node[k].slot);
        node[k].first_free = 0;
        node[k].lets_move = 0
    }
    for (k : 1 .. N - 1) {
        assert(node[k].slot != node[k - 1].slot && (k < 2 || node[k].slot != node[k - 2].slot))
    }
}

#define FRAME(step) for (n : 0 .. N - 1) { atomic { listen(); STEP(step; for (i : 0 .. N - 1) { heard[i] = false }) } }

active proctype Network() {
    for (n : 0 .. N - 1) {
        ME.slot = 1;
        do
        :: ME.slot < SLOTS -> ME.slot++
        :: (n < 1 || ME.slot != node[n - 1].slot) && (n < 2 || ME.slot != node[n - 2].slot) -> break
        :: else -> ME.slot = 1
        od
    }
    n = 0;
    STEP(for (n : 0 .. N - 1) { for (i : 0 .. N - 1) { ME.known[i] = (LINKED(n, i) -> node[i].slot : 0) } });
    do
    :: FRAME(after_slots());
       FRAME(after_rvs());
       FRAME(after_first_frees());
       FRAME(after_verdicts());
       n = 0;
       STEP(end_round())
    od
}
