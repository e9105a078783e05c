// Writes MCAP (major version 0): JSON messages in zstd chunks, with every index and checksum.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "open_file.hpp"

namespace tactus::recorder::mcap {

/// A place in Preamble::channels.
using ChannelId = std::uint16_t;

struct Schema {
  std::string name;
  std::string json_schema;
};

struct Channel {
  std::string topic;
  std::size_t schema = 0;  // a place in Preamble::schemas
};

struct Metadata {
  std::string name;
  std::map<std::string, std::string> entries;
};

/// What a file says before its first message.
struct Preamble {
  std::string library;
  std::vector<Schema> schemas;
  std::vector<Channel> channels;
  std::vector<Metadata> metadata;
};

struct Message {
  ChannelId channel = 0;
  std::uint32_t sequence = 0;
  std::uint64_t unix_time_ns = 0;
  std::string json;
};

/// Some messages, compressed and indexed. It does not depend on the file that will hold it.
struct Chunk {
  struct Index {
    std::uint64_t offset = 0;  // in `bytes`
    std::uint64_t message_count = 0;
  };

  /// A reader passes the messages' compressed form, which it already has.
  explicit Chunk(const std::vector<Message>& messages, std::string packed = {});

  std::string bytes;  // the Chunk record, and then a Message Index record for each channel
  std::uint64_t record_size = 0;
  std::uint64_t compressed_size = 0;
  std::uint64_t uncompressed_size = 0;
  std::uint64_t start_ns = UINT64_MAX;
  std::uint64_t end_ns = 0;
  std::map<ChannelId, Index> indexes;
};

/// A file that is whole between any two calls: it always ends in a footer, which the next chunk
/// replaces. So a killed process or a full disk leaves it lacking nothing but its summary.
/// Failures throw std::system_error.
class File {
 public:
  /// Fails with std::errc::file_exists rather than touch anything that has this name. The file is
  /// locked with flock while it is open, which keeps a repair away.
  File(std::filesystem::path path, const Preamble& preamble);
  /// Takes over an unfinished file, and writes nothing yet. Each of its chunks is then adopted.
  File(OpenFile existing, const Preamble& preamble);

  const std::filesystem::path& path() const { return file_.path(); }
  bool has_chunks() const { return chunk_count_ > 0; }
  /// How large the finished file would be, were this its last chunk.
  std::uint64_t final_size_with(const Chunk& chunk) const;

  void append(const Chunk& chunk);
  /// Adds the summary, by which readers seek, and waits for the disk. Nothing may follow.
  void finish();

  /// Counts a chunk that is already in the file.
  void adopt(const Chunk& chunk);
  /// Puts a footer in the place of all that follows the last chunk.
  void drop_tail();

 private:
  /// Returns its bytes.
  std::string index_preamble(const Preamble& preamble);
  void index_chunk(const Chunk& chunk, std::uint64_t offset);
  void append_data(const std::string& records);
  void count_data(std::string_view records);
  void replace_ending(std::string_view bytes);
  std::string statistics() const;

  OpenFile file_;
  std::uint64_t data_size_ = 0;  // where the ending begins
  std::uint32_t data_crc_ = 0;

  // For the summary.
  std::string schemas_;
  std::string channels_;
  std::string metadata_indexes_;
  std::string chunk_indexes_;
  std::vector<std::uint64_t> message_counts_;  // by channel
  std::uint16_t schema_count_ = 0;
  std::uint32_t metadata_count_ = 0;
  std::uint32_t chunk_count_ = 0;
  std::uint64_t start_ns_ = UINT64_MAX;
  std::uint64_t end_ns_ = 0;
};

}  // namespace tactus::recorder::mcap
