// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_JSON_H
#define TDMA_JSON_H

#include <string>
#include <vector>

namespace ns3
{

/// A value of a JSON document. Numbers stay as they are written, since they may be ids.
struct TdmaJson
{
    std::string key;  ///< Empty in an array.
    std::string text; ///< Empty for an array or an object.
    size_t line{1};
    std::vector<TdmaJson> members;

    /// Throws TdmaFileError.
    static TdmaJson Parse(const std::string& filename, const std::string& text);

    /// The member with exactly this key, or null.
    const TdmaJson* Find(const std::string& name) const;
    /// The first of these members that is there and not blank or null, in any case of letters.
    /// Otherwise empty.
    std::string GetField(std::initializer_list<const char*> names) const;
};

} // namespace ns3

#endif
