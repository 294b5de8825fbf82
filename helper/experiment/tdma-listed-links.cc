// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-listed-links.h"

#include "../report/tdma-words.h"
#include "tdma-deployment.h"

#include "ns3/double.h"
#include "ns3/random-variable-stream.h"

#include <algorithm>

namespace ns3::tdma
{
namespace
{

/// A link carries data from --usable on. Weaker ones count as interferers, as far as control frames
/// reach.
void
SetLinkMargins(const Plan& plan, const TdmaLinks& links)
{
    constexpr double WHOLE_CURVE_DB = 5;
    bool isPerfect = std::all_of(links.ratios.begin(), links.ratios.end(), [](const auto& link) {
        return link.second == 1;
    });
    double marginDb =
        TdmaSignalForRatio(*plan.usable, links.GetPayloadBytes(plan.payload)) - SENSITIVITY_DBM;
    double weakestDb = TdmaSignalForRatio(0, links.GetPayloadBytes(plan.payload)) - SENSITIVITY_DBM;
    if (plan.replay)
    {
        // A trace says nothing of louder frames, and 4 dB more would get them through on any link.
        plan.Imply("MaxTxPower", DoubleValue(plan.model->GetSettings().radio.txPowerDbm));
    }
    // The largest interference margin at which control frames within MaxTxPower are heard.
    const TdmaMacSettings::Radio& radio = plan.model->GetSettings().radio;
    double reachDb = marginDb + std::max(0.0, radio.maxTxPowerDbm - radio.txPowerDbm) - 0.01;
    plan.Imply("LinkMargin", DoubleValue(marginDb - 0.005));
    plan.Imply("InterferenceMargin",
               DoubleValue(
                   isPerfect
                       ? 0
                       : std::clamp(reachDb, 0.0, std::max(marginDb - weakestDb, WHOLE_CURVE_DB))));
}

/// A radio reads signals in steps, so a link that is only just too weak is made one step weaker.
void
KeepBelowUsable(const Plan& plan, TdmaLinks& links)
{
    constexpr double STEP_DB = 0.02;
    double limitDbm =
        TdmaSignalForRatio(*plan.usable, links.GetPayloadBytes(plan.payload)) - STEP_DB;
    double highest = *plan.usable - 1e-6;
    while (highest > *plan.usable / 2 &&
           TdmaSignalForRatio(highest, links.GetPayloadBytes(plan.payload)) > limitDbm)
    {
        highest -= *plan.usable / 1000;
    }
    for (auto& [pair, ratio] : links.ratios)
    {
        // A mean of several ratios can fall just below --usable by rounding alone.
        ratio = ratio < *plan.usable - 1e-9 ? std::min(ratio, highest) : ratio;
    }
}

void
CheckDirections(const Plan& plan, TdmaLinks& links)
{
    size_t oneWay = links.CountOneWay();
    if (plan.bothWays)
    {
        links.Mirror();
    }
    else if (2 * oneWay > links.ratios.size() - oneWay)
    {
        plan.warn(plan.links + ": " + std::to_string(oneWay) + " of " +
                  std::to_string(oneWay + (links.ratios.size() - oneWay) / 2) +
                  " links are listed one way only, and so carry no data; --both-ways would make "
                  "them as good the other way");
    }
}

/// A trace has no links on the channels that it did not measure.
void
FitChannels(const Plan& plan, const TdmaLinks& links)
{
    std::vector<uint8_t> measured = links.GetChannels();
    std::vector<uint8_t> used = plan.GetChannels();
    std::vector<uint8_t> absent;
    std::copy_if(used.begin(), used.end(), std::back_inserter(absent), [&](uint8_t channel) {
        return std::count(measured.begin(), measured.end(), channel) == 0;
    });
    if (absent.empty() || links.samples.empty())
    {
        return;
    }
    if (measured.empty())
    {
        throw TdmaFileError(plan.links,
                            "the trace has no channel from 11 to 26, and so cannot be replayed");
    }
    std::string has = "the trace has only " + NameChannels(measured);
    if (!plan.model->GetSettings().radio.hopping.empty())
    {
        if (absent.size() == used.size())
        {
            throw TdmaFileError(plan.links,
                                has + ", and --hopping would use " + NameChannels(used));
        }
        plan.warn(plan.links + ": " + has + ", so nothing arrives on " + NameChannels(absent) +
                  " of --hopping");
        return;
    }
    measured.resize(std::min(measured.size(), used.size()));
    plan.ImplyChannels(measured);
    plan.warn(plan.links + ": " + has + ", so the run uses " + NameChannels(measured) +
              "; --hopping would choose");
}

/// A ratio near 1 says only that a signal is strong enough, and not by how much.
void
SpreadStrengths(const Plan& plan, TdmaLinks& links)
{
    constexpr double GOOD_RATIO = 0.9;
    if (!links.strengthsDbm.empty())
    {
        throw TdmaFileError(
            plan.links,
            "it has measured signal strengths, so --strength-spread cannot be used");
    }
    auto random = CreateObject<UniformRandomVariable>();
    random->SetStream(STRENGTH_STREAM);
    for (const auto& [pair, ratio] : links.ratios)
    {
        if (ratio >= GOOD_RATIO)
        {
            auto back = links.excessesDb.find({pair.second, pair.first});
            links.excessesDb[pair] = back != links.excessesDb.end()
                                         ? back->second
                                         : random->GetValue(0, *plan.strengthSpreadDb);
        }
    }
}

} // namespace

TdmaLinks
ReadListedLinks(const Plan& plan)
{
    TdmaLinks links = TdmaReadLinks(plan.links, plan.linksChannel, plan.warn);
    CheckDirections(plan, links);
    if (plan.replay)
    {
        FitChannels(plan, links);
    }
    if (plan.usesStockChannel && !links.strengthsDbm.empty())
    {
        plan.warn("--channel=stock cannot use the trace's signal strengths, so the ratios decide "
                  "collisions");
    }
    if (plan.strengthSpreadDb.value_or(0) > 0)
    {
        SpreadStrengths(plan, links);
    }
    SetLinkMargins(plan, links);
    KeepBelowUsable(plan, links);
    return links;
}

} // namespace ns3::tdma
