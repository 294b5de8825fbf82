// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_SCRIPT_REPORT_H
#define TDMA_SCRIPT_REPORT_H

#include "tdma-conditions.h"
#include "tdma-measurement.h"

namespace ns3::tdma
{

/// Stands between a script's devices and the code that tdma-sim's report comes from.
class ScriptReport
{
  public:
    explicit ScriptReport(const NetDeviceContainer& devices);
    /// As the simulation starts, when the script has installed all that it will.
    void Begin();
    bool HasBegun() const;

    /// Brings the network's graphs and the measurement up to now.
    Conditions Survey();

    Network network;
    std::optional<Measurement> measurement;
    std::set<uint32_t> sinks; ///< That the script has named.
    Time start;
    bool isOver{false};

  private:
    /// The stock PHY does not tell its power, so that is read from the frames on the channel.
    void WatchStockPower();
    void Locate();

    Conditions DescribeDevices() const;
    std::vector<uint32_t> FindSinks() const;

    /// The channel's losses, and the least gains that matter.
    void FindRadio();
    /// CSMA/CA and TSCH know no neighbours, so a broadcast counts for the nodes in range.
    void CountBroadcastsByRange();
    /// Only for the report, since asking a fading channel for gains during the run would change it.
    void FindGraphs(Conditions& conditions);
    void DescribeTraffic(Conditions& conditions) const;

    std::vector<TdmaPlace> m_firstPlaces; ///< Empty until the simulation has started.
    std::vector<bool> m_wasOn;
    bool m_isLossless{false};
    bool m_missesBroadcasts{false};
    double m_stockPowerDbm{0};
};

} // namespace ns3::tdma

#endif
