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

TdmaTrafficSource&
TdmaTrafficHelper::AddSource(const Ptr<NetDevice>& device,
                             const Ptr<TdmaForwarder>& forwarder,
                             const TdmaFlow& flow)
{
    uint32_t bytes = flow.payloadBytes.value_or(m_payloadBytes);
    NS_ABORT_MSG_IF(bytes > device->GetMtu(),
                    "TdmaTrafficHelper: a payload of " << bytes << " bytes exceeds the MTU");
    auto source = m_sources.emplace_back(CreateObject<TdmaTrafficSource>());
    source->Configure(flow.interval.value_or(m_interval),
                      bytes,
                      flow.arrivals.value_or(m_arrivals),
                      true);
    source->SetTurn(static_cast<uint32_t>(m_sources.size() - 1));
    source->SetForwarder(forwarder);
    device->GetNode()->AddApplication(source);
    m_devices.push_back(device);
    m_sends.push_back(true);
    return *source;
}

void
TdmaTrafficHelper::Add(const NetDeviceContainer& devices, bool relays)
{
    m_lastInstalled = m_sources.size();
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        Ptr<NetDevice> device = devices.Get(i);
        AddSource(device,
                  relays ? TdmaForwarder::GetRelay(device) : CreateObject<TdmaForwarder>(device),
                  {});
    }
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
    Add(devices, false);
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
    Add(devices, true);
    SetParents(parents);
}

void
TdmaTrafficHelper::InstallConvergecast(const NetDeviceContainer& devices,
                                       const TdmaRoutingHelper& routing)
{
    Add(devices, true);
    FollowRouting(devices, routing);
    TdmaFlowTag tag(TdmaDeviceView::Get(devices.Get(routing.GetSink()))->GetAddress());
    tag.isForAnySink = true;
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        bool sends = !TdmaDeviceView::Get(devices.Get(i))->IsSink();
        m_sources[m_lastInstalled + i]->SetDestination(
            tag,
            sends ? TdmaTrafficSource::WithoutRoute::DROP : TdmaTrafficSource::WithoutRoute::SKIP);
        m_sends[m_lastInstalled + i] = sends;
    }
}

void
TdmaTrafficHelper::FollowRouting(const NetDeviceContainer& devices,
                                 const TdmaRoutingHelper& routing)
{
    NS_ABORT_MSG_IF(
        routing.GetSinks().empty(),
        "TdmaTrafficHelper: there is no sink: install the routing on the devices first");
    std::vector<TdmaForwarder*> sinks;
    for (uint32_t sink : routing.GetSinks())
    {
        sinks.push_back(PeekPointer(TdmaForwarder::GetRelay(devices.Get(sink))));
    }
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        TdmaForwarder::GetRelay(devices.Get(i))->FollowRouter(sinks);
    }
    m_relays.Add(devices);
}

void
TdmaTrafficHelper::InstallDownward(const NetDeviceContainer& devices,
                                   const TdmaRoutingHelper& routing)
{
    InstallFromSink(devices, routing, false);
}

void
TdmaTrafficHelper::InstallQueries(const NetDeviceContainer& devices,
                                  const TdmaRoutingHelper& routing)
{
    InstallFromSink(devices, routing, true);
}

void
TdmaTrafficHelper::InstallFromSink(const NetDeviceContainer& devices,
                                   const TdmaRoutingHelper& routing,
                                   bool isQuery)
{
    std::vector<TdmaFlow> flows;
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        if (!TdmaDeviceView::Get(devices.Get(i))->IsSink())
        {
            flows.push_back({TdmaFlow::SINK, i});
            flows.back().isQuery = isQuery;
        }
    }
    InstallFlows(devices, routing, flows);
}

void
TdmaTrafficHelper::InstallFlows(const NetDeviceContainer& devices,
                                const TdmaRoutingHelper& routing,
                                const std::vector<TdmaFlow>& flows)
{
    FollowRouting(devices, routing);
    auto find = [&](uint32_t node) {
        NS_ABORT_MSG_IF(node >= devices.GetN() && node != TdmaFlow::SINK,
                        "TdmaTrafficHelper: a flow names no device " << node);
        return devices.Get(node == TdmaFlow::SINK ? routing.GetSink() : node);
    };
    bool goesDown = false;
    for (const TdmaFlow& flow : flows)
    {
        Ptr<NetDevice> source = find(flow.source);
        Ptr<TdmaDeviceView> from = TdmaDeviceView::Get(source);
        Ptr<TdmaDeviceView> to = flow.destination == TdmaFlow::NEIGHBORS
                                     ? nullptr
                                     : TdmaDeviceView::Get(find(flow.destination));
        NS_ABORT_MSG_IF(to && (to == from || (to->IsSink() && from->IsSink())),
                        "TdmaTrafficHelper: a flow ends where it starts");
        NS_ABORT_MSG_IF(flow.isQuery && (!to || !from->IsSink()),
                        "TdmaTrafficHelper: a query goes from a sink to a node");
        NS_ABORT_MSG_UNLESS(flow.interval.value_or(m_interval).IsStrictlyPositive(),
                            "TdmaTrafficHelper: a flow needs an interval above 0");
        TdmaFlowTag tag(to ? to->GetAddress() : Mac16Address::GetBroadcast());
        tag.isForAnySink = to && to->IsSink();
        tag.isQuery = flow.isQuery;
        AddSource(source, TdmaForwarder::GetRelay(source), flow)
            .SetDestination(tag, TdmaTrafficSource::WithoutRoute::DROP);
        goesDown |= to && !to->IsSink();
    }
    if (goesDown)
    {
        routing.EnableDownwardRoutes();
    }
    // SetReceivers and SetParents are for one source on each device.
    m_lastInstalled = m_sources.size();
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
        auto viewOf = [this](uint32_t node) {
            return m_sources.at(m_lastInstalled + node)->GetForwarder()->GetView();
        };
        auto isSink = [&](uint32_t node) {
            return sink && (sink == node || viewOf(node)->IsSink());
        };
        bool mayWantSink = sink && !isSink(i);
        bool wantsSink =
            mayWantSink && (source.GetWithoutRoute() == WithoutRoute::DROP || isSink(root));
        TdmaFlowTag tag(viewOf(wantsSink ? *sink : root)->GetAddress());
        tag.isForAnySink = wantsSink;
        source.SetDestination(tag,
                              wantsSink                  ? WithoutRoute::DROP
                              : mayWantSink && root == i ? WithoutRoute::WITHHOLD
                                                         : WithoutRoute::SKIP);
        SetNextHop(m_lastInstalled + i,
                   root != i && (!wantsSink || isSink(root))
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
    auto isEmpty = [](const Ptr<NetDevice>& device) {
        return TdmaDeviceView::Get(device)->GetQueueLength() == 0;
    };
    return std::all_of(m_devices.begin(), m_devices.end(), isEmpty) &&
           std::all_of(m_relays.Begin(), m_relays.End(), isEmpty);
}

} // namespace ns3
