// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_NEIGHBOR_CACHE_H
#define TDMA_NEIGHBOR_CACHE_H

#include "ns3/ipv6-interface.h"
#include "ns3/mac16-address.h"

#include <optional>

namespace ns3
{

/**
 * Fills the neighbour cache of one IPv6 interface without asking the neighbours. 6LoWPAN makes the
 * end of an IPv6 address from the node's short address, so a node can work back from any address,
 * as motes do. ns-3's own neighbour discovery would give up before a slot has come.
 */
class TdmaNeighborCache
{
  public:
    /// From now on, each interface above \p device is spared the waits of neighbour discovery. Does
    /// nothing on a node without IPv6.
    static void Serve(const Ptr<NetDevice>& device);
    /// Whether \p upper is \p lower itself, or a device such as 6LoWPAN's that stands on it.
    static bool StandsOn(const NetDevice& upper, const NetDevice& lower);

    explicit TdmaNeighborCache(const Ptr<Ipv6Interface>& interface);
    /// The node that has \p address, if that is made from a short address as the interface's own
    /// are.
    std::optional<Mac16Address> FindOwner(const Ipv6Address& address) const;
    /// \p own, with another node's short address at its end.
    static Ipv6Address Derive(const Ipv6Address& own, Mac16Address node);
    /// Makes a lasting entry for \p address if it has an owner, and sends what has waited for that.
    void Resolve(const Ipv6Address& address) const;

  private:
    Ptr<Ipv6Interface> m_interface;
};

} // namespace ns3

#endif
