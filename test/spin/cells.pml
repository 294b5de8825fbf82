/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A parent deals slots to two children (downlink.c, uplink.c). Any message may be
 * lost. Children leave and come back, the parent evicts them, and leases end,
 * the child's before the parent's. A child may only ever hold a slot that the parent keeps for it,
 * so no two children share one. Slot 0 can instead be shared by all, and is then nobody's.
 * The parent can reboot. It then gives nothing until the leases from before have ended.
 */
#define CHILDREN 2
#define SLOTS 2
/* Version 1 is only ever the first, so the versions go round 2 and 3. */
#define NEXT(v) ((v) == 3 -> 2 : (v) + 1)
#define STEP(body) d_step { body; skip }

mtype = { FREE, OFFERED, HELD, RECALLED };

/* The parent. */
mtype tenure[SLOTS] = FREE;
byte owner[SLOTS];
typedef Record { bool used, evicted, confirmed, shares; byte version }
Record record[CHILDREN];
bool shares;
bool cleared = true;

/* What its message has for each child. */
typedef Entry { bool member, listed; byte version, changes }
Entry entry[CHILDREN];

typedef Child { bool stays, shares; byte version, slots }
Child child[CHILDREN];
hidden byte s, k;

#define R record[n]
#define ME child[n]

inline let_go() {
    for (s : 0 .. SLOTS - 1) { tenure[s] = (owner[s] == n -> FREE : tenure[s]) }
    R.used = false; R.evicted = false; R.confirmed = false; R.shares = false; R.version = 0
}

inline confirm() {
    R.confirmed = true;
    for (s : 0 .. SLOTS - 1) {
        tenure[s] = (owner[s] != n -> tenure[s] : (tenure[s] == OFFERED || tenure[s] == HELD -> HELD : FREE))
    }
}

inline hear_child() {
    if
    :: R.used && (!ME.stays || (ME.version == 0 &&
                  (R.evicted || !(R.version == 0 || (R.version == 1 && !R.confirmed))))) -> let_go()
    :: else
    fi;
    if
    :: !R.used && ME.stays && ME.version == 0 -> R.used = true; R.confirmed = true
#ifdef CONFIRM_ANY_ECHO
    :: R.used && !R.evicted && !R.confirmed -> confirm()
#else
    :: R.used && !R.evicted && !R.confirmed && ME.version == R.version -> confirm()
#endif
    :: else
    fi;
    R.shares = (R.used && !R.evicted -> ME.shares : R.shares)
}

inline hear_parent() {
    if
    :: ME.version != 0 && (!entry[n].member || !cleared) -> ME.version = 0; ME.slots = 0
    :: else
    fi;
    if
    :: entry[n].listed && entry[n].version == NEXT(ME.version) ->
       ME.version = entry[n].version; ME.slots = ME.slots ^ entry[n].changes
    :: else
    fi;
    ME.shares = shares && ME.version != 0
}

inline compose() {
    entry[n].member = R.used && !R.evicted;
    R.shares = R.shares || (entry[n].member && shares);
    entry[n].listed = entry[n].member && !R.confirmed;
    entry[n].version = R.version;
    entry[n].changes = 0;
    for (s : 0 .. SLOTS - 1) {
        entry[n].changes = entry[n].changes | (owner[s] == n && (tenure[s] == OFFERED || tenure[s] == RECALLED)) << s
    }
}

inline change(slot) {
    tenure[slot] = (tenure[slot] == FREE -> OFFERED : RECALLED);
    owner[slot] = n;
    R.version = NEXT(R.version);
    R.confirmed = false
}

inline reboot() {
    for (s : 0 .. SLOTS - 1) { tenure[s] = FREE; owner[s] = 0 }
    for (s : 0 .. CHILDREN - 1) {
        record[s].used = false; record[s].evicted = false; record[s].confirmed = false;
        record[s].shares = false; record[s].version = 0
    }
    shares = false;
    cleared = false
}

#define MAY_CHANGE(slot) (cleared && R.used && !R.evicted && R.confirmed && (tenure[slot] == FREE || owner[slot] == n))
#ifdef FORGET_SHARED
#define IS_SHARED shares
#else
#define IS_SHARED (shares || record[0].shares || record[1].shares)
#endif

active [CHILDREN] proctype Link() {
    byte n = _pid;
end:
    do
    :: STEP(hear_child())
    :: STEP(ME.stays -> compose(); hear_parent(); entry[n].member = 0; entry[n].listed = 0; entry[n].version = 0; entry[n].changes = 0)
    :: STEP(MAY_CHANGE(0) && !IS_SHARED -> change(0))
    :: STEP(MAY_CHANGE(1) -> change(1))
    :: STEP(R.used -> R.evicted = true)
    :: STEP(shares = !shares && cleared && tenure[0] == FREE)
    :: STEP(reboot())
#ifdef NO_WAITING
    :: STEP(cleared = true)
#else
    :: STEP(child[0].version == 0 && child[1].version == 0 -> cleared = true)
#endif
    /* The child changes its parent, or its lease ends. */
    :: STEP(ME.stays = !ME.stays; ME.version = 0; ME.slots = 0; ME.shares = false)
    :: STEP(ME.version = 0; ME.slots = 0; ME.shares = false)
    /* The lease that the parent counts ends. */
#ifdef NO_LEASES
    :: STEP(R.evicted -> let_go())
#else
    :: STEP(R.evicted && ME.version == 0 -> let_go())
#endif
    :: d_step {
           for (k : 0 .. SLOTS - 1) { assert(!(ME.slots >> k & 1) || !cleared || (tenure[k] != FREE && owner[k] == n)) };
           assert((child[0].slots & child[1].slots) == 0);
           assert(!ME.shares || ((child[0].slots | child[1].slots) & 1) == 0);
           skip
       }
    od
}
