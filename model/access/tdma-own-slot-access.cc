// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-own-slot-access.h"

#include "tdma-algorithms.h"

#include "ns3/abort.h"
#include "ns3/log.h"
#include "ns3/simulator.h"
#include "ns3/tdma-notice.h"

#include <sstream>
#include <utility>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("TdmaOwnSlotAccess");

TdmaOwnSlotAccess::TdmaOwnSlotAccess(TdmaStation& station)
    : TdmaTimetableAccess(station),
      m_control(station.radio, station.clock, station.coreRandom, station.backoffRandom)
{
}

std::string
TdmaOwnSlotAccess::GetName() const
{
    const TdmaMacSettings::OwnSlot& settings = m_station.settings.ownSlot;
    return settings.scheduler == tdma_rd_tdma.name && settings.reducer != "none"
               ? "two-phase"
               : settings.scheduler;
}

TdmaAccessTraits
TdmaOwnSlotAccess::GetTraits() const
{
    const auto* scheduler =
        TdmaAlgorithms<tdma_scheduler>::Find(m_station.settings.ownSlot.scheduler);
    TdmaAccessTraits traits;
    traits.hasSetUp = true;
    traits.ownsSlots = !scheduler || !scheduler->wins;
    return traits;
}

void
TdmaOwnSlotAccess::Start(bool /* isReboot */)
{
    const TdmaMacSettings& settings = m_station.settings;
    m_station.errors.StartClock(m_station.clock, !settings.ownSlot.upkeepInterval.IsZero());
    m_station.errors.DrawRssiBias();
    TdmaControlPlane::Listener listener;
    listener.frame = [this](const Ptr<Packet>& message) { return MakeControlFrame(message); };
    listener.event = [this](const tdma_event& event) { OnEvent(event); };
    listener.timetable = [this](const tdma_timetable& timetable) { SetTimetable(timetable); };
    listener.settingClock = [this] { m_station.listening.CatchUp(); };
    if (settings.node.isDropIn)
    {
        // A skipped HELLO only delays phase 2, but one that is sent spoils the data on the air.
        listener.takesSlot = [this] {
            return m_station.radio.GetReceptionEnd() > Simulator::Now() ||
                   m_station.data.TakeTurn();
        };
    }
    m_station.radio.SetTimingEveryFrame(false);
    std::vector<tdma_setting_value> values;
    tdma_config config = MakeConfig(values);
    double powerDbm = settings.GetControlPowerDbm();
    if (settings.GetInterferenceMarginDb() < settings.radio.interferenceMarginDb)
    {
        TdmaNotice("control frames within MaxTxPower cannot reach the InterferenceMargin, so the "
                   "schedule keeps a smaller one (dB): ",
                   std::to_string(settings.GetInterferenceMarginDb()));
    }
    // A node that misreads strengths may take any frame for a neighbour's, and data by contention
    // may come from any node.
    constexpr double ROUNDING_DB = 0.1;
    double doubtDb = config.rssi_error_cdb > 0 || settings.node.isDropIn ? 100 : ROUNDING_DB;
    m_station.radio.SetWeakestWanted(
        std::min(powerDbm + m_station.GetInterferenceGainDb(),
                 settings.radio.txPowerDbm + m_station.GetLinkGainDb()) -
        doubtDb);
    m_control.Start(
        config,
        {settings.ownSlot.minBe, settings.ownSlot.maxBe, powerDbm, settings.node.isDropIn},
        listener);
    if (m_station.orders.nextHop)
    {
        OnNextHop();
    }
}

void
TdmaOwnSlotAccess::Stop()
{
    m_control.Dispose();
}

void
TdmaOwnSlotAccess::Forget()
{
    m_timetable = {};
}

void
TdmaOwnSlotAccess::Park()
{
    m_control.Park();
    TdmaTimetableAccess::Park();
}

void
TdmaOwnSlotAccess::Resume()
{
    TdmaTimetableAccess::Resume();
    m_control.Resume();
}

void
TdmaOwnSlotAccess::OnSent()
{
    m_control.OnSent();
}

void
TdmaOwnSlotAccess::OnAssessed(bool isClear)
{
    m_control.OnAssessed(isClear);
    TdmaTimetableAccess::OnAssessed(isClear);
}

void
TdmaOwnSlotAccess::OnReceivers()
{
    m_control.Ask([this](tdma_node* core) {
        std::vector<tdma_setting_value> values;
        tdma_config config = MakeConfig(values);
        bool isTaken = tdma_node_set_receivers(core, config.receivers, config.receiver_count);
        // At once, or the queue would refuse packets for the new receivers.
        SetTimetable(*tdma_node_timetable(core));
        return isTaken;
    });
}

void
TdmaOwnSlotAccess::OnNextHop()
{
    m_control.Ask([this](tdma_node* core) {
        tdma_node_set_next_hop(core, *m_station.orders.nextHop);
        return false;
    });
}

bool
TdmaOwnSlotAccess::Ask(const std::function<bool(tdma_node* core)>& request)
{
    return m_control.Ask(request);
}

void
TdmaOwnSlotAccess::Follow(const tdma_timetable& timetable)
{
    std::vector<tdma_neighbor> neighbors = GetNeighbors();
    if (m_station.settings.node.isDropIn)
    {
        m_station.standIn->Widen(timetable, neighbors);
    }
    m_station.data.Follow(m_timetable, neighbors);
}

Ptr<Packet>
TdmaOwnSlotAccess::MakeControlFrame(const Ptr<Packet>& message)
{
    m_station.traces.controlTx(message);
    Mac16Address destination = m_station.standIn->HasStockPeers()
                                   ? TdmaAddressFromInt(TDMA_CONTROL_ADDRESS)
                                   : Mac16Address::GetBroadcast();
    return m_station.MakeFrame(TdmaFrame::CONTROL, message, destination).Build();
}

void
TdmaOwnSlotAccess::OnControl(const TdmaControlFrame& frame, double rssiDbm)
{
    int lateUs = m_station.errors.DrawTimestampErrorUs();
    m_control.OnMessage(frame.GetSource(),
                        m_station.errors.Misread(rssiDbm),
                        frame.GetMessage(),
                        frame.GetLength(),
                        lateUs);
}

void
TdmaOwnSlotAccess::OnOverheard(TdmaFrame& frame)
{
    uint16_t source = TdmaAddressToInt(frame.source);
    // A stock device does not mark its frames as sent by contention, but it is nobody's neighbour.
    if (m_station.standIn->HasStockPeers())
    {
        std::vector<tdma_neighbor> neighbors = GetNeighbors();
        frame.isContended |=
            std::none_of(neighbors.begin(), neighbors.end(), [=](const tdma_neighbor& neighbor) {
                return neighbor.address == source;
            });
    }
    if (!frame.isContended)
    {
        m_control.OnData(source);
    }
}

void
TdmaOwnSlotAccess::OnPhase(TdmaState phase)
{
    m_station.SetState(phase);
}

void
TdmaOwnSlotAccess::OnEvent(const tdma_event& event)
{
    switch (event.kind)
    {
    case TDMA_EVENT_PHASE:
        if (event.value == TDMA_PHASE_READY)
        {
            m_timetable = *tdma_node_timetable(m_control.GetCore());
        }
        OnPhase(static_cast<TdmaState>(event.value));
        break;
    case TDMA_EVENT_SCHEDULER_STATE:
        NS_LOG_LOGIC(m_station.address << "'s scheduler is in " << event.text);
        m_station.traces.schedulerState(event.text);
        break;
    case TDMA_EVENT_SLOT:
        NS_LOG_INFO(m_station.address << " owns slot " << event.value);
        m_station.traces.slot(GetSlot());
        break;
    case TDMA_EVENT_ROUND:
        NS_LOG_LOGIC(m_station.address << " ends round " << event.value);
        m_station.traces.round(event.value, GetSlot());
        break;
    case TDMA_EVENT_FAULT:
        OnFault(static_cast<tdma_status>(event.value), event.needed);
        break;
    }
}

void
TdmaOwnSlotAccess::OnFault(tdma_status status, uint32_t needed)
{
    const TdmaMacSettings& settings = m_station.settings;
    std::ostringstream message;
    message << tdma_status_text(status);
    if (status == TDMA_TOO_FEW_SLOTS)
    {
        message << " (S is " << settings.ownSlot.initialSlots << ", and at least " << needed
                << " are needed)";
    }
    else if (status == TDMA_TOO_MANY_NEIGHBORS)
    {
        message << " (the limit is " << settings.node.maxNeighbors << ")";
    }
    else if (status == TDMA_TOO_MANY_SLOTS)
    {
        message << " (the limit is " << settings.ownSlot.maxSlots << ")";
    }
    else if (status == TDMA_SLOT_LENGTH_MISMATCH)
    {
        message << " (" << GetSlotDuration().GetMicroSeconds() << " us against " << needed
                << " us)";
    }
    m_station.traces.fault(message.str());
    NS_ABORT_MSG_IF(settings.ownSlot.abortOnFault,
                    "TdmaMac " << TdmaAddressToString(m_station.address) << ": " << message.str());
    NS_LOG_WARN(m_station.address << " stops: " << message.str());
    OnFailed();
}

void
TdmaOwnSlotAccess::OnFailed()
{
    m_station.data.Fail();
}

std::vector<tdma_neighbor>
TdmaOwnSlotAccess::GetNeighbors() const
{
    const tdma_node* core = m_control.GetCore();
    std::vector<tdma_neighbor> table(core && m_station.isPowered ? tdma_node_degree(core) : 0);
    for (unsigned i = 0; i < table.size(); i++)
    {
        table[i] = *tdma_node_neighbor(core, i);
    }
    return table;
}

uint16_t
TdmaOwnSlotAccess::GetSlot() const
{
    return m_control.GetCore() && m_station.GetState() != TdmaState::OFF
               ? tdma_node_slot(m_control.GetCore())
               : 0;
}

uint16_t
TdmaOwnSlotAccess::GetInitialSlots() const
{
    return m_control.GetCore() ? tdma_node_initial_slots(m_control.GetCore()) : 0;
}

double
TdmaOwnSlotAccess::GetUpkeepShare() const
{
    if (m_station.settings.ownSlot.upkeepInterval.IsZero())
    {
        return 0;
    }
    std::vector<tdma_setting_value> values;
    tdma_config config = MakeConfig(values);
    double windows = static_cast<double>(config.upkeep_window_us) / tdma_cycle_us(&config);
    double seconds =
        (Simulator::Now() - m_station.GetFirstReady().value_or(Simulator::Now())).GetSeconds();
    return windows + (seconds > 0 ? m_control.GetTimeTakenFromData().GetSeconds() / seconds : 0);
}

double
TdmaOwnSlotAccess::GetSendingRate() const
{
    // Under elections, each slot goes to one of the nodes within two hops.
    double rivals = m_timetable.election.wins ? tdma_node_two_hop_count(m_control.GetCore()) : 0;
    return TdmaTimetableAccess::GetSendingRate() / (rivals + 1);
}

} // namespace ns3
