// SPDX-License-Identifier: GPL-2.0-only
// Prints the colours that DSATUR, smallest-last and the central scheduler need for a DIMACS graph,
// and the conflicts in the last.

#include "ns3/tdma-central-scheduler.h"

#include <algorithm>
#include <iostream>
#include <set>
#include <sstream>

using namespace ns3;

int
main()
{
    std::vector<std::set<uint32_t>> edges;
    for (std::string line; std::getline(std::cin, line);)
    {
        char kind = 0;
        uint32_t a = 0;
        uint32_t b = 0;
        if (std::istringstream(line) >> kind >> a >> b && kind == 'e')
        {
            edges.resize(std::max<size_t>({edges.size(), a, b}));
            edges.at(a - 1).insert(b - 1);
            edges.at(b - 1).insert(a - 1);
        }
    }
    TdmaGraph graph(edges.size());
    for (size_t i = 0; i < edges.size(); i++)
    {
        graph[i].assign(edges[i].begin(), edges[i].end());
    }
    for (const TdmaColoring& colors : {TdmaColorDsatur(graph), TdmaColorSmallestLast(graph)})
    {
        std::cout << *std::max_element(colors.begin(), colors.end()) << " ";
    }
    TdmaSchedule schedule = TdmaScheduleCentrally(graph, graph);
    std::cout << TdmaHighestSlot(schedule) << " " << TdmaFindConflicts(graph, schedule).size()
              << "\n";
    return 0;
}
