#include <algorithm>

#include "base/aligned_array.h"
#include "base/vectorized.h"
#include "operators/stencil.h"

namespace SoftIGA::internal
{
  namespace
  {
    /** A stored entry of a tile, and how far away its column lies. */
    struct Link
    {
      std::ptrdiff_t value, column;
    };

    /** Entries within the plane, and those that stand for two. */
    struct Links
    {
      std::vector<Link> level, mirrored;
    };

    /**
     * A tile's rows in the vectors and in the product. With A the stored
     * entries of block (c, d), y_c += A x_d, and y_d += A^T x_c for the
     * mirrored.
     */
    struct Rows
    {
      const double *x_c, *x_d;
      double       *y_c, *y_d;
    };

    /** How far ahead of the entry in use to fetch the matrix, in values. */
    constexpr std::size_t fetch_distance = 512;

    /**
     * One tile of rows times one vector, with a row in each lane. Memory limits
     * this, so the unaligned updates cost little.
     */
    template <unsigned int lanes, unsigned int tile>
    void
    multiply_vector(const double *values, const Links &links, const Rows rows)
    {
      using Pack                   = typename PackOf<lanes>::type;
      constexpr unsigned int packs = tile / lanes;
      Pack                   own[packs], sum[packs] = {};
      for (unsigned int k = 0; k < packs; ++k)
        own[k] = reinterpret_cast<const Pack *>(rows.x_c)[k];

      for (const Link link : links.level)
        {
          __builtin_prefetch(values + link.value + fetch_distance);
          for (unsigned int k = 0; k < packs; ++k)
            sum[k] += reinterpret_cast<const Pack *>(values + link.value)[k] *
                      reinterpret_cast<const Pack *>(rows.x_d + link.column)[k];
        }
      for (const Link link : links.mirrored)
        {
          __builtin_prefetch(values + link.value + fetch_distance);
          for (unsigned int k = 0; k < packs; ++k)
            {
              const Pack a =
                reinterpret_cast<const Pack *>(values + link.value)[k];
              sum[k] +=
                a * reinterpret_cast<const Pack *>(rows.x_d + link.column)[k];
              reinterpret_cast<Pack *>(rows.y_d + link.column)[k] += a * own[k];
            }
        }
      for (unsigned int k = 0; k < packs; ++k)
        reinterpret_cast<Pack *>(rows.y_c)[k] += sum[k];
    }

    /** One tile of rows times a vector in each lane. */
    template <unsigned int lanes, unsigned int tile>
    void
    multiply_block(const double *values,
                   const Links  &links,
                   const Rows    rows,
                   const double *next_values)
    {
      using Pack = typename PackOf<lanes>::type;
      Pack own[tile], sum[tile] = {};
      for (unsigned int i = 0; i < tile; ++i)
        own[i] = reinterpret_cast<const Pack *>(rows.x_c)[i];

      for (const Link link : links.level)
        {
          __builtin_prefetch(next_values + link.value);
          for (unsigned int i = 0; i < tile; ++i)
            sum[i] += values[link.value + i] *
                      reinterpret_cast<const Pack *>(rows.x_d + link.column)[i];
        }
      for (const Link link : links.mirrored)
        {
          __builtin_prefetch(next_values + link.value);
          for (unsigned int i = 0; i < tile; ++i)
            {
              const double a = values[link.value + i];
              sum[i] +=
                a * reinterpret_cast<const Pack *>(rows.x_d + link.column)[i];
              reinterpret_cast<Pack *>(rows.y_d + link.column)[i] += a * own[i];
            }
        }
      for (unsigned int i = 0; i < tile; ++i)
        reinterpret_cast<Pack *>(rows.y_c)[i] += sum[i];
    }

    /**
     * The planes of the vectors and of their product that one plane of the
     * matrix touches, with a halo, as [component][plane][group of
     * vectors][y][x][vector].
     */
    class Ring
    {
    public:
      Ring(const Stencil &stencil, const unsigned int n_vectors)
        : stencil(stencil)
        , width(n_vectors == 1 ? 1 : vector_lanes())
        , n_groups((n_vectors + width - 1) / width)
        , line_size(width * (round_up(stencil.sizes[0], stencil.tile_size()) +
                             2 * stencil.reach[0]))
        , group_size(padded_stride(line_size *
                                   (stencil.sizes[1] + 2 * stencil.reach[1])))
        , n_planes(stencil.reach[2] + 1)
      {
        // The rows themselves, not their halo, start on a cache line.
        const std::size_t lead =
          round_up(width * stencil.reach[0], 8) - width * stencil.reach[0];
        const std::size_t         size = start(0, stencil.n_components);
        thread_local AlignedArray memory;
        x = memory.reuse(lead + 2 * size) + lead;
        y = x + size;
        std::fill_n(x, 2 * size, 0.);

        // One vector goes through the entries as stored, which keeps its
        // overlapping updates far apart. A block stays on one line of columns.
        order = stencil.offsets;
        if (width > 1)
          std::stable_sort(order.begin(),
                           order.end(),
                           [](const auto &a, const auto &b) {
                             return std::pair(a[2], a[1]) <
                                    std::pair(b[2], b[1]);
                           });
        for (const Stencil::Offset &offset : order)
          (offset[2] == 0 ? links.level : links.mirrored)
            .push_back({stencil.index(offset) * stencil.tile_size(), 0});
      }

      void
      load(const int          k,
           const unsigned int c,
           const unsigned int v,
           const double      *plane)
      {
        if (plane != nullptr)
          for_each_place(
            k, c, v, [&](const std::size_t place, const std::size_t unknown) {
              x[place] = plane[unknown];
            });
      }

      /** Moves a finished plane of the product out. */
      void
      unload(const int          k,
             const unsigned int c,
             const unsigned int v,
             double            *plane)
      {
        std::fill_n(plane, stencil.sizes[0] * stencil.sizes[1], 0.);
        for_each_place(k,
                       c,
                       v,
                       [&](const std::size_t place, const std::size_t unknown) {
                         plane[unknown] += y[place];
                         y[place] = 0.;
                       });
      }

      void
      multiply(const int k, const double *values)
      {
        auto level = links.level.begin(), mirrored = links.mirrored.begin();
        for (const Stencil::Offset &offset : order)
          (offset[2] == 0 ? level++ : mirrored++)->column =
            start(k + offset[2]) - start(k) + offset[1] * line_size +
            offset[0] * width;

        const auto run = [&](const auto         lanes,
                             const auto         tile,
                             const unsigned int c,
                             const unsigned int d) {
          const std::size_t    tile_size = tile * order.size();
          const std::ptrdiff_t apart     = start(k, d) - start(k, c);
          const auto           rows      = [&](const std::ptrdiff_t place) {
            return Rows{x + place,
                        x + place + apart,
                        y + place,
                        y + place + apart};
          };
          for (int j = 0; j < stencil.sizes[1]; ++j)
            for (int i = 0; i < stencil.sizes[0];
                 i += tile, values += tile_size)
              {
                std::ptrdiff_t place = start(k, c) +
                                       (j + stencil.reach[1]) * line_size +
                                       (i + stencil.reach[0]) * width;
                if (width == 1)
                  multiply_vector<std::min<unsigned int>(lanes, tile), tile>(
                    values, links, rows(place));
                else
                  for (int g = 0; g < n_groups; ++g, place += group_size)
                    multiply_block<lanes, tile>(values,
                                                links,
                                                rows(place),
                                                values + tile_size);
              }
        };
        for (unsigned int c = 0; c < stencil.n_components; ++c)
          for (unsigned int d = 0; d < stencil.n_components; ++d)
            if (stencil.has_block(c, d))
              run_vectorized([&](const auto lanes) {
                if (stencil.tile_size() == 1)
                  run(lanes, Count<1>(), c, d);
                else
                  run(lanes, Count<Stencil::full_tile>(), c, d);
              });
      }

    private:
      std::ptrdiff_t
      start(const int k, const unsigned int c = 0) const
      {
        return (c * n_planes + k % n_planes) * n_groups * group_size;
      }

      /** Visits a plane, and the halo that periodic sides copy it to. */
      template <typename Visitor>
      void
      for_each_place(const int          k,
                     const unsigned int c,
                     const unsigned int v,
                     const Visitor     &visit) const
      {
        const int nx   = stencil.sizes[0],
                  halo = stencil.periodic[0] ? stencil.reach[0] : 0;
        for (int line = 0; line < stencil.sizes[1] + 2 * stencil.reach[1];
             ++line)
          if (const std::ptrdiff_t j =
                stencil.unknown_at(1, line - stencil.reach[1]);
              j >= 0)
            {
              const std::ptrdiff_t place =
                start(k, c) + v / width * group_size + line * line_size +
                stencil.reach[0] * width + v % width;
              for (int i = 0; i < nx; ++i)
                visit(place + i * width, j * nx + i);
              for (int i = 0; i < halo; ++i)
                {
                  visit(place + (nx + i) * width, j * nx + i);
                  visit(place - (i + 1) * width, j * nx + nx - 1 - i);
                }
            }
      }

      const Stencil       &stencil;
      const std::ptrdiff_t width, n_groups, line_size, group_size, n_planes;
      double              *x, *y;
      std::vector<Stencil::Offset> order;
      Links                        links;
    };
  } // namespace

  void
  multiply_planes(const Stencil &stencil,
                  const double  *values,
                  const Slab    &slab)
  {
    const auto &[begin, end, n_vectors, source, target] = slab;
    Ring      ring(stencil, n_vectors);
    const int reach = stencil.reach[2];
    for (int k = begin - reach; k < end + reach; ++k)
      {
        for (unsigned int c = 0; c < stencil.n_components && k < end; ++c)
          for (unsigned int v = 0; v < n_vectors; ++v)
            ring.load(k + reach, c, v, source(k + reach, c, v));
        if (k >= begin && k < end)
          ring.multiply(k, values + (k - begin) * stencil.values_per_plane());
        for (unsigned int c = 0; c < stencil.n_components && k >= begin; ++c)
          for (unsigned int v = 0; v < n_vectors; ++v)
            ring.unload(k, c, v, target(k, c, v));
      }
  }
} // namespace SoftIGA::internal
