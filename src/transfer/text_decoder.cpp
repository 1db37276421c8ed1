#include "transfer/text_decoder.h"

#include <iconv.h>
#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <utility>

#include "base/error.h"
#include "transfer/ascii.h"
#include "transfer/input_error.h"

namespace hedgerow::transfer {
namespace {

using std::string_view_literals::operator""sv;
using Signature = std::pair<std::string_view, const char*>;

constexpr std::size_t kLongestCharacter = 4;
constexpr std::string_view kFix = "save the file as UTF-8, or name its encoding with --encoding";

constexpr std::array kByteOrderMarks{Signature{"\xEF\xBB\xBF", "UTF-8"}, Signature{"\xFF\xFE\0\0"sv, "UTF-32LE"},
                                     Signature{"\0\0\xFE\xFF"sv, "UTF-32BE"}, Signature{"\xFF\xFE", "UTF-16LE"},
                                     Signature{"\xFE\xFF", "UTF-16BE"}};

constexpr std::array kBinaryFormats{Signature{"PK\3\4", "a zip archive or a workbook"},
                                    Signature{"\xD0\xCF\x11\xE0", "an Excel workbook"},
                                    Signature{"PAR1\x15", "a Parquet file"},
                                    Signature{"\x28\xB5\x2F\xFD", "a Zstandard archive"},
                                    Signature{"\xFD\x37zXZ", "an xz archive"},
                                    Signature{"BZh91AY&SY", "a bzip2 archive"}};

bool IsHigh(char byte) { return static_cast<unsigned char>(byte) >= 0x80; }

std::size_t SkipAscii(std::string_view bytes, std::size_t at) {
  for (std::array<std::uint64_t, 4> words; at + sizeof words <= bytes.size(); at += sizeof words) {
    std::memcpy(words.data(), bytes.data() + at, sizeof words);
    if (((words[0] | words[1] | words[2] | words[3]) & 0x8080808080808080) != 0) break;
  }
  while (at < bytes.size() && !IsHigh(bytes[at])) ++at;
  return at;
}

/// The length of the UTF-8 character that `bytes` starts with, or zero.
std::size_t Utf8Length(std::string_view bytes) {
  utf8proc_int32_t code = 0;
  const utf8proc_ssize_t length =
      utf8proc_iterate(reinterpret_cast<const utf8proc_uint8_t*>(bytes.data()), std::ssize(bytes), &code);
  return length > 0 ? static_cast<std::size_t>(length) : 0;
}

/// Delimiters and digits are ASCII, so wide encodings have zero bytes at telling places.
const char* GuessWideEncoding(std::string_view start) {
  std::array<std::size_t, 4> zeros{};
  for (std::size_t i = 0; i < start.size(); ++i) zeros[i % 4] += start[i] == 0 ? 1 : 0;
  const std::size_t units = start.size() / 4;
  if (units > 0 && zeros[3] >= units && zeros[2] * 2 > units) return "UTF-32LE";
  if (units > 0 && zeros[0] >= units && zeros[1] * 2 > units) return "UTF-32BE";
  const std::size_t even = zeros[0] + zeros[2];
  const std::size_t odd = zeros[1] + zeros[3];
  if (odd > 2 * even && odd > units / 8) return "UTF-16LE";
  if (even > 2 * odd && even > units / 8) return "UTF-16BE";
  return nullptr;
}

/// Whether the bytes beyond ASCII in [begin, end) would be nonsense in Windows-1252. Other scripts' code pages give
/// whole words of such bytes, and other Latin ones put symbols inside words.
bool LooksLikeAnotherCodePage(std::string_view bytes, std::size_t begin, std::size_t end) {
  constexpr std::string_view kSymbols =
      "\x81\x83\x86\x87\x88\x89\x98\xA3\xA4\xA5\xA6\xA8\xAC\xAF\xB3\xB6\xB8\xB9\xBC\xBD\xBE";
  constexpr std::string_view kRareLetters = "\xCC\xD0\xD2\xD7\xDD\xDE\xEC\xF0\xF2\xF7\xFD\xFE\xFF";
  const std::string_view run = bytes.substr(begin, end - begin);
  const auto has = [&](std::string_view set) { return run.find_first_of(set) != std::string_view::npos; };
  if (run.size() >= 4) return run.size() >= 12 || has(kSymbols) || has(kRareLetters);
  return begin > 0 && IsLetter(bytes[begin - 1]) && end < bytes.size() && IsLetter(bytes[end]) && has(kSymbols);
}

}  // namespace

TextDecoder::TextDecoder(const InputFile& file, const std::string& encoding) : source_(file) {
  ReadMore(1024);
  for (const auto& [magic, format] : kBinaryFormats) {
    if (raw_.starts_with(magic)) ThrowAt({file.Path()}, fmt::format("this is {}; unpack it or save it as CSV", format));
  }
  for (const auto& [mark, name] : kByteOrderMarks) {
    if (!raw_.starts_with(mark)) continue;
    raw_.erase(0, mark.size());
    Use(name);
    return;
  }
  if (!encoding.empty()) {
    Use(encoding);
  } else if (const char* wide = GuessWideEncoding(raw_)) {
    Use(wide);
  } else if (raw_.find('\0') != std::string::npos) {
    ThrowAt({file.Path()}, "this is not a text file: it holds zero bytes");
  }
}

void TextDecoder::Use(const std::string& encoding) {
  encoding_ = encoding;
  state_ = IsAnyWord(encoding, {"utf-8", "utf8"}) ? State::kUtf8 : State::kConverting;
  if (state_ == State::kUtf8) return;
  iconv_t converter = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    Throw(ErrorCode::kInvalidInput, "unknown encoding {}; `iconv --list` shows the known ones", Excerpt(encoding));
  }
  converter_ = {converter, iconv_close};
}

void TextDecoder::ReadMore(std::size_t bytes) {
  const std::size_t kept = raw_.size();
  raw_.resize(kept + bytes);
  const std::size_t count = source_.Read(std::span(raw_).subspan(kept));
  raw_.resize(kept + count);
  at_end_ = count < bytes;
}

bool TextDecoder::Append(std::string& out, std::size_t bytes) {
  if (!fault_.empty()) return false;
  if (!at_end_) ReadMore(bytes);
  std::string_view rest = raw_;
  if (state_ == State::kAsciiSoFar || state_ == State::kUtf8) rest.remove_prefix(CopyUtf8(rest, out));
  if (state_ == State::kGuessed1252) rest.remove_prefix(ConvertGuessed(rest, out));
  if (state_ == State::kConverting) rest.remove_prefix(Convert(rest, out));
  raw_.erase(0, raw_.size() - rest.size());
  return !at_end_ && fault_.empty();
}

std::size_t TextDecoder::CopyUtf8(std::string_view bytes, std::string& out) {
  std::size_t at = SkipAscii(bytes, 0);
  while (at < bytes.size()) {
    const std::size_t length = Utf8Length(bytes.substr(at));
    if (length == 0) break;
    state_ = State::kUtf8;
    at += length;
    if (at < bytes.size() && !IsHigh(bytes[at])) at = SkipAscii(bytes, at);
  }
  const bool may_be_incomplete = !at_end_ && bytes.size() - at < kLongestCharacter;
  if (at < bytes.size() && !may_be_incomplete) {
    if (state_ == State::kAsciiSoFar) {
      Use("Windows-1252");
      state_ = State::kGuessed1252;
      return 0;
    }
    fault_ = fmt::format("byte 0x{:02X} is not valid UTF-8, which the file's encoding is up to here; {}",
                         static_cast<unsigned char>(bytes[at]), kFix);
  }
  out.append(bytes.substr(0, at));
  return at;
}

std::size_t TextDecoder::ConvertGuessed(std::string_view bytes, std::string& out) {
  if (!at_end_) {  // The evidence lies in whole words, so the last one waits for the next block.
    constexpr std::size_t kLongestWord = 64;
    for (std::size_t i = 0; i < kLongestWord && !bytes.empty() && (IsHigh(bytes.back()) || IsLetter(bytes.back()));
         ++i) {
      bytes.remove_suffix(1);
    }
  }
  for (std::size_t begin = SkipAscii(bytes, 0); begin < bytes.size();) {
    std::size_t end = begin;
    while (end < bytes.size() && IsHigh(bytes[end])) ++end;
    const bool is_utf8 = Utf8Length(bytes.substr(begin)) != 0;
    if (is_utf8 || LooksLikeAnotherCodePage(bytes, begin, end)) {
      fault_ = fmt::format("the file's encoding {}; {}",
                           is_utf8 ? "is mixed: this is UTF-8, but earlier text is not"
                                   : "is not UTF-8, and does not look like Windows-1252",
                           kFix);
      return Convert(bytes.substr(0, begin), out);
    }
    begin = SkipAscii(bytes, end);
  }
  return Convert(bytes, out);
}

std::size_t TextDecoder::Convert(std::string_view bytes, std::string& out) {
  const std::size_t kept = out.size();
  std::size_t room = bytes.size() * kLongestCharacter;
  out.resize(kept + room);
  char* from = const_cast<char*>(bytes.data());
  char* to = out.data() + kept;
  std::size_t left = bytes.size();
  iconv(converter_.get(), &from, &left, &to, &room);
  if (left != 0 && (errno == EILSEQ || at_end_)) {
    fault_ = fmt::format("the bytes here are not valid in the encoding {}; {}", encoding_, kFix);
  }
  out.resize(out.size() - room);
  return bytes.size() - left;
}

}  // namespace hedgerow::transfer
