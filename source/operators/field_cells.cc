#include "operators/field_cells.h"

#include <limits>

#include "geometry/control_net.h"

namespace SoftIGA::internal
{
  namespace
  {
    constexpr double epsilon = std::numeric_limits<double>::epsilon();

    /** Up to this width, three points a direction show the shape of a span. */
    constexpr double small_width = 0.26;

    /** Gauss's rule of @p n points on [0, 1]. */
    const LineRule &
    unit_rule(const unsigned int n)
    {
      static const std::vector<LineRule> rules = [] {
        const SplineBasis     basis(KnotVector::uniform(1, 1),
                                {{BoundaryCondition::neumann,
                                      BoundaryCondition::neumann}});
        std::vector<LineRule> all;
        for (unsigned int k = 1; k <= max_degree + 4; ++k)
          all.push_back(gauss_rule(basis, k, 0));
        return all;
      }();
      return rules.at(n - 1);
    }

    unsigned int
    largest_of(const Coordinates &values)
    {
      return std::max_element(values.begin(), values.end()) - values.begin();
    }

    /** A knot of the map that lies well inside the @p cell along @p d. */
    std::optional<double>
    knot_within(const NurbsPatch &patch, const Cell &cell, const unsigned int d)
    {
      const std::vector<double> &knots = patch.knot_vector(d).break_points();
      const double               rim   = 1e-4 * cell.width(d);
      const auto                 first =
        std::upper_bound(knots.begin(), knots.end(), cell.lower[d] + rim);
      const auto last =
        std::lower_bound(first, knots.end(), cell.upper[d] - rim);
      return first == last ? std::nullopt :
                             std::optional(first[(last - first) / 2]);
    }
  } // namespace

  Cell
  Cell::whole(const unsigned int dimension)
  {
    Cell cell;
    std::fill_n(cell.upper.begin(), dimension, 1.);
    return cell;
  }

  Coordinates
  Cell::at(const double fraction) const
  {
    Coordinates xi;
    for (unsigned int d = 0; d < 3; ++d)
      xi[d] = lower[d] + fraction * width(d);
    return xi;
  }

  Cell
  Cell::part(const unsigned int d, const double a, const double b) const
  {
    Cell cell     = *this;
    cell.lower[d] = a;
    cell.upper[d] = b;
    return cell;
  }

  CellRule::CellRule(const Cell        &cell,
                     const unsigned int dimension,
                     const unsigned int n_points)
  {
    points.fill({0.});
    weights.fill({1.});
    for (unsigned int d = 0; d < dimension; ++d)
      {
        const double       h    = cell.width(d);
        const unsigned int axis = axis_of(d, dimension);
        const LineRule    &unit = unit_rule(h > 0. ? n_points : 1);
        points[axis]            = unit.points;
        weights[axis]           = unit.weights;
        for (double &xi : points[axis])
          xi = cell.lower[d] + xi * h;
        for (double &weight : weights[axis])
          weight *= h > 0. ? h : 1.;
      }
  }

  FieldCells::FieldCells(const NurbsPatch  &patch,
                         const Region      &region,
                         const ScalarField &field,
                         const double       time,
                         const std::size_t  n_patches)
    : patch(patch)
    , field(field)
    , time(time)
    , bounds(FieldBounds::of(field, region.number, time))
    , extent(region.extent)
    , largest_sampled(static_cast<double>(n_patches) / 255.)
  {
    const ControlNet net(patch);
    for (unsigned int d = 0; d < 3; ++d)
      hull[d] = {net.box.lower[d], net.box.upper[d]};
    for (unsigned int d = 0; d < patch.dimension(); ++d)
      resolution[d] = 64. * epsilon * std::max(1., extent / net.extent(d));
  }

  Coordinates
  FieldCells::point(const Coordinates &xi) const
  {
    if (!patch.box_lengths())
      return patch.evaluate(xi).point;
    Coordinates x = {};
    for (unsigned int d = 0; d < patch.dimension(); ++d)
      x[d] = xi[d] * hull[d].upper;
    return x;
  }

  double
  FieldCells::value(const Coordinates &xi) const
  {
    return field(point(xi), time);
  }

  FieldBounds::Cell
  FieldCells::sample(const Cell &cell) const
  {
    // The rim stays out, so that a jump on it does not count.
    const unsigned int dim = patch.dimension();
    FieldBounds::Cell  result;
    result.size     = {{1, 1, 1}};
    result.is_small = true;
    Grid grid       = {{{0.}, {0.}, {0.}}};
    for (unsigned int d = 0; d < dim; ++d)
      {
        const double         rim = std::min(resolution[d], cell.width(d) / 4.);
        std::vector<double> &points = grid[axis_of(d, dim)];
        points                      = {cell.lower[d]};
        if (rim > 0.)
          points = {cell.lower[d] + rim, cell.at(0.5)[d], cell.upper[d] - rim};
        result.size[d]  = points.size();
        result.is_small = result.is_small && cell.width(d) <= small_width &&
                          !knot_within(patch, cell, d);
      }

    std::optional<GridGeometry> geometry;
    if (!patch.box_lengths())
      geometry.emplace(patch, grid);
    for_each_index(result.size, [&](const GridIndex &index) {
      GridIndex   q  = {};
      Coordinates xi = {};
      for (unsigned int d = 0; d < dim; ++d)
        {
          q[axis_of(d, dim)] = index[d];
          xi[d]              = grid[axis_of(d, dim)][index[d]];
        }
      if (geometry && q[0] == 0)
        geometry->move_to(q[1], q[2]);
      const Coordinates x = geometry ? geometry->point(q[0]) : point(xi);
      for (unsigned int i = 0; i < 3; ++i)
        result.points[i][flat_index(index, result.size)] = x[i];
    });

    result.box = hull;
    for (unsigned int i = 0; i < dim && (result.is_small || !geometry); ++i)
      {
        const Interval near =
          FieldBounds::enclose(result.points[i], result.size);
        result.box[i] = {std::max(near.lower, hull[i].lower),
                         std::min(near.upper, hull[i].upper)};
        // A coordinate that only rounding moves is constant.
        if (near.width() < 8. * epsilon * extent)
          {
            result.points[i].fill(result.points[i][0]);
            result.box[i] = {result.points[i][0], result.points[i][0]};
          }
      }
    return result;
  }

  std::array<double, 4>
  FieldCells::means(const Cell &cell, const unsigned int n_points) const
  {
    const CellRule        rule(cell, patch.dimension(), n_points);
    GridGeometry          geometry(patch, rule.points);
    std::vector<double>   values(geometry.line_length());
    std::array<double, 5> sums = {};
    for (std::size_t qz = 0; qz < rule.points[2].size(); ++qz)
      for (std::size_t qy = 0; qy < rule.points[1].size(); ++qy)
        {
          geometry.move_to(qy, qz);
          field.evaluate(values.size(), geometry.points(), time, values.data());
          for (std::size_t q = 0; q < values.size(); ++q)
            {
              const double weight =
                rule.weights[0][q] * rule.weights[1][qy] * rule.weights[2][qz];
              sums[0] += weight * std::abs(values[q]);
              sums[1] += weight / std::abs(values[q]);
              sums[2] += weight * values[q];
              sums[3] += weight * values[q] * values[q];
              sums[4] += weight;
            }
        }
    return {{sums[0] / sums[4],
             sums[1] / sums[4],
             sums[2] / sums[4],
             sums[3] / sums[4]}};
  }

  void
  FieldCells::compare_rules(Finding &finding) const
  {
    double share = 1.;
    for (unsigned int d = 0; d < 3; ++d)
      share *= finding.cell.width(d) > 0. ? finding.cell.width(d) : 1.;
    finding.is_rough = true;
    finding.range    = {-HUGE_VAL, HUGE_VAL};
    if (share > largest_sampled && finding.direction)
      return;
    // |f| has a kink wherever a smooth f changes sign. The squares see what
    // cancels in the mean, and have twice the frequency.
    const auto   coarse = means(finding.cell, 4), fine = means(finding.cell, 6);
    const double gap =
      std::max(std::abs(coarse[2] - fine[2]),
               std::abs(std::sqrt(coarse[3]) - std::sqrt(fine[3])) -
                 1e-3 * fine[0]);
    finding.centre   = fine[0];
    finding.range    = {fine[0], fine[0] + gap};
    finding.is_rough = gap > 1e-6 * fine[0];
  }

  FieldCells::Finding
  FieldCells::examine(const Cell &cell) const
  {
    const FieldBounds::Cell samples = sample(cell);
    Finding finding{bounds ? bounds->examine(samples) : FieldBounds::Verdict{},
                    cell,
                    false,
                    {},
                    0.,
                    1.};

    Coordinates widths = {};
    for (unsigned int d = 0; d < patch.dimension(); ++d)
      if (samples.size[d] > 1)
        {
          Coordinates chord;
          GridIndex   index = {
              {samples.size[0] / 2, samples.size[1] / 2, samples.size[2] / 2}};
          for (unsigned int i = 0; i < 3; ++i)
            chord[i] =
              samples.points[i][flat_index(moved(index, d, 1), samples.size)] -
              samples.points[i][flat_index(moved(index, d, 0), samples.size)];
          finding.measure *= 2. * length(chord);
          widths[d] = cell.width(d);
        }

    // A large cell of a curved patch is bounded by the hull of all of it.
    finding.is_rough = finding.cause.has_value();
    unsigned int d   = largest_of(widths);
    if (finding.is_rough && !samples.is_small && !patch.box_lengths())
      {
        finding.cause.reset();
        for (unsigned int e = 0; e < patch.dimension(); ++e)
          if (widths[d] <= small_width && knot_within(patch, cell, e))
            d = e;
      }
    else if (finding.variation[largest_of(finding.variation)] > 0.)
      d = largest_of(finding.variation);
    if (widths[d] > 16. * resolution[d])
      finding.direction = d;
    finding.middle = knot_within(patch, cell, d).value_or(cell.at(0.5)[d]);
    if (!bounds)
      compare_rules(finding);
    return finding;
  }

  void
  FieldCells::for_each_block(
    const Cell                                       &within,
    const std::array<const std::vector<double> *, 3> &lines,
    const std::function<void(const Finding &)>       &visit) const
  {
    const Finding finding = examine(within);
    for (unsigned int k = 0; k < patch.dimension() && finding.is_rough; ++k)
      {
        const unsigned int d =
          (finding.direction.value_or(0) + k) % patch.dimension();
        const auto first =
          std::upper_bound(lines[d]->begin(), lines[d]->end(), within.lower[d]);
        const auto last =
          std::lower_bound(first, lines[d]->end(), within.upper[d]);
        if (first == last)
          continue;
        const double middle = first[(last - first) / 2];
        for_each_block(within.part(d, within.lower[d], middle), lines, visit);
        for_each_block(within.part(d, middle, within.upper[d]), lines, visit);
        return;
      }
    visit(finding);
  }

  std::optional<FieldCells::Crossing>
  FieldCells::find_crossing(const Finding &finding) const
  {
    const Cell        &cell = finding.cell;
    const unsigned int d    = finding.direction.value();
    if (!finding.cause || !finding.cause->level)
      return {};

    const auto is_below = [&](Coordinates xi, const double position) {
      xi[d] = std::clamp(position, 0., 1.);
      return bounds->gap(*finding.cause, point(xi)) < 0.;
    };
    Coordinates xi = cell.at(0.5);
    double a = cell.lower[d] + resolution[d], b = cell.upper[d] - resolution[d];
    const bool starts_below = is_below(xi, a);
    if (is_below(xi, xi[d]) != starts_below)
      b = xi[d];
    else if (is_below(xi, b) == starts_below)
      return {};
    while (b - a > resolution[d] / 32.)
      (is_below(xi, (a + b) / 2.) == starts_below ? a : b) = (a + b) / 2.;
    xi[d] = (a + b) / 2.;

    // A geometry file of seven digits has lines that are not quite straight.
    GridIndex size   = {{1, 1, 1}};
    double    across = 0.;
    for (unsigned int e = 0; e < 3; ++e)
      if (e != d && cell.width(e) > 0.)
        {
          size[e] = 2;
          across =
            across > 0. ? std::min(across, cell.width(e)) : cell.width(e);
        }
    for (const double tilt : {0., 1e-9, 1e-7, 4e-6})
      {
        const double margin     = 4. * resolution[d] + tilt * across;
        bool         is_aligned = true;
        for_each_index(size, [&](const GridIndex &index) {
          Coordinates corner = xi;
          for (unsigned int e = 0; e < 3; ++e)
            corner[e] = cell.at(index[e] == 0 ? 0.01 : 0.97)[e];
          is_aligned = is_aligned && is_below(corner, xi[d] - margin) !=
                                       is_below(corner, xi[d] + margin);
        });
        if (is_aligned)
          return Crossing{xi, margin, true};
      }
    return Crossing{xi, 4. * resolution[d], false};
  }

  std::array<Cell, 2>
  FieldCells::split(const Finding                 &finding,
                    const std::optional<Crossing> &crossing)
  {
    const Cell        &cell = finding.cell;
    const unsigned int d    = finding.direction.value();
    double             a = finding.middle, b = a;
    if (crossing && crossing->is_aligned)
      {
        // A part that its margin would use up keeps half of its width.
        const double at = crossing->xi[d];
        a = std::max(at - crossing->margin, (cell.lower[d] + at) / 2.);
        b = std::min(at + crossing->margin, (at + cell.upper[d]) / 2.);
      }
    return {{cell.part(d, cell.lower[d], a), cell.part(d, b, cell.upper[d])}};
  }
} // namespace SoftIGA::internal
