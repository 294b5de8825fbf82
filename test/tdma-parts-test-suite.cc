// SPDX-License-Identifier: GPL-2.0-only
// The parts that a script can swap or drive: TSCH's cells, routing, sources, and whole experiments.

#include "test-network.h"

#include "ns3/global-value.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <utility>

namespace ns3::tests
{
namespace
{

template <typename Error, typename Action>
bool
Throws(const Action& action)
{
    try
    {
        action();
    }
    catch (const Error&)
    {
        return true;
    }
    return false;
}

void
InstallFixedTsch(Line& line)
{
    line.tdma.EnableTsch("tsch-fixed");
    line.tdma.SetMacAttribute("StartJoined", BooleanValue(true));
    // The shared cell and the beacons are then out of the way.
    line.tdma.SetMacAttribute("FixedSharedFrame", UintegerValue(1000));
    line.Install();
    TdmaHelper::SetSink(line.devices.Get(0));
}

void
CellsThatAScriptAddsCarryPacketsUntilTheyAreRemoved(TdmaTestCase& t)
{
    for (bool skips : {false, true})
    {
        Line line(2);
        line.tdma.SetMacAttribute("SkipIdleSlots", BooleanValue(skips));
        InstallFixedTsch(line);
        Ptr<NetDevice> from = line.devices.Get(1);
        Ptr<NetDevice> to = line.devices.Get(0);
        t.True(TdmaHelper::AddTschCell(from, to, 3, 10, 5), "before the run");
        t.True(!TdmaHelper::AddTschCell(from, to, 3, 10, 5), "not twice");
        Line::RunFor(0.1);
        for (int i = 0; i < 30; i++)
        {
            line.Send(1, 0);
        }
        Line::RunFor(1);
        t.Equal(line.Mac(1)->GetQueue().size(), 20, "one packet a frame");
        t.Equal(line.Mac(1)->GetQueue()[0].destination,
                line.Mac(0)->GetShortAddress(),
                "whom they wait for");
        TdmaHelper::AddTschCell(from, to, 7, 10, 2);
        Line::RunFor(0.5);
        t.Equal(line.Flow(1, 0).rxPackets, 20, "two a frame, at once");
        t.True(TdmaHelper::RemoveTschCell(from, to, 3, 10, 5) &&
                   TdmaHelper::RemoveTschCell(from, to, 7, 10, 2),
               "removed");
        t.True(!TdmaHelper::RemoveTschCell(from, to, 7, 10, 2), "only once");
        Line::RunFor(1);
        t.Equal(line.Flow(1, 0).rxPackets, 20, "none without a cell");
        t.Equal(line.Mac(1)->GetTsch().GetAsn().value_or(0), 260, "the slot number");

        TdmaTschCellCounts sender =
            line.Mac(1)->GetTsch().GetCounts({3, 10, 5, line.Mac(0)->GetShortAddress()});
        t.True(sender.sent == 15 && sender.acknowledged == 15 && sender.received == 0,
               "the sender's counts");
        TdmaTschCell listening{7, 10, 2, line.Mac(1)->GetShortAddress(), TDMA_CELL_LISTEN};
        t.Equal(line.Mac(0)->GetTsch().GetCounts(listening).received, 5, "the receiver's");
        t.Equal(line.Mac(0)->GetTsch().GetCounts(listening).sent,
                0,
                "an ACK is no frame of the cell");
        Simulator::Destroy();
    }
}

void
ACellsCountsShowItsRetries(TdmaTestCase& t)
{
    Line line(2);
    InstallFixedTsch(line);
    TdmaHelper::AddTschCell(line.devices.Get(1), line.devices.Get(0), 1, 2, 0);
    line.SetLoss(0, 1);
    Line::RunFor(0.1);
    line.Send(1, 0);
    Line::RunFor(1);
    TdmaTschCellCounts counts =
        line.Mac(1)->GetTsch().GetCounts({1, 2, 0, line.Mac(0)->GetShortAddress()});
    t.True(counts.sent == 1 + TDMA_TSCH_RETRIES && counts.acknowledged == 0,
           "all tries, and no ACK");
    line.Mac(1)->GetTsch().ResetCounts();
    t.True(line.Mac(1)->GetTsch().GetCounts().empty(), "reset");
}

void
CellsCanChangeFromWithinATraceAndOutlastAReboot(TdmaTestCase& t)
{
    Line line(2);
    line.tdma.SetMacAttribute("RfChannels", UintegerValue(1));
    InstallFixedTsch(line);
    Ptr<NetDevice> from = line.devices.Get(1);
    Ptr<NetDevice> to = line.devices.Get(0);
    uint16_t slot = 1;
    TdmaHelper::AddTschCell(from, to, slot, 10, 0);
    TdmaConnect<const TdmaTxItem&>(line.Mac(1), "MacTx", [&](const TdmaTxItem&) {
        TdmaHelper::AddTschCell(from, to, slot % 9 + 1, 10, 0);
    });
    TdmaConnect<const TdmaTxItem&>(line.Mac(1), "MacTxOk", [&](const TdmaTxItem&) {
        TdmaHelper::RemoveTschCell(from, to, std::exchange(slot, slot % 9 + 1), 10, 0);
    });
    Line::RunFor(0.1);
    for (int i = 0; i < 18; i++)
    {
        line.Send(1, 0);
    }
    Line::RunFor(0.205);
    t.Equal(line.Flow(1, 0).rxPackets, 18, "each packet has made the cell for the next slot");
    line.Mac(1)->SetPowered(false);
    t.True(line.Mac(1)->GetTsch().GetCells().empty(), "none in force while it is off");
    line.Mac(1)->SetPowered(true);
    Line::RunFor(40);
    line.Send(1, 0);
    Line::RunFor(0.11);
    t.Equal(line.Flow(1, 0).rxPackets, 19, "the cell is back once it has joined");
}

void
ACellThatCannotExistIsRefused(TdmaTestCase& t)
{
    Line line(2);
    InstallFixedTsch(line);
    Mac16Address peer = line.Mac(0)->GetShortAddress();
    for (const TdmaTschCell& cell :
         std::vector<TdmaTschCell>{{5, 5, 0, peer},
                                   {0, 0, 0, peer},
                                   {1, 5, 16, peer},
                                   {1, 5, 0, peer, TDMA_CELL_SHARED},
                                   {1, 5, 0, line.Mac(1)->GetShortAddress()},
                                   {1, 5, 0, TdmaMac::GetParentAlias()}})
    {
        t.True(Throws<std::invalid_argument>([&] { line.Mac(1)->GetTsch().AddCell(cell); }),
               "refused");
    }
    t.True(line.Mac(1)->GetTsch().GetAddedCells().empty(), "and not kept");
}

void
InstallMac(Line& line, const std::string& mac)
{
    if (mac == "stock")
    {
        // Not by the stock helper, which disposes of the channel as it goes out of scope.
        for (uint32_t i = 0; i < line.nodes.GetN(); i++)
        {
            auto device = CreateObject<tdma::StockDevice>();
            device->SetChannel(line.tdma.GetChannel());
            line.nodes.Get(i)->AddDevice(device);
            line.devices.Add(device);
        }
        tdma::AssociateStockToPan(line.devices, 0);
        TdmaHelper::AssignStreams(line.devices, 0);
        return;
    }
    if (mac == "cells")
    {
        line.tdma.EnableCells();
    }
    else if (mac != "two-phase")
    {
        line.tdma.EnableTsch("orchestra");
        line.tdma.SetMacAttribute("StartJoined", BooleanValue(mac == "joined"));
    }
    line.Install();
}

void
OnEveryMacAScriptHearsOfParentsAndWaitsForRoutes(TdmaTestCase& t)
{
    for (const std::string mac : {"stock", "two-phase", "cells", "scanning", "joined"})
    {
        Line line(3);
        InstallMac(line, mac);
        TdmaTreeHelper tree;
        tree.Install(line.devices, 0);
        tree.AssignStreams(100);
        std::vector<uint32_t> told{0, 1, 2};
        tree.WhenParentChanges([&](uint32_t node, uint32_t parent) { told.at(node) = parent; });
        std::vector<Mac16Address> traced;
        if (mac != "stock")
        {
            TdmaConnect<Mac16Address>(line.Mac(2), "Parent", [&](Mac16Address parent) {
                traced.push_back(parent);
            });
        }
        std::vector<uint32_t> routed;
        tree.WhenRouted([&] {
            routed = tree.GetParents();
            Simulator::Stop();
        });
        Line::RunFor(3000);
        t.True(routed == std::vector<uint32_t>{0, 0, 1},
               mac + ": all have routes when WhenRouted fires");
        t.True(told == routed, mac + ": the script knows them");
        t.True(mac == "stock" || traced == std::vector{line.Mac(1)->GetShortAddress()},
               mac + ": the MAC's trace source");
        Simulator::Destroy();
    }
}

void
WhenRoutedGivesUpOnANodeThatCannotJoin(TdmaTestCase& t)
{
    Line line(2, 1);
    InstallMac(line, "scanning");
    TdmaTreeHelper tree;
    tree.Install(line.devices, 0);
    Time called;
    tree.WhenRouted([&] { called = Simulator::Now(); }, Seconds(1000));
    Line::RunFor(2000);
    t.Near(called.GetSeconds(), 1000, 0.2, "after its patience");
}

std::map<uint16_t, std::set<uint16_t>> g_children;

/// The minimal schedule, but it notes the children that each node is told of.
const tdma_tsch_scheduler*
MakeSpy()
{
    static tdma_tsch_scheduler spy{};
    spy.name = "spy";
    spy.broadcast_frame = [](const tdma_tsch_config*) { return 3U; };
    spy.fill = tdma_tsch_add_minimal_cell;
    spy.reach = tdma_tsch_share_minimal_cell;
    spy.on_child = [](tdma_tsch* tsch, uint16_t child, bool hasCome) {
        std::set<uint16_t>& children = g_children[tdma_tsch_configuration(tsch)->address];
        hasCome ? void(children.insert(child)) : void(children.erase(child));
    };
    return &spy;
}

void
BothRoutingsTellAScriptsSchedulerOfChildren(TdmaTestCase& t)
{
    TdmaMac::AddTschScheduler(MakeSpy());
    for (const std::string name : {"ideal", "tree"})
    {
        g_children.clear();
        Line line(3);
        line.tdma.EnableTsch("spy");
        line.tdma.SetMacAttribute("RfChannels", UintegerValue(1));
        line.Install();
        TdmaRoutingHelper routing(name);
        routing.Install(line.devices, 0);
        routing.AssignStreams(100);
        auto address = [&](uint32_t node) {
            return TdmaAddressToInt(line.Mac(node)->GetShortAddress());
        };
        name == "ideal" ? routing.SetParents({0, 0, 1}) : void();
        Line::RunFor(200);
        t.True(g_children[address(0)] == std::set{address(1)} &&
                   g_children[address(1)] == std::set{address(2)},
               name + ": they have come");
        line.Mac(2)->SetPowered(false);
        name == "ideal" ? routing.SetParents({0, 0, 2}) : void();
        Line::RunFor(60);
        t.True(g_children[address(0)].size() == 1 && g_children[address(1)].empty(),
               name + ": one has gone");
        Simulator::Destroy();
    }
}

void
ASourceIsAnApplication(TdmaTestCase& t)
{
    Line line(2);
    line.Install();
    TdmaTrafficHelper traffic(Seconds(5), 20);
    traffic.InstallNeighbors(line.devices, {{1}, {}});
    Ptr<Application> source = line.nodes.Get(0)->GetApplication(0);
    t.True(source == traffic.GetSources().Get(0), "on its node");
    source->SetAttribute("OnCall", BooleanValue(false));
    source->SetAttribute("Interval", TimeValue(Seconds(0.5)));
    source->SetStartTime(Seconds(10));
    source->SetStopTime(Seconds(20));
    std::vector<double> times;
    TdmaConnect<Ptr<const Packet>>(source, "Tx", [&](const Ptr<const Packet>&) {
        times.push_back(Simulator::Now().GetSeconds());
    });
    Line::RunFor(30);
    t.True(times.size() == 20 && times.front() >= 10 && times.back() < 20,
           "between its start and its stop");
    t.Equal(line.Flow(0, 1).rxPackets, 20, "all arrive");
}

std::string
ListDefaults()
{
    std::string all;
    for (uint16_t type = 0; type < TypeId::GetRegisteredN(); type++)
    {
        TypeId tid = TypeId::GetRegistered(type);
        for (size_t i = 0; i < tid.GetAttributeN(); i++)
        {
            TypeId::AttributeInformation attribute = tid.GetAttribute(i);
            all += attribute.initialValue == attribute.originalInitialValue ? "" : attribute.name;
        }
    }
    for (auto global = GlobalValue::Begin(); global != GlobalValue::End(); ++global)
    {
        StringValue value;
        (*global)->GetValue(value);
        all += value.Get();
    }
    return all;
}

TdmaSummary
RunScenario(const std::string& scheduler)
{
    TdmaScenario scenario;
    scenario.places = {{"sink", {0, 0, 0}}, {"a", {25, 0, 0}}, {"b", {50, 0, 0}}};
    scenario.scheduler = scheduler;
    scenario.preset = "tuned";
    scenario.hardware = TdmaHardware::TYPICAL;
    scenario.acks = true;
    scenario.mac["QueueLimit"] = "7";
    TdmaExperiment experiment(scenario, [](const std::string&) {});
    TdmaSummary summary = experiment.Run();
    Simulator::Destroy();
    return summary;
}

void
ExperimentsSetNoDefaultAndDoNotDisturbOneAnother(TdmaTestCase& t)
{
    std::string defaults = ListDefaults();
    TdmaSummary first = RunScenario("cells");
    for (const char* scheduler : {"orchestra", "csma", "two-phase"})
    {
        TdmaSummary summary = RunScenario(scheduler);
        t.True(summary.offered == 8 && summary.atSink == 8U && summary.failure.empty(), scheduler);
    }
    t.True(RunScenario("cells").columns == first.columns, "the same figures again");
    t.Equal(ListDefaults(), defaults, "the defaults");
}

void
ABadScenarioIsRefused(TdmaTestCase& t)
{
    using Change = void (*)(TdmaScenario&);
    for (Change change : std::vector<Change>{[](TdmaScenario& s) { s.scheduler = "aloha"; },
                                             [](TdmaScenario& s) { s.traffic = "up"; },
                                             [](TdmaScenario& s) { s.routing = "far"; },
                                             [](TdmaScenario& s) { s.reducer = "none such"; },
                                             [](TdmaScenario& s) { s.nodes = 0; },
                                             [](TdmaScenario& s) { s.interval = -1; },
                                             [](TdmaScenario& s) { s.payload = 500; },
                                             [](TdmaScenario& s) { s.mac["Nothing"] = "1"; },
                                             [](TdmaScenario& s) { s.mac["QueueLimit"] = "0"; }})
    {
        TdmaScenario scenario;
        change(scenario);
        t.True(Throws<std::runtime_error>([&] { TdmaExperiment experiment(scenario); }), "refused");
    }
}

void
AScriptsReportLeavesOutTheWarmUpAndNamesWhatIsMissing(TdmaTestCase& t)
{
    Line line(3);
    line.Install();
    TdmaReportHelper report;
    report.Install(line.devices);
    report.SetStart(Seconds(10));
    t.True(Throws<std::logic_error>([&] { report.GetSummary(); }), "not before the run");
    Line::RunFor(9);
    line.Send(0, 1);
    Line::RunFor(2);
    line.Send(0, 1);
    line.Send(0, 2);
    Line::RunFor(9);
    line.Send(1, 2);
    TdmaSummary summary = report.GetSummary();
    t.True(summary.offered == 3 && summary.arrived == 1 &&
               summary.drops[TdmaDropReason::NOT_A_RECEIVER] == 1,
           "each hop counts");
    t.True(summary.text.find("Missing   1 ") != std::string::npos, "the one in the queue");
    t.Near(summary.windowS, 10, 1e-9, "the window");
    t.True(summary.slots == 3 && summary.lowerBound == 3 && summary.failure.empty(),
           "the schedule");
    Simulator::Destroy();
    t.True(Throws<std::logic_error>([&] { report.GetSummary(); }), "not once the devices are gone");
}

void
AScriptsReportJudgesStockDevicesAtTheirOwnPower(TdmaTestCase& t)
{
    for (double dbm : {0, -10})
    {
        tdma::StockHelper stock;
        stock.SetChannel(TdmaHelper().GetChannel());
        NetDeviceContainer devices =
            stock.Install(TdmaCreateNodes({{"", {0, 0, 0}}, {"", {70, 0, 0}}}));
        tdma::AssociateStockToPan(devices, 0);
        tdma::SetTxPowerDbm(TdmaDeviceView::Get(devices.Get(0))->GetPhy(), dbm);
        TdmaReportHelper report;
        report.Install(devices);
        Line::RunFor(1);
        devices.Get(0)->Send(Create<Packet>(20), devices.Get(1)->GetAddress(), 0);
        Line::RunFor(1);
        TdmaSummary summary = report.GetSummary();
        t.Equal(summary.components, dbm == 0 ? 1 : 2, "the link");
        t.Equal(summary.arrived, dbm == 0 ? 1 : 0, "the packet");
        Simulator::Destroy();
    }
}

void
AScriptsReportCountsABroadcastForThoseInRangeOrSaysThatItCannot(TdmaTestCase& t)
{
    for (bool fades : {false, true})
    {
        Line line(4);
        if (fades)
        {
            line.tdma.GetChannel()->AddPropagationLossModel(
                CreateObject<NakagamiPropagationLossModel>());
        }
        InstallMac(line, "stock");
        TdmaReportHelper report;
        report.Install(line.devices);
        Line::RunFor(1);
        line.devices.Get(1)->Send(Create<Packet>(20), line.devices.Get(1)->GetBroadcast(), 0);
        Line::RunFor(1);
        TdmaSummary summary = report.GetSummary();
        t.True(summary.offered == (fades ? 0 : 2) && summary.arrived == summary.offered,
               "its two neighbours");
        t.Equal(summary.text.find("Broadcasts are left out") != std::string::npos,
                fades,
                "the notice");
        Simulator::Destroy();
    }
}

const TdmaTestSuite g_partsSuite(
    "lr-wpan-tdma-parts",
    {TDMA_CASE(CellsThatAScriptAddsCarryPacketsUntilTheyAreRemoved),
     TDMA_CASE(ACellsCountsShowItsRetries),
     TDMA_CASE(CellsCanChangeFromWithinATraceAndOutlastAReboot),
     TDMA_CASE(ACellThatCannotExistIsRefused),
     TDMA_CASE(OnEveryMacAScriptHearsOfParentsAndWaitsForRoutes),
     TDMA_CASE(WhenRoutedGivesUpOnANodeThatCannotJoin),
     TDMA_CASE(BothRoutingsTellAScriptsSchedulerOfChildren),
     TDMA_CASE(ASourceIsAnApplication),
     TDMA_CASE(ExperimentsSetNoDefaultAndDoNotDisturbOneAnother),
     TDMA_CASE(ABadScenarioIsRefused),
     TDMA_CASE(AScriptsReportLeavesOutTheWarmUpAndNamesWhatIsMissing),
     TDMA_CASE(AScriptsReportJudgesStockDevicesAtTheirOwnPower),
     TDMA_CASE(AScriptsReportCountsABroadcastForThoseInRangeOrSaysThatItCannot)});

} // namespace

} // namespace ns3::tests
