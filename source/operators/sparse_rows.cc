#include "operators/sparse_rows.h"

#include <algorithm>
#include <numeric>

#include "base/vectorized.h"

namespace SoftIGA::internal
{
  namespace
  {
    /** Multiplies @p count packs of each row, of which the last is at @p last.
     */
    template <unsigned int lanes, unsigned int count>
    void
    multiply_packs(const SparseRows &matrix,
                   double           *out,
                   const std::size_t out_stride,
                   const double     *in,
                   const std::size_t in_stride,
                   const std::size_t last)
    {
      using Pack       = typename PackOf<lanes>::type;
      const auto place = [=](const std::size_t v) {
        return v + 1 < count ? v * lanes : last;
      };
      const SparseRows::Entry *entry = matrix.row(0).begin();
      for (std::size_t r = 0, n_rows = matrix.n_rows(); r < n_rows; ++r)
        {
          Pack sum[count] = {};
#pragma GCC unroll 1
          for (const auto *end = matrix.row(r).end(); entry != end; ++entry)
            {
              const double *x = in + entry->column * in_stride;
              for (unsigned int v = 0; v < count; ++v)
                sum[v] +=
                  entry->value * *reinterpret_cast<const Pack *>(x + place(v));
            }
          for (unsigned int v = 0; v < count; ++v)
            *reinterpret_cast<Pack *>(out + r * out_stride + place(v)) = sum[v];
        }
    }

    /**
     * Trades the second run of @p run lanes in each two of @p a for the first
     * of
     * @p b. Each result takes one instruction.
     */
    template <std::size_t run, typename Pack, std::size_t... lane>
    void
    trade_lanes(Pack &a, Pack &b, std::index_sequence<lane...>)
    {
      constexpr std::size_t n = sizeof...(lane);
      const Pack            first =
        __builtin_shufflevector(a,
                                b,
                                ((lane & run) != 0 ? n + lane - run : lane)...);
      b =
        __builtin_shufflevector(a,
                                b,
                                ((lane & run) != 0 ? n + lane : lane + run)...);
      a = first;
    }

    /** Transposes a square block in registers. */
    template <unsigned int lanes>
    void
    transpose_block(double           *out,
                    const std::size_t out_stride,
                    const double     *in,
                    const std::size_t in_stride)
    {
      using Pack = typename PackOf<lanes>::type;
      Pack rows[lanes];
      for (unsigned int r = 0; r < lanes; ++r)
        rows[r] = *reinterpret_cast<const Pack *>(in + r * in_stride);
      const auto trade = [&](const auto run) {
        if constexpr (decltype(run)::value < lanes)
          for (unsigned int r = 0; r < lanes; ++r)
            if ((r & run) == 0)
              trade_lanes<decltype(run)::value>(
                rows[r], rows[r + run], std::make_index_sequence<lanes>());
      };
      trade(Count<1>());
      trade(Count<2>());
      trade(Count<4>());
      for (unsigned int r = 0; r < lanes; ++r)
        *reinterpret_cast<Pack *>(out + r * out_stride) = rows[r];
    }
  } // namespace

  void
  SparseRows::merge(const unsigned int column, const double value)
  {
    for (std::size_t e = starts.back(); e < entries.size(); ++e)
      if (entries[e].column == column)
        {
          entries[e].value += value;
          return;
        }
    add(column, value);
  }

  void
  SparseRows::clear()
  {
    starts.resize(1);
    entries.clear();
  }

  SparseRows
  SparseRows::transposed(const std::size_t n_columns) const
  {
    SparseRows result;
    result.starts.assign(n_columns + 1, 0);
    for (const Entry &entry : entries)
      ++result.starts[entry.column + 1];
    std::partial_sum(result.starts.begin(),
                     result.starts.end(),
                     result.starts.begin());

    result.entries.resize(entries.size());
    std::vector<std::size_t> next = result.starts;
    for (unsigned int r = 0; r < n_rows(); ++r)
      for (const Entry &entry : row(r))
        result.entries[next[entry.column]++] = {r, entry.value};
    return result;
  }

  void
  SparseRows::multiply(double           *out,
                       const std::size_t out_stride,
                       const double     *in,
                       const std::size_t in_stride,
                       const std::size_t width) const
  {
    if (n_rows() == 0)
      return;
    run_vectorized([&](const auto lanes) {
      for (std::size_t i = 0; i < width && width < lanes; ++i)
        multiply_packs<1, 1>(*this, out + i, out_stride, in + i, in_stride, 0);

      // The last pack overlaps the one before it, which is in the same group.
      for (std::size_t i    = 0,
                       left = width < lanes ? 0 : (width + lanes - 1) / lanes;
           left > 0;)
        {
          const std::size_t packs = left <= 8 ?
                                      left :
                                      (left < 16 ? (left + 1) / 2 : 8),
                            last  = std::min(packs * lanes, width - i) - lanes;
          const auto take         = [&](const auto count) {
            if (packs == count)
              multiply_packs<lanes, count>(
                *this, out + i, out_stride, in + i, in_stride, last);
          };
          take(Count<1>());
          take(Count<2>());
          take(Count<3>());
          take(Count<4>());
          take(Count<5>());
          take(Count<6>());
          take(Count<7>());
          take(Count<8>());
          i += packs * lanes;
          left -= packs;
        }
    });
  }

  void
  transpose(double           *out,
            const std::size_t out_stride,
            const double     *in,
            const std::size_t in_stride,
            const std::size_t n_rows,
            const std::size_t n_columns)
  {
    run_vectorized([=](const auto lanes) {
      if (n_rows < lanes || n_columns < lanes)
        {
          for (std::size_t r = 0; r < n_rows; ++r)
            for (std::size_t c = 0; c < n_columns; ++c)
              out[c * out_stride + r] = in[r * in_stride + c];
          return;
        }
      // The last block of each row and column overlaps the one before it.
      for (std::size_t row = 0; row < n_rows; row += lanes)
        for (std::size_t column = 0; column < n_columns; column += lanes)
          {
            const std::size_t r = std::min(row, n_rows - lanes);
            const std::size_t c = std::min(column, n_columns - lanes);
            transpose_block<lanes>(out + c * out_stride + r,
                                   out_stride,
                                   in + r * in_stride + c,
                                   in_stride);
          }
    });
  }
} // namespace SoftIGA::internal
