// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_COMPARISON_H
#define TDMA_COMPARISON_H

#include "tdma-scenario.h"

#include "ns3/tdma-output-folder.h"

#include <ostream>

namespace ns3
{

/// The schedulers to run on the same networks and arrivals. doc/comparing.rst has the method.
struct TdmaComparison
{
    static constexpr uint32_t USUAL_RUNS = 10;

    /// Each runs with all its presets, unless the scenario names one.
    std::vector<std::string> schedulers;
    std::optional<uint32_t> runs; ///< The networks, from ns-3's present RngRun on.
    /// More loads than the scenario's. Without a value, 4 times and half its interval.
    std::optional<std::vector<double>> intervals;
    /// In seconds. Cells also run with each of these, under a name such as cells-25ms.
    std::vector<double> delayGoals{};
};

struct TdmaEstimate
{
    double mean{0};
    std::optional<double> ci95; ///< Half the width of the interval, from two runs on.
};

/// One run of a comparison.
struct TdmaOutcome
{
    uint64_t run{0};
    int status{0}; ///< As tdma-sim's.
    std::string error;
    /// As in TdmaSummary. Empty if the run was refused, or crashed.
    std::vector<std::pair<std::string, std::string>> columns;
};

/// One scheduler with one preset, at one load, over all the networks.
struct TdmaComparisonEntry
{
    std::string name;
    double interval{0};
    std::vector<TdmaOutcome> outcomes;
    uint32_t failed{0};
    std::string note;                            ///< Why any failed, or that no warm-up was enough.
    std::map<std::string, TdmaEstimate> figures; ///< By the columns of summary.csv.
    std::string routing;
};

/**
 * Does the runs on all cores, each in a child process, since ns-3 has one simulator to a process.
 * Call it before the script makes any node. \p progress, if given, is called after each run and
 * each signal, and can end the comparison by throwing. Throws std::runtime_error if no run has
 * results.
 */
std::vector<TdmaComparisonEntry> TdmaCompare(
    TdmaScenario scenario,
    const TdmaComparison& comparison,
    const std::function<void(size_t done, size_t all)>& progress = nullptr);

/// The table at the first entry's load, and what failed at any.
void TdmaPrintComparison(std::ostream& os, const std::vector<TdmaComparisonEntry>& entries);
/// Stages comparison.csv, loads.csv, runs.csv, and report.html with this \p title.
void TdmaWriteComparison(const TdmaOutputFolder& folder,
                         const std::vector<TdmaComparisonEntry>& entries,
                         const std::string& title);

} // namespace ns3

#endif
