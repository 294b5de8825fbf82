// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_PLACE_LIST_H
#define TDMA_PLACE_LIST_H

#include "tdma-positions.h"

#include <map>
#include <optional>

namespace ns3
{

/// The nodes of a file, with the checks that all formats share. It throws TdmaFileError.
class TdmaPlaceList
{
  public:
    /// With a \p site, only its nodes are wanted.
    explicit TdmaPlaceList(std::string filename, std::string site = "");

    const std::string& GetFilename() const;
    double ReadMetres(size_t line, const std::string& axis, const std::string& text) const;
    /// Returns the node's index.
    uint32_t Add(size_t line, TdmaPlace place);
    std::optional<uint32_t> Find(const std::string& id) const;
    const std::vector<TdmaPlace>& Get() const;

    /// Whether the nodes of this site are to be added. Those that are added next are at that site.
    bool Wants(const std::string& site);
    const std::string& GetWantedSite() const;
    /// Takes x for the longitude and y for the latitude, and turns them into metres east and north
    /// of their middle.
    void Project();
    /// At the end: the wanted site must exist, and no two sites overlap.
    void CheckSites(const TdmaWarn& warn) const;

  private:
    std::string m_filename;
    std::vector<TdmaPlace> m_places;
    std::vector<size_t> m_lines;
    std::map<std::string, uint32_t> m_indices;
    std::string m_wantedSite;
    std::string m_site;
    /// Each site that was asked about, with the corners of the box around its nodes.
    std::map<std::string, std::optional<std::pair<Vector, Vector>>> m_sites;
};

// The formats of TdmaReadPositions, from a file's text.

/// Returns in words which columns it has used.
std::string TdmaReadPositionTable(const std::string& text,
                                  TdmaPlaceList& places,
                                  const TdmaWarn& warn = TdmaPrintWarning);
/// These two return the range of the file's radio, if that has one.
std::optional<double> TdmaReadPositionJson(const std::string& text,
                                           TdmaPlaceList& places,
                                           const TdmaWarn& warn);
std::optional<double> TdmaReadCooja(const std::string& text, TdmaPlaceList& places);

} // namespace ns3

#endif
