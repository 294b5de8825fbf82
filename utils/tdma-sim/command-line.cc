// SPDX-License-Identifier: GPL-2.0-only
#include "command-line.h"

#include "scenario-file.h"

#include "ns3/command-line.h"
#include "ns3/config.h"
#include "ns3/string.h"
#include "ns3/tdma-text-file.h"
#include "ns3/tdma-version.h"

#include <boost/algorithm/string.hpp>

#include <cstdio>
#include <exception>
#include <iomanip>
#include <iostream>
#include <set>
#include <sstream>
#include <utility>

namespace ns3::sim
{
namespace
{

using Settings = std::map<std::string, Setting>;

const char* const USAGE = R"(tdma-sim [--name=value ...]

Nodes find each other, agree on a TDMA schedule over the air, shorten it and carry traffic.
Exit status: 0 for a valid schedule, 1 for any other finished run, 2 for bad input.
)";

const char* const GENERAL_HELP = R"(
General Arguments:
    --scenario:       an XML scenario, as every run writes one; flags override it
    --RngRun:         the number of the random run [1]
    --ns3::CLASS::ATTRIBUTE=VALUE sets any attribute, and --PrintAttributes=ns3::TdmaMac lists the MAC's.
    --schema prints the XML schema of scenarios.
    --version prints the versions of this module and of ns-3.
    --PrintGlobals, --PrintGroups, --PrintGroup=GROUP and --PrintTypeIds are ns-3's.
)";

void
PrintHelp()
{
    constexpr size_t INDENT = 22;
    constexpr size_t WIDTH = 100;
    std::cout << USAGE;
    for (const FlagGroup& group : GetFlagGroups())
    {
        std::cout << "\n" << group.title << ":\n";
        for (const Flag& flag : group.flags)
        {
            std::string line = "    --" + flag.name + ":";
            line.resize(std::max(line.size(), INDENT - 1), ' ');
            std::istringstream words(flag.help +
                                     (flag.usual.empty() ? "" : " [" + flag.usual + "]"));
            for (std::string word; words >> word; line += " " + word)
            {
                if (line.size() + word.size() >= WIDTH)
                {
                    std::cout << std::exchange(line, std::string(INDENT - 1, ' ')) << "\n";
                }
            }
            std::cout << line << "\n";
        }
    }
    std::cout << GENERAL_HELP;
}

/// Sets a global value or an attribute's default. ns-3 aborts on some values that it cannot read.
void
SetAttribute(const std::string& name, const std::string& value, const std::string& origin)
{
    static std::string message;
    message = origin + "--" + name + "=" + value +
              ": no such flag or attribute, or a value that it refuses";
    std::streambuf* errors = std::cerr.rdbuf(nullptr);
    auto handler = std::set_terminate([] {
        std::fprintf(stderr, "tdma-sim: %s\n", message.c_str());
        std::_Exit(2);
    });
    bool isRun = name == "RngRun" || name == "RngSeed";
    bool isCount = boost::all(value, boost::is_digit()) && TdmaParseNumber(value) &&
                   (name != "RngSeed" || *TdmaParseNumber(value) > 0);
    bool done = (!isRun || isCount) && (Config::SetGlobalFailSafe(name, StringValue(value)) ||
                                        Config::SetDefaultFailSafe(name, StringValue(value)));
    std::set_terminate(handler);
    std::cerr.rdbuf(errors);
    if (!done)
    {
        throw InputError(message + " (see --help)");
    }
}

Settings
Split(const std::vector<std::string>& args)
{
    Settings settings;
    for (auto arg = args.begin() + 1; arg != args.end(); ++arg)
    {
        if (!boost::starts_with(*arg, "-"))
        {
            throw InputError("'" + *arg + "' is no flag: write --name=value (see --help)");
        }
        size_t start = boost::starts_with(*arg, "--") ? 2 : 1;
        size_t equals = std::min(arg->find('='), arg->size());
        std::string name = arg->substr(start, equals - start);
        settings[name] = {name, arg->substr(std::min(equals + 1, arg->size()))};
    }
    return settings;
}

/// False if the flags ask for a run.
bool
PrintIfAsked(const Settings& settings, const std::vector<std::string>& args)
{
    if (settings.count("help") + settings.count("PrintHelp") > 0)
    {
        PrintHelp();
        return true;
    }
    if (settings.count("schema") > 0)
    {
        std::cout << MakeSchema();
        return true;
    }
    if (settings.count("version") + settings.count("PrintVersion") > 0)
    {
        std::cout << TdmaGetVersion() << "\n";
        return true;
    }
    for (const char* name :
         {"PrintGlobals", "PrintGroups", "PrintGroup", "PrintTypeIds", "PrintAttributes"})
    {
        if (auto found = settings.find(name); found != settings.end())
        {
            CommandLine("tdma-sim")
                .Parse({args[0], "--" + found->first + "=" + found->second.value});
            return true;
        }
    }
    return false;
}

[[noreturn]] void
Refuse(const Setting& setting, const std::string& expected)
{
    throw InputError(setting.origin + "--" + setting.name + "=" + setting.value + ": expected " +
                     expected);
}

/// A flag overrides the scenario, and also what in it would contradict that flag.
void
AddScenario(Settings& settings, const Setting& file)
{
    if (file.value.empty())
    {
        Refuse(file, "a value after the =");
    }
    std::set<std::string> dropped;
    for (const auto& [one, other] : TdmaListExclusions())
    {
        dropped.insert(
            {settings.count(one) > 0 ? other : "", settings.count(other) > 0 ? one : ""});
    }
    if (dropped.count("links") > 0)
    {
        dropped.insert({"usable", "links-channel", "replay", "both-ways", "strength-spread"});
    }
    for (auto [one, other] : {std::pair{"hopping", "rf-channels"},
                              {"rf-channels", "hopping"},
                              {"flows", "traffic"},
                              {"traffic", "flows"}})
    {
        dropped.insert(settings.count(one) > 0 ? other : "");
    }
    if (auto wifi = settings.find("wifi"); wifi != settings.end() && wifi->second.value == "none")
    {
        dropped.insert("wifi-load");
    }
    if (dropped.count("positions") > 0)
    {
        dropped.insert("site");
    }
    if (auto scheduler = settings.find("scheduler");
        scheduler != settings.end() && !TdmaReadsSchedule(scheduler->second.value))
    {
        dropped.insert("schedule");
    }
    for (const Setting& setting : ReadScenario(file.value))
    {
        if (dropped.count(setting.name) == 0)
        {
            settings.emplace(setting.name, setting);
        }
    }
}

void
Apply(const Setting& setting, Command& command)
{
    if (const Flag* flag = FindFlag(setting.name))
    {
        if (setting.value.empty() && flag->syntax.kind != Syntax::SWITCH)
        {
            Refuse(setting, "a value after the =");
        }
        if (!flag->read(command, setting.value))
        {
            Refuse(setting, flag->expected);
        }
        return;
    }
    SetAttribute(setting.name, setting.value, setting.origin);
    for (auto [prefix, attributes] : {std::pair{GetMacPrefix(), &command.mac},
                                      {GetStockPrefix(), &command.stockDevice},
                                      {"", &command.globals}})
    {
        if (boost::starts_with(setting.name, prefix))
        {
            (*attributes)[setting.name.substr(prefix.size())] = setting.value;
            return;
        }
    }
}

} // namespace

std::optional<Command>
ReadCommandLine(const std::vector<std::string>& args)
{
    Settings settings = Split(args);
    if (PrintIfAsked(settings, args))
    {
        return std::nullopt;
    }
    bool namesComparison = settings.count("compare") > 0;
    bool repeats =
        settings.count("runs") + settings.count("intervals") + settings.count("delay-goals") > 0;
    if (auto file = settings.extract("scenario"))
    {
        AddScenario(settings, file.mapped());
    }
    Command command;
    for (const auto& [name, setting] : settings)
    {
        Apply(setting, command);
    }
    if (command.schedulers.empty() && !namesComparison &&
        (repeats || (command.runs && settings.count("compare") == 0)))
    {
        throw InputError("--delay-goals, --runs and --intervals need --compare; utils/sweep "
                         "repeats single runs");
    }
    if (!command.schedulers.empty() && command.pcap)
    {
        throw InputError("--compare keeps no captures: run one scheduler with --pcap");
    }
    return command;
}

} // namespace ns3::sim
