// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_PROGRESS_LOG_H
#define TDMA_PROGRESS_LOG_H

#include "ns3/nstime.h"

#include <vector>

namespace ns3::tdma
{

/// Delivery over time: the packets that were made in each step of time, and how many of them
/// arrived. The steps grow as the run goes on, so that there are never many.
class ProgressLog
{
  public:
    struct Step
    {
        uint64_t offered{0};
        uint64_t arrived{0};
    };

    /// The step that holds this time since the start of the counting.
    Step& At(const Time& time);
    const std::vector<Step>& GetSteps() const;
    Time GetStepLength() const;

  private:
    std::vector<Step> m_steps;
    int64_t m_stepNs{125'000'000};
};

} // namespace ns3::tdma

#endif
