// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-cell-access.h"

#include "ns3/log.h"

#include <cmath>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("TdmaCellAccess");

TdmaCellAccess::TdmaCellAccess(TdmaStation& station)
    : TdmaOwnSlotAccess(station),
      m_cells(station.radio, station.clock, station.data)
{
}

std::string
TdmaCellAccess::GetName() const
{
    return "cells";
}

TdmaAccessTraits
TdmaCellAccess::GetTraits() const
{
    TdmaAccessTraits traits = TdmaOwnSlotAccess::GetTraits();
    traits.hasCells = true;
    return traits;
}

tdma_collector_config
TdmaCellAccess::MakeCellConfig() const
{
    const TdmaMacSettings& settings = m_station.settings;
    return {settings.node.isSink,
            settings.cells.followsNextHop,
            settings.GetRfChannels(),
            settings.cells.spare,
            settings.cells.frame,
            static_cast<uint16_t>(std::lround(settings.cells.protectedShare * 1000)),
            static_cast<uint8_t>(m_station.orders.sinks - 1),
            m_station.orders.sinkIndex,
            static_cast<uint32_t>(settings.cells.delayGoal.GetMicroSeconds())};
}

std::string
TdmaCellAccess::GetConfigurationError() const
{
    if (m_station.settings.ownSlot.localFrames || m_station.orders.receivers)
    {
        return "Cells cannot go with local slotframes or with receiver sets";
    }
    if (!m_station.settings.GetFavoredChannels())
    {
        return "FavoredChannels must be different channels from 11 to 26 between commas, and not "
               "'" +
               m_station.settings.cells.favoredChannels + "'";
    }
    std::string error = TdmaOwnSlotAccess::GetConfigurationError();
    std::vector<tdma_setting_value> values;
    tdma_config config = MakeConfig(values);
    tdma_collector_config cells = MakeCellConfig();
    if (error.empty() && tdma_collector_size(&cells, &config) == 0)
    {
        return "Cells need a CellFrame of at least 8, and an UpkeepInterval that holds a protected "
               "slot and a cell";
    }
    return error;
}

void
TdmaCellAccess::Start(bool isReboot)
{
    TdmaOwnSlotAccess::Start(isReboot);
    TdmaCellPlane::Listener listener;
    listener.frame = [this](const Ptr<Packet>& message) { return MakeControlFrame(message); };
    listener.changed = [this] { OnCellsChanged(); };
    m_control.Ask([&](tdma_node* core) {
        const TdmaMacSettings& settings = m_station.settings;
        m_cells.Start(MakeCellConfig(),
                      core,
                      settings.radio.txPowerDbm,
                      settings.node.isDropIn,
                      listener);
        return false;
    });
}

void
TdmaCellAccess::Stop()
{
    m_cells.Stop();
    TdmaOwnSlotAccess::Stop();
}

void
TdmaCellAccess::Park()
{
    m_cells.Park();
    TdmaOwnSlotAccess::Park();
}

void
TdmaCellAccess::Resume()
{
    TdmaOwnSlotAccess::Resume();
    m_cells.Advance();
}

bool
TdmaCellAccess::Enqueue(const TdmaTxItem& item)
{
    uint32_t placesToLeave =
        m_cells.Get()
            ? tdma_collector_note_offered(m_cells.Get(), TdmaAddressToInt(item.destination))
            : 0;
    return m_station.data.Enqueue(item, placesToLeave);
}

TdmaFrame
TdmaCellAccess::MakeDataFrame(const TdmaTxItem& item)
{
    // With one counter for all, 256 packets to one neighbour could make the next to another look
    // like a duplicate.
    uint8_t sequence = 0;
    if (!m_cells.Get() || TdmaIsGroup(item.destination) ||
        !tdma_collector_number(m_cells.Get(), TdmaAddressToInt(item.destination), &sequence))
    {
        return TdmaOwnSlotAccess::MakeDataFrame(item);
    }
    return {TdmaFrame::DATA,
            sequence,
            m_station.panId,
            m_station.address,
            item.destination,
            false,
            item.packet->Copy()};
}

void
TdmaCellAccess::OnFinished(const tdma_packet& packet, tdma_outcome outcome)
{
    if (m_cells.Get())
    {
        tdma_collector_note_finished(m_cells.Get(), &packet, outcome);
    }
}

void
TdmaCellAccess::OnRoute(std::optional<Mac16Address> /* parent */)
{
    // The parent is the one of the MAC's own tree, which OnCellsChanged announces.
}

void
TdmaCellAccess::Follow(const tdma_timetable& /* timetable */)
{
    if (m_cells.Get() && m_station.orders.goesDown)
    {
        tdma_collector_expect_down(m_cells.Get());
    }
    m_cells.Advance();
}

void
TdmaCellAccess::OnControl(const TdmaControlFrame& frame, double rssiDbm)
{
    if (m_cells.OnMessage(frame.GetSource(),
                          frame.GetMessage(),
                          frame.GetLength(),
                          m_station.errors.DrawTimestampErrorUs()))
    {
        m_control.OnData(frame.GetSource());
        return;
    }
    TdmaOwnSlotAccess::OnControl(frame, rssiDbm);
}

void
TdmaCellAccess::OnData(const TdmaFrame& frame)
{
    if (m_cells.Get() && frame.destination == m_station.address)
    {
        tdma_collector_note_received(m_cells.Get(), TdmaAddressToInt(frame.source));
    }
}

void
TdmaCellAccess::OnPhase(TdmaState phase)
{
    // The node is ready only once it has cells too.
    if (phase == TdmaState::READY)
    {
        NS_LOG_INFO(m_station.address << " has its own slot, and waits for cells");
        return;
    }
    TdmaOwnSlotAccess::OnPhase(phase);
}

void
TdmaCellAccess::OnFailed()
{
    m_cells.Stop();
    TdmaOwnSlotAccess::OnFailed();
}

void
TdmaCellAccess::OnCellsChanged()
{
    bool isReady = tdma_node_phase(m_control.GetCore()) == TDMA_PHASE_READY &&
                   tdma_collector_is_settled(m_cells.Get());
    m_station.AnnounceParent(GetParent());
    // Whoever heard of the parent may have stopped the node.
    if (isReady && m_cells.Get())
    {
        m_station.SetState(TdmaState::READY);
    }
}

double
TdmaCellAccess::GetCellRate() const
{
    return tdma_collector_cell_permille(m_cells.Get()) / 1000.0 / GetSlotDuration().GetSeconds();
}

double
TdmaCellAccess::GetSharedRate() const
{
    tdma_collector_config config = MakeCellConfig();
    return m_cells.Get() ? GetCellRate() * tdma_collector_shared_count(m_cells.Get()) /
                               tdma_collector_frame(&config)
                         : 0;
}

double
TdmaCellAccess::GetSendingRate() const
{
    std::vector<tdma_cell> cells = GetDedicatedCells();
    if (cells.empty() || m_timetable.frame == 0 || m_timetable.slot == 0)
    {
        return 0;
    }
    return GetCellRate() * static_cast<double>(cells.size()) / cells[0].frame;
}

std::optional<Mac16Address>
TdmaCellAccess::GetParent() const
{
    uint16_t parent =
        m_cells.Get() ? tdma_collector_tree(m_cells.Get())->own.parent : uint16_t{TDMA_NO_PARENT};
    return parent == TDMA_NO_PARENT ? std::nullopt : std::optional(TdmaAddressFromInt(parent));
}

std::vector<tdma_cell>
TdmaCellAccess::GetDedicatedCells() const
{
    return ListCells(tdma_collector_uplink);
}

std::vector<tdma_cell>
TdmaCellAccess::GetDownwardCells() const
{
    return ListCells(tdma_collector_downlink);
}

std::vector<tdma_cell>
TdmaCellAccess::ListCells(decltype(&tdma_collector_uplink) find) const
{
    std::vector<tdma_cell> cells;
    tdma_collector_config config = MakeCellConfig();
    for (unsigned slot = 1; m_cells.Get() && slot <= tdma_collector_frame(&config); slot++)
    {
        if (tdma_cell cell; find(m_cells.Get(), slot, &cell))
        {
            cells.push_back(cell);
        }
    }
    return cells;
}

} // namespace ns3
