// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_MEASUREMENT_H
#define TDMA_MEASUREMENT_H

#include "tdma-delays.h"
#include "tdma-ip-flows.h"
#include "tdma-loss-judge.h"
#include "tdma-node-log.h"
#include "tdma-progress-log.h"
#include "tdma-recorder.h"
#include "tdma-repair-log.h"

#include <memory>

namespace ns3::tdma
{

struct NodeEnergy
{
    /// By period and radio state.
    std::array<std::array<double, 3>, 2> seconds{};
    std::array<std::array<double, 3>, 2> millijoules{};
    bool isDepleted{false};
};

/// The packets of one scope: each hop by itself, or from end to end.
struct Tally
{
    Delays delays;
    /// By the node that held them last.
    std::map<Mac16Address, std::map<TdmaDropReason, uint64_t>> losses;
    /// The same losses by their cause, and the node at which that lies.
    std::map<LossCause, std::map<Mac16Address, uint64_t>> causes;
    ProgressLog progress; ///< From the start of the window.
};

/**
 * All that is noted during a run, by whoever drives it. Traffic and power are those of one
 * span of time, the window. It must outlive the run.
 */
class Measurement
{
  public:
    /// If the \p scope of the flows that will be judged is known, only its tally is kept.
    Measurement(const Network& network, double timeScale, std::optional<TdmaFlowId::Scope> scope);

    /// Once IP is installed: its datagrams are end-to-end flows too.
    void FollowIp();
    /// All MACs are ready.
    void NoteJoined();
    /// The set-up is over, and traffic can start.
    void NoteReady();
    /// Packets that are made before this time are not counted.
    void SetStart(const Time& start);
    void OpenWindow();
    /// Reads the energy meters, and ends the window now. It can be done again later.
    void CloseWindow();
    /// Brings GetFlows and GetTally up to now.
    void Collect();

    /// The cause of a loss at this moment, and the node at which it lies.
    std::pair<LossCause, Mac16Address> Judge(const TdmaFlowObserver::Loss& loss) const;
    bool IsWindowClosed() const;
    std::optional<Time> GetJoinedTime() const;
    /// Nothing if the set-up has not ended.
    std::optional<Time> GetReadyTime() const;
    std::optional<Time> GetWindowStart() const;
    Time GetWindow() const;
    /// From power-on to the start of the window, and to its end.
    const std::vector<NodeEnergy>& GetEnergyBefore() const;
    const std::vector<NodeEnergy>& GetEnergy() const;
    const TdmaFlows& GetFlows() const;
    const Tally& GetTally(TdmaFlowId::Scope scope) const;

    Recorder recorder;
    RepairLog repairs;
    NodeLog nodeLog;
    TdmaFlowMonitorHelper monitor;
    /// By source: the packets that were due in the window, and not made for want of a route.
    std::map<Mac16Address, uint64_t> withheld;

  private:
    std::vector<NodeEnergy> ReadMeters() const;
    ProgressLog::Step& FindStep(Tally& tally, const Time& made) const;

    const Network& m_network;
    double m_timeScale;
    LossJudge m_judge;
    Time m_start;
    std::optional<Time> m_joined;
    std::optional<Time> m_ready;
    std::optional<Time> m_opened;
    Time m_window;
    std::vector<NodeEnergy> m_energyBefore;
    std::vector<NodeEnergy> m_energy; ///< Empty until the window has closed.
    Tally m_oneHop;
    Tally m_endToEnd;
    std::unique_ptr<IpFlows> m_ip;
    /// The monitor's flows and m_endToEnd with IP's datagrams added, as Collect last found them.
    std::optional<std::pair<TdmaFlows, Tally>> m_withIp;
};

} // namespace ns3::tdma

#endif
