// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-data-plane.h"

#include "tdma/wire.h"

#include "ns3/simulator.h"

#include <algorithm>
#include <array>

namespace ns3
{
namespace
{

Time
NextStart(const tdma_timetable& timetable, uint16_t slot, const Time& from)
{
    auto fromUs = static_cast<tdma_time>((from.GetNanoSeconds() + 999) / 1000);
    return MicroSeconds(tdma_slot_start(&timetable, slot, fromUs));
}

} // namespace

std::ostream&
operator<<(std::ostream& os, TdmaDropReason reason)
{
    constexpr std::array NAMES{"QUEUE_FULL",
                               "TOO_LARGE",
                               "NOT_A_RECEIVER",
                               "NO_ACK",
                               "LOST_ON_AIR",
                               "NODE_FAILED",
                               "DUPLICATE"};
    return os << NAMES.at(static_cast<size_t>(reason));
}

TdmaDataPlane::TdmaDataPlane(TdmaRadio& radio, Listener listener)
    : m_radio(radio),
      m_listener(std::move(listener))
{
}

void
TdmaDataPlane::Configure(const Settings& settings)
{
    m_settings = settings;
}

tdma_slot_layout
TdmaDataPlane::GetLayout(const Settings& settings)
{
    // Any payload may need the wrapping that keeps it apart from control messages.
    return tdma_layout_slot(settings.maxPayload + TDMA_HEADER_BYTES,
                            static_cast<uint32_t>(settings.guard.GetMicroSeconds()),
                            settings.useAcks);
}

void
TdmaDataPlane::Start(const tdma_timetable& timetable,
                     const std::vector<TdmaAssignment>& senders,
                     uint32_t longestFrame)
{
    m_timetable = timetable;
    m_layout = GetLayout(m_settings);
    m_longestFrame = longestFrame;
    m_listenCycle = timetable;
    for (const auto& sender : senders)
    {
        m_listenCycle.frame = std::max(m_listenCycle.frame, sender.frame);
    }
    for (const auto& sender : senders)
    {
        for (uint32_t slot = sender.slot; slot <= m_listenCycle.frame; slot += sender.frame)
        {
            m_listenSlots.push_back(static_cast<uint16_t>(slot));
        }
    }
    std::sort(m_listenSlots.begin(), m_listenSlots.end());
    ScheduleListening(Simulator::Now());
    ScheduleOwnSlot();
}

void
TdmaDataPlane::Fail()
{
    m_failed = true;
    std::deque<TdmaTxItem> lost;
    lost.swap(m_queue);
    Dispose();
    for (const auto& item : lost)
    {
        m_listener.dropped(item, TdmaDropReason::NODE_FAILED);
    }
}

void
TdmaDataPlane::Dispose()
{
    m_ownSlotEvent.Cancel();
    m_listenEvent.Cancel();
    m_sleepEvent.Cancel();
    m_ackEvent.Cancel();
    m_queue.clear();
}

size_t
TdmaDataPlane::GetQueueLength() const
{
    return m_queue.size();
}

bool
TdmaDataPlane::Enqueue(const TdmaTxItem& item)
{
    std::optional<TdmaDropReason> refusal;
    if (m_failed)
    {
        refusal = TdmaDropReason::NODE_FAILED;
    }
    else if (item.packet->GetSize() > m_settings.maxPayload)
    {
        refusal = TdmaDropReason::TOO_LARGE;
    }
    else if (m_queue.size() >= m_settings.queueLimit)
    {
        refusal = TdmaDropReason::QUEUE_FULL;
    }
    if (refusal)
    {
        m_listener.dropped(item, *refusal);
        return false;
    }
    m_queue.push_back(item);
    m_listener.queued(item);
    ScheduleOwnSlot();
    return true;
}

Time
TdmaDataPlane::GetFrameEnd() const
{
    return MicroSeconds(m_layout.frame_us +
                        tdma_airtime_us(m_settings.maxPayload + TDMA_HEADER_BYTES));
}

void
TdmaDataPlane::ScheduleOwnSlot()
{
    if (m_timetable.access == TDMA_ACCESS_DATA && !m_ownSlotPending && !m_queue.empty())
    {
        m_ownSlotPending = true;
        Time now = Simulator::Now();
        m_ownSlotEvent = Simulator::Schedule(NextStart(m_timetable, m_timetable.slot, now) - now,
                                             &TdmaDataPlane::BeginOwnSlot,
                                             this);
    }
}

void
TdmaDataPlane::BeginOwnSlot()
{
    while (!m_queue.empty() && !TdmaIsGroup(m_queue.front().destination) &&
           !m_listener.isReceiver(m_queue.front().destination))
    {
        TdmaTxItem item = m_queue.front();
        m_queue.pop_front();
        m_listener.dropped(item, TdmaDropReason::NOT_A_RECEIVER);
    }
    // The radio can still be busy with the node's last control frame.
    if (m_queue.empty() || m_radio.IsTransmitting())
    {
        m_ownSlotEvent = Simulator::Schedule(TimeStep(1), [this] {
            m_ownSlotPending = false;
            ScheduleOwnSlot();
        });
        return;
    }
    if (m_tries++ == 0)
    {
        m_frame = m_listener.frame(m_queue.front());
        m_frame.ackRequest = m_settings.useAcks && !TdmaIsGroup(m_frame.destination);
        m_listener.sending(m_queue.front());
    }
    m_radio.Transmit(m_frame.Build(), MicroSeconds(m_layout.frame_us));
    m_awaitingAck = m_frame.ackRequest;
    if (m_awaitingAck)
    {
        m_ackEvent = Simulator::Schedule(GetFrameEnd(), [this] {
            Listen(MicroSeconds(m_layout.ack_us) + m_settings.guard - GetFrameEnd(),
                   MicroSeconds(m_layout.length_us) - GetFrameEnd());
        });
    }
    m_ownSlotEvent =
        Simulator::Schedule(MicroSeconds(m_layout.length_us), &TdmaDataPlane::EndOwnSlot, this);
}

void
TdmaDataPlane::EndOwnSlot()
{
    bool unanswered = m_awaitingAck;
    m_awaitingAck = false;
    if (!unanswered || m_tries > m_settings.maxRetries)
    {
        TdmaTxItem item = m_queue.front();
        m_queue.pop_front();
        m_tries = 0;
        if (unanswered)
        {
            m_listener.dropped(item, TdmaDropReason::NO_ACK);
        }
        else
        {
            m_listener.done(item);
        }
    }
    m_ownSlotPending = false;
    ScheduleOwnSlot();
}

void
TdmaDataPlane::OnAck(uint8_t sequence)
{
    if (sequence == m_frame.sequence)
    {
        m_awaitingAck = false;
    }
}

void
TdmaDataPlane::ScheduleListening(const Time& from)
{
    if (m_listenSlots.empty())
    {
        return;
    }
    Time slot = MicroSeconds(m_timetable.slot_us);
    Time nextFrame = NextStart(m_listenCycle, 1, from);
    int64_t slotsLeft = Div(nextFrame - from, slot);
    auto next = std::upper_bound(m_listenSlots.begin(),
                                 m_listenSlots.end(),
                                 m_listenCycle.frame - slotsLeft);
    Time start =
        NextStart(m_listenCycle, next == m_listenSlots.end() ? m_listenSlots.front() : *next, from);
    m_listenEvent = Simulator::Schedule(start - Simulator::Now(), [this, slot] {
        Listen(MicroSeconds(m_layout.frame_us) + m_settings.guard,
               GetFrameEnd() + m_settings.guard);
        ScheduleListening(Simulator::Now() + slot);
    });
}

void
TdmaDataPlane::Listen(const Time& latestStart, const Time& latestEnd)
{
    m_radio.SetListening(true);
    Time limit = Simulator::Now() + latestEnd - TimeStep(1);
    m_sleepEvent = Simulator::Schedule(latestStart, [this, limit] {
        Time wait = Min(m_radio.GetReceptionEnd() + TimeStep(1), limit) - Simulator::Now();
        if (wait.IsStrictlyPositive())
        {
            m_sleepEvent = Simulator::Schedule(wait, &TdmaRadio::SetListening, &m_radio, false);
        }
        else
        {
            m_radio.SetListening(false);
        }
    });
}

bool
TdmaDataPlane::OnData(const TdmaFrame& frame)
{
    if (!frame.ackRequest || TdmaIsGroup(frame.destination))
    {
        return true;
    }
    Time now = Simulator::Now();
    Time retryWindow = Time::Max();
    if (m_timetable.access == TDMA_ACCESS_DATA)
    {
        SendAck(frame.sequence);
        // Any later, the same number is a new frame after the sequence has wrapped around.
        retryWindow = MicroSeconds(uint64_t{m_timetable.slot_us} *
                                   (uint64_t{m_longestFrame} * m_settings.maxRetries + 1));
    }
    auto [last, isFirst] = m_lastReceived.try_emplace(frame.source);
    bool isNew =
        isFirst || last->second.sequence != frame.sequence || now - last->second.time > retryWindow;
    last->second = {frame.sequence, now};
    return isNew;
}

void
TdmaDataPlane::SendAck(uint8_t sequence)
{
    Time intoSlot = Rem(Simulator::Now() - MicroSeconds(m_timetable.start_us),
                        MicroSeconds(m_timetable.slot_us));
    Time wait = MicroSeconds(m_layout.ack_us) - MicroSeconds(TDMA_TURNAROUND_US) - intoSlot;
    if (!m_settings.useAcks || wait.IsStrictlyNegative())
    {
        return;
    }
    m_ackEvent = Simulator::Schedule(wait, [this, sequence] {
        TdmaFrame ack;
        ack.kind = TdmaFrame::ACK;
        ack.sequence = sequence;
        if (!m_radio.IsTransmitting())
        {
            m_radio.Transmit(ack.Build(), MicroSeconds(TDMA_TURNAROUND_US));
        }
    });
}

} // namespace ns3
