// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_PROTOCOL_ROUTER_H
#define TDMA_PROTOCOL_ROUTER_H

#include "tdma-router.h"

#include "tdma/routing.h"

#include <memory>

namespace ns3
{

/// Hosts one of the core's routing protocols: keeps its timer, and sends its messages as data.
class TdmaProtocolRouter : public TdmaRouter
{
  public:
    /// Where the MAC does not judge links, one needs a signal of \p leastDbm. A stock device
    /// misreads signals as \p hardware says, and ours as its attributes do.
    TdmaProtocolRouter(const tdma_routing& protocol,
                       double leastDbm,
                       const TdmaHardwareErrors::Settings& hardware);

    std::optional<Mac16Address> GetParent() const override;
    bool IsSettled() const override;
    int64_t AssignStreams(int64_t stream) override;

  private:
    void OnAttached() override;
    void DoDispose() override;
    tdma_routing_host MakeHost();
    tdma_mac_status GetStatus() const;
    void SetTimer(uint64_t meanNs, unsigned spreadPercent);
    void OnPacket(const Ptr<const Packet>& packet, Mac16Address source);

    const tdma_routing& m_protocol;
    double m_leastDbm;
    Ptr<UniformRandomVariable> m_random{CreateObject<UniformRandomVariable>()};
    TdmaHardwareErrors::Settings m_hardware;
    TdmaHardwareErrors m_errors{m_hardware, m_random};
    std::unique_ptr<void, decltype(&std::free)> m_memory{nullptr, &std::free};
    void* m_state{nullptr};
    EventId m_timer;
    double m_stockSignalDbm{0}; ///< Of the last frame that the stock PHY began to receive.
};

} // namespace ns3

#endif
