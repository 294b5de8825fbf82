// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-lr-wpan-net-device.h"

#include "ns3/tdma-neighbor-cache.h"
#include "ns3/tdma-notice.h"

#include "ns3/abort.h"
#include "ns3/mobility-model.h"
#include "ns3/node.h"
#include "ns3/pointer.h"
#include "ns3/tdma-trace.h"
#include "ns3/uinteger.h"

#include <array>

namespace ns3
{
namespace
{

constexpr size_t SHORT_OFFSET = 4;

/// RFC 6282's form, which is the stock device's default.
Mac48Address
ToPseudoAddress(Mac16Address address)
{
    std::array<uint8_t, 6> bytes{0x02};
    address.CopyTo(&bytes[SHORT_OFFSET]);
    Mac48Address pseudo;
    pseudo.CopyFrom(bytes.data());
    return pseudo;
}

Mac16Address
ToShortAddress(const Address& address)
{
    // By length: an address from a neighbour discovery option has no type, and matches any.
    if (address.GetLength() == 2)
    {
        return Mac16Address::ConvertFrom(address);
    }
    NS_ABORT_MSG_UNLESS(address.GetLength() == 6,
                        "TdmaLrWpanNetDevice: " << address << " is no 16-bit or 48-bit address");
    std::array<uint8_t, 6> bytes{};
    address.CopyTo(bytes.data());
    Mac16Address shortAddress;
    shortAddress.CopyFrom(&bytes[SHORT_OFFSET]);
    return shortAddress;
}

/// 6LoWPAN remembers 10 flooded packets of each origin. A copy that has waited in our queues can
/// come far later, and would be flooded anew.
void
LengthenMeshCaches(const Ptr<Node>& node)
{
    constexpr uint64_t USUAL = 10;
    constexpr uint64_t HALF_THE_NUMBERS = 128;
    for (uint32_t i = 0; i < node->GetNDevices(); i++)
    {
        UintegerValue length;
        if (node->GetDevice(i)->GetAttributeFailSafe("MeshCacheLength", length) &&
            length.Get() == USUAL)
        {
            node->GetDevice(i)->SetAttribute("MeshCacheLength", UintegerValue(HALF_THE_NUMBERS));
        }
    }
}

} // namespace

NS_OBJECT_ENSURE_REGISTERED(TdmaLrWpanNetDevice);

TypeId
TdmaLrWpanNetDevice::GetTypeId()
{
    static TypeId tid = TypeId("ns3::TdmaLrWpanNetDevice")
                            .SetParent<NetDevice>()
                            .SetGroupName("LrWpanTdma")
                            .AddConstructor<TdmaLrWpanNetDevice>()
                            .AddAttribute("Mac",
                                          "The MAC of this device.",
                                          TypeId::ATTR_GET,
                                          PointerValue(),
                                          MakePointerAccessor(&TdmaLrWpanNetDevice::GetMac),
                                          MakePointerChecker<TdmaMac>())
                            .AddAttribute("Phy",
                                          "The PHY of this device.",
                                          TypeId::ATTR_GET,
                                          PointerValue(),
                                          MakePointerAccessor(&TdmaLrWpanNetDevice::GetPhy),
                                          MakePointerChecker<tdma::Phy>());
    return tid;
}

TdmaLrWpanNetDevice::TdmaLrWpanNetDevice()
    : m_mac(CreateObject<TdmaMac>()),
      m_phy(CreateObject<tdma::Phy>())
{
    m_phy->SetErrorModel(CreateObject<tdma::PhyErrorModel>());
    m_mac->SetPhy(m_phy);
    m_mac->SetReceiveCallback(MakeCallback(&TdmaLrWpanNetDevice::Receive, this));
    m_mac->TraceConnectWithoutContext("State", MakeCallback(&TdmaLrWpanNetDevice::OnState, this));
    TdmaConnect<bool>(m_mac, "Power", [this](bool /* isOn */) { m_linkChanges(); });
}

void
TdmaLrWpanNetDevice::DoInitialize()
{
    NS_ABORT_MSG_UNLESS(m_phy->GetChannel(), "TdmaLrWpanNetDevice: no channel is set");
    // Only later releases of the PHY look for it themselves, and without it every node hears all.
    if (!m_phy->GetMobility())
    {
        m_phy->SetMobility(m_node->GetObject<MobilityModel>());
    }
    if (m_mac->IsDropIn())
    {
        LengthenMeshCaches(m_node);
    }
    TdmaNeighborCache::Serve(this);
    m_phy->Initialize();
    m_mac->Initialize();
    NetDevice::DoInitialize();
}

void
TdmaLrWpanNetDevice::DoDispose()
{
    m_mac->Dispose();
    m_phy->Dispose();
    m_node = nullptr;
    m_receive.Nullify();
    m_promiscuousReceive.Nullify();
    NetDevice::DoDispose();
}

Ptr<TdmaMac>
TdmaLrWpanNetDevice::GetMac() const
{
    return m_mac;
}

Ptr<tdma::Phy>
TdmaLrWpanNetDevice::GetPhy() const
{
    return m_phy;
}

Ptr<tdma::wpan::LrWpanCsmaCa>
TdmaLrWpanNetDevice::GetCsmaCa()
{
    TdmaNotice("the settings of GetCsmaCa have no effect under TDMA");
    if (!m_csmaCa)
    {
        m_csmaCa = CreateObject<tdma::wpan::LrWpanCsmaCa>();
    }
    return m_csmaCa;
}

void
TdmaLrWpanNetDevice::SetChannel(const Ptr<SpectrumChannel>& channel)
{
    m_phy->SetChannel(channel);
    channel->AddRx(m_phy);
}

int64_t
TdmaLrWpanNetDevice::AssignStreams(int64_t stream)
{
    int64_t used = m_mac->AssignStreams(stream);
    return used + m_phy->AssignStreams(stream + used);
}

void
TdmaLrWpanNetDevice::SetIfIndex(uint32_t index)
{
    m_ifIndex = index;
}

uint32_t
TdmaLrWpanNetDevice::GetIfIndex() const
{
    return m_ifIndex;
}

Ptr<Channel>
TdmaLrWpanNetDevice::GetChannel() const
{
    return m_phy->GetChannel();
}

void
TdmaLrWpanNetDevice::SetAddress(Address address)
{
    constexpr uint8_t EXTENDED_BYTES = 8;
    address.GetLength() == EXTENDED_BYTES
        ? m_mac->SetExtendedAddress(Mac64Address::ConvertFrom(address))
        : m_mac->SetShortAddress(ToShortAddress(address));
}

Address
TdmaLrWpanNetDevice::GetAddress() const
{
    return ToPseudoAddress(m_mac->GetShortAddress());
}

bool
TdmaLrWpanNetDevice::SetMtu(uint16_t mtu)
{
    return m_mac->GetState() == TdmaState::OFF &&
           m_mac->SetAttributeFailSafe("MaxPayload", UintegerValue(mtu));
}

uint16_t
TdmaLrWpanNetDevice::GetMtu() const
{
    return static_cast<uint16_t>(m_mac->GetMaxPayload());
}

bool
TdmaLrWpanNetDevice::IsLinkUp() const
{
    return m_mac->IsPowered() && m_mac->GetState() != TdmaState::FAILED;
}

void
TdmaLrWpanNetDevice::AddLinkChangeCallback(Callback<void> callback)
{
    m_linkChanges.ConnectWithoutContext(callback);
}

void
TdmaLrWpanNetDevice::OnState(TdmaState /* oldState */, TdmaState newState)
{
    if (newState == TdmaState::FAILED)
    {
        m_linkChanges();
    }
}

bool
TdmaLrWpanNetDevice::IsBroadcast() const
{
    return true;
}

Address
TdmaLrWpanNetDevice::GetBroadcast() const
{
    return ToPseudoAddress(Mac16Address::GetBroadcast());
}

bool
TdmaLrWpanNetDevice::IsMulticast() const
{
    return true;
}

Address
TdmaLrWpanNetDevice::GetMulticast(Ipv4Address /* group */) const
{
    return GetBroadcast();
}

Address
TdmaLrWpanNetDevice::GetMulticast(Ipv6Address group) const
{
    return ToPseudoAddress(Mac16Address::GetMulticast(group));
}

bool
TdmaLrWpanNetDevice::IsBridge() const
{
    return false;
}

bool
TdmaLrWpanNetDevice::IsPointToPoint() const
{
    return false;
}

bool
TdmaLrWpanNetDevice::Send(Ptr<Packet> packet, const Address& dest, uint16_t /* protocolNumber */)
{
    return m_mac->Send(packet, ToShortAddress(dest));
}

bool
TdmaLrWpanNetDevice::SendFrom(Ptr<Packet> packet,
                              const Address& source,
                              const Address& dest,
                              uint16_t protocolNumber)
{
    return ToShortAddress(source) == m_mac->GetShortAddress() && Send(packet, dest, protocolNumber);
}

Ptr<Node>
TdmaLrWpanNetDevice::GetNode() const
{
    return m_node;
}

void
TdmaLrWpanNetDevice::SetNode(Ptr<Node> node)
{
    m_node = node;
    m_phy->SetDevice(this);
}

bool
TdmaLrWpanNetDevice::NeedsArp() const
{
    return true;
}

void
TdmaLrWpanNetDevice::SetReceiveCallback(ReceiveCallback callback)
{
    m_receive = callback;
}

void
TdmaLrWpanNetDevice::SetPromiscReceiveCallback(PromiscReceiveCallback callback)
{
    m_promiscuousReceive = callback;
    m_mac->SetReceiveCallback(MakeCallback(&TdmaLrWpanNetDevice::ReceivePromiscuously, this), true);
}

bool
TdmaLrWpanNetDevice::SupportsSendFrom() const
{
    return false;
}

bool
TdmaLrWpanNetDevice::IsInContext(const TdmaFrame& frame,
                                 void (TdmaLrWpanNetDevice::*pass)(const TdmaFrame&))
{
    if (!m_node || Simulator::GetContext() == m_node->GetId())
    {
        return true;
    }
    Simulator::ScheduleWithContext(m_node->GetId(), Time(), [this, frame, pass] {
        (this->*pass)(frame);
    });
    return false;
}

void
TdmaLrWpanNetDevice::Receive(const TdmaFrame& frame)
{
    if (!m_receive.IsNull() && IsInContext(frame, &TdmaLrWpanNetDevice::Receive))
    {
        m_receive(this, frame.payload, 0, ToPseudoAddress(frame.source));
    }
}

void
TdmaLrWpanNetDevice::ReceivePromiscuously(const TdmaFrame& frame)
{
    Mac16Address to = frame.destination;
    PacketType type = to == m_mac->GetShortAddress() ? PACKET_HOST : PACKET_OTHERHOST;
    if (TdmaIsGroup(to))
    {
        type = to.IsBroadcast() ? PACKET_BROADCAST : PACKET_MULTICAST;
    }
    if (!m_promiscuousReceive.IsNull() &&
        IsInContext(frame, &TdmaLrWpanNetDevice::ReceivePromiscuously))
    {
        m_promiscuousReceive(this,
                             frame.payload,
                             0,
                             ToPseudoAddress(frame.source),
                             ToPseudoAddress(to),
                             type);
    }
}

} // namespace ns3
