// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-delays.h"

#include <cmath>

namespace ns3::tdma
{
namespace
{

constexpr double BIN_WIDTH = 1e-3;

} // namespace

void
Delays::Add(const Time& delay)
{
    auto bin = static_cast<size_t>(
        std::lround(std::log(static_cast<double>(delay.GetNanoSeconds()) + 1) / BIN_WIDTH));
    m_bins.resize(std::max(m_bins.size(), bin + 1));
    m_bins[bin]++;
    m_count++;
}

std::optional<double>
Delays::GetQuantileS(double share) const
{
    uint64_t below = 0;
    for (size_t bin = 0; bin < m_bins.size(); bin++)
    {
        below += m_bins[bin];
        if (below > 0 && static_cast<double>(below) >= share * static_cast<double>(m_count))
        {
            return std::exp(static_cast<double>(bin) * BIN_WIDTH) / 1e9;
        }
    }
    return std::nullopt;
}

} // namespace ns3::tdma
