// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-station.h"

#include "ns3/log.h"
#include "ns3/simulator.h"
#include "ns3/tdma-notice.h"
#include "ns3/tdma-receiver.h"

#include <utility>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("TdmaStation");

std::ostream&
operator<<(std::ostream& os, TdmaState state)
{
    constexpr std::array NAMES{"OFF", "DISCOVERY", "SCHEDULING", "REDUCTION", "READY", "FAILED"};
    return os << NAMES.at(static_cast<size_t>(state));
}

TdmaStation::TdmaStation(Listener above, TdmaDataPlane::Listener queue)
    : listener(std::move(above)),
      data(radio, listening, clock, std::move(queue))
{
}

TdmaState
TdmaStation::GetState() const
{
    return m_state;
}

void
TdmaStation::SetState(TdmaState state)
{
    if (state == m_state)
    {
        return;
    }
    listening.CatchUp();
    NS_LOG_INFO(address << " enters " << state);
    if (state == TdmaState::READY && !m_firstReady)
    {
        m_firstReady = Simulator::Now();
    }
    traces.state(std::exchange(m_state, state), state);
}

std::optional<Time>
TdmaStation::GetFirstReady() const
{
    return m_firstReady;
}

std::optional<Mac16Address>
TdmaStation::GetParent() const
{
    return m_parent;
}

void
TdmaStation::AnnounceParent(std::optional<Mac16Address> parent)
{
    if (std::exchange(m_parent, parent) != parent)
    {
        NS_LOG_INFO(address << " has the parent " << parent.value_or(Mac16Address::GetBroadcast()));
        traces.parent(parent.value_or(Mac16Address::GetBroadcast()));
    }
}

void
TdmaStation::Boot()
{
    m_sequence = static_cast<uint8_t>(random->GetInteger(0, UINT8_MAX));
    data.Configure(settings.GetDataSettings());
}

void
TdmaStation::PrepareRadio()
{
    if (!settings.radio.hopping.empty())
    {
        radio.SetChannels(*settings.GetHopping());
    }
    if (settings.radio.txPowerDbm > settings.radio.maxTxPowerDbm)
    {
        TdmaNotice(
            "TxPower is above MaxTxPower, and is taken for the most that the radio can send");
    }
    if (settings.UsesCapture())
    {
        TdmaReceiver::Install(radio.GetPhy())->SetCapture(true);
    }
    if (settings.radio.bypassesPhy)
    {
        radio.BypassPhy();
    }
    if (settings.radio.skipsIdleSlots &&
        radio.AskForNotice([this](uint8_t channel) { listening.Wake(channel); }))
    {
        listening.SkipIdle([this](const Time& time) {
            radio.BookListening(time);
            traces.idleListening(time);
        });
    }
}

TdmaFrame
TdmaStation::MakeFrame(TdmaFrame::Kind kind, const Ptr<Packet>& payload, Mac16Address destination)
{
    return {kind, m_sequence++, panId, address, destination, false, payload};
}

double
TdmaStation::GetLinkGainDb() const
{
    Ptr<tdma::Phy> phy = radio.GetPhy();
    return (phy ? tdma::GetSensitivityDbm(phy) : tdma::SENSITIVITY_DBM) +
           settings.radio.linkMarginDb - settings.radio.txPowerDbm;
}

double
TdmaStation::GetInterferenceGainDb() const
{
    return GetLinkGainDb() - settings.GetInterferenceMarginDb();
}

} // namespace ns3
