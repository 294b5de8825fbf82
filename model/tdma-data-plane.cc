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

TdmaDataPlane::TdmaDataPlane(TdmaRadio& radio, const TdmaClock& clock, Listener listener)
    : m_radio(radio),
      m_clock(clock),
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
TdmaDataPlane::Follow(const tdma_timetable& timetable, const std::vector<tdma_neighbor>& neighbors)
{
    m_cycle = timetable;
    m_layout = GetLayout(m_settings);
    m_listenEvent.Cancel();
    m_listenSlots.clear();
    m_routes.clear();
    m_groupLane = DATA_LANE;
    for (auto& lane : m_lanes)
    {
        // A packet that has been on the air stays, and the others are routed anew.
        auto waiting = lane.queue.begin() + (lane.tries > 0 ? 1 : 0);
        m_held.insert(m_held.begin(), waiting, lane.queue.end());
        lane.queue.erase(waiting, lane.queue.end());
        lane.slots.clear();
        if (!lane.isInSlot)
        {
            lane.event.Cancel();
            lane.isPending = false;
        }
    }
    if (timetable.access != TDMA_ACCESS_DATA)
    {
        return;
    }
    Plan(neighbors);
    ScheduleListening(m_clock.GetNextNetworkUs());
    for (auto& lane : m_lanes)
    {
        ScheduleSlot(lane, m_clock.GetNextNetworkUs());
    }
    while (timetable.slot != 0 && !m_held.empty())
    {
        TdmaTxItem item = m_held.front();
        m_held.pop_front();
        Route(item);
    }
}

void
TdmaDataPlane::Plan(const std::vector<tdma_neighbor>& neighbors)
{
    const tdma_timetable timetable = m_cycle;
    m_cycle.frame = timetable.data_slots + timetable.broadcast_slots;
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
    if (timetable.listens_in_every_slot)
    {
        m_listenSlots.clear();
        AddRepeats(m_listenSlots, 1, 1, m_cycle.frame);
    }
    std::sort(m_listenSlots.begin(), m_listenSlots.end());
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
    m_radio.SetListening(TdmaRadio::DATA_PLANE, false);
    for (const auto& item : lost)
    {
        m_listener.dropped(item, TdmaDropReason::NODE_FAILED);
    }
}

void
TdmaDataPlane::Recover()
{
    m_failed = false;
}

void
TdmaDataPlane::Dispose()
{
    for (auto& lane : m_lanes)
    {
        lane.event.Cancel();
        lane = {};
    }
    m_cycle = {};
    m_lastReceived.clear();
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
    if (m_cycle.access == TDMA_ACCESS_DATA && m_cycle.slot != 0 && m_held.empty())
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
    ScheduleSlot(lane, m_clock.GetNextNetworkUs());
    return true;
}

std::optional<tdma_time>
TdmaDataPlane::NextStart(const std::vector<uint16_t>& slots, tdma_time from) const
{
    if (slots.empty())
    {
        return std::nullopt;
    }
    from = std::max(from, m_cycle.from_us);
    tdma_time slotsLeft = (tdma_slot_start(&m_cycle, 1, from) - from) / m_cycle.slot_us;
    auto next = std::upper_bound(slots.begin(), slots.end(), m_cycle.frame - slotsLeft);
    tdma_time start = tdma_slot_start(&m_cycle, next == slots.end() ? slots.front() : *next, from);
    return m_cycle.until_us == 0 || start < m_cycle.until_us ? std::optional(start) : std::nullopt;
}

Time
TdmaDataPlane::GetFrameEnd() const
{
    return MicroSeconds(m_layout.frame_us +
                        tdma_airtime_us(m_settings.maxPayload + TDMA_HEADER_BYTES));
}

void
TdmaDataPlane::ScheduleSlot(Lane& lane, tdma_time from)
{
    if (lane.isPending || lane.queue.empty())
    {
        return;
    }
    if (std::optional<tdma_time> start = NextStart(lane.slots, from))
    {
        lane.isPending = true;
        lane.event =
            Simulator::Schedule(m_clock.UntilNetwork(*start), [this, &lane] { BeginSlot(lane); });
    }
}

void
TdmaDataPlane::BeginSlot(Lane& lane)
{
    // The radio can still be busy with the node's last control frame.
    if (m_radio.IsTransmitting())
    {
        lane.isPending = false;
        ScheduleSlot(lane, m_clock.GetNetworkUs() + 1);
        return;
    }
    lane.isInSlot = true;
    if (lane.tries++ == 0)
    {
        lane.frame = m_listener.frame(lane.queue.front());
        lane.frame.ackRequest = m_settings.useAcks && !TdmaIsGroup(lane.frame.destination);
        m_listener.sending(lane.queue.front());
    }
    // A listener may have stopped the node.
    if (m_failed)
    {
        return;
    }
    m_radio.Transmit(lane.frame.Build(), MicroSeconds(m_layout.frame_us), m_settings.powerDbm);
    lane.awaitsAck = lane.frame.ackRequest;
    if (lane.awaitsAck)
    {
        m_ackEvent = Simulator::Schedule(GetFrameEnd(), [this] {
            Listen(MicroSeconds(m_layout.ack_us) + m_settings.guard - GetFrameEnd(),
                   MicroSeconds(m_layout.length_us) - GetFrameEnd());
        });
    }
    lane.event =
        Simulator::Schedule(m_clock.UntilNetwork(m_clock.GetNetworkUs() + m_layout.length_us),
                            [this, &lane] { EndSlot(lane); });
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
    lane.isPending = lane.isInSlot = false;
    ScheduleSlot(lane, m_clock.GetNetworkUs());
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
TdmaDataPlane::ScheduleListening(tdma_time from)
{
    if (std::optional<tdma_time> start = NextStart(m_listenSlots, from))
    {
        m_listenEvent = Simulator::Schedule(m_clock.UntilNetwork(*start), [this, start] {
            Listen(MicroSeconds(m_layout.frame_us) + m_settings.guard,
                   GetFrameEnd() + m_settings.guard);
            ScheduleListening(*start + 1);
        });
    }
}

void
TdmaDataPlane::Listen(const Time& latestStart, const Time& latestEnd)
{
    m_radio.SetListening(TdmaRadio::DATA_PLANE, true);
    m_sleepEvent.Cancel();
    Time limit = Simulator::Now() + latestEnd - TimeStep(1);
    m_sleepEvent = Simulator::Schedule(latestStart + NanoSeconds(tdma::PREAMBLE_NS), [this, limit] {
        Time wait = Min(m_radio.GetReceptionEnd() + TimeStep(1), limit) - Simulator::Now();
        if (wait.IsStrictlyPositive())
        {
            m_sleepEvent = Simulator::Schedule(wait,
                                               &TdmaRadio::SetListening,
                                               &m_radio,
                                               TdmaRadio::DATA_PLANE,
                                               false);
        }
        else
        {
            m_radio.SetListening(TdmaRadio::DATA_PLANE, false);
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
        // Under upkeep a retry can also wait for a window, or for a new slot. A sender needs 256
        // frames to wrap around, and half of those is a safe limit.
        if (m_cycle.until_us != 0)
        {
            retryWindow = MicroSeconds(uint64_t{m_cycle.slot_us} * m_cycle.frame * 128);
        }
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
    tdma_time now = m_clock.GetNetworkUs();
    tdma_time turnAt =
        now - (now - m_cycle.start_us) % m_cycle.slot_us + m_layout.ack_us - TDMA_TURNAROUND_US;
    if (!m_settings.useAcks || turnAt < now)
    {
        return;
    }
    m_ackEvent = Simulator::Schedule(m_clock.UntilNetwork(turnAt), [this, sequence] {
        TdmaFrame ack;
        ack.kind = TdmaFrame::ACK;
        ack.sequence = sequence;
        if (!m_radio.IsTransmitting())
        {
            m_radio.Transmit(ack.Build(), MicroSeconds(TDMA_TURNAROUND_US), m_settings.powerDbm);
        }
    });
}

} // namespace ns3
