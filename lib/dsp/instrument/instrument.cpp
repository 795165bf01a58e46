#include "../instrument.hpp"

#include "../../base/large.hpp"
#include "../../model/transforms.hpp"

#include <map>
#include <set>

namespace modal {
namespace {

constexpr double middle_c = 60;

} // namespace

InstrumentPtr share(Instrument instrument) {
    validate(instrument);
    return share_large(std::make_unique<const Instrument>(std::move(instrument)));
}

std::vector<ModelPtr> models_of(const Instrument& instrument) {
    std::vector<ModelPtr> models;
    std::set<ModelPtr> known;
    for (const Zone& zone : instrument.zones)
        for (const Layer& layer : zone.layers)
            for (const ModelPtr& model : layer.takes)
                if (known.insert(model).second)
                    models.push_back(model);
    return models;
}

Instrument with_models(Instrument instrument, const std::function<ModelPtr(const ModelPtr&)>& change) {
    std::map<ModelPtr, ModelPtr> changed;
    for (const ModelPtr& model : models_of(instrument))
        changed[model] = change(model);
    for (Zone& zone : instrument.zones)
        for (Layer& layer : zone.layers)
            for (ModelPtr& model : layer.takes)
                model = changed[model];
    return instrument;
}

std::pair<double, double> distance_from_middle(const KeyRange& keys) noexcept {
    return {std::max({0.0, keys.low - middle_c, middle_c - keys.high}), -keys.loudest};
}

const Zone& middle_zone(const Instrument& instrument) {
    return *std::min_element(instrument.zones.begin(), instrument.zones.end(), [](const Zone& a, const Zone& b) {
        return distance_from_middle(a.keys) < distance_from_middle(b.keys);
    });
}

ModelPtr middle_model(const Instrument& instrument) {
    const Zone& zone = middle_zone(instrument);
    const Layer& layer = zone.layers.back();
    const ModelPtr& model = layer.takes.front();
    if (!zone.sampled || fundamental_hz(*model) == 0)
        return model;
    const double own_key = key_of_hz(fundamental_hz(*model));
    return share(transpose(*model, middle_c + layer.trim.semitones - own_key));
}

std::string describe(const Instrument& instrument) {
    const std::vector<ModelPtr> models = models_of(instrument);
    Index modes = 0;
    for (const ModelPtr& model : models)
        modes = std::max(modes, pole_count(*model));
    return words("an instrument of ", count(instrument.zones), instrument.zones.size() == 1 ? " zone" : " zones",
                 " and ", count(models), models.size() == 1 ? " model" : " models", " of up to ", modes, " modes",
                 instrument.mounting.body ? ", on a body" : "");
}

std::string describe(const Playable& playable) {
    return playable.model ? describe(*playable.model) : playable ? describe(*playable.instrument) : "no model";
}

} // namespace modal
