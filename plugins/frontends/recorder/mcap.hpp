// Writes MCAP (major version 0): JSON messages in zstd chunks, with every index and checksum.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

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

  explicit Chunk(const std::vector<Message>& messages);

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
  /// Fails with std::errc::file_exists rather than touch anything that has this name.
  File(std::filesystem::path path, const Preamble& preamble);
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File();

  const std::filesystem::path& path() const { return path_; }
  bool has_chunks() const { return chunk_count_ > 0; }
  /// How large the finished file would be, were this its last chunk.
  std::uint64_t final_size_with(const Chunk& chunk) const;

  void append(const Chunk& chunk);
  /// Adds the summary, by which readers seek, and waits for the disk. Nothing may follow.
  void finish();

 private:
  void write_preamble(const Preamble& preamble);
  void append_data(const std::string& records);
  void replace_ending(std::string_view bytes);
  void write_at(std::uint64_t offset, std::string_view bytes);
  std::string statistics() const;

  std::filesystem::path path_;
  int descriptor_ = -1;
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
