#include "xml.hpp"

#include "../../model/limits.hpp"

#include <algorithm>
#include <array>

namespace modal {
namespace {

constexpr std::string_view xml_spaces = " \t\n";

std::string_view local_name(std::string_view name) {
    name = name.substr(0, name.find_first_of(xml_spaces));
    return name.substr(name.find(':') + 1);
}

} // namespace

bool XmlTags::next() {
    if (std::exchange(closes_itself_, false))
        open_.pop_back();
    while (contains_text(rest_, "<")) {
        take_through("<");
        if (starts_with(rest_, "!--")) {
            take_through("-->");
        } else if (starts_with(rest_, "![CDATA[")) {
            take_through("]]>");
        } else if (starts_with(rest_, "?") || starts_with(rest_, "!")) {
            take_through(">");
        } else if (starts_with(rest_, "/")) {
            const std::string_view closed = local_name(take_through(">").substr(1));
            if (open_.empty() || closed != name())
                line_.fail("it closes ", in_quotes(closed), ", which is not open");
            open_.pop_back();
        } else {
            take_opening_tag();
            return true;
        }
    }
    if (!open_.empty())
        fail("it is cut off");
    return false;
}

bool XmlTags::is(std::string_view parent, std::string_view name) const {
    return open_.size() >= 2 && open_.back() == name && open_[open_.size() - 2] == parent;
}

std::string XmlTags::text(std::string_view attribute) const {
    constexpr std::array<std::pair<std::string_view, char>, 5> entities{
        {{"&amp;", '&'}, {"&lt;", '<'}, {"&gt;", '>'}, {"&quot;", '"'}, {"&apos;", '\''}}};
    std::string plain;
    for (std::string_view left = raw(attribute); !left.empty();) {
        const auto* const entity = std::find_if(entities.data(), entities.data() + entities.size(),
                                                [&](const auto& known) { return starts_with(left, known.first); });
        const bool escaped = entity != entities.data() + entities.size();
        plain += escaped ? entity->second : left[0];
        left.remove_prefix(escaped ? entity->first.size() : 1);
    }
    return plain;
}

double XmlTags::number(std::string_view attribute) const {
    return finite_number(required(attribute), line_);
}

Index XmlTags::whole(std::string_view attribute, Index most) const {
    return whole_number(required(attribute), line_, most, "an index");
}

std::string_view XmlTags::take_through(std::string_view end) {
    const std::string_view before = rest_.substr(0, rest_.find(end));
    skip(before.size());
    skip(end.size());
    return before;
}

void XmlTags::skip(std::size_t letters) {
    if (letters > rest_.size())
        fail("it is cut off");
    line_.number += std::count(rest_.begin(), rest_.begin() + letters, '\n');
    rest_.remove_prefix(letters);
}

void XmlTags::take_opening_tag() {
    if (count(open_) == limits::nesting)
        line_.fail("its elements are nested deeper than the limit of ", limits::nesting);
    const std::size_t length = rest_.find_first_of(" \t\n/>");
    open_.push_back(local_name(rest_.substr(0, length)));
    skip(length);
    attributes_.clear();
    for (skip(rest_.find_first_not_of(xml_spaces)); rest_[0] != '>' && rest_[0] != '/';
         skip(rest_.find_first_not_of(xml_spaces))) {
        const std::string_view attribute = local_name(take_through("="));
        skip(rest_.find_first_not_of(xml_spaces));
        const std::string_view quote = rest_.substr(0, 1);
        if (quote != "\"" && quote != "'")
            line_.fail("the value of ", in_quotes(attribute), " is not in quotes");
        if (count(attributes_) == limits::columns)
            line_.fail("a tag has more than the limit of ", limits::columns, " attributes");
        skip(1);
        attributes_.emplace_back(attribute, trim(take_through(quote)));
    }
    closes_itself_ = !take_through(">").empty();
}

std::string_view XmlTags::raw(std::string_view attribute) const {
    for (const auto& [known, value] : attributes_)
        if (known == attribute)
            return value;
    return {};
}

std::string_view XmlTags::required(std::string_view attribute) const {
    const std::string_view value = raw(attribute);
    if (value.empty())
        line_.fail(in_quotes(name()), " lacks its ", in_quotes(attribute));
    return value;
}

} // namespace modal
