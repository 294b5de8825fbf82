// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-energy-model.h"

#include "ns3/double.h"
#include "ns3/simulator.h"
#include "ns3/tdma-lr-wpan-net-device.h"
#include "ns3/tdma-trace.h"

#include <algorithm>

namespace ns3
{
namespace
{

/// A source with less than this much of the present current left is empty.
constexpr double LAST_SECONDS = 1e-6;
/// So is one with this little. ns-3's sources count whole nanojoules, and would never use it up.
constexpr double LAST_JOULES = 1e-8;
/// From this long before the highest current could empty it, a source is watched at every change.
constexpr double NEAR_SECONDS = 0.01;
constexpr double LONGEST_WATCH_S = 1e6;

TdmaRadioState
ToRadioState(tdma::PhyStatus state)
{
    if (state == tdma::PHY_TX_ON || state == tdma::PHY_BUSY_TX)
    {
        return TdmaRadioState::TX;
    }
    return state == tdma::PHY_OFF ? TdmaRadioState::OFF : TdmaRadioState::RX;
}

} // namespace

NS_OBJECT_ENSURE_REGISTERED(TdmaEnergyModel);

TypeId
TdmaEnergyModel::GetTypeId()
{
    // The defaults are from the AT86RF233's data sheet: SLEEP, the way from there to TRX_OFF,
    // RX_ON, and BUSY_TX at full power.
    static TypeId tid =
        TypeId("ns3::TdmaEnergyModel")
            .SetParent<tdma::DeviceEnergyModel>()
            .SetGroupName("LrWpanTdma")
            .AddConstructor<TdmaEnergyModel>()
            .AddAttribute("OffCurrentA",
                          "The current while the radio sleeps.",
                          DoubleValue(2e-7),
                          MakeDoubleAccessor(&TdmaEnergyModel::m_offCurrentA),
                          MakeDoubleChecker<double>(0))
            .AddAttribute("WakeCurrentA",
                          "The current while the radio's oscillator starts.",
                          DoubleValue(0.0003),
                          MakeDoubleAccessor(&TdmaEnergyModel::m_wakeCurrentA),
                          MakeDoubleChecker<double>(0))
            .AddAttribute(
                "WakeTime",
                "How long that takes. It is charged each time that the radio is switched on.",
                TimeValue(MicroSeconds(210)),
                MakeTimeAccessor(&TdmaEnergyModel::m_wakeTime),
                MakeTimeChecker(Time()))
            .AddAttribute("RxCurrentA",
                          "The current while listening or receiving.",
                          DoubleValue(0.0118),
                          MakeDoubleAccessor(&TdmaEnergyModel::m_rxCurrentA),
                          MakeDoubleChecker<double>(0))
            .AddAttribute("TxCurrentA",
                          "The current while sending, at any power.",
                          DoubleValue(0.0138),
                          MakeDoubleAccessor(&TdmaEnergyModel::m_txCurrentA),
                          MakeDoubleChecker<double>(0))
            .AddAttribute("VoltageV",
                          "The supply voltage, where there is no energy source to give it.",
                          DoubleValue(3),
                          MakeDoubleAccessor(&TdmaEnergyModel::m_voltageV),
                          MakeDoubleChecker<double>(0))
            .AddTraceSource("Depleted",
                            "The energy source is empty, and the node has stopped.",
                            MakeTraceSourceAccessor(&TdmaEnergyModel::m_depletedTrace),
                            "ns3::TdmaEnergyModel::DepletedCallback");
    return tid;
}

void
TdmaEnergyModel::Attach(const Ptr<NetDevice>& device)
{
    m_device = PeekPointer(device);
    m_since = Simulator::Now();
    if (auto ours = DynamicCast<TdmaLrWpanNetDevice>(device))
    {
        m_period = ours->GetMac()->GetState() == TdmaState::READY ? TRAFFIC : SET_UP;
        m_mac = ours->GetMac();
        for (size_t i = 0; i < m_accounted.size(); i++)
        {
            m_accounted[i] = m_mac->GetRadioTime(static_cast<TdmaRadioState>(i));
        }
        m_accountedWakes = m_mac->GetWakeCount();
        m_isPowered = ours->GetMac()->IsPowered();
        TdmaConnect<bool>(ours->GetMac(), "Power", [this](bool isOn) { SetPowered(isOn); });
        FollowRadio();
        TdmaConnect<TdmaState, TdmaState>(ours->GetMac(),
                                          "State",
                                          [this](TdmaState, TdmaState state) {
                                              Account();
                                              m_period =
                                                  state == TdmaState::READY ? TRAFFIC : m_period;
                                          });
    }
    else
    {
        auto stock = DynamicCast<tdma::StockDevice>(device);
        NS_ABORT_MSG_UNLESS(stock, "TdmaEnergyModel: the device is neither TDMA nor LR-WPAN");
        // The PHY does not tell its state, but the MAC rests in one of two.
        if (stock->IsInitialized() && stock->GetMac()->GetRxOnWhenIdle())
        {
            m_state = TdmaRadioState::RX;
        }
        TdmaConnect<Time, tdma::PhyStatus, tdma::PhyStatus>(
            stock->GetPhy(),
            "TrxState",
            [this](const Time&, tdma::PhyStatus, tdma::PhyStatus state) {
                ChangeState(static_cast<int>(ToRadioState(state)));
            });
    }
    device->AggregateObject(this);
}

void
TdmaEnergyModel::FollowRadio()
{
    if (!m_mac || !m_source)
    {
        return;
    }
    m_state = m_mac->GetRadioState();
    TdmaConnect<TdmaRadioState>(m_mac, "RadioState", [this](TdmaRadioState state) {
        ChangeState(static_cast<int>(state));
    });
    TdmaConnect<Time>(m_mac, "IdleListening", [](const Time&) {
        NS_ABORT_MSG(
            "TdmaEnergyModel: an energy source cannot go with ns3::TdmaMac::SkipIdleSlots");
    });
}

void
TdmaEnergyModel::DoDispose()
{
    m_event.Cancel();
    m_source = nullptr;
    m_device = nullptr;
    tdma::DeviceEnergyModel::DoDispose();
}

void
TdmaEnergyModel::SetEnergySource(Ptr<tdma::EnergySource> source)
{
    m_source = source;
    m_voltageV = source->GetSupplyVoltage();
    FollowRadio();
    m_event = Simulator::ScheduleNow(&TdmaEnergyModel::WatchSource, this);
}

double
TdmaEnergyModel::GetStateCurrentA(TdmaRadioState state) const
{
    return std::array{m_offCurrentA, m_rxCurrentA, m_txCurrentA}.at(static_cast<size_t>(state));
}

double
TdmaEnergyModel::DoGetCurrentA() const
{
    return m_depleted || !m_isPowered
               ? 0
               : GetStateCurrentA(m_mac && !m_source ? m_mac->GetRadioState() : m_state) +
                     m_wakesDrawing * m_wakeCurrentA;
}

Time
TdmaEnergyModel::GetTime(Period period, TdmaRadioState state) const
{
    bool isCurrent = period == m_period && !m_depleted && m_isPowered;
    return m_times.at(period).at(static_cast<size_t>(state)) +
           (isCurrent ? GetUnaccounted(state) : Time());
}

Time
TdmaEnergyModel::GetUnaccounted(TdmaRadioState state) const
{
    if (m_mac)
    {
        return m_mac->GetRadioTime(state) - m_accounted.at(static_cast<size_t>(state));
    }
    return state == m_state ? Simulator::Now() - m_since : Time();
}

double
TdmaEnergyModel::GetEnergyJ(Period period, TdmaRadioState state) const
{
    double wakes = state == TdmaRadioState::OFF ? static_cast<double>(GetWakeCount(period)) : 0;
    return (GetTime(period, state).GetSeconds() * GetStateCurrentA(state) +
            wakes * m_wakeTime.GetSeconds() * m_wakeCurrentA) *
           m_voltageV;
}

uint64_t
TdmaEnergyModel::GetWakeCount(Period period) const
{
    return m_wakes.at(period) +
           (period == m_period && !m_depleted && m_isPowered ? GetUnaccountedWakes() : 0);
}

uint64_t
TdmaEnergyModel::GetUnaccountedWakes() const
{
    return m_mac ? m_mac->GetWakeCount() - m_accountedWakes : 0;
}

double
TdmaEnergyModel::GetEnergyJ(Period period) const
{
    return GetEnergyJ(period, TdmaRadioState::OFF) + GetEnergyJ(period, TdmaRadioState::RX) +
           GetEnergyJ(period, TdmaRadioState::TX);
}

double
TdmaEnergyModel::GetTotalEnergyConsumption() const
{
    return GetEnergyJ(SET_UP) + GetEnergyJ(TRAFFIC);
}

bool
TdmaEnergyModel::IsDepleted() const
{
    return m_depleted;
}

void
TdmaEnergyModel::Account()
{
    for (size_t i = 0; i < m_accounted.size(); i++)
    {
        Time time = GetUnaccounted(static_cast<TdmaRadioState>(i));
        m_accounted[i] += time;
        m_times[m_period][i] += m_depleted || !m_isPowered ? Time() : time;
    }
    uint64_t wakes = GetUnaccountedWakes();
    m_accountedWakes += wakes;
    m_wakes[m_period] += m_depleted || !m_isPowered ? 0 : wakes;
    m_since = Simulator::Now();
}

void
TdmaEnergyModel::ChangeState(int newState)
{
    if (static_cast<TdmaRadioState>(newState) == m_state || m_depleted)
    {
        return;
    }
    Account();
    if (m_source)
    {
        m_source->UpdateEnergySource();
    }
    if (m_state == TdmaRadioState::OFF && m_isPowered && Simulator::Now().IsStrictlyPositive())
    {
        m_wakes[m_period] += m_mac ? 0 : 1;
        DrawWakeCurrent();
    }
    m_state = static_cast<TdmaRadioState>(newState);
    if (m_isNearEnd)
    {
        WatchSource();
    }
}

void
TdmaEnergyModel::DrawWakeCurrent()
{
    if (!m_source)
    {
        return;
    }
    // A real radio draws it just before it is on, which nobody here knows in time.
    m_wakesDrawing++;
    Simulator::Schedule(m_wakeTime, [self = Ptr<TdmaEnergyModel>(this)] {
        if (self->m_source)
        {
            self->m_source->UpdateEnergySource();
        }
        self->m_wakesDrawing--;
    });
}

void
TdmaEnergyModel::SetPowered(bool isOn)
{
    Account();
    if (m_source)
    {
        m_source->UpdateEnergySource();
    }
    m_isPowered = isOn;
    if (m_isNearEnd)
    {
        WatchSource();
    }
}

void
TdmaEnergyModel::WatchSource()
{
    // A source looks at itself only now and then, and could be overdrawn by that time.
    double leftJ = m_source->GetRemainingEnergy();
    double leftS =
        leftJ /
        (m_voltageV * (std::max({m_offCurrentA, m_rxCurrentA, m_txCurrentA}) + m_wakeCurrentA));
    m_isNearEnd = leftS < NEAR_SECONDS;
    if (m_isNearEnd)
    {
        leftS = leftJ / (m_voltageV * DoGetCurrentA());
    }
    if (leftJ < LAST_JOULES || leftS < LAST_SECONDS)
    {
        HandleEnergyDepletion();
    }
    else if (!m_depleted)
    {
        m_event.Cancel();
        m_event = Simulator::Schedule(Seconds(std::min(leftS - LAST_SECONDS / 2, LONGEST_WATCH_S)),
                                      &TdmaEnergyModel::WatchSource,
                                      this);
    }
}

void
TdmaEnergyModel::HandleEnergyDepletion()
{
    if (m_depleted)
    {
        return;
    }
    Account();
    m_depleted = true;
    m_event.Cancel();
    // Not from within the change of state that drained the source.
    m_event = Simulator::ScheduleNow(&TdmaEnergyModel::StopDevice, this);
}

void
TdmaEnergyModel::StopDevice()
{
    if (auto* ours = dynamic_cast<TdmaLrWpanNetDevice*>(m_device))
    {
        ours->GetMac()->Stop();
    }
    else if (auto* stock = dynamic_cast<tdma::StockDevice*>(m_device))
    {
        tdma::TakeOffTheAir(stock->GetPhy());
    }
    m_depletedTrace();
}

void
TdmaEnergyModel::HandleEnergyRecharged()
{
    // A node that has stopped stays stopped.
}

void
TdmaEnergyModel::HandleEnergyChanged()
{
    // WatchSource reads the level for itself.
}

} // namespace ns3
