// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-movement.h"

#include "tdma-columns.h"
#include "tdma-xml-reader.h"

#include "ns3/constant-velocity-mobility-model.h"
#include "ns3/simulator.h"

#include <boost/algorithm/string.hpp>

#include <algorithm>
#include <sstream>

namespace ns3
{
namespace
{

constexpr double MAX_SPEED_M_S = 1e4;
constexpr std::array<double Vector::*, 3> COORDINATES{&Vector::x, &Vector::y, &Vector::z};

Vector
Advance(const Vector& position, const Vector& velocity, double seconds)
{
    return {position.x + velocity.x * seconds,
            position.y + velocity.y * seconds,
            position.z + velocity.z * seconds};
}

/// Rows of node, time, x and y, in which some node comes again at a later time.
bool
IsCoojaTrace(const std::string& text)
{
    constexpr size_t SAMPLE_BYTES = 2'000'000;
    std::string sample =
        text.size() <= SAMPLE_BYTES ? text : text.substr(0, text.rfind('\n', SAMPLE_BYTES) + 1);
    std::map<std::string, double> times;
    bool comesAgain = false;
    bool namesTime = false;
    std::istringstream lines(sample);
    for (std::string line; std::getline(lines, line);)
    {
        std::istringstream stream(line);
        std::vector<std::string> words;
        for (std::string word; words.size() < 6 && stream >> word;)
        {
            words.push_back(word);
        }
        if (words.empty() || words[0][0] == '#')
        {
            namesTime |= times.empty() && words.size() <= 5 && boost::icontains(line, "node") &&
                         boost::icontains(line, " time");
            continue;
        }
        if (words.size() != 4 || !boost::all(words[0], boost::is_digit()) ||
            !std::all_of(words.begin(), words.end(), TdmaParseNumber))
        {
            return comesAgain || (namesTime && !times.empty());
        }
        double seconds = *TdmaParseNumber(words[1]);
        // A table of id, x, y and z with an id twice is no trace: that starts all nodes at once.
        bool isApart = !times.empty() && seconds != times.begin()->second;
        auto [first, isNew] = times.emplace(words[0], seconds);
        if (isNew && isApart && !namesTime && !comesAgain)
        {
            return false;
        }
        comesAgain |= !isNew && seconds > first->second;
    }
    return comesAgain || (namesTime && !times.empty());
}

} // namespace

bool
TdmaMovement::IsTrace(const std::string& text)
{
    if (TdmaIsXml(text))
    {
        return text.find("<fcd-export") != std::string::npos;
    }
    return text.find("$node_(") != std::string::npos || IsCoojaTrace(text) || IsBonnMotion(text, 2);
}

TdmaMovement::TdmaMovement(const std::string& filename)
    : TdmaMovement(filename, TdmaReadText(filename))
{
}

TdmaMovement::TdmaMovement(std::string filename, const std::string& text)
    : m_filename(std::move(filename))
{
    if (TdmaIsXml(text))
    {
        ReadSumo(text);
    }
    else if (IsCoojaTrace(text))
    {
        ReadCooja(text);
    }
    else if (IsBonnMotion(text, 1))
    {
        ReadBonnMotion(text);
    }
    else
    {
        std::istringstream lines(text);
        size_t number = 0;
        for (std::string line; std::getline(lines, line);)
        {
            ReadLine(++number, line.substr(0, line.find('#')));
        }
    }
    if (m_tracks.empty())
    {
        throw TdmaFileError(m_filename,
                            "no nodes found: expected a trace of ns-2, Cooja, BonnMotion or SUMO");
    }
}

const std::string&
TdmaMovement::GetWarning() const
{
    return m_warning;
}

TdmaMovement::Track&
TdmaMovement::GetTrack(double number)
{
    Track& track = m_tracks[static_cast<uint32_t>(number)];
    track.id = std::to_string(static_cast<uint32_t>(number));
    return track;
}

void
TdmaMovement::ReadCooja(const std::string& text)
{
    TdmaColumns table(m_filename,
                      TdmaSplitTable(text, TdmaHasTwoNumbers, m_filename),
                      {{"node"}, {"time"}, {"x"}, {"y"}},
                      4,
                      TdmaHasTwoNumbers);
    for (const TdmaTableRow& row : table.GetRows())
    {
        // Here, such a row is one that was switched off.
        if (row.hasHashId)
        {
            continue;
        }
        Track& track = GetTrack(table.GetNumber(row, 0, 0, TDMA_MAX_NODES));
        double seconds = table.GetNumber(row, 1, 0, LONGEST_TRACE_S);
        for (size_t axis = 0; axis < 2; axis++)
        {
            double metres =
                table.GetNumber(row, 2 + axis, -TDMA_MAX_COORDINATE_M, TDMA_MAX_COORDINATE_M);
            if (track.line == 0)
            {
                track.start.at(axis) = metres;
                continue;
            }
            track.commands.push_back({seconds, axis, {metres}});
        }
        track.line = track.line == 0 ? row.line : track.line;
    }
}

void
TdmaMovement::ReadLine(size_t number, const std::string& line)
{
    auto isSpace = boost::is_any_of(" \t\";");
    std::vector<std::string> words;
    boost::split(words, boost::trim_copy_if(line, isSpace), isSpace, boost::token_compress_on);
    // setdest also writes the hop counts that ns-2's own statistics use.
    if (words[0].empty() || boost::contains(line, "$god_"))
    {
        return;
    }
    auto read = [&](const std::string& word, double min, double max) {
        std::optional<double> value = TdmaParseNumber(word);
        if (!value || *value < min || *value > max)
        {
            throw TdmaFileError(m_filename,
                                number,
                                "'" + word + "' is not a number from " + TdmaFormatNumber(min) +
                                    " to " + TdmaFormatNumber(max));
        }
        return *value;
    };
    auto readMetres = [&](const std::string& word) {
        return read(word, -TDMA_MAX_COORDINATE_M, TDMA_MAX_COORDINATE_M);
    };
    std::optional<double> seconds;
    if (words.size() > 3 && words[0] == "$ns_" && words[1] == "at")
    {
        seconds = read(words[2], 0, LONGEST_TRACE_S);
        words.erase(words.begin(), words.begin() + 3);
    }
    bool isSet = words.size() == 4 && words[1] == "set" &&
                 (words[2] == "X_" || words[2] == "Y_" || words[2] == "Z_");
    bool isSetdest = words.size() == 5 && words[1] == "setdest" && seconds;
    std::string node = boost::erase_tail_copy(boost::erase_first_copy(words[0], "$node_("), 1);
    if (!(isSet || isSetdest) || words[0] != "$node_(" + node + ")" ||
        !boost::all(node, boost::is_digit()))
    {
        throw TdmaFileError(
            m_filename,
            number,
            "expected '$node_(N) set X_ x' or '$ns_ at t \"$node_(N) setdest x y speed\"'");
    }
    Track& track = GetTrack(read(node, 0, TDMA_MAX_NODES));
    track.line = track.line == 0 ? number : track.line;
    if (isSetdest)
    {
        track.commands.push_back(
            {*seconds,
             {},
             {readMetres(words[2]), readMetres(words[3]), read(words[4], 0, MAX_SPEED_M_S)}});
    }
    else if (auto axis = static_cast<size_t>(words[2][0] - 'X'); seconds)
    {
        track.commands.push_back({*seconds, axis, {readMetres(words[3])}});
    }
    else
    {
        track.start.at(axis) = readMetres(words[3]);
    }
}

std::vector<TdmaPlace>
TdmaMovement::GetPlaces() const
{
    std::vector<TdmaPlace> places;
    for (const auto& [node, track] : m_tracks)
    {
        if (!track.start[0] || !track.start[1])
        {
            throw TdmaFileError(m_filename,
                                track.line,
                                "node " + std::to_string(node) + " has no X_ and Y_ to start from");
        }
        places.push_back(
            {track.id, {*track.start[0], *track.start[1], track.start[2].value_or(0)}});
    }
    return places;
}

std::vector<std::vector<TdmaLeg>>
TdmaMovement::Apply(std::vector<TdmaPlace>& places) const
{
    std::map<std::string, size_t> indices;
    for (size_t i = 0; i < places.size(); i++)
    {
        indices[places[i].id] = i;
    }
    bool byId = m_tracks.size() == places.size() &&
                std::all_of(m_tracks.begin(), m_tracks.end(), [&](const auto& entry) {
                    return indices.count(entry.second.id) > 0;
                });
    std::vector<std::vector<TdmaLeg>> legs(places.size());
    for (const auto& [node, track] : m_tracks)
    {
        size_t index = byId ? indices[track.id] : node;
        if (index >= places.size())
        {
            throw TdmaFileError(m_filename,
                                track.line,
                                "the network has no node " + std::to_string(node) + ": its " +
                                    std::to_string(places.size()) + " nodes count from 0 here");
        }
        Vector& start = places[index].position;
        for (size_t axis = 0; axis < COORDINATES.size(); axis++)
        {
            start.*COORDINATES[axis] = track.start[axis].value_or(start.*COORDINATES[axis]);
        }
        legs[index] = track.waypoints.empty() ? MakeLegs(track, start) : track.waypoints;
    }
    return legs;
}

std::vector<TdmaLeg>
TdmaMovement::MakeLegs(const Track& track, const Vector& start)
{
    std::vector<Command> commands = track.commands;
    std::stable_sort(commands.begin(), commands.end(), [](const Command& a, const Command& b) {
        return a.seconds < b.seconds;
    });
    std::vector<TdmaLeg> legs;
    for (const Command& command : commands)
    {
        Time time = Seconds(command.seconds);
        // A command cuts short a journey that is still under way.
        if (!legs.empty() && legs.back().time > time)
        {
            legs.pop_back();
        }
        Vector here = legs.empty() ? start
                                   : Advance(legs.back().position,
                                             legs.back().velocity,
                                             (time - legs.back().time).GetSeconds());
        if (command.axis)
        {
            here.*COORDINATES.at(*command.axis) = command.values[0];
        }
        auto [x, y, speed] = command.values;
        Vector goal(x, y, here.z);
        double seconds = command.axis || speed == 0 ? 0 : CalculateDistance(here, goal) / speed;
        legs.push_back(
            {time, here, seconds > 0 ? Advance({}, goal - here, 1 / seconds) : Vector()});
        if (seconds > 0)
        {
            seconds = std::min(seconds, 2 * LONGEST_TRACE_S);
            legs.push_back({time + Seconds(seconds),
                            seconds < 2 * LONGEST_TRACE_S
                                ? goal
                                : Advance(here, legs.back().velocity, seconds),
                            {}});
        }
    }
    return legs;
}

void
TdmaStartMoving(const Ptr<Node>& node, const std::vector<TdmaLeg>& legs)
{
    auto model = node->GetObject<ConstantVelocityMobilityModel>();
    NS_ABORT_MSG_UNLESS(model || legs.empty(),
                        "TdmaStartMoving: the node has no ConstantVelocityMobilityModel");
    for (const TdmaLeg& leg : legs)
    {
        Simulator::Schedule(leg.time, [model, leg] {
            model->SetPosition(leg.position);
            model->SetVelocity(leg.velocity);
        });
    }
}

} // namespace ns3
