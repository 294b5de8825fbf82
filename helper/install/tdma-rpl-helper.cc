// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-rpl-helper.h"

#include "tdma-route-wait.h"
#include "tdma-routing-helper.h"

#include "ns3/node-list.h"
#include "ns3/simulator.h"
#include "ns3/tdma-notice.h"

#include <algorithm>

namespace ns3
{

void
TdmaRplHelper::SetRoot(const Ptr<Node>& node)
{
    std::vector<uint32_t>& roots = m_network->roots;
    NS_ABORT_MSG_UNLESS(m_network->nodes.empty(),
                        "TdmaRplHelper: call SetRoot before InternetStackHelper::Install");
    if (std::count(roots.begin(), roots.end(), node->GetId()) == 0)
    {
        roots.push_back(node->GetId());
    }
    NS_ABORT_MSG_IF(roots.size() > TdmaRoutingHelper::MAX_SINKS,
                    "TdmaRplHelper: there can be " << TdmaRoutingHelper::MAX_SINKS
                                                   << " roots at most");
}

void
TdmaRplHelper::Set(const std::string& name, const AttributeValue& value)
{
    NS_ABORT_MSG_UNLESS(m_network->GetRouters().empty(),
                        "TdmaRplHelper: set " << name << " before addresses are assigned");
    m_network->factory.Set(name, value);
}

void
TdmaRplHelper::SetRadio(double leastDbm, const TdmaHardwareErrors::Settings& hardware)
{
    NS_ABORT_MSG_UNLESS(m_network->GetRouters().empty(),
                        "TdmaRplHelper: call SetRadio before addresses are assigned");
    m_network->leastDbm = leastDbm;
    m_network->hardware = hardware;
}

TdmaRplHelper*
TdmaRplHelper::Copy() const
{
    return new TdmaRplHelper(*this);
}

Ptr<Ipv6RoutingProtocol>
TdmaRplHelper::Create(Ptr<Node> node) const
{
    if (m_network->nodes.empty())
    {
        Simulator::ScheduleNow([network = m_network] { network->CheckRoots(); });
    }
    m_network->nodes.push_back(node->GetId());
    auto routing = CreateObject<TdmaIpv6Routing>();
    routing->SetProvider(
        [network = m_network](const Ptr<NetDevice>& radio, const Ipv6Address& prefix) {
            return network->Provide(radio, prefix);
        },
        m_network->roots.size() > 1);
    node->AggregateObject(routing);
    return routing;
}

Ptr<TdmaRouter>
TdmaRplHelper::Network::Provide(const Ptr<NetDevice>& radio, const Ipv6Address& prefix)
{
    Ptr<TdmaDeviceView> view = TdmaDeviceView::Get(radio);
    Ptr<TdmaMac> mac = view->GetMac();
    auto index = static_cast<size_t>(
        std::find(roots.begin(), roots.end(), radio->GetNode()->GetId()) - roots.begin());
    Ptr<TdmaRouter> router = radio->GetObject<TdmaRouter>();
    if (!router)
    {
        if (mac && mac->HasCells())
        {
            router = CreateObject<TdmaCellRouter>();
        }
        else
        {
            auto rpl = factory.Create<TdmaRplRouter>();
            rpl->SetRadio(leastDbm, hardware);
            rpl->SetPrefix(prefix);
            router = rpl;
        }
        if (mac && !roots.empty())
        {
            mac->SetSinks(static_cast<uint8_t>(roots.size()),
                          static_cast<uint8_t>(index % roots.size()));
        }
        router->Attach(radio,
                       index < roots.size() || view->IsSink() ||
                           (mac && mac->GetSettings().node.isSink));
    }
    router->EnableDownwardRoutes();
    return router;
}

std::vector<Ptr<TdmaRouter>>
TdmaRplHelper::Network::GetRouters() const
{
    std::vector<Ptr<TdmaRouter>> routers;
    for (uint32_t id : nodes)
    {
        if (Ptr<TdmaRouter> router =
                NodeList::GetNode(id)->GetObject<TdmaIpv6Routing>()->GetRouter())
        {
            routers.push_back(router);
        }
    }
    return routers;
}

void
TdmaRplHelper::Network::CheckRoots() const
{
    std::vector<Ptr<TdmaRouter>> routers = GetRouters();
    if (std::none_of(routers.begin(), routers.end(), [](const auto& router) {
            return router->IsSink();
        }))
    {
        TdmaNotice("RPL has no root, so there will be no routes: call TdmaRplHelper::SetRoot, and "
                   "give that node's 6LoWPAN device a global address");
    }
}

void
TdmaRplHelper::WhenRouted(const std::function<void()>& callback, const Time& patience) const
{
    // Once the simulation runs, so that the script may call this before it has assigned addresses.
    Simulator::ScheduleNow([network = m_network, callback, patience] {
        TdmaWhenRouted(network->GetRouters(), callback, patience);
    });
}

int64_t
TdmaRplHelper::AssignStreams(int64_t stream) const
{
    std::vector<Ptr<TdmaRouter>> routers = m_network->GetRouters();
    for (const auto& router : routers)
    {
        router->AssignStreams(stream++);
    }
    return static_cast<int64_t>(routers.size());
}

Ptr<TdmaRplRouter>
TdmaRplHelper::GetRouter(const Ptr<Node>& node)
{
    auto routing = node->GetObject<TdmaIpv6Routing>();
    return routing ? DynamicCast<TdmaRplRouter>(routing->GetRouter()) : nullptr;
}

} // namespace ns3
