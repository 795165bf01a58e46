#include "sfz_text.hpp"

#include "../../model/limits.hpp"
#include "../text.hpp"
#include "sample_paths.hpp"

namespace modal {
namespace {

constexpr std::size_t sfz_longest_name = 64;    ///< Of a header or a definition
constexpr std::size_t sfz_longest_value = 1024; ///< Of an opcode

bool is_sfz_space(char c) {
    return c == ' ' || c == '\t';
}

/// How many of the first characters could be a name.
std::size_t sfz_name_length(std::string_view text, bool with_dollars = true) {
    const auto in_name = [&](char c) {
        return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_' ||
               (c == '$' && with_dollars);
    };
    return static_cast<std::size_t>(std::find_if_not(text.begin(), text.end(), in_name) - text.begin());
}

bool starts_sfz_opcode(std::string_view text) {
    const std::size_t length = sfz_name_length(text);
    const std::size_t sign = length > 0 ? text.find_first_not_of(" \t", length) : std::string_view::npos;
    return sign != std::string_view::npos && text[sign] == '=';
}

/// Where the next header or opcode starts, from `from` on, or else the end.
std::size_t next_sfz_statement(std::string_view text, std::size_t from) {
    for (; from < text.size(); ++from)
        if (text[from] == '<' || (from > 0 && is_sfz_space(text[from - 1]) && starts_sfz_opcode(text.substr(from))))
            break;
    return std::min(from, text.size());
}

/// A value goes up to the next opcode. But a path may hold what looks like one, as in "C4 vel=3.wav".
std::size_t sfz_value_length(std::string_view name, std::string_view text) {
    const std::size_t shortest = next_sfz_statement(text, 0);
    if (name != "sample" && name != "default_path")
        return shortest;
    for (std::size_t end = shortest; end <= sfz_longest_value; end = next_sfz_statement(text, end + 1)) {
        const std::string path = plain_sfz_path(text.substr(0, end));
        if (path.empty() || (name == "sample" ? has_sound_ending(path) : path.back() == '/'))
            return end;
        if (end == text.size() || text[end] == '<' || starts_with(text.substr(end), "sample="))
            break;
    }
    return shortest;
}

/// Where the next #define or #include starts, or else the end.
std::size_t next_sfz_directive(std::string_view text) {
    for (auto at = text.find('#'); at != std::string_view::npos; at = text.find('#', at + 1)) {
        const std::string word = lower_case(text.substr(at + 1, sfz_name_length(text.substr(at + 1), false)));
        if ((word == "define" || word == "include") && (at == 0 || contains_text(" \t>\"", text.substr(at - 1, 1))))
            return at;
    }
    return text.size();
}

/// Comments become spaces, so that lines keep their numbers.
void blank_sfz_comments(std::string& text) {
    for (auto at = text.find('/'); at != std::string::npos; at = text.find('/', at + 1)) {
        const bool block = text.compare(at, 2, "/*") == 0;
        // The first version of the format let one slash start a comment.
        if (!block && text.compare(at, 2, "//") != 0 && at > 0 && text[at - 1] != '\n')
            continue;
        const std::size_t close = block ? text.find("*/", at + 2) : text.find('\n', at);
        if (block && close == std::string::npos)
            fail("line ", 1 + std::count(text.data(), text.data() + at, '\n'), ": this comment has no */ to end it");
        const std::size_t end = block ? close + 2 : std::min(close, text.size());
        std::replace_if(
            text.data() + at, text.data() + end, [](char c) { return c != '\n'; }, ' ');
    }
}

class SfzScanner {
public:
    explicit SfzScanner(const SfzFiles& files) : files_(files), open_paths_{files.own_path} {}

    void scan_file(std::string_view bytes, const std::shared_ptr<const std::string>& file) {
        spend(bytes.size());
        std::string text = decode_text(bytes);
        blank_sfz_comments(text);
        for (const Line& line : split_lines(text))
            in_context(words("line ", line.number), [&] { scan_line(line.text, {false, "", "", file, line.number}); });
    }

    std::vector<SfzStatement> finish(Notes* notes) {
        if (strays_ > 0 && !statements_.empty())
            add_note(notes, first_stray_, strays_ > 1 ? words(", and ", strays_ - 1, " more like it") : "");
        return std::move(statements_);
    }

private:
    void spend(std::size_t bytes) {
        bytes_ += bytes;
        if (bytes_ > limits::sfz_bytes)
            fail("with its includes and definitions, the text is past the limit of ", limits::sfz_bytes >> 20U, " MB");
    }

    /// Puts in the longest definition that fits at each dollar sign.
    std::string expand(std::string_view text) {
        std::string expanded;
        for (auto at = text.find('$'); at != std::string_view::npos; at = text.find('$')) {
            expanded += text.substr(0, at);
            text.remove_prefix(at + 1);
            std::string_view name = text.substr(0, sfz_name_length(text.substr(0, sfz_longest_name), false));
            while (!name.empty() && definitions_.count(name) == 0)
                name.remove_suffix(1);
            const std::string_view value = name.empty() ? std::string_view("$") : definitions_.find(name)->second;
            spend(value.size());
            expanded += value;
            text.remove_prefix(name.size());
        }
        return expanded += text;
    }

    void scan_line(std::string_view text, const SfzStatement& where) {
        while (!text.empty()) {
            const std::size_t at = next_sfz_directive(text);
            scan_statements(expand(text.substr(0, at)), where);
            if (at == text.size())
                return;
            const std::string_view word = text.substr(at + 1, sfz_name_length(text.substr(at + 1), false));
            text = trim(text.substr(at + 1 + word.size()));
            text.remove_prefix(lower_case(word) == "define" ? define(text) : include(text));
        }
    }

    /// This and `include` return how much of the text they took.
    std::size_t define(std::string_view text) {
        const std::size_t length = starts_with(text, "$") ? sfz_name_length(text.substr(1), false) : 0;
        if (length == 0 || length > sfz_longest_name)
            fail("#define needs a name such as $KEY, of up to ", sfz_longest_name, " characters");
        const std::size_t start = std::min(text.size(), text.find_first_not_of(" \t", length + 1));
        const std::string_view rest = text.substr(start, next_sfz_directive(text.substr(start)));
        const std::string_view value = rest.substr(0, next_sfz_statement(rest, 1));
        definitions_.insert_or_assign(std::string(text.substr(1, length)), expand(trim(value)));
        return start + value.size();
    }

    std::size_t include(std::string_view text) {
        const bool quoted = starts_with(text, "\"");
        const std::size_t close = quoted ? text.find('"', 1) : text.size() - 1;
        if (close == std::string_view::npos)
            fail("#include needs the name of a file between quotes");
        const auto name = std::make_shared<const std::string>(plain_sfz_path(expand(text.substr(0, close + 1))));
        if (name->size() > sfz_longest_value)
            fail("the name after #include is past the limit of ", sfz_longest_value, " bytes");
        const std::string path = files_.locate(*name);
        if (std::find(open_paths_.begin(), open_paths_.end(), path) != open_paths_.end())
            fail(*name, " includes itself");
        if (count(open_paths_) > limits::sfz_include_depth)
            fail("includes are nested past the limit of ", limits::sfz_include_depth);
        if (++includes_ > limits::sfz_includes)
            fail("there are more includes than the limit of ", limits::sfz_includes);
        open_paths_.push_back(path);
        in_context(*name, [&] { scan_file(files_.read(path), name); });
        open_paths_.pop_back();
        return close + 1;
    }

    void scan_statements(std::string_view text, const SfzStatement& where) {
        for (text = trim(text); !text.empty(); text = trim(text)) {
            SfzStatement statement = where;
            if (text[0] == '<') {
                const std::size_t close = text.substr(0, sfz_longest_name).find('>');
                if (close == std::string_view::npos)
                    fail("the header ", in_quotes(text), " has no > to end it");
                statement.is_header = true;
                statement.name = lower_case(trim(text.substr(1, close - 1)));
                text.remove_prefix(close + 1);
            } else if (starts_sfz_opcode(text)) {
                statement.name = lower_case(text.substr(0, sfz_name_length(text)));
                text.remove_prefix(text.find('=') + 1);
                const std::size_t length = sfz_value_length(statement.name, text);
                statement.value = trim(text.substr(0, length));
                text.remove_prefix(length);
            } else {
                const std::size_t length = next_sfz_statement(text, 1);
                if (strays_++ == 0)
                    first_stray_ = words(where.place(), ": passed over ", in_quotes(trim(text.substr(0, length))),
                                         ", which is no opcode");
                text.remove_prefix(length);
                continue;
            }
            keep(std::move(statement));
        }
    }

    void keep(SfzStatement statement) {
        if (statement.value.size() > sfz_longest_value && statement.name != "data") // That is an embedded sample
            fail("the value of ", in_quotes(statement.name), " is past the limit of ", sfz_longest_value, " bytes");
        if (statement.is_header && ++headers_ > limits::sfz_headers)
            fail("there are more headers than the limit of ", limits::sfz_headers);
        if (count(statements_) == limits::sfz_statements)
            fail("there are more opcodes than the limit of ", limits::sfz_statements);
        statements_.push_back(std::move(statement));
    }

    const SfzFiles& files_;
    std::vector<std::string> open_paths_;
    std::map<std::string, std::string, std::less<>> definitions_;
    std::vector<SfzStatement> statements_;
    std::string first_stray_;
    std::size_t bytes_ = 0;
    Index includes_ = 0, headers_ = 0, strays_ = 0;
};

} // namespace

std::string plain_sfz_path(std::string_view written) {
    written = trim(written);
    if (written.size() > 1 && written.front() == '"' && written.back() == '"')
        written = written.substr(1, written.size() - 2);
    std::string path(written);
    std::replace(path.begin(), path.end(), '\\', '/');
    return path;
}

std::vector<SfzStatement> sfz_statements(std::string_view bytes, const SfzFiles& files, Notes* notes) {
    SfzScanner scanner(files);
    scanner.scan_file(bytes, nullptr);
    return scanner.finish(notes);
}

} // namespace modal
