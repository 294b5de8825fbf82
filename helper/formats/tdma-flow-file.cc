// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-flow-file.h"

#include "tdma-columns.h"
#include "tdma-ids.h"

#include <boost/algorithm/string.hpp>

#include <cmath>

namespace ns3
{

namespace
{

constexpr double LEAST_INTERVAL_S = 1e-4;
constexpr double MOST_INTERVAL_S = 1e7;
constexpr size_t MAX_FLOWS = 100'000;

enum Column
{
    SOURCE,
    DESTINATION,
    INTERVAL,
    PAYLOAD,
    ARRIVALS
};

bool
HasInterval(const std::vector<std::string>& fields)
{
    return fields.size() >= 3 &&
           std::any_of(fields.begin(), fields.end(), [](const std::string& field) {
               return TdmaParseNumber(field).has_value();
           });
}

} // namespace

std::vector<TdmaStoredFlow>
TdmaReadFlows(const std::string& filename)
{
    const std::map<std::string, TdmaArrivals> arrivals{{"periodic", TdmaArrivals::PERIODIC},
                                                       {"poisson", TdmaArrivals::POISSON},
                                                       {"bursts", TdmaArrivals::BURSTS}};
    TdmaColumns table(filename,
                      TdmaReadTable(filename, HasInterval),
                      {{"source", "src", "from"},
                       {"destination", "dst", "dest", "to"},
                       {"interval_s", "interval"},
                       {"payload", "payload_bytes", "bytes"},
                       {"arrivals"}},
                      3,
                      HasInterval);
    if (table.GetRows().empty() || table.GetRows().size() > MAX_FLOWS)
    {
        throw TdmaFileError(filename, "expected from 1 to 100,000 flows");
    }
    std::vector<TdmaStoredFlow> flows;
    for (const auto& row : table.GetRows())
    {
        TdmaFlow flow;
        flow.interval = Seconds(table.GetNumber(row, INTERVAL, LEAST_INTERVAL_S, MOST_INTERVAL_S));
        if (table.HasText(row, PAYLOAD))
        {
            double bytes = table.GetNumber(row, PAYLOAD, 1, TdmaMac::MAX_PAYLOAD);
            if (bytes != std::floor(bytes))
            {
                throw TdmaFileError(filename, row.line, "payload must be a whole number of bytes");
            }
            flow.payloadBytes = static_cast<uint32_t>(bytes);
        }
        if (table.HasText(row, ARRIVALS))
        {
            auto found = arrivals.find(boost::to_lower_copy(table.GetText(row, ARRIVALS)));
            if (found == arrivals.end())
            {
                throw TdmaFileError(filename,
                                    row.line,
                                    "arrivals is '" + table.GetText(row, ARRIVALS) +
                                        "', not periodic, poisson or bursts");
            }
            flow.arrivals = found->second;
        }
        flows.push_back({TdmaUnguardCell(table.GetText(row, SOURCE)),
                         TdmaUnguardCell(table.GetText(row, DESTINATION)),
                         flow,
                         row.line});
    }
    return flows;
}

std::vector<TdmaFlow>
TdmaResolveFlows(const std::string& filename,
                 const std::vector<TdmaStoredFlow>& stored,
                 const std::vector<std::string>& ids,
                 const std::vector<uint32_t>& sinks)
{
    std::map<std::string, uint32_t> indices{{"sink", TdmaFlow::SINK},
                                            {"neighbors", TdmaFlow::NEIGHBORS}};
    for (uint32_t i = 0; i < ids.size(); i++)
    {
        indices[ids[i]] = i;
    }
    auto isSink = [&](uint32_t node) {
        return node == TdmaFlow::SINK || std::count(sinks.begin(), sinks.end(), node) > 0;
    };
    std::vector<TdmaFlow> flows;
    for (const TdmaStoredFlow& row : stored)
    {
        auto find = [&](const std::string& id) {
            auto found = indices.find(id);
            if (found == indices.end())
            {
                throw TdmaFileError(filename,
                                    row.line,
                                    "the network has no node '" + id + "'" +
                                        TdmaHintAtTwin(id, ids) +
                                        "; a destination can also be sink or neighbors");
            }
            return found->second;
        };
        TdmaFlow& flow = flows.emplace_back(row.flow);
        flow.source = find(row.source);
        flow.destination = find(row.destination);
        if (flow.source == TdmaFlow::NEIGHBORS)
        {
            throw TdmaFileError(filename, row.line, "only a destination can be neighbors");
        }
        if (flow.source == flow.destination || (isSink(flow.source) && isSink(flow.destination)))
        {
            throw TdmaFileError(
                filename,
                row.line,
                "the flow from '" + row.source + "' ends where it starts" +
                    (isSink(flow.source) ? ", since that is a sink (see --sink)" : ""));
        }
    }
    return flows;
}

} // namespace ns3
