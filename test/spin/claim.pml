/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The claim handshake (claim-table.c) on a line of three, for any number of frames, with any HELLO
 * lost at any neighbour. In its turn a node may withdraw, or claim the free slot 4. Nodes 0 and 1 may
 * also push for the first slot of a node two hops and one hop away. No policy of claim.c is assumed.
 * While data flows, a receiver must listen in its sender's slot at every moment (background.c).
 * Claim numbers wrap around. The code has 6 and answers for up to 5 frames; the same rule is scaled down.
 */
#define N 3
#define SLOTS 4
#define NUMBERS 2
#define FRESH_FRAMES 1
#define LINKED(a, b) ((a) + 1 == (b) || (b) + 1 == (a))

typedef Node {
    byte slot, target, number;
    bool grants_us[N];
    /* Of each neighbour: its slot, and the claim that we keep a slot for. */
    byte their_slot[N], kept[N], their_number[N], age[N]
}
Node node[N];
byte n;
/* SPIN refuses a d_step that ends in a loop. */
#define STEP(body) d_step { body; skip }
hidden byte i, k, blocked;

#define ME node[n]

inline forget_grants(who) {
    for (i : 0 .. N - 1) { node[who].grants_us[i] = false }
}

inline claim(s) {
    blocked = ME.target != 0 || ME.slot == s;
    for (i : 0 .. N - 1) { blocked = blocked || ME.kept[i] == s }
    if
    :: !blocked -> ME.target = s; ME.number = (ME.number + 1) % NUMBERS
    :: else
    fi
}

/* Node r hears node n. */
inline hear(r) {
    /* The answer: a grant if n keeps a slot for r's fresh claim, and no rival owns that slot. */
    blocked = ME.kept[r] == 0 || ME.age[r] > FRESH_FRAMES || ME.slot == ME.kept[r];
    for (i : 0 .. N - 1) { blocked = blocked || (i != r && ME.their_slot[i] == ME.kept[r]) }
    node[r].grants_us[n] = node[r].grants_us[n] ||
                           (!blocked && node[r].target != 0 && node[r].number == ME.their_number[r]);

    /* n's own claim. */
    node[r].their_slot[n] = ME.slot;
    node[r].kept[n] = 0;
    blocked = ME.target == 0 || ME.target == node[r].target;
    for (i : 0 .. N - 1) { blocked = blocked || node[r].kept[i] == ME.target }
    node[r].kept[n] = (blocked -> 0 : ME.target);
    node[r].their_number[n] = (blocked -> 0 : ME.number);
    node[r].age[n] = (blocked -> FRESH_FRAMES + 1 : 0);

    blocked = node[r].target == 0;
    for (i : 0 .. N - 1) { blocked = blocked || (LINKED(r, i) && !node[r].grants_us[i]) }
    if
    :: !blocked ->
        for (k : 0 .. N - 1) { assert(node[k].slot != node[r].target) }
        node[r].slot = node[r].target;
        node[r].target = 0;
        forget_grants(r)
    :: else
    fi
}

inline check_listening() {
    for (k : 0 .. N - 1) {
        for (i : 0 .. N - 1) {
#ifdef IGNORES_GRANTED_SLOTS
            assert(!LINKED(k, i) || node[k].their_slot[i] == node[i].slot)
#else
            assert(!LINKED(k, i) || node[k].their_slot[i] == node[i].slot || node[k].kept[i] == node[i].slot)
#endif
        }
    }
}

inline end_frame() {
    for (k : 0 .. N - 1) {
        for (i : 0 .. N - 1) {
            node[k].age[i] = (node[k].age[i] > FRESH_FRAMES -> node[k].age[i] : node[k].age[i] + 1);
#ifdef GRANTS_LAPSE
            node[k].kept[i] = (node[k].age[i] > FRESH_FRAMES -> 0 : node[k].kept[i])
#endif
        }
    }
}

active proctype Network() {
    d_step {
        for (n : 0 .. N - 1) {
            ME.slot = n + 1;
            for (i : 0 .. N - 1) {
                ME.their_slot[i] = (LINKED(n, i) -> i + 1 : 0);
                ME.age[i] = FRESH_FRAMES + 1
            }
        }
        n = 0
    }
    do
    :: atomic {
       if :: STEP(ME.target = 0; forget_grants(n)) :: true fi;
       if
       :: STEP(n == 1 -> claim(1))
       :: STEP(n == 0 -> claim(3))
       :: STEP(claim(SLOTS))
       :: true
       fi;
       if :: STEP(n > 0 -> hear(n - 1)) :: true fi;
       if :: STEP(n < N - 1 -> hear(n + 1)) :: true fi;
       d_step {
           check_listening();
           n = (n + 1) % N;
           if :: n == 0 -> end_frame() :: else fi;
           skip
       }
       }
    od
}
