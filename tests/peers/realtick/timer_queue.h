// Stands in for the engine's timer thread, so that Timeout, Delay and Sleep run unedited on a clock
// that the test controls.
#pragma once
#include <chrono>
#include <cstdint>
#include <functional>
#include <map>

inline long long fake_now_ms = 0;

namespace BT {
struct FakeTimer { const void* queue; long long due_ms; std::function<void(bool)> handler; };
inline std::map<uint64_t, FakeTimer> fake_timers;
inline uint64_t last_fake_timer = 0;

template <class Clock = void, class Duration = void> struct TimerQueue {
  ~TimerQueue() { cancelAll(); }
  uint64_t add(std::chrono::milliseconds period, std::function<void(bool)> handler) {
    fake_timers[++last_fake_timer] = {this, fake_now_ms + period.count(), std::move(handler)};
    return last_fake_timer;
  }
  size_t cancel(uint64_t id) { return fake_timers.erase(id); }
  size_t cancelAll() {
    for (auto it = fake_timers.begin(); it != fake_timers.end();)
      it = it->second.queue == this ? fake_timers.erase(it) : std::next(it);
    return 0;
  }
};
}  // namespace BT
