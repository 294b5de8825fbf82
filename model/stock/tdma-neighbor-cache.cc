// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-neighbor-cache.h"

#include "ns3/channel.h"
#include "ns3/icmpv6-header.h"
#include "ns3/ipv6-l3-protocol.h"
#include "ns3/ndisc-cache.h"
#include "ns3/node.h"
#include "ns3/tdma-trace.h"

#include <algorithm>
#include <array>

namespace ns3
{

namespace
{

using AddressBytes = std::array<uint8_t, 16>;

constexpr size_t IDENTIFIER_OFFSET = 8;
constexpr size_t NODE_OFFSET = 14;

AddressBytes
GetBytes(const Ipv6Address& address)
{
    AddressBytes bytes{};
    address.GetBytes(bytes.data());
    return bytes;
}

/// The type of a message of neighbour discovery.
std::optional<uint8_t>
FindDiscovery(const Ipv6Header& header, const Packet& packet)
{
    uint8_t type = 0;
    packet.CopyData(&type, 1);
    bool isDiscovery = header.GetNextHeader() == Ipv6Header::IPV6_ICMPV6 &&
                       type >= Icmpv6Header::ICMPV6_ND_ROUTER_SOLICITATION &&
                       type <= Icmpv6Header::ICMPV6_ND_NEIGHBOR_ADVERTISEMENT;
    return isDiscovery ? std::optional(type) : std::nullopt;
}

/// ns-3 waits up to 10 ms before it solicits, and keeps only 3 packets meanwhile.
void
LengthenQueue(const Ptr<NdiscCache>& cache)
{
    constexpr uint32_t BURST = 256;
    if (cache && cache->GetUnresQlen() == NdiscCache::DEFAULT_UNRES_QLEN)
    {
        cache->SetUnresQlen(BURST);
    }
}

} // namespace

bool
TdmaNeighborCache::StandsOn(const NetDevice& upper, const NetDevice& lower)
{
    return upper.GetChannel() == lower.GetChannel() && upper.GetAddress() == lower.GetAddress();
}

void
TdmaNeighborCache::Serve(const Ptr<NetDevice>& device)
{
    auto* ip = PeekPointer(device->GetNode()->GetObject<Ipv6L3Protocol>());
    if (!ip)
    {
        return;
    }
    for (uint32_t i = 0; i < ip->GetNInterfaces(); i++)
    {
        if (StandsOn(*ip->GetNetDevice(i), *device))
        {
            LengthenQueue(ip->GetInterface(i)->GetNdiscCache());
        }
    }
    for (bool isOutgoing : {true, false})
    {
        TdmaConnect<const Ipv6Header&, Ptr<const Packet>, uint32_t>(
            ip,
            isOutgoing ? "SendOutgoing" : "LocalDeliver",
            [ip, isOutgoing, lower = PeekPointer(device)](const Ipv6Header& header,
                                                          const Ptr<const Packet>& packet,
                                                          uint32_t index) {
                std::optional<uint8_t> type = FindDiscovery(header, *packet);
                if (!type || !StandsOn(*ip->GetNetDevice(index), *lower))
                {
                    return;
                }
                TdmaNeighborCache cache(ip->GetInterface(index));
                if (!isOutgoing)
                {
                    // ns-3 would make an entry for the sender that has to be checked by a probe
                    // later.
                    cache.Resolve(header.GetSource());
                }
                else if (type == Icmpv6Header::ICMPV6_ND_NEIGHBOR_SOLICITATION &&
                         !header.GetSource().IsAny())
                {
                    Icmpv6NS solicitation;
                    packet->PeekHeader(solicitation);
                    cache.Resolve(solicitation.GetIpv6Target());
                }
            });
    }
}

TdmaNeighborCache::TdmaNeighborCache(const Ptr<Ipv6Interface>& interface)
    : m_interface(interface)
{
}

std::optional<Mac16Address>
TdmaNeighborCache::FindOwner(const Ipv6Address& address) const
{
    constexpr std::array<uint8_t, 4> FILLING{0, 0xff, 0xfe, 0};
    AddressBytes own = GetBytes(m_interface->GetLinkLocalAddress().GetAddress());
    AddressBytes bytes = GetBytes(address);
    if (address.IsMulticast() ||
        !std::equal(FILLING.begin(), FILLING.end(), &own[NODE_OFFSET - FILLING.size()]) ||
        !std::equal(&own[IDENTIFIER_OFFSET], &own[NODE_OFFSET], &bytes[IDENTIFIER_OFFSET]))
    {
        return std::nullopt;
    }
    Mac16Address owner;
    owner.CopyFrom(&bytes[NODE_OFFSET]);
    return owner;
}

Ipv6Address
TdmaNeighborCache::Derive(const Ipv6Address& own, Mac16Address node)
{
    AddressBytes bytes = GetBytes(own);
    node.CopyTo(&bytes[NODE_OFFSET]);
    return {bytes.data()};
}

void
TdmaNeighborCache::Resolve(const Ipv6Address& address) const
{
    std::optional<Mac16Address> owner = FindOwner(address);
    Ptr<NdiscCache> cache = m_interface->GetNdiscCache();
    NdiscCache::Entry* entry = owner && cache ? cache->Lookup(address) : nullptr;
    if (!owner || !cache || (entry && entry->IsPermanent()))
    {
        return;
    }
    // In the form of the device's own address, whose last two bytes are the short address.
    Address link = m_interface->GetDevice()->GetAddress();
    std::array<uint8_t, Address::MAX_SIZE> bytes{};
    uint32_t length = link.CopyTo(bytes.data());
    owner->CopyTo(&bytes.at(length - 2));
    link.CopyFrom(bytes.data(), static_cast<uint8_t>(length));

    entry = entry ? entry : cache->Add(address);
    std::list<NdiscCache::Ipv6PayloadHeaderPair> waiting = entry->MarkReachable(link);
    entry->ClearWaitingPacket();
    entry->MarkPermanent();
    for (const auto& [packet, header] : waiting)
    {
        m_interface->Send(packet, header, address);
    }
}

} // namespace ns3
