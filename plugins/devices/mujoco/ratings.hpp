// Limits that a model lacks, from the loads that its joints meet across their ranges.
#pragma once

#include "model.hpp"

namespace tactus::physics {

/// Gives each joint without an effort limit twice what gravity and the assumed acceleration take.
void rate_efforts(Model& model, const std::string& path);

/// Gives a joint without an acceleration limit a lower one than is assumed, if the motors could not
/// reach that. Warns of a stated limit that they cannot reach.
void rate_accelerations(Model& model, const std::string& path);

}  // namespace tactus::physics
