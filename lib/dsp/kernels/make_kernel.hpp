#pragma once

#include "band.hpp"
#include "basis.hpp"
#include "fourier.hpp"
#include "grid.hpp"
#include "list.hpp"
#include "panel.hpp"
#include "recursion.hpp"
#include "sections.hpp"
#include "signals.hpp"
#include "table.hpp"

namespace modal::kernels {

/// A constant, so that loading the library runs no instruction that the CPU may lack.
template <class S>
constexpr Kernel make_kernel(const char* name) {
    return {name,
            S::floats,
            take<S>,
            give<S>,
            exponentiate<S>,
            raise<S>,
            recurse<S>,
            analyse<S>,
            synthesise<S>,
            convolve<S>,
            filter<S>,
            collapse<S>,
            table_amplitudes<S>,
            table_step<S>,
            grid_basis<S>,
            grid_weights<S>,
            grid_step<S>,
            multiply<S>,
            add_product<S>,
            band_step<S>,
            widen_weights<S>,
            nudge<S>,
            chirp<S>,
            half_turn_sines<S>,
            analyse_folded<S>,
            synthesise_folded<S>,
            fill_table<S>,
            table_signal<S>,
            table_spectrum<S>,
            mix<S>,
            amplify<S>,
            sum_sections<S>,
            table_feed<S>,
            add_floats<S>,
            fourier<S>,
            add_products<S>,
            add_filtered<S>};
}

} // namespace modal::kernels
