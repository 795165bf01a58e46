// What Octave's `save -text` writes: for each variable, "# key: value" lines and then its numbers.
#include "../text.hpp"
#include "matrices.hpp"

namespace modal {
namespace {

struct Entry {
    Line start;
    std::string name;
    std::map<std::string, Line> keys;
    std::vector<Line> data;

    bool has(const char* key) const { return keys.count(key) > 0; }
    bool is(const char* word) const { return has("type") && keys.at("type").text.find(word) != std::string_view::npos; }
    bool is_scalar() const { return is("scalar") || (is("bool") && !is("matrix")); }
    bool is_numeric() const {
        return !is("struct") && !is("permutation") && (is_scalar() || is("matrix") || is("range"));
    }
    Index size(const char* key, Index most = limits::states) const {
        if (!has(key))
            start.fail(in_quotes(name), " has no '", key, "'; is the file cut off?");
        return whole_number(keys.at(key).text, keys.at(key), most, key);
    }
};

std::vector<Entry> split_entries(std::string_view text) {
    std::vector<Entry> entries;
    for (const Line& line : split_lines(text)) {
        const std::string_view content = trim(line.text);
        const auto colon = content.find(':');
        if (content[0] != '#' && content[0] != '%') {
            if (!entries.empty())
                entries.back().data.push_back(line);
        } else if (colon != std::string_view::npos) {
            const std::string key = lower_case(trim(content.substr(1, colon - 1)));
            const std::string_view value = trim(content.substr(colon + 1));
            if (key == "name")
                entries.push_back({line, std::string(value), {}, {}});
            else if (!entries.empty())
                entries.back().keys.emplace(key, Line{line.number, value});
        }
    }
    return entries;
}

/// How many of the next entries are inside this one.
Index children(const Entry& entry) {
    constexpr Index most = Index{1} << 15;
    if (entry.is("struct") || entry.is("class"))
        return entry.size("length", most);
    if (entry.is("function handle") && entry.has("length")) // The variables that it has captured
        return entry.size("length", most);
    if (!entry.is("cell"))
        return 0;
    if (entry.has("rows"))
        return entry.size("rows", most) * entry.size("columns", most);
    Index cells = 1;
    for (const std::string_view size : split(entry.data.empty() ? "" : entry.data[0].text))
        cells *= whole_number(size, entry.data[0], most * most / std::max<Index>(cells, 1), "the size");
    return cells;
}

std::vector<Complex> numbers(const Entry& entry) {
    std::vector<Complex> values;
    for (const Line& line : entry.data)
        for (const std::string_view word : split(line.text)) {
            const auto parts = split(word, "(,)");
            if (word[0] == '(' && word.back() == ')' && parts.size() == 2)
                values.emplace_back(finite_number(parts[0], line), finite_number(parts[1], line));
            else
                values.emplace_back(finite_number(word, line));
        }
    return values;
}

Variable read_value(const Entry& entry) {
    if (!entry.is_numeric())
        entry.start.fail(in_quotes(entry.name), " is not a numeric matrix");
    const std::vector<Complex> values = numbers(entry);
    const auto require_count = [&](Index wanted) {
        if (count(values) != wanted)
            entry.start.fail(in_quotes(entry.name), " has ", values.size(), " values and should have ", wanted,
                             "; is the file cut off?");
    };
    const auto whole = [&](Index k, Index least, Index most) {
        const double value = k < count(values) ? values[k].real() : -1;
        if (value < static_cast<double>(least) || value > static_cast<double>(most))
            entry.start.fail(in_quotes(entry.name), " has a size or an index outside the limit of ", least, " to ",
                             most);
        return static_cast<Index>(value);
    };
    Variable variable;
    const auto resize = [&](Index rows, Index cols) {
        variable.re.setZero(rows, cols);
        if (entry.is("complex"))
            variable.im.setZero(rows, cols);
    };
    const auto set = [&](Index row, Index col, Complex value) {
        variable.re(row, col) = value.real();
        if (variable.im.size() > 0)
            variable.im(row, col) = value.imag();
    };
    if (entry.is_scalar()) {
        require_count(1);
        resize(1, 1);
        // SciPy's dt of True is discrete at no particular rate, which is MATLAB's -1.
        set(0, 0, entry.name == "dt" && entry.is("bool") ? -values[0] : values[0]);
    } else if (entry.is("range")) {
        require_count(3);
        const double steps = std::floor((values[1] - values[0]).real() / values[2].real() + 1e-10);
        const double size = steps >= 0 ? steps + 1 : 0;
        require_matrix_size(1, size);
        resize(1, static_cast<Index>(size));
        for (Index k = 0; k < variable.re.cols(); ++k)
            set(0, k, values[0] + values[2] * static_cast<double>(k));
    } else if (entry.has("ndims")) { // The sizes, then the values by columns
        if (entry.size("ndims") != 2)
            entry.start.fail(in_quotes(entry.name), " has more than two dimensions");
        const Index rows = whole(0, 0, limits::states);
        const Index cols = whole(1, 0, limits::states);
        require_count(2 + rows * cols);
        resize(rows, cols);
        for (Index k = 0; k < rows * cols; ++k)
            set(k % rows, k / rows, values[k + 2]);
    } else if (entry.is("sparse") && !entry.is("complex")) {
        const Index rows = entry.size("rows", limits::coordinates);
        const Index cols = entry.size("columns", limits::coordinates);
        require_count(3 * entry.size("nnz", limits::states * limits::states));
        SparseVariable matrix(rows, cols);
        for (Index k = 0; k < count(values); k += 3)
            matrix.add(whole(k, 1, rows) - 1, whole(k + 1, 1, cols) - 1, values[k + 2].real());
        return matrix.finish();
    } else {
        const Index rows = entry.size("rows", limits::coordinates);
        const Index cols = entry.size("columns", limits::coordinates);
        require_matrix_size(static_cast<double>(rows), static_cast<double>(cols));
        const bool sparse = entry.is("sparse");
        const bool diagonal = entry.is("diagonal");
        require_count(sparse ? 3 * entry.size("nnz", rows * cols) : diagonal ? std::min(rows, cols) : rows * cols);
        resize(rows, cols);
        for (Index k = 0; k < count(values); k += sparse ? 3 : 1) {
            if (sparse)
                set(whole(k, 1, rows) - 1, whole(k + 1, 1, cols) - 1, values[k + 2]);
            else
                set(diagonal ? k : k / cols, diagonal ? k : k % cols, values[k]);
        }
    }
    return variable;
}

} // namespace

bool is_octave(std::string_view text) {
    return text.find("# name:") != std::string_view::npos || text.find("% name:") != std::string_view::npos;
}

void parse_octave(std::string_view text, Variables& variables) {
    struct Container {
        Index left;         ///< Entries still to come in it
        std::string prefix; ///< For its fields; empty if they are not read
    };
    std::vector<Container> open;
    for (const Entry& entry : split_entries(text)) {
        while (!open.empty() && open.back().left == 0)
            open.pop_back();
        const bool visible = open.empty() || !open.back().prefix.empty();
        const std::string name = (open.empty() ? "" : open.back().prefix) + entry.name;
        if (!open.empty())
            --open.back().left;
        if (visible && variables.wants(name) &&
            (entry.is_numeric() || !entry.has("type") || (variables.wants_exactly(name) && !entry.is("struct"))))
            variables.add_read(name, [&] { return read_value(entry); });
        if (entry.is("class") || entry.is("object"))
            variables.note_object();
        if (count(open) == limits::nesting)
            entry.start.fail("it is nested deeper than the limit of ", limits::nesting);
        open.push_back({children(entry), visible && entry.is("scalar struct") ? name.substr(0, 200) + "." : ""});
    }
}

} // namespace modal
