#include <softiga/geometry/reader.h>
#include <softiga/physics/equations.h>
#include <softiga/problems/pencil.h>
#include <softiga/spline/softness_parameters.h>

#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/lapack_full_matrix.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/sparse_matrix.h>

#include <boost/test/unit_test.hpp>

#include <numeric>

#include "support/parts.h"

using namespace dealii;
using namespace SoftIGA;
using namespace SoftIGA::Testing;

namespace
{
  FullMatrix<double>
  dense(const PencilOperator &matrix)
  {
    FullMatrix<double> result(matrix.m());
    matrix.add_to(result);
    return result;
  }

  Settings
  on_annulus(const EquationType type, const BoundaryKind kind)
  {
    Settings settings =
      modes_of(read_domain(SOFTIGA_SOURCE_DIR
                           "/parameter_files/geometry/quarter_annulus.txt"),
               type,
               {{kind}},
               3,
               10);
    settings.discretization.method = Method::soft;
    settings.softness.eta          = NamedEta::superconvergent;
    settings.softness.mass_eta     = NamedMassEta::superconvergent;
    return settings;
  }
} // namespace

BOOST_AUTO_TEST_CASE(its_matrices_have_the_spectrum_of_the_membrane)
{
  const Pencil pencil(on_annulus(EquationType::scalar, BoundaryKind::fixed));
  LAPACKFullMatrix<double> a(pencil.stiffness().m()), b(a.m());
  a = dense(pencil.stiffness());
  b = dense(pencil.mass());
  std::vector<Vector<double>> no_modes;
  a.compute_generalized_eigenvalues_symmetric(b, no_modes);

  // The square of the first root of J_2(k) Y_2(2k) = J_2(2k) Y_2(k).
  BOOST_CHECK_CLOSE_FRACTION(a.eigenvalue(0).real(), 11.607113606804901, 1e-7);
  BOOST_CHECK_CLOSE_FRACTION(a.eigenvalue(a.m() - 1).real(),
                             pencil.lambda_max(),
                             1e-6);
}

BOOST_AUTO_TEST_CASE(deal_ii_solves_with_its_operators_and_its_entries)
{
  // u = (r^2 - 1) (4 - r^2) x y vanishes all round.
  Settings settings = on_annulus(EquationType::scalar, BoundaryKind::fixed);
  settings.equation.right_hand_side =
    ScalarField("x * y * (32 * (x^2 + y^2) - 60)");
  const Pencil pencil(settings);

  DynamicSparsityPattern dynamic_pattern(pencil.stiffness().m());
  pencil.stiffness().add_to_sparsity_pattern(dynamic_pattern);
  SparsityPattern pattern;
  pattern.copy_from(dynamic_pattern);
  SparseMatrix<double> matrix(pattern);
  pencil.stiffness().add_to(matrix);

  const std::vector<double> entries = pencil.load();
  const Vector<double>      load(entries.begin(), entries.end());
  const auto                check = [&](const auto &stiffness) {
    Vector<double> solution(load.size());
    SolverControl  control(100, 1e-10);
    SolverCG<>(control).solve(stiffness,
                              solution,
                              load,
                              pencil.stiffness_preconditioner());
    BOOST_CHECK_CLOSE_FRACTION(pencil.field(solution).value({{1., 1.}}),
                               2.,
                               1e-3);
  };
  check(pencil.stiffness());
  check(matrix);

  // The splines sum to one, away from the fixed sides.
  settings.equation.right_hand_side = 0.;
  settings.equation.point_sources   = {{{1., 1.}}};
  settings.equation.point_strength  = ScalarField("2 + t");
  const std::vector<double> point   = Pencil(settings).load(3.);
  BOOST_CHECK_CLOSE_FRACTION(std::accumulate(point.begin(), point.end(), 0.),
                             5.,
                             1e-13);

  Vector<double> too_short(3);
  BOOST_CHECK_THROW(pencil.mass().vmult(too_short, load), InputError);
  BOOST_CHECK_THROW(dense(pencil.mass_preconditioner()), InputError);
}

BOOST_AUTO_TEST_CASE(soft_mass_entries_complete_plain_matrices)
{
  for (const EquationType type :
       {EquationType::scalar, EquationType::plane_strain})
    for (const BoundaryKind kind : {BoundaryKind::fixed, BoundaryKind::free})
      BOOST_TEST_CONTEXT("type " << int(type) << ", kind " << int(kind))
      {
        Settings     settings = on_annulus(type, kind);
        const Pencil whole(settings);
        settings.softness.mass_eta              = 0.;
        settings.discretization.outlier_removal = OutlierRemoval::unscaled;
        const Pencil plain(settings);

        FullMatrix<double> mass      = dense(plain.mass()),
                           stiffness = dense(plain.stiffness());
        for_each_soft_mass_entry(
          settings.geometry.domain->patches()[0],
          whole.space(),
          type == EquationType::scalar ?
            scalar_equation(2) :
            elasticity_equation(Elasticity::plane_strain, 1., 0.3, 1.),
          whole.summary().eta,
          whole.summary().mass_eta,
          [&](const auto i, const auto j, const double v) { mass(i, j) += v; },
          [&](const auto i, const auto j, const double v) {
            stiffness(i, j) += v;
          });

        for (const auto &[matrix, expected] :
             {std::pair{&mass, dense(whole.mass())},
              {&stiffness, dense(whole.stiffness())}})
          {
            matrix->add(-1., expected);
            BOOST_TEST(matrix->frobenius_norm() <=
                       1e-10 * expected.frobenius_norm());
          }
      }
}
