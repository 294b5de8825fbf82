// SPDX-License-Identifier: GPL-2.0-only
// From the samples of a trace to one ratio and one signal strength for each link.

#include "tdma-link-list.h"

#include <bitset>
#include <cmath>

namespace ns3
{

namespace
{

constexpr uint32_t BEYOND_ALL_CHANNELS = 27;

struct Mean
{
    double sum{0};
    double weight{0};

    void Add(double value, double by)
    {
        sum += value * by;
        weight += by;
    }
};

/// Strengths count only if every link has them, since a measured one cannot be set against an
/// assumed one.
bool
KeepStrengths(TdmaLinkList& list)
{
    auto isKnown = [](const TdmaLinkSample& sample) {
        return sample.strengthDbm < 0 && sample.strengthDbm > -150;
    };
    auto& samples = list.samples;
    if (std::all_of(samples.begin(), samples.end(), [&](const auto& sample) {
            return sample.ratio == 0 || isKnown(sample);
        }))
    {
        return true;
    }
    if (std::any_of(samples.begin(), samples.end(), isKnown))
    {
        list.Warn(1, "some rows have no signal strength in dBm, so that of none is used");
    }
    for (TdmaLinkSample& sample : samples)
    {
        sample.strengthDbm = std::nan("");
    }
    return false;
}

} // namespace

void
TdmaAverageSamples(TdmaLinkList& list,
                   std::optional<uint32_t> channel,
                   uint32_t swept,
                   const std::vector<double>& weights)
{
    uint32_t heard = 0;
    for (const TdmaLinkSample& sample : list.samples)
    {
        heard |= sample.channels;
    }
    uint32_t wanted = channel ? 1U << std::min(*channel, BEYOND_ALL_CHANNELS) : std::max(heard, 1U);
    bool hasStrengths = KeepStrengths(list);
    std::map<TdmaLinkList::Pair, std::map<uint32_t, Mean>> ratios;
    std::map<TdmaLinkList::Pair, Mean> strengths;
    for (size_t i = 0; i < list.samples.size(); i++)
    {
        const TdmaLinkSample& sample = list.samples[i];
        double weight = weights.empty() ? 1 : weights[i];
        uint32_t bits = (sample.channels != 0 ? sample.channels
                         : channel            ? swept
                                              : wanted) &
                        wanted;
        for (; bits != 0 && weight > 0; bits &= bits - 1)
        {
            ratios[{sample.from, sample.to}][bits & ~(bits - 1)].Add(sample.ratio, weight);
            if (hasStrengths && sample.ratio > 0)
            {
                strengths[{sample.from, sample.to}].Add(sample.strengthDbm, weight);
            }
        }
    }
    if (ratios.empty() && channel)
    {
        throw TdmaFileError(list.places.GetFilename(),
                            "no rows are for channel " + std::to_string(*channel));
    }
    // A link has no row for a channel on which it was never heard.
    for (const auto& [pair, channels] : ratios)
    {
        double total = 0;
        for (const auto& entry : channels)
        {
            total += entry.second.sum / entry.second.weight;
        }
        list.Add(1, pair, total / static_cast<double>(std::bitset<32>(wanted).count()), false);
    }
    for (const auto& [pair, mean] : strengths)
    {
        list.strengthsDbm[pair] = mean.sum / mean.weight;
    }
}

} // namespace ns3
