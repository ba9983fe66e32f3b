#pragma once

#include <rpg/check/table.hpp>
#include <rpg/core/thread_pool.hpp>

namespace rpg::detail::logs {

/// Finds the readings that lie apart from the rest of their column, and that no other column bears
/// out: error codes, and erratic stretches. It makes them NaN, and keeps the profiles up to date.
Suspects take_out_codes(Table& table, ThreadPool& pool);

}  // namespace rpg::detail::logs

#ifndef RPG_COMPILED
#include <rpg/check/codes.ipp>
#endif
