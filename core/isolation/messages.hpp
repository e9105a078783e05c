// What the engine and a device's process tell each other over their socket. Both are built
// together, so the format has no version. Robots are numbered within their process.
#pragma once

#include <tactus/commands.hpp>
#include <tactus/description.hpp>
#include <tactus/log_level.hpp>

#include <stdexcept>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace tactus::core {

inline constexpr std::size_t max_message_bytes = 32 << 20;
inline constexpr std::size_t max_message_items = 1 << 18;
inline constexpr std::size_t max_message_depth = 32;

// The descriptors that the process is started with.
inline constexpr int child_socket_descriptor = 3;
inline constexpr int child_memory_descriptor = 4;

/// A message is beyond those limits, or the bytes are not a message.
class MessageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

namespace message {

/// Answered by Described or Failed. All robots are created before any is started.
struct Create {
  std::string robot_name;
  std::string library;
  Value settings;      // as written, since a rebuilt plugin may have other defaults
  std::string folder;  // the config's
  std::int64_t period_ns = 0;
  std::string note{};
};

/// Answered by Started or Failed.
struct Start {
  std::uint32_t robot = 0;
  std::uint64_t generation = 0;
  std::uint64_t memory_offset = 0;
  std::vector<Joint> limits;
  std::int32_t priority = 0;
  bool stops_first = false;
};

struct Request {
  std::uint32_t robot = 0;
  std::uint64_t after_setpoint = 0;  // the device must have been given that one first
  std::uint64_t id = 0;
  std::uint32_t kind = 0;
  std::uint32_t index = 0;
  Value value;
  bool moves = false;
  bool voided_by_stops = false;
  std::uint64_t stop_epoch = 0;
  std::int64_t submitted_ns = 0;
};

struct Withdraw {
  std::uint32_t robot = 0;
  std::uint64_t id = 0;
};

struct Described {
  Description description;  // without the base chain
};

struct Started {};

/// Unasked, it says why the process is ending, as in "hangs in a request".
struct Failed {
  std::string reason;
  std::string setting{};
  bool in_description = false;
};

struct Logged {
  std::uint32_t robot = 0;
  LogLevel level = LogLevel::info;
  std::string text;
};

struct ParameterChanged {
  std::uint32_t robot = 0;
  std::uint64_t index = 0;
  Value value;
};

struct EventEmitted {
  std::uint32_t robot = 0;
  std::uint64_t index = 0;
  Value data;
};

struct NoteLeft {
  std::uint32_t robot = 0;
  std::string text;
};

struct Answered {
  std::uint32_t robot = 0;
  std::uint64_t after_feedback = 0;  // the loop must have seen that one first
  std::uint64_t id = 0;
  Result result;
};

}  // namespace message

using Message = std::variant<message::Create, message::Start, message::Request, message::Withdraw,
                             message::Described, message::Started, message::Failed, message::Logged,
                             message::ParameterChanged, message::EventEmitted, message::NoteLeft,
                             message::Answered>;

// Both throw MessageError.
std::string encode(const Message& message);
Message decode(std::string_view bytes);

/// The first kind of part, such as "joints", in which two descriptions differ. Empty if none.
std::string first_difference(const Description& one, const Description& other);

}  // namespace tactus::core
