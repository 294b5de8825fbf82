// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_EXPERIMENT_H
#define TDMA_EXPERIMENT_H

#include "tdma-scenario.h"

#include "ns3/tdma-output-folder.h"
#include "ns3/tdma-summary.h"

#include <memory>

namespace ns3
{

/**
 * One run of a TdmaScenario, as tdma-sim does it, with ns-3's present RngSeed and RngRun. It needs
 * the simulator to itself: call Simulator::Destroy before the next. All methods throw
 * std::runtime_error, with the cause, for what cannot be done.
 */
class TdmaExperiment
{
  public:
    /// Builds the network. \p warn is told of input that is passed over.
    explicit TdmaExperiment(const TdmaScenario& scenario, const TdmaWarn& warn = TdmaPrintWarning);
    ~TdmaExperiment();
    TdmaExperiment(const TdmaExperiment&) = delete;
    TdmaExperiment& operator=(const TdmaExperiment&) = delete;

    /// To connect trace sources, or to add TSCH cells.
    NetDeviceContainer GetDevices() const;
    /// Before Run: stages air.pcap, and a capture for each device.
    void EnableCaptures(const TdmaOutputFolder& folder);
    /// Once. \p progress, if given, gets a line of text up to ten times a second, and can end the
    /// run by throwing.
    const TdmaSummary& Run(const std::function<void(const std::string& text)>& progress = nullptr);
    /// After Run: stages the tables and the page.
    void Write(const TdmaOutputFolder& folder) const;

  private:
    struct Parts;

    std::unique_ptr<Parts> m_parts;
};

} // namespace ns3

#endif
