// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-forwarder.h"

#include "tdma-flow-tag.h"

#include "ns3/log.h"
#include "ns3/simulator.h"

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("TdmaForwarder");

TdmaForwarder::TdmaForwarder(const Ptr<NetDevice>& device)
    : m_device(device),
      m_view(TdmaDeviceView::Get(device))
{
}

void
TdmaForwarder::SetRoute(Route route)
{
    m_route = std::move(route);
}

bool
TdmaForwarder::HasRoute() const
{
    return m_route && m_route();
}

void
TdmaForwarder::StartRelaying()
{
    // The view holds the forwarder until it is disposed of, which breaks the cycle.
    TdmaDeviceView::Listener listener;
    listener.received = [self = Ptr<TdmaForwarder>(this)](const Ptr<const Packet>& packet,
                                                          Mac16Address) {
        uint8_t first = 0;
        if (packet->CopyData(&first, 1) == 1 && first == FIRST_BYTE)
        {
            // After the other listeners have seen it, and the stock MAC has begun its ACK.
            Simulator::ScheduleNow([self, packet] { self->Relay(packet); });
        }
    };
    m_view->Subscribe(listener);
}

void
TdmaForwarder::Relay(const Ptr<const Packet>& packet) const
{
    TdmaFlowTag tag;
    if (packet->PeekPacketTag(tag) && tag.GetDestination() != m_view->GetAddress())
    {
        Send(packet->Copy(), tag.GetDestination());
    }
}

void
TdmaForwarder::Send(const Ptr<Packet>& packet, Mac16Address destination) const
{
    if (std::optional<Address> hop = m_route ? m_route() : std::nullopt)
    {
        m_device->Send(packet, *hop, 0);
        return;
    }
    NS_LOG_INFO(m_view->GetAddress() << " has no route to " << destination);
    m_view->Discard({packet, destination, Simulator::Now()}, TdmaDropReason::NO_ROUTE);
}

Ptr<TdmaDeviceView>
TdmaForwarder::GetView() const
{
    return m_view;
}

} // namespace ns3
