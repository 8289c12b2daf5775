#include "operators/line_sweep.h"

#include <softiga/base/parallel.h>

#include <algorithm>

#include "base/aligned_array.h"
#include "operators/sparse_rows.h"

namespace SoftIGA::internal
{
  namespace
  {
    constexpr std::size_t lines_per_block = 32;

    /** An array of [outer][length][inner], whose lines run along the middle. */
    struct Lines
    {
      std::size_t length, inner;
      /** The lines that the array holds. */
      std::array<std::size_t, 2> lines;

      /** Calls copy(place in the array, place in the block, count). */
      template <typename Copy>
      void
      for_segments(const std::size_t first,
                   const std::size_t n,
                   const Copy       &copy) const
      {
        for (std::size_t done = 0, count = 0; done < n; done += count)
          {
            const std::size_t outer = (first + done) / inner,
                              i     = (first + done) % inner;
            count                   = std::min(n - done, inner - i);
            for (std::size_t k = 0; k < length; ++k)
              copy((outer * length + k) * inner + i, k * n + done, count);
          }
      }

      void
      read(double           *block,
           const double     *array,
           const std::size_t first,
           const std::size_t n) const
      {
        if (inner == 1)
          return transpose(block, n, array + first * length, length, n, length);
        for_segments(first,
                     n,
                     [&](const auto from, const auto to, const auto count) {
                       std::copy_n(array + from, count, block + to);
                     });
      }

      void
      write(double           *array,
            const double     *block,
            const std::size_t first,
            const std::size_t n) const
      {
        if (inner == 1)
          return transpose(array + first * length, length, block, n, length, n);
        for_segments(first,
                     n,
                     [&](const auto to, const auto from, const auto count) {
                       std::copy_n(block + from, count, array + to);
                     });
      }
    };

    void
    sweep_locally(const Lines                            &layout,
                  const double                           *source,
                  double                                 *destination,
                  const std::function<void(LineBlock &)> &operation)
    {
      const std::size_t n_lines = layout.lines[1] - layout.lines[0];
      const std::size_t size =
        padded_stride(layout.length * std::min(n_lines, lines_per_block));
      Parallel::for_ranges(
        (n_lines + lines_per_block - 1) / lines_per_block,
        1 + 4000 / size,
        [&](const std::size_t begin, const std::size_t end) {
          thread_local AlignedArray memory;
          double                   *buffer = memory.reuse(3 * size);
          for (std::size_t b = begin; b < end; ++b)
            {
              const std::size_t first = b * lines_per_block;
              LineBlock block{{{buffer, buffer + size, buffer + 2 * size}},
                              std::min(lines_per_block, n_lines - first),
                              layout.lines[0] + first};
              layout.read(block.buffers[0], source, first, block.n_lines);
              operation(block);
              layout.write(destination, block.buffers[0], first, block.n_lines);
            }
        });
    }

    /** The first line along the last direction that @p rank works on. */
    std::size_t
    first_column(const Partition &partition, const unsigned int rank)
    {
      return partition.plane_size * rank / partition.n_ranks;
    }

    /** Trades [own planes][all columns] for [all planes][own columns]. */
    class Transposition
    {
    public:
      explicit Transposition(const Partition &partition)
        : partition(partition)
        , n_ranks(partition.n_ranks)
      {
        const unsigned int rank = partition.rank;
        n_planes =
          partition.first_plane(rank + 1) - partition.first_plane(rank);
        const std::size_t n_columns =
          first_column(partition, rank + 1) - first_column(partition, rank);
        for (unsigned int r = 0; r < n_ranks; ++r)
          {
            slab_starts.push_back(n_planes * first_column(partition, r));
            slab_counts.push_back(n_planes * first_column(partition, r + 1) -
                                  slab_starts.back());
            line_starts.push_back(n_columns * partition.first_plane(r));
            line_counts.push_back(n_columns * partition.first_plane(r + 1) -
                                  line_starts.back());
          }
        slab_counts[rank] = line_counts[rank] = 0;
        thread_local AlignedArray memory;
        packed = memory.reuse(n_planes * partition.plane_size);
      }

      void
      to_lines(double *lines, const double *slab) const
      {
        for_pieces(lines,
                   [&](const auto place, double *piece, const auto count) {
                     std::copy_n(slab + place, count, piece);
                   });
        MPI_Alltoallv(packed,
                      slab_counts.data(),
                      slab_starts.data(),
                      MPI_DOUBLE,
                      lines,
                      line_counts.data(),
                      line_starts.data(),
                      MPI_DOUBLE,
                      partition.communicator);
      }

      void
      to_slab(double *slab, double *lines) const
      {
        MPI_Alltoallv(lines,
                      line_counts.data(),
                      line_starts.data(),
                      MPI_DOUBLE,
                      packed,
                      slab_counts.data(),
                      slab_starts.data(),
                      MPI_DOUBLE,
                      partition.communicator);
        for_pieces(lines,
                   [&](const auto place, double *piece, const auto count) {
                     std::copy_n(piece, count, slab + place);
                   });
      }

    private:
      /**
       * Calls copy(place in the slab, piece, count). A piece lies in the
       * messages, or in the @p lines if it stays on this rank.
       */
      template <typename Copy>
      void
      for_pieces(double *lines, const Copy &copy) const
      {
        const std::size_t plane_size = partition.plane_size;
        for (unsigned int r = 0; r < n_ranks; ++r)
          {
            const std::size_t first = first_column(partition, r),
                              count = first_column(partition, r + 1) - first;
            double *const pieces    = r == partition.rank ?
                                        lines + line_starts[r] :
                                        packed + slab_starts[r];
            for (std::size_t k = 0; k < n_planes; ++k)
              copy(k * plane_size + first, pieces + k * count, count);
          }
      }

      const Partition   &partition;
      const unsigned int n_ranks;
      std::size_t        n_planes;
      std::vector<int>   slab_starts, slab_counts, line_starts, line_counts;
      double            *packed;
    };
  } // namespace

  std::array<std::size_t, 2>
  local_lines(const Partition &partition, const unsigned int direction)
  {
    const unsigned int rank = partition.rank;
    if (direction + 1 == partition.sizes.size())
      return {
        {first_column(partition, rank), first_column(partition, rank + 1)}};
    const std::size_t per_plane =
      partition.plane_size / partition.sizes[direction];
    return {{per_plane * partition.first_plane(rank),
             per_plane * partition.first_plane(rank + 1)}};
  }

  void
  sweep_lines(const Partition                        &partition,
              const unsigned int                      direction,
              const double                           *source,
              double                                 *destination,
              const std::function<void(LineBlock &)> &operation)
  {
    const std::vector<unsigned int> &sizes = partition.sizes;
    Lines layout{sizes[direction], 1, local_lines(partition, direction)};
    for (unsigned int d = 0; d < direction; ++d)
      layout.inner *= sizes[d];
    if (direction + 1 < sizes.size() || partition.n_ranks == 1)
      return sweep_locally(layout, source, destination, operation);

    if (destination != source)
      std::copy_n(source, partition.component_size(), destination);
    on_whole_lines(partition,
                   destination,
                   [&](double *lines, const std::size_t count) {
                     layout.inner = count;
                     sweep_locally(layout, lines, lines, operation);
                   });
  }

  void
  on_whole_lines(const Partition                                  &partition,
                 double                                           *values,
                 const std::function<void(double *, std::size_t)> &work)
  {
    const std::size_t count = first_column(partition, partition.rank + 1) -
                              first_column(partition, partition.rank);
    thread_local AlignedArray memory;
    double             *lines = memory.reuse(partition.sizes.back() * count);
    const Transposition transposition(partition);
    transposition.to_lines(lines, values);
    if (count > 0)
      work(lines, count);
    transposition.to_slab(values, lines);
  }
} // namespace SoftIGA::internal
