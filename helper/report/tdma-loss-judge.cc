// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-loss-judge.h"

#include "ns3/tdma-device-view.h"

#include <algorithm>

namespace ns3::tdma
{

LossCause
GetCause(TdmaDropReason reason)
{
    switch (reason)
    {
    case TdmaDropReason::QUEUE_FULL:
        return LossCause::OVERLOAD;
    case TdmaDropReason::TOO_LARGE:
        return LossCause::TOO_LARGE;
    case TdmaDropReason::NOT_A_RECEIVER:
    case TdmaDropReason::NO_ROUTE:
        return LossCause::NO_ROUTE;
    case TdmaDropReason::NODE_FAILED:
        return LossCause::NODE_OFF;
    case TdmaDropReason::NOT_JOINED:
        return LossCause::NOT_JOINED;
    default:
        return LossCause::AIR;
    }
}

LossJudge::LossJudge(const Network& network, const RepairLog& repairs)
    : m_network(network),
      m_repairs(repairs)
{
}

std::optional<uint32_t>
LossJudge::Find(Mac16Address address) const
{
    if (m_indices.empty())
    {
        m_indices = m_network.GetIndices();
    }
    auto found = m_indices.find(address);
    return found == m_indices.end() ? std::nullopt : std::optional(found->second);
}

std::optional<uint32_t>
LossJudge::FindApart(uint32_t node) const
{
    while (!m_repairs.IsValid() && !m_repairs.WasApart(node) && m_network.parents[node] != node)
    {
        node = m_network.parents[node];
    }
    return m_repairs.WasApart(node) ? std::optional(node) : std::nullopt;
}

bool
LossJudge::IsAlive(uint32_t node) const
{
    return TdmaDeviceView::Get(m_network.devices.Get(node))->IsAlive();
}

bool
LossJudge::AreClocksApart(uint32_t a, uint32_t b) const
{
    const Ptr<TdmaMac>& first = m_network.macs[a];
    const Ptr<TdmaMac>& second = m_network.macs[b];
    return first && second && first->GetState() == TdmaState::READY &&
           second->GetState() == TdmaState::READY &&
           GetSkewUs(first->GetNetworkTimeUs(), second->GetNetworkTimeUs()) >
               static_cast<uint64_t>(first->GetAccess().GetClockTolerance().GetMicroSeconds());
}

std::pair<LossCause, Mac16Address>
LossJudge::Judge(const TdmaFlowObserver::Loss& loss, std::optional<Mac16Address> lastHop) const
{
    LossCause cause = GetCause(loss.reason);
    const auto& sinks = m_network.sinks;
    if (cause == LossCause::NO_ROUTE && !sinks.empty() &&
        std::none_of(sinks.begin(), sinks.end(), [this](uint32_t sink) { return IsAlive(sink); }))
    {
        return {LossCause::NODE_OFF,
                TdmaDeviceView::Get(m_network.devices.Get(sinks[0]))->GetAddress()};
    }
    // A sink has no way down to a node that is cut off, and it is that node which is to be named.
    if (std::optional<uint32_t> holder = Find(loss.holder);
        loss.reason == TdmaDropReason::NO_ROUTE && holder && m_network.IsSink(*holder) &&
        Find(loss.nextHop))
    {
        return {IsAlive(*Find(loss.nextHop)) ? cause : LossCause::NODE_OFF, loss.nextHop};
    }
    // A tree that clocks have broken stays so for a while after they agree again.
    if (std::optional<uint32_t> holder =
            cause == LossCause::NO_ROUTE && m_network.hasTree ? Find(loss.holder) : std::nullopt)
    {
        if (std::optional<uint32_t> apart = FindApart(*holder))
        {
            return {LossCause::CLOCKS,
                    TdmaDeviceView::Get(m_network.devices.Get(*apart))->GetAddress()};
        }
    }
    // A queue also fills, and a route is also lost, because the next hop cannot be reached.
    bool hasHop = loss.reason != TdmaDropReason::NO_ROUTE && Find(loss.nextHop);
    Mac16Address hop = hasHop ? loss.nextHop : lastHop.value_or(loss.holder);
    std::optional<uint32_t> from = Find(loss.holder);
    std::optional<uint32_t> to = Find(hop);
    if (!from || !to || from == to ||
        (cause != LossCause::AIR && cause != LossCause::OVERLOAD && cause != LossCause::NO_ROUTE))
    {
        return {cause, loss.holder};
    }
    if (AreClocksApart(*from, *to))
    {
        return {LossCause::CLOCKS, loss.holder};
    }
    if (loss.reason == TdmaDropReason::NO_ROUTE)
    {
        return {cause, loss.holder};
    }
    if (!IsAlive(*to))
    {
        return {LossCause::NODE_OFF, hop};
    }
    if (const Ptr<TdmaMac>& mac = m_network.macs[*to];
        mac && mac->HasTsch() && mac->GetState() != TdmaState::READY)
    {
        return {LossCause::NOT_JOINED, hop};
    }
    const TdmaGraph& links = m_network.links;
    // A link that is a little too weak to count as one may still carry all packets. A script's
    // graph is made only at the end.
    bool isLink = links.empty() ||
                  std::binary_search(links[*from].begin(), links[*from].end(), *to) ||
                  TdmaIsLink(m_network.mobility[*from],
                             m_network.mobility[*to],
                             m_network.loss,
                             SENSITIVITY_DBM - m_network.txPowerDbm);
    return {isLink ? cause : LossCause::NO_LINK, loss.holder};
}

} // namespace ns3::tdma
