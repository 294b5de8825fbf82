// SPDX-License-Identifier: GPL-2.0-only
#include "scenario.h"

#include "ns3/tdma-text-file.h"
#include "ns3/tdma-xml-reader.h"
#include "ns3/tdma-xml-writer.h"

#include <set>

namespace ns3::sim
{
namespace
{

namespace fs = std::filesystem;

const char* const VERSION = "1";
const char* const SCHEMA =
#include "ns3/tdma-scenario.xsd.inc"
    ;
const std::set<std::string> INPUT_FILES{"positions", "links", "schedule", "events", "mobility"};

/// Returns the name to refer to it by. A pipe cannot be read a second time.
std::string
CopyInput(const OutputFolder& folder, const Setting& setting)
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

Scenario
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
    Scenario scenario;
    for (const auto& element : TdmaParseXml(filename, text, SCHEMA).children)
    {
        if (element.name == "set")
        {
            scenario.push_back(
                {"", element.Get(filename, "name"), element.Get(filename, "value"), element.line});
            continue;
        }
        for (const auto& [name, value] : element.attributes)
        {
            bool isPath = INPUT_FILES.count(name) > 0 || name == "out";
            scenario.push_back(
                {element.name,
                 name,
                 isPath ? (fs::path(filename).parent_path() / value).string() : value,
                 element.line});
        }
    }
    return scenario;
}

void
WriteScenario(const OutputFolder& folder, const Scenario& scenario)
{
    TdmaXmlWriter xml(folder.Stage("scenario.xml"));
    xml.Open("scenario").Set("version", VERSION);
    for (auto setting = scenario.begin(); setting != scenario.end();)
    {
        std::string section = setting->section;
        if (section.empty())
        {
            xml.Open("set").Set("name", setting->name).Set("value", setting->value).Close();
            ++setting;
            continue;
        }
        xml.Open(section.c_str());
        for (; setting != scenario.end() && setting->section == section; ++setting)
        {
            bool isFile = INPUT_FILES.count(setting->name) > 0;
            xml.Set(setting->name.c_str(), isFile ? CopyInput(folder, *setting) : setting->value);
        }
        xml.Close();
    }
    xml.Finish();
}

} // namespace ns3::sim
