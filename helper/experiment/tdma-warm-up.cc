// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-warm-up.h"

#include "../report/tdma-words.h"
#include "tdma-batch.h"
#include "tdma-traffic-patterns.h"

#include "ns3/tdma-text-file.h"

#include <cmath>
#include <numeric>

namespace ns3::tdma
{

namespace
{

constexpr double FIRST_WARM_UP_S = 30;
constexpr int MOST_DOUBLINGS = 5;
/// In delivery, as a share.
constexpr double STEADY = 0.003;

using Outcomes = std::vector<TdmaOutcome>;

std::optional<double>
Read(const TdmaOutcome& outcome, const std::string& column)
{
    auto found = std::find_if(outcome.columns.begin(), outcome.columns.end(), [&](const auto& one) {
        return one.first == column;
    });
    return found == outcome.columns.end() ? std::nullopt : TdmaParseNumber(found->second);
}

/// That of a run that got as far as its traffic.
std::optional<double>
FindWarmUp(const Outcomes& outcomes)
{
    auto found = std::find_if(outcomes.begin(), outcomes.end(), [](const auto& outcome) {
        return Read(outcome, "delivery_of_offered").has_value();
    });
    return found == outcomes.end() ? std::nullopt : Read(*found, "warmup_s");
}

/// By how much the mean delivery has moved between two sets of runs on the same networks.
struct Shift
{
    Shift(const Outcomes& before, const Outcomes& after)
    {
        auto count = static_cast<double>(after.size());
        double squares = 0;
        for (size_t i = 0; i < after.size(); i++)
        {
            double change = Read(after[i], "delivery_of_offered").value_or(0) -
                            Read(before[i], "delivery_of_offered").value_or(0);
            mean += change / count;
            squares += change * change;
        }
        error = count > 1
                    ? std::sqrt(std::max(0.0, squares - count * mean * mean) / (count - 1) / count)
                    : 0;
    }

    double mean{0};
    double error{0}; ///< Its standard error.
};

/// Whether the entry needs a longer warm-up still. If it is left unsteady, its note says so.
bool
NeedsMore(const Outcomes& before, TdmaComparisonEntry& entry, bool isLast)
{
    Shift shift(before, entry.outcomes);
    // A longer warm-up cannot make chance go away.
    bool isChance = std::abs(shift.mean) < shift.error;
    if (std::abs(shift.mean) < STEADY || !(isChance || isLast))
    {
        return std::abs(shift.mean) >= STEADY;
    }
    entry.note = "doubling the warm-up to " +
                 TdmaFormatNumber(FindWarmUp(entry.outcomes).value_or(0)) +
                 " s still moved the delivery by " + FormatPoints(shift.mean) + " points" +
                 (isChance ? ", which is within chance (see --runs and --duration)"
                           : ", so it is not steady (see --warmup)");
    return false;
}

} // namespace

void
RunUntilSteady(std::vector<TdmaScenario> scenarios,
               std::vector<TdmaComparisonEntry>& entries,
               const std::function<void(size_t done, size_t all)>& progress)
{
    // A warm-up would use up a battery.
    bool searches = !scenarios[0].warmUp && !scenarios[0].batteryJ &&
                    FindTrafficPattern(scenarios[0]).HasTraffic();
    for (TdmaScenario& scenario : scenarios)
    {
        scenario.leastWarmUp = searches ? FIRST_WARM_UP_S : scenario.leastWarmUp;
    }
    std::vector<size_t> open(entries.size());
    std::iota(open.begin(), open.end(), 0);
    size_t doneBefore = 0;
    for (int doublings = 0; !open.empty(); doublings++)
    {
        std::vector<Outcomes> before(entries.size());
        std::vector<Job> jobs;
        // Network by network, so that an estimate of the time left is soon good.
        for (size_t run = 0; run < entries[0].outcomes.size(); run++)
        {
            for (size_t i : open)
            {
                TdmaOutcome& outcome = entries[i].outcomes[run];
                before[i].push_back(outcome);
                outcome.columns.clear();
                jobs.push_back({&scenarios[i], &outcome});
            }
        }
        RunJobs(jobs, [&](size_t done, size_t all) {
            if (progress)
            {
                progress(doneBefore + done,
                         doneBefore + all * (searches && doublings == 0 ? 2 : 1));
            }
        });
        doneBefore += jobs.size();
        if (doublings == 0 && std::all_of(jobs.begin(), jobs.end(), [](const Job& job) {
                return job.outcome->columns.empty();
            }))
        {
            throw InputError(jobs[0].outcome->error);
        }
        auto isDone = [&](size_t i) {
            scenarios[i].leastWarmUp = 2 * FindWarmUp(entries[i].outcomes).value_or(0);
            return !searches || scenarios[i].leastWarmUp == 0 ||
                   (doublings > 0 &&
                    !NeedsMore(before[i], entries[i], doublings == MOST_DOUBLINGS));
        };
        open.erase(std::remove_if(open.begin(), open.end(), isDone), open.end());
    }
}

} // namespace ns3::tdma
