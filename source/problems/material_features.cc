#include "problems/material_features.h"

#include <deque>
#include <tuple>

#include "geometry/sampling.h"

namespace SoftIGA::internal
{
  namespace
  {
    using Features = std::vector<MaterialFeature>;
    using Finding  = FieldCells::Finding;
    using Crossing = FieldCells::Crossing;

    bool
    differ(const double a, const double b)
    {
      return std::abs(a - b) > 2e-3 * std::max(std::abs(a), std::abs(b));
    }

    /** Whether the values in a @p range may differ by this @p factor. */
    bool
    spans(const Interval &range, const double factor)
    {
      return range.most() > factor * range.least();
    }

    double
    value_at(const FieldCells  &field,
             Coordinates        xi,
             const unsigned int d,
             const double       position)
    {
      xi[d] = std::clamp(position, 0., 1.);
      return field.value(xi);
    }

    bool
    jumps_at(const FieldCells  &field,
             const Coordinates &xi,
             const unsigned int d,
             const double       margin)
    {
      return differ(value_at(field, xi, d, xi[d] - margin),
                    value_at(field, xi, d, xi[d] + margin));
    }

    /** The jump at @p xi, which is aligned if it goes on a little in the @p
     * cell. */
    MaterialFeature
    as_feature(const FieldCells  &field,
               const Cell        &cell,
               const Coordinates &xi,
               const unsigned int d,
               const double       margin)
    {
      bool is_aligned = true;
      for (unsigned int e = 0; e < field.patch.dimension(); ++e)
        {
          const auto goes_on = [&](const double step) {
            Coordinates beside = xi;
            beside[e] = std::clamp(xi[e] + step * cell.width(e), 0., 1.);
            return jumps_at(field, beside, d, margin);
          };
          is_aligned =
            is_aligned && (e == d || goes_on(1e-3) || goes_on(-1e-3));
        }
      return {xi, d, true, is_aligned, margin};
    }

    /**
     * Bisects from @p xi to the end of the @p cell, towards the larger change,
     * which fades unless there is a jump.
     */
    std::optional<MaterialFeature>
    find_jump(const FieldCells  &field,
              const Cell        &cell,
              Coordinates        xi,
              const unsigned int d)
    {
      double end      = std::min(cell.upper[d], 1. - 1e-9);
      double at_start = field.value(xi), at_end = value_at(field, xi, d, end);
      while (differ(at_start, at_end) && end - xi[d] > 1e-14)
        {
          const double middle = (xi[d] + end) / 2.,
                       value  = value_at(field, xi, d, middle);
          if (std::abs(value - at_start) > std::abs(value - at_end))
            std::tie(end, at_end) = std::pair(middle, value);
          else
            std::tie(xi[d], at_start) = std::pair(middle, value);
        }
      if (!differ(at_start, at_end) || end < xi[d])
        return {};
      return as_feature(field, cell, xi, d, 2e-10);
    }

    /** Calls visit(xi) at the starts of @p n lines a direction along @p d. */
    template <typename Visit>
    void
    for_each_line(const unsigned int dim,
                  const unsigned int d,
                  const unsigned int n,
                  const Visit       &visit)
    {
      ParameterGrid starts = {{{0.}, {0.}, {0.}}};
      for (unsigned int e = 0; e < dim; ++e)
        for (unsigned int i = 0; i < n && e != d; ++i)
          {
            starts[e].resize(n);
            starts[e][i] = (i + 0.47) / n;
          }
      for_each_point(starts, visit);
    }

    /** For C++ code, which we can only sample. */
    Features
    sample_jumps(const FieldCells &field, const std::size_t n_patches)
    {
      const unsigned int dim     = field.patch.dimension(),
                         n_lines = n_patches > 10 ? 2 : 5;
      const unsigned int n =
        std::max<std::size_t>(8, (4096 >> 3 * (dim - 1)) / n_patches);
      Features features;
      for (unsigned int d = 0; d < dim; ++d)
        for_each_line(dim, d, n_lines, [&](Coordinates xi) {
          for (unsigned int i = 0; i < n; ++i)
            {
              xi[d] = std::max(1. * i / n, 1e-9);
              if (const auto jump =
                    find_jump(field,
                              Cell::whole(dim).part(d, xi[d], (i + 1.) / n),
                              xi,
                              d))
                features.push_back(*jump);
            }
        });
      return features;
    }

    /**
     * Cuts the patch where comparisons flip along parameter lines. A cut is a
     * jump if the field differs across it, beside one of the final cells.
     */
    Features
    search_jumps(const FieldCells &field, const std::size_t n_splits)
    {
      struct Piece
      {
        Cell cell;

        /** The cuts that made its sides. */
        std::array<std::optional<Crossing>, 6> cuts;
      };
      Features features;

      // Whether an oblique crossing is a jump that cuts will not mend.
      const auto is_oblique_jump = [&](const Finding  &found,
                                       const Crossing &at) {
        const unsigned int d    = *found.direction;
        const auto         jump = jumps_at(field, at.xi, d, at.margin) ?
                                    as_feature(field, found.cell, at.xi, d, at.margin) :
                                    find_jump(field, found.cell, at.xi, d);
        if (jump && !jump->is_aligned)
          features.push_back(*jump);
        return jump && !jump->is_aligned;
      };

      std::deque<Piece> pieces = {{Cell::whole(field.patch.dimension()), {}}};
      for (std::size_t n = 0; !pieces.empty(); pieces.pop_front())
        {
          const Piece   piece = pieces.front();
          const Finding found = field.examine(piece.cell);
          bool          splits =
            found.may_jump && found.direction && spans(found.range, 1.002);
          if (splits && n >= n_splits)
            {
              splits = false;
              if (spans(found.range, 2.))
                features.push_back(
                  {piece.cell.at(0.5), *found.direction, false, false, 0.});
            }
          const auto crossing =
            splits ? field.find_crossing(found) : std::nullopt;
          if (crossing && !crossing->is_aligned)
            splits = !is_oblique_jump(found, *crossing) &&
                     spans(found.range, 1.25) &&
                     piece.cell.width(*found.direction) > 1e-9;

          if (splits)
            {
              const std::array<Cell, 2> parts =
                FieldCells::split(found, crossing);
              for (unsigned int end = 0; end < 2; ++end)
                {
                  pieces.push_back({parts[end], piece.cuts});
                  pieces.back().cuts[2 * *found.direction + 1 - end] =
                    crossing && crossing->is_aligned ? crossing : std::nullopt;
                }
              ++n;
            }
          for (unsigned int side = 0; side < 6 && !splits; ++side)
            if (const std::optional<Crossing> &cut = piece.cuts[side])
              {
                const unsigned int d  = side / 2;
                Coordinates        xi = piece.cell.at(0.5);
                xi[d]                 = cut->xi[d];
                if (jumps_at(field, xi, d, cut->margin))
                  features.push_back({xi, d, true, true, cut->margin});
              }
        }
      return features;
    }

    /**
     * Divides an @p element until the field is smooth on each part. If its own
     * @p n_points miss the mean, the parts that vary need to be elements.
     */
    void
    resolve(const FieldCells  &field,
            const Finding     &element,
            const unsigned int n_points,
            std::size_t       &n_splits_left,
            Features          &features)
    {
      std::deque<Finding>   parts = {element};
      std::array<double, 2> means = {};
      Features              lines;
      for (; !parts.empty(); parts.pop_front())
        {
          const Finding part    = parts.front();
          const bool    is_open = part.is_rough && (!field.is_expression() ||
                                                 spans(part.range, 1.01));
          if (is_open && part.direction && n_splits_left > 0)
            {
              --n_splits_left;
              for (const Cell &cell :
                   FieldCells::split(part, field.find_crossing(part)))
                parts.push_back(field.examine(cell));
              continue;
            }
          if (is_open)
            {
              // No mesh resolves a zero or a pole, and the user knows of it.
              if (part.direction && spans(part.range, 2.) &&
                  !spans(part.range, 1e12) && !spans(part.seen, 1.25))
                features.push_back(
                  {part.cell.at(0.5), *part.direction, false, false, 0.});
              return;
            }

          double share = 1.;
          for (unsigned int d = 0; d < field.patch.dimension(); ++d)
            share *= part.cell.width(d) / element.cell.width(d);
          const auto own = field.means(part.cell, 4);
          means = {{means[0] + share * own[0], means[1] + share * own[1]}};

          const double centre = field.value(part.cell.at(0.5));
          for (unsigned int d = 0; d < field.patch.dimension(); ++d)
            {
              Coordinates  xi    = part.cell.at(0.5);
              const double lower = part.cell.lower[d],
                           upper = part.cell.upper[d];
              if (part.cell.width(d) < element.cell.width(d) &&
                  (differ(centre, value_at(field, xi, d, lower)) ||
                   differ(centre, value_at(field, xi, d, upper))))
                for (const double end : {lower, upper})
                  {
                    xi[d] = end;
                    lines.push_back(
                      {xi, d, false, true, 1e-4 * part.cell.width(d)});
                  }
            }
        }

      const auto coarse = field.means(element.cell, n_points);
      if (std::abs(coarse[0] / means[0] - 1.) > 0.01 ||
          std::abs(coarse[1] / means[1] - 1.) > 0.01)
        features.insert(features.end(), lines.begin(), lines.end());
    }
  } // namespace

  std::vector<MaterialFeature>
  find_features(const FieldCells             &field,
                const std::vector<MeshLines> &mesh,
                const std::size_t             n_patches)
  {
    std::size_t n_splits = 500 + 10'000 / n_patches;
    Features features = field.is_expression() ? search_jumps(field, n_splits) :
                                                sample_jumps(field, n_patches);
    if (!field.is_expression() && !features.empty())
      return features;

    std::array<const std::vector<double> *, 3> lines = {};
    for (unsigned int d = 0; d < mesh.size(); ++d)
      lines[d] = &mesh[d].knots.break_points();
    field.for_each_block(
      Cell::whole(mesh.size()), lines, [&](const Finding &block) {
        if (block.is_rough && !block.may_jump &&
            (!field.is_expression() || spans(block.range, 1.25)))
          resolve(field, block, mesh[0].knots.degree() + 1, n_splits, features);
      });
    return features;
  }

  std::optional<MaterialFeature>
  find_jump_at_seam(const FieldCells &field, const unsigned int direction)
  {
    std::optional<MaterialFeature> jump;
    for_each_line(field.patch.dimension(),
                  direction,
                  5,
                  [&](const Coordinates &xi) {
                    if (differ(value_at(field, xi, direction, 1e-9),
                               value_at(field, xi, direction, 1. - 1e-9)))
                      jump = {xi, direction, true, true, 0.};
                  });
    return jump;
  }
} // namespace SoftIGA::internal
