// SPDX-License-Identifier: GPL-2.0-only
// Links from a trace of RealSim, Cooja's player of measured links: lines of "ms;command;arguments".

#include "tdma-link-list.h"

#include <boost/algorithm/string.hpp>

#include <cmath>
#include <sstream>
#include <utility>

namespace ns3
{

namespace
{

using Fields = std::vector<std::string>;

/// The fields that each command needs, with the time and its own name.
const std::map<std::string, size_t> COMMANDS{{"addnode", 3},
                                             {"rmnode", 3},
                                             {"setedge", 5},
                                             {"setedgex", 8},
                                             {"rmedge", 4}};

Fields
Split(const std::string& line)
{
    Fields fields;
    boost::split(fields, line, boost::is_any_of(";"));
    for (std::string& field : fields)
    {
        boost::trim(field);
    }
    return fields;
}

bool
IsBlankOrComment(const Fields& fields)
{
    return (fields.size() == 1 && fields[0].empty()) || boost::starts_with(fields[0], "#");
}

class Reader
{
  public:
    explicit Reader(TdmaLinkList& list)
        : m_list(list)
    {
    }

    void Read(size_t line, const Fields& fields)
    {
        m_line = line;
        auto command = COMMANDS.find(fields.size() > 1 ? boost::to_lower_copy(fields[1]) : "");
        if (command == COMMANDS.end())
        {
            m_list.Fail(line,
                        "expected a time in ms and one of addnode, rmnode, setedge, setedgex and "
                        "rmedge, between semicolons");
        }
        if (fields.size() < command->second)
        {
            m_list.Fail(line,
                        command->first + " needs " + std::to_string(command->second) +
                            " fields, and has " + std::to_string(fields.size()));
        }
        double seconds = ReadNumber("the time in ms", fields[0], 0, 1e15) / 1000;
        uint32_t from = FindNode(fields[2]);
        if (command->first == "rmnode" || command->first == "rmedge")
        {
            Remove(seconds,
                   from,
                   command->first == "rmedge" ? std::optional(FindNode(fields[3])) : std::nullopt);
        }
        else if (command->first != "addnode")
        {
            TdmaLinkSample sample{seconds,
                                  m_list.ReadRatio(line, fields[4], true),
                                  from,
                                  FindNode(fields[3]),
                                  0};
            sample.strengthDbm =
                TdmaParseNumber(fields.size() > 5 ? fields[5] : "").value_or(std::nan(""));
            if (command->first == "setedgex")
            {
                sample.channels =
                    1U << static_cast<uint32_t>(ReadNumber("the channel", fields[7], 11, 26));
            }
            m_list.samples.push_back(sample);
            m_edges.emplace(sample.from, sample.to, sample.channels);
        }
    }

  private:
    double ReadNumber(const std::string& what,
                      const std::string& text,
                      double least,
                      double most) const
    {
        std::optional<double> value = TdmaParseNumber(text);
        if (!value || *value < least || *value > most)
        {
            m_list.Fail(m_line,
                        what + " is '" + text + "', but must be from " + TdmaFormatNumber(least) +
                            " to " + TdmaFormatNumber(most));
        }
        return *value;
    }

    /// Contiki writes the address of node 7 as 7.0.
    uint32_t FindNode(const std::string& address)
    {
        return m_list.FindOrAdd(
            m_line,
            boost::ends_with(address, ".0") ? address.substr(0, address.size() - 2) : address);
    }

    /// The edge from \p node to \p to, or all of that node.
    void Remove(double seconds, uint32_t node, std::optional<uint32_t> to)
    {
        for (auto edge = to ? m_edges.lower_bound({node, *to, 0}) : m_edges.begin();
             edge != m_edges.end();)
        {
            auto [first, second, channels] = *edge;
            if (to ? first == node && second == *to : first == node || second == node)
            {
                m_list.samples.push_back({seconds, 0, first, second, channels});
                edge = m_edges.erase(edge);
            }
            else
            {
                edge = to ? m_edges.end() : std::next(edge);
            }
        }
    }

    TdmaLinkList& m_list;
    size_t m_line{0};
    std::set<std::tuple<uint32_t, uint32_t, uint32_t>> m_edges;
};

/// The nodes that hear others in the first second of a trace that is in the order of time, but have
/// no row as a sender until later. A trace lists only changes, so the start of their links is
/// missing.
std::set<uint32_t>
FindUnmeasured(const TdmaLinkList& list)
{
    std::set<uint32_t> senders;
    std::map<uint32_t, std::set<uint32_t>> heard;
    for (const TdmaLinkSample& sample : list.samples)
    {
        if (sample.seconds < list.samples[0].seconds + 1 && sample.ratio > 0)
        {
            senders.insert(sample.from);
            heard[sample.to].insert(sample.from);
        }
    }
    std::set<uint32_t> nodes;
    std::string ids;
    for (const auto& [node, others] : heard)
    {
        // One or two links can well be one-way.
        if (others.size() > 2 && senders.count(node) == 0)
        {
            nodes.insert(node);
            ids += " " + list.places.Get()[node].id;
        }
    }
    if (!nodes.empty())
    {
        list.Warn(1,
                  "the start has no row from these nodes, so the first row of each of their links "
                  "holds from there:" +
                      ids);
    }
    return nodes;
}

/// A row holds until the next for its link, and before its first there is no link. Returns how long
/// each holds.
std::vector<double>
Weigh(TdmaLinkList& list)
{
    auto& samples = list.samples;
    std::stable_sort(samples.begin(), samples.end(), [](const auto& a, const auto& b) {
        return a.seconds < b.seconds;
    });
    double start = samples.front().seconds;
    // A little past the last row, so that a trace of one moment has a mean too.
    double end = samples.back().seconds + 1e-3;
    std::vector<double> weights(samples.size());
    std::map<std::tuple<uint32_t, uint32_t, uint32_t>, double> next;
    for (size_t i = samples.size(); i-- > 0;)
    {
        double& until = next.try_emplace({samples[i].from, samples[i].to, samples[i].channels}, end)
                            .first->second;
        weights[i] = std::exchange(until, samples[i].seconds) - samples[i].seconds;
    }
    std::set<uint32_t> unmeasured = FindUnmeasured(list);
    for (size_t i = 0, count = samples.size(); i < count; i++)
    {
        TdmaLinkSample first = samples[i];
        if (next.erase({first.from, first.to, first.channels}) > 0 && first.seconds > start)
        {
            weights.push_back(std::exchange(first.seconds, start) - start);
            first.ratio = unmeasured.count(first.from) > 0 ? first.ratio : 0;
            samples.push_back(first);
        }
    }
    return weights;
}

} // namespace

bool
TdmaIsRealSim(const std::string& text)
{
    std::istringstream lines(text.substr(0, 10000));
    for (std::string line; std::getline(lines, line);)
    {
        if (Fields fields = Split(line); !IsBlankOrComment(fields))
        {
            return fields.size() > 2 && COMMANDS.count(boost::to_lower_copy(fields[1])) > 0;
        }
    }
    return false;
}

void
TdmaReadRealSim(const std::string& text, std::optional<uint32_t> channel, TdmaLinkList& list)
{
    Reader reader(list);
    std::istringstream lines(text);
    size_t number = 0;
    for (std::string line; std::getline(lines, line);)
    {
        number++;
        if (Fields fields = Split(line); !IsBlankOrComment(fields))
        {
            reader.Read(number, fields);
        }
    }
    auto& samples = list.samples;
    if (samples.empty())
    {
        throw TdmaFileError(list.places.GetFilename(), "no links found");
    }
    // The format needs a strength in each row, so traces that measured none have the same in all.
    auto differs = [&](const auto& sample) {
        return sample.ratio > 0 && sample.strengthDbm != samples[0].strengthDbm;
    };
    if (std::none_of(samples.begin(), samples.end(), differs))
    {
        std::for_each(samples.begin(), samples.end(), [](auto& sample) {
            sample.strengthDbm = std::nan("");
        });
    }
    TdmaAverageSamples(list, channel, UINT32_MAX, Weigh(list));
}

} // namespace ns3
