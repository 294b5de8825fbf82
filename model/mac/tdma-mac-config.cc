// SPDX-License-Identifier: GPL-2.0-only
// TdmaMac's attributes and trace sources, and the configuration that they make.

#include "tdma-mac.h"

#include "tdma/algorithm.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <cmath>
#include <sstream>

namespace ns3
{

NS_OBJECT_ENSURE_REGISTERED(TdmaMac);

TypeId
TdmaMac::GetTypeId()
{
    static const tdma_config core = tdma_default_config();
    static const tdma_collector_config cells = tdma_default_collector_config();
    static TypeId tid =
        TypeId("ns3::TdmaMac")
            .SetParent<Object>()
            .SetGroupName("LrWpanTdma")
            .AddConstructor<TdmaMac>()
            .AddAttribute("Scheduler",
                          "The algorithm of phase 1: rd-tdma, drand, dtss, fprp, dd-tdma or nama.",
                          StringValue(core.scheduler->name),
                          MakeStringAccessor(&TdmaMac::m_scheduler),
                          MakeStringChecker())
            .AddAttribute("InitialSlots",
                          "S, the slots of phase 1. With 0 the nodes agree on the largest two-hop "
                          "set plus one, which is also the least that is accepted.",
                          UintegerValue(core.initial_slots),
                          MakeUintegerAccessor(&TdmaMac::m_initialSlots),
                          MakeUintegerChecker<uint16_t>(0, TDMA_MAX_SLOTS))
            .AddAttribute("Probabilities",
                          "How RD-TDMA draws slots: evenly, or by the advertised budget.",
                          EnumValue(core.dynamic_probabilities ? DYNAMIC : STATIC),
                          tdma::MakeEnumMemberAccessor(&TdmaMac::m_probabilities),
                          MakeEnumChecker(STATIC, "Static", DYNAMIC, "Dynamic"))
            .AddAttribute("PresetSlot",
                          "The slot that this node starts phase 2 from, or 0 for the one that "
                          "phase 1 finds. Set it on all nodes or none.",
                          UintegerValue(core.preset_slot),
                          MakeUintegerAccessor(&TdmaMac::m_presetSlot),
                          MakeUintegerChecker<uint16_t>(0, TDMA_MAX_SLOTS))
            .AddAttribute("Reducer",
                          "The algorithm of phase 2: claim, dslr or none.",
                          StringValue(core.reducer->name),
                          MakeStringAccessor(&TdmaMac::m_reducer),
                          MakeStringChecker())
            .AddAttribute("ReductionRounds",
                          "Phase 2's budget in rounds of four frames. With 65535 (AUTO_ROUNDS) it "
                          "ends when moving down gains little or nothing.",
                          UintegerValue(core.rounds),
                          MakeUintegerAccessor(&TdmaMac::m_rounds),
                          MakeUintegerChecker<uint16_t>())
            .AddAttribute("ReductionPatience",
                          "The rounds that automatic rounds wait for a node hindered by loss.",
                          UintegerValue(core.patience_rounds),
                          MakeUintegerAccessor(&TdmaMac::m_patience),
                          MakeUintegerChecker<uint8_t>(1))
            .AddAttribute(
                "LinkMargin",
                "How far above the PHY's sensitivity a signal must be to make a link (dB).",
                DoubleValue(0),
                MakeDoubleAccessor(&TdmaMac::m_linkMarginDb),
                MakeDoubleChecker<double>(-10, 100))
            .AddAttribute(
                "InterferenceMargin",
                "A node this much weaker than the weakest link is still kept from disturbing "
                "a receiver (dB). More buys delivery with slots; 0 leaves the two-hop rule. "
                "Control frames are sent louder by as much, so that such nodes are heard.",
                DoubleValue(4),
                MakeDoubleAccessor(&TdmaMac::m_interferenceMarginDb),
                MakeDoubleChecker<double>(0, 20))
            .AddAttribute("TxPower",
                          "The power of data frames and ACKs (dBm).",
                          DoubleValue(0),
                          MakeDoubleAccessor(&TdmaMac::m_txPowerDbm),
                          MakeDoubleChecker<double>(-60, 30))
            .AddAttribute(
                "LocalFrames",
                "Whether a node in a sparse region uses a shorter frame, and sends more often.",
                BooleanValue(core.local_frames),
                MakeBooleanAccessor(&TdmaMac::m_localFrames),
                MakeBooleanChecker())
            .AddAttribute("BroadcastPeriod",
                          "If receiver sets leave out any neighbour, a frame that protects every "
                          "link follows this many data frames. With 0 there is none, and only "
                          "receivers can be reached.",
                          UintegerValue(core.broadcast_period),
                          MakeUintegerAccessor(&TdmaMac::m_broadcastPeriod),
                          MakeUintegerChecker<uint8_t>(0, TDMA_MAX_BROADCAST_PERIOD))
            .AddAttribute("DiscoveryTime",
                          "The least time that a node looks for neighbours.",
                          TimeValue(MicroSeconds(core.discovery_us)),
                          MakeTimeAccessor(&TdmaMac::m_discoveryTime),
                          MakeTimeChecker(Seconds(0), Seconds(3600)))
            .AddAttribute("DiscoveryBeacons",
                          "The fewest beacons sent after the last new neighbour. A node that "
                          "measures loss sends more.",
                          UintegerValue(core.discovery_beacons),
                          MakeUintegerAccessor(&TdmaMac::m_discoveryBeacons),
                          MakeUintegerChecker<uint8_t>(1))
            .AddAttribute("MaxNeighbors",
                          "The neighbours that a node has memory for.",
                          UintegerValue(core.max_neighbors),
                          MakeUintegerAccessor(&TdmaMac::m_maxNeighbors),
                          MakeUintegerChecker<uint16_t>(1, TDMA_MAX_NEIGHBORS))
            .AddAttribute("MaxSlots",
                          "The slots that a node has memory for.",
                          UintegerValue(core.max_slots),
                          MakeUintegerAccessor(&TdmaMac::m_maxSlots),
                          MakeUintegerChecker<uint16_t>(1, TDMA_MAX_SLOTS))
            .AddAttribute("ContentionSpread",
                          "A contention window's length over the airtime of one message from each "
                          "node nearby.",
                          DoubleValue(core.spread_percent / 100.0),
                          MakeDoubleAccessor(&TdmaMac::m_spread),
                          MakeDoubleChecker<double>(0.5, 50))
            .AddAttribute("MinBe",
                          "macMinBE of CSMA/CA, for control frames.",
                          UintegerValue(3),
                          MakeUintegerAccessor(&TdmaMac::m_minBe),
                          MakeUintegerChecker<uint8_t>(0, 8))
            .AddAttribute("MaxBe",
                          "macMaxBE of CSMA/CA, for control frames.",
                          UintegerValue(8),
                          MakeUintegerAccessor(&TdmaMac::m_maxBe),
                          MakeUintegerChecker<uint8_t>(3, 8))
            .AddAttribute("SlotDuration",
                          "The length of a data slot. With 0 it just holds MaxPayload, the guard "
                          "times and, with UseAcks, an ACK; or with Tsch it is 10 ms.",
                          TimeValue(Seconds(0)),
                          MakeTimeAccessor(&TdmaMac::m_slotDuration),
                          MakeTimeChecker(Seconds(0), Seconds(60)))
            .AddAttribute("GuardTime",
                          "The margin on each side of a frame. It must exceed the propagation "
                          "delay. With 0 it "
                          "is 50 us, plus what ClockDrift needs.",
                          TimeValue(Seconds(0)),
                          MakeTimeAccessor(&TdmaMac::m_guard),
                          MakeTimeChecker(Seconds(0), Seconds(1)))
            .AddAttribute("MaxPayload",
                          "The largest packet, in bytes: the device's MTU.",
                          UintegerValue(MAX_PAYLOAD),
                          MakeUintegerAccessor(&TdmaMac::m_maxPayload),
                          MakeUintegerChecker<uint32_t>(1, MAX_PAYLOAD))
            .AddAttribute("QueueLimit",
                          "The packets that the queue holds.",
                          UintegerValue(64),
                          MakeUintegerAccessor(&TdmaMac::m_queueLimit),
                          MakeUintegerChecker<uint32_t>(1))
            .AddAttribute("UseAcks",
                          "Whether unicast frames are acknowledged and retried. With DropIn, the "
                          "default gives way to a SlotDuration that leaves no room.",
                          BooleanValue(true),
                          MakeBooleanAccessor(&TdmaMac::SetUseAcks, &TdmaMac::UsesAcks),
                          MakeBooleanChecker())
            .AddAttribute("MaxRetries",
                          "macMaxFrameRetries: how often an unacknowledged frame is sent again.",
                          UintegerValue(3),
                          MakeUintegerAccessor(&TdmaMac::m_maxRetries),
                          MakeUintegerChecker<uint8_t>(0, 7))
            .AddAttribute("UpkeepInterval",
                          "The time between two windows in which the nodes repair the schedule and "
                          "correct their clocks. With 0 there is no upkeep; 0.5 s is usual.",
                          TimeValue(MicroSeconds(core.upkeep_us)),
                          MakeTimeAccessor(&TdmaMac::m_upkeepInterval),
                          MakeTimeChecker(Seconds(0), Seconds(100)))
            .AddAttribute("UpkeepWindow",
                          "The length of that window, in which no data is sent.",
                          TimeValue(MicroSeconds(core.upkeep_window_us)),
                          MakeTimeAccessor(&TdmaMac::m_upkeepWindow),
                          MakeTimeChecker(Seconds(0), Seconds(100)))
            .AddAttribute("UpkeepNotice",
                          "The intervals from when a longer frame is announced until it is used. "
                          "The news must cross the network in that time.",
                          UintegerValue(core.notice_cycles),
                          MakeUintegerAccessor(&TdmaMac::m_upkeepNotice),
                          MakeUintegerChecker<uint8_t>(2, 50))
            .AddAttribute(
                "SetUpPatience",
                "With upkeep, a node that has waited this long in one phase of the set-up "
                "leaves it, and gets its slot by repair.",
                TimeValue(Seconds(core.setup_patience_s)),
                MakeTimeAccessor(&TdmaMac::m_setUpPatience),
                MakeTimeChecker(Seconds(1), Seconds(UINT16_MAX)))
            .AddAttribute("ClockDrift",
                          "Each clock is off by a random rate of up to this many ppm, either way.",
                          DoubleValue(core.drift_ppm),
                          MakeDoubleAccessor(&TdmaMac::m_driftPpm),
                          MakeDoubleChecker<double>(0, 1000))
            .AddAttribute("ClockOffset",
                          "With ClockDrift, each clock starts from a random time of up to this.",
                          TimeValue(Seconds(1)),
                          MakeTimeAccessor(&TdmaMac::m_clockOffset),
                          MakeTimeChecker(Seconds(0), Seconds(1e8)))
            .AddAttribute("LearnClockRate",
                          "With ClockDrift, whether a node learns how fast the network's time "
                          "runs. That shortens the guard time.",
                          BooleanValue(true),
                          MakeBooleanAccessor(&TdmaMac::m_learnsClockRate),
                          MakeBooleanChecker())
            .AddAttribute("TimestampError",
                          "The time of each frame received is off by a random error of up to this, "
                          "either way.",
                          TimeValue(Seconds(0)),
                          MakeTimeAccessor(&TdmaMac::m_timestampError),
                          MakeTimeChecker(Seconds(0), MicroSeconds(100)))
            .AddAttribute("RssiError",
                          "Each radio reads all signal strengths off by a random error of up to "
                          "this, either way (dB).",
                          DoubleValue(0),
                          MakeDoubleAccessor(&TdmaMac::m_rssiErrorDb),
                          MakeDoubleChecker<double>(0, 10))
            .AddAttribute("RssiNoise",
                          "The standard deviation of a further error in each reading (dB).",
                          DoubleValue(0),
                          MakeDoubleAccessor(&TdmaMac::m_rssiNoiseDb),
                          MakeDoubleChecker<double>(0, 10))
            .AddAttribute("RssiStep",
                          "Readings are rounded to this (dB), unless it is 0.",
                          DoubleValue(0),
                          MakeDoubleAccessor(&TdmaMac::m_rssiStepDb),
                          MakeDoubleChecker<double>(0, 10))
            .AddAttribute(
                "Receiver",
                "With Capture, the radio leaves a frame for a stronger one that starts within its "
                "sync header. With Stock, the PHY decides as this release of ns-3 has it. Auto is "
                "Capture with ClockDrift.",
                EnumValue(AUTO_RECEIVER),
                tdma::MakeEnumMemberAccessor(&TdmaMac::m_receiver),
                MakeEnumChecker(AUTO_RECEIVER, "Auto", STOCK_RECEIVER, "Stock", CAPTURE, "Capture"))
            .AddAttribute("MaxTxPower",
                          "The most that the radio can send (dBm). Control frames stay within it, "
                          "unless they could then not reach the InterferenceMargin.",
                          DoubleValue(4),
                          MakeDoubleAccessor(&TdmaMac::m_maxTxPowerDbm),
                          MakeDoubleChecker<double>(-60, 60))
            .AddAttribute("DropIn",
                          "Whether it suits a script that was written for the stock device: data "
                          "goes by contention until there are slots, weak links are tried, upkeep "
                          "is turned on when the network changes, and an idle run ends. Otherwise "
                          "packets wait for the schedule, and only the attributes count.",
                          BooleanValue(true),
                          MakeBooleanAccessor(&TdmaMac::m_isDropIn),
                          MakeBooleanChecker())
            .AddAttribute("Cells",
                          "Whether the nodes build a tree to the sink, and give each of its links "
                          "as many cells as its traffic needs. It needs an UpkeepInterval.",
                          BooleanValue(false),
                          MakeBooleanAccessor(&TdmaMac::m_hasCells),
                          MakeBooleanChecker())
            .AddAttribute("Sink",
                          "With Cells or Tsch: whether this node is the sink, and TSCH's "
                          "coordinator. Exactly one must be.",
                          BooleanValue(false),
                          MakeBooleanAccessor(&TdmaMac::m_isSink),
                          MakeBooleanChecker())
            .AddAttribute("FollowNextHop",
                          "With Cells: whether the parent is the one given by SetNextHop, wherever "
                          "that link is usable.",
                          BooleanValue(false),
                          MakeBooleanAccessor(&TdmaMac::m_followsNextHop),
                          MakeBooleanChecker())
            .AddAttribute("RfChannels",
                          "With Cells or Tsch: the channels in use, counted from the PHY's own.",
                          UintegerValue(cells.channels),
                          MakeUintegerAccessor(&TdmaMac::m_rfChannels),
                          MakeUintegerChecker<uint8_t>(1, TDMA_MAX_CHANNELS))
            .AddAttribute("Spare",
                          "With Cells: a link may have up to this many times the cells that its "
                          "traffic needs. More buys delay with energy.",
                          UintegerValue(cells.spare),
                          MakeUintegerAccessor(&TdmaMac::m_spare),
                          MakeUintegerChecker<uint8_t>(1))
            .AddAttribute("CellFrame",
                          "With Cells: the slots in their frame, from 8. With 0 it is 108, or 216 "
                          "on fewer than 6 channels.",
                          UintegerValue(cells.frame),
                          MakeUintegerAccessor(&TdmaMac::m_cellFrame),
                          MakeUintegerChecker<uint8_t>())
            .AddAttribute("ProtectedShare",
                          "With Cells: the share of the time for the protected slots, which carry "
                          "the handshake and all data that is not for the parent.",
                          DoubleValue(cells.protected_permille / 1000.0),
                          MakeDoubleAccessor(&TdmaMac::m_protectedShare),
                          MakeDoubleChecker<double>(0.01, 0.9))
            .AddAttribute(
                "Tsch",
                "If set, the MAC is TSCH with this scheduler: tsch-minimal, orchestra or msf.",
                StringValue(""),
                MakeStringAccessor(&TdmaMac::m_tschScheduler),
                MakeStringChecker())
            .AddAttribute(
                "StartJoined",
                "With Tsch: whether the node starts in time with the others, and does not scan.",
                BooleanValue(false),
                MakeBooleanAccessor(&TdmaMac::m_startsJoined),
                MakeBooleanChecker())
            .AddAttribute(
                "SkipIdleSlots",
                "Whether a slot in which nothing can be heard is booked without being simulated, "
                "for speed. "
                "IdleListening then stands in for RadioState and the PHY's traces. Set it on all "
                "devices of a TdmaFastChannel or on none, and not with an energy source.",
                BooleanValue(false),
                MakeBooleanAccessor(&TdmaMac::m_skipsIdleSlots),
                MakeBooleanChecker())
            .AddAttribute("BypassPhy",
                          "Whether a TdmaFastChannel stands in for the PHY, for speed. The PHY's "
                          "traces then stay silent. Set it on all devices of a channel or on none.",
                          BooleanValue(false),
                          MakeBooleanAccessor(&TdmaMac::m_bypassesPhy),
                          MakeBooleanChecker())
            .AddAttribute(
                "AbortOnFault",
                "Whether a fault ends the simulation with its message. Otherwise only the "
                "node stops, and the Fault trace source tells why.",
                BooleanValue(true),
                MakeBooleanAccessor(&TdmaMac::m_abortOnFault),
                MakeBooleanChecker())
            .AddTraceSource("State",
                            "The node has entered another phase.",
                            MakeTraceSourceAccessor(&TdmaMac::m_stateTrace),
                            "ns3::TdmaMac::StateCallback")
            .AddTraceSource("Power",
                            "The node has been switched on or off.",
                            MakeTraceSourceAccessor(&TdmaMac::m_powerTrace),
                            "ns3::TdmaMac::PowerCallback")
            .AddTraceSource(
                "Parent",
                "With Cells: the node has a new parent or, with the broadcast address, none.",
                MakeTraceSourceAccessor(&TdmaMac::m_parentTrace),
                "ns3::TdmaMac::ParentCallback")
            .AddTraceSource("SchedulerState",
                            "The scheduler's own state: CS, VS, SS or TS for RD-TDMA.",
                            MakeTraceSourceAccessor(&TdmaMac::m_schedulerStateTrace),
                            "ns3::TdmaMac::TextCallback")
            .AddTraceSource("Slot",
                            "The node owns a new slot or, with 0, none.",
                            MakeTraceSourceAccessor(&TdmaMac::m_slotTrace),
                            "ns3::TdmaMac::SlotCallback")
            .AddTraceSource("Round",
                            "A round of phase 2 has ended, with the node in this slot.",
                            MakeTraceSourceAccessor(&TdmaMac::m_roundTrace),
                            "ns3::TdmaMac::RoundCallback")
            .AddTraceSource("Fault",
                            "The node has stopped, for this reason.",
                            MakeTraceSourceAccessor(&TdmaMac::m_faultTrace),
                            "ns3::TdmaMac::TextCallback")
            .AddTraceSource("RadioState",
                            "The radio is now off, receiving or sending, turnarounds included.",
                            MakeTraceSourceAccessor(&TdmaMac::m_radioStateTrace),
                            "ns3::TdmaMac::RadioStateCallback")
            .AddTraceSource("FrameTx",
                            "A frame of any kind goes on the air.",
                            MakeTraceSourceAccessor(&TdmaMac::m_frameTxTrace),
                            "ns3::Packet::TracedCallback")
            .AddTraceSource("IdleListening",
                            "With SkipIdleSlots: the radio has listened for this long, while "
                            "RadioState had it off.",
                            MakeTraceSourceAccessor(&TdmaMac::m_idleListeningTrace),
                            "ns3::Time::TracedCallback")
            .AddTraceSource("MacTxEnqueue",
                            "A packet has been queued.",
                            AlsoStock(ENQUEUE, MakeTraceSourceAccessor(&TdmaMac::m_enqueueTrace)),
                            "ns3::TdmaMac::ItemCallback")
            .AddTraceSource("MacTx",
                            "A packet is sent for the first time.",
                            AlsoStock(TX, MakeTraceSourceAccessor(&TdmaMac::m_txTrace)),
                            "ns3::TdmaMac::ItemCallback")
            .AddTraceSource("MacTxOk",
                            "A packet has been sent and, if that was asked, acknowledged.",
                            AlsoStock(TX_OK, MakeTraceSourceAccessor(&TdmaMac::m_txOkTrace)),
                            "ns3::TdmaMac::ItemCallback")
            .AddTraceSource("MacTxDrop",
                            "The sender has given up a packet, for this reason.",
                            AlsoStock(TX_DROP, MakeTraceSourceAccessor(&TdmaMac::m_txDropTrace)),
                            "ns3::TdmaMac::TxDropCallback")
            .AddTraceSource("MacRx",
                            "A packet for this node goes up the stack.",
                            AlsoStock(RX, MakeTraceSourceAccessor(&TdmaMac::m_rxTrace)),
                            "ns3::TdmaMac::RxCallback")
            .AddTraceSource("MacRxDrop",
                            "A packet for this node is discarded, for this reason.",
                            AlsoStock(RX_DROP, MakeTraceSourceAccessor(&TdmaMac::m_rxDropTrace)),
                            "ns3::TdmaMac::RxDropCallback")
            .AddTraceSource("ControlTx",
                            "A control message is handed to the radio.",
                            MakeTraceSourceAccessor(&TdmaMac::m_controlTxTrace),
                            "ns3::Packet::TracedCallback")
            .AddTraceSource("Sniffer",
                            "A frame is sent, or one for this node is received.",
                            MakeTraceSourceAccessor(&TdmaMac::m_snifferTrace),
                            "ns3::Packet::TracedCallback")
            .AddTraceSource("PromiscSniffer",
                            "A frame is sent, or any is received.",
                            MakeTraceSourceAccessor(&TdmaMac::m_promiscSnifferTrace),
                            "ns3::Packet::TracedCallback");
    static TypeId whole = AddBuiltInSettings(AddStockTraces(tid));
    return whole;
}

tdma_config
TdmaMac::MakeConfig() const
{
    static const uint16_t noReceiver = 0;
    tdma_config config = tdma_default_config();
    config.address = TdmaAddressToInt(m_address);
    if (m_receivers)
    {
        config.receivers = m_receivers->empty() ? &noReceiver : m_receivers->data();
        config.receiver_count = static_cast<uint16_t>(m_receivers->size());
    }
    config.max_neighbors = m_maxNeighbors;
    config.max_slots = m_maxSlots;
    int16_t powerCdbm = TdmaToCentiDbm(GetControlPowerDbm());
    config.link_rssi_cdbm =
        static_cast<int16_t>(TdmaToCentiDbm(GetInterferenceGainDb()) + powerCdbm);
    config.data_rssi_cdbm = static_cast<int16_t>(TdmaToCentiDbm(GetLinkGainDb()) + powerCdbm);
    config.local_frames = m_localFrames;
    config.discovery_us = static_cast<uint32_t>(m_discoveryTime.GetMicroSeconds());
    config.discovery_beacons = m_discoveryBeacons;
    config.spread_percent = static_cast<uint16_t>(std::lround(m_spread * 100));
    ChooseAlgorithms(config);
    config.initial_slots = m_initialSlots;
    config.preset_slot = m_presetSlot;
    config.broadcast_period = m_broadcastPeriod;
    config.rounds = m_rounds;
    config.patience_rounds = m_patience;
    config.upkeep_us = static_cast<uint32_t>(m_upkeepInterval.GetMicroSeconds());
    config.upkeep_window_us = static_cast<uint32_t>(m_upkeepWindow.GetMicroSeconds());
    config.notice_cycles = m_upkeepNotice;
    config.setup_patience_s = static_cast<uint16_t>(m_setUpPatience.GetSeconds());
    config.drift_ppm = static_cast<uint16_t>(std::ceil(m_driftPpm));
    config.has_cells = m_hasCells;
    config.learns_clock_rate = m_learnsClockRate;
    config.timestamp_error_us = static_cast<uint8_t>(m_timestampError.GetMicroSeconds());
    config.rssi_error_cdb = static_cast<uint16_t>(
        std::ceil(100 * std::max({m_rssiErrorDb, m_rssiNoiseDb, m_rssiStepDb / 2})));
    config.guard_us = static_cast<uint32_t>(GetGuardTime().GetMicroSeconds());
    config.data_slot_us = static_cast<uint32_t>(GetSlotDuration().GetMicroSeconds());
    return config;
}

TdmaDataPlane::Settings
TdmaMac::MakeDataSettings() const
{
    return {m_queueLimit, m_maxPayload, UsesAcks(), m_maxRetries, GetGuardTime(), m_txPowerDbm};
}

Time
TdmaMac::GetGuardTime() const
{
    tdma_config config = tdma_default_config();
    config.upkeep_us = static_cast<uint32_t>(m_upkeepInterval.GetMicroSeconds());
    config.drift_ppm = static_cast<uint16_t>(std::ceil(m_driftPpm));
    config.learns_clock_rate = m_learnsClockRate;
    return MicroSeconds(m_guard.IsZero() ? config.guard_us + tdma_drift_guard_us(&config)
                                         : m_guard.GetMicroSeconds());
}

double
TdmaMac::GetUpkeepShare() const
{
    tdma_config config = MakeConfig();
    if (m_given || config.upkeep_us == 0)
    {
        return 0;
    }
    double windows = static_cast<double>(config.upkeep_window_us) / tdma_cycle_us(&config);
    double seconds = m_firstReady ? (Simulator::Now() - *m_firstReady).GetSeconds() : 0;
    return windows + (seconds > 0 ? m_control.GetTimeTakenFromData().GetSeconds() / seconds : 0);
}

Time
TdmaMac::GetSlotDuration() const
{
    if (HasTsch() && m_slotDuration.IsZero())
    {
        return MicroSeconds(TDMA_TSCH_SLOT_US);
    }
    return MicroSeconds(m_slotDuration.IsZero()
                            ? TdmaDataPlane::GetLayout(MakeDataSettings()).length_us
                            : m_slotDuration.GetMicroSeconds());
}

uint32_t
TdmaMac::GetMaxPayload() const
{
    return m_maxPayload;
}

double
TdmaMac::GetLinkGainDb() const
{
    Ptr<tdma::Phy> phy = m_radio.GetPhy();
    return (phy ? tdma::GetSensitivityDbm(phy) : tdma::SENSITIVITY_DBM) + m_linkMarginDb -
           m_txPowerDbm;
}

double
TdmaMac::GetInterferenceGainDb() const
{
    return GetLinkGainDb() - m_interferenceMarginDb;
}

double
TdmaMac::GetControlPowerDbm() const
{
    // Loud enough for handshakes with the weakest interferer, whatever margin the data makes do
    // with.
    constexpr double HANDSHAKE_MARGIN_DB = 4;
    double boostDb = m_interferenceMarginDb + std::max(0.0, HANDSHAKE_MARGIN_DB - m_linkMarginDb);
    // But no louder than the radio can send, as long as that interferer hears them at all.
    boostDb = std::min(
        boostDb,
        std::max({0.0, m_maxTxPowerDbm - m_txPowerDbm, m_interferenceMarginDb - m_linkMarginDb}));
    // In whole hundredths, so that a threshold on signal strength is exactly one on gain.
    return std::round(100 * (m_txPowerDbm + (m_interferenceMarginDb > 0 ? boostDb : 0))) / 100;
}

bool
TdmaMac::UsesCapture() const
{
    return m_receiver == CAPTURE || (m_receiver == AUTO_RECEIVER && m_driftPpm > 0);
}

std::string
TdmaMac::GetConfigurationError() const
{
    if ((m_skipsIdleSlots || m_bypassesPhy) && m_isDropIn)
    {
        return std::string(m_skipsIdleSlots ? "SkipIdleSlots" : "BypassPhy") +
               " needs DropIn to be off";
    }
    if (HasTsch())
    {
        return GetTschError();
    }
    constexpr uint32_t LEAST_GUARD_US = 10;
    tdma_config config = MakeConfig();
    uint32_t neededUs = TdmaDataPlane::GetLayout(MakeDataSettings()).length_us;
    std::ostringstream error;
    if (!config.scheduler)
    {
        error << "there is no Scheduler named '" << m_scheduler << "'";
    }
    else if (!config.reducer && m_reducer != "none")
    {
        error << "there is no Reducer named '" << m_reducer << "'";
    }
    else if (config.data_slot_us < neededUs)
    {
        error << "a SlotDuration of " << config.data_slot_us << " us is too short: a MaxPayload of "
              << m_maxPayload << " bytes" << (UsesAcks() ? ", its ACK" : "")
              << " and the guard times need " << neededUs << " us";
    }
    else if (config.guard_us < std::max(LEAST_GUARD_US, tdma_drift_guard_us(&config)))
    {
        error << "a GuardTime of " << config.guard_us << " us is too short: it must be at least "
              << LEAST_GUARD_US << " us, and ClockDrift at this UpkeepInterval needs "
              << tdma_drift_guard_us(&config) << " us";
    }
    else if (m_given && m_driftPpm > 0)
    {
        error << "nothing corrects ClockDrift under a schedule that is given from outside";
    }
    else if (tdma_check_config(&config) == TDMA_BAD_WINDOW)
    {
        error << "UpkeepWindow must be shorter than UpkeepInterval and, with a guard time of "
              << config.guard_us << " us, at least " << tdma_least_window_us(&config) << " us";
    }
    else if (m_hasCells && (m_given || m_localFrames || m_receivers))
    {
        error
            << "Cells need a schedule that the nodes make, with global frames and no receiver sets";
    }
    else if (tdma_collector_config cells = MakeCellConfig();
             m_hasCells && tdma_check_config(&config) == TDMA_OK &&
             tdma_collector_size(&cells, &config) == 0)
    {
        error << "Cells need a CellFrame of at least 8, and an UpkeepInterval that holds a "
                 "protected slot and a cell";
    }
    else if (m_minBe > m_maxBe)
    {
        error << "MinBe is larger than MaxBe";
    }
    else if (TdmaIsGroup(m_address))
    {
        error << TdmaAddressToString(m_address) << " is a broadcast or multicast address";
    }
    else if (tdma_check_config(&config) != TDMA_OK)
    {
        error << tdma_status_text(tdma_check_config(&config));
    }
    return error.str();
}

} // namespace ns3
