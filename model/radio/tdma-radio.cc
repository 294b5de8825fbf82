// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-radio.h"

#include "tdma-phy-transceiver.h"

#include "tdma/timing.h"

#include "ns3/simulator.h"

#include <algorithm>
#include <utility>

namespace ns3
{

void
TdmaRadio::Attach(const Ptr<tdma::Phy>& phy, Listener listener)
{
    m_phy = phy;
    m_listener = std::move(listener);
    m_throughPhy = std::make_unique<TdmaPhyTransceiver>(phy, MakeListener());
    m_transceiver = m_throughPhy.get();
}

TdmaTransceiver::Listener
TdmaRadio::MakeListener()
{
    return {m_listener.received,
            m_listener.sending,
            [this] {
                Rest();
                m_listener.sent();
            },
            m_listener.assessed};
}

void
TdmaRadio::SetChannels(const std::vector<uint8_t>& numbers)
{
    tdma::SetChannelNumber(m_phy, numbers.at(0));
    m_steps.fill(0);
    for (size_t i = 0; i < numbers.size(); i++)
    {
        m_steps.at(i) =
            static_cast<uint8_t>((numbers[i] + m_steps.size() - numbers[0]) % m_steps.size());
    }
}

bool
TdmaRadio::BypassPhy()
{
    if (m_bare.Attach(m_phy, MakeListener()))
    {
        m_transceiver = &m_bare;
    }
    return m_transceiver == &m_bare;
}

void
TdmaRadio::Dispose()
{
    m_txEvent.Cancel();
    m_noticeEvent.Cancel();
    m_retuneEvent.Cancel();
    if (m_transceiver == &m_bare)
    {
        m_bare.Dispose();
    }
    if (m_throughPhy)
    {
        m_throughPhy->Dispose();
    }
    m_phy = nullptr;
}

void
TdmaRadio::SetListening(User user, bool listening)
{
    if (listening && user != DATA_PLANE && m_state == TdmaRadioState::OFF)
    {
        m_listener.waking();
    }
    if (std::exchange(m_listening.at(user), listening) != listening && !IsTransmitting())
    {
        Rest();
    }
}

void
TdmaRadio::SetTimingEveryFrame(bool timing)
{
    m_transceiver->SetTimingEveryFrame(timing);
}

void
TdmaRadio::SetWeakestWanted(double dbm)
{
    m_transceiver->SetWeakestWanted(dbm);
}

void
TdmaRadio::SetMeasuring(bool measuring)
{
    m_transceiver->SetMeasuring(measuring);
}

void
TdmaRadio::AssessChannel()
{
    m_transceiver->AssessChannel();
}

double
TdmaRadio::MeasureDbm() const
{
    return m_transceiver->MeasureDbm();
}

Time
TdmaRadio::GetReceptionEnd() const
{
    return m_transceiver->GetReceptionEnd();
}

uint8_t
TdmaRadio::GetChannelNumber() const
{
    return m_transceiver->GetChannelNumber();
}

void
TdmaRadio::Rest()
{
    if (!m_listening[CONTROL_PLANE] && !m_listening[DATA_PLANE] && !m_listening[ALWAYS])
    {
        m_transceiver->SwitchOff();
        SetState(TdmaRadioState::OFF);
    }
    else if (uint8_t channel = m_listening[DATA_PLANE] ? m_dataChannel : m_controlChannel;
             m_state != TdmaRadioState::RX || channel != m_channel)
    {
        // A frame on the control plane's channel may be from another network, which a node that
        // listens in every slot would otherwise seldom hear whole.
        if (Time left = GetReceptionEnd() - Simulator::Now();
            m_state == TdmaRadioState::RX && m_listening[CONTROL_PLANE] &&
            m_channel == m_controlChannel && left.IsStrictlyPositive())
        {
            m_retuneEvent.Cancel();
            m_retuneEvent = Simulator::Schedule(left + TimeStep(1), [this] {
                if (m_state == TdmaRadioState::RX)
                {
                    Rest();
                }
            });
            return;
        }
        m_channel = channel;
        m_transceiver->Listen(m_steps.at(channel));
        SetState(TdmaRadioState::RX);
    }
}

void
TdmaRadio::SetDataChannel(uint8_t channel)
{
    if (std::exchange(m_dataChannel, channel) != channel && m_listening[DATA_PLANE] &&
        !IsTransmitting())
    {
        Rest();
    }
}

void
TdmaRadio::SetControlChannel(uint8_t channel)
{
    if (std::exchange(m_controlChannel, channel) != channel && m_state == TdmaRadioState::RX)
    {
        Rest();
    }
}

uint8_t
TdmaRadio::GetControlChannel() const
{
    return m_controlChannel;
}

void
TdmaRadio::SetState(TdmaRadioState state)
{
    if (state != m_state)
    {
        int64_t now = Simulator::Now().GetTimeStep();
        m_wakes += m_state == TdmaRadioState::OFF && now > 0 ? 1 : 0;
        m_times[static_cast<size_t>(m_state)] += now - std::exchange(m_since, now);
        m_state = state;
        m_listener.changed(state);
    }
}

Time
TdmaRadio::GetTimeIn(TdmaRadioState state) const
{
    return Time(m_times.at(static_cast<size_t>(state))) +
           (state == m_state ? Simulator::Now() - Time(m_since) : Time());
}

uint64_t
TdmaRadio::GetWakeCount() const
{
    return static_cast<uint64_t>(m_wakes);
}

void
TdmaRadio::BookWakes(int64_t count)
{
    m_wakes += count;
}

void
TdmaRadio::BookListening(const Time& time)
{
    m_times[static_cast<size_t>(TdmaRadioState::RX)] += time.GetTimeStep();
    m_times[static_cast<size_t>(TdmaRadioState::OFF)] -= time.GetTimeStep();
}

void
TdmaRadio::Transmit(const Ptr<Packet>& psdu, const Time& lead, double powerDbm, uint8_t channel)
{
    NS_ASSERT(!IsTransmitting() && lead >= MicroSeconds(TDMA_TURNAROUND_US));
    if (m_state == TdmaRadioState::OFF)
    {
        m_listener.waking();
    }
    m_transceiver->PrepareToSend(m_steps.at(channel), powerDbm);
    SetState(TdmaRadioState::TX);
    Time wait = lead - MicroSeconds(TDMA_TURNAROUND_US);
    if (m_givesNotice && wait.IsZero())
    {
        m_transceiver->GiveNotice();
    }
    else if (m_givesNotice)
    {
        // A little sooner, so that the receivers have turned around before the frame starts.
        m_noticeEvent =
            Simulator::Schedule(wait - TimeStep(1), [this] { m_transceiver->GiveNotice(); });
    }
    m_txEvent = Simulator::Schedule(lead, [this, psdu] { m_transceiver->Send(psdu); });
}

bool
TdmaRadio::AskForNotice(const std::function<void(uint8_t channel)>& hear)
{
    m_givesNotice = m_transceiver->AskForNotice([this, hear](uint8_t step) {
        hear(m_steps[step] == step
                 ? step
                 : static_cast<uint8_t>(std::find(m_steps.begin(), m_steps.end(), step) -
                                        m_steps.begin()));
    });
    return m_givesNotice;
}

void
TdmaRadio::PutOffNotice(const Time& until)
{
    m_transceiver->PutOffNotice(until);
}

bool
TdmaRadio::IsTransmitting() const
{
    return m_state == TdmaRadioState::TX;
}

TdmaRadioState
TdmaRadio::GetState() const
{
    return m_state;
}

Ptr<tdma::Phy>
TdmaRadio::GetPhy() const
{
    return m_phy;
}

} // namespace ns3
