#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "isobandit/detail/heartbeat.hpp"
#include "isobandit/detail/rows/large_pages.hpp"
#include "isobandit/detail/rows/sort_rows.hpp"
#include "isobandit/detail/search.hpp"
#include "isobandit/detail/surfaces/cloud.hpp"
#include "isobandit/detail/surfaces/fit_guide.hpp"

namespace isobandit::detail {

using Place = std::array<std::size_t, 3>;  ///< With two covariates, the last entry is 0.

template <class Visitor>
void for_each_place(Place extent, const Visitor& visit) {
  for (std::size_t i = 0; i < extent[0]; ++i) {
    for (std::size_t j = 0; j < extent[1]; ++j) {
      for (std::size_t k = 0; k < extent[2]; ++k) visit(Place{i, j, k});
    }
  }
}

inline std::size_t offset_of(Place place, Place extent) {
  return (((place[0] * extent[1]) + place[1]) * extent[2]) + place[2];
}

/// The boxes of one shape. Each is known by its top cell, and spans four cells on each axis, or as
/// many as there are below that.
struct BoxShape {
  static constexpr std::size_t side = 4;

  Place coarseness;  ///< A cell spans 2^coarseness slabs.
  Place cells;
  Place padded;  ///< With room for boxes past the top, which are filled and never read.
  std::vector<std::size_t> reach;  ///< From a cell to the boxes that hold it.

  BoxShape(Place given, Place slabs) : coarseness(given), cells(), padded() {
    Place box{};
    for (std::size_t a = 0; a < 3; ++a) {
      cells[a] = slabs[a] >> coarseness[a];
      box[a] = (std::min)(side, cells[a]);
      padded[a] = cells[a] + box[a] - 1;
    }
    for_each_place(box, [&](Place step) { reach.push_back(offset_of(step, padded)); });
  }

  [[nodiscard]] std::size_t size() const { return padded[0] * padded[1] * padded[2]; }

  [[nodiscard]] std::size_t cell_of(std::array<std::uint8_t, 3> slab) const {
    return offset_of({std::size_t{slab[0]} >> coarseness[0], std::size_t{slab[1]} >> coarseness[1],
                      std::size_t{slab[2]} >> coarseness[2]},
                     padded);
  }

  [[nodiscard]] Place top_slab(Place box) const {
    for (std::size_t a = 0; a < 3; ++a) box[a] = ((box[a] + 1) << coarseness[a]) - 1;
    return box;
  }
};

/// Rows by rising y, with each axis cut by rank into slabs. With a `sign` of -1, the covariates and
/// y are negated, so that lower bounds serve as upper ones.
struct Slabs {
  struct Row {
    double x;  ///< The value of y, under the name that the sort reads.
    double count;
    std::array<std::uint8_t, 3> slab;
    bool operator<(const Row& other) const {
      return x < other.x || (x == other.x && count < other.count);
    }
  };

  std::size_t depth;  ///< How many times the slabs can be paired.
  Place extent{1, 1, 1};
  std::vector<std::vector<double>> tops;  ///< By axis, each slab's greatest value.
  std::vector<Row> rows;
  double counted = 0;

  Slabs(const Cloud& cloud, double sign, Heartbeat& heartbeat) : depth(cloud.width() == 2 ? 6 : 3) {
    std::vector<Row> given = room_for<Row>(cloud.rows.size());
    for (const Cloud::Row& row : cloud.rows) {
      given.push_back({sign * row.y, row.weight, {}});
      counted += row.weight;
    }
    for (std::size_t a = 0; a < cloud.width(); ++a) {
      const auto along = [&](const Cloud::Row& row) { return sign * cloud.point(row.point)[a]; };
      heartbeat.count(given.size());
      extent[a] = BoxShape::side << depth;
      tops.push_back(weighted_quantiles(cloud, extent[a], along));
      for (std::size_t i = 0; i < given.size(); ++i) {
        const double value = along(cloud.rows[i]);
        given[i].slab[a] = static_cast<std::uint8_t>(
            count_leading(tops[a], [&](double top) { return top < value; }));
      }
    }
    rows = sorted_rows(given.size(), [&](std::size_t i) { return given[i]; });
    pool_by_cell();
  }

  /// The coarsest shape, and all whose boxes hold `usual` rows or more on average.
  [[nodiscard]] std::vector<BoxShape> shapes(double usual) const {
    std::vector<BoxShape> result;
    const std::size_t last = tops.size() > 2 ? depth : 0;
    for_each_place({depth + 1, depth + 1, last + 1}, [&](Place halvings) {
      const std::size_t parts = std::size_t{1} << (halvings[0] + halvings[1] + halvings[2]);
      if (parts > 1 && counted < usual * static_cast<double>(parts)) return;
      result.emplace_back(Place{depth - halvings[0], depth - halvings[1], last - halvings[2]},
                          extent);
    });
    return result;
  }

  /// For each box, the sum of its rows' counts times term(y).
  template <class Term>
  [[nodiscard]] std::vector<double> sums(const BoxShape& shape, const Term& term) const {
    return sums_of(rows, shape, term);
  }

  /// For each box, how many rows it holds.
  [[nodiscard]] std::vector<double> sizes(const BoxShape& shape) const {
    return sums_of(occupied_, shape, [](double /*y*/) { return 1.0; });
  }

 private:
  template <class Term>
  static std::vector<double> sums_of(const std::vector<Row>& some, const BoxShape& shape,
                                     const Term& term) {
    std::vector<double> of_cells(shape.size());
    for (const Row& row : some) of_cells[shape.cell_of(row.slab)] += row.count * term(row.x);
    std::vector<double> of_boxes(shape.size());
    for_each_place(shape.cells, [&](Place place) {
      const std::size_t cell = offset_of(place, shape.padded);
      for (const std::size_t step : shape.reach) of_boxes[cell + step] += of_cells[cell];
    });
    return of_boxes;
  }

  void pool_by_cell() {
    std::vector<std::uint32_t> after_place(extent[0] * extent[1] * extent[2]);  // In `occupied_`.
    for (const Row& row : rows) {
      std::uint32_t& after =
          after_place[offset_of({row.slab[0], row.slab[1], row.slab[2]}, extent)];
      if (after == 0) {
        occupied_.push_back({0, 0, row.slab});
        after = static_cast<std::uint32_t>(occupied_.size());
      }
      occupied_[after - 1].count += row.count;
    }
  }

  std::vector<Row> occupied_;  ///< One row for each of the finest cells that has any.
};

}  // namespace isobandit::detail
