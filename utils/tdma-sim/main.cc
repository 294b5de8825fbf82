// SPDX-License-Identifier: GPL-2.0-only
// tdma-sim: from positions to a schedule, captures and flow statistics.

#include "command-line.h"
#include "scenario-file.h"
#include "terminal.h"

#include "ns3/global-value.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/tdma-experiment.h"

#include <boost/algorithm/string/join.hpp>

#include "ns3/tdma-routing-helper.h"

#include <csignal>
#include <iostream>

namespace
{

using namespace ns3;
using namespace ns3::sim;

int
Simulate(Command command)
{
    // The scenario file then says what the run did, whatever becomes of presets and defaults.
    TdmaApplyPreset(command);
    command.acks =
        command.acks.value_or(TdmaRoutingHelper::NeedsAcks(command.routing.value_or("")));
    TdmaExperiment experiment(command, Warn);
    CatchSignals();
    TdmaOutputFolder folder(command.out);
    WriteScenario(folder, command);
    if (command.pcap)
    {
        experiment.EnableCaptures(folder);
    }
    const TdmaSummary& summary = experiment.Run(ShowProgressLine);
    EndProgress();
    experiment.Write(folder);
    ThrowIfInterrupted();
    folder.Publish();

    std::cout << summary.text << "Results   " << command.out << " (open report.html)\n";
    if (!summary.failure.empty())
    {
        std::cerr << "tdma-sim: " << summary.failure << "\n";
    }
    return summary.failure.empty() ? 0 : 1;
}

int
Compare(const Command& command, std::vector<std::string> args)
{
    CatchSignals();
    TdmaOutputFolder folder(command.out);
    WriteScenario(folder, command);
    std::vector<TdmaComparisonEntry> entries = TdmaCompare(command, command, ShowRunsDone);
    EndProgress();
    args[0] = "tdma-sim";
    TdmaWriteComparison(folder, entries, boost::join(args, " "));
    folder.Publish();

    TdmaPrintComparison(std::cout, entries);
    std::cout << "Results   " << command.out << " (open report.html)\n";
    return std::any_of(entries.begin(),
                       entries.end(),
                       [](const auto& entry) { return entry.failed > 0; })
               ? 1
               : 0;
}

int
Execute(const std::vector<std::string>& args)
{
    // Faster than ns-3's default, with the same order of events.
    GlobalValue::Bind("SchedulerType", StringValue("ns3::PriorityQueueScheduler"));
    std::optional<Command> command = ReadCommandLine(args);
    if (!command)
    {
        return 0;
    }
    TdmaComplete(*command, Warn);
    return command->schedulers.empty() ? Simulate(*command) : Compare(*command, args);
}

} // namespace

int
main(int argc, char** argv)
{
    try
    {
        int status = Execute({argv, argv + argc});
        Simulator::Destroy();
        return status;
    }
    catch (const Interrupted& interrupted)
    {
        EndProgress();
        std::raise(interrupted.signal);
    }
    catch (const std::exception& error)
    {
        EndProgress();
        std::cerr << "tdma-sim: "
                  << (dynamic_cast<const std::bad_alloc*>(&error) ? "out of memory" : error.what())
                  << "\n";
    }
    // Without Simulator::Destroy, which would only add that a capture was cut short.
    std::cout.flush();
    std::_Exit(2);
}
