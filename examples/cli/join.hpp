#pragma once

#include <string>
#include <vector>

namespace cli {

inline std::string join(const std::vector<std::string>& names, const std::string& separator) {
  std::string all;
  for (const std::string& name : names) all += (all.empty() ? "" : separator) + name;
  return all;
}

}  // namespace cli
