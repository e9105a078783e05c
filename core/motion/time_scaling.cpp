#include "core/motion/time_scaling.hpp"

#include <boost/container/static_vector.hpp>

namespace tactus::core {
namespace {

constexpr double longest_cell_s = 0.005;
constexpr double fewest_cells = 800;
constexpr double most_cells = 200'000;  // beyond two per segment

/// The acceleration limits in one cell, as bounds on x, the squared rate, at its two ends.
///
/// With x linear in between, a joint's acceleration q'' x + q' x' / 2 is a parabola. It is within
/// the limit if its three Bernstein coefficients are, and each of those is linear in the two x.
class CellBounds {
 public:
  CellBounds(const Spline& spline, const GridCell& cell, std::span<const Limits> limits, double top)
      : top_(top) {
    const double begin = cell.begin_s - spline.times_s()[cell.segment];
    const double length = cell.end_s - cell.begin_s;
    for (std::size_t joint = 0; joint < limits.size(); ++joint) {
      const Polynomial piece = spline.piece(cell.segment, joint);
      const auto weights = [&](double share) {
        const double bend = piece.acceleration(begin + share * length);
        const double slope = piece.velocity(begin + share * length) / (2 * length);
        return std::pair{bend * (1 - share) - slope, bend * share + slope};
      };
      const auto first = weights(0);
      const auto middle = weights(0.5);
      const auto last = weights(1);
      const double limit = limits[joint].acceleration * (1 + 1e-10);
      add(first.first, first.second, limit);
      add(2 * middle.first - (first.first + last.first) / 2,
          2 * middle.second - (first.second + last.second) / 2, limit);
      add(last.first, last.second, limit);
    }
  }

  double highest_at_end(double at_begin) const { return tightest_at_end(at_begin).first; }

  /// The highest from which some x at the end, up to `at_end`, can be reached.
  double highest_at_begin(double at_end) const {
    double x = top_;
    for (std::size_t round = 0; round <= 2 * bounds_.size(); ++round) {
      const auto [reachable, rising] = tightest_at_end(x);
      const double next = std::min(reachable, at_end);
      const auto falling = std::ranges::min_element(
          bounds_, {}, [&](const Bound& bound) { return bound.at_begin(next); });
      if (falling == bounds_.end() || falling->at_begin(next) >= x * (1 - 1e-12)) break;
      // One joint must slow down faster than another can: go to where their two bounds meet.
      const double crossing = rising != nullptr && reachable < at_end
                                  ? falling->begin * rising->end - falling->end * rising->begin
                                  : 0;
      x = crossing > 0 ? std::min(x, (falling->limit * rising->end + falling->end * rising->limit) /
                                         crossing)
                       : falling->at_begin(next);
    }
    return x;
  }

 private:
  /// begin x0 - end x1 is within plus and minus the limit.
  struct Bound {
    double begin;
    double end;
    double limit;

    double at_begin(double x1) const { return (limit + end * x1) / begin; }
    double at_end(double x0) const { return (limit + begin * x0) / end; }
  };

  void add(double begin, double end, double limit) {
    if (begin * end < 0) {
      bounds_.push_back({std::abs(begin), std::abs(end), limit});
    } else {
      // Near a joint's turning point. Trading one end against the other there would stall the
      // clock.
      top_ = std::min(top_, limit / std::abs(begin + end));
    }
  }

  std::pair<double, const Bound*> tightest_at_end(double at_begin) const {
    std::pair<double, const Bound*> tightest{top_, nullptr};
    for (const Bound& bound : bounds_) {
      if (const double x = bound.at_end(at_begin); x < tightest.first) tightest = {x, &bound};
    }
    return tightest;
  }

  double top_;
  boost::container::static_vector<Bound, 3 * max_joints> bounds_;
};

}  // namespace

TimeScaling::TimeScaling(const Spline& spline, const TimingRules& rules) : spline_(spline) {
  const std::vector<double>& times_s = spline.times_s();
  const double cell_s = std::max(std::min(longest_cell_s, times_s.back() / fewest_cells),
                                 times_s.back() / most_cells);
  for (std::size_t segment = 0; segment < spline.last(); ++segment) {
    const double length_s = times_s[segment + 1] - times_s[segment];
    const int parts = std::max(2, static_cast<int>(length_s / cell_s));
    for (int part = 0; part < parts; ++part) {
      const double end_s = part + 1 == parts ? times_s[segment + 1]
                                             : times_s[segment] + length_s * (part + 1) / parts;
      grid_.push_back({segment, grid_.empty() ? 0 : grid_.back().end_s, end_s, unlimited, true});
      survey(grid_.back(), rules);
    }
  }
  if (bottleneck_.rate >= rules.rate * (1 - 1e-5)) bottleneck_ = {};
}

void TimeScaling::survey(GridCell& cell, const TimingRules& rules) {
  const double begin = cell.begin_s - spline_.times_s()[cell.segment];
  const double end = cell.end_s - spline_.times_s()[cell.segment];
  const auto note = [&](Bottleneck::Kind kind, std::size_t joint, double rate) {
    if (rate < bottleneck_.rate) bottleneck_ = {kind, joint, rate};
    // The passes may take a bend faster than it could be held, by slowing down within it.
    if (kind != Bottleneck::Kind::acceleration) cell.top_rate = std::min(cell.top_rate, rate);
  };
  const auto peak = [](double one, double other) {
    return std::max(std::abs(one), std::abs(other));
  };
  std::array<JointValues, 2> velocities;
  for (std::size_t joint = 0; joint < spline_.joint_count(); ++joint) {
    const Polynomial piece = spline_.piece(cell.segment, joint);
    const Limits& limits = rules.limits[joint];
    const double speed = piece.peak_speed(begin, end);
    velocities[0][joint] = piece.velocity(begin);
    velocities[1][joint] = piece.velocity(end);
    if (speed < 1e-9) continue;
    cell.dwells = false;
    note(Bottleneck::Kind::velocity, joint, limits.velocity / speed);
    note(Bottleneck::Kind::acceleration, joint,
         std::sqrt(limits.acceleration / peak(piece.acceleration(begin), piece.acceleration(end))));
    if (!limits.limits_jerk()) continue;
    note(Bottleneck::Kind::jerk, joint,
         std::cbrt(limits.jerk / peak(piece.jerk(begin), piece.jerk(end))));
  }
  for (const JointValues& velocity : velocities) {
    note(Bottleneck::Kind::shared_limit, 0, shared_headroom(rules.shared_limits, velocity));
  }
}

std::vector<double> TimeScaling::top_rates(const TimingRules& rules, double linger_s) const {
  std::vector<double> own;
  own.reserve(grid_.size());
  for (const GridCell& cell : grid_) {
    own.push_back(std::min(cell.top_rate, cell.dwells ? rules.rate : rules.top_rate));
  }
  std::vector<double> rates = own;
  for (std::size_t slow = 0; linger_s > 0 && slow < own.size(); ++slow) {
    const double reach_s = linger_s * own[slow];
    for (std::size_t i = slow + 1;
         i < own.size() && own[i] > own[slow] && grid_[i].begin_s < grid_[slow].end_s + reach_s;
         ++i) {
      rates[i] = std::min(rates[i], own[slow]);
    }
    for (std::size_t i = slow;
         i > 0 && own[i - 1] > own[slow] && grid_[i - 1].end_s > grid_[slow].begin_s - reach_s;
         --i) {
      rates[i - 1] = std::min(rates[i - 1], own[slow]);
    }
  }
  return rates;
}

// A backward pass finds at each node the highest squared rate from which the rest can be done, and
// a forward pass stays as near to that as it can.
Timing TimeScaling::quickest(const TimingRules& rules, double linger_s) const {
  const std::vector<double> tops = top_rates(rules, linger_s);
  const auto bounds_of = [&](std::size_t cell) {
    return CellBounds(spline_, grid_[cell], rules.limits, tops[cell] * tops[cell]);
  };
  std::vector<double> highest(grid_.size() + 1);
  std::vector<double> after_highest(grid_.size());
  highest.back() = rules.to_rest && spline_.is_moving_at(spline_.last()) ? 0 : unlimited;
  for (std::size_t cell = grid_.size(); cell-- > 0;) {
    const CellBounds bounds = bounds_of(cell);
    highest[cell] = bounds.highest_at_begin(highest[cell + 1]);
    after_highest[cell] = bounds.highest_at_end(highest[cell]);
  }

  double x = rules.from_rest && spline_.is_moving_at(0) ? 0 : highest.front();
  std::vector<Timing::Node> nodes{{0, 0, std::sqrt(x)}};
  nodes.reserve(highest.size());
  for (std::size_t cell = 0; cell < grid_.size(); ++cell) {
    x = std::min(highest[cell + 1],
                 x == highest[cell] ? after_highest[cell] : bounds_of(cell).highest_at_end(x));
    const Timing::Node before = nodes.back();
    const double rate = std::sqrt(x);
    nodes.push_back(
        {before.time_s + 2 * (grid_[cell].end_s - grid_[cell].begin_s) / (before.rate + rate),
         grid_[cell].end_s, rate});
  }
  // Where the rate is steady, one long piece has less rounding than many short ones.
  std::size_t kept = 1;
  for (std::size_t i = 1; i < nodes.size(); ++i) {
    const bool steady = i + 1 < nodes.size() && nodes[kept - 1].rate == nodes[i].rate &&
                        nodes[i].rate == nodes[i + 1].rate;
    if (!steady) nodes[kept++] = nodes[i];
  }
  nodes.resize(kept);
  nodes.shrink_to_fit();
  return Timing(std::move(nodes));
}

}  // namespace tactus::core
