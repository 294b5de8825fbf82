// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-phy-transceiver.h"

#include "tdma/timing.h"

#include "ns3/simulator.h"
#include "ns3/tdma-fast-channel.h"

#include <cmath>
#include <limits>
#include <utility>

namespace ns3
{
namespace
{

double
GetSignalMw(const Ptr<tdma::Phy>& phy)
{
    double mw = std::pow(10, tdma::GetSignalDbm(phy) / 10);
    return std::isnan(mw) ? 0 : mw;
}

} // namespace

TdmaPhyTransceiver::TdmaPhyTransceiver(const Ptr<tdma::Phy>& phy, Listener listener)
    : m_phy(phy),
      m_listener(std::move(listener))
{
    tdma::SetFrameSink(m_phy, [this](const Ptr<Packet>& psdu) { OnData(psdu); });
    m_phy->SetPdDataConfirmCallback(MakeCallback(&TdmaPhyTransceiver::OnTxEnd, this));
    m_phy->SetPlmeCcaConfirmCallback(MakeCallback(&TdmaPhyTransceiver::OnCca, this));
    m_phy->TraceConnectWithoutContext("PhyRxBegin",
                                      MakeCallback(&TdmaPhyTransceiver::OnRxBegin, this));
    if (tdma::PREAMBLE_NS > 0)
    {
        WatchForStall();
    }
}

void
TdmaPhyTransceiver::WatchForStall()
{
    // Such a PHY also follows frames that it failed to lock on to, and tells nobody. If it is
    // switched off during one, it stays in BUSY_RX after the next frame that it loses.
    TdmaConnect<Time, tdma::PhyStatus, tdma::PhyStatus>(
        m_phy,
        "TrxState",
        [this](const Time&, tdma::PhyStatus, tdma::PhyStatus state) {
            m_isPhyBusy = state == tdma::PHY_BUSY_RX;
        });
    TdmaConnect<Ptr<const Packet>>(m_phy, "PhyRxDrop", [this](const Ptr<const Packet>&) {
        if (!m_isPhyBusy || Simulator::Now() != m_receptionEnd)
        {
            return;
        }
        m_stallEvent = Simulator::ScheduleNow([this] {
            if (m_isPhyBusy && Simulator::Now() == m_receptionEnd)
            {
                SwitchOff();
                m_phy->PlmeSetTRXStateRequest(tdma::PHY_RX_ON);
            }
        });
    });
}

void
TdmaPhyTransceiver::Dispose()
{
    m_restEvent.Cancel();
    m_sentEvent.Cancel();
    m_measureEvent.Cancel();
    m_stallEvent.Cancel();
    m_phy = nullptr;
}

void
TdmaPhyTransceiver::SetTimingEveryFrame(bool timing)
{
    m_lockDelayNs = TdmaReceiver::GetLockDelayNs(m_phy);
    m_fastChannel = dynamic_cast<TdmaFastChannel*>(PeekPointer(m_phy->GetChannel()));
    if (m_fastChannel)
    {
        m_fastChannel->TakeOverCca(m_phy, !timing);
    }
}

void
TdmaPhyTransceiver::SetWeakestWanted(double dbm)
{
    if (m_fastChannel)
    {
        m_fastChannel->SetWeakestWanted(m_phy, dbm);
    }
}

void
TdmaPhyTransceiver::SetMeasuring(bool measuring)
{
    m_measuring = measuring;
}

void
TdmaPhyTransceiver::Listen(uint8_t channel)
{
    Tune(channel);
    // If the PHY locks on again before an abandoned frame has ended, it never leaves BUSY_RX.
    Time wait = m_receptionEnd - MicroSeconds(TDMA_TURNAROUND_US) - Simulator::Now();
    if (wait.IsStrictlyNegative())
    {
        m_phy->PlmeSetTRXStateRequest(tdma::PHY_RX_ON);
        return;
    }
    m_restEvent = Simulator::Schedule(wait + TimeStep(1),
                                      [this] { m_phy->PlmeSetTRXStateRequest(tdma::PHY_RX_ON); });
}

void
TdmaPhyTransceiver::SwitchOff()
{
    m_restEvent.Cancel();
    tdma::ForceOff(m_phy);
}

void
TdmaPhyTransceiver::Tune(uint8_t channel)
{
    constexpr int FIRST = 11;
    constexpr int COUNT = 16;
    if (channel == m_channel)
    {
        return;
    }
    SwitchOff();
    int number =
        (tdma::GetChannelNumber(m_phy) - FIRST + COUNT + channel - m_channel) % COUNT + FIRST;
    tdma::SetChannelNumber(m_phy, static_cast<uint8_t>(number));
    // The fast channel keeps track of the signals itself.
    if (!m_fastChannel || m_fastChannel->IsExact())
    {
        TdmaReceiver::Remind(m_phy);
    }
    m_channel = channel;
    m_phyPowerDbm = std::numeric_limits<double>::quiet_NaN();
}

void
TdmaPhyTransceiver::PrepareToSend(uint8_t channel, double powerDbm)
{
    // By way of off: a PHY that turns around from BUSY_RX goes on reading the frame that it
    // dropped.
    SwitchOff();
    Tune(channel);
    m_phy->PlmeSetTRXStateRequest(tdma::PHY_TX_ON);
    if (std::exchange(m_phyPowerDbm, powerDbm) != powerDbm)
    {
        tdma::SetTxPowerDbm(m_phy, powerDbm);
    }
}

void
TdmaPhyTransceiver::GiveNotice()
{
    m_fastChannel->GiveNotice(m_phy, m_phyPowerDbm);
}

void
TdmaPhyTransceiver::Send(const Ptr<Packet>& psdu)
{
    m_listener.sending(psdu);
    m_phy->PdDataRequest(psdu->GetSize(), psdu);
}

bool
TdmaPhyTransceiver::AskForNotice(const std::function<void(uint8_t channel)>& hear)
{
    m_fastChannel = dynamic_cast<TdmaFastChannel*>(PeekPointer(m_phy->GetChannel()));
    if (m_fastChannel)
    {
        int first = tdma::GetChannelNumber(m_phy) - m_channel;
        m_fastChannel->AskForNotice(m_phy, [first, hear](uint8_t number) {
            hear(static_cast<uint8_t>((number - first + 16) % 16));
        });
    }
    return m_fastChannel != nullptr;
}

void
TdmaPhyTransceiver::PutOffNotice(const Time& /* until */)
{
    // A notice too many costs little beside the PHY.
}

void
TdmaPhyTransceiver::AssessChannel()
{
    m_phy->PlmeCcaRequest();
}

double
TdmaPhyTransceiver::MeasureDbm() const
{
    std::optional<double> watts = m_fastChannel ? m_fastChannel->GetWatts(m_phy) : std::nullopt;
    return 10 * std::log10(watts ? 1000 * *watts : GetSignalMw(m_phy));
}

Time
TdmaPhyTransceiver::GetReceptionEnd() const
{
    return m_receptionEnd;
}

uint8_t
TdmaPhyTransceiver::GetChannelNumber() const
{
    return tdma::GetChannelNumber(m_phy);
}

void
TdmaPhyTransceiver::OnRxBegin(Ptr<const Packet> psdu)
{
    Time duration = MicroSeconds(uint64_t{psdu->GetSize() + TDMA_PHY_HEADER_BYTES} * TDMA_BYTE_US) -
                    NanoSeconds(m_lockDelayNs);
    m_receptionEnd = Simulator::Now() + duration;
    m_totalMw = 0;
    if (m_measuring)
    {
        // A frame's strength is the drop in total power as it ends, which leaves interference out.
        m_measureEvent = Simulator::Schedule(duration - NanoSeconds(2),
                                             [this] { m_totalMw = GetSignalMw(m_phy); });
    }
}

void
TdmaPhyTransceiver::OnData(const Ptr<Packet>& psdu)
{
    double mw = m_totalMw > 0 ? std::max(m_totalMw - GetSignalMw(m_phy), 0.0) : 0;
    m_listener.received(psdu,
                        mw > 0 ? 10 * std::log10(mw) : -std::numeric_limits<double>::infinity());
}

void
TdmaPhyTransceiver::OnTxEnd(tdma::PhyStatus /* status */)
{
    m_sentEvent = Simulator::ScheduleNow([this] { m_listener.sent(); });
}

void
TdmaPhyTransceiver::OnCca(tdma::PhyStatus status)
{
    m_listener.assessed(status == tdma::PHY_IDLE &&
                        !(m_fastChannel && m_fastChannel->IsBusy(m_phy)));
}

} // namespace ns3
