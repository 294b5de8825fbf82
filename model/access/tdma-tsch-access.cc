// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-tsch-access.h"

#include "tdma-algorithms.h"

#include "ns3/abort.h"
#include "ns3/log.h"
#include "ns3/tdma-notice.h"

#include <boost/algorithm/string/join.hpp>

#include <sstream>
#include <stdexcept>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("TdmaTschAccess");

namespace
{

TdmaTschCell
FromCore(const tdma_cell& cell)
{
    return {static_cast<uint16_t>(cell.slot - 1),
            cell.frame,
            cell.channel,
            TdmaAddressFromInt(cell.peer),
            cell.options};
}

tdma_cell
ToCore(const TdmaTschCell& cell)
{
    return {static_cast<uint16_t>(cell.slotOffset + 1),
            cell.frame,
            TdmaAddressToInt(cell.peer),
            cell.channelOffset,
            cell.options};
}

/// Empty if nothing is wrong.
std::string
FindCellError(const TdmaTschCell& cell, const TdmaStation& station)
{
    constexpr unsigned DIRECTIONS = TDMA_CELL_SEND | TDMA_CELL_LISTEN;
    unsigned channels = station.settings.GetRfChannels();
    if (cell.slotOffset >= cell.frame)
    {
        return "the slot offset " + std::to_string(cell.slotOffset) +
               " lies beyond a slotframe of " + std::to_string(cell.frame) + " slots";
    }
    if (cell.channelOffset >= channels)
    {
        return "the channel offset " + std::to_string(cell.channelOffset) + " lies beyond the " +
               std::to_string(channels) + " RfChannels";
    }
    if ((cell.options & DIRECTIONS) == 0 || (cell.options & ~(DIRECTIONS | TDMA_CELL_SHARED)) != 0)
    {
        return "its options must be TDMA_CELL_SEND, TDMA_CELL_LISTEN or both, and perhaps "
               "TDMA_CELL_SHARED";
    }
    if (!cell.peer.IsBroadcast() && (cell.peer == station.address || TdmaIsGroup(cell.peer) ||
                                     TdmaAddressToInt(cell.peer) > TDMA_MAX_ADDRESS))
    {
        return "its peer must be another node or the broadcast address";
    }
    return "";
}

} // namespace

TdmaTschAccess::TdmaTschAccess(TdmaStation& station)
    : TdmaAccess(station),
      m_tsch(station.radio, station.listening, station.clock, station.data)
{
}

bool
TdmaTschAccess::AddCell(const TdmaTschCell& cell)
{
    if (std::string error = FindCellError(cell, m_station); !error.empty())
    {
        throw std::invalid_argument("a TSCH cell for " + TdmaAddressToString(m_station.address) +
                                    " is refused: " + error);
    }
    if (!m_added.insert(cell).second)
    {
        return false;
    }
    NS_LOG_INFO(m_station.address << " gets slot " << cell.slotOffset << " of " << cell.frame
                                  << " with " << cell.peer);
    GiveCells();
    return true;
}

bool
TdmaTschAccess::RemoveCell(const TdmaTschCell& cell)
{
    if (m_added.erase(cell) == 0)
    {
        return false;
    }
    NS_LOG_INFO(m_station.address << " loses slot " << cell.slotOffset << " of " << cell.frame
                                  << " with " << cell.peer);
    GiveCells();
    return true;
}

void
TdmaTschAccess::GiveCells()
{
    if (!m_tsch.Get())
    {
        return;
    }
    std::vector<tdma_cell> cells(m_added.size());
    std::transform(m_added.begin(), m_added.end(), cells.begin(), ToCore);
    m_tsch.GiveCells(std::move(cells));
}

std::vector<TdmaTschCell>
TdmaTschAccess::GetAddedCells() const
{
    return {m_added.begin(), m_added.end()};
}

std::vector<tdma_cell>
TdmaTschAccess::GetDedicatedCells() const
{
    std::vector<tdma_cell> cells;
    for (const TdmaTschCell& cell : m_added)
    {
        if (cell.options == TDMA_CELL_SEND && !cell.peer.IsBroadcast())
        {
            cells.push_back(ToCore(cell));
        }
    }
    return cells;
}

std::vector<TdmaTschCell>
TdmaTschAccess::GetCells() const
{
    std::vector<TdmaTschCell> cells;
    if (IsJoined())
    {
        const tdma_cell_table* table = tdma_tsch_table(m_tsch.Get());
        std::transform(table->cells,
                       table->cells + table->count,
                       std::back_inserter(cells),
                       FromCore);
    }
    return cells;
}

const std::map<TdmaTschCell, TdmaTschCellCounts>&
TdmaTschAccess::GetCounts() const
{
    return m_counts;
}

TdmaTschCellCounts
TdmaTschAccess::GetCounts(const TdmaTschCell& cell) const
{
    auto found = m_counts.find(cell);
    return found == m_counts.end() ? TdmaTschCellCounts() : found->second;
}

void
TdmaTschAccess::ResetCounts()
{
    m_counts.clear();
}

TdmaTschCellCounts&
TdmaTschAccess::GetPresentCounts()
{
    return m_counts[FromCore(tdma_tsch_last_cell(m_tsch.Get()))];
}

bool
TdmaTschAccess::IsJoined() const
{
    return m_tsch.Get() && tdma_tsch_is_joined(m_tsch.Get());
}

std::optional<uint64_t>
TdmaTschAccess::GetAsn() const
{
    return IsJoined() ? std::optional(GetNetworkTimeUs() / GetSlotDuration().GetMicroSeconds())
                      : std::nullopt;
}

tdma_tsch_config
TdmaTschAccess::MakeConfig(std::vector<tdma_setting_value>& values) const
{
    const TdmaMacSettings& settings = m_station.settings;
    tdma_tsch_config config{};
    config.scheduler = TdmaAlgorithms<tdma_tsch_scheduler>::Find(settings.tsch.scheduler);
    config.address = TdmaAddressToInt(m_station.address);
    config.pan_id = m_station.panId;
    config.is_coordinator = settings.node.isSink;
    config.channels = settings.GetRfChannels();
    config.hops_in_order = !settings.radio.hopping.empty();
    config.max_neighbors = settings.node.maxNeighbors;
    config.drift_ppm = settings.GetDriftBoundPpm();
    config.slot_us = static_cast<uint32_t>(GetSlotDuration().GetMicroSeconds());
    values = settings.Choose(tdma_tsch_settings(nullptr), tdma_tsch_settings(config.scheduler));
    config.settings = values.data();
    config.setting_count = static_cast<uint16_t>(values.size());
    return config;
}

std::string
TdmaTschAccess::GetName() const
{
    return m_station.settings.tsch.scheduler;
}

TdmaAccessTraits
TdmaTschAccess::GetTraits() const
{
    TdmaAccessTraits traits;
    traits.joins = true;
    return traits;
}

std::string
TdmaTschAccess::GetConfigurationError() const
{
    uint32_t maxPayload = m_station.settings.data.maxPayload;
    std::vector<tdma_setting_value> values;
    tdma_tsch_config config = MakeConfig(values);
    std::ostringstream error;
    if (!config.scheduler)
    {
        error << "Tsch must be one of "
              << boost::join(TdmaAlgorithms<tdma_tsch_scheduler>::ListNames(), ", ")
              << ", and not '" << GetName() << "'";
    }
    else if (config.slot_us < tdma_tsch_needed_slot_us(&config, maxPayload))
    {
        error << "a SlotDuration of " << config.slot_us
              << " us is too short: TSCH with a MaxPayload of " << maxPayload << " bytes needs "
              << tdma_tsch_needed_slot_us(&config, maxPayload) << " us";
        error << (config.slot_us < tdma_tsch_least_slot_us(maxPayload) ? "" : " for TschCca");
    }
    else if (m_station.settings.cells.isOn)
    {
        error << "Tsch cannot go with Cells or with a schedule that is given from outside";
    }
    else if (TdmaIsGroup(m_station.address) || tdma_tsch_size(&config) == 0)
    {
        error << TdmaAddressToString(m_station.address)
              << " is a broadcast, multicast or reserved address";
    }
    return error.str();
}

void
TdmaTschAccess::Start(bool isReboot)
{
    const TdmaMacSettings& settings = m_station.settings;
    m_station.errors.StartClock(m_station.clock,
                                isReboot || !settings.ownSlot.upkeepInterval.IsZero());
    if (settings.node.isSink && m_station.orders.sinks > 1)
    {
        m_station.clock.Reset(Simulator::Now(), 0);
    }
    m_station.radio.SetTimingEveryFrame(true);
    m_station.radio.SetMeasuring(true);
    TdmaTschPlane::Listener listener;
    listener.sendingControl = [this](const Ptr<const Packet>& psdu) {
        m_station.traces.controlTx(psdu);
    };
    listener.changed = [this] {
        m_station.SetState(IsJoined() ? TdmaState::READY : TdmaState::DISCOVERY);
        AnnounceOwnParent();
    };
    listener.sendingInCell = [this] { GetPresentCounts().sent++; };
    // A node that is switched on again has forgotten the time.
    m_tsch.Start(MakeConfig(m_values),
                 settings.radio.txPowerDbm,
                 settings.tsch.startsJoined &&
                     (!isReboot || (settings.node.isSink && m_station.orders.sinks > 1)),
                 listener);
    if (!m_added.empty())
    {
        GiveCells();
    }
    if (m_station.orders.nextHop)
    {
        OnNextHop();
    }
    OnStanding();
    for (uint16_t child : m_station.orders.children)
    {
        OnChild(child, true);
    }
}

void
TdmaTschAccess::Stop()
{
    m_tsch.Stop();
}

void
TdmaTschAccess::Forget()
{
    AnnounceOwnParent();
}

void
TdmaTschAccess::Park()
{
    m_tsch.Park();
}

void
TdmaTschAccess::Resume()
{
    m_tsch.Resume();
}

void
TdmaTschAccess::OnFrame(const Ptr<Packet>& psdu, double /* rssiDbm */)
{
    bool wasJoined = IsJoined();
    tdma_tsch_reception reception = m_tsch.OnFrame(psdu, m_station.errors.DrawTimestampErrorUs());
    if (reception.is_for_us && wasJoined && IsJoined())
    {
        (reception.is_ack ? GetPresentCounts().acknowledged : GetPresentCounts().received)++;
    }
    if (reception.is_for_us)
    {
        m_station.traces.sniffer(psdu);
    }
    if (!reception.is_data)
    {
        return;
    }
    TdmaFrame frame{TdmaFrame::DATA,
                    reception.sequence,
                    m_station.panId,
                    TdmaAddressFromInt(reception.source),
                    TdmaAddressFromInt(reception.destination),
                    false,
                    psdu->Copy()};
    frame.payload->RemoveAtStart(TDMA_TSCH_DATA_HEADER_BYTES);
    frame.payload->RemoveAtEnd(int{TDMA_MAC_OVERHEAD_BYTES} - TDMA_TSCH_DATA_HEADER_BYTES);
    m_station.listener.overheard(frame, psdu);
    if (reception.is_for_us)
    {
        m_station.listener.received(frame, psdu, !reception.is_duplicate);
    }
}

void
TdmaTschAccess::OnAssessed(bool isClear)
{
    m_tsch.OnAssessed(isClear);
}

void
TdmaTschAccess::OnNextHop()
{
    m_tsch.SetParent(*m_station.orders.nextHop);
    AnnounceOwnParent();
}

void
TdmaTschAccess::OnStanding()
{
    if (m_station.orders.standing)
    {
        m_tsch.SetStanding(*m_station.orders.standing);
    }
}

void
TdmaTschAccess::AnnounceOwnParent()
{
    if (!m_station.orders.isRouted)
    {
        m_station.AnnounceParent(GetParent());
    }
}

void
TdmaTschAccess::OnChild(uint16_t address, bool isChild)
{
    NS_LOG_INFO(m_station.address << (isChild ? " has the child " : " loses the child ")
                                  << TdmaAddressFromInt(address));
    if (!m_tsch.SetChild(address, isChild) &&
        tdma_tsch_configuration(m_tsch.Get())->scheduler->on_child)
    {
        TdmaNotice("a TSCH node has more children than MaxNeighbors, so its scheduler does not "
                   "hear of all. The first: ",
                   TdmaAddressToString(m_station.address));
    }
}

Time
TdmaTschAccess::GetSlotDuration() const
{
    const Time& given = m_station.settings.data.slotDuration;
    return MicroSeconds(given.IsZero() ? int64_t{TDMA_TSCH_SLOT_US} : given.GetMicroSeconds());
}

std::vector<tdma_neighbor>
TdmaTschAccess::GetNeighbors() const
{
    // TSCH discovers no neighbours, but its broadcasts are counted by those that it was told of.
    std::vector<tdma_neighbor> neighbors;
    for (uint16_t address : m_station.orders.receivers.value_or(std::vector<uint16_t>()))
    {
        tdma_neighbor& neighbor = neighbors.emplace_back();
        neighbor.address = address;
        neighbor.carries_data = neighbor.is_receiver = true;
    }
    return neighbors;
}

uint64_t
TdmaTschAccess::GetNetworkTimeUs() const
{
    return m_tsch.Get() ? tdma_tsch_network_us(m_tsch.Get(), m_station.clock.GetOwnUs())
                        : TdmaAccess::GetNetworkTimeUs();
}

Time
TdmaTschAccess::GetClockTolerance() const
{
    return MicroSeconds(m_tsch.Get() ? tdma_tsch_guard_us(m_tsch.Get()) : 0);
}

Time
TdmaTschAccess::GetBroadcastPeriod() const
{
    std::vector<tdma_setting_value> values;
    tdma_tsch_config config = MakeConfig(values);
    return MicroSeconds(config.scheduler ? tdma_tsch_broadcast_period_us(&config) : 0);
}

std::optional<Mac16Address>
TdmaTschAccess::GetParent() const
{
    uint16_t parent = m_tsch.Get() ? tdma_tsch_parent(m_tsch.Get()) : uint16_t{TDMA_TSCH_NOBODY};
    return parent == TDMA_TSCH_NOBODY ? std::nullopt : std::optional(TdmaAddressFromInt(parent));
}

bool
TdmaTschAccess::HearsTimeSource() const
{
    return m_tsch.Get() && tdma_tsch_hears_source(m_tsch.Get(), m_station.clock.GetOwnUs());
}

std::optional<Mac16Address>
TdmaTschAccess::GetTimeSource() const
{
    uint16_t source = IsJoined() ? tdma_tsch_time_source(m_tsch.Get()) : uint16_t{TDMA_TSCH_NOBODY};
    return source == TDMA_TSCH_NOBODY ? std::nullopt : std::optional(TdmaAddressFromInt(source));
}

} // namespace ns3
