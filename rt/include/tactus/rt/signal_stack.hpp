#pragma once

#include <csignal>
#include <vector>

namespace tactus::rt {

/// Lets the calling thread handle a signal even when its own stack has overflowed.
class SignalStack {
 public:
  SignalStack() {
    const stack_t stack{memory_.data(), 0, memory_.size()};
    sigaltstack(&stack, &before_);
  }
  SignalStack(const SignalStack&) = delete;
  SignalStack& operator=(const SignalStack&) = delete;
  ~SignalStack() { sigaltstack(&before_, nullptr); }

 private:
  std::vector<char> memory_ = std::vector<char>(64 << 10);
  stack_t before_{};
};

}  // namespace tactus::rt
