// SPDX-License-Identifier: GPL-2.0-only
// Links from a K7 trace: a line of JSON, then a table of measurements by time and channel.

#include "tdma-json.h"
#include "tdma-link-list.h"

#include <boost/algorithm/string.hpp>

#include <cmath>
#include <ctime>
#include <set>
#include <sstream>

namespace ns3
{
namespace
{

/// A trace is read in parts of this size, so that its table need not fit in memory.
constexpr size_t PART_BYTES = 1'000'000;
constexpr uint32_t HIGHEST_CHANNEL = 26;
constexpr uint32_t MAX_FRAME_BYTES = 127;
/// The longest that a round of one sender on one channel is taken to last.
constexpr double ROUND_S = 20;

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

/// Returns the number of rows that name no pair of nodes.
size_t
ReadSamples(const TdmaColumns& table, TdmaLinkList& list)
{
    size_t unpaired = 0;
    std::string lastTime;
    double seconds = std::nan("");
    for (const auto& row : table.GetRows())
    {
        size_t line = row.line;
        if ((!table.HasText(row, 0) || !table.HasText(row, 1)) && table.HasText(row, 2))
        {
            list.ReadRatio(line, table.GetText(row, 2));
            unpaired++;
            continue;
        }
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
        if (table.HasText(row, 5))
        {
            list.samples.back().strengthDbm =
                TdmaParseNumber(table.GetText(row, 5)).value_or(std::nan(""));
        }
    }
    return unpaired;
}

/**
 * In a round, one node sends on one channel, and each node that has heard any of it gets a row. So
 * a link of that sender without a row has lost all. That does not hold for a trace that lists links
 * one by one, which shows in later rounds that leave out as many links as they have.
 */
void
AddSilentRounds(TdmaLinkList& list)
{
    // By sender and channels: the receivers at each time.
    std::map<TdmaLinkList::Pair, std::map<double, std::set<uint32_t>>> rounds;
    std::vector<TdmaLinkSample> timed;
    std::copy_if(
        list.samples.begin(),
        list.samples.end(),
        std::back_inserter(timed),
        [](const auto& sample) { return sample.channels != 0 && !std::isnan(sample.seconds); });
    std::stable_sort(timed.begin(), timed.end(), [](const auto& a, const auto& b) {
        return a.seconds < b.seconds;
    });
    for (const TdmaLinkSample& sample : timed)
    {
        auto& times = rounds[{sample.from, sample.channels}];
        // A row has the time of the first frame that its receiver heard, which on a poor link comes
        // late.
        bool isNew = times.empty() || sample.seconds > times.rbegin()->first + ROUND_S ||
                     times.rbegin()->second.count(sample.to) > 0;
        (isNew ? times[sample.seconds] : times.rbegin()->second).insert(sample.to);
    }
    std::map<TdmaLinkList::Pair, std::set<uint32_t>> receivers;
    size_t listed = 0;
    size_t possible = 0;
    for (const auto& [sender, times] : rounds)
    {
        for (const auto& [seconds, heard] : times)
        {
            receivers[sender].insert(heard.begin(), heard.end());
            listed += seconds == times.begin()->first ? 0 : heard.size();
        }
        possible += (times.size() - 1) * receivers[sender].size();
    }
    if (2 * listed <= possible)
    {
        return;
    }
    size_t before = list.samples.size();
    for (const auto& [sender, times] : rounds)
    {
        for (const auto& [seconds, heard] : times)
        {
            for (uint32_t to : receivers[sender])
            {
                if (heard.count(to) == 0)
                {
                    list.samples.push_back({seconds, 0, sender.first, to, sender.second});
                }
            }
        }
    }
    if (list.samples.size() > before)
    {
        list.Warn(1,
                  "where a link has no row in a round of its sender, its ratio is taken as 0: " +
                      std::to_string(list.samples.size() - before) + " times");
    }
}

/// Returns a bit for each channel that it lists.
uint32_t
ReadHeader(const std::string& header, TdmaLinkList& list)
{
    TdmaJson root = TdmaJson::Parse(list.places.GetFilename(), header);
    if (std::string text = root.GetField({"tx_length"}); !text.empty())
    {
        std::optional<double> bytes = TdmaParseNumber(text);
        if (!bytes || *bytes < 1 || *bytes > MAX_FRAME_BYTES || *bytes != std::floor(*bytes))
        {
            list.Fail(1,
                      "tx_length is '" + text +
                          "', but must be a frame's length, from 1 to 127 bytes");
        }
        list.frameBytes = static_cast<uint32_t>(*bytes);
    }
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
    size_t unpaired = 0;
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
                          {{"src"},
                           {"dst"},
                           {"pdr"},
                           {"channel", "channels"},
                           {"datetime"},
                           {"mean_rssi", "rssi"}},
                          3,
                          TdmaHasTwoNumbers);
        if (!table.HasHeader())
        {
            list.Fail(headerLine, "a K7 trace needs a header with src, dst and pdr");
        }
        unpaired += ReadSamples(table, list);
        rows += part.size();
        linesBefore += static_cast<size_t>(std::count(part.begin(), part.end(), '\n'));
    }
    if (unpaired > 0)
    {
        list.Warn(headerLine,
                  "rows without src or dst describe no single link, and are left out: " +
                      std::to_string(unpaired));
    }
}

} // namespace

void
TdmaReadK7(const std::string& text, std::optional<uint32_t> channel, TdmaLinkList& list)
{
    size_t tableStart = std::min(text.find('\n', text.find('{')), text.size());
    uint32_t swept = ReadHeader(text.substr(0, tableStart), list);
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
    AddSilentRounds(list);
    TdmaAverageSamples(list, channel, swept);
}

} // namespace ns3
