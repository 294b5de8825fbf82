// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_MAC_H
#define TDMA_MAC_H

#include "ns3/object.h"
#include "ns3/tdma-cell-plane.h"
#include "ns3/tdma-control-plane.h"
#include "ns3/tdma-drop-in.h"
#include "ns3/tdma-stock-face.h"
#include "ns3/tdma-tsch-access.h"

#include <memory>

namespace ns3
{

/**
 * The door to a node's MAC: its addresses, its queue, its attributes and its trace sources.
 *
 * The work is done by one TdmaAccess, which the attributes Tsch and Cells or a call of SetSchedule
 * choose. Without any of these, the node agrees on a slot of its own with its neighbours.
 * Attributes are read when the simulation starts.
 */
class TdmaMac : public Object
{
  public:
    enum Probabilities
    {
        STATIC,
        DYNAMIC
    };

    /// Which of two overlapping frames the radio receives.
    enum Receiver
    {
        AUTO_RECEIVER, ///< CAPTURE if clocks drift, since the stock PHY is realistic only if they
                       ///< do not.
        STOCK_RECEIVER,
        CAPTURE ///< See TdmaReceiver.
    };

    /// The value of ReductionRounds that ends phase 2 when no node can move down.
    static constexpr uint16_t AUTO_ROUNDS = TDMA_ROUNDS_AUTO;
    /// As on the stock device.
    static constexpr uint32_t MAX_PAYLOAD = 114;

    using ReceiveCallback = Callback<void, const TdmaFrame&>;

    // Signatures of the trace sources.
    using StateCallback = void (*)(TdmaState oldState, TdmaState newState);
    using TextCallback = void (*)(std::string text);
    using PowerCallback = void (*)(bool isOn);
    using ParentCallback = void (*)(Mac16Address parent);
    using SlotCallback = void (*)(uint16_t slot);
    using RoundCallback = void (*)(uint32_t round, uint16_t slot);
    using RadioStateCallback = void (*)(TdmaRadioState state);
    using ItemCallback = void (*)(const TdmaTxItem& item);
    using TxDropCallback = void (*)(const TdmaTxItem& item, TdmaDropReason reason);
    using RxCallback = void (*)(Ptr<const Packet> packet, Mac16Address source);
    using RxDropCallback = void (*)(Ptr<const Packet> packet, TdmaDropReason reason);

    static TypeId GetTypeId();
    /// Makes a scheduler of your own known to the attribute Scheduler, and its settings attributes.
    /// It must outlive the run.
    static void AddScheduler(const tdma_scheduler* scheduler);
    /// The same for the attribute Reducer.
    static void AddReducer(const tdma_reducer* reducer);
    /// The same for the attribute Tsch. Ends the program if a function that is needed is missing.
    static void AddTschScheduler(const tdma_tsch_scheduler* scheduler);
    TdmaMac();

    /// The values of all attributes. Setting them at once is much quicker than one by one.
    const TdmaMacSettings& GetSettings() const;
    void SetSettings(const TdmaMacSettings& settings);
    /// The access method. Until the simulation starts, another attribute can replace it.
    const TdmaAccess& GetAccess() const;
    /// TSCH's cells and their counts. Ends the program unless the attribute Tsch is set.
    TdmaTschAccess& GetTsch();

    void SetPhy(const Ptr<tdma::Phy>& phy);
    void SetShortAddress(Mac16Address address);
    Mac16Address GetShortAddress() const;
    void SetPanId(uint16_t panId);
    uint16_t GetPanId() const;
    /// The neighbours that this node sends to, which the schedule protects. By default, all.
    /// Once the node has started, this needs upkeep.
    void SetReceivers(const std::vector<Mac16Address>& receivers);
    /// The neighbour that the application sends to. Under an RssiError, a node that cannot tell
    /// whether that link is strong enough takes it to be.
    void SetNextHop(Mac16Address address);
    /// For a routing protocol: its parent, which the trace source Parent then follows. Cells keep
    /// to their own tree.
    void SetRoute(std::optional<Mac16Address> parent);
    /// For a routing protocol with ranks: where the node stands. TSCH's beacons and cells depend on
    /// that.
    void SetStanding(const tdma_standing& standing);
    /// For a routing protocol: a neighbour has taken this node as its parent, or has left it.
    void SetChild(Mac16Address address, bool isChild);

    /// Skips the whole set-up: the node starts on this timetable, with these neighbours.
    void SetSchedule(const tdma_timetable& timetable, std::vector<tdma_neighbor> neighbors);
    /// Switches the node off for good. What it has queued is dropped.
    void Stop();
    /// Switches the node off, or on again. It forgets its queue and all that it has heard.
    void SetPowered(bool isOn);
    bool IsPowered() const;
    /// The network has so many sinks, and this node has this \p index among them if it is one.
    /// Cells keep a channel for each, and TSCH's coordinators then share one perfect clock, as by
    /// wire.
    void SetSinks(uint8_t count, uint8_t index);
    /// With cells: has the node give its children cells away from the sink before packets need
    /// them.
    void ExpectDownwardTraffic();
    /// The clock's reading at power-on and its error, in place of random ones.
    void SetClock(const Time& reading, double ppm);
    /// Has the component make a fresh schedule. False unless upkeep runs, with no request under
    /// way.
    bool RequestSchedule();
    /// The same for more rounds of phase 2, from the slots in use.
    bool RequestRounds(uint16_t rounds);
    /// Called for data frames to this node, and with \p promiscuous for all that it decodes.
    void SetReceiveCallback(const ReceiveCallback& callback, bool promiscuous = false);
    int64_t AssignStreams(int64_t stream);

    /// What is wrong with the attributes, or an empty string. A MAC with an error does not start.
    std::string GetConfigurationError() const;

    /// Queues a packet, also before the network is ready. False if it is dropped at once.
    bool Send(const Ptr<const Packet>& packet, Mac16Address destination);
    size_t GetQueueLength() const;
    /// The packets that wait or are being sent, in their order.
    std::vector<TdmaTxItem> GetQueue() const;
    uint32_t GetMaxPayload() const;
    /// The least path gain of a link that carries data.
    double GetLinkGainDb() const;
    /// The least path gain at which a node is kept from disturbing a receiver.
    double GetInterferenceGainDb() const;

    /// The power of control frames, which reach the interferers too.
    double GetControlPowerDbm() const;
    bool UsesCapture() const;

    TdmaState GetState() const;
    TdmaRadioState GetRadioState() const;
    /// The channel that the radio is on now, from 11 to 26.
    uint8_t GetChannelNumber() const;
    /// With Tsch: the true strength of the frame last received.
    double GetLastRssiDbm() const;
    /// With SkipIdleSlots: fires IdleListening for all that has been skipped so far.
    void BookIdleListening();
    /// All the time that the radio has spent in a state, with the skipped slots.
    Time GetRadioTime(TdmaRadioState state);
    /// How often the radio has woken, with the skipped slots.
    uint64_t GetWakeCount();
    /// From 1, or 0 for none.
    uint16_t GetSlot() const;
    /// S, or 0 before phase 1.
    uint16_t GetInitialSlots() const;
    /// Slots in this node's data frame, or 0 until the node is ready.
    uint16_t GetFrameSlots() const;
    /// When the first data frame starts, once the node is ready. With upkeep, the present cycle's
    /// slots lie as if frames had followed one another since then, on the network's clock.
    Time GetFrameStart() const;
    Time GetSlotDuration() const;
    Time GetGuardTime() const;
    /// The network's time as this node knows it, in microseconds modulo 2^48.
    uint64_t GetNetworkTimeUs() const;
    /// The share of this node's time for data that upkeep has taken: the windows, and some slots.
    double GetUpkeepShare() const;
    /// The frames a second that its data slots can carry, or with Cells its cells.
    double GetSendingRate() const;

    // As on the stock MAC. Frames have short addresses only, and UseAcks decides about ACKs.
    void SetExtendedAddress(Mac64Address address);
    Mac64Address GetExtendedAddress() const;
    void McpsDataRequest(const tdma::wpan::McpsDataRequestParams& params,
                         const Ptr<Packet>& packet);
    /// Only sets the PAN id, since there are no beacons.
    void MlmeStartRequest(const tdma::wpan::MlmeStartRequestParams& params);
    void SetMcpsDataConfirmCallback(const tdma::wpan::McpsDataConfirmCallback& callback);
    void SetMcpsDataIndicationCallback(const tdma::wpan::McpsDataIndicationCallback& callback);
    /// Whether the attribute DropIn is set.
    bool IsDropIn() const;

    /// With Cells or Tsch: the destination that stands for whoever is the parent when a packet's
    /// turn comes.
    static Mac16Address GetParentAlias();
    bool HasCells() const;
    /// The RF channels that it uses.
    uint8_t GetChannelCount() const;
    /// The next hop towards the sink: that of the cells' tree or of the routing. A TSCH node that
    /// has no route gives its time source.
    std::optional<Mac16Address> GetParent() const;
    /// With Cells: those in which it may send to its parent now. With Tsch: the dedicated ones to
    /// send in that a script has added.
    std::vector<tdma_cell> GetCells() const;

    /// Whether the attribute Tsch is set. The node then has no slot and no frame, and is READY
    /// while it is joined.
    bool HasTsch() const;
    /// With Tsch: the time between two cells for broadcasts.
    Time GetBroadcastPeriod() const;
    /// Whether the node is ready under a scheduler that elects the senders of each slot, and gives
    /// it none to own.
    bool HoldsElections() const;
    /// Whether it then wins this data slot, counted from 0.
    bool WinsSlot(uint64_t slot) const;

    /// Those that it can exchange data with. Empty until discovery has ended.
    std::vector<Mac16Address> GetNeighbors() const;
    /// The configured receivers that turned out to be neighbours.
    std::vector<Mac16Address> GetReceivers() const;
    /// Whom a broadcast is safe to reach: all neighbours if there are broadcast frames.
    std::vector<Mac16Address> GetGroupReceivers() const;

  private:
    /// Makes the attributes and trace sources, which lead to the parts below.
    struct Accessors;

    void DoInitialize() override;
    void DoDispose() override;

    TdmaStation::Listener MakeListener();
    TdmaDataPlane::Listener MakeDataListener();
    /// Makes the access method that the attributes call for, unless the MAC has it or has started.
    TdmaAccess& ChooseAccess() const;
    void Start();
    void Halt(TdmaState state);
    bool Enqueue(const TdmaTxItem& item);
    void PassUp(const TdmaFrame& frame, const Ptr<const Packet>& psdu, bool isNew);
    /// The neighbours that have this property, in the order of their addresses.
    std::vector<Mac16Address> Select(bool tdma_neighbor::*property) const;

    mutable TdmaStation m_station;
    mutable std::unique_ptr<TdmaAccess> m_access;
    TdmaDropIn m_dropIn;
    TdmaStockFace m_stock;
    ReceiveCallback m_receive;
    ReceiveCallback m_promiscuousReceive;
    bool m_hasStarted{false};
    double m_lastRssiDbm{0};
    EventId m_startEvent;
};

} // namespace ns3

#endif
