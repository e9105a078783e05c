// Reads a text file as people really save it, and gives UTF-8 with Unix line ends.
#pragma once

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <filesystem>
#include <fstream>
#include <stdexcept>
#include <string>
#include <string_view>
#include <system_error>

namespace tactus {

inline constexpr std::size_t max_text_file_bytes = 4 << 20;

namespace detail {

/// Converts as far as the bytes are valid in that encoding; false if that is not to their end.
inline bool to_utf8(std::string bytes, const char* encoding, std::string& text) {
  // By way of UTF-32, because the C library passes ill-formed UTF-8 to UTF-8 unchecked.
  const auto convert = [](std::string& input, const char* from, const char* to) {
    iconv_t converter = iconv_open(to, from);
    if (reinterpret_cast<std::intptr_t>(converter) == -1) {
      throw std::runtime_error(std::string("this system cannot read ") + from +
                               " text: save the file as UTF-8");
    }
    std::string output(4 * input.size(), '\0');
    char* in = input.data();
    char* out = output.data();
    std::size_t in_left = input.size();
    std::size_t out_left = output.size();
    iconv(converter, &in, &in_left, &out, &out_left);
    iconv_close(converter);
    input.assign(output.data(), output.size() - out_left);
    return in_left == 0;
  };
  const bool whole = convert(bytes, encoding, "WCHAR_T");
  const bool valid = convert(bytes, "WCHAR_T", "UTF-8");
  text = std::move(bytes);
  return whole && valid;
}

inline const char* encoding_of(std::string_view bytes) {
  using namespace std::string_view_literals;
  const auto begins = [&](std::string_view mark) { return bytes.substr(0, mark.size()) == mark; };
  if (begins("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (begins("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  // Without a mark, UTF-16 shows in the zero half of the first character.
  if (begins("\xFE\xFF") || begins("\0"sv)) return "UTF-16BE";
  if (begins("\xFF\xFE") || (bytes.size() > 1 && bytes[1] == '\0')) return "UTF-16LE";
  return "UTF-8";
}

/// Whether bytes that are not UTF-8 can be taken for Windows-1252. A row of high bytes or symbols
/// suggests another script, and a UTF-8 pair a damaged file; neither matters in a # comment.
inline bool looks_western(std::string_view bytes, std::size_t& doubtful_line) {
  std::size_t line = 1;
  int high_in_a_row = 0;
  bool in_comment = false;
  unsigned char previous = 0;
  for (const char letter : bytes) {
    const auto byte = static_cast<unsigned char>(letter);
    line += byte == '\n' ? 1 : 0;
    in_comment = byte == '#' || (in_comment && byte != '\n');
    high_in_a_row = byte >= 0x80 ? high_in_a_row + 1 : 0;
    const bool utf8_pair = previous >= 0xC2 && previous <= 0xC5 && (byte & 0xC0) == 0x80;
    const bool two_symbols =
        (previous & 0xE0) == 0xA0 && (byte & 0xE0) == 0xA0 && previous != 0xA0 && byte != 0xA0;
    previous = byte;
    if (in_comment || (high_in_a_row < 3 && !two_symbols && !utf8_pair)) continue;
    if (!utf8_pair) doubtful_line = line;
    return false;
  }
  return true;
}

}  // namespace detail

/// Accepts UTF-8, UTF-16 and UTF-32 with or without a byte-order mark, and Windows-1252.
inline std::string decode_text(const std::string& bytes) {
  const std::string_view encoding = detail::encoding_of(bytes);
  constexpr std::string_view mark = "\xEF\xBB\xBF";
  std::string text;
  if (!detail::to_utf8(bytes, encoding.data(), text)) {  // NOLINT: it views a C string
    auto line = static_cast<std::size_t>(std::count(text.begin(), text.end(), '\n')) + 1;
    if (encoding != "UTF-8" || !detail::looks_western(bytes, line) ||
        !detail::to_utf8(bytes, "WINDOWS-1252", text)) {
      throw std::runtime_error("line " + std::to_string(line) + " is not valid " +
                               std::string(encoding) + " text: save the file as UTF-8");
    }
  }
  std::string clean;
  for (std::size_t i = text.compare(0, mark.size(), mark) == 0 ? mark.size() : 0; i < text.size();
       ++i) {
    if (text[i] != '\r') {
      clean += text[i];
    } else if (text[i + 1] != '\n') {
      clean += '\n';
    }
  }
  return clean;
}

/// Throws std::runtime_error, beginning with the path.
inline std::string read_text_file(const std::filesystem::path& path) try {
  if (std::filesystem::is_directory(path)) throw std::runtime_error("is a folder, not a file");
  std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error("cannot be read: " + std::generic_category().message(errno));
  std::string bytes;
  for (std::array<char, 4096> block{}; file.read(block.data(), block.size()).gcount() > 0;) {
    bytes.append(block.data(), static_cast<std::size_t>(file.gcount()));
    if (bytes.size() > max_text_file_bytes) throw std::runtime_error("is over the limit of 4 MiB");
  }
  return decode_text(bytes);
} catch (const std::runtime_error& error) {
  throw std::runtime_error(path.string() + ": " + error.what());
}

}  // namespace tactus
