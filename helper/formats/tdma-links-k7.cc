// SPDX-License-Identifier: GPL-2.0-only
// Links from a K7 trace: a line of JSON, then a table of measurements by time and channel.

#include "tdma-json.h"
#include "tdma-link-list.h"

#include <boost/algorithm/string.hpp>

#include <bitset>
#include <cmath>
#include <ctime>
#include <sstream>

namespace ns3
{
namespace
{

/// A trace is read in parts of this size, so that its table need not fit in memory.
constexpr size_t PART_BYTES = 1'000'000;
constexpr uint32_t HIGHEST_CHANNEL = 26;

/// A bit for each channel in a list such as "11;12" or "[11, 12]".
uint32_t
ReadChannels(const std::string& text, size_t line, const TdmaLinkList& list)
{
    uint32_t channels = 0;
    for (size_t end = 0, start = 0;
         (start = text.find_first_of("0123456789", end)) != std::string::npos;)
    {
        end = text.find_first_not_of("0123456789", start);
        double channel = TdmaParseNumber(text.substr(start, end - start)).value_or(HUGE_VAL);
        if (channel > HIGHEST_CHANNEL)
        {
            list.Fail(line, "'" + text + "' is no channel from 0 to 26");
        }
        channels |= 1U << static_cast<uint32_t>(channel);
    }
    return channels;
}

/// As in 2020-01-01T12:00:00.5, with any mark for the T and between the hours and minutes. NaN for
/// anything else.
double
ReadSeconds(const std::string& text)
{
    std::tm date{};
    double seconds = 0;
    char mark = 0;
    std::istringstream stream(text);
    stream >> date.tm_year >> mark >> date.tm_mon >> mark >> date.tm_mday;
    stream.ignore() >> date.tm_hour >> mark >> date.tm_min >> mark >> seconds;
    date.tm_year = std::clamp(date.tm_year, 0, 9999) - 1900;
    date.tm_mon = std::clamp(date.tm_mon, 1, 12) - 1;
    return stream ? static_cast<double>(timegm(&date)) + seconds : std::nan("");
}

void
ReadSamples(const TdmaColumns& table, TdmaLinkList& list)
{
    std::string lastTime;
    double seconds = std::nan("");
    for (const auto& row : table.GetRows())
    {
        size_t line = row.line;
        auto [from, to] = list.FindOrAdd(line, table.GetText(row, 0), table.GetText(row, 1));
        if (table.HasText(row, 4) && table.GetText(row, 4) != lastTime)
        {
            seconds = ReadSeconds(lastTime = table.GetText(row, 4));
        }
        list.samples.push_back(
            {seconds,
             list.ReadRatio(line, table.GetText(row, 2)),
             from,
             to,
             table.HasText(row, 3) ? ReadChannels(table.GetText(row, 3), line, list) : 0});
    }
}

uint32_t
ReadSweptChannels(const std::string& header, const TdmaLinkList& list)
{
    TdmaJson root = TdmaJson::Parse(list.places.GetFilename(), header);
    uint32_t channels = 0;
    if (const TdmaJson* listed = root.Find("channels"))
    {
        for (const auto& channel : listed->members)
        {
            channels |= ReadChannels(channel.text, 1, list);
        }
    }
    return channels;
}

void
ReadTable(const std::string& text, size_t start, TdmaLinkList& list)
{
    const std::string& filename = list.places.GetFilename();
    size_t rows = std::min(text.find('\n', text.find_first_not_of(" \t\n", start)), text.size());
    size_t headerLine =
        1 + static_cast<size_t>(
                std::count(text.begin(), text.begin() + static_cast<ptrdiff_t>(rows), '\n'));
    std::string header = boost::trim_copy(text.substr(start, rows - start));
    for (size_t linesBefore = headerLine - 1; rows < text.size();)
    {
        std::string part =
            text.substr(rows, std::min(text.find('\n', rows + PART_BYTES), text.size()) - rows);
        std::vector<TdmaTableRow> split =
            TdmaSplitTable(header + part, TdmaHasTwoNumbers, filename);
        for (TdmaTableRow& row : split)
        {
            row.line += linesBefore;
        }
        TdmaColumns table(filename,
                          std::move(split),
                          {{"src"}, {"dst"}, {"pdr"}, {"channel", "channels"}, {"datetime"}},
                          3,
                          TdmaHasTwoNumbers);
        if (!table.HasHeader())
        {
            list.Fail(headerLine, "a K7 trace needs a header with src, dst and pdr");
        }
        ReadSamples(table, list);
        rows += part.size();
        linesBefore += static_cast<size_t>(std::count(part.begin(), part.end(), '\n'));
    }
}

} // namespace

void
TdmaReadK7(const std::string& text, std::optional<uint32_t> channel, TdmaLinkList& list)
{
    size_t tableStart = std::min(text.find('\n', text.find('{')), text.size());
    uint32_t swept = ReadSweptChannels(text.substr(0, tableStart), list);
    ReadTable(text, tableStart, list);
    uint32_t heard = 0;
    for (const TdmaLinkSample& sample : list.samples)
    {
        heard |= sample.channels;
    }
    // A channel without any row was left out of this file, and says nothing of any link.
    if ((swept & ~heard) != 0 && heard != 0 && !channel)
    {
        list.Warn(1, "some of these channels have no row at all, and do not count");
    }
    uint32_t wanted = channel      ? 1U << std::min(*channel, HIGHEST_CHANNEL + 1)
                      : heard != 0 ? heard
                                   : 1;
    std::map<TdmaLinkList::Pair, std::map<uint32_t, std::pair<double, double>>> sums;
    for (const TdmaLinkSample& sample : list.samples)
    {
        for (uint32_t bits = (sample.channels != 0 ? sample.channels
                              : channel            ? swept
                                                   : wanted) &
                             wanted;
             bits != 0;
             bits &= bits - 1)
        {
            auto& [total, count] = sums[{sample.from, sample.to}][bits & ~(bits - 1)];
            total += sample.ratio;
            count++;
        }
    }
    if (sums.empty() && channel)
    {
        throw TdmaFileError(list.places.GetFilename(),
                            "no rows are for channel " + std::to_string(*channel));
    }
    // A link has no row for a channel on which it was never heard.
    for (const auto& [pair, channels] : sums)
    {
        double total = 0;
        for (const auto& entry : channels)
        {
            total += entry.second.first / entry.second.second;
        }
        list.Add(1, pair, total / static_cast<double>(std::bitset<32>(wanted).count()), false);
    }
}

} // namespace ns3
