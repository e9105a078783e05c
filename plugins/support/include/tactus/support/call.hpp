// An answer that is still to come, for a device that must not wait for its robot.
#pragma once

#include <chrono>
#include <cstddef>
#include <future>

namespace tactus::support {

/// get() throws std::runtime_error if the call failed.
template <typename Result = std::nullptr_t>
using Call = std::future<Result>;

template <typename Result>
bool is_answered(const Call<Result>& call) {
  return call.valid() && call.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
}

}  // namespace tactus::support
