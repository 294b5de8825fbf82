// SPDX-License-Identifier: GPL-2.0-only
// Positions from a table of text.

#include "tdma-axis-names.h"
#include "tdma-place-list.h"
#include "tdma-text-file.h"

#include <boost/algorithm/string.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <utility>

namespace ns3
{
namespace
{

using Rows = std::vector<TdmaTableRow>;
using Words = std::vector<std::string>;

const std::array<std::string, 3> AXES{"x", "y", "z"};

struct Columns
{
    std::optional<size_t> id;
    std::array<std::optional<size_t>, 3> axes;
    size_t count{0};
    std::optional<size_t> site;
    bool isInDegrees{false};
    Words names; ///< Empty without a header.
};

size_t
CountNumbers(const TdmaTableRow& row)
{
    return static_cast<size_t>(
        std::count_if(row.fields.begin(), row.fields.end(), TdmaParseNumber));
}

class PositionsReader
{
  public:
    PositionsReader(const std::string& text, TdmaPlaceList& places)
        : m_filename(places.GetFilename()),
          m_rows(TdmaSplitTable(text, TdmaHasTwoNumbers, m_filename)),
          m_places(places)
    {
    }

    void Read(const TdmaWarn& warn)
    {
        FindColumns();
        TdmaWarnOfHashIds(m_filename, m_rows, warn);
        std::string last;
        size_t number = 0;
        for (const auto& row : m_rows)
        {
            TdmaPlace place = ReadPlace(row, ++number);
            last = place.id;
            if (m_places.Wants(m_columns.site && *m_columns.site < row.fields.size()
                                   ? row.fields[*m_columns.site]
                                   : ""))
            {
                m_places.Add(row.line, std::move(place));
            }
        }
        if (m_columns.isInDegrees)
        {
            m_places.Project();
        }
        if (std::set<std::string>{"total", "sum", "mean", "average"}.count(
                boost::to_lower_copy(last)) > 0)
        {
            Fail(m_rows.back(), "this looks like a spreadsheet's summary row: remove or rename it");
        }
    }

    /// Such as "id from 'mote', x from 'pos_x', y from 'pos_y', no z".
    std::string DescribeColumns() const
    {
        auto name = [&](size_t column) {
            return m_columns.names.empty() ? "column " + std::to_string(column + 1)
                                           : "'" + m_columns.names[column] + "'";
        };
        std::string text =
            m_columns.id ? "id from " + name(*m_columns.id) : "id from the row's number";
        Words axes =
            m_columns.isInDegrees ? Words{"longitude", "latitude", "z"} : Words{"x", "y", "z"};
        for (size_t axis = 0; axis < axes.size(); axis++)
        {
            std::optional<size_t> column = m_columns.axes.at(axis);
            text += column ? ", " + axes[axis] + " from " + name(*column) : ", no " + axes[axis];
        }
        return text;
    }

  private:
    [[noreturn]] void Fail(const TdmaTableRow& row, const std::string& cause) const
    {
        throw TdmaFileError(m_filename, row.line, cause);
    }

    /// Leaves only the rows of data.
    void FindColumns()
    {
        if (m_rows.size() > 4 * size_t{TDMA_MAX_NODES})
        {
            Fail(m_rows[TDMA_MAX_NODES],
                 "far more rows than the limit of " + std::to_string(TDMA_MAX_NODES) + " nodes");
        }
        auto data = std::find_if(m_rows.begin(), m_rows.end(), [](const TdmaTableRow& row) {
            return !row.isComment && CountNumbers(row) >= 2;
        });
        size_t width = data == m_rows.end() ? 0 : data->fields.size();
        auto header = FindHeader(m_rows.begin(), data, width);
        if (header == data && data != m_rows.end())
        {
            // A title can have numbers in it too, and then the header comes later.
            auto later = FindHeader(data, m_rows.end(), width, false);
            header = later != m_rows.end() && IsTitle(data, later) ? later : header;
        }
        bool hasHeader = header != data;
        if (hasHeader)
        {
            m_columns = ReadHeader(*header);
        }
        else if (data != m_rows.end())
        {
            data = FindFirstRow(data);
        }
        m_rows.erase(m_rows.begin(), hasHeader ? header + 1 : data);
        m_rows.erase(std::remove_if(m_rows.begin(),
                                    m_rows.end(),
                                    [](const TdmaTableRow& row) { return row.isComment; }),
                     m_rows.end());
        if (m_rows.empty())
        {
            throw TdmaFileError(m_filename, "no positions found: expected rows of id, x and y");
        }
        if (!hasHeader)
        {
            m_columns = GuessColumns();
        }
    }

    /// The last row in the range that names x and y. A comment must be as wide as the data.
    static Rows::iterator FindHeader(Rows::iterator begin,
                                     Rows::iterator end,
                                     size_t width,
                                     bool inComments = true)
    {
        auto header = end;
        for (auto row = begin; row != end; ++row)
        {
            if (!row->isComment && CountNumbers(*row) > 0)
            {
                continue;
            }
            Words names = GetNames(*row);
            bool fits = row->isComment ? inComments && names.size() == width &&
                                             (header == end || header->isComment)
                                       : CountNumbers(*row) == 0;
            if (fits && TdmaFindAxisColumns(names))
            {
                header = row;
            }
        }
        return header;
    }

    /// Whether none of these rows could be data under the header that follows them.
    static bool IsTitle(Rows::iterator begin, Rows::iterator header)
    {
        return std::none_of(begin, header, [&](const TdmaTableRow& row) {
            return !row.isComment && row.fields.size() == GetNames(*header).size() &&
                   CountNumbers(row) >= 2;
        });
    }

    /// A header's names. Between spaces, a unit in brackets belongs to the name before it.
    static Words GetNames(const TdmaTableRow& row)
    {
        Words names;
        for (const auto& field : row.fields)
        {
            if (!names.empty() &&
                (boost::starts_with(field, "(") || boost::starts_with(field, "[")))
            {
                names.back() += " " + field;
            }
            else if (!row.isComment || field != "#")
            {
                names.push_back(field);
            }
        }
        return names;
    }

    Columns ReadHeader(const TdmaTableRow& row) const
    {
        Words names = GetNames(row);
        Columns columns;
        columns.count = names.size();
        columns.names = names;
        TdmaAxisColumns found = TdmaFindAxisColumns(names).value_or(TdmaAxisColumns());
        columns.isInDegrees = found.isInDegrees;
        for (size_t axis = 0; axis < AXES.size(); axis++)
        {
            columns.axes.at(axis) = ChooseAxis(row, names, found, axis);
        }
        std::vector<size_t> others;
        for (size_t i = 0; i < names.size(); i++)
        {
            if (std::count(columns.axes.begin(), columns.axes.end(), i) > 0)
            {
                continue;
            }
            if (!columns.axes[2] && TdmaHasAnyWord(names[i], {"height", "altitude", "elevation"}))
            {
                Fail(row, "call column '" + names[i] + "' z if it is a coordinate, or remove it");
            }
            if (boost::iequals(boost::trim_copy_if(names[i], !boost::is_alnum()), "site"))
            {
                columns.site = i;
            }
            others.push_back(i);
        }
        columns.id = FindIdColumn(names, others);
        // Where each row is a site, that is its id.
        columns.site = columns.site == columns.id ? std::nullopt : columns.site;
        return columns;
    }

    std::optional<size_t> ChooseAxis(const TdmaTableRow& row,
                                     const Words& names,
                                     const TdmaAxisColumns& found,
                                     size_t axis) const
    {
        const std::vector<size_t>& candidates = found.candidates.at(axis);
        if (candidates.empty())
        {
            return std::nullopt;
        }
        const std::string& name = names[candidates[0]];
        if (candidates.size() > 1)
        {
            Fail(row,
                 "both '" + name + "' and '" + names[candidates[1]] + "' could be " +
                     AXES.at(axis));
        }
        if (TdmaHasAnyWord(name, {"mm", "cm", "km", "ft", "feet", "px"}) ||
            (TdmaHasAnyWord(name, {"deg", "degrees"}) && !found.isInDegrees))
        {
            Fail(row, "column '" + name + "' is not in metres");
        }
        return candidates[0];
    }

    static std::optional<size_t> FindIdColumn(const Words& names, const std::vector<size_t>& others)
    {
        for (const Words& wanted : {Words{"id", "nodeid", "moteid"},
                                    Words{"node", "mote", "name", "mac", "address", "label"}})
        {
            for (size_t i : others)
            {
                if (TdmaHasAnyWord(names[i], wanted))
                {
                    return i;
                }
            }
        }
        return !others.empty() && others[0] == 0 ? std::optional<size_t>(0) : std::nullopt;
    }

    /// Without a header: a row above the data that is as wide as it is no title.
    Rows::iterator FindFirstRow(Rows::iterator data)
    {
        for (auto row = m_rows.begin(); row != data; ++row)
        {
            if (row->isComment || row->fields.size() != data->fields.size())
            {
                continue;
            }
            if (CountNumbers(*row) == 0)
            {
                Fail(*row,
                     "the header has no columns named x and y (in metres), or latitude and "
                     "longitude");
            }
            return row;
        }
        return data;
    }

    Columns GuessColumns() const
    {
        size_t count = m_rows[0].fields.size();
        if (count > 4)
        {
            Fail(m_rows[0], "add a header that names the columns id, x, y and z");
        }
        size_t first = count == 4 || (count == 3 && StartsWithIds()) ? 1 : 0;
        Columns columns;
        columns.count = count;
        columns.id = first == 1 ? std::optional<size_t>(0) : std::nullopt;
        for (size_t i = first; i < count; i++)
        {
            columns.axes.at(i - first) = i;
        }
        return columns;
    }

    /// Whether three columns are id, x, y rather than x, y, z.
    bool StartsWithIds() const
    {
        std::set<double> values;
        size_t texts = 0;
        for (const auto& row : m_rows)
        {
            std::optional<double> value = TdmaParseNumber(row.fields[0]);
            if (value && (*value != std::floor(*value) || *value < 0))
            {
                return false;
            }
            texts += !value;
            values.insert(value.value_or(0));
        }
        // Numeric ids count up with few gaps. Whole numbers that do not could be a grid's x.
        double span = *values.rbegin() - *values.begin();
        if (2 * texts < m_rows.size() &&
            (2 * values.size() < m_rows.size() || span >= 2 * static_cast<double>(m_rows.size())))
        {
            Fail(m_rows[0],
                 "the columns could be 'id x y' or 'x y z': add one of these as a header");
        }
        return true;
    }

    TdmaPlace ReadPlace(const TdmaTableRow& row, size_t number)
    {
        size_t count = row.fields.size();
        if (count > m_columns.count && row.fields[m_columns.count].rfind('#', 0) != 0)
        {
            Fail(row,
                 std::to_string(count) + " fields, where " + std::to_string(m_columns.count) +
                     " are expected");
        }
        return {m_columns.id ? GetField(row, *m_columns.id, "id") : std::to_string(number),
                {ReadAxis(row, 0), ReadAxis(row, 1), ReadAxis(row, 2)}};
    }

    const std::string& GetField(const TdmaTableRow& row,
                                size_t column,
                                const std::string& name) const
    {
        if (column >= row.fields.size() || row.fields[column].empty())
        {
            Fail(row, name + " is missing");
        }
        return row.fields[column];
    }

    double ReadAxis(const TdmaTableRow& row, size_t axis)
    {
        if (!m_columns.axes.at(axis))
        {
            return 0;
        }
        const std::string& field = GetField(row, *m_columns.axes.at(axis), AXES.at(axis));
        double value = m_places.ReadMetres(row.line, AXES.at(axis), field);
        size_t mark = field.find_first_of(".,");
        if (mark != std::string::npos &&
            std::exchange(m_decimalMark, field[mark]) == (field[mark] == '.' ? ',' : '.'))
        {
            Fail(row, "'" + field + "' is ambiguous: the file has both decimal points and commas");
        }
        return value;
    }

    std::string m_filename;
    Rows m_rows;
    TdmaPlaceList& m_places;
    Columns m_columns;
    char m_decimalMark{0};
};

} // namespace

std::string
TdmaReadPositionTable(const std::string& text, TdmaPlaceList& places, const TdmaWarn& warn)
{
    PositionsReader reader(text, places);
    reader.Read(warn);
    return reader.DescribeColumns();
}

} // namespace ns3
