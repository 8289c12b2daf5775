#include "operators/matrix_free.h"

#include <softiga/base/parallel.h>

#include <algorithm>

#include "base/vectorized.h"
#include "operators/sum_factorization.h"

namespace SoftIGA::internal
{
  MatrixFree::MatrixFree(const PatchModel            &model,
                         const Form                   form,
                         const std::vector<FormPart> &parts,
                         const Partition             &partition)
    : model(model)
    , reach(model.space.basis(2).jump_reach())
    , halo(partition, 0, reach)
    , summands{{form, 1., {}}}
  {
    Parallel::collectively(partition.communicator, [&] {
      for (const FormPart &part : parts)
        summands[0].grids.push_back(
          std::make_shared<WeightedGrid>(model.patch, part, partition));
    });
  }

  const Layout &
  MatrixFree::layout() const
  {
    return halo.partition.layout;
  }

  void
  MatrixFree::multiply(const Slab &slab,
                       const int   vector,
                       const bool  diagonal) const
  {
    const Partition  &partition = halo.partition;
    const std::size_t nx = partition.sizes[0], ny = partition.sizes[1],
                      width  = round_up(nx, vector_lanes());
    const unsigned int depth = reach + 1;
    PlaneRing          ring{
      depth, partition.n_components * depth, width, width * ny, nullptr};

    std::size_t room = 0;
    for (const Summand &summand : summands)
      for (const auto &grid : summand.grids)
        room = std::max(room, grid->room(ring));
    thread_local AlignedArray memory;
    const std::size_t         size = ring.n_slots * ring.area;
    ring.planes                    = memory.reuse(2 * size + room);
    std::fill_n(ring.planes, 2 * size + room, 0.);

    for (int k = slab.begin - reach; k < slab.end + reach; ++k)
      {
        for (unsigned int c = 0; c < partition.n_components && k < slab.end;
             ++c)
          if (const double *from = slab.source(k + reach, c, vector))
            for (std::size_t j = 0; j < ny; ++j)
              std::copy_n(from + j * nx,
                          nx,
                          ring.planes + ring.slot(k + reach, c) * ring.area +
                            j * width);
        if (k < slab.begin)
          continue;

        for (const Summand &summand : summands)
          for (std::size_t g = 0; g < summand.grids.size() && k < slab.end; ++g)
            summand.grids[g]->add_plane(ring, k, summand.factor, diagonal);

        for (unsigned int c = 0; c < partition.n_components; ++c)
          {
            double *const done =
              ring.planes + size + ring.slot(k, c) * ring.area;
            double *const to = slab.target(k, c, vector);
            for (std::size_t j = 0; j < ny; ++j)
              std::copy_n(done + j * width, nx, to + j * nx);
            std::fill_n(done, ring.area, 0.);
          }
      }
  }

  void
  MatrixFree::vmult(MultiVector &dst, const MultiVector &src) const
  {
    multiply_slabs(dst,
                   src,
                   halo,
                   reach,
                   1 + 1000 / halo.partition.plane_size,
                   [&](const Slab &slab) {
                     for (unsigned int v = 0; v < slab.n_vectors; ++v)
                       multiply(slab, v, false);
                   });
  }

  DistributedVector
  MatrixFree::diagonal() const
  {
    DistributedVector result(layout());
    multiply_slabs(result,
                   DistributedVector(layout()),
                   halo,
                   reach,
                   1,
                   [&](const Slab &slab) { multiply(slab, 0, true); });
    return result;
  }

  void
  MatrixFree::for_each_entry(const EntryVisitor &visit) const
  {
    for (const Summand &summand : summands)
      assemble_by_sum_factorization(model, halo.partition, summand.form)
        ->for_each_entry([&](const unsigned int row,
                             const unsigned int column,
                             const double       value) {
          visit(row, column, summand.factor * value);
        });
  }

  void
  MatrixFree::subtract_from(const FormMatrix &stiffness, const double eta)
  {
    summands[0].factor = -eta;
    summands.push_back(dynamic_cast<const MatrixFree &>(stiffness).summands[0]);
  }
} // namespace SoftIGA::internal
