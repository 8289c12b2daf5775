#include <softiga/base/parallel.h>
#include <softiga/physics/equations.h>

#include <boost/test/unit_test.hpp>

#include <cmath>
#include <numeric>
#include <random>

#include "base/vector_operations.h"
#include "base/vectorized.h"
#include "operators/integrals.h"
#include "operators/matrix_free.h"
#include "operators/null_space.h"
#include "operators/preconditioners.h"
#include "problems/assembler.h"

using namespace SoftIGA;
using namespace SoftIGA::internal;

namespace
{
  // Every rank draws the same numbers.
  std::mt19937 generator(2668);

  double
  random_number(const double a, const double b)
  {
    return std::uniform_real_distribution<double>(a, b)(generator);
  }

  /** A left-handed rational patch in which no entry of G vanishes. */
  NurbsPatch
  curved_patch(const unsigned int dim)
  {
    std::vector<NurbsPatch::ControlPoint> points(std::lround(std::pow(3, dim)));
    for (unsigned int i = 0; i < points.size(); ++i)
      {
        points[i][3] = random_number(0.9, 1.1);
        for (unsigned int d = 0, rest = i; d < dim; ++d, rest /= 3)
          points[i][d] = (d == 0 ? -1. : 1.) *
                         (rest % 3 + random_number(-0.1, 0.1)) * points[i][3];
      }
    return {std::vector<KnotVector>(dim, KnotVector::uniform(2, 1)), points};
  }

  /** Uneven elements, and any conditions, outlier removal and continuity. */
  TensorSpace
  random_space(const unsigned int dim, const unsigned int p)
  {
    const auto removal = static_cast<OutlierRemoval>(generator() % 3);
    std::vector<SplineBasis> bases;
    while (bases.size() < dim)
      {
        const unsigned int  n      = 1 + generator() % (dim == 3 ? 4 : 11);
        std::vector<double> points = {0., 1.};
        for (unsigned int b = 1; b < n; ++b)
          points.insert(points.end() - 1,
                        p > 1 && generator() % 8 == 0 ? 2 : 1,
                        (b + random_number(-0.2, 0.2)) / n);
        EndConditions ends;
        ends[0] = static_cast<BoundaryCondition>(generator() % 3);
        ends[1] = ends[0] == BoundaryCondition::periodic ?
                    ends[0] :
                    static_cast<BoundaryCondition>(generator() % 2);
        if (SplineBasis basis(KnotVector::from_break_points(p, points),
                              ends,
                              removal);
            basis.n_unknowns() > 0)
          bases.push_back(basis);
      }
    return TensorSpace(bases);
  }

  /**
   * Any symmetric sum of terms with derivatives up to this @p order, between
   * the components that it has.
   */
  Equation
  random_equation(const unsigned int dim,
                  const unsigned int order,
                  const unsigned int n_components,
                  const ScalarField &field)
  {
    Equation equation;
    equation.n_components        = n_components;
    const auto random_derivative = [&](const unsigned int n) {
      Derivative derivative = Derivative::value(generator() % n_components);
      for (unsigned int k = 0; k < n; ++k)
        ++derivative.orders[generator() % dim];
      return derivative;
    };
    for (unsigned int k = 0; k < 8; ++k)
      {
        const Derivative a  = random_derivative(order),
                         b  = k < 2 ? a :
                                      random_derivative(
                                       k < 6 ? order : generator() % order);
        const double factor = random_number(0.5, 1.);
        equation.stiffness.add(a, b, {k % 2 == 0 ? field : 3.}, factor);
        equation.stiffness.add(b, a, {k % 2 == 0 ? field : 3.}, factor);
      }
    for (unsigned int c = 0; c < n_components; ++c)
      equation.mass.add(Derivative::value(c),
                        Derivative::value(c),
                        {field},
                        1. + c);
    return equation;
  }

  PatchModel
  random_model(const unsigned int dim,
               const unsigned int p,
               const bool         curved,
               const double       mass_eta)
  {
    std::vector<double> lengths = {2., 0.5, 3.};
    lengths.resize(dim);
    if (!curved)
      return {NurbsPatch::box(lengths),
              random_space(dim, p),
              scalar_equation(dim, 3., 0.25),
              2.,
              mass_eta};
    return {curved_patch(dim),
            random_space(dim, p),
            scalar_equation(dim,
                            ScalarField("2 + sin(x + 2*y*z)"),
                            ScalarField("1 + x*x + y*y")),
            1.5,
            mass_eta};
  }

  /** A model, shared among all ranks. */
  struct Shared
  {
    explicit Shared(DomainModel domain_model)
      : model(std::move(domain_model))
      , numbering(model)
      , system(model, numbering, MPI_COMM_WORLD)
    {
    }

    explicit Shared(const PatchModel &patch)
      : Shared(DomainModel{Domain(patch.patch), {patch}})
    {
    }

    std::unique_ptr<FormMatrix>
    assemble(const Assembly path, const Form form) const
    {
      return Assembler(model, system, path)(form);
    }

    std::unique_ptr<FormMatrix>
    matrix_free(const Form form, const bool is_lean) const
    {
      std::vector<std::unique_ptr<FormMatrix>> matrices;
      for (const System::Part &part : system.parts())
        {
          const PatchModel &patch = model.patches[part.patch];
          matrices.push_back(std::make_unique<MatrixFree>(
            patch,
            form,
            is_lean ? lean_form_parts(patch, form) : form_parts(patch, form),
            part.partition));
        }
      return system.join(std::move(matrices));
    }

    MultiVector
    random_vectors(const unsigned int n) const
    {
      MultiVector vectors(system.layout(), n);
      fill_with_noise(vectors, generator());
      return vectors;
    }

    DomainModel model;
    Numbering   numbering;
    System      system;
  };

  MultiVector
  product(const Operator &a, const MultiVector &x)
  {
    MultiVector y(x);
    a.vmult(y, x);
    return y;
  }

  /** The mean difference, relative to the larger of 1 and @p expected. */
  double
  difference(MultiVector actual, const MultiVector &expected)
  {
    combine(actual, 1., actual, -1., expected);
    const std::vector<double> errors = column_products(actual, actual),
                              sizes  = column_products(expected, expected);
    double sum                       = 0.;
    for (std::size_t v = 0; v < errors.size(); ++v)
      sum += std::sqrt(errors[v] / std::max(1., sizes[v]));
    return sum / errors.size();
  }

  /** Checks the product, the entries and the diagonal of @p matrix. */
  void
  check_matrix(const Matrix      &matrix,
               const Matrix      &reference,
               const MultiVector &x)
  {
    const MultiVector expected = product(reference, x);
    for (const unsigned int lanes : {2, 4, 8})
      {
        limit_vector_lanes(lanes);
        BOOST_CHECK_SMALL(difference(product(matrix, x), expected), 1e-12);
      }

    const std::vector<double> whole = x.gather();
    std::vector<double>       from_entries(whole.size());
    matrix.for_each_entry(
      [&](const int row, const int column, const double value) {
        from_entries[row] += value * whole[column];
      });
    Parallel::sum(from_entries.data(), from_entries.size(), MPI_COMM_WORLD);
    BOOST_CHECK_SMALL(difference(DistributedVector(x.layout(), from_entries),
                                 expected.view(0)),
                      1e-12);
    BOOST_CHECK_SMALL(difference(matrix.diagonal(), reference.diagonal()),
                      1e-12);
  }

  void
  check_paths(const Shared &shared)
  {
    const DomainModel &model = shared.model;
    const MultiVector  x     = shared.random_vectors(1 + generator() % 18);
    for (const Form form : {Form::stiffness, Form::softness, Form::mass})
      {
        const auto reference = shared.assemble(Assembly::fe_values, form);
        limit_vector_lanes(2 << generator() % 3);
        check_matrix(*shared.assemble(Assembly::sum_factorization, form),
                     *reference,
                     x);
        if (model.patches[0].is_uniform())
          check_matrix(*shared.assemble(Assembly::tensor_product, form),
                       *reference,
                       x);

        if (model.dimension() == 3)
          check_matrix(*shared.matrix_free(form, false), *reference, x);
        if (model.dimension() == 3 && model.patches[0].is_uniform() &&
            model.patches[0].mass_eta == 0.)
          check_matrix(*shared.matrix_free(form, true), *reference, x);

        const MultiVector         expected = product(*reference, x.view(0));
        const std::vector<double> spline   = shared.system.to_coefficients(x);
        BOOST_CHECK_SMALL(difference(shared.system.to_unknowns(apply_form(
                                       model, form, spline, MPI_COMM_WORLD)),
                                     expected),
                          1e-12);
        const double energy = dot(expected, x);
        BOOST_CHECK_SMALL((form_energy(model, form, spline, MPI_COMM_WORLD) -
                           energy) /
                            (1. + std::abs(energy)),
                          1e-11);
      }
  }

  double
  total(const std::vector<double> &values)
  {
    return std::accumulate(values.begin(), values.end(), 0.);
  }

  /** The ring 1 < r < 2, 0 < z < 1 over a quarter turn, or its base. */
  NurbsPatch
  ring(const unsigned int dim)
  {
    std::vector<NurbsPatch::ControlPoint> points;
    const double                          w = std::sqrt(0.5);
    for (unsigned int z = 0; z + 1 < dim; ++z)
      for (const Coordinates &arc :
           {Coordinates{{1, 0, 1}}, {{w, w, w}}, {{0, 1, 1}}})
        for (const double r : {1., 2.})
          points.push_back({{r * arc[0], r * arc[1], z * arc[2], arc[2]}});
    std::vector<KnotVector> knots(dim, KnotVector::uniform(1, 1));
    knots[1] = KnotVector::uniform(2, 1);
    return {knots, points};
  }

  TensorSpace
  uniform_space(const std::vector<unsigned int> &elements,
                const BoundaryCondition          condition)
  {
    std::vector<SplineBasis> bases;
    bases.reserve(elements.size());
    for (const unsigned int n : elements)
      bases.emplace_back(KnotVector::uniform(3, n),
                         EndConditions{{condition, condition}},
                         OutlierRemoval::coarse_ends);
    return TensorSpace(bases);
  }
} // namespace

BOOST_AUTO_TEST_CASE(all_paths_give_the_same_matrices)
{
  for (unsigned int dim = 1; dim <= 3; ++dim)
    for (unsigned int p = 1; p <= (dim == 1 ? 6 : 3); ++p)
      for (const bool curved : {false, true})
        for (const double mass_eta : {0., 1e-3})
          BOOST_TEST_CONTEXT("dim " << dim << ", p " << p << ", curved "
                                    << curved << ", mass eta " << mass_eta)
          {
            PatchModel         model = random_model(dim, p, curved, mass_eta);
            const unsigned int d     = p % dim;
            if (const SplineBasis &basis = model.space.basis(d);
                p != 2 && basis.n_elements() > 1 &&
                basis.knot_vector().multiplicity(1) == 1)
              model.heavy_faces[d][1] = 1e-4;
            check_paths(Shared(model));
          }
}

BOOST_AUTO_TEST_CASE(all_paths_take_any_terms)
{
  for (unsigned int dim = 1; dim <= 3; ++dim)
    for (const unsigned int order : {1, 2})
      for (const bool curved : {false, true})
        BOOST_TEST_CONTEXT("dim " << dim << ", order " << order << ", curved "
                                  << curved)
        {
          PatchModel model =
            random_model(dim, dim == 3 ? 2 : 3, curved, order == 1 ? 1e-3 : 0.);
          model.equation =
            random_equation(dim,
                            order,
                            order == 1 ? dim : std::min(dim, 2U),
                            curved ? ScalarField("2 + sin(x + y*z)") : 2.);
          model.sides[1].is_fixed[0] =
            model.space.basis(0).outlier_removal() != OutlierRemoval::strong &&
            model.space.basis(0).n_unknowns() > 1;
          check_paths(Shared(model));
        }
}

BOOST_AUTO_TEST_CASE(the_lean_rule_keeps_the_order_of_the_splines)
{
  // The energies of a smooth spline, against those of the full rule. At 36
  // elements, a plane has more than one tile.
  const NurbsPatch patch = curved_patch(3);
  for (unsigned int p = 2; p <= 4; ++p)
    {
      std::vector<double> errors;
      for (const unsigned int n : {6, 12})
        {
          std::vector<SplineBasis> bases;
          for (const unsigned int own : {n, 3 * n, n})
            bases.emplace_back(KnotVector::uniform(p, own),
                               EndConditions{{BoundaryCondition::neumann,
                                              BoundaryCondition::neumann}},
                               OutlierRemoval::mass_scaling);
          const Shared shared(
            PatchModel{patch,
                       TensorSpace(bases),
                       scalar_equation(3, ScalarField("2 + sin(x + y)"), 1.),
                       2.,
                       1e-6});
          std::vector<double> spline;
          for (unsigned int k = 0; k < n + p; ++k)
            for (unsigned int j = 0; j < 3 * n + p; ++j)
              for (unsigned int i = 0; i < n + p; ++i)
                {
                  const auto greville = [&](const unsigned int d,
                                            const unsigned int f) {
                    const double *t = &bases[d].knot_vector().knots()[f + 1];
                    return std::accumulate(t, t + p, 0.) / p;
                  };
                  spline.push_back(std::sin(2. * greville(0, i) +
                                            greville(1, j) - greville(2, k)));
                }
          const DistributedVector x(shared.system.layout(), spline);
          double                  error = 0.;
          for (const Form form : {Form::stiffness, Form::mass})
            error += std::abs(
              dot(x, product(*shared.matrix_free(form, true), x)) /
                form_energy(shared.model, form, spline, MPI_COMM_WORLD) -
              1.);
          errors.push_back(error);
        }
      BOOST_TEST_CONTEXT("p = " << p)
      {
        BOOST_TEST(errors[0] < std::pow(6., -2. * p));
        BOOST_TEST(errors[1] < std::pow(12., -2. * p));
      }
    }
}

BOOST_AUTO_TEST_CASE(two_joined_boxes_are_one_box_with_a_kink)
{
  const EndConditions free = {
    {BoundaryCondition::neumann, BoundaryCondition::neumann}};
  const SplineBasis across(KnotVector::uniform(3, 4), free),
    along(KnotVector::from_break_points(3, {0., 0.2, 0.7, 1.}), free);
  const SplineBasis doubled(KnotVector::from_break_points(
                              3, {0., 0.1, 0.35, 0.5, 0.5, 0.5, 0.6, 0.85, 1.}),
                            free);
  const PatchModel  half{NurbsPatch::box({1., 1.}),
                        TensorSpace({across, along}),
                        scalar_equation(2),
                        2.,
                        1e-3};
  const Shared      joined(
    DomainModel{Domain(half.patch), {half, half}, {{{0, 3}, {1, 2}}}});
  const Shared whole(PatchModel{NurbsPatch::box({1., 2.}),
                                TensorSpace({across, doubled}),
                                scalar_equation(2),
                                2.,
                                1e-3});
  check_paths(joined);

  // Both count their unknowns line by line, though ranks own them differently.
  const std::vector<double> x = whole.random_vectors(1).gather();
  for (const Form form : {Form::stiffness, Form::softness, Form::mass})
    {
      const auto image = [&](const Shared &shared) {
        return DistributedVector(
          whole.system.layout(),
          product(*shared.assemble(Assembly::tensor_product, form),
                  DistributedVector(shared.system.layout(), x))
            .gather());
      };
      BOOST_CHECK_SMALL(difference(image(joined), image(whole)), 1e-12);
    }
  BOOST_TEST(find_null_modes(joined.model).size() == 1);
}

BOOST_AUTO_TEST_CASE(threads_change_only_the_rounding)
{
  const Shared shared(
    PatchModel{ring(3),
               uniform_space({14, 12, 16}, BoundaryCondition::dirichlet),
               scalar_equation(3)});
  const MultiVector x            = shared.random_vectors(5);
  const auto        with_threads = [&](const unsigned int n) {
    Parallel::set_n_threads(n);
    return product(*shared.assemble(Assembly::sum_factorization,
                                    Form::stiffness),
                   x);
  };
  const unsigned int n_threads = Parallel::n_threads();
  BOOST_CHECK_SMALL(difference(with_threads(1), with_threads(3)), 1e-15);
  Parallel::set_n_threads(n_threads);
}

// On the annulus G is diagonal, and it and det DF are products of 1D functions.
BOOST_AUTO_TEST_CASE(preconditioners_are_exact_where_the_weights_are_products)
{
  const auto model = [](const NurbsPatch                &patch,
                        const std::vector<unsigned int> &elements) {
    return PatchModel{patch,
                      uniform_space(elements, BoundaryCondition::dirichlet),
                      scalar_equation(patch.dimension())};
  };
  for (const PatchModel &patch :
       {model(ring(2), {9, 12}),
        model(ring(2), {210, 4}),
        model(ring(2), {5, 210}),
        model(NurbsPatch::box({1., 2., 3.}), {5, 6, 7})})
    {
      const Shared      shared(patch);
      const MultiVector x      = shared.random_vectors(2);
      const auto        matrix = [&](const Form form) {
        return shared.assemble(Assembly::sum_factorization, form);
      };
      const double eta  = 69. / 79360.;
      const auto   soft = matrix(Form::softness), mass = matrix(Form::mass);
      soft->subtract_from(*matrix(Form::stiffness), eta);

      BOOST_CHECK_SMALL(difference(product(*make_stiffness_preconditioner(
                                             shared.model, shared.system, eta),
                                           product(*soft, x)),
                                   x),
                        1e-10);
      BOOST_CHECK_SMALL(
        difference(
          product(*make_mass_preconditioner(shared.model, shared.system, *mass),
                  product(*mass, x)),
          x),
        1e-10);
    }
}

BOOST_AUTO_TEST_CASE(integrals_on_the_thick_ring_match_calculus)
{
  const DomainModel model{Domain(ring(3)),
                          {{ring(3),
                            uniform_space({3, 16, 2},
                                          BoundaryCondition::neumann),
                            scalar_equation(3, 1., ScalarField("1 + z"))}}};
  const double      volume = 3. * M_PI / 4.,
               area        = 2. * volume + 2. + 3. * M_PI / 2.;
  BOOST_CHECK_CLOSE_FRACTION(
    total(integrate_over_domain(model, {{1.}}, 0., false, MPI_COMM_WORLD)),
    volume,
    1e-6);
  BOOST_CHECK_CLOSE_FRACTION(
    total(integrate_over_domain(
      model, {{ScalarField("t")}}, 2., true, MPI_COMM_WORLD)),
    3. * volume,
    1e-6);
  BOOST_CHECK_CLOSE_FRACTION(
    total(integrate_over_free_sides(model, {{1.}}, 0., MPI_COMM_WORLD)),
    area,
    1e-6);

  // The spline is 1, so the error is r^2.
  const Distance error =
    distance(model,
             std::vector<double>(model.patches[0].n_coefficients(), 1.),
             {{ScalarField("1 + x*x + y*y")}},
             0.,
             MPI_COMM_WORLD);
  BOOST_CHECK_CLOSE_FRACTION(error.l2, std::sqrt(63. * M_PI / 12.), 1e-7);
  BOOST_CHECK_CLOSE_FRACTION(error.h1, std::sqrt(15. * M_PI / 2.), 1e-7);
}
