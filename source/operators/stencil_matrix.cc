#include "operators/stencil_matrix.h"

#include <softiga/base/parallel.h>

#include <algorithm>

namespace SoftIGA::internal
{
  namespace
  {
    /** Work, in matrix entries, that is worth a thread. */
    constexpr std::size_t entries_per_task = 50'000;
  } // namespace

  StencilMatrix::StencilMatrix(const Stencil   &stencil,
                               const Partition &partition)
    : stencil(stencil)
    , partition(partition)
    , halo(partition, 0, stencil.reach[2])
  {
    Parallel::collectively(partition.communicator, [&] {
      values = AlignedArray(stencil.values_per_plane() *
                            (partition.end - partition.begin));
    });
  }

  const Layout &
  StencilMatrix::layout() const
  {
    return partition.layout;
  }

  double *
  StencilMatrix::line(const int          j,
                      const int          k,
                      const unsigned int test,
                      const unsigned int trial) const
  {
    const std::size_t per_block = stencil.values_per_block();
    return values.data() + (k - partition.begin) * stencil.values_per_plane() +
           stencil.block(test, trial) * per_block +
           j * (per_block / stencil.sizes[1]);
  }

  double
  StencilMatrix::entry(const double      *line,
                       const int          i,
                       const unsigned int offset) const
  {
    const std::size_t tile = stencil.tile_size();
    return line[(i / tile * stencil.offsets.size() + offset) * tile + i % tile];
  }

  void
  StencilMatrix::vmult(MultiVector &dst, const MultiVector &src) const
  {
    multiply_slabs(dst,
                   src,
                   halo,
                   stencil.reach[2],
                   1 + entries_per_task / stencil.values_per_plane(),
                   [&](const Slab &slab) {
                     multiply_planes(stencil, line(0, slab.begin, 0, 0), slab);
                   });
  }

  void
  StencilMatrix::for_each_entry(const EntryVisitor &visit) const
  {
    const auto [nx, ny, nz] = stencil.sizes;
    for (const unsigned int row : layout().owned())
      {
        const int i = row % nx, j = row / nx % ny, k = row / nx / ny % nz;
        const unsigned int test = row / nx / ny / nz;
        for (unsigned int trial = 0; trial < stencil.n_components; ++trial)
          for (unsigned int e = 0;
               e < stencil.offsets.size() && stencil.has_block(test, trial);
               ++e)
            {
              const Stencil::Offset &offset = stencil.offsets[e];
              const int              x = stencil.unknown_at(0, i + offset[0]),
                        y              = stencil.unknown_at(1, j + offset[1]),
                        z              = stencil.unknown_at(2, k + offset[2]);
              const double value       = entry(line(j, k, test, trial), i, e);
              if (std::min({x, y, z}) < 0 || value == 0.)
                continue;
              const unsigned int column = ((trial * nz + z) * ny + y) * nx + x;
              visit(row, column, value);
              if (offset[2] > 0)
                visit(column, row, value);
            }
      }
  }

  DistributedVector
  StencilMatrix::diagonal() const
  {
    DistributedVector result(layout());
    double           *next = result.data();
    for (unsigned int c = 0; c < stencil.n_components; ++c)
      for (int k = partition.begin; k < partition.end; ++k)
        for (int j = 0; j < stencil.sizes[1]; ++j)
          for (int i = 0; i < stencil.sizes[0]; ++i)
            *next++ = entry(line(j, k, c, c), i, stencil.index({{0, 0, 0}}));
    return result;
  }

  void
  StencilMatrix::subtract_from(const FormMatrix &stiffness, const double eta)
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
