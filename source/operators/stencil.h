#ifndef softiga_operators_stencil_h
#define softiga_operators_stencil_h

#include <array>
#include <vector>

#include "operators/slab_product.h"

namespace SoftIGA::internal
{
  /** In how many directions at once the terms of a form may hold a jump. */
  inline unsigned int
  n_jumps(const PatchModel &model, const Form form)
  {
    return model.has_mass_jumps() ? 3 : (form == Form::softness ? 1 : 0);
  }

  /** From unknown i to j of @p n, the short way round if @p periodic. */
  inline int
  offset_between(const int i, const int j, const int n, const bool periodic)
  {
    if (!periodic)
      return j - i;
    // Half way round, the offsets of (i, j) and (j, i) must be opposite.
    const int ahead = (j - i + n) % n;
    return 2 * ahead < n || (2 * ahead == n && i < j) ? ahead : ahead - n;
  }

  /**
   * The offsets, by axis, at which every row of a form stores an entry. Those
   * that point to a lower plane are left out, since symmetry gives them.
   */
  class Stencil
  {
  public:
    using Offset = std::array<int, 3>;

    static constexpr unsigned int full_tile = 8;

    Stencil(const PatchModel &model, Form form);

    unsigned int n_components;

    /** Whether components couple, so that there is a block for each pair. */
    bool is_coupled = false;

    bool
    has_block(const unsigned int test, const unsigned int trial) const
    {
      return is_coupled || test == trial;
    }

    /** The place of a block among those of a plane. */
    unsigned int
    block(const unsigned int test, const unsigned int trial) const
    {
      return is_coupled ? test * n_components + trial : test;
    }

    /** The unknowns along each axis. */
    std::array<int, 3>  sizes    = {{1, 1, 1}};
    std::array<bool, 3> periodic = {};
    Offset              reach    = {};
    std::vector<Offset> offsets;

    /** The entries of a whole row, with those that are left out. */
    std::size_t
    n_entries() const;

    /** The place of an offset among the offsets. */
    unsigned int
    index(const Offset &offset) const;

    /** The unknown at @p position on an axis, wrapped, or -1 past an end. */
    int
    unknown_at(unsigned int axis, int position) const;

    /** How many rows are interleaved in memory. */
    unsigned int
    tile_size() const;

    /** The values that one plane of rows stores, in one block and in all. */
    std::size_t
    values_per_block() const;

    std::size_t
    values_per_plane() const;

  private:
    unsigned int
    place(const Offset &offset) const;

    std::vector<unsigned int> indices;
  };

  /**
   * Multiplies the stored entries of a @p slab, and their mirror images.
   * @p values points to its first plane.
   */
  void
  multiply_planes(const Stencil &stencil,
                  const double  *values,
                  const Slab    &slab);

} // namespace SoftIGA::internal

#endif
