// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_REPORT_HELPER_H
#define TDMA_REPORT_HELPER_H

#include "tdma-summary.h"

#include "ns3/net-device-container.h"

#include <memory>

namespace ns3
{

namespace tdma
{
class ScriptReport;
} // namespace tdma

/**
 * Gives a script the summary, the tables and the page of tdma-sim, for TDMA or stock devices.
 *
 * The traffic is judged from end to end if there are unicast IPv6 datagrams, or packets that a
 * TdmaTrafficHelper collects. Otherwise each hop counts. The window of the figures runs from the
 * start time to the call of GetSummary or Write.
 */
class TdmaReportHelper
{
  public:
    /// Once, before the simulation starts. The devices are of one kind and on one channel.
    void Install(const NetDeviceContainer& devices);

    // These come after Install, and before the simulation starts.
    /// By default it is the routing's or the MAC's sink, if there is one.
    void SetSink(const Ptr<NetDevice>& device);
    /// One for each device. By default a node has its name in ns-3's Names, or else its number.
    void SetIds(const std::vector<std::string>& ids);
    /// Leaves a warm-up out: packets that are made before this time, and the power until then.
    void SetStart(const Time& start);

    // These come before Simulator::Destroy. They throw std::logic_error afterwards, or before the
    // run.
    TdmaSummary GetSummary() const;
    /// Writes report.html, summary.csv, nodes.csv, flows.xml and the other tables into \p folder,
    /// and returns the summary. Throws TdmaFileError.
    TdmaSummary Write(const std::string& folder) const;

  private:
    tdma::ScriptReport& Get() const;

    std::shared_ptr<tdma::ScriptReport> m_report;
};

} // namespace ns3

#endif
