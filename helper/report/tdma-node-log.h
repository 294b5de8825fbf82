// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_NODE_LOG_H
#define TDMA_NODE_LOG_H

#include "tdma-network.h"

namespace ns3::tdma
{

/// What each node carried and held in the window. It must outlive the run.
class NodeLog
{
  public:
    struct Node
    {
        uint64_t sent{0};        ///< Packets put on the air, its own and others'.
        uint64_t sentUnicast{0}; ///< Those of them that were for one neighbour.
        size_t peakQueue{0};
        std::optional<Mac16Address> nextHop; ///< Of its last unicast packet.
    };

    /// A node is switched on or off.
    struct Switch
    {
        Time time;
        uint32_t node;
        bool isOn;
    };

    explicit NodeLog(const Network& network);
    NodeLog(const NodeLog&) = delete;
    NodeLog& operator=(const NodeLog&) = delete;

    /// Forgets the load and the queues of the warm-up.
    void OpenWindow();
    /// In the order of the network's nodes.
    const std::vector<Node>& GetNodes() const;
    const std::vector<Switch>& GetSwitches() const;

  private:
    std::vector<Node> m_nodes;
    std::vector<Switch> m_switches;
};

} // namespace ns3::tdma

#endif
