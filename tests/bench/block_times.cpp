// [block_times ARRAY] writes how much CPU time Pd's thread took from each block to the next, in ms. Pd's own [cputime]
// counts all threads, and only in steps of 10 ms.
#include <m_pd.h>

#include <ctime>

namespace {

struct BlockTimes {
    t_object header;
    t_symbol* array;
    int block;
    double last_ms;
};

t_class* block_times_class = nullptr;

t_int* note_block(t_int* words) {
    auto* const self = reinterpret_cast<BlockTimes*>(words[1]); // NOLINT(performance-no-int-to-ptr)
    timespec time{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    const double now_ms = 1e3 * static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_nsec);
    auto* const array = reinterpret_cast<t_garray*>(pd_findbyclass(self->array, garray_class));
    int size = 0;
    t_word* values = nullptr;
    if (array != nullptr && garray_getfloatwords(array, &size, &values) != 0 && self->block < size)
        values[self->block++].w_float = static_cast<t_float>(now_ms - self->last_ms);
    self->last_ms = now_ms;
    return words + 2;
}

void* make_block_times(t_symbol* array) {
    auto* const self = reinterpret_cast<BlockTimes*>(pd_new(block_times_class));
    self->array = array;
    return self;
}

void add_to_chain(BlockTimes* self, t_signal** /*signals*/) {
    dsp_add(note_block, 1, self);
}

} // namespace

extern "C" void block_times_setup() {
    block_times_class =
        class_new(gensym("block_times"), reinterpret_cast<t_newmethod>(reinterpret_cast<t_method>(make_block_times)),
                  nullptr, sizeof(BlockTimes), CLASS_DEFAULT, A_SYMBOL, A_NULL);
    class_addmethod(block_times_class, reinterpret_cast<t_method>(add_to_chain), gensym("dsp"), A_CANT, A_NULL);
}
