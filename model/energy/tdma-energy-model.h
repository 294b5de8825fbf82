// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_ENERGY_MODEL_H
#define TDMA_ENERGY_MODEL_H

#include "ns3/net-device.h"
#include "ns3/tdma-mac.h"
#include "ns3/traced-callback.h"

#include <array>

namespace ns3
{

/**
 * The energy of the radio of a TdmaLrWpanNetDevice or of a stock LrWpanNetDevice. Without an
 * energy source it only counts. With one, the node stops for good when that is empty.
 */
class TdmaEnergyModel : public tdma::DeviceEnergyModel
{
  public:
    enum Period
    {
        SET_UP, ///< Until the node is ready. The stock device has none.
        TRAFFIC
    };

    using DepletedCallback = void (*)();

    static TypeId GetTypeId();

    /// It counts from now on, and is aggregated to the device.
    void Attach(const Ptr<NetDevice>& device);

    Time GetTime(Period period, TdmaRadioState state) const;
    /// That of the state OFF includes what waking costs.
    double GetEnergyJ(Period period, TdmaRadioState state) const;
    uint64_t GetWakeCount(Period period) const;
    double GetEnergyJ(Period period) const;
    bool IsDepleted() const;
    /// A node that is switched off draws nothing, and its time is not counted.
    void SetPowered(bool isOn);

    void SetEnergySource(Ptr<tdma::EnergySource> source) override;
    double GetTotalEnergyConsumption() const override;
    void ChangeState(int newState) override;
    void HandleEnergyDepletion() override;
    void HandleEnergyRecharged() override;
    void HandleEnergyChanged() override;

  private:
    void DoDispose() override;
    double DoGetCurrentA() const override;
    double GetStateCurrentA(TdmaRadioState state) const;
    /// Only an energy source needs to hear of each change of state.
    void FollowRadio();
    /// Since the last Account.
    Time GetUnaccounted(TdmaRadioState state) const;
    uint64_t GetUnaccountedWakes() const;
    void Account();
    /// Has the energy source feel the current of one wake.
    void DrawWakeCurrent();
    void WatchSource();
    void StopDevice();

    double m_offCurrentA{0};
    double m_wakeCurrentA{0};
    Time m_wakeTime;
    double m_rxCurrentA{0};
    double m_txCurrentA{0};
    double m_voltageV{0};
    NetDevice* m_device{nullptr};
    Ptr<TdmaMac> m_mac;              ///< Of our own device, whose radio keeps its times itself.
    std::array<Time, 3> m_accounted; ///< Of those.
    Ptr<tdma::EnergySource> m_source;
    Period m_period{TRAFFIC};
    TdmaRadioState m_state{TdmaRadioState::OFF};
    Time m_since;
    std::array<std::array<Time, 3>, 2> m_times;
    std::array<uint64_t, 2> m_wakes{};
    uint64_t m_accountedWakes{0}; ///< Of the MAC's count.
    uint32_t m_wakesDrawing{0};   ///< Those whose current an energy source feels now.
    bool m_depleted{false};
    bool m_isNearEnd{false};
    bool m_isPowered{true};
    EventId m_event;
    TracedCallback<> m_depletedTrace;
};

} // namespace ns3

#endif
