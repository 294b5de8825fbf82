// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_SIM_FLAG_H
#define TDMA_SIM_FLAG_H

// What a flag is: a name, a field of the command, and the type that turns text into that field.

#include "ns3/tdma-comparison.h"

#include <functional>
#include <optional>
#include <stdexcept>

namespace ns3::sim
{

/// What the user asked for cannot be done. The program ends with status 2.
using InputError = std::runtime_error;

/// All that the flags say.
struct Command : TdmaScenario, TdmaComparison
{
    std::string out{"results"};
    bool pcap{false};
    /// Global values, and defaults of attributes other than those in `mac` and `stockDevice`.
    std::map<std::string, std::string> globals;
};

/// How a value is written in a scenario file.
struct Syntax
{
    enum Kind
    {
        SWITCH, ///< On the command line it needs no value.
        COUNT,
        AMOUNT,
        WORD,
        TEXT,
        INPUT_FILE, ///< A run keeps a copy. As with the next, the path starts at the scenario's
                    ///< folder.
        FOLDER
    };

    Kind kind;
    std::vector<std::string> words{}; ///< If only these are allowed.
};

template <typename Value>
struct Type
{
    Syntax syntax;
    std::string expected; ///< Says what is allowed, after the word "expected".
    std::function<std::optional<Value>(const std::string& text)> parse;
    std::function<std::string(const Value& value)> print;
};

Type<bool> Switch();
Type<uint32_t> Count(uint32_t least, uint32_t most);
Type<double> Amount(double least, double most);
/// In decimal, or in hexadecimal after 0x.
Type<uint32_t> ShortAddress();
Type<std::string> Text(Syntax::Kind kind = Syntax::TEXT);
/// One of \p names, which differ with the algorithms that were built in.
Type<std::string> Name(const std::vector<std::string>& names);

template <typename Value>
Type<Value>
Choice(const std::vector<std::pair<std::string, Value>>& choices)
{
    std::vector<std::string> words(choices.size());
    std::transform(choices.begin(), choices.end(), words.begin(), [](const auto& choice) {
        return choice.first;
    });
    return {{Syntax::WORD, words},
            Name(words).expected,
            [choices](const std::string& text) {
                auto found = std::find_if(choices.begin(), choices.end(), [&](const auto& choice) {
                    return choice.first == text;
                });
                return found == choices.end() ? std::nullopt : std::optional(found->second);
            },
            [choices](const Value& value) {
                return std::find_if(choices.begin(),
                                    choices.end(),
                                    [&](const auto& choice) { return choice.second == value; })
                    ->first;
            }};
}

/// Items between commas, of which none comes twice, or "none".
template <typename Value>
Type<std::vector<Value>>
List(const Type<Value>& item, const std::string& what)
{
    return {{Syntax::WORD},
            "a list of " + what + ", in which nothing comes twice",
            [item](const std::string& text) -> std::optional<std::vector<Value>> {
                std::vector<Value> values;
                for (size_t start = 0; text != "none" && start <= text.size();)
                {
                    size_t end = std::min(text.find(',', start), text.size());
                    std::optional<Value> value = item.parse(text.substr(start, end - start));
                    if (!value || std::count(values.begin(), values.end(), *value) > 0)
                    {
                        return std::nullopt;
                    }
                    values.push_back(*value);
                    start = end + 1;
                }
                return values;
            },
            [item](const std::vector<Value>& values) {
                std::string text;
                for (const Value& value : values)
                {
                    text += (text.empty() ? "" : ",") + item.print(value);
                }
                return text.empty() ? "none" : text;
            }};
}

/// The word that leaves a field without a value, for the flags that take it.
inline const std::string AUTO = "auto";

struct Flag
{
    /// For a field that always has a value.
    template <typename Owner, typename Value>
    Flag(std::string flagName, Value Owner::*field, const Type<Value>& type, std::string helpText)
        : name(std::move(flagName)),
          help(std::move(helpText)),
          syntax(type.syntax),
          expected(type.expected),
          read([=](Command& command, const std::string& text) {
              std::optional<Value> value = type.parse(text);
              command.*field = value.value_or(command.*field);
              return value.has_value();
          }),
          show([=](const Command& command) { return type.print(command.*field); }),
          usual(show(Command()))
    {
    }

    /// For an optional one. \p unset is AUTO, or else what the help is to show as the default.
    template <typename Owner, typename Value>
    Flag(std::string flagName,
         std::optional<Value> Owner::*field,
         const Type<Value>& type,
         const std::string& unset,
         std::string helpText)
        : name(std::move(flagName)),
          help(std::move(helpText)),
          syntax(type.syntax),
          expected(type.expected),
          read([=, takesAuto = unset == AUTO](Command& command, const std::string& text) {
              command.*field = type.parse(text);
              return command.*field || (takesAuto && text == AUTO);
          }),
          show([=, none = unset == AUTO ? AUTO : ""](const Command& command) {
              return command.*field ? type.print(*(command.*field)) : none;
          }),
          usual(unset)
    {
    }

    std::string name;
    std::string help;
    Syntax syntax;
    std::string expected;
    /// False if the text is not what was expected.
    std::function<bool(Command& command, const std::string& text)> read;
    /// Empty if the flag is to be left out.
    std::function<std::string(const Command& command)> show;
    std::string usual;
};

struct FlagGroup
{
    std::string title;   ///< In the help.
    std::string element; ///< In a scenario file. Groups of one element stand together.
    std::vector<Flag> flags;
};

/// The table of all flags.
const std::vector<FlagGroup>& GetFlagGroups();
/// Null if there is none.
const Flag* FindFlag(const std::string& name);

} // namespace ns3::sim

#endif
