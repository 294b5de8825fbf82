// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_MAC_H
#define TDMA_MAC_H

#include "tdma-cell-plane.h"
#include "tdma-control-plane.h"
#include "tdma-data-plane.h"
#include "tdma-tsch-plane.h"

#include "ns3/mac64-address.h"
#include "ns3/object.h"
#include "ns3/traced-callback.h"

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

/**
 * A MAC that agrees on a TDMA schedule with its neighbours and then carries data on it.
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
    TdmaMac();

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

    /// Skips the whole set-up: the node starts on this timetable, with these neighbours.
    void SetSchedule(const tdma_timetable& timetable, std::vector<tdma_neighbor> neighbors);
    /// Switches the node off for good. What it has queued is dropped.
    void Stop();
    /// Switches the node off, or on again. It forgets its queue and all that it has heard.
    void SetPowered(bool isOn);
    bool IsPowered() const;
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
    /// The attribute.
    bool IsDropIn() const;

    /// With Cells: the destination that stands for whoever is the parent when a packet's turn
    /// comes.
    static Mac16Address GetParentAlias();
    bool HasCells() const;
    /// The RF channels that it uses.
    uint8_t GetChannelCount() const;
    /// With Cells: the next hop towards the sink.
    std::optional<Mac16Address> GetParent() const;
    /// With Cells: those in which it may send to its parent now.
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
    template <typename Value>
    class SettingAccessor;

    /// The stock MAC's trace sources, whose packets are whole frames.
    enum StockTrace
    {
        ENQUEUE,
        DEQUEUE,
        TX,
        TX_OK,
        TX_DROP,
        RX,
        PROMISC_RX,
        RX_DROP,
        STOCK_TRACES
    };
    class StockTraceAccessor;

    /// A source that takes callbacks with our signature, if \p own is given, and with the stock
    /// MAC's.
    static Ptr<const TraceSourceAccessor> AlsoStock(
        StockTrace trace,
        const Ptr<const TraceSourceAccessor>& own = nullptr);
    static TypeId AddStockTraces(TypeId tid);
    void TraceStock(StockTrace trace, const TdmaTxItem& item) const;
    void TellStockFinished(const TdmaTxItem& item, std::optional<TdmaDropReason> reason);
    void TellStockReceived(const TdmaFrame& frame, const Ptr<const Packet>& psdu);

    void StartDropIn();
    void AdaptToChanges(const std::string& reason);
    void FollowAsDropIn(const tdma_timetable& timetable);
    void NoteDrop(const TdmaTxItem& item, TdmaDropReason reason) const;
    void EndDropIn();
    void SetUseAcks(bool useAcks);
    bool UsesAcks() const;
    bool Enqueue(const TdmaTxItem& item);

    static TypeId AddBuiltInSettings(const TypeId& tid);
    static void AddSettings(TypeId tid, const tdma_setting* settings);
    void ChooseAlgorithms(tdma_config& config) const;

    void DoInitialize() override;
    void DoDispose() override;

    tdma_config MakeConfig() const;
    TdmaDataPlane::Settings MakeDataSettings() const;
    TdmaDataPlane::Listener MakeDataListener();
    void Start();
    TdmaFrame MakeFrame(TdmaFrame::Kind kind, const Ptr<Packet>& payload, Mac16Address destination);
    Ptr<Packet> MakeControlFrame(const Ptr<Packet>& message);
    std::vector<tdma_neighbor> GetTable() const;
    std::vector<Mac16Address> Select(bool tdma_neighbor::*property) const;
    void SetState(TdmaState state);
    void StartClock();
    void StartCore();
    tdma_collector_config MakeCellConfig() const;
    void StartCells();
    void OnCellsChanged();
    tdma_tsch_config MakeTschConfig() const;
    std::string GetTschError() const;
    void StartTsch();
    void OnTschFrame(const Ptr<Packet>& psdu);
    void PassUp(const TdmaFrame& frame, const Ptr<const Packet>& psdu, bool isNew);
    int DrawTimestampErrorUs();
    double Misread(double rssiDbm) const;
    void StartGiven();
    void Halt(TdmaState state);
    void OnFrame(const Ptr<Packet>& psdu, double rssiDbm);
    void OnEvent(const tdma_event& event);
    void OnFault(tdma_status status, uint32_t needed);
    void OnTimetable(const tdma_timetable& timetable);

    // Attributes.
    std::string m_scheduler;
    std::string m_reducer;
    Probabilities m_probabilities{STATIC};
    std::vector<std::pair<const tdma_setting*, uint32_t>> m_settings; ///< Of all algorithms.
    mutable std::vector<tdma_setting_value> m_chosenSettings;         ///< For the last MakeConfig.
    uint16_t m_initialSlots{0};
    uint16_t m_presetSlot{0};
    uint8_t m_broadcastPeriod{0};
    uint16_t m_rounds{0};
    uint8_t m_patience{0};
    uint16_t m_maxNeighbors{0};
    uint16_t m_maxSlots{0};
    double m_txPowerDbm{0};
    double m_linkMarginDb{0};
    double m_interferenceMarginDb{0};
    bool m_localFrames{false};
    Time m_discoveryTime;
    uint8_t m_discoveryBeacons{0};
    double m_spread{0};
    uint8_t m_minBe{0};
    uint8_t m_maxBe{0};
    Time m_slotDuration;
    Time m_guard;
    uint32_t m_maxPayload{0};
    uint32_t m_queueLimit{0};
    std::optional<bool> m_useAcks;
    bool m_isUseAcksGiven{false}; ///< On this MAC, and not as a default.
    uint8_t m_maxRetries{0};
    bool m_abortOnFault{true};
    Time m_upkeepInterval;
    Time m_upkeepWindow;
    uint8_t m_upkeepNotice{0};
    Time m_setUpPatience;
    double m_driftPpm{0};
    Time m_clockOffset;
    bool m_learnsClockRate{false};
    Time m_timestampError;
    double m_rssiErrorDb{0};
    double m_rssiNoiseDb{0};
    double m_rssiStepDb{0};
    double m_maxTxPowerDbm{0};
    Receiver m_receiver{AUTO_RECEIVER};
    bool m_isDropIn{false};
    bool m_hasCells{false};
    bool m_isSink{false};
    bool m_followsNextHop{false};
    uint8_t m_rfChannels{0};
    uint8_t m_spare{0};
    uint8_t m_cellFrame{0};
    double m_protectedShare{0};
    std::string m_tschScheduler;
    bool m_startsJoined{false};
    bool m_skipsIdleSlots{false};
    bool m_bypassesPhy{false};

    Mac16Address m_address;
    Mac64Address m_extendedAddress;
    uint16_t m_panId{0};
    bool m_staysAwake{false}; ///< So that it can be reached by contention at any time.
    bool m_hasStockPeers{false};
    bool m_contendsInSetUp{false};
    tdma::wpan::McpsDataConfirmCallback m_confirm;
    tdma::wpan::McpsDataIndicationCallback m_indication;
    std::optional<std::vector<uint16_t>> m_receivers;
    ReceiveCallback m_receive;
    ReceiveCallback m_promiscuousReceive;
    TdmaState m_state{TdmaState::OFF};
    bool m_isPowered{true};
    bool m_hasStarted{false};
    tdma_timetable m_timetable{};                      ///< For data, once known.
    std::optional<std::vector<tdma_neighbor>> m_given; ///< With a schedule from outside.
    std::optional<Time> m_firstReady;
    std::optional<Time> m_clockReading;
    std::optional<double> m_clockPpm;
    std::optional<double> m_rssiBiasDb;
    std::optional<uint16_t> m_nextHop;
    double m_lastRssiDbm{0};
    uint8_t m_sequence{0};
    /// Apart, since many packets to the parent could wrap the numbers around between two to
    /// another.
    uint8_t m_upwardSequence{0};
    std::optional<Mac16Address> m_parent;
    Ptr<UniformRandomVariable> m_random;
    EventId m_startEvent;
    TdmaRadio m_radio;
    TdmaListening m_listening;
    TdmaClock m_clock;
    TdmaControlPlane m_control;
    TdmaDataPlane m_data;
    TdmaCellPlane m_cells;
    TdmaTschPlane m_tsch;

    TracedCallback<TdmaState, TdmaState> m_stateTrace;
    std::array<TracedCallback<Ptr<const Packet>>, STOCK_TRACES> m_stockTraces;
    TracedCallback<Ptr<const Packet>, uint8_t, uint8_t> m_sentTrace;
    uint8_t m_lastTries{0};
    TracedCallback<bool> m_powerTrace;
    TracedCallback<Mac16Address> m_parentTrace;
    TracedCallback<std::string> m_schedulerStateTrace;
    TracedCallback<uint16_t> m_slotTrace;
    TracedCallback<uint32_t, uint16_t> m_roundTrace;
    TracedCallback<std::string> m_faultTrace;
    TracedCallback<TdmaRadioState> m_radioStateTrace;
    TracedCallback<Time> m_idleListeningTrace;
    TracedCallback<const TdmaTxItem&> m_enqueueTrace;
    TracedCallback<const TdmaTxItem&> m_txTrace;
    TracedCallback<const TdmaTxItem&> m_txOkTrace;
    TracedCallback<const TdmaTxItem&, TdmaDropReason> m_txDropTrace;
    TracedCallback<Ptr<const Packet>, Mac16Address> m_rxTrace;
    TracedCallback<Ptr<const Packet>, TdmaDropReason> m_rxDropTrace;
    TracedCallback<Ptr<const Packet>> m_controlTxTrace;
    TracedCallback<Ptr<const Packet>> m_frameTxTrace;
    TracedCallback<Ptr<const Packet>> m_snifferTrace;
    TracedCallback<Ptr<const Packet>> m_promiscSnifferTrace;
};

} // namespace ns3

#endif
