// SPDX-License-Identifier: GPL-2.0-only
// What tdma-links.h says of links that have been read: their ratios as signals, and their
// directions.

#include "tdma-links.h"

#include "tdma/timing.h"

#include "ns3/tdma-compat.h"

#include <cmath>

namespace ns3
{
namespace
{

/// A link that loses nothing is this far above the sensitivity, where CCA senses it too.
constexpr double PERFECT_MARGIN_DB = 12;
constexpr uint8_t CHANNEL = 11;
constexpr uint8_t LAST_CHANNEL = 26;

} // namespace

double
TdmaSignalForRatio(double ratio, uint32_t payloadBytes)
{
    if (ratio >= 1)
    {
        return tdma::SENSITIVITY_DBM + PERFECT_MARGIN_DB;
    }
    static const auto model = CreateObject<tdma::PhyErrorModel>();
    static const double noiseWatts = [] {
        auto phy = CreateObject<tdma::Phy>();
        double watts = tdma::GetWatts(phy->GetNoisePowerSpectralDensity(), CHANNEL);
        phy->Dispose();
        return watts;
    }();
    auto bits = static_cast<uint32_t>((tdma_airtime_us(payloadBytes) - tdma::PREAMBLE_NS / 1000) *
                                      8 / TDMA_BYTE_US);
    double lowDb = -5;
    double highDb = PERFECT_MARGIN_DB;
    while (highDb - lowDb > 1e-4)
    {
        double db = (lowDb + highDb) / 2;
        (model->GetChunkSuccessRate(std::pow(10, db / 10), bits) < ratio ? lowDb : highDb) = db;
    }
    return highDb + 10 * std::log10(1000 * noiseWatts);
}

double
TdmaRatioAtSnr(double db)
{
    constexpr uint32_t PAYLOAD_BYTES = 40;
    constexpr double STEP = 1e-4;
    static const auto model = CreateObject<tdma::PhyErrorModel>();
    double ratio =
        db < -10 ? 0
        : db > PERFECT_MARGIN_DB
            ? 1
            : model->GetChunkSuccessRate(std::pow(10, db / 10),
                                         tdma_airtime_us(PAYLOAD_BYTES) * 8 / TDMA_BYTE_US);
    return std::round(ratio / STEP) * STEP;
}

uint32_t
TdmaLinks::GetPayloadBytes(uint32_t usualBytes) const
{
    return frameBytes
               ? std::max<uint32_t>(*frameBytes, TDMA_MAC_OVERHEAD_BYTES) - TDMA_MAC_OVERHEAD_BYTES
               : usualBytes;
}

std::vector<uint8_t>
TdmaLinks::GetChannels() const
{
    uint32_t bits = 0;
    for (const TdmaLinkSample& sample : samples)
    {
        bits |= sample.channels == 0 ? UINT32_MAX : sample.channels;
    }
    std::vector<uint8_t> channels;
    for (uint8_t channel = CHANNEL; channel <= LAST_CHANNEL; channel++)
    {
        if ((bits >> channel & 1U) != 0)
        {
            channels.push_back(channel);
        }
    }
    return channels;
}

size_t
TdmaLinks::CountOneWay() const
{
    return static_cast<size_t>(
        std::count_if(ratios.begin(), ratios.end(), [this](const auto& link) {
            std::pair back(link.first.second, link.first.first);
            return ratios.count(back) == 0 && dead.count(back) == 0;
        }));
}

void
TdmaLinks::Mirror()
{
    // A direction that was measured as 0 is listed too.
    std::set<std::pair<uint32_t, uint32_t>> listed = dead;
    for (const auto& link : ratios)
    {
        listed.insert(link.first);
    }
    for (size_t i = 0, count = samples.size(); i < count; i++)
    {
        TdmaLinkSample back = samples[i];
        std::swap(back.from, back.to);
        if (listed.count({back.from, back.to}) == 0)
        {
            samples.push_back(back);
        }
    }
    for (auto* values : {&ratios, &strengthsDbm})
    {
        for (auto [pair, value] : std::map(*values))
        {
            if (listed.count({pair.second, pair.first}) == 0)
            {
                values->emplace(std::pair(pair.second, pair.first), value);
            }
        }
    }
}

} // namespace ns3
