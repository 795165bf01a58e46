// Touchstone 1 and 2. An option line such as "# kHz S RI R 50" says what the numbers are, and "!" starts a remark.
#include "responses.hpp"

#include <map>

namespace modal {
namespace {

struct Options {
    double unit_hz = 1e9;
    char parameter = 's';
    std::string format = "ma";
    double reference_ohm = 50;
    bool telling = false; ///< It has a word that the row of units of a plain table would not have
};

std::string_view without_remark(std::string_view line) {
    return trim(line.substr(0, line.find('!')));
}

std::optional<Options> parse_options(std::string_view line) {
    const std::string text = lower_case(without_remark(line));
    if (!starts_with(text, "#"))
        return std::nullopt;
    const auto list = split(std::string_view(text).substr(1), " \t,;");
    const std::map<std::string_view, double> units{{"hz", 1}, {"khz", 1e3}, {"mhz", 1e6}, {"ghz", 1e9}};
    Options options;
    for (std::size_t k = 0; k < list.size(); ++k) {
        if (units.count(list[k]) > 0)
            options.unit_hz = units.at(list[k]);
        else if (list[k] == "ri" || list[k] == "ma" || list[k] == "db")
            options.format = list[k];
        else if (list[k].size() == 1 && contains_text("syzgh", list[k]))
            options.parameter = list[k][0];
        else if (list[k] == "r" && k + 1 < list.size() && parse_number(list[k + 1]))
            options.reference_ohm = *parse_number(list[++k]);
        else
            return std::nullopt;
        options.telling = options.telling || list[k] == "ri" || list[k] == "ma" || list[k - (k > 0 ? 1 : 0)] == "r";
    }
    options.telling = options.telling || list.size() >= 3;
    return options;
}

/// A frequency and its pairs of numbers. With three ports or more, they take several lines.
struct Record {
    Line line;
    std::vector<double> values;
};

struct Network {
    Options options;
    bool version_2 = false;
    bool by_rows = false; ///< Two ports go 11, 21, 12, 22 unless the file says otherwise
    std::vector<Record> records;
};

Network read_network(std::string_view text) {
    Network network;
    bool in_data = false;
    bool has_options = false;
    for (const Line& line : split_lines(text)) {
        const std::string content = lower_case(without_remark(line.text));
        if (const auto options = parse_options(content)) {
            if (!std::exchange(has_options, true))
                network.options = *options;
            in_data = in_data || !network.version_2;
        } else if (starts_with(content, "[")) {
            if (starts_with(content, "[matrix format]") && !contains_text(content, "full"))
                line.fail("only the full matrix format is read");
            network.version_2 = true;
            network.by_rows = network.by_rows || contains_text(content, "12_21");
            in_data = starts_with(content, "[network data]");
        } else if (in_data && !content.empty() && content[0] != '#') {
            const auto list = split(content);
            if (list.size() % 2 == 1 || network.records.empty()) {
                // Noise parameters follow those of two ports, five on a line.
                if (list.size() == 5 && !network.records.empty() && network.records[0].values.size() == 9)
                    break;
                network.records.push_back({line, {}});
            }
            std::vector<double>& values = network.records.back().values;
            if (count(values) + count(list) > limits::columns)
                line.fail("it has more values than the limit of ", limits::columns);
            for (const std::string_view word : list)
                values.push_back(finite_number(word, line));
        }
    }
    if (network.records.empty())
        fail("the Touchstone file has no data after its line of options");
    return network;
}

/// The parameter that `columns` name, or at whose place they have their first name after freq; or else the first that
/// passes through.
Index choose(const std::vector<std::string>& names, const std::vector<std::string>& columns) {
    if (columns.size() > 1) {
        const Index place =
            std::find_if(columns.begin() + 1, columns.end(), [](const auto& name) { return name != "-"; }) -
            columns.begin();
        return std::min((place - 1) / 2, count(names) - 1);
    }
    const std::string wanted =
        columns.empty() ? names[0].substr(0, 1) + (names.size() > 1 ? "21" : "11") : lower_case(columns[0]);
    const Index found = std::find(names.begin(), names.end(), wanted) - names.begin();
    if (found == count(names))
        fail("it has no parameter ", in_quotes(wanted), ", only ", names.front(), " to ", names.back());
    return found;
}

} // namespace

bool is_touchstone(std::string_view text, const std::string& ending) {
    const bool named = ending == ".ts" ||
                       (ending.size() > 3 && ending.back() == 'p' && parse_number(ending.substr(2, ending.size() - 3)));
    for (const Line& line : split_lines(text.substr(0, 100000)))
        if (const auto options = parse_options(line.text); options && (named || options->telling))
            return true;
    return false;
}

Measurement parse_touchstone(std::string_view text, const std::vector<std::string>& columns) {
    const Network network = read_network(text);
    const Options& options = network.options;
    const Record& first = network.records[0];
    const auto ports = static_cast<Index>(std::sqrt(static_cast<double>(first.values.size()) / 2));
    if (ports == 0 || count(first.values) != 1 + 2 * ports * ports)
        first.line.fail("it has ", first.values.size(), " values, and no number of ports has as many");
    std::vector<std::string> names;
    for (Index k = 0; k < ports * ports; ++k) {
        const bool by_rows = ports != 2 || network.by_rows;
        names.push_back(
            words(options.parameter, 1 + (by_rows ? k / ports : k % ports), 1 + (by_rows ? k % ports : k / ports)));
    }
    const Index chosen = choose(names, columns);
    // Version 1 has impedances and admittances over those of the reference.
    const char kind = network.version_2 ? 's' : options.parameter;
    const bool impedance = kind == 'z' || (kind == 'h' && chosen == 0) || (kind == 'g' && chosen == 3);
    const bool admittance = kind == 'y' || (kind == 'g' && chosen == 0) || (kind == 'h' && chosen == 3);
    const double scale = impedance ? options.reference_ohm : admittance ? 1 / options.reference_ohm : 1;
    Measurement measurement;
    for (const auto& [line, values] : network.records) {
        if (values.size() != first.values.size())
            line.fail("it has ", values.size(), " values, but the first frequency has ", first.values.size(),
                      "; is the file cut off?");
        const double a = values[1 + 2 * chosen];
        const double b = values[2 + 2 * chosen];
        const Complex value =
            options.format == "ri" ? Complex(a, b) : from_degrees(options.format == "db" ? from_db(a) : a, b);
        add_point(measurement.response, values[0] * options.unit_hz, scale * value);
    }
    if (ports > 1 && columns.empty())
        add_note(&measurement.notes, "it has ", ports, " ports, and ", names[chosen],
                 " is read; name another as in 'read FILE ", names[0], "'");
    return measurement;
}

} // namespace modal
