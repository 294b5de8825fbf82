// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_NETWORK_H
#define TDMA_NETWORK_H

#include "ns3/net-device-container.h"
#include "ns3/tdma-mac.h"
#include "ns3/tdma-positions.h"
#include "ns3/tdma-topology.h"

namespace ns3::tdma
{

/// How far two readings of the network's time are apart, which wraps around.
inline uint64_t
GetSkewUs(uint64_t aUs, uint64_t bUs)
{
    return std::min((aUs - bUs) & TDMA_CLOCK_MASK, (bUs - aUs) & TDMA_CLOCK_MASK);
}

/// The devices, and the truth about them that the nodes themselves never see.
struct Network
{
    std::vector<TdmaPlace> places;
    std::vector<Ptr<MobilityModel>> mobility;
    NetDeviceContainer devices;
    std::vector<Ptr<TdmaMac>> macs; ///< Null for a stock device.
    Ptr<PropagationLossModel> loss;
    /// Where a schedule hops over links that differ by channel: each link on its best one. Else
    /// null.
    Ptr<PropagationLossModel> peakLoss;
    double txPowerDbm{0};
    double linkGainDb{0};
    double audibleGainDb{0};
    double doubtDb{0};           ///< By which the nodes can misjudge a gain.
    std::vector<uint32_t> sinks; ///< A script's network may have none.
    bool hasTree{false};         ///< Whether the nodes choose their parents themselves.

    // As they are now, among the nodes that are on.
    std::vector<bool> isOn;
    TdmaGraph links;
    TdmaGraph audible;             ///< The links, and the pairs within the interference margin.
    std::vector<uint32_t> parents; ///< On the ideal tree. A root is its own parent.
    TdmaGraph receivers;
    TdmaGraph conflictGraph;

    uint32_t maxTwoHop{0}; ///< At the start, with all nodes on.

    /// Also fills `macs`.
    void SetDevices(const NetDeviceContainer& installed);
    bool IsSink(uint32_t node) const;
    bool IsAnySinkOn() const;
    std::vector<std::string> GetIds() const;
    std::map<Mac16Address, uint32_t> GetIndices() const;
    /// The parents that the nodes use now: their own choice, or else the ideal ones.
    std::vector<uint32_t> GetRoutes() const;
    /// The messages that routing protocols have sent as data.
    uint64_t GetRoutingMessages() const;
    /// The losses that decide which nodes are audible.
    Ptr<PropagationLossModel> GetAudibleLoss() const;
    /// Whether two nodes have a link, even if they misjudge its gain as far as they can.
    bool IsSurelyLink(uint32_t a, uint32_t b) const;
    bool IsSurelyAudible(uint32_t a, uint32_t b) const;
};

} // namespace ns3::tdma

#endif
