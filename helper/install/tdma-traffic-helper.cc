// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-traffic-helper.h"

#include "ns3/node.h"

#include <algorithm>

namespace ns3
{
TdmaTrafficHelper::TdmaTrafficHelper(Time interval, uint32_t payloadBytes)
    : m_interval(std::move(interval)),
      m_payloadBytes(payloadBytes)
{
    NS_ABORT_MSG_IF(m_interval.IsStrictlyNegative(), "TdmaTrafficHelper: the interval is negative");
}

void
TdmaTrafficHelper::SetArrivals(TdmaArrivals arrivals)
{
    m_arrivals = arrivals;
}

void
TdmaTrafficHelper::Add(const NetDeviceContainer& devices)
{
    m_lastInstalled = m_sources.size();
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        Ptr<NetDevice> device = m_devices.emplace_back(devices.Get(i));
        NS_ABORT_MSG_IF(m_payloadBytes > device->GetMtu(),
                        "TdmaTrafficHelper: a payload of " << m_payloadBytes
                                                           << " bytes exceeds the MTU");
        auto source = m_sources.emplace_back(CreateObject<TdmaTrafficSource>());
        source->Configure(m_interval, m_payloadBytes, m_arrivals, true);
        source->SetForwarder(Create<TdmaForwarder>(device));
        device->GetNode()->AddApplication(source);
    }
    m_sends.resize(m_sources.size());
}

void
TdmaTrafficHelper::SetNextHop(size_t source, const std::optional<Address>& nextHop)
{
    m_sends[source] = nextHop.has_value();
    m_sources[source]->GetForwarder()->SetRoute([nextHop] { return nextHop; });
}

void
TdmaTrafficHelper::InstallNeighbors(const NetDeviceContainer& devices, const TdmaGraph& receivers)
{
    Add(devices);
    SetReceivers(receivers);
}

void
TdmaTrafficHelper::SetReceivers(const TdmaGraph& receivers, bool alwaysBroadcasts)
{
    for (size_t i = 0; m_lastInstalled + i < m_sources.size(); i++)
    {
        const auto& set = receivers.at(i);
        std::optional<Address> nextHop;
        if (!set.empty())
        {
            nextHop = set.size() == 1 && !alwaysBroadcasts
                          ? m_devices.at(m_lastInstalled + set[0])->GetAddress()
                          : m_devices[m_lastInstalled + i]->GetBroadcast();
        }
        SetNextHop(m_lastInstalled + i, nextHop);
    }
}

void
TdmaTrafficHelper::InstallConvergecast(const NetDeviceContainer& devices,
                                       const std::vector<uint32_t>& parents)
{
    Add(devices);
    SetParents(parents);
    for (size_t i = m_lastInstalled; i < m_sources.size(); i++)
    {
        m_sources[i]->GetForwarder()->StartRelaying();
    }
}

void
TdmaTrafficHelper::InstallConvergecast(const NetDeviceContainer& devices,
                                       const TdmaRoutingHelper& routing)
{
    Add(devices);
    Mac16Address sink = TdmaDeviceView::Get(devices.Get(routing.GetSink()))->GetAddress();
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        TdmaRouter* router = PeekPointer(devices.Get(i)->GetObject<TdmaRouter>());
        NS_ABORT_MSG_UNLESS(router, "TdmaTrafficHelper: install the routing on the devices first");
        TdmaTrafficSource& source = *m_sources[m_lastInstalled + i];
        source.SetDestination(sink,
                              i == routing.GetSink() ? TdmaTrafficSource::WithoutRoute::SKIP
                                                     : TdmaTrafficSource::WithoutRoute::DROP);
        source.GetForwarder()->SetRoute([router] {
            std::optional<Mac16Address> hop = router->GetNextHop();
            return hop ? std::optional<Address>(*hop) : std::nullopt;
        });
        source.GetForwarder()->StartRelaying();
        m_sends[m_lastInstalled + i] = i != routing.GetSink();
    }
}

ApplicationContainer
TdmaTrafficHelper::GetSources() const
{
    ApplicationContainer sources;
    for (const auto& source : m_sources)
    {
        sources.Add(source);
    }
    return sources;
}

void
TdmaTrafficHelper::SetParents(const std::vector<uint32_t>& parents, std::optional<uint32_t> sink)
{
    using WithoutRoute = TdmaTrafficSource::WithoutRoute;
    for (uint32_t i = 0; m_lastInstalled + i < m_sources.size(); i++)
    {
        uint32_t root = i;
        for (size_t hops = 0; parents.at(root) != root; hops++)
        {
            NS_ABORT_MSG_IF(hops > parents.size(), "TdmaTrafficHelper: the parents form a loop");
            root = parents[root];
        }
        TdmaTrafficSource& source = *m_sources[m_lastInstalled + i];
        bool mayWantSink = sink && sink != i;
        bool wantsSink =
            mayWantSink && (source.GetWithoutRoute() == WithoutRoute::DROP || root == sink);
        uint32_t destination = wantsSink ? *sink : root;
        source.SetDestination(
            m_sources.at(m_lastInstalled + destination)->GetForwarder()->GetView()->GetAddress(),
            wantsSink                  ? WithoutRoute::DROP
            : mayWantSink && root == i ? WithoutRoute::WITHHOLD
                                       : WithoutRoute::SKIP);
        SetNextHop(m_lastInstalled + i,
                   root != i && root == destination
                       ? std::optional(m_devices.at(m_lastInstalled + parents[i])->GetAddress())
                       : std::nullopt);
    }
}

void
TdmaTrafficHelper::Resume()
{
    for (size_t i = 0; i < m_sources.size() && m_interval.IsZero(); i++)
    {
        m_sources[i]->Refill();
    }
}

int64_t
TdmaTrafficHelper::AssignStreams(int64_t stream)
{
    // Those that send from the start come first, so that a silent node shifts no one's phase.
    for (bool sends : {true, false})
    {
        for (size_t i = 0; i < m_sources.size(); i++)
        {
            if (m_sends[i] == sends)
            {
                m_sources[i]->SetStream(stream++);
            }
        }
    }
    return static_cast<int64_t>(m_sources.size());
}

void
TdmaTrafficHelper::Start(const Time& duration)
{
    for (const auto& source : m_sources)
    {
        source->Generate(duration);
    }
}

uint64_t
TdmaTrafficHelper::GetWithheldCount() const
{
    uint64_t count = 0;
    for (const auto& source : m_sources)
    {
        count += source->GetWithheldCount();
    }
    return count;
}

bool
TdmaTrafficHelper::IsDrained() const
{
    return std::all_of(m_sources.begin(), m_sources.end(), [](const auto& source) {
        return source->GetForwarder()->GetView()->GetQueueLength() == 0;
    });
}

} // namespace ns3
