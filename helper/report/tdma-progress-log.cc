// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-progress-log.h"

#include <algorithm>

namespace ns3::tdma
{

ProgressLog::Step&
ProgressLog::At(const Time& time)
{
    constexpr int64_t MOST_STEPS = 80;
    int64_t ns = std::max<int64_t>(time.GetNanoSeconds(), 0);
    for (; ns / m_stepNs >= MOST_STEPS; m_stepNs *= 2)
    {
        std::vector<Step> longer((m_steps.size() + 1) / 2);
        for (size_t i = 0; i < m_steps.size(); i++)
        {
            longer[i / 2].offered += m_steps[i].offered;
            longer[i / 2].arrived += m_steps[i].arrived;
        }
        m_steps = std::move(longer);
    }
    auto index = static_cast<size_t>(ns / m_stepNs);
    m_steps.resize(std::max(m_steps.size(), index + 1));
    return m_steps[index];
}

const std::vector<ProgressLog::Step>&
ProgressLog::GetSteps() const
{
    return m_steps;
}

Time
ProgressLog::GetStepLength() const
{
    return NanoSeconds(m_stepNs);
}

} // namespace ns3::tdma
