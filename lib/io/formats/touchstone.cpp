// Touchstone 1.0, 1.1 and 2. An option line such as "# kHz S RI R 50" says what the numbers are, and "!" starts a
// remark. Version 2 adds keywords in brackets.
#include "responses.hpp"

#include <map>

namespace modal {
namespace {

/// The most whose full matrix is within the limit on columns.
constexpr Index most_network_ports = 90;
static_assert(2 * most_network_ports * most_network_ports < limits::columns);
constexpr std::size_t noise_values = 5;

struct Options {
    double unit_hz = 1e9;
    char parameter = 's';
    std::string format = "ma";
    std::vector<double> references_ohm{50}; ///< One for all ports, or in version 1.1 one for each
    bool telling = false;                   ///< It has a word that the row of units of a plain table would not have
};

std::string_view without_remark(std::string_view line) {
    return trim(line.substr(0, line.find('!')));
}

std::optional<Options> parse_options(std::string_view line) {
    std::string text = lower_case(without_remark(line));
    if (!starts_with(text, "#"))
        return std::nullopt;
    const bool parted_by_commas = contains_text(text, "r,"); // Otherwise one between digits is a decimal comma
    for (std::size_t k = 1; k + 1 < text.size() && !parted_by_commas; ++k)
        if (text[k] == ',' && parse_number(text.substr(k - 1, 1)) && parse_number(text.substr(k + 1, 1)))
            text[k] = '.';
    const auto list = split(std::string_view(text).substr(1), " \t,;");
    const auto has_number = [&](std::size_t k) {
        return k < list.size() && (parse_number(list[k]) || parse_complex(list[k]));
    };
    const std::map<std::string_view, double> units{{"hz", 1}, {"khz", 1e3}, {"mhz", 1e6}, {"ghz", 1e9}};
    Options options;
    options.telling = list.size() >= 3;
    for (std::size_t k = 0; k < list.size(); ++k) {
        options.telling = options.telling || list[k] == "ri" || list[k] == "ma" || list[k] == "r";
        if (units.count(list[k]) > 0)
            options.unit_hz = units.at(list[k]);
        else if (list[k] == "ri" || list[k] == "ma" || list[k] == "db")
            options.format = list[k];
        else if (list[k].size() == 1 && contains_text("syzgh", list[k]))
            options.parameter = list[k][0];
        else if (list[k] == "r" && has_number(k + 1))
            for (options.references_ohm.clear(); has_number(k + 1);)
                options.references_ohm.push_back(
                    parse_number(list[++k]).value_or(0)); // scikit-rf may give a complex one
        else if (list[k] != "r" || k < 3)                 // scikit-rf leaves it bare if the ports differ
            return std::nullopt;
    }
    return options;
}

/// A keyword in lower case and without spaces, such as "numberofports", and what follows it.
std::pair<std::string, std::string> parse_keyword(std::string_view content) {
    const std::size_t end = std::min(content.find(']'), content.size() - 1);
    std::string name;
    for (const std::string_view word : split(content.substr(0, end + 1), "[] \t-_"))
        name += lower_case(word);
    return {name, lower_case(trim(content.substr(end + 1)))};
}

/// Of a symmetric matrix, version 2 may give one triangle.
enum class MatrixFormat { full, lower, upper };

struct Network {
    std::optional<Options> options;
    bool version_2 = false;
    Index ports = 0;                  ///< 0 until it is known
    std::optional<Index> frequencies; ///< As many as it claims
    std::optional<bool> two_by_rows;  ///< Two ports go 11, 21, 12, 22 unless the file says otherwise
    MatrixFormat format = MatrixFormat::full;
    std::string mixed_mode_order;
    std::vector<Line> data; ///< Without remarks

    /// A frequency, and a pair for each parameter.
    Index record_size(Index of_ports) const {
        return 1 + of_ports * (format == MatrixFormat::full ? 2 * of_ports : of_ports + 1);
    }
};

/// [Reference] is passed over, since version 2 does not normalise its values by it.
void apply_keyword(const std::string& name, const std::string& value, const Line& line, Network& network) {
    if (name == "version" && finite_number(value, line) >= 3) {
        line.fail("it is Touchstone ", in_quotes(value), "; only versions 1 and 2 are read");
    } else if (name == "numberofports") {
        network.ports = whole_number(value, line, most_network_ports, "the number of ports");
    } else if (name == "numberoffrequencies") {
        network.frequencies = whole_number(value, line, most_response_points, "the number of frequencies");
    } else if (name == "twoportdataorder" || name == "twoportorder") {
        if (value != "12_21" && value != "21_12")
            line.fail("the order of two ports must be 12_21 or 21_12, not ", in_quotes(value));
        network.two_by_rows = value == "12_21";
    } else if (name == "matrixformat") {
        if (value != "full" && value != "lower" && value != "upper")
            line.fail("the matrix format must be Full, Lower or Upper, not ", in_quotes(value));
        network.format = value == "full"    ? MatrixFormat::full
                         : value == "lower" ? MatrixFormat::lower
                                            : MatrixFormat::upper;
    } else if (name == "mixedmodeorder") {
        network.mixed_mode_order = in_quotes(value);
    }
}

Network read_network(std::string_view text) {
    Network network;
    std::string section; // The last keyword
    for (const Line& line : split_lines(text)) {
        const std::string_view content = without_remark(line.text);
        if (starts_with(content, "[") && contains_text(content, "]")) {
            const auto [name, value] = parse_keyword(content);
            if (section == "begininformation" && name != "endinformation" && name != "networkdata")
                continue;
            apply_keyword(name, value, line, network);
            network.version_2 = true;
            section = name;
        } else if (starts_with(content, "#")) {
            if (!network.options)
                network.options = parse_options(content);
        } else if (!content.empty() && (network.version_2 ? section == "networkdata" : network.options.has_value())) {
            network.data.push_back({line.number, content});
        }
    }
    if (!network.options)
        fail("the Touchstone file has no line of options that is understood, such as '# Hz S RI R 50'");
    if (network.data.empty())
        fail("the Touchstone file has no data after ", network.version_2 ? "[Network Data]" : "its line of options");
    return network;
}

/// Version 1 does not say. A record ends with a line, and the next starts as the first did, or with whole pairs after
/// its frequency.
Index count_ports(const Network& network) {
    const std::vector<Line>& data = network.data;
    const std::size_t first_width = split(data[0].text).size();
    Index size = 0;
    for (std::size_t k = 0; k < data.size(); ++k) {
        size += count(split(data[k].text));
        const std::size_t next_width = k + 1 < data.size() ? split(data[k + 1].text).size() : 1;
        if (size % 2 == 0 || (next_width % 2 == 0 && next_width != first_width))
            continue;
        for (Index ports = 1; ports <= most_network_ports; ++ports)
            if (network.record_size(ports) == size)
                return ports;
        break;
    }
    for (const std::string_view word : split(data[0].text))
        finite_number(word, data[0]); // A word that is no number is the better complaint
    data[0].fail("it has ", size, " values, and no number of ports has as many; is the file cut off?");
}

/// In version 1, noise parameters follow those of two ports with no keyword. This is the first line that may be one.
std::size_t start_of_noise(const Network& network) {
    std::size_t start = network.data.size();
    while (!network.version_2 && network.ports == 2 && start > 1 &&
           split(network.data[start - 1].text).size() == noise_values)
        --start;
    return start;
}

struct NetworkParameter {
    std::string name;
    Index to;    ///< Its row, from 0
    Index from;  ///< Its column
    Index place; ///< Of its pair in a record
};

/// Those that the file has, in its order, and then their mirror images if it has one triangle.
std::vector<NetworkParameter> parameters_of(const Network& network, char letter) {
    const MatrixFormat format = network.format;
    const bool by_columns = network.ports == 2 && format == MatrixFormat::full && !network.two_by_rows.value_or(false);
    std::vector<NetworkParameter> list;
    const auto add = [&](Index to, Index from, Index place) {
        list.push_back({words(letter, to + 1, from + 1), to, from, place});
    };
    for (Index row = 0; row < network.ports; ++row)
        for (Index column = format == MatrixFormat::upper ? row : 0;
             column < (format == MatrixFormat::lower ? row + 1 : network.ports); ++column)
            add(by_columns ? column : row, by_columns ? row : column, count(list));
    for (Index k = 0, given = count(list); k < given && format != MatrixFormat::full; ++k)
        if (list[k].to != list[k].from)
            add(list[k].from, list[k].to, k);
    return list;
}

/// The parameter that `columns` name, or at whose place they have their first name after freq; or else the first that
/// passes through.
NetworkParameter choose(const Network& network, char letter, const std::vector<std::string>& columns) {
    const std::vector<NetworkParameter> list = parameters_of(network, letter);
    if (columns.size() > 1) {
        const Index place =
            std::find_if(columns.begin() + 1, columns.end(), [](const auto& name) { return name != "-"; }) -
            columns.begin();
        return list[std::min((place - 1) / 2, count(list) - 1)];
    }
    const std::string wanted = columns.empty() ? words(letter, network.ports > 1 ? 21 : 11) : lower_case(columns[0]);
    const auto found = std::find_if(list.begin(), list.end(), [&](const auto& one) { return one.name == wanted; });
    if (found == list.end())
        fail("it has no parameter ", in_quotes(wanted), ", only ", letter, "11 to ", letter, network.ports,
             network.ports);
    return *found;
}

/// Version 1 has each port's voltage over the root of its reference, and its current times that root. This undoes it.
double denormalising_factor(const Options& options, Index ports, const NetworkParameter& parameter) {
    const std::vector<double>& references_ohm = options.references_ohm;
    if (count(references_ohm) != 1 && count(references_ohm) != ports)
        fail("the line of options has ", references_ohm.size(), " reference resistances for ", ports, " ports");
    const char kind = options.parameter;
    if (kind == 's')
        return 1;
    const auto factor = [&](Index port) {
        const double ohm = references_ohm[references_ohm.size() == 1 ? 0 : port];
        if (!(ohm > 0))
            fail("a reference resistance must be real and above 0");
        const bool gives_voltage = kind == 'z' || (kind == 'h' && port == 0) || (kind == 'g' && port == 1);
        return gives_voltage ? ohm : 1 / ohm;
    };
    return std::sqrt(factor(parameter.to) * factor(parameter.from));
}

/// Each record starts on a new line, and may go on over any number of them.
void read_records(const Network& network, const Options& options, Index place, double scale, Measurement& into) {
    const Index size = network.record_size(network.ports);
    const std::size_t noise = start_of_noise(network);
    std::vector<double> values;
    for (std::size_t k = 0; k < network.data.size();) {
        const Line& start = network.data[k];
        if (k >= noise)
            return add_note(&into.notes, "the noise parameters from line ", start.number, " on are passed over");
        for (values.clear(); count(values) < size && k < network.data.size(); ++k)
            for (const std::string_view word : split(network.data[k].text))
                values.push_back(finite_number(word, network.data[k]));
        if (count(values) != size)
            start.fail("each frequency should have ", size, " values, but this one has ", values.size(),
                       " up to the end of line ", network.data[k - 1].number,
                       count(values) < size ? "; is the file cut off?" : "");
        const double a = values[1 + 2 * place];
        const double b = values[2 + 2 * place];
        const Complex value =
            options.format == "ri" ? Complex(a, b) : from_degrees(options.format == "db" ? from_db(a) : a, b);
        add_point(into.response, values[0] * options.unit_hz, scale * value);
    }
}

} // namespace

bool is_touchstone(std::string_view text, const std::string& ending) {
    const bool named = ending == ".ts" ||
                       (ending.size() > 3 && ending.back() == 'p' && parse_number(ending.substr(2, ending.size() - 3)));
    const std::vector<Line> lines = split_lines(text.substr(0, 100000));
    return std::any_of(lines.begin(), lines.end(), [&](const Line& line) {
        const auto options = parse_options(line.text);
        return options ? named || options->telling : lower_case(without_remark(line.text)) == "[network data]";
    });
}

Measurement parse_touchstone(std::string_view text, const std::vector<std::string>& columns) {
    Network network = read_network(text);
    const Options options = network.options.value_or(Options());
    if (network.ports == 0)
        network.ports = count_ports(network);
    const NetworkParameter chosen = choose(network, options.parameter, columns);
    const double scale = network.version_2 ? 1 : denormalising_factor(options, network.ports, chosen);
    Measurement measurement;
    Notes* const notes = &measurement.notes;
    if (network.ports > 1 && columns.empty())
        add_note(notes, "it has ", network.ports, " ports, and ", chosen.name,
                 " is read; name another as in 'read FILE ", options.parameter, "11'");
    read_records(network, options, chosen.place, scale, measurement);
    if (const Index found = count(measurement.response.values); network.frequencies.value_or(found) != found)
        add_note(notes, "it claims ", network.frequencies.value_or(0), " frequencies, but has ", found,
                 "; is it cut off, or was it edited?");
    if (network.version_2 && network.ports == 2 && network.format == MatrixFormat::full && !network.two_by_rows)
        add_note(notes, "it has no [Two-Port Data Order], so 21_12 is assumed");
    if (!network.mixed_mode_order.empty())
        add_note(notes, "its ports are mixed modes, and are numbered in the order ", network.mixed_mode_order);
    return measurement;
}

} // namespace modal
