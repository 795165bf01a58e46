#include "registry.hpp"

#include <map>
#include <mutex>

namespace modal {
namespace {

struct Registry {
    std::mutex mutex;
    std::map<std::string, Playable> models;
    Index names_given = 0;
};

Registry& registry() {
    static auto* const instance = new Registry; // Never destroyed: hosts free their objects late
    return *instance;
}

template <class Pointer>
Pointer find_named(const std::string& name, Pointer Playable::*kind, const char* what) {
    Pointer found = look_up(name).*kind;
    if (!found)
        fail("there is no ", what, " named '", name, "'; connect the outlet of an object that makes one");
    return found;
}

} // namespace

ModelName::ModelName() {
    const std::lock_guard lock(registry().mutex);
    text_ = words("modal-", ++registry().names_given);
}

ModelName::~ModelName() {
    const std::lock_guard lock(registry().mutex);
    registry().models.erase(text_);
}

void ModelName::publish(Playable playable) const {
    const std::lock_guard lock(registry().mutex);
    std::swap(registry().models[text_], playable);
}

Playable look_up(const std::string& name) {
    const std::lock_guard lock(registry().mutex);
    const auto found = registry().models.find(name);
    return found != registry().models.end() ? found->second : Playable{};
}

ModelPtr find_model(const std::string& name) {
    return find_named(name, &Playable::model, "model");
}

std::shared_ptr<const Instrument> find_instrument(const std::string& name) {
    return find_named(name, &Playable::instrument, "instrument");
}

} // namespace modal
