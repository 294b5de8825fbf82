/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * RD-TDMA's grants (rd-tdma.c) on a line of three, where any two nodes conflict. A node's last
 * message stays on the air until its next, and each neighbour hears it any number of times, or never.
 */
#define N 3
#define SLOTS 2
/* The ends have attempts enough to leave a slot and return to it. */
#define ATTEMPTS(n) (n == 0 -> 3 : (n == 1 -> 1 : 2))
#define LINKED(a, b) ((a) + 1 == (b) || (b) + 1 == (a))

typedef Node {
    byte slot, attempt;
    bool owns;
    bool grants_us[N];
    /* Each neighbour's last request, and whether we granted it or know that it owns the slot. */
    byte their_slot[N], their_attempt[N];
    bool granted[N];
    /* The message on the air. */
    byte said_slot, said_attempt, said_grant[N]
}
Node node[N];
/* SPIN refuses a d_step that ends in a loop. */
#define STEP(body) d_step { body; skip }
hidden byte i, k, blocked;

#define ME node[n]


inline check() {
    for (k : 0 .. N - 1) {
        assert(k == n || !ME.owns || !node[k].owns || node[k].slot != ME.slot)
    }
}

inline is_granted(wanted) {
    blocked = 0;
    for (i : 0 .. N - 1) {
        blocked = blocked || (ME.granted[i] && ME.their_slot[i] == wanted)
    }
}

/* After a REJECT, MAX_ATTEMPTS, or for any other reason. */
inline contend(s) {
    is_granted(s);
    if
    :: !blocked && !ME.owns && ME.attempt < ATTEMPTS(n) ->
        ME.slot = s;
        ME.attempt++;
        for (i : 0 .. N - 1) { ME.grants_us[i] = false }
    :: else
    fi
}

inline send() {
    ME.said_slot = ME.slot;
    ME.said_attempt = ME.attempt;
    for (i : 0 .. N - 1) { ME.said_grant[i] = (ME.granted[i] -> ME.their_attempt[i] : 0) }
}

inline hear(from) {
    if
    :: node[from].said_attempt > ME.their_attempt[from] ->
        ME.granted[from] = false;
        is_granted(node[from].said_slot);
#ifdef GRANT_ON_ANY_CONDITION
        ME.granted[from] = !blocked || ME.slot != node[from].said_slot;
#else
        ME.granted[from] = !blocked && ME.slot != node[from].said_slot;
#endif
        ME.their_slot[from] = node[from].said_slot;
        ME.their_attempt[from] = node[from].said_attempt
    :: else
    fi;
#ifdef UNNUMBERED_GRANTS
    ME.grants_us[from] = ME.grants_us[from] || node[from].said_grant[n] != 0;
#else
    ME.grants_us[from] = ME.grants_us[from] || (ME.attempt > 0 && node[from].said_grant[n] == ME.attempt);
#endif
    blocked = 0;
    for (i : 0 .. N - 1) { blocked = blocked || (LINKED(n, i) && !ME.grants_us[i]) }
    ME.owns = !blocked;
    check()
}

active [N] proctype Station() {
    byte n = _pid;
    do
    :: STEP(contend(1))
    :: STEP(contend(SLOTS))
    :: STEP(send())
    :: STEP(n > 0 -> hear(n - 1))
    :: STEP(n < N - 1 -> hear(n + 1))
    od
}
