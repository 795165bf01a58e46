// Models and instruments by name, so that objects can hand them to one another. Any thread; locks and allocates.
#pragma once

#include "model.hpp"

namespace modal {

struct Instrument;

/// A model, or else an instrument.
struct Playable {
    ModelPtr model{};
    std::shared_ptr<const Instrument> instrument{};

    explicit operator bool() const noexcept { return model || instrument; }
};

/// One name, which stands for the latest model published under it, until this object goes.
class ModelName {
public:
    ModelName();
    ~ModelName();
    ModelName(const ModelName&) = delete;
    ModelName& operator=(const ModelName&) = delete;

    const std::string& text() const noexcept { return text_; }
    void publish(ModelPtr model) const { publish(Playable{std::move(model)}); }
    void publish(Playable playable) const;

private:
    std::string text_;
};

/// Nothing, if the name stands for nothing.
Playable look_up(const std::string& name);
/// Throws if the name stands for no model.
ModelPtr find_model(const std::string& name);
/// The same for an instrument.
std::shared_ptr<const Instrument> find_instrument(const std::string& name);

} // namespace modal
