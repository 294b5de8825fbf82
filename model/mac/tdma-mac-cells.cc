// SPDX-License-Identifier: GPL-2.0-only
// What TdmaMac does besides when it has Cells.
#include "tdma-mac.h"

#include <cmath>
#include <utility>

namespace ns3
{

tdma_collector_config
TdmaMac::MakeCellConfig() const
{
    return {m_isSink,
            m_followsNextHop,
            m_rfChannels,
            m_spare,
            m_cellFrame,
            static_cast<uint16_t>(std::lround(m_protectedShare * 1000))};
}

void
TdmaMac::StartCells()
{
    TdmaCellPlane::Listener listener;
    listener.frame = [this](const Ptr<Packet>& message) { return MakeControlFrame(message); };
    listener.changed = [this] { OnCellsChanged(); };
    m_control.Ask([&](tdma_node* core) {
        m_cells.Start(MakeCellConfig(), core, m_txPowerDbm, m_isDropIn, listener);
        return false;
    });
}

void
TdmaMac::OnCellsChanged()
{
    bool isReady = tdma_node_phase(m_control.GetCore()) == TDMA_PHASE_READY &&
                   tdma_collector_is_settled(m_cells.Get());
    if (std::exchange(m_parent, GetParent()) != GetParent())
    {
        m_parentTrace(m_parent.value_or(Mac16Address::GetBroadcast()));
    }
    if (isReady && m_cells.Get())
    {
        SetState(TdmaState::READY);
    }
}

Mac16Address
TdmaMac::GetParentAlias()
{
    return TdmaAddressFromInt(TDMA_PARENT);
}

bool
TdmaMac::HasCells() const
{
    return m_hasCells;
}

uint8_t
TdmaMac::GetChannelCount() const
{
    return m_hasCells || HasTsch() ? m_rfChannels : 1;
}

std::optional<Mac16Address>
TdmaMac::GetParent() const
{
    uint16_t parent = m_cells.Get()  ? tdma_collector_tree(m_cells.Get())->own.parent
                      : m_tsch.Get() ? tdma_tsch_parent(m_tsch.Get())
                                     : uint16_t{TDMA_NO_PARENT};
    return parent == TDMA_NO_PARENT ? std::nullopt : std::optional(TdmaAddressFromInt(parent));
}

std::vector<tdma_cell>
TdmaMac::GetCells() const
{
    std::vector<tdma_cell> cells;
    tdma_collector_config config = MakeCellConfig();
    for (unsigned slot = 1; m_cells.Get() && slot <= tdma_collector_frame(&config); slot++)
    {
        if (tdma_cell cell; tdma_collector_uplink(m_cells.Get(), slot, &cell))
        {
            cells.push_back(cell);
        }
    }
    return cells;
}

} // namespace ns3
