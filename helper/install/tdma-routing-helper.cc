// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-routing-helper.h"

#include "tdma-route-wait.h"

#include "ns3/tdma-algorithms.h"
#include "ns3/tdma-rpl-router.h"

#include <boost/algorithm/string/join.hpp>

#include <memory>

namespace ns3
{

void
TdmaRoutingHelper::AddProtocol(const tdma_routing* protocol)
{
    TdmaAlgorithms<tdma_routing>::Add(protocol);
}

std::vector<std::string>
TdmaRoutingHelper::ListNames()
{
    std::vector<std::string> names = TdmaAlgorithms<tdma_routing>::ListNames();
    names.insert(names.begin(), IDEAL);
    return names;
}

bool
TdmaRoutingHelper::NeedsAcks(const std::string& name)
{
    const tdma_routing* protocol = TdmaAlgorithms<tdma_routing>::Find(name);
    return protocol && protocol->needs_acks;
}

TdmaRoutingHelper::TdmaRoutingHelper(const std::string& name)
    : m_protocol(TdmaAlgorithms<tdma_routing>::Find(name))
{
    NS_ABORT_MSG_IF(!m_protocol && name != IDEAL,
                    "TdmaRoutingHelper: the routing must be one of "
                        << boost::join(ListNames(), ", ") << ", and not '" << name << "'");
}

void
TdmaRoutingHelper::SetHardware(const TdmaHardwareErrors::Settings& hardware)
{
    m_hardware = hardware;
}

void
TdmaRoutingHelper::Install(const NetDeviceContainer& devices, uint32_t sink, double leastDbm)
{
    NS_ABORT_MSG_IF(sink >= devices.GetN() || !m_routers.empty(),
                    "TdmaRoutingHelper: it is installed once, on devices that include the sink");
    m_sinks = {sink};
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        Ptr<TdmaDeviceView> view = TdmaDeviceView::Get(devices.Get(i));
        if (i != sink &&
            (view->IsSink() || (view->GetMac() && view->GetMac()->GetSettings().node.isSink)))
        {
            m_sinks.push_back(i);
        }
    }
    NS_ABORT_MSG_IF(m_sinks.size() > MAX_SINKS,
                    "TdmaRoutingHelper: there can be " << MAX_SINKS << " sinks at most");
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        Ptr<TdmaDeviceView> view = TdmaDeviceView::Get(devices.Get(i));
        m_indices[view->GetAddress()] = i;
        if (view->GetMac() && view->GetMac()->HasCells())
        {
            m_routers.emplace_back(CreateObject<TdmaCellRouter>());
        }
        else if (m_protocol)
        {
            Ptr<TdmaProtocolRouter> router =
                m_protocol == &tdma_rpl_routing
                    ? Ptr<TdmaProtocolRouter>(CreateObject<TdmaRplRouter>())
                    : CreateObject<TdmaProtocolRouter>(*m_protocol);
            router->SetRadio(leastDbm, m_hardware);
            m_routers.emplace_back(router);
        }
        else
        {
            m_routers.emplace_back(CreateObject<TdmaIdealRouter>());
        }
        auto index =
            static_cast<size_t>(std::find(m_sinks.begin(), m_sinks.end(), i) - m_sinks.begin());
        if (view->GetMac())
        {
            view->GetMac()->SetSinks(static_cast<uint8_t>(m_sinks.size()),
                                     static_cast<uint8_t>(index % m_sinks.size()));
        }
        if (!m_protocol)
        {
            m_routers.back()->FollowTree(m_tree);
        }
        m_routers.back()->Attach(devices.Get(i), index < m_sinks.size());
    }
}

void
TdmaRoutingHelper::EnableDownwardRoutes() const
{
    NS_ABORT_MSG_IF(m_routers.empty(),
                    "TdmaRoutingHelper: call Install before EnableDownwardRoutes");
    for (const auto& router : m_routers)
    {
        router->EnableDownwardRoutes();
    }
}

int64_t
TdmaRoutingHelper::AssignStreams(int64_t stream)
{
    // One stream for each node, whether or not its router draws numbers.
    for (const auto& router : m_routers)
    {
        router->AssignStreams(stream++);
    }
    return static_cast<int64_t>(m_routers.size());
}

void
TdmaRoutingHelper::SetParents(const std::vector<uint32_t>& parents) const
{
    NS_ABORT_MSG_IF(m_protocol,
                    "TdmaRoutingHelper: " << m_protocol->name << " finds its own parents");
    NS_ABORT_MSG_IF(parents.size() != m_routers.size(),
                    "TdmaRoutingHelper: each device needs one parent");
    auto addressOf = [this](uint32_t node) {
        return m_routers[node]->GetObject<TdmaDeviceView>()->GetAddress();
    };
    std::vector<std::vector<Mac16Address>> children(parents.size());
    m_tree->clear();
    for (uint32_t i = 0; i < parents.size(); i++)
    {
        NS_ABORT_MSG_IF(parents[i] >= parents.size(),
                        "TdmaRoutingHelper: no device " << parents[i]);
        if (parents[i] != i)
        {
            children[parents[i]].push_back(addressOf(i));
            m_tree->emplace(addressOf(i), addressOf(parents[i]));
        }
    }
    for (uint32_t i = 0; i < parents.size(); i++)
    {
        m_routers[i]->Advise(addressOf(parents[i]), children[i]);
    }
}

void
TdmaRoutingHelper::WhenRouted(const std::function<void()>& callback, const Time& patience) const
{
    TdmaWhenRouted(m_routers, callback, patience);
}

void
TdmaRoutingHelper::WhenParentChanges(
    const std::function<void(uint32_t node, uint32_t parent)>& callback) const
{
    NS_ABORT_MSG_IF(m_routers.empty(), "TdmaRoutingHelper: call Install before WhenParentChanges");
    auto indices = std::make_shared<std::map<Mac16Address, uint32_t>>(m_indices);
    for (uint32_t i = 0; i < m_routers.size(); i++)
    {
        TdmaConnect<Mac16Address>(m_routers[i], "Parent", [=](Mac16Address parent) {
            auto found = indices->find(parent);
            callback(i, found == indices->end() ? i : found->second);
        });
    }
}

std::optional<Address>
TdmaRoutingHelper::GetNextHop(uint32_t node) const
{
    std::optional<Mac16Address> hop = m_routers.at(node)->GetNextHop();
    return hop ? std::optional<Address>(*hop) : std::nullopt;
}

std::vector<uint32_t>
TdmaRoutingHelper::GetParents() const
{
    std::vector<uint32_t> parents;
    for (const auto& router : m_routers)
    {
        auto found = m_indices.find(router->GetParent().value_or(Mac16Address::GetBroadcast()));
        parents.push_back(found == m_indices.end() ? static_cast<uint32_t>(parents.size())
                                                   : found->second);
    }
    return parents;
}

uint32_t
TdmaRoutingHelper::GetSink() const
{
    return m_sinks.empty() ? 0 : m_sinks[0];
}

const std::vector<uint32_t>&
TdmaRoutingHelper::GetSinks() const
{
    return m_sinks;
}

uint64_t
TdmaRoutingHelper::GetMessageCount() const
{
    uint64_t count = 0;
    for (const auto& router : m_routers)
    {
        count += router->GetMessageCount();
    }
    return count;
}

} // namespace ns3
