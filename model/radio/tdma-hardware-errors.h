// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_HARDWARE_ERRORS_H
#define TDMA_HARDWARE_ERRORS_H

#include "tdma-clock.h"

#include "ns3/random-variable-stream.h"

#include <optional>

namespace ns3
{

/// What a real mote gets wrong: its clock, and the time and strength of the frames that it hears.
class TdmaHardwareErrors
{
  public:
    /// The attributes of TdmaMac that describe the hardware.
    struct Settings
    {
        double driftPpm{0};
        Time clockOffset;
        Time timestampError;
        double rssiErrorDb{0};
        double rssiNoiseDb{0};
        double rssiStepDb{0};
        double wanderPpm{0};
    };

    /// It keeps the reference to \p settings.
    TdmaHardwareErrors(const Settings& settings, const Ptr<UniformRandomVariable>& random);

    /// The clock's reading at power-on and its error, in place of random ones.
    void SetClock(const Time& reading, double ppm);
    /// At each power-on. \p isCorrected says whether the node will hear the time from others.
    void StartClock(TdmaClock& clock, bool isCorrected);
    /// Draws the radio's constant error in signal strengths, unless that has been done.
    void DrawRssiBias();
    /// A signal's strength as this radio reads it.
    double Misread(double rssiDbm);
    /// By how much the radio stamps a frame too late.
    int DrawTimestampErrorUs();

  private:
    const Settings& m_settings;
    Ptr<UniformRandomVariable> m_random;
    std::optional<Time> m_clockReading;
    std::optional<double> m_clockPpm;
    TdmaClock::Wander m_wander;
    std::optional<double> m_rssiBiasDb;
};

} // namespace ns3

#endif
