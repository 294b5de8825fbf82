// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-rpl-router.h"

#include "ns3/double.h"
#include "ns3/string.h"
#include "ns3/tdma-algorithms.h"
#include "ns3/uinteger.h"

#include <boost/algorithm/string/join.hpp>
#include <cmath>

namespace ns3
{

NS_OBJECT_ENSURE_REGISTERED(TdmaRplRouter);

namespace
{

using Objectives = TdmaAlgorithms<tdma_rpl_objective>;

/// Takes only the names of objective functions, so that a wrong one is refused where it is given.
class ObjectiveChecker : public AttributeChecker
{
  public:
    bool Check(const AttributeValue& value) const override
    {
        return m_text->Check(value) && Objectives::Find(value.SerializeToString(m_text));
    }

    std::string GetValueTypeName() const override
    {
        return m_text->GetValueTypeName();
    }

    bool HasUnderlyingTypeInformation() const override
    {
        return true;
    }

    std::string GetUnderlyingTypeInformation() const override
    {
        return boost::join(Objectives::ListNames(), "|");
    }

    Ptr<AttributeValue> Create() const override
    {
        return m_text->Create();
    }

    bool Copy(const AttributeValue& source, AttributeValue& destination) const override
    {
        return m_text->Copy(source, destination);
    }

  private:
    Ptr<const AttributeChecker> m_text{MakeStringChecker()};
};

} // namespace

TypeId
TdmaRplRouter::GetTypeId()
{
    const tdma_rpl_options usual = tdma_rpl_default_options();
    static TypeId tid =
        TypeId("ns3::TdmaRplRouter")
            .SetParent<TdmaProtocolRouter>()
            .SetGroupName("LrWpanTdma")
            .AddConstructor<TdmaRplRouter>()
            .AddAttribute("Objective",
                          "The objective function: mrhof, mrhof-squared or of0.",
                          StringValue(usual.objective->name),
                          MakeStringAccessor(&TdmaRplRouter::m_objective),
                          ns3::Create<ObjectiveChecker>())
            .AddAttribute("DioIntervalMin",
                          "Trickle's shortest interval is 2 to this power, in ms. With 0 it is 12, "
                          "or as much more as holds 8 of the MAC's broadcasts.",
                          UintegerValue(usual.interval_min),
                          MakeUintegerAccessor(&TdmaRplRouter::m_intervalMin),
                          MakeUintegerChecker<uint8_t>(0, 20))
            .AddAttribute("DioIntervalDoublings",
                          "How often Trickle's interval can double.",
                          UintegerValue(usual.interval_doublings),
                          MakeUintegerAccessor(&TdmaRplRouter::m_intervalDoublings),
                          MakeUintegerChecker<uint8_t>(0, 20))
            .AddAttribute("DioRedundancy",
                          "A node leaves its DIO out if it has heard so many in the interval. With "
                          "0 it never does.",
                          UintegerValue(usual.redundancy),
                          MakeUintegerAccessor(&TdmaRplRouter::m_redundancy),
                          MakeUintegerChecker<uint8_t>())
            .AddAttribute("MaxRankIncrease",
                          "How far a rank may rise within one version, in the costs of a perfect "
                          "link. With 0 there is no limit.",
                          UintegerValue(usual.max_hops_increase),
                          MakeUintegerAccessor(&TdmaRplRouter::m_maxHopsIncrease),
                          MakeUintegerChecker<uint8_t>())
            .AddAttribute("RouteLifetime",
                          "How long a route to a descendant lasts, in whole minutes.",
                          TimeValue(Minutes(usual.lifetime_minutes)),
                          MakeTimeAccessor(&TdmaRplRouter::m_routeLifetime),
                          MakeTimeChecker(Minutes(1), Minutes(254)))
            .AddAttribute("ProbeInterval",
                          "The mean time between two routine probes of a node, in whole seconds.",
                          TimeValue(Seconds(usual.probe_interval_s)),
                          MakeTimeAccessor(&TdmaRplRouter::m_probeInterval),
                          MakeTimeChecker(Seconds(1), Seconds(UINT16_MAX)))
            .AddAttribute("WeakLinkEtx",
                          "What is added to the ETX of a link whose signal is weak. With 0, ACKs "
                          "alone count. A negative value means 2 under IPv6, and 0 otherwise.",
                          DoubleValue(-1),
                          MakeDoubleAccessor(&TdmaRplRouter::m_weakLinkEtx),
                          MakeDoubleChecker<double>(-1, 16));
    return tid;
}

void
TdmaRplRouter::AddObjective(const tdma_rpl_objective* objective)
{
    NS_ABORT_MSG_UNLESS(objective && objective->name && objective->link_cost &&
                            objective->min_hop_rank_increase > 0,
                        "TdmaRplRouter: an objective function needs a name, link_cost and a "
                        "min_hop_rank_increase above 0");
    Objectives::Add(objective);
}

TdmaRplRouter::TdmaRplRouter()
    : TdmaProtocolRouter(tdma_rpl_routing)
{
}

void
TdmaRplRouter::SetPrefix(const Ipv6Address& prefix)
{
    std::array<uint8_t, TDMA_IPV6_BYTES> bytes{};
    m_carriesIpv6 = true;
    prefix.GetBytes(bytes.data());
    std::copy_n(bytes.begin(), sizeof m_options.prefix, m_options.prefix);
}

const void*
TdmaRplRouter::GetOptions()
{
    m_options.objective = Objectives::Find(m_objective);
    m_options.interval_min = m_intervalMin;
    m_options.interval_doublings = m_intervalDoublings;
    m_options.redundancy = m_redundancy;
    m_options.max_hops_increase = m_maxHopsIncrease;
    m_options.lifetime_minutes = static_cast<uint8_t>(std::lround(m_routeLifetime.GetMinutes()));
    m_options.probe_interval_s = static_cast<uint16_t>(std::lround(m_probeInterval.GetSeconds()));
    // Full frames fail on a weak link more often than probes show, and a datagram is lost with any
    // of its fragments.
    double usualEtx = m_carriesIpv6 ? 2 : 0;
    m_options.weak_link_etx = static_cast<uint16_t>(
        std::lround((m_weakLinkEtx < 0 ? usualEtx : m_weakLinkEtx) * int{TDMA_ETX_ONE}));
    return &m_options;
}

uint16_t
TdmaRplRouter::GetRank() const
{
    return m_rank;
}

void
TdmaRplRouter::Repair()
{
    Call(tdma_rpl_repair);
}

} // namespace ns3
