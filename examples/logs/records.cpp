#include "logs/records.hpp"

#include <csv.h>
#include <iconv.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <memory>
#include <string_view>
#include <utility>

namespace logs {
namespace {

bool is_utf8(const std::string& text) {
  if (std::ranges::all_of(text, [](char c) { return c > 0 && c <= '~'; })) return true;
  const std::unique_ptr<void, int (*)(iconv_t)> decoder{iconv_open("UTF-32", "UTF-8"), iconv_close};
  std::string wide(4 * text.size() + 4, '\0');
  std::string bytes = text;
  char* in = bytes.data();
  char* out = wide.data();
  std::size_t in_left = text.size();
  std::size_t out_left = wide.size();
  iconv(decoder.get(), &in, &in_left, &out, &out_left);
  return in_left == 0 && text.find('\0') == std::string::npos;
}

/// libcsv's parser, which is fed a piece of one line at a time.
class Parser {
 public:
  explicit Parser(char delimiter) : merges_{delimiter == ' '} {
    csv_init(&parser_, 0);
    csv_set_delim(&parser_, delimiter);
    // The delimiter must not count as a space.
    if (delimiter == '\t')
      csv_set_space_func(&parser_, [](unsigned char c) { return c == ' ' ? 1 : 0; });
    if (delimiter == ' ')
      csv_set_space_func(&parser_, [](unsigned char c) { return c == '\t' ? 1 : 0; });
  }
  Parser(const Parser&) = delete;
  Parser& operator=(const Parser&) = delete;
  ~Parser() { csv_free(&parser_); }

  /// Returns whether that has completed a record.
  bool feed(std::string_view bytes) {
    if (std::exchange(is_complete_, false)) record.cells.clear();
    csv_parse(&parser_, bytes.data(), bytes.size(), add_cell, end_record, this);
    return is_complete_;
  }

  bool is_in_quotes() {
    csv_set_opts(&parser_, CSV_STRICT | CSV_STRICT_FINI);
    return csv_fini(&parser_, nullptr, nullptr, nullptr) != 0;
  }

  Record record;

 private:
  static void add_cell(void* bytes, std::size_t size, void* parser) {
    Parser& self = *static_cast<Parser*>(parser);
    std::string_view cell{static_cast<const char*>(bytes), size};
    constexpr std::string_view no_break_space = "\u00a0";
    while (cell.starts_with(' ') || cell.starts_with(no_break_space))
      cell.remove_prefix(cell[0] == ' ' ? 1 : 2);
    while (cell.ends_with(' ') || cell.ends_with(no_break_space))
      cell.remove_suffix(cell.back() == ' ' ? 1 : 2);
    // A file that was saved twice, in two countries, has the other's delimiters left over.
    if (cell.find_first_not_of(",;") == std::string_view::npos) cell = {};
    if (!cell.empty() || !self.merges_) self.record.cells.emplace_back(cell);
  }

  static void end_record(int /*terminator*/, void* parser) {
    static_cast<Parser*>(parser)->is_complete_ = true;
  }

  csv_parser parser_{};
  bool merges_;
  bool is_complete_ = false;
};

}  // namespace

TextFile::TextFile(std::filesystem::path path) : path_{std::move(path)} {
  if (exists(path_) && !is_regular_file(path_)) throw error("it is not a plain file");
  if (!std::ifstream{path_}) throw error(std::strerror(errno));
  size_ = file_size(path_);
}

std::invalid_argument TextFile::error(const std::string& cause) const {
  return std::invalid_argument("cannot read " + path_.string() + ": " + cause);
}

std::invalid_argument TextFile::error(std::int64_t line, const std::string& cause) const {
  return error("in line " + std::to_string(line) + ", " + cause);
}

void TextFile::read(char delimiter, const std::function<bool(const Record&)>& visit) const {
  constexpr std::size_t longest_record = 1 << 20;
  constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
  Parser parser{delimiter};
  std::int64_t line = 1;
  std::size_t record_size = 0;
  const auto take = [&](std::string_view piece) {
    if (record_size == 0 && piece.find_first_not_of(" \r\n") == std::string_view::npos &&
        piece.back() != ' ')
      return true;
    if (record_size == 0) parser.record.line = line;
    record_size += piece.size();
    if (record_size > longest_record)
      throw error(parser.record.line, "a row is over 1 MB long; is a quote left open?");
    if (!parser.feed(piece)) return true;
    record_size = 0;
    const std::vector<std::string>& cells = parser.record.cells;
    if (!std::ranges::all_of(cells, is_utf8))
      throw error(parser.record.line, "the text is not UTF-8; save the file as CSV in UTF-8");
    return std::ranges::all_of(cells, &std::string::empty) || visit(parser.record);
  };

  std::ifstream file{path_, std::ios::binary};
  std::string buffer(1 << 16, '\0');
  char last = 0;
  for (std::uintmax_t done = 0; done < size_; done += buffer.size()) {
    buffer.resize(std::min<std::uintmax_t>(buffer.size(), size_ - done));
    if (!file.read(buffer.data(), std::ssize(buffer))) throw error("it has changed meanwhile");
    std::string_view rest = buffer;
    if (done == 0 && rest.starts_with(byte_order_mark)) rest.remove_prefix(byte_order_mark.size());
    while (!rest.empty()) {
      const auto end = std::ranges::find_if(rest, [](char c) { return c == '\n' || c == '\r'; });
      const std::string_view piece = rest.substr(0, end - rest.begin() + 1);
      if (!take(piece)) return;
      if (piece.back() == '\r' || (piece.back() == '\n' && !(piece.size() == 1 && last == '\r')))
        ++line;
      last = piece.back();
      rest.remove_prefix(piece.size());
    }
  }
  if (take("\n") && parser.is_in_quotes()) throw error(parser.record.line, "a quote is left open");
}

}  // namespace logs
