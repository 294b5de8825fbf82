// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-ids.h"

#include <boost/locale/encoding_utf.hpp>

#include <map>

namespace ns3
{
namespace
{

constexpr const char* WHY = "Unicode can write an accented letter as one character or as two";

/// An accent, a Japanese voicing mark, or a part of a Korean syllable after its first.
bool
JoinsLastLetter(char32_t c)
{
    return (c >= 0x300 && c <= 0x36f) || c == 0x3099 || c == 0x309a || (c >= 0x1160 && c <= 0x11ff);
}

/// An id with one sign for each letter that is not plain ASCII. Without Unicode's tables, that is
/// all that twins can be seen to share.
struct Outline
{
    explicit Outline(const std::string& id)
    {
        for (char32_t c : boost::locale::conv::utf_to_utf<char32_t>(id))
        {
            if (JoinsLastLetter(c) && !letters.empty())
            {
                letters.pop_back();
                hasMarks = true;
            }
            letters += c < 0x80 ? static_cast<char>(c) : '\x80';
        }
    }

    std::string letters;
    bool hasMarks{false};
};

} // namespace

void
TdmaWarnOfTwins(const std::string& filename,
                const std::vector<TdmaPlace>& places,
                const TdmaWarn& warn)
{
    std::map<std::pair<std::string, bool>, const TdmaPlace*> seen;
    for (const TdmaPlace& place : places)
    {
        Outline outline(place.id);
        if (auto twin = seen.find({outline.letters, !outline.hasMarks}); twin != seen.end())
        {
            warn(filename + ": '" + twin->second->id + "' and '" + place.id +
                 "' are read as two nodes, but may be one: " + WHY);
            return;
        }
        seen.try_emplace({outline.letters, outline.hasMarks}, &place);
    }
}

std::string
TdmaHintAtTwin(const std::string& id, const std::vector<std::string>& ids)
{
    Outline wanted(id);
    for (const std::string& other : ids)
    {
        if (Outline outline(other);
            outline.letters == wanted.letters && outline.hasMarks != wanted.hasMarks)
        {
            return " (there is '" + other + "': " + WHY + ")";
        }
    }
    return "";
}

} // namespace ns3
