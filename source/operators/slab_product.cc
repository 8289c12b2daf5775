#include "operators/slab_product.h"

#include <softiga/base/parallel.h>

#include <algorithm>
#include <map>
#include <mutex>

namespace SoftIGA::internal
{
  void
  multiply_slabs(MultiVector                             &dst,
                 const MultiVector                       &src,
                 const Halo                              &halo,
                 const int                                reach,
                 const std::size_t                        grain,
                 const std::function<void(const Slab &)> &multiply)
  {
    const Partition  &partition    = halo.partition;
    const std::size_t size         = partition.plane_size;
    const int         n_components = partition.n_components;
    for (unsigned int first = 0; first < src.n_columns();
         first += vectors_per_pass)
      {
        const int n = std::min(vectors_per_pass, src.n_columns() - first);
        std::vector<double> halo_in(n * halo.size()), halo_out(halo_in);
        for (int v = 0; v < n; ++v)
          halo.exchange.import(halo_in.data() + v * halo.size(),
                               src.column(first + v));
        const auto in = [&](const int k, const int c, const int v) {
          return halo.locate(k,
                             c,
                             src.column(first + v),
                             halo_in.data() + v * halo.size());
        };
        const auto out = [&](const int k, const int c, const int v) {
          return halo.locate(k,
                             c,
                             dst.column(first + v),
                             halo_out.data() + v * halo.size());
        };

        // What each thread adds to the planes after its own, by the first of
        // them, as [plane][component][vector].
        std::map<int, std::vector<double>> spills;
        std::mutex                         mutex;
        Parallel::for_ranges(
          partition.end - partition.begin,
          grain,
          [&](const std::size_t from, const std::size_t to) {
            const int begin = partition.begin + from,
                      end   = partition.begin + to;
            std::vector<double> spill(size * reach * n_components * n);
            multiply(
              {begin,
               end,
               static_cast<unsigned int>(n),
               in,
               [&](const int k, const int c, const int v) {
                 return k < end ?
                          out(k, c, v) :
                          &spill[(((k - end) * n_components + c) * n + v) *
                                 size];
               }});
            const std::lock_guard<std::mutex> lock(mutex);
            spills[end] = std::move(spill);
          });
        for (const auto &[end, spill] : spills)
          for (int p = 0; p < reach * n_components * n; ++p)
            if (double *plane =
                  out(end + p / n / n_components, p / n % n_components, p % n))
              std::transform(
                plane, plane + size, &spill[p * size], plane, std::plus<>());

        for (int v = 0; v < n; ++v)
          halo.exchange.export_add(dst.column(first + v),
                                   halo_out.data() + v * halo.size());
      }
  }
} // namespace SoftIGA::internal
