// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_DELAYS_H
#define TDMA_DELAYS_H

#include "ns3/nstime.h"

#include <optional>
#include <vector>

namespace ns3::tdma
{

/// Counts delays in bins that are each 0.1 % wider than the last, which is the error of a quantile.
class Delays
{
  public:
    void Add(const Time& delay);
    std::optional<double> GetQuantileS(double share) const;

  private:
    std::vector<uint64_t> m_bins;
    uint64_t m_count{0};
};

} // namespace ns3::tdma

#endif
