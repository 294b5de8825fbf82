// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_SUMMARY_H
#define TDMA_SUMMARY_H

#include "ns3/tdma-tx-item.h"

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace ns3
{

/// The node whose slots fall furthest short of its traffic.
struct TdmaOverload
{
    uint32_t node;
    double neededPerS;
    double givenPerS;
    double fittingIntervalS; ///< With room for random arrivals.
};

/// A run's figures. doc/files.rst defines them. Nodes are indices among the devices.
struct TdmaSummary
{
    std::string text;    ///< The figures in words, as tdma-sim prints them.
    std::string failure; ///< Why the run has no valid schedule. Empty if it has one.
    /// The names and values of summary.csv, in its order.
    std::vector<std::pair<std::string, std::string>> columns;

    uint32_t initialSlots{0};
    uint32_t slots{0};
    uint32_t lowerBound{0};
    std::vector<std::pair<uint32_t, uint32_t>> conflicts;
    std::vector<std::pair<uint32_t, uint32_t>> marginal;
    std::vector<uint32_t> unscheduled;
    std::vector<uint32_t> unrouted;
    size_t cells{0};
    uint32_t cellFrame{0};
    uint32_t components{0};
    uint32_t cutOff{0}; ///< Nodes that are on, and have no way to the sink.
    std::optional<double> slotUs;
    double discoveryS{0};
    double phase1S{0};
    double phase2S{0};
    std::optional<double> readyS;
    std::optional<double> joinedS;
    uint32_t rounds{0};
    double controlFramesPerNode{0};
    double phase1FramesPerNode{0};
    uint64_t offered{0};
    uint64_t arrived{0}; ///< Of those offered.
    uint64_t sent{0};
    uint64_t delivered{0};
    std::optional<double> delivery;
    std::optional<uint64_t> atSink;
    std::optional<double> deliveryOfOffered;
    std::optional<double> throughputPerS;
    std::optional<double> meanDelayS;
    std::optional<double> p99DelayS;
    std::optional<TdmaOverload> overload;
    double windowS{0};
    std::optional<double> dutyCycle;
    std::optional<double> powerMw;
    std::map<TdmaDropReason, uint64_t> drops;
    double energyMjPerNode{0};
    double setUpEnergyMjPerNode{0};
    uint32_t depleted{0};
    size_t off{0};
    uint32_t frame{0};
    double upkeepShare{0};
    double upkeepFramesPerNode{0};
    std::optional<double> repairS;
    uint64_t repairLost{0};
    uint64_t slotChanges{0};
    uint64_t maxSkewUs{0};
    std::optional<double> worstSourceDelivery;
    std::vector<uint32_t> starved; ///< The sources that summary.csv counts as starved_sources.
    std::optional<double> maxPowerMw;
    std::string loss; ///< The chief cause, if over 1 % of the packets were lost.
};

} // namespace ns3

#endif
