// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_TSCH_ACCESS_H
#define TDMA_TSCH_ACCESS_H

#include "tdma-access.h"
#include "tdma-tsch-plane.h"

#include <map>
#include <tuple>

namespace ns3
{

/// A TSCH cell: the slots whose absolute slot number (ASN) leaves \c slotOffset when divided by \c
/// frame.
struct TdmaTschCell
{
    uint16_t slotOffset{0};
    uint16_t frame{0};
    uint8_t channelOffset{0};
    /// Whose packets are sent in it, or the broadcast address for broadcasts. A cell for beacons
    /// has 0xfffe. In a cell to listen in, any sender is heard.
    Mac16Address peer;
    /// TDMA_CELL_SEND, TDMA_CELL_LISTEN or both; and TDMA_CELL_SHARED if senders are to back off.
    uint8_t options{TDMA_CELL_SEND};

    bool operator<(const TdmaTschCell& other) const
    {
        return std::tie(slotOffset, frame, channelOffset, options, peer) <
               std::tie(other.slotOffset,
                        other.frame,
                        other.channelOffset,
                        other.options,
                        other.peer);
    }
};

/// The frames of one cell, with retries and TSCH's own frames.
struct TdmaTschCellCounts
{
    uint64_t sent{0};
    uint64_t acknowledged{0};
    uint64_t received{0}; ///< For this node or for all.
};

/**
 * IEEE 802.15.4 TSCH. The scheduler that the attribute Tsch names gives the node cells, and a
 * script can add more. That takes effect at once, with no frame sent: the script stands for a
 * central scheduler whose orders cost nothing. Its cells stay when the node leaves the network or
 * reboots.
 */
class TdmaTschAccess : public TdmaAccess
{
  public:
    explicit TdmaTschAccess(TdmaStation& station);

    /// Before or during the run. False if the script has added this cell already. Throws
    /// std::invalid_argument for a cell that cannot exist.
    bool AddCell(const TdmaTschCell& cell);
    /// False if the script has not added this cell.
    bool RemoveCell(const TdmaTschCell& cell);
    std::vector<TdmaTschCell> GetAddedCells() const;
    /// All cells in force, the scheduler's too. There are none while the node has not joined.
    std::vector<TdmaTschCell> GetCells() const;
    /// For each cell that has had a frame since the last ResetCounts, also one that is gone.
    const std::map<TdmaTschCell, TdmaTschCellCounts>& GetCounts() const;
    TdmaTschCellCounts GetCounts(const TdmaTschCell& cell) const;
    void ResetCounts();
    /// The number of the present slot. Nothing while the node has not joined.
    std::optional<uint64_t> GetAsn() const;
    /// The core's configuration. It points into \p values, which this fills.
    tdma_tsch_config MakeConfig(std::vector<tdma_setting_value>& values) const;

    std::string GetName() const override;
    TdmaAccessTraits GetTraits() const override;
    std::string GetConfigurationError() const override;
    void Start(bool isReboot) override;
    void Stop() override;
    void Forget() override;
    void Park() override;
    void Resume() override;
    void OnFrame(const Ptr<Packet>& psdu, double rssiDbm) override;
    void OnAssessed(bool isClear) override;
    void OnNextHop() override;
    void OnStanding() override;
    void OnChild(uint16_t address, bool isChild) override;
    Time GetSlotDuration() const override;
    std::vector<tdma_neighbor> GetNeighbors() const override;
    uint64_t GetNetworkTimeUs() const override;
    Time GetClockTolerance() const override;
    Time GetBroadcastPeriod() const override;
    std::optional<Mac16Address> GetParent() const override;
    bool HearsTimeSource() const override;
    std::optional<Mac16Address> GetTimeSource() const override;
    std::vector<tdma_cell> GetDedicatedCells() const override;

  private:
    bool IsJoined() const;
    void GiveCells();
    /// Of the cell that the node last sent or listened in.
    TdmaTschCellCounts& GetPresentCounts();
    void AnnounceOwnParent();

    TdmaTschPlane m_tsch;
    std::vector<tdma_setting_value> m_values; ///< Of the running core's configuration.
    std::set<TdmaTschCell> m_added;
    std::map<TdmaTschCell, TdmaTschCellCounts> m_counts;
};

} // namespace ns3

#endif
