// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_RECEPTION_H
#define TDMA_RECEPTION_H

#include "tdma-signal-map.h"

#include "ns3/tdma-compat.h"

namespace ns3
{

/// How a radio chooses among frames that overlap. By default, as the stock PHY does.
struct TdmaReceiverRules
{
    /// Those of the PHY's TdmaReceiver, if it has one.
    static TdmaReceiverRules Of(const Ptr<tdma::Phy>& phy);

    /// Whether it leaves a frame for one of \p otherWatts that starts \p laterNs after it.
    bool GivesWay(double watts, double otherWatts, int64_t laterNs) const;

    float captureRatio{0}; ///< 0 without capture.
    int32_t lockDelayNs{tdma::PREAMBLE_NS};
    bool isOwn{false}; ///< A TdmaReceiver's.
    bool isDestructive{false};
};

/// A frame that a radio has locked on to. Times are in ns, at the radio.
struct TdmaLock
{
    const TdmaSignalMap::Signal* signal;
    uint32_t place;
    uint8_t channel;
    double watts;
    double noiseWatts;
    int64_t start;
    int64_t end;
};

/// The chance that a frame survives noise and interference, as the stock PHY works it out.
class TdmaReception
{
  public:
    /// The PHY locks on to a frame above -5 dB.
    static constexpr double LOCK_SINR = 0.31622776601683794;
    /// Its CCA reports busy from 10 dB above its sensitivity, which is this many times its noise.
    static constexpr double BUSY_OVER_NOISE = 10.98;
    static constexpr double BIT_NS = 4000;

    TdmaReception();

    /// At a steady SINR.
    double GetSuccess(double sinr, int64_t durationNs) const;
    /// As the frame ends, at \p now. Below 0 if the rules destroy it, whatever the error model.
    double GetChance(TdmaSignalMap& map,
                     const TdmaReceiverRules& rules,
                     const TdmaLock& lock,
                     int64_t now);

  private:
    std::vector<double> m_logBitSuccess; ///< The error model, by SINR.
    std::vector<std::pair<int64_t, double>> m_steps;
};

} // namespace ns3

#endif
