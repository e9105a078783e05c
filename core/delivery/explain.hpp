// Puts what the loop reports into words.
#pragma once

#include <tactus/commands.hpp>

#include "core/control/diagnostic.hpp"
#include "core/services/services.hpp"

namespace tactus::core {

Result explain(Outcome outcome, const Diagnostic& diagnostic, std::size_t robot,
               Services& services);

std::vector<Problem> problems_of(std::size_t robot, Services& services);

/// Why a robot with these flags is not ready; Reason::none if it is.
Reason obstacle_in(std::uint64_t flags);

}  // namespace tactus::core
