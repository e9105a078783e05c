#include <tactus/rt/histogram.hpp>

#include <cmath>

namespace tactus::rt {

void Histogram::clear() noexcept {
  for (auto& count : counts_) count.set(0);
  sum_.set(0);
  max_.set(0);
}

Histogram::Snapshot Histogram::snapshot() const {
  Snapshot snapshot;
  for (std::size_t i = 0; i < counts_.size(); ++i) {
    if (const std::uint64_t count = counts_[i].get()) {
      snapshot.buckets.push_back({largest_in(i), count});
      snapshot.count += count;
    }
  }
  snapshot.sum = sum_.get();
  snapshot.max = max_.get();
  return snapshot;
}

std::uint64_t Histogram::Snapshot::quantile(double fraction) const {
  const auto rank = static_cast<std::uint64_t>(std::ceil(fraction * static_cast<double>(count)));
  std::uint64_t seen = 0;
  for (const Bucket& bucket : buckets) {
    seen += bucket.count;
    if (seen >= rank) return std::min(bucket.upper, max);
  }
  return max;
}

}  // namespace tactus::rt
