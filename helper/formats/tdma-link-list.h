// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_LINK_LIST_H
#define TDMA_LINK_LIST_H

#include "tdma-columns.h"
#include "tdma-links.h"
#include "tdma-place-list.h"

namespace ns3
{

/// The links of a file, with the checks that all formats share. It throws TdmaFileError.
class TdmaLinkList
{
  public:
    using Pair = std::pair<uint32_t, uint32_t>;

    /// The names that a delivery ratio goes by.
    static const TdmaColumns::Names RATIO;

    TdmaLinkList(const std::string& filename, TdmaWarn warn);

    [[noreturn]] void Fail(size_t line, const std::string& cause) const;
    void Warn(size_t line, const std::string& cause) const;
    uint32_t FindOrAdd(size_t line, const std::string& id);
    Pair FindOrAdd(size_t line, const std::string& from, const std::string& to);
    uint32_t Get(size_t line, const std::string& id) const;
    double ReadRatio(size_t line, const std::string& text, bool isPercent = false) const;
    void Add(size_t line, Pair pair, double ratio, bool bothWays);
    /// Ids that are all numbers go in their order, so that the order of the rows does not matter.
    TdmaLinks Finish();

    TdmaPlaceList places;
    std::vector<TdmaLinkSample> samples;
    std::map<Pair, double> strengthsDbm;
    std::optional<uint32_t> frameBytes;

  private:
    TdmaWarn m_warn;
    std::map<Pair, std::pair<double, size_t>> m_entries;
    bool m_hasSelfLink{false};
};

// The formats of TdmaReadLinks, from a file's text.

/// An edge list, an adjacency matrix or TOSSIM's gains.
void TdmaReadLinkTable(const std::string& text, TdmaLinkList& list, const TdmaWarn& warn);
void TdmaReadK7(const std::string& text, std::optional<uint32_t> channel, TdmaLinkList& list);
bool TdmaIsRealSim(const std::string& text);
void TdmaReadRealSim(const std::string& text, std::optional<uint32_t> channel, TdmaLinkList& list);
/**
 * Adds each link of a trace with the mean of its samples, on \p channel or over all that have any.
 * \p weights has one for each sample, or is empty. A sample without a channel is for those in the
 * bits of \p swept.
 */
void TdmaAverageSamples(TdmaLinkList& list,
                        std::optional<uint32_t> channel,
                        uint32_t swept,
                        const std::vector<double>& weights = {});
bool TdmaIsDimacs(const std::string& text);
void TdmaReadDimacs(const std::string& text, TdmaLinkList& list);
void TdmaReadGraphMl(const std::string& text, TdmaLinkList& list);
void TdmaReadTschSim(const std::string& text, TdmaLinkList& list);
/// False if the text is neither Inet's nor Rocketfuel's.
bool TdmaReadIspMap(const std::string& text, TdmaLinkList& list);

} // namespace ns3

#endif
