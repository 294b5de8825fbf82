// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-text-file.h"

#include <boost/algorithm/string.hpp>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <cstring>
#include <iconv.h>
#include <memory>
#include <string_view>
#include <utility>
#include <zlib.h>

namespace ns3
{
namespace
{

constexpr size_t MAX_FILE_BYTES = size_t{64} << 20;
/// Enough lines to tell the separator by.
constexpr size_t SAMPLE_LINES = 1000;
constexpr size_t SAMPLE_BYTES = 300'000;
/// These keep a table within the memory of a small machine.
constexpr size_t MAX_FIELDS = 3'000'000;
constexpr size_t MAX_LINE_BYTES = 1'000'000;

using Line = std::pair<size_t, std::string_view>;

/// zlib passes on as it is what is not packed.
std::string
ReadBytes(const std::string& filename)
{
    std::unique_ptr<gzFile_s, decltype(&gzclose)> file(gzopen(filename.c_str(), "rb"), &gzclose);
    std::string bytes;
    std::array<char, 65536> block{};
    for (int count = 0; file && (count = gzread(file.get(), block.data(), block.size())) > 0;)
    {
        if (bytes.size() + static_cast<size_t>(count) > MAX_FILE_BYTES)
        {
            throw TdmaFileError(filename,
                                std::string("the file is larger than the limit of 64 MiB") +
                                    (gzdirect(file.get()) != 0 ? "" : " when unpacked"));
        }
        bytes.append(block.data(), static_cast<size_t>(count));
    }
    int error = Z_ERRNO;
    if (file)
    {
        gzerror(file.get(), &error);
    }
    if (error != Z_OK)
    {
        throw TdmaFileError(filename,
                            error == Z_ERRNO ? std::string("cannot read: ") + std::strerror(errno)
                                             : "the gzip file is damaged or cut short");
    }
    return bytes;
}

std::optional<std::string>
Convert(std::string bytes, const char* encoding)
{
    std::string text((std::string_view(encoding) == "UTF-8" ? 1 : 3) * bytes.size(), '\0');
    char* in = bytes.data();
    char* out = text.data();
    size_t inLeft = bytes.size();
    size_t outLeft = text.size();
    iconv_t converter = iconv_open("UTF-8", encoding);
    if (reinterpret_cast<intptr_t>(converter) == -1)
    {
        return std::nullopt;
    }
    iconv(converter, &in, &inLeft, &out, &outLeft);
    iconv_close(converter);
    text.resize(text.size() - outLeft);
    return inLeft == 0 ? std::optional(std::move(text)) : std::nullopt;
}

/// Accents come singly or in pairs. Other code pages give longer runs, and damaged UTF-8 has its
/// own.
bool
LooksWestern(const std::string& bytes)
{
    auto isHigh = [](char c) { return static_cast<unsigned char>(c) >= 0x80; };
    for (auto run = std::find_if(bytes.begin(), bytes.end(), isHigh); run != bytes.end();)
    {
        auto end = std::find_if_not(run, bytes.end(), isHigh);
        if (end - run > 2 || Convert({run, end}, "UTF-8"))
        {
            return false;
        }
        run = std::find_if(end, bytes.end(), isHigh);
    }
    return true;
}

std::string
GetXmlEncoding(const std::string& bytes)
{
    std::string declaration =
        boost::starts_with(bytes, "<?xml") ? bytes.substr(0, bytes.find('>')) : "";
    size_t start = declaration.find_first_of("\"'", declaration.find("encoding"));
    return start == std::string::npos
               ? ""
               : declaration.substr(start + 1,
                                    declaration.find_first_of("\"'/", start + 1) - start - 1);
}

std::optional<std::string>
Decode(const std::string& bytes)
{
    using namespace std::string_literals;
    if (boost::starts_with(bytes, "\xff\xfe\0\0"s) || boost::starts_with(bytes, "\0\0\xfe\xff"s))
    {
        return Convert(bytes, "UTF-32");
    }
    if (boost::starts_with(bytes, "\xff\xfe") || boost::starts_with(bytes, "\xfe\xff"))
    {
        return Convert(bytes, "UTF-16");
    }
    if (bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0))
    {
        return Convert(bytes, bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE");
    }
    std::optional<std::string> text = Convert(bytes, "UTF-8");
    if (std::string declared = GetXmlEncoding(bytes);
        !text && !declared.empty() && !boost::iequals(declared, "UTF-8"))
    {
        return Convert(bytes, declared.c_str());
    }
    return text || !LooksWestern(bytes) ? text : Convert(bytes, "WINDOWS-1252");
}

/// For a workbook or another archive, what to do instead. Otherwise empty.
std::string
AdviseOnPackage(const std::string& bytes)
{
    // A zip archive has the names of its files in plain text.
    bool isZip = boost::starts_with(bytes, "PK\x03\x04");
    auto has = [&](const char* name) { return isZip && bytes.find(name) != std::string::npos; };
    if (boost::starts_with(bytes, "\xd0\xcf\x11\xe0") || has("xl/workbook") ||
        has("opendocument.spreadsheet") || has("Index/Document.iwa"))
    {
        return "this is a workbook: save it as CSV";
    }
    return has(".kml") ? "this is a KMZ archive: save it as KML"
           : isZip     ? "this is a zip archive: unpack it or, if it is a workbook, save it as CSV"
                       : "";
}

bool
IsBlank(char c)
{
    return c == ' ' || c == '\t';
}

/// RFC 4180's quoting, within one line. Boost's tokenizer knows only backslash escapes.
std::vector<std::string>
Split(std::string_view line, char separator)
{
    std::vector<std::string> fields(1);
    bool quoted = false;
    for (size_t i = 0; i < line.size(); i++)
    {
        char c = line[i];
        std::string& field = fields.back();
        if (c == '"' && quoted && i + 1 < line.size() && line[i + 1] == '"')
        {
            field += line[i++];
        }
        else if (c == '"' && (quoted || std::all_of(field.begin(), field.end(), IsBlank)))
        {
            quoted = !quoted;
        }
        else if (quoted || !(separator == ' ' ? IsBlank(c) : c == separator))
        {
            field += c;
        }
        else if (separator != ' ' || !field.empty())
        {
            fields.emplace_back();
        }
    }
    for (auto& field : fields)
    {
        boost::trim_if(field, IsBlank);
    }
    while (!fields.empty() && fields.back().empty())
    {
        fields.pop_back();
    }
    return fields;
}

/// A spreadsheet's error value is a fault in the data, and no comment.
bool
StartsWithError(const std::vector<std::string>& fields)
{
    constexpr std::array ERRORS{"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"};
    return !fields.empty() && std::count(ERRORS.begin(), ERRORS.end(), fields[0]) > 0;
}

char
FindSeparator(const std::vector<Line>& lines, TdmaRowTest isData)
{
    char best = ',';
    std::pair<size_t, size_t> bestScore;
    for (char separator : {';', '\t', '|', ' ', ','})
    {
        // Rows of data, then, to find the one bad row's fault, any split at all.
        std::pair<size_t, size_t> score;
        for (const Line& line : lines)
        {
            std::vector<std::string> fields = Split(line.second, separator);
            // Split at spaces, "a, b" would give the fields "a," and "b".
            score.first += isData(fields) && !boost::ends_with(fields[0], ",");
            score.second += fields.size() >= 2;
        }
        if (score > bestScore)
        {
            best = separator;
            bestScore = score;
        }
    }
    return best;
}

/// The next line from \p start on that is neither blank nor a comment after % or //.
std::optional<Line>
NextLine(std::string_view text, size_t& start, size_t& number)
{
    while (start < text.size())
    {
        std::string_view line = text.substr(start, text.find('\n', start) - start);
        std::string_view content =
            line.substr(std::min(line.find_first_not_of(" \t"), line.size()));
        start += line.size() + 1;
        number++;
        if (!content.empty() && content[0] != '%' && content.substr(0, 2) != "//")
        {
            return Line(number, line);
        }
    }
    return std::nullopt;
}

/// "#1,0,0" is a row of data, if it has the shape of the others.
void
FindHashIds(std::vector<TdmaTableRow>& rows, TdmaRowTest isData)
{
    auto plain = std::find_if(rows.rbegin(), rows.rend(), [&](const TdmaTableRow& row) {
        return !row.isComment && isData(row.fields);
    });
    const std::vector<std::string> model = plain != rows.rend() ? plain->fields
                                           : rows.empty()       ? std::vector<std::string>()
                                                                : rows.back().fields;
    for (TdmaTableRow& row : rows)
    {
        const auto& fields = row.fields;
        bool isAlike = row.isComment && fields.size() == model.size() && fields[0].size() > 1 &&
                       (TdmaIsHashId(fields[0]) ||
                        (std::isalpha(static_cast<unsigned char>(fields[0][1])) != 0 &&
                         TdmaHasTwoNumbers(fields) && isData(fields)));
        bool fits = isAlike && isData(fields);
        for (size_t i = 1; i < fields.size() && fits; i++)
        {
            fits = TdmaIsHashId(fields[i]) || TdmaParseNumber(fields[i]) ||
                   !(TdmaParseNumber(model[i]) || TdmaIsHashId(model[i]));
        }
        // "#1,n/a,0" is a row with a fault, which must be named, and no comment.
        isAlike &= fits || (fields.size() > 2 && TdmaIsHashId(fields[0]) &&
                            std::any_of(fields.begin(), fields.end(), TdmaParseNumber));
        row.hasHashId = isAlike;
        row.isComment &= !isAlike;
    }
}

} // namespace

bool
TdmaIsHashId(const std::string& field)
{
    return field.size() > 1 && field[0] == '#' &&
           std::isdigit(static_cast<unsigned char>(field[1])) != 0;
}

void
TdmaWarnOfHashIds(const std::string& filename,
                  const std::vector<TdmaTableRow>& rows,
                  const TdmaWarn& warn)
{
    auto row =
        std::find_if(rows.begin(), rows.end(), [](const auto& each) { return each.hasHashId; });
    if (row != rows.end())
    {
        warn(TdmaFileError(
                 filename,
                 row->line,
                 "'" + row->fields[0] +
                     "' is read as an id; if the row is a comment, put a space after the #")
                 .what());
    }
}

std::string
TdmaReadText(const std::string& filename)
{
    std::string bytes = ReadBytes(filename);
    // Most files need none of what follows, which is slow on a large one.
    if (std::all_of(bytes.begin(), bytes.end(), [](char c) {
            return (c >= ' ' && c <= '~') || c == '\n' || c == '\t';
        }))
    {
        return bytes;
    }
    if (std::string advice = AdviseOnPackage(bytes); !advice.empty())
    {
        throw TdmaFileError(filename, advice);
    }
    std::optional<std::string> text = Decode(std::exchange(bytes, {}));
    if (!text || text->find('\0') != std::string::npos)
    {
        throw TdmaFileError(filename,
                            "not a text file in UTF-8, UTF-16 or Latin-1: save it as UTF-8");
    }
    // In one pass: byte order marks, DOS's end of file, no-break spaces and line ends.
    std::string_view all = *text;
    size_t kept = 0;
    for (size_t i = 0; i < all.size(); i++)
    {
        char c = all[i];
        if (c == '\xef' && all.substr(i, 3) == "\xef\xbb\xbf")
        {
            i += 2;
        }
        else if (c == '\xc2' && all.substr(i, 2) == "\xc2\xa0")
        {
            (*text)[kept++] = ' ';
            i++;
        }
        else if (c != '\x1a' && !(c == '\r' && all.substr(i, 2) == "\r\n"))
        {
            (*text)[kept++] = c == '\r' ? '\n' : c;
        }
    }
    text->resize(kept);
    return std::move(*text);
}

bool
TdmaHasTwoNumbers(const std::vector<std::string>& fields)
{
    return std::count_if(fields.begin(), fields.end(), TdmaParseNumber) >= 2;
}

std::vector<TdmaTableRow>
TdmaReadTable(const std::string& filename, TdmaRowTest isData)
{
    return TdmaSplitTable(TdmaReadText(filename), isData, filename);
}

std::vector<TdmaTableRow>
TdmaSplitTable(const std::string& text, TdmaRowTest isData, const std::string& filename)
{
    std::vector<Line> sample;
    size_t start = 0;
    size_t number = 0;
    for (std::optional<Line> line; sample.size() < SAMPLE_LINES && start < SAMPLE_BYTES &&
                                   (line = NextLine(text, start, number));)
    {
        sample.emplace_back(line->first, line->second.substr(0, SAMPLE_BYTES));
    }
    char separator = FindSeparator(sample, isData);
    std::vector<TdmaTableRow> rows;
    size_t fields = 0;
    for (start = number = 0; std::optional<Line> line = NextLine(text, start, number);)
    {
        if (line->second.size() > MAX_LINE_BYTES)
        {
            throw TdmaFileError(filename,
                                number,
                                "the line is longer than the limit of 1,000,000 bytes");
        }
        TdmaTableRow row{number, Split(line->second, separator)};
        // A row costs as much as two fields.
        fields += std::max<size_t>(row.fields.size(), 2);
        if (fields > MAX_FIELDS)
        {
            throw TdmaFileError(filename,
                                number,
                                "the table has more than the limit of 3,000,000 fields");
        }
        row.isComment = line->second[line->second.find_first_not_of(" \t")] == '#' &&
                        !StartsWithError(row.fields);
        row.fields.shrink_to_fit();
        if (!row.fields.empty())
        {
            rows.push_back(std::move(row));
        }
    }
    FindHashIds(rows, isData);
    return rows;
}

std::optional<double>
TdmaParseNumber(std::string text)
{
    boost::replace_first(text, "\xe2\x88\x92", "-"); // the typographic minus
    if (text.empty() || text.front() == ',' || text.back() == ',' || boost::starts_with(text, "+-"))
    {
        return std::nullopt;
    }
    std::replace(text.begin(), text.end(), ',', '.');
    double value = 0;
    const char* end = text.data() + text.size();
    auto result = std::from_chars(text.data() + (text[0] == '+' ? 1 : 0), end, value);
    return result.ec == std::errc() && result.ptr == end && std::isfinite(value)
               ? std::optional(value)
               : std::nullopt;
}

std::string
TdmaGuardCell(const std::string& text)
{
    bool isFormula = text.find_first_of("=+-@") == 0 && !TdmaParseNumber(text);
    return isFormula ? "'" + text : text;
}

std::string
TdmaUnguardCell(const std::string& text)
{
    return !text.empty() && TdmaGuardCell(text.substr(1)) == text ? text.substr(1) : text;
}

std::string
TdmaFormatNumber(double value)
{
    std::array<char, 32> text{};
    return {text.data(), std::to_chars(text.begin(), text.end(), value).ptr};
}

} // namespace ns3
