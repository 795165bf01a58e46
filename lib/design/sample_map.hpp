// What a sample library asks a sampler to play.
#pragma once

#include "../base/numbers.hpp"
#include "../model/dynamics.hpp"

#include <optional>
#include <string>

namespace modal {

/// One sample for some keys and velocities.
struct SampleRegion {
    std::string path; ///< As it can be opened, if the file is there
    std::string name; ///< As the user knows it
    int lowest_key = 0;
    int highest_key = 127;
    int softest = 1;
    int loudest = 127;
    /// Of the regions for one key and velocity, each is another take, and they are played in this order.
    int take = 0;
    std::optional<int> root_key{}; ///< At which it plays as it was recorded. With none, the sound gives it
    double cents = 0;              ///< Added to every key
    double cents_per_key = 100;
    double gain = 1;
    Dynamics dynamics{};
    Index first_sample = 0;
    std::optional<Index> last_sample{};
    std::optional<double> release_s{}; ///< How long a released note takes to fade; it may be infinite
};

struct SampleMap {
    std::vector<SampleRegion> regions;
    /// A folder has only the names of its files. Their root keys may all be out by octaves, and their ranges of keys
    /// are yet to be set.
    bool from_names = false;
};

} // namespace modal
