// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_SIM_FLAGS_H
#define TDMA_SIM_FLAGS_H

#include "scenario.h"

#include "ns3/attribute.h"
#include "ns3/tdma-compat.h"

#include <map>
#include <set>
#include <string>
#include <vector>

namespace ns3::sim
{

/**
 * ns-3's CommandLine with strict values. By itself it takes "3x" for 3 and "-1" for four billion,
 * and answers an unknown flag with its whole help and status 1. All getters throw InputError.
 */
class Flags
{
  public:
    /// The flags added from now on belong in this element of a scenario.
    void BeginSection(const std::string& section);
    void Add(const std::string& name, const std::string& fallback, const std::string& help);
    void Parse(const std::string& usage, const std::vector<std::string>& args);
    /// Takes a scenario's settings, but for those that the command line has given.
    void Fill(const std::string& filename, const Scenario& scenario);
    /// The flags with their values, less the defaults of \p implied, and all that was set besides.
    Scenario Describe(const std::set<std::string>& implied) const;

    bool IsGiven(const std::string& name) const;
    const std::string& GetText(const std::string& name) const;
    const std::string& GetChoice(const std::string& name,
                                 const std::vector<std::string>& choices) const;
    double GetNumber(const std::string& name, double min, double max) const;
    uint32_t GetInteger(const std::string& name, uint32_t min, uint32_t max) const;
    bool GetSwitch(const std::string& name) const;

    /// Sets an attribute's default, unless the user gave --ns3::Class::Attribute itself.
    void SetDefault(const std::string& attribute, const AttributeValue& value) const;
    [[noreturn]] void Refuse(const std::string& name, const std::string& expected) const;

  private:
    struct Flag
    {
        std::string help;
        std::string value;
        std::string section;
        std::string origin; ///< Its file and line, if it comes from a scenario.
    };

    static bool Store(Flag* flag, tdma::FlagText value);

    std::string m_section;
    std::map<std::string, std::string> m_others; ///< Attributes and global values.
    std::vector<std::string> m_order;
    std::map<std::string, Flag> m_flags;
    std::set<std::string> m_given;
};

} // namespace ns3::sim

#endif
