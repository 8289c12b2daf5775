#ifndef softiga_operators_slab_product_h
#define softiga_operators_slab_product_h

#include <functional>

#include "operators/partition.h"

namespace SoftIGA::internal
{
  /** The most vectors that one pass over a matrix serves. */
  constexpr unsigned int vectors_per_pass = 16;

  /** Gives plane k of a component of a vector, or null past the last. */
  using PlaneFinder = std::function<double *(int k, int component, int vector)>;

  /**
   * One thread's share of a product, for a matrix that is a sum over planes.
   * The term of plane k couples the planes from k to k + reach.
   */
  struct Slab
  {
    /** The terms to sum. */
    int          begin, end;
    unsigned int n_vectors;

    /** Both go up to reach planes past the end. The target is overwritten. */
    PlaneFinder source, target;
  };

  /**
   * Collective. Sets @p dst to the sum of what @p multiply makes of all slabs,
   * each of at least @p grain planes. The @p halo is @p reach planes deep.
   */
  void
  multiply_slabs(MultiVector                             &dst,
                 const MultiVector                       &src,
                 const Halo                              &halo,
                 int                                      reach,
                 std::size_t                              grain,
                 const std::function<void(const Slab &)> &multiply);
} // namespace SoftIGA::internal

#endif
