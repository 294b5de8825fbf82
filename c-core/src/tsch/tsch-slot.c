/* SPDX-License-Identifier: GPL-2.0-only */
/* What happens within one slot: when the frame and its ACK go, on which channel, and what they
 * tell. */
#include "tsch-state.h"

enum {
    /* The standard's template: macTsTxOffset, half of macTsRxWait, macTsTxAckDelay, half of
     * macTsAckWait. */
    TX_OFFSET_US = 2120,
    GUARD_US = 1100,
    ACK_DELAY_US = 1000,
    ACK_GUARD_US = 200,
    /* In a shorter slot the ACK follows as soon as both radios have turned around. */
    SHORT_ACK_GUARD_US = 12,
    LEAST_GUARD_US = 20,
    /* With less, the time for an ACK's address is better spent on the guard. */
    AMPLE_GUARD_US = 200,
    /* From the start of an assessment until the radio turns round to send. A few microseconds are
     * spare, so that its result is in by then on any clock. */
    ASSESS_US = TDMA_TURNAROUND_US + TDMA_CCA_US + 4,
    /* Longer than all the backoffs of a packet, in the longest frame. */
    RETRY_WINDOW_SLOTS = 1 << 22
};

static uint32_t airtime_us(size_t frame_bytes)
{
    return (uint32_t)(TDMA_PHY_HEADER_BYTES + frame_bytes) * TDMA_BYTE_US;
}

static uint32_t busy_us(size_t max_bytes)
{
    return 2 * TDMA_TURNAROUND_US + SHORT_ACK_GUARD_US + airtime_us(TSCH_BARE_ACK_BYTES) +
           airtime_us(
               tdma_max((unsigned)max_bytes + TDMA_MAC_OVERHEAD_BYTES, TSCH_LONGEST_CONTROL_BYTES));
}

uint32_t tdma_tsch_least_slot_us(size_t max_bytes)
{
    return busy_us(max_bytes) + 2 * LEAST_GUARD_US;
}

uint32_t tdma_tsch_least_slot_with_cca_us(size_t max_bytes)
{
    return busy_us(max_bytes) + 2 * ASSESS_US +
           (TSCH_ADDRESSED_ACK_BYTES - TSCH_BARE_ACK_BYTES) * TDMA_BYTE_US;
}

bool tdma_tsch_lay_out(tsch_timing *timing, uint32_t slot_us, size_t max_bytes)
{
    uint32_t guard_us = (slot_us - busy_us(max_bytes)) / 2;
    bool is_ample = guard_us >= AMPLE_GUARD_US;

    if (slot_us >= TDMA_TSCH_SLOT_US) {
        *timing = (tsch_timing){TX_OFFSET_US - GUARD_US - TDMA_TURNAROUND_US,
                                TX_OFFSET_US,
                                GUARD_US,
                                ACK_DELAY_US,
                                ACK_GUARD_US,
                                true};
        return true;
    }
    guard_us = tdma_min(
        GUARD_US,
        guard_us -
            (is_ample ? (TSCH_ADDRESSED_ACK_BYTES - TSCH_BARE_ACK_BYTES) * TDMA_BYTE_US / 2 : 0));
    *timing = (tsch_timing){0,
                            TDMA_TURNAROUND_US + guard_us,
                            guard_us,
                            TDMA_TURNAROUND_US + SHORT_ACK_GUARD_US,
                            SHORT_ACK_GUARD_US,
                            is_ample};
    return slot_us >= tdma_tsch_least_slot_us(max_bytes);
}

/* When the scheduler is to hear of its next frame, on the network's clock. */
static tdma_time frame_deadline(const tdma_tsch *tsch)
{
    return tsch->frame_us != 0 && tsch->is_joined && !tdma_engine_on_air(tsch->engine)
               ? tsch->next_frame_us
               : TDMA_NEVER;
}

/* The next step within the present slot, or else the earlier of a frame and `network_us`. */
static tdma_time next_step(const tdma_tsch *tsch, tdma_time network_us)
{
    tdma_time at = tdma_earlier(network_us, frame_deadline(tsch));

    if (tsch->stage != TSCH_IDLE)
        return tsch->stage_at;
    return at == TDMA_NEVER ? at : tdma_tsch_to_own(&tsch->clock, at);
}

static tdma_time slot_deadline(const tdma_tsch *tsch)
{
    return next_step(tsch, tdma_engine_deadline(tsch->engine));
}

tdma_time tdma_tsch_deadline(const tdma_tsch *tsch)
{
    return tsch->is_stopped ? TDMA_NEVER : tdma_earlier(slot_deadline(tsch), tsch->tick_at);
}

tdma_time tdma_tsch_busy_deadline(const tdma_tsch *tsch)
{
    /* The cells to send in are planned only once a burst's slot has begun. */
    if (tsch->burst.is_due)
        return tdma_tsch_deadline(tsch);
    return tsch->is_stopped
               ? TDMA_NEVER
               : tdma_earlier(next_step(tsch, tsch->engine->due[TDMA_DUTY_SEND]), tsch->tick_at);
}

static void tell_try(tdma_tsch *tsch, void (*event)(tdma_tsch *tsch, const tdma_tsch_try *sent))
{
    if (event)
        event(tsch, &(tdma_tsch_try){tsch->asn, tsch->packet->destination, tsch->cell.channel,
                                     tsch->cell.options & TDMA_CELL_SHARED});
}

static tdma_tsch_step listen_for(const tdma_tsch *tsch, uint32_t guard_us)
{
    return (tdma_tsch_step){.kind = TDMA_TSCH_LISTEN,
                            .channel = tsch->channel,
                            .patience_us = TDMA_TURNAROUND_US + 2 * guard_us + TDMA_SYNC_HEADER_US};
}

static tdma_tsch_step begin_slot(tdma_tsch *tsch)
{
    tdma_time due = tdma_engine_deadline(tsch->engine);
    tdma_action action = tdma_engine_advance(tsch->engine, due, false);

    if (action.kind == TDMA_ACTION_NONE || !tsch->is_joined) {
        /* A shared cell that was let pass must not count a second time. */
        if (tdma_engine_deadline(tsch->engine) > due && due >= tsch->next_slot_us)
            tsch->next_slot_us = due + 1;
        return (tdma_tsch_step){0};
    }
    tsch->next_slot_us = due + 1;
    tsch->asn = due / tsch->config.slot_us;
    if (tsch->burst.is_due) {
        tsch->burst.is_due = false;
        tdma_tsch_plan(tsch);
    } else {
        tsch->channel = tsch->hopping[(tsch->asn + action.channel) % tsch->config.channels];
        tsch->cell = action.cell;
        tsch->burst.frames = 0;
    }
    tsch->packet = action.packet;
    tsch->wants_ack = action.wants_ack;
    tsch->is_listening = action.kind == TDMA_ACTION_LISTEN;
    if (tsch->is_listening)
        return listen_for(tsch, tsch->timing.guard_us);
    tsch->stage = tsch->assesses_channel ? TSCH_TO_ASSESS : TSCH_TO_SEND;
    tsch->stage_at = tdma_tsch_to_own(&tsch->clock, due + tsch->timing.guard_us) -
                     (tsch->assesses_channel ? ASSESS_US : 0);
    return (tdma_tsch_step){0};
}

static tdma_tsch_step assess_channel(tdma_tsch *tsch)
{
    tsch->stage = TSCH_TO_SEND;
    tsch->stage_at += ASSESS_US;
    return (tdma_tsch_step){
        .kind = TDMA_TSCH_ASSESS, .channel = tsch->channel, .patience_us = ASSESS_US + 1};
}

void tdma_tsch_note_busy(tdma_tsch *tsch)
{
    if (tsch->stage == TSCH_TO_SEND) {
        tsch->stage = TSCH_IDLE;
        tdma_engine_fail_try(tsch->engine);
    }
}

void tdma_tsch_note_signal(tdma_tsch *tsch)
{
    if (tsch->is_joined && tsch->is_listening && tsch->config.scheduler->on_garbled)
        tsch->config.scheduler->on_garbled(tsch, &tsch->cell);
}

static tdma_tsch_step send_frame(tdma_tsch *tsch, tdma_writer *out)
{
    const tdma_tsch_scheduler *scheduler = tsch->config.scheduler;
    tdma_packet *packet = tsch->packet;
    const tdma_tsch_message *own = tdma_tsch_own_packet(packet);
    tsch_frame frame = {
        .kind = own ? (tsch_frame_kind)own->kind : TSCH_DATA,
        .sequence = packet->sequence,
        .wants_ack = tsch->wants_ack,
        .is_pending = tdma_tsch_offer_burst(tsch),
        .has_draft_subtype = tsch->has_draft_subtype,
        .pan_id = tsch->config.pan_id,
        .source = tsch->config.address,
        .destination =
            packet->destination == TDMA_TSCH_BEACONS ? TDMA_BROADCAST : packet->destination,
        .asn = tsch->asn,
        .join_metric = tsch->beacon_metric != 0 ? tsch->beacon_metric : tsch->join_metric,
        .has_default_slot = tsch->config.slot_us == TDMA_TSCH_SLOT_US,
        .has_default_hopping = tsch->config.channels == 16 && !tsch->config.hops_in_order,
        .minimal_frame = scheduler->has_minimal_cell ? tsch->broadcast_frame : 0};

    if (own)
        frame.sixp = (tdma_reader){.bytes = own->sixp, .length = own->length};
    tdma_tsch_put_frame(out, &frame);
    tsch->stage = frame.wants_ack ? TSCH_TO_AWAIT_ACK : TSCH_IDLE;
    tsch->stage_at = tsch->now + airtime_us(out->length + packet->bytes + TSCH_FCS_BYTES) +
                     tsch->timing.ack_delay_us - tsch->timing.ack_guard_us;
    if (frame.wants_ack) {
        tdma_tsch_peer *peer = tdma_tsch_find_peer(tsch, packet->destination);

        if (peer)
            tdma_count_round(&peer->unanswered);
        tell_try(tsch, scheduler->on_sent);
    }
    return (tdma_tsch_step){.kind = TDMA_TSCH_SEND,
                            .channel = tsch->channel,
                            .length = out->length,
                            .packet = own ? NULL : packet,
                            .is_control = own != NULL};
}

tdma_tsch_step tdma_tsch_advance(tdma_tsch *tsch, tdma_time now, uint8_t bytes[TDMA_TSCH_MAX_FRAME])
{
    tdma_writer out = {.capacity = TDMA_TSCH_MAX_FRAME};
    tsch_stage stage = tsch->stage;

    out.bytes = bytes;
    tsch->now = now;
    if (tsch->is_stopped)
        return (tdma_tsch_step){0};
    if (slot_deadline(tsch) > now)
        return tsch->tick_at > now ? (tdma_tsch_step){0} : tdma_tsch_tick(tsch);
    if (stage == TSCH_IDLE && tsch->frame_us != 0 &&
        frame_deadline(tsch) <= tdma_engine_deadline(tsch->engine)) {
        tdma_tsch_begin_frame(tsch);
        return (tdma_tsch_step){0};
    }
    if (stage == TSCH_IDLE)
        return begin_slot(tsch);
    if (stage == TSCH_TO_ASSESS)
        return assess_channel(tsch);
    if (stage == TSCH_TO_SEND)
        return send_frame(tsch, &out);
    tsch->stage = TSCH_IDLE;
    if (stage == TSCH_TO_AWAIT_ACK)
        return listen_for(tsch, tsch->timing.ack_guard_us);
    tdma_tsch_put_frame(&out, &tsch->ack);
    return (tdma_tsch_step){
        .kind = TDMA_TSCH_SEND, .channel = tsch->channel, .length = out.length, .is_ack = true};
}

static bool receive_ack(tdma_tsch *tsch, const tsch_frame *ack)
{
    const tdma_packet *packet = tdma_engine_unacknowledged(tsch->engine);
    bool was_check = packet == &tsch->keep_alive.handle && tsch->keep_alive.kind == TSCH_ASN_CHECK;
    tdma_tsch_peer *peer;

    if (!packet || tsch->stage != TSCH_IDLE || ack->sequence != packet->sequence ||
        (ack->destination != TDMA_BROADCAST && ack->destination != tsch->config.address))
        return false;
    tdma_engine_receive_ack(tsch->engine, ack->sequence);
    if (was_check && !tdma_tsch_judge_answer(tsch, packet->destination, ack))
        return true;
    peer = tdma_tsch_add_peer(tsch, packet->destination);
    if (peer) {
        bool is_news = peer->knows_us_until <= tsch->now;

        peer->unanswered = 0;
        peer->knows_us_until = tsch->now + TSCH_LEASE_US - TSCH_LEASE_US / 8;
        if (is_news)
            tdma_tsch_plan(tsch);
    }
    tell_try(tsch, tsch->config.scheduler->on_acknowledged);
    tdma_tsch_note_time(tsch, packet->destination, -ack->correction_us);
    if (tsch->burst.is_offered) {
        tdma_tsch_continue_burst(tsch, packet->destination, TDMA_CELL_SEND);
        tdma_tsch_plan(tsch);
    }
    return true;
}

static void receive_beacon(tdma_tsch *tsch, const tsch_frame *beacon)
{
    tdma_tsch_peer *peer =
        beacon->join_metric == 0 ? tdma_tsch_add_peer(tsch, beacon->source) : NULL;

    tdma_tsch_note_beacon(tsch, beacon->source);
    if (peer)
        peer->is_coordinator = true;
}

/* RFC 8480, 3.4.6.1. A retry has the sequence numbers of the frame before, in both headers. */
static bool is_new_sixp(tdma_tsch_peer *peer, const tsch_frame *frame)
{
    tdma_reader header = frame->sixp;
    /* The third of the header's four bytes is always the same, and gives way to the frame's. */
    uint32_t mark = (tdma_get_u32(&header) & 0xff00ffffU) | (uint32_t)frame->sequence << 16;
    bool is_new = mark != peer->last_sixp;

    peer->last_sixp = mark;
    return is_new;
}

static void receive_unicast(tdma_tsch *tsch, tsch_frame *frame, int32_t early_us)
{
    tdma_tsch_peer *peer = tdma_tsch_add_peer(tsch, frame->source);
    bool is_news = peer && peer->sends_until <= tsch->now;

    if (frame->wants_ack) {
        tsch->ack = (tsch_frame){
            .kind = TSCH_ACK,
            .sequence = frame->sequence,
            .destination = tsch->timing.addresses_acks ? frame->source : TDMA_BROADCAST,
            .correction_us = (int16_t)early_us,
            .is_nack = frame->kind == TSCH_ASN_CHECK && frame->asn != tsch->asn};
        tsch->stage = TSCH_TO_ACKNOWLEDGE;
        tsch->stage_at = tsch->now + tsch->timing.ack_delay_us - TDMA_TURNAROUND_US;
    }
    if (peer)
        peer->sends_until = tsch->now + TSCH_LEASE_US;
    if (tsch->config.scheduler->on_received)
        tsch->config.scheduler->on_received(tsch, frame->source);
    if (peer && frame->kind == TSCH_SIXP && tsch->config.scheduler->on_sixp &&
        is_new_sixp(peer, frame))
        tsch->config.scheduler->on_sixp(tsch, peer, &frame->sixp);
    if (frame->wants_ack && frame->is_pending)
        tdma_tsch_continue_burst(tsch, frame->source, TDMA_CELL_LISTEN);
    if (is_news || tsch->burst.is_due)
        tdma_tsch_plan(tsch);
}

tdma_tsch_reception tdma_tsch_receive(tdma_tsch *tsch, tdma_time now, tdma_time frame_end,
                                      const uint8_t *bytes, size_t length)
{
    const tdma_tsch_config *config = &tsch->config;
    tdma_reader in = {.bytes = bytes, .length = length};
    tdma_tsch_reception reception = {0};
    tsch_frame frame;
    tdma_time due_end;
    int64_t early_us;

    tsch->now = now;
    if (tsch->is_stopped || !tdma_tsch_get_frame(&in, &frame))
        return reception;
    if (frame.kind == TSCH_ACK) {
        reception.is_for_us = reception.is_ack = receive_ack(tsch, &frame);
        return reception;
    }
    if (frame.pan_id != config->pan_id || frame.source > TDMA_MAX_ADDRESS ||
        frame.source == config->address ||
        !(tsch->is_joined ? tsch->is_listening
                          : frame.kind == TSCH_BEACON && tdma_tsch_may_join(tsch, &frame)))
        return reception;
    due_end = (tsch->is_joined ? tsch->asn : frame.asn) * config->slot_us + tsch->timing.frame_us +
              airtime_us(length + TSCH_FCS_BYTES);
    if (!tsch->is_joined) {
        tsch->asn = frame.asn;
        tdma_tsch_join(tsch, due_end + now - frame_end, frame.source,
                       (uint8_t)(frame.join_metric + 1));
    }
    tsch->is_listening = false;
    early_us = (int64_t)(due_end - tdma_tsch_to_network(&tsch->clock, frame_end));
    /* One that is so far off was sent in another slot, and the radio would not have heard it. */
    if (early_us > 2 * GUARD_US - TDMA_SYNC_HEADER_US ||
        early_us < TDMA_SYNC_HEADER_US - 2 * GUARD_US)
        return reception;
    if (frame.kind == TSCH_BEACON && !tdma_tsch_judge_beacon(tsch, &frame))
        return reception;
    tdma_tsch_note_time(tsch, frame.source, (int32_t)early_us);
    if (frame.kind == TSCH_BEACON)
        receive_beacon(tsch, &frame);
    if (frame.destination == config->address)
        receive_unicast(tsch, &frame, (int32_t)early_us);
    reception = (tdma_tsch_reception){.is_for_us = frame.destination == config->address ||
                                                   frame.destination == TDMA_BROADCAST,
                                      .is_data = frame.kind == TSCH_DATA,
                                      .sequence = frame.sequence,
                                      .source = frame.source,
                                      .destination = frame.destination};
    reception.is_duplicate =
        reception.is_data && frame.destination == config->address &&
        !tdma_engine_is_new_frame(tsch->engine, now, frame.source, frame.sequence,
                                  (tdma_time)RETRY_WINDOW_SLOTS * config->slot_us);
    return reception;
}
