// SPDX-License-Identifier: GPL-2.0-only
#include "scenario-file.h"

#include "ns3/rng-seed-manager.h"
#include "ns3/tdma-text-file.h"
#include "ns3/tdma-xml-reader.h"
#include "ns3/tdma-xml-writer.h"

#include <boost/algorithm/string/join.hpp>

#include <set>
#include <sstream>

namespace ns3::sim
{
namespace
{

namespace fs = std::filesystem;

const char* const VERSION = "1";

const char* const SCHEMA_START = R"(<?xml version="1.0" encoding="UTF-8"?>
<!-- SPDX-License-Identifier: GPL-2.0-only -->
<!-- A scenario of tdma-sim. Each attribute is the flag of the same name. Paths start from the scenario's folder. -->
<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
  <xs:element name="scenario">
    <xs:complexType>
      <xs:choice minOccurs="0" maxOccurs="unbounded">
)";

const char* const SCHEMA_END =
    R"(        <!-- An attribute's default, such as ns3::TdmaMac::QueueLimit, or a global value, such as RngRun. -->
        <xs:element name="set"><xs:complexType>
          <xs:attribute name="name" type="text" use="required"/>
          <xs:attribute name="value" type="xs:string" use="required"/>
        </xs:complexType></xs:element>
      </xs:choice>
      <xs:attribute name="version" type="xs:token" use="required" fixed="1"/>
    </xs:complexType>
  </xs:element>

  <xs:simpleType name="text">
    <xs:restriction base="xs:string"><xs:minLength value="1"/></xs:restriction>
  </xs:simpleType>
  <!-- A name or a list of names. The program knows which there are. -->
  <xs:simpleType name="name">
    <xs:restriction base="xs:token"><xs:minLength value="1"/></xs:restriction>
  </xs:simpleType>
  <xs:simpleType name="count">
    <xs:restriction base="xs:nonNegativeInteger"/>
  </xs:simpleType>
  <xs:simpleType name="amount">
    <xs:restriction base="xs:double"><xs:minInclusive value="0"/></xs:restriction>
  </xs:simpleType>
  <xs:simpleType name="auto">
    <xs:restriction base="xs:token"><xs:enumeration value="auto"/></xs:restriction>
  </xs:simpleType>
  <xs:simpleType name="countOrAuto"><xs:union memberTypes="count auto"/></xs:simpleType>
  <xs:simpleType name="amountOrAuto"><xs:union memberTypes="amount auto"/></xs:simpleType>
</xs:schema>
)";

/// What follows the name of a flag's attribute in the schema.
std::string
DeclareType(const Flag& flag)
{
    if (!flag.syntax.words.empty())
    {
        return R"(><xs:simpleType><xs:restriction base="xs:token"><xs:pattern value=")" +
               boost::join(flag.syntax.words, "|") +
               R"("/></xs:restriction></xs:simpleType></xs:attribute>)";
    }
    std::string orAuto = flag.usual == AUTO ? "OrAuto" : "";
    std::map<Syntax::Kind, std::string> types{{Syntax::SWITCH, "xs:boolean"},
                                              {Syntax::COUNT, "count" + orAuto},
                                              {Syntax::AMOUNT, "amount" + orAuto},
                                              {Syntax::WORD, "name"}};
    return " type=\"" + types.try_emplace(flag.syntax.kind, "text").first->second + "\"/>";
}

/// The flags by the element that they stand in, in the order of the table.
std::vector<std::pair<std::string, std::vector<const Flag*>>>
ListElements()
{
    std::vector<std::pair<std::string, std::vector<const Flag*>>> elements;
    for (const FlagGroup& group : GetFlagGroups())
    {
        if (elements.empty() || elements.back().first != group.element)
        {
            elements.push_back({group.element, {}});
        }
        for (const Flag& flag : group.flags)
        {
            elements.back().second.push_back(&flag);
        }
    }
    return elements;
}

/// Returns the name to refer to it by. A pipe cannot be read a second time.
std::string
CopyInput(const TdmaOutputFolder& folder, const Setting& setting)
{
    if (!fs::is_regular_file(setting.value))
    {
        return setting.value;
    }
    std::string extension = fs::path(setting.value).extension();
    bool isPlain =
        extension.find_first_not_of(".abcdefghijklmnopqrstuvwxyz0123456789_") == std::string::npos;
    std::string name = "input-" + setting.name + (isPlain ? extension : "");
    fs::copy_file(setting.value, folder.Stage(name));
    fs::permissions(folder.Stage(name), fs::perms::owner_write, fs::perm_options::add);
    return name;
}

} // namespace

std::string
MakeSchema()
{
    std::ostringstream schema;
    schema << SCHEMA_START;
    for (const auto& [element, flags] : ListElements())
    {
        schema << "        <xs:element name=\"" << element << "\"><xs:complexType>\n";
        for (const Flag* flag : flags)
        {
            schema << "          <xs:attribute name=\"" << flag->name << '"' << DeclareType(*flag)
                   << "\n";
        }
        schema << "        </xs:complexType></xs:element>\n";
    }
    schema << SCHEMA_END;
    return schema.str();
}

std::vector<Setting>
ReadScenario(const std::string& filename)
{
    std::string text = TdmaReadText(filename);
    TdmaXmlElement root = TdmaParseXml(filename, text);
    root.Expect(filename, "scenario");
    if (std::string version = root.Get(filename, "version"); version != VERSION)
    {
        throw TdmaFileError(filename,
                            root.line,
                            "this release cannot read format version " + version);
    }
    std::vector<Setting> settings;
    std::set<std::string> names;
    for (const auto& element : TdmaParseXml(filename, text, MakeSchema()).children)
    {
        auto add = [&](const std::string& name, const std::string& value) {
            if (!names.insert(name).second)
            {
                throw TdmaFileError(filename, element.line, name + " is set a second time");
            }
            settings.push_back({name, value, filename + ":" + std::to_string(element.line) + ": "});
        };
        if (element.name == "set")
        {
            add(element.Get(filename, "name"), element.Get(filename, "value"));
            continue;
        }
        for (const auto& [name, value] : element.attributes)
        {
            const Flag* flag = FindFlag(name);
            bool isPath = flag && (flag->syntax.kind == Syntax::INPUT_FILE ||
                                   flag->syntax.kind == Syntax::FOLDER);
            add(name, isPath ? (fs::path(filename).parent_path() / value).string() : value);
        }
    }
    return settings;
}

void
WriteScenario(const TdmaOutputFolder& folder, const Command& command)
{
    TdmaXmlWriter xml(folder.Stage("scenario.xml"));
    xml.Open("scenario").Set("version", VERSION);
    for (const auto& [element, flags] : ListElements())
    {
        xml.Open(element.c_str());
        for (const Flag* flag : flags)
        {
            // A repeated run is not to write over the first, so the folder is left out.
            std::string text = flag->syntax.kind == Syntax::FOLDER ? "" : flag->show(command);
            if (!text.empty())
            {
                xml.Set(flag->name.c_str(),
                        flag->syntax.kind == Syntax::INPUT_FILE
                            ? CopyInput(folder, {flag->name, text})
                            : text);
            }
        }
        xml.Close();
    }
    std::map<std::string, std::string> others = command.globals;
    // These two can also come from the environment.
    others["RngSeed"] = std::to_string(RngSeedManager::GetSeed());
    others["RngRun"] = std::to_string(RngSeedManager::GetRun());
    for (const auto& [name, value] : command.mac)
    {
        others[GetMacPrefix() + name] = value;
    }
    for (const auto& [name, value] : command.stockDevice)
    {
        others[GetStockPrefix() + name] = value;
    }
    for (const auto& [name, value] : others)
    {
        xml.Open("set").Set("name", name).Set("value", value).Close();
    }
    xml.Finish();
}

std::string
GetMacPrefix()
{
    return TdmaMac::GetTypeId().GetName() + "::";
}

std::string
GetStockPrefix()
{
    return tdma::StockDevice::GetTypeId().GetName() + "::";
}

} // namespace ns3::sim
