// SPDX-License-Identifier: GPL-2.0-only
// tdma-sim: from positions to a schedule, captures and flow statistics.

#include "comparison.h"
#include "printout.h"
#include "results.h"

#include "ns3/simulator.h"
#include "ns3/tdma-helper.h"

#include <iostream>

namespace
{

using namespace ns3::sim;

int
Simulate(const Options& options)
{
    OutputFolder::Cleaner cleaner;
    Network network = BuildNetwork(options);
    OutputFolder folder(options.out, cleaner);
    WriteScenario(folder, options.scenario);
    if (options.pcap)
    {
        EnableCaptures(folder, network);
    }
    Run run(options, network);
    run.Execute();
    ns3::TdmaHelper::CloseCaptures();
    Summary summary = Summarize(options, network, run);
    WriteResults(folder, options, network, run, summary);
    folder.Publish();

    Print(std::cout, options, network, summary);
    std::cout << "Results   " << options.out << " (open report.html)\n";
    std::string failure = ExplainFailure(options, network, summary);
    if (!failure.empty())
    {
        std::cerr << "tdma-sim: " << failure << "\n";
    }
    return failure.empty() ? 0 : 1;
}

} // namespace

int
main(int argc, char** argv)
{
    int status = 2;
    try
    {
        Options options = ParseOptions(argc, argv);
        status = options.comparison.schedulers.empty() ? Simulate(options)
                                                       : Compare(options, {argv, argv + argc});
    }
    catch (const std::bad_alloc&)
    {
        std::cerr << "tdma-sim: out of memory\n";
    }
    catch (const std::exception& error)
    {
        std::cerr << "tdma-sim: " << error.what() << "\n";
    }
    // After a failure, a capture that is cut short is no news.
    if (status == 2)
    {
        std::cout.flush();
        std::_Exit(status);
    }
    ns3::Simulator::Destroy();
    return status;
}
