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
    m_model = {};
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
    return m_error;
}

int64_t
TdmaClock::GetOwnNs() const
{
    int64_t elapsed = Simulator::Now().GetNanoSeconds() - m_resetNs;
    return m_readingNs + elapsed + static_cast<int64_t>(static_cast<double>(elapsed) * m_error);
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
    return NanoSeconds(
        m_resetNs +
        (m_error == 0 ? ownNs
                      : ownNs - std::llround(static_cast<double>(ownNs) * m_error / (1 + m_error)) +
                            ROUNDING_NS));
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
