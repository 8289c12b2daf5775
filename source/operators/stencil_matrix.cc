#include <softiga/base/parallel.h>
#include <softiga/base/vectorized.h>
#include <softiga/operators/line_rule.h>
#include <softiga/operators/stencil_matrix.h>

#include <algorithm>
#include <optional>

namespace SoftIGA::internal
{
  namespace
  {
    constexpr unsigned int full_tile = Stencil::full_tile;

    /** Work, in matrix entries, that is worth a thread. */
    constexpr std::size_t entries_per_task = 50'000;

    /**
     * Multiplies one tile of rows with @p count vectors, @p length apart. Few
     * vectors get several partial sums, to hide the latency of an addition.
     */
    template <unsigned int lanes, unsigned int tile, unsigned int count>
    void
    multiply_tile(const double                      *values,
                  const std::vector<std::ptrdiff_t> &offsets,
                  const double                      *x,
                  const std::size_t                  length,
                  double (*y)[full_tile])
    {
      using Pack                   = typename PackOf<lanes>::type;
      constexpr unsigned int packs = tile / lanes;
      constexpr unsigned int ways  = std::max(1U, 8 / (count * packs));
      Pack                   sum[ways][count][packs] = {};

      const auto add = [&](const std::size_t e, const unsigned int way) {
        const Pack *a = reinterpret_cast<const Pack *>(values + e * tile);
        for (unsigned int v = 0; v < count; ++v)
          for (unsigned int k = 0; k < packs; ++k)
            sum[way][v][k] += a[k] * reinterpret_cast<const Pack *>(
                                       x + v * length + offsets[e])[k];
      };
      std::size_t e = 0;
      for (; e + ways <= offsets.size(); e += ways)
        for (unsigned int way = 0; way < ways; ++way)
          add(e + way, way);
      for (; e < offsets.size(); ++e)
        add(e, 0);

      for (unsigned int v = 0; v < count; ++v)
        for (unsigned int k = 0; k < packs; ++k)
          {
            for (unsigned int way = 1; way < ways; ++way)
              sum[0][v][k] += sum[way][v][k];
            reinterpret_cast<Pack *>(y[v])[k] = sum[0][v][k];
          }
    }
  } // namespace

  Stencil::Stencil(const Model &model, const Form form)
  {
    const int          p   = model.space.degree();
    const unsigned int dim = model.space.dimension();
    // A jump reaches one unknown further. S has one in each term, and mass
    // softness one in each factor.
    const int n_far =
      model.mass_eta != 0. ? 3 : (form == Form::softness ? 1 : 0);
    for (unsigned int d = 0; d < dim; ++d)
      {
        const unsigned int axis = axis_of(d, dim);
        sizes[axis]             = model.space.basis(d).n_unknowns();
        periodic[axis]          = model.space.basis(d).is_periodic();
        reach[axis] =
          std::min(n_far > 0 ? p + 1 : p,
                   periodic[axis] ? sizes[axis] / 2 : sizes[axis] - 1);
      }

    for (int z = -reach[2]; z <= reach[2]; ++z)
      for (int y = -reach[1]; y <= reach[1]; ++y)
        for (int x = -reach[0]; x <= reach[0]; ++x)
          {
            indices.push_back(offsets.size());
            if ((std::abs(x) > p) + (std::abs(y) > p) + (std::abs(z) > p) <=
                n_far)
              offsets.push_back({{x, y, z}});
          }
  }

  unsigned int
  Stencil::index(const Offset &offset) const
  {
    int place = 0;
    for (int axis = 2; axis >= 0; --axis)
      place = place * (2 * reach[axis] + 1) + offset[axis] + reach[axis];
    return indices[place];
  }

  int
  Stencil::unknown_at(const unsigned int axis, const int position) const
  {
    const int n = sizes[axis];
    if (periodic[axis])
      return (position + n) % n;
    return position >= 0 && position < n ? position : -1;
  }

  int
  Stencil::offset_between(const unsigned int axis,
                          const int          i,
                          const int          j) const
  {
    if (!periodic[axis])
      return j - i;
    const int n = sizes[axis], ahead = (j - i + n) % n;
    return 2 * ahead <= n ? ahead : ahead - n;
  }

  unsigned int
  Stencil::tile_size() const
  {
    return sizes[0] < 3 ? 1 : full_tile;
  }

  std::size_t
  Stencil::values_per_plane() const
  {
    return round_up(sizes[0], tile_size()) * sizes[1] * offsets.size();
  }

  StencilMatrix::StencilMatrix(const Stencil   &stencil,
                               const Partition &partition)
    : stencil(stencil)
    , first_plane(
        partition.first_plane(Parallel::rank(partition.communicator())))
    , end_plane(
        partition.first_plane(Parallel::rank(partition.communicator()) + 1))
    , rows(partition.map())
  {
    Parallel::collectively(partition.communicator(), [&] {
      values =
        AlignedArray(stencil.values_per_plane() * (end_plane - first_plane));
    });

    const Stencil::Offset &reach = stencil.reach;
    padded_sizes                 = {
                      {round_up(stencil.sizes[0], stencil.tile_size()) + 2 * reach[0],
                       static_cast<std::size_t>(stencil.sizes[1] + 2 * reach[1]),
                       static_cast<std::size_t>(end_plane - first_plane + 2 * reach[2])}};
    padded_length =
      padded_stride(padded_sizes[0] * padded_sizes[1] * padded_sizes[2]);
    for (const Stencil::Offset &offset : stencil.offsets)
      padded_offsets.push_back(
        ((offset[2] + reach[2]) * padded_sizes[1] + offset[1] + reach[1]) *
          padded_sizes[0] +
        offset[0] + reach[0]);

    if (Parallel::n_ranks(partition.communicator()) == 1)
      return;
    for (int step = 1; step <= reach[2] && first_plane < end_plane; ++step)
      for (const int position : {first_plane - step, end_plane - 1 + step})
        if (const int k = stencil.unknown_at(2, position);
            k >= 0 && (k < first_plane || k >= end_plane))
          ghost_planes.push_back(k);
    std::sort(ghost_planes.begin(), ghost_planes.end());
    ghost_planes.erase(std::unique(ghost_planes.begin(), ghost_planes.end()),
                       ghost_planes.end());

    std::vector<int> ghosts;
    for (const int k : ghost_planes)
      for (std::size_t i = 0; i < partition.plane_size(); ++i)
        ghosts.push_back(k * partition.plane_size() + i);
    importer = std::make_unique<Epetra_Import>(
      Epetra_Map(
        -1, static_cast<int>(ghosts.size()), ghosts.data(), 0, rows.Comm()),
      rows);
  }

  const Epetra_Map &
  StencilMatrix::map() const
  {
    return rows;
  }

  double *
  StencilMatrix::line(const int j, const int k) const
  {
    const std::size_t per_plane = stencil.values_per_plane();
    return values.data() + (k - first_plane) * per_plane +
           j * (per_plane / stencil.sizes[1]);
  }

  double
  StencilMatrix::entry(const int          i,
                       const int          j,
                       const int          k,
                       const unsigned int offset) const
  {
    const unsigned int tile = stencil.tile_size();
    return line(
      j, k)[(i / tile * stencil.offsets.size() + offset) * tile + i % tile];
  }

  void
  StencilMatrix::pad(double       *padded,
                     const int     plane,
                     const double *owned,
                     const double *ghosts) const
  {
    const int k = stencil.unknown_at(2, first_plane + plane - stencil.reach[2]);
    if (k < 0)
      return;
    const std::size_t nx = stencil.sizes[0], size = nx * stencil.sizes[1];
    const double     *source =
      k >= first_plane && k < end_plane ?
            owned + (k - first_plane) * size :
            ghosts +
          (std::lower_bound(ghost_planes.begin(), ghost_planes.end(), k) -
           ghost_planes.begin()) *
            size;

    const int halo = stencil.reach[0];
    for (int y = 0; y < static_cast<int>(padded_sizes[1]); ++y)
      if (const int j = stencil.unknown_at(1, y - stencil.reach[1]); j >= 0)
        {
          const double *from = source + j * nx;
          double *to = padded + (plane * padded_sizes[1] + y) * padded_sizes[0];
          std::copy_n(from, nx, to + halo);
          if (stencil.periodic[0])
            {
              std::copy_n(from + nx - halo, halo, to);
              std::copy_n(from, halo, to + halo + nx);
            }
        }
  }

  void
  StencilMatrix::multiply_lines(const std::size_t begin,
                                const std::size_t end,
                                double *const    *dst,
                                const int         n_vectors) const
  {
    const std::size_t nx = stencil.sizes[0], ny = stencil.sizes[1];
    const auto        run = [&](const auto lanes, const auto tile) {
      for (std::size_t l = begin; l < end; ++l)
        {
          const double *a = line(l % ny, first_plane + l / ny);
          const double *x =
            padded_vectors.data() +
            (l / ny * padded_sizes[1] + l % ny) * padded_sizes[0];
          for (std::size_t i = 0; i < nx;
               i += tile, a += tile * padded_offsets.size())
            {
              double y[vectors_per_pass][full_tile];
              int    v = 0;
              for (; v + 4 <= n_vectors; v += 4)
                multiply_tile<lanes, tile, 4>(a,
                                              padded_offsets,
                                              x + v * padded_length + i,
                                              padded_length,
                                              y + v);
              for (; v < n_vectors; ++v)
                multiply_tile<lanes, tile, 1>(a,
                                              padded_offsets,
                                              x + v * padded_length + i,
                                              padded_length,
                                              y + v);
              for (v = 0; v < n_vectors; ++v)
                std::copy_n(y[v],
                            std::min<std::size_t>(tile, nx - i),
                            dst[v] + l * nx + i);
            }
        }
    };
    run_vectorized([&](const auto lanes) {
      if (stencil.tile_size() == 1)
        run(Count<1>(), Count<1>());
      else
        run(lanes, Count<full_tile>());
    });
  }

  void
  StencilMatrix::vmult(Epetra_MultiVector       &dst,
                       const Epetra_MultiVector &src) const
  {
    std::optional<Epetra_MultiVector> ghosts;
    if (importer)
      {
        ghosts.emplace(importer->TargetMap(), src.NumVectors(), false);
        ghosts->Import(src, *importer, Insert);
      }
    if (first_plane == end_plane)
      return;

    const std::size_t per_plane = stencil.values_per_plane();
    for (int first = 0; first < src.NumVectors(); first += vectors_per_pass)
      {
        const int n = std::min(vectors_per_pass, src.NumVectors() - first);
        if (padded_vectors.size() < n * padded_length)
          padded_vectors = AlignedArray(n * padded_length);
        Parallel::for_ranges(
          padded_sizes[2],
          1 + entries_per_task / (n * padded_sizes[0] * padded_sizes[1]),
          [&](const std::size_t begin, const std::size_t end) {
            for (int v = 0; v < n; ++v)
              for (std::size_t plane = begin; plane < end; ++plane)
                pad(padded_vectors.data() + v * padded_length,
                    plane,
                    src[first + v],
                    ghosts ? (*ghosts)[first + v] : nullptr);
          });
        Parallel::for_ranges(
          static_cast<std::size_t>(stencil.sizes[1]) *
            (end_plane - first_plane),
          1 + entries_per_task * stencil.sizes[1] / per_plane,
          [&](const std::size_t begin, const std::size_t end) {
            multiply_lines(begin, end, dst.Pointers() + first, n);
          });
      }
  }

  void
  StencilMatrix::for_each_entry(const EntryVisitor &visit) const
  {
    const int nx = stencil.sizes[0], ny = stencil.sizes[1];
    for (int k = first_plane; k < end_plane; ++k)
      for (int j = 0; j < ny; ++j)
        for (int i = 0; i < nx; ++i)
          for (unsigned int e = 0; e < stencil.offsets.size(); ++e)
            if (const double value = entry(i, j, k, e); value != 0.)
              {
                const Stencil::Offset &offset = stencil.offsets[e];
                visit((k * ny + j) * nx + i,
                      (stencil.unknown_at(2, k + offset[2]) * ny +
                       stencil.unknown_at(1, j + offset[1])) *
                          nx +
                        stencil.unknown_at(0, i + offset[0]),
                      value);
              }
  }

  Epetra_Vector
  StencilMatrix::diagonal() const
  {
    Epetra_Vector      result(rows, false);
    const unsigned int centre = stencil.index({{0, 0, 0}});
    int                row    = 0;
    for (int k = first_plane; k < end_plane; ++k)
      for (int j = 0; j < stencil.sizes[1]; ++j)
        for (int i = 0; i < stencil.sizes[0]; ++i)
          result[row++] = entry(i, j, k, centre);
    return result;
  }

  void
  StencilMatrix::subtract_from(const Matrix &stiffness, const double eta)
  {
    const auto        &other = dynamic_cast<const StencilMatrix &>(stiffness);
    const unsigned int tile  = stencil.tile_size();
    const std::size_t  ours  = tile * stencil.offsets.size(),
                      theirs = tile * other.stencil.offsets.size();
    std::vector<std::size_t> places;
    for (const Stencil::Offset &offset : other.stencil.offsets)
      places.push_back(static_cast<std::size_t>(tile) * stencil.index(offset));

    Parallel::for_ranges(values.size() / ours,
                         1 + entries_per_task / ours,
                         [&](const std::size_t begin, const std::size_t end) {
                           for (std::size_t t = begin; t < end; ++t)
                             {
                               double       *s = values.data() + t * ours;
                               const double *k =
                                 other.values.data() + t * theirs;
                               for (std::size_t i = 0; i < ours; ++i)
                                 s[i] *= -eta;
                               for (const std::size_t place : places)
                                 for (unsigned int i = 0; i < tile; ++i)
                                   s[place + i] += *k++;
                             }
                         });
  }
} // namespace SoftIGA::internal
