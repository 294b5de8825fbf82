// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-link-table.h"

#include "ns3/simulator.h"

#include <algorithm>

namespace ns3
{

NS_OBJECT_ENSURE_REGISTERED(TdmaLinkTable);

TypeId
TdmaLinkTable::GetTypeId()
{
    static TypeId tid = TypeId("ns3::TdmaLinkTable")
                            .SetParent<PropagationLossModel>()
                            .SetGroupName("LrWpanTdma")
                            .AddConstructor<TdmaLinkTable>();
    return tid;
}

TdmaLinkTable::State
TdmaLinkTable::Link::GetState(uint8_t channel, double seconds) const
{
    auto found = states.find(channel);
    found = found != states.end() ? found : states.find(ANY_CHANNEL);
    if (found == states.end() || found->second.empty())
    {
        return {};
    }
    return *std::prev(
        std::partition_point(found->second.begin() + 1,
                             found->second.end(),
                             [=](const State& state) { return state.fromS <= seconds; }));
}

void
TdmaLinkTable::SetLink(const Ptr<MobilityModel>& from,
                       const Ptr<MobilityModel>& to,
                       uint8_t channel,
                       std::vector<State> states)
{
    m_hasChannels |= channel != ANY_CHANNEL;
    m_changes |= states.size() > 1;
    m_hasStrengths |= std::any_of(states.begin(), states.end(), [](const State& state) {
        return state.excessDb != 0;
    });
    Sender& sender = m_senders[PeekPointer(from)];
    auto [index, isNew] = sender.indices.emplace(PeekPointer(to), sender.links.size());
    if (isNew)
    {
        sender.links.push_back({to, {}});
    }
    sender.links[index->second].states[channel] = std::move(states);
}

const std::vector<TdmaLinkTable::Link>&
TdmaLinkTable::GetLinks(const Ptr<MobilityModel>& from) const
{
    static const std::vector<Link> none;
    auto sender = m_senders.find(PeekPointer(from));
    return sender == m_senders.end() ? none : sender->second.links;
}

void
TdmaLinkTable::SetChannelFinder(ChannelFinder finder)
{
    m_findChannel = std::move(finder);
}

bool
TdmaLinkTable::Varies() const
{
    return m_hasChannels || m_changes;
}

bool
TdmaLinkTable::HasStrengths() const
{
    return m_hasStrengths;
}

double
TdmaLinkTable::DoCalcRxPower(double txPowerDbm, Ptr<MobilityModel> a, Ptr<MobilityModel> b) const
{
    auto sender = m_senders.find(PeekPointer(a));
    if (sender == m_senders.end() || sender->second.indices.count(PeekPointer(b)) == 0)
    {
        return txPowerDbm + NO_LINK_DB;
    }
    const Link& link = sender->second.links[sender->second.indices.at(PeekPointer(b))];
    return txPowerDbm +
           link.GetState(m_hasChannels && m_findChannel ? m_findChannel(a) : ANY_CHANNEL,
                         m_changes ? Simulator::Now().GetSeconds() : 0)
               .gainDb;
}

int64_t
TdmaLinkTable::DoAssignStreams(int64_t /* stream */)
{
    return 0;
}

} // namespace ns3
