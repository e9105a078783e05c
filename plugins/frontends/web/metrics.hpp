#pragma once

#include <tactus/frontend.hpp>

#include <string>

namespace tactus::web {

/// The loop's timing and each robot's condition, in Prometheus's text format 0.0.4.
std::string metrics(const Engine& engine);

}  // namespace tactus::web
