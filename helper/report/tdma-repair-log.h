// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_REPAIR_LOG_H
#define TDMA_REPAIR_LOG_H

#include "tdma-network.h"

#include "ns3/tdma-flow-stats.h"
#include "ns3/tdma-schedule-analysis.h"

namespace ns3::tdma
{

/// What is wrong with the schedule at one moment, among the nodes that are on.
struct Verdict
{
    /// Pairs that send at the same time, and linked pairs whose clocks differ by over the guard.
    std::vector<std::pair<uint32_t, uint32_t>> conflicts;
    std::vector<std::pair<uint32_t, uint32_t>> marginal; ///< Conflicts that are not beyond doubt.
    std::vector<uint32_t> unscheduled;
    std::vector<uint32_t> unrouted;
    std::vector<uint32_t> apart; ///< The ends of those linked pairs.
    uint64_t skewUs{0};          ///< The most that two neighbours' clocks differ.
};

/// Whether two nodes would conflict even if every gain were lower by what nodes can misjudge.
bool IsBeyondDoubt(const Network& network,
                   const TdmaGraph& receivers,
                   std::pair<uint32_t, uint32_t> pair);

Verdict Judge(const Network& network, const TdmaSchedule& schedule);

/// The spells in which a changing network has no valid schedule.
class RepairLog
{
  public:
    struct Spell
    {
        Time start;
        std::optional<Time> end;
        Time afterChange;      ///< From the last change to the end.
        size_t conflicts{0};   ///< The most at one time.
        size_t unscheduled{0}; ///< The most at one time.
        uint64_t lost{0};      ///< Over one hop, once for each receiver.
    };

    void Sample(const Network& network, uint64_t losses, const Time& lastChange);
    /// At the last sample.
    bool IsValid() const;
    const std::vector<Spell>& GetSpells() const;
    /// The longest time from a change to the end of a spell. Nothing if one has not ended.
    std::optional<Time> GetLongestRepair() const;
    uint64_t GetMaxSkewUs() const;
    /// Whether the node's clock was too far from a neighbour's in a spell that still lasts.
    bool WasApart(uint32_t node) const;
    /// How often each node has gone from one slot to another.
    const std::vector<uint32_t>& GetMoves() const;

  private:
    std::vector<Spell> m_spells;
    uint64_t m_lostBefore{0};
    uint64_t m_maxSkewUs{0};
    std::set<uint32_t> m_apart;
    std::vector<uint16_t> m_lastSlots;
    std::vector<uint32_t> m_moves;
};

} // namespace ns3::tdma

#endif
