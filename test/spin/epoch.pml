/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The change of epoch (echo.c, epoch.c) on a line of four whose root is node 1, over two changes.
 * A node's last message is heard any number of times, or never. No two nodes may ever send in the
 * slots of different epochs, and no node may adopt a frame that is too short for another's slot.
 */
#define N 4
#define ROOT 1
#define LAST_EPOCH 2
#define LINKED(a, b) ((a) + 1 == (b) || (b) + 1 == (a))
#define IS_CHILD(c, p) (((c) == (p) + 1 && (p) >= ROOT) || ((c) + 1 == (p) && (p) <= ROOT))

mtype = { SLOTTED, FINISHED, DONE, COMMITTED };

typedef Node {
    byte epoch, slot, highest, frame;
    mtype state;
    bool heard[N]; /* a REPORT; from a child, one that says done */
    /* The message on the air: a REPORT with the subtree's highest slot, or a COMMIT with the frame. */
    mtype said;
    byte said_epoch, said_slots
}
Node node[N];
/* SPIN refuses a d_step that ends in a loop. */
#define STEP(body) d_step { body; skip }
hidden byte i, k, waits;

#define ME node[n]


inline commit(slots) {
    ME.epoch++;
    ME.frame = slots;
    ME.highest = 0;
    ME.state = COMMITTED;
    for (i : 0 .. N - 1) { ME.heard[i] = false }
}

inline check_done() {
    waits = ME.state != FINISHED;
    for (i : 0 .. N - 1) { waits = waits || (LINKED(n, i) && !ME.heard[i]) }
    if
    :: !waits && n == ROOT -> commit(ME.highest)
    :: !waits && n != ROOT -> ME.state = DONE
    :: else
    fi
}

inline hear(from) {
    if
    :: node[from].said == COMMITTED && node[from].said_epoch == ME.epoch + 1 && ME.state == DONE -> commit(node[from].said_slots)
    :: (node[from].said == FINISHED || node[from].said == DONE) && node[from].said_epoch == ME.epoch && ME.state != COMMITTED ->
#ifdef DONE_WITHOUT_CHILDREN
        ME.heard[from] = true;
#else
        ME.heard[from] = ME.heard[from] || node[from].said == DONE || !IS_CHILD(from, n);
#endif
        ME.highest = (IS_CHILD(from, n) && node[from].said_slots > ME.highest -> node[from].said_slots : ME.highest);
        check_done()
    :: else
    fi
}

inline enter() {
    ME.state = SLOTTED;
    for (k : 0 .. N - 1) {
        assert(node[k].slot <= ME.frame);
        assert(node[k].state != SLOTTED || (node[k].epoch == ME.epoch && node[k].frame == ME.frame))
    }
}

active [N] proctype Station() {
    byte n = _pid;
    STEP(ME.slot = (n == N - 1 -> 2 : 1); ME.frame = 2; ME.state = SLOTTED)
end:
    do
    :: STEP(ME.state == SLOTTED && ME.epoch < LAST_EPOCH && n == N - 1 -> ME.slot = 1 + ME.slot % ME.frame)
    :: d_step {
           ME.state == SLOTTED && ME.epoch < LAST_EPOCH ->
           ME.state = FINISHED;
           ME.highest = (ME.slot > ME.highest -> ME.slot : ME.highest);
           check_done();
           skip
       }
    :: d_step {
           ME.state != SLOTTED ->
           ME.said = ME.state;
           ME.said_epoch = ME.epoch;
           ME.said_slots = (ME.state == COMMITTED -> ME.frame : (ME.state == DONE -> ME.highest : 0))
       }
    :: STEP(ME.state == COMMITTED -> enter())
    :: STEP(n > 0 -> hear(n - 1))
    :: STEP(n < N - 1 -> hear(n + 1))
    od
}
