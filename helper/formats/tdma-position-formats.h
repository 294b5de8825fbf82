// SPDX-License-Identifier: GPL-2.0-only
// The formats of TdmaReadPositions that are read from a parsed document. All throw TdmaFileError.
#ifndef TDMA_POSITION_FORMATS_H
#define TDMA_POSITION_FORMATS_H

#include "tdma-json.h"
#include "tdma-place-list.h"
#include "tdma-xml-reader.h"

namespace ns3
{

/// What an object gives as its node's id, or empty.
std::string TdmaFindJsonId(const TdmaJson& object);

bool TdmaIsGeoJson(const TdmaJson& root);
void TdmaReadGeoJson(const TdmaJson& root, TdmaPlaceList& places, const TdmaWarn& warn);
void TdmaReadKml(const TdmaXmlElement& root, TdmaPlaceList& places, const TdmaWarn& warn);

/// These two return the range of the file's radio, if that has one.
std::optional<double> TdmaReadCooja(const TdmaXmlElement& root, TdmaPlaceList& places);
std::optional<double> TdmaReadTschSimPlaces(const TdmaJson& root,
                                            TdmaPlaceList& places,
                                            const TdmaWarn& warn);

/// All within a metre, far from the origin, and where degrees would be.
bool TdmaLookLikeDegrees(const std::vector<TdmaPlace>& places);

} // namespace ns3

#endif
