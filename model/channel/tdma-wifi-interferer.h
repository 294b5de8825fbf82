// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_WIFI_INTERFERER_H
#define TDMA_WIFI_INTERFERER_H

#include "ns3/application.h"
#include "ns3/random-variable-stream.h"
#include "ns3/spectrum-channel.h"

namespace ns3
{

/**
 * A Wi-Fi access point as IEEE 802.15.4 radios feel it, without ns-3's Wi-Fi stack: bursts of
 * energy with the spectrum of 802.11g, at random times. It hears nothing, and so never defers. It
 * works on any channel that LR-WPAN PHYs can use. Its node needs a mobility model.
 */
class TdmaWifiInterferer : public Application
{
  public:
    static constexpr uint8_t LAST_WIFI_CHANNEL = 13;
    static constexpr double USUAL_LOAD = 0.3;

    static TypeId GetTypeId();
    /// Adds one to \p node, with the attributes WifiChannel and Load.
    static Ptr<TdmaWifiInterferer> Install(const Ptr<Node>& node,
                                           const Ptr<SpectrumChannel>& channel,
                                           uint8_t wifiChannel,
                                           double load = USUAL_LOAD);

    /// Whether any of its power falls on the centre of this IEEE 802.15.4 channel.
    static bool Reaches(uint8_t wifiChannel, uint8_t channel);

    /// Sets its one random stream.
    void SetStream(int64_t stream);

  private:
    void StartApplication() override;
    void StopApplication() override;
    void DoDispose() override;
    /// Plans the next burst, for a random time after \p wait.
    void Plan(const Time& wait);
    void Send();

    uint8_t m_wifiChannel{0};
    double m_load{0};
    double m_powerDbm{0};
    Time m_burst;
    Ptr<SpectrumChannel> m_channel;
    Ptr<SpectrumSignalParameters> m_signal;
    Ptr<UniformRandomVariable> m_random{CreateObject<UniformRandomVariable>()};
    EventId m_event;
};

} // namespace ns3

#endif
