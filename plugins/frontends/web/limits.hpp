// What a client may ask of the server. docs/plugins/web.md states the same figures.
#pragma once

#include <chrono>
#include <cstddef>

namespace tactus::web {

inline constexpr std::size_t kib = 1024;
inline constexpr std::size_t mib = 1024 * kib;

inline constexpr std::size_t max_connections = 128;
inline constexpr std::size_t max_header_bytes = 16 * kib;
inline constexpr std::size_t max_body_bytes = 64 * kib;
inline constexpr std::size_t max_trajectory_bytes = 64 * mib;
inline constexpr std::size_t max_large_uploads = 2;  // at one time, of more than max_body_bytes
inline constexpr std::size_t max_json_values = 8'000'000;
inline constexpr std::size_t max_mesh_bytes = 64 * mib;
inline constexpr std::size_t max_mesh_downloads = 4;  // at one time

inline constexpr std::size_t max_message_bytes = 1 * mib;
inline constexpr std::size_t max_unsent_bytes = 8 * mib;
// Behind a trajectory that is being prepared.
inline constexpr std::size_t max_held_messages = 4096;
inline constexpr std::size_t max_held_bytes = 8 * mib;
inline constexpr std::size_t max_id_bytes = 128;
inline constexpr std::size_t kept_notices = 256;
inline constexpr std::size_t default_stream_rate_hz = 25;
inline constexpr std::size_t max_stream_rate_hz = 100;

/// How often states reach this frontend, and how often each WebSocket is looked after.
inline constexpr std::chrono::milliseconds tick_period{10};
/// For a WebSocket that has never sent a command, and so has nothing moving.
inline constexpr std::chrono::seconds watcher_silence_timeout{30};

}  // namespace tactus::web
