// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_CHANGES_H
#define TDMA_CHANGES_H

#include "tdma-deployment.h"

#include "ns3/tdma-device-view.h"

namespace ns3::tdma
{

/**
 * Switches and moves the nodes, follows a replayed trace, and keeps the network's graphs true. It
 * also mends the ideal routes, which know of each change at once.
 */
class Changes
{
  public:
    /// Switches off the nodes whose first event is "on".
    Changes(const Plan& plan, Deployment& network);

    /// The events and the movement count from now.
    void Start();
    /// Brings the graphs up to date. Returns whether the tree or the receivers may have changed.
    bool Survey();
    /// When a node was last switched, ran out of energy or moved, or a link came or went.
    Time GetLastChange() const;
    /// Those that a broadcast is meant for and that are in range at this moment.
    std::vector<Mac16Address> GetAudience(Mac16Address sender) const;
    /// Whether every node sends to all its neighbours, whoever they are.
    bool IsBroadcast() const;

  private:
    /// Whether a node has been switched or has moved, or a replayed link has changed, since the
    /// last call.
    bool Look();
    void Route();
    std::vector<Mac16Address> GetAddresses(const std::vector<uint32_t>& nodes) const;

    const Plan& m_plan;
    Deployment& m_network;
    std::vector<Ptr<TdmaDeviceView>> m_views;

    std::map<Mac16Address, uint32_t> m_indices;
    // With all nodes on.
    TdmaGraph m_links;
    TdmaGraph m_audible;
    TdmaGraph m_told;         ///< The receivers that the nodes have been given.
    bool m_hasFixedReceivers; ///< They come from a file, or the nodes cannot change them.
    bool m_isRouteStale{false};
    Time m_lastChange;
    Time m_nextRouting;
    Time m_nextReading; ///< Of a replayed trace.
};

} // namespace ns3::tdma

#endif
