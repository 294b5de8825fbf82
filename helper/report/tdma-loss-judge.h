// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_LOSS_JUDGE_H
#define TDMA_LOSS_JUDGE_H

#include "tdma-repair-log.h"

#include "ns3/tdma-flow-stats.h"

namespace ns3::tdma
{

/// What was wrong when a packet was lost, which its TdmaDropReason alone does not tell.
enum class LossCause
{
    OVERLOAD,
    NO_ROUTE,
    NOT_JOINED,
    CLOCKS,
    NODE_OFF,
    NO_LINK, ///< To the next hop, or none back from it.
    AIR,     ///< The link was sound: collisions, interference, noise or a bad channel.
    TOO_LARGE,
    UNFINISHED ///< It was still under way at the end.
};

/// As far as the reason alone tells.
LossCause GetCause(TdmaDropReason reason);

/// Finds the cause of a loss from the true state of the network, at the moment of that loss.
class LossJudge
{
  public:
    LossJudge(const Network& network, const RepairLog& repairs);

    /// The cause, and the node at which to look for it. \p lastHop is where the holder last sent a
    /// packet to.
    std::pair<LossCause, Mac16Address> Judge(const TdmaFlowObserver::Loss& loss,
                                             std::optional<Mac16Address> lastHop) const;
    std::optional<uint32_t> Find(Mac16Address address) const;

  private:
    /// The first node from this one towards the sink whose clock has made the schedule invalid.
    std::optional<uint32_t> FindApart(uint32_t node) const;
    bool IsAlive(uint32_t node) const;
    bool AreClocksApart(uint32_t a, uint32_t b) const;

    const Network& m_network;
    const RepairLog& m_repairs;
    /// Filled at the first loss, since a script may give out addresses late.
    mutable std::map<Mac16Address, uint32_t> m_indices;
};

} // namespace ns3::tdma

#endif
