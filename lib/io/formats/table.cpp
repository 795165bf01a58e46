#include "table.hpp"

#include <boost/algorithm/string/replace.hpp>

#include <algorithm>
#include <array>

namespace modal {
namespace {

constexpr std::string_view angle_units = "rad radian radians deg degree degrees";

struct Meaning {
    Quantity quantity;
    double scale = 1;
};

/// Spells out the signs that change a column's unit or meaning. Other text beyond ASCII only parts words.
std::string spelled_out(std::string_view name) {
    // Each word, and the signs for it. A question mark is what an encoding made of a sign that it lacks.
    constexpr std::array<std::pair<std::string_view, std::string_view>, 10> words_and_signs{{
        {" percent ", "%"},
        {" permille ", "\u2030"},
        {" deg ", "\u00B0 \u00BA"},
        {" U", "\u00B5 \u03BC \u039C"},
        {" per ", "\u207B\u00B9"},
        {" 2 ", "\u00B2"},
        {"6", "\u2086"},
        {"0", "\u2080"},
        {" delta ", "\u0394 \u2206"},
        {" lost ", "?s ?S \uFFFDs \uFFFDS"},
    }};
    std::string text(name);
    for (const auto& [word, signs] : words_and_signs)
        for (const std::string_view sign : split(signs))
            boost::algorithm::replace_all(text, sign, word);
    return text;
}

/// The words of a column's name: "DecayRate (1/s)" is decay, rate, 1, s.
class Name {
public:
    explicit Name(std::string_view text) {
        char before = ' ';
        for (const char c : spelled_out(text)) {
            const bool small_before = (before >= 'a' && before <= 'z') || (before >= '0' && before <= '9');
            const bool plain = (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9');
            if (c >= 'A' && c <= 'Z' && small_before && c != 'B' && before != 'k')
                text_ += ' ';
            text_ += plain ? lower_case({&c, 1}) : " ";
            before = c;
        }
        text_ += ' ';
    }

    /// Whether it has any of these space-separated words.
    bool has(std::string_view choices) const {
        const auto list = split(choices);
        return std::any_of(list.begin(), list.end(),
                           [&](auto word) { return text_.find(words(" ", word, " ")) != std::string::npos; });
    }
    /// Whether it has no other words.
    bool has_only(const std::string& choices) const {
        const auto own = split(text_);
        const Name allowed(choices + " in of value mode modal");
        return std::all_of(own.begin(), own.end(), [&](auto word) { return allowed.has(word); });
    }

private:
    std::string text_ = " ";
};

std::optional<Meaning> decay_meaning(const Name& name) {
    const std::string seconds = "s sec secs second seconds";
    const std::string milliseconds = "ms msec millisecond milliseconds";
    const std::string microseconds = "us usec microsecond microseconds";
    if (name.has("rate sigma") || (name.has("decay damping") && name.has("per 1 np") && name.has(seconds))) {
        if (name.has_only("decay damping rate sigma per 1 np db " + seconds))
            return Meaning{Quantity::rate, name.has("db") ? ln_1000 / 60 : 1};
    } else if (name.has("t60 rt60 60 decay ring ringtime")) {
        for (const auto& [unit, scale] : {std::pair(seconds, 1.0), {milliseconds, 1e-3}, {microseconds, 1e-6}})
            if (name.has(unit) && name.has_only("t60 rt60 t rt 60 decay ring ringtime time " + unit))
                return Meaning{Quantity::t60, scale};
    } else if (name.has("q quality") && name.has_only("q quality factor")) {
        return Meaning{Quantity::q};
    } else if (name.has("zeta ratio") && name.has_only("zeta damping ratio percent")) {
        return Meaning{Quantity::damping_ratio, name.has("percent") ? 0.01 : 1};
    }
    return std::nullopt;
}

std::optional<Meaning> meaning(const std::string& text) {
    const Name name(text);
    const double hz = name.has("khz") ? 1000 : name.has("rad") ? 1 / two_pi : 1;
    const std::string freq = "freq freqs frequency frequencies f fn hz khz omega";
    const std::string gain = "gain gains amp amps amplitude amplitudes mag magnitude level";
    if (name.has("bandwidth bw width") && name.has_only("bandwidth bw band width hz khz 3 db"))
        return Meaning{Quantity::bandwidth, hz};
    if (name.has(freq) && name.has_only(freq + " hertz rad s natural centre center resonance resonant"))
        return name.has("omega") && !name.has("rad hz") ? Meaning{Quantity::freq, 1 / two_pi}
                                                        : Meaning{Quantity::freq, hz};
    if (name.has(gain + " db dbfs") && name.has_only(gain + " db dbfs linear lin abs h"))
        return Meaning{name.has("db dbfs") ? Quantity::db : Quantity::gain};
    if (name.has("phase phi angle") && name.has_only(words("phase phi angle h ", angle_units)))
        return Meaning{Quantity::phase, name.has("deg degree degrees") ? pi / 180 : 1};
    if (name.has("re real") && name.has_only("re real part h frf"))
        return Meaning{Quantity::re};
    if (name.has("im imag imaginary") && name.has_only("im imag imaginary part h frf"))
        return Meaning{Quantity::im};
    return decay_meaning(name);
}

bool is_header(const std::vector<std::string>& cells) {
    Index known = 0;
    bool has_freq = false;
    for (const std::string& cell : cells)
        if (const auto found = meaning(cell)) {
            ++known;
            has_freq = has_freq || found->quantity == Quantity::freq;
        }
    return known >= 2 || (has_freq && cells.size() > 2);
}

/// Finds the header, with the row of units under it if there is one, and returns the index of the first row of data.
Index read_header(const Sheet& sheet, std::vector<std::string>& header) {
    const auto& lines = sheet.lines();
    Index first_numbers = -1;
    for (Index k = 0; k < count(lines); ++k) {
        const std::vector<std::string> cells = sheet.cells(lines[k]);
        const auto numbers =
            std::count_if(cells.begin(), cells.end(), [&](const auto& cell) { return sheet.number(cell, lines[k]); });
        const bool units =
            numbers == 0 && std::all_of(cells.begin(), cells.end(), [](const std::string& cell) {
                return Name(cell).has_only("hz khz s ms us sec db rad deg 1 2 per linear percent permille lost");
            });
        if (!header.empty() && units) {
            for (Index column = 0; column < std::min(count(cells), count(header)); ++column)
                header[column] += " " + cells[column];
        } else if (numbers == 0 && is_header(cells)) {
            header = cells;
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

} // namespace

void Table::name_columns(const std::vector<std::string>& names) {
    for (Index index = 0; index < count(names); ++index) {
        const std::string& name = names[index];
        const std::optional<Meaning> found = meaning(name);
        if (found && has(found->quantity))
            fail("the columns ", in_quotes(columns_[found->quantity].name), " and ", in_quotes(name),
                 " are the same quantity; remove one");
        if (found)
            columns_[found->quantity] = {index, found->scale, name, {}};
        else if (Name(name).has("t60 rt60 decay damping"))
            unclear_ += words(". The unit of ", in_quotes(name), " is ambiguous");
        else if (!Name(name).has_only("index number no nr n id") && unclear_.size() < 200)
            unclear_ += words(". ", in_quotes(name), " is not a known name");
    }
}

Table::Table(std::string_view text, const std::vector<std::string>& names, const std::string& example,
             Index most_rows) {
    const Sheet sheet(text);
    std::vector<std::string> header;
    const Index first = read_header(sheet, header);
    if (names.empty() && header.empty())
        fail(first == count(sheet.lines()) ? "no table of numbers was found in it" : "no header names its columns",
             "; add a header, or name them, as in 'read FILE ", example, "'");
    name_columns(names.empty() ? header : names);
    first_of({Quantity::freq}, "freq");
    const Index width = count(names.empty() ? header : names);
    for (Index k = first; k < count(sheet.lines()); ++k) {
        const Line& line = sheet.lines()[k];
        const std::vector<std::string> cells = sheet.cells(line);
        if (cells.empty() || Sheet::is_comment(line) || Sheet::is_summary(cells) || cells == header)
            continue;
        if (rows() == most_rows)
            line.fail("there are more rows than the limit of ", most_rows);
        if (count(cells) > width && sheet.number(cells[width], line))
            line.fail("it has ", cells.size(), " values for ", width, " columns; is a decimal comma not in quotes?");
        for (auto& [quantity, column] : columns_) {
            const std::string cell = column.index < count(cells) ? cells[column.index] : "";
            const std::optional<double> value =
                cell.empty() && quantity == Quantity::phase && !has(Quantity::db) ? 0 : sheet.number(cell, line);
            if (!value && cell.empty())
                line.fail("there is no value for ", in_quotes(column.name),
                          k + 1 == count(sheet.lines()) ? "; is the file cut off?" : "");
            if (!value || std::isnan(*value))
                line.fail(in_quotes(cell), " under ", in_quotes(column.name), " is not a number");
            column.values.push_back(*value * column.scale);
        }
        line_numbers_.push_back(line.number);
    }
    if (rows() == 0)
        fail("the table has no rows of numbers");
}

bool Table::phase_lacks_unit() const {
    return has(Quantity::phase) && !Name(columns_.at(Quantity::phase).name).has(angle_units);
}

Quantity Table::first_of(std::initializer_list<Quantity> quantities, const char* wanted) const {
    for (const Quantity quantity : quantities)
        if (has(quantity))
            return quantity;
    fail("the table needs a column named ", wanted, unclear_);
}

} // namespace modal
