// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_BARE_TRANSCEIVER_H
#define TDMA_BARE_TRANSCEIVER_H

#include "tdma-transceiver.h"

#include "ns3/event-id.h"
#include "ns3/tdma-fast-channel.h"

namespace ns3
{

/// Stands in for the stock PHY on a TdmaFastChannel, with the same timing but none of its events.
class TdmaBareTransceiver final : public TdmaTransceiver, private TdmaBareAir::Radio
{
  public:
    /// False if the PHY's channel cannot do without it.
    bool Attach(const Ptr<tdma::Phy>& phy, Listener listener);

    void Dispose() override;
    void Listen(uint8_t channel) override;
    void SwitchOff() override;
    void PrepareToSend(uint8_t channel, double powerDbm) override;
    void GiveNotice() override;
    void Send(const Ptr<Packet>& psdu) override;
    void AssessChannel() override;
    void SetTimingEveryFrame(bool timing) override;
    void SetWeakestWanted(double dbm) override;
    void SetMeasuring(bool measuring) override;
    bool AskForNotice(const std::function<void(uint8_t channel)>& hear) override;
    void PutOffNotice(const Time& until) override;
    double MeasureDbm() const override;
    Time GetReceptionEnd() const override;
    uint8_t GetChannelNumber() const override;

  private:
    void OnFrame(const Ptr<Packet>& psdu, double watts) override;
    void OnNotice(uint8_t channel) override;

    TdmaBareAir* m_air{nullptr};
    uint32_t m_place{0};
    uint8_t m_firstChannel{0};
    uint8_t m_channelNumber{0};
    bool m_measuring{false};
    bool m_timesEveryFrame{true};
    Ptr<ErrorModel> m_errors;
    std::function<void(uint8_t channel)> m_hear;
    Listener m_listener;
    double m_wantedWatts{0};
    double m_powerDbm{std::numeric_limits<double>::quiet_NaN()};
    double m_watts{0};              ///< Of that power, within the channel.
    Ptr<TdmaFastChannel> m_channel; ///< It owns the air.
    EventId m_sentEvent;
    EventId m_ccaEvent;
};

} // namespace ns3

#endif
