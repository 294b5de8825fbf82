/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A parent sends to its child in a slot of the child's band (downlink.c, uplink.c). The child could
 * also give that slot to a child of its own, and the two frames would then meet at it. Any message
 * may be lost, the child may leave, and either may reboot. The parent must never send in the slot
 * while the grandchild may.
 */
#define NEXT(v) ((v) == 3 -> 2 : (v) + 1)
#define STEP(body) d_step { body; skip }

mtype = { FREE, OFFERED, HELD, RECALLED };

/* The parent. Each message of the child's renews its lease. */
mtype tenure = FREE;
bool used, confirmed, leased;
byte offered;

/* The child. `former` keeps the slot free after it has left, until the parent has let go. */
bool stays, hears, former, given;
bool cleared = true;
byte version, echo;

/* Whether the grandchild may send in the slot. It can be slower than the child's records. */
bool sends;

inline let_go() { tenure = FREE; used = false; confirmed = false; offered = 0; leased = false }

inline drop() {
#ifndef NO_FORMER
    former = former || hears;
#endif
    hears = false; version = 0; echo = 0
}

inline hear_child() {
    if
    :: used && (!stays || (echo == 0 && !(offered == 0 || (offered == 1 && !confirmed)))) -> let_go()
    :: else
    fi;
    if
    :: !used && stays && echo == 0 -> used = true; confirmed = true
    :: used && !confirmed && echo == offered ->
       confirmed = true; tenure = (tenure == OFFERED || tenure == HELD -> HELD : FREE)
    :: else
    fi;
    leased = used
}

inline hear_parent() {
    if
    :: version != 0 && !used -> drop()
    :: else
    fi;
    if
    :: used && !confirmed && offered == NEXT(version) ->
       version = offered; hears = hears ^ (tenure == OFFERED || tenure == RECALLED)
    :: else
    fi
}

active proctype Link() {
end:
    do
    /* A parent that still has packets for a child that has left acts as if it had not heard it. */
    :: STEP(hear_child())
    :: STEP(stays -> hear_parent())
    /* A change of other slots, and one of this slot, which version 1 never has. */
    :: STEP(used && confirmed -> offered = NEXT(offered); confirmed = false)
    :: STEP(used && confirmed && offered != 0 ->
            tenure = (tenure == FREE -> OFFERED : RECALLED); offered = NEXT(offered); confirmed = false)
#ifdef ECHO_AT_ONCE
    :: STEP(echo = version)
#else
    :: STEP(version <= 1 || !hears || (!given && !former && cleared) -> echo = version)
#endif
    :: STEP(stays = !stays; drop())
    :: STEP(drop())
    :: STEP(leased = false)
    :: STEP(!leased -> former = false)
    /* The child hears that the parent no longer counts it among its children. */
    :: STEP(!used -> former = false)
    /* The child's own dealing, which cells.pml checks. */
    :: STEP(cleared && !hears && !former -> given = true; sends = true)
    :: STEP(sends = false)
    :: STEP(!sends -> given = false)
    /* The parent reboots, or the child does. */
    :: STEP(let_go())
    :: STEP(hears = false; former = false; given = false; version = 0; echo = 0; cleared = false)
#ifdef NO_WAITING
    :: STEP(cleared = true)
#else
    :: STEP(!sends && (!leased || tenure == FREE) -> cleared = true)
#endif
    :: STEP(assert(!(sends && tenure == HELD && leased)))
    od
}
