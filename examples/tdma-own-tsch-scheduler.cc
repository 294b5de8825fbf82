// SPDX-License-Identifier: GPL-2.0-only
// Runs the TSCH scheduler of link-cells.c once, and then compares it with Orchestra.

#include "ns3/core-module.h"
#include "ns3/lr-wpan-tdma-module.h"

#include <iostream>

using namespace ns3;

extern "C" const tdma_tsch_scheduler link_cells;

int
main(int argc, char** argv)
{
    CommandLine(__FILE__).Parse(argc, argv);
    TdmaMac::AddTschScheduler(&link_cells);

    TdmaScenario scenario;
    scenario.nodes = 20;
    scenario.side = 70;
    scenario.connected = true;
    scenario.sink = "center";
    scenario.scheduler = "link-cells";
    scenario.mac["LinkCellsFrame"] = "7";
    scenario.interval = 2;
    scenario.duration = 120;
    TdmaExperiment experiment(scenario);
    std::cout << experiment.Run().text << "\n";
    Simulator::Destroy();

    TdmaComparison comparison;
    comparison.schedulers = {"link-cells", "orchestra"};
    comparison.runs = 3;
    comparison.intervals.emplace();
    TdmaPrintComparison(std::cout, TdmaCompare(scenario, comparison));
    Simulator::Destroy();
    return 0;
}
