#include "model/body_kind.hpp"
#include "../support/examples.hpp"
#include "design/shapes.hpp"
#include "io/model_file.hpp"
#include "model/transforms.hpp"

using namespace modal;
using namespace modal::test;

namespace {

Model plain_tube() {
    return make_bore({{0, 0.0075}, {0.6, 0.0075}}, 12);
}

BodyKind kind_after_saving(const Model& model) {
    return parse_native(native_text(model)).kind;
}

} // namespace

BOOST_AUTO_TEST_SUITE(body_kind_tests)

BOOST_AUTO_TEST_CASE(makers_say_it_and_no_gain_changes_it) {
    const std::vector<std::pair<Model, BodyKind>> made{{make_body({Body::string, 100, 9, {}}), BodyKind::string},
                                                       {make_body({Body::plate, 100, 9, {}}), BodyKind::plate},
                                                       {make_body({Body::rectangle, 100, 9, {}}), BodyKind::other},
                                                       {make_body({Body::vowel, 100, 9, {}}), BodyKind::other},
                                                       {butterworth_lowpass(2, 1000), BodyKind::other},
                                                       {plain_tube(), BodyKind::bore}};
    for (const auto& [model, kind] : made)
        for (const double gain : {1e-4, 1.0, 1e4}) {
            BOOST_TEST((amplify(model, gain).kind == kind));
            BOOST_TEST((kind_after_saving(amplify(model, gain)) == kind));
        }
}

BOOST_AUTO_TEST_CASE(a_file_that_does_not_say_is_guessed_as_it_is_read) {
    BOOST_TEST(native_text(plain_tube()).find("body") == std::string::npos);
    BOOST_TEST((amplify(parse_native(native_text(plain_tube())), 1e-4).kind == BodyKind::bore));
    BOOST_TEST(contains(native_text(amplify(plain_tube(), 1e-4)), R"("body":"bore")"));
}

BOOST_AUTO_TEST_CASE(two_of_a_kind_stay_that_kind) {
    const Model string = make_body({Body::string, 100, 9, {}});
    BOOST_TEST((add_beats(string, 1, 1, 1).kind == BodyKind::string));
    BOOST_TEST((morph(plain_tube(), transpose(plain_tube(), 3), 0.5, 48000).kind == BodyKind::bore));
    BOOST_TEST((merge(string, plain_tube(), 48000).kind == BodyKind::other));
}

BOOST_AUTO_TEST_SUITE_END()
