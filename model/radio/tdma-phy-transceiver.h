// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_PHY_TRANSCEIVER_H
#define TDMA_PHY_TRANSCEIVER_H

#include "tdma-transceiver.h"

#include "ns3/event-id.h"
#include "ns3/tdma-compat.h"

namespace ns3
{

class TdmaFastChannel;

/// Drives the stock PHY's state machine, and keeps clear of the transitions that it cannot make.
class TdmaPhyTransceiver final : public TdmaTransceiver
{
  public:
    TdmaPhyTransceiver(const Ptr<tdma::Phy>& phy, Listener listener);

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
    void WatchForStall();
    void Tune(uint8_t channel);
    void OnRxBegin(Ptr<const Packet> psdu);
    void OnData(const Ptr<Packet>& psdu);
    void OnTxEnd(tdma::PhyStatus status);
    void OnCca(tdma::PhyStatus status);

    Ptr<tdma::Phy> m_phy;
    TdmaFastChannel* m_fastChannel{nullptr};
    Listener m_listener;
    int64_t m_lockDelayNs{tdma::PREAMBLE_NS};
    uint8_t m_channel{0};
    bool m_measuring{false};
    bool m_isPhyBusy{false};
    Time m_receptionEnd{Seconds(-1)};
    double m_totalMw{0};
    double m_phyPowerDbm{0};
    EventId m_restEvent;
    EventId m_sentEvent;
    EventId m_measureEvent;
    EventId m_stallEvent;
};

} // namespace ns3

#endif
