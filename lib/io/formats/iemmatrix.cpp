#include "../text.hpp"
#include "matrices.hpp"

namespace modal {

bool is_iemmatrix(std::string_view text) {
    const std::string start = lower_case(trim(text).substr(0, 20));
    const auto head = split(start, " \t\n;");
    return head.size() >= 3 && (head[0] == "#matrix" || head[0] == "matrix") && parse_number(head[1]) &&
           parse_number(head[2]);
}

Matrix parse_iemmatrix(std::string_view text) {
    std::vector<double> values;
    std::vector<Index> size;
    for (const Line& line : split_lines(text.substr(text.find_first_of("xX") + 1)))
        for (const std::string_view word : split(line.text, " \t;")) {
            if (size.size() < 2)
                size.push_back(whole_number(word, line, limits::states, "the size"));
            else
                values.push_back(finite_number(word, line));
        }
    if (size.size() < 2 || count(values) != size[0] * size[1])
        fail("it has ", values.size(), " values, which is not the size that it claims; is it cut off?");
    return from_rows(values, size[0], size[1]);
}

} // namespace modal
