/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The change to a shorter frame while data flows (frame-length.c), on a line of five, with any message
 * lost. Node 0 announces it. When the notice is over, a node that has not heard of it goes on in the
 * old frame. No two nodes within two hops may then send in different frames.
 */
#define N 5
#define LINKED(a, b) ((a) + 1 == (b) || (b) + 1 == (a))
#define NEAR(a, b) ((a) <= (b) + 2 && (b) <= (a) + 2)

/* What a neighbour last told. */
#define KNOWS 1
#define ALL_KNOW 2
#ifdef ASKS_ONE_HOP
#define NEEDED KNOWS
#else
#define NEEDED ALL_KNOW
#endif

typedef Node {
    bool knows;
    byte told[N]
}
Node node[N];
bool has_switched;
hidden byte i, k, least;

inline find_least(who) {
    least = ALL_KNOW;
    for (i : 0 .. N - 1) { least = (LINKED(who, i) && node[who].told[i] < least -> node[who].told[i] : least) }
}

/* A STATUS brings the news. A HELLO tells only what its sender knows. */
inline hear(from, to, is_status) {
    find_least(from);
    node[to].told[from] = (node[from].knows -> (least >= KNOWS -> ALL_KNOW : KNOWS) : 0);
    node[to].knows = node[to].knows || (is_status && node[from].knows)
}

inline check() {
    for (k : 0 .. N - 1) {
        find_least(k);
        for (i : 0 .. N - 1) {
            assert(!(has_switched && node[k].knows && least >= NEEDED && NEAR(k, i) && !node[i].knows))
        }
    }
}

active proctype Network() {
    byte n;

    node[0].knows = true;
    do
    :: atomic {
       select (n : 0 .. N - 2);
       if
       :: d_step { hear(n, n + 1, true) }
       :: d_step { hear(n, n + 1, false) }
       :: d_step { hear(n + 1, n, true) }
       :: d_step { hear(n + 1, n, false) }
       :: has_switched = true
       fi;
       d_step { check(); n = 0 }
       }
    od
}
