// What the writer and the reader both know of MCAP's records.
#pragma once

#include <zlib.h>

#include <cstdint>
#include <string_view>

namespace tactus::recorder::mcap {

enum class Opcode : std::uint8_t {
  header = 0x01,
  footer = 0x02,
  schema = 0x03,
  channel = 0x04,
  message = 0x05,
  chunk = 0x06,
  message_index = 0x07,
  chunk_index = 0x08,
  statistics = 0x0B,
  metadata = 0x0C,
  metadata_index = 0x0D,
  summary_offset = 0x0E,
  data_end = 0x0F,
};

inline constexpr std::string_view magic = "\x89MCAP0\r\n";
inline constexpr std::string_view compression = "zstd";

inline constexpr std::size_t prefix_size = 9;  // of every record: its opcode and its length
inline constexpr std::size_t data_end_size = prefix_size + 4;
inline constexpr std::size_t footer_size = prefix_size + 20;
inline constexpr std::size_t ending_size = data_end_size + footer_size + magic.size();

inline std::uint32_t crc_of(std::string_view bytes, std::uint32_t so_far = 0) {
  return static_cast<std::uint32_t>(
      crc32_z(so_far, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

}  // namespace tactus::recorder::mcap
