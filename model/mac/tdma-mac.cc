// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-mac.h"

#include "tdma-script-watch.h"

#include "ns3/abort.h"
#include "ns3/log.h"
#include "ns3/simulator.h"
#include "ns3/tdma-receiver.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <iostream>
#include <sstream>
#include <utility>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("TdmaMac");

std::ostream&
operator<<(std::ostream& os, TdmaState state)
{
    constexpr std::array NAMES{"OFF", "DISCOVERY", "SCHEDULING", "REDUCTION", "READY", "FAILED"};
    return os << NAMES.at(static_cast<size_t>(state));
}

TdmaMac::TdmaMac()
    : m_random(CreateObject<UniformRandomVariable>()),
      m_listening(m_radio),
      m_control(m_radio, m_clock),
      m_data(m_radio, m_listening, m_clock, MakeDataListener()),
      m_cells(m_radio, m_clock, m_data),
      m_tsch(m_radio, m_listening, m_clock, m_data)
{
}

TdmaDataPlane::Listener
TdmaMac::MakeDataListener()
{
    TdmaDataPlane::Listener listener;
    listener.frame = [this](const TdmaTxItem& item) {
        if (item.destination == GetParent())
        {
            return TdmaFrame{TdmaFrame::DATA,
                             m_upwardSequence++,
                             m_panId,
                             m_address,
                             item.destination,
                             false,
                             item.packet->Copy()};
        }
        return MakeFrame(TdmaFrame::DATA, item.packet->Copy(), item.destination);
    };
    listener.finished = [this](const tdma_packet& packet, tdma_outcome outcome) {
        m_lastTries = packet.tries + packet.contended;
        if (m_cells.Get())
        {
            tdma_collector_note_finished(m_cells.Get(), &packet, outcome);
        }
    };
    listener.queued = [this](const TdmaTxItem& item) {
        TraceStock(ENQUEUE, item);
        m_enqueueTrace(item);
    };
    listener.random = [this](uint32_t most) { return m_random->GetInteger(0, most); };
    listener.sending = [this](const TdmaTxItem& item) {
        TraceStock(TX, item);
        m_txTrace(item);
    };
    listener.done = [this](const TdmaTxItem& item) {
        m_txOkTrace(item);
        TellStockFinished(item, std::nullopt);
    };
    listener.dropped = [this](const TdmaTxItem& item, TdmaDropReason reason) {
        NS_LOG_INFO(m_address << " drops a packet to " << item.destination << ": " << reason);
        NoteDrop(item, reason);
        m_txDropTrace(item, reason);
        TellStockFinished(item, reason);
    };
    return listener;
}

void
TdmaMac::SetPhy(const Ptr<tdma::Phy>& phy)
{
    TdmaRadio::Listener listener;
    listener.received = [this](const Ptr<Packet>& psdu, double dbm) { OnFrame(psdu, dbm); };
    listener.sending = [this](const Ptr<const Packet>& psdu) {
        m_frameTxTrace(psdu);
        m_promiscSnifferTrace(psdu);
        m_snifferTrace(psdu);
    };
    listener.sent = [this] { m_control.OnSent(); };
    listener.assessed = [this](bool clear) {
        m_control.OnAssessed(clear);
        m_data.OnAssessed(clear);
    };
    listener.changed = [this](TdmaRadioState state) {
        m_radioStateTrace(state);
        if (state != TdmaRadioState::OFF)
        {
            m_listening.OnRadioOn();
        }
    };
    listener.waking = [this] { m_listening.Wake(); };
    m_radio.Attach(phy, listener);
}

void
TdmaMac::DoInitialize()
{
    m_startEvent = Simulator::ScheduleNow(&TdmaMac::Start, this);
    Object::DoInitialize();
}

void
TdmaMac::Start()
{
    std::string error = GetConfigurationError();
    NS_ABORT_MSG_IF(!error.empty(), "TdmaMac: " << error);
    m_sequence = static_cast<uint8_t>(m_random->GetInteger(0, UINT8_MAX));
    m_data.Configure(MakeDataSettings());
    if (UsesCapture() && !m_hasStarted)
    {
        TdmaReceiver::Install(m_radio.GetPhy())->SetCapture(true);
    }
    if (m_bypassesPhy && !m_hasStarted)
    {
        m_radio.BypassPhy();
    }
    if (m_skipsIdleSlots && !m_hasStarted &&
        m_radio.AskForNotice([this](uint8_t channel) { m_listening.Wake(channel); }))
    {
        m_listening.SkipIdle([this](const Time& time) {
            m_radio.BookListening(time);
            m_idleListeningTrace(time);
        });
    }
    if (m_given && !m_hasStarted)
    {
        m_timetable.start_us = m_clock.GetNetworkUs();
        m_timetable.slot_us = static_cast<uint32_t>(GetSlotDuration().GetMicroSeconds());
    }
    if (m_state != TdmaState::FAILED && m_isPowered)
    {
        if (m_isDropIn)
        {
            StartDropIn();
        }
        HasTsch() ? StartTsch() : m_given ? StartGiven() : StartCore();
    }
    m_hasStarted = true;
}

void
TdmaMac::StartGiven()
{
    m_slotTrace(m_timetable.slot);
    if (m_timetable.slot == 0)
    {
        Stop();
        return;
    }
    SetState(TdmaState::READY);
    OnTimetable(m_timetable);
}

void
TdmaMac::StartClock()
{
    if (!m_clockPpm)
    {
        m_clockPpm = m_driftPpm > 0 ? m_random->GetValue(-m_driftPpm, m_driftPpm) : 0;
    }
    // With upkeep a node has to hear the time, though perfect clocks tick together. Without it
    // nothing corrects a clock, so that is the simulator's.
    Time reading = m_driftPpm > 0 ? Seconds(m_random->GetValue(0, m_clockOffset.GetSeconds()))
                   : m_upkeepInterval.IsZero()
                       ? Simulator::Now()
                       : NanoSeconds(Simulator::Now().GetNanoSeconds() % 1000);
    m_clock.Reset(m_clockReading.value_or(reading), *m_clockPpm);
}

void
TdmaMac::StartCore()
{
    StartClock();
    TdmaControlPlane::Listener listener;
    listener.frame = [this](const Ptr<Packet>& message) { return MakeControlFrame(message); };
    listener.event = [this](const tdma_event& event) { OnEvent(event); };
    listener.timetable = [this](const tdma_timetable& timetable) { OnTimetable(timetable); };
    listener.settingClock = [this] { m_listening.CatchUp(); };
    if (m_isDropIn)
    {
        // A skipped HELLO only delays phase 2, but one that is sent spoils the data on the air.
        listener.takesSlot = [this] {
            return m_radio.GetReceptionEnd() > Simulator::Now() || m_data.TakeTurn();
        };
    }
    m_radio.SetTimingEveryFrame(false);
    constexpr double ROUNDING_DB = 0.1;
    tdma_config config = MakeConfig();
    if (!m_rssiBiasDb)
    {
        m_rssiBiasDb = m_rssiErrorDb > 0 ? m_random->GetValue(-m_rssiErrorDb, m_rssiErrorDb) : 0;
    }
    static bool hasWarned = false;
    if (GetControlPowerDbm() > m_maxTxPowerDbm && !std::exchange(hasWarned, true))
    {
        std::cerr << "TdmaMac: warning: TxPower and InterferenceMargin need "
                  << GetControlPowerDbm()
                  << " dBm, which is above MaxTxPower. It is sent, but the default currents do not "
                     "hold for it.\n";
    }
    // A node that misreads strengths may take any frame for a neighbour's, and data by contention
    // may come from any node.
    double doubtDb = config.rssi_error_cdb > 0 || m_isDropIn ? 100 : ROUNDING_DB;
    m_radio.SetWeakestWanted(
        std::min(GetControlPowerDbm() + GetInterferenceGainDb(), m_txPowerDbm + GetLinkGainDb()) -
        doubtDb);
    m_control.Start(config, {m_minBe, m_maxBe, GetControlPowerDbm(), m_isDropIn}, listener);
    if (m_hasCells)
    {
        StartCells();
    }
    if (m_nextHop)
    {
        SetNextHop(TdmaAddressFromInt(*m_nextHop));
    }
}

double
TdmaMac::Misread(double rssiDbm) const
{
    rssiDbm += m_rssiBiasDb.value_or(0);
    if (m_rssiNoiseDb > 0)
    {
        // Box and Muller's method, so that it needs no random stream of its own.
        double radius = std::sqrt(-2 * std::log(1 - m_random->GetValue()));
        rssiDbm += m_rssiNoiseDb * radius * std::cos(2 * M_PI * m_random->GetValue());
    }
    return m_rssiStepDb > 0 ? std::round(rssiDbm / m_rssiStepDb) * m_rssiStepDb : rssiDbm;
}

void
TdmaMac::SetNextHop(Mac16Address address)
{
    m_nextHop = TdmaAddressToInt(address);
    m_tsch.SetParent(*m_nextHop);
    m_control.Ask([this](tdma_node* core) {
        tdma_node_set_next_hop(core, *m_nextHop);
        return false;
    });
}

void
TdmaMac::DoDispose()
{
    m_listening.Dispose();
    EndDropIn();
    m_confirm.Nullify();
    m_indication.Nullify();
    m_startEvent.Cancel();
    m_tsch.Stop();
    m_cells.Stop();
    m_data.Dispose();
    m_control.Dispose();
    m_radio.Dispose();
    m_receive.Nullify();
    m_promiscuousReceive.Nullify();
    Object::DoDispose();
}

void
TdmaMac::SetShortAddress(Mac16Address address)
{
    NS_ABORT_MSG_IF(m_state != TdmaState::OFF, "TdmaMac: a running node cannot change its address");
    m_address = address;
}

Mac16Address
TdmaMac::GetShortAddress() const
{
    return m_address;
}

void
TdmaMac::SetPanId(uint16_t panId)
{
    m_panId = panId;
}

uint16_t
TdmaMac::GetPanId() const
{
    return m_panId;
}

void
TdmaMac::SetReceivers(const std::vector<Mac16Address>& receivers)
{
    NS_ABORT_MSG_IF(m_state != TdmaState::OFF && !HasTsch() &&
                        (m_given || m_upkeepInterval.IsZero()),
                    "TdmaMac: a running node needs upkeep to change its receivers");
    m_receivers.emplace(receivers.size());
    std::transform(receivers.begin(), receivers.end(), m_receivers->begin(), TdmaAddressToInt);
    m_control.Ask([this](tdma_node* core) {
        tdma_config config = MakeConfig();
        bool isTaken = tdma_node_set_receivers(core, config.receivers, config.receiver_count);
        // Packets for the new receivers must find the queue holding them.
        OnTimetable(*tdma_node_timetable(core));
        return isTaken;
    });
}

void
TdmaMac::SetSchedule(const tdma_timetable& timetable, std::vector<tdma_neighbor> neighbors)
{
    NS_ABORT_MSG_IF(m_state != TdmaState::OFF,
                    "TdmaMac: a running node cannot be given a schedule");
    m_timetable = timetable;
    m_timetable.access = TDMA_ACCESS_DATA;
    m_given = std::move(neighbors);
}

void
TdmaMac::Stop()
{
    Halt(TdmaState::FAILED);
}

void
TdmaMac::Halt(TdmaState state)
{
    m_tsch.Stop();
    m_cells.Stop();
    m_control.Dispose();
    m_radio.SetListening(TdmaRadio::CONTROL_PLANE, false);
    m_radio.SetListening(TdmaRadio::ALWAYS, false);
    SetState(state);
    m_data.Fail();
}

void
TdmaMac::SetPowered(bool isOn)
{
    if (m_state == TdmaState::FAILED || std::exchange(m_isPowered, isOn) == isOn)
    {
        return;
    }
    m_listening.CatchUp();
    m_powerTrace(isOn);
    if (m_hasStarted)
    {
        m_startEvent.Cancel();
    }
    if (!isOn)
    {
        Halt(TdmaState::OFF);
        m_timetable = m_given ? m_timetable : tdma_timetable{};
        return;
    }
    m_data.Recover();
    if (m_hasStarted)
    {
        m_startEvent = Simulator::ScheduleNow(&TdmaMac::Start, this);
    }
}

bool
TdmaMac::IsPowered() const
{
    return m_isPowered;
}

void
TdmaMac::SetClock(const Time& reading, double ppm)
{
    NS_ABORT_MSG_IF(m_state != TdmaState::OFF, "TdmaMac: a running node cannot be given a clock");
    NS_ABORT_MSG_IF(reading.IsStrictlyNegative() || !(std::abs(ppm) <= 1e4),
                    "TdmaMac: a clock starts from 0 or later, and is off by at most 10,000 ppm");
    m_clockReading = reading;
    m_clockPpm = ppm;
}

bool
TdmaMac::RequestSchedule()
{
    return m_control.Ask(tdma_node_request_schedule);
}

bool
TdmaMac::RequestRounds(uint16_t rounds)
{
    return m_control.Ask([=](tdma_node* core) { return tdma_node_request_rounds(core, rounds); });
}

void
TdmaMac::SetState(TdmaState state)
{
    if (state != m_state)
    {
        m_listening.CatchUp();
        NS_LOG_INFO(m_address << " enters " << state);
        if (state == TdmaState::READY && !m_firstReady)
        {
            m_firstReady = Simulator::Now();
        }
        m_stateTrace(std::exchange(m_state, state), state);
    }
}

void
TdmaMac::SetReceiveCallback(const ReceiveCallback& callback, bool promiscuous)
{
    (promiscuous ? m_promiscuousReceive : m_receive) = callback;
}

int64_t
TdmaMac::AssignStreams(int64_t stream)
{
    m_random->SetStream(stream);
    return 1 + m_control.AssignStreams(stream + 1);
}

bool
TdmaMac::Send(const Ptr<const Packet>& packet, Mac16Address destination)
{
    return Enqueue({packet->Copy(), destination, Simulator::Now()});
}

bool
TdmaMac::Enqueue(const TdmaTxItem& item)
{
    TdmaScriptWatch::Get().Wake();
    if (m_state == TdmaState::OFF)
    {
        m_data.Configure(MakeDataSettings());
    }
    uint32_t places =
        m_cells.Get()
            ? tdma_collector_note_offered(m_cells.Get(), TdmaAddressToInt(item.destination))
            : 0;
    return m_data.Enqueue(item, places);
}

TdmaFrame
TdmaMac::MakeFrame(TdmaFrame::Kind kind, const Ptr<Packet>& payload, Mac16Address destination)
{
    return {kind, m_sequence++, m_panId, m_address, destination, false, payload};
}

Ptr<Packet>
TdmaMac::MakeControlFrame(const Ptr<Packet>& message)
{
    m_controlTxTrace(message);
    return MakeFrame(TdmaFrame::CONTROL,
                     message,
                     m_hasStockPeers ? TdmaAddressFromInt(TDMA_CONTROL_ADDRESS)
                                     : Mac16Address::GetBroadcast())
        .Build();
}

void
TdmaMac::OnFrame(const Ptr<Packet>& psdu, double rssiDbm)
{
    if (m_state == TdmaState::FAILED || m_state == TdmaState::OFF)
    {
        return;
    }
    m_promiscSnifferTrace(psdu);
    if (m_tsch.Get())
    {
        m_lastRssiDbm = rssiDbm;
        OnTschFrame(psdu);
        return;
    }
    if (TdmaControlFrame control(psdu); control.IsControl())
    {
        if (control.GetPanId() == m_panId)
        {
            m_snifferTrace(psdu);
            if (m_cells.OnMessage(control.GetSource(), control.GetMessage(), control.GetLength()))
            {
                m_control.OnData(control.GetSource());
                return;
            }
            int lateUs = DrawTimestampErrorUs();
            m_control.OnMessage(control.GetSource(),
                                Misread(rssiDbm),
                                control.GetMessage(),
                                control.GetLength(),
                                lateUs);
        }
        return;
    }
    constexpr uint16_t BROADCAST_PAN = 0xffff;
    std::optional<TdmaFrame> frame = TdmaFrame::Parse(psdu);
    if (!frame ||
        (frame->kind != TdmaFrame::ACK && frame->panId != m_panId && frame->panId != BROADCAST_PAN))
    {
        return;
    }
    if (frame->kind == TdmaFrame::DATA)
    {
        m_stockTraces[PROMISC_RX](psdu);
        if (m_hasStockPeers)
        {
            const tdma_node* core = m_control.GetCore();
            unsigned i = 0;
            while (i < tdma_node_degree(core) &&
                   tdma_node_neighbor(core, i)->address != TdmaAddressToInt(frame->source))
            {
                i++;
            }
            frame->isContended |= i == tdma_node_degree(core);
        }
        if (!frame->isContended)
        {
            m_control.OnData(TdmaAddressToInt(frame->source));
        }
    }
    if (frame->kind == TdmaFrame::DATA && !m_promiscuousReceive.IsNull())
    {
        m_promiscuousReceive(*frame);
    }
    if (frame->kind != TdmaFrame::ACK && frame->destination != m_address &&
        !TdmaIsGroup(frame->destination))
    {
        return;
    }
    m_snifferTrace(psdu);
    if (frame->kind == TdmaFrame::ACK)
    {
        m_data.OnAck(frame->sequence);
    }
    else
    {
        PassUp(*frame, psdu, m_data.OnData(*frame));
    }
}

void
TdmaMac::PassUp(const TdmaFrame& frame, const Ptr<const Packet>& psdu, bool isNew)
{
    if (!isNew)
    {
        m_rxDropTrace(frame.payload, TdmaDropReason::DUPLICATE);
        m_stockTraces[RX_DROP](psdu);
        return;
    }
    if (m_cells.Get() && frame.destination == m_address)
    {
        tdma_collector_note_received(m_cells.Get(), TdmaAddressToInt(frame.source));
    }
    m_rxTrace(frame.payload, frame.source);
    TellStockReceived(frame, psdu);
    if (!m_receive.IsNull())
    {
        m_receive(frame);
    }
}

int
TdmaMac::DrawTimestampErrorUs()
{
    auto errorUs = static_cast<uint32_t>(m_timestampError.GetMicroSeconds());
    return errorUs > 0 ? static_cast<int>(m_random->GetInteger(0, 2 * errorUs) - errorUs) : 0;
}

void
TdmaMac::OnEvent(const tdma_event& event)
{
    switch (event.kind)
    {
    case TDMA_EVENT_PHASE:
        if (event.value == TDMA_PHASE_READY)
        {
            m_timetable = *tdma_node_timetable(m_control.GetCore());
        }
        // With cells, the node is ready only once it has some.
        if (event.value != TDMA_PHASE_READY || !m_hasCells)
        {
            SetState(static_cast<TdmaState>(event.value));
        }
        break;
    case TDMA_EVENT_SCHEDULER_STATE:
        m_schedulerStateTrace(event.text);
        break;
    case TDMA_EVENT_SLOT:
        NS_LOG_INFO(m_address << " owns slot " << event.value);
        m_slotTrace(GetSlot());
        break;
    case TDMA_EVENT_ROUND:
        m_roundTrace(event.value, GetSlot());
        break;
    case TDMA_EVENT_FAULT:
        OnFault(static_cast<tdma_status>(event.value), event.needed);
        break;
    }
}

void
TdmaMac::OnFault(tdma_status status, uint32_t needed)
{
    std::ostringstream message;
    message << tdma_status_text(status);
    if (status == TDMA_TOO_FEW_SLOTS)
    {
        message << " (S is " << m_initialSlots << ", and at least " << needed << " are needed)";
    }
    else if (status == TDMA_TOO_MANY_NEIGHBORS)
    {
        message << " (the limit is " << m_maxNeighbors << ")";
    }
    else if (status == TDMA_TOO_MANY_SLOTS)
    {
        message << " (the limit is " << m_maxSlots << ")";
    }
    else if (status == TDMA_SLOT_LENGTH_MISMATCH)
    {
        message << " (" << GetSlotDuration().GetMicroSeconds() << " us against " << needed
                << " us)";
    }
    m_faultTrace(message.str());
    NS_ABORT_MSG_IF(m_abortOnFault,
                    "TdmaMac " << TdmaAddressToString(m_address) << ": " << message.str());
    m_cells.Stop();
    m_data.Fail();
}

void
TdmaMac::OnTimetable(const tdma_timetable& timetable)
{
    if (m_state == TdmaState::FAILED || !m_isPowered)
    {
        return;
    }
    m_timetable = timetable.access == TDMA_ACCESS_DATA ? timetable : tdma_timetable{};
    m_radio.SetTimingEveryFrame(timetable.access == TDMA_ACCESS_DATA);
    if (m_hasCells)
    {
        m_cells.Advance();
    }
    else if (m_isDropIn && !m_given)
    {
        FollowAsDropIn(timetable);
    }
    else
    {
        m_data.Follow(m_timetable, GetTable());
    }
}

std::vector<tdma_neighbor>
TdmaMac::GetTable() const
{
    const tdma_node* core = m_control.GetCore();
    if (!core || !m_isPowered)
    {
        return m_given && m_isPowered ? *m_given : std::vector<tdma_neighbor>();
    }
    std::vector<tdma_neighbor> table(tdma_node_degree(core));
    for (unsigned i = 0; i < table.size(); i++)
    {
        table[i] = *tdma_node_neighbor(core, i);
    }
    return table;
}

std::vector<Mac16Address>
TdmaMac::Select(bool tdma_neighbor::*property) const
{
    std::vector<Mac16Address> addresses;
    // TSCH discovers no neighbours, but its broadcasts are counted by those that it was told of.
    if (HasTsch() && m_receivers)
    {
        std::transform(m_receivers->begin(),
                       m_receivers->end(),
                       std::back_inserter(addresses),
                       TdmaAddressFromInt);
    }
    for (const auto& neighbor : GetTable())
    {
        if (neighbor.*property)
        {
            addresses.push_back(TdmaAddressFromInt(neighbor.address));
        }
    }
    std::sort(addresses.begin(), addresses.end());
    return addresses;
}

std::vector<Mac16Address>
TdmaMac::GetNeighbors() const
{
    return Select(&tdma_neighbor::carries_data);
}

std::vector<Mac16Address>
TdmaMac::GetReceivers() const
{
    return Select(&tdma_neighbor::is_receiver);
}

std::vector<Mac16Address>
TdmaMac::GetGroupReceivers() const
{
    return m_timetable.broadcast_slots > 0 ? GetNeighbors() : GetReceivers();
}

size_t
TdmaMac::GetQueueLength() const
{
    return m_tsch.Get() ? tdma_tsch_backlog(m_tsch.Get()) : m_data.GetQueueLength();
}

TdmaState
TdmaMac::GetState() const
{
    return m_state;
}

TdmaRadioState
TdmaMac::GetRadioState() const
{
    return m_radio.GetState();
}

uint8_t
TdmaMac::GetChannelNumber() const
{
    return m_radio.GetChannelNumber();
}

double
TdmaMac::GetLastRssiDbm() const
{
    return m_lastRssiDbm;
}

Time
TdmaMac::GetRadioTime(TdmaRadioState state)
{
    m_listening.CatchUp();
    return m_radio.GetTimeIn(state);
}

void
TdmaMac::BookIdleListening()
{
    m_listening.CatchUp();
}

uint16_t
TdmaMac::GetSlot() const
{
    if (m_given || m_state == TdmaState::OFF)
    {
        return m_isPowered ? m_timetable.slot : 0;
    }
    return m_control.GetCore() ? tdma_node_slot(m_control.GetCore()) : 0;
}

uint16_t
TdmaMac::GetInitialSlots() const
{
    return m_control.GetCore() ? tdma_node_initial_slots(m_control.GetCore()) : 0;
}

uint16_t
TdmaMac::GetFrameSlots() const
{
    return m_isPowered ? m_timetable.frame : 0;
}

double
TdmaMac::GetSendingRate() const
{
    if (GetFrameSlots() == 0 || m_timetable.slot == 0)
    {
        return 0;
    }
    if (m_cells.Get())
    {
        std::vector<tdma_cell> cells = GetCells();
        double slotsPerS =
            tdma_collector_cell_permille(m_cells.Get()) / 1000.0 / GetSlotDuration().GetSeconds();
        return cells.empty() ? 0 : slotsPerS * static_cast<double>(cells.size()) / cells[0].frame;
    }
    double cycleS =
        (m_timetable.data_slots + m_timetable.broadcast_slots) * GetSlotDuration().GetSeconds();
    double rivals = m_timetable.election.wins ? tdma_node_two_hop_count(m_control.GetCore()) : 0;
    return (1 - GetUpkeepShare()) * m_timetable.data_slots / m_timetable.frame / cycleS /
           (rivals + 1);
}

bool
TdmaMac::WinsSlot(uint64_t slot) const
{
    return HoldsElections() && m_timetable.election.wins(m_timetable.election.context, slot);
}

bool
TdmaMac::HoldsElections() const
{
    return m_isPowered && m_state == TdmaState::READY && m_timetable.election.wins;
}

Time
TdmaMac::GetFrameStart() const
{
    return MicroSeconds(m_timetable.start_us & TDMA_CLOCK_MASK);
}

uint64_t
TdmaMac::GetNetworkTimeUs() const
{
    return (m_tsch.Get() ? tdma_tsch_network_us(m_tsch.Get(), m_clock.GetOwnUs())
                         : m_clock.GetNetworkUs()) &
           TDMA_CLOCK_MASK;
}

} // namespace ns3
