#pragma once

#include "body.hpp"

namespace modal {

/// All of a body whose size is that of its modes and contacts. A mode's state Z has |s| times its displacement as the
/// real part, for a mass of 1, and Re(Z s / |s|) as its speed.
struct TouchedBody::Frame {
    Frame(Index modes, Index contacts, Index outputs, const Kernel& kernel)
        : sound_stepper(kernel, contacts, outputs), step_stepper(kernel, 1, contacts),
          omega(Eigen::ArrayXd::Ones(modes)), directions(modes, 2), heard(modes), shapes(modes, contacts),
          impulse_responses(chunk_samples, contacts * contacts), compliance(contacts, contacts),
          free(chunk_samples, contacts), forces(chunk_samples, contacts),
          scratch(contacts * chunk_samples * widest_vector) {
        sound.assign(modes, modes, contacts, outputs);
        steps.assign(modes, modes, 1, contacts);
        sound.live = sound.audible = steps.live = steps.audible = modes;
        sound_stepper.reserve(sound);
        step_stepper.reserve(steps);
        poles.assign(sound.stride());
        pushes.assign(sound.stride(), contacts);
        directions.col(0).setZero();
        directions.col(1).setOnes();
    }

    Lanes sound; ///< From the forces to the outputs
    Lanes steps; ///< A copy with no input, whose outputs are how far each contact will move
    Stepper sound_stepper;
    Stepper step_stepper;
    Glide no_glide;
    Pitch unmoved;
    LaneValues poles;
    LaneValues pushes;          ///< What each contact's force adds to the state
    Eigen::ArrayXd omega;       ///< |s|
    Eigen::ArrayXXd directions; ///< s / |s|
    Vector heard;
    Matrix shapes;            ///< Over the root of the mass
    Chunks impulse_responses; ///< The steps of each contact after a force at each, from the next sample on
    bool has_responses = false;
    ContactMatrix compliance; ///< The same in that sample
    Chunks free;
    Chunks forces;
    Buffer<double> scratch;
};

} // namespace modal
