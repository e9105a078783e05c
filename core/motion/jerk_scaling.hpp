#pragma once

#include "core/motion/time_scaling.hpp"

namespace tactus::core {

/// A timing within every limit. Without a jerk limit it is the quickest there is. With one it is a
/// smoothed copy of that, a little slower than the best. Not for the loop thread.
Timing legal_timing(const TimeScaling& scaling, const TimingRules& rules);

}  // namespace tactus::core
