#pragma once

#include <span>

#include "core/isolation/descriptor.hpp"
#include "core/isolation/slot.hpp"

namespace tactus::core {

/// Memory for a process's robots. It has no name, so it ends with the last process that has it. It
/// cannot be shrunk, which would make the loop fault. All of it throws std::system_error.
class SharedMemory {
 public:
  SharedMemory();

  const Descriptor& descriptor() const { return descriptor_; }
  /// Adds room, and returns its offset in bytes.
  std::size_t grow(std::size_t words);

 private:
  Descriptor descriptor_;
  std::size_t bytes_ = 0;
};

/// One robot's part of it.
class Mapping {
 public:
  Mapping(int descriptor, std::size_t offset_bytes, std::size_t words);
  Mapping(const Mapping&) = delete;
  Mapping& operator=(const Mapping&) = delete;
  ~Mapping();

  std::span<Slot::Word> words() const { return words_; }

 private:
  std::span<Slot::Word> words_;
};

}  // namespace tactus::core
