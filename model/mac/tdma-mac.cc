// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-mac.h"

#include "ns3/abort.h"
#include "ns3/log.h"
#include "ns3/simulator.h"
#include "ns3/tdma-cell-access.h"
#include "ns3/tdma-given-access.h"
#include "ns3/tdma-notice.h"
#include "ns3/tdma-script-watch.h"

#include <algorithm>
#include <cmath>
#include <typeinfo>
#include <utility>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("TdmaMac");

namespace
{

template <typename Access>
void
Ensure(std::unique_ptr<TdmaAccess>& access, TdmaStation& station)
{
    const TdmaAccess* held = access.get();
    if (!held || typeid(*held) != typeid(Access))
    {
        access = std::make_unique<Access>(station);
    }
}

} // namespace

TdmaMac::TdmaMac()
    : m_station(MakeListener(), MakeDataListener()),
      m_dropIn(m_station, [this]() -> TdmaAccess& { return ChooseAccess(); }),
      m_stock(m_station)
{
    NS_LOG_FUNCTION(this);
    m_station.standIn = &m_dropIn;
}

TdmaStation::Listener
TdmaMac::MakeListener()
{
    TdmaStation::Listener listener;
    listener.overheard = [this](const TdmaFrame& frame, const Ptr<const Packet>& psdu) {
        m_stock.traces[TdmaStockFace::PROMISC_RX](psdu);
        if (!m_promiscuousReceive.IsNull())
        {
            m_promiscuousReceive(frame);
        }
    };
    listener.received = [this](const TdmaFrame& frame, const Ptr<const Packet>& psdu, bool isNew) {
        PassUp(frame, psdu, isNew);
    };
    listener.failed = [this] { Stop(); };
    return listener;
}

TdmaDataPlane::Listener
TdmaMac::MakeDataListener()
{
    TdmaDataPlane::Listener listener;
    listener.frame = [this](const TdmaTxItem& item) { return m_access->MakeDataFrame(item); };
    listener.finished = [this](const tdma_packet& packet, tdma_outcome outcome) {
        m_stock.NoteTries(packet.tries + packet.contended);
        m_access->OnFinished(packet, outcome);
    };
    listener.queued = [this](const TdmaTxItem& item) {
        m_stock.Fire(TdmaStockFace::ENQUEUE, item);
        m_station.traces.enqueue(item);
    };
    listener.random = [this](uint32_t most) { return m_station.random->GetInteger(0, most); };
    listener.sending = [this](const TdmaTxItem& item) {
        NS_LOG_LOGIC(m_station.address << " sends packet " << item.packet->GetUid() << " to "
                                       << item.destination);
        m_stock.Fire(TdmaStockFace::TX, item);
        m_station.traces.tx(item);
    };
    listener.done = [this](const TdmaTxItem& item) {
        m_station.traces.txOk(item);
        m_stock.OnFinished(item, std::nullopt);
    };
    listener.dropped = [this](const TdmaTxItem& item, TdmaDropReason reason) {
        NS_LOG_INFO(m_station.address << " drops a packet to " << item.destination << ": "
                                      << reason);
        m_dropIn.NoteDrop(item, reason);
        m_station.traces.txDrop(item, reason);
        m_stock.OnFinished(item, reason);
    };
    return listener;
}

void
TdmaMac::SetPhy(const Ptr<tdma::Phy>& phy)
{
    TdmaRadio::Listener listener;
    listener.received = [this](const Ptr<Packet>& psdu, double dbm) {
        if (TdmaState state = GetState(); state != TdmaState::FAILED && state != TdmaState::OFF)
        {
            m_station.traces.promiscSniffer(psdu);
            m_lastRssiDbm = dbm;
            m_access->OnFrame(psdu, dbm);
        }
    };
    listener.sending = [this](const Ptr<const Packet>& psdu) {
        m_station.traces.frameTx(psdu);
        m_station.traces.promiscSniffer(psdu);
        m_station.traces.sniffer(psdu);
    };
    listener.sent = [this] { ChooseAccess().OnSent(); };
    listener.assessed = [this](bool isClear) { ChooseAccess().OnAssessed(isClear); };
    listener.changed = [this](TdmaRadioState state) {
        m_station.traces.radioState(state);
        if (state != TdmaRadioState::OFF)
        {
            m_station.listening.OnRadioOn();
        }
    };
    listener.waking = [this] { m_station.listening.Wake(); };
    m_station.radio.Attach(phy, listener);
}

TdmaAccess&
TdmaMac::ChooseAccess() const
{
    if (m_hasStarted || dynamic_cast<TdmaGivenAccess*>(m_access.get()))
    {
        return *m_access;
    }
    if (HasTsch())
    {
        Ensure<TdmaTschAccess>(m_access, m_station);
    }
    else if (HasCells())
    {
        Ensure<TdmaCellAccess>(m_access, m_station);
    }
    else
    {
        Ensure<TdmaOwnSlotAccess>(m_access, m_station);
    }
    return *m_access;
}

void
TdmaMac::SetSchedule(const tdma_timetable& timetable, std::vector<tdma_neighbor> neighbors)
{
    NS_ABORT_MSG_IF(GetState() != TdmaState::OFF,
                    "TdmaMac: a running node cannot be given a schedule");
    m_access = std::make_unique<TdmaGivenAccess>(m_station, timetable, std::move(neighbors));
}

TdmaTschAccess&
TdmaMac::GetTsch()
{
    auto* tsch = dynamic_cast<TdmaTschAccess*>(&ChooseAccess());
    NS_ABORT_MSG_UNLESS(
        tsch,
        "TdmaMac: this MAC is not TSCH; call TdmaHelper::EnableTsch before Install");
    return *tsch;
}

std::string
TdmaMac::GetConfigurationError() const
{
    const TdmaMacSettings::Radio& radio = m_station.settings.radio;
    if ((radio.skipsIdleSlots || radio.bypassesPhy) && IsDropIn())
    {
        return std::string(radio.skipsIdleSlots ? "SkipIdleSlots" : "BypassPhy") +
               " needs DropIn to be off";
    }
    std::optional<std::vector<uint8_t>> hopping = m_station.settings.GetHopping();
    if (!hopping)
    {
        return "Hopping must be different channels from 11 to 26 between commas, and not '" +
               radio.hopping + "'";
    }
    if (!hopping->empty() && hopping->size() != m_station.settings.GetRfChannels())
    {
        return "RfChannels differs from the number of channels in Hopping";
    }
    return GetAccess().GetConfigurationError();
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
    NS_LOG_FUNCTION(this);
    std::string error = GetConfigurationError();
    NS_ABORT_MSG_IF(!error.empty(), "TdmaMac: " << error);
    bool isReboot = std::exchange(m_hasStarted, true);
    m_station.Boot();
    if (!isReboot)
    {
        m_station.PrepareRadio();
        m_access->Prepare();
    }
    if (GetState() == TdmaState::FAILED || !IsPowered())
    {
        return;
    }
    if (IsDropIn())
    {
        m_dropIn.Start();
    }
    m_access->Start(isReboot);
}

void
TdmaMac::DoDispose()
{
    NS_LOG_FUNCTION(this);
    m_station.listening.Dispose();
    m_dropIn.End();
    m_stock.confirm.Nullify();
    m_stock.indication.Nullify();
    m_startEvent.Cancel();
    ChooseAccess().Stop();
    m_station.data.Dispose();
    m_station.radio.Dispose();
    m_receive.Nullify();
    m_promiscuousReceive.Nullify();
    Object::DoDispose();
}

void
TdmaMac::Stop()
{
    Halt(TdmaState::FAILED);
}

void
TdmaMac::Halt(TdmaState state)
{
    ChooseAccess().Stop();
    m_station.radio.SetListening(TdmaRadio::CONTROL_PLANE, false);
    m_station.radio.SetListening(TdmaRadio::ALWAYS, false);
    m_station.SetState(state);
    m_station.data.Fail();
}

void
TdmaMac::SetPowered(bool isOn)
{
    NS_LOG_FUNCTION(this << isOn);
    if (GetState() == TdmaState::FAILED || std::exchange(m_station.isPowered, isOn) == isOn)
    {
        return;
    }
    m_station.listening.CatchUp();
    m_station.traces.power(isOn);
    if (m_hasStarted)
    {
        m_startEvent.Cancel();
    }
    if (!isOn)
    {
        Halt(TdmaState::OFF);
        m_access->Forget();
        return;
    }
    m_station.data.Recover();
    if (m_hasStarted)
    {
        m_startEvent = Simulator::ScheduleNow(&TdmaMac::Start, this);
    }
}

bool
TdmaMac::Send(const Ptr<const Packet>& packet, Mac16Address destination)
{
    return Enqueue({packet->Copy(), destination, Simulator::Now()});
}

bool
TdmaMac::Enqueue(const TdmaTxItem& item)
{
    NS_LOG_FUNCTION(this << item.packet << item.destination);
    TdmaScriptWatch::Get().Wake();
    if (GetState() == TdmaState::OFF)
    {
        m_station.data.Configure(m_station.settings.GetDataSettings());
    }
    return ChooseAccess().Enqueue(item);
}

void
TdmaMac::PassUp(const TdmaFrame& frame, const Ptr<const Packet>& psdu, bool isNew)
{
    NS_LOG_LOGIC(m_station.address << " receives packet " << frame.payload->GetUid() << " from "
                                   << frame.source << (isNew ? "" : " again"));
    if (!isNew)
    {
        m_station.traces.rxDrop(frame.payload, TdmaDropReason::DUPLICATE);
        m_stock.traces[TdmaStockFace::RX_DROP](psdu);
        return;
    }
    m_station.traces.rx(frame.payload, frame.source);
    m_stock.OnReceived(frame, psdu);
    if (!m_receive.IsNull())
    {
        m_receive(frame);
    }
}

void
TdmaMac::McpsDataRequest(const tdma::wpan::McpsDataRequestParams& params, const Ptr<Packet>& packet)
{
    TdmaTxItem item{packet->Copy(), params.m_dstAddr, Simulator::Now(), params.m_msduHandle};
    if (params.m_dstAddrMode == tdma::wpan::SHORT_ADDR)
    {
        Enqueue(item);
        return;
    }
    TdmaNotice("McpsDataRequest needs a short destination address; other packets are dropped");
    m_stock.NoteTries(0);
    m_station.traces.txDrop(item, TdmaDropReason::NOT_A_RECEIVER);
    m_stock.OnFinished(item, TdmaDropReason::NOT_A_RECEIVER);
}

void
TdmaMac::MlmeStartRequest(const tdma::wpan::MlmeStartRequestParams& params)
{
    TdmaNotice(
        "there are no beacons or superframes under TDMA, so MlmeStartRequest only sets the PAN id");
    SetPanId(params.m_PanId);
}

void
TdmaMac::SetMcpsDataConfirmCallback(const tdma::wpan::McpsDataConfirmCallback& callback)
{
    m_stock.confirm = callback;
}

void
TdmaMac::SetMcpsDataIndicationCallback(const tdma::wpan::McpsDataIndicationCallback& callback)
{
    m_stock.indication = callback;
}

void
TdmaMac::SetExtendedAddress(Mac64Address address)
{
    TdmaNotice("extended addresses are kept, but frames and IPv6 addresses use the short ones");
    m_stock.extendedAddress = address;
}

Mac64Address
TdmaMac::GetExtendedAddress() const
{
    return m_stock.extendedAddress;
}

void
TdmaMac::SetShortAddress(Mac16Address address)
{
    NS_ABORT_MSG_IF(GetState() != TdmaState::OFF,
                    "TdmaMac: a running node cannot change its address");
    m_station.address = address;
}

void
TdmaMac::SetSettings(const TdmaMacSettings& settings)
{
    NS_ABORT_MSG_IF(m_hasStarted,
                    "TdmaMac: a node that has started cannot be given other settings");
    m_station.settings = settings;
}

void
TdmaMac::SetReceivers(const std::vector<Mac16Address>& receivers)
{
    TdmaAccessTraits traits = GetAccess().GetTraits();
    NS_ABORT_MSG_IF(GetState() != TdmaState::OFF && traits.ProtectsLinks() &&
                        (!traits.hasSetUp || m_station.settings.ownSlot.upkeepInterval.IsZero()),
                    "TdmaMac: a running node needs upkeep to change its receivers");
    auto& addresses = m_station.orders.receivers.emplace(receivers.size());
    std::transform(receivers.begin(), receivers.end(), addresses.begin(), TdmaAddressToInt);
    m_access->OnReceivers();
}

void
TdmaMac::SetNextHop(Mac16Address address)
{
    m_station.orders.nextHop = TdmaAddressToInt(address);
    ChooseAccess().OnNextHop();
}

void
TdmaMac::SetRoute(std::optional<Mac16Address> parent)
{
    m_station.orders.isRouted = true;
    ChooseAccess().OnRoute(parent);
}

void
TdmaMac::SetStanding(const tdma_standing& standing)
{
    m_station.orders.standing = standing;
    ChooseAccess().OnStanding();
}

void
TdmaMac::SetChild(Mac16Address address, bool isChild)
{
    uint16_t child = TdmaAddressToInt(address);
    std::set<uint16_t>& children = m_station.orders.children;
    if (isChild ? children.insert(child).second : children.erase(child) > 0)
    {
        ChooseAccess().OnChild(child, isChild);
    }
}

void
TdmaMac::SetSinks(uint8_t count, uint8_t index)
{
    NS_ABORT_MSG_IF(count != m_station.orders.sinks && GetState() != TdmaState::OFF,
                    "TdmaMac: a running node cannot be told of more sinks");
    m_station.orders.sinks = count;
    m_station.orders.sinkIndex = index;
}

void
TdmaMac::ExpectDownwardTraffic()
{
    m_station.orders.goesDown = true;
}

void
TdmaMac::SetClock(const Time& reading, double ppm)
{
    NS_ABORT_MSG_IF(GetState() != TdmaState::OFF,
                    "TdmaMac: a running node cannot be given a clock");
    NS_ABORT_MSG_IF(reading.IsStrictlyNegative() || !(std::abs(ppm) <= 1e4),
                    "TdmaMac: a clock starts from 0 or later, and is off by at most 10,000 ppm");
    m_station.errors.SetClock(reading, ppm);
}

int64_t
TdmaMac::AssignStreams(int64_t stream)
{
    m_station.random->SetStream(stream);
    m_station.coreRandom->SetStream(stream + 1);
    m_station.backoffRandom->SetStream(stream + 2);
    return 3;
}

std::vector<Mac16Address>
TdmaMac::Select(bool tdma_neighbor::*property) const
{
    std::vector<Mac16Address> addresses;
    for (const auto& neighbor : GetAccess().GetNeighbors())
    {
        if (neighbor.*property)
        {
            addresses.push_back(TdmaAddressFromInt(neighbor.address));
        }
    }
    std::sort(addresses.begin(), addresses.end());
    return addresses;
}

Time
TdmaMac::GetRadioTime(TdmaRadioState state)
{
    m_station.listening.CatchUp();
    return m_station.radio.GetTimeIn(state);
}

uint64_t
TdmaMac::GetWakeCount()
{
    m_station.listening.CatchUp();
    return m_station.radio.GetWakeCount();
}

bool
TdmaMac::WinsSlot(uint64_t slot) const
{
    tdma_election election = GetAccess().GetTimetable().election;
    return HoldsElections() && election.wins(election.context, slot);
}

bool
TdmaMac::HoldsElections() const
{
    return IsPowered() && GetState() == TdmaState::READY &&
           GetAccess().GetTimetable().election.wins;
}

void
TdmaMac::SetReceiveCallback(const ReceiveCallback& callback, bool promiscuous)
{
    (promiscuous ? m_promiscuousReceive : m_receive) = callback;
}

bool
TdmaMac::RequestSchedule()
{
    return ChooseAccess().Ask(tdma_node_request_schedule);
}

bool
TdmaMac::RequestRounds(uint16_t rounds)
{
    return ChooseAccess().Ask(
        [=](tdma_node* core) { return tdma_node_request_rounds(core, rounds); });
}

void
TdmaMac::BookIdleListening()
{
    m_station.listening.CatchUp();
}

void
TdmaMac::SetPanId(uint16_t panId)
{
    m_station.panId = panId;
}

uint16_t
TdmaMac::GetPanId() const
{
    return m_station.panId;
}

Mac16Address
TdmaMac::GetShortAddress() const
{
    return m_station.address;
}

Mac16Address
TdmaMac::GetParentAlias()
{
    return TdmaAddressFromInt(TDMA_PARENT);
}

const TdmaMacSettings&
TdmaMac::GetSettings() const
{
    return m_station.settings;
}

const TdmaAccess&
TdmaMac::GetAccess() const
{
    return ChooseAccess();
}

bool
TdmaMac::IsPowered() const
{
    return m_station.isPowered;
}

bool
TdmaMac::IsDropIn() const
{
    return m_station.settings.node.isDropIn;
}

bool
TdmaMac::HasCells() const
{
    return m_station.settings.cells.isOn;
}

bool
TdmaMac::HasTsch() const
{
    return !m_station.settings.tsch.scheduler.empty();
}

bool
TdmaMac::UsesCapture() const
{
    return m_station.settings.UsesCapture();
}

uint32_t
TdmaMac::GetMaxPayload() const
{
    return m_station.settings.data.maxPayload;
}

Time
TdmaMac::GetGuardTime() const
{
    return m_station.settings.GetGuardTime();
}

double
TdmaMac::GetControlPowerDbm() const
{
    return m_station.settings.GetControlPowerDbm();
}

double
TdmaMac::GetLinkGainDb() const
{
    return m_station.GetLinkGainDb();
}

double
TdmaMac::GetInterferenceGainDb() const
{
    return m_station.GetInterferenceGainDb();
}

TdmaState
TdmaMac::GetState() const
{
    return m_station.GetState();
}

TdmaRadioState
TdmaMac::GetRadioState() const
{
    return m_station.radio.GetState();
}

uint8_t
TdmaMac::GetChannelNumber() const
{
    return m_station.radio.GetChannelNumber();
}

double
TdmaMac::GetLastRssiDbm() const
{
    return m_lastRssiDbm;
}

size_t
TdmaMac::GetQueueLength() const
{
    return m_station.data.GetQueueLength();
}

std::vector<TdmaTxItem>
TdmaMac::GetQueue() const
{
    return m_station.data.GetQueue();
}

uint16_t
TdmaMac::GetSlot() const
{
    return GetAccess().GetSlot();
}

uint16_t
TdmaMac::GetInitialSlots() const
{
    return GetAccess().GetInitialSlots();
}

uint16_t
TdmaMac::GetFrameSlots() const
{
    return IsPowered() ? GetAccess().GetTimetable().frame : 0;
}

Time
TdmaMac::GetFrameStart() const
{
    return MicroSeconds(GetAccess().GetTimetable().start_us & TDMA_CLOCK_MASK);
}

Time
TdmaMac::GetSlotDuration() const
{
    return GetAccess().GetSlotDuration();
}

uint64_t
TdmaMac::GetNetworkTimeUs() const
{
    return GetAccess().GetNetworkTimeUs() & TDMA_CLOCK_MASK;
}

double
TdmaMac::GetUpkeepShare() const
{
    return GetAccess().GetUpkeepShare();
}

double
TdmaMac::GetSendingRate() const
{
    return GetAccess().GetSendingRate();
}

Time
TdmaMac::GetBroadcastPeriod() const
{
    return GetAccess().GetBroadcastPeriod();
}

uint8_t
TdmaMac::GetChannelCount() const
{
    return m_station.settings.GetRfChannels();
}

std::optional<Mac16Address>
TdmaMac::GetParent() const
{
    return GetAccess().GetParent();
}

std::vector<tdma_cell>
TdmaMac::GetCells() const
{
    return GetAccess().GetDedicatedCells();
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
    return GetAccess().GetTimetable().broadcast_slots > 0 ? GetNeighbors() : GetReceivers();
}

} // namespace ns3
