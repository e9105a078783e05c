// Fast CDR, for ROS 2's payloads. Each length that is read is checked before it is used.
#pragma once

#include <fastcdr/Cdr.h>
#include <fastcdr/FastBuffer.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace tactus::ros2 {

/// The id of a goal, or of a DDS endpoint.
using Id = std::array<std::uint8_t, 16>;

inline constexpr std::size_t max_name_bytes = 1024;

class Malformed : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

class Encoder {
 public:
  Encoder();

  template <typename Number>
    requires std::is_arithmetic_v<Number>
  Encoder& operator<<(Number number) {
    const std::size_t before = cdr_.getSerializedDataLength();
    cdr_.serialize(number);
    // Fast CDR skips its padding, which would put old heap contents on the network.
    std::fill(buffer_.getBuffer() + before, cdr_.getCurrentPosition() - sizeof number, 0);
    return *this;
  }
  Encoder& operator<<(std::string_view text);
  Encoder& operator<<(const Id& id);

  template <typename Item>
  Encoder& operator<<(const std::vector<Item>& items) {
    *this << static_cast<std::uint32_t>(items.size());
    for (const Item& item : items) *this << item;
    return *this;
  }

  /// A Time or a Duration.
  Encoder& time(std::int64_t time_ns);

  std::string bytes() const { return {buffer_.getBuffer(), cdr_.getSerializedDataLength()}; }

 private:
  eprosima::fastcdr::FastBuffer buffer_;
  eprosima::fastcdr::Cdr cdr_;
};

/// Every member throws Malformed. The bytes must outlive it.
class Decoder {
 public:
  explicit Decoder(std::string_view bytes);

  template <typename Number>
  Number number() {
    Number value{};
    try {
      cdr_.deserialize(value);
    } catch (const eprosima::fastcdr::exception::Exception&) {
      throw Malformed("it ends too soon");
    }
    return value;
  }
  std::int64_t time_ns();
  Id id();
  std::string name();

  /// A sequence of at most `most` items, each from `read`. It grows only as items are really read.
  template <typename Read>
  auto list(std::string_view what, std::size_t most, Read read) {
    std::vector<decltype(read())> items;
    for (std::size_t left = length(what, most); left > 0; --left) items.push_back(read());
    return items;
  }
  std::size_t length(std::string_view what, std::size_t most);

 private:
  eprosima::fastcdr::FastBuffer buffer_;
  eprosima::fastcdr::Cdr cdr_;
};

}  // namespace tactus::ros2
