#pragma once

#include <sys/prctl.h>

#include <array>
#include <string>

namespace tactus::core {

/// Names the calling thread while it lives. The threads that a plugin starts meanwhile inherit that
/// name, which is how a crash in one of them is traced to its plugin.
class ThreadName {
 public:
  using Text = std::array<char, 16>;

  static Text of_this_thread() noexcept {
    Text name{};
    prctl(PR_GET_NAME, name.data());
    return name;
  }

  explicit ThreadName(const std::string& name) { prctl(PR_SET_NAME, name.c_str()); }
  ThreadName(const ThreadName&) = delete;
  ThreadName& operator=(const ThreadName&) = delete;
  ~ThreadName() { prctl(PR_SET_NAME, before_.data()); }

 private:
  Text before_ = of_this_thread();
};

/// With its number, since the kernel keeps only the start of a name.
inline std::string thread_name_of_robot(std::size_t number, const std::string& name) {
  return (std::to_string(number) + ":" + name).substr(0, sizeof(ThreadName::Text) - 1);
}

}  // namespace tactus::core
