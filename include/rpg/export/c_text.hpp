#pragma once

#include <array>
#include <charconv>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

namespace rpg::detail {

/// Builds C source. In all that it is given, a $ stands for the start of the names.
class CText {
 public:
  explicit CText(std::string prefix) : prefix_{std::move(prefix)} {}

  const std::string& text() const { return text_; }

  CText& operator<<(std::string_view code) {
    for (const char c : code) {
      if (c == '$') {
        text_ += prefix_;
      } else {
        text_ += c;
      }
    }
    return *this;
  }

  /// A whole number that can size an array.
  void constant(std::string_view name, std::ptrdiff_t value) {
    *this << "#define $_" << name << " " << std::to_string(value) << "\n";
  }

  template <class Number>
  void number(std::string_view name, Number value) {
    *this << "static const " << type_name<Number>() << " $_" << name << " = " << literal(value)
          << ";\n";
  }

  /// The elements of a container in the order of their addresses, and so a matrix by columns.
  template <class Values>
  void array(std::string_view name, const Values& values) {
    constexpr std::size_t width = 100;
    using Number = std::remove_cvref_t<decltype(*values.data())>;
    const auto size = static_cast<std::size_t>(values.size());
    *this << "static const " << type_name<Number>() << " $_" << name << "[" << std::to_string(size)
          << "] = {";
    std::size_t column = width;
    for (std::size_t i = 0; i < size; ++i) {
      const std::string word = std::string{" "}.append(literal(values.data()[i])).append(",");
      if (column + word.size() > width) {
        text_ += "\n ";
        column = 1;
      }
      text_ += word;
      column += word.size();
    }
    text_ += "\n};\n";
  }

 private:
  template <class Number>
  static std::string_view type_name() {
    return std::same_as<Number, float> ? "float" : std::same_as<Number, double> ? "double" : "int";
  }

  /// The fewest digits that read back as the same bits, whatever the locale.
  template <class Number>
  static std::string literal(Number value) {
    if constexpr (std::integral<Number>) {
      return std::to_string(value);
    } else {
      if (std::isnan(value)) return "NAN";
      if (std::isinf(value)) return value > 0 ? "INFINITY" : "-INFINITY";
      std::array<char, 32> digits{};
      std::string text{digits.data(),
                       std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr};
      if (text.find_first_of(".e") == std::string::npos) text += ".0";
      return std::same_as<Number, float> ? text + 'f' : text;
    }
  }

  std::string prefix_;
  std::string text_;
};

}  // namespace rpg::detail
