#pragma once

#include <tactus/device_abi.h>

#include <cstdint>

namespace tactus {

enum class LogLevel : std::uint8_t {
  debug = TACTUS_LOG_DEBUG,
  info = TACTUS_LOG_INFO,
  warning = TACTUS_LOG_WARNING,
  error = TACTUS_LOG_ERROR,
};

}  // namespace tactus
