// A profile as a note for the next process, which must describe the robot just as this one did,
// even if the remote is away by then.
#pragma once

#include "profile.hpp"

namespace tactus::remote {

inline constexpr std::size_t max_note_bytes = 1 << 20;  // the engine cuts a longer one

/// It keeps what a remote's robot_info can give, exactly.
std::string note_of(Profile profile);
/// None for a note that holds no whole profile.
std::optional<Profile> profile_in(const std::string& note);

}  // namespace tactus::remote
