// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-hardware-errors.h"

#include "ns3/log.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <cmath>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("TdmaHardwareErrors");

TdmaHardwareErrors::TdmaHardwareErrors(const Settings& settings,
                                       const Ptr<UniformRandomVariable>& random)
    : m_settings(settings),
      m_random(random)
{
}

void
TdmaHardwareErrors::SetClock(const Time& reading, double ppm)
{
    m_clockReading = reading;
    m_clockPpm = ppm;
}

void
TdmaHardwareErrors::StartClock(TdmaClock& clock, bool isCorrected)
{
    double driftPpm = m_settings.driftPpm;
    if (!m_clockPpm)
    {
        // The rate wanders from a third of this above its mean to two thirds below, and must stay
        // within the drift.
        m_wander.ppm = std::min(m_settings.wanderPpm, driftPpm);
        m_clockPpm = driftPpm > 0 ? m_random->GetValue(2 * m_wander.ppm / 3 - driftPpm,
                                                       driftPpm - m_wander.ppm / 3)
                                  : 0;
        if (m_wander.ppm > 0)
        {
            constexpr double SHORTEST_PERIOD_S = 600;
            constexpr double LONGEST_PERIOD_S = 3600;
            m_wander.periodS = m_random->GetValue(SHORTEST_PERIOD_S, LONGEST_PERIOD_S);
            m_wander.phase = m_random->GetValue();
        }
    }
    // A perfect clock that nothing corrects is the simulator's. One that is corrected starts from
    // 0, so that its node has to hear the time, but ticks together with the others.
    Time reading = driftPpm > 0
                       ? Seconds(m_random->GetValue(0, m_settings.clockOffset.GetSeconds()))
                   : isCorrected ? NanoSeconds(Simulator::Now().GetNanoSeconds() % 1000)
                                 : Simulator::Now();
    NS_LOG_INFO("the clock is off by " << *m_clockPpm << " ppm");
    clock.Reset(m_clockReading.value_or(reading), *m_clockPpm);
    clock.SetWander(m_wander);
}

void
TdmaHardwareErrors::DrawRssiBias()
{
    if (!m_rssiBiasDb)
    {
        double mostDb = m_settings.rssiErrorDb;
        m_rssiBiasDb = mostDb > 0 ? m_random->GetValue(-mostDb, mostDb) : 0;
        NS_LOG_INFO("signal strengths are off by " << *m_rssiBiasDb << " dB");
    }
}

double
TdmaHardwareErrors::Misread(double rssiDbm)
{
    rssiDbm += m_rssiBiasDb.value_or(0);
    if (m_settings.rssiNoiseDb > 0)
    {
        // Box and Muller's method, so that the noise needs no random stream of its own.
        double radius = std::sqrt(-2 * std::log(1 - m_random->GetValue()));
        rssiDbm += m_settings.rssiNoiseDb * radius * std::cos(2 * M_PI * m_random->GetValue());
    }
    double stepDb = m_settings.rssiStepDb;
    return stepDb > 0 ? std::round(rssiDbm / stepDb) * stepDb : rssiDbm;
}

int
TdmaHardwareErrors::DrawTimestampErrorUs()
{
    auto errorUs = static_cast<uint32_t>(m_settings.timestampError.GetMicroSeconds());
    return errorUs > 0 ? static_cast<int>(m_random->GetInteger(0, 2 * errorUs) - errorUs) : 0;
}

} // namespace ns3
