#include "table.hpp"

#include <boost/algorithm/string/replace.hpp>

#include <algorithm>
#include <set>

namespace modal {
namespace {

using Cells = std::vector<std::string>;

/// A header is known by this many of its first cells.
constexpr Index telling_cells = 256;

Index known_quantities(const Cells& cells, Rows kind) {
    std::set<Quantity> known;
    bool plain = false; // A title can have any of the words of a weak name
    Index named = 0;
    for (Index k = 0; k < std::min(count(cells), telling_cells); ++k)
        if (const auto found = meaning(cells[k], kind)) {
            known.insert(found->quantity);
            plain = plain || !found->weak || found->quantity == Quantity::freq;
            ++named;
        }
    const bool has_freq = known.count(Quantity::freq) > 0;
    return plain && (named >= 2 || (has_freq && cells.size() > 2) ||
                     (has_freq && cells.size() == 2 && meaning(cells[0], kind)))
               ? count(known)
               : 0;
}

/// The ways to part a line into names, of which the sheet's own is the first. In a comment they need not be parted as
/// the numbers are. COMSOL's have spaces inside and more between them, but only one after a name that fills its column.
std::vector<Cells> header_readings(const Sheet& sheet, const Line& line) {
    std::vector<Cells> readings{sheet.cells(line)};
    if (Sheet::is_comment(line)) {
        std::string text(line.text.substr(0, line.text.find(" \u2014 "))); // A remark after a dash
        boost::algorithm::replace_all(text, "<TAB>", "\t");
        for (const char separator : {'\t', ',', ';', ' '})
            readings.push_back(Sheet::cells({line.number, text}, separator));
    }
    std::string text(line.text);
    for (const auto& [gap, parted] : {std::pair("  ", "\t"), std::pair(") ", ")\t")})
        if (contains_text(text, gap)) {
            boost::algorithm::replace_all(text, gap, parted);
            Cells wide = Sheet::cells({line.number, text}, '\t');
            wide.erase(std::remove(wide.begin(), wide.end(), ""), wide.end());
            readings.push_back(wide);
        }
    return readings;
}

/// The names in a line, if it is a header.
Cells header_cells(const Sheet& sheet, const Line& line, Rows kind) {
    const std::vector<Cells> readings = header_readings(sheet, line);
    // Of those that name most, the one that is as wide as the table.
    const auto last =
        std::find_if(sheet.lines().rbegin(), sheet.lines().rend(), [](const Line& l) { return !Sheet::is_comment(l); });
    const std::size_t width = last == sheet.lines().rend() ? 0 : sheet.cells(*last).size();
    Cells best;
    Index best_score = 1;
    for (const Cells& cells : readings) {
        const bool own = &cells == readings.data();
        const Index known = std::none_of(cells.begin(), cells.end(), Sheet::is_number) && (own || cells.size() == width)
                                ? known_quantities(cells, kind)
                                : 0;
        if (const Index score = 2 * known + (cells.size() == width ? 3 * std::min<Index>(known, 1) : 0);
            score > best_score) {
            best = cells;
            best_score = score;
        }
    }
    return best;
}

/// Adds the cells to the names above them, if they are units.
bool add_units(const Cells& cells, Cells& header) {
    if (std::any_of(cells.begin(), cells.end(), Sheet::is_number) || !std::all_of(cells.begin(), cells.end(), is_unit))
        return false;
    for (Index column = 0; column < std::min(count(cells), count(header)); ++column)
        header[column] += " " + cells[column];
    return true;
}

/// Finds the header, with the row of units under it if there is one, and returns the index of the first row of data.
Index read_header(const Sheet& sheet, Rows kind, Cells& header) {
    const auto& lines = sheet.lines();
    Index first_numbers = -1;
    for (Index k = 0; k < count(lines); ++k) {
        if (k > limits::title_lines && first_numbers < 0)
            fail("no table starts within the limit of ", limits::title_lines, " lines");
        const Cells cells = sheet.cells(lines[k]);
        const auto numbers = std::count_if(cells.begin(), cells.end(), Sheet::is_number);
        if (!header.empty() && add_units(cells, header))
            continue;
        if (Cells names = 2 * numbers <= count(cells) ? header_cells(sheet, lines[k], kind) : Cells();
            !names.empty() &&
            (header.empty() || known_quantities(names, kind) >= std::min<Index>(2, known_quantities(header, kind)))) {
            header = std::move(names);
        } else if (!Sheet::is_comment(lines[k])) {
            if (!header.empty() && lines[k].text.find_first_of("0123456789") != std::string_view::npos)
                return k;
            if (first_numbers < 0 && numbers >= 2)
                first_numbers = k;
            if (first_numbers >= 0 && k > first_numbers + 30) // Too many to be remarks above a header
                break;
        }
    }
    return first_numbers >= 0 && header.empty() ? first_numbers : count(lines);
}

/// The index of the name of a frequency, or -1.
Index frequency_column(const Cells& names) {
    for (Index k = 0; k < std::min(count(names), telling_cells); ++k)
        if (const auto found = meaning(names[k], Rows::modes); found && found->quantity == Quantity::freq)
            return k;
    return -1;
}

/// It may have a decimal comma, which the sheet may have taken for its separator.
bool is_lone_number(const Sheet& sheet, const Line& line) {
    const Cells whole = Sheet::cells(line, Sheet::no_separator);
    return !Sheet::is_comment(line) && whole.size() == 1 && Sheet::is_number(whole[0]) &&
           (!sheet.is_parted_by_spaces() || sheet.cells(line).size() == 1);
}

/// How a row suits the names above it: it has a frequency and a cell for each, or it has a fault just there.
enum class RowFit { none, faulty, whole };

RowFit row_fit(const Sheet& sheet, const Line& row, const Cells& names) {
    const Index column = frequency_column(names);
    if (column < 0 || std::any_of(names.begin(), names.end(), Sheet::is_number))
        return RowFit::none;
    if (names.size() == 1 && names[0].find_first_of(",;|") != std::string::npos)
        return RowFit::none;
    if (names.size() == 1 && is_lone_number(sheet, row))
        return RowFit::whole;
    const Cells cells = sheet.cells(row);
    if (column < count(cells) && Sheet::is_number(cells[column]))
        return cells.size() == names.size() ? RowFit::whole : RowFit::none;
    return cells.size() <= names.size() ? RowFit::faulty : RowFit::none;
}

/// A header that names only frequencies could be a title, so it counts only right above a row that fits it. Returns the
/// index of that row.
std::optional<Index> read_frequency_header(const Sheet& sheet, RowFit wanted, Cells& header) {
    const auto& lines = sheet.lines();
    const Index end = std::min(count(lines), limits::title_lines);
    Index row = 0;
    Cells units;
    for (Index k = 0; k < end; ++k) {
        if (row <= k)
            for (row = k + 1, units = Cells(telling_cells); row < end; ++row)
                if (!Sheet::is_comment(lines[row]) && !add_units(sheet.cells(lines[row]), units))
                    break;
        if (row == end)
            break;
        for (Cells& names : header_readings(sheet, lines[k]))
            if (row_fit(sheet, lines[row], names) == wanted) {
                for (Index column = 0; column < std::min(count(names), telling_cells); ++column)
                    names[column] += trim(units[column]).empty() ? "" : units[column];
                header = std::move(names);
                return row;
            }
    }
    return std::nullopt;
}

/// The first column from `start` on that has a complex number in one of the first rows, or -1.
Index complex_column(const Sheet& sheet, Index first, Index start) {
    for (Index k = first; k < std::min(first + 10, count(sheet.lines())); ++k) {
        const Cells cells = sheet.cells(sheet.lines()[k]);
        for (Index column = start; column < count(cells); ++column)
            if (Sheet::complex_number(cells[column]))
                return column;
    }
    return -1;
}

/// As read_header, but a list of modes may have one column, or name nothing but its frequencies.
Index read_mode_header(Sheet& sheet, const Cells& names, Cells& header) {
    const auto& lines = sheet.lines();
    Index first = read_header(sheet, Rows::modes, header);
    if (names.size() > 1 || known_quantities(header, Rows::modes) > 1)
        return first;
    std::optional<Index> row = read_frequency_header(sheet, RowFit::whole, header);
    if (!row && header.empty() && names.empty()) // So that the complaint is of the faulty cell
        row = read_frequency_header(sheet, RowFit::faulty, header);
    if (row) {
        first = *row;
    } else if (header.empty()) {
        const auto is_lone = [&](const Line& line) { return is_lone_number(sheet, line); };
        first = std::find_if(lines.begin(), lines.begin() + first, is_lone) - lines.begin();
    } else if (names.empty() && first < count(lines) && sheet.is_parted_by_spaces() &&
               sheet.cells(lines[first]).size() < header.size()) {
        lines[first].fail("it has fewer values than the header has words, so its columns are ambiguous; name them, as "
                          "in 'read FILE - freq'");
    }
    if ((names.empty() ? header : names).size() == 1 && first < count(lines) && is_lone_number(sheet, lines[first]))
        sheet.keep_lines_whole();
    return first;
}

} // namespace

void Table::name_columns(const Cells& names, Rows kind) {
    for (Index index = 0; index < count(names); ++index) {
        const std::string& name = names[index];
        const std::optional<Meaning> found = meaning(name, kind);
        const Column* const rival = found && has(found->quantity) ? &columns_.at(found->quantity) : nullptr;
        has_unclear_decay_ = has_unclear_decay_ || (!found && is_decay(name));
        if (rival != nullptr && found->weak == rival->meaning.weak)
            fail("the columns ", in_quotes(rival->name), " and ", in_quotes(name),
                 " are the same quantity; remove one, or name the columns, with - for those to skip");
        if (found && (rival == nullptr || rival->meaning.weak))
            columns_.insert_or_assign(found->quantity, Column{index, *found, name, {}});
        else if (found || unclear_.size() >= 200)
            continue;
        else if (is_decay(name))
            unclear_ += words(". The unit of ", in_quotes(name), " is ambiguous");
        else if (!is_index(name))
            unclear_ += words(". ", in_quotes(name), " is not a known name");
    }
}

/// COMSOL may list the real parts beside the complex eigenfrequencies, which alone have the damping then.
void Table::prefer_complex_frequencies(const Sheet& sheet, Index first, const Cells& names) {
    const Index index = complex_column(sheet, first, 0);
    const auto found = index >= 0 && index < count(names) ? meaning(names[index], Rows::modes) : std::nullopt;
    if (found && found->quantity == Quantity::freq)
        columns_.insert_or_assign(Quantity::freq, Column{index, *found, names[index], {}});
}

Table::Table(std::string_view text, Rows kind, const Cells& names, Index most_rows, const Cells& usual_names) {
    Sheet sheet(text);
    const Index first =
        kind == Rows::modes ? read_mode_header(sheet, names, header_) : read_header(sheet, kind, header_);
    const bool found = first < count(sheet.lines());
    const Index complex = kind == Rows::response ? complex_column(sheet, first, 1) : -1;
    Cells used = names.empty() ? header_ : names;
    if (used.empty() && found && !usual_names.empty())
        used.assign(usual_names.begin(),
                    usual_names.begin() + std::min(count(usual_names), count(sheet.cells(sheet.lines()[first]))));
    if (used.empty() && complex == 1 && sheet.cells(sheet.lines()[first]).size() == 2)
        used = {"freq", "-"};
    if (used.empty())
        fail(found ? "no header names its columns" : "no table of numbers was found in it",
             "; add a header, or name them, as in 'read FILE ",
             kind == Rows::modes ? "freq gain t60_s'" : "freq re im'");
    name_columns(used, kind);
    first_of({Quantity::freq}, "freq");
    if (kind == Rows::modes && columns_.size() == 1)
        prefer_complex_frequencies(sheet, first, used);
    if (complex > 0 && std::all_of(columns_.begin(), columns_.end(), [&](const auto& entry) {
            return entry.first == Quantity::freq || entry.second.index == complex;
        })) {
        const Column freq = columns_.at(Quantity::freq);
        columns_ = {{Quantity::freq, freq}, {Quantity::re, {complex, {Quantity::re}, "the complex values", {}, true}}};
    }
    const Index width = std::max(count(used), complex + 1);
    sheet.start_table(first);
    for (Index k = first; k < count(sheet.lines()); ++k) {
        const Line& line = sheet.lines()[k];
        const Cells cells = Sheet::is_comment(line) ? Cells() : sheet.cells(line);
        if (cells.empty() || Sheet::is_summary(cells) || cells == header_)
            continue;
        if (rows() == most_rows)
            line.fail("there are more rows than the limit of ", most_rows);
        if (count(cells) > width && Sheet::is_number(cells[width]))
            line.fail("it has ", cells.size(), " values for ", width, " columns", sheet.hint_for_long_row(line));
        read_row(sheet, line, cells);
    }
    if (rows() == 0)
        fail("the table has no rows of numbers");
}

void Table::read_row(const Sheet& sheet, const Line& line, const Cells& cells) {
    for (auto& [quantity, column] : columns_) {
        const std::string cell = column.index < count(cells) ? cells[column.index] : "";
        const std::optional<Complex> value =
            cell.empty() && quantity == Quantity::phase && !has(Quantity::db) ? Complex(0) : sheet.value(cell, line);
        if (!value && cell.empty())
            line.fail("there is no value for ", in_quotes(column.name),
                      &line == &sheet.lines().back() ? "; is the file cut off?" : "");
        if (!value || std::isnan(value->real()) || std::isnan(value->imag()))
            line.fail(in_quotes(cell), " under ", in_quotes(column.name), " is not a number");
        column.values.push_back(*value * column.meaning.scale);
        column.complex = column.complex || value->imag() != 0;
    }
    line_numbers_.push_back(line.number);
}

double Table::at(Index row, Quantity quantity) const {
    const Complex value = complex_at(row, quantity);
    if (value.imag() != 0)
        fail("the value under ", in_quotes(columns_.at(quantity).name), " is complex, and must be real");
    return value.real();
}

bool Table::phase_lacks_unit() const {
    return has(Quantity::phase) && !has_angle_unit(columns_.at(Quantity::phase).name);
}

Quantity Table::first_of(std::initializer_list<Quantity> quantities, const char* wanted) const {
    for (const Quantity quantity : quantities)
        if (has(quantity))
            return quantity;
    fail("the table needs a column named ", wanted, unclear_);
}

} // namespace modal
