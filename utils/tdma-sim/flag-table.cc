// SPDX-License-Identifier: GPL-2.0-only
// Every flag of tdma-sim. The help, the scenario files and their schema all follow from this table.

#include "flag.h"

#include "ns3/tdma-algorithms.h"
#include "ns3/tdma-routing-helper.h"
#include "ns3/tdma-text-file.h"
#include "ns3/tdma-wifi-interferer.h"

#include <boost/algorithm/string/join.hpp>

namespace ns3::sim
{
namespace
{

constexpr double MAX_METRES = 1e6;
constexpr double MAX_SECONDS = 1e7;
constexpr double LEAST_INTERVAL_S = 1e-4;

Type<double>
Interval()
{
    Type<double> type = Amount(0, MAX_SECONDS);
    type.expected = "0, which saturates, or at least 0.0001: " + type.expected;
    type.parse = [parse = type.parse](const std::string& text) {
        std::optional<double> seconds = parse(text);
        return seconds > 0.0 && seconds < LEAST_INTERVAL_S ? std::nullopt : seconds;
    };
    return type;
}

/// A count, or a word that stands for a value which no count has.
Type<uint32_t>
CountOrWord(const Type<uint32_t>& count, const std::string& word, uint32_t meaning)
{
    return {{Syntax::WORD},
            word + ", or " + count.expected,
            [=](const std::string& text) { return text == word ? meaning : count.parse(text); },
            [=](uint32_t value) { return value == meaning ? word : count.print(value); }};
}

FlagGroup
DescribeNetwork()
{
    return {
        "Network",
        "network",
        {
            {"nodes",
             &Command::nodes,
             Count(1, TDMA_MAX_NODES),
             std::to_string(Command::USUAL_NODES),
             "nodes placed uniformly in a square"},
            {"side",
             &Command::side,
             Amount(0, MAX_METRES),
             TdmaFormatNumber(Command::USUAL_SIDE),
             "that square's side in metres"},
            {"connected",
             &Command::connected,
             Switch(),
             "draw squares until all nodes can reach one another"},
            {"positions",
             &Command::positions,
             Text(Syntax::INPUT_FILE),
             "positions in metres, instead of the square: a table, JSON, GeoJSON, KML, a scenario "
             "of Cooja or TSCH-Sim, or the start of a mobility trace"},
            {"site",
             &Command::site,
             Text(),
             "the site to use, of a file of positions that has several"},
            {"links",
             &Command::links,
             Text(Syntax::INPUT_FILE),
             "an edge list, a matrix, a K7 or RealSim trace or another file of links, instead of "
             "geometry"},
            {"replay",
             &Command::replay,
             Switch(),
             "a trace varies by channel and over time, and is not taken as its mean"},
            {"both-ways",
             &Command::bothWays,
             Switch(),
             "with --links: a link that is listed one way only is as good the other way"},
            {"links-channel",
             &Command::linksChannel,
             Count(0, 26),
             "",
             "the channel of a trace to use; by default the mean of all"},
            {"usable",
             &Command::usable,
             Amount(0.01, 1),
             TdmaFormatNumber(Command::USUAL_USABLE),
             "with --links: the least delivery ratio, both ways, of a link that carries data"},
            {"strength-spread",
             &Command::strengthSpreadDb,
             Amount(0, 100),
             "0",
             "with --links that have no signal strengths: in a collision, each good link is up to "
             "so many dB stronger than its ratio shows"},
            {"addresses",
             &Command::addresses,
             List(ShortAddress(), "short addresses such as 97 or 0x3061"),
             "the nodes' short addresses, in the order of the nodes; otherwise they count from 1"},
        }};
}

FlagGroup
DescribeRadio()
{
    return {
        "Radio",
        "network",
        {
            {"radio",
             &Command::radio,
             Choice<Command::Radio>({{"logdistance", Command::Radio::LOG_DISTANCE},
                                     {"shadowing", Command::Radio::SHADOWING},
                                     {"disk", Command::Radio::DISK}}),
             "logdistance, shadowing or disk"},
            {"channel",
             &Command::usesStockChannel,
             Choice<bool>({{"fast", false}, {"stock", true}}),
             "fast, or ns-3's stock channel as the reference"},
            {"range",
             &Command::range,
             Amount(0.001, MAX_METRES),
             TdmaFormatNumber(Command::USUAL_RANGE),
             "the length of the longest link in metres; by default a Cooja scenario's own"},
            {"loss",
             &Command::loss,
             Amount(0, 1),
             "the probability that a reception is lost besides, in every phase"},
            {"hardware",
             &Command::hardware,
             Choice<TdmaHardware>(
                 {{"ideal", TdmaHardware::IDEAL}, {"typical", TdmaHardware::TYPICAL}}),
             "ideal, or typical: clocks, signal strengths and a receiver as on an ordinary mote"},
            {"receiver",
             &Command::receiver,
             Choice<TdmaMac::Receiver>({{"auto", TdmaMac::AUTO_RECEIVER},
                                        {"stock", TdmaMac::STOCK_RECEIVER},
                                        {"capture", TdmaMac::CAPTURE}}),
             "capture: a radio leaves a frame for a stronger one that starts within 160 us; "
             "stock: as this release of ns-3 has it; auto is capture where clocks drift"},
            {"collisions",
             &Command::hasDestructiveCollisions,
             Choice<bool>({{"capture", false}, {"destructive", true}}),
             "capture, or destructive: on the disk radio, frames that overlap are all lost"},
            {"wifi",
             &Command::wifi,
             List(Count(1, TdmaWifiInterferer::LAST_WIFI_CHANNEL), "Wi-Fi channels from 1 to 13"),
             "Wi-Fi channels, such as 1,6,11; each gets an access point at a random place in the "
             "field"},
            {"wifi-load",
             &Command::wifiLoad,
             Amount(0, 1),
             TdmaFormatNumber(TdmaWifiInterferer::USUAL_LOAD),
             "the share of the time that each is on the air"},
            {"bitrate",
             &Command::bitrate,
             Amount(1, 10000),
             "kb/s; at another rate every time of the PHY and the protocols is scaled"},
        }};
}

FlagGroup
DescribeScheduling()
{
    std::vector<std::string> reducers = TdmaAlgorithms<tdma_reducer>::ListNames();
    return {
        "Scheduling",
        "scheduling",
        {
            {"scheduler",
             &Command::scheduler,
             Name(TdmaListSchedulers()),
             boost::join(TdmaListSchedulers(), ", ") +
                 "; rd-tdma is phase 1 alone, and csma ns-3's stock device"},
            {"schedule",
             &Command::schedule,
             Text(Syntax::INPUT_FILE),
             "for --scheduler=fixed, a schedule.xml or a slot table; for tsch-fixed, a cells.csv"},
            {"probabilities",
             &Command::probabilities,
             Choice<TdmaMac::Probabilities>(
                 {{"static", TdmaMac::STATIC}, {"dynamic", TdmaMac::DYNAMIC}}),
             "RD-TDMA's slot probabilities: static or dynamic"},
            {"slots",
             &Command::slots,
             Count(1, TDMA_MAX_SLOTS),
             AUTO,
             "S, the slots of phase 1; with auto the nodes agree on it"},
            {"reducer",
             &Command::reducer,
             Name(reducers),
             tdma_claim.name,
             "the algorithm of phase 2: " + boost::join(reducers, ", ") +
                 "; if given, it follows any scheduler"},
            {"rounds",
             &Command::rounds,
             Count(0, TdmaMac::AUTO_ROUNDS - 1),
             AUTO,
             "phase 2's rounds; auto ends when moving down gains little or nothing"},
            {"keep-reducing",
             &Command::keepReducing,
             Amount(0, 0.5),
             "phase 2 goes on while data flows, in at most this share of the time"},
            {"mode",
             &Command::mode,
             Choice<TdmaMode>({{"broadcast", TdmaMode::BROADCAST},
                               {"unicast", TdmaMode::UNICAST},
                               {"multicast", TdmaMode::MULTICAST}}),
             "broadcast",
             "whom a node sends to: broadcast, unicast or multicast"},
            {"frames",
             &Command::hasLocalFrames,
             Choice<bool>({{"global", false}, {"local", true}}),
             "global, or local: shorter slotframes in sparse regions"},
            {"routing",
             &Command::routing,
             Name(TdmaRoutingHelper::ListNames()),
             AUTO,
             boost::join(TdmaRoutingHelper::ListNames(), ", ") +
                 "; ideal comes from the true links, and the others are built over the air; auto "
                 "is tree for cells, and in a comparison what each scheme is deployed with"},
            {"rf-channels",
             &Command::rfChannels,
             Count(1, TDMA_MAX_CHANNELS),
             AUTO,
             "the channels to use, 1 to 16; auto is 16 for cells and TSCH, and 1 for the "
             "schedulers that give each node a slot"},
            {"hopping",
             &Command::hopping,
             List(Count(11, 26), "IEEE channels from 11 to 26"),
             "the IEEE channels to use, in their order, such as 15,25,26,20; it sets "
             "--rf-channels, and CSMA/CA takes the first"},
            {"delay-goal",
             &Command::delayGoal,
             Amount(0.001, 1000),
             AUTO,
             "cells listen no more than this mean delay to the sink needs, in seconds; auto is "
             "0.06"},
            {"spare",
             &Command::spare,
             CountOrWord(Count(1, UINT8_MAX), AUTO, 0),
             "in place of --delay-goal: a link may have up to this many times the cells that its "
             "traffic needs"},
            {"sink",
             &Command::sink,
             Text(),
             "the id of the tree's root, or center, or several between commas; by default the "
             "first node"},
            {"timeout",
             &Command::timeout,
             Amount(1, MAX_SECONDS),
             AUTO,
             "give up a set-up after this many seconds without progress; auto is 300, and 10000 "
             "for TSCH"},
        }};
}

FlagGroup
DescribeRivals()
{
    return {
        "TSCH and CSMA/CA",
        "scheduling",
        {
            {"preset",
             &Command::preset,
             Name(TdmaListPresets()),
             "default",
             "for TSCH and csma: default; tuned, the settings that carried the most in a search; "
             "short, the same search with --slot=ours; frugal, those that used the least power at "
             "a packet a minute; or quick, those that started soonest"},
            {"joined", &Command::joined, Switch(), "TSCH's nodes start synchronised"},
            {"slot",
             &Command::slotUs,
             CountOrWord(Count(1, 60'000'000), "ours", Command::OUR_SLOT),
             AUTO,
             "the length of a data slot in microseconds; ours is that of cells; auto is 10000 for "
             "TSCH, and otherwise the shortest"},
            {"retries",
             &Command::retries,
             Count(0, 7),
             AUTO,
             "of a frame without an ACK, 0 to 7; auto is 7 for cells and TSCH, and otherwise 3"},
            {"csma-min-be",
             &Command::csmaMinBe,
             Count(0, 8),
             AUTO,
             "the stock device's macMinBE; auto is 3"},
            {"csma-max-be", &Command::csmaMaxBe, Count(3, 8), AUTO, "its macMaxBE; auto is 5"},
            {"csma-backoffs",
             &Command::csmaBackoffs,
             Count(0, 5),
             AUTO,
             "its macMaxCSMABackoffs; auto is 4"},
        }};
}

FlagGroup
DescribeTraffic()
{
    return {
        "Traffic",
        "traffic",
        {
            {"traffic",
             &Command::traffic,
             Name(TdmaListTraffic()),
             boost::join(TdmaListTraffic(), ", ") +
                 "; down is from the sink to each node, and under query the node answers"},
            {"flows",
             &Command::flows,
             Text(Syntax::INPUT_FILE),
             "instead of --traffic, a table of source, destination and interval_s, and perhaps "
             "payload and arrivals"},
            {"interval",
             &Command::interval,
             Interval(),
             "seconds between a node's packets; 0 saturates"},
            {"arrivals",
             &Command::arrivals,
             Choice<TdmaArrivals>({{"periodic", TdmaArrivals::PERIODIC},
                                   {"poisson", TdmaArrivals::POISSON},
                                   {"bursts", TdmaArrivals::BURSTS}}),
             "periodic, poisson, or bursts of 8 packets; all with the mean --interval"},
            {"payload", &Command::payload, Count(1, TdmaMac::MAX_PAYLOAD), "bytes in a packet"},
            {"duration",
             &Command::duration,
             Amount(0, MAX_SECONDS),
             AUTO,
             "seconds of traffic once the network is ready; auto is 20 past the last change"},
            {"warmup",
             &Command::warmUp,
             Amount(0, MAX_SECONDS),
             AUTO,
             "seconds of traffic before that, which are not counted; auto is 0, but for msf the "
             "time in which it finds its cells, and under --compare until the delivery is steady"},
            {"acks",
             &Command::acks,
             Switch(),
             "false",
             "acknowledge and retry unicast frames; TSCH always does, and so do all under "
             "--compare or --routing=rpl unless this is given"},
            {"battery",
             &Command::batteryJ,
             Amount(1e-6, 1e9),
             "",
             "joules in each node's battery; a node stops when it is empty"},
        }};
}

FlagGroup
DescribeChanges()
{
    return {"Changes",
            "changes",
            {
                {"events",
                 &Command::events,
                 Text(Syntax::INPUT_FILE),
                 "a table of time_s, node and action (off or on), timed from ready"},
                {"mobility",
                 &Command::mobility,
                 Text(Syntax::INPUT_FILE),
                 "a mobility trace of ns-2, Cooja, BonnMotion or SUMO, timed from ready"},
                {"drift",
                 &Command::driftPpm,
                 Amount(0, 1000),
                 "0",
                 "each clock is off by up to this many ppm, and has a random offset; 40 on typical "
                 "hardware"},
                {"upkeep",
                 &Command::upkeep,
                 Amount(0, 100),
                 AUTO,
                 "seconds between windows for repair and clocks, or 0 for none; auto is 0.5 with "
                 "events, mobility or drift, and 0.85 on typical hardware or with cells"},
                {"settle",
                 &Command::settle,
                 Amount(0, MAX_SECONDS),
                 "seconds that the network runs on after the traffic, for repairs to end"},
            }};
}

FlagGroup
DescribeOutput()
{
    return {"Output",
            "output",
            {
                {"out", &Command::out, Text(Syntax::FOLDER), "the folder for the results"},
                {"pcap", &Command::pcap, Switch(), "also write pcap files"},
            }};
}

FlagGroup
DescribeComparing()
{
    return {
        "Comparing",
        "output",
        {
            {"compare",
             &Command::schedulers,
             List(Name(TdmaListSchedulers()), boost::join(TdmaListSchedulers(), ", ")),
             "schedulers to run on the same networks and arrivals, separated by commas; each with "
             "all its presets, unless --preset is given"},
            {"runs",
             &Command::runs,
             Count(1, 10000),
             std::to_string(Command::USUAL_RUNS),
             "with --compare: the networks, from --RngRun on"},
            {"intervals",
             &Command::intervals,
             List(Amount(LEAST_INTERVAL_S, MAX_SECONDS), "seconds, each from 0.0001 to 10000000"),
             AUTO,
             "with --compare: more values of --interval for the curves against load, or none; "
             "auto is 4 times and half --interval"},
            {"delay-goals",
             &Command::delayGoals,
             List(Amount(0.001, 1000), "seconds, each from 0.001 to 1000"),
             "with --compare: more values of --delay-goal for cells, each a point in the plot of "
             "delay against power"},
        }};
}

} // namespace

const std::vector<FlagGroup>&
GetFlagGroups()
{
    static const std::vector<FlagGroup> groups{DescribeNetwork(),
                                               DescribeRadio(),
                                               DescribeScheduling(),
                                               DescribeRivals(),
                                               DescribeTraffic(),
                                               DescribeChanges(),
                                               DescribeOutput(),
                                               DescribeComparing()};
    return groups;
}

} // namespace ns3::sim
