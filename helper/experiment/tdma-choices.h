// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_CHOICES_H
#define TDMA_CHOICES_H

// Lists of things that a scenario chooses by their member `name`.

#include <boost/algorithm/string/join.hpp>

#include <algorithm>
#include <stdexcept>
#include <string>
#include <vector>

namespace ns3::tdma
{

/// What the scenario asks for cannot be done.
using InputError = std::runtime_error;

template <typename Item>
std::vector<std::string>
ListNames(const std::vector<Item>& items)
{
    std::vector<std::string> names(items.size());
    std::transform(items.begin(), items.end(), names.begin(), [](const Item& item) {
        return item.name;
    });
    return names;
}

/// The place of \p name, the value of \p flag, among \p names. Throws InputError.
inline size_t
Choose(const std::string& flag, const std::string& name, const std::vector<std::string>& names)
{
    auto found = std::find(names.begin(), names.end(), name);
    if (found == names.end())
    {
        throw InputError("--" + flag + "=" + name + ": expected one of " +
                         boost::join(names, ", "));
    }
    return found - names.begin();
}

} // namespace ns3::tdma

#endif
