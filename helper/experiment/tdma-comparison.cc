// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-comparison.h"

#include "tdma-schemes.h"
#include "tdma-traffic-patterns.h"
#include "tdma-warm-up.h"

#include "ns3/node-list.h"
#include "ns3/rng-seed-manager.h"
#include "ns3/tdma-text-file.h"

#include <boost/math/distributions/students_t.hpp>

#include <numeric>

namespace ns3
{
namespace
{

/// A scheduler that lacks the preset asked for has its next best.
std::vector<std::string>
ChoosePresets(const tdma::Scheme& scheme, const std::optional<std::string>& wanted)
{
    std::vector<std::string> presets;
    for (const std::string& preset : TdmaListPresets())
    {
        if (presets.empty() || scheme.presets.count(preset) > 0)
        {
            presets.push_back(preset);
        }
        if (wanted == preset)
        {
            return {presets.back()};
        }
    }
    return presets;
}

/// One way in which a scheme runs.
struct Variant
{
    std::string name;
    std::string preset;
    std::optional<double> delayGoal;
};

std::vector<Variant>
ListVariants(const tdma::Scheme& scheme,
             const TdmaScenario& scenario,
             const TdmaComparison& comparison)
{
    std::vector<Variant> variants;
    for (const std::string& preset : ChoosePresets(scheme, scenario.preset))
    {
        variants.push_back({scheme.name + (scheme.presets.count(preset) > 0 ? "-" + preset : ""),
                            preset,
                            scenario.delayGoal});
    }
    for (double goal : scheme.traits.hasCells ? comparison.delayGoals : std::vector<double>())
    {
        variants.push_back(
            {scheme.name + "-" + TdmaFormatNumber(std::round(goal * 1e6) / 1e3) + "ms",
             variants[0].preset,
             goal});
    }
    return variants;
}

std::vector<double>
ChooseIntervals(const TdmaScenario& scenario, const TdmaComparison& comparison)
{
    double first = scenario.interval;
    if (!scenario.flows.empty() && comparison.intervals && !comparison.intervals->empty())
    {
        throw tdma::InputError(
            "--intervals cannot go with --flows, whose rows have intervals of their own");
    }
    if (!comparison.intervals && first > 0 && scenario.flows.empty() &&
        tdma::FindTrafficPattern(scenario).HasTraffic())
    {
        return {first, 4 * first, first / 2};
    }
    std::vector<double> intervals = comparison.intervals.value_or(std::vector<double>());
    intervals.erase(std::remove(intervals.begin(), intervals.end(), first), intervals.end());
    intervals.insert(intervals.begin(), first);
    return intervals;
}

/// The scheme's own, unless the scenario names one or rules that one out.
std::string
ChooseRouting(const TdmaScenario& scenario, const tdma::Scheme& scheme)
{
    tdma::TrafficPattern pattern = tdma::FindTrafficPattern(scenario);
    bool needsTreeFirst = scheme.traits.ProtectsLinks() &&
                          scenario.mode.value_or(TdmaMode::BROADCAST) != TdmaMode::BROADCAST;
    bool isPossible = scheme.traits.hasCells || (pattern.NeedsRoutes() && !needsTreeFirst &&
                                                 scenario.bitrate == TdmaScenario().bitrate);
    return scenario.routing.value_or(isPossible ? scheme.routing : TdmaRoutingHelper::IDEAL);
}

/// All get ACKs, unless the scenario says otherwise.
void
MakeFair(TdmaScenario& scenario, const std::vector<tdma::Scheme>& schemes)
{
    scenario.acks = scenario.acks.value_or(true);
    if (std::any_of(schemes.begin(), schemes.end(), [](const tdma::Scheme& scheme) {
            return scheme.needsSchedule;
        }) == scenario.schedule.empty())
    {
        throw tdma::InputError(
            "--schedule=FILE goes together with a scheduler that reads it, such as fixed");
    }
}

TdmaEstimate
Average(const std::vector<double>& values)
{
    auto count = static_cast<double>(values.size());
    TdmaEstimate estimate{std::accumulate(values.begin(), values.end(), 0.0) / count, std::nullopt};
    double squares = 0;
    for (double value : values)
    {
        squares += (value - estimate.mean) * (value - estimate.mean);
    }
    if (values.size() > 1)
    {
        estimate.ci95 = quantile(boost::math::students_t(count - 1), 0.975) *
                        std::sqrt(squares / (count - 1) / count);
    }
    return estimate;
}

/// utils/sweep averages by the same rules, and a test holds the two together.
void
AverageOutcomes(TdmaComparisonEntry& entry, bool hasTraffic)
{
    std::map<std::string, std::vector<double>> columns;
    uint32_t neverReady = 0;
    std::string firstError;
    for (const TdmaOutcome& outcome : entry.outcomes)
    {
        entry.failed += outcome.status != 0 ? 1 : 0;
        firstError = firstError.empty() ? outcome.error : firstError;
        std::map<std::string, std::string> values(outcome.columns.begin(), outcome.columns.end());
        // To leave such a run out would flatter a scheme that fails to start.
        if (!values.empty() && values["ready_s"].empty() && hasTraffic)
        {
            neverReady++;
            values["delivery_of_offered"] = values["throughput_per_s"] = "0";
        }
        for (const auto& [name, text] : values)
        {
            if (std::optional<double> value = TdmaParseNumber(text))
            {
                columns[name].push_back(*value);
            }
        }
    }
    for (const auto& [name, values] : columns)
    {
        entry.figures[name] = Average(values);
    }
    if (entry.failed > 0)
    {
        entry.note = std::to_string(entry.failed) + " of " + std::to_string(entry.outcomes.size()) +
                     " runs failed" +
                     (neverReady > 0 ? ", and " + std::to_string(neverReady) +
                                           " never became ready and count as delivering nothing"
                                     : "") +
                     ". The first: " + firstError +
                     (entry.note.empty() ? "" : ". Besides, " + entry.note);
    }
}

} // namespace

std::vector<TdmaComparisonEntry>
TdmaCompare(TdmaScenario scenario,
            const TdmaComparison& comparison,
            const std::function<void(size_t done, size_t all)>& progress)
{
    uint32_t runs = comparison.runs.value_or(TdmaComparison::USUAL_RUNS);
    if (comparison.schedulers.empty() || runs == 0 || NodeList::GetNNodes() > 0)
    {
        throw tdma::InputError(
            "a comparison needs a scheduler, a run, and a simulator that has no nodes");
    }
    if (scenario.preset)
    {
        tdma::Choose("preset", *scenario.preset, TdmaListPresets());
    }
    std::vector<tdma::Scheme> schemes(comparison.schedulers.size());
    std::transform(comparison.schedulers.begin(),
                   comparison.schedulers.end(),
                   schemes.begin(),
                   tdma::FindScheme);
    if (!comparison.delayGoals.empty() &&
        (scenario.spare != 0 ||
         std::none_of(schemes.begin(), schemes.end(), [](const tdma::Scheme& scheme) {
             return scheme.traits.hasCells;
         })))
    {
        throw tdma::InputError("--delay-goals needs cells in --compare, and no --spare");
    }
    TdmaComplete(scenario);
    MakeFair(scenario, schemes);

    std::vector<TdmaComparisonEntry> entries;
    std::vector<TdmaScenario> scenarios;
    for (double interval : ChooseIntervals(scenario, comparison))
    {
        for (const tdma::Scheme& scheme : schemes)
        {
            for (const Variant& variant : ListVariants(scheme, scenario, comparison))
            {
                TdmaComparisonEntry& entry = entries.emplace_back();
                entry.name = variant.name;
                entry.interval = interval;
                for (uint32_t run = 0; run < runs; run++)
                {
                    entry.outcomes.emplace_back().run = RngSeedManager::GetRun() + run;
                }
                TdmaScenario& own = scenarios.emplace_back(scenario);
                own.scheduler = scheme.name;
                own.schedule = scheme.needsSchedule ? scenario.schedule : "";
                own.preset = variant.preset;
                own.delayGoal = variant.delayGoal;
                own.routing = entry.routing = ChooseRouting(scenario, scheme);
                own.interval = interval;
            }
        }
    }
    tdma::RunUntilSteady(scenarios, entries, progress);
    for (TdmaComparisonEntry& entry : entries)
    {
        AverageOutcomes(entry, tdma::FindTrafficPattern(scenario).HasTraffic());
    }
    return entries;
}

} // namespace ns3
