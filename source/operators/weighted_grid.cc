#include "operators/weighted_grid.h"

#include <softiga/base/parallel.h>

#include <algorithm>

#include "base/vectorized.h"
#include "operators/grid_geometry.h"

namespace SoftIGA::internal
{
  namespace
  {
    /** The lines of a tile. The last tile of a plane has as few as will do. */
    constexpr std::size_t full_tile = 32, least_tile = 8;

    /** Of the tile that starts at line @p first of @p n. */
    std::size_t
    tile_size(const std::size_t first, const std::size_t n)
    {
      return std::min(round_up(n - first, least_tile), full_tile);
    }

    /** How far ahead of the weight in use to fetch, in values. */
    constexpr std::size_t fetch_distance = 512;

    /** Calls visit(first line, lines) on the tiles that hold @p n lines. */
    template <typename Visit>
    void
    for_each_tile(const std::size_t n, const Visit &visit)
    {
      for (std::size_t first = 0; first < n; first += full_tile)
        visit(first, tile_size(first, n));
    }

    /** The lowest unknown of a @p row, or the first before a seam; or none. */
    int
    first_unknown(const SparseRows::Row &row, const bool periodic)
    {
      int first = -1;
      for (const SparseRows::Entry &entry : row)
        if (first < 0 || (!periodic && static_cast<int>(entry.column) < first))
          first = entry.column;
      return first;
    }

    /** The entries' products of two matrices with one pattern. */
    SparseRows
    products(const SparseRows &a, const SparseRows &b)
    {
      SparseRows result;
      for (std::size_t r = 0; r < a.n_rows(); ++r)
        {
          const SparseRows::Entry *other = b.row(r).begin();
          for (const auto &[column, value] : a.row(r))
            result.add(column, value * other++->value);
          result.end_row();
        }
      return result;
    }
  } // namespace

  std::vector<WeightedGrid::Field>
  WeightedGrid::fields_of(const ParametricForm &form)
  {
    std::vector<Field> fields;
    const auto         place = [&](const Derivative &u) {
      unsigned int f = 0;
      while (f < fields.size() && !(fields[f].derivative == u))
        ++f;
      if (f == fields.size())
        fields.push_back({u, {}});
      return f;
    };
    for (const ParametricForm::Term &term : form.terms)
      {
        const unsigned int test = place(term.test), trial = place(term.trial);
        fields[test].terms.emplace_back(term.weight, trial);
      }
    return fields;
  }

  double
  WeightedGrid::n_weights(const FormPart &part)
  {
    return 1. * part.form.weights.size() * part.rules[0].points.size() *
           round_up(part.rules[1].points.size(), least_tile) *
           part.rules[2].points.size();
  }

  double
  WeightedGrid::n_multiplications(const FormPart &part)
  {
    const auto &[x, y, z] = part.rules;
    const double nx = x.n_unknowns, qx = x.points.size(),
                 qy     = round_up(y.points.size(), least_tile),
                 sweeps = nx * y.n_unknowns * (z.reach + 1) +
                          nx * qy * (y.reach + 1) + qx * qy * (x.reach + 1);
    return z.points.size() * (2. * fields_of(part.form).size() * sweeps +
                              qx * qy * part.form.terms.size());
  }

  WeightedGrid::WeightedGrid(const NurbsPatch &patch,
                             const FormPart   &part,
                             const Partition  &partition)
    : fields(fields_of(part.form))
    , weights_per_point(part.form.weights.size())
    , first_plane(partition.begin)
  {
    for (unsigned int axis = 0; axis < 3; ++axis)
      {
        sizes[axis]    = part.rules[axis].n_unknowns;
        n_points[axis] = part.rules[axis].points.size();
        for (unsigned int k = 0; k < part.rules[axis].shapes.size(); ++k)
          tests[axis].push_back(shapes[axis]
                                  .emplace_back(part.rules[axis].folded(k))
                                  .transposed(sizes[axis]));
      }

    std::vector<std::vector<std::size_t>> by_plane(partition.end -
                                                   partition.begin);
    for (std::size_t qz = 0; qz < n_points[2]; ++qz)
      if (const int k =
            first_unknown(shapes[2][0].row(qz), partition.is_periodic);
          k >= partition.begin && k < partition.end)
        by_plane[k - partition.begin].push_back(qz);
    starts = {0};
    for (const std::vector<std::size_t> &points : by_plane)
      {
        z_points.insert(z_points.end(), points.begin(), points.end());
        starts.push_back(z_points.size());
      }

    const std::size_t nx = n_points[0], line_size = nx * weights_per_point;
    weights_per_plane = round_up(n_points[1], least_tile) * line_size;
    weights           = AlignedArray(z_points.size() * weights_per_plane);
    Parallel::for_ranges(
      z_points.size(),
      1 + 20'000 / weights_per_plane,
      [&](const std::size_t begin, const std::size_t end) {
        const auto &[x, y, z] = part.rules;
        GridGeometry        geometry(patch, grid_of(part.rules));
        std::vector<double> line(line_size);
        for (std::size_t place = begin; place < end; ++place)
          for (std::size_t qy = 0; qy < n_points[1]; ++qy)
            {
              const std::size_t qz = z_points[place], l = qy % full_tile,
                                tile = tile_size(qy - l, n_points[1]);
              geometry.move_to(qy, qz);
              geometry.weights(part.form, line.data(), nx);
              double *next = weights.data() + place * weights_per_plane +
                             (qy - l) * line_size + l;
              for (std::size_t qx = 0; qx < nx; ++qx)
                for (std::size_t w = 0; w < weights_per_point;
                     ++w, next += tile)
                  *next = x.weights[qx] * y.weights[qy] * z.weights[qz] *
                          line[w * nx + qx];
            }
      });
  }

  std::size_t
  WeightedGrid::room(const PlaneRing &ring) const
  {
    // The planes [f][j][i], the lines [f][qy][i], two tiles, and one point.
    return fields.size() *
           (ring.area +
            (round_up(n_points[1], least_tile) + full_tile) * ring.width +
            (n_points[0] + 1) * full_tile);
  }

  template <unsigned int lanes, unsigned int tile>
  void
  WeightedGrid::multiply_tile(double           *fluxes,
                              const double     *in,
                              const double     *tile_weights,
                              double           *values,
                              const std::size_t width) const
  {
    using Pack                   = typename PackOf<lanes>::type;
    constexpr unsigned int count = tile / lanes;
    const auto             packs = [](auto *array, const std::size_t row) {
      return reinterpret_cast<Pack *>(const_cast<double *>(array) + row * tile);
    };

    // Packs may alias anything, so the members would be read again and again.
    const Field *const      first    = fields.data();
    const SparseRows *const x        = shapes[0].data();
    const std::size_t       n_fields = fields.size(), n = n_points[0],
                      step = weights_per_point * tile;
    for (std::size_t q = 0; q < n; ++q, tile_weights += step)
      {
#pragma GCC unroll 1
        for (std::size_t ahead = 0; ahead < step; ahead += 8)
          __builtin_prefetch(tile_weights + ahead + fetch_distance);

#pragma GCC unroll 1
        for (std::size_t f = 0; f < n_fields; ++f)
          {
            Pack sum[count] = {};
#pragma GCC unroll 1
            for (const SparseRows::Entry entry :
                 x[first[f].derivative.orders[0]].row(q))
              for (unsigned int v = 0; v < count; ++v)
                sum[v] += entry.value * packs(in, f * width + entry.column)[v];
            for (unsigned int v = 0; v < count; ++v)
              packs(values, f)[v] = sum[v];
          }

#pragma GCC unroll 1
        for (std::size_t f = 0; f < n_fields; ++f)
          {
            Pack sum[count] = {};
#pragma GCC unroll 1
            for (const auto &[weight, trial] : first[f].terms)
              for (unsigned int v = 0; v < count; ++v)
                sum[v] +=
                  packs(tile_weights, weight)[v] * packs(values, trial)[v];
            for (unsigned int v = 0; v < count; ++v)
              packs(fluxes, f * n + q)[v] = sum[v];
          }
      }
  }

  void
  WeightedGrid::multiply_plane(double          *planes,
                               const PlaneRing &ring,
                               const double    *w) const
  {
    const std::size_t n = fields.size(), width = ring.width,
                      size = round_up(n_points[1], least_tile) * width;
    double *const lines = planes + n * ring.area, *const in = lines + n * size,
                  *const values = in + n * width * full_tile,
                  *const fluxes = values + n * full_tile;
    for (std::size_t f = 0; f < n; ++f)
      shapes[1][fields[f].derivative.orders[1]].multiply(
        lines + f * size, width, planes + f * ring.area, width, width);

    for_each_tile(
      n_points[1], [&](const std::size_t first, const std::size_t tile) {
        double *const start = lines + first * width;
        for (std::size_t f = 0; f < n; ++f)
          transpose(
            in + f * width * tile, tile, start + f * size, width, tile, width);

        run_vectorized([&](const auto lanes) {
          const double *own  = w + first * n_points[0] * weights_per_point;
          const auto    take = [&](const auto size) {
            if (tile == size)
              multiply_tile<lanes, size>(fluxes, in, own, values, width);
          };
          take(Count<least_tile>());
          take(Count<2 * least_tile>());
          take(Count<3 * least_tile>());
          take(Count<full_tile>());
        });
        for (std::size_t f = 0; f < n; ++f)
          {
            double *const sums = in + f * width * tile;
            tests[0][fields[f].derivative.orders[0]].multiply(
              sums, tile, fluxes + f * n_points[0] * tile, tile, tile);
            transpose(start + f * size, width, sums, tile, width, tile);
          }
      });

    for (std::size_t f = 0; f < n; ++f)
      tests[1][fields[f].derivative.orders[1]].multiply(
        planes + f * ring.area, width, lines + f * size, width, width);
  }

  void
  WeightedGrid::add_plane(const PlaneRing &ring,
                          const int        k,
                          const double     factor,
                          const bool       diagonal) const
  {
    double *const           product = ring.planes + ring.n_slots * ring.area,
                  *const    planes  = product + ring.n_slots * ring.area;
    thread_local SparseRows sums;
    for (std::size_t place = starts[k - first_plane];
         place < starts[k - first_plane + 1];
         ++place)
      {
        const std::size_t qz = z_points[place];
        const double     *w  = weights.data() + place * weights_per_plane;
        if (diagonal)
          {
            add_diagonal(ring, k, qz, factor, w);
            continue;
          }

        sums.clear();
        for (const auto &[u, terms] : fields)
          {
            for (const auto &[unknown, value] : shapes[2][u.orders[2]].row(qz))
              sums.add(ring.slot(plane_of(unknown, k), u.component), value);
            sums.end_row();
          }
        sums.multiply(planes, ring.area, ring.planes, ring.area, ring.area);
        multiply_plane(planes, ring, w);

        // A slot of the product becomes itself plus its share of each field.
        for (unsigned int c = 0; c * ring.depth < ring.n_slots; ++c)
          for (std::size_t e = 0;
               shapes[2][0].row(qz).begin() + e != shapes[2][0].row(qz).end();
               ++e)
            {
              const unsigned int slot =
                ring.slot(plane_of(shapes[2][0].row(qz).begin()[e].column, k),
                          c);
              sums.clear();
              sums.add(slot, 1.);
              for (unsigned int f = 0; f < fields.size(); ++f)
                if (const Derivative &u = fields[f].derivative;
                    u.component == c)
                  sums.add(ring.n_slots + f,
                           factor *
                             shapes[2][u.orders[2]].row(qz).begin()[e].value);
              sums.end_row();
              sums.multiply(
                product + slot * ring.area, 0, product, ring.area, ring.area);
            }
      }
  }

  void
  WeightedGrid::add_diagonal(const PlaneRing  &ring,
                             const int         k,
                             const std::size_t qz,
                             const double      factor,
                             const double     *w) const
  {
    const std::size_t   width   = ring.width;
    double *const       product = ring.planes + ring.n_slots * ring.area;
    std::vector<double> by_unknown(sizes[0] * full_tile), plane(ring.area),
      lines(round_up(n_points[1], least_tile) * width);
    for (const auto &[test, terms] : fields)
      for (const auto &[weight, g] : terms)
        if (const Derivative &trial = fields[g].derivative;
            trial.component == test.component)
          {
            std::array<SparseRows, 3> squares;
            for (unsigned int axis = 0; axis < 3; ++axis)
              squares[axis] = products(shapes[axis][test.orders[axis]],
                                       shapes[axis][trial.orders[axis]]);
            const SparseRows along_x = squares[0].transposed(sizes[0]);
            const double    *own     = w;
            for_each_tile(n_points[1],
                          [&, weight = weight](const std::size_t first,
                                               const std::size_t tile) {
                            along_x.multiply(by_unknown.data(),
                                             tile,
                                             own + weight * tile,
                                             weights_per_point * tile,
                                             tile);
                            transpose(&lines[first * width],
                                      width,
                                      by_unknown.data(),
                                      tile,
                                      sizes[0],
                                      tile);
                            own += n_points[0] * weights_per_point * tile;
                          });
            squares[1].transposed(sizes[1]).multiply(
              plane.data(), width, lines.data(), width, width);
            for (const auto &[unknown, value] : squares[2].row(qz))
              {
                double *sum =
                  product +
                  ring.slot(plane_of(unknown, k), test.component) * ring.area;
                for (std::size_t i = 0; i < ring.area; ++i)
                  sum[i] += factor * value * plane[i];
              }
          }
  }
} // namespace SoftIGA::internal
