#include "registry.hpp"

#include <map>
#include <mutex>

namespace modal {
namespace {

struct Registry {
    std::mutex mutex;
    std::map<std::string, ModelPtr> models;
    Index names_given = 0;
};

Registry& registry() {
    static auto* const instance = new Registry; // Never destroyed: hosts free their objects late
    return *instance;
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

void ModelName::publish(ModelPtr model) const {
    const std::lock_guard lock(registry().mutex);
    registry().models[text_].swap(model);
}

ModelPtr find_model(const std::string& name) {
    const std::lock_guard lock(registry().mutex);
    const auto found = registry().models.find(name);
    if (found == registry().models.end())
        fail("there is no model named '", name, "'; connect the outlet of an object that makes one");
    return found->second;
}

} // namespace modal
