#pragma once

#include <unistd.h>

#include <cerrno>
#include <string>
#include <system_error>
#include <utility>

namespace tactus::core {

/// An open file descriptor, which it closes.
class Descriptor {
 public:
  /// Takes a system call's result. Throws std::system_error with `attempt` if that failed.
  Descriptor(int number, const std::string& attempt) : number_(number) {
    if (number < 0) throw std::system_error(errno, std::generic_category(), attempt);
  }
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() {
    if (number_ >= 0) close(number_);
  }

  int number() const { return number_; }

 private:
  int number_;
};

}  // namespace tactus::core
