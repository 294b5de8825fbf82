// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_MOVEMENT_H
#define TDMA_MOVEMENT_H

#include "tdma-positions.h"

#include "ns3/nstime.h"

#include <array>
#include <map>
#include <optional>

namespace ns3
{

/// From this time on, a node moves from this position in a straight line, or stands.
struct TdmaLeg
{
    Time time;
    Vector position;
    Vector velocity;
};

/**
 * A mobility trace of ns-2, Cooja, BonnMotion or SUMO. ns-3's own helper passes over lines that it
 * cannot read, and tells neither which nodes a trace has nor when they stop.
 */
class TdmaMovement
{
  public:
    /// Throws TdmaFileError.
    explicit TdmaMovement(const std::string& filename);
    /// The same from the file's text.
    TdmaMovement(std::string filename, const std::string& text);
    static bool IsTrace(const std::string& text);

    /// What the user should know of how the trace was read, or empty.
    const std::string& GetWarning() const;
    /// Where the trace's nodes start. Their ids are SUMO's, or else their numbers. Throws
    /// TdmaFileError.
    std::vector<TdmaPlace> GetPlaces() const;
    /**
     * The legs of the nodes at \p places, which it moves to their starts. Node N of the trace is
     * the one with that id if the trace has just those ids, or else the Nth, from 0. Throws
     * TdmaFileError.
     */
    std::vector<std::vector<TdmaLeg>> Apply(std::vector<TdmaPlace>& places) const;

  private:
    static constexpr double LONGEST_TRACE_S = 1e7;

    struct Command
    {
        double seconds;
        std::optional<size_t> axis; ///< Of a "set". Otherwise it is a "setdest".
        std::array<double, 3> values;
    };

    struct Track
    {
        size_t line{0};
        std::array<std::optional<double>, 3> start;
        std::string id;
        /// A track has only one of these.
        std::vector<Command> commands;
        std::vector<TdmaLeg> waypoints;
    };

    void ReadLine(size_t number, const std::string& line);
    void ReadCooja(const std::string& text);
    /// Some node must have at least so many waypoints.
    static bool IsBonnMotion(const std::string& text, size_t leastWaypoints);
    void ReadBonnMotion(const std::string& text);
    void ReadSumo(const std::string& text);
    void AddWaypoint(Track& track, size_t line, double seconds, const Vector& position);
    Track& GetTrack(double number);
    static std::vector<TdmaLeg> MakeLegs(const Track& track, const Vector& start);

    std::string m_filename;
    std::map<uint32_t, Track> m_tracks;
    size_t m_waypointCount{0};
    std::string m_warning;
};

/// Moves \p node, which needs a ConstantVelocityMobilityModel, with times counted from now.
void TdmaStartMoving(const Ptr<Node>& node, const std::vector<TdmaLeg>& legs);

} // namespace ns3

#endif
