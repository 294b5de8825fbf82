// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-json.h"

#include "tdma-file-error.h"

#include <boost/algorithm/string.hpp>
// Boost.JSON is compiled here, so that only Boost's headers are needed.
#include <boost/json/basic_parser_impl.hpp>
#include <boost/json/src.hpp>

#include <utility>

namespace ns3
{
namespace
{

/// Takes the events of Boost.JSON's parser, which names its members. Boost.JSON's own tree would
/// keep neither the lines nor the spelling of numbers.
struct JsonBuilder
{
    using Text = boost::json::string_view;
    using Error = boost::system::error_code;

    static constexpr size_t MAX_VALUES = 1'000'000;
    static constexpr size_t max_object_size = SIZE_MAX;
    static constexpr size_t max_array_size = SIZE_MAX;
    static constexpr size_t max_key_size = SIZE_MAX;
    static constexpr size_t max_string_size = SIZE_MAX;

    bool Open(Error& error)
    {
        open.push_back({std::exchange(key, {}), std::exchange(text, {}), line, {}});
        if (++values > MAX_VALUES)
        {
            error = boost::json::error::array_too_large;
        }
        return !error;
    }

    bool Close()
    {
        TdmaJson value = std::move(open.back());
        open.pop_back();
        open.back().members.push_back(std::move(value));
        return true;
    }

    static bool Append(std::string& to, Text part)
    {
        to.append(part.data(), part.size());
        return true;
    }

    bool Add(Text end, Error& error)
    {
        return Append(text, end) && Open(error) && Close();
    }

    // clang-format off
    static bool on_document_begin(Error&) { return true; }
    static bool on_document_end(Error&) { return true; }
    bool on_object_begin(Error& error) { return Open(error); }
    bool on_object_end(size_t, Error&) { return Close(); }
    bool on_array_begin(Error& error) { return Open(error); }
    bool on_array_end(size_t, Error&) { return Close(); }
    bool on_key_part(Text part, size_t, Error&) { return Append(key, part); }
    bool on_key(Text end, size_t, Error&) { return Append(key, end); }
    bool on_string_part(Text part, size_t, Error&) { return Append(text, part); }
    bool on_string(Text end, size_t, Error& error) { return Add(end, error); }
    bool on_number_part(Text part, Error&) { return Append(text, part); }
    bool on_int64(int64_t, Text end, Error& error) { return Add(end, error); }
    bool on_uint64(uint64_t, Text end, Error& error) { return Add(end, error); }
    bool on_double(double, Text end, Error& error) { return Add(end, error); }
    bool on_bool(bool value, Error& error) { return Add(value ? "true" : "false", error); }
    bool on_null(Error& error) { return Add("null", error); }
    static bool on_comment_part(Text, Error&) { return true; }
    static bool on_comment(Text, Error&) { return true; }
    // clang-format on

    /// A holder for the document, and then the arrays and objects that have begun.
    std::vector<TdmaJson> open = std::vector<TdmaJson>(1);
    std::string key;
    std::string text;
    size_t line{0};
    size_t values{0};
};

} // namespace

TdmaJson
TdmaJson::Parse(const std::string& filename, const std::string& text)
{
    boost::json::parse_options options;
    options.max_depth = 64;
    boost::json::basic_parser<JsonBuilder> parser(options);
    JsonBuilder& builder = parser.handler();
    boost::system::error_code error;
    // Line by line, so that the builder knows where it is.
    size_t start = 0;
    do
    {
        size_t end = std::min(text.find('\n', start), text.size() - 1) + 1;
        builder.line++;
        if (!parser.done())
        {
            start += parser.write_some(end < text.size(), text.data() + start, end - start, error);
        }
        if (!error &&
            std::string_view(text).substr(start, end - start).find_first_not_of(" \t\r\n") !=
                std::string::npos)
        {
            error = boost::json::error::extra_data;
        }
        start = end;
    } while (!error && start < text.size());
    if (error)
    {
        throw TdmaFileError(
            filename,
            builder.line,
            error == boost::json::error::too_deep      ? "nested beyond the limit of 64 levels"
            : builder.values > JsonBuilder::MAX_VALUES ? "more than the limit of 1,000,000 values"
                                                       : "bad JSON: " + error.message());
    }
    return std::move(builder.open.at(0).members.at(0));
}

const TdmaJson*
TdmaJson::Find(const std::string& name) const
{
    auto found = std::find_if(members.begin(), members.end(), [&](const TdmaJson& member) {
        return member.key == name;
    });
    return found == members.end() ? nullptr : &*found;
}

std::string
TdmaJson::GetField(std::initializer_list<const char*> names) const
{
    for (const char* name : names)
    {
        for (const TdmaJson& member : members)
        {
            if (boost::iequals(member.key, name) && member.text != "null" &&
                !boost::trim_copy(member.text).empty())
            {
                return boost::trim_copy(member.text);
            }
        }
    }
    return "";
}

} // namespace ns3
