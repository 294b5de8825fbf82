// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_IP_FLOWS_H
#define TDMA_IP_FLOWS_H

#include "tdma-network.h"

#include "ns3/ipv6-address.h"
#include "ns3/tdma-flow-monitor-helper.h"

#include <unordered_map>

namespace ns3::tdma
{

/**
 * Follows unicast IPv6 datagrams from the node that makes them to the one that they are for.
 * Neighbour discovery and IP's other messages are left out, but pings count. It must outlive the
 * run.
 */
class IpFlows
{
  public:
    struct Datagram
    {
        TdmaFlowId flow;
        Ipv6Address destination;
        uint32_t bytes;
        Time sent;
        uint8_t hopLimit;
        std::optional<Time> received{};
        uint32_t forwarded{0};
        /// The last node that gave up the datagram or a part of it, and why.
        std::optional<std::pair<Mac16Address, TdmaDropReason>> loss{};
    };

    /// Once IP is installed. \p monitor must be on the network's devices.
    IpFlows(const Network& network, TdmaFlowMonitorHelper& monitor);
    IpFlows(const IpFlows&) = delete;
    IpFlows& operator=(const IpFlows&) = delete;

    /// Those with at least one end in the network, in the order of their sending. An end outside
    /// it has the address 0xfffe, which in IEEE 802.15.4 means that there is no short address.
    const std::vector<Datagram>& GetDatagrams() const;

  private:
    void Follow(const Ptr<Node>& node, Mac16Address own);
    Mac16Address FindOwner(const Ipv6Address& address);
    /// The datagram that this packet is, or is a part of. Null if it is none of ours.
    Datagram* Find(const Ptr<const Packet>& packet);

    std::vector<std::pair<Ptr<Node>, Mac16Address>> m_nodes;
    std::map<Ipv6Address, Mac16Address> m_owners;
    std::vector<Datagram> m_datagrams;
    std::unordered_map<uint64_t, size_t> m_underWay; ///< By the uid of the packet as it was sent.
};

} // namespace ns3::tdma

#endif
