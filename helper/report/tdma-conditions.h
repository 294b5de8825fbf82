// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_CONDITIONS_H
#define TDMA_CONDITIONS_H

#include "tdma-summary.h"

#include "ns3/tdma-access.h"
#include "ns3/tdma-flow-stats.h"

namespace ns3::tdma
{

/// What a report must know of a run, beyond what it measures.
struct Conditions
{
    std::string scheduler;
    TdmaAccessTraits traits;
    std::string hardware;
    bool captures{false};
    bool isDestructive{false};
    bool hasUpkeep{false};
    bool isDynamic{false}; ///< The schedule or the network can change during the traffic.
    bool isChangedFromOutside{false}; ///< Nodes are switched or moved.
    bool waitsForRoutes{false};       ///< The network counts as ready only once it has routes.
    /// A user's script drives the run, so nobody follows the repairs or waits for empty queues.
    bool isScript{false};
    std::string positionColumns; ///< Which columns of a table gave the positions, in words.
    bool fades{false}; ///< The links that the report has are one draw of a fading channel.

    bool hasTraffic{false};
    TdmaFlowId::Scope scope{TdmaFlowId::ONE_HOP}; ///< Of the flows that the traffic is judged by.
    bool collects{false};                         ///< A packet counts only at the sink.
    bool goesDown{false};                         ///< Packets may go away from the sink.
    std::string outcome; ///< What a packet that counts has done, unless the usual words say it.
    bool hasFlowFile{false};
    bool missesBroadcasts{false}; ///< Some had no known audience, and count for nobody.
    /// May be empty.
    std::function<std::optional<TdmaOverload>()> findOverload;

    // What can explain a loss on the air.
    std::vector<uint8_t> channels; ///< In use, if that is known.
    bool hasWifi{false}; ///< Or any other foreign signal, on a channel that may be in use.
    bool hasListedLinks{false};
    double loss{0};
    /// The nodes that have no way to the sink on the first channel, but would on a trace's others.
    std::vector<uint32_t> deaf;

    // Simulated times.
    double warmUpS{0};
    double timeoutS{0};
    double timeScale{1}; ///< The seconds that a simulated second stands for.

    /// Whether the slots of the set-up's rounds can be judged. An election has no slots, and the
    /// report of a script knows only the network as it is at the end.
    bool HasRounds() const
    {
        return (traits.ownsSlots || !traits.hasSetUp) && !(isScript && isChangedFromOutside);
    }
};

} // namespace ns3::tdma

#endif
