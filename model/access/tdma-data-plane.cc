// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-data-plane.h"

#include "tdma-routing-tag.h"

#include "tdma/wire.h"

#include "ns3/simulator.h"

#include <algorithm>
#include <utility>

namespace ns3
{

TdmaDataPlane::TdmaDataPlane(TdmaRadio& radio,
                             TdmaListening& listening,
                             const TdmaClock& clock,
                             Listener listener)
    : m_radio(radio),
      m_listening(listening),
      m_clock(clock),
      m_listener(std::move(listener))
{
    m_listening.SetPlanner({[this] { Replay(); }, [this] { Arm(); }, &m_nextWindow});
    tdma_engine_host host{};
    host.context = this;
    host.queued = [](void* self, tdma_packet* packet) {
        static_cast<TdmaDataPlane*>(self)->m_listener.queued(static_cast<Entry*>(packet)->item);
    };
    host.first_try = [](void* self, tdma_packet* packet) {
        const Listener& owner = static_cast<TdmaDataPlane*>(self)->m_listener;
        auto* entry = static_cast<Entry*>(packet);
        if (!TdmaIsGroup(entry->item.destination))
        {
            entry->item.destination = TdmaAddressFromInt(packet->destination);
        }
        entry->frame = owner.frame(entry->item);
        uint8_t sequence = entry->frame.sequence;
        // A copy, since a listener may stop the node, which frees the entry.
        owner.sending(TdmaTxItem(entry->item));
        return sequence;
    };
    host.finished = [](void* self, tdma_packet* packet, tdma_outcome outcome) {
        static_cast<TdmaDataPlane*>(self)->OnFinished(static_cast<Entry*>(packet), outcome);
    };
    host.random = [](void* self) {
        return static_cast<TdmaDataPlane*>(self)->m_listener.random(UINT32_MAX - 1);
    };
    tdma_engine_config config{};
    tdma_engine_init(&m_engine, &config, &host);
}

TdmaDataPlane::~TdmaDataPlane()
{
    m_isDisposing = true;
    tdma_engine_stop(&m_engine);
}

tdma_engine_config
TdmaDataPlane::ToConfig(const Settings& settings)
{
    tdma_engine_config config{};
    config.queue_limit = settings.queueLimit;
    config.guard_us = static_cast<uint32_t>(settings.guard.GetMicroSeconds());
    config.max_bytes = static_cast<uint16_t>(settings.maxPayload);
    // Any payload may need the wrapping that keeps it apart from control messages.
    config.extra_bytes = TDMA_HEADER_BYTES;
    config.max_retries = settings.maxRetries;
    config.use_acks = settings.useAcks;
    return config;
}

void
TdmaDataPlane::Configure(const Settings& settings)
{
    m_engine.config = ToConfig(settings);
    m_powerDbm = settings.powerDbm;
}

tdma_slot_layout
TdmaDataPlane::GetLayout(const Settings& settings)
{
    tdma_engine_config config = ToConfig(settings);
    return tdma_engine_layout(&config);
}

void
TdmaDataPlane::Follow(const tdma_timetable& timetable, const std::vector<tdma_neighbor>& neighbors)
{
    auto neighborAt = [](const void* first, unsigned index) {
        return static_cast<const tdma_neighbor*>(first) + index;
    };
    FollowCells([&](tdma_cell_table* table) {
        return tdma_fill_cells(table,
                               &timetable,
                               neighborAt,
                               neighbors.data(),
                               static_cast<unsigned>(neighbors.size()));
    });
}

const tdma_engine&
TdmaDataPlane::GetEngine() const
{
    return m_engine;
}

void
TdmaDataPlane::FollowCells(const std::function<bool(tdma_cell_table* table)>& fill)
{
    m_listening.CatchUp();
    m_nextWindow = Time::Max();
    tdma_cell_table table{};
    do
    {
        m_cells.resize(std::max<size_t>(m_cells.size(), table.count));
        table.cells = m_cells.data();
        table.capacity = static_cast<uint32_t>(m_cells.size());
    } while (!fill(&table));
    tdma_engine_follow(&m_engine, m_clock.GetNextNetworkUs(), &table);

    // The clock may have been corrected since the timers were set.
    for (tdma_duty duty : {TDMA_DUTY_LISTEN, TDMA_DUTY_SEND})
    {
        if (duty != TDMA_DUTY_SEND || !m_engine.on_air)
        {
            m_timers.at(duty).event.Cancel();
            m_timers.at(duty).at = TDMA_NEVER;
            SetTimer(duty);
        }
    }
    Contend();
}

void
TdmaDataPlane::AllowContention(uint8_t copies, bool hasTurns)
{
    tdma_engine_allow_contention(&m_engine, copies);
    m_hasTurns = hasTurns;
}

bool
TdmaDataPlane::WaitsForTurn() const
{
    const tdma_packet* packet = m_hasTurns ? tdma_engine_contender(&m_engine) : nullptr;
    return packet && packet->destination == TDMA_BROADCAST && packet->contended == 0;
}

bool
TdmaDataPlane::TakeTurn()
{
    if (!WaitsForTurn() || m_engine.due[TDMA_DUTY_ACK] != TDMA_NEVER)
    {
        return false;
    }
    SendContender();
    return true;
}

void
TdmaDataPlane::Contend(uint8_t busyCount)
{
    constexpr int MIN_BE = 3;
    constexpr int MAX_BE = 5;
    const tdma_packet* packet = m_isContending ? nullptr : tdma_engine_contender(&m_engine);
    if (!packet || WaitsForTurn())
    {
        return;
    }
    m_isContending = true;
    m_busyCount = std::min<uint8_t>(busyCount, MAX_BE);
    int exponent = std::min(MIN_BE + packet->contended + m_busyCount, MAX_BE);
    uint64_t periods = m_listener.random((1U << exponent) - 1);
    m_backoffEvent = Simulator::Schedule(MicroSeconds(periods * TDMA_BACKOFF_US), [this] {
        m_isAssessing = true;
        m_radio.AssessChannel();
    });
}

void
TdmaDataPlane::OnAssessed(bool clear)
{
    if (!std::exchange(m_isAssessing, false))
    {
        return;
    }
    m_isContending = false;
    // No limit on backoffs, since the set-up can keep the channel busy for long.
    if (!clear || m_radio.IsTransmitting() || WaitsForTurn() ||
        m_engine.due[TDMA_DUTY_ACK] != TDMA_NEVER)
    {
        Contend(m_busyCount + 1);
        return;
    }
    SendContender();
}

void
TdmaDataPlane::SendContender()
{
    tdma_engine_contend_on(&m_engine, m_radio.GetControlChannel());
    if (tdma_action action = tdma_engine_contend(&m_engine, m_clock.GetNetworkUs()); action.packet)
    {
        Send(action);
        SetTimer(TDMA_DUTY_SEND);
    }
}

void
TdmaDataPlane::Park()
{
    Simulator::Remove(m_timers[TDMA_DUTY_LISTEN].event);
}

void
TdmaDataPlane::Resume()
{
    FollowCells([last = m_engine.table](tdma_cell_table* table) {
        *table = last;
        return true;
    });
}

void
TdmaDataPlane::Fail()
{
    m_isDisposing ? m_listening.Dispose() : m_listening.Close();
    m_nextWindow = Time::Max();
    for (Timer& timer : m_timers)
    {
        timer.event.Cancel();
        timer.at = TDMA_NEVER;
    }
    m_ackEvent.Cancel();
    m_backoffEvent.Cancel();
    m_isContending = m_isAssessing = false;

    tdma_engine_stop(&m_engine);
}

void
TdmaDataPlane::Recover()
{
    tdma_engine_resume(&m_engine);
}

void
TdmaDataPlane::Dispose()
{
    bool wasStopped = m_engine.is_stopped;
    m_isDisposing = true;
    Fail();
    m_isDisposing = false;
    if (!wasStopped)
    {
        Recover();
    }
}

tdma_engine*
TdmaDataPlane::Lend(std::function<bool(tdma_packet* packet)> enqueue)
{
    m_borrower = std::move(enqueue);
    return &m_engine;
}

const TdmaTxItem&
TdmaDataPlane::GetItem(const tdma_packet* packet)
{
    return static_cast<const Entry*>(packet)->item;
}

size_t
TdmaDataPlane::GetQueueLength() const
{
    return tdma_engine_backlog(&m_engine);
}

std::vector<TdmaTxItem>
TdmaDataPlane::GetQueue() const
{
    std::vector<TdmaTxItem> items;
    for (const tdma_packet* packet = m_engine.queue; packet; packet = packet->next)
    {
        if (!packet->is_own)
        {
            items.push_back(GetItem(packet));
        }
    }
    return items;
}

bool
TdmaDataPlane::Enqueue(const TdmaTxItem& item, uint32_t placesToLeave)
{
    // The engine owns the entry until it calls OnFinished.
    auto* entry = new Entry{{}, item, {}};
    entry->destination = TdmaIsGroup(item.destination) ? uint16_t{TDMA_BROADCAST}
                                                       : TdmaAddressToInt(item.destination);
    entry->bytes = static_cast<uint16_t>(std::min<uint32_t>(item.packet->GetSize(), UINT16_MAX));
    if (m_borrower)
    {
        return m_borrower(entry);
    }
    tdma_time now = m_clock.GetNextNetworkUs();
    bool isTaken = TdmaRoutingTag::IsOn(item.packet)
                       ? tdma_engine_enqueue_routing(&m_engine, now, entry)
                       : tdma_engine_enqueue_leaving(&m_engine, now, entry, placesToLeave);
    SetTimer(TDMA_DUTY_SEND);
    Contend();
    return isTaken;
}

void
TdmaDataPlane::OnFinished(Entry* entry, tdma_outcome outcome)
{
    static constexpr std::array REASONS{TdmaDropReason::QUEUE_FULL,
                                        TdmaDropReason::TOO_LARGE,
                                        TdmaDropReason::NOT_A_RECEIVER,
                                        TdmaDropReason::NO_ACK,
                                        TdmaDropReason::NODE_FAILED,
                                        TdmaDropReason::NOT_JOINED};
    if (m_listener.finished && !m_isDisposing)
    {
        m_listener.finished(*entry, outcome);
    }
    bool hasNoRoute = outcome == TDMA_NO_CELL && entry->destination == TDMA_PARENT;
    TdmaTxItem item = std::move(entry->item);
    item.tries = entry->tries + entry->contended;
    if (!TdmaIsGroup(item.destination))
    {
        item.destination = TdmaAddressFromInt(entry->destination);
    }
    delete entry;
    if (m_isDisposing)
    {
        return;
    }
    outcome == TDMA_SENT ? m_listener.done(item)
                         : m_listener.dropped(item,
                                              hasNoRoute ? TdmaDropReason::NO_ROUTE
                                                         : REASONS.at(outcome - TDMA_QUEUE_FULL));
}

void
TdmaDataPlane::SetTimer(tdma_duty duty)
{
    Timer& timer = m_timers[duty];
    if (std::exchange(timer.at, m_engine.due[duty]) == m_engine.due[duty])
    {
        return;
    }
    timer.event.Cancel();
    if (duty == TDMA_DUTY_LISTEN)
    {
        m_nextWindow = timer.at == TDMA_NEVER ? Time::Max()
                                              : Simulator::Now() + m_clock.UntilNetwork(timer.at);
    }
    if (timer.at != TDMA_NEVER && (duty != TDMA_DUTY_LISTEN || !m_listening.IsSkipping()))
    {
        timer.event =
            Simulator::Schedule(m_clock.UntilNetwork(timer.at), &TdmaDataPlane::Do, this, duty);
    }
}

void
TdmaDataPlane::Do(tdma_duty duty)
{
    m_listening.CatchUp();
    m_timers[duty].event = {};
    tdma_action action =
        tdma_engine_do(&m_engine, duty, m_clock.GetNetworkUs(), m_radio.IsTransmitting());
    if (action.kind == TDMA_ACTION_LISTEN)
    {
        Listen(action.listening, action.channel, Simulator::Now());
    }
    else if (action.kind == TDMA_ACTION_ACK)
    {
        TdmaFrame ack;
        ack.kind = TdmaFrame::ACK;
        ack.sequence = action.sequence;
        m_radio.Transmit(ack.Build(), MicroSeconds(action.lead_us), m_powerDbm, action.channel);
    }
    else if (action.kind == TDMA_ACTION_SEND)
    {
        Send(action);
        if (action.wants_ack)
        {
            m_ackEvent =
                Simulator::Schedule(MicroSeconds(action.listening.from_us),
                                    [this, listening = action.listening, channel = action.channel] {
                                        m_listening.CatchUp();
                                        Listen(listening, channel, Simulator::Now());
                                    });
        }
    }
    // The next cell can be due at the very time for which this timer was set.
    if (m_timers[duty].event == EventId())
    {
        m_timers[duty].at = TDMA_NEVER;
        m_nextWindow = duty == TDMA_DUTY_LISTEN ? Time::Max() : m_nextWindow;
    }
    SetTimer(duty);
    Contend();
}

void
TdmaDataPlane::Send(const tdma_action& action)
{
    TdmaFrame& frame = static_cast<Entry*>(action.packet)->frame;
    frame.ackRequest = action.wants_ack;
    frame.isContended = m_engine.is_contending;
    m_radio.Transmit(frame.Build(), MicroSeconds(action.lead_us), m_powerDbm, action.channel);
}

void
TdmaDataPlane::Listen(const tdma_listening& listening, uint8_t channel, const Time& opens)
{
    m_listening.Open(
        {channel,
         opens,
         MicroSeconds(listening.latest_start_us - listening.from_us + TDMA_SYNC_HEADER_US),
         opens + MicroSeconds(listening.latest_end_us - listening.from_us) - TimeStep(1)});
}

void
TdmaDataPlane::Replay()
{
    Time now = Simulator::Now();
    for (bool isFirst = true; m_nextWindow < now; isFirst = false)
    {
        tdma_action action =
            tdma_engine_do(&m_engine, TDMA_DUTY_LISTEN, m_engine.due[TDMA_DUTY_LISTEN], false);
        if (action.kind == TDMA_ACTION_LISTEN)
        {
            Listen(action.listening, action.channel, m_nextWindow);
        }
        if (action.kind == TDMA_ACTION_LISTEN && isFirst)
        {
            // Skip only to a microsecond before now. A window that opens at this very time must not
            // be booked as idle because of the clock's rounding.
            uint64_t skipped = tdma_engine_skip_listening(&m_engine, m_clock.GetNetworkUs() - 1);
            m_listening.Book(skipped,
                             MicroSeconds(action.listening.latest_start_us + TDMA_SYNC_HEADER_US));
        }
        m_timers[TDMA_DUTY_LISTEN].event.Cancel();
        m_timers[TDMA_DUTY_LISTEN] = {m_engine.due[TDMA_DUTY_LISTEN], {}};
        m_nextWindow = m_engine.due[TDMA_DUTY_LISTEN] == TDMA_NEVER
                           ? Time::Max()
                           : m_clock.WhenNetwork(m_engine.due[TDMA_DUTY_LISTEN]);
    }
}

void
TdmaDataPlane::Arm()
{
    EventId& event = m_timers[TDMA_DUTY_LISTEN].event;
    if (m_nextWindow != Time::Max() && event.IsExpired())
    {
        // Without ns-3's assertions, time would run backwards with no word.
        NS_ABORT_MSG_IF(m_nextWindow < Simulator::Now(), "TdmaMac: an idle slot was not booked");
        event = Simulator::Schedule(m_nextWindow - Simulator::Now(),
                                    &TdmaDataPlane::Do,
                                    this,
                                    TDMA_DUTY_LISTEN);
    }
}

bool
TdmaDataPlane::OnData(const TdmaFrame& frame)
{
    bool wantsAck = frame.ackRequest && !TdmaIsGroup(frame.destination);
    if ((wantsAck || frame.isContended) && m_engine.sender_count == m_senders.size())
    {
        m_senders.emplace_back();
        tdma_engine_set_senders(&m_engine,
                                m_senders.data(),
                                static_cast<uint32_t>(m_senders.size()));
    }
    tdma_engine_contend_on(&m_engine, m_radio.GetControlChannel());
    auto* receive = frame.isContended ? tdma_engine_receive_contended : tdma_engine_receive;
    bool isNew = receive(&m_engine,
                         m_clock.GetNetworkUs(),
                         TdmaAddressToInt(frame.source),
                         frame.sequence,
                         wantsAck);
    SetTimer(TDMA_DUTY_ACK);
    return isNew;
}

void
TdmaDataPlane::OnAck(uint8_t sequence)
{
    tdma_engine_receive_ack(&m_engine, sequence);
}

} // namespace ns3
