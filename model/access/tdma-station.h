// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_STATION_H
#define TDMA_STATION_H

#include "tdma-mac-settings.h"
#include "tdma/routing.h"

#include "ns3/traced-callback.h"

#include <set>

namespace ns3
{

enum class TdmaState
{
    OFF = TDMA_PHASE_OFF,
    DISCOVERY = TDMA_PHASE_DISCOVERY,
    SCHEDULING = TDMA_PHASE_SCHEDULING,
    REDUCTION = TDMA_PHASE_REDUCTION,
    READY = TDMA_PHASE_READY,
    FAILED = TDMA_PHASE_FAILED
};

std::ostream& operator<<(std::ostream& os, TdmaState state);

/// TdmaMac's trace sources, which its parts fire.
struct TdmaMacTraces
{
    TracedCallback<TdmaState, TdmaState> state;
    TracedCallback<bool> power;
    TracedCallback<Mac16Address> parent;
    TracedCallback<std::string> schedulerState;
    TracedCallback<uint16_t> slot;
    TracedCallback<uint32_t, uint16_t> round;
    TracedCallback<std::string> fault;
    TracedCallback<TdmaRadioState> radioState;
    TracedCallback<Time> idleListening;
    TracedCallback<const TdmaTxItem&> enqueue;
    TracedCallback<const TdmaTxItem&> tx;
    TracedCallback<const TdmaTxItem&> txOk;
    TracedCallback<const TdmaTxItem&, TdmaDropReason> txDrop;
    TracedCallback<Ptr<const Packet>, Mac16Address> rx;
    TracedCallback<Ptr<const Packet>, TdmaDropReason> rxDrop;
    TracedCallback<Ptr<const Packet>> controlTx;
    TracedCallback<Ptr<const Packet>> frameTx;
    TracedCallback<Ptr<const Packet>> sniffer;
    TracedCallback<Ptr<const Packet>> promiscSniffer;
};

/// What an access method asks of the part that stands in for the stock device.
class TdmaStandIn
{
  public:
    virtual ~TdmaStandIn() = default;
    /// Whether stock devices share the PAN, and are to be reached by contention.
    virtual bool HasStockPeers() const = 0;
    /// The data plane is about to follow this timetable. Lets packets go where they otherwise could
    /// not.
    virtual void Widen(const tdma_timetable& timetable, std::vector<tdma_neighbor>& neighbors) = 0;
};

/// All that a node has under every access method: its settings, addresses, hardware and queue.
class TdmaStation
{
  public:
    /// Calls from the access method up to the MAC.
    struct Listener
    {
        /// A data frame of this PAN, for any node.
        std::function<void(const TdmaFrame& frame, const Ptr<const Packet>& psdu)> overheard;
        /// One for this node. It is not new if it repeats the last.
        std::function<void(const TdmaFrame& frame, const Ptr<const Packet>& psdu, bool isNew)>
            received;
        /// The node cannot run, and is to stop for good.
        std::function<void()> failed;
    };

    /// What the script or the routing has said. It outlasts a power-off.
    struct Orders
    {
        std::optional<std::vector<uint16_t>> receivers;
        std::optional<uint16_t> nextHop;
        std::set<uint16_t> children;
        std::optional<tdma_standing> standing; ///< If the routing has ranks.
        uint8_t sinks{1};                      ///< In the network.
        uint8_t sinkIndex{0};                  ///< Of this node among them, if it is one.
        bool isRouted{false}; ///< A routing protocol above the MAC says who the parent is.
        bool goesDown{false}; ///< It also has routes away from the sink.
    };

    TdmaStation(Listener above, TdmaDataPlane::Listener queue);

    TdmaState GetState() const;
    /// Fires the trace source State if it is another.
    void SetState(TdmaState state);
    /// When the node first became ready.
    std::optional<Time> GetFirstReady() const;
    /// The last that was announced.
    std::optional<Mac16Address> GetParent() const;
    /// Fires the trace source Parent if it is another.
    void AnnounceParent(std::optional<Mac16Address> parent);

    /// At each power-on: a random sequence number, and the queue's settings.
    void Boot();
    /// Before the radio's first use: its receiver, and the short cuts that the settings allow.
    void PrepareRadio();
    /// From this node, with the next sequence number.
    TdmaFrame MakeFrame(TdmaFrame::Kind kind, const Ptr<Packet>& payload, Mac16Address destination);
    /// The least path gain of a link that carries data.
    double GetLinkGainDb() const;
    /// The least path gain at which a node is kept from disturbing a receiver.
    double GetInterferenceGainDb() const;

    TdmaMacSettings settings;
    Mac16Address address;
    uint16_t panId{0};
    bool isPowered{true};
    Orders orders;
    Listener listener;
    TdmaStandIn* standIn{nullptr};
    TdmaMacTraces traces;

    Ptr<UniformRandomVariable> random{CreateObject<UniformRandomVariable>()};
    // For a set-up. Every node has them, so that all access methods take as many streams.
    Ptr<UniformRandomVariable> coreRandom{CreateObject<UniformRandomVariable>()};
    Ptr<UniformRandomVariable> backoffRandom{CreateObject<UniformRandomVariable>()};
    TdmaHardwareErrors errors{settings.hardware, random};
    TdmaRadio radio;
    TdmaListening listening{radio};
    TdmaClock clock;
    TdmaDataPlane data;

  private:
    TdmaState m_state{TdmaState::OFF};
    std::optional<Time> m_firstReady;
    std::optional<Mac16Address> m_parent;
    uint8_t m_sequence{0};
};

} // namespace ns3

#endif
