/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * An RPL node's memory, and what its parts offer one another. An event only notes what is due.
 * Messages are sent from the timer, so that the host never calls back into a half-made change.
 * Each part's `act` does one thing that is due, and returns false if there was none.
 */
#ifndef TDMA_RPL_STATE_H
#define TDMA_RPL_STATE_H

#include "trickle.h"

#include "tdma/rpl.h"

#define RPL_SECOND_NS 1000000000ULL

enum {
    RPL_INSTANCE = 30,
    RPL_MAX_BYTES = 127
};

/* What a neighbour last said of itself, and what it is owed. */
typedef struct rpl_neighbor {
    uint64_t farewell_ns; /* when this former parent gets a no-path DAO, or TDMA_NEVER */
    uint64_t spurned_ns;  /* until then it is avoided, since it did not take our DAOs */
    uint32_t heard_s;     /* its last DIO */
    uint16_t address;
    uint16_t root;
    uint16_t rank;
    uint8_t version;
    uint8_t dtsn;
    bool is_owed_rank; /* a unicast DIO, or a DIS if this node has none to give */
    bool is_owed_ack;
    uint8_t ack_sequence;
    uint8_t ack_status;
} rpl_neighbor;

typedef struct rpl_route {
    uint32_t heard_s;
    uint16_t destination;
    uint16_t child; /* TDMA_NO_PARENT while its withdrawal is passed on */
    uint8_t sequence;
    uint8_t lifetime; /* in the DODAG's units */
    bool is_due;      /* to be passed on */
    bool is_news;     /* the parent has no such route yet */
    bool is_sent;     /* in the DAO that waits for its ACK */
    bool wants_root_ack;
    bool is_owed_root_ack;
} rpl_route;

typedef struct rpl {
    tdma_routing_config config;
    tdma_rpl_options options;
    bool is_running;
    tdma_link_estimator estimator;
    rpl_neighbor *neighbors; /* each at the index of its link */
    rpl_route *routes;
    uint64_t now_ns;
    uint64_t timer_ns;
    /* About the time in which the MAC sends a message. Waits are multiples of it. */
    uint64_t pace_ns;

    /* The node's place in a DODAG. */
    const tdma_rpl_objective *objective;
    tdma_rpl_config dodag_config;
    bool has_dodag; /* also while it poisons one that it has left */
    uint16_t root;
    uint8_t version;
    uint16_t parent;
    uint16_t rank;
    bool is_parent_busy;      /* it does not answer, but is heard well */
    bool is_known_to_parent;  /* it has acknowledged a DAO */
    uint16_t advertised_rank; /* in its last multicast DIO */
    uint16_t lowest_rank;     /* in any DIO of this version */

    uint64_t answered_ns; /* when no try on the link to the parent had failed yet */
    uint64_t restless_ns; /* until then, recent changes of parent raise the threshold for another */
    uint64_t poisoned_ns; /* when the poisoning ends, or TDMA_NEVER */

    /* Root-ACKs. */
    uint64_t parent_since_ns;
    uint64_t root_ack_ns; /* when one is to be passed down */
    uint16_t former_rank; /* its lowest before a fresh start, until it has a rank again */

    /* DIOs and DISs. */
    trickle trickle;
    bool has_news;     /* so the next DIO is not left out */
    bool was_stranded; /* it had no parent that works, when it last looked */
    uint8_t dtsn;
    uint64_t solicit_ns;
    uint64_t reply_ns;

    /* Probes. */
    uint64_t urgent_probe_ns;
    uint64_t routine_probe_ns;

    /* DAOs. */
    rpl_route own;
    unsigned route_count;
    uint8_t dao_sequence;
    uint8_t dao_failures;
    bool awaits_ack;
    uint64_t dao_ns; /* when the next is sent, or the wait for an ACK ends */
    uint64_t refresh_ns;
    uint64_t expire_ns;
} rpl;

/* rpl-node.c: what all parts need. */
uint32_t tdma_rpl_now_s(const rpl *self);
/* A time from `least_ns` to `most_ns` from now. */
uint64_t tdma_rpl_draw(const rpl *self, uint64_t least_ns, uint64_t most_ns);
/* NULL for a stranger. */
rpl_neighbor *tdma_rpl_find(const rpl *self, uint16_t address);
/* Adds a stranger. */
rpl_neighbor *tdma_rpl_meet(rpl *self, uint16_t address);
tdma_link_estimate *tdma_rpl_link_to(const rpl *self, const rpl_neighbor *neighbor);
bool tdma_rpl_parent_works(const rpl *self);
void tdma_rpl_address(const rpl *self, uint16_t node, uint8_t address[TDMA_IPV6_BYTES]);
tdma_rpl_link tdma_rpl_link_between(uint16_t source, uint16_t destination);
/* Tells the host of the rank, and of whether the parent knows this node. */
void tdma_rpl_tell_standing(const rpl *self);
void tdma_rpl_send(const rpl *self, uint16_t destination, tdma_writer *out);

/* A target and its transit information. */
void tdma_rpl_put_route(const rpl *self, tdma_writer *out, const rpl_route *route,
                        bool is_withdrawn);
/* False unless the option is a target that names a node. */
bool tdma_rpl_read_target(const tdma_rpl_option *option, uint16_t *node);

/* rpl-advertise.c: sending DIOs and DISs. */
void tdma_rpl_reset_trickle(rpl *self, bool has_news);
void tdma_rpl_owe_rank(rpl *self, uint16_t address);
/* A DIO or, from a node without a rank to one neighbour, a DIS. */
void tdma_rpl_send_rank(rpl *self, uint16_t destination);
/* A new DTSN asks the children to announce themselves again. */
void tdma_rpl_call_children(rpl *self);
/* Asks all neighbours for their ranks if the node has no parent that works. */
void tdma_rpl_plan_solicitation(rpl *self);
bool tdma_rpl_act_on_advertising(rpl *self);

/* rpl-routes.c: the table of routes down. */
/* NULL if there is none, not even a withdrawn one. */
rpl_route *tdma_rpl_find_route(const rpl *self, uint16_t destination);
void tdma_rpl_set_next_hop(rpl *self, rpl_route *route, uint16_t child);
/* Forgets the withdrawn routes that are not to be passed on. */
void tdma_rpl_tidy_routes(rpl *self);
/* False if there is no room. */
bool tdma_rpl_note_route(rpl *self, uint16_t child, uint16_t destination,
                         const tdma_rpl_option *transit);
/* Also has the parent told. */
void tdma_rpl_withdraw(rpl *self, rpl_route *route);
void tdma_rpl_owe_root_ack(rpl *self, rpl_route *route);
bool tdma_rpl_act_on_routes(rpl *self);

/* rpl-dao.c: announcing the routes. */
/* The node has a new way to a root, or its parent has asked. */
void tdma_rpl_announce(rpl *self);
/* The parent does not answer, and may have rebooted and forgotten this node. */
void tdma_rpl_remind_parent(rpl *self);
/* The node has a rank at last, and its DAOs go back to their usual times. */
void tdma_rpl_end_asking(rpl *self);
/* `old_parent` may be TDMA_NO_PARENT. */
void tdma_rpl_leave_parent(rpl *self, uint16_t old_parent);
/* False if the DAO has come around a loop. */
bool tdma_rpl_receive_dao(rpl *self, rpl_neighbor *sender, const tdma_rpl_message *dao);
void tdma_rpl_receive_ack(rpl *self, rpl_neighbor *sender, const tdma_rpl_message *ack);
bool tdma_rpl_act_on_daos(rpl *self);

/* rpl-root-ack.c: asking the root whether a new parent leads to it. */
/* Whether the node must still do without a rank, though it has this parent. */
bool tdma_rpl_must_ask_root(const rpl *self, const rpl_neighbor *parent);
void tdma_rpl_receive_root_ack(rpl *self, const rpl_neighbor *sender, tdma_reader options);
bool tdma_rpl_act_on_root_acks(rpl *self);

/* rpl-parent.c: choosing the parent. */
void tdma_rpl_set_rank(rpl *self, uint16_t rank);
void tdma_rpl_choose_parent(rpl *self);
/* The best neighbour that would become the parent if probes went well, or NULL. */
const rpl_neighbor *tdma_rpl_find_hopeful(const rpl *self);
/* Whether a perfect link would make the neighbour about as good as the parent. */
bool tdma_rpl_could_serve(const rpl *self, const rpl_neighbor *neighbor);
void tdma_rpl_detach(rpl *self);
bool tdma_rpl_act_on_poisoning(rpl *self);

/* rpl-dodag.c: DIOs that arrive, and the root. */
/* Takes the node's own options, until a DIO brings the root's. */
void tdma_rpl_configure(rpl *self, const tdma_mac_status *mac);
void tdma_rpl_begin_version(rpl *self, uint8_t version);
void tdma_rpl_receive_dio(rpl *self, rpl_neighbor *sender, const tdma_rpl_message *dio);

/* rpl-probes.c */
void tdma_rpl_plan_probe(rpl *self);
bool tdma_rpl_act_on_probes(rpl *self);

/* rpl-forward.c */
uint16_t tdma_rpl_forward(rpl *self, uint16_t destination, uint16_t from, tdma_route_marks *marks);

#endif
