// SPDX-License-Identifier: GPL-2.0-only
#include "options.h"

#include "flags.h"
#include "network.h"
#include "rival-options.h"

#include "tdma/algorithm.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/global-value.h"
#include "ns3/string.h"
#include "ns3/tdma-helper.h"
#include "ns3/tdma-text-file.h"
#include "ns3/uinteger.h"

#include <boost/algorithm/string/join.hpp>

namespace ns3::sim
{
namespace
{

constexpr double MAX_METRES = 1e6;
constexpr double MAX_SECONDS = 1e7;

const char* const USAGE =
    "Nodes find each other, agree on a TDMA schedule over the air, shorten it and carry traffic.\n"
    "Exit status: 0 for a valid schedule, 1 for any other finished run, 2 for bad input.\n"
    "--PrintAttributes=ns3::TdmaMac lists the MAC's own settings.";

const std::vector<std::pair<const char*, const char*>> EXCLUSIONS{{"positions", "nodes"},
                                                                  {"positions", "side"},
                                                                  {"positions", "connected"},
                                                                  {"links", "connected"},
                                                                  {"mobility", "connected"},
                                                                  {"links", "nodes"},
                                                                  {"links", "side"},
                                                                  {"links", "positions"},
                                                                  {"links", "mobility"}};

Flags
DeclareFlags()
{
    Flags flags;
    flags.Add("scenario", "", "an XML scenario, as every run writes one; flags override it");
    flags.BeginSection("network");
    flags.Add("nodes", "100", "nodes placed uniformly in a square");
    flags.Add("side", "250", "that square's side in metres");
    flags.Add("connected", "false", "draw squares until all nodes can reach one another");
    flags.Add("positions",
              "",
              "positions in metres, instead of the square: a table, JSON, a Cooja scenario or an "
              "ns-2 trace");
    flags.Add("site", "", "the site to use, of a file of positions that has several");
    flags.Add("links",
              "",
              "an edge list, a matrix, a K7 trace or another file of links, instead of geometry");
    flags.Add("replay",
              "false",
              "a K7 trace varies by channel and over time, and is not taken as its mean");
    flags.Add("links-channel", "", "the channel of a K7 trace to use; by default the mean of all");
    flags.Add("usable",
              "0.5",
              "with --links: the least delivery ratio, both ways, of a link that carries data");
    flags.Add("radio", "logdistance", "logdistance, shadowing or disk");
    flags.Add("channel", "fast", "fast, or ns-3's stock channel as the reference");
    flags.Add("range",
              "30",
              "the length of the longest link in metres; by default a Cooja scenario's own");
    flags.Add("loss", "0", "the probability that a reception is lost besides, in every phase");
    flags.Add("hardware",
              "ideal",
              "ideal, or typical: clocks, signal strengths and a receiver as on an ordinary mote");
    flags.Add("receiver",
              "auto",
              "capture: a radio leaves a frame for a stronger one that starts within 160 us; "
              "stock: as this release of ns-3 has it; auto is capture where clocks drift");
    flags.Add("collisions",
              "capture",
              "capture, or destructive: on the disk radio, frames that overlap are all lost");
    flags.Add("bitrate",
              "250",
              "kb/s; at another rate every time of the PHY and the protocols is scaled");
    flags.BeginSection("scheduling");
    flags.Add("scheduler",
              "two-phase",
              boost::join(ListSchedulers(), ", ") +
                  "; rd-tdma is phase 1 alone, and csma ns-3's stock device");
    flags.Add("schedule", "", "for --scheduler=fixed: a schedule.xml or a slot table");
    flags.Add("probabilities", "static", "RD-TDMA's slot probabilities: static or dynamic");
    flags.Add("slots", "auto", "S, the slots of phase 1; with auto the nodes agree on it");
    flags.Add("reducer",
              "claim",
              "the algorithm of phase 2: " + boost::join(ListNames(tdma_reducer_at), ", ") +
                  "; if given, it follows any scheduler");
    flags.Add("rounds",
              "auto",
              "phase 2's rounds; auto ends when moving down gains little or nothing");
    flags.Add("mode", "broadcast", "whom a node sends to: broadcast, unicast or multicast");
    flags.Add("frames", "global", "global, or local: shorter frames in sparse regions");
    flags.Add("routing",
              "auto",
              "ideal: a tree from the true links; tree: one that the nodes build over the air; "
              "auto is tree for cells");
    flags.Add("rf-channels",
              "auto",
              "the channels that cells and TSCH use, 1 to 16; auto is 16, and the other schedulers "
              "use one");
    flags.Add("spare",
              "24",
              "with cells, a link may have up to this many times the cells that its traffic needs");
    flags.Add("sink", "", "the id of the tree's root, or center; by default the first node");
    flags.Add("timeout",
              "auto",
              "give up a set-up after this many seconds without progress; auto is 300, and 10000 "
              "for TSCH");
    DeclareRivalFlags(flags);
    flags.BeginSection("traffic");
    flags.Add("traffic", "convergecast", "convergecast, neighbors or none");
    flags.Add("interval", "5", "seconds between a node's packets; 0 saturates");
    flags.Add("arrivals",
              "periodic",
              "periodic, poisson, or bursts of 8 packets; all with the mean --interval");
    flags.Add("payload", "40", "bytes in a packet");
    flags.Add("duration",
              "auto",
              "seconds of traffic once the network is ready; auto is 20 past the last change");
    flags.Add("warmup",
              "auto",
              "seconds of traffic before that, which are not counted; auto is 0, but for msf the "
              "time in which it finds its cells");
    flags.Add("acks",
              "false",
              "acknowledge and retry unicast frames; TSCH always does, and so do all under "
              "--compare unless this is given");
    flags.Add("battery", "", "joules in each node's battery; a node stops when it is empty");
    flags.BeginSection("changes");
    flags.Add("events", "", "a table of time_s, node and action (off or on), timed from ready");
    flags.Add("mobility", "", "an ns-2 mobility trace, timed from ready");
    flags.Add("drift",
              "0",
              "each clock is off by up to this many ppm, and has a random offset; 40 on typical "
              "hardware");
    flags.Add("upkeep",
              "auto",
              "seconds between windows for repair and clocks, or 0 for none; auto is 0.5 with "
              "events, mobility or drift, and 0.85 on typical hardware or with cells");
    flags.Add("settle",
              "0",
              "seconds that the network runs on after the traffic, for repairs to end");
    flags.BeginSection("output");
    flags.Add("out", "results", "the folder for the results");
    flags.Add("pcap", "false", "also write captures");
    DeclareComparisonFlags(flags);
    return flags;
}

void
ReadPositions(Flags& flags, Options& options)
{
    if (options.positions.empty())
    {
        if (flags.IsGiven("site"))
        {
            throw InputError("--site needs --positions");
        }
        return;
    }
    TdmaDeployment deployment = TdmaReadDeployment(options.positions, flags.GetText("site"), Warn);
    options.places = std::move(deployment.places);
    if (deployment.rangeM && !flags.IsGiven("range"))
    {
        std::string range = TdmaFormatNumber(*deployment.rangeM);
        Warn(options.positions + ": its own range of " + range +
             " m is used; --range would replace it");
        flags.Fill(options.positions, {{"network", "range", range}});
    }
}

void
ReadNetwork(Flags& flags, Options& options)
{
    options.nodes = flags.GetInteger("nodes", 1, TDMA_MAX_NODES);
    options.side = flags.GetNumber("side", 0, MAX_METRES);
    options.positions = flags.GetText("positions");
    options.isFieldGiven = flags.IsGiven("nodes") || flags.IsGiven("side");
    options.connected = flags.GetSwitch("connected");
    options.links = flags.GetText("links");
    options.usable = flags.GetNumber("usable", 0.01, 1);
    if (flags.IsGiven("links-channel"))
    {
        options.linksChannel = flags.GetInteger("links-channel", 0, 26);
    }
    for (const auto& [one, other] : EXCLUSIONS)
    {
        if (flags.IsGiven(one) && flags.IsGiven(other))
        {
            throw InputError(std::string("--") + one + " cannot go with --" + other);
        }
    }
    if (options.links.empty() && (flags.IsGiven("usable") || flags.IsGiven("links-channel")))
    {
        throw InputError("--usable and --links-channel need --links");
    }
    options.replays = flags.GetSwitch("replay");
    if (options.replays && (options.links.empty() || options.linksChannel))
    {
        throw InputError("--replay needs --links, and cannot go with --links-channel");
    }
    ReadPositions(flags, options);
    options.radio = flags.GetChoice("radio", {"logdistance", "shadowing", "disk"});
    options.channel = flags.GetChoice("channel", {"fast", "stock"});
    options.isDestructive =
        flags.GetChoice("collisions", {"capture", "destructive"}) == "destructive";
    if (options.isDestructive && (options.radio != "disk" || !options.links.empty()))
    {
        throw InputError("--collisions=destructive needs --radio=disk: on other radios every frame "
                         "overlaps a distant one");
    }
    options.range = flags.GetNumber("range", 0.001, MAX_METRES);
    options.loss = flags.GetNumber("loss", 0, 1);
    std::string mode = flags.GetChoice("mode", {"broadcast", "unicast", "multicast"});
    if (flags.IsGiven("mode"))
    {
        options.mode = mode == "broadcast" ? TdmaMode::BROADCAST
                       : mode == "unicast" ? TdmaMode::UNICAST
                                           : TdmaMode::MULTICAST;
    }
    // The traffic goes only to receivers, so it needs no frames for reaching other neighbours.
    flags.SetDefault("ns3::TdmaMac::BroadcastPeriod", UintegerValue(0));
    options.sink = flags.GetText("sink");
    flags.SetDefault("ns3::TdmaMac::LinkMargin", DoubleValue(MARGIN_AT_RANGE_DB));
    // The disk has no interferers. Under shadowing a weak one is often near, and arrives first.
    if (options.radio != "logdistance")
    {
        flags.SetDefault("ns3::TdmaMac::InterferenceMargin",
                         DoubleValue(options.radio == "disk" ? 0 : 5));
    }
}

void
ReadScheduling(const Flags& flags, Options& options)
{
    options.scheduler = flags.GetChoice("scheduler", ListSchedulers());
    if (tdma_find_scheduler(options.scheduler.c_str()))
    {
        flags.SetDefault("ns3::TdmaMac::Scheduler", StringValue(options.scheduler));
    }
    options.schedule = flags.GetText("schedule");
    if ((options.scheduler == "fixed") != flags.IsGiven("schedule"))
    {
        throw InputError("--scheduler=fixed and --schedule=FILE go together");
    }
    bool isStatic = flags.GetChoice("probabilities", {"static", "dynamic"}) == "static";
    flags.SetDefault("ns3::TdmaMac::Probabilities", StringValue(isStatic ? "Static" : "Dynamic"));
    if (flags.GetText("slots") != "auto")
    {
        flags.SetDefault("ns3::TdmaMac::InitialSlots",
                         UintegerValue(flags.GetInteger("slots", 1, TDMA_MAX_SLOTS)));
    }
    // A scheduler other than two-phase is followed by a reducer only on request.
    options.reduces =
        options.scheduler == "two-phase" || options.HasCells() || flags.IsGiven("reducer");
    std::string reducer = flags.GetChoice("reducer", ListNames(tdma_reducer_at));
    flags.SetDefault("ns3::TdmaMac::Reducer", StringValue(options.reduces ? reducer : "none"));
    if (flags.GetText("rounds") != "auto")
    {
        flags.SetDefault("ns3::TdmaMac::ReductionRounds",
                         UintegerValue(flags.GetInteger("rounds", 0, TdmaMac::AUTO_ROUNDS - 1)));
    }
    options.localFrames = flags.GetChoice("frames", {"global", "local"}) == "local";
    if (options.localFrames && options.scheduler == "fixed" && !options.reduces)
    {
        throw InputError(
            "--frames=local cannot change the frames of a fixed schedule without --reducer");
    }
    flags.SetDefault("ns3::TdmaMac::LocalFrames", BooleanValue(options.localFrames));
    options.timeout = flags.GetText("timeout") != "auto"
                          ? flags.GetNumber("timeout", 1, MAX_SECONDS)
                      : options.IsTsch() ? 10000
                                         : 300;
    flags.SetDefault("ns3::TdmaMac::DropIn", BooleanValue(false));
    flags.SetDefault("ns3::TdmaMac::AbortOnFault", BooleanValue(false));
}

void
ReadCollection(const Flags& flags, Options& options)
{
    std::string routing = flags.GetChoice("routing", {"auto", "ideal", "tree"});
    options.buildsTree = routing == "tree" || (routing == "auto" && options.HasCells());
    uint32_t channels = flags.GetText("rf-channels") == "auto"
                            ? 0
                            : flags.GetInteger("rf-channels", 1, TDMA_MAX_CHANNELS);
    flags.SetDefault("ns3::TdmaMac::Spare", UintegerValue(flags.GetInteger("spare", 1, UINT8_MAX)));
    if (options.HasCells())
    {
        for (const auto& [name, value] : TdmaHelper::GetCellAttributes())
        {
            if (name != "ReductionRounds" || flags.GetText("rounds") == "auto")
            {
                flags.SetDefault("ns3::TdmaMac::" + name, *value);
            }
        }
        flags.SetDefault("ns3::TdmaMac::FollowNextHop", BooleanValue(!options.buildsTree));
    }
    if (options.HasCells() || options.IsTsch())
    {
        flags.SetDefault("ns3::TdmaMac::RfChannels",
                         UintegerValue(channels == 0 ? uint32_t{TDMA_MAX_CHANNELS} : channels));
    }
    else if (channels > 1 && options.comparison.schedulers.empty())
    {
        Warn("--scheduler=" + options.scheduler + " uses one channel, whatever --rf-channels says");
    }
    // Cells protect every link, and CSMA/CA and TSCH none.
    if (options.HasCells() ||
        (options.buildsTree && (options.scheduler == "csma" || options.IsTsch())))
    {
        options.mode.reset();
    }
    if (options.buildsTree && options.mode.value_or(TdmaMode::BROADCAST) != TdmaMode::BROADCAST)
    {
        throw InputError(
            "--routing=tree needs --mode=broadcast: the schedule is made before the tree is known");
    }
    if (options.buildsTree && !options.HasCells() &&
        (options.traffic == "neighbors" || options.payload < TDMA_TREE_MESSAGE_BYTES))
    {
        throw InputError("--routing=tree sends its messages as data, so it needs a --payload of at "
                         "least 16, and cannot go with --traffic=neighbors");
    }
}

void
ReadTraffic(const Flags& flags, Options& options)
{
    options.traffic = flags.GetChoice("traffic", {"convergecast", "neighbors", "none"});
    options.interval = flags.GetNumber("interval", 0, MAX_SECONDS);
    if (options.interval > 0 && options.interval < 1e-4)
    {
        flags.Refuse("interval", "0, which saturates, or at least 0.0001");
    }
    std::string arrivals = flags.GetChoice("arrivals", {"periodic", "poisson", "bursts"});
    options.arrivals = arrivals == "periodic"  ? TdmaArrivals::PERIODIC
                       : arrivals == "poisson" ? TdmaArrivals::POISSON
                                               : TdmaArrivals::BURSTS;
    options.payload = flags.GetInteger("payload", 1, TdmaMac::MAX_PAYLOAD);
    if (flags.GetText("duration") != "auto")
    {
        options.duration = flags.GetNumber("duration", 0, MAX_SECONDS);
    }
    flags.SetDefault("ns3::TdmaMac::MaxPayload", UintegerValue(options.payload));
    bool acks = flags.GetSwitch("acks");
    flags.SetDefault("ns3::TdmaMac::UseAcks", BooleanValue(acks));
    flags.SetDefault(tdma::StockDevice::GetTypeId().GetName() + "::UseAcks", BooleanValue(acks));
    if (flags.IsGiven("battery"))
    {
        options.batteryJ = flags.GetNumber("battery", 1e-6, 1e9);
    }
}

void
ReadHardware(const Flags& flags, Options& options)
{
    options.hardware = flags.GetChoice("hardware", {"ideal", "typical"});
    auto hardware = options.hardware == "typical" ? TdmaHardware::TYPICAL : TdmaHardware::IDEAL;
    for (const auto& [name, value] : TdmaHelper::GetAttributes(hardware))
    {
        flags.SetDefault("ns3::TdmaMac::" + name, *value);
    }
    if (flags.IsGiven("drift"))
    {
        flags.SetDefault("ns3::TdmaMac::ClockDrift",
                         DoubleValue(flags.GetNumber("drift", 0, 1000)));
    }
    std::string receiver = flags.GetChoice("receiver", {"auto", "stock", "capture"});
    if (receiver != "auto" || hardware == TdmaHardware::TYPICAL)
    {
        flags.SetDefault("ns3::TdmaMac::Receiver",
                         StringValue(receiver == "stock" ? "Stock" : "Capture"));
    }
    options.captures = CreateObject<TdmaMac>()->UsesCapture();
}

Time
GetUpkeepInterval()
{
    TimeValue interval;
    CreateObject<TdmaMac>()->GetAttribute("UpkeepInterval", interval);
    return interval.Get();
}

void
ReadChanges(const Flags& flags, Options& options)
{
    options.events = flags.GetText("events");
    options.mobility = flags.GetText("mobility");
    options.settle = flags.GetNumber("settle", 0, MAX_SECONDS);
    DoubleValue ppm;
    CreateObject<TdmaMac>()->GetAttribute("ClockDrift", ppm);
    double drift = ppm.Get();
    Time upkeep = GetUpkeepInterval();
    if (flags.GetText("upkeep") != "auto")
    {
        upkeep = Seconds(flags.GetNumber("upkeep", 0, 100));
    }
    else if (upkeep.IsZero() && (drift > 0 || options.IsDynamic() || options.replays))
    {
        upkeep = MicroSeconds(TDMA_USUAL_UPKEEP_US);
    }
    if (options.HasSetUp())
    {
        flags.SetDefault("ns3::TdmaMac::UpkeepInterval", TimeValue(upkeep));
        options.hasUpkeep = !GetUpkeepInterval().IsZero();
    }
    else if (drift > 0 && options.IsPreset())
    {
        throw InputError((flags.IsGiven("drift") ? "--drift" : "--hardware=" + options.hardware) +
                         " needs nodes that correct their clocks, and --scheduler=" +
                         options.scheduler + " sends no control frames without --reducer");
    }
    else
    {
        flags.SetDefault("ns3::TdmaMac::UpkeepInterval", TimeValue(Time()));
        flags.SetDefault("ns3::TdmaMac::ClockDrift", DoubleValue(options.IsTsch() ? drift : 0));
    }
}

/// The PHY has one rate, so the run is one at 250 kb/s in which time passes faster or slower.
void
ReadBitrate(const Flags& flags, Options& options)
{
    options.timeScale = 250 / flags.GetNumber("bitrate", 1, 10000);
    if (options.timeScale != 1 && (options.IsDynamic() || options.IsTsch() || options.pcap ||
                                   options.batteryJ || options.replays))
    {
        throw InputError(
            "--bitrate scales all times, so it cannot go with what has times of its own: upkeep, "
            "typical hardware, cells, TSCH, --events, --mobility, --replay, --battery or --pcap");
    }
    for (double* seconds : {&options.interval,
                            &options.warmUp,
                            &options.settle,
                            options.duration ? &*options.duration : nullptr})
    {
        if (seconds)
        {
            *seconds /= options.timeScale;
        }
    }
}

/// A flag overrides the scenario, and also what in it would contradict that flag.
void
ReadScenarioFlag(Flags& flags)
{
    std::string filename = flags.GetText("scenario");
    if (filename.empty())
    {
        return;
    }
    std::set<std::string> dropped;
    for (const auto& [one, other] : EXCLUSIONS)
    {
        dropped.insert({flags.IsGiven(one) ? other : "", flags.IsGiven(other) ? one : ""});
    }
    if (dropped.count("links") > 0)
    {
        dropped.insert({"usable", "links-channel", "replay"});
    }
    if (dropped.count("positions") > 0)
    {
        dropped.insert("site");
    }
    if (flags.IsGiven("scheduler") && flags.GetText("scheduler") != "fixed")
    {
        dropped.insert("schedule");
    }
    Scenario scenario = ReadScenario(filename);
    scenario.erase(
        std::remove_if(scenario.begin(),
                       scenario.end(),
                       [&](const Setting& setting) { return dropped.count(setting.name) > 0; }),
        scenario.end());
    flags.Fill(filename, scenario);
}

void
Describe(const Flags& flags, Options& options)
{
    // To give these, even at their defaults, would say something else than to leave them out.
    std::set<std::string> implied{"mode",
                                  "reducer",
                                  "drift",
                                  "connected",
                                  "joined",
                                  "replay",
                                  "compare",
                                  "runs",
                                  "intervals",
                                  "preset",
                                  options.comparison.schedulers.empty() ? "" : "acks",
                                  options.links.empty() ? "usable" : ""};
    if (!options.positions.empty() || !options.links.empty() || !options.mobility.empty())
    {
        implied.insert({"nodes", "side"});
    }
    options.scenario = flags.Describe(implied);
    for (const auto& setting : options.scenario)
    {
        if (setting.section.empty())
        {
            options.attributes.insert(setting.name);
        }
    }
}

} // namespace

Options
ParseOptions(int argc, char** argv)
{
    // Faster than ns-3's default, with the same order of events.
    GlobalValue::Bind("SchedulerType", StringValue("ns3::PriorityQueueScheduler"));
    Flags flags = DeclareFlags();
    flags.Parse(USAGE, {argv, argv + argc});
    ReadScenarioFlag(flags);
    Options options;
    ReadComparison(flags, options);
    ApplyPreset(flags, options);
    ReadNetwork(flags, options);
    ReadScheduling(flags, options);
    ReadTraffic(flags, options);
    ReadHardware(flags, options);
    ReadCollection(flags, options);
    ReadChanges(flags, options);
    options.out = flags.GetText("out");
    options.pcap = flags.GetSwitch("pcap");
    // Where links change, every node has to hear of every frame, which is slower than waking.
    flags.SetDefault("ns3::TdmaMac::SkipIdleSlots",
                     BooleanValue(!options.batteryJ && options.mobility.empty()));
    flags.SetDefault("ns3::TdmaMac::BypassPhy", BooleanValue(true));
    ReadRivals(flags, options);
    ReadBitrate(flags, options);
    Describe(flags, options);
    return options;
}

} // namespace ns3::sim
