#pragma once

#include <ostream>
#include <rpg/check/check.hpp>
#include <string>
#include <vector>

namespace logs {

/// A row, and what to call it on the axis.
struct Tick {
  rpg::Index row = 0;
  std::string label;
};

/// Draws each column of a log as SVG, with its false readings and their estimates marked.
void draw(std::ostream& svg, const Eigen::MatrixXd& log, const rpg::CheckedLog& checked,
          const std::vector<std::string>& names, const std::vector<Tick>& ticks);

}  // namespace logs
