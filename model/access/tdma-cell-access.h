// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_CELL_ACCESS_H
#define TDMA_CELL_ACCESS_H

#include "tdma-cell-plane.h"
#include "tdma-own-slot-access.h"

namespace ns3
{

/// Cells by demand along a tree to the sink. The nodes' own slots carry the handshake for them.
class TdmaCellAccess : public TdmaOwnSlotAccess
{
  public:
    explicit TdmaCellAccess(TdmaStation& station);

    std::string GetName() const override;
    TdmaAccessTraits GetTraits() const override;
    std::string GetConfigurationError() const override;
    void Start(bool isReboot) override;
    void Stop() override;
    void Park() override;
    void Resume() override;
    bool Enqueue(const TdmaTxItem& item) override;
    TdmaFrame MakeDataFrame(const TdmaTxItem& item) override;
    void OnFinished(const tdma_packet& packet, tdma_outcome outcome) override;
    void OnRoute(std::optional<Mac16Address> parent) override;
    double GetSendingRate() const override;
    std::optional<Mac16Address> GetParent() const override;
    std::vector<tdma_cell> GetDedicatedCells() const override;
    std::vector<tdma_cell> GetDownwardCells() const override;
    double GetSharedRate() const override;

  private:
    void Follow(const tdma_timetable& timetable) override;
    void OnControl(const TdmaControlFrame& frame, double rssiDbm) override;
    void OnData(const TdmaFrame& frame) override;
    void OnPhase(TdmaState phase) override;
    void OnFailed() override;
    tdma_collector_config MakeCellConfig() const;
    void OnCellsChanged();
    std::vector<tdma_cell> ListCells(decltype(&tdma_collector_uplink) find) const;
    /// The slots a second that are cells.
    double GetCellRate() const;

    TdmaCellPlane m_cells;
};

} // namespace ns3

#endif
