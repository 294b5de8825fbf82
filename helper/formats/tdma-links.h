// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_LINKS_H
#define TDMA_LINKS_H

#include "tdma-positions.h"

#include "ns3/propagation-loss-model.h"

#include <limits>
#include <map>
#include <optional>
#include <set>

namespace ns3
{

/// One measurement of a K7 or RealSim trace.
struct TdmaLinkSample
{
    double seconds; ///< From any origin, or NaN.
    double ratio;
    uint32_t from;
    uint32_t to;
    uint32_t channels; ///< A bit for each, by its number. 0 stands for all.
    double strengthDbm{std::numeric_limits<double>::quiet_NaN()};
};

/// A network that is given by its links.
struct TdmaLinks
{
    std::vector<TdmaPlace> places; ///< At the origin, unless the file has coordinates.
    /// The share of the frames that arrive, from one index to another. Absent means none.
    std::map<std::pair<uint32_t, uint32_t>, double> ratios;
    std::vector<TdmaLinkSample> samples; ///< Of a trace: what the ratios are the means of.
    /// The mean measured signal of each link. Empty unless the file has one for all.
    std::map<std::pair<uint32_t, uint32_t>, double> strengthsDbm{};
    /// The directions that are listed with a ratio of 0.
    std::set<std::pair<uint32_t, uint32_t>> dead{};
    /// The length of the frames for which the ratios hold, if the file says so.
    std::optional<uint32_t> frameBytes{};
    /// Without measured strengths: how much stronger a link is than its ratio shows, in dB.
    std::map<std::pair<uint32_t, uint32_t>, double> excessesDb{};

    /// The payload of such a frame, or else \p usualBytes.
    uint32_t GetPayloadBytes(uint32_t usualBytes) const;
    /// The IEEE channels from 11 to 26 that the samples cover, in their order.
    std::vector<uint8_t> GetChannels() const;
    /// The links that are listed from one node to another, and not back.
    size_t CountOneWay() const;
    /// Makes each of those as good the other way.
    void Mirror();
};

/**
 * Reads an edge list, a matrix, a K7 trace or another file of links. doc/files.rst has the forms.
 * Of a trace it takes the mean over one \p channel, or over all. Throws TdmaFileError.
 */
TdmaLinks TdmaReadLinks(const std::string& filename,
                        std::optional<uint32_t> channel = std::nullopt,
                        const TdmaWarn& warn = TdmaPrintWarning);

/// The signal at which the stock PHY receives this share of the frames with this payload.
double TdmaSignalForRatio(double ratio, uint32_t payloadBytes);

/// The share of the frames with 40 bytes of payload that the stock PHY receives this far above the
/// noise.
double TdmaRatioAtSnr(double db);

/// A TdmaLinkTable that gives each link of \p nodes the gain at which frames arrive as often as it
/// says. Those are frames of the length that the file names, or else with this payload.
Ptr<PropagationLossModel> TdmaCreateLinkLoss(const TdmaLinks& links,
                                             const NodeContainer& nodes,
                                             uint32_t payloadBytes,
                                             double txPowerDbm);

/// The same from the samples, by the sender's channel and the time since the trace began. A sample
/// holds until the next. The nodes need their devices before a frame is sent. Throws
/// std::invalid_argument if there are no samples with times.
Ptr<PropagationLossModel> TdmaCreateReplayLoss(const TdmaLinks& links,
                                               const NodeContainer& nodes,
                                               uint32_t payloadBytes,
                                               double txPowerDbm);
/// The same, but on every channel a link has the mean of its present ratios on these \p channels.
Ptr<PropagationLossModel> TdmaCreateMeanReplayLoss(const TdmaLinks& links,
                                                   const NodeContainer& nodes,
                                                   uint32_t payloadBytes,
                                                   double txPowerDbm,
                                                   const std::vector<uint8_t>& channels);
/// The same with the highest of those ratios.
Ptr<PropagationLossModel> TdmaCreatePeakReplayLoss(const TdmaLinks& links,
                                                   const NodeContainer& nodes,
                                                   uint32_t payloadBytes,
                                                   double txPowerDbm,
                                                   const std::vector<uint8_t>& channels);

} // namespace ns3

#endif
