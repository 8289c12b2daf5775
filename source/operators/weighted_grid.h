#ifndef softiga_operators_weighted_grid_h
#define softiga_operators_weighted_grid_h

#include "base/aligned_array.h"
#include "operators/form_parts.h"
#include "operators/partition.h"

namespace SoftIGA::internal
{
  /**
   * The planes of a vector and of its product that one plane's term touches.
   * Each is [y][x], with lines that are padded to whole packs.
   */
  struct PlaneRing
  {
    /** The place of plane @p k of a @p component, in the vector. */
    unsigned int
    slot(const int k, const unsigned int component) const
    {
      return component * depth + k % depth;
    }

    unsigned int depth, n_slots;
    std::size_t  width, area;

    /** The vector's slots, the product's slots, and then room for work. */
    double *planes;
  };

  /**
   * One part of a form, kept as its weights at the points of this rank. For the
   * derivatives f and g that its terms pair, a product is B_f^T w_fg B_g, with
   * B = Z (x) Y (x) X the B-splines at the points. For each point along z,
   *
   *   u[k][j][i] -> [f][j][i] -> [f][qy][i],
   *
   * and back. In between, a tile of lines qy goes along x, and meets the
   * weights while its values are in the first cache.
   */
  class WeightedGrid
  {
  public:
    WeightedGrid(const NurbsPatch &patch,
                 const FormPart   &part,
                 const Partition  &partition);

    /** The values that the weights of a @p part take, on all ranks. */
    static double
    n_weights(const FormPart &part);

    /** The multiplications of a product with it. */
    static double
    n_multiplications(const FormPart &part);

    /** The values past the slots of a ring that this works in. */
    std::size_t
    room(const PlaneRing &ring) const;

    /**
     * Adds to the ring's product @p factor times the points that start in plane
     * @p k. For @p diagonal, it adds their diagonal, and reads no vector.
     */
    void
    add_plane(const PlaneRing &ring, int k, double factor, bool diagonal) const;

  private:
    /** A derivative, and the pairs of weight and field that multiply it. */
    struct Field
    {
      Derivative                                         derivative;
      std::vector<std::pair<unsigned int, unsigned int>> terms;
    };

    static std::vector<Field>
    fields_of(const ParametricForm &form);

    /** From [f][i][line] to [f][qx][line], with weights [qx][weight][line]. */
    template <unsigned int lanes, unsigned int tile>
    void
    multiply_tile(double       *fluxes,
                  const double *in,
                  const double *tile_weights,
                  double       *values,
                  std::size_t   width) const;

    /** Replaces the planes [f][j][i] by their product, at one point along z. */
    void
    multiply_plane(double          *planes,
                   const PlaneRing &ring,
                   const double    *w) const;

    void
    add_diagonal(const PlaneRing &ring,
                 int              k,
                 std::size_t      qz,
                 double           factor,
                 const double    *w) const;

    /** The plane of an @p unknown along z, past any seam after plane @p k. */
    int
    plane_of(const int unknown, const int k) const
    {
      return unknown < k ? unknown + static_cast<int>(sizes[2]) : unknown;
    }

    const std::vector<Field> fields;
    const std::size_t        weights_per_point;

    /** The unknowns and the points along each axis. */
    std::array<std::size_t, 3> sizes, n_points;

    /** As [axis][derivative][point][unknown], and the transposes. */
    std::array<std::vector<SparseRows>, 3> shapes, tests;

    /** Ours, and where those of each plane from the first start among them. */
    std::vector<std::size_t> z_points, starts;
    int                      first_plane;

    /** With the quadrature's, as [z point][tile][qx][weight][line]. */
    AlignedArray weights;
    std::size_t  weights_per_plane;
  };
} // namespace SoftIGA::internal

#endif
