#include "logs/picture.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <tuple>

#include "logs/cells.hpp"

namespace logs {
namespace {

using rpg::Index;

constexpr int left = 80;
constexpr int width = 1100;
constexpr int height = 80;  // of a panel
constexpr int pitch = 112;  // from one panel to the next
constexpr const char* sound_colour = "#444";
constexpr const char* false_colour = "#d55e00";
constexpr const char* mended_colour = "#0072b2";
constexpr const char* doubt_colour = "#e6c200";

void write_text(std::ostream& svg, int x, int y, const std::string& text,
                const char* anchor = "start", const char* colour = "black") {
  svg << "<text x='" << x << "' y='" << y << "' text-anchor='" << anchor << "' fill='" << colour
      << "'>";
  for (const char c : text) {
    if (c == '<' || c == '&' || c == '>') {
      svg << "&#" << int{c} << ';';
    } else {
      svg << (static_cast<unsigned char>(c) < ' ' ? ' ' : c);
    }
  }
  svg << "</text>\n";
}

int x_of(Index row, Index rows) {
  return left + static_cast<int>(row * width / std::max<Index>(rows - 1, 1));
}

/// The panel of one column. Its scale fits the mended values, and a reading beyond lies on its rim.
class Panel {
 public:
  Panel(std::ostream& svg, const Eigen::Ref<const Eigen::VectorXd>& mended, int top)
      : svg_{svg}, rows_{mended.size()}, top_{top} {
    for (const double value : mended)
      low_ = std::fmin(low_, value), high_ = std::fmax(high_, value);
  }

  void draw_frame(const std::string& name) const {
    svg_ << "<rect x='" << left << "' y='" << top_ << "' width='" << width << "' height='" << height
         << "' fill='none' stroke='#ccc'/>\n";
    write_text(svg_, left, top_ - 5, name);
    write_text(svg_, left - 5, y_of(high_) + 4, number_cell(high_, 5), "end");
    if (low_ < high_) write_text(svg_, left - 5, y_of(low_) + 4, number_cell(low_, 5), "end");
  }

  void shade(const std::vector<rpg::LogFinding>& findings, Index column) const {
    std::set<std::tuple<int, int, bool>> spans;
    for (const rpg::LogFinding& finding : findings) {
      if (finding.column == column)
        spans.emplace(x_of(finding.first, rows_), x_of(finding.last, rows_), finding.mended);
    }
    svg_ << "<g opacity='0.2'>\n";
    for (const auto& [from, to, mended] : spans) {
      svg_ << "<rect x='" << from - 1 << "' y='" << top_ << "' width='" << to - from + 2
           << "' height='" << height << "' fill='" << (mended ? false_colour : doubt_colour)
           << "'/>\n";
    }
    svg_ << "</g>\n";
  }

  /// Draws value_at(row) where that is not NaN, by its least and greatest value in each pixel.
  template <class Value>
  void plot(const char* colour, const Value& value_at) const {
    svg_ << "<path fill='none' stroke-linecap='round' stroke-linejoin='round' stroke='" << colour
         << "' d='";
    bool is_joined = false;
    for (Index t = 0; t < rows_;) {
      const int x = x_of(t, rows_);
      double least = NAN;
      double most = NAN;
      for (; t < rows_ && x_of(t, rows_) == x; ++t)
        least = std::fmin(least, value_at(t)), most = std::fmax(most, value_at(t));
      if (!std::isnan(least))
        svg_ << (is_joined ? 'L' : 'M') << x << ' ' << y_of(least) << 'V' << y_of(most);
      is_joined = !std::isnan(least);
    }
    svg_ << "'/>\n";
  }

 private:
  int y_of(double value) const {
    const double share = (value - low_) / (high_ - low_);
    const double place = std::isnan(share) ? 0.5 : std::clamp(0.08 + 0.84 * share, 0.0, 1.0);
    return top_ + static_cast<int>(std::lround((1 - place) * height));
  }

  std::ostream& svg_;
  Index rows_;
  int top_;
  double low_ = NAN;
  double high_ = NAN;
};

}  // namespace

void draw(std::ostream& svg, const Eigen::MatrixXd& log, const rpg::CheckedLog& checked,
          const std::vector<std::string>& names, const std::vector<Tick>& ticks) {
  constexpr int first_top = 70;
  const int bottom = first_top + pitch * static_cast<int>(log.cols());
  svg << "<svg xmlns='http://www.w3.org/2000/svg' width='" << width + 2 * left << "' height='"
      << bottom
      << "' font-family='sans-serif' font-size='12'>\n<rect width='100%' height='100%' "
         "fill='white'/>\n";
  write_text(svg, left, 18, "sound readings", "start", sound_colour);
  write_text(svg, left + 120, 18, "false readings", "start", false_colour);
  write_text(svg, left + 240, 18, "their estimates", "start", mended_colour);
  write_text(svg, left + 360, 18, "doubted, and left as they are", "start", "#8a7400");
  for (const Tick& tick : ticks) {
    for (const int y : {42, bottom - 14})
      write_text(svg, x_of(tick.row, log.rows()), y, tick.label, "middle");
  }
  for (Index j = 0; j < log.cols(); ++j) {
    const Panel panel{svg, checked.mended.col(j), first_top + pitch * static_cast<int>(j)};
    panel.shade(checked.findings, j);
    panel.plot(sound_colour, [&](Index t) { return checked.mask(t, j) ? NAN : log(t, j); });
    panel.plot(false_colour, [&](Index t) { return checked.mask(t, j) ? log(t, j) : NAN; });
    panel.plot(mended_colour,
               [&](Index t) { return checked.mask(t, j) ? checked.mended(t, j) : NAN; });
    panel.draw_frame(names[j]);
  }
  svg << "</svg>\n";
}

}  // namespace logs
