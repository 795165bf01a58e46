// What the files of systems and of filters have in common.
#pragma once

#include "../../base/strings.hpp"
#include "../setup_file.hpp"
#include "../variables.hpp"

namespace modal {

inline std::vector<std::string> delay_names() {
    return {"InputDelay", "OutputDelay", "IODelay", "delay"};
}

/// These variables, and those of timing and delay. If `complete` does not hold for them, but for one structure, its
/// fields.
inline Variables read_workspace(const std::string& path, std::vector<std::string> names,
                                const std::function<bool(const Variables&)>& complete, Notes* notes) {
    names.insert(names.end(), {"rate", "Ts", "dt", "fs"});
    for (const std::string& name : delay_names())
        names.push_back(name);
    Variables file = read_variables(path, std::move(names));
    std::vector<std::string> found;
    for (const std::string& structure : complete(file) ? std::vector<std::string>() : file.structures())
        if (found.size() < 2 && complete(file.inside(structure)))
            found.push_back(structure);
    if (found.size() > 1)
        fail("both ", in_quotes(found[0]), " and ", in_quotes(found[1]),
             " hold a system; read its parts as in 'read NAME FILE ", found[0], ".NAME'");
    if (found.empty())
        return file;
    add_note(notes, "the fields of ", in_quotes(found[0]), " are read");
    return file.inside(found[0]);
}

/// Tells of each of these that the file has, and that is not `neutral` throughout.
inline void note_unused(const Variables& file, const std::vector<std::string>& names, double neutral,
                        const char* remedy, Notes* notes) {
    for (const std::string& name : names)
        if (const Variable* const variable = file.find(name);
            variable != nullptr && (variable->re.array() != neutral).any())
            add_note(notes, "its ", name, " is not used", remedy);
}

/// From `rate`, `Ts`, `dt` or `fs`.
inline void read_timing(const Variables& variables, Timing& timing) {
    std::optional<Domain> domain;
    std::optional<double> rate_hz = variables.scalar("fs");
    for (const std::string name : {"dt", "Ts", "rate"})
        if (const std::optional<double> value = variables.scalar(name)) {
            domain = *value == 0 ? Domain::s : Domain::z;
            if (*value != 0 && *value != -1) // MATLAB's -1 is discrete, at no particular rate
                rate_hz = name == "rate" ? *value : 1 / *value;
        }
    timing.set_from_file(domain, rate_hz);
}

} // namespace modal
