// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-axis-names.h"

#include <boost/algorithm/string.hpp>

#include <algorithm>
#include <map>

namespace ns3
{
namespace
{

using Words = std::vector<std::string>;

// clang-format off
const Words PLACE{"pos", "position", "coord", "coordinate", "loc", "location"};
/// These may stand beside an axis without making it anything else. Wrong units are refused later.
const Words HARMLESS{"coords", "coordinates", "axis", "node", "mote", "gps", "gnss", "utm", "wgs",
                     "wgs84", "84", "in", "m", "metre", "metres", "meter", "meters", "deg", "degree",
                     "degrees", "decimal", "dd", "n", "e", "asl", "msl", "amsl", "mm", "cm", "km",
                     "ft", "feet", "px"};
/// A word that starts with one of these names another quantity that has axes.
const Words OTHER_QUANTITIES{"acc", "gyr", "mag", "vel", "speed", "force", "err", "std", "sigma",
                             "var", "offset", "delta", "size", "scale", "rot", "orient", "quat",
                             "angle", "angular", "tilt", "dir", "vib", "grav", "wind"};
// clang-format on

/// In lower case.
Words
SplitName(const std::string& name)
{
    Words words;
    std::string lower = boost::to_lower_copy(name);
    boost::trim_if(lower, !boost::is_alnum());
    boost::split(words, lower, !boost::is_alnum(), boost::token_compress_on);
    return words;
}

bool
Has(const Words& words, const std::string& word)
{
    return std::find(words.begin(), words.end(), word) != words.end();
}

std::optional<size_t>
FindAxis(const std::string& word, bool isInDegrees)
{
    static const std::array<Words, 3> DEGREES{{{"longitude", "lon", "lng", "long"},
                                               {"latitude", "lat"},
                                               {"z", "altitude", "alt", "elevation", "height"}}};
    for (size_t axis = 0; axis < DEGREES.size(); axis++)
    {
        std::string letter(1, static_cast<char>('x' + axis));
        bool isLetter =
            word == letter || (boost::starts_with(word, letter) && Has(PLACE, word.substr(1))) ||
            (boost::ends_with(word, letter) && Has(PLACE, word.substr(0, word.size() - 1)));
        if (isInDegrees ? Has(DEGREES.at(axis), word) : isLetter)
        {
            return axis;
        }
    }
    return std::nullopt;
}

/// The axis that a name is for, and its words that are not understood.
std::optional<std::pair<size_t, Words>>
ReadName(const std::string& name, bool isInDegrees)
{
    std::optional<size_t> axis;
    Words unknown;
    for (const std::string& word : SplitName(name))
    {
        auto begins = [&](const std::string& stem) { return boost::starts_with(word, stem); };
        if (std::any_of(OTHER_QUANTITIES.begin(), OTHER_QUANTITIES.end(), begins))
        {
            return std::nullopt;
        }
        std::optional<size_t> named = FindAxis(word, isInDegrees);
        if (named && (!axis || axis == named))
        {
            axis = named;
        }
        else if (!Has(PLACE, word) && !Has(HARMLESS, word))
        {
            unknown.push_back(word);
        }
    }
    return axis ? std::optional(std::pair(*axis, unknown)) : std::nullopt;
}

std::optional<TdmaAxisColumns>
FindPlane(const Words& names, bool isInDegrees, bool isPlain)
{
    std::map<Words, TdmaAxisColumns> groups;
    for (size_t i = 0; i < names.size(); i++)
    {
        if (auto name = ReadName(names[i], isInDegrees))
        {
            groups[name->second].candidates.at(name->first).push_back(i);
        }
    }
    TdmaAxisColumns found{{}, isInDegrees};
    for (const auto& [unknown, group] : groups)
    {
        bool isPlane = !group.candidates[0].empty() && !group.candidates[1].empty();
        for (size_t axis = 0; axis < found.candidates.size(); axis++)
        {
            // A plain z goes with any plane.
            if (unknown.empty() ? isPlain || axis == 2 : !isPlain && isPlane)
            {
                const std::vector<size_t>& more = group.candidates.at(axis);
                std::vector<size_t>& all = found.candidates.at(axis);
                all.insert(all.end(), more.begin(), more.end());
            }
        }
    }
    return found.candidates[0].empty() || found.candidates[1].empty() ? std::nullopt
                                                                      : std::optional(found);
}

} // namespace

bool
TdmaHasAnyWord(const std::string& name, const Words& wanted)
{
    Words words = SplitName(name);
    return std::find_first_of(words.begin(), words.end(), wanted.begin(), wanted.end()) !=
           words.end();
}

std::optional<TdmaAxisColumns>
TdmaFindAxisColumns(const Words& names)
{
    for (bool isPlain : {true, false})
    {
        for (bool isInDegrees : {false, true})
        {
            if (auto columns = FindPlane(names, isInDegrees, isPlain))
            {
                return columns;
            }
        }
    }
    return std::nullopt;
}

} // namespace ns3
