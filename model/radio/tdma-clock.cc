// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-clock.h"

#include "ns3/simulator.h"

#include <cmath>

namespace ns3
{

void
TdmaClock::Reset(const Time& reading, double ppm)
{
    m_resetNs = Simulator::Now().GetNanoSeconds();
    m_readingNs = reading.GetNanoSeconds();
    m_error = ppm / 1e6;
    m_wander = m_firstWanderNs = 0;
    m_model = {};
}

void
TdmaClock::SetWander(const Wander& wander)
{
    m_wander = wander.ppm / 1e6;
    m_periodNs = wander.periodS * 1e9;
    m_periodsPerNs = 1 / m_periodNs;
    m_firstPhase = wander.phase + static_cast<double>(m_resetNs) * m_periodsPerNs;
    m_firstWanderNs = GetWanderNs(0);
}

double
TdmaClock::GetWarmth(double elapsedNs) const
{
    double periods = m_firstPhase + elapsedNs * m_periodsPerNs;
    return 2 * (periods - static_cast<double>(static_cast<int64_t>(periods))) - 1;
}

double
TdmaClock::GetWanderNs(double elapsedNs) const
{
    // The integral of the rate in GetError.
    double warmth = GetWarmth(elapsedNs);
    return m_wander * m_periodNs * warmth * (1 - warmth * warmth) * (1.0 / 6);
}

double
TdmaClock::GetGainNs(double elapsedNs) const
{
    return elapsedNs * m_error + (m_wander == 0 ? 0 : GetWanderNs(elapsedNs) - m_firstWanderNs);
}

void
TdmaClock::SetCorrection(tdma_time us)
{
    m_model = {us, 0, 0, 0};
}

bool
TdmaClock::SetModel(const tdma_clock_model& model)
{
    bool differs = model.offset_us != m_model.offset_us || model.rate != m_model.rate;
    m_model = model;
    return differs;
}

tdma_time
TdmaClock::GetCorrection() const
{
    return GetNetworkUs() - GetOwnUs();
}

double
TdmaClock::GetError() const
{
    double warmth = GetWarmth(static_cast<double>(Simulator::Now().GetNanoSeconds() - m_resetNs));
    return m_error + m_wander * (1.0 / 3 - warmth * warmth);
}

int64_t
TdmaClock::GetOwnNs() const
{
    int64_t elapsed = Simulator::Now().GetNanoSeconds() - m_resetNs;
    return m_readingNs + elapsed + static_cast<int64_t>(GetGainNs(static_cast<double>(elapsed)));
}

tdma_time
TdmaClock::GetOwnUs() const
{
    return static_cast<tdma_time>(GetOwnNs() / 1000);
}

tdma_time
TdmaClock::GetNetworkUs() const
{
    return tdma_network_time(&m_model, GetOwnUs());
}

tdma_time
TdmaClock::GetNextNetworkUs() const
{
    return tdma_network_time(&m_model, static_cast<tdma_time>((GetOwnNs() + 999) / 1000));
}

Time
TdmaClock::WhenOwn(tdma_time us) const
{
    int64_t ownNs = static_cast<int64_t>(us) * 1000 - m_readingNs;
    // Rounding must not wake the node before its clock shows that time.
    constexpr int64_t ROUNDING_NS = 2;
    if (m_error == 0 && m_wander == 0)
    {
        return NanoSeconds(m_resetNs + ownNs);
    }
    auto own = static_cast<double>(ownNs);
    double share = 1 / (1 + m_error);
    double gainNs = own * m_error * share;
    // Each step leaves only m_wander times the error of the last.
    for (double stepNs = m_wander == 0 ? 0 : m_periodNs; std::abs(stepNs) * m_wander > 0.1;)
    {
        stepNs = (GetGainNs(own - gainNs) - gainNs) * share;
        gainNs += stepNs;
    }
    return NanoSeconds(m_resetNs + ownNs - std::llround(gainNs) + ROUNDING_NS);
}

Time
TdmaClock::WhenNetwork(tdma_time us) const
{
    return WhenOwn(tdma_own_time(&m_model, us));
}

Time
TdmaClock::UntilOwn(tdma_time us) const
{
    return us <= GetOwnUs() ? Time() : WhenOwn(us) - Simulator::Now();
}

Time
TdmaClock::UntilNetwork(tdma_time us) const
{
    return us <= GetNetworkUs() ? Time() : UntilOwn(tdma_own_time(&m_model, us));
}

} // namespace ns3
