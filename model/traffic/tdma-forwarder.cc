// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-forwarder.h"

#include "ns3/log.h"
#include "ns3/simulator.h"

#include <algorithm>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("TdmaForwarder");

TypeId
TdmaForwarder::GetTypeId()
{
    static TypeId tid = TypeId("ns3::TdmaForwarder").SetParent<Object>().SetGroupName("LrWpanTdma");
    return tid;
}

Ptr<TdmaForwarder>
TdmaForwarder::GetRelay(const Ptr<NetDevice>& device)
{
    auto relay = device->GetObject<TdmaForwarder>();
    if (relay)
    {
        return relay;
    }
    relay = CreateObject<TdmaForwarder>(device);
    device->AggregateObject(relay);
    TdmaDeviceView::Listener listener;
    listener.received = [self = PeekPointer(relay)](const Ptr<const Packet>& packet,
                                                    Mac16Address source) {
        uint8_t first = 0;
        if (packet->CopyData(&first, 1) == 1 && first == FIRST_BYTE)
        {
            // After the other listeners have seen it, and the stock MAC has begun its ACK.
            Simulator::ScheduleNow([self, packet, source] { self->Relay(packet, source); });
        }
    };
    relay->m_view->Subscribe(listener);
    return relay;
}

TdmaForwarder::TdmaForwarder(const Ptr<NetDevice>& device)
    : m_device(PeekPointer(device)),
      m_view(PeekPointer(TdmaDeviceView::Get(device)))
{
}

void
TdmaForwarder::SetRoute(Route route)
{
    m_route = std::move(route);
}

void
TdmaForwarder::FollowRouter(const std::vector<TdmaForwarder*>& sinks)
{
    m_router = PeekPointer(m_device->GetObject<TdmaRouter>());
    NS_ABORT_MSG_UNLESS(m_router, "TdmaTrafficHelper: install the routing on the devices first");
    m_sinks = sinks;
    m_route = nullptr;
}

bool
TdmaForwarder::HasRoute() const
{
    return m_route ? m_route().has_value() : m_router && m_router->GetNextHop();
}

bool
TdmaForwarder::CanSend() const
{
    return m_view->IsAlive() ||
           (m_view->IsSink() && std::any_of(m_sinks.begin(), m_sinks.end(), [](const auto* sink) {
                return sink->m_view->IsAlive();
            }));
}

void
TdmaForwarder::Relay(const Ptr<const Packet>& packet, Mac16Address from) const
{
    TdmaFlowTag tag;
    if (!packet->PeekPacketTag(tag) || TdmaIsGroup(tag.GetDestination()) ||
        (tag.isForAnySink && m_view->IsSink()))
    {
        return;
    }
    if (tag.GetDestination() != m_view->GetAddress())
    {
        Pass(packet->Copy(), from);
    }
    else if (tag.isQuery && !m_sinks.empty())
    {
        Answer(*packet);
    }
}

void
TdmaForwarder::Answer(const Packet& query) const
{
    std::vector<uint8_t> bytes(query.GetSize());
    auto answer = Create<Packet>(bytes.data(), query.CopyData(bytes.data(), query.GetSize()));
    TdmaFlowTag tag(m_sinks[0]->m_view->GetAddress());
    tag.isForAnySink = true;
    tag.answers = query.GetUid();
    answer->AddPacketTag(tag);
    Send(answer);
}

const TdmaForwarder&
TdmaForwarder::ChooseExit(const TdmaFlowTag& tag) const
{
    const TdmaForwarder* exit = this;
    std::optional<TdmaRouter::WayDown> way;
    for (size_t i = 0; i <= m_sinks.size() && m_sinks.size() > 1 && m_view->IsSink(); i++)
    {
        const TdmaForwarder* sink = i == 0 ? this : m_sinks[i - 1];
        auto other = sink->m_router->GetWayDown(tag.GetDestination());
        if (other && (!way || other->ageS < way->ageS))
        {
            exit = sink;
            way = other;
        }
    }
    return *exit;
}

bool
TdmaForwarder::SendByRouter(const Ptr<Packet>& packet, TdmaFlowTag tag, Mac16Address from) const
{
    // Outdated routes could lead in a circle.
    constexpr uint16_t MOST_HOPS = 4096;
    const TdmaForwarder& exit = ChooseExit(tag);
    std::optional<Mac16Address> hop = exit.m_router->Forward(
        tag.isForAnySink ? std::nullopt : std::optional(tag.GetDestination()),
        &exit == this ? from : exit.m_view->GetAddress(),
        tag.marks);
    if (!hop || tag.hops++ == MOST_HOPS || (m_route && !tag.marks.goes_down))
    {
        return false;
    }
    packet->ReplacePacketTag(tag);
    exit.m_device->Send(packet, *hop, 0);
    return true;
}

void
TdmaForwarder::Send(const Ptr<Packet>& packet) const
{
    Pass(packet, m_view->GetAddress());
}

void
TdmaForwarder::Pass(const Ptr<Packet>& packet, Mac16Address from) const
{
    TdmaFlowTag tag;
    bool isTagged = packet->PeekPacketTag(tag);
    if (isTagged && TdmaIsGroup(tag.GetDestination()))
    {
        m_device->Send(packet, m_device->GetBroadcast(), 0);
        return;
    }
    if (isTagged && m_router && SendByRouter(packet, tag, from))
    {
        return;
    }
    // A packet that is on its way down would only come back from the parent.
    if (std::optional<Address> hop = m_route && !tag.marks.goes_down ? m_route() : std::nullopt)
    {
        m_device->Send(packet, *hop, 0);
        return;
    }
    NS_LOG_INFO(m_view->GetAddress() << " has no route to " << tag.GetDestination());
    m_view->Discard({packet, tag.GetDestination(), Simulator::Now()}, TdmaDropReason::NO_ROUTE);
}

Ptr<TdmaDeviceView>
TdmaForwarder::GetView() const
{
    return m_view;
}

} // namespace ns3
