// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_MODEL_CLOCK_H
#define TDMA_MODEL_CLOCK_H

#include "tdma/timing.h"

#include "ns3/nstime.h"

namespace ns3
{

/// A node's own clock, and the network's time as the node knows it. Until Reset, the simulator's.
class TdmaClock
{
  public:
    /**
     * The temperature rises and falls evenly, from the crystal's best and back. The crystal slows
     * down by the square of that rise.
     */
    struct Wander
    {
        double ppm{0}; ///< From the fastest rate to the slowest.
        double periodS{1};
        double phase{0}; ///< The share of a period that had passed at the simulation's start.
    };

    /// From now on it counts up from \p reading, \p ppm too fast, with no correction.
    void Reset(const Time& reading, double ppm);
    /// Right after Reset: has the rate wander around that value.
    void SetWander(const Wander& wander);
    void SetCorrection(tdma_time us);
    tdma_time GetCorrection() const;
    /// A correction that grows with time. Returns whether it differs from the last.
    bool SetModel(const tdma_clock_model& model);

    /// How much too fast it runs at present, as a share.
    double GetError() const;
    tdma_time GetOwnUs() const;
    tdma_time GetNetworkUs() const;
    /// The first whole microsecond of the network's time that is not in the past.
    tdma_time GetNextNetworkUs() const;
    /// The simulated time at which the clock shows this, or did.
    Time WhenOwn(tdma_time us) const;
    Time WhenNetwork(tdma_time us) const;
    /// The simulated time until then, or 0 if it has passed.
    Time UntilOwn(tdma_time us) const;
    Time UntilNetwork(tdma_time us) const;

  private:
    int64_t GetOwnNs() const;
    /// The rise in temperature so long after Reset: from -1 to 1, and the same for either sign.
    double GetWarmth(double elapsedNs) const;
    /// What the wandering has added to the reading by then, and a constant.
    double GetWanderNs(double elapsedNs) const;
    /// What the clock has gained on the simulator's by then.
    double GetGainNs(double elapsedNs) const;

    int64_t m_resetNs{0};
    int64_t m_readingNs{0};
    double m_error{0};
    double m_wander{0}; ///< As a share.
    double m_periodNs{1};
    double m_periodsPerNs{1};
    double m_firstPhase{0};
    double m_firstWanderNs{0};
    tdma_clock_model m_model{};
};

} // namespace ns3

#endif
