// SPDX-License-Identifier: GPL-2.0-only
#include "flag.h"

#include "ns3/tdma-text-file.h"

#include <boost/algorithm/string.hpp>

namespace ns3::sim
{

Type<bool>
Switch()
{
    return {{Syntax::SWITCH},
            "true or false",
            [](const std::string& text) {
                bool isOn = text.empty() || text == "1" || text == "true";
                return isOn || text == "0" || text == "false" ? std::optional(isOn) : std::nullopt;
            },
            [](bool isOn) { return isOn ? "true" : "false"; }};
}

// ns-3's own CommandLine would take "3x" for 3, and "-1" for four billion.
Type<uint32_t>
Count(uint32_t least, uint32_t most)
{
    return {{Syntax::COUNT},
            "a whole number from " + std::to_string(least) + " to " + std::to_string(most),
            [=](const std::string& text) {
                std::optional<double> value = TdmaParseNumber(text);
                return value && boost::all(text, boost::is_digit()) && *value >= least &&
                               *value <= most
                           ? std::optional(static_cast<uint32_t>(*value))
                           : std::nullopt;
            },
            [](uint32_t value) { return std::to_string(value); }};
}

Type<double>
Amount(double least, double most)
{
    return {{Syntax::AMOUNT},
            "a number from " + TdmaFormatNumber(least) + " to " + TdmaFormatNumber(most),
            [=](const std::string& text) {
                // A comma here is more likely a list or a thousands mark than a decimal one.
                std::optional<double> value = TdmaParseNumber(text);
                return value && !boost::contains(text, ",") && *value >= least && *value <= most
                           ? value
                           : std::nullopt;
            },
            TdmaFormatNumber};
}

Type<uint32_t>
ShortAddress()
{
    constexpr size_t LONGEST = 6;
    Type<uint32_t> type = Count(0, UINT16_MAX);
    type.parse = [decimal = type.parse](const std::string& text) -> std::optional<uint32_t> {
        bool isHex = boost::istarts_with(text, "0x") && text.size() > 2 && text.size() <= LONGEST &&
                     boost::all(text.substr(2), boost::is_xdigit());
        return isHex ? static_cast<uint32_t>(std::stoul(text, nullptr, 16)) : decimal(text);
    };
    return type;
}

Type<std::string>
Text(Syntax::Kind kind)
{
    return {{kind},
            "",
            [](const std::string& text) { return std::optional(text); },
            [](const std::string& text) { return text; }};
}

Type<std::string>
Name(const std::vector<std::string>& names)
{
    Type<std::string> type = Text(Syntax::WORD);
    type.expected = "one of " + boost::join(names, ", ");
    type.parse = [names](const std::string& text) {
        return std::count(names.begin(), names.end(), text) > 0 ? std::optional(text)
                                                                : std::nullopt;
    };
    return type;
}

const Flag*
FindFlag(const std::string& name)
{
    for (const FlagGroup& group : GetFlagGroups())
    {
        for (const Flag& flag : group.flags)
        {
            if (flag.name == name)
            {
                return &flag;
            }
        }
    }
    return nullptr;
}

} // namespace ns3::sim
