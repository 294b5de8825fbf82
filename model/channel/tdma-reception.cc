// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-reception.h"

#include "tdma-receiver.h"

#include "tdma/timing.h"

#include <algorithm>
#include <cmath>

namespace ns3
{
namespace
{

/// Above this SINR, fewer than one of the longest frames in 10^9 has an error.
constexpr double SAFE_SINR = 3;
constexpr double SINR_STEP = 1.0 / 512;

} // namespace

TdmaReceiverRules
TdmaReceiverRules::Of(const Ptr<tdma::Phy>& phy)
{
    Ptr<TdmaReceiver> receiver = phy->GetObject<TdmaReceiver>();
    return receiver ? receiver->GetRules() : TdmaReceiverRules();
}

bool
TdmaReceiverRules::GivesWay(double watts, double otherWatts, int64_t laterNs) const
{
    return captureRatio > 0 && laterNs >= 0 && laterNs < lockDelayNs && otherWatts > watts &&
           otherWatts >= watts * captureRatio;
}

TdmaReception::TdmaReception()
    : m_logBitSuccess(static_cast<size_t>(SAFE_SINR / SINR_STEP) + 1)
{
    static_assert(BIT_NS * 8 == int{TDMA_BYTE_US} * 1000);
    auto model = CreateObject<tdma::PhyErrorModel>();
    for (size_t i = 0; i < m_logBitSuccess.size(); i++)
    {
        m_logBitSuccess[i] =
            std::log(model->GetChunkSuccessRate(static_cast<double>(i) * SINR_STEP, 1));
    }
}

double
TdmaReception::GetSuccess(double sinr, int64_t durationNs) const
{
    if (sinr >= SAFE_SINR)
    {
        return 1;
    }
    auto step = static_cast<size_t>(sinr / SINR_STEP);
    double share = sinr / SINR_STEP - static_cast<double>(step);
    double bits = std::ceil(static_cast<double>(durationNs) / BIT_NS);
    return std::exp(bits *
                    ((1 - share) * m_logBitSuccess[step] + share * m_logBitSuccess[step + 1]));
}

double
TdmaReception::GetChance(TdmaSignalMap& map,
                         const TdmaReceiverRules& rules,
                         const TdmaLock& lock,
                         int64_t now)
{
    int64_t start = lock.start;
    double floor = lock.noiseWatts + map.GetFarWatts(lock.place, lock.channel, now);
    // Most frames are safe even from all the others at once, whenever those come.
    if (!rules.isDestructive &&
        lock.watts >
            SAFE_SINR * (floor + map.GetMostWatts(lock.place, lock.channel, start, lock.signal)))
    {
        return 1;
    }
    m_steps.clear();
    const auto& arrivals = map.GetArrivals(lock.place, lock.channel, start);
    double excess = TdmaSignalMap::FindExcess(arrivals, lock.signal);
    for (const auto& other : arrivals)
    {
        int64_t from = std::max(other.start, start);
        // With a TdmaReceiver each signal counts for as long as it lasts, on every release.
        int64_t to = std::min(other.end, lock.end);
        if (!rules.isOwn && tdma::LOOKS_AT_EACH_SIGNAL && other.end < lock.end)
        {
            // The PHY looks at its interference only as a signal begins, anywhere, and as its frame
            // ends. So one that ends sooner counts only until the last such look.
            to = map.GetLastStartBefore(other.signal->end);
        }
        else if (!rules.isOwn && !tdma::LOOKS_AT_EACH_SIGNAL)
        {
            // Its only other look is as the preamble ends of a frame that began during this one's.
            from = start;
            to = other.end >= lock.end && other.start < lock.end ? lock.end
                 : other.start < start                           ? other.start + tdma::PREAMBLE_NS
                                                                 : start;
        }
        if (other.signal != lock.signal && from < to)
        {
            m_steps.emplace_back(from, other.Against(excess));
            m_steps.emplace_back(to, -other.Against(excess));
        }
    }
    if (rules.isDestructive && !m_steps.empty())
    {
        return -1;
    }
    double chance = 1;
    std::sort(m_steps.begin(), m_steps.end());
    m_steps.emplace_back(lock.end, 0);
    for (auto [time, change] : m_steps)
    {
        // Steps closer than a bit are taken as one.
        if (static_cast<double>(time - start) >= BIT_NS && chance > 0)
        {
            chance *= GetSuccess(lock.watts / floor, time - start);
            start = time;
        }
        floor += change;
    }
    return chance;
}

} // namespace ns3
