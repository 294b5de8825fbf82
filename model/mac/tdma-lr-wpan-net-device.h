// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_LR_WPAN_NET_DEVICE_H
#define TDMA_LR_WPAN_NET_DEVICE_H

#include "tdma-mac.h"

#include "ns3/mac48-address.h"
#include "ns3/net-device.h"
#include "ns3/spectrum-channel.h"

namespace ns3
{

/**
 * TdmaMac on the stock PHY. Towards upper layers it looks like the stock device: 48-bit
 * pseudo-addresses, and no protocol number. 6LoWPAN recognises it by the end of its name.
 */
class TdmaLrWpanNetDevice : public NetDevice
{
  public:
    static TypeId GetTypeId();
    TdmaLrWpanNetDevice();

    Ptr<TdmaMac> GetMac() const;
    Ptr<tdma::Phy> GetPhy() const;
    /// One that is connected to nothing, for scripts that configure it.
    Ptr<tdma::wpan::LrWpanCsmaCa> GetCsmaCa();
    void SetChannel(const Ptr<SpectrumChannel>& channel);
    int64_t AssignStreams(int64_t stream);

    void SetIfIndex(uint32_t index) override;
    uint32_t GetIfIndex() const override;
    Ptr<Channel> GetChannel() const override;
    void SetAddress(Address address) override;
    Address GetAddress() const override;
    /// Only before the simulation starts, since slots are sized to it.
    bool SetMtu(uint16_t mtu) override;
    uint16_t GetMtu() const override;
    /// Up from the start, since packets are taken before the network is ready. Down after a fault.
    bool IsLinkUp() const override;
    void AddLinkChangeCallback(Callback<void> callback) override;
    bool IsBroadcast() const override;
    Address GetBroadcast() const override;
    bool IsMulticast() const override;
    Address GetMulticast(Ipv4Address group) const override;
    Address GetMulticast(Ipv6Address group) const override;
    bool IsBridge() const override;
    bool IsPointToPoint() const override;
    bool Send(Ptr<Packet> packet, const Address& dest, uint16_t protocolNumber) override;
    bool SendFrom(Ptr<Packet> packet,
                  const Address& source,
                  const Address& dest,
                  uint16_t protocolNumber) override;
    Ptr<Node> GetNode() const override;
    void SetNode(Ptr<Node> node) override;
    bool NeedsArp() const override;
    void SetReceiveCallback(ReceiveCallback callback) override;
    void SetPromiscReceiveCallback(PromiscReceiveCallback callback) override;
    bool SupportsSendFrom() const override;

  private:
    void DoInitialize() override;
    void DoDispose() override;
    /// With BypassPhy a frame comes in its sender's context. It is then given to \p pass again, in
    /// our own.
    bool IsInContext(const TdmaFrame& frame, void (TdmaLrWpanNetDevice::*pass)(const TdmaFrame&));
    void Receive(const TdmaFrame& frame);
    void ReceivePromiscuously(const TdmaFrame& frame);
    void OnState(TdmaState oldState, TdmaState newState);

    Ptr<TdmaMac> m_mac;
    Ptr<tdma::Phy> m_phy;
    Ptr<tdma::wpan::LrWpanCsmaCa> m_csmaCa;
    Ptr<Node> m_node;
    uint32_t m_ifIndex{0};
    ReceiveCallback m_receive;
    PromiscReceiveCallback m_promiscuousReceive;
    TracedCallback<> m_linkChanges;
};

} // namespace ns3

#endif
