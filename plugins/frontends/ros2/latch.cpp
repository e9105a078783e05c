#include "latch.hpp"

#include <algorithm>

namespace tactus::ros2 {
namespace {

constexpr std::size_t max_senders = 256;
constexpr std::int64_t forgotten_after_ns = to_ns(60);
// `ros2 topic pub` sends once per second, and the time between its messages is no silence.
constexpr std::int64_t slowest_period_ns = to_ns(1);

}  // namespace

std::int64_t Latch::hear(const Sample& sample) {
  Sender* sender = note(sample);
  if (sender == nullptr) return 0;
  if (!sender->run_began_ns) sender->run_began_ns = sample.arrived_ns;
  return *sender->run_began_ns;
}

void Latch::end_run(const Id& sender) {
  if (const auto found = senders_.find(sender); found != senders_.end())
    found->second.run_began_ns.reset();
}

void Latch::hold(const Id& sender) {
  if (const auto found = senders_.find(sender); found != senders_.end())
    found->second.run_began_ns = 0;
}

Latch::Sender* Latch::note(const Sample& sample) {
  std::int64_t period_ns = slowest_period_ns;
  if (const auto known = senders_.find(sample.sender); known != senders_.end()) {
    Sender& sender = known->second;
    // Messages that were lost or held up on their way are no silence either.
    const auto [gap_ns, interval_ns] =
        std::minmax({sample.arrived_ns - sender.arrived_ns, sample.sent_ns - sender.sent_ns});
    if (sample.number == sender.number + 1 && gap_ns >= sender.silence_ns)
      sender.run_began_ns.reset();
    period_ns = std::min(period_ns, interval_ns);  // arriving together makes it no faster
  } else if (senders_.size() == max_senders) {
    std::erase_if(senders_, [&](const auto& entry) {
      return sample.arrived_ns - entry.second.arrived_ns > forgotten_after_ns;
    });
    if (senders_.size() == max_senders) return nullptr;
  }
  Sender& sender = senders_[sample.sender];
  sender = {sender.run_began_ns, sample.number, sample.sent_ns, sample.arrived_ns,
            std::max(silence_ns_, 2 * std::max<std::int64_t>(period_ns, 0))};
  return &sender;
}

}  // namespace tactus::ros2
