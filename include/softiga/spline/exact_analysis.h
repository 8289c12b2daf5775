#ifndef softiga_spline_exact_analysis_h
#define softiga_spline_exact_analysis_h

#include <softiga/spline/softness_parameters.h>
#include <softiga/spline/spline_basis.h>

// GCC 12 wrongly finds an uninitialised value inside boost::rational.
#pragma GCC diagnostic push
#ifndef __clang__
#  pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <boost/multiprecision/cpp_int.hpp>
#pragma GCC diagnostic pop

#include <vector>

/**
 * The outlier-free space on a uniform mesh, in closed form. These functions
 * check results and choose parameters; no reported spectrum comes from them.
 * Each throws InputError for a degree outside 1 to 12.
 *
 * This header has the exact fractions, and dispersion.h the rest.
 */
namespace SoftIGA::Analysis
{
  using Rational =
    boost::multiprecision::number<boost::multiprecision::cpp_rational_backend,
                                  boost::multiprecision::et_off>;

  /** The matrices of one direction, for elements of unit width. */
  enum class MatrixType
  {
    /** M / h. */
    mass,
    /** K h. */
    stiffness,
    /** S h, with the boundary factor 2. */
    softness,
    /**
     * T: entry (i, j) is basis function j at node i for odd degrees, and at the
     * midpoint of element i for even ones.
     */
    collocation
  };

  /** An interior row a(0), a(1), ..., from the diagonal to the last non-zero.
   */
  std::vector<Rational>
  stencil(MatrixType type, unsigned int degree);

  /** A whole matrix as [row][column]: the stencil, folded at the ends. */
  std::vector<std::vector<Rational>>
  matrix(MatrixType           type,
         unsigned int         degree,
         unsigned int         n_elements,
         const EndConditions &ends = {
           {BoundaryCondition::dirichlet, BoundaryCondition::dirichlet}});

  /**
   * The series of the relative eigenvalue error Lambda(t) / t^2 - 1. Item k is
   * the coefficient of t^(2 degree + 2 k); lower powers vanish.
   */
  std::vector<Rational>
  error_series(unsigned int    degree,
               const Rational &eta,
               const Rational &mass_eta,
               unsigned int    n_terms);

  /** C^2 = (p-1)! p! (p+1)! (p+2)! / (3 2^p), with s(v, v) <= 2 C^2 a(v, v). */
  Rational
  constant_squared(unsigned int degree);

  /** 1 / (2 C^2), below which the theory proves coercivity. */
  Rational
  eta_theorem(unsigned int degree);

  /** The eta at which Lambda(pi) vanishes: the limit for fine meshes. */
  Rational
  eta_limit(unsigned int degree);

  Rational
  eta(NamedEta name, unsigned int degree);

  Rational
  mass_eta(NamedMassEta name, unsigned int degree);
} // namespace SoftIGA::Analysis

#endif
