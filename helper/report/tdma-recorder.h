// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_RECORDER_H
#define TDMA_RECORDER_H

#include "tdma-network.h"

#include "ns3/tdma-mac.h"
#include "ns3/tdma-schedule-analysis.h"

namespace ns3::tdma
{

/// Follows every node through its set-up. It must outlive the run.
class Recorder
{
  public:
    struct Round
    {
        Time end;
        TdmaSchedule schedule;
        size_t conflicts;
        std::vector<std::pair<uint32_t, uint32_t>> marginal;
    };

    /// The network as it is during the set-up.
    struct Topology
    {
        std::vector<TdmaPlace> places;
        std::vector<bool> isOn;
        TdmaGraph audible;
        TdmaGraph receivers;
        TdmaGraph conflictGraph;
    };

    struct Transition
    {
        Time time;
        TdmaState from;
        TdmaState to;
    };

    /// The times of rounds are multiplied by \p timeScale.
    Recorder(const Network& network, double timeScale);
    Recorder(const Recorder&) = delete;
    Recorder& operator=(const Recorder&) = delete;

    /// Takes the network's present graphs for those of the set-up. The constructor does this too.
    void NoteTopology();
    /// The set-up's times and rounds stay as they are from now on. Frames and faults are still
    /// noted.
    void EndSetUp();
    /// The longest that any node has spent in this state, the agreement that ends it included.
    Time GetLongestStay(TdmaState state) const;
    uint32_t CountIn(TdmaState state) const;
    /// From round 0, phase 1's result. A node whose component has stopped keeps its slot. Under
    /// KeepReducing they go on into the traffic.
    std::vector<Round> GetRounds() const;
    const Topology& GetTopology() const;
    /// All nodes' changes of state during the set-up, in the order of time.
    const std::vector<Transition>& GetTransitions() const;
    uint32_t GetLatestRound() const;
    /// When a node last changed its state or slot, or ended a round.
    Time GetLastProgress() const;
    uint64_t GetControlFrames() const;
    /// The control frames of the scheduler alone.
    uint64_t GetPhase1Frames() const;
    uint64_t GetUpkeepFrames() const;
    /// The first fault, with the node named, or an empty string.
    const std::string& GetFault() const;

  private:
    struct Node
    {
        TdmaState state{TdmaState::OFF};
        Time stateSince;
        std::vector<uint16_t> slots{0}; ///< After each round.
        size_t lateRounds{0}; ///< The rows that there were when it last ended a round while ready.
    };

    void Follow(const Ptr<TdmaMac>& mac, Node& node, const std::string& id);
    void NoteRound(Node& node, uint32_t round, uint16_t slot);
    void NoteLateRound(Node& node);
    Round JudgeRound(const Time& end,
                     TdmaSchedule schedule,
                     const TdmaGraph& conflictGraph,
                     const TdmaGraph& receivers) const;

    const Network& m_network;
    double m_timeScale;
    std::vector<Node> m_nodes;
    std::map<TdmaState, Time> m_longestStay;
    std::vector<Time> m_roundEnds{Time()};
    std::vector<Round> m_lateRounds; ///< Those that ended while data flowed.
    std::vector<Transition> m_transitions;
    Time m_lastProgress;
    uint64_t m_controlFrames{0};
    uint64_t m_phase1Frames{0};
    uint64_t m_upkeepFrames{0};
    bool m_isSettingUp{true};
    Topology m_topology;
    std::string m_fault;
};

} // namespace ns3::tdma

#endif
