// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-data-plane.h"

#include "tdma/wire.h"

#include "ns3/simulator.h"

#include <algorithm>
#include <utility>

namespace ns3
{
namespace
{

void
AddRepeats(std::vector<uint16_t>& slots, uint32_t slot, uint32_t period, uint32_t last)
{
    for (; slot != 0 && slot <= last; slot += period)
    {
        slots.push_back(static_cast<uint16_t>(slot));
    }
}

} // namespace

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
TdmaDataPlane::Start(const tdma_timetable& timetable, const std::vector<tdma_neighbor>& neighbors)
{
    m_cycle = timetable;
    m_cycle.frame = timetable.data_slots + timetable.broadcast_slots;
    m_layout = GetLayout(m_settings);
    bool broadcasts = timetable.broadcast_slots > 0;
    AddRepeats(m_lanes[DATA_LANE].slots, timetable.slot, timetable.frame, timetable.data_slots);
    if (broadcasts)
    {
        m_lanes[BROADCAST_LANE].slots.push_back(timetable.data_slots + timetable.broadcast_slot);
    }
    for (const auto& neighbor : neighbors)
    {
        Mac16Address address = TdmaAddressFromInt(neighbor.address);
        if (neighbor.is_receiver)
        {
            m_routes[address] = DATA_LANE;
        }
        else if (neighbor.carries_data && broadcasts)
        {
            m_routes[address] = m_groupLane = BROADCAST_LANE;
        }
        if (neighbor.is_sender)
        {
            AddRepeats(m_listenSlots, neighbor.slot, neighbor.period, timetable.data_slots);
        }
        if (neighbor.carries_data && broadcasts)
        {
            m_listenSlots.push_back(timetable.data_slots + neighbor.control_slot);
        }
    }
    std::sort(m_listenSlots.begin(), m_listenSlots.end());
    ScheduleListening(Simulator::Now());
    for (const auto& item : std::exchange(m_held, {}))
    {
        Route(item);
    }
}

void
TdmaDataPlane::Fail()
{
    m_failed = true;
    std::deque<TdmaTxItem> lost = m_held;
    for (const auto& lane : m_lanes)
    {
        lost.insert(lost.end(), lane.queue.begin(), lane.queue.end());
    }
    Dispose();
    for (const auto& item : lost)
    {
        m_listener.dropped(item, TdmaDropReason::NODE_FAILED);
    }
}

void
TdmaDataPlane::Dispose()
{
    for (auto& lane : m_lanes)
    {
        lane.event.Cancel();
        lane.queue.clear();
    }
    m_listenEvent.Cancel();
    m_sleepEvent.Cancel();
    m_ackEvent.Cancel();
    m_held.clear();
}

size_t
TdmaDataPlane::GetQueueLength() const
{
    return m_held.size() + m_lanes[DATA_LANE].queue.size() + m_lanes[BROADCAST_LANE].queue.size();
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
    else if (GetQueueLength() >= m_settings.queueLimit)
    {
        refusal = TdmaDropReason::QUEUE_FULL;
    }
    if (refusal)
    {
        m_listener.dropped(item, *refusal);
        return false;
    }
    m_listener.queued(item);
    if (m_cycle.access == TDMA_ACCESS_DATA)
    {
        return Route(item);
    }
    m_held.push_back(item);
    return true;
}

bool
TdmaDataPlane::Route(const TdmaTxItem& item)
{
    auto route = m_routes.find(item.destination);
    if (route == m_routes.end() && !TdmaIsGroup(item.destination))
    {
        m_listener.dropped(item, TdmaDropReason::NOT_A_RECEIVER);
        return false;
    }
    Lane& lane = m_lanes.at(route == m_routes.end() ? m_groupLane : route->second);
    lane.queue.push_back(item);
    ScheduleSlot(lane, Simulator::Now());
    return true;
}

Time
TdmaDataPlane::NextStart(const std::vector<uint16_t>& slots, const Time& from) const
{
    auto fromUs = static_cast<tdma_time>((from.GetNanoSeconds() + 999) / 1000);
    tdma_time slotsLeft = (tdma_slot_start(&m_cycle, 1, fromUs) - fromUs) / m_cycle.slot_us;
    auto next = std::upper_bound(slots.begin(), slots.end(), m_cycle.frame - slotsLeft);
    return MicroSeconds(
        tdma_slot_start(&m_cycle, next == slots.end() ? slots.front() : *next, fromUs));
}

Time
TdmaDataPlane::GetFrameEnd() const
{
    return MicroSeconds(m_layout.frame_us +
                        tdma_airtime_us(m_settings.maxPayload + TDMA_HEADER_BYTES));
}

void
TdmaDataPlane::ScheduleSlot(Lane& lane, const Time& from)
{
    if (!lane.isPending && !lane.queue.empty())
    {
        lane.isPending = true;
        lane.event = Simulator::Schedule(NextStart(lane.slots, from) - Simulator::Now(),
                                         [this, &lane] { BeginSlot(lane); });
    }
}

void
TdmaDataPlane::BeginSlot(Lane& lane)
{
    // The radio can still be busy with the node's last control frame.
    if (m_radio.IsTransmitting())
    {
        lane.isPending = false;
        ScheduleSlot(lane, Simulator::Now() + MicroSeconds(1));
        return;
    }
    if (lane.tries++ == 0)
    {
        lane.frame = m_listener.frame(lane.queue.front());
        lane.frame.ackRequest = m_settings.useAcks && !TdmaIsGroup(lane.frame.destination);
        m_listener.sending(lane.queue.front());
    }
    m_radio.Transmit(lane.frame.Build(), MicroSeconds(m_layout.frame_us));
    lane.awaitsAck = lane.frame.ackRequest;
    if (lane.awaitsAck)
    {
        m_ackEvent = Simulator::Schedule(GetFrameEnd(), [this] {
            Listen(MicroSeconds(m_layout.ack_us) + m_settings.guard - GetFrameEnd(),
                   MicroSeconds(m_layout.length_us) - GetFrameEnd());
        });
    }
    lane.event =
        Simulator::Schedule(MicroSeconds(m_layout.length_us), [this, &lane] { EndSlot(lane); });
}

void
TdmaDataPlane::EndSlot(Lane& lane)
{
    bool unanswered = std::exchange(lane.awaitsAck, false);
    if (!unanswered || lane.tries > m_settings.maxRetries)
    {
        TdmaTxItem item = lane.queue.front();
        lane.queue.pop_front();
        lane.tries = 0;
        if (unanswered)
        {
            m_listener.dropped(item, TdmaDropReason::NO_ACK);
        }
        else
        {
            m_listener.done(item);
        }
    }
    lane.isPending = false;
    ScheduleSlot(lane, Simulator::Now());
}

void
TdmaDataPlane::OnAck(uint8_t sequence)
{
    for (auto& lane : m_lanes)
    {
        lane.awaitsAck &= sequence != lane.frame.sequence;
    }
}

void
TdmaDataPlane::ScheduleListening(const Time& from)
{
    if (m_listenSlots.empty())
    {
        return;
    }
    m_listenEvent = Simulator::Schedule(NextStart(m_listenSlots, from) - Simulator::Now(), [this] {
        Listen(MicroSeconds(m_layout.frame_us) + m_settings.guard,
               GetFrameEnd() + m_settings.guard);
        ScheduleListening(Simulator::Now() + MicroSeconds(m_cycle.slot_us));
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
    if (m_cycle.access == TDMA_ACCESS_DATA)
    {
        SendAck(frame.sequence);
        // Any later, the same number is a new frame after the sequence has wrapped around.
        retryWindow = MicroSeconds(uint64_t{m_cycle.slot_us} *
                                   (uint64_t{m_cycle.frame} * m_settings.maxRetries + 1));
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
    Time intoSlot =
        Rem(Simulator::Now() - MicroSeconds(m_cycle.start_us), MicroSeconds(m_cycle.slot_us));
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
