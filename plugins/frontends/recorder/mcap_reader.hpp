// Reads the files that mcap::File writes, finished or not, one chunk at a time. It trusts nothing
// in them, and refuses those of other writers.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "mcap.hpp"
#include "open_file.hpp"

namespace tactus::recorder::mcap {

/// For a chunk, compressed or not, and for the preamble. Twice what the spooler can gather.
inline constexpr std::uint64_t max_block_bytes = 64 << 20;

struct ForeignFile : std::runtime_error {
  using std::runtime_error::runtime_error;
};

struct DamagedFile : std::runtime_error {
  using std::runtime_error::runtime_error;
};

class Reader {
 public:
  /// Throws ForeignFile, DamagedFile, or what OpenFile does.
  explicit Reader(const std::filesystem::path& path);

  const OpenFile& file() const { return file_; }
  const Preamble& preamble() const { return preamble_; }
  /// Whether the file ends in a summary whose checksum is right.
  bool has_summary() const { return summary_start() != 0; }

  /// Reads the next chunk. False after the last whole one. Throws DamagedFile if what follows that
  /// is more than a write that was cut short can explain.
  bool next();
  const std::vector<Message>& messages() const { return messages_; }
  const Chunk& chunk() const { return *chunk_; }

  /// Where the chunks that have been read end.
  std::uint64_t offset() const { return offset_; }
  /// After the last chunk: whether anything but a proper ending follows it.
  bool is_torn() const { return is_torn_; }

 private:
  std::string read(std::uint64_t offset, std::uint64_t count) const;
  void read_preamble();
  void read_chunk();
  void judge_ending(const std::string& flaw);
  bool another_chunk_follows() const;
  std::uint64_t summary_start() const;
  [[noreturn]] void refuse_as_damaged(const std::string& flaw) const;

  OpenFile file_;
  std::uint64_t size_;  // when it was opened, since an engine may be adding to it
  std::uint64_t offset_ = 0;
  std::uint32_t data_crc_ = 0;
  Preamble preamble_;
  std::vector<Message> messages_;
  std::optional<Chunk> chunk_;
  bool is_torn_ = false;
};

}  // namespace tactus::recorder::mcap
