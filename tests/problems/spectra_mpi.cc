// Any number of ranks gives the eigenpairs that one rank gives.

#include <support/spectra.h>

using namespace SoftIGA;
using namespace SoftIGA::Testing::Spectra;
using boost::test_tools::tolerance;

namespace
{
  /** The first mode must be simple. */
  void
  compare_with_one_rank(Settings settings)
  {
    settings.output.modes = 1;
    const EigenvalueResult alone =
      solve_eigenvalue_problem(settings, MPI_COMM_SELF);
    const EigenvalueResult shared =
      solve_eigenvalue_problem(settings, MPI_COMM_WORLD);
    check_values(shared.eigenvalues, alone.eigenvalues, 1e-11);
    BOOST_TEST(*shared.summary.lambda_max == *alone.summary.lambda_max,
               tolerance(1e-10));
    BOOST_TEST(*shared.summary.eta_limit == *alone.summary.eta_limit,
               tolerance(1e-10));

    double difference = 0.;
    for (std::size_t i = 0; i < alone.modes[0].coefficients.size(); ++i)
      difference = std::hypot(difference,
                              shared.modes[0].coefficients.at(i) -
                                alone.modes[0].coefficients[i]);
    BOOST_TEST(difference < 1e-7);
  }

  void
  compare_all_solvers(const Settings &settings)
  {
    if (!settings.geometry.patch)
      compare_with_one_rank(settings);
    for (const Assembly path :
         {Assembly::sum_factorization, Assembly::fe_values})
      BOOST_TEST_CONTEXT("path " << int(path))
      {
        Settings variant = on_path(settings, path);
        compare_with_one_rank(variant);
        variant.solver.preconditioner = Preconditioner::amg;
        compare_with_one_rank(variant);
        variant.solver.eigenvalues = EigenvalueSelection::all;
        compare_with_one_rank(variant);
      }
  }
} // namespace

BOOST_AUTO_TEST_CASE(multiple_eigenvalues_on_a_mesh_that_divides_unevenly)
{
  compare_all_solvers(lowest(box(2, {7, 7, 7}), 6));
}

BOOST_AUTO_TEST_CASE(periodic_sides_and_a_zero_mode)
{
  Settings settings                     = lowest(box(3, {17, 17}), 7);
  settings.geometry.boundary_conditions = {periodic};
  compare_all_solvers(settings);
}

BOOST_AUTO_TEST_CASE(ranks_without_unknowns)
{
  Settings settings         = lowest(box(2, {210, 1}), 3);
  settings.geometry.lengths = {1., 2.};
  compare_all_solvers(settings);
  compare_all_solvers(box(3, {2}));
}

BOOST_AUTO_TEST_CASE(a_patch_with_mass_softness)
{
  Settings settings = on_patch("quarter_annulus", box(3, {17, 22}));
  settings.softness = {NamedEta::superconvergent, NamedMassEta::balanced};
  settings.geometry.boundary_conditions = {dirichlet,
                                           neumann,
                                           dirichlet,
                                           dirichlet};
  compare_all_solvers(settings);
}
