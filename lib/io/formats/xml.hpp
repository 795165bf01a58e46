// The tags of an XML document, one after the other. A tree of them, as Boost.PropertyTree builds, would take gigabytes
// for a large mesh.
#pragma once

#include "../text.hpp"

namespace modal {

/// It refers to the text, and throws on any fault. Names lack the prefix of their namespace.
class XmlTags {
public:
    explicit XmlTags(std::string_view text) : rest_(text) {}

    /// Goes on to the next tag that opens an element. False at the end.
    bool next();
    std::string_view name() const { return open_.back(); }
    /// Whether the element has this name, and lies directly in one of that.
    bool is(std::string_view parent, std::string_view name) const;
    const Line& line() const { return line_; }

    /// Empty if the tag has none of this name.
    std::string text(std::string_view attribute) const;
    double number(std::string_view attribute) const;
    Index whole(std::string_view attribute, Index most) const;

private:
    /// Returns what came before the `end`.
    std::string_view take_through(std::string_view end);
    void skip(std::size_t letters);
    void take_opening_tag();
    std::string_view raw(std::string_view attribute) const;
    std::string_view required(std::string_view attribute) const;

    std::string_view rest_;
    Line line_{1, {}};
    std::vector<std::string_view> open_;
    bool closes_itself_ = false;
    std::vector<std::pair<std::string_view, std::string_view>> attributes_;
};

} // namespace modal
