// Whose each line of an archive is, and of which day: all that is needed to sort it by object.
#pragma once

#include <algorithm>
#include <cctype>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace yarkocpp::text {

constexpr std::size_t kLongestRecord = 10'000;  // as MAX_LINE_LENGTH in text/decoding.py

// The delimiter is 0 for the MPC's 80 columns. Cells count from 0.
struct RecordLayout {
  char delimiter;
  bool quoted;
  std::vector<int> name_cells;
  int time_cell;
};

struct RecordKey {
  std::size_t size;  // with its newline
  int lines;
  std::int32_t day;  // as YYYYMMDD; 0 unless the record is of the usual form
};

// "2024-01-31" with any one character between the numbers.
inline std::int32_t leading_day(std::string_view text) {
  if (text.size() < 10) return 0;
  std::int32_t day = 0;
  for (std::size_t at = 0; at < 10; ++at) {
    const bool is_digit = text[at] >= '0' && text[at] <= '9';
    if (is_digit == (at == 4 || at == 7)) return 0;
    if (is_digit) day = 10 * day + (text[at] - '0');
  }
  const int month = day / 100 % 100;
  return month >= 1 && month <= 12 && day % 100 >= 1 && day % 100 <= 31 ? day : 0;
}

inline bool is_ades_header(std::string_view line) {
  constexpr std::string_view word = "obstime";
  const auto same = [](unsigned char a, char b) { return std::tolower(a) == b; };
  return std::search(line.begin(), line.end(), word.begin(), word.end(), same) != line.end();
}

// The first record of `text`, which ends with a newline. `label` becomes its columns 1-12.
inline RecordKey fixed_width_key(std::string_view text, std::string& label) {
  const std::string_view line = text.substr(0, text.find('\n'));
  label = line.substr(0, 12);
  const bool is_one_record = line.size() >= 26 && line.size() < 96 && line[25] == '.';
  return {line.size() + 1, 1, is_one_record ? leading_day(line.substr(15)) : 0};
}

// Likewise; `label` becomes its name cells, with a newline after each. The size is 0 if the record
// goes on beyond `text`, inside quotation marks.
inline RecordKey delimited_key(std::string_view text, const RecordLayout& layout, bool is_last,
                               std::vector<std::string_view>& cells, std::string& label) {
  const std::size_t first_line = text.find('\n') + 1;
  const RecordKey unusual{first_line, 1, 0};
  label.clear();
  cells.clear();
  const char first = text[text.find_first_not_of(" \t\"")];
  if (first == '#' || first == '!' || first_line > kLongestRecord) return unusual;
  std::size_t at = 0, start = 0;
  int lines = 1;
  for (bool in_quotes = false, may_open = true;; ++at) {
    if (at == text.size()) return is_last ? unusual : RecordKey{0, 0, 0};
    if (at > kLongestRecord) return unusual;
    const char c = text[at];
    if (c == '"' && layout.quoted && (in_quotes || may_open)) {
      in_quotes = !in_quotes;
      may_open = true;  // a doubled mark
    } else if (in_quotes) {
      lines += c == '\n';
    } else if (c == layout.delimiter || c == '\n') {
      cells.push_back(text.substr(start, at - start));
      if (c == '\n') break;
      start = at + 1;
      may_open = true;
    } else {
      may_open = may_open && c == ' ';
    }
  }
  const auto cell = [&](int index) {
    if (index < 0 || index >= std::ssize(cells)) return std::string_view();
    const std::string_view padded = cells[index];
    const std::size_t begin = padded.find_first_not_of(" \"");
    if (begin == std::string_view::npos) return std::string_view();
    return padded.substr(begin, padded.find_last_not_of(" \"") + 1 - begin);
  };
  for (int index : layout.name_cells) (label += cell(index)) += '\n';
  return {at + 1, lines, leading_day(cell(layout.time_cell))};
}

}  // namespace yarkocpp::text
