// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_DROP_IN_H
#define TDMA_DROP_IN_H

#include "ns3/tdma-access.h"

namespace ns3
{

/// All that the attribute DropIn adds, so that a script written for the stock device works
/// unchanged.
class TdmaDropIn : public TdmaStandIn
{
  public:
    /// \p access gives the station's access method.
    TdmaDropIn(TdmaStation& station, std::function<TdmaAccess&()> access);

    /// At each power-on, before the access method starts.
    void Start();
    /// Tells the user, once for each reason, of losses that the stock device would not have had.
    void NoteDrop(const TdmaTxItem& item, TdmaDropReason reason) const;
    /// The device is being disposed of.
    void End();

    bool HasStockPeers() const override;
    void Widen(const tdma_timetable& timetable, std::vector<tdma_neighbor>& neighbors) override;

  private:
    void FindStockPeers();
    /// Turns upkeep on, if the access method has any.
    void AdaptToChanges(const std::string& reason);

    TdmaStation& m_station;
    std::function<TdmaAccess&()> m_access;
    bool m_hasStarted{false};
    bool m_staysAwake{false}; ///< So that the node can be reached by contention at any time.
    bool m_hasStockPeers{false};
    bool m_contendsInSetUp{false};
};

} // namespace ns3

#endif
