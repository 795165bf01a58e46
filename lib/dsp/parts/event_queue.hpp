#pragma once

#include "controls.hpp"

#include <array>
#include <cstddef>
#include <memory>
#include <new>
#include <vector>

namespace modal {

/// A note or a change that waits in a player's queue.
struct Event {
    enum class Kind {
        control, ///< It waits only for the events before it
        timed,   ///< It also waits for its time, as a released key does
        note,    ///< A timed event that makes a sound
        strike,  ///< A note that has `strike` in place of an action
    };

    /// The action is called with the event, and with its sample in the block. It is copied as plain bytes, so whatever
    /// it must keep alive goes in `payload`.
    template <class Action>
    static Event of(Kind kind, const Action& action, std::shared_ptr<const void> payload = nullptr) noexcept {
        static_assert(std::is_trivially_copyable_v<Action> && sizeof(Action) <= sizeof(Event::action));
        Event event{kind};
        event.payload = std::move(payload);
        new (event.action.data()) Action(action);
        event.call = [](const Event& self, Index sample) noexcept {
            (*std::launder(reinterpret_cast<const Action*>(self.action.data())))(self, sample);
        };
        return event;
    }
    bool sounds() const noexcept { return kind == Kind::note || kind == Kind::strike; }

    Kind kind = Kind::control;
    double time_s = 0;
    Strike strike{};
    std::shared_ptr<const void> payload{};
    void (*call)(const Event&, Index) noexcept = nullptr;
    alignas(double) std::array<std::byte, 56> action{};
};

/// Events in the order in which they were sent. Only the constructor and reserve() allocate.
class EventQueue {
public:
    void reserve(Index events) { events_.resize(std::max(count(events_), events)); }

    bool empty() const noexcept { return first_ == end_; }
    bool full() const noexcept { return end_ - first_ == count(events_); }
    /// How many events are not of Kind::control.
    Index timed() const noexcept { return timed_; }
    const Event& front() const noexcept { return events_[first_]; }
    Event& back() noexcept { return events_[end_ - 1]; }

    /// It must not be full.
    void push(Event event) noexcept {
        if (end_ == count(events_) || empty()) {
            end_ = std::move(events_.begin() + first_, events_.begin() + end_, events_.begin()) - events_.begin();
            first_ = 0;
        }
        timed_ += event.kind != Event::Kind::control ? 1 : 0;
        events_[end_++] = std::move(event);
    }
    Event pop() noexcept {
        timed_ -= front().kind != Event::Kind::control ? 1 : 0;
        return std::move(events_[first_++]);
    }
    /// Does the controls in order, and keeps the others.
    void run_controls() noexcept {
        for (Index left = end_ - first_ > timed_ ? end_ - first_ : 0; left > 0; --left)
            if (Event event = pop(); event.kind == Event::Kind::control)
                event.call(event, 0);
            else
                push(std::move(event));
    }

private:
    std::vector<Event> events_ = std::vector<Event>(256);
    Index first_ = 0;
    Index end_ = 0;
    Index timed_ = 0;
};

} // namespace modal
