// Models by name, so that objects can hand them to one another. Any thread; locks and allocates.
#pragma once

#include "model.hpp"

namespace modal {

/// One name, which stands for the latest model published under it, until this object goes.
class ModelName {
public:
    ModelName();
    ~ModelName();
    ModelName(const ModelName&) = delete;
    ModelName& operator=(const ModelName&) = delete;

    const std::string& text() const noexcept { return text_; }
    void publish(ModelPtr model) const;

private:
    std::string text_;
};

/// Throws if the name stands for no model.
ModelPtr find_model(const std::string& name);

} // namespace modal
