#include "logs/times.hpp"

#include <algorithm>
#include <cctype>
#include <ctime>

namespace logs {
namespace {

/// Moves `text` past a part that strptime reads, and changes nothing if there is none.
bool take(const char*& text, const char* format, std::tm& fields) {
  std::tm read = fields;
  const char* rest = strptime(text, format, &read);
  if (rest == nullptr) return false;
  text = rest;
  fields = read;
  return true;
}

/// The seconds since midnight in UTC, if that is all the rest of the text.
std::optional<double> time_of_day(const char* text) {
  std::tm fields{};
  if (!take(text, "%H:%M:%S", fields) && !take(text, "%H.%M.%S", fields) &&
      !take(text, "%H:%M", fields))
    return {};
  double seconds = 60 * fields.tm_min + fields.tm_sec;
  if (*text == '.' || *text == ',') {
    for (double unit = 0.1; std::isdigit(static_cast<unsigned char>(*++text)) != 0; unit /= 10)
      seconds += unit * (*text - '0');
  }
  int hour = fields.tm_hour;
  if (take(text, " AM", fields) || take(text, " am", fields)) hour %= 12;
  if (take(text, " PM", fields) || take(text, " pm", fields)) hour = hour % 12 + 12;
  if (!take(text, " UTC", fields)) take(text, " GMT", fields);
  take(text, " %z", fields);
  if (*text != '\0') return {};
  return 3600 * hour + seconds - static_cast<double>(fields.tm_gmtoff);
}

}  // namespace

std::vector<TimeFormat> TimeFormat::all() {
  std::vector<TimeFormat> formats{{""}, {"%b %d, %Y"}, {"%b %d %Y"}, {"%a, %d %b %Y"}};
  for (const std::string gap : {"-", "/", ".", " "}) {
    for (const std::string month : {"%m", "%b"}) {
      if (gap == " " && month == "%m") continue;
      const auto add = [&](const std::string& a, const std::string& b, const std::string& c) {
        formats.push_back({std::string{a}.append(gap).append(b).append(gap).append(c)});
      };
      add("%Y", month, "%d");
      for (const std::string year : {"%Y", "%y"}) {
        add("%d", month, year);
        add(month, "%d", year);
      }
    }
  }
  return formats;
}

std::optional<double> TimeFormat::seconds(const std::string& cell) const {
  const char* text = cell.c_str();
  if (!has_date()) return time_of_day(text);
  std::tm fields{};
  constexpr int year_1000 = 1000 - 1900;  // %Y would also read the 24 of 2024 as a year.
  if (!take(text, date.c_str(), fields) || fields.tm_year < year_1000) return {};
  const auto midnight = static_cast<double>(timegm(&fields));
  if (*text == '\0') return midnight;
  if (*text != ' ' && *text != 'T' && *text != ',') return {};
  const std::optional<double> clock = time_of_day(text + 1);
  return clock ? std::optional{midnight + *clock} : std::nullopt;
}

bool is_time(const std::string& cell) {
  static const std::vector<TimeFormat> formats = TimeFormat::all();
  return std::ranges::any_of(
      formats, [&](const TimeFormat& format) { return format.seconds(cell).has_value(); });
}

}  // namespace logs
