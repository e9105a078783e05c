// A simulated link, on the caller's clock.
#pragma once

#include <tactus/support/dice.hpp>
#include <tactus/support/imperfections.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

namespace tactus::support {

/// One direction of a link. Messages arrive in the order in which they were sent. The last `gap_s`
/// of every `gap_every_s` on the clock is a gap, so all links stall together, and what was due in a
/// gap arrives at its end. Only the constructor allocates.
template <typename Message>
class ImperfectLink {
 public:
  /// Links of one robot take different `stream` numbers, so that their jitter is unrelated.
  explicit ImperfectLink(Imperfections imperfections, std::uint32_t stream = 0,
                         std::size_t capacity = 4096)
      : imperfections_(std::move(imperfections)),
        dice_(imperfections_.seed, stream),
        slots_(capacity) {}

  /// For commands and replies, which are late but never lost. False if the link is full.
  bool send(Message message, double now_s) {
    if (count_ == slots_.size()) return false;
    slots_[(first_ + count_++) % slots_.size()] = {arrival_s(now_s), std::move(message)};
    return true;
  }

  /// For the state that a robot sends unasked.
  void send_or_lose(Message message, double now_s) {
    if (dice_.fraction() >= imperfections_.loss) send(std::move(message), now_s);
  }

  /// The oldest message, if it has arrived.
  std::optional<Message> receive(double now_s) {
    if (next_arrival_s() > now_s) return std::nullopt;
    --count_;
    return std::move(slots_[std::exchange(first_, (first_ + 1) % slots_.size())].message);
  }

  /// Infinite while nothing is under way.
  double next_arrival_s() const { return count_ == 0 ? unlimited : slots_[first_].arrival_s; }
  void clear() { count_ = 0; }

 private:
  struct Slot {
    double arrival_s = 0;
    Message message{};
  };

  double arrival_s(double sent_s) {
    const double due_s =
        sent_s + imperfections_.delay_s + imperfections_.jitter_s * dice_.fraction();
    const double period_s = imperfections_.gap_every_s;
    const double gap_end_s = std::ceil(due_s / period_s) * period_s;
    return due_s > gap_end_s - imperfections_.gap_s ? std::max(due_s, gap_end_s) : due_s;
  }

  Imperfections imperfections_;
  Dice dice_;
  std::vector<Slot> slots_;
  std::size_t first_ = 0;
  std::size_t count_ = 0;
};

}  // namespace tactus::support
