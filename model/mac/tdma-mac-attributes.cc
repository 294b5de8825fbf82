// SPDX-License-Identifier: GPL-2.0-only
// TdmaMac's own attributes.

#include "tdma-mac-accessors.h"

#include "tdma/algorithm.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

namespace ns3
{

NS_OBJECT_ENSURE_REGISTERED(TdmaMac);

TypeId
TdmaMac::GetTypeId()
{
    static TypeId tid = Accessors::AddBuiltInSettings(
        Accessors::AddTraceSources(Accessors::AddAttributes(TypeId("ns3::TdmaMac")
                                                                .SetParent<Object>()
                                                                .SetGroupName("LrWpanTdma")
                                                                .AddConstructor<TdmaMac>())));
    return tid;
}

TypeId
TdmaMac::Accessors::AddAttributes(TypeId tid)
{
    using Settings = TdmaMacSettings;
    const tdma_config core = tdma_default_config();
    const tdma_collector_config cells = tdma_default_collector_config();
    auto useAcks = Through<BooleanValue>(
        [](Settings& settings, const BooleanValue& value) {
            // The first value is the default, which ns-3 sets as it makes the object.
            settings.data.isUseAcksGiven = settings.data.useAcks.has_value();
            settings.data.useAcks = value.Get();
        },
        [](const Settings& settings) { return BooleanValue(settings.UsesAcks()); });
    return tid
        .AddAttribute("Scheduler",
                      "The algorithm of phase 1: rd-tdma, drand, dtss, fprp, dd-tdma or nama.",
                      StringValue(core.scheduler->name),
                      Field<StringValue>(&Settings::ownSlot, &Settings::OwnSlot::scheduler),
                      MakeStringChecker())
        .AddAttribute("InitialSlots",
                      "S, the slots of phase 1. With 0 the nodes agree on the largest two-hop "
                      "set plus one, which is also the least that is accepted.",
                      UintegerValue(core.initial_slots),
                      Field<UintegerValue>(&Settings::ownSlot, &Settings::OwnSlot::initialSlots),
                      MakeUintegerChecker<uint16_t>(0, TDMA_MAX_SLOTS))
        .AddAttribute(
            "Probabilities",
            "How RD-TDMA draws slots: evenly, or by the advertised budget.",
            EnumValue(core.dynamic_probabilities ? DYNAMIC : STATIC),
            Field<decltype(EnumValue(STATIC))>(&Settings::ownSlot,
                                               &Settings::OwnSlot::hasDynamicProbabilities),
            MakeEnumChecker(STATIC, "Static", DYNAMIC, "Dynamic"))
        .AddAttribute("PresetSlot",
                      "The slot that this node starts phase 2 from, or 0 for the one that "
                      "phase 1 finds. Set it on all nodes or none.",
                      UintegerValue(core.preset_slot),
                      Field<UintegerValue>(&Settings::ownSlot, &Settings::OwnSlot::presetSlot),
                      MakeUintegerChecker<uint16_t>(0, TDMA_MAX_SLOTS))
        .AddAttribute("Reducer",
                      "The algorithm of phase 2: claim, dslr or none.",
                      StringValue(core.reducer->name),
                      Field<StringValue>(&Settings::ownSlot, &Settings::OwnSlot::reducer),
                      MakeStringChecker())
        .AddAttribute("ReductionRounds",
                      "Phase 2's budget in rounds of four slotframes. With 65535 (AUTO_ROUNDS) it "
                      "ends when moving down gains little or nothing.",
                      UintegerValue(core.rounds),
                      Field<UintegerValue>(&Settings::ownSlot, &Settings::OwnSlot::rounds),
                      MakeUintegerChecker<uint16_t>())
        .AddAttribute("ReductionPatience",
                      "The rounds that automatic rounds wait for a node hindered by loss.",
                      UintegerValue(core.patience_rounds),
                      Field<UintegerValue>(&Settings::ownSlot, &Settings::OwnSlot::patience),
                      MakeUintegerChecker<uint8_t>(1))
        .AddAttribute("LinkMargin",
                      "How far above the PHY's sensitivity a signal must be to make a link (dB).",
                      DoubleValue(0),
                      Field<DoubleValue>(&Settings::radio, &Settings::Radio::linkMarginDb),
                      MakeDoubleChecker<double>(-10, 100))
        .AddAttribute("InterferenceMargin",
                      "A node this much weaker than the weakest link is still kept from disturbing "
                      "a receiver (dB). More buys delivery with slots; 0 leaves the two-hop rule. "
                      "Control frames are sent louder by as much, so that such nodes are heard.",
                      DoubleValue(4),
                      Field<DoubleValue>(&Settings::radio, &Settings::Radio::interferenceMarginDb),
                      MakeDoubleChecker<double>(0, 20))
        .AddAttribute("TxPower",
                      "The power of data frames and ACKs (dBm).",
                      DoubleValue(0),
                      Field<DoubleValue>(&Settings::radio, &Settings::Radio::txPowerDbm),
                      MakeDoubleChecker<double>(-60, 30))
        .AddAttribute(
            "LocalFrames",
            "Whether a node in a sparse region uses a shorter slotframe, and sends more often.",
            BooleanValue(core.local_frames),
            Field<BooleanValue>(&Settings::ownSlot, &Settings::OwnSlot::localFrames),
            MakeBooleanChecker())
        .AddAttribute("BroadcastPeriod",
                      "If receiver sets leave out any neighbour, a slotframe that protects every "
                      "link follows this many data slotframes. With 0 there is none, and only "
                      "receivers can be reached.",
                      UintegerValue(core.broadcast_period),
                      Field<UintegerValue>(&Settings::ownSlot, &Settings::OwnSlot::broadcastPeriod),
                      MakeUintegerChecker<uint8_t>(0, TDMA_MAX_BROADCAST_PERIOD))
        .AddAttribute("DiscoveryTime",
                      "The least time that a node looks for neighbours.",
                      TimeValue(MicroSeconds(core.discovery_us)),
                      Field<TimeValue>(&Settings::ownSlot, &Settings::OwnSlot::discoveryTime),
                      MakeTimeChecker(Seconds(0), Seconds(3600)))
        .AddAttribute(
            "DiscoveryBeacons",
            "The fewest beacons sent after the last new neighbour. A node that "
            "measures loss sends more.",
            UintegerValue(core.discovery_beacons),
            Field<UintegerValue>(&Settings::ownSlot, &Settings::OwnSlot::discoveryBeacons),
            MakeUintegerChecker<uint8_t>(1))
        .AddAttribute("MaxNeighbors",
                      "The neighbours that a node has memory for.",
                      UintegerValue(core.max_neighbors),
                      Field<UintegerValue>(&Settings::node, &Settings::Node::maxNeighbors),
                      MakeUintegerChecker<uint16_t>(1, TDMA_MAX_NEIGHBORS))
        .AddAttribute("MaxSlots",
                      "The slots that a node has memory for.",
                      UintegerValue(core.max_slots),
                      Field<UintegerValue>(&Settings::ownSlot, &Settings::OwnSlot::maxSlots),
                      MakeUintegerChecker<uint16_t>(1, TDMA_MAX_SLOTS))
        .AddAttribute("ContentionSpread",
                      "A contention window's length over the airtime of one message from each "
                      "node nearby.",
                      DoubleValue(core.spread_percent / 100.0),
                      Field<DoubleValue>(&Settings::ownSlot, &Settings::OwnSlot::spread),
                      MakeDoubleChecker<double>(0.5, 50))
        .AddAttribute("MinBe",
                      "macMinBE of CSMA/CA, for control frames.",
                      UintegerValue(3),
                      Field<UintegerValue>(&Settings::ownSlot, &Settings::OwnSlot::minBe),
                      MakeUintegerChecker<uint8_t>(0, 8))
        .AddAttribute("MaxBe",
                      "macMaxBE of CSMA/CA, for control frames.",
                      UintegerValue(8),
                      Field<UintegerValue>(&Settings::ownSlot, &Settings::OwnSlot::maxBe),
                      MakeUintegerChecker<uint8_t>(3, 8))
        .AddAttribute("SlotDuration",
                      "The length of a data slot. With 0 it just holds MaxPayload, the guard "
                      "times and, with UseAcks, an ACK; or with Tsch it is 10 ms.",
                      TimeValue(Seconds(0)),
                      Field<TimeValue>(&Settings::data, &Settings::Data::slotDuration),
                      MakeTimeChecker(Seconds(0), Seconds(60)))
        .AddAttribute("GuardTime",
                      "The margin on each side of a frame. It must exceed the propagation "
                      "delay. With 0 it "
                      "is 50 us, plus what ClockDrift needs.",
                      TimeValue(Seconds(0)),
                      Field<TimeValue>(&Settings::data, &Settings::Data::guard),
                      MakeTimeChecker(Seconds(0), Seconds(1)))
        .AddAttribute("MaxPayload",
                      "The largest packet, in bytes: the device's MTU.",
                      UintegerValue(MAX_PAYLOAD),
                      Field<UintegerValue>(&Settings::data, &Settings::Data::maxPayload),
                      MakeUintegerChecker<uint32_t>(1, MAX_PAYLOAD))
        .AddAttribute("QueueLimit",
                      "The packets that the queue holds.",
                      UintegerValue(64),
                      Field<UintegerValue>(&Settings::data, &Settings::Data::queueLimit),
                      MakeUintegerChecker<uint32_t>(1))
        .AddAttribute("UseAcks",
                      "Whether unicast frames are acknowledged and retried. With DropIn, the "
                      "default gives way to a SlotDuration that leaves no room.",
                      BooleanValue(true),
                      useAcks,
                      MakeBooleanChecker())
        .AddAttribute("MaxRetries",
                      "macMaxFrameRetries: how often an unacknowledged frame is sent again.",
                      UintegerValue(3),
                      Field<UintegerValue>(&Settings::data, &Settings::Data::maxRetries),
                      MakeUintegerChecker<uint8_t>(0, 7))
        .AddAttribute("UpkeepInterval",
                      "The time between two windows in which the nodes repair the schedule and "
                      "correct their clocks. With 0 there is no upkeep; 0.5 s is usual.",
                      TimeValue(MicroSeconds(core.upkeep_us)),
                      Field<TimeValue>(&Settings::ownSlot, &Settings::OwnSlot::upkeepInterval),
                      MakeTimeChecker(Seconds(0), Seconds(100)))
        .AddAttribute("UpkeepWindow",
                      "The length of that window, in which no data is sent.",
                      TimeValue(MicroSeconds(core.upkeep_window_us)),
                      Field<TimeValue>(&Settings::ownSlot, &Settings::OwnSlot::upkeepWindow),
                      MakeTimeChecker(Seconds(0), Seconds(100)))
        .AddAttribute("UpkeepNotice",
                      "The intervals from when a longer slotframe is announced until it is used. "
                      "The news must cross the network in that time.",
                      UintegerValue(core.notice_cycles),
                      Field<UintegerValue>(&Settings::ownSlot, &Settings::OwnSlot::upkeepNotice),
                      MakeUintegerChecker<uint8_t>(2, 50))
        .AddAttribute("KeepReducing",
                      "With upkeep: phase 2 goes on while data flows, in at most this share of the "
                      "time, until it gains no more. With 0 it does not.",
                      DoubleValue(0),
                      Field<DoubleValue>(&Settings::ownSlot, &Settings::OwnSlot::keepReducing),
                      MakeDoubleChecker<double>(0, 0.5))
        .AddAttribute("SetUpPatience",
                      "With upkeep, a node that has waited this long in one phase of the set-up "
                      "leaves it, and gets its slot by repair.",
                      TimeValue(Seconds(core.setup_patience_s)),
                      Field<TimeValue>(&Settings::ownSlot, &Settings::OwnSlot::setUpPatience),
                      MakeTimeChecker(Seconds(1), Seconds(UINT16_MAX)))
        .AddAttribute(
            "ClockDrift",
            "Each clock is off by a random rate of up to this many ppm, either way.",
            DoubleValue(core.drift_ppm),
            Field<DoubleValue>(&Settings::hardware, &TdmaHardwareErrors::Settings::driftPpm),
            MakeDoubleChecker<double>(0, 1000))
        .AddAttribute(
            "ClockWander",
            "With ClockDrift, temperature moves each clock's rate up and down over this many ppm, "
            "once in 10 to 60 minutes. The rate stays within ClockDrift.",
            DoubleValue(0),
            Field<DoubleValue>(&Settings::hardware, &TdmaHardwareErrors::Settings::wanderPpm),
            MakeDoubleChecker<double>(0, 1000))
        .AddAttribute(
            "ClockOffset",
            "With ClockDrift, each clock starts from a random time of up to this.",
            TimeValue(Seconds(1)),
            Field<TimeValue>(&Settings::hardware, &TdmaHardwareErrors::Settings::clockOffset),
            MakeTimeChecker(Seconds(0), Seconds(1e8)))
        .AddAttribute("LearnClockRate",
                      "With ClockDrift, whether a node learns how fast the network's time "
                      "runs. That shortens the guard time.",
                      BooleanValue(true),
                      Field<BooleanValue>(&Settings::ownSlot, &Settings::OwnSlot::learnsClockRate),
                      MakeBooleanChecker())
        .AddAttribute(
            "TimestampError",
            "The time of each frame received is off by a random error of up to this, "
            "either way.",
            TimeValue(Seconds(0)),
            Field<TimeValue>(&Settings::hardware, &TdmaHardwareErrors::Settings::timestampError),
            MakeTimeChecker(Seconds(0), MicroSeconds(100)))
        .AddAttribute(
            "RssiError",
            "Each radio reads all signal strengths off by a random error of up to "
            "this, either way (dB).",
            DoubleValue(0),
            Field<DoubleValue>(&Settings::hardware, &TdmaHardwareErrors::Settings::rssiErrorDb),
            MakeDoubleChecker<double>(0, 10))
        .AddAttribute(
            "RssiNoise",
            "The standard deviation of a further error in each reading (dB).",
            DoubleValue(0),
            Field<DoubleValue>(&Settings::hardware, &TdmaHardwareErrors::Settings::rssiNoiseDb),
            MakeDoubleChecker<double>(0, 10))
        .AddAttribute(
            "RssiStep",
            "Readings are rounded to this (dB), unless it is 0.",
            DoubleValue(0),
            Field<DoubleValue>(&Settings::hardware, &TdmaHardwareErrors::Settings::rssiStepDb),
            MakeDoubleChecker<double>(0, 10))
        .AddAttribute(
            "Receiver",
            "With Capture, the radio leaves a frame for a stronger one that starts within its "
            "sync header. With Stock, the PHY decides as this release of ns-3 has it. Auto is "
            "Capture with ClockDrift.",
            EnumValue(AUTO_RECEIVER),
            Field<decltype(EnumValue(CAPTURE))>(&Settings::radio, &Settings::Radio::receiver),
            MakeEnumChecker(AUTO_RECEIVER, "Auto", STOCK_RECEIVER, "Stock", CAPTURE, "Capture"))
        .AddAttribute("MaxTxPower",
                      "The most that the radio can send (dBm). Control frames stay within it, and "
                      "the InterferenceMargin shrinks to what they can then reach.",
                      DoubleValue(4),
                      Field<DoubleValue>(&Settings::radio, &Settings::Radio::maxTxPowerDbm),
                      MakeDoubleChecker<double>(-60, 60))
        .AddAttribute("DropIn",
                      "Whether it suits a script that was written for the stock device: data "
                      "goes by contention until there are slots, weak links are tried, upkeep "
                      "is turned on when the network changes, and an idle run ends. Otherwise "
                      "packets wait for the schedule, and only the attributes count.",
                      BooleanValue(true),
                      Field<BooleanValue>(&Settings::node, &Settings::Node::isDropIn),
                      MakeBooleanChecker())
        .AddAttribute("Cells",
                      "Whether the nodes build a tree to the sink, and give each of its links "
                      "as many cells as its traffic needs. It needs an UpkeepInterval.",
                      BooleanValue(false),
                      Field<BooleanValue>(&Settings::cells, &Settings::Cells::isOn),
                      MakeBooleanChecker())
        .AddAttribute("Sink",
                      "With Cells or Tsch: whether this node is a sink, and a coordinator of TSCH. "
                      "One must be. Several need a TdmaRoutingHelper.",
                      BooleanValue(false),
                      Field<BooleanValue>(&Settings::node, &Settings::Node::isSink),
                      MakeBooleanChecker())
        .AddAttribute("FollowNextHop",
                      "With Cells: whether the parent is the one given by SetNextHop, wherever "
                      "that link is usable.",
                      BooleanValue(false),
                      Field<BooleanValue>(&Settings::cells, &Settings::Cells::followsNextHop),
                      MakeBooleanChecker())
        .AddAttribute(
            "RfChannels",
            "The channels in use, counted from the PHY's own. With 0, Cells and Tsch use 16, "
            "and a MAC with a slot for each node uses one. With more, it hops.",
            UintegerValue(0),
            Through<UintegerValue>(
                [](Settings& settings, const UintegerValue& value) {
                    settings.radio.channels = static_cast<uint8_t>(value.Get());
                },
                [](const Settings& settings) { return UintegerValue(settings.GetRfChannels()); }),
            MakeUintegerChecker<uint8_t>(0, TDMA_MAX_CHANNELS))
        .AddAttribute(
            "Hopping",
            "If set, the IEEE channels to use in their order, such as 15,25,26,20. It sets "
            "RfChannels.",
            StringValue(""),
            Through<StringValue>(
                [](Settings& settings, const StringValue& value) {
                    settings.radio.hopping = value.Get();
                    if (auto numbers = settings.GetHopping(); numbers && !numbers->empty())
                    {
                        settings.radio.channels = static_cast<uint8_t>(numbers->size());
                    }
                },
                [](const Settings& settings) { return StringValue(settings.radio.hopping); }),
            MakeStringChecker())
        .AddAttribute("Spare",
                      "With Cells: if not 0, a link may have up to this many times the cells that "
                      "its traffic needs, and DelayGoal is not used.",
                      UintegerValue(cells.spare),
                      Field<UintegerValue>(&Settings::cells, &Settings::Cells::spare),
                      MakeUintegerChecker<uint8_t>())
        .AddAttribute("DelayGoal",
                      "With Cells: the nodes listen no more than this mean delay to the sink "
                      "needs. A longer one saves energy.",
                      TimeValue(MicroSeconds(cells.delay_goal_us)),
                      Field<TimeValue>(&Settings::cells, &Settings::Cells::delayGoal),
                      MakeTimeChecker(MilliSeconds(1), Seconds(1000)))
        .AddAttribute("CellFrame",
                      "With Cells: the slots in their slotframe, from 8. With 0 it is 108, or 216 "
                      "on fewer than 6 channels.",
                      UintegerValue(cells.frame),
                      Field<UintegerValue>(&Settings::cells, &Settings::Cells::frame),
                      MakeUintegerChecker<uint8_t>())
        .AddAttribute("ProtectedShare",
                      "With Cells: the share of the time for the protected slots, which carry "
                      "the handshake and all data that has no cells.",
                      DoubleValue(cells.protected_permille / 1000.0),
                      Field<DoubleValue>(&Settings::cells, &Settings::Cells::protectedShare),
                      MakeDoubleChecker<double>(0.01, 0.9))
        .AddAttribute("FavoredChannels",
                      "With Cells: the IEEE channels that are likely to be clear. If two or more "
                      "of them are in use, most protected slots are on those. The default ones "
                      "lie between the Wi-Fi channels 1, 6 and 11.",
                      StringValue("15,20,25,26"),
                      Field<StringValue>(&Settings::cells, &Settings::Cells::favoredChannels),
                      MakeStringChecker())
        .AddAttribute("Tsch",
                      "If set, the MAC is TSCH with this scheduler: tsch-minimal, orchestra, msf, "
                      "tsch-fixed, or one that has been added.",
                      StringValue(""),
                      Field<StringValue>(&Settings::tsch, &Settings::Tsch::scheduler),
                      MakeStringChecker())
        .AddAttribute(
            "StartJoined",
            "With Tsch: whether the node starts in time with the others, and does not scan.",
            BooleanValue(false),
            Field<BooleanValue>(&Settings::tsch, &Settings::Tsch::startsJoined),
            MakeBooleanChecker())
        .AddAttribute(
            "SkipIdleSlots",
            "Whether a slot in which nothing can be heard is booked without being simulated, "
            "for speed. "
            "IdleListening then stands in for RadioState and the PHY's traces. Set it on all "
            "devices of a TdmaFastChannel or on none, and not with an energy source.",
            BooleanValue(false),
            Field<BooleanValue>(&Settings::radio, &Settings::Radio::skipsIdleSlots),
            MakeBooleanChecker())
        .AddAttribute("BypassPhy",
                      "Whether a TdmaFastChannel stands in for the PHY, for speed. The PHY's "
                      "traces then stay silent. Set it on all devices of a channel or on none.",
                      BooleanValue(false),
                      Field<BooleanValue>(&Settings::radio, &Settings::Radio::bypassesPhy),
                      MakeBooleanChecker())
        .AddAttribute("AbortOnFault",
                      "Whether a fault ends the simulation with its message. Otherwise only the "
                      "node stops, and the Fault trace source tells why.",
                      BooleanValue(true),
                      Field<BooleanValue>(&Settings::ownSlot, &Settings::OwnSlot::abortOnFault),
                      MakeBooleanChecker());
}

} // namespace ns3
