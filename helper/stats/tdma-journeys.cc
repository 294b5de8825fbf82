// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-journeys.h"

#include "ns3/simulator.h"
#include "ns3/tdma-flow-tag.h"
#include "ns3/tdma-frame.h"

#include <algorithm>

namespace ns3::tdma
{

Journeys::Journeys(FlowBook& book)
    : m_book(book)
{
}

void
Journeys::OnHeld(const TdmaDeviceView& node, const TdmaTxItem& item, const Audience& audience)
{
    TdmaFlowTag tag;
    uint64_t uid = item.packet->GetUid();
    if (!item.packet->PeekPacketTag(tag))
    {
        return;
    }
    m_senders.insert(node.GetAddress());
    if (m_journeys.count(uid) > 0 || m_strays.count(uid) > 0)
    {
        return;
    }
    if (tag.answers)
    {
        if (auto query = m_unanswered.extract(*tag.answers))
        {
            Journey& journey = m_journeys[uid] = std::move(query.mapped());
            journey.ends[0].address = tag.GetDestination();
            journey.isForAnySink = tag.isForAnySink;
            journey.isQuery = false;
        }
        return;
    }
    Journey& journey = m_journeys[uid] =
        {{}, item.queued, 0, TdmaIsGroup(tag.GetDestination()), tag.isForAnySink, tag.isQuery};
    for (Mac16Address end : journey.isBroadcast ? audience() : std::vector{tag.GetDestination()})
    {
        TdmaFlowStats& stats = m_book.Counts(item.queued)
                                   ? m_book.flows[{TdmaFlowId::END_TO_END, node.GetAddress(), end}]
                                   : m_book.uncounted;
        stats.AddSent(item.queued, item.packet->GetSize());
        m_book.Tell(item.queued, &TdmaFlowObserver::offered, TdmaFlowId::END_TO_END, item.queued);
        journey.ends.push_back({end, &stats});
    }
}

void
Journeys::OnSending(uint64_t uid)
{
    if (auto journey = m_journeys.find(uid);
        journey != m_journeys.end() && journey->second.hops == 0)
    {
        for (const End& end : journey->second.ends)
        {
            end.stats->airPackets++;
        }
    }
}

void
Journeys::OnHeard(const Ptr<const Packet>& packet, Mac16Address source)
{
    TdmaFlowTag tag;
    if (packet->PeekPacketTag(tag) && m_journeys.count(packet->GetUid()) == 0 &&
        m_senders.count(source) > 0)
    {
        m_strays.insert(packet->GetUid());
    }
}

void
Journeys::OnHop(const TdmaDeviceView& node, const Ptr<const Packet>& packet, uint32_t hopsBefore)
{
    auto found = m_journeys.find(packet->GetUid());
    if (found == m_journeys.end())
    {
        return;
    }
    Journey& journey = found->second;
    auto end = std::find_if(journey.ends.begin(), journey.ends.end(), [&](const End& one) {
        return one.address == node.GetAddress() || (journey.isForAnySink && node.IsSink());
    });
    journey.hops = hopsBefore + 1;
    if (end == journey.ends.end())
    {
        return;
    }
    if (journey.isQuery)
    {
        m_unanswered.insert(m_journeys.extract(found));
        return;
    }
    end->stats->AddReceived(journey.start, Simulator::Now(), packet->GetSize());
    end->stats->timesForwarded += hopsBefore;
    m_book.Tell(journey.start, &TdmaFlowObserver::arrived, TdmaFlowId::END_TO_END, journey.start);
    journey.ends.erase(end);
    if (!journey.isBroadcast)
    {
        m_journeys.erase(found);
    }
}

void
Journeys::OnFinished(const TdmaTxItem& item, const TdmaFlowObserver::Loss& loss, bool hasArrived)
{
    auto found = m_journeys.find(item.packet->GetUid());
    if (found == m_journeys.end() || (hasArrived && !found->second.isBroadcast))
    {
        return;
    }
    const Journey& journey = found->second;
    for (const End& end : journey.ends)
    {
        end.stats->AddLost(loss.reason, item.packet->GetSize());
        m_book.Tell(journey.start,
                    &TdmaFlowObserver::lost,
                    TdmaFlowId::END_TO_END,
                    TdmaFlowObserver::Loss{loss.holder,
                                           journey.isBroadcast ? end.address : loss.nextHop,
                                           loss.reason});
    }
    m_journeys.erase(found);
}

std::optional<uint32_t>
Journeys::GetHops(uint64_t uid) const
{
    auto journey = m_journeys.find(uid);
    return journey == m_journeys.end() ? std::nullopt : std::optional(journey->second.hops);
}

size_t
Journeys::CountUnderWay() const
{
    return m_journeys.size() + m_unanswered.size();
}

} // namespace ns3::tdma
