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
    /// 4 dB above the stock PHY's sensitivity.
    static constexpr double USUAL_LEAST_DBM = -102.58;

    static TypeId GetTypeId();

    explicit TdmaProtocolRouter(const tdma_routing& protocol);
    /// Before Attach. Where the MAC does not judge links, a strong one has a signal of \p leastDbm.
    /// A stock device misreads signals as \p hardware says, and ours as its attributes do.
    void SetRadio(double leastDbm, const TdmaHardwareErrors::Settings& hardware);

    std::optional<Mac16Address> GetParent() const override;
    std::optional<Mac16Address> GetNextHop() const override;
    bool IsSettled() const override;
    Time GetPatience() const override;
    void EnableDownwardRoutes() override;
    std::optional<Mac16Address> Forward(std::optional<Mac16Address> destination,
                                        Mac16Address from,
                                        tdma_route_marks& marks) override;
    int64_t AssignStreams(int64_t stream) override;

  protected:
    /// For `options` of the protocol's configuration.
    virtual const void* GetOptions();
    /// Calls the protocol with its state, and then announces any new parent.
    void Call(void (*event)(void* state));

  private:
    void OnAttached() override;
    bool GetWayDownAt(unsigned index, tdma_way_down& way) const override;
    void CreateState();
    void OnFinished(const TdmaTxItem& item, std::optional<TdmaDropReason> reason);
    void OnStatus();
    void DoDispose() override;
    tdma_routing_host MakeHost();
    tdma_mac_status GetStatus() const;

    void OnPacket(const Ptr<const Packet>& packet, Mac16Address source);

    const tdma_routing& m_protocol;
    double m_leastDbm{USUAL_LEAST_DBM};
    Ptr<UniformRandomVariable> m_random{CreateObject<UniformRandomVariable>()};
    TdmaHardwareErrors::Settings m_hardware;
    TdmaHardwareErrors m_errors{m_hardware, m_random};
    std::unique_ptr<void, decltype(&std::free)> m_memory{nullptr, &std::free};
    void* m_state{nullptr};
    bool m_hasStarted{false};
    EventId m_timer;
    double m_stockSignalDbm{0}; ///< Of the last frame that the stock PHY began to receive.
};

} // namespace ns3

#endif
