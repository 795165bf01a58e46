#include "uff.hpp"

#include "bytes.hpp"
#include "modes.hpp"
#include "responses.hpp"

#include <array>

namespace modal {
namespace {

/// Fortran's fields may touch: 1.0E+03-2.0E+03, and even 1.0E+032.0E+03.
std::vector<double> fields(const Line& line) {
    std::vector<double> values;
    for (const std::string_view word : split(line.text, " \t\r")) {
        std::size_t start = 0;
        bool has_point = false;
        for (std::size_t k = 0; k <= word.size(); ++k) {
            const bool inside = k > start && k < word.size();
            const bool after_digit = inside && word[k - 1] >= '0' && word[k - 1] <= '9';
            if (k == word.size() ||
                (after_digit && (word[k] == '-' || word[k] == '+' || (has_point && word.substr(k + 1, 1) == ".")))) {
                values.push_back(finite_number(word.substr(start, k - start), line));
                start = k;
                has_point = false;
            }
            has_point = has_point || word.substr(k, 1) == ".";
        }
    }
    return values;
}

struct Dataset {
    Line start;
    Index type = 0;
    std::vector<Line> lines; ///< Its records, from the first
    std::string_view binary;
    bool big_endian = false;

    /// The first numbers of a record, which count from 1.
    std::vector<double> record(Index number, Index least) const {
        if (number > count(lines))
            start.fail("dataset ", type, " is cut off");
        const Line& line = lines[number - 1];
        const auto list = split(line.text, " \t\r");
        std::vector<double> values;
        for (auto word = list.begin(); word != list.end() && count(values) < least; ++word)
            for (const double value : fields({line.number, *word}))
                values.push_back(value);
        if (count(values) < least)
            line.fail("it has ", values.size(), " numbers, and should have ", least);
        return values;
    }
};

bool is_delimiter(std::string_view line) {
    const auto list = split(line.substr(0, 200), " \t\r");
    return list.size() == 1 && list[0] == "-1";
}

/// What record 7 says of a function's numbers.
struct FunctionForm {
    Index points;
    bool uneven; ///< Each point has its place before its values
    Index parts; ///< 2 if the values are complex
    bool doubles;
    double first_place;
    double step;

    std::size_t value_bytes() const noexcept { return static_cast<std::size_t>(parts) * (doubles ? 8 : 4); }
    std::uint64_t total_bytes(std::size_t place_bytes) const noexcept {
        return static_cast<std::uint64_t>(points) * (value_bytes() + (uneven ? place_bytes : 0));
    }
    FunctionForm in_doubles() const noexcept { return {points, uneven, parts, true, first_place, step}; }
};

FunctionForm form_of(const Dataset& set) {
    const std::vector<double> record = set.record(7, 5); // Kind of number, points, even, first place, step
    const FunctionForm form{static_cast<Index>(std::clamp(record[1], 0.0, 1e8)),
                            record[2] == 0,
                            record[0] >= 5 ? 2 : 1,
                            record[0] == 4 || record[0] == 6,
                            record[3],
                            record[4]};
    // pyuff writes doubles even where it declares floats.
    return set.binary.size() == form.in_doubles().total_bytes(8) ? form.in_doubles() : form;
}

/// The size of the binary data at the front of `rest`. Some programs miscount it, as pyuff does for complex values. So
/// if the dataset does not end where it claims to, but does where record 7 says, that holds.
std::uint64_t binary_size(const Dataset& set, std::uint64_t claimed, std::string_view rest) {
    const auto ends_at = [&](std::uint64_t size) {
        constexpr std::size_t longest_end = 100;
        const auto lines = split(
            rest.substr(static_cast<std::size_t>(std::min<std::uint64_t>(size, rest.size())), longest_end), "\r\n");
        return !lines.empty() && is_delimiter(lines[0]);
    };
    if (set.type != 58)
        return claimed;
    const FunctionForm form = form_of(set);
    for (const std::uint64_t size :
         {claimed, form.total_bytes(4), form.total_bytes(8), form.in_doubles().total_bytes(8)})
        if (size >= form.total_bytes(4) && ends_at(size))
            return size;
    return claimed;
}

/// Those of this type. Blank lines count, since a name may be blank.
std::vector<Dataset> datasets(std::string_view rest, Index type) {
    Index number = 0;
    const auto next = [&] {
        const std::string_view line = rest.substr(0, rest.find('\n'));
        rest.remove_prefix(std::min(rest.size(), line.size() + 1));
        return Line{++number, line};
    };
    std::vector<Dataset> found;
    while (!rest.empty()) {
        if (!is_delimiter(next().text) || rest.empty())
            continue;
        Dataset set{next(), 0, {}, {}};
        const auto head = split(set.start.text, " \t\rb");
        set.type = head.empty() ? 0 : whole_number(head[0], set.start, 32767, "the number of a dataset");
        if (contains_text(set.start.text, "b")) {
            if (head.size() < 5 || head[2] != "2")
                set.start.fail("only binary data in IEEE numbers are read");
            set.big_endian = head[1] == "2";
            for (Index k = whole_number(head[3], set.start, 100, "the number of lines"); k > 0; --k)
                set.lines.push_back(next());
            const Index claimed = whole_number(head[4], set.start, limits::file_bytes, "the size");
            const auto size = static_cast<std::size_t>(binary_size(set, static_cast<std::uint64_t>(claimed), rest));
            if (size > rest.size())
                set.start.fail("dataset ", set.type, " is cut off");
            set.binary = rest.substr(0, size);
            rest.remove_prefix(size);
        }
        for (Line line = next(); !is_delimiter(line.text); line = next()) {
            if (rest.empty())
                set.start.fail("dataset ", set.type, " is cut off");
            if (set.type == type && set.binary.empty())
                set.lines.push_back(line);
        }
        if (set.type == type)
            found.push_back(std::move(set));
    }
    return found;
}

std::string as_text(std::string_view bytes) {
    return contains_text(bytes, " 58b") ? std::string(bytes) : decode_text(bytes);
}

/// A function's numbers: for each point its place, if they are uneven, and then its `parts`.
std::vector<double> numbers_of(const Dataset& set, const FunctionForm& form) {
    std::vector<double> values;
    // The standard has the places in single precision, but some programs give them as the values.
    const std::size_t place_bytes = !form.uneven ? 0 : set.binary.size() >= form.total_bytes(8) ? 8 : 4;
    std::string_view rest = set.binary;
    const auto take = [&](std::size_t size) {
        values.push_back(read_real(rest.data(), static_cast<int>(size), set.big_endian));
        rest.remove_prefix(size);
    };
    while (rest.size() >= place_bytes + form.value_bytes()) {
        if (form.uneven)
            take(place_bytes);
        for (Index part = 0; part < form.parts; ++part)
            take(form.doubles ? 8 : 4);
    }
    for (Index k = 11; k < count(set.lines); ++k)
        for (const double value : fields(set.lines[k]))
            values.push_back(value);
    if (count(values) / (form.parts + (form.uneven ? 1 : 0)) < form.points)
        set.start.fail("the function has fewer than the ", form.points, " points that it claims; is the file cut off?");
    return values;
}

enum FunctionType {
    time_response = 1,
    auto_spectrum = 2,
    transfer = 4,
    transmissibility = 5,
    power_density = 9,
    spectrum = 12
};

/// How well it serves for a fit, the best first; or -1.
Index rank_of(const Dataset& set) {
    constexpr std::array<double, 7> order{transfer,      transmissibility, spectrum,     0,
                                          time_response, auto_spectrum,    power_density};
    const Index rank = std::find(order.begin(), order.end(), set.record(6, 1)[0]) - order.begin();
    return rank < count(order) ? rank : -1;
}

Measurement read_function(const Dataset& set) {
    constexpr double time_axis = 17;
    const double type = set.record(6, 1)[0];
    const FunctionForm form = form_of(set);
    const auto [points, uneven, parts, doubles, first_place, step] = form;
    const std::vector<double> values = numbers_of(set, form);
    Measurement measurement;
    if (type == time_response || set.record(8, 1)[0] == time_axis) {
        if (uneven || parts == 2)
            set.start.fail("a signal in time must be real and evenly spaced");
        require_rate(measurement.rate_hz = 1 / step);
        measurement.recording = from_rows(values, points, 1);
        add_note(&measurement.notes, "it is a signal in time, and is fitted as a recording at ", measurement.rate_hz,
                 " Hz");
        return measurement;
    }
    const bool power = type == auto_spectrum || type == power_density;
    for (Index k = 0; k < points; ++k) {
        const double* const point = &values[k * (parts + (uneven ? 1 : 0))] + (uneven ? 1 : 0);
        add_point(measurement.response, uneven ? point[-1] : first_place + step * static_cast<double>(k),
                  power ? std::sqrt(std::abs(point[0])) : Complex(point[0], parts == 2 ? point[1] : 0));
    }
    measurement.response.has_phase = parts == 2 && !power;
    if (!measurement.response.has_phase)
        add_note(&measurement.notes, power ? "it is a spectrum of power, whose root" : "it has no phase, and",
                 " gets the minimum phase");
    return measurement;
}

} // namespace

bool is_uff(std::string_view bytes) {
    std::string head; // Its plain signs, whatever the encoding
    for (const char c : bytes.substr(0, 2000))
        if (c == '\n' || c == '\r' || (c >= ' ' && c <= '~'))
            head += c;
    const auto lines = split(head, "\r\n");
    // The -1 is in columns 5 and 6, and the dataset's number is alone on the next line, but for the sizes of 58b.
    const auto start =
        std::find_if(lines.begin(), lines.end(), [](std::string_view line) { return !trim(line).empty(); });
    return lines.end() - start >= 4 && is_delimiter(*start) && !trim(start[1]).empty() &&
           split(start[1])[0].find_first_not_of("0123456789b") == std::string_view::npos;
}

Model parse_uff_modes(std::string_view bytes, Notes* notes) {
    const std::string text = as_text(bytes);
    std::vector<TypedMode> modes;
    for (const Dataset& set : datasets(text, 55)) {
        const double analysis = std::abs(set.record(6, 2)[1]);
        const bool normal = analysis == 2;
        if (!normal && analysis != 3 && analysis != 7)
            continue;
        // Frequency, modal mass, damping ratio and loss factor; or the eigenvalue in rad/s.
        const std::vector<double> values = set.record(8, normal ? 4 : 2);
        modes.push_back(normal ? TypedMode{values[0], 1, two_pi * values[0] * (values[2] + values[3] / 2)}
                               : TypedMode{std::abs(values[1]) / two_pi, 1, 0 - values[0]});
        in_context(words("line ", set.lines[7].number), [&] { validate(modes.back()); });
        require_mode_count(count(modes));
    }
    if (modes.empty())
        fail("the universal file has no modes (dataset 55); measured functions (58) go to [modalfit]");
    share_gain(modes, "their shapes are not read", notes);
    note_undamped(modes, notes);
    return typed_model(modes);
}

Measurement parse_uff_function(std::string_view bytes, const std::vector<std::string>& columns) {
    const std::string text = as_text(bytes);
    const std::vector<Dataset> sets = datasets(text, 58);
    if (sets.empty())
        fail("the universal file has no measured function (dataset 58); modes (55) go to [modal~] or [modes]");
    Index chosen = 0;
    if (columns.size() == 1) {
        const double number = parse_number(columns[0]).value_or(-1);
        if (!(number >= 0 && number < static_cast<double>(sets.size())))
            fail("there is no function ", in_quotes(columns[0]), "; the last is ", sets.size() - 1);
        chosen = static_cast<Index>(number);
    }
    for (Index k = 1; k < count(sets) && columns.size() != 1; ++k)
        if (rank_of(sets[k]) >= 0 && (rank_of(sets[chosen]) < 0 || rank_of(sets[k]) < rank_of(sets[chosen])))
            chosen = k;
    if (rank_of(sets[chosen]) < 0)
        sets[chosen].start.fail("a function of type ", sets[chosen].record(6, 1)[0],
                                " is no response, spectrum or signal");
    Measurement measurement = read_function(sets[chosen]);
    if (sets.size() > 1 && columns.size() != 1)
        add_note(&measurement.notes, "it has ", sets.size(), " functions, and number ", chosen,
                 " is read; name another as in 'read FILE 0'");
    return measurement;
}

} // namespace modal
