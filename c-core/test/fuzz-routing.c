/* SPDX-License-Identifier: GPL-2.0-only */
/* The fuzz target for the routing protocols. RPL's spoilt messages get a good checksum again. */
#include "fuzz.h"
#include "mesh.h"

enum {
    NODES = 4
};

/* Each node's last message goes to any node, as if from any. */
static void inject(mesh *m, tdma_reader *in)
{
    unsigned head = tdma_get_u8(in);
    unsigned to = head % NODES;
    unsigned from = head / NODES % 8;
    mesh_frame frame = m->nodes[from % NODES].last;
    size_t length = frame.length;
    tdma_rpl_link link;

    fuzz_spoil(in, frame.bytes, &length, sizeof frame.bytes);
    frame.length = (uint8_t)length;
    tdma_iid_of((uint16_t)from, link.source);
    tdma_iid_of((uint16_t)to, link.destination);
    tdma_rpl_seal(&(tdma_writer){.bytes = frame.bytes, .length = length}, &link);
    mesh_deliver(m, from, to, &frame);
    if (head >= 224) {
        mesh_switch(m, to, false);
        mesh_switch(m, to, true);
    }
    mesh_carry(m, (uint16_t)to, (uint16_t)from, true);
    mesh_run(m, head / 32 % 4);
}

void fuzz_routing(tdma_reader in)
{
    unsigned choice = tdma_get_u8(&in);
    mesh *m = mesh_make(choice % 8 ? "rpl" : "tree", NODES, choice);

    for (unsigned i = 0; i < NODES; i++)
        mesh_link(m, i, (i + 1) % NODES, 90);
    m->max_routes = choice & 8 ? 2 : 8;
    m->max_bytes = choice & 16 ? MESH_BYTES : (uint16_t)m->protocol->message_bytes;
    mesh_start(m);
    mesh_run(m, choice / 32 * 3);
    while (tdma_left(&in) > 0 && !in.truncated)
        inject(m, &in);
    mesh_run(m, 60);
    mesh_free(m);
}
