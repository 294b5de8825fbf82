// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-changes.h"

#include "ns3/simulator.h"
#include "ns3/tdma-helper.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace ns3::tdma
{
namespace
{

/// While nodes move or a trace is replayed, the tree is mended this often.
constexpr double ROUTING_INTERVAL_S = 1;

} // namespace

Changes::Changes(const Plan& plan, Deployment& network)
    : m_plan(plan),
      m_network(network),
      m_indices(network.GetIndices()),
      m_links(network.links),
      m_audible(network.audible),
      m_told(network.receivers),
      m_hasFixedReceivers(
          (plan.mode ? *plan.mode != TdmaMode::BROADCAST : network.receivers != network.links) &&
          (!plan.mode || (!plan.hasUpkeep && plan.traits.ProtectsLinks())))
{
    for (uint32_t i = 0; i < network.devices.GetN(); i++)
    {
        m_views.push_back(TdmaDeviceView::Get(network.devices.Get(i)));
    }
    std::vector<bool> hasEvent(m_views.size());
    for (const auto& event : network.events)
    {
        if (!hasEvent[event.node] && event.isOn)
        {
            m_views[event.node]->SetPowered(false);
        }
        hasEvent[event.node] = true;
    }
    Survey();
}

void
Changes::Start()
{
    m_lastChange = Simulator::Now();
    for (const auto& event : m_network.events)
    {
        if (event.time <= m_network.duration)
        {
            Simulator::ScheduleWithContext(m_network.nodes.Get(event.node)->GetId(),
                                           event.time,
                                           [this, event] {
                                               m_views[event.node]->SetPowered(event.isOn);
                                               m_lastChange = Simulator::Now();
                                           });
        }
    }
    for (uint32_t i = 0; i < m_network.legs.size(); i++)
    {
        TdmaStartMoving(m_network.nodes.Get(i), m_network.legs[i]);
    }
}

bool
Changes::IsBroadcast() const
{
    return !m_hasFixedReceivers && m_plan.mode.value_or(TdmaMode::BROADCAST) == TdmaMode::BROADCAST;
}

bool
Changes::Look()
{
    bool isSwitched = false;
    bool hasMoved = false;
    for (size_t i = 0; i < m_views.size(); i++)
    {
        bool isOn = m_views[i]->IsPowered();
        isSwitched |= isOn != m_network.isOn[i];
        m_network.isOn[i] = isOn;
        if (!m_network.legs.empty())
        {
            Vector position = m_network.mobility[i]->GetPosition();
            hasMoved |= CalculateDistance(std::exchange(m_network.places[i].position, position),
                                          position) > 0;
        }
    }
    if (hasMoved || (m_plan.replay && Simulator::Now() >= m_nextReading))
    {
        m_nextReading = Simulator::Now() + Seconds(ROUTING_INTERVAL_S);
        TdmaGraph links = TdmaFindLinksAt(m_network.mobility, m_network.loss, m_network.linkGainDb);
        TdmaGraph audible = m_network.audibleGainDb == m_network.linkGainDb && !m_network.peakLoss
                                ? links
                                : TdmaFindLinksAt(m_network.mobility,
                                                  m_network.GetAudibleLoss(),
                                                  m_network.audibleGainDb);
        hasMoved |= links != m_links || audible != m_audible;
        m_links = std::move(links);
        m_audible = std::move(audible);
    }
    if (isSwitched)
    {
        m_nextRouting = Simulator::Now();
    }
    // A switch by an event has set m_lastChange already, to its exact time.
    if (hasMoved || (isSwitched && m_plan.batteryJ))
    {
        m_lastChange = Simulator::Now();
    }
    return isSwitched || hasMoved;
}

void
Changes::Route()
{
    m_isRouteStale = false;
    m_nextRouting = Simulator::Now() + Seconds(ROUTING_INTERVAL_S);
    if (m_hasFixedReceivers)
    {
        return;
    }
    if (!m_network.hasFixedRoutes)
    {
        m_network.parents = TdmaMendTree(m_network.links, m_network.sinks, m_network.parents);
    }
    TdmaGraph receivers = TdmaReceiverSets(m_network.links,
                                           m_network.parents,
                                           m_plan.mode.value_or(TdmaMode::BROADCAST));
    for (size_t i = 0; i < receivers.size(); i++)
    {
        // A node that sends to all its neighbours finds them for itself.
        if (receivers[i] != m_told[i] && (!IsBroadcast() || !m_plan.traits.ProtectsLinks()))
        {
            m_views[i]->SetReceivers(GetAddresses(receivers[i]));
        }
    }
    m_told = std::move(receivers);
}

bool
Changes::Survey()
{
    bool hasChanged = Look();
    if (hasChanged)
    {
        m_network.links = TdmaKeepOn(m_links, m_network.isOn);
        m_network.audible = TdmaKeepOn(m_audible, m_network.isOn);
        m_isRouteStale = true;
    }
    if (m_isRouteStale && Simulator::Now() >= m_nextRouting)
    {
        Route();
        hasChanged = true;
    }
    if (hasChanged)
    {
        m_network.receivers =
            IsBroadcast() ? m_network.links : TdmaIntersect(m_told, m_network.links);
        m_network.conflictGraph = TdmaConflictGraph(m_network.audible, m_network.receivers);
    }
    return hasChanged;
}

Time
Changes::GetLastChange() const
{
    return m_lastChange;
}

std::vector<Mac16Address>
Changes::GetAddresses(const std::vector<uint32_t>& nodes) const
{
    std::vector<Mac16Address> addresses(nodes.size());
    std::transform(nodes.begin(), nodes.end(), addresses.begin(), [this](uint32_t node) {
        return m_views[node]->GetAddress();
    });
    return addresses;
}

std::vector<Mac16Address>
Changes::GetAudience(Mac16Address sender) const
{
    uint32_t from = m_indices.at(sender);
    std::vector<uint32_t> nodes = IsBroadcast() ? m_links[from] : m_told[from];
    bool moves = !m_network.legs.empty();
    if (moves && IsBroadcast())
    {
        nodes.resize(m_views.size());
        std::iota(nodes.begin(), nodes.end(), 0);
    }
    auto isAway = [&](uint32_t to) {
        return to == from ||
               (moves && !TdmaIsLink(m_network.mobility[from],
                                     m_network.mobility[to],
                                     m_network.loss,
                                     m_network.linkGainDb)) ||
               !m_views[to]->IsPowered();
    };
    nodes.erase(std::remove_if(nodes.begin(), nodes.end(), isAway), nodes.end());
    return GetAddresses(nodes);
}

} // namespace ns3::tdma
