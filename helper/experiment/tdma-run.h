// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_RUN_H
#define TDMA_RUN_H

#include "../report/tdma-measurement.h"
#include "tdma-changes.h"

#include <chrono>

namespace ns3::tdma
{

/// One simulation: the set-up, the warm-up, the traffic, and the time that the queues need to
/// empty.
class Run
{
  public:
    using Progress = std::function<void(const std::string& text)>;

    Run(const Plan& plan, Deployment& network);

    /// Tells \p progress, unless it is empty, where the run stands. Throws InputError if a node
    /// meets one of its limits.
    void Execute(const Progress& progress);
    const Measurement& GetMeasurement() const;

  private:
    using Clock = std::chrono::steady_clock;

    NetDeviceContainer FindAwaited() const;
    bool AreAllIn() const;
    void AwaitNodes();
    void OnAllIn();
    /// Whether the set-up has made no progress for the plan's time-out.
    bool IsSetUpStuck();
    void OnReady();
    void OpenWindow();
    void CloseWindowIfDrained();
    std::map<Mac16Address, uint64_t> CountWithheld() const;
    void Reroute();
    void GiveIdealRoutes() const;
    void FollowChanges();
    void JudgeSchedule();
    Time GetSettledTime() const;
    void Watch();
    std::string DescribeProgress();

    const Plan& m_plan;
    const Deployment& m_network;
    std::optional<Changes> m_changes;
    Measurement m_measurement;
    TdmaTrafficHelper m_traffic;
    Time m_nextJudged;
    bool m_awaitsNodes{false};
    uint32_t m_mostJoined{0};                          ///< Of TSCH's nodes, at one time.
    std::set<uint32_t> m_everRouted;                   ///< The nodes that have had a parent.
    Time m_lastGain;                                   ///< When either last grew.
    std::map<Mac16Address, uint64_t> m_withheldBefore; ///< In the warm-up.
    Progress m_progress;
    Clock::time_point m_nextProgress;
    Clock::time_point m_trafficBegan;
};

} // namespace ns3::tdma

#endif
