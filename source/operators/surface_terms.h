#ifndef softiga_operators_surface_terms_h
#define softiga_operators_surface_terms_h

#include "operators/line_rule.h"
#include "operators/system.h"

namespace SoftIGA::internal
{

  /**
   * A sum of squares over the points q of a surface across a patch,
   *
   *   sum_q sum_o (sum_f factor[o][f][q] feature_f(q))^2.
   *
   * A feature applies a functional along the surface's normal direction to one
   * component, and evaluates the resulting spline, or a derivative, at q.
   */
  struct SurfaceTerm
  {
    /** The surface as one patch sees it. A joint has two. */
    struct Face
    {
      unsigned int patch, normal;

      /** The patch's directions along the surface's own u and v. */
      std::array<unsigned int, 2> directions;

      /** Their B-splines at the points. Weights are part of the factors. */
      std::array<LineRule, 2> rules;
    };

    struct Trace
    {
      unsigned int face, component;
      Functional   functional;
    };

    struct Feature
    {
      unsigned int trace;

      /** Of the derivative along u and v. */
      std::array<unsigned int, 2> orders;
    };

    std::vector<Face>    faces;
    std::vector<Trace>   traces;
    std::vector<Feature> features;

    /** As [output][feature][u point][v point]. */
    std::vector<double> factors;

    std::size_t
    n_points() const
    {
      return faces[0].rules[0].points.size() * faces[0].rules[1].points.size();
    }
  };

  /** The two directions beside @p normal, ascending. Unused ones come last. */
  inline std::array<unsigned int, 2>
  directions_along(const unsigned int normal)
  {
    return {{normal == 0 ? 1U : 0U, normal == 2 ? 1U : 2U}};
  }

  /**
   * A matrix plus some surface terms, which are applied without their entries.
   * Every rank holds the traces whole, and the ranks share the terms.
   */
  class SurfaceMatrix : public Matrix
  {
  public:
    /** All arguments must outlive this. Without a @p base it is the terms. */
    SurfaceMatrix(const DomainModel              &model,
                  const System                   &system,
                  const std::vector<SurfaceTerm> &terms,
                  const Matrix                   *base);

    const Layout &
    layout() const override;

    void
    vmult(MultiVector &dst, const MultiVector &src) const override;

    /** Takes a time that grows with the square of a surface's unknowns. */
    void
    for_each_entry(const EntryVisitor &visit) const override;

    /** That of the base alone, which is what scales and tolerances need. */
    DistributedVector
    diagonal() const override;

  private:
    /** A trace of the patch's unknowns, seen as [outer][normal][inner]. */
    struct Trace
    {
      unsigned int patch, component;

      std::size_t n_outer, n_normal, n_inner;
      Functional  functional;

      /** Of its values [outer][inner] among those of all traces. */
      std::size_t first;

      std::size_t
      size() const
      {
        return n_outer * n_inner;
      }
    };

    /** A face's B-splines between points and unknowns, by direction, order. */
    struct Shapes
    {
      std::array<std::vector<SparseRows>, 2> to_points, to_unknowns;
    };

    struct Term
    {
      const SurfaceTerm  &term;
      std::size_t         first_trace;
      std::vector<Shapes> shapes;
    };

    /** Calls kernel(value's place, unknown's place, count, factor) on lines. */
    template <typename Kernel>
    void
    for_each_line(std::size_t part, const Kernel &kernel) const;

    /** Replaces the @p values of a term's traces by the term times them. */
    void
    multiply(const Term &term, double *values) const;

    const System      &system;
    const Matrix      *base;
    std::vector<Trace> traces;
    std::vector<Term>  terms;

    /** For each patch, the places of its traces. */
    std::vector<std::vector<std::size_t>> by_patch;
    std::size_t                           n_values = 0;
  };
} // namespace SoftIGA::internal

#endif
