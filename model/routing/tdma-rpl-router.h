// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_RPL_ROUTER_H
#define TDMA_RPL_ROUTER_H

#include "tdma-protocol-router.h"
#include "tdma/rpl.h"

#include "ns3/ipv6-address.h"

namespace ns3
{

/// One node's RPL, with its settings as attributes. They are read as it is attached to its device.
class TdmaRplRouter : public TdmaProtocolRouter
{
  public:
    static TypeId GetTypeId();
    /// Makes an objective function of your own known to the attribute Objective. It must outlive
    /// the run.
    static void AddObjective(const tdma_rpl_objective* objective);

    TdmaRplRouter();
    /// Before Attach: the node routes IPv6, with the first 64 bits of \p prefix. Without this call,
    /// messages name addresses in fd00::/64.
    void SetPrefix(const Ipv6Address& prefix);
    /// TDMA_NO_RANK while the node has no route.
    uint16_t GetRank() const;
    /// A root begins a new version of its DODAG. Another node leaves its parent, and joins anew.
    void Repair();

  private:
    const void* GetOptions() override;

    tdma_rpl_options m_options{tdma_rpl_default_options()};
    std::string m_objective;
    double m_weakLinkEtx{0};
    bool m_carriesIpv6{false};
    Time m_probeInterval;
    Time m_routeLifetime;
    uint8_t m_intervalMin{0};
    uint8_t m_intervalDoublings{0};
    uint8_t m_redundancy{0};
    uint8_t m_maxHopsIncrease{0};
};

} // namespace ns3

#endif
