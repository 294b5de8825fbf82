// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-ip-flows.h"

#include "ns3/icmpv6-header.h"
#include "ns3/ipv6-l3-protocol.h"
#include "ns3/node-list.h"
#include "ns3/tdma-device-view.h"

namespace ns3::tdma
{
namespace
{

constexpr uint16_t OUTSIDE = 0xfffe;

/// Names a datagram in each of its bytes, since 6LoWPAN's fragments are packets of their own.
class DatagramTag : public Tag
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("ns3::TdmaDatagramTag")
                                .SetParent<Tag>()
                                .SetGroupName("LrWpanTdma")
                                .AddConstructor<DatagramTag>();
        return tid;
    }

    TypeId GetInstanceTypeId() const override
    {
        return GetTypeId();
    }

    uint32_t GetSerializedSize() const override
    {
        return sizeof index;
    }

    void Serialize(TagBuffer buffer) const override
    {
        buffer.WriteU64(index);
    }

    void Deserialize(TagBuffer buffer) override
    {
        index = buffer.ReadU64();
    }

    void Print(std::ostream& os) const override
    {
        os << "datagram " << index;
    }

    uint64_t index{0};
};

bool
IsUsers(const Ipv6Header& header, const Ptr<const Packet>& packet)
{
    uint8_t type = 0;
    packet->CopyData(&type, 1);
    return header.GetNextHeader() != Ipv6Header::IPV6_ICMPV6 ||
           type == Icmpv6Header::ICMPV6_ECHO_REQUEST || type == Icmpv6Header::ICMPV6_ECHO_REPLY;
}

} // namespace

IpFlows::IpFlows(const Network& network, TdmaFlowMonitorHelper& monitor)
{
    std::map<uint32_t, Mac16Address> addresses;
    for (auto [address, index] : network.GetIndices())
    {
        addresses[network.devices.Get(index)->GetNode()->GetId()] = address;
    }
    for (auto node = NodeList::Begin(); node != NodeList::End(); ++node)
    {
        if ((*node)->GetObject<Ipv6L3Protocol>())
        {
            auto found = addresses.find((*node)->GetId());
            Follow(*node, found == addresses.end() ? TdmaAddressFromInt(OUTSIDE) : found->second);
        }
    }
    monitor.SetHopLossSink(
        [this](const Ptr<const Packet>& packet, Mac16Address holder, TdmaDropReason reason) {
            if (Datagram* datagram = Find(packet))
            {
                datagram->loss = {holder, reason};
            }
        });
}

void
IpFlows::Follow(const Ptr<Node>& node, Mac16Address own)
{
    using Bytes = Ptr<const Packet>;
    m_nodes.emplace_back(node, own);
    auto ip = node->GetObject<Ipv6L3Protocol>();
    TdmaConnect<const Ipv6Header&, Bytes, uint32_t>(
        ip,
        "SendOutgoing",
        [this, own](const Ipv6Header& header, const Bytes& packet, uint32_t) {
            Ipv6Address destination = header.GetDestination();
            if (destination.IsMulticast() || destination.IsLocalhost() || !IsUsers(header, packet))
            {
                return;
            }
            Mac16Address owner = FindOwner(destination);
            if (owner == own)
            {
                return;
            }
            DatagramTag tag;
            tag.index = m_underWay[packet->GetUid()] = m_datagrams.size();
            packet->AddByteTag(tag);
            m_datagrams.push_back({{TdmaFlowId::END_TO_END, own, owner},
                                   destination,
                                   packet->GetSize(),
                                   Simulator::Now(),
                                   header.GetHopLimit()});
        });
    TdmaConnect<const Ipv6Header&, Bytes, uint32_t>(
        ip,
        "LocalDeliver",
        [this](const Ipv6Header& header, const Bytes& packet, uint32_t) {
            // An error message can quote a datagram, and the stock MAC can deliver one twice.
            Datagram* datagram = Find(packet);
            if (datagram && !datagram->received &&
                datagram->destination == header.GetDestination() && IsUsers(header, packet))
            {
                datagram->received = Simulator::Now();
                datagram->forwarded = datagram->hopLimit - header.GetHopLimit();
                m_underWay.erase(packet->GetUid());
            }
        });
    TdmaConnect<const Ipv6Header&, Bytes, Ipv6L3Protocol::DropReason, Ptr<Ipv6>, uint32_t>(
        ip,
        "Drop",
        [this, own](const Ipv6Header&,
                    const Bytes& packet,
                    Ipv6L3Protocol::DropReason reason,
                    const Ptr<Ipv6>&,
                    uint32_t) {
            bool lacksRoute = reason == Ipv6L3Protocol::DROP_NO_ROUTE ||
                              reason == Ipv6L3Protocol::DROP_ROUTE_ERROR ||
                              reason == Ipv6L3Protocol::DROP_TTL_EXPIRED;
            if (Datagram* datagram = lacksRoute ? Find(packet) : nullptr)
            {
                datagram->loss = {own, TdmaDropReason::NO_ROUTE};
            }
        });
}

Mac16Address
IpFlows::FindOwner(const Ipv6Address& address)
{
    if (auto known = m_owners.find(address); known != m_owners.end())
    {
        return known->second;
    }
    for (const auto& [node, own] : m_nodes)
    {
        if (node->GetObject<Ipv6>()->GetInterfaceForAddress(address) >= 0)
        {
            return m_owners[address] = own;
        }
    }
    return TdmaAddressFromInt(OUTSIDE);
}

IpFlows::Datagram*
IpFlows::Find(const Ptr<const Packet>& packet)
{
    // An echo carries the tag of the request too, so the newest counts.
    std::optional<size_t> newest;
    for (ByteTagIterator tags = packet->GetByteTagIterator(); tags.HasNext();)
    {
        if (ByteTagIterator::Item item = tags.Next(); item.GetTypeId() == DatagramTag::GetTypeId())
        {
            DatagramTag tag;
            item.GetTag(tag);
            newest = std::max<size_t>(newest.value_or(0), tag.index);
        }
    }
    // A datagram without a payload has no byte left to carry a tag, once its headers are
    // compressed.
    if (auto whole = m_underWay.find(packet->GetUid()); !newest && whole != m_underWay.end())
    {
        newest = whole->second;
    }
    return newest && *newest < m_datagrams.size() ? &m_datagrams[*newest] : nullptr;
}

const std::vector<IpFlows::Datagram>&
IpFlows::GetDatagrams() const
{
    return m_datagrams;
}

} // namespace ns3::tdma
