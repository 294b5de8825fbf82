// SPDX-License-Identifier: GPL-2.0-only
// The traces of TdmaMovement that say where each node is at certain times.

#include "tdma-movement.h"
#include "tdma-position-formats.h"
#include "tdma-text-file.h"

#include <algorithm>
#include <sstream>

namespace ns3
{
namespace
{

constexpr size_t MAX_WAYPOINTS = 1'000'000;

bool
IsThreeDimensional(const std::string& text)
{
    return text.rfind("#3D\n", 0) == 0;
}

bool
IsTraveller(const TdmaXmlElement& element)
{
    return element.name == "vehicle" || element.name == "person" || element.name == "container";
}

} // namespace

bool
TdmaMovement::IsBonnMotion(const std::string& text, size_t leastWaypoints)
{
    // Its first node starts at time 0, which is all that tells it from a table of numbers.
    constexpr size_t SAMPLE_BYTES = 100'000;
    std::istringstream lines(text.substr(0, SAMPLE_BYTES));
    size_t most = 0;
    for (std::string line;
         std::getline(lines, line) && (!lines.eof() || text.size() <= SAMPLE_BYTES || most == 0);)
    {
        std::istringstream words(line.substr(0, line.find('#')));
        size_t count = 0;
        for (std::string word; words >> word && count < 3 * leastWaypoints; count++)
        {
            std::optional<double> number = TdmaParseNumber(word);
            if (!number || word.find(',') != std::string::npos || (count == 0 && *number != 0))
            {
                return false;
            }
        }
        most = std::max(most, count);
    }
    return IsThreeDimensional(text) ? most > 0 : most == 3 * leastWaypoints;
}

void
TdmaMovement::AddWaypoint(Track& track, size_t line, double seconds, const Vector& position)
{
    if (seconds < 0 || seconds > LONGEST_TRACE_S)
    {
        throw TdmaFileError(m_filename,
                            line,
                            "a time must be from 0 to " + TdmaFormatNumber(LONGEST_TRACE_S) + " s");
    }
    if (!track.waypoints.empty() && Seconds(seconds) < track.waypoints.back().time)
    {
        throw TdmaFileError(m_filename,
                            line,
                            "the time of node " + track.id + " goes back to " +
                                TdmaFormatNumber(seconds) + " s");
    }
    if (++m_waypointCount > MAX_WAYPOINTS)
    {
        throw TdmaFileError(m_filename, line, "more than the limit of 1,000,000 waypoints");
    }
    if (track.waypoints.empty())
    {
        track.line = line;
        track.start = {position.x, position.y, position.z};
    }
    else if (TdmaLeg& last = track.waypoints.back(); Seconds(seconds) > last.time)
    {
        double takesS = (Seconds(seconds) - last.time).GetSeconds();
        Vector way = position - last.position;
        last.velocity = Vector(way.x / takesS, way.y / takesS, way.z / takesS);
    }
    track.waypoints.push_back({Seconds(seconds), position, {}});
}

void
TdmaMovement::ReadBonnMotion(const std::string& text)
{
    static const std::array<std::string, 4> NAMES{"the time", "x", "y", "z"};
    size_t width = IsThreeDimensional(text) ? 4 : 3;
    TdmaPlaceList nodes(m_filename);
    std::istringstream lines(text);
    size_t number = 0;
    for (std::string line; std::getline(lines, line);)
    {
        number++;
        line.erase(std::min(line.find('#'), line.size()));
        if (line.find_first_not_of(" \t") == std::string::npos)
        {
            continue;
        }
        std::string id = std::to_string(m_tracks.size());
        Track& track = m_tracks[nodes.Add(number, {id, {}})];
        track.id = id;
        std::istringstream words(line);
        std::array<double, 4> values{};
        size_t count = 0;
        for (std::string word; words >> word;)
        {
            values.at(count) = nodes.ReadMetres(number, NAMES.at(count), word);
            count = (count + 1) % width;
            if (count == 0)
            {
                AddWaypoint(track, number, values[0], {values[1], values[2], values[3]});
            }
        }
        if (count != 0)
        {
            throw TdmaFileError(
                m_filename,
                number,
                std::string("the last waypoint is cut short: each needs a time, x") +
                    (width == 3 ? " and y" : ", y and z"));
        }
    }
}

void
TdmaMovement::ReadSumo(const std::string& text)
{
    TdmaXmlElement root = TdmaParseXml(m_filename, text);
    if (root.name != "fcd-export")
    {
        throw TdmaFileError(m_filename,
                            root.line,
                            "XML with the root <" + root.name +
                                "> holds no movement that can be read: SUMO's --fcd-output does");
    }
    TdmaPlaceList nodes(m_filename);
    std::optional<double> firstS;
    size_t steps = 0;
    for (const TdmaXmlElement& step : root.children)
    {
        if (std::none_of(step.children.begin(), step.children.end(), IsTraveller))
        {
            continue;
        }
        double seconds = nodes.ReadMetres(step.line, "the time", step.Get(m_filename, "time"));
        firstS = firstS.value_or(seconds);
        steps++;
        for (const TdmaXmlElement& one : step.children)
        {
            if (!IsTraveller(one))
            {
                continue;
            }
            std::string id = one.Get(m_filename, "id");
            Vector at(nodes.ReadMetres(one.line, "x", one.Get(m_filename, "x")),
                      nodes.ReadMetres(one.line, "y", one.Get(m_filename, "y")),
                      nodes.ReadMetres(one.line, "z", one.Find("z").value_or("0")));
            std::optional<uint32_t> known = nodes.Find(id);
            uint32_t index = known ? *known : nodes.Add(one.line, {id, at});
            m_tracks[index].id = nodes.Get()[index].id;
            AddWaypoint(m_tracks[index], one.line, seconds - *firstS, at);
        }
    }
    std::vector<TdmaPlace> ends = nodes.Get();
    size_t partial = 0;
    for (const auto& [index, track] : m_tracks)
    {
        ends.push_back({track.id, track.waypoints.back().position});
        partial += track.waypoints.size() < steps ? 1 : 0;
    }
    if (TdmaLookLikeDegrees(ends))
    {
        throw TdmaFileError(m_filename,
                            "x and y look like degrees: run SUMO without --fcd-output.geo");
    }
    if (partial > 0)
    {
        m_warning = m_filename + ": " + std::to_string(partial) + " of " +
                    std::to_string(m_tracks.size()) +
                    " nodes are missing for part of the trace. They stay in the network, at their "
                    "first or last place; --events can switch them off";
    }
}

} // namespace ns3
