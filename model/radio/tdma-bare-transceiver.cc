// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-bare-transceiver.h"

#include "tdma/timing.h"

#include <cmath>
#include <utility>

namespace ns3
{
namespace
{

constexpr int BAND_CHANNELS = 16;

double
GetWattsInChannel(double dbm)
{
    constexpr uint8_t ANY = TdmaSignalMap::FIRST_CHANNEL;
    static const double atZeroDbm =
        tdma::GetWatts(tdma::wpan::LrWpanSpectrumValueHelper().CreateTxPowerSpectralDensity(0, ANY),
                       ANY);
    return atZeroDbm * std::pow(10, dbm / 10);
}

uint8_t
AddChannels(uint8_t number, uint8_t offset)
{
    return static_cast<uint8_t>((number - TdmaSignalMap::FIRST_CHANNEL + offset) % BAND_CHANNELS +
                                TdmaSignalMap::FIRST_CHANNEL);
}

} // namespace

bool
TdmaBareTransceiver::Attach(const Ptr<tdma::Phy>& phy, Listener listener)
{
    m_channel = DynamicCast<TdmaFastChannel>(phy->GetChannel());
    auto bypass = m_channel ? m_channel->BypassPhy(phy, this) : std::nullopt;
    if (!bypass)
    {
        m_channel = nullptr;
        return false;
    }
    m_air = bypass->air;
    m_place = bypass->place;
    m_firstChannel = m_channelNumber = tdma::GetChannelNumber(phy);
    m_errors = tdma::GetReceiveErrorModel(phy);
    m_listener = std::move(listener);
    return true;
}

void
TdmaBareTransceiver::Dispose()
{
    m_sentEvent.Cancel();
    m_ccaEvent.Cancel();
    m_air->Leave(m_place);
    m_errors = nullptr;
    m_hear = nullptr;
}

void
TdmaBareTransceiver::Listen(uint8_t channel)
{
    m_channelNumber = AddChannels(m_firstChannel, channel);
    m_air->Listen(m_place,
                  m_channelNumber,
                  std::max(Simulator::Now().GetNanoSeconds() + int64_t{TDMA_TURNAROUND_US} * 1000,
                           m_air->GetReceptionEnd(m_place) + 1));
}

void
TdmaBareTransceiver::SwitchOff()
{
    m_air->StopListening(m_place, bool(m_hear));
}

void
TdmaBareTransceiver::PrepareToSend(uint8_t channel, double powerDbm)
{
    m_air->StopListening(m_place, false);
    m_channelNumber = AddChannels(m_firstChannel, channel);
    if (std::exchange(m_powerDbm, powerDbm) != powerDbm)
    {
        m_watts = GetWattsInChannel(powerDbm);
    }
}

void
TdmaBareTransceiver::GiveNotice()
{
    m_air->GiveNotice(m_place, m_channelNumber, m_watts);
}

void
TdmaBareTransceiver::Send(const Ptr<Packet>& psdu)
{
    m_listener.sending(psdu);
    int64_t duration = int64_t{psdu->GetSize() + TDMA_PHY_HEADER_BYTES} * TDMA_BYTE_US * 1000;
    m_air->Send(m_place, m_channelNumber, m_watts, psdu, duration);
    m_sentEvent = Simulator::Schedule(NanoSeconds(duration), [this] { m_listener.sent(); });
}

void
TdmaBareTransceiver::AssessChannel()
{
    if (!m_air->IsListening(m_place, Simulator::Now().GetNanoSeconds()))
    {
        m_listener.assessed(false);
        return;
    }
    m_ccaEvent = Simulator::Schedule(MicroSeconds(TDMA_CCA_US), [this] {
        m_listener.assessed(
            !m_air->IsBusy(m_place, m_channelNumber, Simulator::Now().GetNanoSeconds()));
    });
}

void
TdmaBareTransceiver::SetTimingEveryFrame(bool timing)
{
    m_timesEveryFrame = timing;
    m_air->SetWeakestWanted(m_place, timing ? 0 : m_wantedWatts);
}

void
TdmaBareTransceiver::SetWeakestWanted(double dbm)
{
    m_wantedWatts = std::pow(10, dbm / 10) / 1000;
    SetTimingEveryFrame(m_timesEveryFrame);
}

void
TdmaBareTransceiver::SetMeasuring(bool measuring)
{
    m_measuring = measuring;
}

bool
TdmaBareTransceiver::AskForNotice(const std::function<void(uint8_t channel)>& hear)
{
    m_hear = hear;
    SwitchOff();
    return true;
}

void
TdmaBareTransceiver::PutOffNotice(const Time& until)
{
    m_air->PutOffNotice(m_place, until.GetNanoSeconds());
}

double
TdmaBareTransceiver::MeasureDbm() const
{
    return 10 *
           std::log10(1000 *
                      m_air->GetWatts(m_place, m_channelNumber, Simulator::Now().GetNanoSeconds()));
}

Time
TdmaBareTransceiver::GetReceptionEnd() const
{
    return NanoSeconds(m_air->GetReceptionEnd(m_place));
}

uint8_t
TdmaBareTransceiver::GetChannelNumber() const
{
    return m_channelNumber;
}

void
TdmaBareTransceiver::OnFrame(const Ptr<Packet>& psdu, double watts)
{
    if (!m_errors || !m_errors->IsCorrupt(psdu->Copy()))
    {
        m_listener.received(psdu,
                            m_measuring ? 10 * std::log10(1000 * watts)
                                        : -std::numeric_limits<double>::infinity());
    }
}

void
TdmaBareTransceiver::OnNotice(uint8_t channel)
{
    m_hear(static_cast<uint8_t>((channel - m_firstChannel + BAND_CHANNELS) % BAND_CHANNELS));
}

} // namespace ns3
