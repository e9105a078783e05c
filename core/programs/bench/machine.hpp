// What about this machine hurts timing, and what to change.
#pragma once

#include <tactus/rt/thread_setup.hpp>

#include <filesystem>
#include <string>
#include <vector>

namespace tactus::core {

struct Finding {
  std::string topic;
  std::string found;
  std::string advice;  // empty if all is well
};

/// `root` holds proc/ and sys/.
std::vector<Finding> survey_machine(const rt::ThreadStatus& loop,
                                    const std::filesystem::path& root = "/");

}  // namespace tactus::core
